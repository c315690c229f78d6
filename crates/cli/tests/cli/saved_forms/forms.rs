//! The ways in which people, Windows and spreadsheets save a table.

use std::io::{Cursor, Write};

use twclear_record::cp950;

use super::sheet::Role::{Code, Date, Digits, Name, Number};
use super::sheet::{Role, Sheet};

type Save = fn(Sheet) -> Vec<u8>;

const ALL: &[Role] = &[Name, Code, Digits, Number, Date];
const ALL_BUT_NAMES: &[Role] = &[Code, Digits, Number, Date];

/// Each gives the clean file's result.
pub(super) const TAKEN: &[(&str, Save)] = &[
    ("UTF-8", |it| it.csv().into()),
    ("UTF-8 with a mark", |it| marked(&it.csv()).into()),
    ("Chinese headers", |it| it.in_chinese().csv().into()),
    ("Excel's Unicode text", |it| utf16(&marked(&it.separated("\t")), u16::to_le_bytes)),
    ("UTF-16 without a mark", |it| utf16(&it.in_chinese().csv(), u16::to_be_bytes)),
    ("code page 950", |it| cp950::encode(&it.csv()).unwrap()),
    ("code page 950 with Chinese headers", |it| cp950::encode(&it.in_chinese().csv()).unwrap()),
    ("CRLF", |it| it.csv().replace('\n', "\r\n").into()),
    ("no last newline", |it| it.csv().trim_end().into()),
    ("a Ctrl-Z", |it| (it.csv() + "\u{1A}").into()),
    ("tabs", |it| it.separated("\t").into()),
    ("semicolons", |it| it.separated(";").into()),
    ("XLSX", |it| it.workbook()),
    ("XLSX in Chinese with a total", |it| it.in_chinese().with_total().workbook()),
    ("JSON", |it| it.json().into()),
    ("zip", |it| zipped(it.csv().as_bytes())),
    ("zipped XLSX", |it| zipped(&it.workbook())),
    ("columns in another order", |it| it.reversed().csv().into()),
    ("a title", |it| format!("七月明細\n製表日期: 2018/07/16\n\n{}", it.csv()).into()),
    ("a row of dashes", |it| it.csv().replacen('\n', "\n---------- ----- -----\n", 1).into()),
    ("empty rows", |it| it.csv().replace('\n', "\n\n,,,\n").into()),
    ("a total", |it| it.with_total().csv().into()),
    ("a footnote", |it| (it.csv() + "\n註：以上資料僅供參考\n").into()),
    ("padded cells", |it| it.headers(padded).cells(ALL, padded).csv().into()),
    ("quoted cells", |it| it.cells(ALL, |cell| format!("\"{cell}\"")).csv().into()),
    ("full width", |it| it.headers(full_width).cells(ALL_BUT_NAMES, full_width).csv().into()),
    ("capital headers", |it| it.headers(str::to_uppercase).csv().into()),
    ("small codes", |it| it.cells(ALL_BUT_NAMES, str::to_lowercase).csv().into()),
    ("trailing commas", |it| it.csv().replace('\n', ",,\n").into()),
    ("1,234", |it| it.cells(&[Number], |cell| format!("\"{}\"", grouped(cell))).csv().into()),
    (".65", |it| it.cells(&[Number], |cell| cell.replace("0.", ".")).csv().into()),
    ("10800.0", |it| it.cells(&[Digits, Number], with_point).csv().into()),
    ("20180716", |it| dated(it, "20180716")),
    ("2018/7/16", |it| dated(it, "2018/7/16")),
    ("107/07/16", |it| dated(it, "107/07/16")),
    ("1070716", |it| dated(it, "1070716")),
    ("dropped zeros", |it| it.cells(&[Digits], without_zeros).csv().into()),
    ("guarded zeros", |it| it.cells(&[Digits], |cell| format!("=\"{cell}\"")).csv().into()),
];

/// Each is refused with these words.
pub(super) const REFUSED: &[(&str, Save)] = &[
    ("the file is empty", |_| Vec::new()),
    ("a header but no rows", |it| it.without_rows().csv().into()),
    ("an HTML page", |_| b"<!DOCTYPE html>\n<html><body>503</body></html>".into()),
    ("an old Excel file", |_| b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".into()),
    ("damaged or cut short", |it| it.workbook()[..2000].into()),
    ("the row has only", |it| it.csv().rsplit_once(',').unwrap().0.into()),
    ("missing columns", |it| it.headers(|header| header.replace('t', "x")).csv().into()),
    ("looks like GBK", |it| encoding_rs::GBK.encode(&it.in_chinese().csv()).0.into()),
    ("needs quotes around it", |it| it.cells(&[Number], grouped).csv().into()),
    ("the point may mark thousands", |it| numbers(it, "10.800").separated(";").into()),
    ("digits may be lost", |it| numbers(it, "1.23457E+11").csv().into()),
    ("the spreadsheet has an error", |it| numbers(it, "#REF!").csv().into()),
    ("not a whole number", |it| numbers(it, "2.5").workbook()),
];

fn marked(text: &str) -> String {
    format!("\u{FEFF}{text}")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn zipped(bytes: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("七月", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(bytes).unwrap();
    zip.finish().unwrap().into_inner()
}

fn padded(cell: &str) -> String {
    format!(" \u{3000}{cell}\u{A0} ")
}

fn full_width(cell: &str) -> String {
    cell.chars().map(|narrow| char::from_u32(u32::from(narrow) + 0xFEE0).unwrap()).collect()
}

/// No number here reaches a million.
fn grouped(cell: &str) -> String {
    match cell.parse::<i64>() {
        Ok(whole) if whole.abs() >= 1000 => format!("{},{:03}", whole / 1000, whole.abs() % 1000),
        _ => cell.to_owned(),
    }
}

fn with_point(cell: &str) -> String {
    cell.parse::<i64>().map_or(cell.to_owned(), |whole| format!("{whole}.0"))
}

fn without_zeros(cell: &str) -> String {
    cell.parse::<u64>().map_or(cell.to_owned(), |whole| whole.to_string())
}

fn dated(sheet: Sheet, date: &str) -> Vec<u8> {
    sheet.cells(&[Date], |_| date.to_owned()).csv().into()
}

fn numbers(sheet: Sheet, number: &str) -> Sheet {
    sheet.cells(&[Number], |_| number.to_owned())
}
