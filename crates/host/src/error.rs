//! Why the operator's command failed.

use std::io;
use std::path::{Path, PathBuf};

use twclear_clearing::Rejection;
use twclear_market::Day;
use twclear_mts::{KeyError, MemberCode};
use twclear_store::StoreError;
use twclear_tables::read::Problems;

/// A failure of a host's command. Unless the disk failed, nothing has changed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HostError {
    /// The folder holds no host.
    #[error("{0} is not a host's folder; make one with `twclear host init {0} --date DATE`")]
    NoHost(PathBuf),
    /// The folder already holds a host.
    #[error("{0} already holds a host, which is left as it is")]
    Exists(PathBuf),
    /// Another process serves the folder.
    #[error("{0} is already being served")]
    AlreadyServed(PathBuf),
    /// A file cannot be read or written.
    #[error("{0}: {1}")]
    File(PathBuf, io::Error),
    /// A key or key file cannot be used.
    #[error("{0}: {1}")]
    Key(PathBuf, KeyError),
    /// The operating system refused a socket, a thread or random bytes.
    #[error(transparent)]
    System(io::Error),
    /// The store failed, or is damaged.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// Files have faults, all of which are listed.
    #[error("{0}\nnothing was imported")]
    Problems(#[from] Problems),
    /// The books refuse the command.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The member has never enrolled.
    #[error("{0} is not enrolled")]
    NotEnrolled(MemberCode),
    /// The member's key is void.
    #[error("this key of {0} is revoked; the member must make a new one and enrol that")]
    Revoked(MemberCode),
    /// A new host key is not being handed out.
    #[error("no new host key is being handed out")]
    NoRollover,
    /// These members would be locked out by the new host key.
    #[error(
        "these members have not yet taken the new key, and would be locked out: {}",
        .0.iter().map(MemberCode::as_str).collect::<Vec<_>>().join(", ")
    )]
    RolloverUnconfirmed(Vec<MemberCode>),
    /// MTS cannot carry the broadcast.
    #[error("a broadcast is 1 to 65,535 records of 1 to 512 bytes")]
    UnsendableBroadcast,
    /// Market files cannot be replayed on these books.
    #[error("cannot replay: {0}")]
    Replay(String),
    /// Only a host on PostgreSQL can be joined.
    #[error(
        "{0} keeps its books in a file; `twclear host move {0} --store URL` lets others join it"
    )]
    NotShared(PathBuf),
    /// The host is on PostgreSQL already.
    #[error(
        "{0} keeps its books in PostgreSQL already; to change database, back it up and restore it"
    )]
    AlreadyShared(PathBuf),
    /// A step was meant for the first day, and the business day is the second.
    #[error("the step was meant for {0}, but the business day is {1}; nothing was done")]
    AnotherDay(Day, Day),
}

impl HostError {
    pub(crate) fn file(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::File(path.to_owned(), error)
    }

    pub(crate) fn key(path: &Path) -> impl FnOnce(KeyError) -> Self {
        move |error| Self::Key(path.to_owned(), error)
    }
}
