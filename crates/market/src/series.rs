//! What is traded: a product's month and, for an option, its right and strike.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Month, Price, ProductCode};

/// An option's right (買賣權別).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Right {
    /// The right to buy (買權).
    Call,
    /// The right to sell (賣權).
    Put,
}

impl Right {
    /// `C` or `P`.
    pub const fn letter(self) -> char {
        match self {
            Self::Call => 'C',
            Self::Put => 'P',
        }
    }
}

/// What sets one option apart from the others of its month.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Strike {
    /// Call or put.
    pub right: Right,
    /// The exercise price (履約價格).
    pub price: Price,
}

impl Strike {
    /// The points by which the option is in the money (價內); zero if it is not.
    pub fn in_the_money(self, underlying: Price) -> Price {
        match self.right {
            Right::Call => underlying.above(self.price),
            Right::Put => self.price.above(underlying),
        }
    }

    /// The points by which the option is out of the money (價外); zero if it is not.
    pub fn out_of_the_money(self, underlying: Price) -> Price {
        match self.right {
            Right::Call => self.price.above(underlying),
            Right::Put => underlying.above(self.price),
        }
    }
}

/// One month of one product: all the series that expire together, at one final price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Contract {
    /// The code on the wire. A weekly has one of its own, such as `TX4`.
    pub product: ProductCode,
    /// The delivery month.
    pub month: Month,
}

/// A future of one month, or an option of one month, right and strike (序列).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Series {
    /// The product and month.
    pub contract: Contract,
    /// The right and strike of an option; `None` for a future.
    pub strike: Option<Strike>,
}

impl fmt::Display for Contract {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.product, self.month)
    }
}

impl fmt::Display for Series {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.contract.fmt(formatter)?;
        let Some(Strike { right, price }) = self.strike else { return Ok(()) };
        write!(formatter, " {} {price}", right.letter())
    }
}
