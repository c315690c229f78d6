//! A host's folder, opened by its operator.

use std::fs;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use twclear_clearing::{Books, Breach, Command, Decision, Event, Notice, Step};
use twclear_market::{Day, TimeOfDay, listed_products};
use twclear_net::files;
use twclear_store::{Sequence, Store, StoreError, Transaction};

use crate::HostError;
use crate::calls::call_members;
use crate::folder::{Folder, KeySlot};
use crate::replica::Replica;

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
}

impl Change<'_> {
    pub(crate) fn books(&self) -> Result<&Books, HostError> {
        Ok(self.replica.books()?)
    }

    /// Decides a command and records its events. The decision comes back without them.
    pub(crate) fn execute(&mut self, command: Command) -> Result<Decision, HostError> {
        let mut decision = self.books()?.decide(command)?;
        self.replica.record(&self.transaction, std::mem::take(&mut decision.events))?;
        Ok(decision)
    }

    pub(crate) fn commit(self) -> Result<(), HostError> {
        Ok(self.replica.commit(self.transaction)?)
    }
}

impl House {
    /// Makes a host, with a new key and the built-in products, on its first business day.
    pub fn init(path: &Path, day: Day) -> Result<Self, HostError> {
        let folder = Folder::new(path);
        if folder.store().exists() {
            return Err(HostError::Exists(path.to_owned()));
        }
        fs::create_dir_all(path).map_err(HostError::file(path))?;
        // A key that is already there may be one that members hold.
        let key = folder.key(KeySlot::Current)?;
        folder.publish_key(&key.map_or_else(|| folder.make_key(KeySlot::Current), Ok)?)?;

        // The store gets its name last, so that an interrupted `init` can be run again. It holds
        // personal data, so it is its owner's alone.
        let draft = folder.store().with_extension("new");
        files::write_private(&draft, b"").map_err(HostError::file(&draft))?;
        let (mut store, mut replica) = (Store::create(&draft)?, Replica::default());
        let transaction = store.write()?;
        replica
            .record(&transaction, [Event::Opened(day), Event::ProductsListed(listed_products())])?;
        replica.commit(transaction)?;
        drop(store);
        let named =
            fs::rename(&draft, folder.store()).and_then(|()| fs::File::open(path)?.sync_all());
        named.map_err(HostError::file(&folder.store()))?;
        Self::open(path)
    }

    /// Opens a host. Its books are read when they are first needed.
    pub fn open(path: &Path) -> Result<Self, HostError> {
        let folder = Folder::new(path);
        if !folder.store().is_file() {
            return Err(HostError::NoHost(path.to_owned()));
        }
        Ok(Self { store: Store::open(&folder.store())?, folder, replica: Replica::default() })
    }

    /// The books as they stand now.
    pub fn books(&mut self) -> Result<&Books, HostError> {
        Ok(self.replica.catch_up(&self.store.read()?)?)
    }

    /// Runs a step of the day, after any earlier one that is still due. A step that has already
    /// run does nothing. A mark also broadcasts a margin call to each member that is short.
    pub fn step(&mut self, step: Step) -> Result<Vec<Notice>, HostError> {
        let mut change = self.change()?;
        let mut decision = change.execute(Command::Step(step))?;
        if step == Step::Mark {
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
            let time = TimeOfDay::at_unix_seconds(now.as_secs());
            decision.notices.extend(call_members(change.books()?, &change.transaction, time)?);
        }
        let day = change.books()?.day();
        change.commit()?;
        if let Step::NextDay(_) = step {
            self.folder.await_turnover(day);
        }
        Ok(decision.notices)
    }

    /// Turns the check of new account numbers' digits on or off, for 0305 and for imports.
    pub fn check_account_digits(&mut self, on: bool) -> Result<(), HostError> {
        let mut change = self.change()?;
        change.execute(Command::CheckAccountDigits(on))?;
        change.commit()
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
            let cause = "the snapshot differs from what the journal gives".to_owned();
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

    pub(crate) fn change(&mut self) -> Result<Change<'_>, HostError> {
        // The long read comes first, so that the serving host is not kept waiting through it.
        self.books()?;
        let transaction = self.store.write()?;
        self.replica.catch_up(&transaction)?;
        Ok(Change { transaction, replica: &mut self.replica })
    }
}
