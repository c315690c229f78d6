//! Taking contract adjustments, ahead of their ex-date or on it.

use std::collections::BTreeSet;

use twclear_market::{Class, Kind, Money, Price, Product, ProductCode, Rate};

use super::recast::wire_code;
use super::{Fault, Seen, Sifting};
use crate::{Books, Cause, ContractAdjustment, Decision, Event, Field, Notice, Rejection};

impl Books {
    pub(super) fn announce(&self, rows: Vec<ContractAdjustment>) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        let sifting = Sifting::of(rows, |row| {
            let key = (row.effective, row.product);
            let repeated = seen.repeats(key, row);
            let repeated = repeated.map_err(|cause| Field::Product.holding(row.product, cause))?;
            let known = self.announced.get(&key).map_or(row.is_void(), |known| *known == row);
            if repeated || known {
                return Ok(None);
            }
            self.check_adjustment(&row).map(|()| Some(row))
        });
        let new = sifting.new.clone();
        let mut decision = sifting.decide(Event::AdjustmentsAnnounced)?;
        decision.notices = self.left_out(&new);
        let due: Vec<_> = new.into_iter().filter(|row| row.effective == self.day).collect();
        decision.extend(self.adjust_contracts(&due)?);
        Ok(decision)
    }

    fn check_adjustment(&self, row: &ContractAdjustment) -> Result<(), Fault> {
        let &ContractAdjustment { effective, product: code, cash, new_shares, rights, .. } = row;
        let product = self.products.get(code).filter(|it| it.class == Class::Stock);
        let product = product.ok_or_else(|| Field::Product.holding(code, Cause::NoStockProduct))?;

        let is_today = effective == self.day;
        let is_late = effective < self.day || (is_today && self.stage.has_settled(product.round));
        Field::Effective.require(!is_late, effective, Cause::ExDateSettled)?;
        let standard = product.deliverable().standard;
        let mut family = self.products.iter().filter(|it| it.deliverable().standard == standard);
        let is_done = is_today && family.any(|it| self.adjustment_of(it, effective).is_some());
        Field::Product.require(!is_done, code, Cause::AdjustedOtherwise)?;

        Field::Cash.require(cash >= Rate::ZERO, cash, Cause::Negative)?;
        let share = Price::from_scaled(cash.scaled() / (Rate::ONE.scaled() / Price::ONE.scaled()));
        let dearer = self.share_price(product).filter(|price| *price <= share);
        dearer
            .map_or(Ok(()), |price| Err(Field::Cash.holding(cash, Cause::OverThePrice(price))))?;
        let shares = product.deliverable().shares.grown_by(new_shares).ok();
        let remain = shares.and_then(|shares| shares.rounded()).is_some_and(|shares| shares > 0);
        Field::NewShares.require(remain, new_shares, Cause::NoSharesLeft)?;
        let rights = rights.unwrap_or_default();
        Field::Rights.require(rights >= Money::ZERO, rights, Cause::Negative)?;
        Field::Rights.require(rights <= Money::WIRE_MAX, rights, Cause::TooLarge)?;

        let Some(new_code) = row.new_code else { return Ok(()) };
        let is_free = self.may_take(product, new_code) && wire_code(product, new_code) != code;
        Field::NewCode.require(is_free, new_code, Cause::CodeTaken)
    }

    /// Whether the code is nobody's, or that of an adjusted contract of the same family.
    pub(super) fn may_take(&self, product: &Product, public: ProductCode) -> bool {
        let owners = [public, wire_code(product, public)].map(|code| self.products.resolve(code));
        let standard = product.deliverable().standard;
        owners
            .into_iter()
            .flatten()
            .all(|(it, _)| it.adjusted.is_some_and(|it| it.standard == standard))
    }

    /// The latest price of the product's nearest future.
    fn share_price(&self, product: &Product) -> Option<Price> {
        let future = if product.kind == Kind::Future { product.code } else { product.future? };
        let mut days = [&self.prices, &self.previous_prices].into_iter();
        days.find_map(|prices| prices.months_of(future).next()).map(|(_, price)| price)
    }

    /// Products on the same stock that are held, and that nothing adjusts on the same day.
    fn left_out(&self, rows: &[ContractAdjustment]) -> Vec<Notice> {
        let held = self.held_products().into_iter().filter_map(|code| self.products.get(code));
        let held: Vec<_> = held.filter(|it| it.class == Class::Stock).collect();
        let mut notices = BTreeSet::new();
        for row in rows.iter().filter(|row| !row.is_void()) {
            let Some(named) = self.products.get(row.product) else { continue };
            for product in held.iter().filter(|it| share_a_stock(named, it)) {
                let codes = product.own_and_standard();
                let names = |it: &ContractAdjustment| {
                    it.effective == row.effective && codes.contains(&it.product)
                };
                if !rows.iter().chain(self.announced.values()).any(names) {
                    notices.insert(Notice::Unadjusted { product: product.code, on: row.effective });
                }
            }
        }
        notices.into_iter().collect()
    }
}

fn share_a_stock(one: &Product, other: &Product) -> bool {
    let future = |it: &Product| it.future.unwrap_or(it.deliverable().standard);
    future(one) == future(other) || (one.security.is_some() && one.security == other.security)
}
