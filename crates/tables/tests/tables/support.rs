//! A small cash table, and ways to save it and read it back.

use std::io::{Cursor, Write};
use std::path::Path;

use twclear_tables::read::{Column, Problems, Reader, Row, Schema};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

pub(crate) const CASH: Schema = Schema::new(
    "cash",
    &[
        Column::required("date", &["日期"]),
        Column::required("account", &["帳號"]),
        Column::required("name", &["戶名"]),
        Column::required("net_amount", &["金額"]),
        Column::optional("note", &["備註"]),
    ],
);

pub(crate) const HEADER: &str = "date,account,name,net_amount\n";
pub(crate) const FIRST: &str = "2018-07-16,0000017,許功蓋,1234.5\n";
pub(crate) const SECOND: &str = "2018-07-17,0000020,王四會,-0.65\n";
pub(crate) const EXPECTED: [&str; 2] =
    ["2018-07-16 0000017 許功蓋 123450", "2018-07-17 0000020 王四會 -65"];

pub(crate) fn clean() -> String {
    [HEADER, FIRST, SECOND].concat()
}

#[derive(Debug)]
pub(crate) struct Reading {
    pub(crate) rows: Vec<String>,
    pub(crate) problems: Vec<String>,
    pub(crate) notices: Vec<String>,
}

impl Reading {
    #[track_caller]
    pub(crate) fn assert_clean(&self) {
        assert!(self.problems.is_empty(), "{self:#?}");
        assert_eq!(self.rows, EXPECTED);
    }

    /// There is exactly one problem, and it says this.
    #[track_caller]
    pub(crate) fn assert_refused(&self, words: &str) {
        assert!(matches!(&self.problems[..], [only] if only.contains(words)), "{words}: {self:#?}");
    }
}

/// The file has no extension, since its content alone must decide how it is read.
pub(crate) fn with_file<T>(bytes: impl AsRef<[u8]>, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cash");
    std::fs::write(&path, bytes).unwrap();
    work(&path)
}

pub(crate) fn read(bytes: impl AsRef<[u8]>) -> Reading {
    with_file(bytes, read_path)
}

pub(crate) fn read_path(path: &Path) -> Reading {
    let (mut rows, mut problems) = (Vec::new(), Problems::new());
    let mut reader = Reader::new(&[CASH]);
    reader.read(path, &mut problems, |table, problems| {
        while let Some(row) = table.next_row(problems) {
            rows.extend(parse(row, problems));
        }
    });
    let folder = format!("{}{}", path.parent().unwrap().display(), std::path::MAIN_SEPARATOR);
    let lines =
        |list: &Problems| list.iter().map(|one| one.to_string().replace(&folder, "")).collect();
    Reading { rows, problems: lines(&problems), notices: lines(reader.notices()) }
}

fn parse(row: Row<'_>, problems: &mut Problems) -> Option<String> {
    let [date, account, name, amount] = row.cells();
    let date = problems.keep(date.date());
    let account = problems.keep(account.digits(7));
    let name = problems.keep(name.text());
    let amount = problems.keep(amount.decimal(2));
    Some(format!("{} {} {} {}", date?, account?, name?, amount?))
}

pub(crate) fn code_page_950(text: &str) -> Vec<u8> {
    twclear_record::cp950::encode(text).unwrap()
}

pub(crate) fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    zipped_with(CompressionMethod::Deflated, members)
}

pub(crate) fn zipped_with(method: CompressionMethod, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A workbook of one sheet, `S`, from the XML of its rows, its shared strings and its settings.
pub(crate) fn workbook_of(rows: &str, strings: &str, settings: &str) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        let kind =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(
            r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let book =
        format!(r#"<workbook><sheets><sheet name="S" id="a"/></sheets>{settings}</workbook>"#);
    zipped(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "s.xml").as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/s.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
        ("xl/sharedStrings.xml", format!("<sst>{strings}</sst>").as_bytes()),
    ])
}
