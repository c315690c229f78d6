//! The margin of one account.

use std::cmp::Reverse;

use twclear_market::{Currency, Lots, Money, Overflow, Series, Side};

use crate::LotMargin;

/// An account's open lots in one series.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Holding {
    /// The series held.
    pub series: Series,
    /// Its long lots.
    pub long: Lots,
    /// Its short lots.
    pub short: Lots,
    /// What one lot needs.
    pub per_lot: LotMargin,
}

/// One line of an account's margin: lots held alone, or long and short futures paired.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// The long leg, if there is one.
    pub long: Option<Series>,
    /// The short leg, if there is one.
    pub short: Option<Series>,
    /// The lots of each leg.
    pub lots: Lots,
    /// The currency of the amounts.
    pub currency: Currency,
    /// The margin needed, net of relief.
    pub required: Money,
    /// What the pairing saves (期貨多空減收).
    pub relief: Money,
}

#[derive(Clone, Copy)]
struct Leg {
    series: Series,
    lots: Lots,
    each: Money,
}

/// Lists what the holdings of one account need; the account's margin is the sum by currency.
///
/// Within a relief group, long and short futures pair lot for lot, the dearest first on each side,
/// and a pair needs only its dearer leg.
pub fn itemise(holdings: &[Holding]) -> Result<Vec<Item>, Overflow> {
    let group = |holding: &Holding| (holding.per_lot.currency, holding.per_lot.relief_group);
    let mut holdings = holdings.to_vec();
    holdings.sort_by_key(group);
    let mut items = Vec::new();
    for members in holdings.chunk_by(|one, other| group(one) == group(other)) {
        let (currency, relief_group) = group(&members[0]);
        let (mut longs, mut shorts) = (legs(members, Side::Buy), legs(members, Side::Sell));
        if relief_group.is_some() {
            pair(&mut longs, &mut shorts, currency, &mut items)?;
        }
        for (side, legs) in [(Side::Buy, longs), (Side::Sell, shorts)] {
            for leg in legs.into_iter().filter(|leg| !leg.lots.is_zero()) {
                items.push(alone(leg, side, currency)?);
            }
        }
    }
    Ok(items)
}

/// The holdings' lots on one side, dearest first.
fn legs(holdings: &[Holding], side: Side) -> Vec<Leg> {
    let leg = |&Holding { series, long, short, per_lot }: &Holding| match side {
        Side::Buy => Leg { series, lots: long, each: per_lot.long },
        Side::Sell => Leg { series, lots: short, each: per_lot.short },
    };
    let mut legs: Vec<_> = holdings.iter().map(leg).filter(|leg| !leg.lots.is_zero()).collect();
    legs.sort_by_key(|leg| Reverse(leg.each));
    legs
}

/// Takes paired lots out of both lists.
fn pair(
    longs: &mut [Leg],
    shorts: &mut [Leg],
    currency: Currency,
    items: &mut Vec<Item>,
) -> Result<(), Overflow> {
    let mut shorts = shorts.iter_mut().peekable();
    for long in longs {
        while let Some(short) = shorts.peek_mut().filter(|_| !long.lots.is_zero()) {
            let lots = long.lots.min(short.lots);
            items.push(Item {
                long: Some(long.series),
                short: Some(short.series),
                lots,
                currency,
                required: long.each.max(short.each).for_each(lots)?,
                relief: long.each.min(short.each).for_each(lots)?,
            });
            long.lots = long.lots.above(lots);
            short.lots = short.lots.above(lots);
            shorts.next_if(|short| short.lots.is_zero());
        }
    }
    Ok(())
}

fn alone(leg: Leg, side: Side, currency: Currency) -> Result<Item, Overflow> {
    Ok(Item {
        long: (side == Side::Buy).then_some(leg.series),
        short: (side == Side::Sell).then_some(leg.series),
        lots: leg.lots,
        currency,
        required: leg.each.for_each(leg.lots)?,
        relief: Money::ZERO,
    })
}
