//! The journal and its snapshot: bytes with a format and a checksum.

use std::fmt;
use std::ops::ControlFlow;

use twclear_language::{text, tr};

use crate::database::{Row, values};
use crate::{StoreError, Transaction};

/// A database holds at most 1 GB in one value.
const SNAPSHOT_PART_BYTES: usize = 16 << 20;

/// The entries asked for at a time. A reader that stops early is sent no more than these.
const PAGE_ENTRIES: i64 = 16;

pub(crate) const INSERT_ENTRY: &str =
    "INSERT INTO journal (sequence, format, checksum, body) VALUES (?1, ?2, ?3, ?4)";

/// Row 0 of a journal that has replaced another: its origin, in eight bytes, big-endian.
const ORIGIN_FORMAT: Format = Format(1);

/// The place of an entry in the journal, from 1. Zero stands before the first. No place is used
/// twice, even by a journal that [replaces](Transaction::replace_journal) another.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sequence(i64);

impl Sequence {
    fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }

    /// The same place in a journal whose origin is `to` and not `from`.
    fn shifted(self, from: Self, to: Self) -> Self {
        Self(self.0.saturating_sub(from.0).saturating_add(to.0))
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
        let damaged = |how| {
            Err(StoreError::Damaged(tr!("journal entry {due} {how}", "日誌第 {due} 筆{how}")))
        };
        match Self::read(row)? {
            (entry, _) if entry.sequence != due => damaged(text!("is missing", "遺失")),
            (entry, checksum) if entry.checksum() != checksum => {
                damaged(text!("fails its checksum", "檢查碼不符"))
            }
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

    /// The place just before the first entry: zero, or the last of a journal that this one has
    /// replaced. Whoever has read no further than this has read none of it.
    pub fn origin(&self) -> Result<Sequence, StoreError> {
        let query = "SELECT sequence, format, checksum, body FROM journal WHERE sequence = 0";
        let origin = self.one(query, &[], |row| {
            let body = Blob::entry(row, Sequence::default())?.body.try_into();
            let unreadable =
                |_| StoreError::Damaged(tr!("the journal's origin is no place", "日誌的起點無效"));
            body.map(i64::from_be_bytes).map_err(unreadable)
        });
        Ok(Sequence(origin?.unwrap_or_default()))
    }

    /// Puts the journal and the snapshot of `source` in place of these, numbered on from the last
    /// entry here. Gives the new last entry.
    pub fn replace_journal(&self, source: &Transaction<'_>) -> Result<Sequence, StoreError> {
        let (from, to) = (source.origin()?, self.last_entry()?);
        let insert = |entry: Blob<'_>| {
            let Blob { sequence, format, body } = entry;
            self.execute(INSERT_ENTRY, values![sequence.0, format.0, entry.checksum(), body])
                .map(drop)
        };
        self.execute("DELETE FROM journal", &[])?;
        self.execute("DELETE FROM snapshot", &[])?;
        let body = &to.0.to_be_bytes();
        insert(Blob { sequence: Sequence::default(), format: ORIGIN_FORMAT, body })?;
        source.entries_after(from, |entry| {
            insert(Blob { sequence: entry.sequence.shifted(from, to), ..entry })
        })?;
        let keep =
            |it: Blob<'_>| self.replace_snapshot(it.sequence.shifted(from, to), it.format, it.body);
        source.snapshot(keep)?.transpose()?;
        self.last_entry()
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
            return Err(StoreError::Damaged(tr!(
                "the journal does not end at entry {last}",
                "日誌不是在第 {last} 筆結束"
            )));
        }
        Ok(entry.sequence)
    }

    /// Visits the entries after `last`, in order; after zero, all of them.
    pub fn entries_after<E: From<StoreError>>(
        &self,
        mut last: Sequence,
        mut visit: impl FnMut(Blob<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let query = "SELECT sequence, format, checksum, body FROM journal
                     WHERE sequence > ?1 ORDER BY sequence LIMIT ?2";
        if last == Sequence::default() {
            last = self.origin()?;
        }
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
        let (origin, mut due) = (self.origin()?, self.last_entry()?);
        while due > origin {
            let before = due;
            self.for_each(query, values![before.0, PAGE_ENTRIES], |row| {
                if due > origin {
                    let goes_on = visit(Blob::entry(row, due)?)?.is_continue();
                    due = Sequence(if goes_on { due.0 - 1 } else { 0 });
                }
                Ok(())
            })?;
            if due == before {
                return Err(StoreError::Damaged(tr!(
                    "journal entry {due} is missing",
                    "日誌第 {due} 筆遺失"
                )));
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
            return Err(StoreError::Damaged(tr!(
                "the snapshot fails its checksum",
                "快照的檢查碼不符"
            )));
        }
        Ok(Some(read(snapshot)))
    }
}
