//! Putting the lots that a day began with on new terms: for an adjustment, or for a new size.

use std::collections::BTreeSet;

use twclear_market::{
    Adjusted, Class, Kind, Lots, Money, Overflow, Price, Product, ProductCode, Series,
};

use super::terms::values_alike;
use crate::recast::Passage;
use crate::{
    Books, Combination, ContractAdjustment, Decision, Event, Legs, Notice, PriceOf, Priced,
    Recasting, Rejection,
};

/// The last characters of a family's adjusted codes, in turn.
const FUTURE_ENDINGS: &str = "123456789";
const OPTION_ENDINGS: &str = "ABCDEGHIJ";

/// One product under one adjustment.
struct Change<'a> {
    old: &'a Product,
    /// With the old code, for a future that is only paid cash.
    new: Product,
    /// The dividend on the shares of one old lot.
    cash: Money,
}

impl Books {
    /// Makes the changes of terms that are due by today.
    pub(super) fn revise_products(&self) -> Result<Decision, Rejection> {
        let (mut revised, mut passages, mut decision) = (vec![], vec![], Decision::default());
        for old in self.products.iter().filter(|it| it.is_due_for_revision(self.day)) {
            let new = old.clone().on(self.day);
            let lots_for_one = old.multiplier / new.multiplier.max(1);
            if lots_for_one > 1 {
                // A postponed day's trades were made at the old size, which then holds a day more.
                if self.is_traded(old.code) {
                    continue;
                }
                let codes = old.weeklies.iter().map(|weekly| weekly.code).chain([old.code]);
                passages.extend(codes.map(|from| Passage { from, to: from, lots_for_one }));
            }
            decision.notices.push(Notice::Revised { product: old.code, lots_for_one });
            revised.push(new);
        }
        if !revised.is_empty() {
            decision.extend(self.recast(revised, Recasting { passages, ..Recasting::default() })?);
        }
        Ok(decision)
    }

    /// Carries out adjustments of one day.
    pub(super) fn adjust_contracts(
        &self,
        rows: &[ContractAdjustment],
    ) -> Result<Decision, Rejection> {
        if rows.is_empty() {
            return Ok(Decision::default());
        }
        let (changes, mut recasting) = (self.changes(rows)?, Recasting::default());
        let moved = || changes.iter().filter(|it| it.old.code != it.new.code);
        for Change { old, new, .. } in moved() {
            self.check_unused_today(old, new)?;
            recasting.passages.push(Passage { from: old.code, to: new.code, lots_for_one: 1 });
            recasting.vacated.extend(old.adjusted.map(|_| old.code).into_iter().chain([new.code]));
        }
        changes.iter().try_for_each(|change| self.reprice(change, &mut recasting))?;
        let mut decision = self.recast(moved().map(|it| it.new.clone()).collect(), recasting)?;
        decision.notices.extend(changes.iter().map(|Change { old, new, cash }| {
            match new.adjusted.filter(|_| old.code != new.code) {
                Some(terms) => {
                    let paid = if old.kind == Kind::Future { *cash } else { Money::ZERO };
                    Notice::Recoded { from: old.code, to: new.code, terms, paid }
                }
                None => Notice::DividendPaid(old.code, *cash),
            }
        }));
        Ok(decision)
    }

    /// Each standard contract that a row names, and each adjusted one that is still alive.
    fn changes(&self, rows: &[ContractAdjustment]) -> Result<Vec<Change<'_>>, Rejection> {
        let carried = self.all_positions().filter(|(.., it)| it.was_carried()).map(|it| it.1);
        let priced =
            self.previous_prices.series().filter(|it| !self.expired.contains(&it.contract));
        let mut alive = BTreeSet::new();
        alive.extend(carried.chain(priced).map(|series| series.contract.product));
        let row_of = |product: &Product| {
            let codes = product.own_and_standard();
            codes.into_iter().find_map(|code| rows.iter().find(|row| row.product == code))
        };
        let touched =
            self.products.iter().filter(|it| it.adjusted.is_none() || alive.contains(&it.code));
        let mut touched: Vec<_> = touched.filter_map(|it| Some((it, row_of(it)?))).collect();
        // A code that was asked for is given out first, and then the standard contract's.
        touched.sort_by_key(|(it, row)| {
            (row.product != it.code || row.new_code.is_none(), it.adjusted.is_some())
        });

        let moves = |old: &Product, row: &ContractAdjustment| {
            old.kind == Kind::Option || row.changes_the_deliverable()
        };
        let mut taken = alive;
        taken.retain(|code| !touched.iter().any(|(old, row)| old.code == *code && moves(old, row)));
        let mut changes = Vec::new();
        for (old, row) in touched {
            let (cash, mut new) = (old.deliverable().shares.paid(row.cash)?, old.clone());
            if moves(old, row) {
                let asked = row.new_code.filter(|_| row.product == old.code);
                let is_free = |public: &ProductCode| {
                    self.may_take(old, *public) && taken.insert(wire_code(old, *public))
                };
                let public = asked.into_iter().chain(next_codes(old)).find(is_free);
                new = old.recoded(public.ok_or(Rejection::NoCodeLeft(old.code))?);
                new.adjust_to(self.deliverable_after(old, row, cash)?);
            }
            changes.push(Change { old, new, cash });
        }
        Ok(changes)
    }

    fn deliverable_after(
        &self,
        old: &Product,
        row: &ContractAdjustment,
        cash: Money,
    ) -> Result<Adjusted, Overflow> {
        let mut after = old.deliverable();
        // The row gives the rights of a lot of the product that it names.
        let named = self.products.get(row.product).unwrap_or(old).deliverable().shares;
        let [own, named] = [after.shares, named].map(|shares| shares.scaled().into());
        after.rights.add(row.rights.unwrap_or_default().at_fraction(own, named)?.rounded()?)?;
        after.cash.add(if old.kind == Kind::Option { cash } else { Money::ZERO })?;
        after.shares = after.shares.grown_by(row.new_shares)?;
        Ok(after)
    }

    /// Today's trades in a standard contract are of the fresh one, and may stay. Anything else
    /// that was booked today was booked on the wrong terms.
    fn check_unused_today(&self, old: &Product, new: &Product) -> Result<(), Rejection> {
        let transfers = self.adjustments.iter().map(|it| it.series);
        let mut moved = transfers.chain(self.corrections.iter().map(|it| it.series));
        if moved.any(|series| series.contract.product == old.code) {
            return Err(Rejection::UsedBeforeAdjustment(old.code));
        }
        let was_other = self.products.get(new.code).is_some_and(|it| !values_alike(it, new));
        if was_other && self.is_traded(new.code) {
            return Err(Rejection::UsedBeforeAdjustment(new.code));
        }
        Ok(())
    }

    fn is_traded(&self, product: ProductCode) -> bool {
        self.last_traded.keys().any(|series| series.contract.product == product)
    }

    /// Yesterday's prices, as they would have been on the new terms.
    fn reprice(&self, change: &Change<'_>, recasting: &mut Recasting) -> Result<(), Overflow> {
        let Change { old, new, cash } = change;
        let passage = Passage { from: old.code, to: new.code, lots_for_one: 1 };
        let reference = |value: Money| new.deliverable().shares.price_for(value);
        // A standard contract lives on, as the fresh one.
        let stays = old.adjusted.is_none() && old.code != new.code;
        let mut refer = |before, after, price| {
            let both = stays.then_some(before).into_iter().chain([after]);
            recasting.references.extend(both.map(|of| Priced { of, price }));
        };
        let yesterday = |of| self.previous_prices.get(of);
        let [before, after] = [old.code, new.code].map(PriceOf::Underlying);
        if let Some(price) = yesterday(before) {
            refer(before, after, reference(old.deliverable().shares.at(price)?.minus(*cash)?)?);
        }
        for series in self.previous_prices.series().filter(|it| it.contract.product == old.code) {
            let [before, after] = [series, passage.of(series)].map(PriceOf::Series);
            let mut price: Price = yesterday(before).unwrap_or_default();
            if series.strike.is_none() {
                let value = self.carried_value(old, series, price)?.minus(*cash)?;
                recasting.carried_values.push((passage.of(series), value));
                price = reference(value)?;
            }
            refer(before, after, price);
        }
        Ok(())
    }

    /// The events that list the products and move the lots. A combination goes along if both its
    /// legs do and neither has changed today, and is otherwise split.
    fn recast(&self, products: Vec<Product>, recasting: Recasting) -> Result<Decision, Rejection> {
        let passage_of =
            |leg: Series| recasting.passages.iter().find(|it| it.from == leg.contract.product);
        let (mut undone, mut remade) = (Vec::new(), Vec::new());
        for &old @ Combination { legs, .. } in self.combinations.iter() {
            let passages = [legs.first, legs.second].map(passage_of);
            if passages == [None; 2] {
                continue;
            }
            undone.push(Combination { lots: Lots::ZERO, ..old });
            let is_as_carried = old.ties().iter().all(|&((account, series, _), _)| {
                self.position(account, series).is_some_and(|it| it.carried() == Some(it))
            });
            if let [Some(passage), Some(other)] = passages
                && passage == other
                && is_as_carried
            {
                let (first, second) = (passage.of(legs.first), passage.of(legs.second));
                let (legs, lots) =
                    (Legs { first, second, ..legs }, old.lots.times(passage.lots_for_one)?);
                remade.push(Combination { legs, lots, ..old });
            }
        }
        let split = undone.len() - remade.len();
        let events = [
            (!undone.is_empty()).then_some(Event::CombinationsSet(undone)),
            (!products.is_empty()).then_some(Event::ProductsListed(products)),
            Some(Event::LotsRecast(recasting)),
            (!remade.is_empty()).then_some(Event::CombinationsSet(remade)),
        ];
        let notices = (split > 0).then_some(Notice::CombinationsSplit(split)).into_iter().collect();
        Ok(Decision { events: events.into_iter().flatten().collect(), notices, unchanged_rows: 0 })
    }
}

pub(super) fn wire_code(product: &Product, public: ProductCode) -> ProductCode {
    Product::usual_wire_code(public, product.kind, Class::Stock)
}

/// The public codes after the product's own: `KI1`, `KI2` … for `KIF`, and `CDB` … for `CDA`.
fn next_codes(product: &Product) -> impl Iterator<Item = ProductCode> {
    let mut stem = product.aliases.first().unwrap_or(&product.code).to_string();
    let endings = if product.kind == Kind::Future { FUTURE_ENDINGS } else { OPTION_ENDINGS };
    let own = stem.pop().and_then(|last| endings.find(last));
    let (earlier, later) = endings.split_at(own.map_or(0, |at| at + 1));
    later
        .chars()
        .chain(earlier.chars())
        .filter_map(move |last| format!("{stem}{last}").parse().ok())
}
