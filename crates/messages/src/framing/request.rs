//! The four framings of a request.

use twclear_record::{self as record, Cause, FieldError, Layout, Record};

use super::{Counter, Encoded, Place, check_record_count, check_transaction, wrong_length};
use crate::control::REQUEST_LENGTH;
use crate::{Error, Framing, Message, RequestHeader, Transaction};

const MOST_ROWS: usize = Framing::MOST_ROWS;
/// Where the rows of a counted request start.
const COUNTED_START: usize = REQUEST_LENGTH + 2;

/// Takes a row, and says whether it was good.
type Read<'a> = &'a mut dyn FnMut(&[u8]) -> Result<(), record::Error>;

/// The request of a transaction, and the layout of its rows.
pub(crate) fn of(transaction: &Transaction) -> Result<(&Message, &'static Layout), Error> {
    let request = transaction.request();
    request
        .and_then(|message| Some((message, message.groups().first()?.layout())))
        .ok_or(Error::NoRequest(transaction.code()))
}

pub(crate) fn join(
    transaction: &Transaction,
    header: &RequestHeader,
    rows: Vec<Encoded>,
) -> Result<Vec<Vec<u8>>, Error> {
    let (message, layout) = of(transaction)?;
    check_row_count(message, rows.len())?;
    let rows = rows.into_iter().enumerate().map(|(index, row)| {
        row.and_then(|row| fit(message, layout, row))
            .map_err(|error| place(message, layout, index).locate(message, error))
    });
    let rows: Vec<Vec<u8>> = rows.collect::<Result<_, _>>()?;
    let control = header.encode();
    let after_control = |bytes: &[u8]| [&control, bytes].concat();
    Ok(match message.framing() {
        Framing::Parts { starts } => cut(after_control(&rows.concat()), layout, starts),
        Framing::Counted => {
            let count = format!("{:02}", rows.len()).into_bytes();
            vec![after_control(&[count, rows.concat()].concat())]
        }
        _ => rows.iter().map(|row| after_control(row)).collect(),
    })
}

/// Hands each row to `read`. A fault of framing or length is the error; the first row with bad
/// fields is only returned, because a host reports it after its other checks.
pub(crate) fn split(
    transaction: &Transaction,
    records: &[Vec<u8>],
    read: Read<'_>,
) -> Result<Option<Error>, Error> {
    let (message, layout) = of(transaction)?;
    check_transaction(transaction, records)?;
    let whole;
    let rows = match message.framing() {
        Framing::Parts { starts } => {
            check_parts(message, layout, starts, records)?;
            whole = records.concat();
            vec![data_area(message, layout, 0, &whole)?]
        }
        Framing::Counted => counted_rows(message, layout, records)?,
        _ => rows_with_own_control(message, layout, records)?,
    };
    let mut bad_fields = None;
    for (index, row) in rows.into_iter().enumerate() {
        let Err(error) = read(row) else { continue };
        let error = place(message, layout, index).locate(message, error);
        if error.fields().is_empty() {
            return Err(error);
        }
        bad_fields.get_or_insert(error);
    }
    Ok(bad_fields)
}

fn check_row_count(message: &Message, found: usize) -> Result<(), Error> {
    match (message.framing(), found) {
        (Framing::Batch | Framing::Counted, 1..=MOST_ROWS) => Ok(()),
        (Framing::Batch | Framing::Counted, 1..) => {
            Err(Error::RequestTooLong { message: message.id(), most: MOST_ROWS, found })
        }
        _ => check_record_count(message, 1, found),
    }
}

fn place(message: &Message, layout: &Layout, row: usize) -> Place {
    match message.framing() {
        Framing::Counted => Place::new(0, COUNTED_START + row * layout.length()),
        _ => Place::new(row, REQUEST_LENGTH),
    }
}

/// Fills a row to the length that its own content calls for.
fn fit(message: &Message, layout: &'static Layout, mut row: Vec<u8>) -> Encoded {
    let due = message.length_rule.and_then(|rule| rule(&row));
    let (Some(due), Some(tail)) = (due, layout.fields().last()) else { return Ok(row) };
    if row.len() > due {
        let value = row.get(tail.offset()..).unwrap_or_default();
        let cause = Cause::TooWide { bytes: value.len(), width: due.saturating_sub(tail.offset()) };
        return Err(record::Error::Fields(vec![FieldError::new(
            tail,
            value.escape_ascii(),
            cause,
        )]));
    }
    row.resize(due, b' ');
    Ok(row)
}

/// Where the second and later parts start in the whole message.
fn cuts(layout: &Layout, starts: &[usize]) -> Vec<usize> {
    let numbered = (1..).zip(layout.fields());
    let starting = numbered.filter(|(number, _)| starts.contains(number));
    starting.map(|(_, field)| REQUEST_LENGTH + field.offset()).collect()
}

fn cut(mut whole: Vec<u8>, layout: &Layout, starts: &[usize]) -> Vec<Vec<u8>> {
    let mut parts: Vec<_> =
        cuts(layout, starts).iter().rev().map(|&at| whole.split_off(at.min(whole.len()))).collect();
    parts.push(whole);
    parts.reverse();
    parts
}

fn check_parts(
    message: &Message,
    layout: &Layout,
    starts: &[usize],
    records: &[Vec<u8>],
) -> Result<(), Error> {
    check_record_count(message, starts.len() + 1, records.len())?;
    let fixed_ends = cuts(layout, starts).into_iter().map(|end| (end, end));
    let last_end = (REQUEST_LENGTH + layout.least_length(), REQUEST_LENGTH + layout.length());
    let mut start = 0;
    for (index, (record, ends)) in records.iter().zip(fixed_ends.chain([last_end])).enumerate() {
        let (found, least, most) = (record.len(), ends.0 - start, ends.1 - start);
        if !(least..=most).contains(&found) {
            let error = record::Error::Length { found, least, most, between: true };
            return Err(Place::new(index, 0).locate(message, error));
        }
        start += found;
    }
    Ok(())
}

fn counted_rows<'a>(
    message: &Message,
    layout: &Layout,
    records: &'a [Vec<u8>],
) -> Result<Vec<&'a [u8]>, Error> {
    check_record_count(message, 1, records.len())?;
    let record = records.first().map_or(&[][..], Vec::as_slice);
    let digits = record.get(REQUEST_LENGTH..COUNTED_START).unwrap_or_default();
    let count = Counter::decode(digits).ok().and_then(|read| usize::try_from(read.count).ok());
    let Some(count @ 1..) = count else {
        let count = digits.escape_ascii().to_string();
        return Err(Error::RowCount { message: message.id(), count });
    };
    let due = COUNTED_START + count * layout.length();
    if record.len() != due {
        return Err(wrong_length(message, 0, record.len(), due));
    }
    check_row_count(message, count)?;
    Ok(record[COUNTED_START..].chunks(layout.length()).collect())
}

fn rows_with_own_control<'a>(
    message: &Message,
    layout: &Layout,
    records: &'a [Vec<u8>],
) -> Result<Vec<&'a [u8]>, Error> {
    check_row_count(message, records.len())?;
    let control = records.first().and_then(|first| first.get(..REQUEST_LENGTH));
    let rows = records.iter().enumerate().map(|(index, record)| {
        let row = data_area(message, layout, index, record)?;
        if record.get(..REQUEST_LENGTH) != control {
            return Err(Error::ControlAreasDiffer { message: message.id(), record: index + 1 });
        }
        Ok(row)
    });
    rows.collect()
}

fn data_area<'a>(
    message: &Message,
    layout: &Layout,
    index: usize,
    record: &'a [u8],
) -> Result<&'a [u8], Error> {
    let wrong = |due| wrong_length(message, index, record.len(), REQUEST_LENGTH + due);
    let row = record.get(REQUEST_LENGTH..).ok_or_else(|| wrong(layout.least_length()))?;
    match message.length_rule.and_then(|rule| rule(row)) {
        Some(due) if due != row.len() => Err(wrong(due)),
        _ => Ok(row),
    }
}
