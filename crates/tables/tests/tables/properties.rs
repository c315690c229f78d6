//! Promises that hold for any input.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use twclear_tables::read::{self, Problems, Reader, Schema};
use twclear_tables::write::{Column, Format, Table, Value, Writer};
use zip::CompressionMethod;

use crate::cells::parse;
use crate::support::{HEADER, clean, read, with_file, zipped, zipped_with};

const ROWS: Schema = Schema::new(
    "rows",
    &[
        read::Column::required("id", &["編號"]),
        read::Column::required("name", &["戶名"]),
        read::Column::required("amount", &["金額"]),
    ],
);

type Row = (String, Option<i64>);

fn table(rows: &[Row], scale: u8) -> Table {
    let columns = [
        Column::text("id", "編號"),
        Column::text("name", "戶名"),
        Column::number("amount", "金額"),
    ];
    let mut table = Table::new("rows", columns);
    for (name, amount) in rows {
        let amount = amount.map(|units| Value::decimal(units, scale));
        table.push(["001".into(), name.as_str().into(), amount.into()]);
    }
    table
}

fn read_rows(path: &std::path::Path, scale: u8) -> Vec<Row> {
    let (mut rows, mut problems) = (Vec::new(), Problems::new());
    Reader::new(&[ROWS]).read(path, &mut problems, |table, problems| {
        while let Some(row) = table.next_row(problems) {
            let [id, name, amount] = row.cells();
            assert_eq!(id.as_str(), "001");
            let amount = amount.optional(|cell| cell.decimal(scale.into())).unwrap();
            rows.push((name.as_str().to_owned(), amount));
        }
    });
    problems.into_result().unwrap();
    rows
}

/// Texts full of what CSV and spreadsheets treat specially, with no padding at their ends.
fn awkward_rows() -> impl Strategy<Value = Vec<Row>> {
    let name = "[-=+@'\"0a,;＝許 \t\n<&_#]{0,8}".prop_map(|name| name.trim().to_owned());
    let amount =
        prop_oneof![any::<i64>(), -1_000_000_000_000_000..1_000_000_000_000_000_i64, -99..99_i64];
    vec((name, proptest::option::of(amount)), 1..6)
}

/// Random bytes seldom get past the header, so these are mixed with what the reader looks for.
fn fragments() -> impl Strategy<Value = Vec<u8>> {
    let words = [
        HEADER, "\"", ",", ";", "\r", "\n", "sep=", "[{", "\":", "合計", "註", "---", "1,234", "'",
    ];
    let word = select(words.to_vec()).prop_map(|word| word.as_bytes().to_vec());
    vec(prop_oneof![3 => word, 1 => vec(any::<u8>(), 0..4)], 0..40).prop_map(|parts| parts.concat())
}

fn damage(mut bytes: Vec<u8>, changes: &[(Index, u8)]) -> Vec<u8> {
    for (at, byte) in changes {
        *at.get_mut(&mut bytes) = *byte;
    }
    bytes
}

fn workbook(sheet_data: &str) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            r#"<Relationships><Relationship Id="r" Type="{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let sheet = format!("<worksheet><sheetData>{sheet_data}</sheetData></worksheet>");
    zipped_with(
        CompressionMethod::Stored,
        &[
            ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
            (
                "xl/workbook.xml",
                br#"<workbook><sheets><sheet name="A" r:id="r"/></sheets></workbook>"#,
            ),
            ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/a.xml").as_bytes()),
            ("xl/worksheets/a.xml", sheet.as_bytes()),
        ],
    )
}

fn sheet_data() -> String {
    let row = |(line, number): (&str, u32)| {
        let cell = |(text, column)| format!(r#"<c r="{column}{number}" t="str"><v>{text}</v></c>"#);
        let cells: String = line.split(',').zip('A'..).map(cell).collect();
        format!(r#"<row r="{number}">{cells}</row>"#)
    };
    clean().lines().zip(1..).map(row).collect()
}

#[test]
fn the_workbook_to_be_damaged_is_sound() {
    read(workbook(&sheet_data())).assert_clean();
}

#[test]
fn a_workbook_may_nest_a_hundred_deep_and_no_more() {
    // The sheet and its data are two levels.
    let nested = |levels: usize| {
        read(workbook(&(sheet_data() + &"<a>".repeat(levels - 2) + &"</a>".repeat(levels - 2))))
    };
    nested(100).assert_clean();
    nested(101).assert_refused("nested more than 100 deep");
}

#[test]
fn a_long_cell_is_refused_even_at_the_end_of_its_row() {
    let padded = |bytes| read(workbook(&sheet_data().replace("-0.65", &"0".repeat(bytes))));
    padded(2 << 20).assert_refused("row 3: the row is over the limit of 1 MiB");
    padded(17 << 20).assert_refused("one text in the workbook is over the limit of 16 MiB");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(950),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_bytes_panic_the_reader(bytes in prop_oneof![vec(any::<u8>(), 0..200), fragments()]) {
        let reading = read(&bytes);
        prop_assert!(!reading.rows.is_empty() || !reading.problems.is_empty());
        prop_assert!(!reading.problems.concat().contains(char::is_control));
        read([HEADER.as_bytes(), &bytes].concat());
    }

    #[test]
    fn a_damaged_zip_file_is_refused_or_unharmed(changes in vec(any::<(Index, u8)>(), 1..3)) {
        for bytes in [zipped(&[("a.csv", clean().as_bytes())]), workbook(&sheet_data())] {
            let reading = read(damage(bytes, &changes));
            if reading.problems.is_empty() {
                reading.assert_clean();
            }
        }
    }

    #[test]
    fn no_sheet_panics_the_reader(changes in vec((any::<Index>(), select(&b"<>/\"&09Zcnse"[..])), 1..4)) {
        read(workbook(&String::from_utf8_lossy(&damage(sheet_data().into_bytes(), &changes))));
    }

    #[test]
    fn no_text_panics_a_parser(text in "([0-9]{1,8}|[-+.,:/eET() 年月日１]|民國|下午){0,8}") {
        let _ = parse(&text, |cell| {
            let _ = (cell.date(), cell.time(), cell.code(), cell.digits(7), cell.decimal(u32::MAX));
            cell.decimal(4)
        });
    }

    #[test]
    fn what_is_written_reads_back(rows in awkward_rows(), scale in 0..9_u8, in_chinese: bool) {
        for format in [Format::Csv, Format::Json, Format::Xlsx] {
            let mut bytes = Vec::new();
            let writer = Writer::new(format).chinese_headers(in_chinese);
            writer.write(&[table(&rows, scale)], &mut bytes).unwrap();
            prop_assert_eq!(&with_file(bytes, |path| read_rows(path, scale)), &rows, "{}", format);
        }
    }
}
