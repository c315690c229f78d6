//! Today's prices and yesterday's.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{Contract, Price, ProductCode, Series};

use crate::PriceOf;

/// The prices of one day.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Prices(BTreeMap<PriceOf, Price>);

impl Prices {
    pub(crate) fn get(&self, of: PriceOf) -> Option<Price> {
        self.0.get(&of).copied()
    }

    pub(crate) fn set(&mut self, of: PriceOf, price: Price) {
        self.0.insert(of, price);
    }

    /// Takes out the prices of a code that has passed to another contract.
    pub(crate) fn forget(&mut self, code: ProductCode) {
        self.0.retain(|of, _| of.product() != code);
    }

    pub(crate) fn remove(&mut self, of: PriceOf) {
        self.0.remove(&of);
    }

    /// The priced months of a future, nearest first.
    pub(crate) fn months_of(&self, future: ProductCode) -> impl Iterator<Item = (Series, Price)> {
        self.0.iter().filter_map(move |(of, price)| match of {
            PriceOf::Series(series) if series.contract.product == future => Some((*series, *price)),
            _ => None,
        })
    }

    /// The series that have a price.
    pub(crate) fn series(&self) -> impl Iterator<Item = Series> {
        self.0.keys().filter_map(|of| match of {
            PriceOf::Series(series) => Some(*series),
            _ => None,
        })
    }

    /// The contracts that have a final price.
    pub(crate) fn finals(&self) -> impl Iterator<Item = Contract> {
        self.0.keys().filter_map(|of| match of {
            PriceOf::Final(contract) => Some(*contract),
            _ => None,
        })
    }
}
