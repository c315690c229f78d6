//! Who may sign on, and with which keys.

use std::fs;
use std::path::Path;

use twclear_mts::{MemberCode, MemberKeyFile, PublicKey};
use twclear_store::{Enrolment, Standing, Transaction};

use crate::folder::{KeySlot, read_key_file};
use crate::{HostError, House};

/// The record size that every member has agreed to.
const BROADCAST_RECORD_BYTES_MAX: usize = 512;

/// A new host key that is being handed out.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rollover {
    /// The new key.
    pub key: PublicKey,
    /// The members, active or suspended, that have not yet taken it.
    pub waiting_for: Vec<MemberCode>,
}

impl House {
    /// Lets the firm of an `initkey.cm` sign on with its key, in place of any that it had. The firm
    /// need not be a clearing member, nor have been imported yet.
    pub fn enroll(&mut self, key_file: &Path) -> Result<Enrolment, HostError> {
        let file =
            MemberKeyFile::decode(&read_key_file(key_file)?).map_err(HostError::key(key_file))?;
        let transaction = self.store.write()?;
        if transaction.is_revoked(&file.key)? {
            return Err(HostError::Revoked(file.member));
        }
        let known = transaction.enrolment(file.member)?;
        if !known.is_some_and(|known| known.key == file.key && known.standing == Standing::Active) {
            transaction.enrol(file.member, &file.key)?;
        }
        let enrolment = enrolment_of(&transaction, file.member)?;
        transaction.commit()?;
        Ok(enrolment)
    }

    /// Every enrolment, by code.
    pub fn enrolments(&mut self) -> Result<Vec<Enrolment>, HostError> {
        Ok(self.store.read()?.enrolments()?)
    }

    /// Suspends, resumes or revokes a member. No request of one that is not active is taken after
    /// this returns, and its session is ended.
    pub fn set_standing(
        &mut self,
        member: MemberCode,
        standing: Standing,
    ) -> Result<(), HostError> {
        let transaction = self.store.write()?;
        if enrolment_of(&transaction, member)?.standing == Standing::Revoked
            && standing != Standing::Revoked
        {
            return Err(HostError::Revoked(member));
        }
        transaction.set_standing(member, standing)?;
        Ok(transaction.commit()?)
    }

    /// Queues a broadcast for a member, who gets it now or on signing on.
    pub fn broadcast(&mut self, member: MemberCode, records: &[Vec<u8>]) -> Result<(), HostError> {
        let fits = |record: &Vec<u8>| (1..=BROADCAST_RECORD_BYTES_MAX).contains(&record.len());
        if !(1..=usize::from(u16::MAX)).contains(&records.len()) || !records.iter().all(fits) {
            return Err(HostError::UnsendableBroadcast);
        }
        let transaction = self.store.write()?;
        enrolment_of(&transaction, member)?;
        transaction.broadcast(member, records)?;
        Ok(transaction.commit()?)
    }

    /// Starts to hand out a new host key, unless that has begun. Until the rollover is finished
    /// both keys work, and a member that signs on with the old one is given the new.
    pub fn begin_rollover(&mut self) -> Result<Rollover, HostError> {
        let next = self.folder.key(KeySlot::Next)?;
        let next = next.map_or_else(|| self.folder.make_key(KeySlot::Next), Ok)?;
        self.folder.publish_key(&next)?;
        self.rollover()?.ok_or(HostError::NoRollover)
    }

    /// The rollover under way, if there is one.
    pub fn rollover(&mut self) -> Result<Option<Rollover>, HostError> {
        let Some(next) = self.folder.key(KeySlot::Next)? else { return Ok(None) };
        let key = next.public_key().clone();
        let taken = Some(key.fingerprint());
        let waits =
            |it: &Enrolment| it.standing != Standing::Revoked && it.confirmed_host_key != taken;
        let waiting_for =
            self.enrolments()?.into_iter().filter(waits).map(|it| it.member).collect();
        Ok(Some(Rollover { key, waiting_for }))
    }

    /// Retires the old host key. Members that have not taken the new one stop this, unless
    /// `lock_out` says that they are to be given `timeskey.hq` by hand.
    pub fn finish_rollover(&mut self, lock_out: bool) -> Result<Rollover, HostError> {
        let rollover = self.rollover()?.ok_or(HostError::NoRollover)?;
        if !lock_out && !rollover.waiting_for.is_empty() {
            return Err(HostError::RolloverUnconfirmed(rollover.waiting_for));
        }
        let [next, current] =
            [KeySlot::Next, KeySlot::Current].map(|slot| self.folder.key_path(slot));
        fs::rename(&next, current).map_err(HostError::file(&next))?;
        // Writing a file here also puts the folder, and so the rename, on disk.
        self.folder.publish_key(&self.folder.current_key()?)?;
        Ok(rollover)
    }
}

fn enrolment_of(transaction: &Transaction<'_>, member: MemberCode) -> Result<Enrolment, HostError> {
    transaction.enrolment(member)?.ok_or(HostError::NotEnrolled(member))
}
