//! Strategy margin against the exchange's published examples and sums worked out by hand.
#![cfg(test)]

use twclear_margin::{
    Charge, Component, Holding, Level, Levels, LotError, LotMargin, MarginTable, Quote, itemise,
};
use twclear_market::{Contract, Lots, Money, Right, Series, Strike, listed_products};

fn flat<T: Copy>(figure: T) -> Levels<T> {
    Levels { clearing: figure, maintenance: figure, initial: figure }
}

fn table() -> MarginTable {
    let amount = |dollars| Charge::Amount(flat(Money::dollars(dollars)));
    let rate = |rate: &str| Charge::Rate(flat(rate.parse().unwrap()));
    let mut table = MarginTable::default();
    for (product, component, charge) in [
        ("TXO", Component::A, amount(81_000)),
        ("TXO", Component::B, amount(41_000)),
        ("FITX", Component::Future, amount(60_000)),
        ("FIMTX", Component::Future, amount(15_000)),
        ("FITE", Component::Future, amount(50_000)),
        ("FITM", Component::Future, amount(3_000)),
        ("FICDF", Component::Future, rate("0.1")),
        ("CDO", Component::A, rate("0.1")),
        ("CDO", Component::B, rate("0.05")),
    ] {
        table.set(product.parse().unwrap(), component, charge);
    }
    table
}

fn series(product: &str, month: &str, strike: Option<(Right, &str)>) -> Series {
    Series {
        contract: Contract { product: product.parse().unwrap(), month: month.parse().unwrap() },
        strike: strike.map(|(right, price)| Strike { right, price: price.parse().unwrap() }),
    }
}

fn per_lot(series: Series, price: &str, underlying: Option<&str>) -> Result<LotMargin, LotError> {
    let products = listed_products();
    let product = products.iter().find(|it| it.code == series.contract.product).unwrap();
    let underlying = underlying.map(|price| price.parse().unwrap());
    let quote = Quote { price: price.parse().unwrap(), underlying };
    table().per_lot(product, series, quote, Level::Clearing)
}

fn sold(product: &str, right: Right, strike: &str, price: &str, underlying: &str) -> Money {
    let series = series(product, "202508", Some((right, strike)));
    let margin = per_lot(series, price, Some(underlying)).unwrap();
    assert_eq!(margin.long, Money::ZERO);
    margin.short
}

/// The required margin and the relief of futures given as product, month and signed lots.
fn account(futures: &[(&str, &str, i32)]) -> (Money, Money) {
    let holding = |&(product, month, lots): &(&str, &str, i32)| {
        let series = series(product, month, None);
        let [long, short] = [lots.max(0), lots.min(0)].map(|lots| Lots::new(lots.unsigned_abs()));
        Holding { series, long, short, per_lot: per_lot(series, "500", None).unwrap() }
    };
    let items = itemise(&futures.iter().map(holding).collect::<Vec<_>>()).unwrap();
    let required = Money::sum(items.iter().map(|item| item.required)).unwrap();
    (required, Money::sum(items.iter().map(|item| item.relief)).unwrap())
}

fn dollars(required: i32, relief: i32) -> (Money, Money) {
    (Money::dollars(required), Money::dollars(relief))
}

#[test]
fn sold_index_options_need_what_the_exchange_publishes() {
    assert_eq!(sold("TXO", Right::Call, "23700", "160", "24000"), Money::dollars(89_000));
    assert_eq!(sold("TXO", Right::Call, "24200", "7", "24000"), Money::dollars(71_350));
    assert_eq!(sold("TXO", Right::Put, "24300", "555", "24000"), Money::dollars(108_750));
    assert_eq!(sold("TXO", Right::Put, "23500", "35", "24000"), Money::dollars(57_750));
}

#[test]
fn far_out_of_the_money_the_b_value_holds() {
    // 50 of premium, and 81,000 - 100,000 is under 41,000.
    assert_eq!(sold("TXO", Right::Put, "22000", "1", "24000"), Money::dollars(41_050));
}

#[test]
fn stock_products_pay_rates_of_their_value() {
    // The underlying is worth 1,000,000, so A is 100,000 and a call's B 50,000.
    assert_eq!(sold("CDO", Right::Call, "510", "5", "500"), Money::dollars(10_000 + 80_000));
    assert_eq!(sold("CDO", Right::Call, "600", "1", "500"), Money::dollars(2_000 + 50_000));
    // A put's B is 5% of the strike's 800,000.
    assert_eq!(sold("CDO", Right::Put, "400", "1", "500"), Money::dollars(2_000 + 40_000));
    assert_eq!(account(&[("FICDF", "202508", 2)]), dollars(200_000, 0));
}

#[test]
fn a_long_and_a_short_future_need_only_the_dearer_leg() {
    assert_eq!(
        account(&[("FITX", "202508", 3), ("FITX", "202509", -2)]),
        dollars(180_000, 120_000)
    );
    // One lot pairs with one lot, whatever their sizes: three small lots stay alone.
    assert_eq!(
        account(&[("FITX", "202508", 1), ("FIMTX", "202508", -4)]),
        dollars(105_000, 15_000)
    );
}

#[test]
fn the_dearest_lots_pair_first() {
    let futures = [
        ("FIMTX", "202508", 1),
        ("FITX", "202508", 1),
        ("FIMTX", "202509", -2),
        ("FITE", "202508", -1),
    ];
    // TX with TE, MTX with MTX, and one MTX alone.
    assert_eq!(account(&futures), dollars(60_000 + 15_000 + 15_000, 50_000 + 15_000));
}

#[test]
fn products_of_different_groups_do_not_pair() {
    assert_eq!(account(&[("FITX", "202508", 1), ("FITM", "202508", -1)]), dollars(63_000, 0));
    assert_eq!(account(&[("FITM", "202508", 1), ("FITM", "202509", -1)]), dollars(3_000, 3_000));
}

#[test]
fn what_is_missing_is_an_error_and_never_zero() {
    let lacking = per_lot(series("FITF", "202508", None), "2000", None).unwrap_err();
    assert_eq!(lacking.to_string(), "the margin table has no margin for FITF");
    let lacking = per_lot(series("TXO", "202508", Some((Right::Call, "24000"))), "1", None);
    assert_eq!(lacking.unwrap_err().to_string(), "there is no price for the underlying of TXO");
}
