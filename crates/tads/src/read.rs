//! From a file's bytes to its records, with everything that is wrong on the way.

use twclear_record as record;

use crate::entry::bytes_of;
use crate::layouts::{LINE_END, person_fields};
use crate::saved::{Line, Saved, non_ascii_utf8};
use crate::{Cause, Entry, Finding, Findings, Kind};

/// What a file holds. It is exactly as specified if there are neither errors nor departures.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// `None` if nothing in the file resembles a record. There is then an error.
    pub kind: Option<Kind>,
    /// The sound records. They are the whole file only if there are no errors.
    pub entries: Vec<Entry>,
    /// Why lines are missing from the entries.
    pub errors: Findings,
    /// How the file was saved otherwise than specified, with nothing lost: as UTF-8, say, or with
    /// LF. Each way is listed once, at its first line.
    pub departures: Vec<Finding>,
}

/// Reads a limit file of either kind.
pub fn read(bytes: &[u8]) -> Reading {
    let mut reading = Reading::default();
    match Saved::new(bytes).and_then(|saved| Ok((kind_of(&saved)?, saved))) {
        Ok((kind, saved)) => reading.take(kind, &saved),
        Err(cause) => reading.errors.extend([Finding::in_file(cause)]),
    }
    reading
}

impl Reading {
    fn take(&mut self, kind: Kind, saved: &Saved<'_>) {
        self.kind = Some(kind);
        let mut departures = Departures::default();
        if let Some(encoding) = saved.unicode {
            departures.add(Finding::in_file(Cause::SavedAs(encoding)));
        }
        for (line, number) in saved.lines().zip(1..) {
            if line.record.is_empty() {
                departures.add(Finding::in_line(number, Cause::EmptyLine));
                continue;
            }
            for cause in departures_at_end(&line) {
                departures.add(Finding::at_offset(number, kind, kind.layout().length(), cause));
            }
            match entry(kind, number, &line) {
                Ok(entry) => self.entries.push(entry),
                Err(errors) => self.errors.extend(errors),
            }
        }
        if saved.has_end_mark {
            departures.add(Finding::in_file(Cause::EndOfFileMark));
        }
        self.departures = departures.finish();
    }
}

/// The kind that most lines have the length of. If none has either, the first that resembles a
/// record decides, so that its errors can be named.
fn kind_of(saved: &Saved<'_>) -> Result<Kind, Cause> {
    let [company_bytes, trader_bytes] =
        [Kind::Company, Kind::Trader].map(|it| it.layout().length());
    let (mut companies, mut traders, mut resembled) = (0_usize, 0_usize, Err(Cause::Empty));
    for Line { record, .. } in saved.lines().filter(|line| !line.record.is_empty()) {
        if !resembles_record(&record) {
            resembled = resembled.or(Err(Cause::NotALimitFile));
            continue;
        }
        companies += usize::from(record.len() == company_bytes);
        traders += usize::from(record.len() == trader_bytes);
        let [_, login, name] = person_fields().map(|field| bytes_of(field, &record));
        let is_trader = !login.iter().chain(name).all(u8::is_ascii_digit);
        resembled = resembled.or(Ok(if is_trader { Kind::Trader } else { Kind::Company }));
    }
    match companies.cmp(&traders) {
        std::cmp::Ordering::Greater => Ok(Kind::Company),
        std::cmp::Ordering::Less => Ok(Kind::Trader),
        std::cmp::Ordering::Equal => resembled,
    }
}

/// Whether a line has two amounts' worth of digits in a row, or else a record's length without
/// being a row of a table or binary data.
fn resembles_record(line: &[u8]) -> bool {
    const TWO_AMOUNTS: usize = 24;
    let has_length = |kind: &Kind| kind.layout().length() == line.len();
    let is_foreign = |byte: &u8| byte.is_ascii_control() || b",;<".contains(byte);
    line.split(|byte| !byte.is_ascii_digit()).any(|digits| digits.len() >= TWO_AMOUNTS)
        || ([Kind::Company, Kind::Trader].iter().any(has_length) && !line.iter().any(is_foreign))
}

fn departures_at_end(line: &Line<'_>) -> impl Iterator<Item = Cause> {
    let ending = match line.ending {
        LINE_END => None,
        b"" => Some(Cause::NoLastLineEnd),
        b"\n" => Some(Cause::LineEnd("LF")),
        _ => Some(Cause::LineEnd("CR")),
    };
    line.has_trailing_spaces.then_some(Cause::TrailingSpaces).into_iter().chain(ending)
}

fn entry(kind: Kind, number: usize, line: &Line<'_>) -> Result<Entry, Vec<Finding>> {
    let mut outcome = match line.record.len() == kind.layout().length() {
        true => Entry::decode(kind, number, &line.record),
        false => Err(vec![wrong_length(kind, number, &line.record)]),
    };
    for error in outcome.as_mut().err().into_iter().flatten() {
        if let (Cause::NotCodePage950(_), Some(field)) = (&error.cause, error.field)
            && let Some(name) = non_ascii_utf8(bytes_of(field, &line.record))
        {
            error.cause = Cause::Utf8Name(name.trim_end().to_owned());
        }
    }
    if line.lacking.is_empty() {
        return outcome;
    }
    let lacking = line.lacking.iter().map(|&(offset, error)| {
        Finding::at_offset(number, kind, offset, Cause::Field(record::Cause::Unencodable(error)))
    });
    Err(lacking.chain(outcome.err().unwrap_or_default()).collect())
}

/// The length alone does not say which field is at fault, except after the commonest mistakes.
fn wrong_length(kind: Kind, number: usize, record: &[u8]) -> Finding {
    let other = if kind == Kind::Company { Kind::Trader } else { Kind::Company };
    let (found, length) = (record.len(), kind.layout().length());
    let [_, _, name] = person_fields();
    let at = |offset, cause| Finding::at_offset(number, kind, offset, cause);
    if found == other.layout().length() {
        return at(found, Cause::OtherKind(other));
    }
    if kind == Kind::Trader && found > length {
        // The name as it would be if it had taken all the bytes that are too many.
        let grown = &record[name.offset()..][..name.picture().width() + found - length];
        let is_grown_name = grown.len() <= 3 * name.picture().width();
        if let Some(text) = non_ascii_utf8(grown).filter(|_| is_grown_name) {
            return at(name.offset(), Cause::Utf8Name(text.trim_end().to_owned()));
        }
        let characters = record::cp950::decode(grown).map(|text| text.chars().count());
        if characters == Ok(name.picture().width()) {
            return at(name.offset(), Cause::NameCountedInCharacters);
        }
    }
    at(found, Cause::Length { found, kind })
}

/// The first of each departure, and how many more there are of it.
#[derive(Default)]
struct Departures(Vec<(Finding, usize)>);

impl Departures {
    fn add(&mut self, finding: Finding) {
        match self.0.iter_mut().find(|(first, _)| first.cause == finding.cause) {
            Some((_, more)) => *more += 1,
            None => self.0.push((finding, 0)),
        }
    }

    fn finish(self) -> Vec<Finding> {
        let counted = |(finding, more): (Finding, usize)| match more {
            0 => finding,
            _ => {
                Finding { cause: Cause::Likewise { first: finding.cause.into(), more }, ..finding }
            }
        };
        self.0.into_iter().map(counted).collect()
    }
}
