//! What a local program and the gateway say to each other.
//!
//! Each first sends a [`Greeting`]. Then the program sends one [`Call`] at a time and gets an
//! [`Answer`], each as four bytes of big-endian length and a postcard value. Every call may be
//! repeated without harm, which is how a program gets over the loss of its gateway.
//!
//! C programs carry their side of this inside them, so a gateway must go on speaking every version
//! that was released. Postcard knows fields and variants by position: new variants go last, and
//! any other change to a type named here makes a new version.

use std::io;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use twclear_language::tr;

use crate::{
    DiskError, Entry, Mailbox, Message, MessageId, Outcome, Rejection, RequestId, State, Status,
    Submission,
};

/// Four letters and a big-endian version.
pub(crate) type Greeting = [u8; 8];

pub(crate) const HELLO: Greeting = *b"TWCG\0\0\0\x01";
/// The gateway's greeting when it has as many connections as it takes.
pub(crate) const BUSY: Greeting = *b"TWCB\0\0\0\x01";

pub(crate) const CALL_BYTES_LIMIT: usize = 2 << 20;
/// Above the 64 MiB that one reply may have.
pub(crate) const ANSWER_BYTES_LIMIT: usize = 80 << 20;
/// The most requests in one call.
pub(crate) const BATCH_LIMIT: usize = 256;

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Call {
    /// How long the gateway may wait for what is asked.
    pub(crate) wait: Duration,
    pub(crate) command: Command,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Command {
    /// Answered by `Submitted`.
    Submit(Vec<Submission>),
    /// Answered by the `Outcomes` of as many from the first on as have one, or by `NoSuchRequest`.
    Fetch(Vec<RequestId>),
    MarkRead(Vec<RequestId>),
    /// Answered by `State`.
    Withdraw(RequestId),
    /// Answered by `Message`. No one else gets that message until this connection's next call.
    Borrow(Mailbox),
    /// Answered by `Message`, read or not.
    Follow(Mailbox, MessageId),
    MarkMessageRead(MessageId),
    /// Answered by `Status` once the line is up or every host has failed.
    AwaitLine,
    Status,
    /// Answered by `Entries`.
    List {
        newest: Option<RequestId>,
        most: usize,
    },
    /// Asks a client's own gateway to stop, since `serve` wants the folder.
    MakeWay,
    /// Like `Fetch`, and what is answered counts as read once it has been written to the program.
    Take(Vec<RequestId>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Answer {
    Done,
    /// The answer to any call while the spool does not work.
    Disk(DiskError),
    Submitted(Vec<Result<RequestId, Rejection>>),
    Outcomes(Vec<Outcome>),
    NoSuchRequest(RequestId),
    State(State),
    Message(Option<Message>),
    Status(Status),
    Entries(Vec<Entry>),
}

/// The value behind its length.
pub(crate) fn encode(value: &impl Serialize) -> io::Result<Vec<u8>> {
    let mut frame = postcard::to_extend(value, vec![0; 4]).map_err(invalid)?;
    let length = u32::try_from(frame.len() - 4).map_err(invalid)?;
    frame[..4].copy_from_slice(&length.to_be_bytes());
    Ok(frame)
}

pub(crate) fn length(prefix: [u8; 4], limit_bytes: usize) -> io::Result<usize> {
    let length = u32::from_be_bytes(prefix) as usize;
    if length > limit_bytes {
        return Err(invalid(tr!(
            "{length} bytes are over the limit of {limit_bytes}",
            "{length} 個位元組超過上限 {limit_bytes}"
        )));
    }
    Ok(length)
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    postcard::from_bytes(bytes).map_err(invalid)
}

pub(crate) fn invalid(reason: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason.to_string())
}

/// For `#[serde(with)]`, as the MTS crate does without serde.
pub(crate) mod number {
    use serde::{Deserialize, Deserializer, Serializer};
    use twclear_mts::RequestNumber;

    pub(crate) fn serialize<S: Serializer>(it: &RequestNumber, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u16(it.get())
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<RequestNumber, D::Error> {
        u16::deserialize(from).map(RequestNumber::new)
    }
}

/// Like [`number`], for an `Option`.
pub(crate) mod optional_number {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use twclear_mts::RequestNumber;

    type Number = Option<RequestNumber>;

    pub(crate) fn serialize<S: Serializer>(it: &Number, to: S) -> Result<S::Ok, S::Error> {
        it.map(RequestNumber::get).serialize(to)
    }

    pub(crate) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<Number, D::Error> {
        Ok(Option::<u16>::deserialize(from)?.map(RequestNumber::new))
    }
}
