//! A node's disk, which can be told what is to become of its next commits.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::journal::Journal;
use crate::network::Node;
use crate::tally::Sight;

/// What goes wrong with one commit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mishap {
    CrashBefore,
    CrashAfter,
    WriteLost,
    WriteLanded,
}

impl Mishap {
    pub(crate) fn lands(self) -> bool {
        matches!(self, Self::CrashAfter | Self::WriteLanded)
    }

    pub(crate) fn is_crash(self) -> bool {
        matches!(self, Self::CrashBefore | Self::CrashAfter)
    }

    fn sight(self, node: Node) -> Sight {
        match (node, self) {
            (Node::Host, Self::CrashBefore) => Sight::HostCrashedBefore,
            (Node::Host, Self::CrashAfter) => Sight::HostCrashedAfter,
            (Node::Host, Self::WriteLost) => Sight::HostWriteLost,
            (Node::Host, Self::WriteLanded) => Sight::HostWriteLanded,
            (Node::Gateway(_), Self::CrashBefore) => Sight::GatewayCrashedBefore,
            (Node::Gateway(_), Self::CrashAfter) => Sight::GatewayCrashedAfter,
            (Node::Gateway(_), Self::WriteLost) => Sight::GatewayWriteLost,
            (Node::Gateway(_), Self::WriteLanded) => Sight::GatewayWriteLanded,
        }
    }
}

/// A handle, shared with the hook inside the product's store.
///
/// A crash cannot stop the product in the middle of a call. So from the crash on nothing more is
/// written, and the node drops the process, with all that it wants to say, when the call returns.
#[derive(Clone, Default)]
pub(crate) struct Disk(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    coming: VecDeque<Option<Mishap>>,
    unreported: Vec<Mishap>,
    has_crashed: bool,
}

impl Disk {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// After `sound_commits` good ones, `count` commits in a row meet the mishap.
    pub(crate) fn arm(&self, sound_commits: usize, mishap: Mishap, count: usize) {
        let coming = &mut self.state().coming;
        coming.extend(std::iter::repeat_n(None, sound_commits));
        coming.extend(std::iter::repeat_n(Some(mishap), count));
    }

    pub(crate) fn mend(&self) {
        self.state().coming.clear();
    }

    /// What goes wrong with the commit that is being made, if anything.
    pub(crate) fn commit(&self) -> Option<Mishap> {
        let mut state = self.state();
        if state.has_crashed {
            return Some(Mishap::CrashBefore);
        }
        let mishap = state.coming.pop_front().flatten()?;
        state.has_crashed = mishap.is_crash();
        state.unreported.push(mishap);
        Some(mishap)
    }

    /// Records the mishaps since the last call, and says whether the process is dead.
    pub(crate) fn has_crashed(&self, node: Node, journal: &mut Journal) -> bool {
        let mut state = self.state();
        state.unreported.drain(..).for_each(|mishap| journal.see(node, mishap.sight(node)));
        state.has_crashed
    }

    pub(crate) fn power_on(&self) {
        self.state().has_crashed = false;
    }
}
