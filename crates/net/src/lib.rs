//! TCP and TLS connections as one queue of events, for the MTS state machines.
//!
//! One task owns a [`Network`]. It listens, dials, writes and closes by connection id, none of which
//! waits, and learns all that happens from [`Network::next`]. The sockets are served by tasks of
//! their own on the same tokio runtime, which may be a current-thread one.
//!
//! ```no_run
//! use twclear_net::{Event, Limits, Network};
//!
//! # async fn echo() -> Result<(), Box<dyn std::error::Error>> {
//! let mut network = Network::new(Limits::default());
//! network.listen("127.0.0.1:7000".parse()?, None)?;
//! loop {
//!     match network.next().await {
//!         Event::Received { connection, bytes, .. } => network.write(connection, bytes),
//!         Event::Closed { connection, .. } => network.close(connection),
//!         _ => {}
//!     }
//! }
//! # }
//! ```

mod clock;
mod connection;
mod event;
pub mod files;
mod limits;
mod listener;
mod network;
mod pipe;
mod tls;

pub use clock::Clock;
pub use event::Event;
pub use limits::Limits;
pub use listener::Listener;
pub use network::Network;
pub use tls::{ClientTls, ServerTls, TlsError};
pub use twclear_mts::ConnectionId;
