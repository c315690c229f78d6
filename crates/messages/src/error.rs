//! Why a message cannot be read or written, or was refused.

use twclear_language::tr;
use twclear_record::{self as record, FieldError, InputError};

use crate::codes::TransactionCode;
use crate::{Refusal, ReplyCode};

/// Why a message cannot be read or written, or was refused.
///
/// `message` is a message id such as `E01`, and `record` counts the message's records from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reply is a well-formed refusal.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The catalog has no such transaction.
    #[error("{}", tr!("there is no transaction {_0:?}", "沒有 {_0:?} 這項作業"))]
    UnknownTransaction(TransactionCode),
    /// The transaction is a broadcast.
    #[error("{}", tr!(
        "transaction {_0} is a broadcast, so it has no request",
        "作業 {_0} 是通告，沒有請求訊息"
    ))]
    NoRequest(TransactionCode),
    /// The message belongs to another transaction than the one asked for.
    #[error("{}", tr!(
        "the message is of transaction {found:?}, not {expected}",
        "此訊息屬於作業 {found:?}，而非 {expected}"
    ))]
    #[non_exhaustive]
    WrongTransaction {
        /// The one asked for.
        expected: TransactionCode,
        /// The one in the control area.
        found: TransactionCode,
    },
    /// A record has the wrong length or bad fields. Lengths and offsets are those of the whole
    /// record, control area included; the fields of C09 count as if its parts were one record.
    #[error("{}", tr!("{message}, record {record}: {error}", "{message} 第 {record} 筆：{error}"))]
    #[non_exhaustive]
    Record {
        /// The message.
        message: &'static str,
        /// The record.
        record: usize,
        /// What is wrong with it.
        error: record::Error,
    },
    /// The message always has a certain number of records, and this is another.
    #[error("{}", tr!(
        "{message} takes {expected} record(s), not {found}",
        "{message} 應有 {expected} 筆資料，而非 {found} 筆"
    ))]
    #[non_exhaustive]
    RecordCount {
        /// The message.
        message: &'static str,
        /// The number due.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A request's count of rows is zero or no number, so that no length can be right.
    #[error("{}", tr!(
        "{message} has {count:?} for its count of rows",
        "{message} 的筆數欄位是 {count:?}"
    ))]
    #[non_exhaustive]
    RowCount {
        /// The message.
        message: &'static str,
        /// The count as sent (查詢筆數).
        count: String,
    },
    /// A request has more rows than its transaction takes.
    #[error("{}", tr!(
        "{message} takes at most {most} rows, not {found}",
        "{message} 最多 {most} 列，而非 {found} 列"
    ))]
    #[non_exhaustive]
    RequestTooLong {
        /// The message.
        message: &'static str,
        /// The limit.
        most: usize,
        /// The number given.
        found: usize,
    },
    /// A reply would need more records than one message can have.
    #[error("{}", tr!(
        "{message} would have more than {most} records",
        "{message} 將超過 {most} 筆資料"
    ))]
    #[non_exhaustive]
    ReplyTooLong {
        /// The message.
        message: &'static str,
        /// The limit.
        most: usize,
    },
    /// A later record of a batch has another control area than the first.
    #[error("{}", tr!(
        "{message}, record {record}: the control area differs from the first record's",
        "{message} 第 {record} 筆：控制區與第一筆不同"
    ))]
    #[non_exhaustive]
    ControlAreasDiffer {
        /// The message.
        message: &'static str,
        /// The record.
        record: usize,
    },
    /// A reply has a data group that its layout does not define.
    #[error("{}", tr!("{message} has no data group {code:?}", "{message} 沒有資料群組 {code:?}"))]
    #[non_exhaustive]
    UnknownGroup {
        /// The message.
        message: &'static str,
        /// The group code (資料群組代號).
        code: String,
    },
    /// Named values do not make a request.
    #[error(transparent)]
    Input(#[from] InputError),
}

impl Error {
    /// The code that the exchange has for this fault: that of a refusal, or the one with which a
    /// host answers. `None` for bad [`fields`](Self::fields), whose code depends on the transaction.
    pub fn reply_code(&self) -> Option<ReplyCode> {
        match self {
            Self::Refused(refusal) => Some(refusal.code),
            Self::UnknownTransaction(_) | Self::NoRequest(_) | Self::WrongTransaction { .. } => {
                Some(ReplyCode::UNKNOWN_TRANSACTION)
            }
            Self::RecordCount { expected: 1, found: 2.., .. } => Some(ReplyCode::ONE_RECORD_ONLY),
            Self::RecordCount { .. }
            | Self::RowCount { .. }
            | Self::Record { error: record::Error::Length { .. }, .. } => {
                Some(ReplyCode::WRONG_LENGTH)
            }
            Self::RequestTooLong { .. } => Some(ReplyCode::REQUEST_TOO_LONG),
            Self::ReplyTooLong { .. } => Some(ReplyCode::REPLY_TOO_LONG),
            Self::ControlAreasDiffer { .. } => Some(ReplyCode::CONTROL_AREAS_DIFFER),
            Self::Record { .. } | Self::UnknownGroup { .. } | Self::Input(_) => None,
        }
    }

    /// The bad fields of a record, in order. Empty for any other fault.
    pub fn fields(&self) -> &[FieldError] {
        match self {
            Self::Record { error: record::Error::Fields(fields), .. } => fields,
            _ => &[],
        }
    }
}
