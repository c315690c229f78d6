//! The risk arrays, spread charge and minimum of one group.

use std::collections::BTreeMap;

use twclear_language::tr;
use twclear_market::{Day, Kind, Money, Overflow, Product, ProductCode, Rate};

use super::{Quoted, conventions};
use crate::portfolio::black::{Market, Model};
use crate::portfolio::decimal::{Decimal, share};
use crate::portfolio::period::{Period, Tier};
use crate::portfolio::scan::SCENARIOS;
use crate::portfolio::sheet::{
    Contract, Counting, Expiry, Family, Group, Leg, LegSide, Losses, Minimum, Pricing, Reach,
    Refusal, Spread, Style,
};
use crate::{Charge, Component, MarginTable};

/// The quotes of one group.
pub(super) struct Members<'a> {
    leader: &'a Product,
    /// Futures sort before options, which take their forwards from them, and the leader first.
    products: BTreeMap<(bool, bool, ProductCode), Member<'a>>,
}

struct Member<'a> {
    product: &'a Product,
    periods: BTreeMap<Period, Vec<&'a Quoted>>,
}

/// How far a group's price is scanned.
#[derive(Clone, Copy)]
enum Range {
    /// So much for a lot with this multiplier.
    Amount(Money, u32),
    /// A fraction of the price.
    Rate(Rate),
}

/// What all arrays of a group are made from.
struct Scanning {
    day: Day,
    range: Range,
    leader_multiplier: u32,
    /// The greatest multiplier that divides those of all its standard futures.
    unit: u32,
}

impl<'a> Members<'a> {
    pub(super) fn new(leader: &'a Product) -> Self {
        Self { leader, products: BTreeMap::new() }
    }

    /// Adds the quotes of one contract, which are in order of strike.
    pub(super) fn add(&mut self, product: &'a Product, period: Period, quotes: Vec<&'a Quoted>) {
        let order = (product.kind == Kind::Option, product.code != self.leader.code, product.code);
        let member =
            self.products.entry(order).or_insert(Member { product, periods: BTreeMap::new() });
        member.periods.insert(period, quotes);
    }

    /// `listed` are all the group's products, quoted or not. `None` if no member can be margined.
    pub(super) fn build(
        &self,
        day: Day,
        listed: Vec<&Product>,
        table: &MarginTable,
        refusals: &mut Vec<Refusal>,
    ) -> Result<Option<Group>, Overflow> {
        let mut refuse = |product: &Product, period, cause| {
            let (code, kind) = (conventions::file_code(product), product.kind);
            refusals.push(Refusal { code, kind, period, strike: None, cause });
        };
        let Some(scanning) = self.scanning(day, listed, table) else {
            for member in self.products.values() {
                let cause = tr!(
                    "the margin table has no margin for {}",
                    "保證金表中沒有 {} 的保證金",
                    self.leader.code
                );
                refuse(member.product, None, cause);
            }
            return Ok(None);
        };
        let mut group = Group {
            code: conventions::file_code(self.leader),
            currency: self.leader.currency,
            families: Vec::new(),
            spreads: Vec::new(),
            minimums: Vec::new(),
            counting: Counting::CallsAndPuts,
            caps_option_value: false,
        };
        for Member { product, periods } in self.products.values() {
            let mut expiries = Vec::new();
            for (&period, quotes) in periods {
                if let Some(expiry) = scanning.expiry(&group, product, period, quotes)? {
                    expiries.push(expiry);
                } else {
                    let cause = tr!(
                        "there is no price for the underlying of {}",
                        "沒有 {} 的標的價格",
                        product.code
                    );
                    refuse(product, Some(period), cause);
                }
            }
            let style =
                if product.kind == Kind::Future { Style::Future } else { Style::PremiumOption };
            group.families.push(Family { code: conventions::file_code(product), style, expiries });
            let minimum = |charge| Minimum { tier: Tier::of_all_periods(1), charge };
            group.minimums.extend(conventions::short_minimum(product.code).map(minimum));
        }
        group.families.retain(|family| !family.expiries.is_empty());
        let Some(first) = group.families.first() else { return Ok(None) };
        let price = group.forward(Period::FIRST, None).or(first.expiries[0].pricing.underlying);
        let range = scanning.range.of(price.unwrap_or_default(), self.leader.multiplier)?;
        let leg =
            |side| Leg { on: Reach::Tier(Tier::of_all_periods(1)), side, ratio: Decimal::ONE };
        let charge = conventions::spread_charge(self.leader.code).of(range)?;
        group.spreads.push(Spread {
            priority: 1,
            charge,
            legs: vec![leg(LegSide::A), leg(LegSide::B)],
        });
        Ok(Some(group))
    }

    /// This depends on the products alone, so that it does not change with what is quoted.
    fn scanning(&self, day: Day, mut all: Vec<&Product>, table: &MarginTable) -> Option<Scanning> {
        let leader = self.leader;
        all.sort_by_key(|it| (it.kind == Kind::Option, it.code != leader.code));
        let range = all.iter().find_map(|product| {
            let component =
                if product.kind == Kind::Future { Component::Future } else { Component::A };
            Some(match table.of(product, component)? {
                Charge::Amount(amounts) => Range::Amount(amounts.clearing, product.multiplier),
                Charge::Rate(rates) => Range::Rate(rates.clearing),
            })
        })?;
        let futures = all.iter().filter(|it| it.kind == Kind::Future && it.adjusted.is_none());
        let unit = futures.map(|future| future.multiplier).fold(0, common_divisor).max(1);
        Some(Scanning { day, range, leader_multiplier: leader.multiplier, unit })
    }
}

impl Range {
    /// The range of a lot with this multiplier.
    fn of(self, price: Decimal, multiplier: u32) -> Result<Money, Overflow> {
        let range = match self {
            Self::Amount(amount, own) => {
                Money::from_scaled(share(amount.scaled(), multiplier.into(), own.into())?)
            }
            Self::Rate(rate) => price.value(Decimal::whole(multiplier))?.at_rate(rate)?,
        };
        Ok(range.max(Money::ZERO))
    }
}

impl Scanning {
    /// `None` for options without a forward.
    fn expiry(
        &self,
        group: &Group,
        product: &Product,
        period: Period,
        quotes: &[&Quoted],
    ) -> Result<Option<Expiry>, Overflow> {
        let scale =
            share(Decimal::ONE.0, product.multiplier.into(), self.leader_multiplier.into())?;
        let (pricing, contracts) = (Pricing::default(), Vec::new());
        let mut expiry = Expiry { period, future: None, scale: Decimal(scale), pricing, contracts };
        for Quoted { series, quote, days_left } in quotes {
            let (price, multiplier) =
                (Decimal::from_price(quote.price)?, Decimal::whole(product.multiplier));
            let (strike, losses) = (series.strike, Losses::default());
            let mut contract = Contract { strike, price, multiplier, delta: Decimal::ONE, losses };
            if let Some(strike) = strike {
                let scaled = |price| Decimal::from_price(product.on_strike_scale(price)?);
                let underlying = quote.underlying.map(scaled).transpose()?;
                let Some(forward) = group.forward(period, underlying) else { return Ok(None) };
                let days_left = days_left.unwrap_or_else(|| period.days_from(self.day));
                let range = self.range.of(forward, product.multiplier)?;
                let model =
                    Model::implied(strike, price, multiplier, Market { forward, range, days_left });
                contract = Contract { price, ..model.contract(&contract, forward)? };
                expiry.pricing = Pricing {
                    underlying: Some(forward),
                    days_left: Some(days_left),
                    range: Some(range),
                };
            } else {
                contract.losses = self.future_losses(price, product.multiplier)?;
            }
            expiry.contracts.push(contract);
        }
        Ok(Some(expiry))
    }

    /// Thirds are rounded for the common unit and then multiplied, so that four MTX cancel one TX
    /// to the cent.
    fn future_losses(&self, price: Decimal, multiplier: u32) -> Result<Losses, Overflow> {
        let unit = if multiplier.is_multiple_of(self.unit) { self.unit } else { multiplier.max(1) };
        let range = self.range.of(price, unit)?.scaled();
        let mut losses = Losses::default();
        for (loss, scenario) in losses.iter_mut().zip(SCENARIOS) {
            let part = -i64::from(scenario.price_thirds) * i64::from(scenario.weight_percent);
            *loss =
                Money::from_scaled(share(range, part, 300)?).times((multiplier / unit).into())?;
        }
        Ok(losses)
    }
}

fn common_divisor(one: u32, other: u32) -> u32 {
    if other == 0 { one } else { common_divisor(other, one % other) }
}
