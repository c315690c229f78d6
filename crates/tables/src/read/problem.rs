//! What is wrong with a file, and where.

use std::fmt;
use std::sync::Arc;

use twclear_language::tr;

use super::limits;
use super::record::{Medium, Record};
use crate::text::{excerpt, harmless};

/// Where a row came from, in eight bytes. The [`Reader`](super::Reader) that read the row turns it
/// into a [`Problem`]. Places sort in the order of reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub(super) origin: u32,
    pub(super) line: u32,
}

impl Place {
    /// The line of a text file, the row of a sheet or the item of a JSON array, counted from 1.
    pub fn line(self) -> u32 {
        self.line
    }
}

/// A file, or a part of one, that holds a table.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub(super) file: Arc<str>,
    pub(super) medium: Medium,
    /// For each column of the schema: its header as written, or its name where it has none.
    pub(super) headers: Vec<String>,
}

impl Origin {
    pub(super) fn new(file: &str, medium: Medium) -> Self {
        Self { file: file.into(), medium, headers: Vec::new() }
    }

    /// Line 0 stands for the whole file.
    pub(super) fn problem(&self, line: u32, cause: impl fmt::Display) -> Problem {
        Problem(Box::new(Details {
            file: Arc::clone(&self.file),
            line: (line > 0).then_some((self.medium, line)),
            column: None,
            value: None,
            cause: cause.to_string(),
        }))
    }

    pub(super) fn row_problem(&self, row: &Record, cause: impl fmt::Display) -> Problem {
        self.problem(row.line, cause).with_value(&row.joined())
    }

    pub(super) fn cell_problem(
        &self,
        line: u32,
        column: usize,
        value: &str,
        cause: impl fmt::Display,
    ) -> Problem {
        let mut problem = self.problem(line, cause).with_value(value);
        problem.0.column = self.headers.get(column).map(|header| excerpt(header).into_owned());
        problem
    }
}

/// Something wrong with a file, a row or a cell. It displays as one line:
///
/// ```text
/// trades.csv, line 12, column 價格, value "1,23": commas must separate groups of three digits
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

/// Boxed, so that the result of parsing a cell stays small.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    file: Arc<str>,
    line: Option<(Medium, u32)>,
    column: Option<String>,
    value: Option<String>,
    cause: String,
}

impl Problem {
    /// A problem with a whole file.
    pub fn in_file(file: impl fmt::Display, cause: impl fmt::Display) -> Self {
        Origin::new(&file.to_string(), Medium::Text).problem(0, cause)
    }

    /// The path as it was given; `file.zip:inner.csv` or `file.xlsx:Sheet` for a part of a file.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// See [`Place::line`].
    pub fn line(&self) -> Option<u32> {
        self.0.line.map(|(_, line)| line)
    }

    /// The column's header as the file has it.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    /// The cell or row, cut to its first 120 characters.
    pub fn value(&self) -> Option<&str> {
        self.0.value.as_deref()
    }

    /// Why it cannot be taken.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    fn with_value(mut self, value: &str) -> Self {
        self.0.value = Some(excerpt(value).into_owned());
        self
    }

    pub(super) fn with_cause(mut self, cause: impl fmt::Display) -> Self {
        self.0.cause = cause.to_string();
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            Some(harmless(self.file()).into_owned()),
            self.0.line.map(|(medium, line)| medium.place(line)),
            self.column().map(|column| tr!("column {}", "欄位 {}", harmless(column))),
            self.value().map(|value| tr!("value \"{}\"", "值「{}」", harmless(value))),
        ];
        let place = parts.into_iter().flatten().collect::<Vec<_>>().join(&tr!(", ", "，"));
        formatter.write_str(&tr!("{place}: {}", "{place}：{}", harmless(self.cause())))
    }
}

impl std::error::Error for Problem {}

/// A list of problems that keeps the first 10,000 and counts the rest. It displays one a line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems {
    kept: Vec<Problem>,
    omitted: usize,
}

impl Problems {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a problem.
    pub fn push(&mut self, problem: Problem) {
        if self.kept.len() < limits::PROBLEMS_KEPT {
            self.kept.push(problem);
        } else {
            self.omitted = self.omitted.saturating_add(1);
        }
    }

    /// Gives the value, or adds the problem.
    pub fn keep<T>(&mut self, result: Result<T, Problem>) -> Option<T> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    /// How many were added, kept or not.
    pub fn len(&self) -> usize {
        self.kept.len().saturating_add(self.omitted)
    }

    /// Whether none was added.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// Those that were kept, in the order of adding.
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.kept.iter()
    }

    /// `Ok` when the list is empty.
    pub fn into_result(self) -> Result<(), Self> {
        if self.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self { kept: vec![problem], omitted: 0 }
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for problem in &self.kept {
            write!(formatter, "{separator}{problem}")?;
            separator = "\n";
        }
        if self.omitted > 0 {
            formatter.write_str(&tr!("\nand {} more", "\n另有 {} 項", self.omitted))?;
        }
        Ok(())
    }
}

impl std::error::Error for Problems {}
