//! A store in one SQLite file.

use std::path::Path;
use std::time::Duration;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, params_from_iter};

use crate::StoreError;
use crate::database::{Access, Database, Row, Value, Visit};

/// `TWCH`, in the header of the database file.
const APPLICATION_ID: i32 = 0x5457_4348;

/// Script `n` takes a store from format `n` to `n + 1`. A released script never changes.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];

/// How long a writer waits for another. A busy host frees the lock only for moments, so the
/// waiter asks every millisecond rather than backing off.
const LOCK_WAIT_MILLISECONDS: i32 = 45_000;

pub(crate) struct Sqlite {
    connection: Connection,
    data_version: i64,
}

impl Sqlite {
    pub(crate) fn create(path: &Path) -> Result<Self, StoreError> {
        let mut sqlite = Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)?;
        sqlite.connection.pragma_update(None, "journal_mode", "WAL")?;
        sqlite.migrate()?;
        Ok(sqlite)
    }

    pub(crate) fn open(path: &Path) -> Result<Self, StoreError> {
        let mut sqlite = Self::connect(path, OpenFlags::empty())?;
        if sqlite.pragma::<i32>("application_id")? != APPLICATION_ID {
            return Err(StoreError::Foreign(path.to_owned()));
        }
        if sqlite.pragma::<u32>("user_version")? as usize != MIGRATIONS.len() {
            sqlite.migrate()?;
        }
        Ok(sqlite)
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self, StoreError> {
        let flags = flags | OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let mut connection = Connection::open_with_flags(path, flags)?;
        connection.busy_handler(Some(|attempts| {
            std::thread::sleep(Duration::from_millis(1));
            attempts < LOCK_WAIT_MILLISECONDS
        }))?;
        connection.set_prepared_statement_cache_capacity(32);
        connection.execute_batch(
            "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = 16777216;",
        )?;
        Ok(Self { connection, data_version: -1 })
    }

    fn migrate(&mut self) -> Result<(), StoreError> {
        self.begin(Access::Write)?;
        let found = self.pragma::<u32>("user_version")?;
        let known = u32::try_from(MIGRATIONS.len()).unwrap_or(u32::MAX);
        for script in MIGRATIONS.get(found as usize..).ok_or(StoreError::Newer(found, known))? {
            self.connection.execute_batch(script)?;
        }
        self.connection.pragma_update(None, "application_id", APPLICATION_ID)?;
        self.connection.pragma_update(None, "user_version", known)?;
        self.commit()
    }

    fn pragma<T: rusqlite::types::FromSql>(&self, name: &str) -> Result<T, StoreError> {
        Ok(self.connection.pragma_query_value(None, name, |row| row.get(0))?)
    }
}

impl Database for Sqlite {
    fn begin(&mut self, access: Access) -> Result<(), StoreError> {
        self.roll_back()?;
        let statement = if access == Access::Read { "BEGIN DEFERRED" } else { "BEGIN IMMEDIATE" };
        self.execute(statement, &[]).map(drop)
    }

    fn commit(&mut self) -> Result<(), StoreError> {
        self.execute("COMMIT", &[]).map(drop)
    }

    fn roll_back(&mut self) -> Result<(), StoreError> {
        if self.connection.is_autocommit() {
            Ok(())
        } else {
            self.execute("ROLLBACK", &[]).map(drop)
        }
    }

    fn execute(&self, statement: &'static str, values: &[Value<'_>]) -> Result<u64, StoreError> {
        Ok(self
            .connection
            .prepare_cached(statement)?
            .execute(params_from_iter(values.iter().map(write)))? as u64)
    }

    fn rows(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        visit: Visit<'_>,
    ) -> Result<(), StoreError> {
        let mut statement = self.connection.prepare_cached(query)?;
        let columns = statement.column_count();
        let mut rows = statement.query(params_from_iter(values.iter().map(write)))?;
        while let Some(row) = rows.next()? {
            let values = (0..columns).map(|column| row.get_ref(column).map(read));
            visit(Row(&values.collect::<Result<Vec<_>, _>>()?))?;
        }
        Ok(())
    }

    fn changed_elsewhere(&mut self) -> Result<bool, StoreError> {
        let mut statement = self.connection.prepare_cached("PRAGMA data_version")?;
        let version = statement.query_one([], |row| row.get(0))?;
        Ok(std::mem::replace(&mut self.data_version, version) != version)
    }

    fn is_shared(&self) -> bool {
        false
    }

    fn check_pages(&self) -> Result<(), StoreError> {
        let found: String =
            self.connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
        if found == "ok" { Ok(()) } else { Err(StoreError::Damaged(found)) }
    }

    #[cfg(feature = "faults")]
    fn stop_syncing(&self) -> Result<(), StoreError> {
        Ok(self.connection.pragma_update(None, "synchronous", "OFF")?)
    }
}

fn write<'a>(value: &Value<'a>) -> ValueRef<'a> {
    match *value {
        Value::Null => ValueRef::Null,
        Value::Integer(number) => ValueRef::Integer(number),
        Value::Text(text) => ValueRef::Text(text.as_bytes()),
        Value::Bytes(bytes) => ValueRef::Blob(bytes),
    }
}

/// What no column should hold reads as nothing, which its reader then refuses.
fn read(value: ValueRef<'_>) -> Value<'_> {
    match value {
        ValueRef::Integer(number) => Value::Integer(number),
        ValueRef::Text(text) => std::str::from_utf8(text).ok().into(),
        ValueRef::Blob(bytes) => Value::Bytes(bytes),
        ValueRef::Null | ValueRef::Real(_) => Value::Null,
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
        match error.sqlite_error_code() {
            Some(DatabaseCorrupt | NotADatabase) => Self::Damaged(error.to_string()),
            _ => Self::Unavailable(error.into()),
        }
    }
}
