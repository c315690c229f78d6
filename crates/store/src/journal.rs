//! The journal and its snapshot: bytes with a format and a checksum.

use std::fmt;
use std::ops::ControlFlow;

use crate::database::{Row, values};
use crate::{StoreError, Transaction};

/// A database holds at most 1 GB in one value.
const SNAPSHOT_PART_BYTES: usize = 16 << 20;

/// The entries asked for at a time. A reader that stops early is sent no more than these.
const PAGE_ENTRIES: i64 = 16;

/// The place of an entry in the journal, from 1. Zero stands before the first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sequence(i64);

impl Sequence {
    fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

impl fmt::Display for Sequence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// The version of the encoding of an entry or snapshot.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Format(pub u32);

/// An entry or a snapshot whose checksum holds.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Blob<'a> {
    /// The entry's place; for a snapshot, that of the last entry that it reflects.
    pub sequence: Sequence,
    /// How the body is encoded.
    pub format: Format,
    /// The body.
    pub body: &'a [u8],
}

impl<'a> Blob<'a> {
    /// It covers the place too, so that entries cannot change places unnoticed.
    fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&self.sequence.0.to_be_bytes());
        hasher.update(&self.format.0.to_be_bytes());
        hasher.update(self.body);
        hasher.finalize()
    }

    /// The blob and the checksum that is stored with it.
    fn read(row: Row<'a>) -> Result<(Self, u32), StoreError> {
        let (sequence, format) = (Sequence(row.integer(0)?), Format(row.integer(1)?));
        Ok((Self { sequence, format, body: row.bytes(3)? }, row.integer(2)?))
    }

    /// The entry that is due at that place.
    fn entry(row: Row<'a>, due: Sequence) -> Result<Self, StoreError> {
        let damaged = |how| Err(StoreError::Damaged(format!("journal entry {due} {how}")));
        match Self::read(row)? {
            (entry, _) if entry.sequence != due => damaged("is missing"),
            (entry, checksum) if entry.checksum() != checksum => damaged("fails its checksum"),
            (entry, _) => Ok(entry),
        }
    }
}

impl Transaction<'_> {
    /// The journal's last entry.
    pub fn last_entry(&self) -> Result<Sequence, StoreError> {
        let query = "SELECT coalesce(max(sequence), 0) FROM journal";
        Ok(Sequence(self.one(query, &[], |row| row.integer(0))?.unwrap_or_default()))
    }

    /// Adds the entry that follows `last`, which must be the journal's last.
    pub fn append(
        &self,
        last: Sequence,
        format: Format,
        body: &[u8],
    ) -> Result<Sequence, StoreError> {
        let entry = Blob { sequence: last.next(), format, body };
        let insert = "INSERT INTO journal (sequence, format, checksum, body) SELECT ?1, ?2, ?3, ?4
                      WHERE (SELECT coalesce(max(sequence), 0) FROM journal) = ?5";
        let values = values![entry.sequence.0, format.0, entry.checksum(), body, last.0];
        if self.execute(insert, values)? == 0 {
            return Err(StoreError::Damaged(format!("the journal does not end at entry {last}")));
        }
        Ok(entry.sequence)
    }

    /// Visits the entries after `last`, in order.
    pub fn entries_after<E: From<StoreError>>(
        &self,
        mut last: Sequence,
        mut visit: impl FnMut(Blob<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let query = "SELECT sequence, format, checksum, body FROM journal
                     WHERE sequence > ?1 ORDER BY sequence LIMIT ?2";
        loop {
            let (before, mut outcome) = (last, Ok(()));
            self.for_each(query, values![before.0, PAGE_ENTRIES], |row| {
                if outcome.is_ok() {
                    last = last.next();
                    outcome = visit(Blob::entry(row, last)?);
                }
                Ok(())
            })?;
            if outcome.is_err() || last.0 - before.0 < PAGE_ENTRIES {
                return outcome;
            }
        }
    }

    /// Visits the entries from the last back, until `visit` breaks off.
    pub fn entries_backwards(
        &self,
        mut visit: impl FnMut(Blob<'_>) -> Result<ControlFlow<()>, StoreError>,
    ) -> Result<(), StoreError> {
        let query = "SELECT sequence, format, checksum, body FROM journal
                     WHERE sequence <= ?1 ORDER BY sequence DESC LIMIT ?2";
        let mut due = self.last_entry()?;
        while due > Sequence::default() {
            let before = due;
            self.for_each(query, values![before.0, PAGE_ENTRIES], |row| {
                if due > Sequence::default() {
                    let goes_on = visit(Blob::entry(row, due)?)?.is_continue();
                    due = Sequence(if goes_on { due.0 - 1 } else { 0 });
                }
                Ok(())
            })?;
            if due == before {
                return Err(StoreError::Damaged(format!("journal entry {due} is missing")));
            }
        }
        Ok(())
    }

    /// Replaces the snapshot with one of the books as they stand after the entry `sequence`.
    pub fn replace_snapshot(
        &self,
        sequence: Sequence,
        format: Format,
        body: &[u8],
    ) -> Result<(), StoreError> {
        let checksum = Blob { sequence, format, body }.checksum();
        self.execute("DELETE FROM snapshot", &[])?;
        let insert =
            "INSERT INTO snapshot (sequence, format, checksum, body) VALUES (?1, ?2, ?3, ?4)";
        for part in body.chunks(SNAPSHOT_PART_BYTES) {
            self.execute(insert, values![sequence.0, format.0, checksum, part])?;
        }
        Ok(())
    }

    /// What `read` makes of the snapshot, if there is one.
    pub fn snapshot<T>(&self, read: impl FnOnce(Blob<'_>) -> T) -> Result<Option<T>, StoreError> {
        let query = "SELECT sequence, format, checksum, body FROM snapshot ORDER BY part";
        let (mut body, mut heading) = (Vec::new(), None);
        self.for_each(query, &[], |row| {
            let (part, checksum) = Blob::read(row)?;
            body.extend_from_slice(part.body);
            heading = Some((part.sequence, part.format, checksum));
            Ok(())
        })?;
        let Some((sequence, format, checksum)) = heading else { return Ok(None) };
        let snapshot = Blob { sequence, format, body: &body };
        if snapshot.checksum() != checksum {
            return Err(StoreError::Damaged("the snapshot fails its checksum".to_owned()));
        }
        Ok(Some(read(snapshot)))
    }
}
