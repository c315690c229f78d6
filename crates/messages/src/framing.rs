//! Between a message's records and the bytes of its rows.
//!
//! Typed and run-time messages both pass through here, so they cannot frame differently.

pub(crate) mod reply;
pub(crate) mod request;

use twclear_record::{self as record, layout};

use crate::codes::TransactionCode;
use crate::{Error, Message, RequestHeader, Transaction};

/// A row's bytes, or why it has none.
pub(crate) type Encoded = Result<Vec<u8>, record::Error>;

layout! {
    pub(crate) struct Counter {
        /// 1 to 10.
        count: u64 = "查詢筆數" 9(2);
    }
}

/// The transaction code of a request or a reply, which both start with it.
pub(crate) fn transaction_code(records: &[Vec<u8>]) -> TransactionCode {
    RequestHeader::read(records).transaction
}

fn check_transaction(transaction: &Transaction, records: &[Vec<u8>]) -> Result<(), Error> {
    let (expected, found) = (transaction.code(), transaction_code(records));
    if found == expected { Ok(()) } else { Err(Error::WrongTransaction { expected, found }) }
}

fn check_record_count(message: &Message, expected: usize, found: usize) -> Result<(), Error> {
    let message = message.id();
    if found == expected { Ok(()) } else { Err(Error::RecordCount { message, expected, found }) }
}

/// Where a row is: in which record, counted from 0, and from which byte of it.
#[derive(Clone, Copy)]
struct Place {
    record: usize,
    start: usize,
}

impl Place {
    const fn new(record: usize, start: usize) -> Self {
        Self { record, start }
    }

    /// Restates a row's error in terms of its record, which is what a person sees in a trace.
    fn locate(self, message: &Message, mut error: record::Error) -> Error {
        match &mut error {
            record::Error::Length { found, least, most, .. } => {
                [found, least, most].into_iter().for_each(|length| *length += self.start);
            }
            record::Error::Fields(fields) => {
                fields.iter_mut().for_each(|field| field.offset += self.start);
            }
            _ => {}
        }
        Error::Record { message: message.id(), record: self.record + 1, error }
    }
}

fn wrong_length(message: &Message, record: usize, found: usize, due: usize) -> Error {
    let error = record::Error::Length { found, least: due, most: due, between: false };
    Place::new(record, 0).locate(message, error)
}
