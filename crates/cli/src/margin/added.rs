//! The argument of `--add`.

use std::path::{Path, PathBuf};

use twclear_language::{Text, text, tr};
use twclear_margin::portfolio::{Period, Written};
use twclear_market::notation;

use super::naming;

const FORMS: Text = text!(
    "it is no file, and a trade is written as 'TX 201807 2' or \
     'TXO 201807 C 10800 -1', with or without an account in front",
    "這不是檔案；交易請寫成 'TX 201807 2' 或 'TXO 201807 C 10800 -1'，前面可加上帳號"
);

#[derive(Clone)]
pub(super) enum Added {
    File(PathBuf),
    Trade { account: Option<String>, named: Written, lots: i64 },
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
    let (product, month, strike, lots) = match *words {
        [product, month, lots] => (product, month, Ok(None), lots),
        [product, month, right, price, lots] => {
            let strike = notation::price(price).and_then(|it| notation::strike(None, right, it));
            (product, month, strike, lots)
        }
        _ => return Err(FORMS.to_string()),
    };
    let strike = strike.map_err(|fault| fault.to_string())?;
    let period =
        Period::written(month).map_err(|fault| tr!("{fault}; {FORMS}", "{fault}；{FORMS}"))?;
    let lots = lots.parse().map_err(|_| {
        tr!("lots are a whole number, negative if sold", "口數須為整數，賣出為負數")
    })?;
    Ok(Added::Trade { account, named: Written::new(product, period, strike), lots })
}
