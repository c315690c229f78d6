//! The cells of a position file.

use std::fmt::Display;
use std::str::FromStr;

use twclear_host::strike_in;
use twclear_language::{text, tr};
use twclear_market::notation::{Fault, Named, Term};
use twclear_market::{Contract, Price, Product, ProductCode, Products, Series, Strike};
use twclear_tables::read::{Cell, Problem, Problems};

use crate::position_cells::{self, Strikes};

/// A product that is not known is taken as it is written, since only the exchange can say whether
/// there is such a thing.
pub(super) fn series(
    products: &Products,
    [product, month, right, strike]: [Cell<'_>; 4],
    strikes: Strikes,
    problems: &mut Problems,
) -> Option<Series> {
    let (code, term) = (problems.keep(product.code()), problems.keep(parse::<Term>(month)));
    let (code, term) = (code?, term?);
    let (named, unknown) =
        (Named::find(products, &code), || Fault::UnknownProduct(code.to_string()));
    let contract = problems.keep(match (named, term) {
        (Some(named), _) => {
            named.contract(term).ok_or_else(|| month.problem(Fault::NoContract(named.code, term)))
        }
        (None, Term::Month(month)) => match code.parse::<ProductCode>() {
            Ok(product) => Ok(Contract { product, month }),
            Err(_) => Err(product.problem(unknown())),
        },
        (None, _) => Err(month.problem(unknown())),
    });
    let terms = named.map(|named| named.product);
    let read = problems.keep(strike_in(terms, [right, strike]))?;
    let read = problems.keep(read.map(|it| checked(it, strike, terms, strikes)).transpose())?;
    Some(Series { contract: contract?, strike: read })
}

/// The code of a firm or an account, with the zeros that a spreadsheet drops.
pub(super) fn seven<T: FromStr<Err: Display>>(cell: Cell<'_>) -> Result<T, Problem> {
    cell.digits(7).or_else(|_| cell.code())?.parse().map_err(|cause| cell.problem(cause))
}

fn parse<T: FromStr<Err: Display>>(cell: Cell<'_>) -> Result<T, Problem> {
    cell.code()?.parse().map_err(|cause| cell.problem(cause))
}

/// A strike that the exchange cannot have would be shown as a break, and not as the slip that it is.
fn checked(
    written: Strike,
    cell: Cell<'_>,
    terms: Option<&Product>,
    strikes: Strikes,
) -> Result<Strike, Problem> {
    let Some(product) = terms else {
        let is_above_zero = written.price > Price::ZERO;
        return is_above_zero
            .then_some(written)
            .ok_or_else(|| cell.problem(text!("a strike is above zero", "履約價格必須大於零")));
    };
    let strike = strikes.priced(written, cell, Ok(product))?;
    if let Some(price) = position_cells::strike_of_digits(cell, product)
        && price != strike.price
        && cell.as_str().starts_with('0')
    {
        return Err(cell.problem(tr!(
            "this may be {} or, as a message writes it, {price}; write the price",
            "可能是 {}，也可能是訊息格式的 {price}；請填寫價格",
            written.price
        )));
    }
    let unfit = || cell.problem(Fault::NoSuchStrike(product.code));
    product.strike_digits(strike.price).map(|_| strike).ok_or_else(unfit)
}
