//! Many accounts at once, on all cores.

use rayon::prelude::*;
use twclear_market::Overflow;

use super::calculator::Calculator;
use super::parameters::{InstrumentId, Parameters};
use super::requirement::Requirement;

/// The portfolios that one thread takes at a time: some hundreds of microseconds of work.
const BLOCK: usize = 1024;

/// Lists laid end to end, so that a market is not an allocation for each account.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Lists<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }
}

impl<T> Lists<T> {
    fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.ends.push(self.items.len());
    }

    fn get(&self, index: usize) -> &[T] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start..self.ends[index]]
    }
}

/// The positions of many accounts, numbered from 0 in the order of adding.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Portfolios(Lists<(InstrumentId, i64)>);

impl Portfolios {
    /// Adds one account's positions, as [`Calculator::margin`] takes them.
    pub fn push(&mut self, positions: impl IntoIterator<Item = (InstrumentId, i64)>) {
        self.0.push(positions);
    }

    /// The positions of one account.
    ///
    /// # Panics
    ///
    /// If there are not that many accounts.
    pub fn of(&self, index: usize) -> &[(InstrumentId, i64)] {
        self.0.get(index)
    }

    /// How many accounts there are.
    pub fn len(&self) -> usize {
        self.0.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.ends.is_empty()
    }
}

/// What each of some [`Portfolios`] needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Margins {
    blocks: Vec<Lists<Requirement>>,
}

impl Margins {
    /// The requirements of the portfolio with this number, in order of currency.
    ///
    /// # Panics
    ///
    /// If there were not that many portfolios.
    pub fn of(&self, index: usize) -> &[Requirement] {
        self.blocks[index / BLOCK].get(index % BLOCK)
    }
}

impl Parameters {
    /// Margins every portfolio by itself. Up to 1,024 stay on the calling thread.
    pub fn margin_all(&self, portfolios: &Portfolios) -> Result<Margins, Overflow> {
        let block = |number: usize| {
            let indices = number * BLOCK..portfolios.len().min((number + 1) * BLOCK);
            let mut calculator = Calculator::new(self);
            let (items, ends) =
                (Vec::with_capacity(indices.len()), Vec::with_capacity(indices.len()));
            let mut results = Lists { items, ends };
            for index in indices {
                results.push(calculator.margin(portfolios.of(index))?.iter().copied());
            }
            Ok(results)
        };
        let blocks = match portfolios.len().div_ceil(BLOCK) {
            0 | 1 => vec![block(0)?],
            count => (0..count).into_par_iter().map(block).collect::<Result<_, Overflow>>()?,
        };
        Ok(Margins { blocks })
    }
}
