//! The gateway without sockets or clock: a spool, and one MTS session after another.
//!
//! [`serve`](crate::serve) and [`Client`](crate::Client) drive it on real sockets. A simulation can
//! drive it in virtual time, where the same seed and inputs always give the same bytes:
//!
//! 1. Report what has happened: a connection, bytes, a close.
//! 2. Call [`Gateway::advance`] with any new requests. It makes at most one commit for them and
//!    for all that the host has said.
//! 3. Carry out each [`Action`], and take each [`Event`].
//! 4. Start again when there is news, or at [`Gateway::deadline`].
//!
//! Dropping a gateway commits nothing, so it is the same as a crash. Only one gateway at a time
//! may have a spool open; seeing to that is the owner's job.

mod dialler;
mod event;
mod ledger;
mod line;
mod probe;
mod reading;
mod session;

use std::collections::VecDeque;
use std::path::Path;
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_language::tr;
use twclear_mts::{Ending, Now, TappedFrame};

use self::dialler::Dialler;
pub use self::event::{Action, Config, Event};
use self::ledger::Ledger;
use self::session::Session;
#[cfg(feature = "faults")]
pub use crate::spool::faults::Fate;
use crate::spool::{Spool, Stored, Urgency};
use crate::{DiskError, Error, MessageId, Rejection, RequestId, State, Submission};

/// How long a mark may wait for a commit to ride on.
const MARK_DELAY: Duration = Duration::from_millis(500);
const DISK_RETRY_INTERVAL: Duration = Duration::from_millis(250);
const PURGE_INTERVAL: Duration = Duration::from_secs(3600);
/// Rows deleted at once, so that a purge never holds up the line for long.
const PURGE_ROWS: u16 = 2000;

/// A spool that replaces a lost one counts its ids from the seconds since this time. A day has
/// fewer numbers than seconds, so an id that a program kept from the lost one names nothing.
const ID_EPOCH_UNIX_SECONDS: u32 = 1_700_000_000;

/// The member's end of the clearing interface. The [module](self) says how to drive it.
pub struct Gateway {
    config: Config,
    ledger: Ledger,
    disk: Disk,
    /// The spool is not loaded again before this, however often it fails.
    load_due: Duration,
    dialler: Dialler,
    session: Option<Session>,
    random: ChaCha20Rng,
    connections_made: u64,
    marks_due: Option<Duration>,
    purge_due: Duration,
    is_stopping: bool,
    is_tapped: bool,
    actions: VecDeque<Action>,
    events: VecDeque<Event>,
    frames: VecDeque<TappedFrame>,
}

enum Disk {
    Unread,
    Working,
    Failed(DiskError),
}

impl Gateway {
    /// Opens the spool at `spool`, or makes it. `seed` gives the session keys, so outside a
    /// simulation it must come from the operating system.
    pub fn open(config: Config, spool: &Path, seed: [u8; 32], now: Now) -> Result<Self, Error> {
        if config.hosts.is_empty() || config.host_keys.is_empty() {
            return Err(Error::Setting(tr!(
                "a gateway needs a host and its key",
                "閘道需要主機及其金鑰"
            )));
        }
        let first_id = now.unix_seconds.saturating_sub(ID_EPOCH_UNIX_SECONDS);
        let spool = Spool::open(spool, RequestId::new(first_id.into()))?;
        spool.cap(2 * config.limits.spool_bytes()).map_err(DiskError::from)?;
        let mut random = ChaCha20Rng::from_seed(seed);
        Ok(Self {
            ledger: Ledger::new(spool),
            disk: Disk::Unread,
            load_due: now.uptime,
            dialler: Dialler::new(config.hosts.clone(), ChaCha20Rng::from_rng(&mut random)),
            session: None,
            random,
            connections_made: 0,
            marks_due: None,
            purge_due: now.uptime,
            is_stopping: false,
            is_tapped: false,
            actions: VecDeque::new(),
            events: VecDeque::new(),
            frames: VecDeque::new(),
            config,
        })
    }

    /// Asks `fates` about every commit from now on, and stops waiting for the disk.
    #[cfg(feature = "faults")]
    pub fn inject(
        &mut self,
        fates: impl FnMut() -> Fate + Send + 'static,
    ) -> Result<(), DiskError> {
        Ok(self.ledger.spool.inject(Box::new(fates))?)
    }

    /// Does all that is due, and gives each submission its id or its rejection. A request that has
    /// an id is on disk.
    pub fn advance(
        &mut self,
        submissions: &[Submission],
        now: Now,
    ) -> Vec<Result<RequestId, Rejection>> {
        let accepted = self.transact(now, |gateway| {
            let ledger = &mut gateway.ledger;
            // The host's news comes first, so that a request is not made for a day known to be over.
            gateway.session.iter_mut().try_for_each(|session| session.listen(ledger, now))?;
            let accepted = ledger.accept_all(submissions, &gateway.config.limits)?;
            gateway.session.iter_mut().try_for_each(|session| session.speak(ledger, now))?;
            gateway.purge(now)?;
            Ok(accepted)
        });
        if let Err(failure) = self.dial(now) {
            self.fail(failure.into(), now);
        }
        accepted.unwrap_or_else(|error| vec![Err(Rejection::Disk(error)); submissions.len()])
    }

    /// Ends a request if it has no number yet. Gives its state afterwards, if the spool has it.
    pub fn withdraw(&mut self, id: RequestId, now: Now) -> Result<Option<State>, DiskError> {
        self.transact(now, |gateway| gateway.ledger.withdraw(id))
    }

    /// Notes that these outcomes have been read, which starts their retention. The marks ride on a
    /// later commit, so a crash may leave the outcomes unread.
    pub fn mark_read(&mut self, ids: &[RequestId], now: Now) -> Result<(), DiskError> {
        self.transact(now, |gateway| {
            let spool = &mut gateway.ledger.spool;
            ids.iter().try_for_each(|&id| spool.mark_request_read(id, now.unix_seconds))
        })
    }

    /// Notes on disk that a broadcast or an orphan has been read.
    pub fn mark_message_read(&mut self, id: MessageId, now: Now) -> Result<(), DiskError> {
        self.transact(now, |gateway| gateway.ledger.spool.mark_message_read(id, now.unix_seconds))
    }

    /// Signs off with EOD, and dials no more. Go on advancing until [`is_stopped`](Self::is_stopped).
    pub fn stop(&mut self, now: Now) {
        self.is_stopping = true;
        if let Some(session) = &mut self.session {
            session.member.end(Ending::EndOfDay, now);
        }
    }

    /// Whether the session has ended after [`stop`](Self::stop), and all is committed.
    pub fn is_stopped(&self) -> bool {
        self.is_stopping && self.session.is_none() && self.marks_due.is_none()
    }

    /// The [`Now::uptime`] at which to call [`advance`](Self::advance) next. It may have passed.
    pub fn deadline(&self) -> Duration {
        let line = match (&self.disk, &self.session) {
            (Disk::Unread | Disk::Failed(_), _) => return self.load_due,
            (Disk::Working, Some(session)) => session.deadline(),
            (Disk::Working, None) if self.is_stopping => self.marks_due.map(|_| Duration::ZERO),
            (Disk::Working, None) => self.dialler.deadline(),
        };
        [line, self.marks_due].into_iter().flatten().fold(self.purge_due, Duration::min)
    }

    /// The next thing to do.
    pub fn poll_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    /// The next thing that has happened. Events pile up until they are polled.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Turns the tap on or off. While it is on, frames pile up until they are polled.
    pub fn set_tap(&mut self, on: bool) {
        self.is_tapped = on;
        self.session.iter_mut().for_each(|session| session.member.set_tap(on));
    }

    /// The next frame that the tap has seen.
    pub fn poll_tap(&mut self) -> Option<TappedFrame> {
        self.frames.pop_front()
    }

    /// The one way to change anything. Bytes and events get out only after the commit.
    fn transact<T>(
        &mut self,
        now: Now,
        work: impl FnOnce(&mut Self) -> Stored<T>,
    ) -> Result<T, DiskError> {
        if let Disk::Failed(error) = &self.disk
            && now.uptime < self.load_due
        {
            return Err(error.clone());
        }
        self.ledger.unix_seconds = now.unix_seconds;
        let done = self.load(now).and_then(|()| work(self));
        match done.and_then(|done| self.commit(now).map(|()| done)) {
            Ok(done) => {
                self.release(now);
                Ok(done)
            }
            Err(failure) => Err(self.fail(failure.into(), now)),
        }
    }

    fn load(&mut self, now: Now) -> Stored<()> {
        if matches!(self.disk, Disk::Working) {
            return Ok(());
        }
        self.load_due = now.uptime.saturating_add(DISK_RETRY_INTERVAL);
        self.ledger.load()?;
        if matches!(std::mem::replace(&mut self.disk, Disk::Working), Disk::Failed(_)) {
            tracing::info!("the spool works again");
        }
        self.events.push_back(Event::Loaded);
        Ok(())
    }

    fn commit(&mut self, now: Now) -> Stored<()> {
        let is_last = self.is_stopping && self.session.is_none();
        let due = *self.marks_due.get_or_insert(now.uptime.saturating_add(MARK_DELAY));
        if self.ledger.spool.urgency() == Urgency::Later && now.uptime < due && !is_last {
            return Ok(());
        }
        self.marks_due = None;
        self.ledger.spool.commit()
    }

    /// What is in memory may no longer be what is on disk, so this is treated like a crash: the
    /// session is cut with nothing more said, and the spool is read anew.
    fn fail(&mut self, error: DiskError, now: Now) -> DiskError {
        if !matches!(self.disk, Disk::Failed(_)) {
            tracing::error!("{error}; nothing is accepted or acknowledged until it works again");
            self.events.push_back(Event::DiskFailed(error.clone()));
        }
        // If this fails too, loading tries it again.
        self.ledger.spool.roll_back().ok();
        self.ledger.events.clear();
        self.marks_due = None;
        self.cut(&error, now);
        self.disk = Disk::Failed(error.clone());
        error
    }

    fn purge(&mut self, now: Now) -> Stored<()> {
        if now.uptime < self.purge_due {
            return Ok(());
        }
        // Set first, so that a purge that fails on a full disk does not keep the gateway from
        // all other work.
        self.purge_due = now.uptime.saturating_add(PURGE_INTERVAL);
        let retention_seconds = u32::from(self.config.limits.retention_days).saturating_mul(86_400);
        let before = now.unix_seconds.saturating_sub(retention_seconds);
        let Ledger { spool, memo, .. } = &mut self.ledger;
        let requests = spool.purge_requests(before, PURGE_ROWS)?;
        let messages = spool.purge_messages(before, memo.settled_message, PURGE_ROWS)?;
        if requests.max(messages) == usize::from(PURGE_ROWS) {
            self.purge_due = now.uptime.saturating_add(MARK_DELAY);
        }
        Ok(())
    }
}
