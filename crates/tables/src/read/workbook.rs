//! The sheets of an XLSX workbook, as rows of text.

use calamine::{Cell, DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use twclear_language::tr;

use super::input::Seekable;
use super::limits;
use super::percent::Percent;
use super::problem::{Origin, Problem};
use super::record::{Fault, Kind, Medium, Record, Source};
use super::unsaved::{self, Formulas};
use super::walk::{Miss, Outcome, Reason, Walk};

/// Spreadsheets keep 15 digits, and replace any further ones with zeros.
const FIRST_ROUNDED_NUMBER: f64 = 1e15;
/// The day after 9999-12-31, as spreadsheets count days.
const END_OF_CALENDAR: f64 = 2_958_466.0;

impl Walk<'_, '_> {
    pub(super) fn workbook(
        &mut self,
        name: &str,
        file: &mut dyn Seekable,
        formulas: Formulas,
    ) -> Outcome {
        file.rewind().map_err(|error| Miss::broken(name, error))?;
        let mut workbook = Xlsx::new(file).map_err(|error| Miss::broken(name, damaged(&error)))?;
        let mut parts: Vec<Outcome> = Vec::new();
        let mut sheets = workbook.sheets_metadata().to_vec();
        sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        for sheet in sheets {
            let name = format!("{name}:{}", sheet.name);
            let outcome = if sheet.visible == SheetVisible::Visible {
                self.sheet(&name, &mut workbook, &sheet.name, formulas).transpose()
            } else {
                Some(Err(Miss::new(
                    Reason::Unrelated,
                    &name,
                    tr!("the sheet is hidden", "工作表已隱藏"),
                )))
            };
            if matches!(outcome, Some(Ok(()))) && parts.iter().any(Result::is_ok) {
                self.notices.push(Problem::in_file(
                    name,
                    tr!("read as well as an earlier sheet", "除了前面的工作表，也讀取了這一張"),
                ));
            }
            parts.extend(outcome);
        }
        self.conclude(name, parts)
    }

    /// `None` for a sheet that has never been typed in.
    fn sheet(
        &mut self,
        name: &str,
        workbook: &mut Xlsx<&mut dyn Seekable>,
        sheet: &str,
        formulas: Formulas,
    ) -> Result<Option<()>, Miss> {
        let broken = |error| Miss::broken(name, damaged(&error));
        let unsaved = self.meter.uncounted(|| unsaved::find(workbook, sheet, formulas));
        let unsaved = unsaved.map_err(broken)?;
        if let Some((row, _)) = unsaved.first().filter(|_| unsaved.len() > limits::UNSAVED_FORMULAS)
        {
            let problem =
                Origin::new(name, Medium::Sheet).problem(row.saturating_add(1), unsaved::CAUSE);
            return Err(Miss { problem, reason: Reason::Broken });
        }
        let mut cells = workbook.worksheet_cells_reader(sheet).map_err(broken)?;
        let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
        let percents = formats.map(|format| Percent::of_format(&format?.format_code)).collect();
        let mut next_cell = || cells.next_cell_with_style_id();
        let Some(first) = next_cell().map_err(broken)? else { return Ok(None) };
        let mut rows = Rows { next_cell, ahead: Some(first), line: 0, percents, unsaved };
        self.tables(name, Medium::Sheet, &mut rows).map(Some)
    }
}

/// A cell and the index of its style.
type Styled<'a> = (Cell<DataRef<'a>>, usize);

/// Gathers cells into rows one row at a time, so that a stray cell far out costs nothing.
struct Rows<'a, F> {
    next_cell: F,
    ahead: Option<Styled<'a>>,
    line: u32,
    /// By style.
    percents: Vec<Option<Percent>>,
    unsaved: Vec<(u32, u32)>,
}

impl<'a, F> Source for Rows<'a, F>
where
    F: FnMut() -> Result<Option<Styled<'a>>, XlsxError>,
{
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        let Some((row, _)) = self.ahead.as_ref().map(|(cell, _)| cell.get_position()) else {
            return Ok(false);
        };
        let line = row.saturating_add(1);
        // A sheet leaves its empty rows out. One stands for all that were passed.
        if line > self.line.saturating_add(1) {
            (self.line, record.line) = (row, row);
            return Ok(true);
        }
        (self.line, record.line) = (line, line);
        while let Some((cell, style)) = self.ahead.take_if(|(cell, _)| cell.get_position().0 == row)
        {
            let position = cell.get_position().1 as usize;
            if position < limits::COLUMNS {
                if self.unsaved.binary_search(&cell.get_position()).is_ok() {
                    record.set(position, unsaved::TEXT, Kind::Unsaved);
                } else {
                    let percent = self.percents.get(style).copied().flatten();
                    store(record, position, cell.get_value(), percent);
                }
            }
            if position >= limits::COLUMNS || record.size_bytes() > limits::ROW_BYTES {
                return Err(Fault { line, cause: limits::row_too_long() });
            }
            let ahead = (self.next_cell)();
            self.ahead = ahead.map_err(|error| Fault { line, cause: damaged(&error) })?;
        }
        Ok(true)
    }
}

fn store(record: &mut Record, position: usize, value: &DataRef<'_>, percent: Option<Percent>) {
    let mut set = |text: &str, kind| record.set(position, text, kind);
    match value {
        DataRef::Empty => {}
        DataRef::SharedString(text) => set(text, Kind::Exact),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            set(text, Kind::Exact);
        }
        DataRef::Int(number) => set(&number.to_string(), Kind::Exact),
        // Rust prints the shortest decimal that gives the same double, which is what was typed.
        DataRef::Float(number) if number.abs() < FIRST_ROUNDED_NUMBER => match percent {
            Some(percent) => set(&percent.show(&number.to_string()), Kind::Percent(percent)),
            None => set(&number.to_string(), Kind::Exact),
        },
        DataRef::Float(number) => set(&format!("{number:E}"), Kind::Rounded),
        DataRef::Bool(truth) => set(if *truth { "TRUE" } else { "FALSE" }, Kind::Exact),
        DataRef::DateTime(moment) => match moment_text(moment) {
            Some(text) => set(&text, Kind::Exact),
            None => set("########", Kind::Error),
        },
        DataRef::Error(error) => set(&error.to_string(), Kind::Error),
    }
}

/// `None` for what is neither a day of the calendar nor a time of day.
fn moment_text(moment: &ExcelDateTime) -> Option<String> {
    let days = moment.as_f64();
    let end = if moment.is_duration() { 1.0 } else { END_OF_CALENDAR };
    if !(0.0..end).contains(&days) {
        return None;
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let fraction = if millisecond == 0 { String::new() } else { format!(".{millisecond:03}") };
    let time = format!("{hour:02}:{minute:02}:{second:02}{fraction}");
    Some(match time.as_str() {
        _ if days < 1.0 => time,
        "00:00:00" => date,
        _ => format!("{date} {time}"),
    })
}

fn damaged(error: &XlsxError) -> String {
    tr!("the workbook is damaged ({error})", "活頁簿已損毀（{error}）")
}
