//! One transaction of the store: all that members have sent since the last.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use twclear_market::{Day, TimeOfDay};
use twclear_mts::host::{Event, Refusal, SessionId};
use twclear_mts::{Ending, Fault, MemberCode, Message, Now, RequestNumber};
use twclear_store::{StoreError, Ticket, Transaction};

use super::hold_up::HoldUp;
use super::peers::Peers;
use super::{Line, Quota, Server};
use crate::answer::{Answer, answer};
use crate::replica::Replica;

/// What to tell a member once the batch is on disk.
enum Verdict {
    Taken(RequestNumber),
    Refused(RequestNumber, Refusal),
    Highest(RequestNumber),
}

struct Outcome {
    day: Day,
    /// Suspended, revoked or enrolled anew since the last batch.
    barred: Vec<MemberCode>,
    /// Those whose members have since opened a session on another host.
    superseded: Vec<SessionId>,
    verdicts: Vec<(SessionId, Verdict)>,
}

struct Batch<'a> {
    transaction: &'a Transaction<'a>,
    replica: &'a mut Replica,
    lines: &'a mut BTreeMap<SessionId, Line>,
    peers: Option<&'a mut Peers>,
    quota: Quota,
    now: Now,
    outcome: Outcome,
}

impl Server {
    /// `look` is whether to visit the store even if no event calls for it.
    pub(super) fn run_batch(
        &mut self,
        events: Vec<Event>,
        look: bool,
        now: Now,
    ) -> Result<(), StoreError> {
        let events: Vec<_> =
            events.into_iter().filter(|event| !self.note_delivery(event)).collect();
        if events.is_empty() && !look {
            return Ok(());
        }
        let Outcome { day, barred, superseded, verdicts } = self.transact(events, now)?;
        superseded.into_iter().for_each(|session| self.mts.supersede(session, now));
        self.announce(verdicts, now);
        self.end_lapsed(day, &barred, now);
        Ok(())
    }

    fn transact(&mut self, events: Vec<Event>, now: Now) -> Result<Outcome, StoreError> {
        let writes = |event: &Event| match event {
            Event::Request { .. } | Event::HostKeyConfirmed { .. } => true,
            Event::Opened { .. } => self.peers.is_some(),
            _ => false,
        };
        let writes = !self.delivered.is_empty() || events.iter().any(writes);
        let (store, replica) = (&mut self.house.store, &mut self.house.replica);
        let mut transaction = if writes { store.write()? } else { store.read()? };

        let (mut barred, mut superseded) = Default::default();
        if transaction.changed_elsewhere()? || !self.door.knows_members() {
            replica.catch_up(&transaction)?;
            barred = self.door.review(&transaction)?;
            self.lines.values_mut().for_each(|line| line.has_more = true);
            if let Some(peers) = &self.peers {
                let seated = transaction.seated(peers.host())?;
                let elsewhere = self.lines.extract_if(.., |_, line| !seated.contains(&line.member));
                superseded = elsewhere.map(|(session, _)| session).collect();
            }
        }
        self.delivered.iter().try_for_each(|ticket| transaction.delivered(*ticket))?;
        let outcome =
            Outcome { day: replica.books()?.day(), barred, superseded, verdicts: Vec::new() };
        let (lines, peers, quota) = (&mut self.lines, self.peers.as_mut(), self.quota);
        let mut batch =
            Batch { transaction: &transaction, replica, lines, peers, quota, now, outcome };
        events.into_iter().try_for_each(|event| batch.handle(event))?;
        let outcome = batch.outcome;
        if writes {
            replica.commit(transaction)?;
            self.delivered.clear();
            if std::mem::take(&mut self.store_is_failing) {
                tracing::info!("the store is back");
            }
        }
        Ok(outcome)
    }

    /// Whether the event is no more than a member's answer to a reply or broadcast.
    fn note_delivery(&mut self, event: &Event) -> bool {
        let (session, tag) = match *event {
            // With MSG 118 a member says that it has this one already.
            Event::Delivered { session, tag, .. }
            | Event::Declined { session, tag, fault: Fault::DUPLICATE_NUMBER, .. } => {
                (session, tag)
            }
            // A message that the member was too busy for waits for its next session.
            Event::Declined { .. } | Event::SignOnFailed { .. } => return true,
            _ => return false,
        };
        self.delivered.push(Ticket(tag.cast_signed()));
        self.lines.entry(session).and_modify(|line| line.queued = line.queued.saturating_sub(1));
        true
    }

    fn announce(&mut self, verdicts: Vec<(SessionId, Verdict)>, now: Now) {
        for (session, verdict) in verdicts {
            let in_turn = match verdict {
                Verdict::Taken(number) => {
                    self.tally.requests += 1;
                    self.lines.entry(session).and_modify(|line| line.requests += 1);
                    self.mts.acknowledge(session, number, now)
                }
                Verdict::Refused(number, why) => {
                    self.tally.turned_away += 1;
                    self.mts.refuse(session, number, why, now)
                }
                Verdict::Highest(number) => self.mts.answer_current_number(session, number, now),
            };
            if let Err(error) = in_turn {
                tracing::error!("session {session} is ended: {error}");
                self.mts.end_session(session, Ending::Disconnect, now);
            }
        }
    }

    fn end_lapsed(&mut self, day: Day, barred: &[MemberCode], now: Now) {
        for member in barred {
            tracing::warn!("{member} is no longer enrolled with the key that it had");
            self.mts.end_member(*member, Ending::Fault(Fault::UNAUTHORISED), now);
        }
        if std::mem::replace(&mut self.day, day) != day {
            tracing::info!("the business day is now {day}");
            for (session, line) in self.lines.iter().filter(|(_, line)| line.day != day) {
                // A restore can put the day back. EOD would tell a member that what it asks next
                // is meant for whatever day follows.
                let ending = if line.day < day { Ending::EndOfDay } else { Ending::Disconnect };
                self.mts.end_session(*session, ending, now);
            }
        }
    }
}

impl Batch<'_> {
    fn handle(&mut self, event: Event) -> Result<(), StoreError> {
        match event {
            Event::Opened { session, member, peer, .. } => self.open(session, member, peer)?,
            Event::Ended { session, .. } => drop(self.lines.remove(&session)),
            Event::HostKeyConfirmed { member, key, .. } => {
                self.transaction.confirm_host_key(member, &key)?
            }
            Event::CurrentNumberWanted { session, member, .. } if self.is_live(session) => {
                self.outcome
                    .verdicts
                    .push((session, Verdict::Highest(self.transaction.highest_number(member)?)));
            }
            Event::Request { session, message, .. } if self.is_live(session) => {
                let verdict = self.request(session, &message)?;
                self.outcome.verdicts.extend(verdict.map(|verdict| (session, verdict)));
            }
            _ => {}
        }
        Ok(())
    }

    /// A session of another day, or of a barred member, gets no answer but its end.
    fn is_live(&self, session: SessionId) -> bool {
        self.lines.get(&session).is_some_and(|line| {
            line.day == self.outcome.day && !self.outcome.barred.contains(&line.member)
        })
    }

    fn open(
        &mut self,
        session: SessionId,
        member: MemberCode,
        peer: SocketAddr,
    ) -> Result<(), StoreError> {
        let backlog = self.transaction.backlog(member)?;
        let line = Line {
            member,
            peer,
            since_unix_seconds: self.now.unix_seconds,
            requests: 0,
            day: self.outcome.day,
            inherited: backlog.last,
            sent: Ticket::default(),
            has_more: backlog.queued > 0,
            queued: backlog.queued,
            stored_bytes: backlog.stored_bytes,
            hold_up: HoldUp::default(),
        };
        self.lines.insert(session, line);
        let Some(peers) = &mut self.peers else { return Ok(()) };
        peers.seat(self.transaction, member, self.lines.len())
    }

    fn request(
        &mut self,
        session: SessionId,
        message: &Message,
    ) -> Result<Option<Verdict>, StoreError> {
        let Some(line) = self.lines.get_mut(&session) else { return Ok(None) };
        let (member, number) = (line.member, message.number);
        let earlier = self.transaction.request(member, number)?;
        if earlier.as_ref().is_some_and(|earlier| !message.resend || *earlier != message.records) {
            return Ok(Some(Verdict::Refused(number, Refusal::DuplicateNumber)));
        }
        // A reply that the session inherited is on its way already.
        if earlier.is_some() && self.transaction.is_queued(member, number, line.inherited)? {
            return Ok(Some(Verdict::Taken(number)));
        }
        let has_room = line.queued < self.quota.queued_messages
            && (earlier.is_some() || line.stored_bytes < self.quota.stored_bytes);
        if !line.hold_up.admits(number, has_room) {
            return Ok(Some(Verdict::Refused(number, Refusal::Busy)));
        }

        if earlier.is_some() {
            self.transaction.answer_again(member, number)?;
        } else {
            let time = TimeOfDay::at_unix_seconds(self.now.unix_seconds.into());
            let Answer { reply, events } =
                answer(self.replica.books()?, member.as_str(), &message.records, time);
            self.replica.record(self.transaction, events)?;
            let bytes = self.transaction.answer(member, number, &message.records, &reply)?;
            line.stored_bytes = line.stored_bytes.saturating_add(bytes);
        }
        line.queued += 1;
        line.has_more = true;
        Ok(Some(Verdict::Taken(number)))
    }
}
