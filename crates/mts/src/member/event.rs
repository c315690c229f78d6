//! What a member tells its owner, and asks it to do.

use std::net::SocketAddr;

use crate::{Cipher, EndReason, Fault, Message, Port, PublicKey, RequestNumber};

/// Something for the owner to do with a socket. Each must be carried out, so the list is closed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Action {
    /// Dial, and report [`connected`](super::Member::connected), or
    /// [`closed`](super::Member::closed) if that fails.
    Connect {
        /// The name that the connection goes by from now on.
        port: Port,
        /// Where to.
        address: SocketAddr,
    },
    /// Write these bytes.
    Write {
        /// Where.
        port: Port,
        /// Whole frames.
        bytes: Vec<u8>,
    },
    /// Close the connection once what was written has gone, or give up dialling it. Every `Connect`
    /// gets exactly one of these, even if the host closed first, and nothing after it.
    Close {
        /// Which.
        port: Port,
    },
}

/// A question for the host that is not a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Enquiry {
    /// CRN, answered by [`Event::CurrentNumber`].
    CurrentNumber,
    /// CTM, answered by [`Event::ConnectionTime`].
    ConnectionTime,
    /// CEN, answered by [`Event::ErrorCount`].
    ErrorCount,
    /// AUR, answered by [`Event::Utilisation`].
    Utilisation,
    /// CKT, answered by [`Event::ClockChecked`].
    Clock,
}

/// Something that has happened at the member.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The host hands out a new key, signed with its old one. Store it, and then call
    /// [`host_key_stored`](super::Member::host_key_stored): the sign-on waits for that.
    HostKeyOffered(PublicKey),
    /// CXK has come. If it does not confirm the new key, keep to the old one.
    #[non_exhaustive]
    HostKeyAnswered {
        /// Whether the host takes the member to have the new key.
        confirmed: bool,
    },
    /// The session is open.
    #[non_exhaustive]
    Opened {
        /// The host's time less this machine's.
        clock_offset_seconds: i64,
        /// The record size agreed in XBS.
        largest_record_bytes: u16,
        /// The cipher that the host chose.
        cipher: Cipher,
    },
    /// The host has this request on disk. Its reply takes the other connection, so it may come first.
    Acknowledged(RequestNumber),
    /// The host has not taken a request, and its place in the window is free again. Those sent
    /// after it are still on their way, and each gets its own answer.
    #[non_exhaustive]
    Refused {
        /// Which.
        number: RequestNumber,
        /// [`Fault::DUPLICATE_NUMBER`] or [`Fault::BUSY`].
        fault: Fault,
    },
    /// A whole reply or broadcast has come. Once it is on disk,
    /// [`acknowledge`](super::Member::acknowledge) it, in the order of these events.
    Received(Message),
    /// The highest number used today, or [`RequestNumber::NONE_USED`].
    CurrentNumber(RequestNumber),
    /// The answer to CTM.
    #[non_exhaustive]
    ConnectionTime {
        /// How long the session has been open.
        seconds: u32,
    },
    /// The answer to CEN: how many messages have been refused in this session.
    ErrorCount(u16),
    /// The answer to AUR.
    #[non_exhaustive]
    Utilisation {
        /// In hundredths of a percent.
        basis_points: u32,
    },
    /// The host has given its time again.
    #[non_exhaustive]
    ClockChecked {
        /// The host's time less this machine's.
        clock_offset_seconds: i64,
    },
    /// The session, or the attempt at one, is over; this is the last event. A request that was
    /// neither acknowledged nor refused may or may not have been taken: send it in the next session
    /// of the same business day, with the same number and bytes, marked as a resend.
    Ended(EndReason),
}
