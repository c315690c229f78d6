//! A store in PostgreSQL, which several hosts share.
//!
//! Every writer first locks the one row of `turn`, and only then reads. So it sees all that was
//! committed before it, and one that has lost its connection, and with it the lock, can commit
//! nothing. We have no agreement of our own to keep.

mod link;
mod url;

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::pin::pin;

use bytes::BytesMut;
use futures_util::TryStreamExt;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Client, SimpleQueryMessage, Statement};
use twclear_language::{text, tr};

use self::link::{Link, unavailable, wait};
pub use self::url::{BadUrl, PostgresUrl};
use crate::StoreError;
use crate::database::{Access, Database, Row, Value, Visit};

/// Script `n` takes a store from format `n` to `n + 1`. A released script never changes.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];
const FORMAT: u32 = 1;

/// The first time limit takes the turn from a stalled host, and the second from one that has
/// stalled while it was being sent rows. Whatever the server's setting, a commit means on disk.
const SETTINGS: &str = "
    SET idle_in_transaction_session_timeout = '5s'; SET tcp_user_timeout = '10s';
    SET search_path = twclear; SET lock_timeout = '45s';
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

pub(crate) struct Postgres {
    url: PostgresUrl,
    link: Link,
    statements: RefCell<HashMap<&'static str, Statement>>,
    /// After any failure the connection's state is unknown, and it is used no more.
    has_failed: Cell<bool>,
    /// The transaction under way, with the version of the store that it found.
    open: Option<(Access, i64)>,
    version_seen: Option<i64>,
}

impl Postgres {
    pub(crate) fn open(url: &PostgresUrl, may_create: bool) -> Result<Self, StoreError> {
        let (statements, has_failed, open, version_seen) = Default::default();
        let (url, link) = (url.clone(), connect(url)?);
        let postgres = Self { url, link, statements, has_failed, open, version_seen };
        match postgres.format()? {
            0 if !may_create => return Err(StoreError::Absent),
            FORMAT => {}
            _ => postgres.migrate()?,
        }
        Ok(postgres)
    }

    /// 0 where there is no store.
    fn format(&self) -> Result<u32, StoreError> {
        if self.script("SELECT count(to_regclass('twclear.turn'))")? == [0] {
            return Ok(0);
        }
        let format = self.script("SELECT format FROM turn")?.pop();
        format.and_then(|format| format.try_into().ok()).ok_or_else(no_turn)
    }

    fn migrate(&self) -> Result<(), StoreError> {
        // The number is `TWCH`, and the lock keeps two hosts from both running a script.
        self.script("BEGIN; SELECT pg_advisory_xact_lock(1415004488)")?;
        let found = self.format()?;
        for script in MIGRATIONS.get(found as usize..).ok_or(StoreError::Newer(found, FORMAT))? {
            self.script(script)?;
        }
        self.execute("UPDATE turn SET format = ?1", &[FORMAT.into()])?;
        self.script("COMMIT").map(drop)
    }

    fn ask<T>(
        &self,
        question: impl AsyncFnOnce(&Client) -> Result<T, tokio_postgres::Error>,
    ) -> Result<T, StoreError> {
        if self.has_failed.get() {
            return Err(unavailable(
                text!("an earlier statement of the transaction failed", "此交易先前的陳述式已失敗")
                    .as_str(),
            ));
        }
        wait(question(&self.link.client)).inspect_err(|_| self.has_failed.set(true))
    }

    /// Runs several statements in one exchange, and gives the numbers of the last row.
    fn script(&self, script: &str) -> Result<Vec<i64>, StoreError> {
        let messages = self.ask(async |client| client.simple_query(script).await)?;
        let numbers = |message: &SimpleQueryMessage| match message {
            SimpleQueryMessage::Row(row) => {
                Some((0..row.len()).filter_map(|at| row.get(at)?.parse().ok()).collect())
            }
            _ => None,
        };
        Ok(messages.iter().rev().find_map(numbers).unwrap_or_default())
    }

    fn prepared(&self, text: &'static str) -> Result<Statement, StoreError> {
        if let Some(statement) = self.statements.borrow().get(text) {
            return Ok(statement.clone());
        }
        let statement = self.ask(async |client| client.prepare(&text.replace('?', "$")).await)?;
        self.statements.borrow_mut().insert(text, statement.clone());
        Ok(statement)
    }
}

fn connect(url: &PostgresUrl) -> Result<Link, StoreError> {
    let link = Link::connect(url)?;
    wait(link.client.batch_execute(SETTINGS)).map(|()| link)
}

fn no_turn() -> StoreError {
    StoreError::Damaged(tr!(
        "the table twclear.turn has lost its row",
        "資料表 twclear.turn 的資料列遺失"
    ))
}

impl Database for Postgres {
    fn begin(&mut self, access: Access) -> Result<(), StoreError> {
        if self.roll_back().is_err() || self.has_failed.get() || self.link.client.is_closed() {
            self.link = connect(&self.url)?;
            (self.statements, self.has_failed, self.version_seen) = Default::default();
        }
        let script = match access {
            Access::Read => {
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                 SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL tcp_user_timeout = 0;
                 SELECT format, version FROM turn"
            }
            Access::Write => {
                "BEGIN ISOLATION LEVEL READ COMMITTED;
                 UPDATE turn SET version = version + 1 RETURNING format, version - 1"
            }
            Access::WriteAtLength => {
                "BEGIN ISOLATION LEVEL READ COMMITTED;
                 SET LOCAL idle_in_transaction_session_timeout = '10min';
                 UPDATE turn SET version = version + 1 RETURNING format, version - 1"
            }
            Access::Aside => {
                "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off;
                 SELECT format, version FROM turn"
            }
        };
        let found = self.script(script).inspect_err(|_| self.link.close())?;
        self.open = Some((access, found.last().copied().unwrap_or_default()));
        // A newer release may have migrated the store while this host was serving.
        let format = found.first().and_then(|format| u32::try_from(*format).ok());
        if format == Some(FORMAT) {
            return Ok(());
        }
        self.roll_back()?;
        Err(format.map_or_else(no_turn, |format| StoreError::Newer(format, FORMAT)))
    }

    fn commit(&mut self) -> Result<(), StoreError> {
        self.script("COMMIT")?;
        if let Some((Access::Write | Access::WriteAtLength, found)) = self.open.take()
            && self.version_seen == Some(found)
        {
            self.version_seen = Some(found + 1);
        }
        Ok(())
    }

    fn roll_back(&mut self) -> Result<(), StoreError> {
        if self.open.take().is_none() {
            return Ok(());
        }
        // Closing the connection gives the turn back where no statement can.
        self.script("ROLLBACK").map(drop).inspect_err(|_| self.link.close())
    }

    fn execute(&self, statement: &'static str, values: &[Value<'_>]) -> Result<u64, StoreError> {
        let statement = self.prepared(statement)?;
        self.ask(async |client| client.execute_raw(&statement, values).await)
    }

    fn rows(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        visit: Visit<'_>,
    ) -> Result<(), StoreError> {
        let query = self.prepared(query)?;
        let mut rows = pin!(self.ask(async |client| client.query_raw(&query, values).await)?);
        while let Some(row) = self.ask(async |_| rows.try_next().await)? {
            let value = |(at, column): (usize, &tokio_postgres::Column)| match *column.type_() {
                Type::INT8 => row.try_get::<_, Option<i64>>(at).map(Value::from),
                Type::BYTEA => row.try_get::<_, Option<&[u8]>>(at).map(Value::from),
                _ => row.try_get::<_, Option<&str>>(at).map(Value::from),
            };
            let values = row.columns().iter().enumerate().map(value);
            visit(Row(&values.collect::<Result<Vec<_>, _>>()?))?;
        }
        Ok(())
    }

    fn changed_elsewhere(&mut self) -> Result<bool, StoreError> {
        let found = self.open.map(|(_, version)| version);
        Ok(std::mem::replace(&mut self.version_seen, found) != found)
    }

    fn is_shared(&self) -> bool {
        true
    }
}

impl ToSql for Value<'_> {
    fn to_sql(
        &self,
        kind: &Type,
        output: &mut BytesMut,
    ) -> Result<IsNull, Box<dyn std::error::Error + Sync + Send>> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(number) => number.to_sql_checked(kind, output),
            Self::Text(text) => text.to_sql_checked(kind, output),
            Self::Bytes(bytes) => bytes.to_sql_checked(kind, output),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}
