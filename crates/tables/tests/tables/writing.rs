//! The four output formats, and the replacing of a file.

use std::fs;
use std::io::{self, Cursor, ErrorKind};

use calamine::{Data, Reader, Xlsx};
use twclear_tables::write::{Column, Format, Table, Value, Writer, replace_file};

use crate::support::with_file;

fn funds() -> Table {
    let columns = [Column::text("name", "戶名"), Column::number("equity", "權益數")];
    let mut table = Table::new("funds", columns);
    table.push(["許功蓋".into(), Value::decimal(-123_456_750, 2)]);
    table.push(["=1+1".into(), Value::trimmed_decimal(500, 4)]);
    table.push(["007".into(), Value::EMPTY]);
    table
}

fn lots() -> Table {
    let mut table = Table::new("lots", [Column::number("lots", "")]);
    table.push([1000.into()]);
    table
}

fn written(writer: Writer, tables: &[Table]) -> Vec<u8> {
    let mut output = Vec::new();
    writer.write(tables, &mut output).unwrap();
    output
}

fn lines(writer: Writer, tables: &[Table]) -> Vec<String> {
    String::from_utf8(written(writer, tables)).unwrap().lines().map(String::from).collect()
}

#[test]
fn a_terminal_table_aligns_chinese_and_numbers() {
    let expected = [
        "戶名           權益數",
        "------  -------------",
        "許功蓋  -1,234,567.50",
        "=1+1             0.05",
        "007",
    ];
    assert_eq!(lines(Writer::new(Format::Table).chinese_headers(true), &[funds()]), expected);
}

#[test]
fn several_terminal_tables_are_titled_and_harmless() {
    let mut notes = Table::new("notes", [Column::text("note", "備註")]);
    notes.push(["\u{1B}[2J\n".into()]);
    let expected =
        ["lots", " lots", "-----", "1,000", "", "notes", "note", "-----------", "\\u{1b}[2J\\n"];
    assert_eq!(lines(Writer::new(Format::Table), &[lots(), notes]), expected);
}

#[test]
fn a_wide_table_of_few_rows_goes_a_field_to_a_line() {
    let numbers = (1..10).map(|at| Column::number(format!("n{at}"), "口"));
    let mut table = Table::new("wide", [Column::text("name", "戶名")].into_iter().chain(numbers));
    let row = || ["Ann Lee".into()].into_iter().chain((992..=1000).map(Value::from));
    table.push(row());
    let vertical = lines(Writer::new(Format::Table), &[table.clone()]);
    assert_eq!(vertical[..2], ["name  戶名  Ann Lee", "n1    口      992"]);
    assert_eq!(vertical[9..], ["n9    口    1,000"]);
    (0..3).for_each(|_| table.push(row()));
    assert_eq!(lines(Writer::new(Format::Table), &[table]).len(), 6);
}

#[test]
fn json_keeps_decimals_exact() {
    let json = Writer::new(Format::Json);
    let expected = [
        "[",
        r#"  {"name": "許功蓋", "equity": -1234567.50},"#,
        r#"  {"name": "=1+1", "equity": 0.05},"#,
        r#"  {"name": "007", "equity": null}"#,
        "]",
    ];
    assert_eq!(lines(json, &[funds()]), expected);
    let parsed = |writer, tables: &[Table]| {
        serde_json::from_slice::<serde_json::Value>(&written(writer, tables)).unwrap().to_string()
    };
    assert_eq!(parsed(json.keyed(true), &[lots()]), r#"{"lots":[{"lots":1000}]}"#);
    assert_eq!(
        parsed(json, &[lots(), Table::new("none", [])]),
        r#"{"lots":[{"lots":1000}],"none":[]}"#
    );
    assert_eq!(parsed(json, &[]), "{}");
}

#[test]
fn csv_has_a_mark_only_in_a_file() {
    let (writer, tables) = (Writer::new(Format::Csv), [funds(), lots()]);
    let expected = "name,equity\n許功蓋,-1234567.50\n'=1+1,0.05\n007,\n\nlots\n1000\n";
    assert_eq!(written(writer, &tables), expected.as_bytes());
    with_file("old", |path| {
        writer.save(&tables, path).unwrap();
        let expected = format!("\u{FEFF}{}", expected.replace('\n', "\r\n"));
        assert_eq!(fs::read_to_string(path).unwrap(), expected);
    });
}

#[test]
fn no_text_starts_a_formula_in_csv() {
    for text in ["=A1", "+A1", "-A1", "@A1", "\tA1", " =A1", "＝A1"] {
        let mut table = Table::new("t", [Column::text(text, "")]);
        table.push([text.into()]);
        let guarded = format!("'{text}");
        assert_eq!(lines(Writer::new(Format::Csv), &[table]), [guarded.clone(), guarded]);
    }
}

#[test]
fn a_workbook_has_real_numbers_and_text_codes() {
    let mut table = funds();
    table.push([17.into(), Value::decimal(1_234_567_890_123_456_i64, 2)]);
    let others = ["a/b", "A:B"].map(|name| Table::new(name, [Column::text("x", "")]));
    let bytes = written(Writer::new(Format::Xlsx), &[&[table], &others[..]].concat());
    let mut workbook = Xlsx::new(Cursor::new(bytes)).unwrap();
    assert_eq!(workbook.sheet_names(), ["funds", "a_b", "A_B 2"]);
    let text = |text: &str| Data::String(text.into());
    let expected = [
        [text("name"), text("equity")],
        [text("許功蓋"), Data::Float(-1_234_567.5)],
        [text("=1+1"), Data::Float(0.05)],
        [text("007"), Data::Empty],
        [text("17"), text("12345678901234.56")],
    ];
    assert_eq!(workbook.worksheet_range("funds").unwrap().rows().collect::<Vec<_>>(), expected);
    assert!(workbook.worksheet_formula("funds").unwrap().is_empty());
}

#[test]
fn a_chinese_header_that_repeats_gives_way_to_english() {
    let columns = [("long", "口數"), ("short", "口數"), ("price", "價格"), ("id", "")];
    let table = Table::new("t", columns.map(|(english, chinese)| Column::number(english, chinese)));
    assert_eq!(
        lines(Writer::new(Format::Csv).chinese_headers(true), &[table]),
        ["long,short,價格,id"]
    );
}

#[test]
fn a_misshapen_table_writes_nothing() {
    let mut ragged = funds();
    ragged.push([Value::EMPTY]);
    let twice = Table::new("t", [Column::text("a", ""), Column::text("a", "")]);
    for tables in [vec![ragged], vec![twice], vec![lots(), lots()]] {
        let mut output = Vec::new();
        let error = Writer::new(Format::Json).write(&tables, &mut output).unwrap_err();
        assert_eq!((error.kind(), output.len()), (ErrorKind::InvalidInput, 0));
    }
}

#[test]
fn a_failure_leaves_the_old_file_and_nothing_else() {
    with_file("old", |path| {
        let failed = replace_file(path, |output| {
            output.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("disk full"))
        });
        assert!(failed.unwrap_err().to_string().ends_with("cash: disk full"));
        assert_eq!(fs::read(path).unwrap(), b"old");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    });
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    with_file("old", |path| {
        let link = path.with_file_name("link");
        symlink(path, &link).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o640)).unwrap();
        replace_file(&link, |output| output.write_all(b"new")).unwrap();
        assert_eq!(fs::read(path).unwrap(), b"new");
        assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o640);
    });
}

#[test]
fn formats_by_name_and_extension() {
    for name in ["table", "json", "csv", "xlsx"] {
        assert_eq!(name.parse::<Format>().unwrap().to_string(), name);
    }
    assert!("xls".parse::<Format>().unwrap_err().to_string().contains("table, json, csv or xlsx"));
    let guesses = ["a.XLSX", "a.b.csv", "a.txt", "a.xls", "json"].map(Format::from_extension);
    assert_eq!(guesses, [Some(Format::Xlsx), Some(Format::Csv), Some(Format::Table), None, None]);
}
