//! XLSX with real numbers and with codes as text.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};
use twclear_language::tr;
use unicode_width::UnicodeWidthStr;

use super::table::{Column, Table};
use super::value::{Content, Number, Value};

/// Excel keeps 15 digits, though a double holds some numbers of 16.
const DIGITS_MAX: u32 = 15;
const DECIMALS_MAX: u8 = 30;
const ROWS_MAX: usize = 1_048_575;
const SHEET_NAME_CHARACTERS_MAX: usize = 31;
const COLUMN_WIDTH_MAX: u8 = 60;

pub(super) fn write(tables: &[Table], in_chinese: bool, output: &mut dyn Write) -> io::Result<()> {
    let refuse = |cause: String| io::Error::new(io::ErrorKind::InvalidInput, cause);
    let mut workbook = Workbook::new();
    let mut taken_names = HashSet::new();
    for table in tables {
        let name = &table.name;
        if table.rows.len() > ROWS_MAX {
            return Err(refuse(tr!(
                "{name} has more than a sheet's {ROWS_MAX} rows; use CSV",
                "{name} 超過一張工作表的 {ROWS_MAX} 列；請改用 CSV"
            )));
        }
        let sheet = workbook.add_worksheet().set_name(sheet_name(name, &mut taken_names));
        sheet.and_then(|sheet| fill(sheet, table, in_chinese)).map_err(|error| {
            refuse(tr!("{name} does not fit in a sheet: {error}", "{name} 無法放入工作表：{error}"))
        })?;
    }
    output.write_all(&workbook.save_to_buffer().map_err(io::Error::other)?)
}

/// The nearest name that Excel allows and that no earlier sheet has.
fn sheet_name(name: &str, taken: &mut HashSet<String>) -> String {
    let is_forbidden = |mark: char| mark.is_control() || "[]:*?/\\'".contains(mark);
    let base = if name.is_empty() { "Sheet".to_owned() } else { name.replace(is_forbidden, "_") };
    let (mut suffix, mut attempt) = (String::new(), 1);
    loop {
        let kept = base.chars().take(SHEET_NAME_CHARACTERS_MAX - suffix.len());
        let candidate: String = kept.chain(suffix.chars()).collect();
        if taken.insert(candidate.to_lowercase()) {
            return candidate;
        }
        attempt += 1;
        suffix = format!(" {attempt}");
    }
}

fn fill(sheet: &mut Worksheet, table: &Table, in_chinese: bool) -> Result<(), XlsxError> {
    let mut cells = Cells::new(sheet);
    let headers = table.headers(in_chinese);
    for (index, (column, header)) in table.columns.iter().zip(headers).enumerate() {
        let at = u16::try_from(index).map_err(|_| XlsxError::RowColumnLimitError)?;
        let mut width = cells.write_header(at, header, column)?;
        for (row, values) in (1..).zip(&table.rows) {
            width = width.max(cells.write(row, at, &values[index], column)?);
        }
        // Too narrow a column shows #### in place of a number.
        let width = u8::try_from(width + 2).unwrap_or(u8::MAX).min(COLUMN_WIDTH_MAX);
        cells.sheet.set_column_width(at, width)?;
    }
    sheet.set_freeze_panes(1, 0)?;
    Ok(())
}

/// Writes cells, and gives the width that each needs.
struct Cells<'a> {
    sheet: &'a mut Worksheet,
    /// Keeps a code as text even after someone edits it.
    text: Format,
    numbers_by_scale: HashMap<u8, Format>,
}

impl<'a> Cells<'a> {
    fn new(sheet: &'a mut Worksheet) -> Self {
        Self { sheet, text: Format::new().set_num_format("@"), numbers_by_scale: HashMap::new() }
    }

    fn write_header(&mut self, at: u16, header: &str, column: &Column) -> Result<usize, XlsxError> {
        let align = if column.is_numeric { FormatAlign::Right } else { FormatAlign::Left };
        let format = self.text.clone().set_bold().set_align(align);
        self.sheet.write_string_with_format(0, at, header, &format)?;
        if !column.is_numeric {
            self.sheet.set_column_format(at, &self.text)?;
        }
        Ok(header.width())
    }

    fn write(
        &mut self,
        row: u32,
        at: u16,
        value: &Value,
        column: &Column,
    ) -> Result<usize, XlsxError> {
        match &value.0 {
            Content::Empty => Ok(0),
            Content::Text(text) => self.write_text(row, at, text),
            Content::Number(number) => match as_double(*number).filter(|_| column.is_numeric) {
                None => self.write_text(row, at, &number.to_string()),
                Some(double) => {
                    let format = self.numbers_by_scale.entry(number.scale);
                    let format = format.or_insert_with(|| number_format(number.scale));
                    self.sheet.write_number_with_format(row, at, double, format)?;
                    Ok(number.grouped().len())
                }
            },
        }
    }

    fn write_text(&mut self, row: u32, at: u16, text: &str) -> Result<usize, XlsxError> {
        self.sheet.write_string_with_format(row, at, text, &self.text)?;
        Ok(text.width())
    }
}

/// `None` unless the number comes back from a spreadsheet with every digit.
fn as_double(number: Number) -> Option<f64> {
    let digits = number.trimmed().units.unsigned_abs();
    let is_exact = digits < 10_u128.pow(DIGITS_MAX) && number.scale <= DECIMALS_MAX;
    is_exact.then(|| number.to_string().parse().ok())?
}

fn number_format(scale: u8) -> Format {
    let point = if scale > 0 { "." } else { "" };
    Format::new().set_num_format(format!("#,##0{point}{}", "0".repeat(scale.into())))
}
