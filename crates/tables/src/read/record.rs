//! A row as a file holds it, before any header gives its cells a meaning.

use twclear_language::{Text, tr};

use super::percent::Percent;
use crate::text::trim;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Medium {
    Text,
    Sheet,
    Json,
}

impl Medium {
    pub(super) fn place(self, number: u32) -> String {
        match self {
            Self::Text => tr!("line {number}", "第 {number} 行"),
            Self::Sheet => tr!("row {number}", "第 {number} 列"),
            Self::Json => tr!("item {number}", "第 {number} 筆"),
        }
    }
}

/// What a file says about a cell besides its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// From comma- or tab-separated text, where it may wear a guard against formulas.
    Delimited,
    /// From semicolon-separated text, which is what Excel saves where `1.000` is a thousand.
    Semicolon,
    /// From a sheet or JSON, and meant to the letter.
    Exact,
    /// A number in a sheet that is too long for a spreadsheet to have kept every digit.
    Rounded,
    /// A formula that failed.
    Error,
    /// A formula without a saved value.
    Unsaved,
    /// A number in a sheet, as it shows: `1.5%`.
    Percent(Percent),
}

#[derive(Clone, Copy, Debug)]
struct Span {
    start: usize,
    end: usize,
    kind: Kind,
}

/// Trimmed cells in one buffer, which serves row after row without allocating.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    text: String,
    spans: Vec<Span>,
    pub(super) line: u32,
    /// Why the cells cannot be trusted. Later rows are not affected.
    pub(super) damage: Option<String>,
    /// A guess that was made in reading this row.
    pub(super) remark: Option<Text>,
}

impl Record {
    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.damage = None;
        self.remark = None;
    }

    pub(super) fn push(&mut self, cell: &str, kind: Kind) {
        let start = self.text.len();
        self.text.push_str(trim(cell));
        self.spans.push(Span { start, end: self.text.len(), kind });
    }

    /// Fills an empty record from a line that needs no unquoting or trimming, in one pass and one
    /// copy. For any other line, and one without a value, it stays empty and gives `false`.
    pub(super) fn fill_plain(&mut self, line: &str, separator: u8, kind: Kind) -> bool {
        let (mut start, mut is_plain) = (0, true);
        for (end, byte) in line.bytes().enumerate() {
            if byte == separator {
                self.spans.push(Span { start, end, kind });
                start = end + 1;
            } else if !byte.is_ascii_graphic() || byte == b'"' {
                is_plain = false;
                break;
            }
        }
        if !is_plain || self.spans.len() == line.len() {
            self.spans.clear();
            return false;
        }
        self.spans.push(Span { start, end: line.len(), kind });
        self.text.push_str(line);
        true
    }

    /// Sets a cell out of turn; those before it that are not yet set are empty.
    pub(super) fn set(&mut self, position: usize, cell: &str, kind: Kind) {
        if self.spans.len() <= position {
            self.spans.resize(position + 1, Span { start: 0, end: 0, kind: Kind::Exact });
        }
        self.push(cell, kind);
        self.spans.swap_remove(position);
    }

    /// Empty beyond the last cell.
    #[inline]
    pub(super) fn get(&self, position: usize) -> (&str, Kind) {
        match self.spans.get(position) {
            Some(span) => (&self.text[span.start..span.end], span.kind),
            None => ("", Kind::Exact),
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|span| &self.text[span.start..span.end])
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub(super) fn cell_count(&self) -> usize {
        self.spans.len()
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(&self) -> usize {
        self.spans.iter().rposition(|span| span.end > span.start).map_or(0, |last| last + 1)
    }

    pub(super) fn size_bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.is_empty() && self.damage.is_none()
    }

    pub(super) fn has_unsaved_formula(&self) -> bool {
        self.spans.iter().any(|span| span.kind == Kind::Unsaved)
    }

    /// The row on one line, for a message.
    pub(super) fn joined(&self) -> String {
        self.cells().take(self.width()).collect::<Vec<_>>().join(",")
    }
}

/// Why nothing more of a file can be read.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) line: u32,
    pub(super) cause: String,
}

/// Rows in the order of the file.
pub(super) trait Source {
    /// Fills an empty record, or returns `false` at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault>;

    /// Says that the last row was the header, so that the rest are to be split as it was.
    fn settle(&mut self) {}
}
