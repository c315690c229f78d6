//! From our series to a file's codes and periods.

use twclear_margin::portfolio::{Missing, Parameters};
use twclear_market::{Contract, Series};

use crate::writing::*;

/// Futures by their code and periods, all in one group.
fn listing(families: &[(&str, &[&str])]) -> Parameters {
    let products = (1..).zip(families).map(|(id, (code, periods))| futures(id, code, periods, 3));
    let links: Vec<_> = (1..).zip(families).map(|(id, _)| (id, "1")).collect();
    read(&file(&products.collect::<String>(), &group("G", &links, "")))
}

/// The contract of a wire code in July 2018, whose Wednesdays are the 4th, 11th, 18th and 25th.
fn july(parameters: &Parameters, wire: &str) -> Result<String, Missing> {
    let contract = Contract { product: wire.parse().unwrap(), month: "201807".parse().unwrap() };
    let id = parameters.lookup(&products(), Series { contract, strike: None })?;
    Ok(parameters.instrument(id).to_string())
}

#[test]
fn a_product_is_found_under_any_of_its_codes() {
    for code in ["TX", "TXF", "FITX", "txf"] {
        let parameters = listing(&[(code, &["201808", "20180700"])]);
        assert_eq!(july(&parameters, "FITX"), Ok(format!("{code} 201807")));
        assert_eq!(july(&parameters, "FITE"), Err(Missing::Product));
    }
    assert_eq!(july(&listing(&[("TXF", &["201808"])]), "FITX"), Err(Missing::Period));
}

#[test]
fn a_weekly_is_found_by_its_code_its_week_or_its_day() {
    let forms = [
        ("MX4", "201807"),
        ("MX4", "20180725"),
        ("MXF", "201807W4"),
        ("MXF", "20180725"),
        ("MXF", "20180726"),
    ];
    for (code, period) in forms {
        let parameters = listing(&[(code, &[period]), ("MXF", &["20180718"])]);
        assert_eq!(july(&parameters, "FIMTX4"), Ok(format!("{code} {period}")));
        assert_eq!(july(&parameters, "FIMTX").as_deref(), Ok("MXF 20180718"));
        assert_eq!(july(&parameters, "FIMTX2"), Err(Missing::Period));
        // A weekly never stands in for a monthly that has gone.
        assert!(july(&listing(&[(code, &[period])]), "FIMTX").is_err(), "{code} {period}");
    }
    assert_eq!(july(&listing(&[("MXF", &["201807"])]), "FIMTX4"), Err(Missing::Period));
}

#[test]
fn two_candidates_are_named_and_neither_is_taken() {
    let both = |one: &str, other: &str| Err(Missing::Ambiguous(one.to_owned(), other.to_owned()));
    let codes = listing(&[("TX", &["201807"]), ("TXF", &["201807"])]);
    assert_eq!(july(&codes, "FITX"), both("TX 201807", "TXF 201807"));
    let days = listing(&[("GDF", &["20180710", "20180727"])]);
    assert_eq!(july(&days, "FIGD"), both("GDF 20180710", "GDF 20180727"));
    assert!(matches!(id(&days, "GDF 201807"), Err(Missing::Ambiguous(..))));
    let twice = listing(&[("TXF", &["201807", "201807"])]);
    assert_eq!(july(&twice, "FITX"), both("TXF 201807", "a second one"));
}

#[test]
fn an_option_needs_its_own_right_and_strike() {
    let call = series("201807", &option('C', "57.50", 1, &array([0; 16], 0)));
    let parameters = read(&file(&options(1, "CDO", &call), &group("CD", &[(1, "1")], "")));
    assert!(id(&parameters, "CDO 201807 C 57.5").is_ok());
    assert_eq!(id(&parameters, "CDO 201807 P 57.5"), Err(Missing::Strike));
    assert_eq!(id(&parameters, "CDO 201807 C 575"), Err(Missing::Strike));
    assert_eq!(id(&parameters, "CDO 201807"), Err(Missing::Product));
}
