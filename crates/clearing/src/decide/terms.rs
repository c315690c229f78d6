//! The terms that clearing runs on: products, holidays, margins and their parameters.

use std::collections::BTreeSet;
use std::sync::Arc;

use twclear_margin::portfolio::Parameters;

use twclear_margin::{Charge, Component, Levels};
use twclear_market::{Adjusted, Class, Currency, Day, Kind, Money, Product, Rate, Shares};

use super::{Fault, Seen, Sifting};
use crate::delivery::DeliveryCause;
use crate::{Books, Cause, Decision, Event, Field, MarginRow, Rejection, Stage};

/// The most that F09 and G09 can show as the margin of one lot.
const LOT_MARGIN_MAX: i32 = 999_999_999;
/// At this fee, the 9,999,999 lots that a member's column holds cost under 13 digits.
const LOT_FEE_MAX: i32 = 100_000;

impl Books {
    pub(super) fn list_products(&self, products: Vec<Product>) -> Result<Decision, Rejection> {
        let is_future = |product: &&Product| product.kind == Kind::Future;
        let futures = self.products.iter().chain(&products).filter(is_future);
        let futures: BTreeSet<_> = futures.map(|product| product.code).collect();
        let held = self.held_products();
        let (mut after, mut seen) = (self.products.clone(), Seen::new());
        Sifting::of(products, |product| {
            let (code, product) = (product.code, product.on(self.day));
            let fault = |cause| Field::Product.holding(code, cause);
            let before = self.products.get(code).filter(|before| before.code == code);
            if seen.repeats(code, product.clone()).map_err(fault)? || before == Some(&product) {
                return Ok(None);
            }
            check_terms(&product)?;
            let mut others = product.future.into_iter().chain(product.offset.map(|it| it.against));
            if let Some(unknown) = others.find(|other| !futures.contains(other)) {
                return Err(fault(Cause::NoFuture(unknown)));
            }
            let in_use =
                held.contains(&code) && before.is_some_and(|it| !values_alike(it, &product));
            Field::Product.require(!in_use, code, Cause::ProductInUse)?;
            let is_recast =
                before.is_some_and(|it| it.class != product.class || !values_alike(it, &product));
            let delivers = self.is_being_delivered(&product);
            Field::Product.require(
                !is_recast || !delivers,
                code,
                DeliveryCause::BeingDelivered.into(),
            )?;
            if let Some(old) = after.recoded_by(&product) {
                let is_free = !held.contains(&old.code) && self.may_recode(old);
                Field::Product.require(is_free, old.code, Cause::ProductInUse)?;
            }
            after.insert(product.clone()).map_err(|clash| fault(Cause::Clash(clash)))?;
            Ok(Some(product))
        })
        .decide(Event::ProductsListed)
    }

    /// Whether it is a built-in product that no price, margin or delivery is kept for.
    fn may_recode(&self, old: &Product) -> bool {
        let series = self.prices.series().chain(self.previous_prices.series());
        let mut contracts = series.map(|it| it.contract).chain(self.expired.iter().copied());
        let components = [Component::Future, Component::A, Component::B, Component::C];
        self.listing.iter().any(|built_in| built_in.code == old.code)
            && !matches!(old.class, Class::Stock | Class::Bond)
            && old.weeklies.is_empty()
            && !contracts.any(|contract| contract.product == old.code)
            && components.iter().all(|it| self.margins.get(old.code, *it).is_none())
    }

    pub(super) fn add_holidays(&self, days: Vec<Day>) -> Result<Decision, Rejection> {
        let mut seen = BTreeSet::new();
        Sifting::of(days, |day| {
            let new = seen.insert(day) && !self.calendar.is_holiday(day);
            Field::Day.require(!new || day != self.day, day, Cause::IsToday)?;
            Ok(new.then_some(day))
        })
        .decide(Event::HolidaysAdded)
    }

    pub(super) fn set_margins(&self, rows: Vec<MarginRow>) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        Sifting::of(rows, |row| {
            self.check_margin(row)?;
            let repeated = seen.repeats((row.product, row.component), row.charge);
            let repeated = repeated.map_err(|cause| Field::Product.holding(row.product, cause))?;
            let known = self.margins.get(row.product, row.component) == Some(row.charge);
            Ok((!repeated && !known).then_some(row))
        })
        .decide(Event::MarginsSet)
    }

    pub(super) fn set_parameters(&self, new: Arc<Parameters>) -> Result<Decision, Rejection> {
        if new.date() != self.day {
            return Err(Rejection::ParametersOfAnotherDay(new.date(), self.day));
        }
        if self.parameters.as_ref() == Some(&new) {
            return Ok(Decision { unchanged_rows: new.len(), ..Decision::default() });
        }
        if self.stage >= Stage::PositionsSettled {
            return Err(Rejection::PositionsSettled(self.day));
        }
        Ok(Decision { events: vec![Event::ParametersSet(new)], ..Decision::default() })
    }

    fn check_margin(&self, row: MarginRow) -> Result<(), Fault> {
        let product = self.products.get(row.product).filter(|product| product.code == row.product);
        let product =
            product.ok_or_else(|| Field::Product.holding(row.product, Cause::NoProduct))?;
        let suits = (product.kind == Kind::Future) == (row.component == Component::Future);
        Field::Component.require(suits, row.component, Cause::WrongComponent)?;
        match row.charge {
            Charge::Amount(levels) => check_levels(levels, Money::dollars(LOT_MARGIN_MAX)),
            Charge::Rate(levels) => check_levels(levels, Rate::ONE),
            _ => Ok(()),
        }
    }
}

/// Checks its terms of today, and those to come.
fn check_terms(product: &Product) -> Result<(), Fault> {
    let (code, currency, mut size) = (product.code, product.currency, product.multiplier);
    let is_priceable = currency.is_cleared() || currency == Currency::Jpy;
    Field::Currency.require(is_priceable, currency, Cause::NotCleared)?;
    let fee_currency = product.fee_currency;
    let is_payable = fee_currency == Currency::Twd || fee_currency == currency;
    Field::Currency.require(is_payable, fee_currency, Cause::FeeCurrency)?;
    let later = product.revisions.iter().map(|revision| product.clone().on(revision.from));
    for terms in std::iter::once(product.clone()).chain(later) {
        let Adjusted { shares, cash, rights, .. } = terms.deliverable();
        let sound = terms.multiplier > 0
            && shares > Shares::ZERO
            && terms.tax >= Rate::ZERO
            && [terms.fee, cash, rights].iter().all(|amount| *amount >= Money::ZERO);
        Field::Product.require(sound, code, Cause::BadTerms)?;
        let is_moderate = terms.tax <= Rate::ONE && terms.fee <= Money::dollars(LOT_FEE_MAX);
        Field::Product.require(
            is_moderate,
            code,
            Cause::ChargesTooLarge(Money::dollars(LOT_FEE_MAX)),
        )?;
        Field::Product.require(size.is_multiple_of(terms.multiplier), code, Cause::UnevenSize)?;
        size = terms.multiplier;
    }
    Ok(())
}

/// Whether lots booked under one set of terms mean the same under the other. The expiry rule, and
/// what an adjusted contract brings only at expiry, may be mended at any time.
pub(super) fn values_alike(one: &Product, other: &Product) -> bool {
    let terms = |it: &Product| {
        (it.kind, it.currency, it.multiplier, it.deliverable().shares, it.strike_decimals, it.round)
    };
    terms(one) == terms(other) && one.weeklies.iter().all(|weekly| other.weeklies.contains(weekly))
}

fn check_levels<T>(levels: Levels<T>, most: T) -> Result<(), Fault>
where
    T: Copy + Default + Ord + std::fmt::Display,
{
    let Levels { clearing, maintenance, initial } = levels;
    let rising = [T::default(), clearing, maintenance, initial].is_sorted();
    Field::Clearing.require(rising, clearing, Cause::LevelsOutOfOrder)?;
    Field::Clearing.require(initial <= most, clearing, Cause::TooLarge)
}
