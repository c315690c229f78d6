//! Strategy margin against the exchange's published examples and sums that follow from its rules.
#![cfg(test)]

use twclear_margin::{
    Charge, Component, Holding, Leg, Level, Levels, LotError, LotMargin, MarginTable, Quote,
    itemise,
};
use twclear_market::{Contract, Lots, Money, Right, Series, Side, Strike, listed_products};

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

/// TX at 60,000, 62,100 and 81,000, and every other row in the same proportions.
fn table_of_three_levels() -> MarginTable {
    let amount = |clearing: i32| {
        let [clearing, maintenance, initial] =
            [1_000, 1_035, 1_350].map(|part| Money::dollars(clearing / 1_000 * part));
        Charge::Amount(Levels { clearing, maintenance, initial })
    };
    let rate = |rates: [&str; 3]| {
        let [clearing, maintenance, initial] = rates.map(|rate| rate.parse().unwrap());
        Charge::Rate(Levels { clearing, maintenance, initial })
    };
    let mut table = MarginTable::default();
    for (product, component, charge) in [
        ("FITX", Component::Future, amount(60_000)),
        ("FIMTX", Component::Future, amount(15_000)),
        ("TXO", Component::A, amount(20_000)),
        ("TXO", Component::B, amount(10_000)),
        ("TXO", Component::C, amount(2_000)),
        ("FICDF", Component::Future, rate(["0.1", "0.1035", "0.135"])),
        ("CDO", Component::A, rate(["0.1", "0.1035", "0.135"])),
        ("CDO", Component::B, rate(["0.05", "0.05175", "0.0675"])),
        ("CDO", Component::C, rate(["0.01", "0.01035", "0.0135"])),
    ] {
        table.set(product.parse().unwrap(), component, charge);
    }
    table
}

/// What one leg needs alone, or two as a combination, at the three levels. A leg is like
/// `-1 TXO 202508 C 10000 @ 150`. The index is at 10,000 and the stock at 500.
fn at_each_level(legs: &[&str], pays_c: bool) -> [i64; 3] {
    let (table, products) = (table_of_three_levels(), listed_products());
    [Level::Clearing, Level::Maintenance, Level::Initial].map(|level| {
        let leg = |text: &&str| {
            let words: Vec<_> = text.split(' ').collect();
            let right =
                [("C", Right::Call), ("P", Right::Put)].into_iter().find(|it| it.0 == words[3]);
            let series = series(words[1], words[2], right.map(|(_, right)| (right, words[4])));
            let product = products.iter().find(|it| it.code == series.contract.product).unwrap();
            let underlying = if words[1].contains("CD") { "500" } else { "10000" }.parse().ok();
            let quote = Quote { price: words[words.len() - 1].parse().unwrap(), underlying };
            let lots: i32 = words[0].parse().unwrap();
            let side = if lots > 0 { Side::Buy } else { Side::Sell };
            let per_lot = table.per_lot(product, series, quote, level).unwrap();
            Leg { product, series, side, lots: Lots::new(lots.unsigned_abs()), quote, per_lot }
        };
        let margin = match legs.iter().map(leg).collect::<Vec<_>>()[..] {
            [one, other] => {
                let margin = table.combined([one, other], pays_c, level);
                assert_eq!(table.combined([other, one], pays_c, level), margin, "either order");
                margin.unwrap()
            }
            [Leg { side: Side::Buy, per_lot, .. }] => per_lot.long,
            [Leg { per_lot, .. }] => per_lot.short,
            _ => panic!("one or two legs"),
        };
        margin.whole_dollars()
    })
}

#[test]
fn lots_alone_at_the_three_levels() {
    let cases = [
        ("1 FITX 202508 @ 10000", [60_000, 62_100, 81_000]),
        ("-1 FICDF 202508 @ 500", [100_000, 103_500, 135_000]),
        ("1 TXO 202508 C 10000 @ 150", [0; 3]),
        // 5,000 of premium, and A less the 5,000 out of the money.
        ("-1 TXO 202508 C 10100 @ 100", [20_000, 20_700, 27_000]),
        ("-1 TXO 202508 P 9000 @ 2", [10_100, 10_450, 13_600]),
        // 10,000 of premium, and a% of 1,000,000 less 20,000.
        ("-1 CDO 202508 C 510 @ 5", [90_000, 93_500, 125_000]),
        // 2,000 of premium, and b% of the underlying's 1,000,000 or of the strike's 800,000.
        ("-1 CDO 202508 C 600 @ 1", [52_000, 53_750, 69_500]),
        ("-1 CDO 202508 P 400 @ 1", [42_000, 43_400, 56_000]),
    ];
    for (leg, expected) in cases {
        assert_eq!(at_each_level(&[leg], true), expected, "{leg}");
    }
}

#[test]
fn combinations_at_the_three_levels() {
    let cases = [
        // Bought straddle and debit spreads.
        (["1 TXO 202508 C 10000 @ 150", "1 TXO 202508 P 10000 @ 140"], [0; 3]),
        (["1 TXO 202508 C 10000 @ 150", "-1 TXO 202508 C 10100 @ 100"], [0; 3]),
        (["1 TXO 202508 P 10000 @ 140", "-1 TXO 202508 P 9900 @ 90"], [0; 3]),
        // Credit spreads: the gap of the strikes.
        (["-2 TXO 202508 C 10000 @ 150", "2 TXO 202508 C 10100 @ 100"], [10_000; 3]),
        (["-1 CDO 202508 P 500 @ 9", "1 CDO 202508 P 490 @ 5"], [20_000; 3]),
        // Time spreads: a tenth of TX's clearing margin, twice the gap, a tenth of the stock.
        (["-1 TXO 202508 C 10000 @ 150", "1 TXO 202509 C 10000 @ 200"], [6_000; 3]),
        (["-1 TXO 202508 C 10000 @ 150", "1 TXO 202509 C 10000 @ 250"], [10_000; 3]),
        (["-1 CDO 202508 C 500 @ 10", "1 CDO 202509 C 500 @ 15"], [100_000; 3]),
        // Sold straddles: the call's 7,500 + A, the put's 7,000, and C.
        (["-1 TXO 202508 C 10000 @ 150", "-1 TXO 202508 P 10000 @ 140"], [36_500, 37_270, 44_200]),
        (["-1 CDO 202508 C 500 @ 10", "-1 CDO 202508 P 500 @ 9"], [148_000, 151_850, 186_500]),
        // A strangle whose legs each need 2,500 + A adds the larger premium, 7,500.
        (["-1 TXO 202508 C 10100 @ 150", "-1 TXO 202508 P 10000 @ 50"], [32_000, 32_770, 39_700]),
        // Conversion and reversal: the sold leg's.
        (["-1 TXO 202508 C 10000 @ 150", "1 TXO 202508 P 10000 @ 140"], [27_500, 28_200, 34_500]),
        (["1 TXO 202508 C 10000 @ 150", "-1 TXO 202508 P 10000 @ 140"], [27_000, 27_700, 34_000]),
        // A future with sold options: its own, and their premium.
        (["1 FITX 202508 @ 10000", "-4 TXO 202508 C 10100 @ 100"], [80_000, 82_100, 101_000]),
        (["-1 FICDF 202508 @ 500", "-1 CDO 202508 P 490 @ 5"], [110_000, 113_500, 145_000]),
    ];
    for (legs, expected) in cases {
        assert_eq!(at_each_level(&legs, true), expected, "{legs:?}");
    }
    let straddle = ["-1 TXO 202508 C 10000 @ 150", "-1 TXO 202508 P 10000 @ 140"];
    assert_eq!(at_each_level(&straddle, false), [34_500, 35_200, 41_500]);
}
