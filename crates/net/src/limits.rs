//! What one connection may cost.

use std::time::Duration;

/// The sizes and time limits of a [`Network`](crate::Network).
///
/// Input needs no setting: a connection is not read while two pieces of up to 32 KiB from it await
/// the owner, so a fast sender is slowed down and takes turns with the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes that may wait for one peer to read them; beyond that it is dropped. The default of
    /// 288 MiB admits a full window of eight replies, each of 65,535 records of 512 bytes.
    pub unwritten_bytes: usize,
    /// How long a peer may take none of the bytes that wait for it; 60 seconds.
    pub stall: Duration,
    /// How long a dial may take, without its TLS handshake; 10 seconds.
    pub connect: Duration,
    /// How long a TLS handshake may take; 10 seconds.
    pub handshake: Duration,
    /// How long a close may take to hand over the last bytes and see the peer close too; 5 seconds.
    pub close: Duration,
    /// Closes that may be under way when a connection is accepted; 64. Older ones are cut short, so
    /// that peers which never hang up cannot use up the process's files.
    pub closing_connections: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            unwritten_bytes: 288 << 20,
            stall: Duration::from_secs(60),
            connect: Duration::from_secs(10),
            handshake: Duration::from_secs(10),
            close: Duration::from_secs(5),
            closing_connections: 64,
        }
    }
}
