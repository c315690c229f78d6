//! The gateway that stays up for a folder.

use std::path::Path;
use std::time::{Duration, Instant};

use twclear_mts::TappedFrame;

use super::{Service, Tenure};
use crate::Error;
use crate::client::connection::Connection;
use crate::local::lock::{Lock, Role};
use crate::local::protocol::{Call, Command};
use crate::local::socket;
use crate::settings::Settings;

/// A client holds the server's lock for an instant when it looks whether there is a server.
const SERVER_LOCK_WAIT: Duration = Duration::from_millis(250);
const MAKE_WAY_WAIT: Duration = Duration::from_secs(20);
const LOCK_INTERVAL: Duration = Duration::from_millis(5);

/// What [`serve`] does besides serving.
#[derive(Default)]
#[non_exhaustive]
pub struct ServeOptions {
    /// Gets each batch of frames to and from the host, in clear. The line waits while it runs.
    pub tap: Option<Box<dyn FnMut(Vec<TappedFrame>) + Send>>,
}

/// Runs the folder's gateway on this thread until `shutdown` is ready, and then signs off.
///
/// `ready` gets the path of the local socket once programs can connect, whether or not a host can
/// be reached. `shutdown` is polled on a tokio runtime of the gateway's own. A gateway that a
/// [`Client`](crate::Client) runs for itself is asked to make way, and that client comes here.
pub fn serve(
    folder: &Path,
    options: ServeOptions,
    ready: impl FnOnce(&Path),
    shutdown: impl Future<Output = ()>,
) -> Result<(), Error> {
    Settings::read(folder)?;
    let _server = wait_for(folder, Role::Server, SERVER_LOCK_WAIT, || {})?;
    let lock = wait_for(folder, Role::Gateway, MAKE_WAY_WAIT, || ask_to_make_way(folder))?;
    let service = Service::open(folder, lock)?;
    ready(&socket::path(folder));
    service.run(Tenure::Serving, options.tap, shutdown)
}

fn wait_for(folder: &Path, role: Role, limit: Duration, nudge: impl Fn()) -> Result<Lock, Error> {
    let started = Instant::now();
    loop {
        if let Some(lock) = Lock::take(folder, role)? {
            return Ok(lock);
        }
        if started.elapsed() >= limit {
            return Err(Error::AlreadyServing(folder.to_owned()));
        }
        nudge();
        std::thread::sleep(LOCK_INTERVAL);
    }
}

/// A gateway that does not answer is starting or stopping, and is asked again if need be.
fn ask_to_make_way(folder: &Path) {
    let call = Call { wait: Duration::ZERO, command: Command::MakeWay };
    Connection::open(folder).and_then(|mut connection| connection.exchange(&call)).ok();
}
