//! What the owner of a network is told.

use std::io;
use std::net::SocketAddr;

use tokio::net::TcpStream;
use tokio::sync::{OwnedSemaphorePermit, mpsc};

use crate::{ConnectionId, Listener, ServerTls};

/// Something that has happened to a connection. None comes after the owner has closed it.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// A peer has connected. This comes before any TLS handshake, so that the owner's limits on
    /// connections cover handshakes too; one that fails is reported as `Closed`.
    #[non_exhaustive]
    Accepted {
        /// The new connection.
        connection: ConnectionId,
        /// Where it came in.
        listener: Listener,
        /// This end's address.
        local: SocketAddr,
        /// The peer's address.
        peer: SocketAddr,
    },
    /// A dial has succeeded, TLS handshake included.
    #[non_exhaustive]
    Connected {
        /// What [`dial`](crate::Network::dial) gave.
        connection: ConnectionId,
        /// This end's address.
        local: SocketAddr,
    },
    /// A dial has failed. Closing the connection is harmless, but not needed.
    #[non_exhaustive]
    ConnectFailed {
        /// What [`dial`](crate::Network::dial) gave.
        connection: ConnectionId,
        /// Why, with the address.
        error: io::Error,
    },
    /// Bytes have come.
    #[non_exhaustive]
    Received {
        /// Where.
        connection: ConnectionId,
        /// At least one.
        bytes: Vec<u8>,
    },
    /// No more bytes will come. The peer may have closed only its own side, so writes still go out
    /// until the owner [closes](crate::Network::close) the connection, which it must.
    #[non_exhaustive]
    Closed {
        /// Which.
        connection: ConnectionId,
        /// Why, unless the peer closed in good order.
        error: Option<io::Error>,
    },
}

/// What a socket's task hands to the owner. The queue itself has no bound: what can repeat holds a
/// permit of its sender's, which is returned when the owner takes it.
pub(crate) enum Report {
    Incoming(Box<Incoming>),
    Event(ConnectionId, Event, Option<OwnedSemaphorePermit>),
}

pub(crate) struct Incoming {
    pub(crate) stream: TcpStream,
    pub(crate) listener: Listener,
    pub(crate) local: SocketAddr,
    pub(crate) peer: SocketAddr,
    pub(crate) tls: Option<ServerTls>,
    pub(crate) _permit: OwnedSemaphorePermit,
}

pub(crate) type Reports = mpsc::UnboundedSender<Report>;
