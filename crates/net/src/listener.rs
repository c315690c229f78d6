//! Listening sockets.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;

use crate::ServerTls;
use crate::event::{Incoming, Report, Reports};

const BACKLOG_CONNECTIONS: u32 = 1024;
/// Accepted connections that the owner has not seen yet. The rest wait in the kernel's backlog.
const UNSEEN_CONNECTIONS: usize = 16;
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(50);

/// Names a listening socket.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Listener(SocketAddr);

impl Listener {
    /// Where it listens, with the port that was picked if 0 was asked for.
    pub fn address(self) -> SocketAddr {
        self.0
    }
}

pub(crate) fn bind(address: SocketAddr) -> io::Result<(TcpListener, Listener)> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // A restarted host must get its ports back at once. On Windows that needs no option, and this
    // one would let another program take them.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let socket = socket.listen(BACKLOG_CONNECTIONS)?;
    let listener = Listener(socket.local_addr()?);
    Ok((socket, listener))
}

pub(crate) async fn serve(
    socket: TcpListener,
    listener: Listener,
    tls: Option<ServerTls>,
    reports: Reports,
) {
    let unseen = Arc::new(Semaphore::new(UNSEEN_CONNECTIONS));
    while let Ok(permit) = Arc::clone(&unseen).acquire_owned().await {
        let (stream, peer) = persevere(listener, || socket.accept()).await;
        // This fails only for a connection that has already gone.
        let Ok(local) = stream.local_addr() else { continue };
        let incoming =
            Incoming { stream, listener, local, peer, tls: tls.clone(), _permit: permit };
        if reports.send(Report::Incoming(Box::new(incoming))).is_err() {
            return;
        }
    }
}

/// Accepts until that succeeds. Running out of files passes, but until then the socket stays ready,
/// so trying again without a pause would spin.
async fn persevere<T, Attempt>(listener: Listener, mut accept: impl FnMut() -> Attempt) -> T
where
    Attempt: Future<Output = io::Result<T>>,
{
    let mut is_logged = false;
    loop {
        match accept().await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                if !std::mem::replace(&mut is_logged, true) {
                    tracing::warn!(
                        "cannot accept on {}, and will keep trying: {error}",
                        listener.0
                    );
                }
                tokio::time::sleep(PAUSE_AFTER_ERROR).await;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn accept_errors_are_waited_out() {
        let too_many_files = || Err(io::Error::from_raw_os_error(24));
        let mut results = vec![Ok("accepted"), too_many_files(), too_many_files()];
        let listener = Listener(SocketAddr::from(([127, 0, 0, 1], 1)));
        let started = std::time::Instant::now();
        let accepted = persevere(listener, || std::future::ready(results.pop().unwrap())).await;
        assert_eq!(accepted, "accepted");
        assert!(started.elapsed() >= 2 * PAUSE_AFTER_ERROR);
    }
}
