//! Recognises the rows around and inside a table that are not data.
//!
//! Each test is narrow on purpose. A row that none of them claims is data, and is either taken or
//! reported.

use super::cell::is_spreadsheet_error;
use super::encoding::is_chinese;
use super::number::is_leading_group;
use super::record::Record;
use crate::text::{is_digits, key, narrow, narrow_character, unguard};

const TOTALS: [&str; 11] = [
    "合計",
    "標的合計數",
    "總計",
    "小計",
    "總和",
    "加總",
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
];
const NOTE_OPENINGS: [&str; 17] = [
    "*",
    "#",
    "※",
    "```",
    "註",
    "備註",
    "附註",
    "說明",
    "資料來源",
    "製表",
    "以下空白",
    "單位:",
    "note:",
    "notes:",
    "source:",
    "(註",
    "筆數",
];

/// Whether a row starts with a date or a code such as F901000, as nearly all data does and no rule,
/// total or note. Such rows are spared the other tests.
pub(super) fn starts_with_code(row: &Record) -> bool {
    let bytes = || row.get(0).0.bytes();
    bytes().any(|byte| byte.is_ascii_digit())
        && bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'/'))
}

/// Several cells, none of which starts with a digit. Every header is so, and hardly any data.
pub(super) fn is_all_words(row: &Record) -> bool {
    let is_word = |cell: &str| !cell.starts_with(|first| narrow_character(first).is_ascii_digit());
    !starts_with_code(row)
        && row.damage.is_none()
        && row.filled().all(is_word)
        && row.filled().nth(1).is_some()
}

/// A row of dashes. A lone `-` is a cell without a value.
pub(super) fn is_rule(row: &Record) -> bool {
    let is_stroke = |character| matches!(character, '-' | '=' | '_' | '─' | '－' | '—' | '+' | ' ');
    row.filled().all(|cell| cell.chars().all(is_stroke))
        && row.filled().any(|cell| cell.chars().count() > 1)
}

pub(super) fn repeats(row: &Record, header: &Record) -> bool {
    // Nearly every row has a digit in its first cell, where nearly no header has.
    let (first, heading) = (row.get(0).0, header.get(0).0);
    let is_digit = |character| narrow_character(character).is_ascii_digit();
    if first.bytes().any(|byte| byte.is_ascii_digit()) && !heading.chars().any(is_digit) {
        return false;
    }
    let is_same = |(left, right)| key(unguard(left)).eq(key(unguard(right)));
    row.width() == header.width() && row.cells().zip(header.cells()).all(is_same)
}

/// A label such as 合計 with nothing but figures after it.
pub(super) fn is_total(row: &Record) -> bool {
    let mut cells = row.filled();
    let Some(label) = cells.next() else { return false };
    let is_label = |total: &&str| key(label).filter(|&mark| mark != ':').eq(total.chars());
    let is_figure = |cell: &str| !cell.contains(|character: char| character.is_ascii_alphabetic());
    TOTALS.iter().any(is_label) && cells.all(is_figure)
}

/// Words for a human reader, in too few cells to be a row of the table.
pub(super) fn is_note(row: &Record, required_count: usize) -> bool {
    let Some(first) = row.filled().next() else { return false };
    let filled_count = row.filled().take(required_count.max(2)).count();
    if filled_count >= required_count.max(2) || is_spreadsheet_error(first) {
        return false;
    }
    let text = narrow(first).to_lowercase();
    NOTE_OPENINGS.iter().any(|opening| text.starts_with(opening))
        || (text.starts_with('共') && text.ends_with('筆'))
        || (filled_count == 1 && required_count > 1 && is_prose(&text))
}

/// Unlike the first cell of a row that was cut short, or a row with the wrong separator.
fn is_prose(text: &str) -> bool {
    let is_word = |word: &&str| {
        word.contains(char::is_alphabetic) && !word.contains(|mark: char| mark.is_ascii_digit())
    };
    let tokens = || text.split([' ', ':']).filter(|token| !token.is_empty());
    let word_count = tokens().filter(is_word).count();
    let is_labelled = text.split_once(':').is_some_and(|(label, _)| is_word(&label));
    !text.contains([';', '\t'])
        && (is_labelled
            || text.chars().filter(is_chinese).count() >= 5
            || (word_count >= 2 && word_count * 2 > tokens().count()))
}

/// Whether a row above the header has the shape of the rows below it.
pub(super) fn resembles_data(row: &Record, header: &Record, required_count: usize) -> bool {
    let filled_count = row.filled().count();
    filled_count >= required_count.max(2)
        && filled_count * 2 > header.width()
        && row.width() <= header.width()
        && row.filled().any(|cell| cell.contains(|character: char| character.is_ascii_digit()))
        && !row.filled().any(|cell| cell.ends_with([':', '：']) || cell.starts_with("# "))
}

/// Whether two neighbours could be the halves of an unquoted `1,234`.
fn may_hold_split_number(row: &Record) -> bool {
    row.cells().zip(row.cells().skip(1)).any(|(left, right)| {
        let left = left.trim_start_matches(['-', '+', '(']);
        let right = right.split(['.', ')']).next().unwrap_or(right);
        is_leading_group(left) && right.len() == 3 && is_digits(right)
    })
}

/// Watches for an unquoted `1,234` in a row whose last cell is empty. The cells after the number
/// shift to the right, and the only sign is one trailing comma more than the other rows have.
#[derive(Debug, Default)]
pub(super) struct TrailingCommas {
    fewest_cells: Option<usize>,
    /// The first row that would be suspect if a shorter one followed.
    doubtful: Option<Record>,
}

impl TrailingCommas {
    /// Gives this row or an earlier one, if this row shows it to be suspect.
    pub(super) fn check(&mut self, row: &Record, header_width: usize) -> Option<Record> {
        let cell_count = row.cell_count();
        let fewest_cells = *self.fewest_cells.get_or_insert(cell_count);
        if cell_count > fewest_cells {
            return may_hold_split_number(row).then(|| row.clone());
        }
        self.fewest_cells = Some(cell_count);
        let suspect = self.doubtful.take_if(|_| cell_count < fewest_cells);
        if cell_count > header_width && self.doubtful.is_none() && may_hold_split_number(row) {
            self.doubtful = Some(row.clone());
        }
        suspect
    }
}
