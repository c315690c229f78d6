//! What a store needs of its database. The statements themselves are written once, in the SQL that
//! SQLite and PostgreSQL share, with `?1` for the first value.

use twclear_language::{text, tr};

use crate::StoreError;

/// What goes into a statement, or comes out of one.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    Text(&'a str),
    Bytes(&'a [u8]),
}

impl From<i64> for Value<'_> {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

impl From<u32> for Value<'_> {
    fn from(number: u32) -> Self {
        Self::Integer(number.into())
    }
}

impl From<u16> for Value<'_> {
    fn from(number: u16) -> Self {
        Self::Integer(number.into())
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a [u8]> for Value<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::Bytes(bytes)
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

/// The values of a statement.
macro_rules! values {
    ($($value:expr),* $(,)?) => { &[$($crate::database::Value::from($value)),*] };
}
pub(crate) use values;

/// One row of a result. A column of the wrong type means that the store is damaged.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a>(pub(crate) &'a [Value<'a>]);

impl<'a> Row<'a> {
    pub(crate) fn integer<T: TryFrom<i64>>(self, column: usize) -> Result<T, StoreError> {
        match self.0.get(column) {
            Some(Value::Integer(number)) => {
                T::try_from(*number).map_err(|_| misfit(text!("a number", "數字").as_str()))
            }
            _ => Err(misfit(text!("a number", "數字").as_str())),
        }
    }

    pub(crate) fn text(self, column: usize) -> Result<&'a str, StoreError> {
        self.optional_text(column)?.ok_or_else(|| misfit(text!("a text", "文字").as_str()))
    }

    pub(crate) fn optional_text(self, column: usize) -> Result<Option<&'a str>, StoreError> {
        match self.0.get(column) {
            Some(Value::Text(text)) => Ok(Some(text)),
            Some(Value::Null) => Ok(None),
            _ => Err(misfit(text!("a text", "文字").as_str())),
        }
    }

    pub(crate) fn parsed<T: std::str::FromStr>(self, column: usize) -> Result<T, StoreError> {
        self.text(column)?.parse().map_err(|_| misfit(text!("a code", "代號").as_str()))
    }

    pub(crate) fn bytes(self, column: usize) -> Result<&'a [u8], StoreError> {
        match self.0.get(column) {
            Some(Value::Bytes(bytes)) => Ok(bytes),
            _ => Err(misfit("bytes")),
        }
    }
}

fn misfit(due: &str) -> StoreError {
    StoreError::Damaged(tr!(
        "a column that should hold {due} holds something else",
        "應存放{due}的欄位存有其他內容"
    ))
}

/// What a transaction may do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    /// See one state of the store, without waiting for a writer or holding one up.
    Read,
    /// Write, with no other writer overlapping. A writer that stalls loses its turn.
    Write,
    /// The same, for a writer that may have long work to do between its statements.
    WriteAtLength,
    /// Write what needs neither its turn nor to outlast a crash.
    Aside,
}

pub(crate) type Visit<'a> = &'a mut dyn FnMut(Row<'_>) -> Result<(), StoreError>;

/// One connection, with at most one transaction at a time.
pub(crate) trait Database: Send {
    /// Ends any transaction that was left open, and starts another.
    fn begin(&mut self, access: Access) -> Result<(), StoreError>;

    fn commit(&mut self) -> Result<(), StoreError>;

    /// Does nothing outside a transaction.
    fn roll_back(&mut self) -> Result<(), StoreError>;

    /// Gives the number of rows that it changed.
    fn execute(&self, statement: &'static str, values: &[Value<'_>]) -> Result<u64, StoreError>;

    fn rows(
        &self,
        query: &'static str,
        values: &[Value<'_>],
        visit: Visit<'_>,
    ) -> Result<(), StoreError>;

    /// Whether another connection has written since this was last asked. The first answer is yes.
    fn changed_elsewhere(&mut self) -> Result<bool, StoreError>;

    /// Whether several hosts may serve from it, and it has the tables for that.
    fn is_shared(&self) -> bool;

    /// The database's own check of its pages, where it has one.
    fn check_pages(&self) -> Result<(), StoreError> {
        Ok(())
    }

    #[cfg(feature = "faults")]
    fn stop_syncing(&self) -> Result<(), StoreError> {
        Ok(())
    }
}
