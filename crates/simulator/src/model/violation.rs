//! The parts of the promise, and a breach of one.

use std::fmt;

pub(super) type Verdict<T = ()> = Result<T, Violation>;

/// One part of the promise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// An accepted request ends with a reply, unless a change of day, a withdrawal or a lost spool
    /// explains why not.
    NothingLost,
    /// No transfer is in the books twice, and one key is one request.
    NothingTwice,
    /// The books hold only transfers that a program made.
    NothingInvented,
    /// One member's requests run in the order in which they were accepted.
    InOrder,
    /// A request runs only on the day for which it was made.
    OnItsDay,
    /// An outcome is the request's own, and agrees with the books.
    TrueOutcome,
    /// An outcome, once told, stays the same.
    FinalOutcome,
    /// Every broadcast arrives once, and in order.
    BroadcastsOnce,
    /// The positions are what the transfers that ran add up to.
    PositionsAddUp,
    /// Once the faults stop, all that is owed arrives in bounded time.
    Drains,
}

impl Rule {
    pub(super) fn broken(self, evidence: String) -> Violation {
        Violation { rule: self, evidence }
    }

    pub(super) fn require(self, holds: bool, evidence: impl FnOnce() -> String) -> Verdict {
        if holds { Ok(()) } else { Err(self.broken(evidence())) }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::NothingLost => "a request was lost",
            Self::NothingTwice => "a request was doubled",
            Self::NothingInvented => "the books hold a transfer that nobody made",
            Self::InOrder => "requests changed places",
            Self::OnItsDay => "a request has the wrong day",
            Self::TrueOutcome => "an outcome is not true",
            Self::FinalOutcome => "an outcome changed",
            Self::BroadcastsOnce => "a broadcast was lost, doubled or out of order",
            Self::PositionsAddUp => "a position is wrong",
            Self::Drains => "the faults stopped, and the work did not drain",
        })
    }
}

/// What the model found wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{rule}: {evidence}")]
#[non_exhaustive]
pub struct Violation {
    /// The part of the promise that was broken.
    pub rule: Rule,
    /// Whose request it was, and what was seen.
    pub evidence: String,
}
