//! Getting a call to the folder's gateway, whichever that is by now.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use nix::sys::signal::SigSet;
use tokio::sync::oneshot;
use twclear_language::Language;

use super::connection::Connection;
use crate::Error;
use crate::local::lock::{Lock, Role};
use crate::local::protocol::{Answer, Call, Command};
use crate::service::{Service, Tenure};

/// The least time for which a call is tried, enough for one gateway to hand over to the next.
const PATIENCE: Duration = Duration::from_secs(10);
const HANDOVER_PAUSE: Duration = Duration::from_millis(2);
const DISK_PAUSE: Duration = Duration::from_millis(100);

/// A time limit that started when it was made.
#[derive(Clone, Copy)]
pub(super) struct Timer {
    started: Instant,
    limit: Duration,
}

impl Timer {
    pub(super) fn start(limit: Duration) -> Self {
        Self { started: Instant::now(), limit }
    }

    pub(super) fn left(self) -> Duration {
        self.limit.saturating_sub(self.started.elapsed())
    }
}

/// A call that got no answer.
pub(super) struct Unanswered {
    pub(super) cause: Error,
    /// Whether a gateway may have carried it out all the same.
    pub(super) may_have_arrived: bool,
}

impl From<Unanswered> for Error {
    fn from(unanswered: Unanswered) -> Self {
        unanswered.cause
    }
}

pub(super) struct Link {
    folder: PathBuf,
    connection: Option<Connection>,
    own: Option<OwnGateway>,
    may_run_gateway: bool,
}

/// A gateway on a thread of this process. It serves the socket like any other.
struct OwnGateway {
    shutdown: Option<oneshot::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Link {
    pub(super) fn guest(folder: PathBuf) -> Self {
        Self { folder, connection: None, own: None, may_run_gateway: false }
    }

    /// Connects now, and from now on runs a gateway whenever the folder has none.
    pub(super) fn open(&mut self) -> Result<(), Error> {
        self.may_run_gateway = true;
        self.connect(Timer::start(PATIENCE)).map(drop)
    }

    pub(super) fn has_own_gateway(&self) -> bool {
        self.own.as_ref().is_some_and(OwnGateway::is_running)
    }

    /// Repeats the call until it is answered, across the loss of a gateway or of its disk.
    pub(super) fn ask(&mut self, command: Command, timer: Timer) -> Result<Answer, Unanswered> {
        let mut call = Call { wait: Duration::ZERO, command };
        let mut patience = None;
        let mut may_have_arrived = false;
        loop {
            let limit = patience.unwrap_or_else(|| Timer::start(timer.left().max(PATIENCE)));
            let connection = self.connect(limit);
            let connection = connection.map_err(|cause| Unanswered { cause, may_have_arrived })?;
            call.wait = timer.left();
            may_have_arrived = true;
            let (cause, pause) = match connection.exchange(&call) {
                Ok(Answer::Disk(error)) => (Error::Disk(error), Some(DISK_PAUSE)),
                Ok(answer) => return Ok(answer),
                Err(error) => {
                    self.connection = None;
                    (Error::gateway(&error), may_pass(&error).then_some(HANDOVER_PAUSE))
                }
            };
            let limit = *patience.get_or_insert_with(|| Timer::start(timer.left().max(PATIENCE)));
            match pause.filter(|_| !limit.left().is_zero()) {
                Some(pause) => std::thread::sleep(pause),
                None => return Err(Unanswered { cause, may_have_arrived }),
            }
        }
    }

    fn connect(&mut self, limit: Timer) -> Result<&mut Connection, Error> {
        let mut connection =
            self.connection.take().map_or_else(|| Connection::open(&self.folder), Ok);
        loop {
            match connection {
                Ok(connection) => return Ok(self.connection.insert(connection)),
                Err(error) if !may_pass(&error) || limit.left().is_zero() => {
                    return Err(Error::gateway(error));
                }
                Err(_) if self.start_own_gateway()? => {}
                Err(_) => std::thread::sleep(HANDOVER_PAUSE),
            }
            connection = Connection::open(&self.folder);
        }
    }

    /// Does nothing if another gateway has the folder, or is about to.
    fn start_own_gateway(&mut self) -> Result<bool, Error> {
        if !self.may_run_gateway || Lock::is_taken(&self.folder, Role::Server)? {
            return Ok(false);
        }
        let Some(lock) = Lock::take(&self.folder, Role::Gateway)? else { return Ok(false) };
        self.own = Some(OwnGateway::start(&self.folder, lock)?);
        Ok(true)
    }
}

/// Whether the error is what a gateway causes by being absent, starting or stopping.
fn may_pass(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        NotFound | ConnectionRefused | ConnectionReset | BrokenPipe | UnexpectedEof | Interrupted
    )
}

impl OwnGateway {
    fn start(folder: &Path, lock: Lock) -> Result<Self, Error> {
        let service = Service::open(folder, lock)?;
        let (shutdown, stopped) = oneshot::channel();
        // Why the line fails is told to this program's user alone.
        let language = Language::current();
        let builder = std::thread::Builder::new().name("twclear-gateway".to_owned());
        let thread = builder.spawn(move || {
            // Signals are the program's business. Above all, a write to a host that has gone must
            // not kill a C program with SIGPIPE.
            SigSet::all().thread_block().ok();
            let shutdown = async { stopped.await.unwrap_or_default() };
            if let Err(error) = language.speak(|| service.run(Tenure::Borrowed, None, shutdown)) {
                tracing::error!("{error}");
            }
        });
        Ok(Self { shutdown: Some(shutdown), thread: Some(thread.map_err(Error::gateway)?) })
    }

    fn is_running(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }
}

impl Drop for OwnGateway {
    fn drop(&mut self) {
        drop(self.shutdown.take());
        self.thread.take().map(JoinHandle::join);
    }
}
