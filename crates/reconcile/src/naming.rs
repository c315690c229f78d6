//! Between the firm's names for a series and the exchange's.
//!
//! No transaction lists the products. For one that is not known, the code on the wire and the
//! decimals of the strikes are found among the series that the exchange says the firm holds.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Display;
use std::str::FromStr;

use twclear_language::tr;
use twclear_market::notation::likely_codes;
use twclear_market::{Contract, Price, Product, ProductCode, Products, Right, Series, Strike};
use twclear_messages::{codes, pieces};

use crate::Error;
use crate::error::strict;

/// A value as the field that carries it. Ids and codes are made to fit those fields.
pub(crate) fn wire<Field: FromStr + Default>(value: impl Display) -> Field {
    value.to_string().parse().unwrap_or_default()
}

pub(crate) struct Naming {
    known: Products,
    /// The code on the wire, by the firm's code.
    wire_codes: BTreeMap<ProductCode, ProductCode>,
    inferred_decimals: BTreeMap<ProductCode, u32>,
}

impl Naming {
    pub(crate) fn new(
        known: Products,
        own: &HashSet<Series>,
        held: &BTreeSet<pieces::Series>,
    ) -> Self {
        let mut digits_held = BTreeMap::<&str, BTreeSet<i64>>::new();
        for series in held {
            let digits = series.strike.as_str().parse::<i64>();
            digits_held.entry(series.product.as_str()).or_default().extend(digits);
        }

        let mut wire_codes = BTreeMap::new();
        let mut strikes = BTreeMap::<ProductCode, Vec<Price>>::new();
        for series in own.iter().filter(|it| known.get(it.contract.product).is_none()) {
            let code = series.contract.product;
            if let Some(strike) = series.strike {
                strikes.entry(code).or_default().push(strike.price);
                continue;
            }
            let is_held = |it: &ProductCode| digits_held.contains_key(it.as_str());
            let found = [code].into_iter().chain(likely_codes(&known, code)).find(is_held);
            wire_codes.extend(found.map(|found| (code, found)));
        }
        let infer = |(code, prices): (ProductCode, Vec<Price>)| {
            Some((code, likeliest_decimals(&prices, digits_held.get(code.as_str())?)))
        };
        let inferred_decimals = strikes.into_iter().filter_map(infer).collect();
        Self { known, wire_codes, inferred_decimals }
    }

    /// The terms of a known product.
    pub(crate) fn product(&self, series: Series) -> Option<&Product> {
        self.known.get(series.contract.product)
    }

    pub(crate) fn inferred_decimals(&self) -> Vec<(ProductCode, u32)> {
        self.inferred_decimals.iter().map(|(code, decimals)| (*code, *decimals)).collect()
    }

    /// One of the firm's series, under the exchange's code.
    pub(crate) fn renamed(&self, mut series: Series) -> Series {
        let code = &mut series.contract.product;
        *code = self.wire_codes.get(code).copied().unwrap_or(*code);
        series
    }

    pub(crate) fn read(&self, series: pieces::Series) -> Result<Series, Error> {
        let product = strict(series.product.as_str())?;
        let contract = Contract { product, month: strict(series.month.as_str())? };
        let right = match series.right {
            codes::Right::BLANK => return Ok(Series { contract, strike: None }),
            codes::Right::CALL => Right::Call,
            codes::Right::PUT => Right::Put,
            other => {
                return Err(Error::Unreadable(tr!(
                    "{other:?} is no right",
                    "{other:?} 不是買賣權別"
                )));
            }
        };
        let price = Price::from_scaled(strict::<i64>(series.strike.as_str())? * self.step(product));
        Ok(Series { contract, strike: Some(Strike { right, price }) })
    }

    /// A series that [`read`](Self::read) gave, as it was.
    pub(crate) fn write(&self, Series { contract, strike }: Series) -> pieces::Series {
        let digits = |it: Strike| it.price.scaled() / self.step(contract.product);
        pieces::Series {
            product: wire(contract.product),
            right: strike.map(|it| wire(it.right.letter())).unwrap_or_default(),
            month: wire(contract.month),
            strike: strike.map(|it| wire(format!("{:05}", digits(it)))).unwrap_or_default(),
        }
    }

    fn step(&self, product: ProductCode) -> i64 {
        let known = self.known.get(product).map(|it| it.strike_decimals.into());
        step_of(known.or(self.inferred_decimals.get(&product).copied()).unwrap_or(0))
    }
}

/// The scaled price that the last digit of a strike stands for.
fn step_of(decimals: u32) -> i64 {
    10_i64.pow(Price::DECIMALS.saturating_sub(decimals))
}

/// The fewest decimals under which the most of the firm's strikes are ones that the exchange has.
fn likeliest_decimals(prices: &[Price], digits_held: &BTreeSet<i64>) -> u32 {
    let matches = |step: i64| {
        let scaled = prices.iter().map(|it| it.scaled());
        scaled.filter(|it| it % step == 0 && digits_held.contains(&(it / step))).count()
    };
    (0..=Price::DECIMALS).min_by_key(|it| Reverse(matches(step_of(*it)))).unwrap_or(0)
}
