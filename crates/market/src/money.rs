//! Money, prices and rates: scaled integers whose arithmetic is checked.

use twclear_language::text;

use crate::scaled::{divide, scaled};
use crate::{Lots, Overflow};

scaled! {
    /// An amount of one currency, in cents.
    Money, 2, text!("an amount is a number with at most 2 decimals", "金額須為數字，最多 2 位小數")
}

scaled! {
    /// A price or strike, in the points that its product is quoted in.
    Price, 4, text!("a price is a number with at most 4 decimals", "價格須為數字，最多 4 位小數")
}

scaled! {
    /// A fraction of an amount (a margin or tax rate), or an exchange rate.
    Rate, 8, text!("a rate is a number with at most 8 decimals", "比率須為數字，最多 8 位小數")
}

impl Money {
    /// The most that a `9(12)V99` field holds.
    pub const WIRE_MAX: Self = Self(99_999_999_999_999);

    /// A whole number of dollars.
    pub fn dollars(dollars: i32) -> Self {
        Self(i64::from(dollars) * Self::ONE.0)
    }

    /// The amount in dollars, rounded half away from zero.
    pub fn whole_dollars(self) -> i64 {
        // A hundredth of an `i64` always fits one.
        divide(self.0.into(), Self::ONE.0.into()).unwrap_or_default()
    }

    /// The amount rounded half away from zero to a dollar.
    pub fn rounded(self) -> Result<Self, Overflow> {
        Self::ONE.times(self.whole_dollars())
    }

    /// The least whole number of dollars that is not below the amount.
    pub fn rounded_up(self) -> Result<Self, Overflow> {
        let whole = self.0.div_euclid(Self::ONE.0);
        Self::ONE.times(whole + i64::from(self.0.rem_euclid(Self::ONE.0) > 0))
    }

    /// The sum of the two.
    pub fn plus(self, other: Self) -> Result<Self, Overflow> {
        self.0.checked_add(other.0).map(Self).ok_or(Overflow)
    }

    /// This amount less `other`.
    pub fn minus(self, other: Self) -> Result<Self, Overflow> {
        self.0.checked_sub(other.0).map(Self).ok_or(Overflow)
    }

    /// This amount `count` times; a negative count turns the sign.
    pub fn times(self, count: i64) -> Result<Self, Overflow> {
        self.0.checked_mul(count).map(Self).ok_or(Overflow)
    }

    /// This amount for each of the lots.
    pub fn for_each(self, lots: Lots) -> Result<Self, Overflow> {
        self.times(lots.into())
    }

    /// This amount times the rate, rounded half away from zero to a cent.
    pub fn at_rate(self, rate: Rate) -> Result<Self, Overflow> {
        divide(i128::from(self.0) * i128::from(rate.0), Rate::ONE.0.into()).map(Self)
    }

    /// This amount divided by the rate, rounded half away from zero to a cent.
    pub fn over_rate(self, rate: Rate) -> Result<Self, Overflow> {
        divide(i128::from(self.0) * i128::from(Rate::ONE.0), rate.0.into()).map(Self)
    }

    /// This amount times `numerator / denominator`, rounded half away from zero to a cent.
    pub fn at_fraction(self, numerator: i128, denominator: i128) -> Result<Self, Overflow> {
        divide(numerator.checked_mul(self.0.into()).ok_or(Overflow)?, denominator).map(Self)
    }

    /// By how much this amount is above `other`; zero if it is not.
    pub fn above(self, other: Self) -> Result<Self, Overflow> {
        Ok(self.minus(other)?.max(Self::ZERO))
    }

    /// Adds `other` to this amount, which stays as it was on overflow.
    pub fn add(&mut self, other: Self) -> Result<(), Overflow> {
        *self = self.plus(other)?;
        Ok(())
    }

    /// The sum of all the amounts.
    pub fn sum(amounts: impl IntoIterator<Item = Self>) -> Result<Self, Overflow> {
        amounts.into_iter().try_fold(Self::ZERO, Self::plus)
    }
}

impl Price {
    /// The value of this many points at `multiplier` dollars a point, rounded half away from zero
    /// to a cent.
    pub fn value(self, multiplier: u32) -> Result<Money, Overflow> {
        let points_to_cents = Self::ONE.0 / Money::ONE.0;
        divide(i128::from(self.0) * i128::from(multiplier), points_to_cents.into()).map(Money)
    }

    /// This price after it has moved by a fraction of itself, rounded half away from zero.
    pub fn moved_by(self, fraction: Rate) -> Result<Self, Overflow> {
        let change = divide(i128::from(self.0) * i128::from(fraction.0), Rate::ONE.0.into())?;
        self.0.checked_add(change).map(Self).ok_or(Overflow)
    }

    /// By how many points this price is above `other`; zero if it is not.
    pub fn above(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0).max(0))
    }

    /// The average of prices weighted by their lots, rounded half away from zero to as many
    /// decimals as the finest of them has. `None` without lots.
    pub fn weighted_average(trades: &[(Self, Lots)]) -> Option<Self> {
        let divides_all = |step: &i64| trades.iter().all(|(price, _)| price.0 % step == 0);
        let step = (0..=Self::DECIMALS).rev().map(|places| 10_i64.pow(places)).find(divides_all)?;
        let weight = |lots: &Lots| i128::from(lots.count());
        let total = trades.iter().map(|(price, lots)| i128::from(price.0 / step) * weight(lots));
        let lots = trades.iter().map(|(_, lots)| weight(lots)).sum();
        divide(total.sum(), lots).ok()?.checked_mul(step).map(Self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn money(text: &str) -> Money {
        text.parse().unwrap()
    }

    #[test]
    fn halves_round_away_from_zero() {
        let half: Rate = "0.5".parse().unwrap();
        assert_eq!(money("0.05").at_rate(half), Ok(money("0.03")));
        assert_eq!(money("-0.05").at_rate(half), Ok(money("-0.03")));
        assert_eq!(money("0.01").at_rate("0.49".parse().unwrap()), Ok(Money::ZERO));
        assert_eq!(money("100").over_rate("3".parse().unwrap()), Ok(money("33.33")));
        assert_eq!(money("-1").at_fraction(1, 8), Ok(money("-0.13")));
        assert_eq!(money("-2.5").rounded(), Ok(money("-3")));
        assert_eq!([money("2.01"), money("3")].map(Money::rounded_up), [Ok(money("3")); 2]);
        assert_eq!("0.0005".parse::<Price>().unwrap().value(10), Ok(money("0.01")));
    }

    #[test]
    fn overflow_is_an_error() {
        let most = Money::from_scaled(i64::MAX);
        assert_eq!(most.plus(Money::ONE), Err(Overflow));
        assert_eq!(most.times(2), Err(Overflow));
        assert_eq!(Money::ONE.over_rate(Rate::ZERO), Err(Overflow));
        assert_eq!(Price::from_scaled(i64::MAX).value(u32::MAX), Err(Overflow));
    }

    #[test]
    fn text_survives_and_is_never_rounded() {
        for text in ["0", "10", "-0.05", "1234.5", "-100"] {
            assert_eq!(money(text).to_string(), text);
        }
        for text in ["", "-", ".", "1.234", "1.-5", "1e3", "99999999999999999999"] {
            assert!(text.parse::<Money>().is_err(), "{text}");
        }
    }

    #[test]
    fn an_average_keeps_the_decimals_of_its_prices() {
        let trade = |price: &str, lots| (price.parse().unwrap(), Lots::new(lots));
        let average = |trades: &[_]| Price::weighted_average(trades).map(|at| at.to_string());
        assert_eq!(average(&[trade("100", 1), trade("103", 3)]).unwrap(), "102");
        assert_eq!(average(&[trade("1.1", 1), trade("1.2", 1)]).unwrap(), "1.2");
        assert_eq!(average(&[]), None);
    }
}
