//! Splits lines into cells.
//!
//! The `csv` crate is not used here because it never refuses: a quote left open swallows the rest
//! of the file, and `"1"2` becomes 12. It also needs the separator before it has seen the header.

use twclear_language::tr;

use super::limits;
use super::lines::Lines;
use super::record::{Fault, Kind, Record, Source};
use crate::text::trim;

pub(super) struct Delimited<'a> {
    lines: Lines<'a>,
    line: String,
    quoted: String,
    separator: u8,
    /// Until the header is found each line is split by the separator that it has most of, since a
    /// title says nothing about the table below it.
    is_settled: bool,
}

impl<'a> Delimited<'a> {
    pub(super) fn new(lines: Lines<'a>) -> Self {
        let (line, quoted) = (String::new(), String::new());
        Self { lines, line, quoted, separator: b',', is_settled: false }
    }

    fn split(&mut self, record: &mut Record) -> Result<(), Fault> {
        let kind = if self.separator == b';' { Kind::Semicolon } else { Kind::Delimited };
        if record.fill_plain(&self.line, self.separator, kind) {
            return Ok(());
        }
        let mut start = 0;
        while start <= self.line.len() {
            let mut end = self.cell_end(start);
            let cell = self.line[start..end].trim_ascii_start();
            if cell.starts_with('"') {
                let after_quote = self.read_quoted(end - cell.len() + 1, record)?;
                end = self.cell_end(after_quote);
                let excess = &self.line[after_quote..end];
                if !trim(excess).is_empty() {
                    record.damage = Some(tr!(
                        "text follows the quote that closes a cell",
                        "儲存格的結尾引號之後還有文字"
                    ));
                    self.quoted.push_str(excess);
                }
                record.push(&self.quoted, kind);
            } else {
                record.push(cell, kind);
            }
            start = end + 1;
        }
        Ok(())
    }

    fn cell_end(&self, start: usize) -> usize {
        let rest = &self.line.as_bytes()[start..];
        start + rest.iter().position(|&byte| byte == self.separator).unwrap_or(rest.len())
    }

    /// Collects a quoted cell, over as many lines as it takes, and gives the position after it.
    fn read_quoted(&mut self, mut start: usize, record: &mut Record) -> Result<usize, Fault> {
        self.quoted.clear();
        loop {
            let Some((text, after)) = self.line[start..].split_once('"') else {
                self.quoted.push_str(&self.line[start..]);
                self.quoted.push('\n');
                self.continue_quoted(record)?;
                start = 0;
                continue;
            };
            self.quoted.push_str(text);
            start += text.len() + 1;
            if !after.starts_with('"') {
                return Ok(start);
            }
            self.quoted.push('"');
            start += 1;
        }
    }

    fn continue_quoted(&mut self, record: &mut Record) -> Result<(), Fault> {
        let size_bytes = record.size_bytes() + record.cell_count() + self.quoted.len();
        let cause = if size_bytes > limits::ROW_BYTES {
            tr!(
                "{}; a quote that opens here may never be closed",
                "{}；此處開始的引號可能沒有結束",
                limits::row_too_long()
            )
        } else if self.lines.next(&mut self.line, record)? {
            return Ok(());
        } else {
            tr!("a quote opens here and is never closed", "此處開始的引號沒有結束")
        };
        Err(Fault { line: record.line, cause })
    }
}

impl Source for Delimited<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        if !self.lines.next(&mut self.line, record)? {
            return Ok(false);
        }
        record.line = self.lines.number();
        if !self.is_settled {
            if let Some(separator) = declared_separator(&self.line) {
                (self.separator, self.is_settled) = (separator, true);
                return Ok(true);
            }
            self.separator = commonest_separator(&self.line);
        }
        self.split(record)?;
        Ok(true)
    }

    fn settle(&mut self) {
        self.is_settled = true;
    }
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<u8> {
    let (word, rest) = line.trim_matches(['"', ' ']).split_once('=')?;
    let separator = rest.bytes().next().filter(|byte| b",;\t|".contains(byte))?;
    word.eq_ignore_ascii_case("sep").then_some(separator)
}

fn commonest_separator(line: &str) -> u8 {
    let count = |separator: &u8| {
        let outside_quotes = line.split('"').step_by(2);
        outside_quotes.flat_map(str::bytes).filter(|byte| byte == separator).count()
    };
    // The last wins a tie, and tabs are sometimes only padding.
    [b'\t', b';', b','].into_iter().max_by_key(count).unwrap_or(b',')
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        /// A leading space takes a line off the quick path, and changes none of its cells.
        #[test]
        fn a_plain_line_splits_as_any_other(line in "[a1,,;\t'-]{1,12}") {
            let split = |line: String| {
                let (mut input, mut record) = (line.as_bytes(), Record::default());
                Delimited::new(Lines::new(&mut input, None)).next(&mut record).unwrap();
                let cells = (0..record.cell_count()).map(|at| format!("{:?}", record.get(at)));
                (cells.collect::<Vec<_>>(), record.width(), record.is_blank())
            };
            prop_assert_eq!(split(format!(" {line}")), split(line));
        }
    }
}
