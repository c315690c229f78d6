//! What a host tells its owner, and asks it to do.

use std::fmt;
use std::net::SocketAddr;

use crate::{ConnectionId, EndReason, Fault, MemberCode, Message, Port, PublicKey};

/// Names one session of one [`Host`](super::Host). No id is used twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SessionId(pub(super) u64);

impl SessionId {
    /// The id as a number.
    pub fn get(self) -> u64 {
        self.0
    }
}

impl fmt::Display for SessionId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Something for the owner to do with a socket. Each must be carried out, so the list is closed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    /// Write these bytes.
    Write {
        /// Where.
        connection: ConnectionId,
        /// Whole frames.
        bytes: Vec<u8>,
    },
    /// Close the connection once what was written has gone. Every accepted connection gets exactly
    /// one of these, even if its peer closed first, and nothing after it.
    Close {
        /// Which.
        connection: ConnectionId,
    },
}

/// Why the owner will not take a request.
///
/// The MSG stands in the place of the request's SAK: it keeps its turn and frees its place in the
/// member's window. The requests behind it are each judged on their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// MSG 118: the number has been used for something else. The session stays open.
    DuplicateNumber,
    /// MSG 126: over a rate or queue limit. The session stays open.
    Busy,
    /// MSG 127: the store is not available. The session ends.
    Unavailable,
}

impl Refusal {
    pub(super) fn fault(self) -> Fault {
        match self {
            Self::DuplicateNumber => Fault::DUPLICATE_NUMBER,
            Self::Busy => Fault::BUSY,
            Self::Unavailable => Fault::UNAVAILABLE,
        }
    }
}

/// Something that has happened at the host. A session's events lie between its `Opened` and `Ended`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A session is open. The member's older one, if it had one, has been reported as ended.
    #[non_exhaustive]
    Opened {
        /// The new session.
        session: SessionId,
        /// Whose it is.
        member: MemberCode,
        /// Where its sign-on came from.
        peer: SocketAddr,
        /// The record size agreed in XBS.
        largest_record_bytes: u16,
    },
    /// A whole request has come. Once it is on disk, [`acknowledge`](super::Host::acknowledge) it,
    /// or else [`refuse`](super::Host::refuse) it, in the order of these events.
    #[non_exhaustive]
    Request {
        /// Where it came.
        session: SessionId,
        /// Who sent it.
        member: MemberCode,
        /// The request.
        message: Message,
    },
    /// The member sent CRN, and this session's earlier requests have all been answered. Call
    /// [`answer_current_number`](super::Host::answer_current_number), counting also any requests
    /// of the member's earlier sessions that are still on their way to the disk.
    #[non_exhaustive]
    CurrentNumberWanted {
        /// Where it came.
        session: SessionId,
        /// Who asks.
        member: MemberCode,
    },
    /// The member has acknowledged a reply or broadcast, which leaves room for another.
    #[non_exhaustive]
    Delivered {
        /// Where it was sent.
        session: SessionId,
        /// Who has it.
        member: MemberCode,
        /// What was given to [`send`](super::Host::send).
        tag: u64,
    },
    /// The member answered a reply or broadcast with MSG 118 or 126, which leaves room for another.
    #[non_exhaustive]
    Declined {
        /// Where it was sent.
        session: SessionId,
        /// Who declined it.
        member: MemberCode,
        /// What was given to [`send`](super::Host::send).
        tag: u64,
        /// The member's reason.
        fault: Fault,
    },
    /// A session is over. What was sent in it and not reported as delivered may or may not have
    /// arrived: send it in the next one, marked as a resend.
    #[non_exhaustive]
    Ended {
        /// Which.
        session: SessionId,
        /// Whose it was.
        member: MemberCode,
        /// Why.
        reason: EndReason,
    },
    /// A member has shown that it holds the next host key, by AXK or by signing on with it.
    #[non_exhaustive]
    HostKeyConfirmed {
        /// Who.
        member: MemberCode,
        /// The key that it holds.
        key: PublicKey,
    },
    /// A connection ended before it was part of an open session. For the log.
    #[non_exhaustive]
    SignOnFailed {
        /// Where it came from.
        peer: SocketAddr,
        /// Where it came in.
        port: Port,
        /// Who it claimed to be.
        member: Option<MemberCode>,
        /// Why.
        reason: EndReason,
    },
}
