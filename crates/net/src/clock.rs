//! The machine's clocks, in the form that the state machines take.

use std::time::{Duration, SystemTime};

use tokio::time::Instant;
use twclear_mts::Now;

/// Gives [`Now`], with an uptime that starts when the clock is made.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    started: Instant,
}

impl Clock {
    /// A clock whose uptime starts now.
    pub fn start() -> Self {
        Self { started: Instant::now() }
    }

    /// Reads both clocks.
    pub fn now(&self) -> Now {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let unix_seconds = u32::try_from(since_1970.as_secs()).unwrap_or(u32::MAX);
        Now { uptime: self.started.elapsed(), unix_seconds }
    }

    /// Waits until a state machine's deadline, or for ever if it has none.
    pub async fn sleep_until(&self, deadline: Option<Duration>) {
        match deadline.and_then(|uptime| self.started.checked_add(uptime)) {
            Some(instant) => tokio::time::sleep_until(instant).await,
            None => std::future::pending().await,
        }
    }
}
