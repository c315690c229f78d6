//! A limit on requests a second.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::lock;

/// How far ahead of its rate a caller may run.
const BURST: Duration = Duration::from_secs(2);

pub(super) struct Rate {
    interval: Duration,
    /// When the requests so far would have been through, at the steady rate.
    booked_until: Mutex<Instant>,
}

impl Rate {
    pub(super) fn per_second(requests: u32) -> Self {
        let interval = Duration::from_secs(1) / requests;
        Self { interval, booked_until: Mutex::new(Instant::now()) }
    }

    pub(super) fn admits(&self, now: Instant) -> bool {
        let mut booked_until = lock(&self.booked_until);
        let next = (*booked_until).max(now) + self.interval;
        let admits = next <= now + BURST;
        if admits {
            *booked_until = next;
        }
        admits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_is_twice_the_rate_and_idle_time_saves_no_more() {
        let (rate, start) = (Rate::per_second(20), Instant::now());
        let admitted = |milliseconds| {
            let now = start + Duration::from_millis(milliseconds);
            (0..100).filter(|_| rate.admits(now)).count()
        };
        assert_eq!([0, 0, 500, 1500, 60_000].map(admitted), [40, 0, 10, 20, 40]);
    }
}
