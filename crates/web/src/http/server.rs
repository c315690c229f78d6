//! The listener, on a thread of its own.

use std::convert::Infallible;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::Path;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, oneshot};

use super::gate::Gate;
use super::{Access, Fields, Secret, Site, limits};
use crate::{Error, Options};

/// A failure to accept is mostly a want of file descriptors, which trying at once would not mend.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// An HTTP server that runs until this is dropped.
pub struct Serving {
    address: SocketAddr,
    token: Secret,
    stop: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Serving {
    /// Where it can be reached from this machine, such as `http://127.0.0.1:7180`.
    pub fn url(&self) -> String {
        let mut address = self.address;
        match address {
            _ if !address.ip().is_unspecified() => {}
            SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        }
        format!("http://{address}")
    }

    /// A link that logs a browser in. It holds the token, so keep it out of logs.
    pub fn login_url(&self) -> String {
        // A browser sends no server what follows the `#`; the login page reads it.
        let fragment = Fields::default().with("token", self.token.as_str()).at("");
        format!("{}/login#{}", self.url(), fragment.trim_start_matches('?'))
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        drop(self.stop.take());
        self.thread.take().map(JoinHandle::join);
    }
}

pub(crate) fn serve(
    folder: &Path,
    options: &Options,
    site: Arc<dyn Site>,
) -> Result<Serving, Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(Error::System)?;
    let listen = || {
        let (listener, _within) = (std::net::TcpListener::bind(options.listen)?, runtime.enter());
        listener.set_nonblocking(true)?;
        Ok((listener.local_addr()?, TcpListener::from_std(listener)?))
    };
    let (address, listener) = listen().map_err(|error| Error::Listen(options.listen, error))?;
    if !address.ip().is_loopback() {
        tracing::warn!("HTTP on {address} is not encrypted; put a TLS proxy in front of it");
    }
    let access = Access::open(folder, address.port())?;
    let token = access.token.clone();
    let gate = Arc::new(Gate::new(site, access, options.names.clone()));
    let (stop, stopped) = oneshot::channel();
    let thread = std::thread::Builder::new().name("twclear-http".to_owned()).spawn(move || {
        runtime.spawn(accept(listener, gate));
        runtime.block_on(stopped).ok();
        // What is still at work is in the spool or within a transaction, so it need not finish.
        runtime.shutdown_background();
    });
    Ok(Serving { address, token, stop: Some(stop), thread: Some(thread.map_err(Error::System)?) })
}

async fn accept(listener: TcpListener, gate: Arc<Gate>) {
    let room = Arc::new(Semaphore::new(limits::CONNECTIONS));
    while let Ok(place) = room.clone().acquire_owned().await {
        match listener.accept().await {
            Ok((stream, _)) => {
                let gate = gate.clone();
                tokio::spawn(async move { (converse(stream, gate).await, place) });
            }
            Err(error) => {
                tracing::warn!("an HTTP connection could not be accepted: {error}");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

async fn converse(stream: TcpStream, gate: Arc<Gate>) {
    let (Ok(local), Ok(())) = (stream.local_addr(), stream.set_nodelay(true)) else { return };
    let service = service_fn(|request| async {
        Ok::<_, Infallible>(gate.clone().answer(request, local.ip()).await)
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(limits::HEAD_TIME);
    builder.max_buf_size(limits::HEAD_BYTES);
    if let Err(error) = builder.serve_connection(TokioIo::new(stream), service).await {
        tracing::debug!("an HTTP connection ended: {error}");
    }
}
