//! The exchange's table of margins.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_language::text;
use twclear_market::{Adjusted, Money, Overflow, Product, ProductCode, Rate, Shares};

/// One of the three levels that margin is published at.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    /// What a member pays the clearing house (結算保證金).
    Clearing,
    /// What a trader must keep with the firm (維持保證金).
    Maintenance,
    /// What a trader must bring to open a position (原始保證金).
    Initial,
}

/// One figure at the three levels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Levels<T> {
    /// 結算保證金.
    pub clearing: T,
    /// 維持保證金.
    pub maintenance: T,
    /// 原始保證金.
    pub initial: T,
}

impl<T: Copy> Levels<T> {
    /// The figure at that level.
    pub fn at(&self, level: Level) -> T {
        match level {
            Level::Clearing => self.clearing,
            Level::Maintenance => self.maintenance,
            Level::Initial => self.initial,
        }
    }
}

/// Which of a product's figures a row of the table gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Component {
    /// The margin of one lot of a future.
    Future,
    /// An option's risk margin (A 值).
    A,
    /// The least that an option's risk margin can be (B 值).
    B,
    /// The surcharge on a sold straddle or strangle (C 值).
    C,
}

impl fmt::Display for Component {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self {
            Self::Future => text!("margin", "保證金"),
            Self::A => text!("A value", "風險保證金 A 值"),
            Self::B => text!("B value", "風險保證金 B 值"),
            Self::C => text!("C value", "風險保證金 C 值"),
        };
        formatter.pad(name.as_str())
    }
}

/// A row of the table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Charge {
    /// So much a lot.
    Amount(Levels<Money>),
    /// A fraction of the lot's value, as for stock products.
    Rate(Levels<Rate>),
}

impl Charge {
    /// The charge for one lot. `value` is asked only by a rate.
    pub(crate) fn on<E: From<Overflow>>(
        &self,
        level: Level,
        value: impl FnOnce() -> Result<Money, E>,
    ) -> Result<Money, E> {
        match self {
            Self::Amount(amounts) => Ok(amounts.at(level)),
            Self::Rate(rates) => Ok(value()?.at_rate(rates.at(level))?),
        }
    }
}

/// The margins of all products. A weekly takes the rows of its monthly product.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MarginTable {
    rows: BTreeMap<(ProductCode, Component), Charge>,
}

impl MarginTable {
    /// Adds or replaces a row.
    pub fn set(&mut self, product: ProductCode, component: Component, charge: Charge) {
        self.rows.insert((product, component), charge);
    }

    /// A row, if the table has it.
    pub fn get(&self, product: ProductCode, component: Component) -> Option<Charge> {
        self.rows.get(&(product, component)).copied()
    }

    /// The row that a product is margined by. An adjusted contract without one of its own takes
    /// its standard contract's, with an amount in proportion to its shares.
    pub fn of(&self, product: &Product, component: Component) -> Option<Charge> {
        let standard = |it: Adjusted| match self.get(it.standard, component)? {
            Charge::Amount(Levels { clearing, maintenance, initial }) => {
                let [own, usual] = [it.shares, Shares::whole(it.standard_shares)];
                let scale = |amount: Money| {
                    amount.at_fraction(own.scaled().into(), usual.scaled().into())?.rounded_up()
                };
                let [clearing, maintenance, initial] =
                    [clearing, maintenance, initial].map(|amount| scale(amount).ok());
                Some(Charge::Amount(Levels {
                    clearing: clearing?,
                    maintenance: maintenance?,
                    initial: initial?,
                }))
            }
            rate => Some(rate),
        };
        self.get(product.code, component).or_else(|| standard(product.adjusted?))
    }

    /// Takes out the rows of a code that has passed to another contract.
    #[doc(hidden)]
    pub fn forget(&mut self, product: ProductCode) {
        self.rows.retain(|(code, _), _| *code != product);
    }
}
