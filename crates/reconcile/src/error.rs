//! Why a reconciliation could not be finished.

use twclear_language::tr;
use twclear_market::FcmId;

use crate::LineError;

/// Why there is no report. Nothing at the exchange has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The next step would take more request numbers than may be used, and was not started.
    #[error("{}", tr!(
        "reading the positions needs {needed} more request numbers, and {left} may be used",
        "讀取部位還需要 {needed} 個交易序號，但只有 {left} 個可用"
    ))]
    TooFewNumbers {
        /// What the step needs.
        needed: usize,
        /// What is left of [`Scope::requests_max`](crate::Scope::requests_max).
        left: usize,
    },
    /// The office clears through a member that [`Scope::members`](crate::Scope::members) lacks.
    #[error("{}", tr!("{_0} clears through another member", "{_0} 委託其他結算會員結算"))]
    MemberUnknown(FcmId),
    /// The offices' totals do not fit one reply.
    #[error("{}", tr!(
        "the offices' totals are too many for one reply",
        "各期貨商的合計資料過多，一次回覆無法容納"
    ))]
    TooManyTotals,
    /// Some of what was read would be yesterday's.
    #[error("{}", tr!(
        "the business day changed while the positions were read",
        "讀取部位期間營業日已變更"
    ))]
    DayChanged,
    /// A reply has a value that cannot be.
    #[error("{}", tr!(
        "the exchange's reply cannot be understood: {_0}",
        "無法解讀期交所的回覆：{_0}"
    ))]
    Unreadable(String),
    /// A query was refused, or a message does not fit its layout.
    #[error(transparent)]
    Message(#[from] twclear_messages::Error),
    /// The [`Exchange`](crate::Exchange) failed.
    #[error(transparent)]
    Line(LineError),
}

/// A field of a reply as the strict value that it should hold.
pub(crate) fn strict<T: std::str::FromStr<Err: std::fmt::Display>>(text: &str) -> Result<T, Error> {
    text.parse().map_err(|cause| Error::Unreadable(format!("{text:?}: {cause}")))
}
