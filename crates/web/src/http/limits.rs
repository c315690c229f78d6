//! Every limit of the HTTP server. `docs/reference/limits.md` states them.

use std::time::Duration;

pub(crate) const CONNECTIONS: usize = 256;
pub(crate) const HEAD_BYTES: usize = 32 << 10;
/// For a request's head to arrive, which is also how long an idle connection is kept.
pub(crate) const HEAD_TIME: Duration = Duration::from_secs(20);

pub(crate) const BODY_BYTES: usize = 64 << 10;
pub(crate) const BODY_TIME: Duration = Duration::from_secs(10);
pub(crate) const FILE_BYTES: usize = 64 << 20;
pub(crate) const FILE_TIME: Duration = Duration::from_secs(300);

/// Requests at work at once. Each class has its own, so that calls which wait for a host that is
/// down do not keep anyone from seeing that it is.
pub(crate) const CALLS_AT_WORK: usize = 64;
pub(crate) const PAGES_AT_WORK: usize = 16;
pub(crate) const FILES_AT_WORK: usize = 2;
pub(crate) const PROBES_AT_WORK: usize = 4;

/// Requests a second. Twice as many may come at once.
pub(crate) const HOLDER_RATE: u32 = 1000;
pub(crate) const STRANGER_RATE: u32 = 20;

pub(crate) const STREAMS: usize = 64;
pub(crate) const LOGINS: usize = 64;
pub(crate) const LOGIN_TIME: Duration = Duration::from_secs(12 * 60 * 60);

pub(crate) const USUAL_WAIT_SECONDS: u64 = 30;
pub(crate) const LONGEST_WAIT_SECONDS: u64 = 60;
