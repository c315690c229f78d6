//! A host's folder, opened by its operator.

use std::path::Path;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use twclear_clearing::{Books, Breach, Command, Decision, Event, Notice, Rejection, Step};
use twclear_language::tr;
use twclear_market::{Day, TimeOfDay};

use twclear_store::{PostgresUrl, Sequence, Store, StoreError, Transaction};

use crate::calls::{call_members, calls_in};
use crate::folder::{Folder, KeySlot, TURNOVER_WAIT};
use crate::replica::Replica;
use crate::{HostError, Preview, effects};

/// A host's folder, opened. What a method does is on disk, and visible to members, when it returns.
pub struct House {
    pub(crate) folder: Folder,
    pub(crate) store: Store,
    pub(crate) replica: Replica,
}

/// What [`House::verify`] found in a store whose checksums hold.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Audit {
    /// The last entry of the journal.
    pub entries: Sequence,
    /// The invariants of today's books that do not hold.
    pub breaches: Vec<Breach>,
}

/// The books within one write transaction: several commands that stand or fall together.
pub(crate) struct Change<'a> {
    transaction: Transaction<'a>,
    replica: &'a mut Replica,
    /// How many events [`execute`](Self::execute) has recorded.
    recorded: usize,
}

impl Change<'_> {
    pub(crate) fn books(&self) -> Result<&Books, HostError> {
        Ok(self.replica.books()?)
    }

    /// Decides a command and records its events. The decision comes back without them.
    pub(crate) fn execute(&mut self, command: Command) -> Result<Decision, HostError> {
        let mut decision = self.books()?.decide(command)?;
        self.recorded += decision.events.len();
        self.replica.record(&self.transaction, std::mem::take(&mut decision.events))?;
        Ok(decision)
    }

    /// Commits all that was executed as one command of the operator's.
    pub(crate) fn commit_as(self, command: &str) -> Result<(), HostError> {
        self.replica.record(&self.transaction, signature(command, self.recorded))?;
        self.commit()
    }

    pub(crate) fn commit(self) -> Result<(), HostError> {
        Ok(self.replica.commit(self.transaction)?)
    }
}

impl House {
    /// Makes a host, with a new key and the built-in products, on its first business day.
    pub fn init(path: &Path, day: Day) -> Result<Self, HostError> {
        Self::init_in(path, day, None)
    }

    /// Like [`init`](Self::init), with its store in an empty PostgreSQL database. Other hosts can
    /// then [`join`](Self::join) it.
    pub fn init_shared(path: &Path, day: Day, url: &PostgresUrl) -> Result<Self, HostError> {
        Self::init_in(path, day, Some(url))
    }

    fn init_in(path: &Path, day: Day, url: Option<&PostgresUrl>) -> Result<Self, HostError> {
        let folder = Folder::new(path);
        folder.prepare()?;
        // A key that is already there may be one that members hold.
        let key = folder.key(KeySlot::Current)?;
        folder.publish_key(&key.map_or_else(|| folder.make_key(KeySlot::Current), Ok)?)?;

        let events = [Event::Opened(day)].into_iter().chain(Books::open(day).take_listing().events);
        folder.create_store(url, |transaction| Replica::default().record(transaction, events))?;
        Self::open(path)
    }

    /// Opens a host. Its books are read when they are first needed.
    pub fn open(path: &Path) -> Result<Self, HostError> {
        let folder = Folder::new(path);
        Ok(Self { store: folder.open_store()?, folder, replica: Replica::default() })
    }

    /// The books as they stand now.
    pub fn books(&mut self) -> Result<&Books, HostError> {
        Ok(self.replica.catch_up(&self.store.read()?)?)
    }

    /// Brings a host that an earlier release made up to this one's built-in products, and keeps
    /// every term that its user set. Imports, steps and serving do this first.
    pub fn update_products(&mut self) -> Result<Vec<Notice>, HostError> {
        if !self.books()?.lacks_listing() {
            return Ok(Vec::new());
        }
        Ok(self.carry_out(None, |books| Ok(books.take_listing()), |_, _| Ok(()))?.0.notices)
    }

    /// Runs a step of the day, after any earlier one that is still due. A step that has already
    /// run does nothing. A mark also broadcasts a margin call to each member that is short.
    pub fn step(&mut self, step: Step) -> Result<Vec<Notice>, HostError> {
        self.run_step(step, None)
    }

    /// Like [`step`](Self::step), but only while `day` is the business day. So a step that was
    /// meant for one day never runs on the next, whoever else runs steps.
    pub fn step_on(&mut self, day: Day, step: Step) -> Result<Vec<Notice>, HostError> {
        self.run_step(step, Some(day))
    }

    /// What [`step`](Self::step) would do. It changes nothing, and calls nobody.
    pub fn preview_step(&mut self, step: Step) -> Result<Preview, HostError> {
        let books = self.books()?;
        let Decision { events, mut notices, .. } = books.take_listing();
        let before = books.after(&events).map_err(Rejection::from)?;
        let decision = before.decide(Command::Step(step))?;
        let books = before.after(&decision.events).map_err(Rejection::from)?;
        notices.extend(decision.notices);
        if step == Step::Mark {
            notices.extend(calls_in(&books).map_err(Rejection::from)?);
        }
        Ok(Preview { effects: effects::of(&before, &decision.events), notices, books })
    }

    fn run_step(&mut self, step: Step, on: Option<Day>) -> Result<Vec<Notice>, HostError> {
        let mut notices = self.update_products()?;
        let decide = |books: &Books| match on.filter(|day| *day != books.day()) {
            Some(meant) => Err(HostError::AnotherDay(meant, books.day())),
            None => Ok(books.decide(Command::Step(step))?),
        };
        let (decision, (day, calls)) = self.carry_out(
            Some(&format!("step {}", step.name())),
            decide,
            |books, transaction| {
                let time = TimeOfDay::at_unix_seconds(unix_seconds());
                let calls = (step == Step::Mark).then(|| call_members(books, transaction, time));
                Ok((books.day(), calls.transpose()?))
            },
        )?;
        notices.extend(decision.notices.into_iter().chain(calls.into_iter().flatten()));
        if step.changes_the_day() {
            self.await_turnover(|served| served >= day.number());
        }
        Ok(notices)
    }

    /// Returns once every serving host has ended the sessions of the old day, and serves one whose
    /// number `is_new`. Otherwise a member might make a request for the old day just after the
    /// command that changed it has returned.
    pub(crate) fn await_turnover(&mut self, is_new: impl Fn(u32) -> bool) {
        self.folder.await_turnover(|day| is_new(day.number()));
        let started = Instant::now();
        while self.store.is_shared() && started.elapsed() < TURNOVER_WAIT {
            match self.store.read().and_then(|transaction| transaction.live_hosts()) {
                Ok(hosts) if hosts.iter().any(|host| !is_new(host.day)) => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                // The day has changed either way, and no request runs on another than its own.
                _ => return,
            }
        }
    }

    /// Turns the check of new account numbers' digits on or off, for 0305 and for imports.
    pub fn check_account_digits(&mut self, on: bool) -> Result<(), HostError> {
        let decide = |books: &Books| Ok(books.decide(Command::CheckAccountDigits(on))?);
        self.carry_out(Some("set check-digits"), decide, |_, _| Ok(())).map(drop)
    }

    /// Checks the database's pages and every checksum, that the whole journal gives the same books
    /// as the snapshot and its tail, and every invariant of those books.
    pub fn verify(&mut self) -> Result<Audit, HostError> {
        let transaction = self.store.read()?;
        transaction.check_pages()?;
        transaction.enrolments()?;
        self.replica.catch_up(&transaction)?;
        if transaction.snapshot(|_| ())?.is_some()
            && Replica::rebuilt(&transaction)?.books()? != self.replica.books()?
        {
            let cause =
                tr!("the snapshot differs from what the journal gives", "快照與日誌重算的結果不符");
            return Err(StoreError::Damaged(cause).into());
        }
        Ok(Audit { entries: self.replica.last(), breaches: self.replica.books()?.verify() })
    }

    /// Asks `fates` about every commit from now on, and stops waiting for the disk.
    #[cfg(feature = "faults")]
    pub fn inject(
        &mut self,
        fates: impl FnMut() -> twclear_store::Fate + Send + 'static,
    ) -> Result<(), HostError> {
        Ok(self.store.inject(fates)?)
    }

    /// Records a decision, which comes back without its events, and runs `then` on the changed
    /// books within the same transaction. With the name of its `command` it can be undone.
    ///
    /// Members wait only while the events are written: they are worked out before the store is
    /// locked. If the books have changed meanwhile they are worked out again, with the lock held.
    pub(crate) fn carry_out<T>(
        &mut self,
        command: Option<&str>,
        decide: impl Fn(&Books) -> Result<Decision, HostError>,
        then: impl FnOnce(&Books, &Transaction<'_>) -> Result<T, HostError>,
    ) -> Result<(Decision, T), HostError> {
        let decide = |books: &Books| {
            let mut decision = decide(books)?;
            decision.events.extend(command.and_then(|it| signature(it, decision.events.len())));
            Ok::<_, HostError>(decision)
        };
        let mut decision = decide(self.books()?)?;
        let staged = self.replica.stage(std::mem::take(&mut decision.events))?;
        let transaction = self.store.write_at_length()?;
        let change = if transaction.last_entry()? == self.replica.last() {
            self.replica.write(&transaction, staged)?;
            Change { transaction, replica: &mut self.replica, recorded: 0 }
        } else {
            drop((transaction, staged));
            let change = self.change()?;
            decision = decide(change.books()?)?;
            change.replica.record(&change.transaction, std::mem::take(&mut decision.events))?;
            change
        };
        let outcome = then(change.books()?, &change.transaction)?;
        change.commit().map(|()| (decision, outcome))
    }

    pub(crate) fn change(&mut self) -> Result<Change<'_>, HostError> {
        // The long read comes first, so that the serving host is not kept waiting through it.
        self.books()?;
        let transaction = self.store.write_at_length()?;
        self.replica.catch_up(&transaction)?;
        Ok(Change { transaction, replica: &mut self.replica, recorded: 0 })
    }
}

/// What follows the events of an operator's command, so that [`House::undo`] finds them.
fn signature(command: &str, events: usize) -> Option<Event> {
    let events = u64::try_from(events).ok().filter(|events| *events > 0)?;
    Some(Event::Commanded(command.to_owned(), events))
}

pub(crate) fn unix_seconds() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs()
}
