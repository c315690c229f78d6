//! Numbers other than money, and the one way in which products of numbers are rounded.

use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_market::{Money, Overflow, Price, Rate};

/// A delta, a count of spreads, a ratio or a file's price, to eight decimals.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Decimal(pub(super) i64);

impl Decimal {
    /// The number of decimal places held.
    pub const DECIMALS: u32 = Rate::DECIMALS;
    pub(super) const ZERO: Self = Self(0);
    pub(super) const ONE: Self = Self(Rate::ONE.scaled());

    /// The count of the last decimal place.
    pub const fn scaled(self) -> i64 {
        self.0
    }

    pub(super) const fn hundredths(count: i64) -> Self {
        Self(count * (Self::ONE.0 / 100))
    }

    pub(super) fn whole(count: u32) -> Self {
        Self(i64::from(count) * Self::ONE.0)
    }

    pub(super) fn from_price(price: Price) -> Result<Self, Overflow> {
        price.scaled().checked_mul(Self::ONE.0 / Price::ONE.scaled()).map(Self).ok_or(Overflow)
    }

    pub(super) fn times(self, other: Self) -> Result<Self, Overflow> {
        share(self.0, other.0, Self::ONE.0).map(Self)
    }

    /// This many times the amount, to the cent.
    #[inline]
    pub(super) fn of(self, amount: Money) -> Result<Money, Overflow> {
        share(amount.scaled(), self.0, Self::ONE.0).map(Money::from_scaled)
    }

    /// What this price is worth at `multiplier` dollars a point, to the cent.
    pub(super) fn value(self, multiplier: Self) -> Result<Money, Overflow> {
        let to_cents = Self::ONE.0 * (Self::ONE.0 / Money::ONE.scaled());
        share(self.0, multiplier.0, to_cents).map(Money::from_scaled)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Rate::from_scaled(self.0), formatter)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// `amount * part / whole`, rounded half away from zero. `whole` is above zero.
#[inline]
pub(super) fn share(amount: i64, part: i64, whole: i64) -> Result<i64, Overflow> {
    // Dividing 128 bits takes a call, where dividing 64 by a constant takes a multiplication.
    let narrow = amount.checked_mul(part).and_then(|it| it.checked_add(whole / 2 * it.signum()));
    match narrow {
        Some(product) => product.checked_div(whole).ok_or(Overflow),
        None => wide_share(amount, part, whole),
    }
}

#[cold]
fn wide_share(amount: i64, part: i64, whole: i64) -> Result<i64, Overflow> {
    let (product, whole) = (i128::from(amount) * i128::from(part), i128::from(whole));
    let quotient = (product + whole / 2 * product.signum()).checked_div(whole);
    quotient.and_then(|quotient| i64::try_from(quotient).ok()).ok_or(Overflow)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_round_away_from_zero_at_either_width() {
        assert_eq!([share(5, 1, 2), share(-5, 1, 2), share(4, 1, 3)], [Ok(3), Ok(-3), Ok(1)]);
        assert_eq!(share(i64::MAX, 2, 4), Ok(1 << 62));
        assert_eq!(share(-i64::MAX, 2, 4), Ok(-(1 << 62)));
        assert_eq!([share(i64::MAX, 3, 2), share(1, 1, 0)], [Err(Overflow); 2]);
    }
}
