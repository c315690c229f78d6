//! Running one seed, or many.

use std::fmt;
use std::num::NonZero;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc;
use std::thread;

use crate::journal::Log;
use crate::world::World;
use crate::{Failure, Tally};

/// Decides all of a run. It means the same on any machine, for the same source code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seed(pub u64);

impl fmt::Display for Seed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// What a run that passed was like.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Of every event and every byte on the wire, each with its virtual time.
    pub digest: u64,
    /// The faults and outcomes that occurred.
    pub tally: Tally,
}

/// A run that is ready to start.
#[must_use]
pub struct Simulation {
    seed: Seed,
    is_host_forgetful: bool,
    log: Option<Log>,
}

impl Simulation {
    /// The run of that seed.
    pub fn new(seed: Seed) -> Self {
        Self { seed, is_host_forgetful: false, log: None }
    }

    /// Gives `log` a line for each event, frame and fault. The run stays the same.
    pub fn with_log(self, log: impl FnMut(fmt::Arguments<'_>) + 'static) -> Self {
        Self { log: Some(Box::new(log)), ..self }
    }

    /// Deletes the host's memory of a member's transfers whenever that member dials, which leaves
    /// its duplicate check nothing to find. It shows that the simulator can fail.
    pub fn with_forgetful_host(self) -> Self {
        Self { is_host_forgetful: true, ..self }
    }

    /// Runs to the end, or to the first thing that is wrong.
    pub fn run(self) -> Result<Report, Failure> {
        let run = || World::new(self.seed, self.is_host_forgetful, self.log)?.run();
        // Nothing of a run outlives it, so a panic leaves nothing half changed.
        catch_unwind(AssertUnwindSafe(run)).unwrap_or(Err(Failure::Panicked))
    }
}

/// Runs what `prepare` makes of each seed, on every core. `finished` gets each result as it comes,
/// on the calling thread.
pub fn sweep(
    seeds: Range<u64>,
    prepare: impl Fn(Seed) -> Simulation + Sync,
    mut finished: impl FnMut(Seed, Result<Report, Failure>),
) {
    let (taken, count) = (AtomicU64::new(0), seeds.end.saturating_sub(seeds.start));
    let take = || {
        let index = taken.fetch_add(1, Ordering::Relaxed);
        (index < count).then(|| Seed(seeds.start + index))
    };
    let (sender, results) = mpsc::channel();
    thread::scope(|scope| {
        for sender in vec![sender; thread::available_parallelism().map_or(1, NonZero::get)] {
            let runs = std::iter::from_fn(take).map(|seed| (seed, prepare(seed).run()));
            scope.spawn(move || runs.map(|run| sender.send(run)).all(|sent| sent.is_ok()));
        }
        results.into_iter().for_each(|(seed, result)| finished(seed, result));
    });
}
