//! What a member is set up with.

use std::time::Duration;

use crate::{MemberCode, PrivateKey, PublicKey, profile};

/// The settings of a [`Member`](super::Member). Cheap to clone for each new session.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// Who is signing on.
    pub member: MemberCode,
    /// The key that it enrolled with.
    pub key: PrivateKey,
    /// The key from `timeskey.hq`, or the one that the host has handed out since.
    pub host_key: PublicKey,
    /// Sizes and time limits.
    pub limits: Limits,
}

impl Config {
    /// The default limits.
    pub fn new(member: MemberCode, key: PrivateKey, host_key: PublicKey) -> Self {
        Self { member, key, host_key, limits: Limits::default() }
    }
}

/// A member's sizes and time limits. Passing a time limit ends the session with MSG 121.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The member's side of XBS; 512. Values outside 512 to 65,527 count as the nearer of the two.
    pub largest_record_bytes: u16,
    /// Bytes in the records of one reply; 64 MiB, twice what 65,535 records of 512 bytes need.
    pub reply_bytes: usize,
    /// From the first dial to the open session; 30 seconds.
    pub sign_on: Duration,
    /// How long the host may send nothing on either connection; 3 minutes.
    pub silence: Duration,
    /// How long the oldest request may await its SAK, or an enquiry its answer; 60 seconds.
    pub acknowledgement: Duration,
    /// How long the member leaves a data connection idle before it sends NOP; 30 seconds.
    pub heartbeat: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            largest_record_bytes: profile::SMALLEST_RECORD_LIMIT_BYTES,
            reply_bytes: 64 << 20,
            sign_on: Duration::from_secs(30),
            silence: Duration::from_secs(180),
            acknowledgement: Duration::from_secs(60),
            heartbeat: Duration::from_secs(30),
        }
    }
}
