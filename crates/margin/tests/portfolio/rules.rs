//! Each step of the calculation, by published examples and by its formula.

use twclear_margin::portfolio::{Calculator, Parameters};
use twclear_market::{Currency, Money, Overflow};

use crate::writing::*;

const MONTHS: [&str; 4] = ["201807", "201808", "201809", "201812"];

/// Four months of a future with a scan range of 60,000.
fn calendar(rules: &str) -> Parameters {
    read(&file(&futures(1, "TXF", &MONTHS, 60_000), &group("TX", &[(1, "1")], rules)))
}

/// A call and a put of two months at a price of 100, which lose nothing.
fn flat_options(rules: &str) -> String {
    let both = ['C', 'P'].map(|right| option(right, 10_000, 100, &array([0; 16], 0))).concat();
    let products = options(1, "TXO", &(series("201807", &both) + &series("201808", &both)));
    file(&products, &group("TX", &[(1, "0.25")], rules))
}

#[test]
fn cmes_two_corn_against_one_soybean_need_2_700() {
    let products = futures(1, "C", &MONTHS, 1_750) + &futures(2, "S", &MONTHS, 2_500);
    let credit = credits(&spread(1, "W", "0.55", "C 1 A 2, S 1 B 1"));
    let rules = group("C", &[(1, "1")], "") + &group("S", &[(2, "1")], "") + &credit;
    let parameters = read(&file(&products, &rules));
    for hedge in ["C 201807 2, S 201807 -1", "C 201807 -2, S 201807 1"] {
        let it = needs(&parameters, hedge);
        assert_eq!([it.scan, it.inter, it.clearing], [6_000, 3_300, 2_700].map(dollars));
    }
    assert_eq!(needs(&parameters, "C 201807 2, S 201807 1").clearing, dollars(6_000));
}

#[test]
fn jsccs_sold_options_need_37_701_000() {
    // 100 lots, each with a loss of 57,010, a minimum of 2,940 and a value of 6,400 x 50.
    let call = option('C', 10_000, 6_400, &array(linear(57_010), "0.9"));
    let products = options(1, "NK", &series("201807", &call));
    let parameters = read(&file(&products, &group("NK", &[(1, "1")], &minimum(2_940))));
    let it = needs(&parameters, "NK 201807 C 10000 -100");
    assert_eq!(
        [it.scan, it.short_minimum, it.option_value, it.clearing],
        [5_701_000, 294_000, -32_000_000, 37_701_000].map(dollars)
    );
}

#[test]
fn jpxs_two_groups_come_to_800_000() {
    // The credit is 7/9 of all 900,000 of one group, and of 900,000 of the other's 1,000,000.
    let products = futures(1, "A", &MONTHS, 100_000) + &futures(2, "B", &MONTHS, 1_000_000);
    let calendar = spread(1, "F", 100_000, "A 201807 A 1, A 201808 B 1");
    let credit = credits(&spread(1, "W", "0.77777778", "A 1 A 10, B 1 B 1"));
    let rules = group("A", &[(1, "1")], &calendar) + &group("B", &[(2, "1")], "") + &credit;
    let parameters = read(&file(&products, &rules));
    let held = positions(&parameters, "A 201807 12, A 201808 -3, B 201807 -1");
    let explanation = parameters.explain(&held).unwrap();
    let parts = explanation.groups.iter().map(|it| [it.scan, it.intra, it.inter]);
    let expected = [[900_000, 300_000, 700_000], [1_000_000, 0, 700_000]];
    assert_eq!(parts.collect::<Vec<_>>(), expected.map(|row| row.map(dollars)));
    assert_eq!(explanation.requirements[0].risk, dollars(800_000));
}

#[test]
fn spreads_by_period_form_in_order_of_priority() {
    let parameters = calendar(
        &(spread(2, "F", 1_000, "TX 201807 A 1, TX 201808 B 1")
            + &spread(1, "F", 7_000, "TX 201807 A 1, TX 201809 B 1")),
    );
    // September takes two of July's three lots first, which leaves one for August.
    let it = needs(&parameters, "TXF 201807 3, TXF 201808 -4, TXF 201809 -2");
    assert_eq!([it.scan, it.intra], [180_000, 2 * 7_000 + 1_000].map(dollars));
    assert_eq!(needs(&parameters, "TXF 201807 3, TXF 201808 4").intra, Money::ZERO);
}

#[test]
fn a_tier_spreads_within_itself_and_then_against_the_next() {
    let tiers = tiers("intraTiers", &[("201807", "201808", ""), ("201809", "201812", "")]);
    let within = spread(1, "F", 1_000, "TX 1 A 1, TX 1 B 1");
    let parameters = calendar(&(tiers + &within + &spread(2, "F", 5_000, "TX 1 A 1, TX 2 B 1")));
    let it = needs(&parameters, "TXF 201807 5, TXF 201808 -2, TXF 201809 -1, TXF 201812 -9");
    assert_eq!(it.intra, dollars(2 * 1_000 + 3 * 5_000));
}

#[test]
fn a_butterfly_takes_its_ratios_and_may_be_a_fraction() {
    let parameters = calendar(&spread(1, "F", 900, "TX 201807 A 1, TX 201808 B 2, TX 201809 A 1"));
    let it = needs(&parameters, "TXF 201807 -2, TXF 201808 3, TXF 201809 -4");
    assert_eq!(it.intra, dollars(1_350));
    assert_eq!(needs(&parameters, "TXF 201807 -2, TXF 201808 3").intra, Money::ZERO);
}

#[test]
fn a_link_scales_deltas_and_leaves_the_arrays() {
    let products = futures(1, "TXF", &MONTHS, 60_000) + &futures(2, "MXF", &MONTHS, 15_000);
    let calendar = spread(1, "F", 18_000, "TX 201807 A 1, TX 201808 B 1");
    let parameters = read(&file(&products, &group("TX", &[(1, "1"), (2, "0.25")], &calendar)));
    assert_eq!(needs(&parameters, "TXF 201807 1, MXF 201807 -4").clearing, Money::ZERO);
    let it = needs(&parameters, "TXF 201807 1, MXF 201808 -2");
    assert_eq!([it.scan, it.intra], [30_000, 9_000].map(dollars));
}

#[test]
fn a_credit_is_on_price_risk_without_time_and_volatility() {
    // The worst is 9,000 and its pair 7,000. Time costs (300 - 100) / 2, so price risk is 7,900.
    let mut losses = [0; 16];
    [losses[0], losses[1], losses[12], losses[13]] = [-100, 300, 7_000, 9_000];
    let call = series("201807", &option('C', 10_000, 0, &array(losses, "0.5")));
    let products = options(1, "A", &call) + &futures(2, "B", &MONTHS, 30_000);
    let credit = credits(&spread(1, "W", "0.5", "A 1 A 1, B 1 B 1"));
    let rules = group("A", &[(1, "1")], "") + &group("B", &[(2, "1")], "") + &credit;
    let parameters = read(&file(&products, &rules));
    // Four calls are 2 deltas with 31,600 of price risk, of which one delta is hedged.
    let it = needs(&parameters, "A 201807 C 10000 4, B 201807 -1");
    assert_eq!([it.scan, it.inter], [66_000, 7_900 + 15_000].map(dollars));
}

#[test]
fn the_minimum_counts_net_short_lots_by_tier_and_method() {
    let sold = "TXO 201807 C 10000 -5, TXO 201807 C 10000 2, TXO 201807 P 10000 -1, \
                TXO 201808 P 10000 -2, TXO 201808 C 10000 7";
    let tiers = tiers("somTiers", &[("201807", "201807", &rate(10)), ("201808", "", &rate(100))]);
    for (method, expected) in [("GROSS", 4 * 10 + 2 * 100), ("MAX", 3 * 10 + 2 * 100)] {
        let it = needs(&read(&flat_options(&format!("<somMeth>{method}</somMeth>{tiers}"))), sold);
        assert_eq!([it.scan, it.short_minimum, it.risk], [0, expected, expected].map(dollars));
    }
}

#[test]
fn option_value_comes_off_before_the_levels_only_when_it_is_positive() {
    let call = series("201807", &option('C', 10_000, 400, &array([0; 16], 0)));
    let products = futures(1, "TXF", &MONTHS, 60_000) + &options(2, "TXO", &call);
    let text = file(&products, &(group("F", &[(1, "1")], "") + &group("O", &[(2, "1")], "")));
    let levels = |text: &str, lots: i32| {
        let it = needs(&read(text), &format!("TXF 201807 1, TXO 201807 C 10000 {lots}"));
        [it.clearing, it.maintenance, it.initial]
    };
    assert_eq!(levels(&text, -1), [80_000, 82_100, 101_000].map(dollars));
    assert_eq!(levels(&text, 1), [40_000, 41_400, 54_000].map(dollars));
    assert_eq!(levels(&text, 4), [Money::ZERO; 3]);
    // Capped, the value covers only its own group's risk; futures-style, there is none.
    let alone = [60_000, 62_100, 81_000].map(dollars);
    assert_eq!(levels(&text.replace("<cc>O</cc>", "<cc>O</cc><capAnov>1</capAnov>"), 1), alone);
    assert_eq!(levels(&text.replace("PREM", "FUT"), -1), alone);
}

#[test]
fn options_on_a_future_count_in_its_period() {
    let on_september = "<undC><exch>X</exch><pfId>1</pfId><cId>3</cId></undC>";
    let call = option('C', 10_000, 1, &array([0; 16], "0.5"));
    let calls = options(2, "O", &series("201807", &format!("{on_september}{call}")));
    let calendar = spread(1, "F", 1_000, "TX 201807 A 1, TX 201809 B 1");
    let text = file(
        &(futures(1, "TXF", &MONTHS, 60_000) + &calls),
        &group("TX", &[(2, "1"), (1, "1")], &calendar),
    );
    let intra = |text: &str| needs(&read(text), "O 201807 C 10000 2, TXF 201807 -1").intra;
    let on_futures = text.replace("oopPf", "oofPf");
    assert_eq!([intra(&text), intra(&on_futures)], [0, 1_000].map(dollars));
    assert_eq!(intra(&written(&read(&on_futures))), dollars(1_000));
}

#[test]
fn currencies_are_kept_apart() {
    let products = futures(1, "GDF", &MONTHS, 900) + &futures(2, "TXF", &MONTHS, 60_000);
    let rules = group("GD", &[(1, "1")], "").replace("TWD", "USD") + &group("TX", &[(2, "1")], "");
    let parameters = read(&file(&products, &rules));
    let mut calculator = Calculator::new(&parameters);
    let both = calculator.margin(&positions(&parameters, "GDF 201807 -2, TXF 201807 1")).unwrap();
    assert_eq!(
        both.iter().map(|it| (it.currency, it.clearing)).collect::<Vec<_>>(),
        [(Currency::Twd, dollars(60_000)), (Currency::Usd, dollars(1_800))]
    );
    assert_eq!(calculator.margin(&[]), Ok(&[][..]));
}

#[test]
fn what_does_not_fit_is_an_error_and_spoils_no_later_account() {
    let parameters = calendar("");
    let (id, mut calculator) =
        (id(&parameters, "TXF 201807").unwrap(), Calculator::new(&parameters));
    for lots in [&[i64::MAX][..], &[i64::MIN], &[i64::MAX, 1], &[1 << 41]] {
        let positions: Vec<_> = lots.iter().map(|&lots| (id, lots)).collect();
        assert_eq!(calculator.margin(&positions), Err(Overflow), "{lots:?}");
    }
    assert_eq!(calculator.margin(&[(id, 1)]).unwrap()[0].clearing, dollars(60_000));
}
