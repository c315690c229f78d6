//! A request, from its submission to its outcome.

use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_language::{Language, Text, text, tr};
use twclear_mts::RequestNumber;

use crate::{BusinessDay, Rejection};

/// The records of one message.
pub type Records = Vec<Vec<u8>>;

/// Names a request in one spool. Unlike its number on the wire, an id exists from the moment the
/// request is accepted and is never used again. Ids rise in the order of acceptance, from 101 on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RequestId(u64);

impl RequestId {
    pub(crate) const FIRST: Self = Self(101);

    /// Wraps an id that was kept as a number.
    pub const fn new(id: u64) -> Self {
        Self(id)
    }

    /// The id as a number.
    pub const fn get(self) -> u64 {
        self.0
    }
}

impl fmt::Display for RequestId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// A request as it is handed to the gateway.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Submission {
    /// What is to be sent.
    pub records: Records,
    /// The caller's own name for the request. Submitting it again gives the first one's id.
    pub key: Option<String>,
}

impl Submission {
    /// The longest record: the size that every host must take.
    pub const RECORD_BYTES_LIMIT: usize = 512;
    /// The most records in a request.
    pub const RECORDS_LIMIT: usize = 1024;
    /// The longest key.
    pub const KEY_BYTES_LIMIT: usize = 255;

    /// A request without a key.
    pub fn new(records: Records) -> Self {
        Self { records, key: None }
    }

    /// Gives the request a key.
    #[must_use]
    pub fn with_key(self, key: impl Into<String>) -> Self {
        Self { key: Some(key.into()), ..self }
    }

    pub(crate) fn check(&self) -> Result<(), Rejection> {
        let within = |what: Text, found: usize, most: usize| {
            if (1..=most).contains(&found) {
                return Ok(());
            }
            Err(Rejection::Malformed(tr!(
                "{what} must be from 1 to {most}, not {found}",
                "{what}須為 1 至 {most}，而非 {found}"
            )))
        };
        within(text!("the count of records", "資料筆數"), self.records.len(), Self::RECORDS_LIMIT)?;
        for record in &self.records {
            within(
                text!("the bytes in a record", "每筆資料的位元組數"),
                record.len(),
                Self::RECORD_BYTES_LIMIT,
            )?;
        }
        let key_bytes = self.key.as_ref().map_or(1, String::len);
        within(text!("the bytes in a key", "識別鍵的位元組數"), key_bytes, Self::KEY_BYTES_LIMIT)
    }
}

/// How far a request has come. The last three are final.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum State {
    /// On disk, without a number. It can still be withdrawn.
    Waiting,
    /// Numbered. The host may or may not have it.
    Sent,
    /// The host has it on disk.
    Acknowledged,
    /// Its reply is in the spool.
    Answered,
    /// It has not run, and never will.
    NotSent(NotSent),
    /// It may have run, and there is no way left to ask.
    Unknown {
        /// Whether the host had acknowledged it, in which case only the reply is missing.
        acknowledged: bool,
    },
}

/// Always in English, since programs read it.
impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Waiting => formatter.pad("waiting"),
            Self::Sent => formatter.pad("sent"),
            Self::Acknowledged => formatter.pad("acknowledged"),
            Self::Answered => formatter.pad("answered"),
            Self::NotSent(reason) => {
                Language::English.speak(|| formatter.pad(&format!("not sent, {reason}")))
            }
            Self::Unknown { acknowledged: false } => formatter.pad("outcome unknown"),
            Self::Unknown { acknowledged: true } => formatter.pad("outcome unknown, acknowledged"),
        }
    }
}

/// Why an accepted request has not run. It is safe to submit it anew, under a new key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum NotSent {
    /// The business day for which it was made ended first.
    DayChanged,
    /// A local program withdrew it.
    Withdrawn,
    /// The day's request numbers ran out first.
    NumbersUsedUp,
    /// The host turned it away and took a later one, so it could only have run out of order.
    Overtaken,
}

impl fmt::Display for NotSent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::DayChanged => text!("the day changed", "營業日已變更").as_str(),
            Self::Withdrawn => text!("it was withdrawn", "已撤回").as_str(),
            Self::NumbersUsedUp => {
                text!("the day's 65,435 request numbers ran out", "當日的 65,435 個交易序號已用罄")
                    .as_str()
            }
            Self::Overtaken => text!(
                "the host turned it away and took a later request",
                "主機退回此請求，並已受理其後的請求"
            )
            .as_str(),
        })
    }
}

/// How a request has ended.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Outcome {
    /// The host's reply, which may be a refusal.
    Answered(Records),
    /// See [`State::NotSent`].
    NotSent(NotSent),
    /// See [`State::Unknown`].
    Unknown {
        /// Whether the host had acknowledged it.
        acknowledged: bool,
    },
}

/// What the spool holds about one request, but for its reply.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Its id.
    pub id: RequestId,
    /// The key that it was submitted with.
    pub key: Option<String>,
    /// What is sent.
    pub records: Records,
    /// The day for which it was made, or `None` while that is the next one to be learned.
    pub day: Option<BusinessDay>,
    /// Its number on the wire.
    #[serde(with = "crate::local::protocol::optional_number")]
    pub number: Option<RequestNumber>,
    /// How far it has come.
    pub state: State,
    /// When it was accepted, by the gateway's clock.
    pub accepted_unix_seconds: u32,
    /// When it reached a final state.
    pub ended_unix_seconds: Option<u32>,
    /// Whether a local program has taken its outcome.
    pub is_read: bool,
}
