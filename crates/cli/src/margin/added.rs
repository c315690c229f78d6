//! The argument of `--add`.

use std::path::{Path, PathBuf};

use twclear_market::Strike;

use super::naming::{self, MONTH_FORMS, Named};
use crate::position_cells::right_named;

const FORMS: &str = "it is no file, and a trade is written as 'TX 201807 2' or \
                     'TXO 201807 C 10800 -1', with or without an account in front";

#[derive(Clone)]
pub(super) enum Added {
    File(PathBuf),
    Trade { account: Option<String>, named: Named, lots: i64 },
}

/// Commas separate too, so that a row of a file can be pasted.
pub(super) fn parse(text: &str) -> Result<Added, String> {
    if Path::new(text).exists() {
        return Ok(Added::File(text.into()));
    }
    let separates = |mark: char| mark == ',' || mark.is_whitespace();
    let words: Vec<_> = text.split(separates).filter(|word| !word.is_empty()).collect();
    let (account, words) = match &words[..] {
        [account, rest @ ..] if words.len().is_multiple_of(2) => {
            (Some(naming::account(account)), rest)
        }
        words => (None, words),
    };
    let (code, month, strike, lots) = match *words {
        [code, month, lots] => (code, month, None, lots),
        [code, month, right, price, lots] => {
            let right = right_named(&right.to_ascii_uppercase()).ok_or("a right is C or P")?;
            let price = price.parse().map_err(|cause| format!("{cause}"))?;
            (code, month, Some(Strike { right, price }), lots)
        }
        _ => return Err(FORMS.to_owned()),
    };
    let period = naming::period(month).ok_or_else(|| format!("{MONTH_FORMS}; {FORMS}"))?;
    let lots = lots.parse().map_err(|_| "lots are a whole number, negative if sold")?;
    Ok(Added::Trade {
        account,
        named: Named { code: code.to_ascii_uppercase(), period, strike },
        lots,
    })
}
