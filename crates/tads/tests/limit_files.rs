//! Limit files, against records that are built here from the specification's tables.
#![cfg(test)]

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use twclear_record::Value;
use twclear_tads::{Change, Checker, Entry, Finding, Kind, Product, diff, read};

/// 許功蓋, whose second bytes are all backslashes.
const NAME: &[u8] = b"\xB3\\\xA5\\\xBB\\    ";

/// The limit of the nth product is `limit + n`, and its remainder is `n`.
fn amounts(limit: u64) -> Vec<u8> {
    (0..9).flat_map(|nth| format!("{:012}{nth:012}", limit + nth).into_bytes()).collect()
}

fn company(dealer: &str, limit: u64) -> Vec<u8> {
    [dealer.as_bytes(), &amounts(limit), b"000\r\n"].concat()
}

fn trader(number: u32, name: &[u8], limit: u64) -> Vec<u8> {
    [format!("0088{number:05}desk{number:<4}").as_bytes(), name, &amounts(limit), b"000\r\n"]
        .concat()
}

/// `position` counts from 1, as the specification does.
fn with(mut record: Vec<u8>, position: usize, bytes: &[u8]) -> Vec<u8> {
    record[position - 1..][..bytes.len()].copy_from_slice(bytes);
    record
}

fn lines(findings: &[Finding]) -> Vec<String> {
    findings.iter().map(Finding::to_string).collect()
}

fn errors(file: &[u8]) -> Vec<String> {
    lines(read(file).errors.kept())
}

fn entries(records: &[Vec<u8>]) -> Vec<Entry> {
    let reading = read(&records.concat());
    assert_eq!((reading.errors.len(), reading.departures.len()), (0, 0), "{reading:?}");
    reading.entries
}

fn warnings(records: &[Vec<u8>], companies: &[Entry]) -> Vec<String> {
    let mut checker = Checker::against(companies);
    entries(records).iter().flat_map(|entry| lines(&checker.check(entry))).collect()
}

#[test]
fn fields_stand_where_the_specification_puts_them() {
    let positions = |kind: Kind| -> Vec<_> {
        kind.layout().fields().iter().map(|field| field.offset() + 1).collect()
    };
    assert_eq!(
        positions(Kind::Company),
        [1].into_iter().chain((5..=221).step_by(12)).collect::<Vec<_>>()
    );
    assert_eq!(
        positions(Kind::Trader),
        [1, 5, 10, 18].into_iter().chain((28..=244).step_by(12)).collect::<Vec<_>>()
    );
    let products: Vec<_> = Product::ALL.iter().map(Product::to_string).collect();
    assert_eq!(
        products.join(","),
        "FRA,BondForward,BondOption,IRS 1Y,IRS 2Y,IRS 3Y,IRS 4Y,IRS 5Y,IRS 5Y Above"
    );
}

#[test]
fn both_kinds_are_told_apart_and_read() {
    let [company] = &entries(&[company("071B", 500)])[..] else { panic!() };
    assert_eq!((company.kind(), company.bytes().len()), (Kind::Company, 225));
    assert_eq!((company.dealer().as_str(), company.person()), ("071B", None));
    let [trader] = &entries(&[trader(12, NAME, 999_999_999_991)])[..] else { panic!() };
    assert_eq!((trader.kind(), trader.bytes().len()), (Kind::Trader, 248));
    let person = trader.person().unwrap();
    assert_eq!(
        (person.trader_number, person.login.as_str(), &*person.name),
        (12, "desk12", "許功蓋")
    );
    for (&product, nth) in Product::ALL.iter().zip(0..) {
        let allowance = trader.limits().of(product);
        assert_eq!((allowance.limit, allowance.remaining), (999_999_999_991 + nth, nth));
    }
}

#[test]
fn a_file_saved_by_an_editor_gives_the_same_records_and_says_how() {
    let exact = [trader(1, NAME, 100), trader(2, b"Ann       ", 100)].concat();
    let text =
        String::from_utf8([trader(1, "許功蓋    ".as_bytes(), 100), exact[248..].into()].concat());
    let text = text.unwrap();
    let marked = format!("\u{FEFF}{text}");
    let ended = |ending: &[u8]| [&exact[..246], ending, &exact[248..494], ending].concat();
    let at_end = "byte 247, line_end (跨行識別碼)";
    let cases: [(Vec<u8>, String); 10] = [
        (
            ended(b"\n"),
            format!("line 1, {at_end}: the line ends in LF, not CRLF; likewise on 1 more line"),
        ),
        (ended(b"\r"), format!("line 1, {at_end}: the line ends in CR, not")),
        (ended(b"  \r\n"), format!("line 1, {at_end}: spaces follow the record")),
        (exact[..494].into(), format!("line 2, {at_end}: the last line has no CRLF")),
        ([&exact[..], b"\r\n"].concat(), "line 3: the line is empty".into()),
        ([&exact[..], b"\x1A"].concat(), "a Ctrl-Z (0x1A) ends the file".into()),
        (text.clone().into(), "the file is saved as UTF-8".into()),
        (marked.clone().into(), "the file is saved as UTF-8".into()),
        (
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "the file is saved as UTF-16".into(),
        ),
        (
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            "the file is saved as UTF-16".into(),
        ),
    ];
    for (file, expected) in cases {
        let reading = read(&file);
        let departures = lines(&reading.departures);
        assert!(matches!(&departures[..], [only] if only.starts_with(&expected)), "{departures:?}");
        assert_eq!(
            reading.entries.iter().flat_map(Entry::bytes).copied().collect::<Vec<_>>(),
            exact
        );
    }
}

#[test]
fn a_name_that_is_utf8_by_accident_is_code_page_950() {
    let read = entries(&[trader(1, b"\xC3\xB9\xC4\xAC      ", 100)]);
    assert_eq!(read[0].person().unwrap().name, "羅蘇");
}

#[test]
fn every_error_is_listed_with_its_line_position_and_field() {
    let sound = || trader(1, NAME, 100);
    let file = [
        with(with(sound(), 5, b"0000A"), 232, b"-00000000001"),
        sound(),
        with(with(sound(), 1, b"    "), 244, b"0  "),
        with(sound(), 24, b"ABC\xA4"),
        with(with(sound(), 10, b"ab\0"), 40, b"          12"),
        [&sound()[..100], b"\r\n"].concat(),
        company("0088", 100),
        [&sound()[..246], b"0\r\n"].concat(),
    ];
    let expected = [
        r#"line 1, byte 5, trader_number (交易員編號), value "0000A": not a number"#,
        r#"line 1, byte 232, irs_above_5y_remaining (IRS 5Y Above 餘額), value "-00000000001": must not be negative"#,
        r#"line 3, byte 1, dealer (交易商代號), value "    ": a value is needed here"#,
        r#"line 3, byte 244, status (狀態碼), value "0  ": not a number"#,
        r#"line 4, byte 27, name (中文姓名), value "\xb3\\\xa5\\\xbb\\ABC\xa4": 0xA4 does not start a code page 950 (Big5) character"#,
        r#"line 5, byte 10, login (交易員帳號), value "ab\u{0}k1   ": this holds a line break, a tab or another control character"#,
        r#"line 5, byte 40, fra_remaining (FRA 餘額), value "          12": not a number"#,
        "line 6, byte 101, irs_1y_limit (IRS 1Y 限額): the line has 100 bytes, but a trader record has 246 before its CRLF",
        "line 7, byte 224, irs_above_5y_limit (IRS 5Y Above 限額): this line has the length of a company record, and a file holds only one kind",
        "line 8, byte 247, line_end (跨行識別碼): the line has 247 bytes, but a trader record has 246 before its CRLF",
    ];
    assert_eq!(errors(&file.concat()), expected);
    assert_eq!(read(&file.concat()).entries.iter().map(Entry::line).collect::<Vec<_>>(), [2]);
}

#[test]
fn the_usual_mistakes_with_a_name_are_named() {
    let cases = [
        (
            vec![trader(1, &[NAME, b"   "].concat(), 100)],
            "byte 18, name (中文姓名): the name is filled to 10 characters",
        ),
        (vec![trader(1, "許功蓋 ".as_bytes(), 100)], "this is UTF-8 for \"許功蓋\""),
        (
            vec![trader(1, NAME, 100), trader(2, "王四會    ".as_bytes(), 100)],
            "line 2, byte 18, name (中文姓名): this is UTF-8",
        ),
        (vec![trader(1, "許功蓋       ".as_bytes(), 100)], "the name is filled to 10 characters"),
        (
            vec![trader(1, "游錫堃    ".as_bytes(), 100)],
            "byte 22, name (中文姓名): '堃' (U+5803) has no code",
        ),
    ];
    for (records, expected) in cases {
        let errors = errors(&records.concat());
        assert!(matches!(&errors[..], [only] if only.contains(expected)), "{errors:?}");
    }
}

#[test]
fn a_file_without_records_is_named() {
    for empty in [&b""[..], b"\r\n", b"\x1A", b"\xEF\xBB\xBF"] {
        assert_eq!(errors(empty), ["the file is empty"]);
    }
    for other in [&include_bytes!("../samples/trader.csv")[..], b"<html>\n</html>", b"PK\x03\x04"] {
        assert!(matches!(&errors(other)[..], [only] if only.contains("not a TADS limit file")));
    }
    assert_eq!(errors(b"\xFF\xFE0"), ["the file starts as UTF-16, but is damaged or cut short"]);
    assert!(errors(&company("0088", 1)[..222])[0].contains("a company record has 223"));
    assert!(errors(&trader(1, NAME, 1)[..99])[0].contains("a trader record has 246"));
}

#[test]
fn errors_beyond_ten_thousand_are_counted() {
    let errors = read(&[company("0088", 1), b"x\r\n".repeat(10_003)].concat()).errors;
    assert_eq!((errors.len(), errors.kept().len()), (10_003, 10_000));
}

#[test]
fn values_that_do_not_fit_are_all_refused() {
    let mut values = entries(&[trader(1, NAME, 100)])[0].values();
    values[1] = Value::Integer(100_000);
    values[2] = Value::Text("a\r\nb".into());
    values[3] = Value::Text("司馬範例員甲".into());
    values[4] = Value::Integer(-1);
    values[5] = Value::Integer(1_000_000_000_000);
    let errors = Entry::new(Kind::Trader, 7, &values).unwrap_err();
    let causes: Vec<_> =
        errors.iter().map(|it| format!("{} {}", it.byte.unwrap(), it.cause)).collect();
    let expected = [
        "5 this has more than 5 digits",
        "10 this holds a line break, a tab or another control character",
        "18 takes 12 bytes, but only 10 fit",
        "28 must not be negative",
        "40 this has more than 12 digits",
    ];
    assert_eq!(causes, expected);
    assert!(Entry::new(Kind::Company, 7, &values).is_err());
}

#[test]
fn what_is_probably_not_meant_gets_a_warning() {
    let companies = entries(&[company("0088", 100)]);
    let traders = [
        with(trader(1, NAME, 100), 40, b"000000000100"),
        with(trader(2, NAME, 100), 40, b"000000000101"),
        with(trader(3, NAME, 100), 220, b"000000000109"),
        trader(1, NAME, 100),
        with(trader(5, NAME, 100), 244, b"001"),
        with(trader(1, NAME, 100), 1, b"0099"),
        with(trader(7, NAME, 100), 10, b"desk2"),
        trader(8, b" A?       ", 100),
        trader(9, b"          ", 100),
        trader(10, "測試    ".as_bytes(), 100),
    ];
    let expected = [
        r#"line 2, byte 40, fra_remaining (FRA 餘額), value "101": the remainder is above its limit of 100"#,
        r#"line 3, byte 220, irs_above_5y_limit (IRS 5Y Above 限額), value "109": the trader's limit is above the company's 108"#,
        r#"line 4, byte 5, trader_number (交易員編號), value "1": this trader is repeated from line 1"#,
        r#"line 5, byte 244, status (狀態碼), value "001": the status should be 000"#,
        r#"line 6, byte 1, dealer (交易商代號), value "0099": no company record was given for this dealer"#,
        r#"line 7, byte 10, login (交易員帳號), value "desk2": the trader on line 2 has this login too"#,
        r#"line 8, byte 18, name (中文姓名), value " A?": this starts with a space, but should start at the left"#,
        r#"line 8, byte 18, name (中文姓名), value " A?": a question mark is what Excel saves for a character that code page 950 lacks"#,
        r#"line 9, byte 18, name (中文姓名), value "": this is blank"#,
        r#"line 10, byte 18, name (中文姓名), value "皜祈岫": this is UTF-8 for "測試", not code page 950 (Big5)"#,
    ];
    assert_eq!(warnings(&traders, &companies), expected);
    assert_eq!(warnings(&traders, &[]).len(), expected.len() - 2);
    assert_eq!(
        warnings(&[company("0088", 100), company("0088", 200)], &companies),
        [
            r#"line 2, byte 1, dealer (交易商代號), value "0088": this dealer is repeated from line 1"#
        ]
    );
}

#[test]
fn differences_go_by_dealer_trader_and_product() {
    let old = entries(&[trader(3, NAME, 100), trader(2, NAME, 100), trader(1, NAME, 100)]);
    let changed = with(trader(2, b"Ann       ", 100), 112, b"000000000077");
    let new = entries(&[trader(1, NAME, 100), changed, trader(4, NAME, 100), trader(1, NAME, 100)]);
    let differences = diff(&old, &new);
    let mut records: Vec<_> = differences
        .iter()
        .map(|it| (it.entry.person().unwrap().trader_number, it.change))
        .collect();
    // A login, a name, 18 amounts and a status.
    assert_eq!(records.len(), 21 + 2 + 21 + 21);
    records.dedup();
    assert_eq!(
        records,
        [(1, Change::Added), (2, Change::Changed), (3, Change::Removed), (4, Change::Added)]
    );
    let changes = differences.iter().filter(|it| it.change == Change::Changed);
    let changes = changes.map(|it| (it.product, it.field.name(), it.old.clone(), it.new.clone()));
    let text = |text: &str| Some(Value::Text(text.into()));
    let expected = [
        (None, "name", text("許功蓋"), text("Ann")),
        (
            Some(Product::Irs1Y),
            "irs_1y_remaining",
            Some(Value::Integer(3)),
            Some(Value::Integer(77)),
        ),
    ];
    assert_eq!(changes.collect::<Vec<_>>(), expected);
    assert_eq!(diff(&old, &old), []);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(248),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_is_faulted_or_comes_back_the_same(
        changes in vec((any::<Index>(), any::<u8>()), 0..3),
        in_text in vec((0..27_usize, any::<u8>()), 0..3),
    ) {
        let mut file = [trader(1, NAME, 100), trader(2, NAME, 100)].concat();
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut file) = *byte);
        in_text.iter().for_each(|&(at, byte)| file[at] = byte);
        let reading = read(&file);
        let remake = |entry: &Entry| Entry::new(entry.kind(), 1, &entry.values()).unwrap();
        let again: Vec<_> = reading.entries.iter().flat_map(|it| remake(it).bytes().to_vec()).collect();
        prop_assert_eq!(again == file, reading.errors.is_empty() && reading.departures.is_empty());
    }
}
