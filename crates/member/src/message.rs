//! Messages from the host that answer no request in the spool.

use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_mts::RequestNumber;

use crate::Records;

/// Names a message from the host in one spool. Ids rise in the order of arrival, with gaps.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct MessageId(u64);

impl MessageId {
    /// Wraps an id that was kept as a number. No message has the id 0.
    pub const fn new(id: u64) -> Self {
        Self(id)
    }

    /// The id as a number.
    pub const fn get(self) -> u64 {
        self.0
    }
}

impl fmt::Display for MessageId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Where a message waits to be read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mailbox {
    /// What the host sends unasked, such as margin calls.
    Broadcasts,
    /// Replies to requests that this spool does not know, such as those of a lost one.
    Orphans,
}

/// A broadcast or an orphan.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Message {
    /// Its id.
    pub id: MessageId,
    /// Its number on the wire: 99 for a broadcast.
    #[serde(with = "crate::local::protocol::number")]
    pub number: RequestNumber,
    /// What came.
    pub records: Records,
    /// When it came, by the gateway's clock.
    pub received_unix_seconds: u32,
}
