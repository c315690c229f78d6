//! Lots, and the side that they are on.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Overflow;

/// A number of contracts (口數). Long and short lots are counted apart, so it is never negative.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Lots(u32);

impl Lots {
    /// None at all.
    pub const ZERO: Self = Self(0);
    /// The most that an account's `9(5)` fields can show.
    pub const ACCOUNT_MAX: Self = Self(99_999);

    /// This many lots.
    pub const fn new(count: u32) -> Self {
        Self(count)
    }

    /// How many.
    pub const fn count(self) -> u32 {
        self.0
    }

    /// Whether there are none.
    pub const fn is_zero(self) -> bool {
        self.0 == 0
    }

    /// The sum of the two.
    pub fn plus(self, other: Self) -> Result<Self, Overflow> {
        self.0.checked_add(other.0).map(Self).ok_or(Overflow)
    }

    /// What is left after taking `other`; `None` if there are not that many.
    pub fn minus(self, other: Self) -> Option<Self> {
        self.0.checked_sub(other.0).map(Self)
    }

    /// By how many these are more than `other`; zero if they are not.
    pub const fn above(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }

    /// These lots `ratio` times.
    pub fn times(self, ratio: u32) -> Result<Self, Overflow> {
        self.0.checked_mul(ratio).map(Self).ok_or(Overflow)
    }
}

impl From<Lots> for i64 {
    fn from(lots: Lots) -> Self {
        lots.0.into()
    }
}

impl fmt::Display for Lots {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The side of a trade or position (買賣別).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Side {
    /// Bought, or long (買進).
    Buy,
    /// Sold, or short (賣出).
    Sell,
}

impl Side {
    /// The other side.
    pub const fn opposite(self) -> Self {
        match self {
            Self::Buy => Self::Sell,
            Self::Sell => Self::Buy,
        }
    }

    /// The lots as a signed number: long is positive.
    pub fn signed(self, lots: Lots) -> i64 {
        match self {
            Self::Buy => i64::from(lots),
            Self::Sell => -i64::from(lots),
        }
    }
}
