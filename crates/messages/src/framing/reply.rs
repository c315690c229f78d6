//! The five framings of a reply, and telling a refusal from each.

use twclear_record as record;

use super::{
    Encoded, Place, check_record_count, check_transaction, transaction_code, wrong_length,
};
use crate::control::{Control, REPLY_LENGTH, REPLY_START_LENGTH};
use crate::{Error, Framing, Group, Message, Refusal, ReplyHeader, Transaction, catalog};

/// MTS numbers the records of a message in two bytes.
const MOST_RECORDS: usize = 65_535;
const GROUP_CODE_LENGTH: usize = 2;

/// Rows in order, each with the code of its group.
type Rows<'a> = &'a mut dyn Iterator<Item = (u8, Encoded)>;
/// Takes a row of a group, and says whether it was good.
type Read<'a> = &'a mut dyn FnMut(&'static Group, &[u8]) -> Result<(), record::Error>;

pub(crate) fn join(
    transaction: &Transaction,
    header: &ReplyHeader,
    rows: Rows<'_>,
) -> Result<Vec<Vec<u8>>, Error> {
    let message = transaction.reply();
    let control = header.encode(transaction.code(), message.control);
    let records = match message.framing() {
        Framing::Grouped => join_groups(message, control, rows)?,
        Framing::Single => join_each_after(message, &control, rows)?,
        Framing::Outcomes => join_each_after(message, &control[..REPLY_START_LENGTH], rows)?,
        _ => {
            let mut records = vec![control];
            for (_, row) in rows {
                push(message, &mut records, row, 0)?;
            }
            records
        }
    };
    if records.is_empty() || matches!(message.framing(), Framing::Single | Framing::ControlOnly) {
        check_record_count(message, 1, records.len())?;
    }
    Ok(records)
}

fn join_groups(message: &Message, control: Vec<u8>, rows: Rows<'_>) -> Result<Vec<Vec<u8>>, Error> {
    let digits = |code: u8| format!("{code:02}").into_bytes();
    let mut rows = rows.peekable();
    let mut current = rows.peek().map_or(1, |&(code, _)| code);
    let mut records = Vec::with_capacity(rows.size_hint().0.min(MOST_RECORDS) + 1);
    records.push([control, digits(current)].concat());
    for (code, row) in rows {
        if code != current {
            push(message, &mut records, Ok(digits(code)), 0)?;
            current = code;
        }
        push(message, &mut records, row, 0)?;
    }
    Ok(records)
}

fn join_each_after(message: &Message, start: &[u8], rows: Rows<'_>) -> Result<Vec<Vec<u8>>, Error> {
    let mut records = Vec::new();
    for (_, row) in rows {
        push(message, &mut records, row.map(|row| [start, &row].concat()), start.len())?;
    }
    Ok(records)
}

fn push(
    message: &Message,
    records: &mut Vec<Vec<u8>>,
    record: Encoded,
    row_start: usize,
) -> Result<(), Error> {
    if records.len() == MOST_RECORDS {
        return Err(Error::ReplyTooLong { message: message.id(), most: MOST_RECORDS });
    }
    let place = Place::new(records.len(), row_start);
    records.push(record.map_err(|error| place.locate(message, error))?);
    Ok(())
}

/// Fails with the refusal if the records are an E99, whatever their transaction.
///
/// No message id is sent, and a status with a member's code can look like a reply code. So only
/// the shape tells: one record, of nothing but a control area, whose code is not 00000.
pub(crate) fn check_not_refused(records: &[Vec<u8>]) -> Result<(), Error> {
    match records {
        [only] if only.len() == REPLY_LENGTH => {
            read_header(catalog::refusal(), Control::Code, records).map(drop)
        }
        _ => Ok(()),
    }
}

/// Hands each row to `read`, and stops at the first bad one.
pub(crate) fn split(
    transaction: &Transaction,
    records: &[Vec<u8>],
    read: Read<'_>,
) -> Result<ReplyHeader, Error> {
    let message = transaction.reply();
    check_transaction(transaction, records)?;
    check_not_refused(records)?;
    let control = match records {
        [only] if only.len() == REPLY_LENGTH => Control::Code,
        _ => message.control,
    };
    let header = read_header(message, control, records)?;
    let mut read_at = |group, place: Place, row: &[u8]| {
        read(group, row).map_err(|error| place.locate(message, error))
    };
    match (message.framing(), message.groups().first()) {
        (Framing::Grouped, _) if control == Control::Code => {}
        (Framing::Grouped, _) => split_groups(message, records, &mut read_at)?,
        (Framing::Entries, Some(group)) => split_entries(group, records, &mut read_at)?,
        (Framing::Outcomes, Some(group)) => split_outcomes(message, group, records, &mut read_at)?,
        (_, group) => split_single(message, group, records, &mut read_at)?,
    }
    Ok(header)
}

fn read_header(
    message: &Message,
    control: Control,
    records: &[Vec<u8>],
) -> Result<ReplyHeader, Error> {
    let first = records.first().map_or(&[][..], Vec::as_slice);
    let area = first.get(..REPLY_LENGTH).unwrap_or(first);
    let (header, code) = ReplyHeader::decode(area, control)
        .map_err(|error| Place::new(0, 0).locate(message, error))?;
    // The first code of several outcomes speaks only for its own row.
    if code.is_ok() || message.framing() == Framing::Outcomes {
        return Ok(header);
    }
    Err(Refusal { transaction: transaction_code(records), header, code }.into())
}

type ReadAt<'a> = &'a mut dyn FnMut(&'static Group, Place, &[u8]) -> Result<(), Error>;

fn split_groups(message: &Message, records: &[Vec<u8>], read: ReadAt<'_>) -> Result<(), Error> {
    let first = records.first().map_or(&[][..], Vec::as_slice);
    if first.len() != REPLY_LENGTH + GROUP_CODE_LENGTH {
        return Err(wrong_length(message, 0, first.len(), REPLY_LENGTH + GROUP_CODE_LENGTH));
    }
    let mut group = find_group(message, &first[REPLY_LENGTH..])?;
    for (index, record) in records.iter().enumerate().skip(1) {
        // A change of length would not do as the sign: two groups can have rows of one length.
        if record.len() == GROUP_CODE_LENGTH {
            group = find_group(message, record)?;
        } else {
            read(group, Place::new(index, 0), record)?;
        }
    }
    Ok(())
}

fn find_group(message: &Message, digits: &[u8]) -> Result<&'static Group, Error> {
    let code = match *digits {
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => Some((tens - b'0') * 10 + (ones - b'0')),
        _ => None,
    };
    let code = if code.is_some() && code == message.untabled_group { Some(1) } else { code };
    message.groups().iter().find(|group| Some(group.code()) == code).ok_or_else(|| {
        Error::UnknownGroup { message: message.id(), code: digits.escape_ascii().to_string() }
    })
}

/// The specification does not say how entries are cut into records, so any whole number of them
/// may follow the control area and fill each later record.
fn split_entries(
    group: &'static Group,
    records: &[Vec<u8>],
    read: ReadAt<'_>,
) -> Result<(), Error> {
    let length = group.layout().length();
    for (index, record) in records.iter().enumerate() {
        let start = if index == 0 { REPLY_LENGTH } else { 0 };
        for (count, entry) in record.get(start..).unwrap_or_default().chunks(length).enumerate() {
            read(group, Place::new(index, start + count * length), entry)?;
        }
    }
    Ok(())
}

fn split_outcomes(
    message: &Message,
    group: &'static Group,
    records: &[Vec<u8>],
    read: ReadAt<'_>,
) -> Result<(), Error> {
    for (index, record) in records.iter().enumerate() {
        if record.len() != REPLY_LENGTH {
            return Err(wrong_length(message, index, record.len(), REPLY_LENGTH));
        }
        read(group, Place::new(index, REPLY_START_LENGTH), &record[REPLY_START_LENGTH..])?;
    }
    Ok(())
}

fn split_single(
    message: &Message,
    group: Option<&'static Group>,
    records: &[Vec<u8>],
    read: ReadAt<'_>,
) -> Result<(), Error> {
    check_record_count(message, 1, records.len())?;
    let row = records.first().and_then(|only| only.get(REPLY_LENGTH..)).unwrap_or_default();
    match group {
        Some(group) => read(group, Place::new(0, REPLY_LENGTH), row),
        None if row.is_empty() => Ok(()),
        None => Err(wrong_length(message, 0, REPLY_LENGTH + row.len(), REPLY_LENGTH)),
    }
}
