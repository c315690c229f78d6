//! One connection to PostgreSQL, used by a caller that blocks.
//!
//! The caller may itself be inside a tokio runtime, where it could not run another. So the socket
//! has a thread of its own, and the caller only waits for that thread's answers.

use std::pin::pin;
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};
use tokio::sync::oneshot;
use tokio_postgres::Client;
use tokio_postgres_rustls::MakeRustlsConnect;
use twclear_language::text;

use super::PostgresUrl;
use crate::StoreError;

const CONNECT_WAIT: Duration = Duration::from_secs(5);

/// Just above the longest that the database lets a statement wait for its turn.
const ANSWER_WAIT: Duration = Duration::from_secs(50);

pub(super) struct Link {
    pub(super) client: Client,
    /// Dropping it closes the socket, whatever is under way.
    open: Option<oneshot::Sender<()>>,
}

impl Link {
    pub(super) fn connect(url: &PostgresUrl) -> Result<Self, StoreError> {
        let (mut config, tls) = (url.config.clone(), tls(url)?);
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        config.application_name("twclear").tcp_user_timeout(CONNECT_WAIT * 2);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(unavailable)?;
        let ((open, closed), (report, outcome)) = (oneshot::channel(), mpsc::channel());
        let run = async move {
            let connect = async {
                match config.connect(tls).await {
                    Ok((client, connection)) => {
                        let _ = report.send(Ok(client));
                        // Its error reaches the caller through the client.
                        let _ = connection.await;
                    }
                    Err(error) => drop(report.send(Err(error))),
                }
            };
            tokio::select! { () = connect => {}, _ = closed => {} }
        };
        let thread = thread::Builder::new().name("postgres".to_owned());
        thread.spawn(move || runtime.block_on(run)).map_err(unavailable)?;
        let client = outcome.recv_timeout(CONNECT_WAIT).map_err(|_| silence())??;
        Ok(Self { client, open: Some(open) })
    }

    pub(super) fn close(&mut self) {
        self.open = None;
    }
}

fn tls(url: &PostgresUrl) -> Result<MakeRustlsConnect, StoreError> {
    let mut authorities = RootCertStore::empty();
    if let Some(path) = &url.authorities {
        let unreadable =
            |cause: &dyn std::fmt::Display| unavailable(format!("{}: {cause}", path.display()));
        for certificate in CertificateDer::pem_file_iter(path).map_err(|it| unreadable(&it))? {
            let certificate = certificate.map_err(|it| unreadable(&it))?;
            authorities.add(certificate).map_err(|it| unreadable(&it))?;
        }
    }
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but needs no cmake")]
    let provider = rustls::crypto::ring::default_provider().into();
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = builder.map_err(unavailable)?.with_root_certificates(authorities);
    Ok(MakeRustlsConnect::new(config.with_no_client_auth()))
}

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// Blocks until the database has answered.
pub(super) fn wait<T>(
    answer: impl Future<Output = Result<T, tokio_postgres::Error>>,
) -> Result<T, StoreError> {
    let (mut answer, deadline) = (pin!(answer), Instant::now() + ANSWER_WAIT);
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    loop {
        if let Poll::Ready(result) = answer.as_mut().poll(&mut Context::from_waker(&waker)) {
            return Ok(result?);
        }
        thread::park_timeout(deadline.checked_duration_since(Instant::now()).ok_or_else(silence)?);
    }
}

fn silence() -> StoreError {
    unavailable(text!("PostgreSQL does not answer", "PostgreSQL 沒有回應").as_str())
}

pub(super) fn unavailable(
    cause: impl Into<Box<dyn std::error::Error + Send + Sync>>,
) -> StoreError {
    StoreError::Unavailable(cause.into())
}

/// The library's own message is only the kind of error; the reason is its source.
pub(super) fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), std::error::Error::source(error)) {
        (Some(refusal), _) => refusal.message().to_owned(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

impl From<tokio_postgres::Error> for StoreError {
    fn from(error: tokio_postgres::Error) -> Self {
        use tokio_postgres::error::SqlState;
        match error.code() {
            Some(&SqlState::DATA_CORRUPTED | &SqlState::INDEX_CORRUPTED) => {
                Self::Damaged(describe(&error))
            }
            _ => unavailable(format!("PostgreSQL: {}", describe(&error))),
        }
    }
}
