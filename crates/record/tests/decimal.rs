//! Exact decimals, against arithmetic in 128 bits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use twclear_record::{Decimal, ParseDecimalError};

#[test]
fn text_is_read_exactly() {
    let cases =
        [("15.25", 1525, 2), ("-0.05", -5, 2), (".65", 65, 2), ("+7.", 7, 0), ("1.0", 10, 1)];
    for (text, units, scale) in cases {
        let number: Decimal = text.parse().unwrap();
        assert_eq!((number.units(), number.scale()), (units, scale), "{text}");
    }
}

#[test]
fn anything_else_is_refused() {
    for text in ["", "-", ".", "1.2.3", "1e3", "1,234", " 1", "--1", "1-", "１"] {
        assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::Malformed), "{text}");
    }
    for text in ["9223372036854775808", &format!("0.{}", "0".repeat(256))] {
        assert_eq!(text.parse::<Decimal>(), Err(ParseDecimalError::TooManyDigits));
    }
}

#[test]
fn no_digit_is_dropped() {
    assert_eq!(format!("{:>8.1}", Decimal::new(-1525, 2)), "  -15.25");
    assert_eq!(Decimal::new(-5, 3).to_string(), "-0.005");
    assert_eq!(Decimal::new(1500, 3).trimmed().to_string(), "1.5");
    assert_eq!(Decimal::new(1525, 2).rescale(1), None);
    assert_eq!(Decimal::new(i64::MAX, 0).rescale(1), None);
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(950),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn what_is_shown_reads_back(units: i64, scale: u8) {
        let read: Decimal = Decimal::new(units, scale).to_string().parse().unwrap();
        prop_assert_eq!((read.units(), read.scale()), (units, scale));
    }

    #[test]
    fn order_is_by_value(
        units in prop::array::uniform2(prop_oneof![any::<i64>(), -20..20_i64]),
        scales in prop::array::uniform2(0..=19_u8),
    ) {
        let [left, right] = [0, 1].map(|side| Decimal::new(units[side], scales[side]));
        let wide = |it: Decimal| i128::from(it.units()) * 10_i128.pow((19 - it.scale()).into());
        prop_assert_eq!(left.cmp(&right), wide(left).cmp(&wide(right)));
    }
}
