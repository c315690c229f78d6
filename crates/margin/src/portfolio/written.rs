//! From a position as someone wrote it to the contract that is meant.

use std::fmt;

use twclear_market::notation::{self, Fault, Named};
use twclear_market::{Kind, Products, Series, Strike};

use super::{InstrumentId, Missing, Parameters, Period};

/// A contract in the words of a file or a form. The product need not be a known one.
#[derive(Debug, Clone)]
pub struct Written {
    product: String,
    period: Period,
    strike: Option<Strike>,
}

impl Written {
    /// `product` is any code or name.
    pub fn new(product: &str, period: Period, strike: Option<Strike>) -> Self {
        Self { product: notation::plain(product).into(), period, strike }
    }

    /// The series, if it is one of these products'.
    pub fn series(&self, products: &Products) -> Result<Series, Fault> {
        let named = Named::find(products, &self.product);
        let named = named.ok_or_else(|| Fault::UnknownProduct(self.product.clone()))?;
        match (named.product.kind, self.strike) {
            (Kind::Future, Some(_)) => return Err(Fault::FutureWithStrike(named.product.code)),
            (Kind::Option, None) => return Err(Fault::NoStrike),
            _ => {}
        }
        let term = self.period.as_str().parse()?;
        let contract = named.contract(term).ok_or(Fault::NoContract(named.code, term))?;
        Ok(Series { contract, strike: self.strike })
    }

    /// A known product may go by any of its codes. Any other goes by the parameters' own or, if it
    /// is a future, by the usual other form of that.
    pub fn instrument(
        &self,
        parameters: &Parameters,
        products: &Products,
    ) -> Result<InstrumentId, Missing> {
        let as_written = || self.by_code(parameters, products);
        match self.series(products) {
            // A file that lists days knows the holidays, and so which contract ends on which.
            Ok(series) if self.period.day_number().is_some() => match as_written() {
                Err(Missing::Product | Missing::Period) => parameters.lookup(products, series),
                found => found,
            },
            Ok(series) => parameters.lookup(products, series),
            Err(_) => as_written(),
        }
    }

    fn by_code(
        &self,
        parameters: &Parameters,
        products: &Products,
    ) -> Result<InstrumentId, Missing> {
        let others = match (Named::find(products, &self.product), self.product.parse()) {
            (Some(Named { product, code }), _) if code == product.code => {
                product.aliases.iter().copied().chain([code]).collect()
            }
            (None, Ok(code)) if self.strike.is_none() => notation::likely_codes(products, code),
            _ => Vec::new(),
        };
        let codes = [&*self.product].into_iter().chain(others.iter().map(|code| code.as_str()));
        let mut outcomes = codes.map(|code| parameters.lookup_code(code, self.period, self.strike));
        outcomes.find(|outcome| *outcome != Err(Missing::Product)).unwrap_or(Err(Missing::Product))
    }
}

impl fmt::Display for Written {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.product, self.period)?;
        let Some(Strike { right, price }) = self.strike else { return Ok(()) };
        write!(formatter, " {} {price}", right.letter())
    }
}
