//! What can go wrong.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twclear_messages::Refusal;

use crate::{DiskError, NotSent, RequestId, State};

/// Why a submission was not accepted. But for `Disk`, nothing of it is in the spool.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Rejection {
    /// It is beyond one of the limits of [`Submission`](crate::Submission).
    #[error("{0}")]
    Malformed(String),
    /// Its key belongs to this request, which has other records.
    #[error("its key belongs to request {0}, which has other records")]
    KeyInUse(RequestId),
    /// The day has no request number left for it.
    #[error(
        "the day's 65,435 request numbers are used up; there are more on the next business day"
    )]
    NumbersUsedUp,
    /// [`Limits::open_requests`](crate::Limits::open_requests) has been reached.
    #[error("too many requests are waiting (open_requests in member.toml)")]
    TooManyOpen,
    /// [`Limits::spool_mebibytes`](crate::Limits::spool_mebibytes) has been reached.
    #[error("the spool is full (spool_mebibytes in member.toml)")]
    SpoolFull,
    /// No gateway is serving that could send it later, and no host took the sign-on.
    #[error("cannot sign on: {0}")]
    Unreachable(String),
    /// It may or may not be on disk. Submit it again under the same key. Only a
    /// [`Gateway`](crate::gateway::Gateway) says this; a client tries again by itself.
    #[error(transparent)]
    Disk(DiskError),
}

/// Anything that stops a member's folder, gateway or client.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The folder has no `member.toml`.
    #[error("{} is not a member's folder; `twclear member init` makes one", .0.display())]
    NotAMember(PathBuf),
    /// [`init`](crate::init) found this file of a member.
    #[error("{} exists already, and a member is never overwritten", .0.display())]
    AlreadyAMember(PathBuf),
    /// Another gateway serves this folder.
    #[error("another gateway is serving {}", .0.display())]
    AlreadyServing(PathBuf),
    /// A file cannot be read, written or understood.
    #[error("{}: {reason}", path.display())]
    #[non_exhaustive]
    File {
        /// Which.
        path: PathBuf,
        /// Why.
        reason: String,
    },
    /// A setting has a value that cannot work.
    #[error("{0}")]
    Setting(String),
    /// The gateway cannot be started or reached.
    #[error("the gateway is not available: {0}")]
    Gateway(String),
    /// The spool has failed.
    #[error(transparent)]
    Disk(#[from] DiskError),
    /// The request was not accepted, and will not run.
    #[error("the request was not accepted: {0}")]
    Rejected(Rejection),
    /// The gateway did not say whether it accepted the request. Submitting the same records under
    /// this key tells, and runs nothing twice.
    #[error("the request with the key {key} may or may not have been accepted: {cause}")]
    #[non_exhaustive]
    Unconfirmed {
        /// The request's key.
        key: String,
        /// What kept the answer away.
        cause: Box<Error>,
    },
    /// The time limit passed first. The request stays in the spool.
    #[error("request {0} has no reply yet; it stays in the spool and may still run")]
    TimedOut(RequestId),
    /// The request was accepted, and then the gateway was lost. It stays in the spool.
    #[error("request {id} stays in the spool and may still run, but {cause}")]
    #[non_exhaustive]
    Interrupted {
        /// The request.
        id: RequestId,
        /// What kept its outcome away.
        cause: Box<Error>,
    },
    /// The request has not run, and never will.
    #[error("request {id} was not sent: {reason}")]
    #[non_exhaustive]
    NotSent {
        /// The request.
        id: RequestId,
        /// Why.
        reason: NotSent,
    },
    /// The request may have run. Look at the books before submitting it anew.
    #[error("request {id}: outcome unknown; {}", if *acknowledged {
        "the host had acknowledged it, but its reply never came"
    } else {
        "the host may or may not have taken it"
    })]
    #[non_exhaustive]
    OutcomeUnknown {
        /// The request.
        id: RequestId,
        /// Whether the host had acknowledged it.
        acknowledged: bool,
    },
    /// The spool has no request with this id, or no longer.
    #[error("the spool has no request {0}")]
    NoSuchRequest(RequestId),
    /// The request has a number or an outcome already.
    #[error("request {id} can no longer be withdrawn: its state is \"{state}\"")]
    #[non_exhaustive]
    TooLateToWithdraw {
        /// The request.
        id: RequestId,
        /// How far it has come.
        state: State,
    },
    /// The host has refused the request, with this reply code.
    #[error(transparent)]
    Refused(Refusal),
    /// The request does not fit its layout, and was not submitted.
    #[error(transparent)]
    BadRequest(twclear_messages::Error),
    /// The request has run, but its reply does not fit the layout. The spool has the records.
    #[error("the reply to request {id} cannot be read: {cause}")]
    #[non_exhaustive]
    BadReply {
        /// The request.
        id: RequestId,
        /// What is wrong with the reply.
        cause: Box<twclear_messages::Error>,
    },
    /// One of the replies that [`BySeries`](crate::BySeries) gathers does not fit its layout.
    #[error("a reply cannot be read: {0}")]
    BadPart(Box<twclear_messages::Error>),
}

impl Error {
    pub(crate) fn file(path: &Path, reason: impl ToString) -> Self {
        Self::File { path: path.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn gateway(reason: impl ToString) -> Self {
        Self::Gateway(reason.to_string())
    }
}
