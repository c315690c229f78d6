//! The rows below one header.

use std::fmt;

use twclear_language::{Text, text, tr};

use super::cell::Row;
use super::clutter::{self, TrailingCommas};
use super::header::{Candidates, Match};
use super::problem::{Origin, Problem, Problems};
use super::record::{Fault, Kind, Medium, Record, Source};
use super::{limits, unsaved};

pub(super) const TITLE: Text = text!("skipped as a title", "視為表頭說明而略過");
const QUOTE_ADVICE: Text =
    text!("a number such as 1,234 needs quotes around it", "1,234 這類數字須加上引號");

/// A table whose header has been found: a file, a sheet, a member of a zip file, or a section of
/// one of these.
pub struct Table<'a> {
    heading: Heading<'a>,
    source: &'a mut dyn Source,
    candidates: &'a Candidates<'a>,
    notices: &'a mut Problems,
    /// The rows that the whole file has given so far.
    rows: &'a mut u64,
    record: Record,
    /// Rows that are footnotes if no data follows them.
    notes: Vec<Problem>,
    /// Positions under an empty header in which no value has been seen yet.
    unnamed: Vec<usize>,
    trailing_commas: TrailingCommas,
    state: State,
    has_rows: bool,
    /// Whether a guess at the encoding has yet to be borne out by a header or shown in a notice.
    owes_remark: bool,
}

/// A header and what it says about the rows below it.
#[derive(Debug)]
pub(super) struct Heading<'a> {
    pub(super) origin: Origin,
    pub(super) origin_index: u32,
    pub(super) matched: Match<'a>,
    pub(super) header: Record,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    InRows,
    AfterEmptyRow,
    /// Below a header that fits no schema, which has been reported for all its rows.
    InOtherTable,
    AtNextHeader,
    Ended,
}

/// How the reading of a table ended.
pub(super) struct Ending {
    /// False too when the caller stopped before the end.
    pub(super) is_empty: bool,
    pub(super) next_header: Option<Record>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        heading: Heading<'a>,
        source: &'a mut dyn Source,
        candidates: &'a Candidates<'a>,
        notices: &'a mut Problems,
        rows: &'a mut u64,
    ) -> Self {
        let Heading { header, matched, .. } = &heading;
        let is_unnamed =
            |&at: &usize| header.get(at).0.is_empty() && !matched.positions.contains(&Some(at));
        let is_chinese = |&at: &usize| !header.get(at).0.is_ascii();
        Self {
            owes_remark: !matched.positions.iter().flatten().any(is_chinese),
            unnamed: (0..header.width()).filter(is_unnamed).collect(),
            heading,
            source,
            candidates,
            notices,
            rows,
            record: Record::default(),
            notes: Vec::new(),
            trailing_commas: TrailingCommas::default(),
            state: State::InRows,
            has_rows: false,
        }
    }

    /// See [`Problem::file`].
    pub fn file(&self) -> &str {
        &self.heading.origin.file
    }

    /// The index of the schema that the header fits, among those given to the reader. Of several
    /// that fit, it is the one with the most columns present, and then the first.
    pub fn schema(&self) -> usize {
        self.heading.matched.index
    }

    /// Whether the file has this column of the schema.
    pub fn has(&self, column: usize) -> bool {
        self.heading.matched.positions.get(column).is_some_and(Option::is_some)
    }

    /// The headers that name no column of the schema, as written.
    pub fn unused_headers(&self) -> impl Iterator<Item = &str> {
        let Heading { header, matched, .. } = &self.heading;
        let headers = header.cells().enumerate();
        headers
            .filter(|(at, text)| !text.is_empty() && !matched.positions.contains(&Some(*at)))
            .filter(|(at, _)| !matched.ignored.contains(at))
            .map(|(_, text)| text)
    }

    /// A problem with the table as a whole.
    pub fn problem(&self, cause: impl fmt::Display) -> Problem {
        self.heading.origin.problem(0, cause)
    }

    /// The next row of data. Damaged rows on the way are added to `problems`.
    pub fn next_row(&mut self, problems: &mut Problems) -> Option<Row<'_>> {
        while self.advance(problems) {
            if !self.skip_clutter(problems) && self.accept(problems) {
                return Some(Row::new(&self.heading, &self.record));
            }
        }
        self.release_notes();
        None
    }

    pub(super) fn finish(self) -> Ending {
        Ending {
            is_empty: self.has_ended() && !self.has_rows,
            next_header: (self.state == State::AtNextHeader).then_some(self.record),
        }
    }

    fn has_ended(&self) -> bool {
        matches!(self.state, State::AtNextHeader | State::Ended)
    }

    fn advance(&mut self, problems: &mut Problems) -> bool {
        if self.has_ended() {
            return false;
        }
        self.record.clear();
        let mut next = self.source.next(&mut self.record);
        *self.rows += u64::from(matches!(next, Ok(true)));
        if *self.rows > limits::ROWS {
            next = Err(Fault { line: self.record.line, cause: limits::too_many_rows() });
        }
        match next {
            Ok(true) => return true,
            Ok(false) => {}
            Err(fault) => {
                problems.push(self.heading.origin.problem(fault.line, fault.cause));
                self.has_rows = true;
            }
        }
        self.state = State::Ended;
        false
    }

    fn skip_clutter(&mut self, problems: &mut Problems) -> bool {
        if self.heading.origin.medium == Medium::Json || self.record.damage.is_some() {
            return false;
        }
        if self.state == State::InOtherTable {
            if self.is_at_header() {
                self.state = State::AtNextHeader;
            }
            return true;
        }
        if self.record.is_blank() {
            self.state = State::AfterEmptyRow;
            return true;
        }
        let follows_gap = std::mem::replace(&mut self.state, State::InRows) != State::InRows;
        if clutter::repeats(&self.record, &self.heading.header) {
            // What stood above it was the title of a new page.
            self.release_notes();
            self.trailing_commas = TrailingCommas::default();
        } else if (follows_gap || clutter::is_all_words(&self.record)) && self.is_at_header() {
            self.notes.drain(..).for_each(|note| self.notices.push(note.with_cause(TITLE)));
            self.state = State::AtNextHeader;
        } else if clutter::starts_with_code(&self.record) {
            return false;
        } else if clutter::is_total(&self.record) {
            self.notices.push(self.row_problem(tr!("skipped as a total", "視為合計而略過")));
        } else if clutter::is_note(&self.record, self.heading.matched.required_count) {
            self.hold_note(problems);
        } else if let Some(cause) = self.other_header() {
            problems.push(self.heading.origin.problem(self.record.line, cause));
            (self.state, self.has_rows) = (State::InOtherTable, true);
        } else {
            return clutter::is_rule(&self.record);
        }
        true
    }

    fn is_at_header(&self) -> bool {
        let matched = self.candidates.best(&self.record);
        matched.is_some_and(|matched| matched.fits() && matched.named_count > 1)
    }

    /// Why the row, which has headings of a schema or of this table, starts no table to be read.
    fn other_header(&self) -> Option<String> {
        let row = Some(&self.record).filter(|row| clutter::is_all_words(row))?;
        let matched = self.candidates.best(row)?;
        let is_known = |&(at, cell): &(usize, &str)| {
            matched.positions.contains(&Some(at))
                || self.heading.header.filled().any(|it| it == cell)
        };
        let is_header = row.cells().enumerate().filter(is_known).count() > 1;
        is_header.then(|| {
            tr!(
                "another table starts here, but {}",
                "此處開始另一個表格，但{}",
                matched.describe_miss(row)
            )
        })
    }

    fn hold_note(&mut self, problems: &mut Problems) {
        if self.notes.len() < limits::MARGIN_ROWS {
            self.notes.push(self.row_problem(tr!("skipped as a note", "視為附註而略過")));
        } else {
            problems.push(self.row_problem(tr!(
                "too many lines in a row are not rows of the table",
                "連續太多行不是表格的資料列"
            )));
        }
    }

    fn release_notes(&mut self) {
        self.notes.drain(..).for_each(|note| self.notices.push(note));
    }

    /// Checks the shape of a row that is meant as data.
    fn accept(&mut self, problems: &mut Problems) -> bool {
        self.has_rows = true;
        for note in self.notes.drain(..) {
            problems.push(note.with_cause(tr!(
                "this stands among the rows but is not a whole row",
                "此行夾在資料列之間，卻不是完整的一列"
            )));
        }
        if let Some(cause) = self.record.damage.take().or_else(|| self.misfit()) {
            problems.push(self.row_problem(cause));
            return false;
        }
        if let Some(problem) = self.unsaved_formula() {
            problems.push(problem);
            return false;
        }
        self.give_notices();
        let Some(suspect) = self.shifted_row() else { return true };
        let cause = tr!(
            "the row has more cells than the others; {QUOTE_ADVICE}",
            "此列的格數比其他列多；{QUOTE_ADVICE}"
        );
        problems.push(self.heading.origin.row_problem(&suspect, cause));
        suspect.line != self.record.line
    }

    /// The first in a column that is read.
    fn unsaved_formula(&self) -> Option<Problem> {
        let Heading { origin, matched, .. } = &self.heading;
        if origin.medium != Medium::Sheet {
            return None;
        }
        let is_unsaved = |at: usize| self.record.get(at).1 == Kind::Unsaved;
        let column = matched.positions.iter().position(|at| at.is_some_and(is_unsaved))?;
        Some(origin.cell_problem(self.record.line, column, unsaved::TEXT, unsaved::CAUSE))
    }

    fn misfit(&self) -> Option<String> {
        let (expected, width) = (self.heading.header.width(), self.record.width());
        let cell_count = self.record.cell_count();
        // Only text spells out the empty cells at the end of a row.
        let is_text = self.heading.origin.medium == Medium::Text;
        if width > expected {
            let advice = if is_text {
                QUOTE_ADVICE
            } else {
                text!("give that column a header", "請為該欄加上標題")
            };
            Some(tr!(
                "the row has {width} cells but the header has {expected}; {advice}",
                "此列有 {width} 格，但標題列只有 {expected} 格；{advice}"
            ))
        } else if is_text && cell_count < expected {
            Some(tr!(
                "the row has only {cell_count} of the header's {expected} cells",
                "標題列有 {expected} 格，此列只有 {cell_count} 格"
            ))
        } else {
            None
        }
    }

    fn shifted_row(&mut self) -> Option<Record> {
        if self.heading.origin.medium != Medium::Text {
            return None;
        }
        self.trailing_commas.check(&self.record, self.heading.header.width())
    }

    fn give_notices(&mut self) {
        if let Some(remark) = self.record.remark.filter(|_| self.owes_remark) {
            self.owes_remark = false;
            self.notices.push(self.row_problem(remark));
        }
        let record = &self.record;
        for at in self.unnamed.extract_if(.., |&mut at| !record.get(at).0.is_empty()) {
            let cause =
                tr!("column {} has no header and is not read", "第 {} 欄沒有標題，未讀取", at + 1);
            self.notices.push(self.heading.origin.problem(record.line, cause));
        }
    }

    fn row_problem(&self, cause: impl fmt::Display) -> Problem {
        self.heading.origin.row_problem(&self.record, cause)
    }
}

impl fmt::Debug for Table<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Table").field("heading", &self.heading).finish_non_exhaustive()
    }
}
