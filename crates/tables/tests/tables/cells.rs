//! The values that a cell can be read as.

use std::fmt::Display;

use twclear_tables::read::{Cell, Column, Problem, Problems, Reader, Schema};

use crate::support::with_file;

const PAIR: Schema =
    Schema::new("pair", &[Column::required("value", &[]), Column::required("id", &[])]);

/// The value, or the cause of its refusal.
pub(crate) fn parse<T>(
    text: &str,
    parser: impl Fn(Cell<'_>) -> Result<T, Problem>,
) -> Result<T, String> {
    let mut parsed = None;
    with_file(format!("\u{FEFF}id,value\nid1,\"{}\"\n", text.replace('"', "\"\"")), |path| {
        Reader::new(&[PAIR]).read(path, &mut Problems::new(), |table, problems| {
            parsed = table.next_row(problems).map(|row| parser(row.cell(0)));
        });
    });
    parsed.unwrap().map_err(|problem| problem.cause().to_owned())
}

#[track_caller]
fn check<T: Display>(
    parser: impl Fn(Cell<'_>) -> Result<T, Problem>,
    accepted: &[(&str, &[&str])],
    refused: &[(&str, &[&str])],
) {
    let shown = |text: &str| parse(text, &parser).map(|value| value.to_string());
    for &(expected, texts) in accepted {
        texts.iter().for_each(|text| assert_eq!(shown(text).as_deref(), Ok(expected), "{text}"));
    }
    for &(cause, texts) in refused {
        for text in texts {
            let result = shown(text);
            assert!(result.as_ref().is_err_and(|said| said.contains(cause)), "{text}: {result:?}");
        }
    }
}

#[test]
fn decimals() {
    check(
        |cell| cell.decimal(2),
        &[
            (
                "123400",
                &["1234", "1,234", "+1234", "1234.", "001234.000", "１，２３４", "1.234E+03"],
            ),
            ("-123400", &["-1,234", "(1,234)", "\u{2212}1234", "（１２３４）", "'-1234"]),
            ("65", &[".65", "0.65", "6.5e-1", "65E-2", "6500e-4"]),
            ("-1", &["-.01"]),
            ("0", &["0", "-0", "0.000000000000000000000000000000000000000000"]),
            ("9223372036854775807", &["92233720368547758.07"]),
            ("-9223372036854775808", &["-92233720368547758.08"]),
        ],
        &[
            ("more decimals than the 2", &["0.001", "1e-3", "1e-30000", "0.30000000000000004"]),
            ("too large", &["92233720368547758.08", "99999999999999999999999"]),
            (
                "groups of three",
                &["1,23", "1,2345", ",123", "1234,567", "0,123", "1,,234", "1.234,5"],
            ),
            ("digits may be lost", &["1.23457E+11", "1E3"]),
            (
                "not a number",
                &[".", "+", "--1", "(-1)", "1 234", "1.2.3", "5%", "$5", "NaN", "e5", "1e"],
            ),
            ("a value is needed", &["", " - ", "NULL", "null"]),
            ("has an error", &["#N/A", "#DIV/0!", "######"]),
        ],
    );
}

#[test]
fn whole_numbers() {
    check(
        |cell| cell.integer(),
        &[("10800", &["10800", "10800.0", "10,800"])],
        &[("not a whole number", &["1.5", "15e-1"])],
    );
}

#[test]
fn dates() {
    let western =
        ["20180716", "2018-07-16", "2018/7/16", "2018.7.16", "2018年7月16日", "20180716.0"];
    let republic = ["107/07/16", "1070716", "107.7.16", "107年7月16日", "民國 107 年 7 月 16 日"];
    let midnight = [
        "2018-07-16 00:00:00",
        "2018-07-16T00:00:00.000",
        "2018/7/16 0:00",
        "2018/7/16 上午 12:00:00",
        "2018年7月16日 00:00",
    ];
    check(
        |cell| cell.date(),
        &[
            ("2018-07-16", &western),
            ("2018-07-16", &republic),
            ("2018-07-16", &midnight),
            ("2010-01-02", &["099/01/02", "0990102", "民國99年1月2日"]),
        ],
        &[
            ("may be 2 January or 1 February", &["01/02/2024", "16.07.2018"]),
            ("two-digit year is ambiguous", &["18/07/16", "180716", "201807"]),
            ("count of days", &["43297"]),
            ("no such day", &["2018-02-29", "20181301"]),
            ("without a time of day", &["2018-07-16 09:00:00", "2018/7/16 下午 12:00:00"]),
            (
                "not a date",
                &["2018716", "16072018", "2018-07/16", "2018-07", "July 16", "2018-7-+1"],
            ),
        ],
    );
}

#[test]
fn times() {
    check(
        |cell| cell.time(),
        &[
            ("09:00:00", &["09:00:00", "9:00", "090000", "90000", "90000.0", "上午 09:00:00"]),
            ("13:45:07", &["134507", "1:45:07 PM", "下午 01:45:07", "１３：４５：０７"]),
            ("00:00:01.25", &["00:00:01.250", "000001.25"]),
        ],
        &[
            ("ambiguous", &["930", "0900"]),
            (
                "not a time",
                &["24:00:00", "09:60", "09:00:60", "9:5", "0.375", "15:30.5", "13:00 PM"],
            ),
        ],
    );
}

#[test]
fn codes_and_text() {
    check(
        |cell| cell.code().map(String::from),
        &[
            ("TXO", &[" txo ", "ＴｘＯ"]),
            ("201807", &["201807.0", "201,807", "201,807.00", "=\"201807\""]),
            ("買權", &["買權"]),
        ],
        &[("digits may be lost", &["1.23457E+11", "1E+11"]), ("line break", &["T\nX"])],
    );
    check(|cell| cell.code_keeping_case().map(String::from), &[("aB1", &["ａＢ１"])], &[]);
    check(
        |cell| cell.text().map(String::from),
        &[("Ａ　（股）", &["　Ａ　（股）　"]), ("'Tis", &["'Tis", "''Tis"]), ("=1", &["'=1"])],
        &[("was lost", &["王\u{FFFD}"]), ("control character", &["a\0b"])],
    );
}

#[test]
fn dropped_zeros_are_put_back() {
    check(
        |cell| cell.digits(7).map(String::from),
        &[("0000017", &["17", "17.0", "0000017", "'0000017", "１７"])],
        &[("more than 7 digits", &["00000017"]), ("only digits", &["-17", "1.7", "1,70"])],
    );
}

#[test]
fn a_blank_is_none_only_where_allowed() {
    let optional = |text| parse(text, |cell| cell.optional(Cell::integer));
    assert_eq!(["", "-", "NULL", "7"].map(optional), [Ok(None), Ok(None), Ok(None), Ok(Some(7))]);
    assert!(optional("#REF!").is_err());
}
