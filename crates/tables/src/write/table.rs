//! A table that is ready to be written.

use std::collections::HashSet;
use std::io;

use twclear_language::tr;

use super::value::Value;

/// A column's two headers, and whether it holds quantities.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Column {
    pub(super) english: String,
    pub(super) chinese: String,
    pub(super) is_numeric: bool,
}

impl Column {
    /// Names, codes and dates: aligned left, and kept as text in a workbook.
    pub fn text(english: impl Into<String>, chinese: impl Into<String>) -> Self {
        Self { english: english.into(), chinese: chinese.into(), is_numeric: false }
    }

    /// Quantities: aligned right with thousands separators, and real numbers in a workbook.
    pub fn number(english: impl Into<String>, chinese: impl Into<String>) -> Self {
        Self { is_numeric: true, ..Self::text(english, chinese) }
    }
}

/// Named columns and their rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub(super) name: String,
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<Vec<Value>>,
}

impl Table {
    /// A table with no rows yet. Its name is that of its sheet and its key in JSON.
    pub fn new(name: impl Into<String>, columns: impl IntoIterator<Item = Column>) -> Self {
        Self { name: name.into(), columns: columns.into_iter().collect(), rows: Vec::new() }
    }

    /// Adds a row. Unless it has one value for each column, writing the table fails.
    pub fn push(&mut self, row: impl IntoIterator<Item = Value>) {
        self.rows.push(row.into_iter().collect());
    }

    /// English stands in for a Chinese header that is missing or would not tell columns apart.
    pub(super) fn headers(&self, in_chinese: bool) -> Vec<&str> {
        let is_distinct = |header: &str| {
            let uses = |column: &&Column| column.chinese == header || column.english == header;
            !header.is_empty() && self.columns.iter().filter(uses).count() == 1
        };
        let choices = self.columns.iter().map(|column| (&*column.english, &*column.chinese));
        choices
            .map(
                |(english, chinese)| {
                    if in_chinese && is_distinct(chinese) { chinese } else { english }
                },
            )
            .collect()
    }
}

/// Refuses, before anything is written, what would put a value under the wrong name.
pub(super) fn check(tables: &[Table]) -> io::Result<()> {
    let refuse = |cause: String| Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    if let Some(name) = first_repeat(tables.iter().map(|table| &*table.name)) {
        return refuse(tr!("two tables are named {name}", "有兩個表格都名為 {name}"));
    }
    for Table { name, columns, rows } in tables {
        if let Some(header) = first_repeat(columns.iter().map(|column| &*column.english)) {
            return refuse(tr!(
                "two columns of {name} are named {header}",
                "{name} 有兩個欄位都名為 {header}"
            ));
        }
        if let Some(index) = rows.iter().position(|row| row.len() != columns.len()) {
            let (row, count) = (index + 1, columns.len());
            return refuse(tr!(
                "row {row} of {name} does not have {count} values",
                "{name} 的第 {row} 列不是 {count} 個值"
            ));
        }
    }
    Ok(())
}

fn first_repeat<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let mut seen = HashSet::new();
    names.find(|&name| !seen.insert(name))
}
