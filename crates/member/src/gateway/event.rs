//! What a gateway is set up with, what it asks its owner to do, and what it tells.

use std::net::SocketAddr;

use twclear_mts::{ConnectionId, MemberCode, PrivateKey, PublicKey};

use crate::{DiskError, Limits, Mailbox, MessageId, RequestId, State};

/// The settings of a [`Gateway`](super::Gateway).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// Who signs on.
    pub member: MemberCode,
    /// The key that it enrolled with.
    pub key: PrivateKey,
    /// The host's keys, newest first. The next is tried when one is refused.
    pub host_keys: Vec<PublicKey>,
    /// The sign-on ports as `address:port` or `name:port`, in the order in which they are tried.
    pub hosts: Vec<String>,
    /// Sizes and retention.
    pub limits: Limits,
}

impl Config {
    /// One host key and the default limits.
    pub fn new(
        member: MemberCode,
        key: PrivateKey,
        host_key: PublicKey,
        hosts: Vec<String>,
    ) -> Self {
        Self { member, key, host_keys: vec![host_key], hosts, limits: Limits::default() }
    }
}

/// Something for the owner to do. Each must be carried out, so the list is closed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    /// Look up a `name:port`, and report [`resolved`](super::Gateway::resolved).
    Resolve {
        /// One of [`Config::hosts`].
        host: String,
    },
    /// Dial, and report [`connected`](super::Gateway::connected), or
    /// [`closed`](super::Gateway::closed) if that fails.
    Connect {
        /// The name that the connection goes by. One gateway uses none twice.
        connection: ConnectionId,
        /// Where to.
        address: SocketAddr,
    },
    /// Write these bytes.
    Write {
        /// Where.
        connection: ConnectionId,
        /// Whole frames.
        bytes: Vec<u8>,
    },
    /// Close the connection once what was written has gone, or give up dialling it. Every
    /// `Connect` gets exactly one of these.
    Close {
        /// Which.
        connection: ConnectionId,
    },
    /// Put this key on disk as the first of [`Config::host_keys`], and report
    /// [`host_key_stored`](super::Gateway::host_key_stored). It is not kept in the spool, since a
    /// member that loses its spool must still be able to sign on.
    StoreHostKey(PublicKey),
}

/// Something that has happened. Whatever it tells of the spool is on disk.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A request has its [`outcome`](super::Gateway::outcome).
    #[non_exhaustive]
    Ended {
        /// Which.
        id: RequestId,
        /// Its final state.
        state: State,
    },
    /// A broadcast or an orphan has been stored.
    #[non_exhaustive]
    Arrived {
        /// Where.
        mailbox: Mailbox,
        /// Which.
        id: MessageId,
    },
    /// A session is open for requests.
    LineUp,
    /// Every host of the list has been tried once more, in vain.
    #[non_exhaustive]
    Unreachable {
        /// What went wrong with each.
        reason: String,
    },
    /// The spool has failed, and the session has been cut. The gateway keeps trying the disk.
    DiskFailed(DiskError),
    /// The spool has been read anew, at the start or after a failure. A commit that failed may
    /// have been written, without its events: look again at whatever you are waiting for.
    Loaded,
}
