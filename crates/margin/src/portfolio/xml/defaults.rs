//! Settings that say no more than their absence would.

use super::number;
use crate::portfolio::decimal::Decimal;

/// The values at which a setting asks for the calculation that we do. At any other it is refused.
const DEFAULTS: [(&str, &[&str]); 12] = [
    ("spreadType", &["NORMAL"]),
    // Whether the value of long options counts, and how much of it, as a share or a percentage.
    ("custUseLov", &["1"]),
    ("useLovPct", &["1", "100"]),
    ("isContractScale", &["1"]),
    ("isNetMargin", &["1"]),
    ("finalizeMeth", &["NORMAL"]),
    ("oopDeltaMeth", &["PERIOD"]),
    ("cmbMeth", &["NONE"]),
    // The bounds of a tier by count, of which the first is 1.
    ("tbn", &["0"]),
    ("tne", &["0"]),
    ("btn", &["0"]),
    ("brk", &["0"]),
];

pub(super) fn is_default(name: &str, value: &str) -> bool {
    let values = DEFAULTS.iter().find(|(known, _)| *known == name).map(|(_, values)| *values);
    is_among(value, &["DEFAULT"]) || is_among(value, values.unwrap_or_default())
}

/// In any letter case, and however a number or a flag is written.
pub(super) fn is_among(value: &str, values: &[&str]) -> bool {
    let number = |text: &str| match text {
        "true" => Some(Decimal::ONE.0),
        "false" => Some(0),
        _ => number::scaled(text, Decimal::DECIMALS),
    };
    let own = number(value);
    values.iter().any(|it| it.eq_ignore_ascii_case(value) || (own.is_some() && own == number(it)))
}
