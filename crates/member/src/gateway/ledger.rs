//! The requests without an outcome, in memory and in the spool alike.

use std::collections::{BTreeMap, BTreeSet};

use twclear_mts::RequestNumber;

use super::Event;
use crate::spool::{Memo, Progress, Spool, Stored, Urgency};
use crate::{
    BusinessDay, Limits, Mailbox, MessageId, NotSent, Rejection, RequestId, State, Submission,
};

pub(super) struct Ledger {
    pub(super) spool: Spool,
    pub(super) memo: Memo,
    pub(super) open: BTreeMap<RequestId, Open>,
    pub(super) by_number: BTreeMap<RequestNumber, RequestId>,
    /// The open requests that the session has yet to send.
    pub(super) unsent: BTreeSet<RequestId>,
    /// The highest number used on the day, once a host has told.
    pub(super) highest: Option<RequestNumber>,
    /// The newest request that the host has taken. No older one may start to run any more.
    pub(super) last_taken: Option<RequestId>,
    /// What is to be told once the open transaction is on disk.
    pub(super) events: Vec<Event>,
    pub(super) unix_seconds: u32,
    next_id: RequestId,
}

#[derive(Clone, Copy)]
pub(super) struct Open {
    pub(super) progress: Progress,
    /// Never false unless that is certain. It is not stored, so after a restart it is true of
    /// every request with a number.
    pub(super) may_be_at_host: bool,
}

impl Ledger {
    /// A ledger that must [`load`](Self::load) before anything else.
    pub(super) fn new(spool: Spool) -> Self {
        Self {
            spool,
            memo: Memo::default(),
            open: BTreeMap::new(),
            by_number: BTreeMap::new(),
            unsent: BTreeSet::new(),
            highest: None,
            last_taken: None,
            events: Vec::new(),
            unix_seconds: 0,
            next_id: RequestId::FIRST,
        }
    }

    /// Forgets what is in memory and reads the spool.
    pub(super) fn load(&mut self) -> Stored<()> {
        self.spool.roll_back()?;
        // The last commit before a failure or a crash may be readable and yet not synced. One more
        // commit settles that before anything is built on it.
        self.spool.start_generation()?;
        self.spool.commit()?;
        self.memo = self.spool.memo()?;
        self.next_id = self.spool.next_id()?;
        self.last_taken = self.spool.last_taken()?;
        self.highest = None;
        self.open.clear();
        self.by_number.clear();
        self.unsent.clear();
        for (id, progress) in self.spool.open_requests()? {
            self.by_number.extend(progress.number.map(|number| (number, id)));
            self.open.insert(id, Open { progress, may_be_at_host: progress.number.is_some() });
        }
        Ok(())
    }

    /// The day for which a request is made now.
    pub(super) fn day(&self) -> Option<BusinessDay> {
        self.memo.day.filter(|_| !self.memo.is_day_over)
    }

    pub(super) fn numbers_left(&self) -> Option<u16> {
        self.highest.map(|highest| RequestNumber::LAST.get() - highest.get())
    }

    pub(super) fn waiting(&self) -> usize {
        self.open.len().saturating_sub(self.by_number.len())
    }

    /// The earlier request with this submission's key.
    pub(super) fn repeated(
        &self,
        submission: &Submission,
    ) -> Stored<Option<Result<RequestId, Rejection>>> {
        let Some(key) = &submission.key else { return Ok(None) };
        let Some(id) = self.spool.request_with_key(key)? else { return Ok(None) };
        let is_same = self.spool.request_records(id)? == submission.records;
        Ok(Some(if is_same { Ok(id) } else { Err(Rejection::KeyInUse(id)) }))
    }

    pub(super) fn accept_all(
        &mut self,
        submissions: &[Submission],
        limits: &Limits,
    ) -> Stored<Vec<Result<RequestId, Rejection>>> {
        let is_full = !submissions.is_empty() && self.spool.used_bytes()? >= limits.spool_bytes();
        submissions.iter().map(|submission| self.accept(submission, limits, is_full)).collect()
    }

    fn accept(
        &mut self,
        submission: &Submission,
        limits: &Limits,
        is_full: bool,
    ) -> Stored<Result<RequestId, Rejection>> {
        if let Some(first) = self.repeated(submission)? {
            return Ok(first);
        }
        if let Err(rejection) = submission.check().and_then(|()| self.check_room(limits, is_full)) {
            return Ok(Err(rejection));
        }
        let (id, day) = (self.next_id, self.day());
        self.spool.insert_request(id, submission, day, self.unix_seconds)?;
        let progress = Progress { day, number: None, state: State::Waiting, reply: None };
        self.open.insert(id, Open { progress, may_be_at_host: false });
        self.unsent.insert(id);
        self.next_id = RequestId::new(id.get() + 1);
        Ok(Ok(id))
    }

    fn check_room(&self, limits: &Limits, is_full: bool) -> Result<(), Rejection> {
        if is_full {
            Err(Rejection::SpoolFull)
        } else if self.open.len() >= limits.open_requests as usize {
            Err(Rejection::TooManyOpen)
        } else if self.numbers_left().is_some_and(|left| usize::from(left) <= self.waiting()) {
            Err(Rejection::NumbersUsedUp)
        } else {
            Ok(())
        }
    }

    pub(super) fn withdraw(&mut self, id: RequestId) -> Stored<Option<State>> {
        if self.open.get(&id).is_some_and(|open| open.progress.state == State::Waiting) {
            self.end(id, State::NotSent(NotSent::Withdrawn))?;
        }
        Ok(self.spool.progress(id)?.map(|progress| progress.state))
    }

    /// Changes an open request. One that has ended is left alone.
    pub(super) fn update(
        &mut self,
        id: RequestId,
        urgency: Urgency,
        change: impl FnOnce(&mut Progress),
    ) -> Stored<()> {
        let Some(Open { progress, .. }) = self.open.get_mut(&id) else { return Ok(()) };
        let earlier_number = progress.number;
        change(progress);
        if progress.number != earlier_number {
            earlier_number.and_then(|number| self.by_number.remove(&number));
            self.by_number.extend(progress.number.map(|number| (number, id)));
        }
        self.spool.save_progress(id, *progress, urgency)
    }

    pub(super) fn set_may_be_at_host(&mut self, id: RequestId, may_be_at_host: bool) {
        self.open.entry(id).and_modify(|open| open.may_be_at_host = may_be_at_host);
    }

    pub(super) fn note_taken(&mut self, id: RequestId) {
        self.last_taken = self.last_taken.max(Some(id));
    }

    /// Gives an open request its final state. Unless that is `Answered`, a reply that was held for
    /// it becomes an orphan.
    pub(super) fn end(&mut self, id: RequestId, state: State) -> Stored<()> {
        let Some(Open { progress, .. }) = self.open.remove(&id) else { return Ok(()) };
        self.unsent.remove(&id);
        progress.number.and_then(|number| self.by_number.remove(&number));
        let mut reply = progress.reply;
        if state == State::Answered {
            self.note_taken(id);
        } else if let Some(orphan) = reply.take() {
            self.make_orphan(orphan)?;
        }
        self.events.push(Event::Ended { id, state });
        self.spool.end_request(id, state, reply, self.unix_seconds)
    }

    pub(super) fn make_orphan(&mut self, id: MessageId) -> Stored<()> {
        self.events.push(Event::Arrived { mailbox: Mailbox::Orphans, id });
        self.spool.make_orphan(id)
    }

    /// The host has said EOD.
    pub(super) fn close_day(&mut self) -> Stored<()> {
        (self.memo.is_day_over, self.highest) = (true, None);
        self.spool.save_memo(&self.memo)
    }
}
