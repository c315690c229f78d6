//! Numbering and sending requests, and what the host says to each.

use std::time::Duration;

use twclear_mts::{Fault, Now, RequestNumber};

use super::{Flight, Session};
use crate::gateway::ledger::{Ledger, Open};
use crate::gateway::probe;
use crate::spool::{Stored, Urgency};
use crate::{NotSent, RequestId, State};

/// Requests with a number and without a reply. It bounds what a day change can leave in doubt, and
/// how many numbers a probe may have to step over.
const IN_FLIGHT_LIMIT: usize = 64;

const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

impl Session {
    pub(super) fn send_requests(&mut self, ledger: &mut Ledger, now: Now) -> Stored<()> {
        while self.member.room() > 0
            && let Some(&id) = ledger.unsent.first()
            && let Some(&open) = ledger.open.get(&id)
            && (open.progress.number.is_some() || ledger.by_number.len() < IN_FLIGHT_LIMIT)
        {
            ledger.unsent.remove(&id);
            self.send_request(id, open, ledger, now)?;
        }
        Ok(())
    }

    fn send_request(
        &mut self,
        id: RequestId,
        open: Open,
        ledger: &mut Ledger,
        now: Now,
    ) -> Stored<()> {
        let is_overtaken = Some(id) < ledger.last_taken;
        if is_overtaken && !open.may_be_at_host {
            return ledger.end(id, State::NotSent(NotSent::Overtaken));
        }
        let Some(number) = number_for(id, open, ledger)? else {
            return ledger.end(id, State::NotSent(NotSent::NumbersUsedUp));
        };
        let records = ledger.spool.request_records(id)?;
        if is_overtaken && self.needs_fence(id, open, &records) {
            self.transmit(Flight::Fence(id), number, true, &probe::request(self.code), now);
        } else {
            let is_resend = open.may_be_at_host;
            ledger.set_may_be_at_host(id, true);
            self.transmit(Flight::Request { id, is_resend }, number, is_resend, &records, now);
        }
        Ok(())
    }

    /// If the host turned a request away unheard and took a later one, a resend would run it out
    /// of order. So a probe goes first under its number: MSG 118 shows that the host has the
    /// request, and a SAK that it has not and now never can. A query for notices is simply resent,
    /// as its reply could not be told from the probe's.
    fn needs_fence(&self, id: RequestId, open: Open, records: &[Vec<u8>]) -> bool {
        open.progress.state == State::Sent
            && open.progress.reply.is_none()
            && !self.fenced.contains(&id)
            && !probe::shares_transaction(records)
    }

    pub(super) fn take_acknowledgement(&mut self, ledger: &mut Ledger) -> Stored<()> {
        self.refusals_in_a_row = 0;
        match self.window.pop_front() {
            Some(Flight::Request { id, .. }) => acknowledge(id, ledger),
            Some(Flight::Fence(id)) => ledger.end(id, State::NotSent(NotSent::Overtaken)),
            Some(Flight::Probe) | None => Ok(()),
        }
    }

    /// Those behind a refused request are judged on their own. The pause lasts until they all have
    /// been, so that it is known whether one has overtaken it.
    pub(super) fn take_refusal(
        &mut self,
        fault: Fault,
        ledger: &mut Ledger,
        now: Now,
    ) -> Stored<()> {
        if self.paused_until.is_none() {
            let pause = SHORTEST_PAUSE.saturating_mul(1 << self.refusals_in_a_row.min(8));
            self.paused_until = Some(now.uptime.saturating_add(pause.min(LONGEST_PAUSE)));
            self.refusals_in_a_row = self.refusals_in_a_row.saturating_add(1);
            tracing::warn!(%fault, "the host has turned a request away");
        }
        let is_in_use = fault == Fault::DUPLICATE_NUMBER;
        match self.window.pop_front() {
            Some(Flight::Probe) => self.take_probe_refusal(fault, ledger, now),
            Some(Flight::Fence(id)) => {
                self.fenced.extend(is_in_use.then_some(id));
                send_again(id, ledger);
            }
            Some(Flight::Request { id, is_resend: true }) if is_in_use => doubt(id, ledger)?,
            Some(Flight::Request { id, is_resend }) => {
                ledger.set_may_be_at_host(id, is_resend);
                send_again(id, ledger);
                if is_in_use {
                    take_number_back(id, ledger)?;
                    self.ask_current_number(now);
                }
            }
            None => {}
        }
        Ok(())
    }
}

fn number_for(id: RequestId, open: Open, ledger: &mut Ledger) -> Stored<Option<RequestNumber>> {
    if open.progress.number.is_some() {
        return Ok(open.progress.number);
    }
    let number = ledger.highest.and_then(RequestNumber::next);
    if number.is_some() {
        ledger.highest = number;
        ledger.update(id, Urgency::Now, |progress| {
            (progress.number, progress.state) = (number, State::Sent);
        })?;
    }
    Ok(number)
}

/// The SAK proves that the number is this request's, and so is a reply that came before it.
fn acknowledge(id: RequestId, ledger: &mut Ledger) -> Stored<()> {
    ledger.note_taken(id);
    if ledger.open.get(&id).is_some_and(|open| open.progress.reply.is_some()) {
        return ledger.end(id, State::Answered);
    }
    // If this mark is lost the request is resent, which changes nothing.
    ledger.update(id, Urgency::Later, |progress| progress.state = State::Acknowledged)
}

fn send_again(id: RequestId, ledger: &mut Ledger) {
    if ledger.open.contains_key(&id) {
        ledger.unsent.insert(id);
    }
}

/// Someone else has used the number, and this request has certainly not run.
fn take_number_back(id: RequestId, ledger: &mut Ledger) -> Stored<()> {
    let mut stranger = None;
    ledger.update(id, Urgency::Now, |progress| {
        (progress.number, progress.state) = (None, State::Waiting);
        stranger = progress.reply.take();
    })?;
    stranger.map_or(Ok(()), |reply| ledger.make_orphan(reply))
}

/// MSG 118 to a resend should mean that the number is someone else's. But a host that ignores the
/// resend flag would say the same of the request itself, and a new number would then run it twice.
fn doubt(id: RequestId, ledger: &mut Ledger) -> Stored<()> {
    match ledger.open.get(&id).map(|open| open.progress.state) {
        Some(State::Sent) => ledger.end(id, State::Unknown { acknowledged: false }),
        _ => Ok(()),
    }
}
