//! The HTTP API, and the consoles of a member and of a host's operator.
//!
//! [`serve_member`] puts every transaction of the catalog behind a path, with an OpenAPI document
//! and a console. [`serve_host`] gives the operator a console. Both serve `/healthz` and
//! `/metrics`, on a thread of their own, until the [`Serving`] is dropped.
//!
//! ```no_run
//! use std::path::Path;
//! use twclear_web::{Options, serve_member};
//!
//! let folder = Path::new("member");
//! let web = serve_member(folder, &Options::new("127.0.0.1:0".parse()?))?;
//! let ready = |_: &Path| println!("console on {}", web.url());
//! twclear_member::serve(folder, Default::default(), ready, std::future::pending())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
mod console;
mod http;
mod member;
mod operator;

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use http::Serving;
use twclear_host::{HostError, Monitor};
use twclear_language::tr;
use twclear_market::Products;

/// Where and how to serve.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The address. Port 0 picks a free one.
    pub listen: SocketAddr,
    /// What a `Host` header may name besides `localhost` and the address itself.
    pub names: Vec<String>,
    /// The parameter file that a member's what-if starts with.
    pub parameters: Option<PathBuf>,
    /// The products that a member's API and console know: at first, the built-in ones.
    pub products: Products,
}

impl Options {
    /// That address, and no other name.
    pub fn new(listen: SocketAddr) -> Self {
        Self { listen, names: Vec::new(), parameters: None, products: Products::listed().clone() }
    }
}

/// Why serving cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The address cannot be had.
    #[error("{}", tr!("cannot serve HTTP on {_0}: {_1}", "無法在 {_0} 提供 HTTP 服務：{_1}"))]
    Listen(SocketAddr, io::Error),
    /// The file of the token cannot be used.
    #[error("{0}: {1}")]
    Token(PathBuf, io::Error),
    /// The operating system refused a thread or random bytes.
    #[error(transparent)]
    System(io::Error),
    /// The member's folder cannot be used.
    #[error(transparent)]
    Member(#[from] twclear_member::Error),
    /// The host's folder cannot be used.
    #[error(transparent)]
    Host(#[from] HostError),
}

/// Serves the API and the console of the member in `folder`, through the gateway that
/// [`twclear_member::serve`] runs. It makes `http-token` there if there is none.
pub fn serve_member(folder: &Path, options: &Options) -> Result<Serving, Error> {
    let desk = member::Desk::open(folder, options)?;
    let serving = http::serve(folder, options, desk.clone())?;
    desk.follow_broadcasts().map_err(Error::System)?;
    Ok(serving)
}

/// Serves the console of the host in `folder`. `monitor` is a clone of the one that
/// [`twclear_host::serve`] is given. It makes `http-token` there if there is none.
pub fn serve_host(folder: &Path, monitor: Monitor, options: &Options) -> Result<Serving, Error> {
    http::serve(folder, options, Arc::new(operator::Office::open(folder, monitor)?))
}

/// What these locks guard is whole between statements, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
