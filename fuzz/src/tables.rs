//! The table reader, and every parser of a cell. An input's first byte says how the rest is
//! wrapped, since a mutation inside a zip file would only ever fail its checksum.
//!
//! A file must give rows or a problem, and no problem may carry a control character to a terminal.

use std::fs;
use std::io::{Cursor, Write};

use tempfile::NamedTempFile;
use twclear_record::cp950;
use twclear_tables::read::{Cell, Column, Problems, Reader, Schema};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const CASH: Schema = Schema::new(
    "cash",
    &[
        Column::required("date", &["日期"]).or_unnamed_first(),
        Column::required("amount", &["金額"]),
        Column::optional("note", &["備註"]),
    ],
);

const CSV: &str = "入金明細\r\n日期,金額,備註\r\n107/07/16,\"1,234.5\",許功蓋\r\n\
                   2018-07-17,(0.65),下午 01:45:09\r\n合計,1233.85,\r\n";
const JSON: &str = r#"[{"date": "2018-07-16", "amount": 1.5e3, "note": null}]"#;

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The parts of a workbook that an input may stand in for.
const PARTS: [(&str, &str); 4] = [
    (
        "xl/workbook.xml",
        r#"<workbook><workbookPr date1904="0"/><sheets><sheet name="A" state="visible" r:id="r"/>
           </sheets></workbook>"#,
    ),
    (
        "xl/worksheets/a.xml",
        r#"<worksheet><dimension ref="A1:C2"/><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c>
           <c r="B1" t="str"><v>amount</v></c><c t="inlineStr"><is><t>note</t></is></c></row>
           <row r="2"><c r="A2" s="1"><v>43297.5</v></c><c r="B2"><f>1+1</f><v>2.5E1</v></c>
           <c r="C2" t="b"><v>1</v></c></row></sheetData></worksheet>"#,
    ),
    ("xl/sharedStrings.xml", r#"<sst uniqueCount="1"><si><r><t>date</t></r></si></sst>"#),
    (
        "xl/styles.xml",
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy/mm/dd"/></numFmts>
           <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>"#,
    ),
];

const AS_IT_IS: u8 = 0;
const ZIPPED: u8 = 1;
const FIRST_PART: u8 = 2;

thread_local! {
    static FILE: NamedTempFile = NamedTempFile::new().unwrap();
}

pub fn check(input: &[u8]) {
    let Some((wrapping, bytes)) = input.split_first() else { return };
    let contents = match wrapping % (FIRST_PART + PARTS.len() as u8) {
        AS_IT_IS => bytes.to_vec(),
        ZIPPED => zipped([("a.csv", bytes)]),
        part => workbook(usize::from(part - FIRST_PART), bytes),
    };
    let path = FILE.with(|file| file.path().to_owned());
    fs::write(&path, contents).unwrap();

    let (mut reader, mut problems, mut rows) = (Reader::new(&[CASH]), Problems::new(), 0);
    reader.read(&path, &mut problems, |table, problems| {
        while let Some(row) = table.next_row(problems) {
            rows += 1;
            row.cells::<3>().into_iter().for_each(|cell| parse(cell, problems));
        }
    });
    assert!(rows > 0 || problems.iter().next().is_some());
    for problem in problems.iter().chain(reader.notices().iter()) {
        assert!(!problem.to_string().contains(char::is_control), "{problem:?}");
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let tabbed = format!("\u{FEFF}{}", CSV.replace(',', "\t"));
    let files = [
        CSV.into(),
        JSON.into(),
        b"sep=;\ndate;amount\n20180716;=\"017\"\n".to_vec(),
        cp950::encode(CSV).unwrap(),
        tabbed.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        zipped([("a.zip", &zipped([("a.csv", CSV.as_bytes())])[..])]),
        workbook(0, PARTS[0].1.as_bytes()),
    ];
    let seed = |wrapping, bytes: &[u8]| [&[wrapping], bytes].concat();
    let wrapped = files.iter().flat_map(|file| [seed(AS_IT_IS, file), seed(ZIPPED, file)]);
    let parts = PARTS.iter().zip(FIRST_PART..).map(|((_, xml), part)| seed(part, xml.as_bytes()));
    wrapped.chain(parts).collect()
}

fn parse(cell: Cell<'_>, problems: &mut Problems) {
    problems.keep(cell.text());
    problems.keep(cell.code());
    problems.keep(cell.date());
    problems.keep(cell.time());
    if let Some(digits) = problems.keep(cell.digits(7)) {
        assert_eq!(digits.len(), 7);
    }
    let cents = problems.keep(cell.decimal(2));
    if let Some(whole) = problems.keep(cell.integer()) {
        assert_eq!(cents, whole.checked_mul(100));
    }
}

/// A sound workbook, but for one part.
fn workbook(replaced: usize, bytes: &[u8]) -> Vec<u8> {
    let relation = |kind: &str, target: &str| {
        let attributes = format!(r#"Id="r" Type="{RELATIONS}/{kind}" Target="{target}""#);
        format!("<Relationships><Relationship {attributes}/></Relationships>")
    };
    let book = relation("officeDocument", "xl/workbook.xml");
    let sheet = relation("worksheet", "worksheets/a.xml");
    let mut parts = PARTS.map(|(name, xml)| (name, xml.as_bytes()));
    parts[replaced].1 = bytes;
    let relations =
        [("_rels/.rels", book.as_bytes()), ("xl/_rels/workbook.xml.rels", sheet.as_bytes())];
    zipped(relations.into_iter().chain(parts))
}

fn zipped<'a>(members: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, bytes) in members {
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
