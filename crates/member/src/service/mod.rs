//! A gateway on real sockets and a real clock.

mod desk;
mod door;
mod serve;
mod wires;

use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::time::Duration;

use tokio::sync::mpsc;
use twclear_mts::TappedFrame;
use twclear_net::{ClientTls, Clock};

use self::desk::Desk;
pub(crate) use self::desk::Tenure;
use self::door::Visit;
pub use self::serve::{ServeOptions, serve};
use self::wires::Wires;
use crate::gateway::Gateway;
use crate::local::lock::Lock;
use crate::local::socket;
use crate::{Error, Line, folder};

/// How long a gateway that is asked to stop goes on for the sake of requests without an outcome,
/// and then for programs that are still being sent one.
const DRAIN_LIMIT: Duration = Duration::from_secs(2);

type Tap = Box<dyn FnMut(Vec<TappedFrame>) + Send>;

/// A gateway that has its folder and its socket, and is ready to run.
pub(crate) struct Service {
    gateway: Gateway,
    listener: UnixListener,
    tls: Option<ClientTls>,
    local_connections: u16,
    folder: PathBuf,
    clock: Clock,
    /// Last, so that it is freed only once the spool is closed.
    lock: Lock,
}

struct Running {
    gateway: Gateway,
    desk: Desk,
    wires: Wires,
    visits: mpsc::UnboundedReceiver<Visit>,
    clock: Clock,
    tap: Option<Tap>,
}

impl Service {
    pub(crate) fn open(folder: &Path, lock: Lock) -> Result<Self, Error> {
        let (config, tls) = folder::load(folder)?;
        let (local_connections, clock) = (config.limits.local_connections, Clock::start());
        let spool = folder.join(folder::SPOOL);
        if !spool.exists() {
            tracing::warn!("{} is missing; starting an empty one", spool.display());
        }
        let gateway = Gateway::open(config, &spool, folder::random_bytes()?, clock.now())?;
        let listener = socket::bind(folder);
        let listener = listener.map_err(|error| Error::file(&socket::path(folder), error))?;
        let folder = folder.to_owned();
        Ok(Self { gateway, listener, tls, local_connections, folder, clock, lock })
    }

    /// Runs on this thread until `shutdown`, and then signs off.
    pub(crate) fn run(
        self,
        tenure: Tenure,
        tap: Option<Tap>,
        shutdown: impl Future<Output = ()>,
    ) -> Result<(), Error> {
        let Self { lock, mut gateway, listener, tls, local_connections, folder, clock } = self;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(Error::gateway)?;
        gateway.set_tap(tap.is_some());
        let result = runtime.block_on(async {
            let visits = door::open(listener, &folder, local_connections)?;
            let (desk, wires) = (Desk::new(tenure), Wires::new(folder.clone(), tls));
            Running { gateway, desk, wires, visits, clock, tap }.run(shutdown).await;
            Ok(())
        });
        std::fs::remove_file(socket::path(&folder)).ok();
        // A name look-up cannot be cut short, and is not worth waiting for.
        runtime.shutdown_background();
        drop(lock);
        result
    }
}

impl Running {
    async fn run(mut self, shutdown: impl Future<Output = ()>) {
        let mut shutdown = pin!(shutdown);
        self.turn();
        while !self.desk.must_make_way() {
            tokio::select! {
                biased;
                () = &mut shutdown => break,
                () = self.wait(Duration::MAX) => self.turn(),
            }
        }
        self.desk.stop_accepting();
        self.take_in();
        let until = self.clock.now().uptime.saturating_add(DRAIN_LIMIT);
        while self.is_worth_draining() && self.clock.now().uptime < until {
            self.wait(until).await;
            self.turn();
        }
        self.gateway.stop(self.clock.now());
        self.turn();
        while !self.gateway.is_stopped() {
            self.wait(Duration::MAX).await;
            self.turn();
        }
        self.finish_handing_out().await;
        self.wires.shut_down().await;
    }

    /// The last answers are still being written, and what they hand out must be marked as read.
    /// Calls that come meanwhile go unanswered, and their programs take them to the next gateway.
    async fn finish_handing_out(&mut self) {
        let until = self.clock.now().uptime.saturating_add(DRAIN_LIMIT);
        while self.desk.is_handing_out() {
            tokio::select! {
                biased;
                () = self.clock.sleep_until(Some(until)) => break,
                Some(visit) = self.visits.recv() => self.desk.receive(visit, self.clock.now()),
            }
        }
        self.desk.mark_taken(&mut self.gateway, self.clock.now());
    }

    fn is_worth_draining(&self) -> bool {
        let has_successor = self.desk.must_make_way();
        self.gateway.has_open_requests() && self.gateway.line() == Line::Up && !has_successor
    }

    /// Waits for news, and takes in all that there is, so that it shares one commit.
    async fn wait(&mut self, until: Duration) {
        let deadline = self.gateway.deadline().min(self.desk.deadline()).min(until);
        tokio::select! {
            biased;
            news = self.wires.next() => self.wires.report(news, &mut self.gateway, self.clock.now()),
            Some(visit) = self.visits.recv() => self.desk.receive(visit, self.clock.now()),
            () = self.clock.sleep_until(Some(deadline)) => {}
        }
        self.take_in();
    }

    fn take_in(&mut self) {
        let now = self.clock.now();
        while let Some(news) = self.wires.try_next() {
            self.wires.report(news, &mut self.gateway, now);
        }
        while let Ok(visit) = self.visits.try_recv() {
            self.desk.receive(visit, now);
        }
    }

    fn turn(&mut self) {
        let now = self.clock.now();
        loop {
            self.desk.advance(&mut self.gateway, now);
            // The host's bytes go first, so that it works while local programs are answered.
            let mut has_reported = self.wires.carry_out(&mut self.gateway, now);
            self.desk.answer(&mut self.gateway, now);
            has_reported |= self.wires.carry_out(&mut self.gateway, now);
            if !has_reported && !self.desk.can_submit(&self.gateway, now) {
                break;
            }
        }
        let frames: Vec<_> = std::iter::from_fn(|| self.gateway.poll_tap()).collect();
        if let Some(tap) = self.tap.as_mut().filter(|_| !frames.is_empty()) {
            tap(frames);
        }
    }
}
