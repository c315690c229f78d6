//! The journal and its snapshot: bytes with a format and a checksum.

use std::fmt;

use rusqlite::{Row, params};

use crate::{StoreError, Transaction};

/// SQLite holds at most 1 GB in one value.
const SNAPSHOT_PART_BYTES: usize = 16 << 20;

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
    fn read(row: &'a Row<'_>) -> rusqlite::Result<(Self, u32)> {
        let (sequence, format) = (Sequence(row.get(0)?), Format(row.get(1)?));
        Ok((Self { sequence, format, body: row.get_ref(3)?.as_blob()? }, row.get(2)?))
    }
}

impl Transaction<'_> {
    /// Adds the entry that follows `last`, which must be the journal's last.
    pub fn append(
        &self,
        last: Sequence,
        format: Format,
        body: &[u8],
    ) -> Result<Sequence, StoreError> {
        let entry = Blob { sequence: last.next(), format, body };
        self.sql()
            .prepare_cached(
                "INSERT INTO journal (sequence, format, checksum, body) VALUES (?, ?, ?, ?)",
            )?
            .execute(params![entry.sequence.0, format.0, entry.checksum(), body])?;
        Ok(entry.sequence)
    }

    /// Visits the entries after `last`, in order.
    pub fn entries_after<E: From<StoreError>>(
        &self,
        mut last: Sequence,
        mut visit: impl FnMut(Blob<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let query =
            "SELECT sequence, format, checksum, body FROM journal WHERE sequence > ? ORDER BY 1";
        let mut statement = self.sql().prepare_cached(query).map_err(StoreError::from)?;
        let mut rows = statement.query([last.0]).map_err(StoreError::from)?;
        while let Some(row) = rows.next().map_err(StoreError::from)? {
            let (entry, checksum) = Blob::read(row).map_err(StoreError::from)?;
            last = last.next();
            if entry.sequence != last {
                return Err(StoreError::Damaged(format!("journal entry {last} is missing")).into());
            }
            if entry.checksum() != checksum {
                return Err(StoreError::Damaged(format!(
                    "journal entry {last} fails its checksum"
                ))
                .into());
            }
            visit(entry)?;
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
        self.sql().execute("DELETE FROM snapshot", [])?;
        let insert = "INSERT INTO snapshot (sequence, format, checksum, body) VALUES (?, ?, ?, ?)";
        for part in body.chunks(SNAPSHOT_PART_BYTES) {
            self.sql().execute(insert, params![sequence.0, format.0, checksum, part])?;
        }
        Ok(())
    }

    /// What `read` makes of the snapshot, if there is one.
    pub fn snapshot<T>(&self, read: impl FnOnce(Blob<'_>) -> T) -> Result<Option<T>, StoreError> {
        let query = "SELECT sequence, format, checksum, body FROM snapshot ORDER BY part";
        let mut statement = self.sql().prepare(query)?;
        let (mut rows, mut body, mut heading) = (statement.query([])?, Vec::new(), None);
        while let Some(row) = rows.next()? {
            let (part, checksum) = Blob::read(row)?;
            body.extend_from_slice(part.body);
            heading = Some((part.sequence, part.format, checksum));
        }
        let Some((sequence, format, checksum)) = heading else { return Ok(None) };
        let snapshot = Blob { sequence, format, body: &body };
        if snapshot.checksum() != checksum {
            return Err(StoreError::Damaged("the snapshot fails its checksum".to_owned()));
        }
        Ok(Some(read(snapshot)))
    }
}
