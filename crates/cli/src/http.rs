//! The `--http` of both `serve` commands.

use std::net::SocketAddr;

use twclear_web::{Options, Serving};

use crate::arguments;
use crate::output::say;

#[derive(clap::Args)]
pub(crate) struct Http {
    /// Also serve HTTP and the console here, behind the token in DIR/http-token. A port alone is on
    /// loopback, and 0 picks a free one.
    #[arg(long, value_name = "ADDR", value_parser = arguments::listen_address)]
    http: Option<SocketAddr>,
    /// A name by which browsers reach that address, besides localhost and the address itself.
    #[arg(long, value_name = "NAME", requires = "http", value_delimiter = ',')]
    http_name: Vec<String>,
}

impl Http {
    pub(crate) fn options(self) -> Option<Options> {
        let mut options = Options::new(self.http?);
        options.names = self.http_name;
        Some(options)
    }
}

/// A server whose standard output is closed still serves.
pub(crate) fn say_ready(address: impl std::fmt::Display, web: Option<&Serving>) {
    let console = web.map(|web| format!("\nconsole on {}", web.url())).unwrap_or_default();
    drop(say!("listening on {address}{console}"));
}
