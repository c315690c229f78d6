//! The spool: the SQLite file that holds requests, replies and broadcasts.
//!
//! Every write joins one open transaction, which the gateway commits.

#[cfg(feature = "faults")]
pub(crate) mod faults;
mod memo;
mod messages;
mod packing;
mod requests;

use std::fs::OpenOptions;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use rusqlite::{CachedStatement, Connection, ErrorCode, OpenFlags, Params};
use serde::{Deserialize, Serialize};
use twclear_language::tr;

pub(crate) use self::memo::Memo;
pub(crate) use self::requests::Progress;
use crate::{Error, RequestId};

/// `TWCM`, in the header of the file.
const APPLICATION_ID: i64 = 0x5457_434D;

/// Script `n` takes a spool from format `n` to `n + 1`. A released script never changes.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];

/// The spool could not be read or written. A write may have happened all the same.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[error("{}", tr!("the spool has failed: {_0}", "收發紀錄檔發生錯誤：{_0}"))]
pub struct DiskError(pub(crate) String);

/// Keeps SQLite's error type out of the public interface.
#[derive(Debug)]
pub(crate) struct Failure(String);

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self(error.to_string())
    }
}

impl From<Failure> for DiskError {
    fn from(failure: Failure) -> Self {
        Self(failure.0)
    }
}

pub(crate) type Stored<T> = Result<T, Failure>;

/// How soon the open transaction must be committed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    /// Nothing has been written.
    None,
    /// It holds only marks whose loss is harmless, so they can ride on a later commit.
    Later,
    /// Before anyone hears of what it holds.
    Now,
}

pub(crate) struct Spool {
    connection: Connection,
    urgency: Urgency,
    page_bytes: u64,
    #[cfg(feature = "faults")]
    fates: Option<faults::Fates>,
}

impl Spool {
    /// Opens the spool. If there is none it is made, and its ids start at `first_id`.
    pub(crate) fn open(path: &Path, first_id: RequestId) -> Result<Self, Error> {
        let failed = |reason: String| Error::file(path, reason);
        // SQLite gives its other files the mode of this one. An existing file is left alone, as
        // closing it would drop any lock that SQLite holds on it in this process.
        if !path.exists() {
            let made = OpenOptions::new().write(true).create_new(true).mode(0o600).open(path);
            made.map_err(|error| failed(error.to_string()))?;
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection =
            Connection::open_with_flags(path, flags).map_err(|error| failed(error.to_string()))?;
        let mut spool = Self {
            connection,
            urgency: Urgency::None,
            page_bytes: 0,
            #[cfg(feature = "faults")]
            fates: None,
        };
        spool.prepare(first_id).map_err(|Failure(reason)| failed(reason))?;
        Ok(spool)
    }

    fn prepare(&mut self, first_id: RequestId) -> Stored<()> {
        // A spool has one gateway, which so saves taking and freeing locks around every statement.
        self.connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
        let format = self.format()?;
        self.connection.set_prepared_statement_cache_capacity(48);
        self.connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
             PRAGMA journal_size_limit = 16777216;",
        )?;
        self.page_bytes = self.count("PRAGMA page_size", [])?;
        if format == MIGRATIONS.len() {
            return Ok(());
        }
        self.begin(Urgency::Now)?;
        for script in &MIGRATIONS[format..] {
            self.connection.execute_batch(script)?;
        }
        if format == 0 {
            self.reserve_ids_below(first_id)?;
        }
        let marks = format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {};",
            MIGRATIONS.len()
        );
        self.connection.execute_batch(&marks)?;
        self.commit()
    }

    /// The file's format, 0 if it is empty. Nothing has been written to it yet.
    fn format(&self) -> Stored<usize> {
        let foreign = || Failure(tr!("this is not a twclear spool", "這不是 twclear 的收發紀錄檔"));
        let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                     FROM pragma_application_id, pragma_user_version";
        let header = self.connection.query_one(query, [], |row| row.try_into());
        let (application, format, tables): (i64, i64, i64) =
            header.map_err(|error| match error.sqlite_error_code() {
                Some(ErrorCode::NotADatabase) => foreign(),
                _ => error.into(),
            })?;
        match (application, usize::try_from(format), tables) {
            (0, Ok(0), 0) => Ok(0),
            (APPLICATION_ID, Ok(format), _) if format <= MIGRATIONS.len() => Ok(format),
            (APPLICATION_ID, ..) => Err(Failure(tr!(
                "the spool has format {format}, and this twclear knows none after {}",
                "收發紀錄檔的格式是 {format}，本版 twclear 最多只能讀取格式 {}",
                MIGRATIONS.len()
            ))),
            _ => Err(foreign()),
        }
    }

    pub(crate) fn urgency(&self) -> Urgency {
        self.urgency
    }

    fn begin(&mut self, urgency: Urgency) -> Stored<()> {
        if self.connection.is_autocommit() {
            self.statement("BEGIN IMMEDIATE")?.execute([])?;
        }
        self.urgency = self.urgency.max(urgency);
        Ok(())
    }

    fn statement(&self, sql: &str) -> Stored<CachedStatement<'_>> {
        Ok(self.connection.prepare_cached(sql)?)
    }

    fn write(&mut self, urgency: Urgency, sql: &str, values: impl Params) -> Stored<usize> {
        self.begin(urgency)?;
        Ok(self.statement(sql)?.execute(values)?)
    }

    fn count(&self, sql: &str, values: impl Params) -> Stored<u64> {
        Ok(self.statement(sql)?.query_one(values, |row| row.get::<_, i64>(0))?.unsigned_abs())
    }

    /// Puts what was written on disk. After an error it may or may not be there.
    pub(crate) fn commit(&mut self) -> Stored<()> {
        if std::mem::replace(&mut self.urgency, Urgency::None) == Urgency::None {
            return Ok(());
        }
        let connection = &self.connection;
        let commit = || Ok(connection.prepare_cached("COMMIT")?.execute([]).map(drop)?);
        #[cfg(feature = "faults")]
        if let Some(fates) = &mut self.fates {
            return fates().meet(commit);
        }
        commit()
    }

    pub(crate) fn roll_back(&mut self) -> Stored<()> {
        self.urgency = Urgency::None;
        if !self.connection.is_autocommit() {
            self.statement("ROLLBACK")?.execute([])?;
        }
        Ok(())
    }

    /// The size of the pages in use.
    pub(crate) fn used_bytes(&self) -> Stored<u64> {
        let pages = self.count("PRAGMA page_count", [])?;
        let free_pages = self.count("PRAGMA freelist_count", [])?;
        Ok(pages.saturating_sub(free_pages) * self.page_bytes)
    }

    /// Makes writes fail, as on a full disk, that would take the file beyond this size.
    pub(crate) fn cap(&self, bytes: u64) -> Stored<()> {
        let pages = (bytes / self.page_bytes).clamp(256, u32::MAX.into());
        self.count(&format!("PRAGMA max_page_count = {pages}"), []).map(drop)
    }
}
