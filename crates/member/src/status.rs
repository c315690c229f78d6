//! What a gateway says about itself.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A business day (營業日期), as the host names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BusinessDay(pub(crate) u32);

impl BusinessDay {
    /// The date as the number `YYYYMMDD`.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// Writes `2018-07-16`.
impl fmt::Display for BusinessDay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = (self.0 / 10_000, self.0 / 100 % 100, self.0 % 100);
        formatter.pad(&format!("{year:04}-{month:02}-{day:02}"))
    }
}

/// The state of the line to the host.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Line {
    /// Between attempts.
    Down,
    /// Dialling, signing on, or asking for the business day.
    SigningOn,
    /// Open for requests.
    Up,
}

impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Down => "down",
            Self::SigningOn => "signing on",
            Self::Up => "up",
        })
    }
}

/// A gateway at one moment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The state of the line.
    pub line: Line,
    /// The host that the line goes to, or that is tried next.
    pub host: String,
    /// Why the last session or attempt ended. `None` while the line is up.
    pub line_failure: Option<String>,
    /// Why the spool cannot be written. While this is set, the counts of unread things are 0.
    pub disk_failure: Option<String>,
    /// The day for which a request would now be made; `None` for the next one to be learned.
    pub day: Option<BusinessDay>,
    /// The request numbers that the day has left, once a host has told.
    pub numbers_left: Option<u16>,
    /// Requests without a number.
    pub waiting: u64,
    /// Requests with a number and without an outcome.
    pub in_flight: u64,
    /// Outcomes that no local program has taken.
    pub unread_outcomes: u64,
    /// Broadcasts that no local program has taken.
    pub unread_broadcasts: u64,
    /// Orphans that no local program has taken.
    pub unread_orphans: u64,
    /// The size of what the spool holds.
    pub spool_bytes: u64,
}
