//! A row of data, and the values that its cells can be read as.

use std::borrow::Cow;
use std::fmt::Display;

use jiff::civil::{Date, Time};
use twclear_language::tr;

use super::date;
use super::number::{self, NumberError};
use super::percent::Percent;
use super::problem::{Place, Problem};
use super::record::{Kind, Record};
use super::table::Heading;
use crate::text::{is_digits, narrow, unguard};

/// One row of a [`Table`](super::Table).
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    heading: &'a Heading<'a>,
    record: &'a Record,
}

impl<'a> Row<'a> {
    pub(super) fn new(heading: &'a Heading<'a>, record: &'a Record) -> Self {
        Self { heading, record }
    }

    /// The cell of a column, by its index in the schema. It is blank if the file lacks the column.
    #[inline]
    pub fn cell(self, column: usize) -> Cell<'a> {
        let position = self.heading.matched.positions.get(column).copied().flatten();
        let (written, kind) = position.map_or(("", Kind::Exact), |at| self.record.get(at));
        Cell { row: self, column, written, kind }
    }

    /// The cells of the schema's first `N` columns: `let [date, amount] = row.cells();`.
    pub fn cells<const N: usize>(self) -> [Cell<'a>; N] {
        std::array::from_fn(|column| self.cell(column))
    }

    /// Where the row is, for a problem that only shows later.
    pub fn place(self) -> Place {
        Place { origin: self.heading.origin_index, line: self.record.line }
    }

    /// A problem with the row as a whole.
    pub fn problem(self, cause: impl Display) -> Problem {
        self.heading.origin.problem(self.record.line, cause)
    }
}

/// One cell of a [`Row`].
///
/// Every parser refuses a blank cell and a spreadsheet's error, such as `#N/A`. Wrap a parser in
/// [`Cell::optional`] where a blank is allowed.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    row: Row<'a>,
    column: usize,
    written: &'a str,
    kind: Kind,
}

impl<'a> Cell<'a> {
    /// The characters, unchecked, without padding or the wrapping of `="0001"` and `'0001`.
    #[inline]
    pub fn as_str(self) -> &'a str {
        match self.kind {
            Kind::Delimited | Kind::Semicolon => unguard(self.written),
            _ => self.written,
        }
    }

    /// Whether the cell has no value: it is empty, `-` or `NULL`, or the file lacks its column.
    pub fn is_blank(self) -> bool {
        let text = self.as_str();
        matches!(text, "" | "-" | "－") || text.eq_ignore_ascii_case("null")
    }

    /// `None` for a blank cell, and otherwise what `parse` makes of it:
    /// `strike.optional(|cell| cell.decimal(4))`.
    pub fn optional<T>(
        self,
        parse: impl FnOnce(Self) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        if self.is_blank() { Ok(None) } else { parse(self).map(Some) }
    }

    /// A name or other free text. Full-width characters stay as they are.
    pub fn text(self) -> Result<&'a str, Problem> {
        let text = self.value()?;
        if text.contains(char::REPLACEMENT_CHARACTER) {
            return Err(self.problem(tr!(
                "a character was lost when the file was converted",
                "檔案轉換編碼時遺失了字元"
            )));
        }
        if text.contains(|mark: char| mark.is_control() && !matches!(mark, '\t' | '\n' | '\r')) {
            return Err(self.problem(tr!("this holds a control character", "內含控制字元")));
        }
        Ok(text)
    }

    /// A code in half-width characters and upper case.
    pub fn code(self) -> Result<Cow<'a, str>, Problem> {
        let mut code = self.code_keeping_case()?;
        if code.bytes().any(|byte| byte.is_ascii_lowercase()) {
            code.to_mut().make_ascii_uppercase();
        }
        Ok(code)
    }

    /// A code in half-width characters. One that was formatted as a number is restored where that
    /// is certain: `201807.0` and `201,807` are `201807`, while `1.23E+11` is refused.
    pub fn code_keeping_case(self) -> Result<Cow<'a, str>, Problem> {
        if self.is_plain() {
            return Ok(Cow::Borrowed(self.written));
        }
        let code = self.narrowed()?;
        if !code.bytes().all(|byte| byte.is_ascii_graphic())
            && self.text()?.contains(char::is_control)
        {
            return Err(self.problem(tr!(
                "a code cannot hold a tab or a line break",
                "代號不可含定位字元或換行"
            )));
        }
        if number::is_shortened_code(&code) {
            return Err(self.problem(NumberError::Shortened));
        }
        Ok(number::digits_of_code(&code).map_or(code, Cow::Owned))
    }

    /// Exactly `width` digits, with the leading zeros put back that a spreadsheet dropped.
    pub fn digits(self, width: usize) -> Result<Cow<'a, str>, Problem> {
        let digits = self.code_keeping_case()?;
        if !is_digits(&digits) {
            return Err(self.problem(tr!("only digits are allowed here", "此處只能填數字")));
        }
        match width.checked_sub(digits.len()) {
            None => {
                Err(self.problem(tr!("this has more than {width} digits", "超過 {width} 位數")))
            }
            Some(0) => Ok(digits),
            Some(missing) => Ok(Cow::Owned("0".repeat(missing) + &digits)),
        }
    }

    /// A number times 10<sup>scale</sup>: at a scale of 2, `1,234.5` is 123450. A number that does
    /// not fit exactly is a problem, and is never rounded. So is a sheet's percentage, since 1.5%
    /// could stand for 1.5 or for 0.015; [`Cell::as_str`] gives it as `1.5%`.
    pub fn decimal(self, scale: u32) -> Result<i64, Problem> {
        if self.kind == Kind::Delimited
            && let Some(number) = number::plain(self.written, scale)
        {
            return Ok(number);
        }
        let text = self.narrowed()?;
        if let Kind::Percent(percent) = self.kind {
            let number = match percent {
                Percent::Scaled => Err(NumberError::Percentage),
                Percent::Suffixed => number::scaled(text.trim_end_matches('%'), scale, false),
            };
            return number.map_err(|cause| self.problem(cause));
        }
        if self.kind == Kind::Semicolon && number::has_doubtful_point(&text, scale) {
            return Err(self.problem(NumberError::AmbiguousPoint));
        }
        number::scaled(&text, scale, self.kind != Kind::Exact).map_err(|cause| self.problem(cause))
    }

    /// A whole number, which may be written as `1,234` or `10800.0`.
    pub fn integer(self) -> Result<i64, Problem> {
        self.decimal(0)
    }

    /// A date with its year first, Western or of the Republic: `20180716`, `2018-07-16`,
    /// `2018/7/16`, `2018.7.16`, `2018年7月16日`, `107/07/16`, `1070716`. Midnight may follow it.
    pub fn date(self) -> Result<Date, Problem> {
        date::date(&self.narrowed()?).map_err(|cause| self.problem(cause))
    }

    /// A time of day: `09:00:00`, `09:00:00.250`, `9:00`, `090000`, `90000`, `上午 09:00:00`.
    pub fn time(self) -> Result<Time, Problem> {
        date::time(&self.narrowed()?).map_err(|cause| self.problem(cause))
    }

    /// A problem with this cell, for a rule of the caller's own.
    pub fn problem(self, cause: impl Display) -> Problem {
        self.row.heading.origin.cell_problem(self.row.record.line, self.column, self.written, cause)
    }

    fn value(self) -> Result<&'a str, Problem> {
        let text = self.as_str();
        if self.is_blank() {
            Err(self.problem(tr!("a value is needed here", "此處必須填值")))
        } else if self.kind == Kind::Error || is_spreadsheet_error(text) {
            Err(self.problem(tr!(
                "the spreadsheet has an error here in place of a value",
                "試算表在此處是錯誤，而不是值"
            )))
        } else if self.kind == Kind::Rounded {
            Err(self.problem(NumberError::Shortened))
        } else {
            Ok(text)
        }
    }

    /// A guard survives as text when a guarded CSV file is opened and saved as a workbook. No code
    /// or number has one of its own, so here it comes off whatever the file.
    fn narrowed(self) -> Result<Cow<'a, str>, Problem> {
        self.value().map(|_| narrow(unguard(self.written)))
    }

    /// Most codes are letters and digits only, and one pass over them does for every check.
    fn is_plain(self) -> bool {
        self.written.bytes().all(|byte| byte.is_ascii_alphanumeric())
            && !matches!(self.kind, Kind::Rounded | Kind::Error)
            && !self.is_blank()
    }
}

/// What Excel saves in a CSV file for a failed formula or a value that it cannot show.
pub(super) fn is_spreadsheet_error(text: &str) -> bool {
    const ERRORS: [&str; 9] =
        ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"];
    text.starts_with('#')
        && (ERRORS.contains(&text) || (text.len() > 2 && text.bytes().all(|byte| byte == b'#')))
}
