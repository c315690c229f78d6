//! Taking securities, their prices, and what products deliver.

use twclear_market::{
    Class, Currency, Kind, Money, OutsideAccount, Price, Product, Quantity, Rate, SecurityId,
};

use super::super::{Fault, Seen};
use super::Draft;
use super::assignment::FACE_A_POINT;
use crate::delivery::{
    Deliverable, DeliveryCause as Why, DeliveryTerms, Fact, Security, SecurityKind,
};
use crate::{Cause, Decision, Field, Rejection};

pub(super) fn check_fraction(field: Field, rate: Rate) -> Result<(), Fault> {
    field.require((Rate::ZERO..=Rate::ONE).contains(&rate), rate, Why::NoFraction.into())
}

/// An amount for one lot of bonds cannot pass the lot's face value.
fn check_amount(field: Field, amount: Money, product: &Product) -> Result<(), Fault> {
    field.require(amount >= Money::ZERO, amount, Why::Negative.into())?;
    let face_value = Money::ONE.times(i64::from(product.multiplier) * FACE_A_POINT);
    field.require(face_value.is_ok_and(|most| amount <= most), amount, Cause::TooLarge)
}

impl Draft<'_> {
    pub(super) fn list_securities(self, rows: Vec<Security>) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        self.sift(rows, |draft, new @ Security { id, kind, currency, .. }| {
            seen.repeats(id, new).map_err(|cause| Field::Security.holding(id, cause))?;
            let is_foreign = currency != Currency::Twd && kind != SecurityKind::InternationalBond;
            Field::Currency.require(!is_foreign, currency, Why::ForeignCurrency.into())?;
            check_fraction(Field::Haircut, new.haircut)?;
            Field::Unit.require(new.unit >= Quantity::ZERO, new.unit, Why::Negative.into())?;
            check_fraction(Field::Tax, new.tax)?;
            if let Some([first, last]) = new.closure {
                Field::ClosedUntil.require(first <= last, last, Why::ClosureReversed.into())?;
            }
            let before = draft.own.securities.get(&id).copied();
            let is_another = before.is_some_and(|it| (it.kind, it.currency) != (kind, currency));
            Field::Security.require(
                !is_another || !draft.uses(id),
                id,
                Why::SecurityInUse.into(),
            )?;
            if before != Some(new) {
                draft.record(Fact::Security(new));
            }
            Ok(())
        })
    }

    fn uses(&self, id: SecurityId) -> bool {
        let own = &self.own;
        own.vault.contains_key(&id)
            || own.terms.values().any(|it| it.security == Some(id))
            || own.baskets.values().any(|it| it.bond == id)
            || own.bonds.values().any(|it| it.terms.invoices.contains_key(&id))
            || own.pledges.values().any(|it| it.holding.security == id)
    }

    pub(super) fn price_securities(
        self,
        rows: Vec<(SecurityId, Price)>,
    ) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        self.sift(rows, |draft, (id, price)| {
            draft.books.listed(Field::Security, id)?;
            seen.repeats(id, price).map_err(|cause| Field::Price.holding(price, cause))?;
            Field::Price.require(price > Price::ZERO, price, Cause::NotPositive)?;
            let fits = price.value(1).is_ok_and(|value| value <= Money::WIRE_MAX);
            Field::Price.require(fits, price, Cause::TooLarge)?;
            if draft.own.prices.get(&id) != Some(&price) {
                draft.record(Fact::Price(id, price));
            }
            Ok(())
        })
    }

    pub(super) fn set_terms(self, rows: Vec<DeliveryTerms>) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        self.sift(rows, |draft, terms| {
            seen.repeats(terms.product, terms)
                .map_err(|cause| Field::Product.holding(terms.product, cause))?;
            if draft.own.terms.get(&terms.product) != Some(&terms) {
                draft.check_terms(terms)?;
                draft.record(Fact::Terms(terms));
            }
            Ok(())
        })
    }

    fn check_terms(&self, terms: DeliveryTerms) -> Result<(), Fault> {
        let DeliveryTerms { product: code, security, delivered, transfer_fee } = terms;
        let require = |holds, why: Why| Field::Product.require(holds, code, why.into());
        let product = self.books.products.get(code).filter(|it| it.code == code);
        let product = product.ok_or_else(|| Field::Product.holding(code, Cause::NoProduct))?;
        let is_stock = product.class == Class::Stock;
        let is_bond = (product.class, product.kind) == (Class::Bond, Kind::Future);
        require((is_stock || is_bond) && product.currency == Currency::Twd, Why::NeverDelivered)?;
        require(is_stock == security.is_some(), Why::TermsMisfit)?;
        require(!delivered || (is_stock && product.kind == Kind::Option), Why::NoStockOption)?;
        require(is_bond || transfer_fee == Money::ZERO, Why::NoBondFuture)?;
        if let Some(id) = security {
            let is_stock = self.books.listed(Field::Security, id)?.kind == SecurityKind::Stock;
            Field::Security.require(is_stock, id, Why::NoStock.into())?;
        }
        check_amount(Field::TransferFee, transfer_fee, product)?;
        require(!self.books.is_being_delivered(product), Why::BeingDelivered)
    }

    pub(super) fn list_deliverables(self, rows: Vec<Deliverable>) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        self.sift(rows, |draft, row @ Deliverable { contract, bond, factor, accrued }| {
            seen.repeats((contract, bond), row)
                .map_err(|cause| Field::Bond.holding(bond, cause))?;
            if draft.own.baskets.get(&(contract, bond)) == Some(&row) {
                return Ok(());
            }
            let books = draft.books;
            let product = books.products.get(contract.product).filter(|it| {
                (it.class, it.kind, it.currency) == (Class::Bond, Kind::Future, Currency::Twd)
            });
            let product = product.ok_or_else(|| {
                Field::Product.holding(contract.product, Why::NoBondFuture.into())
            })?;
            Field::Month.require(
                !books.has_expired(product, contract),
                contract.month,
                Cause::Expired(contract),
            )?;
            let kind = books.listed(Field::Bond, bond)?.kind;
            Field::Bond.require(
                kind == SecurityKind::GovernmentBond,
                bond,
                Why::NoGovernmentBond.into(),
            )?;
            Field::Factor.require(factor > Rate::ZERO, factor, Cause::NotPositive)?;
            Field::Factor.require(
                factor.scaled() < 10 * Rate::ONE.scaled(),
                factor,
                Cause::TooLarge,
            )?;
            check_amount(Field::Accrued, accrued, product)?;
            draft.record(Fact::Deliverable(row));
            Ok(())
        })
    }

    pub(super) fn list_custody_banks(
        self,
        rows: Vec<OutsideAccount>,
    ) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        self.sift(rows, |draft, at @ OutsideAccount { keeper, .. }| {
            seen.repeats(keeper, at).map_err(|cause| Field::Bank.holding(keeper, cause))?;
            if draft.own.custody_banks.get(&keeper) != Some(&at) {
                let awaited = draft
                    .own
                    .pledges
                    .values()
                    .any(|it| it.to.keeper == keeper && it.confirmed.is_none());
                Field::Bank.require(!awaited, keeper, Why::BankInUse.into())?;
                draft.record(Fact::CustodyBank(at));
            }
            Ok(())
        })
    }
}

impl crate::Books {
    /// Whether a list or an application in hand was made under the product's present terms.
    pub(in crate::decide) fn is_being_delivered(&self, product: &Product) -> bool {
        let own = &self.delivery;
        let series =
            own.amendments.keys().map(|it| it.1).chain(own.applications.keys().map(|it| it.series));
        let open = self.expiring_options().map(|it| it.0).filter(|it| self.has_exercise_list(*it));
        let listed = open.chain(own.bonds.keys().copied());
        let mut products = series
            .map(|it| it.contract)
            .chain(listed)
            .filter_map(|it| self.products.get(it.product));
        products.any(|it| it.code == product.code)
    }
}
