//! Why a reconciliation could not be finished.

use twclear_market::FcmId;

use crate::LineError;

/// Why there is no report. Nothing at the exchange has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The next step would take more request numbers than may be used, and was not started.
    #[error("reading the positions needs {needed} more request numbers, and {left} may be used")]
    TooFewNumbers {
        /// What the step needs.
        needed: usize,
        /// What is left of [`Scope::requests_max`](crate::Scope::requests_max).
        left: usize,
    },
    /// The office clears through a member that [`Scope::members`](crate::Scope::members) lacks.
    #[error("{0} clears through another member")]
    MemberUnknown(FcmId),
    /// The offices' totals do not fit one reply.
    #[error("the offices' totals are too many for one reply")]
    TooManyTotals,
    /// Some of what was read would be yesterday's.
    #[error("the business day changed while the positions were read")]
    DayChanged,
    /// A reply has a value that cannot be.
    #[error("the exchange's reply cannot be understood: {0}")]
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
