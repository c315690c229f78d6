//! An event as the bytes of a journal entry.

use std::borrow::Cow;

use twclear_clearing::Event;
use twclear_language::tr;
use twclear_store::{Blob, Format, StoreError};

/// One [`Event`] in postcard.
const PLAIN: Format = Format(1);

/// The same as one LZ4 block, behind its plain length in four bytes, little-endian.
const COMPRESSED: Format = Format(2);

/// An entry within one page of the database is written no sooner for being shorter.
const PLAIN_BYTES_MAX: usize = 4096;

const MARK_BYTES_MAX: usize = 64;

pub(crate) fn encode(event: &Event) -> Result<(Format, Vec<u8>), StoreError> {
    let plain = postcard::to_stdvec(event).map_err(|it| StoreError::Unavailable(it.into()))?;
    if plain.len() <= PLAIN_BYTES_MAX {
        return Ok((PLAIN, plain));
    }
    Ok((COMPRESSED, lz4_flex::compress_prepend_size(&plain)))
}

pub(crate) fn decode(entry: Blob<'_>) -> Result<Event, StoreError> {
    Plain::of(entry)?.event()
}

/// The event, if the entry may be one that speaks of other entries. Those are short.
pub(crate) fn mark(entry: Blob<'_>) -> Option<Event> {
    (entry.format == PLAIN && entry.body.len() <= MARK_BYTES_MAX).then(|| decode(entry).ok())?
}

/// An entry that is not compressed, or no longer.
pub(crate) struct Plain<'a> {
    entry: Blob<'a>,
    bytes: Cow<'a, [u8]>,
}

impl<'a> Plain<'a> {
    pub(crate) fn of(entry: Blob<'a>) -> Result<Self, StoreError> {
        let damaged = |cause| {
            StoreError::Damaged(tr!(
                "journal entry {} cannot be read: {cause}",
                "無法讀取日誌第 {} 筆：{cause}",
                entry.sequence
            ))
        };
        let bytes = match entry.format {
            PLAIN => entry.body.into(),
            COMPRESSED => lz4_flex::decompress_size_prepended(entry.body).map_err(damaged)?.into(),
            Format(newer) => return Err(StoreError::Newer(newer, COMPRESSED.0)),
        };
        Ok(Self { entry, bytes })
    }

    pub(crate) fn event(&self) -> Result<Event, StoreError> {
        // Its checksum holds, so an entry that cannot be read is of a kind added since.
        postcard::from_bytes(&self.bytes).map_err(|_| StoreError::UnknownEntry(self.entry.sequence))
    }

    /// How many sides it books, if it is of trades. Those are most of a journal, so they are counted
    /// by the length that comes before them.
    pub(crate) fn trade_sides(&self) -> Option<u64> {
        let none = postcard::to_stdvec(&Event::TradesBooked(Vec::new())).ok()?;
        let (_, variant) = none.split_last()?;
        postcard::take_from_bytes(self.bytes.strip_prefix(variant)?).ok().map(|(sides, _)| sides)
    }
}
