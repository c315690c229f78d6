//! The task that serves one connection, from its handshake to its close.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use crate::event::{Report, Reports};
use crate::pipe::{AnyStream, Pipe};
use crate::{ClientTls, ConnectionId, Event, Limits, ServerTls};

const READ_BYTES: usize = 32 << 10;
/// Pieces of input from one connection that may await the owner.
const UNSEEN_PIECES: usize = 2;

pub(crate) struct Connection {
    pub(crate) id: ConnectionId,
    pub(crate) pipe: Arc<Pipe>,
    pub(crate) limits: Limits,
    pub(crate) reports: Reports,
}

impl Connection {
    pub(crate) async fn accept(self, stream: TcpStream, tls: Option<ServerTls>) {
        let opening = async {
            stream.set_nodelay(true)?;
            match tls {
                Some(tls) => self.handshake(tls.accept(stream)).await,
                None => Ok(Box::pin(stream) as AnyStream),
            }
        };
        match self.unless_closed(opening).await {
            Some(Ok(stream)) => self.serve(stream).await,
            Some(Err(error)) => self.report_closed(Some(error)),
            None => {}
        }
    }

    pub(crate) async fn dial(self, address: SocketAddr, tls: Option<ClientTls>) {
        let opening = async {
            let stream = within(self.limits.connect, TcpStream::connect(address)).await?;
            stream.set_nodelay(true)?;
            let local = stream.local_addr()?;
            io::Result::Ok(match tls {
                Some(tls) => (self.handshake(tls.connect(stream)).await?, local),
                None => (Box::pin(stream) as AnyStream, local),
            })
        };
        let connection = self.id;
        match self.unless_closed(opening).await {
            Some(Ok((stream, local))) => {
                self.report(Event::Connected { connection, local }, None);
                self.serve(stream).await;
            }
            Some(Err(error)) => {
                let error = explain(&format!("cannot connect to {address}"), &error);
                self.report(Event::ConnectFailed { connection, error }, None);
            }
            None => {}
        }
    }

    async fn handshake(
        &self,
        handshake: impl Future<Output = io::Result<AnyStream>>,
    ) -> io::Result<AnyStream> {
        let result = within(self.limits.handshake, handshake).await;
        result.map_err(|error| explain("the TLS handshake failed", &error))
    }

    /// The work comes first: a connection that is refused as soon as it is accepted still needs its
    /// stream, to say why.
    async fn unless_closed<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            result = work => Some(result),
            () = self.pipe.closing.notified() => None,
        }
    }

    async fn serve(&self, stream: AnyStream) {
        self.pipe.attach(stream);
        match self.unless_closed(self.run()).await {
            Some(reason) => self.report_closed(Some(io::Error::other(reason))),
            // Past the limit there is no one left to tell.
            None => timeout(self.limits.close, self.close()).await.unwrap_or_default(),
        }
    }

    /// Reads and writes, and returns only to have a peer dropped that does not read.
    async fn run(&self) -> &'static str {
        let reading = async {
            self.report_closed(self.read().await.err());
            std::future::pending().await
        };
        tokio::select! {
            biased;
            () = self.pipe.overflow.notified() => "the peer does not read, and too much waits for it",
            () = self.write_until_stalled() => "the peer has stopped reading",
            never = reading => never,
        }
    }

    async fn read(&self) -> io::Result<()> {
        let unseen = Arc::new(Semaphore::new(UNSEEN_PIECES));
        let mut buffer = vec![0; READ_BYTES];
        while let Ok(permit) = Arc::clone(&unseen).acquire_owned().await {
            let count = self.pipe.read(&mut buffer).await?;
            if count == 0 {
                break;
            }
            let bytes = buffer[..count].to_vec();
            self.report(Event::Received { connection: self.id, bytes }, Some(permit));
        }
        Ok(())
    }

    async fn write_until_stalled(&self) {
        loop {
            self.pipe.backlog.notified().await;
            loop {
                match timeout(self.limits.stall, self.pipe.write_some()).await {
                    Ok(true) => break,
                    Ok(false) => {}
                    Err(_) => return,
                }
            }
        }
    }

    /// Closing a socket with unread input sends a reset, which can destroy our last bytes before the
    /// peer has read them. So input is thrown away until the peer has closed too.
    async fn close(&self) {
        let writing = async {
            while !self.pipe.write_some().await {}
            self.pipe.shut_down().await
        };
        let discarding = async {
            let mut buffer = vec![0; READ_BYTES];
            while self.pipe.read(&mut buffer).await.is_ok_and(|count| count > 0) {}
        };
        // An error means that the peer has gone, which is all that was waited for.
        let (_, ()) = tokio::join!(writing, discarding);
    }

    fn report_closed(&self, error: Option<io::Error>) {
        self.report(Event::Closed { connection: self.id, error }, None);
    }

    fn report(&self, event: Event, permit: Option<OwnedSemaphorePermit>) {
        // This fails only once the network has been dropped.
        self.reports.send(Report::Event(self.id, event, permit)).ok();
    }
}

impl Drop for Connection {
    /// The owner's share of the pipe must not keep the socket open, however the task ends.
    fn drop(&mut self) {
        self.pipe.detach();
    }
}

async fn within<T>(limit: Duration, work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    let late = |_| io::Error::new(io::ErrorKind::TimedOut, format!("no answer in {limit:?}"));
    timeout(limit, work).await.map_err(late)?
}

pub(crate) fn explain(context: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{context}: {error}"))
}
