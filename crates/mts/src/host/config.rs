//! What a host is set up with, and what it asks of its owner during a sign-on.

use std::net::SocketAddr;
use std::time::Duration;

use crate::{Cipher, DataAddress, MemberCode, PrivateKey, PublicKey, profile};

/// The settings of a [`Host`](super::Host).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// The key that members have in `timeskey.hq`.
    pub key: PrivateKey,
    /// The key that is to replace it. While there is one, both work, and a member that signs on
    /// with the old one is handed the new one.
    pub next_key: Option<PrivateKey>,
    /// The cipher of every session.
    pub cipher: Cipher,
    /// What one peer may cost.
    pub limits: Limits,
}

impl Config {
    /// IDEA-CBC and the default limits.
    pub fn new(key: PrivateKey) -> Self {
        Self { key, next_key: None, cipher: Cipher::default(), limits: Limits::default() }
    }
}

/// The limits that keep one slow or hostile peer from holding up the others.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Connections in all; 900, to stay under the usual limit of 1,024 open files. One more
    /// displaces the oldest that has not proved who it is, or else is itself refused (126).
    pub connections: usize,
    /// Connections from one address that have not proved who they are; 128. One more displaces the
    /// oldest (126), so that idle connections cannot shut out a member at the same address.
    pub unproved_connections_per_address: usize,
    /// Failed XQNs from one address in a minute; 120. Its further XQNs get 126 until that minute
    /// is over. Those that succeed are not counted.
    pub failed_sign_ons_per_address: u32,
    /// Sign-ons of one member that await their XBS and SOC; 64. One more ends the oldest.
    pub pending_sign_ons_per_member: usize,
    /// The host's side of XBS; 512. Values outside 512 to 65,527 count as the nearer of the two.
    pub largest_record_bytes: u16,
    /// Records in one request; 65,535. More get 112.
    pub request_records: u16,
    /// Bytes in the records of one request; 4 MiB. More get 112.
    pub request_bytes: usize,
    /// Requests and enquiries of one session whose answers are still to be sent; 1,024. More get 119.
    pub queued_answers: usize,
    /// From accepting a connection to SSV, or to its XBS or SOC; 30 seconds.
    pub sign_on: Duration,
    /// How long a session may send nothing on either connection; 10 minutes, since a member need
    /// not send heartbeats.
    pub silence: Duration,
    /// How long the oldest reply or broadcast may await its SAK; 5 minutes.
    pub acknowledgement: Duration,
    /// How long the host leaves a data connection idle before it sends NOP; 30 seconds.
    pub heartbeat: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 900,
            unproved_connections_per_address: 128,
            failed_sign_ons_per_address: 120,
            pending_sign_ons_per_member: 64,
            largest_record_bytes: profile::SMALLEST_RECORD_LIMIT_BYTES,
            request_records: u16::MAX,
            request_bytes: 4 << 20,
            queued_answers: 1024,
            sign_on: Duration::from_secs(30),
            silence: Duration::from_secs(600),
            acknowledgement: Duration::from_secs(300),
            heartbeat: Duration::from_secs(30),
        }
    }
}

/// What a sign-on needs from the host's owner. It is asked nothing once a session is open.
pub trait Directory {
    /// The member's key, or `None` if it may not sign on: unknown, suspended and revoked alike.
    fn member_key(&mut self, member: MemberCode) -> Result<Option<PublicKey>, Unavailable>;

    /// Remembers an M1, and says whether it is new. Asked only once the signature holds, so a
    /// stranger cannot fill the store.
    fn is_new_sign_on(&mut self, member: MemberCode, id: SignOnId) -> Result<bool, Unavailable>;

    /// What SSV is to tell a member whose sign-on connection came in at `local`.
    fn data_address(&mut self, local: SocketAddr) -> DataAddress;

    /// Where several hosts share the work: the address of another host for this member, if it is
    /// not to stay here. That host must be handed what `seal` gives, for [`Host::adopt`], before
    /// this returns.
    ///
    /// [`Host::adopt`]: super::Host::adopt
    fn refer(
        &mut self,
        _member: MemberCode,
        _local: SocketAddr,
        _seal: &mut dyn FnMut() -> Option<Vec<u8>>,
    ) -> Option<DataAddress> {
        None
    }
}

/// The store behind a [`Directory`] cannot answer now. The member gets MSG 127.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the store is not available")]
pub struct Unavailable;

/// Tells one M1 from every other. It gives away nothing of the session key, so it may be stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SignOnId(pub(super) [u8; 20]);

impl SignOnId {
    /// The id, for storing.
    pub fn as_bytes(&self) -> &[u8; 20] {
        &self.0
    }
}
