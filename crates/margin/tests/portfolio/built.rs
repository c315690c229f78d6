//! Parameters built from the margin table and prices, and moved by a shock.

use twclear_margin::portfolio::{BuildError, Calculator, Missing, Parameters, Quoted};
use twclear_margin::{Charge, Component, Levels, MarginTable, Quote};
use twclear_market::{Contract, Currency, Money, Series};

use crate::writing::*;

/// `FITX 60000`, `TXO 16000` for an A value, or `FICDF 0.1` for a rate.
fn table(rows: &[&str]) -> MarginTable {
    fn flat<T: Copy>(figure: T) -> Levels<T> {
        Levels { clearing: figure, maintenance: figure, initial: figure }
    }
    let mut table = MarginTable::default();
    for (code, figure) in rows.iter().map(|row| row.split_once(' ').unwrap()) {
        let component = if code.starts_with("FI") { Component::Future } else { Component::A };
        let charge = match figure.starts_with("0.") {
            true => Charge::Rate(flat(figure.parse().unwrap())),
            false => Charge::Amount(flat(figure.parse().unwrap())),
        };
        table.set(code.parse().unwrap(), component, charge);
    }
    table
}

/// `FITX 201807 10800` or `TXO 201807 C 10800 95`, with 30 days left and no underlying.
fn quoted(text: &str) -> Quoted {
    let words: Vec<_> = text.split(' ').collect();
    let contract =
        Contract { product: words[0].parse().unwrap(), month: words[1].parse().unwrap() };
    let series = Series { contract, strike: strike(&words[2..words.len() - 1]) };
    let quote = Quote { price: words[words.len() - 1].parse().unwrap(), underlying: None };
    Quoted::new(series, quote, Some(30))
}

fn try_build(rows: &[&str], quotes: &[Quoted]) -> Result<Parameters, BuildError> {
    Parameters::build("2018-07-16".parse().unwrap(), &products(), &table(rows), quotes)
}

fn build(rows: &[&str], quotes: &[&str]) -> Parameters {
    try_build(rows, &quotes.iter().copied().map(quoted).collect::<Vec<_>>()).unwrap()
}

fn index_market(future: &str, call: &str) -> Parameters {
    let (future, call) = (format!("FITX 201808 {future}"), format!("TXO 201808 C 10000 {call}"));
    let others = [
        "FITX 201807 9000",
        "FIMTX 201807 9000",
        "FIMTX4 201807 9000",
        "FITM 201807 9000",
        "FITE 201807 450",
    ];
    build(&["FITX 61000", "FIMTX 99", "FITE 50000"], &[&others[..], &[&future, &call]].concat())
}

fn losses(parameters: &Parameters, position: &str) -> [i64; 16] {
    let explanation = parameters.explain(&positions(parameters, position)).unwrap();
    explanation.groups[0].losses.map(Money::scaled)
}

#[test]
fn small_and_weekly_futures_scale_into_tx() {
    let parameters = index_market("10000", "200");
    let clearing = |held| needs(&parameters, held).clearing;
    assert_eq!(clearing("TXF 201807 -1"), dollars(61_000));
    assert_eq!(clearing("MXF 201807 1"), dollars(15_250));
    assert_eq!(clearing("TXF 201807 1, MXF 201807 -3, TMF 201807 -5"), Money::ZERO);
    assert_eq!(clearing("TXF 201807 1, TXF 201808 -1"), dollars(18_300));
    assert_eq!(clearing("TXF 201807 1, MXF 201807W4 -4"), dollars(18_300));
}

#[test]
fn tx_against_te_is_credited_by_half() {
    let it = needs(&index_market("10000", "200"), "TXF 201807 1, EXF 201807 -2");
    assert_eq!([it.scan, it.inter], [161_000, 30_500 + 33_000].map(dollars));
}

#[test]
fn an_options_array_is_black_76_at_its_implied_volatility() {
    // From Python's `statistics.NormalDist`, with the volatility found by bisection.
    let expected = [
        -308_678, 308_737, -585_088, 21_674, -63_609, 536_740, -892_009, -321_191, 150_021,
        707_308, -1_227_953, -712_618, 332_875, 826_694, -1_157_679, 311_851,
    ];
    let parameters = index_market("10000", "200");
    assert_eq!(losses(&parameters, "TXO 201808 C 10000 1"), expected);
    let it = needs(&parameters, "TXO 201808 C 10000 -2");
    assert_eq!([it.short_minimum, it.option_value], [10, -20_000].map(dollars));
    // At the money the delta is 1/2 + price / (2 x forward) = 0.51, so 0.255 TX against July.
    assert_eq!(
        needs(&parameters, "TXO 201808 C 10000 -2, TXF 201807 1").intra.to_string(),
        "4666.5"
    );
}

#[test]
fn the_forward_is_the_own_future_then_the_underlying_then_the_nearest_future() {
    let expected = losses(&index_market("10000", "200"), "TXO 201808 C 10000 1");
    for (future, underlying) in [
        ("FITX 201808 10000", Some("9000")),
        ("FITX 201807 9000", Some("10000")),
        ("FITX 201807 10000", None),
    ] {
        let mut call = quoted("TXO 201808 C 10000 200");
        call.quote.underlying = underlying.map(|price| price.parse().unwrap());
        // With no day given, it is the 30 to the third Wednesday of August.
        call.days_left = None;
        let quotes = [call, quoted(future), quoted("FITX 201812 7000")];
        let parameters = try_build(&["FITX 61000"], &quotes).unwrap();
        assert_eq!(losses(&parameters, "TXO 201808 C 10000 1"), expected, "{future}");
    }
}

#[test]
fn an_option_below_its_intrinsic_value_on_its_last_day_moves_like_the_future() {
    let mut quotes =
        ["FITX 201807 10000", "TXO 201807 C 8000 1990", "TXO 201807 P 8000 0"].map(quoted);
    quotes.iter_mut().for_each(|quoted| quoted.days_left = Some(0));
    let parameters = try_build(&["FITX 60000"], &quotes).unwrap();
    assert_eq!(losses(&parameters, "TXO 201807 C 8000 1"), linear(1_500_000));
    let sold = needs(&parameters, "TXO 201807 P 8000 -3");
    assert_eq!([sold.scan, sold.clearing], [0, 15].map(dollars));
}

#[test]
fn rates_and_currencies_follow_the_product() {
    let quotes = [
        "FICDF 201807 200",
        "FICDF 201808 210",
        "CDO 201807 C 100 100",
        "FIGD 201808 1250",
        "FIRH 201807 6.7",
    ];
    let parameters = build(&["FICDF 0.1", "FIGD 450", "FIRH 9000"], &quotes);
    // 40,000 against 42,000, and half of the nearest month's range for the spread.
    let it = needs(&parameters, "CDF 201807 1, CDF 201808 -1");
    assert_eq!([it.scan, it.intra], [2_000, 20_000].map(dollars));
    assert_eq!(needs(&parameters, "CDO 201807 C 100 -1").scan, dollars(40_000));
    let both = positions(&parameters, "RHF 201807 1, GDF 201808 -2");
    let both = Calculator::new(&parameters).margin(&both).unwrap().to_vec();
    assert_eq!(
        both.iter().map(|it| (it.currency, it.clearing)).collect::<Vec<_>>(),
        [(Currency::Usd, dollars(900)), (Currency::Cny, dollars(9_000))]
    );
}

#[test]
fn another_row_stands_in_for_the_futures_and_none_is_refused() {
    let quotes = ["FITX 201807 10000", "FITF 201807 1200", "TGO 201808 C 4600 50"];
    for (row, expected) in [("FIMTX 15000", 60_000), ("TXO 16000", 64_000)] {
        let parameters = build(&[row, "FITG 13000"], &quotes);
        assert_eq!(needs(&parameters, "TXF 201807 1").clearing, dollars(expected));
        let refused = |cause: &str| Err(Missing::Refused(cause.to_owned()));
        let lookup = |index: usize| parameters.lookup(&products(), quoted(quotes[index]).series);
        assert_eq!(lookup(1), refused("the margin table has no margin for FITF"));
        assert_eq!(lookup(2), refused("there is no price for the underlying of TGO"));
    }
    let [twice, stray] = ["FITX 201807 1", "FITX 201807 C 1 1"].map(quoted);
    assert_eq!(try_build(&[], &[twice, twice]), Err(BuildError::Repeated(twice.series)));
    assert_eq!(try_build(&[], &[stray]), Err(BuildError::NoProduct(stray.series)));
}

#[test]
fn built_parameters_read_back_from_their_file() {
    let parameters = index_market("10000", "200");
    assert_eq!(read(&written(&parameters)), parameters);
}

#[test]
fn a_shock_gives_what_building_at_the_new_prices_would() {
    let parameters = index_market("10000", "200");
    assert_eq!(parameters.shocked("0".parse().unwrap()), Ok(parameters.clone()));
    let shocked = parameters.shocked("-0.05".parse().unwrap()).unwrap();
    let price = |name| shocked.instrument(id(&shocked, name).unwrap()).price.to_string();
    // The call's price is from the same Python model as its array.
    assert_eq!([price("TXF 201808"), price("TXO 201808 C 10000")], ["9500", "38.9514"]);
    let rebuilt = losses(&index_market("9500", "38.9514"), "TXO 201808 C 10000 1");
    let found = losses(&shocked, "TXO 201808 C 10000 1");
    assert!(found.iter().zip(rebuilt).all(|(one, other)| (one - other).abs() <= 1), "{found:?}");
}

#[test]
fn a_shock_refuses_options_that_it_cannot_price() {
    let call = series("201807", &option('C', 100, 7, &array([7; 16], "0.5")));
    let parameters = read(&file(&options(1, "O", &call), &group("G", &[(1, "1")], "")));
    let error = id(&parameters.shocked("0.01".parse().unwrap()).unwrap(), "O 201807 C 100");
    assert!(error.unwrap_err().to_string().contains("needs its underlying's price"));
}
