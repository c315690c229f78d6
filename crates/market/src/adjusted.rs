//! What a lot of an adjusted contract (調整型契約) stands for, and so what any lot is worth.

use serde::{Deserialize, Serialize};
use twclear_language::text;

use crate::scaled::{divide, scaled};
use crate::{Class, Kind, Money, Overflow, Price, Product, ProductCode, Rate, Right, Strike, Term};

/// The shares in a board lot (一張).
const BOARD_LOT: i64 = 1_000;

scaled! {
    /// A number of shares, which a stock dividend may leave with a fraction.
    Shares, 4, text!("a number of shares has at most 4 decimals", "股數最多 4 位小數")
}

impl Shares {
    /// That many whole shares.
    pub fn whole(count: u32) -> Self {
        Self(i64::from(count) * Self::ONE.0)
    }

    /// The nearest whole number, if it is one that a multiplier can be.
    pub fn rounded(self) -> Option<u32> {
        u32::try_from(divide(self.0.into(), Self::ONE.0.into()).ok()?).ok()
    }

    /// These shares with `new` more for each, or fewer if that is negative.
    pub fn grown_by(self, new: Rate) -> Result<Self, Overflow> {
        let factor = i128::from(Rate::ONE.scaled()) + i128::from(new.scaled());
        divide(i128::from(self.0) * factor, Rate::ONE.scaled().into()).map(Self)
    }

    /// What they are worth at that price, rounded down to a dollar (元以下捨去).
    pub fn at(self, price: Price) -> Result<Money, Overflow> {
        floor(self.exactly_at(price), Price::ONE.scaled())
    }

    /// What they bring at so many dollars a share, rounded down to a dollar.
    pub fn paid(self, each: Rate) -> Result<Money, Overflow> {
        floor(i128::from(self.0) * i128::from(each.scaled()), Rate::ONE.scaled())
    }

    /// The price at which they are worth that much, and at least the smallest price.
    pub fn price_for(self, value: Money) -> Result<Price, Overflow> {
        Ok(Price::from_scaled(divide(exactly(value), self.0.into())?.max(1)))
    }

    /// Those that a delivery hands over. Odd lots (零股) are settled in cash.
    pub fn in_board_lots(self) -> i64 {
        self.0 / Self::ONE.0 / BOARD_LOT * BOARD_LOT
    }

    fn exactly_at(self, price: Price) -> i128 {
        i128::from(self.0) * i128::from(price.scaled())
    }
}

/// The whole dollars in a product of [`Shares`] and a number whose one is `one`.
fn floor(product: i128, one: i64) -> Result<Money, Overflow> {
    let dollars = product.div_euclid(i128::from(Shares::ONE.0) * i128::from(one));
    Money::ONE.times(i64::try_from(dollars).map_err(|_| Overflow)?)
}

/// An amount in the units of [`Shares::exactly_at`].
fn exactly(amount: Money) -> i128 {
    i128::from(amount.scaled())
        * i128::from(Shares::ONE.0 * Price::ONE.scaled() / Money::ONE.scaled())
}

/// The deliverable (約定標的物) of a stock contract after a dividend, reduction or rights issue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjusted {
    /// The standard contract that it came from, whose margin rows it takes.
    pub standard: ProductCode,
    /// The shares in a lot of that contract.
    pub standard_shares: u32,
    /// The shares in one lot.
    pub shares: Shares,
    /// The dividends that have joined an option's lot. A future's are paid on the ex-date.
    pub cash: Money,
    /// The value of a lot's rights to new shares (現金增資), which counts only at expiry.
    pub rights: Money,
}

impl Product {
    /// What one lot stands for: for a standard contract, just its shares.
    pub fn deliverable(&self) -> Adjusted {
        self.adjusted.unwrap_or(Adjusted {
            standard: self.code,
            standard_shares: self.multiplier,
            shares: Shares::whole(self.multiplier),
            cash: Money::ZERO,
            rights: Money::ZERO,
        })
    }

    /// The codes under which to look for what an adjusted contract inherits, its own first.
    #[doc(hidden)]
    pub fn own_and_standard(&self) -> [ProductCode; 2] {
        [self.code, self.deliverable().standard]
    }

    /// An adjusted contract under that public code, which still delivers what this product does.
    #[doc(hidden)]
    pub fn recoded(&self, public: ProductCode) -> Self {
        let mut new = self.clone();
        new.code = Self::usual_wire_code(public, self.kind, Class::Stock);
        new.aliases = Vec::from_iter((public != new.code).then_some(public));
        (new.names, new.weeklies, new.offset) = Default::default();
        new.revisions.retain(|revision| !matches!(revision.term, Term::Multiplier(_)));
        new.adjust_to(self.deliverable());
        new
    }

    /// Makes it an adjusted contract. An option keeps the multiplier of its strikes and premiums.
    pub fn adjust_to(&mut self, deliverable: Adjusted) {
        self.adjusted = Some(deliverable);
        if self.kind == Kind::Future {
            self.multiplier = deliverable.shares.rounded().unwrap_or_default();
        }
    }

    /// What one lot is worth at this price, to the cent; an adjusted future, to the dollar below.
    ///
    /// Every gain is a difference of two such values times lots, so rounding happens here alone,
    /// alike for buyer and seller, and their gains cancel exactly.
    pub fn lot_value(&self, price: Price) -> Result<Money, Overflow> {
        match self.adjusted {
            Some(adjusted) if self.kind == Kind::Future => adjusted.shares.at(price),
            _ => price.value(self.multiplier),
        }
    }

    /// What one lot of the underlying is worth at its final price, with any cash and rights.
    pub fn final_value(&self, price: Price) -> Result<Money, Overflow> {
        let Some(Adjusted { shares, cash, rights, .. }) = self.adjusted else {
            return price.value(self.multiplier);
        };
        Money::sum([shares.at(price)?, cash, rights])
    }

    /// What exercising one lot brings at that final price: nothing unless it is in the money.
    pub fn exercise_value(&self, strike: Strike, price: Price) -> Result<Money, Overflow> {
        let Some(Adjusted { shares, cash, rights, .. }) = self.adjusted else {
            return strike.in_the_money(price).value(self.multiplier);
        };
        let delivered = shares.exactly_at(price) + exactly(cash) + exactly(rights);
        let paid = Shares::whole(self.multiplier).exactly_at(strike.price);
        let gain = if strike.right == Right::Call { delivered - paid } else { paid - delivered };
        floor(gain.max(0), Price::ONE.scaled())
    }

    /// The underlying's price on the scale of an option's strikes. It differs from the price of a
    /// share only once the option is adjusted.
    pub fn on_strike_scale(&self, underlying: Price) -> Result<Price, Overflow> {
        let Some(Adjusted { shares, cash, .. }) = self.adjusted else { return Ok(underlying) };
        let delivered = shares.exactly_at(underlying) + exactly(cash);
        divide(delivered, Shares::whole(self.multiplier).0.into()).map(Price::from_scaled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn adjusted(kind: Kind, shares: &str, cash: i32, rights: i32) -> Product {
        let mut product = Product::new("ZZA".parse().unwrap(), kind, Class::Stock, 2_000);
        product.adjust_to(Adjusted {
            shares: shares.parse().unwrap(),
            cash: Money::dollars(cash),
            rights: Money::dollars(rights),
            ..product.deliverable()
        });
        product
    }

    #[test]
    fn rights_count_only_in_the_final_settlement() {
        // The exchange's notice for MK1 of 2024.
        let (future, price) = (adjusted(Kind::Future, "2000", 0, 950), "126.59".parse().unwrap());
        assert_eq!(future.lot_value(price), Ok(Money::dollars(253_180)));
        assert_eq!(future.final_value(price), Ok(Money::dollars(253_180 + 950)));
    }

    #[test]
    fn an_adjusted_option_pays_the_whole_dollars_of_its_deliverable_over_its_strike() {
        let option = adjusted(Kind::Option, "2040.5", 4_000, 100);
        let pays = |right, strike: &str| {
            let strike = Strike { right, price: strike.parse().unwrap() };
            option.exercise_value(strike, "50.5".parse().unwrap()).unwrap().to_string()
        };
        // 50.5 × 2,040.5 + 4,100 is 107,145.25.
        assert_eq!([pays(Right::Call, "52"), pays(Right::Put, "52")], ["3145", "0"]);
        assert_eq!([pays(Right::Call, "55"), pays(Right::Put, "55")], ["0", "2854"]);
        assert_eq!(option.lot_value(Price::ONE), Ok(Money::dollars(2_000)));
        assert_eq!(option.on_strike_scale("40".parse().unwrap()), Ok("42.81".parse().unwrap()));
    }
}
