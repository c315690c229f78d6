//! One host's data in another place: a backup, a move to PostgreSQL, or a second host.

use std::fs;
use std::path::Path;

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
