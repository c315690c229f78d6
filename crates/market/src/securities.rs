//! Stocks and bonds: their codes and quantities, and the accounts outside that they move between.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize};
use twclear_language::text;

use crate::code::{id, is_plain};
use crate::scaled::divide;
use crate::{Lots, Money, Overflow, Price, Rate};

id! {
    /// A stock's or a bond's code (證券代號, 公債代號).
    SecurityId[8],
    |text| text.len() <= 7 && is_plain(text) && text != "9999999",
    text!(
        "a security's code is up to 7 capital letters or digits, such as 2330",
        "證券代號最多 7 個大寫英文字母或數字，例如 2330"
    )
}

id! {
    /// The code of a securities broker (證券商代號) or of a bank (銀行代號).
    KeeperId[8],
    |text| text.len() <= 7,
    text!(
        "a broker's or bank's code is 1 to 7 ASCII characters without a space",
        "證券商或銀行代號為 1 至 7 個半形字元，不含空白"
    )
}

id! {
    /// An account's number at the depository (集保帳號) or at a bank.
    KeptNumber[24],
    |text| text.len() <= 21 && text.bytes().all(|byte| byte.is_ascii_digit()),
    text!(
        "an account at the depository or a bank is up to 21 digits",
        "集保或銀行帳號最多 21 位數字"
    )
}

id! {
    /// The number that the depository or a bank gives a transfer (匯撥交易序號).
    TransferId[16],
    |text| text.len() <= 13,
    text!(
        "a transfer id is 1 to 13 ASCII characters without a space",
        "撥轉編號為 1 至 13 個半形字元，不含空白"
    )
}

/// An account for securities at a broker or a bank.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct OutsideAccount {
    /// The broker or bank.
    pub keeper: KeeperId,
    /// The account's number there.
    pub number: KeptNumber,
}

/// Whole shares (股數), or whole dollars of face value (面額).
///
/// Its sums stop at the ends of an `i64`. That is far beyond any field, so such a sum is refused
/// where it would be taken or shown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Quantity(i64);

impl Quantity {
    /// None at all.
    pub const ZERO: Self = Self(0);
    /// The shares of one board lot (張).
    pub const BOARD_LOT: Self = Self(1_000);

    /// This many. A negative number takes some back.
    pub const fn new(count: i64) -> Self {
        Self(count)
    }

    /// How many.
    pub const fn count(self) -> i64 {
        self.0
    }

    /// Whether there are none.
    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// By how many these are more than `other`; zero if they are not.
    pub fn above(self, other: Self) -> Self {
        (self - other).max(Self::ZERO)
    }

    /// This many for each of the lots.
    pub fn for_each(self, lots: Lots) -> Self {
        Self(self.0.saturating_mul(lots.into()))
    }

    /// The whole lots of that size that these make.
    pub fn lots_of(self, size: Self) -> Lots {
        let whole = self.0.checked_div(size.0).unwrap_or_default().max(0);
        Lots::new(u32::try_from(whole).unwrap_or(u32::MAX))
    }

    /// Whether these make whole units, of which zero has none.
    pub fn is_multiple_of(self, unit: Self) -> bool {
        self.0.checked_rem(unit.0) == Some(0)
    }

    /// What they are worth at a price for `per` of them, times `share`, rounded once, to a cent.
    pub fn value(self, price: Price, per: u32, share: Rate) -> Result<Money, Overflow> {
        let exact = i128::from(self.0) * i128::from(price.scaled());
        let exact = exact.checked_mul(share.scaled().into()).ok_or(Overflow)?;
        let to_cents = Price::ONE.scaled() / Money::ONE.scaled() * Rate::ONE.scaled();
        divide(exact, i128::from(to_cents) * i128::from(per)).map(Money::from_scaled)
    }
}

impl Add for Quantity {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Quantity {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Quantity {
    type Output = Self;

    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl AddAssign for Quantity {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Quantity {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Quantity {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_rounded_once() {
        let value = |count, price: &str, per, share: &str| {
            let value =
                Quantity::new(count).value(price.parse().unwrap(), per, share.parse().unwrap());
            value.map(|money| money.to_string())
        };
        // Rounded first, 10.005 would be 10.01, and half of that 5.01.
        assert_eq!(value(1, "10.005", 1, "0.5").unwrap(), "5");
        assert_eq!(value(1_000_000, "101.2345", 100, "0.95").unwrap(), "961727.75");
        assert_eq!(value(i64::MAX, "900000000000000", 1, "1"), Err(Overflow));
    }

    #[test]
    fn nothing_is_a_multiple_of_zero() {
        assert!(!Quantity::BOARD_LOT.is_multiple_of(Quantity::ZERO));
        assert_eq!(Quantity::BOARD_LOT.lots_of(Quantity::ZERO), Lots::ZERO);
        assert_eq!(Quantity::new(5_999).lots_of(Quantity::new(2_000)), Lots::new(2));
    }
}
