//! What host and gateway share: the listener, and the checks that every request passes.

mod access;
mod gate;
pub(crate) mod limits;
mod metrics;
mod problem;
mod rate;
mod request;
mod response;
mod server;

use std::sync::Arc;

pub(crate) use self::access::{Access, Login, Secret};
pub(crate) use self::metrics::Metrics;
pub(crate) use self::problem::{Kind, Problem};
pub(crate) use self::request::{Fields, Request, language_tagged};
pub(crate) use self::response::{Body, Response, json, redirect, respond, set_header};

use twclear_language::text;

pub use self::server::Serving;
pub(crate) use self::server::serve;
use crate::console::Console;

/// One end of the line, as HTTP shows it. Every method may block.
pub(crate) trait Site: Console + Send + Sync + 'static {
    fn health(&self) -> Health;

    fn measure(&self, metrics: &mut Metrics);

    fn openapi(&self) -> serde_json::Value;

    /// Answers a path under `/v1`, for a caller that has shown the token.
    fn api(self: Arc<Self>, _request: &Request) -> Result<Response, Problem> {
        Err(Problem::new(
            Kind::NotFound,
            text!("transactions are served by a member's gateway", "各項作業由會員的閘道提供"),
        ))
    }
}

/// The answer of `/healthz`, which anyone may ask and so says no more than this.
#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Health {
    Ok,
    /// It takes work, but cannot finish it now. A restart would not help.
    Degraded,
    Failing,
}
