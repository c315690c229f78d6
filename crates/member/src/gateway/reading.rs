//! Looking into a gateway's spool. None of this changes anything.

use twclear_language::tr;

use super::{Disk, Gateway};
use crate::spool::{Spool, Stored};
use crate::{
    DiskError, Entry, Line, Mailbox, Message, MessageId, Outcome, Rejection, RequestId, State,
    Status, Submission,
};

impl Gateway {
    /// How far a request has come, if the spool has it.
    pub fn state(&self, id: RequestId) -> Result<Option<State>, DiskError> {
        self.read(|spool| match self.ledger.open.get(&id) {
            Some(open) => Ok(Some(open.progress.state)),
            None => Ok(spool.progress(id)?.map(|progress| progress.state)),
        })
    }

    /// How a request has ended; `None` if it has not, or if the spool does not have it.
    pub fn outcome(&self, id: RequestId) -> Result<Option<Outcome>, DiskError> {
        self.read(|spool| {
            if self.ledger.open.contains_key(&id) {
                return Ok(None);
            }
            let Some(progress) = spool.progress(id)? else { return Ok(None) };
            Ok(match (progress.state, progress.reply) {
                (State::Answered, Some(id)) => Some(Outcome::Answered(spool.message_records(id)?)),
                (State::NotSent(reason), _) => Some(Outcome::NotSent(reason)),
                (State::Unknown { acknowledged }, _) => Some(Outcome::Unknown { acknowledged }),
                _ => None,
            })
        })
    }

    /// Up to `most` requests, from `newest` or else the very newest back. A page of large requests
    /// is cut short, so only an empty one means that there are no more.
    pub fn requests(
        &self,
        newest: Option<RequestId>,
        most: usize,
    ) -> Result<Vec<Entry>, DiskError> {
        self.read(|spool| spool.entries(newest.unwrap_or(RequestId::new(u64::MAX)), most))
    }

    /// The oldest message of a mailbox after `after`, read or not.
    pub fn message(
        &self,
        mailbox: Mailbox,
        after: MessageId,
    ) -> Result<Option<Message>, DiskError> {
        self.read(|spool| spool.next_message(mailbox, after, false))
    }

    /// The oldest unread message of a mailbox after `after`.
    pub fn unread_message(
        &self,
        mailbox: Mailbox,
        after: MessageId,
    ) -> Result<Option<Message>, DiskError> {
        self.read(|spool| spool.next_message(mailbox, after, true))
    }

    /// The line, the day and the counts.
    pub fn status(&self) -> Status {
        let (ledger, line) = (&self.ledger, self.line());
        let counts = self.read(|spool| {
            Ok([
                spool.unread_requests()?.saturating_sub(ledger.open.len() as u64),
                spool.unread_messages(Mailbox::Broadcasts)?,
                spool.unread_messages(Mailbox::Orphans)?,
                spool.used_bytes()?,
            ])
        });
        let disk_failure = counts.as_ref().err().map(ToString::to_string);
        let [unread_outcomes, unread_broadcasts, unread_orphans, spool_bytes] =
            counts.unwrap_or_default();
        Status {
            line,
            host: self.dialler.host().to_owned(),
            line_failure: self.dialler.last_failure().filter(|_| line != Line::Up).map(Into::into),
            disk_failure,
            day: ledger.day(),
            numbers_left: ledger.numbers_left(),
            waiting: ledger.waiting() as u64,
            in_flight: ledger.by_number.len() as u64,
            unread_outcomes,
            unread_broadcasts,
            unread_orphans,
            spool_bytes,
        }
    }

    pub(crate) fn has_open_requests(&self) -> bool {
        !self.ledger.open.is_empty()
    }

    /// What [`advance`](Self::advance) would say of a submission whose key is known, or may be.
    pub(crate) fn repeated(&self, submission: &Submission) -> Option<Result<RequestId, Rejection>> {
        let first = self.read(|_| self.ledger.repeated(submission));
        first.unwrap_or_else(|error| Some(Err(Rejection::Disk(error))))
    }

    /// Until the spool has been loaded, what it shows is not known to be synced.
    fn read<T>(&self, query: impl FnOnce(&Spool) -> Stored<T>) -> Result<T, DiskError> {
        match &self.disk {
            Disk::Working => Ok(query(&self.ledger.spool)?),
            Disk::Unread => {
                Err(DiskError(tr!("it is not read before the first advance", "首次執行前尚未讀取")))
            }
            Disk::Failed(error) => Err(error.clone()),
        }
    }
}
