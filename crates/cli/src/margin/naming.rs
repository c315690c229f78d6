//! How a position names its account, and why its contract is not found.

use twclear_clearing::Books;
use twclear_margin::portfolio::Written;
use twclear_margin::{Level, LotError, Quote};
use twclear_market::Price;

/// The row that the host's margin table lacks for it. The host leaves such a series out of its
/// quotes and parameters, which then cannot say why.
pub(super) fn lacking_row(written: &Written, books: &Books) -> Option<LotError> {
    let series = written.series(books.products()).ok()?;
    let product = books.products().get(series.contract.product)?;
    let any = Quote { price: Price::ZERO, underlying: Some(Price::ZERO) };
    books.margins().per_lot(product, series, any, Level::Clearing).err()
}

/// An account in capitals, with the leading zeros that a spreadsheet drops from its seven digits.
pub(super) fn account(text: &str) -> String {
    let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
    if is_number { format!("{text:0>7}") } else { text.to_ascii_uppercase() }
}
