//! Reads back the aligned text that the writer prints for a terminal.

use std::ops::Range;

use twclear_language::tr;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::header::Candidates;
use super::lines::Lines;
use super::record::{Fault, Kind, Record, Source};
use crate::text::{COLUMN_GAP, trim};

/// How a printed table is laid out.
pub(super) enum Shape {
    /// A row to a line. The runs of dashes under the header give each column's place on screen.
    Across(Vec<Range<usize>>),
    /// A field to a line, after its two names; an empty line ends the row.
    Down { names: Vec<String>, second_name_at: usize },
}

impl Shape {
    /// Only a header that fits makes the start of a file a printed table, since a title or a rule
    /// above comma-separated rows may look much the same.
    pub(super) fn of(head: &[u8], candidates: &Candidates<'_>) -> Option<Self> {
        let head = String::from_utf8_lossy(head);
        let fits = |names: &[&str]| {
            let mut header = Record::default();
            names.iter().for_each(|name| header.push(name, Kind::Exact));
            candidates.best(&header).is_some_and(|best| best.fits() && best.named_count > 1)
        };
        let mut lines = head.lines();
        let (first, second) = (lines.next()?, lines.next()?);
        if let Some(columns) = runs_of_dashes(second) {
            return fits(&cells_across(first, &columns)?).then_some(Self::Across(columns));
        }
        let fields = head.lines().take_while(|line| !line.is_empty()).map(field_down);
        let fields = fields.collect::<Option<Vec<_>>>()?;
        let names: Vec<_> = fields.iter().map(|field| field.name).collect();
        let second_name_at = fields.first()?.second_name_at;
        fits(&names).then(|| Self::Down {
            names: names.into_iter().map(str::to_owned).collect(),
            second_name_at,
        })
    }
}

pub(super) struct Printed<'a> {
    lines: Lines<'a>,
    line: String,
    shape: Shape,
    has_begun: bool,
}

impl<'a> Printed<'a> {
    pub(super) fn new(lines: Lines<'a>, shape: Shape) -> Self {
        Self { lines, line: String::new(), shape, has_begun: false }
    }
}

impl Source for Printed<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        let Self { lines, line, shape, has_begun } = self;
        if let (Shape::Down { names, .. }, false) = (&shape, std::mem::replace(has_begun, true)) {
            record.line = 1;
            names.iter().for_each(|name| record.push(name, Kind::Exact));
            return Ok(true);
        }
        if !lines.next(line, record)? {
            return Ok(false);
        }
        record.line = lines.number();
        match shape {
            _ if trim(line).is_empty() => {}
            Shape::Across(columns) => match cells_across(line, columns) {
                Some(cells) => cells.iter().for_each(|cell| record.push(cell, Kind::Exact)),
                None => {
                    record.push(line, Kind::Exact);
                    record.damage =
                        Some(tr!("the row does not line up with the header", "此列沒有對齊標題列"));
                }
            },
            Shape::Down { names, second_name_at } => {
                for (index, name) in names.iter().enumerate() {
                    let has_line = index == 0 || lines.next(line, record)?;
                    let field = field_down(line).filter(|field| {
                        has_line && field.name == name && field.second_name_at == *second_name_at
                    });
                    let Some(field) = field else {
                        let cause = tr!(
                            "the field {name} is due, in line with the others",
                            "此處應為欄位 {name}，且須與其他欄位對齊"
                        );
                        return Err(Fault { line: lines.number(), cause });
                    };
                    record.push(field.value, Kind::Exact);
                }
            }
        }
        Ok(true)
    }
}

fn runs_of_dashes(line: &str) -> Option<Vec<Range<usize>>> {
    let mut start = 0;
    let run = |dashes: &str| {
        let run = start..start + dashes.len();
        start = run.end + COLUMN_GAP.len();
        (!dashes.is_empty() && dashes.bytes().all(|byte| byte == b'-')).then_some(run)
    };
    line.split(COLUMN_GAP).map(run).collect()
}

/// `None` if anything stands outside the columns, as after an edit that moved the rest of a line.
fn cells_across<'a>(line: &'a str, columns: &[Range<usize>]) -> Option<Vec<&'a str>> {
    let (mut rest, mut reached) = (line, 0);
    let mut take_until = |end: usize| {
        let beyond = rest.find(|character: char| {
            let fits = reached < end || character.width() == Some(0);
            reached += if fits { character.width().unwrap_or(1) } else { 0 };
            !fits
        });
        let taken;
        (taken, rest) = rest.split_at(beyond.unwrap_or(rest.len()));
        taken
    };
    let mut cells = Vec::with_capacity(columns.len());
    for column in columns {
        if !trim(take_until(column.start)).is_empty() {
            return None;
        }
        cells.push(take_until(column.end));
    }
    trim(rest).is_empty().then_some(cells)
}

struct FieldDown<'a> {
    name: &'a str,
    second_name_at: usize,
    value: &'a str,
}

fn field_down(line: &str) -> Option<FieldDown<'_>> {
    let (name, rest) = line.split_once(COLUMN_GAP)?;
    let rest = rest.trim_start_matches(' ');
    let value = rest.split_once(COLUMN_GAP).map_or("", |(_, value)| value);
    Some(FieldDown { name, second_name_at: line[..line.len() - rest.len()].width(), value })
}
