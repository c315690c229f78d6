//! Opening the database, and its transactions.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use crate::StoreError;

/// `TWCH`, in the header of the database file.
const APPLICATION_ID: i32 = 0x5457_4348;

/// Script `n` takes a store from format `n` to `n + 1`. A released script never changes.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];

/// How long a writer waits for another. A busy host frees the lock only for moments, so the
/// waiter asks every millisecond rather than backing off.
const LOCK_WAIT_MILLISECONDS: i32 = 45_000;

/// An open store.
pub struct Store {
    connection: Connection,
    data_version: i64,
    #[cfg(feature = "faults")]
    pub(crate) fates: Option<crate::faults::Fates>,
}

/// One consistent view of the store. Dropping it undoes what it wrote.
pub struct Transaction<'a> {
    store: &'a mut Store,
}

impl Store {
    /// Makes a store in a file that is empty or does not exist.
    pub fn create(path: &Path) -> Result<Self, StoreError> {
        let mut store = Self::connect(path, OpenFlags::SQLITE_OPEN_CREATE)?;
        store.connection.pragma_update(None, "journal_mode", "WAL")?;
        store.migrate()?;
        Ok(store)
    }

    /// Opens a store, and brings one of an older format up to date.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        let mut store = Self::connect(path, OpenFlags::empty())?;
        if store.pragma::<i32>("application_id")? != APPLICATION_ID {
            return Err(StoreError::Foreign(path.to_owned()));
        }
        if store.pragma::<u32>("user_version")? as usize != MIGRATIONS.len() {
            store.migrate()?;
        }
        Ok(store)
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
        Ok(Self {
            connection,
            data_version: -1,
            #[cfg(feature = "faults")]
            fates: None,
        })
    }

    fn migrate(&mut self) -> Result<(), StoreError> {
        let transaction = self.write()?;
        let (found, known) = (transaction.store.pragma::<u32>("user_version")?, MIGRATIONS.len());
        let known = u32::try_from(known).unwrap_or(u32::MAX);
        for script in MIGRATIONS.get(found as usize..).ok_or(StoreError::Newer(found, known))? {
            transaction.sql().execute_batch(script)?;
        }
        transaction.sql().pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.sql().pragma_update(None, "user_version", known)?;
        transaction.commit()
    }

    fn pragma<T: rusqlite::types::FromSql>(&self, name: &str) -> Result<T, StoreError> {
        Ok(self.connection.pragma_query_value(None, name, |row| row.get(0))?)
    }

    /// Starts a transaction that only reads. It neither waits for a writer nor holds one up.
    pub fn read(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.begin("BEGIN DEFERRED")
    }

    /// Starts a transaction that no other writer overlaps.
    pub fn write(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.begin("BEGIN IMMEDIATE")
    }

    fn begin(&mut self, statement: &str) -> Result<Transaction<'_>, StoreError> {
        self.roll_back()?;
        self.connection.prepare_cached(statement)?.execute([])?;
        Ok(Transaction { store: self })
    }

    fn roll_back(&self) -> Result<(), StoreError> {
        if !self.connection.is_autocommit() {
            self.connection.prepare_cached("ROLLBACK")?.execute([])?;
        }
        Ok(())
    }

    #[cfg(feature = "faults")]
    pub(crate) fn stop_syncing(&self) -> Result<(), StoreError> {
        Ok(self.connection.pragma_update(None, "synchronous", "OFF")?)
    }
}

impl Transaction<'_> {
    pub(crate) fn sql(&self) -> &Connection {
        &self.store.connection
    }

    /// Whether another process has written since this was last asked. The first answer is yes.
    pub fn changed_elsewhere(&mut self) -> Result<bool, StoreError> {
        let version =
            self.sql().prepare_cached("PRAGMA data_version")?.query_one([], |row| row.get(0))?;
        Ok(std::mem::replace(&mut self.store.data_version, version) != version)
    }

    /// What the database's own check of its pages and indexes finds wrong.
    pub fn check_pages(&self) -> Result<(), StoreError> {
        let found: String =
            self.sql().query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
        if found == "ok" { Ok(()) } else { Err(StoreError::Damaged(found)) }
    }

    /// Puts what was written on disk. After an error it may or may not be there.
    pub fn commit(self) -> Result<(), StoreError> {
        let connection = &self.store.connection;
        let commit = || Ok(connection.prepare_cached("COMMIT")?.execute([]).map(drop)?);
        #[cfg(feature = "faults")]
        if let Some(fates) = &mut self.store.fates {
            return fates().meet(commit);
        }
        commit()
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // If this fails, the next transaction tries again and reports it.
        let _ = self.store.roll_back();
    }
}
