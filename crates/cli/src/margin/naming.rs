//! How a position names its contract, and which contract that is.

use std::fmt;

use twclear_clearing::Books;
use twclear_margin::portfolio::{InstrumentId, Missing, Parameters, Period};
use twclear_margin::{Level, LotError, Quote};
use twclear_market::{Contract, Day, Kind, Price, Products, Series, Strike};

pub(super) const MONTH_FORMS: &str =
    "a month is written as 201807, a week as 201807W4 or 201807F4, and a last day as 20180718";

/// A contract in the words of a file. The product need not be one of ours.
#[derive(Clone)]
pub(super) struct Named {
    /// In capitals.
    pub(super) code: String,
    pub(super) period: Period,
    pub(super) strike: Option<Strike>,
}

impl Named {
    /// The series, if it is a month or week of one of these products.
    pub(super) fn series(&self, products: &Products) -> Option<Series> {
        let (product, wire) = products.resolve(self.code.parse().ok()?)?;
        let own = match self.period.week() {
            Some(week) => product.weekly_code(week)?,
            None => Some(wire).filter(|_| self.period.is_whole_month())?,
        };
        let contract = Contract { product: own, month: self.period.month()? };
        (wire == product.code || wire == own).then_some(Series { contract, strike: self.strike })
    }

    /// What is wrong with the position, if one of these products shows it.
    pub(super) fn misfit(&self, products: &Products) -> Option<&'static str> {
        let (product, _) = products.resolve(self.code.parse().ok()?)?;
        match (product.kind, self.strike) {
            (Kind::Future, Some(_)) => Some("a future has no right or strike"),
            (Kind::Option, None) => Some("an option needs a right and a strike"),
            _ => None,
        }
    }

    /// The row that the host's margin table lacks for it. The host leaves such a series out of its
    /// quotes and parameters, which then cannot say why.
    pub(super) fn lacking_row(&self, books: &Books) -> Option<LotError> {
        let series = self.series(books.products())?;
        let product = books.products().get(series.contract.product)?;
        let any = Quote { price: Price::ZERO, underlying: Some(Price::ZERO) };
        books.margins().per_lot(product, series, any, Level::Clearing).err()
    }

    /// One of our products may go by any of its codes, and any other by the parameters' own.
    pub(super) fn instrument(
        &self,
        parameters: &Parameters,
        products: &Products,
    ) -> Result<InstrumentId, Missing> {
        if let Some(series) = self.series(products) {
            return parameters.lookup(products, series);
        }
        let lookup = |code: &str| parameters.lookup_code(code, self.period, self.strike);
        let known = self.code.parse().ok().and_then(|code| products.resolve(code));
        let monthly = known.filter(|(product, wire)| product.code == *wire).into_iter();
        let codes = monthly.flat_map(|(product, _)| product.aliases.iter().chain([&product.code]));
        let codes = [&*self.code].into_iter().chain(codes.map(|code| code.as_str()));
        let mut outcomes = codes.map(lookup);
        outcomes.find(|outcome| *outcome != Err(Missing::Product)).unwrap_or(Err(Missing::Product))
    }
}

impl fmt::Display for Named {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.code, self.period)?;
        let Some(Strike { right, price }) = self.strike else { return Ok(()) };
        write!(formatter, " {} {price}", right.letter())
    }
}

/// `201807`, `2018-07`, `201807W4`, `20180718` or `2018/7/18`.
pub(super) fn period(text: &str) -> Option<Period> {
    let period = match text.split(['-', '/']).collect::<Vec<_>>()[..] {
        [_] => Period::new(text),
        [year, month] if year.len() == 4 => Period::new(&format!("{year}{month:0>2}")),
        _ => Period::new(&text.parse::<Day>().ok()?.number().to_string()),
    };
    period.filter(|period| period.month().is_some())
}

/// An account in capitals, with the leading zeros that a spreadsheet drops from its seven digits.
pub(super) fn account(text: &str) -> String {
    let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { format!("{text:0>7}") } else { text.to_ascii_uppercase() }
}
