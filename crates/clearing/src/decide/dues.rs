//! Working out the day's tax and fees.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use twclear_market::{
    AccountId, Contract, FcmId, Kind, Lots, Money, Overflow, Price, Product, Rate, Series, Side,
};

use super::{Fault, Seen, Sifting};
use crate::delivery::Place;
use crate::{
    Books, Cause, Decision, Event, Fee, Fees, Field, Levy, LevyKind, Position, Purse, Rejection,
    Stage, Tax, TaxKind, Taxed, Trade, Venue,
};

/// The day's taxes so far.
#[derive(Default)]
struct Assessment(FxHashMap<(FcmId, TaxKind, Contract), Tax>);

/// Lots that are taxed alike.
struct Taxable<'a> {
    product: &'a Product,
    side: Side,
    lots: Lots,
    price: Price,
    rate: Rate,
}

impl Assessment {
    /// Tax is rounded on one lot: to a dollar or a yen, and otherwise to a cent.
    fn add(
        &mut self,
        key @ (fcm, kind, contract): (FcmId, TaxKind, Contract),
        Taxable { product, side, lots, price, rate }: Taxable<'_>,
    ) -> Result<(), Overflow> {
        let at_expiry = kind == TaxKind::Expiry;
        let value =
            if at_expiry { product.final_value(price)? } else { product.lot_value(price)? };
        let currency = product.currency;
        let cents = if currency.has_no_cents() { Money::ONE.scaled() } else { 1 };
        let unit = i128::from(Rate::ONE.scaled()) * i128::from(cents);
        let each = value.at_fraction(rate.scaled().into(), unit)?.times(cents)?;
        let (bought, sold) = Default::default();
        let tax = self.0.entry(key).or_insert(Tax { fcm, kind, contract, currency, bought, sold });
        let Taxed { lots: all_lots, value: all_value, tax: all_tax } = tax.side_mut(side);
        *all_lots += i64::from(lots);
        all_value.add(value.for_each(lots)?)?;
        all_tax.add(each.for_each(lots)?)
    }

    fn into_taxes(self) -> Vec<Tax> {
        let mut taxes: Vec<_> = self.0.into_values().collect();
        taxes.sort_unstable_by_key(|tax| (tax.fcm, tax.kind, tax.contract));
        taxes
    }
}

impl Books {
    /// The events that close funds.
    pub(super) fn settle_funds(&self) -> Result<[Event; 2], Overflow> {
        let (mut fees, mut taxes) = (BTreeMap::<_, Fees>::new(), Assessment::default());
        for Trade { account, series, side, lots, price, venue, .. } in
            self.trades.iter().map(|booked| booked.trade)
        {
            let product = self.products.get(series.contract.product);
            if let Some(product) = product.filter(|_| venue == Venue::Taifex) {
                let key = (account.fcm, TaxKind::Trade, series.contract);
                taxes.add(key, Taxable { product, side, lots, price, rate: product.tax })?;
            }
        }
        for (account, series, position) in self.all_positions() {
            let product = self.products.get(series.contract.product);
            let (Some(product), Some(firm)) = (product, self.firms.get(&account.fcm)) else {
                continue;
            };
            let mut settled = Lots::ZERO;
            for (side, lots, price) in self.settled_today(account, series, position) {
                let key = (account.fcm, TaxKind::Expiry, series.contract);
                let rate = self.expiry_tax_rate(product);
                taxes.add(key, Taxable { product, side, lots, price, rate })?;
                settled = settled.plus(lots)?;
            }
            // The fee is due on every lot traded, and again on every lot that is settled.
            let traded = position.long.traded.plus(position.short.traded)?;
            let [clearing, delivery] = [traded, settled].map(|lots| product.fee.for_each(lots));
            let own = Fees { clearing: clearing?, delivery: delivery? };
            if own != Fees::default() {
                let purse = Purse { member: firm.member, currency: product.fee_currency };
                let total = fees.entry((purse, series.contract.product)).or_default();
                *total = total.plus(own)?;
            }
        }
        let fees = fees.into_iter().map(|((purse, product), fees)| Fee { purse, product, fees });
        Ok([Event::TaxesAssessed(taxes.into_taxes()), Event::FundsSettled(fees.collect())])
    }

    /// The lots of each side that are settled today, with their final price: not options that lapse.
    fn settled_today(
        &self,
        account: AccountId,
        series: Series,
        position: &Position,
    ) -> impl Iterator<Item = (Side, Lots, Price)> {
        let price = self.final_price(series.contract);
        let sides = [Side::Buy, Side::Sell].map(|side| {
            (
                side,
                price.map_or(Lots::ZERO, |_| {
                    self.settled_lots(Place { account, series, side }, position)
                }),
            )
        });
        let held = sides.into_iter().filter(|(_, lots)| !lots.is_zero());
        held.filter_map(move |(side, lots)| Some((side, lots, price?)))
    }

    /// An option pays its future's rate or, if it names none, that of a future of its class.
    fn expiry_tax_rate(&self, product: &Product) -> Rate {
        if product.kind == Kind::Future {
            return product.tax;
        }
        let alike = |it: &&Product| it.kind == Kind::Future && it.class == product.class;
        let named = product.future.and_then(|future| self.products.get(future));
        named.or_else(|| self.products.iter().find(alike)).unwrap_or(product).tax
    }

    pub(super) fn set_levies(&self, levies: Vec<Levy>) -> Result<Decision, Rejection> {
        let (mut after, mut seen) = (self.dues.levies.clone(), Seen::new());
        let sifting = Sifting::of(levies, |levy @ Levy { purse, kind, amount }| {
            Field::Member.require(self.is_member(purse.member), purse.member, Cause::NoMember)?;
            if let LevyKind::Adjustment(code) | LevyKind::Transfer(code) = kind {
                let is_its =
                    |it: &&Product| [it.currency, it.fee_currency].contains(&purse.currency);
                let product = self.products.get(code).filter(is_its);
                Field::Product.require(product.is_some(), code, Cause::NoProduct)?;
            }
            let fault = |cause| Field::Amount.holding(amount, cause);
            let sound = (Money::ZERO..=Money::WIRE_MAX).contains(&amount);
            Field::Amount.require(sound, amount, Cause::BadCharge)?;
            let known = self.dues.levies.get(&(purse, kind)).copied().unwrap_or_default() == amount;
            if seen.repeats((purse, kind), amount).map_err(fault)? || known {
                return Ok(None);
            }
            self.check_currency(Field::Amount, purse.currency)?;
            self.set_levy(&mut after, levy).map(|()| Some(levy))
        });
        if self.stage >= Stage::FundsSettled && !sifting.new.is_empty() {
            return Err(Rejection::FundsSettled(self.day));
        }
        sifting.decide(Event::LeviesSet)
    }

    /// Puts a levy among the day's, unless it takes its member's total of that kind past what a
    /// reply can show. Lowering one is always allowed.
    pub(super) fn set_levy(
        &self,
        levies: &mut BTreeMap<(Purse, LevyKind), Money>,
        Levy { purse, kind, amount }: Levy,
    ) -> Result<(), Fault> {
        let others = levies.iter().filter(|((of, its), _)| {
            of.member == purse.member
                && its.shares_a_column_with(kind)
                && (*of, *its) != (purse, kind)
        });
        let mut all =
            others.map(|((of, _), it)| (of.currency, *it)).chain([(purse.currency, amount)]);
        // Some replies show a fee in its own currency, and some in US dollars.
        let total = all.try_fold(Money::ZERO, |sum, (currency, it)| {
            sum.plus(self.as_counted(currency, it).unwrap_or(it).max(it))
        });
        let fits = total.and_then(Money::rounded).is_ok_and(|total| total <= Money::WIRE_MAX);
        let is_lowered = levies.get(&(purse, kind)).is_some_and(|before| amount <= *before);
        Field::Amount.require(fits || is_lowered, amount, Cause::FeesTooLarge)?;
        levies.insert((purse, kind), amount);
        Ok(())
    }
}
