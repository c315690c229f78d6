//! Goes through one file, layer by layer, down to its tables.

use std::fmt::Display;
use std::io::{Cursor, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use twclear_language::{Text, text, tr};

use super::delimited::Delimited;
use super::encoding::{CODE_PAGE_REMARK, Encoding};
use super::header::{Candidates, Match};
use super::input::{self, Capped, Meter, Seekable};
use super::lines::Lines;
use super::printed::{Printed, Shape};
use super::problem::{Origin, Problem, Problems};
use super::record::{Medium, Record, Source};
use super::table::{Ending, Heading, TITLE, Table};
use super::tiers::Joined;
use super::{clutter, limits, sniff, unsaved};

pub(super) struct Walk<'a, 'm> {
    pub(super) candidates: &'a Candidates<'a>,
    pub(super) allows_no_rows: bool,
    pub(super) origins: &'a mut Vec<Origin>,
    pub(super) notices: &'a mut Problems,
    pub(super) problems: &'a mut Problems,
    pub(super) visit: &'a mut dyn FnMut(&mut Table<'_>, &mut Problems),
    pub(super) meter: &'a Meter<'m>,
    pub(super) unzipped_bytes: u64,
    /// The size of the outermost zip file.
    pub(super) zipped_bytes: u64,
    pub(super) zip_level: u32,
    /// The lines that were counted before they were read.
    pub(super) lines_ahead: u64,
    /// The rows that tables have given, which is the only count of a pipe's.
    pub(super) rows: u64,
}

/// `Ok` once a table has been read or its problems have been listed.
pub(super) type Outcome = Result<(), Miss>;

/// Why a file, or a part of one, gave no rows.
pub(super) struct Miss {
    pub(super) problem: Problem,
    pub(super) reason: Reason,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    /// There is nothing in it to lose.
    Empty,
    /// It is something else than the table wanted.
    Unrelated,
    /// It may be the table wanted.
    Broken,
}

impl Miss {
    pub(super) fn new(reason: Reason, name: &str, cause: impl Display) -> Self {
        Self { problem: Problem::in_file(name, cause), reason }
    }

    pub(super) fn broken(name: &str, cause: impl Display) -> Self {
        Self::new(Reason::Broken, name, cause)
    }
}

impl<'a> Walk<'a, '_> {
    pub(super) fn file(&mut self, name: &str, file: &mut dyn Seekable, size_bytes: u64) -> Outcome {
        // A line takes at least a byte.
        if size_bytes > limits::ROWS {
            let lines = self.meter.uncounted(|| input::count_lines(file));
            self.expect_lines(name, lines)?;
            file.rewind().map_err(|error| Miss::broken(name, error))?;
        }
        let head = input::head(file).map_err(|error| Miss::broken(name, error))?;
        if sniff::is_zip(&head) {
            self.archive(name, file)
        } else {
            self.pipe(name, &mut input::rejoin(head, file))
        }
    }

    pub(super) fn expect_lines(&mut self, name: &str, lines: u64) -> Outcome {
        self.lines_ahead += lines;
        if self.lines_ahead > limits::ROWS {
            return Err(Miss::broken(name, limits::too_many_rows()));
        }
        Ok(())
    }

    pub(super) fn pipe(&mut self, name: &str, pipe: &mut dyn Read) -> Outcome {
        let cause = limits::exceeded(limits::FILE, limits::FILE_BYTES);
        self.stream(name, &mut Capped::new(pipe, limits::FILE_BYTES, cause))
    }

    pub(super) fn stream(&mut self, name: &str, stream: &mut dyn Read) -> Outcome {
        let head = input::head(stream).map_err(|error| Miss::broken(name, error))?;
        if let Some(cause) = sniff::foreign_format(&head) {
            return Err(Miss::new(Reason::Unrelated, name, cause));
        }
        let (is_zip, utf16) = (sniff::is_zip(&head), sniff::utf16(&head));
        let mut stream = input::rejoin(head, stream);
        if is_zip {
            let bytes = input::hold(
                &mut stream,
                text!("a zip file that is not directly on disk", "不是直接存在磁碟上的 zip 檔"),
            );
            self.archive(name, &mut Cursor::new(bytes.map_err(|error| Miss::broken(name, error))?))
        } else if utf16.is_some() {
            let mut decoded = DecodeReaderBytesBuilder::new().encoding(utf16).build(stream);
            self.text(name, &mut decoded, Some(Encoding::Utf8))
        } else {
            self.text(name, &mut stream, None)
        }
    }

    fn text(&mut self, name: &str, text: &mut dyn Read, mut encoding: Option<Encoding>) -> Outcome {
        let mut head = input::head(text).map_err(|error| Miss::broken(name, error))?;
        if head.starts_with(sniff::UTF8_MARK) {
            head.drain(..sniff::UTF8_MARK.len());
            encoding = Some(Encoding::Utf8);
        }
        if sniff::is_html(&head) {
            return self.page(name, &mut input::rejoin(head, text), encoding);
        }
        if sniff::is_xml(&head) {
            return Err(Miss::new(
                Reason::Unrelated,
                name,
                tr!("this is an XML document, not a table", "這是 XML 文件，不是表格"),
            ));
        }
        let is_json = sniff::is_json(&head);
        let printed = Shape::of(&head, self.candidates);
        let mut text = input::rejoin(head, text);
        if is_json {
            return self.json(name, &mut text, encoding);
        }
        let lines = Lines::new(&mut text, encoding);
        match printed {
            Some(shape) => self.tables(name, Medium::Text, &mut Printed::new(lines, shape)),
            None => self.tables(name, Medium::Text, &mut Delimited::new(lines)),
        }
    }

    /// The whole of a text that cannot be read a line at a time.
    pub(super) fn hold_text(
        &mut self,
        name: &str,
        what: Text,
        input: &mut dyn Read,
        encoding: Option<Encoding>,
    ) -> Result<String, Miss> {
        let bytes = input::hold(input, what).map_err(|error| Miss::broken(name, error))?;
        let encoding = encoding.unwrap_or_else(|| Encoding::detect(&bytes));
        let text = encoding.decode(&bytes).map_err(|cause| Miss::broken(name, cause))?;
        if encoding == Encoding::CodePage950 {
            self.notices.push(Problem::in_file(name, CODE_PAGE_REMARK));
        }
        Ok(text.into_owned())
    }

    /// Sums up the sheets of a workbook or the members of a zip file. Parts that hold something
    /// else are tolerated only beside one that holds the table.
    pub(super) fn conclude(&mut self, name: &str, parts: Vec<Outcome>) -> Outcome {
        if parts.is_empty() {
            return Err(Miss::new(
                Reason::Empty,
                name,
                tr!("the file holds no table", "檔案中沒有表格"),
            ));
        }
        let has_table = parts.iter().any(Result::is_ok);
        for Miss { problem, reason } in parts.into_iter().filter_map(Result::err) {
            if has_table && reason != Reason::Broken {
                let cause = tr!("skipped: {}", "已略過：{}", problem.cause());
                self.notices.push(problem.with_cause(cause));
            } else {
                self.problems.push(problem);
            }
        }
        Ok(())
    }

    /// Hands each table of a source to the caller. There is usually one.
    pub(super) fn tables(
        &mut self,
        name: &str,
        medium: Medium,
        source: &mut dyn Source,
    ) -> Outcome {
        let origin = Origin::new(name, medium);
        let mut joined;
        let source: &mut dyn Source = if medium == Medium::Json {
            source
        } else {
            joined = Joined::new(source, self.candidates);
            &mut joined
        };
        let mut header = self.find_header(&origin, source)?;
        source.settle();
        let mut are_all_empty = true;
        while let Some(matched) = self.candidates.best(&header) {
            let heading = self.heading(origin.clone(), matched, header)?;
            let mut table =
                Table::new(heading, source, self.candidates, self.notices, &mut self.rows);
            (self.visit)(&mut table, self.problems);
            let Ending { is_empty, next_header } = table.finish();
            are_all_empty &= is_empty;
            let Some(next_header) = next_header else { break };
            header = next_header;
        }
        if are_all_empty {
            self.no_rows(name, text!("there is a header but no rows", "只有標題列，沒有資料列"))
        } else {
            Ok(())
        }
    }

    pub(super) fn no_rows(&self, name: &str, cause: Text) -> Outcome {
        if self.allows_no_rows { Ok(()) } else { Err(Miss::new(Reason::Empty, name, cause)) }
    }

    fn heading(
        &mut self,
        mut origin: Origin,
        matched: Match<'a>,
        header: Record,
    ) -> Result<Heading<'a>, Miss> {
        if let Some(cause) = flaw(&header).or_else(|| matched.describe_repeat(&header)) {
            return Err(Miss {
                problem: origin.problem(header.line, cause),
                reason: Reason::Broken,
            });
        }
        origin.headers = matched.headers(&header);
        let origin_index = u32::try_from(self.origins.len()).unwrap_or(u32::MAX);
        self.origins.push(origin.clone());
        Ok(Heading { origin, origin_index, matched, header })
    }

    fn find_header(&mut self, origin: &Origin, source: &mut dyn Source) -> Result<Record, Miss> {
        let rows_max = if origin.medium == Medium::Json { 0 } else { limits::MARGIN_ROWS };
        let mut above = Vec::new();
        let mut row = Record::default();
        while above.len() <= rows_max {
            row.clear();
            let has_row = source.next(&mut row).map_err(|fault| Miss {
                problem: origin.problem(fault.line, fault.cause),
                reason: Reason::Broken,
            })?;
            if !has_row {
                break;
            }
            if row.is_blank() {
                continue;
            }
            if let Some(matched) = self.candidates.best(&row).filter(Match::fits) {
                self.report_titles(origin, &above, &row, matched.required_count);
                return Ok(row);
            }
            above.push(row.clone());
        }
        Err(self.no_header(origin, &above))
    }

    fn report_titles(
        &mut self,
        origin: &Origin,
        above: &[Record],
        header: &Record,
        required: usize,
    ) {
        let mut rows = above.iter().filter(|row| !clutter::is_rule(row)).peekable();
        while let Some(row) = rows.next() {
            let is_under = |below: &&Record| clutter::resembles_data(below, row, required);
            if clutter::is_all_words(row)
                && let Some(matched) = self.candidates.best(row)
                && matched.named_count > 0
                && rows.peek().is_some_and(is_under)
            {
                self.problems.push(origin.problem(row.line, matched.describe_miss(row)));
                while rows.next_if(is_under).is_some() {}
                continue;
            }
            // What a formula would give is not known, so it may be a figure.
            if row.has_unsaved_formula() && row.filled().count() * 2 > header.width().max(2) {
                self.problems.push(origin.row_problem(row, unsaved::CAUSE));
            } else if clutter::resembles_data(row, header, required) {
                let cause = tr!(
                    "this looks like a row of data, but stands above the header",
                    "此列看似資料，卻位於標題列之上"
                );
                self.problems.push(origin.row_problem(row, cause));
            } else {
                self.notices.push(origin.row_problem(row, TITLE));
            }
        }
    }

    /// Explains by the row that comes nearest to being a header.
    fn no_header(&self, origin: &Origin, rows: &[Record]) -> Miss {
        if rows.is_empty() {
            return Miss::new(Reason::Empty, &origin.file, tr!("the file is empty", "檔案是空的"));
        }
        let matches = rows.iter().filter_map(|row| Some((self.candidates.best(row)?, row)));
        let Some((matched, row)) = matches.min_by_key(|(matched, _)| matched.rank()) else {
            return Miss::broken(
                &origin.file,
                tr!("no kind of table was asked for", "未指定要讀取哪一種表格"),
            );
        };
        let cause = if row.cells().any(|cell| cell.contains('\0')) {
            tr!("this is binary data, not a table", "這是二進位資料，不是表格")
        } else {
            flaw(row).unwrap_or_else(|| matched.describe_miss(row))
        };
        let may_be_meant =
            matched.is_near() || (row.has_unsaved_formula() && matched.named_count > 0);
        let reason = if may_be_meant { Reason::Broken } else { Reason::Unrelated };
        Miss { problem: origin.problem(row.line, cause), reason }
    }
}

/// Why a row cannot be trusted as a header.
fn flaw(header: &Record) -> Option<String> {
    let unsaved = || header.has_unsaved_formula().then(|| unsaved::CAUSE.to_string());
    header.damage.clone().or_else(unsaved)
}
