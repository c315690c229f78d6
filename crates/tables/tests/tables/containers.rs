//! Workbooks, zip files and JSON.

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use twclear_tables::read::{Column, Problems, Reader, Schema};
use zip::CompressionMethod;

use crate::support::{
    FIRST, HEADER, SECOND, clean, code_page_950, read, with_file, zipped, zipped_with,
};

/// The cash table at B3, under a title, typed as a person types it into Excel.
fn cash_sheet(name: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    let day = Format::new().set_num_format("yyyy/m/d");
    sheet.set_name(name).unwrap().write(0, 0, "入金明細").unwrap();
    sheet.write_row(2, 1, ["日期", "帳號", "戶名", "金額", "備註"]).unwrap();
    sheet.write_with_format(3, 1, 43_297, &day).unwrap().write(3, 2, 17).unwrap();
    sheet.write(3, 3, "許功蓋").unwrap().write(3, 4, 1234.5).unwrap();
    sheet.write(5, 1, 1_070_717).unwrap().write_row(5, 2, ["0000020", "王四會"]).unwrap();
    sheet.write(5, 4, Formula::new("=-65/100").set_result("-0.65")).unwrap();
    sheet.write(6, 1, "合計").unwrap().write(6, 4, 1233.85).unwrap();
    sheet
}

fn workbook(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

#[test]
fn the_sheet_that_has_the_header() {
    let (mut cover, mut hidden) = (Worksheet::new(), cash_sheet("old"));
    cover.write(0, 0, "July").unwrap();
    hidden.set_hidden(true);
    let reading = read(workbook([cover, Worksheet::new(), cash_sheet("七月"), hidden]));
    reading.assert_clean();
    assert_eq!(reading.notices.len(), 4, "{reading:#?}");
    assert_eq!(reading.notices[3], "cash:old: skipped: the sheet is hidden");
}

#[test]
fn a_second_sheet_is_read_or_refused_but_not_passed_over() {
    let reading = read(workbook([cash_sheet("A"), cash_sheet("B")]));
    assert_eq!(reading.rows.len(), 4);
    assert!(reading.notices.contains(&"cash:B: read as well as an earlier sheet".into()));
    let mut misspelt = cash_sheet("B");
    misspelt.write(2, 4, "全額").unwrap();
    read(workbook([cash_sheet("A"), misspelt])).assert_refused("cash:B, row 3: no header fits");
}

#[test]
fn bad_cells_of_a_sheet() {
    let edited = |edit: &dyn Fn(&mut Worksheet)| {
        let mut sheet = cash_sheet("A");
        edit(&mut sheet);
        read(workbook([sheet]))
    };
    edited(&|sheet| _ = sheet.write(3, 3, Formula::new("=NA()").set_result("#N/A")))
        .assert_refused("cash:A, row 4, column 戶名, value \"#N/A\": the spreadsheet has an error");
    edited(&|sheet| _ = sheet.write(3, 4, 1_234_567_890_123_450.0)).assert_refused("may be lost");
    edited(&|sheet| _ = sheet.write(3, 4, 0.125)).assert_refused("value \"0.125\"");
    edited(&|sheet| _ = sheet.write(3, 16_383, 1)).assert_refused("the row has 16384 cells");
    read(workbook([Worksheet::new()])).assert_refused("the file holds no table");
}

#[test]
fn times_of_a_sheet() {
    const TIMES: Schema = Schema::new("times", &[Column::required("time", &[])]);
    let expected = ["00:00:00", "08:45:01", "13:44:59", "23:59:59"];
    let mut sheet = Worksheet::new();
    sheet.write(0, 0, "time").unwrap();
    for (row, time) in (1..).zip(expected) {
        let time = ExcelDateTime::parse_from_str(time).unwrap();
        sheet.write_with_format(row, 0, time, &Format::new().set_num_format("hh:mm:ss")).unwrap();
    }
    let mut times = Vec::new();
    with_file(workbook([sheet]), |path| {
        Reader::new(&[TIMES]).read(path, &mut Problems::new(), |table, problems| {
            while let Some(row) = table.next_row(problems) {
                times.push(row.cell(0).time().unwrap().to_string());
            }
        });
    });
    assert_eq!(times, expected);
}

#[test]
fn tables_in_a_zip_file() {
    let (first, second) = (code_page_950(&[HEADER, FIRST].concat()), [HEADER, SECOND].concat());
    let members: [(&str, &[u8]); 4] = [
        ("a.csv", &first),
        ("__MACOSX/._a.csv", b"\0\x05\x16\x07"),
        ("readme.txt", b"Sent on Monday"),
        ("b.csv", second.as_bytes()),
    ];
    let reading = read(zipped(&members));
    reading.assert_clean();
    assert!(reading.notices.last().unwrap().starts_with("cash:readme.txt, line 1: skipped"));
    read(zipped(&[("a.xlsx", &workbook([cash_sheet("A")]))])).assert_clean();
}

#[test]
fn problems_in_a_zip_file_name_the_member() {
    let (good, bad) = (clean(), clean().replace("1234.5", "x"));
    read(zipped(&[("七月.csv", bad.as_bytes())])).assert_refused("cash:七月.csv, line 2, column");
    read(zipped(&[("a.csv", good.as_bytes()), ("b.csv", b"<html>")]))
        .assert_refused("cash:b.csv: this is an HTML page");
    read(zipped(&[])).assert_refused("holds no table");
    read(zipped(&[("mimetype", b""), ("content.xml", b"")])).assert_refused("not an .xlsx");
}

fn overwrite(bytes: &mut [u8], mark: &[u8], offset: usize, new: &[u8]) {
    let start = bytes.windows(mark.len()).position(|window| window == mark).unwrap() + offset;
    bytes[start..start + new.len()].copy_from_slice(new);
}

#[test]
fn a_changed_digit_fails_the_checksum() {
    let mut bytes = zipped_with(CompressionMethod::Stored, &[("a.csv", clean().as_bytes())]);
    overwrite(&mut bytes, b"1234.5", 0, b"9");
    read(bytes).assert_refused("the zip file is damaged");
}

#[test]
fn limits_on_zip_files() {
    let nest = |levels| (0..levels).fold(clean().into_bytes(), |inner, _| zipped(&[("a", &inner)]));
    read(nest(3)).assert_clean();
    read(nest(4)).assert_refused("nested more than 3 deep");
    for (declared_bytes, cause) in [(3_u32 << 30, "over the limit of 2048 MiB"), (40, "damaged")] {
        let mut bytes = nest(1);
        // The unzipped size, in the member's own header and in the directory.
        overwrite(&mut bytes, b"PK\x03\x04", 22, &declared_bytes.to_le_bytes());
        overwrite(&mut bytes, b"PK\x01\x02", 24, &declared_bytes.to_le_bytes());
        read(bytes).assert_refused(cause);
    }
}

const OBJECTS: &str = r#"[{"Date":"20180716","Account":17,"Name":"許功蓋","NetAmount":1.2345e3},
    {"NetAmount":-0.65,"note":null,"Name":"\u738b四會","Account":"0000020","Date":20180717}]"#;

#[test]
fn json_objects() {
    read(OBJECTS).assert_clean();
    read(format!("{OBJECTS}\r\n\u{1A}")).assert_clean();
    read(format!("\u{FEFF}\n{OBJECTS}")).assert_clean();
    read(format!("{{\"count\": 2, \"cash\": {OBJECTS}}}")).assert_clean();
    read(OBJECTS.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).assert_clean();
    let rows = read(OBJECTS.replace("-0.65", "90071992547409.93")).rows;
    assert_eq!(rows[1], "2018-07-17 0000020 王四會 9007199254740993");
}

#[test]
fn bad_json() {
    let edited = |old, new| read(OBJECTS.replace(old, new));
    edited("-0.65", "0.001").assert_refused("cash, item 2, column NetAmount, value \"0.001\"");
    edited("null", "[1]").assert_refused("the key \"note\" holds a list or object");
    edited("\"note\"", "\"Date\"").assert_refused("the key \"Date\" appears twice");
    edited("}]", "},7]").assert_refused("item 3, value \"7\": this is not an object");
    edited("}]", "}").assert_refused("the JSON is damaged or cut short");
    edited("Account", "Acct").assert_refused("missing columns: account");
    read("[]").assert_refused("no rows");
    read("{\"error\": \"busy\"}").assert_refused("not a JSON array of objects");
    read("[".repeat(100_000) + &"]".repeat(100_000)).assert_refused("not a JSON array of objects");
}
