//! Copying a whole store, between any two databases.

use crate::journal::INSERT_ENTRY;
use crate::{Sequence, StoreError, Transaction};

/// How a table is read, and how it is written.
type Table = (&'static str, &'static str);

const REQUESTS: Table = (
    "SELECT member, number, request, reply FROM requests",
    "INSERT INTO requests (member, number, request, reply) VALUES (?1, ?2, ?3, ?4)
     ON CONFLICT (member, number) DO NOTHING",
);

/// Numbers that only keep an order are given anew.
const TABLES: [Table; 7] = [
    ("SELECT sequence, format, checksum, body FROM journal ORDER BY sequence", INSERT_ENTRY),
    (
        "SELECT sequence, format, checksum, body FROM snapshot ORDER BY part",
        "INSERT INTO snapshot (sequence, format, checksum, body) VALUES (?1, ?2, ?3, ?4)",
    ),
    (
        "SELECT member, public_key, standing, host_key FROM members",
        "INSERT INTO members (member, public_key, standing, host_key) VALUES (?1, ?2, ?3, ?4)",
    ),
    ("SELECT public_key FROM revoked_keys", "INSERT INTO revoked_keys (public_key) VALUES (?1)"),
    ("SELECT digest FROM sign_ons ORDER BY id", "INSERT INTO sign_ons (digest) VALUES (?1)"),
    REQUESTS,
    (
        "SELECT member, number, repeated, broadcast FROM outbox ORDER BY ticket",
        "INSERT INTO outbox (member, number, repeated, broadcast) VALUES (?1, ?2, ?3, ?4)",
    ),
];

impl Transaction<'_> {
    /// Fills this store, which must be empty, with all that `source` holds, checksums and all.
    pub fn copy_from(&self, source: &Transaction<'_>) -> Result<(), StoreError> {
        self.check_is_empty()?;
        TABLES.into_iter().try_for_each(|table| self.copy_table(table, source))
    }

    /// Adds the day's requests of `source`, with their replies, under the numbers that are free here.
    pub fn take_requests(&self, source: &Transaction<'_>) -> Result<(), StoreError> {
        self.copy_table(REQUESTS, source)
    }

    fn copy_table(
        &self,
        (select, insert): Table,
        source: &Transaction<'_>,
    ) -> Result<(), StoreError> {
        source.for_each(select, &[], |row| self.execute(insert, row.0).map(drop))
    }

    /// Checks that no host has been made in the store.
    pub fn check_is_empty(&self) -> Result<(), StoreError> {
        (self.last_entry()? == Sequence::default()).then_some(()).ok_or(StoreError::Occupied)
    }

    /// Makes a store in a file refuse all further entries and enrolments, also from a process that
    /// has it open already, and of whatever release.
    pub fn retire(&self) -> Result<(), StoreError> {
        let triggers = [
            "CREATE TRIGGER IF NOT EXISTS no_entries BEFORE INSERT ON journal
             BEGIN SELECT raise(ABORT, 'it has moved to PostgreSQL'); END",
            "CREATE TRIGGER IF NOT EXISTS no_members BEFORE INSERT ON members
             BEGIN SELECT raise(ABORT, 'it has moved to PostgreSQL'); END",
            "CREATE TRIGGER IF NOT EXISTS no_standings BEFORE UPDATE ON members
             BEGIN SELECT raise(ABORT, 'it has moved to PostgreSQL'); END",
            "CREATE TRIGGER IF NOT EXISTS no_messages BEFORE INSERT ON outbox
             BEGIN SELECT raise(ABORT, 'it has moved to PostgreSQL'); END",
        ];
        triggers.into_iter().try_for_each(|trigger| self.execute(trigger, &[]).map(drop))
    }
}
