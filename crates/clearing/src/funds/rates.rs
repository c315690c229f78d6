//! From one currency to another, by whichever reference rates there are.

use twclear_market::Currency::{self, Twd, Usd};
use twclear_market::{Money, Overflow, Rate};

use crate::Books;

/// What one currency is worth in another, as an exact fraction. A rate that is published the other
/// way round, or as two rates, would lose digits if it were made a decimal first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Ratio {
    numerator: i128,
    denominator: i128,
}

impl Ratio {
    const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub(crate) fn of(rate: Rate) -> Self {
        // Rates have six of their eight decimals, and leaving two out keeps products in range.
        let step = if rate.scaled() % 100 == 0 { 100 } else { 1 };
        let [numerator, denominator] = [rate, Rate::ONE].map(|it| (it.scaled() / step).into());
        Self { numerator, denominator }
    }

    pub(crate) fn inverse(self) -> Self {
        Self { numerator: self.denominator, denominator: self.numerator }
    }

    fn then(self, next: Self) -> Self {
        let numerator = self.numerator * next.numerator;
        Self { numerator, denominator: self.denominator * next.denominator }
    }

    /// Rounds half away from zero to a cent.
    pub(crate) fn convert(self, amount: Money) -> Result<Money, Overflow> {
        amount.at_fraction(self.numerator, self.denominator)
    }

    /// The ratio to six decimals, as the messages show a rate.
    pub(crate) fn rate(self) -> Result<Rate, Overflow> {
        let millionths = self.convert(Money::from_scaled(1_000_000))?.scaled();
        millionths.checked_mul(100).map(Rate::from_scaled).ok_or(Overflow)
    }
}

impl Books {
    /// An amount in the currency that it [counts in](Currency::counted_in).
    #[doc(hidden)]
    pub fn as_counted(&self, currency: Currency, amount: Money) -> Result<Money, Overflow> {
        if amount == Money::ZERO {
            return Ok(amount);
        }
        // Nothing is settled or paid in a currency that has no rate.
        self.ratio(currency, currency.counted_in()).ok_or(Overflow)?.convert(amount)
    }

    /// By the pair's own rate, else by its opposite's, else through USD or TWD.
    pub(crate) fn ratio(&self, from: Currency, to: Currency) -> Option<Ratio> {
        let quoted = |from, to| {
            let opposite = || self.rate(to, from).map(|rate| Ratio::of(rate).inverse());
            self.rate(from, to).map(Ratio::of).or_else(opposite)
        };
        let through = |middle| Some(quoted(from, middle)?.then(quoted(middle, to)?));
        let same = (from == to).then_some(Ratio::ONE);
        same.or_else(|| quoted(from, to)).or_else(|| through(Usd)).or_else(|| through(Twd))
    }
}
