//! Counting what really happened, since a fault that never strikes tests nothing.

use std::collections::BTreeMap;
use std::fmt;

macro_rules! sights {
    ($($name:ident = $text:literal,)*) => {
        /// A kind of fault or of outcome.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Sight { $($name,)* }

        impl Sight {
            const ALL: &[Self] = &[$(Self::$name,)*];

            pub(crate) fn text(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }
        }
    };
}

sights! {
    Calm = "a run without faults",
    CutOne = "one connection cut",
    CutAll = "all of a member's connections cut",
    BytesLost = "bytes in flight lost",
    BytesSurvived = "bytes in flight delivered after a cut",
    NoticedLate = "a cut noticed late",
    NeverNoticed = "a cut never noticed",
    DialRefused = "a dial refused",
    DialUnanswered = "a dial unanswered",
    Split = "a write split",
    Stalled = "a connection stalled",
    Overtook = "a connection overtaking another",
    HostCrashed = "the host crashing between commits",
    HostCrashedBefore = "the host crashing before a commit",
    HostCrashedAfter = "the host crashing after a commit",
    HostWriteLost = "a failed write of the host that did not land",
    HostWriteLanded = "a failed write of the host that landed",
    HostStopped = "the host shutting down",
    HostFrozen = "the host frozen",
    GatewayCrashed = "a gateway crashing between commits",
    GatewayCrashedBefore = "a gateway crashing before a commit",
    GatewayCrashedAfter = "a gateway crashing after a commit",
    GatewayWriteLost = "a failed write of a gateway that did not land",
    GatewayWriteLanded = "a failed write of a gateway that landed",
    GatewayStopped = "a gateway signing off",
    GatewayFrozen = "a gateway frozen",
    SpoolLost = "a spool lost",
    DayChanged = "a change of day",
    DayChangedUnseen = "a change of day while a gateway is down",
    Suspended = "a suspension",
    Resumed = "a resumption",
    RolloverBegun = "a host key rollover begun",
    HostKeyStored = "a new host key stored",
    RolloverFinished = "a host key rollover finished",
    Busy = "MSG 126",
    Unavailable = "MSG 127",
    TimedOut = "MSG 121",
    RequestResent = "a request resent",
    MessageRepeated = "a reply or broadcast marked as a resend",
    Resubmitted = "a submission repeated in doubt",
    Undated = "a request accepted before the day was known",
    Ran = "outcome: a transfer ran",
    Refused = "outcome: a transfer was refused",
    QueryAnswered = "outcome: a query was answered",
    NotSent = "outcome: not sent, the day changed",
    Withdrawn = "outcome: not sent, withdrawn",
    Unknown = "outcome: unknown",
    UnknownAcknowledged = "outcome: unknown, acknowledged",
    Abandoned = "outcome: lost with its spool",
    Broadcast = "a broadcast taken",
    Orphan = "an orphan taken",
}

/// How often each kind of fault and of outcome occurred. It displays as a table.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Tally(BTreeMap<Sight, u64>);

impl Tally {
    pub(crate) fn count(&mut self, sight: Sight) {
        *self.0.entry(sight).or_default() += 1;
    }

    /// Adds the counts of another run.
    pub fn add(&mut self, other: &Self) {
        for (sight, count) in &other.0 {
            *self.0.entry(*sight).or_default() += count;
        }
    }

    /// The kinds that never occurred.
    pub fn missing(&self) -> Vec<&'static str> {
        let missing = Sight::ALL.iter().filter(|sight| !self.0.contains_key(sight));
        missing.map(|sight| sight.text()).collect()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Sight::ALL.iter().try_for_each(|sight| {
            writeln!(formatter, "{:>9}  {}", self.0.get(sight).unwrap_or(&0), sight.text())
        })
    }
}
