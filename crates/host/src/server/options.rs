//! How a host serves.

use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use twclear_mts::host::Limits;
use twclear_mts::{Cipher, TappedFrame};
use twclear_net::ServerTls;

use super::Monitor;

/// The settings of [`serve`](crate::serve).
#[non_exhaustive]
pub struct ServeOptions {
    /// The sign-on port. The data ports are on the same address.
    pub listen: SocketAddr,
    /// The ports that members send on and receive on; 0 for any that is free.
    pub data_ports: [u16; 2],
    /// The address at which members reach the data ports, where that is not the one at which their
    /// sign-on came in, as behind NAT. `0.0.0.0` stands for the one that they dialled.
    pub advertise: Option<Ipv4Addr>,
    /// The cipher of every session.
    pub cipher: Cipher,
    /// TLS around all three ports.
    pub tls: Option<ServerTls>,
    /// What one peer may cost in connections and time.
    pub limits: Limits,
    /// What one member may cost in the store.
    pub quota: Quota,
    /// How often an idle host looks for what other processes have written; 25 milliseconds. A
    /// request is always answered from the latest books, whatever this is.
    pub look_interval: Duration,
    /// Given each batch of frames, in clear, as they are sent and received.
    pub tap: Option<Box<dyn FnMut(Vec<TappedFrame>) + Send>>,
    /// Kept up to date with who is signed on, and with counts.
    pub monitor: Option<Monitor>,
}

impl ServeOptions {
    /// IDEA-CBC without TLS, on free data ports, with the default limits.
    pub fn new(listen: SocketAddr) -> Self {
        let mut limits = Limits::default();
        // The longest request, C09, is under 2,000 bytes. This leaves room for the reply codes that
        // answer one that is too long.
        limits.request_bytes = 64 << 10;
        Self {
            listen,
            data_ports: [0, 0],
            advertise: None,
            cipher: Cipher::default(),
            tls: None,
            limits,
            quota: Quota::default(),
            look_interval: Duration::from_millis(25),
            tap: None,
            monitor: None,
        }
    }
}

/// What one member may have in the store. Beyond either limit, its requests get MSG 126.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Quota {
    /// Replies and broadcasts that await its SAK; 4,096.
    pub queued_messages: u32,
    /// Bytes of its requests and replies in one business day; 4 GiB.
    pub stored_bytes: i64,
}

impl Default for Quota {
    fn default() -> Self {
        Self { queued_messages: 4096, stored_bytes: 4 << 30 }
    }
}
