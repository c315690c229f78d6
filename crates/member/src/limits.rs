//! The limits that a member may set.

use std::time::Duration;

use serde::Deserialize;

/// The `[limits]` of `member.toml`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The size at which the spool accepts no more requests; 1,024 MiB. What the host sends is
    /// stored until the file is twice that size.
    pub spool_mebibytes: u32,
    /// Requests without an outcome; 10,000.
    pub open_requests: u32,
    /// How long something stays in the spool once it has been read; 7 days. A request's key is
    /// remembered for as long as the request.
    pub retention_days: u16,
    /// Local programs connected at once; 256.
    pub local_connections: u16,
    /// How long a host may leave a request unacknowledged before it is given up; 60 seconds.
    pub answer_seconds: u16,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            spool_mebibytes: 1024,
            open_requests: 10_000,
            retention_days: 7,
            local_connections: 256,

            answer_seconds: 60,
        }
    }
}

impl Limits {
    pub(crate) fn answer_time(&self) -> Duration {
        Duration::from_secs(self.answer_seconds.into())
    }

    pub(crate) fn spool_bytes(&self) -> u64 {
        u64::from(self.spool_mebibytes) << 20
    }
}
