//! Time, as the owner of a state machine reports it.

use std::time::Duration;

/// One reading of two clocks.
///
/// Time limits run on `uptime`, so setting the system clock ends no session. Only the times that go
/// on the wire come from `unix_seconds`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Now {
    /// Time since any fixed moment; it never goes back. Deadlines are given on this scale.
    pub uptime: Duration,
    /// Seconds since 1970-01-01 00:00:00 UTC.
    pub unix_seconds: u32,
}

impl Now {
    /// Saturates, so that `Duration::MAX` can stand for "no limit".
    pub(crate) fn after(self, wait: Duration) -> Duration {
        self.uptime.saturating_add(wait)
    }
}
