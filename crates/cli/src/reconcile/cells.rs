//! The cells of a position file.

use std::fmt::Display;
use std::str::FromStr;

use twclear_market::{
    Contract, Kind, Month, Price, Product, ProductClash, ProductCode, Products, Series, Strike,
    Week, listed_products,
};
use twclear_tables::read::{Cell, Problem, Problems};

use crate::position_cells::{self, Strikes};

/// Knows the built-in products. Any other is taken as it is written, since only the exchange can
/// say whether there is such a thing.
pub(super) struct SeriesReader(Products);

impl SeriesReader {
    pub(super) fn new() -> Result<Self, ProductClash> {
        let mut products = Products::default();
        listed_products().into_iter().try_for_each(|it| products.insert(it))?;
        Ok(Self(products))
    }

    pub(super) fn read(
        &self,
        [product, month, right, strike]: [Cell<'_>; 4],
        strikes: Strikes,
        problems: &mut Problems,
    ) -> Option<Series> {
        let (code, when) =
            (problems.keep(self.code(product)), problems.keep(month_and_week(month)));
        let (code, (month_read, week)) = (code?, when?);
        let terms = self.0.get(code);
        let code = match week {
            None => code,
            Some(week) => {
                let weekly = terms.and_then(|it| {
                    it.weekly_code(week).filter(|weekly| [it.code, *weekly].contains(&code))
                });
                let unknown = || {
                    month.problem(format_args!(
                        "no contract of {code} is known for that week; give the weekly's own code"
                    ))
                };
                problems.keep(weekly.ok_or_else(unknown))?
            }
        };
        let contract = Contract { product: code, month: month_read };

        let has_strike = position_cells::has_strike(strike);
        let is_filled = !right.is_blank() || has_strike;
        if !terms.map_or(is_filled, |it| it.kind == Kind::Option) {
            if is_filled {
                let filled = if has_strike { strike } else { right };
                problems.push(
                    filled.problem(format_args!("a future, as {code} is, has no right or strike")),
                );
            }
            return Some(Series { contract, strike: None });
        }
        let right = problems.keep(position_cells::right(right));
        let price = problems.keep(strike_price(strike, terms, strikes));
        Some(Series { contract, strike: Some(Strike { right: right?, price: price? }) })
    }

    fn code(&self, cell: Cell<'_>) -> Result<ProductCode, Problem> {
        if let Some(code) = position_cells::product_named(cell, &self.0) {
            return Ok(code);
        }
        let code = cell.code()?.parse().map_err(|cause| cell.problem(cause))?;
        Ok(self.0.resolve(code).map_or(code, |(_, on_the_wire)| on_the_wire))
    }
}

/// The code of a firm or an account, with the zeros that a spreadsheet drops.
pub(super) fn seven<T: FromStr<Err: Display>>(cell: Cell<'_>) -> Result<T, Problem> {
    cell.digits(7).or_else(|_| cell.code())?.parse().map_err(|cause| cell.problem(cause))
}

fn month_and_week(cell: Cell<'_>) -> Result<(Month, Option<Week>), Problem> {
    let code = cell.code()?;
    let text = match code.split_once(['-', '/']) {
        Some((year, month)) if year.len() == 4 => format!("{year}{month:0>2}"),
        _ => code.into_owned(),
    };
    let (month, week) = text.split_at_checked(6).unwrap_or_default();
    let week = Some(week).filter(|it| !it.is_empty()).map(str::parse).transpose();
    let read = month.parse().ok().zip(week.ok());
    read.ok_or_else(|| cell.problem("a month is written as 201807, and a week as 201807W4"))
}

fn strike_price(
    cell: Cell<'_>,
    terms: Option<&Product>,
    strikes: Strikes,
) -> Result<Price, Problem> {
    let written = Price::from_scaled(cell.decimal(Price::DECIMALS)?);
    let Some(product) = terms else {
        return if written.scaled() > 0 {
            Ok(written)
        } else {
            Err(cell.problem("a strike is above zero"))
        };
    };
    let price = match (strikes, position_cells::strike_of_digits(cell, product)) {
        (Strikes::Digits, Some(price)) => price,
        (Strikes::Prices, Some(price)) if price != written && cell.as_str().starts_with('0') => {
            return Err(cell.problem(format_args!(
                "this may be {written} or, as a message writes it, {price}; write the price"
            )));
        }
        _ => written,
    };
    let unfit = || cell.problem(format_args!("{} can have no such strike", product.code));
    product.strike_digits(price).map(|_| price).ok_or_else(unfit)
}
