//! The owner's handle on all its sockets.

use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::{JoinHandle, JoinSet};

use crate::connection::{Connection, explain};
use crate::event::{Incoming, Report, Reports};
use crate::pipe::Pipe;
use crate::{ClientTls, ConnectionId, Event, Limits, Listener, ServerTls, listener};

/// Listeners and connections, with one queue of events for them all.
///
/// Use it inside a tokio runtime. Dropping it cuts every connection that has not been closed; to
/// let their last bytes go, use [`shut_down`](Self::shut_down).
pub struct Network {
    limits: Limits,
    reports: Reports,
    queue: mpsc::UnboundedReceiver<Report>,
    listeners: JoinSet<()>,
    open: BTreeMap<ConnectionId, Open>,
    /// Oldest first.
    closing: VecDeque<JoinHandle<()>>,
    connections_made: u64,
}

struct Open {
    pipe: Arc<Pipe>,
    task: JoinHandle<()>,
    is_reported_closed: bool,
}

impl Network {
    /// A network without sockets.
    pub fn new(limits: Limits) -> Self {
        let (reports, queue) = mpsc::unbounded_channel();
        Self {
            limits,
            reports,
            queue,
            listeners: JoinSet::new(),
            open: BTreeMap::new(),
            closing: VecDeque::new(),
            connections_made: 0,
        }
    }

    /// Starts to accept connections at `address`, inside TLS if that is given.
    pub fn listen(&mut self, address: SocketAddr, tls: Option<&ServerTls>) -> io::Result<Listener> {
        let (socket, listener) = listener::bind(address)
            .map_err(|error| explain(&format!("cannot listen on {address}"), &error))?;
        self.listeners.spawn(listener::serve(socket, listener, tls.cloned(), self.reports.clone()));
        Ok(listener)
    }

    /// Starts to connect to `address`, inside TLS if that is given. [`Event::Connected`] or
    /// [`Event::ConnectFailed`] follows.
    pub fn dial(&mut self, address: SocketAddr, tls: Option<&ClientTls>) -> ConnectionId {
        self.start(|connection| connection.dial(address, tls.cloned()))
    }

    /// Writes as much as the socket takes, and queues the rest. A peer that lets too much pile up
    /// is dropped, with [`Event::Closed`]. Bytes for a connection that has gone are ignored.
    pub fn write(&mut self, connection: ConnectionId, bytes: Vec<u8>) {
        if let Some(open) = self.open.get(&connection) {
            open.pipe.write(bytes, self.limits.unwritten_bytes);
        }
    }

    /// Closes a connection once its queued bytes have gone, or gives up its dial or handshake.
    /// Closing it again does nothing.
    pub fn close(&mut self, connection: ConnectionId) {
        let Some(open) = self.open.remove(&connection) else { return };
        open.pipe.closing.notify_one();
        while self.closing.pop_front_if(|task| task.is_finished()).is_some() {}
        self.closing.push_back(open.task);
    }

    /// Waits for the next event. Dropping the future loses nothing, so it may race in a `select!`.
    pub async fn next(&mut self) -> Event {
        loop {
            // The queue cannot end while this holds a sender.
            if let Some(event) = self.queue.recv().await.and_then(|report| self.take(report)) {
                return event;
            }
        }
    }

    /// The next event, if one is waiting. On a current-thread runtime no more are added until the
    /// owner awaits something, so a loop over this makes a batch of bounded size.
    pub fn try_next(&mut self) -> Option<Event> {
        loop {
            let report = self.queue.try_recv().ok()?;
            if let Some(event) = self.take(report) {
                return Some(event);
            }
        }
    }

    /// Stops listening, closes every connection, and waits until their last bytes have gone or
    /// [`Limits::close`] has passed.
    pub async fn shut_down(mut self) {
        self.listeners.shutdown().await;
        for connection in self.open.keys().copied().collect::<Vec<_>>() {
            self.close(connection);
        }
        while let Some(task) = self.closing.pop_front() {
            // Whether it finished or was cut short, its socket is closed.
            task.await.ok();
        }
    }

    fn start<Task>(&mut self, serve: impl FnOnce(Connection) -> Task) -> ConnectionId
    where
        Task: Future<Output = ()> + Send + 'static,
    {
        self.connections_made += 1;
        let (id, pipe) = (ConnectionId::new(self.connections_made), Arc::new(Pipe::default()));
        let (limits, reports) = (self.limits, self.reports.clone());
        let task = tokio::spawn(serve(Connection { id, pipe: Arc::clone(&pipe), limits, reports }));
        self.open.insert(id, Open { pipe, task, is_reported_closed: false });
        id
    }

    /// Turns a report into an event, unless the owner has heard the last of its connection.
    fn take(&mut self, report: Report) -> Option<Event> {
        let (connection, event) = match report {
            Report::Incoming(incoming) => return Some(self.admit(*incoming)),
            Report::Event(connection, event, _permit) => (connection, event),
        };
        let open = self.open.get_mut(&connection).filter(|open| !open.is_reported_closed)?;
        match event {
            Event::Closed { .. } => open.is_reported_closed = true,
            Event::ConnectFailed { .. } => self.close(connection),
            _ => {}
        }
        Some(event)
    }

    fn admit(&mut self, incoming: Incoming) -> Event {
        if self.closing.len() > self.limits.closing_connections {
            self.closing.retain(|task| !task.is_finished());
            let surplus = self.closing.len().saturating_sub(self.limits.closing_connections);
            self.closing.drain(..surplus).for_each(|task| task.abort());
        }
        let Incoming { stream, listener, local, peer, tls, .. } = incoming;
        let connection = self.start(|connection| connection.accept(stream, tls));
        Event::Accepted { connection, listener, local, peer }
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        self.open.values().for_each(|open| open.task.abort());
    }
}
