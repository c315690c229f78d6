//! What the host remembers about peers that have not proved who they are.

use std::collections::{BTreeMap, BTreeSet};
use std::net::IpAddr;
use std::time::Duration;

use crate::{ConnectionId, Now};

const MINUTE: Duration = Duration::from_secs(60);
/// Every failure costs two RSA operations, so a minute can hardly fill this.
const MOST_FAILING_ADDRESSES: usize = 65_536;

#[derive(Default)]
pub(super) struct Gate {
    unproved: BTreeMap<ConnectionId, IpAddr>,
    unproved_by_address: BTreeMap<IpAddr, BTreeSet<ConnectionId>>,
    failures: BTreeMap<IpAddr, u32>,
    /// The end of the minute that `failures` counts.
    failures_until: Duration,
}

impl Gate {
    pub(super) fn enter(&mut self, connection: ConnectionId, address: IpAddr) {
        self.unproved.insert(connection, address);
        self.unproved_by_address.entry(address).or_default().insert(connection);
    }

    /// The connection has proved itself, or has gone.
    pub(super) fn leave(&mut self, connection: ConnectionId) {
        let Some(address) = self.unproved.remove(&connection) else { return };
        let Some(connections) = self.unproved_by_address.get_mut(&address) else { return };
        connections.remove(&connection);
        if connections.is_empty() {
            self.unproved_by_address.remove(&address);
        }
    }

    pub(super) fn oldest(&self) -> Option<ConnectionId> {
        self.unproved.keys().next().copied()
    }

    /// The oldest connection from an address that has more than `limit`.
    pub(super) fn surplus(&self, address: IpAddr, limit: usize) -> Option<ConnectionId> {
        let connections = self.unproved_by_address.get(&address)?;
        connections.first().copied().filter(|_| connections.len() > limit)
    }

    pub(super) fn failures(&self, address: IpAddr, now: Now) -> u32 {
        let counted = self.failures.get(&address).filter(|_| now.uptime < self.failures_until);
        counted.copied().unwrap_or(0)
    }

    pub(super) fn count_failure(&mut self, address: IpAddr, now: Now) {
        if now.uptime >= self.failures_until || self.failures.len() >= MOST_FAILING_ADDRESSES {
            self.failures.clear();
            self.failures_until = now.after(MINUTE);
        }
        let count = self.failures.entry(address).or_default();
        *count = count.saturating_add(1);
    }
}
