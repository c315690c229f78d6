//! What cannot be trusted is refused, with its place and its cause.

use twclear_tables::read::{Problem, Problems};

use crate::support::{FIRST, HEADER, SECOND, clean, code_page_950, read, read_path, with_file};

#[test]
fn files_that_are_not_tables_are_named() {
    let cases: [(&[u8], &str); 10] = [
        (b"", "cash: the file is empty"),
        (b"\xEF\xBB\xBF \r\n", "cash: the file is empty"),
        (HEADER.as_bytes(), "cash: there is a header but no rows"),
        (b"\r\n<!DOCTYPE HTML PUBLIC>\n<html>", "an HTML page"),
        (b"<?xml version=\"1.0\"?><a/>", "an XML document"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "an old Excel file (.xls)"),
        (b"%PDF-1.7", "a PDF document"),
        (b"\x1F\x8B\x08", "gzip"),
        (b"PK\x03\x04\x14\0", "the zip file is damaged or cut short"),
        (b"\x7FELF\x02\x01\x01\0\0\0\0", "binary data"),
    ];
    for (bytes, cause) in cases {
        read(bytes).assert_refused(cause);
    }
}

#[test]
fn a_folder_and_a_missing_file_are_named() {
    let folder = tempfile::tempdir().unwrap();
    read_path(folder.path()).assert_refused("this is a folder");
    read_path(&folder.path().join("gone.csv")).assert_refused("gone.csv: there is no such file");
}

#[test]
fn a_header_that_does_not_fit_is_set_against_the_schema() {
    read(["Report\nDate,acct,name,sum\n", FIRST].concat()).assert_refused(
        "cash, line 2: no header fits cash; missing columns: account, net_amount; \
         headers seen: Date, acct, name, sum",
    );
    read("date,account,name,net_amount,金額\n").assert_refused(
        "names the column net_amount twice, as \"net_amount\" (cell 4) and \"金額\" (cell 5)",
    );
}

#[test]
fn every_bad_cell_is_listed_under_its_own_header() {
    let reading = read("日期,帳號,戶名,金額\n2018-02-30,1A,甲,1\n\n20180716,1,\u{1B}[0m,0.001\n");
    let expected = [
        "cash, line 2, column 日期, value \"2018-02-30\": there is no such day in the calendar",
        "cash, line 2, column 帳號, value \"1A\": only digits are allowed here",
        "cash, line 4, column 戶名, value \"\\u{1b}[0m\": this holds a control character",
        "cash, line 4, column 金額, value \"0.001\": this has more decimals than the 2 allowed",
    ];
    assert_eq!(reading.problems, expected);
}

#[test]
fn a_damaged_row_is_never_taken_for_a_footnote() {
    let cases = [
        ("2018-07-1", "only 1 of the header's 4 cells"),
        ("F901000", "only 1 of the header's 4 cells"),
        ("2018-07-18,0000033,測試", "only 3 of the header's 4 cells"),
        ("2018-07-18;33;測試期貨公司;5", "only 1 of the header's 4 cells"),
        ("2018-07-18 33 Ann Lee 5", "only 1 of the header's 4 cells"),
        ("2018-07-18,33,A,1,234", "the row has 5 cells but the header has 4"),
        ("2018-07-18,33,A,\"1\"2", "text follows the quote"),
        ("2018-07-18,33,\"A,5\n2018-07-18,33,B,5\n", "never closed"),
        ("Total,33,Ann,5", "this is not a date"),
    ];
    for (row, cause) in cases {
        let reading = read(clean() + row);
        reading.assert_refused(cause);
        reading.assert_refused("line 4");
    }
}

#[test]
fn what_may_be_data_is_not_skipped() {
    read([HEADER, FIRST, "see the other file\n", SECOND].concat()).assert_refused("line 3");
    read([FIRST, HEADER, SECOND].concat()).assert_refused("stands above the header");
    assert_eq!(read(clean() + "-,-,-,-\n").problems.len(), 4);
}

#[test]
fn an_unquoted_comma_cannot_hide_in_an_empty_last_column() {
    let header = "date,account,name,net_amount,note\n";
    let (good, bad) = ("20180716,1,A,5,\n", "20180716,1,A,1,234,\n");
    read([header, good, bad].concat()).assert_refused("line 3, value \"20180716,1,A,1,234\"");
    read([header, bad, good].concat()).assert_refused("line 2, value \"20180716,1,A,1,234\"");
}

#[test]
fn a_point_between_semicolons_may_mark_thousands() {
    read("date;account;name;net_amount\n20180716;1;A;200.000\n").assert_refused("thousands");
    read("date;account;name;net_amount\n20180716;1;A;12,5\n").assert_refused("follow a point");
}

#[test]
fn mixed_and_foreign_encodings() {
    let stray = [clean().as_bytes(), b"20180716,1,A\xFF,1\n"].concat();
    read(stray)
        .assert_refused("line 4, value \"20180716,1,A\u{FFFD},1\": some bytes are not UTF-8");
    let mixed = [code_page_950(&[HEADER, &FIRST.repeat(9)].concat()), SECOND.into()].concat();
    read(mixed).assert_refused("this is UTF-8, but the rest of the file is code page 950");
    let latin = [HEADER.as_bytes(), b"20180716,1,Jos\xE9,1\n"].concat();
    read(latin).assert_refused("neither UTF-8 nor code page 950");
}

#[test]
fn limits_on_rows_and_files() {
    read([HEADER, &"x".repeat(2 << 20)].concat()).assert_refused("over the limit of 1 MiB");
    let endless_quote = [HEADER, "\"", &FIRST.repeat(40_000)].concat();
    read(endless_quote).assert_refused("line 2: the row is over the limit");
    with_file(clean(), |path| {
        std::fs::File::options().write(true).open(path).unwrap().set_len((2 << 30) + 1).unwrap();
        read_path(path).assert_refused("the file is over the limit of 2048 MiB");
    });
}

#[test]
fn problems_beyond_ten_thousand_are_counted() {
    let mut problems = Problems::new();
    (0..10_003).for_each(|number| problems.push(Problem::in_file("a.csv", number)));
    assert_eq!((problems.len(), problems.iter().count()), (10_003, 10_000));
    assert!(problems.to_string().ends_with("a.csv: 9999\nand 3 more"));
    assert!(problems.into_result().is_err());
}
