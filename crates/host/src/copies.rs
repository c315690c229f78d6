//! One host's data in another place: a backup, a restore, a move to PostgreSQL, or a second host.

use std::fs;
use std::path::{Path, PathBuf};

use twclear_market::Day;
use twclear_store::{PostgresUrl, Sequence, Store, StoreError, Transaction};

use crate::folder::Folder;
use crate::replica::Replica;
use crate::{HostError, House};

impl House {
    /// Makes a new host in `path` with this one's keys, and all that its store holds at one moment.
    /// That is a backup and, from a backup, a restore. The copy's store is in the folder or, with
    /// `url`, in that database. This host may be serving all the while.
    ///
    /// Gives the last entry of the journal that was copied.
    pub fn copy_to(
        &mut self,
        path: &Path,
        url: Option<&PostgresUrl>,
    ) -> Result<Sequence, HostError> {
        let copy = Folder::new(path);
        copy.prepare()?;
        let source = self.store.read()?;
        check(&source, &mut self.replica)?;
        copy.take_keys(&self.folder)?;
        copy.create_store(url, |transaction| transaction.copy_from(&source))?;
        Ok(self.replica.last())
    }

    /// Puts the books and the journal of `backup` in place of this host's, in one commit. This host,
    /// and others on its store, may be serving all the while. Keys and enrolments stay as they are.
    ///
    /// Gives the folder, within this host's, that holds a backup of what was replaced.
    pub fn restore_from(&mut self, backup: &mut Self) -> Result<PathBuf, HostError> {
        let source = backup.store.read()?;
        check(&source, &mut backup.replica)?;
        let day = backup.replica.books()?.day();
        // The long read comes first, so that members are not kept waiting through it.
        readable_day(&self.store.read()?, &mut self.replica)?;

        let target = self.store.write_at_length()?;
        let is_same_day = readable_day(&target, &mut self.replica)? == Some(day);
        let shelter = self.folder.make_shelter()?;
        shelter.take_keys(&self.folder)?;
        shelter.create_store(None, |transaction| transaction.copy_from(&target))?;
        target.replace_journal(&source)?;
        // Within one day the requests since the backup stay answered, so that none runs again.
        if !is_same_day {
            target.forget_requests()?;
        }
        target.take_requests(&source)?;
        target.commit()?;
        self.await_turnover(|served| served == day.number());
        Ok(shelter.path().to_owned())
    }

    /// Moves the store from the folder into an empty database, from which several hosts can then
    /// serve. The host must not be serving. Its old file stays, and takes no more writes.
    pub fn move_to(&mut self, url: &PostgresUrl) -> Result<Sequence, HostError> {
        if self.store.is_shared() {
            return Err(HostError::AlreadyShared(self.folder.path().to_owned()));
        }
        let _claim = self.folder.claim()?;
        let mut shared = Store::create_shared(url)?;
        let source = self.store.write_at_length()?;
        check(&source, &mut self.replica)?;
        let target = shared.write_at_length()?;
        target.copy_from(&source)?;
        target.commit()?;
        self.folder.set_url(url)?;
        source.retire()?;
        source.commit()?;
        self.store = shared;
        Ok(self.replica.last())
    }

    /// Makes `path` one more host on the shared store of the host in `other`. For one that has
    /// joined already it copies the keys again, which each step of a rollover calls for.
    pub fn join(path: &Path, other: &Path) -> Result<Self, HostError> {
        let (folder, first) = (Folder::new(path), Self::open(other)?);
        let url = first.folder.url()?.ok_or_else(|| HostError::NotShared(other.to_owned()))?;
        if folder.url()?.is_none_or(|own| own.expose() != url.expose()) {
            folder.prepare()?;
        }
        if fs::canonicalize(path).ok() == fs::canonicalize(other).ok() {
            return Err(HostError::Exists(path.to_owned()));
        }
        folder.take_keys(&first.folder)?;
        folder.set_url(&url)?;
        Self::open(path)
    }
}

/// Damage is found now, and not on the day that the copy is needed.
fn check(source: &Transaction<'_>, replica: &mut Replica) -> Result<(), StoreError> {
    source.check_pages()?;
    source.entries_after(Sequence::default(), |_| Ok::<_, StoreError>(()))?;
    source.enrolments()?;
    replica.catch_up(source).map(drop)
}

/// The business day; `None` if the books are damaged, which a restore is there to mend.
fn readable_day(store: &Transaction<'_>, replica: &mut Replica) -> Result<Option<Day>, StoreError> {
    match replica.catch_up(store) {
        Err(StoreError::Damaged(_)) => Ok(None),
        books => books.map(|books| Some(books.day())),
    }
}
