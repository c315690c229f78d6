//! One sound record of either kind.

use twclear_record::{self as record, Field, Form, Record, Value, cp950};

use crate::layouts::{Company, LINE_END, Trader};
use crate::{Cause, DealerCode, Finding, Kind, Limits, Person, Status};

/// A record that is known to fit its layout, and the line that it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    line: usize,
    dealer: DealerCode,
    person: Option<Person>,
    limits: Limits,
    status: Status,
    bytes: Box<[u8]>,
}

impl Entry {
    /// Makes a record from one value for each field of the kind's [layout](Kind::layout). `line`
    /// is for messages.
    ///
    /// # Errors
    ///
    /// With every value that does not fit. Nothing is cut or replaced.
    pub fn new(kind: Kind, line: usize, values: &[Value]) -> Result<Self, Vec<Finding>> {
        let layout = kind.layout();
        let faults = layout.fields().iter().zip(values).filter_map(|(field, value)| {
            let cause = fault_in_text(kind, field, value.as_text()?.as_bytes())?;
            Some(Finding::in_field(line, field, value, cause))
        });
        let record = together(line, layout.encode(values), faults.collect())?;
        Self::decode(kind, line, &record)
    }

    /// `record` has the layout's length, and so no CRLF.
    pub(crate) fn decode(kind: Kind, line: usize, record: &[u8]) -> Result<Self, Vec<Finding>> {
        let texts = kind.layout().fields().iter().filter(|it| it.kind().form() != Form::Unsigned);
        let faults = texts.filter_map(|field| {
            let bytes = bytes_of(field, record);
            // A code is read whatever its picture, and a status is digits.
            let is_bad_status =
                field == kind.status_field() && !bytes.iter().all(u8::is_ascii_digit);
            let cause = fault_in_text(kind, field, bytes)
                .or(is_bad_status.then_some(Cause::Field(record::Cause::NotANumber)))?;
            let shown = cp950::decode(bytes).unwrap_or_else(|_| bytes.escape_ascii().to_string());
            Some(Finding::in_field(line, field, shown, cause))
        });
        let decoded = match kind {
            Kind::Company => {
                Company::decode(record).map(|it| (it.dealer, None, it.limits, it.status))
            }
            Kind::Trader => {
                Trader::decode(record).map(|it| (it.dealer, Some(it.person), it.limits, it.status))
            }
        };
        let (dealer, person, limits, status) = together(line, decoded, faults.collect())?;
        Ok(Self { line, dealer, person, limits, status, bytes: [record, LINE_END].concat().into() })
    }

    /// Which file it belongs in.
    pub fn kind(&self) -> Kind {
        if self.person.is_some() { Kind::Trader } else { Kind::Company }
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// 交易商代號.
    pub fn dealer(&self) -> DealerCode {
        self.dealer
    }

    /// The trader, unless this is a company record.
    pub fn person(&self) -> Option<&Person> {
        self.person.as_ref()
    }

    /// The amounts.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// 狀態碼.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The record as a file holds it: 225 or 248 bytes, of which the last two are CRLF.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// One value for each field of the layout, from which [`Entry::new`] makes the same bytes.
    pub fn values(&self) -> Vec<Value> {
        let layout = self.kind().layout();
        // These bytes were decoded when the entry was made.
        layout.decode(&self.bytes[..layout.length()]).unwrap_or_default()
    }

    /// What no two records of a file should share.
    pub(crate) fn key(&self) -> Key {
        (self.dealer, self.person().map(|person| person.trader_number))
    }
}

/// A dealer and, for a trader, the trader's number.
pub(crate) type Key = (DealerCode, Option<u64>);

pub(crate) fn bytes_of<'a>(field: &Field, record: &'a [u8]) -> &'a [u8] {
    record.get(field.offset()..field.offset() + field.picture().width()).unwrap_or_default()
}

/// What a picture allows but a limit file does not. It judges UTF-8 and code page 950 alike, since
/// in neither is a control code part of another character.
fn fault_in_text(kind: Kind, field: &Field, text: &[u8]) -> Option<Cause> {
    if text.iter().any(u8::is_ascii_control) {
        return Some(Cause::ControlCharacter);
    }
    (text.trim_ascii().is_empty() && field == kind.dealer_field()).then_some(Cause::Blank)
}

/// Joins the layout's errors with our own, in the record's order and at most one to a field.
fn together<T>(
    line: usize,
    outcome: Result<T, record::Error>,
    mut faults: Vec<Finding>,
) -> Result<T, Vec<Finding>> {
    match outcome {
        Ok(value) if faults.is_empty() => return Ok(value),
        Ok(_) => {}
        Err(error) => faults.extend(Finding::all_in(line, error)),
    }
    faults.sort_by_key(|fault| fault.byte);
    faults.dedup_by_key(|fault| fault.field);
    Err(faults)
}
