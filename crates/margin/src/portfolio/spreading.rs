//! Pairing opposite deltas. Spreads within a group and credits between groups form alike.

use std::ops::Range;

use twclear_market::Overflow;

use super::decimal::Decimal;
use super::sheet::{Leg, LegSide};

/// Which way round a spread is formed. Each is tried, in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    LongA,
    LongB,
}

pub(super) const WAYS: [Way; 2] = [Way::LongA, Way::LongB];

impl Way {
    /// 1 if this leg must be long, -1 if short.
    fn sign(self, side: LegSide) -> i64 {
        if (self == Self::LongA) == (side == LegSide::A) { 1 } else { -1 }
    }
}

/// Forms as many spreads as the scarcest leg allows, which may be a fraction, and takes their
/// deltas out of `deltas`. A leg draws on its range from the start. `taken` is told each leg's
/// index and signed delta.
///
/// No delta may be `i64::MIN`, and no two legs of one side may overlap.
#[inline]
pub(super) fn form(
    legs: &[Leg<Range<usize>>],
    way: Way,
    deltas: &mut [i64],
    mut taken: impl FnMut(usize, Decimal) -> Result<(), Overflow>,
) -> Result<Decimal, Overflow> {
    let mut count = i128::MAX;
    for leg in legs {
        let sign = way.sign(leg.side);
        let usable = deltas[leg.on.clone()].iter().map(|delta| i128::from((delta * sign).max(0)));
        let available: i128 = usable.sum();
        if available == 0 {
            return Ok(Decimal::ZERO);
        }
        // Rounding down keeps a leg from giving more than it has.
        count = count.min(match leg.ratio {
            Decimal::ONE => available,
            ratio => available * i128::from(Decimal::ONE.0) / i128::from(ratio.0),
        });
    }
    let count = Decimal(count.try_into().map_err(|_| Overflow)?);
    if count == Decimal::ZERO {
        return Ok(count);
    }
    for (index, leg) in legs.iter().enumerate() {
        let sign = way.sign(leg.side);
        let wanted = if leg.ratio == Decimal::ONE { count } else { count.times(leg.ratio)? };
        let mut left = wanted.0;
        for delta in &mut deltas[leg.on.clone()] {
            let part = left.min((*delta * sign).max(0));
            *delta -= part * sign;
            left -= part;
        }
        taken(index, Decimal(wanted.0 * sign))?;
    }
    Ok(count)
}
