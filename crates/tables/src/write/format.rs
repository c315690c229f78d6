//! The output formats and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use twclear_language::tr;

/// How tables are written. It parses from and displays as `table`, `json`, `csv` or `xlsx`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text for a person to read.
    #[default]
    Table,
    /// An array of objects, or for several tables an object of such arrays.
    Json,
    /// Comma-separated UTF-8, with an empty line between tables.
    Csv,
    /// An Excel workbook with a sheet for each table.
    Xlsx,
}

/// A name that is not that of a [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "there is no format {_0:?}; choose table, json, csv or xlsx",
    "沒有 {_0:?} 這種格式；請選 table、json、csv 或 xlsx"
))]
pub struct UnknownFormat(String);

impl Format {
    /// The format that a file's extension suggests: `.txt`, `.json`, `.csv` or `.xlsx`.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?;
        if extension.eq_ignore_ascii_case("txt") {
            Some(Self::Table)
        } else {
            extension.parse().ok()
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Json => "json",
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
        }
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        [Self::Table, Self::Json, Self::Csv, Self::Xlsx]
            .into_iter()
            .find(|format| format.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
