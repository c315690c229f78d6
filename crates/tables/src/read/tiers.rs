//! Joins a header of two rows, whose upper one has merged cells, into one.

use super::clutter;
use super::header::Candidates;
use super::record::{Fault, Kind, Record, Source};

/// A source in which `rate,,` over `a%,b%` reads as `rate a%,rate b%`.
pub(super) struct Joined<'a> {
    source: &'a mut dyn Source,
    candidates: &'a Candidates<'a>,
    /// What followed a header, and was no part of it.
    ahead: Option<Result<Option<Record>, Fault>>,
}

impl<'a> Joined<'a> {
    pub(super) fn new(source: &'a mut dyn Source, candidates: &'a Candidates<'a>) -> Self {
        Self { source, candidates, ahead: None }
    }

    fn may_be_upper(&self, row: &Record) -> bool {
        clutter::is_all_words(row)
            && self.candidates.best(row).is_some_and(|matched| matched.named_count > 0)
    }
}

impl Source for Joined<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        match self.ahead.take().transpose()? {
            Some(Some(ahead)) => *record = ahead,
            None if self.source.next(record)? => {}
            _ => return Ok(false),
        }
        if self.may_be_upper(record) {
            self.source.settle();
            let mut lower = Record::default();
            match self.source.next(&mut lower) {
                Ok(true) if is_lower(record, &lower) => *record = join(record, &lower),
                other => self.ahead = Some(other.map(|has_row| has_row.then_some(lower))),
            }
        }
        Ok(true)
    }

    fn settle(&mut self) {
        self.source.settle();
    }
}

/// What the lower row adds at a position. A page repeats a heading that spans both rows.
fn addition<'a>(upper: &Record, lower: &'a Record, at: usize) -> &'a str {
    Some(lower.get(at).0).filter(|text| *text != upper.get(at).0).unwrap_or("")
}

/// Whether the row leaves the first heading alone, and divides another in two.
fn is_lower(upper: &Record, lower: &Record) -> bool {
    let adds = |at| !addition(upper, lower, at).is_empty();
    let has_heading = |at| !upper.get(at).0.is_empty();
    let divides = |at| has_heading(at - 1) && !has_heading(at) && adds(at - 1) && adds(at);
    clutter::is_all_words(lower) && !adds(0) && (1..lower.width()).any(divides)
}

fn join(upper: &Record, lower: &Record) -> Record {
    let mut joined = upper.clone();
    let mut heading = "";
    for at in 0..lower.width() {
        heading = Some(upper.get(at).0).filter(|text| !text.is_empty()).unwrap_or(heading);
        match addition(upper, lower, at) {
            "" => {}
            addition => joined.set(at, &format!("{heading} {addition}"), Kind::Exact),
        }
    }
    joined
}
