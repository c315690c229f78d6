//! What a serving host is doing, for other threads to read.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use twclear_market::Day;
use twclear_mts::MemberCode;

use super::Server;

/// The server learns that its store is back only from a commit, which may never be asked of a host
/// that is said to be failing. A store that still fails does so again within this: at each look, or
/// as members sign on again.
const QUIET_TIME: Duration = Duration::from_secs(5);

/// A window on a serving host. Put a clone in [`ServeOptions`](super::ServeOptions).
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<Mutex<Option<Activity>>>);

/// A serving host at one moment.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Activity {
    /// That moment. It lags while the host waits for an import to finish.
    pub at: Instant,
    /// The business day.
    pub day: Day,
    /// Whether members get MSG 127 because the store cannot be used.
    pub store_is_failing: bool,
    /// The open sessions.
    pub sessions: Vec<SignedOn>,
    /// What has happened since the host started.
    pub tally: Tally,
    last_failure: Option<Instant>,
}

/// One open session.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SignedOn {
    /// Whose it is.
    pub member: MemberCode,
    /// Where it signed on from.
    pub peer: SocketAddr,
    /// When.
    pub since_unix_seconds: u32,
    /// The requests acknowledged in it.
    pub requests: u64,
    /// The replies and broadcasts that await its SAK.
    pub queued: u32,
}

/// Counts since a host started.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Sessions opened.
    pub sign_ons: u64,
    /// Connections that did not come to be a session.
    pub failed_sign_ons: u64,
    /// Requests acknowledged, resends included.
    pub requests: u64,
    /// Requests turned away with MSG 118 or 126.
    pub turned_away: u64,
    /// Batches that the store failed.
    pub store_failures: u64,
}

impl Monitor {
    /// The latest state; `None` until the host serves.
    pub fn activity(&self) -> Option<Activity> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(super) fn publish(&self, server: &Server) {
        let sessions = server.lines.values().map(|line| SignedOn {
            member: line.member,
            peer: line.peer,
            since_unix_seconds: line.since_unix_seconds,
            requests: line.requests,
            queued: line.queued,
        });
        let (at, mut latest) =
            (Instant::now(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let (failures, earlier) =
            latest.as_ref().map_or((0, None), |it| (it.tally.store_failures, it.last_failure));
        let last_failure = if server.tally.store_failures > failures { Some(at) } else { earlier };
        let is_recent = last_failure.is_some_and(|failure| at < failure + QUIET_TIME);
        *latest = Some(Activity {
            at,
            day: server.day,
            store_is_failing: server.store_is_failing && is_recent,
            sessions: sessions.collect(),
            tally: server.tally,
            last_failure,
        });
    }
}
