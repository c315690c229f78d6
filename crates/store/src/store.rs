//! Opening a store, and its transactions.

use std::path::Path;

use crate::database::{Access, Database, Row, Value};
use crate::postgres::Postgres;
use crate::sqlite::Sqlite;
use crate::{PostgresUrl, StoreError};

/// An open store.
pub struct Store {
    pub(crate) database: Box<dyn Database>,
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
        Sqlite::create(path).map(Self::on)
    }

    /// Opens the store in a file, and brings one of an older format up to date.
    pub fn open(path: &Path) -> Result<Self, StoreError> {
        Sqlite::open(path).map(Self::on)
    }

    /// Like [`open_shared`](Self::open_shared), but makes an empty store if there is none.
    pub fn create_shared(url: &PostgresUrl) -> Result<Self, StoreError> {
        Postgres::open(url, true).map(Self::on)
    }

    /// Opens the store in a PostgreSQL database, from which several hosts may serve. If the
    /// connection is lost, the next transaction makes another.
    pub fn open_shared(url: &PostgresUrl) -> Result<Self, StoreError> {
        Postgres::open(url, false).map(Self::on)
    }

    fn on(database: impl Database + 'static) -> Self {
        Self {
            database: Box::new(database),
            #[cfg(feature = "faults")]
            fates: None,
        }
    }

    /// Whether several hosts may serve from it.
    pub fn is_shared(&self) -> bool {
        self.database.is_shared()
    }

    /// Starts a transaction that only reads. It neither waits for a writer nor holds one up.
    pub fn read(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.begin(Access::Read)
    }

    /// Starts a transaction that no other writer overlaps. In a shared store it fails if it is left
    /// idle for 5 seconds, so that a stalled host cannot hold up the others.
    pub fn write(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.begin(Access::Write)
    }

    /// Like [`write`](Self::write), but it may be left idle for 10 minutes.
    pub fn write_at_length(&mut self) -> Result<Transaction<'_>, StoreError> {
        self.begin(Access::WriteAtLength)
    }

    pub(crate) fn begin(&mut self, access: Access) -> Result<Transaction<'_>, StoreError> {
        self.database.begin(access)?;
        Ok(Transaction { store: self })
    }
}

impl Transaction<'_> {
    /// Whether another process has written since this was last asked. The first answer is yes.
    pub fn changed_elsewhere(&mut self) -> Result<bool, StoreError> {
        self.store.database.changed_elsewhere()
    }

    /// What the database's own check of its pages and indexes finds wrong.
    pub fn check_pages(&self) -> Result<(), StoreError> {
        self.store.database.check_pages()
    }

    /// Puts what was written on disk. After an error it may or may not be there.
    pub fn commit(self) -> Result<(), StoreError> {
        let database = &mut self.store.database;
        #[cfg(feature = "faults")]
        if let Some(fates) = &mut self.store.fates {
            return fates().meet(|| database.commit());
        }
        database.commit()
    }

    pub(crate) fn execute(
        &self,
        statement: &'static str,
        values: &[Value<'_>],
    ) -> Result<u64, StoreError> {
        self.store.database.execute(statement, values)
    }

    pub(crate) fn for_each(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        mut visit: impl FnMut(Row<'_>) -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        self.store.database.rows(query, values, &mut visit)
    }

    pub(crate) fn all<T>(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        read: impl Fn(Row<'_>) -> Result<T, StoreError>,
    ) -> Result<Vec<T>, StoreError> {
        let mut all = Vec::new();
        self.for_each(query, values, |row| read(row).map(|one| all.push(one)))?;
        Ok(all)
    }

    /// For a query that gives one row at most.
    pub(crate) fn one<T>(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        read: impl Fn(Row<'_>) -> Result<T, StoreError>,
    ) -> Result<Option<T>, StoreError> {
        let mut one = None;
        self.for_each(query, values, |row| read(row).map(|found| one = Some(found)))?;
        Ok(one)
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        // If this fails, the next transaction tries again and reports it.
        let _ = self.store.database.roll_back();
    }
}
