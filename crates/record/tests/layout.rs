//! Pictures, errors and named values, on layouts that use every word of a declaration.

// Clippy allows these in tests, but does not count the functions that tests share.
#![allow(clippy::unwrap_used, clippy::panic)]

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use twclear_record::{Cause, Decimal, Error, InputProblem, Record, Value, code, layout};

code! {
    struct Code(8) = "code" {}
}

layout! {
    struct Amounts {
        lots: i64 = "口數" 9(5), signed;
        equity: Decimal = "權益(台幣)" 9(12)V9(2), signed;
    }

    struct Sample "樣本" {
        product: Code = "商品代號" X(7) or "9999999";
        amounts: Amounts;
        serial: u64 = "序號" 9(4);
        fee: i64 = "手續費" 9(3) or "0";
        time: Code = "時間" 9(8), clock, optional;
        name: String = "戶名" X(4)~X(10), personal;
    }

    struct Period {
        date: Code = "日期" 9(8);
        start: Code = "起時" X(6), omissible;
        end: Code = "訖時" X(6), omissible;
    }
}

const RECORD: &[u8] = b"TXO    -0010-0000000001525000701213:45:09\xB3\\\xA5\\\xBB\\";

fn sample() -> Sample {
    Sample {
        product: Code::new("TXO").unwrap(),
        amounts: Amounts { lots: -10, equity: Decimal::new(-1525, 2) },
        serial: 7,
        fee: 12,
        time: Code::new("13:45:09").unwrap(),
        name: "許功蓋".into(),
    }
}

fn causes<T: std::fmt::Debug>(outcome: Result<T, Error>) -> Vec<(&'static str, usize, Cause)> {
    let Err(Error::Fields(errors)) = outcome else { panic!("{outcome:?}") };
    errors.iter().map(|error| (error.field.name(), error.offset, error.cause)).collect()
}

fn cause(name: &str, text: &str) -> String {
    Sample::layout().field(name).unwrap().parse(text).unwrap_err().cause.to_string()
}

#[test]
fn each_picture_has_its_bytes() {
    assert_eq!(sample().encode().unwrap(), RECORD);
    assert_eq!(Sample::decode(RECORD).unwrap(), sample());
    let values = Sample::layout().decode(RECORD).unwrap();
    let shown: Vec<_> = values.iter().map(Value::to_string).collect();
    assert_eq!(shown, ["TXO", "-10", "-15.25", "7", "12", "13:45:09", "許功蓋"]);
    assert_eq!(Sample::layout().encode(&values).unwrap(), RECORD);
}

#[test]
fn the_default_is_blank_or_as_declared() {
    let expected = b"99999990000000000000000000000000000:00:00    ";
    assert_eq!(Sample::default().encode().unwrap(), expected);
}

#[test]
fn a_value_that_does_not_fit_is_never_cut() {
    assert_eq!(cause("lots", "100000"), "too many digits for 9(5)");
    assert_eq!(cause("lots", "-10000"), "too many digits for 9(5)");
    assert_eq!(cause("lots", "1.5"), "more decimal places than 9(5) holds");
    assert_eq!(cause("equity", "0.001"), "more decimal places than 9(12)V9(2) holds");
    assert_eq!(cause("equity", "9223372036854775807"), "too many digits for 9(12)V9(2)");
    assert_eq!(cause("fee", "-1"), "must not be negative");
    assert_eq!(cause("fee", ""), "not a number");
    assert_eq!(cause("name", "臺灣期貨交易"), "takes 12 bytes, but only 10 fit");
    assert_eq!(cause("name", "游錫堃"), "'堃' (U+5803) has no code in code page 950");
    assert_eq!(cause("product", "台指"), "a code must be ASCII");
    assert_eq!(cause("time", "13:45"), "not a time as HH:MM:SS");
}

#[test]
fn every_bad_field_is_reported_on_writing() {
    let bad = Sample { serial: u64::MAX, fee: -1, ..sample() };
    let too_large = Cause::TooLarge(Sample::layout().field("serial").unwrap().picture());
    assert_eq!(causes(bad.encode()), [("serial", 26, too_large), ("fee", 30, Cause::Negative)]);
}

#[test]
fn every_bad_field_is_reported_on_reading() {
    let record = b"\xA4\x40          +0000000001525-007-1213:45:09Lin ";
    let expected = [
        ("product", 0, Cause::NotAscii),
        ("lots", 7, Cause::NotANumber),
        ("equity", 12, Cause::NotANumber),
        ("serial", 26, Cause::Negative),
    ];
    assert_eq!(causes(Sample::decode(record)), expected);
    assert_eq!(causes(Sample::layout().decode(record)), expected);
    assert_eq!(Sample::decode_partly(record).0.fee, -12);
}

#[test]
fn a_character_cut_by_the_end_of_its_field_is_an_error() {
    let error = Sample::decode(&RECORD[..RECORD.len() - 1]).unwrap_err();
    assert!(error.to_string().ends_with("byte 4 (0xBB) does not start a code page 950 character"));
}

#[test]
fn personal_data_is_masked() {
    let name = Sample::layout().field("戶名").unwrap();
    assert_eq!(name.masked(&Value::Text("許功蓋".into())), "許**");
    assert_eq!(
        name.parse("A1234567890").unwrap_err().to_string(),
        r#"name (戶名) at byte 41, "A12********": takes 11 bytes, but only 10 fit"#
    );
}

#[test]
fn a_wrong_length_says_what_is_due() {
    let message = |error: Error| error.to_string();
    assert_eq!(message(Amounts::decode(b"1").unwrap_err()), "the record has 1 bytes, but needs 19");
    assert!(message(Sample::decode(&[b'0'; 52]).unwrap_err()).ends_with("needs 45 to 51"));
    assert!(message(Period::decode(&[b'0'; 14]).unwrap_err()).ends_with("needs 8 or 20"));
    assert_eq!(
        message(Amounts::layout().encode(&[]).unwrap_err()),
        "0 values were given for 2 fields"
    );
}

#[test]
fn omissible_fields_go_together() {
    let mut period = Period::decode(b"20180716").unwrap();
    assert_eq!(period.encode().unwrap(), b"20180716");
    period.start = Code::new("084500").unwrap();
    assert_eq!(period.encode().unwrap(), b"20180716084500      ");
}

#[test]
fn named_values_take_defaults_and_either_name() {
    let pairs = [("LOTS", "10.0"), ("權益 （台幣）", "15.2"), ("name", "Lin")];
    let values = Sample::layout().parse(pairs, |_| Some("7".into())).unwrap();
    let expected = b"99999990001000000000001520000700000:00:00Lin ";
    assert_eq!(Sample::layout().encode(&values).unwrap(), expected);
}

#[test]
fn every_mistake_in_named_values_is_reported() {
    let pairs = [("prodcut", "TXO"), ("zzzzzz", ""), ("lots", "x"), ("口數", "1"), ("serial", "1")];
    let error = Sample::layout().parse(pairs, |_| None).unwrap_err();
    let problems: Vec<_> = error.problems.iter().map(InputProblem::to_string).collect();
    let expected = [
        r#"no field is named "prodcut", the nearest is product (商品代號)"#,
        r#"no field is named "zzzzzz""#,
        "lots (口數) is given more than once",
        r#"lots (口數) at byte 7, "x": not a number"#,
        "equity (權益(台幣)) is required",
        "name (戶名) is required",
    ];
    assert_eq!(problems, expected);
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(950),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn numbers_are_written_as_printf_writes_them(lots in -20_000..120_000_i64) {
        let expected = format!("{lots:05}{:014}", 0).into_bytes();
        let written = Amounts { lots, equity: Decimal::ZERO }.encode().ok();
        prop_assert_eq!(written, Some(expected).filter(|bytes| bytes.len() == 19));
    }

    #[test]
    fn no_bytes_cause_a_panic(record in prop::collection::vec(any::<u8>(), 40..56)) {
        let typed = Sample::decode(&record).err().map(|error| error.to_string());
        let dynamic = Sample::layout().decode(&record).err().map(|error| error.to_string());
        prop_assert_eq!(typed, dynamic);
    }

    #[test]
    fn no_text_causes_a_panic(name in ".{0,12}", text in "[-+.0-9]{0,24}|.{0,12}") {
        for field in Sample::layout().fields() {
            let pairs = [(field.name(), text.as_str()), (name.as_str(), "")];
            let _ = Sample::layout().parse(pairs, |_| None).map_err(|error| error.to_string());
        }
    }
}
