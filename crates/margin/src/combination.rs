//! The margin of two legs that are held as a combination (組合部位).

use twclear_market::{Lots, Money, Price, Product, Rate, Right, Series, Side, Strike};

use crate::{Charge, Component, Level, LotError, LotMargin, MarginTable, Quote};

/// The share of a future's margin, or of a stock's value, that a time spread needs at least.
const TIME_SPREAD_FLOOR: Rate = Rate::from_scaled(10_000_000);

/// One leg of a combination.
#[derive(Debug, Clone, Copy)]
pub struct Leg<'a> {
    /// The series' product.
    pub product: &'a Product,
    /// The series.
    pub series: Series,
    /// Long or short.
    pub side: Side,
    /// Its lots. The legs have as many, except that one future may cover several options.
    pub lots: Lots,
    /// Its prices.
    pub quote: Quote,
    /// What one of its lots would need alone.
    pub per_lot: LotMargin,
}

impl Leg<'_> {
    fn premium(&self) -> Result<Money, LotError> {
        Ok(self.product.lot_value(self.quote.price)?)
    }
}

impl MarginTable {
    /// What the two legs need together. `pays_c` is whether the holder is of a kind that pays the
    /// C value on a sold straddle or strangle. Of a time spread, the long leg is the later one.
    pub fn combined(
        &self,
        [one, other]: [Leg<'_>; 2],
        pays_c: bool,
        level: Level,
    ) -> Result<Money, LotError> {
        let (long, short) = if one.side == Side::Buy { (one, other) } else { (other, one) };
        let each = match (one.series.strike.zip(other.series.strike), one.side, other.side) {
            (None, ..) => return covered(one, other),
            (_, Side::Buy, Side::Buy) => Money::ZERO,
            (_, Side::Sell, Side::Sell) => self.sold_straddle(one, other, pays_c, level)?,
            // A conversion or a reversal.
            (Some((first, second)), ..) if first.right != second.right => short.per_lot.short,
            _ if long.series.contract == short.series.contract => {
                let gap = long.series.strike.zip(short.series.strike).map_or(Price::ZERO, at_risk);
                short.product.lot_value(gap)?
            }
            _ => self.time_spread(long, short)?,
        };
        Ok(each.for_each(other.lots)?)
    }

    fn sold_straddle(
        &self,
        one: Leg<'_>,
        other: Leg<'_>,
        pays_c: bool,
        level: Level,
    ) -> Result<Money, LotError> {
        // Of legs that need the same, the one with the larger premium is the one that adds it.
        let dearer = |leg: &Leg<'_>| (leg.per_lot.short, std::cmp::Reverse(leg.quote.price));
        let (larger, smaller) =
            if dearer(&one) >= dearer(&other) { (one, other) } else { (other, one) };
        // A table from before the C value was brought in has no row for it.
        let surcharge = match self.of(one.product, Component::C).filter(|_| pays_c) {
            Some(charge) => charge.on(level, || underlying_value(&one))?,
            None => Money::ZERO,
        };
        Ok(Money::sum([larger.per_lot.short, smaller.premium()?, surcharge])?)
    }

    fn time_spread(&self, long: Leg<'_>, short: Leg<'_>) -> Result<Money, LotError> {
        let options = long.product;
        let future = options.future.unwrap_or(options.code);
        let base = match (self.of(options, Component::A), self.get(future, Component::Future)) {
            (Some(Charge::Rate(_)), _) | (_, Some(Charge::Rate(_))) => underlying_value(&long)?,
            (_, Some(Charge::Amount(amounts))) => amounts.clearing,
            (_, None) => return Err(LotError::NoRow(future, Component::Future)),
        };
        let [bought, sold] = [long.premium()?, short.premium()?];
        let gap = bought.above(sold)?.max(sold.above(bought)?);
        Ok(base.at_rate(TIME_SPREAD_FLOOR)?.max(gap.times(2)?))
    }
}

/// A future with sold options needs its own margin and their premium value.
fn covered(one: Leg<'_>, other: Leg<'_>) -> Result<Money, LotError> {
    let (future, options) = if one.series.strike.is_none() { (one, other) } else { (other, one) };
    Ok(future
        .per_lot
        .long
        .for_each(future.lots)?
        .plus(options.premium()?.for_each(options.lots)?)?)
}

/// The most that a spread can lose at expiry: nothing if it was bought, else the gap of its strikes.
fn at_risk((long, short): (Strike, Strike)) -> Price {
    match long.right {
        Right::Call => long.price.above(short.price),
        Right::Put => short.price.above(long.price),
    }
}

fn underlying_value(leg: &Leg<'_>) -> Result<Money, LotError> {
    let underlying = leg.quote.underlying.ok_or(LotError::NoUnderlying(leg.product.code))?;
    Ok(leg.product.lot_value(leg.product.on_strike_scale(underlying)?)?)
}
