//! The start of a session: learning the business day, and settling what earlier sessions left.

use twclear_mts::{Fault, Message, Now, RequestNumber};

use super::{Flight, Session, Stage};
use crate::gateway::ledger::{Ledger, Open};
use crate::gateway::{Event, probe};
use crate::spool::{Stored, Urgency};
use crate::{BusinessDay, MessageId, NotSent, RequestId, State};

/// Unanswered probes whose numbers are remembered.
const OPEN_PROBES: usize = 16;

impl Session {
    pub(super) fn send_probe(&mut self, ledger: &mut Ledger, now: Now) -> Stored<()> {
        if self.member.room() == 0 {
            return Ok(());
        }
        let (number, is_resend) = match self.free_number(ledger) {
            Some(number) => (number, false),
            // A resend costs no number. A spool that knows no probe of the day tries the first
            // number, which is a probe if a gateway of ours opened the day.
            None => (ledger.memo.answered_probe.unwrap_or(RequestNumber::FIRST), true),
        };
        if !is_resend {
            let probes = &mut ledger.memo.open_probes;
            probes.drain(..probes.len().saturating_sub(OPEN_PROBES - 1));
            probes.push(number);
            ledger.spool.save_memo(&ledger.memo)?;
        } else if ledger.by_number.contains_key(&number) {
            self.go_blind(ledger);
            return Ok(());
        }
        self.stage = Stage::Probing { number, is_resend };
        self.transmit(Flight::Probe, number, is_resend, &probe::request(self.code), now);
        Ok(())
    }

    /// The lowest number that is free whether or not the day has changed. Counting from the host's
    /// highest, not from ours, keeps a new day's numbers from being skipped.
    fn free_number(&self, ledger: &Ledger) -> Option<RequestNumber> {
        let is_ours = |number: &RequestNumber| {
            ledger.by_number.contains_key(number) || ledger.memo.open_probes.contains(number)
        };
        std::iter::successors(self.host_highest.next(), |number| number.next())
            .find(|number| !is_ours(number))
    }

    pub(super) fn take_probe_refusal(&mut self, fault: Fault, ledger: &mut Ledger, now: Now) {
        let Stage::Probing { number, is_resend } = self.stage else { return };
        self.stage = Stage::Counting;
        if fault == Fault::BUSY {
            ledger.memo.open_probes.retain(|&open| open != number);
        } else if is_resend {
            self.go_blind(ledger);
        } else {
            self.ask_current_number(now);
        }
    }

    fn go_blind(&mut self, ledger: &mut Ledger) {
        tracing::error!("the day's request numbers are used up; only broadcasts can be received");
        (self.stage, self.probe_due) = (Stage::Blind, None);
        ledger.highest = Some(RequestNumber::LAST);
        ledger.events.push(Event::LineUp);
    }

    /// A new probe's reply is sent for the first time, so one marked as a resend is an earlier
    /// day's. The numbers of earlier probes whose replies may never have been sent were avoided.
    pub(super) fn answers_probe(&self, message: &Message) -> bool {
        matches!(self.stage, Stage::Probing { number, is_resend }
            if number == message.number && (is_resend || !message.resend))
            && probe::shares_transaction(&message.records)
    }

    pub(super) fn take_day(
        &mut self,
        day: BusinessDay,
        probe: RequestNumber,
        ledger: &mut Ledger,
    ) -> Stored<()> {
        for (id, open) in ledger.open.clone() {
            match open.progress.day {
                None => ledger.update(id, Urgency::Now, |progress| progress.day = Some(day))?,
                Some(made_for) if made_for == day => self.carry_on(id, open, ledger)?,
                Some(_) => {
                    let state = self.state_after_its_day(id, open, ledger)?;
                    ledger.end(id, state)?;
                }
            }
        }
        let ours = ledger.by_number.keys().next_back().copied();
        ledger.highest = ours.max(Some(self.host_highest.max(probe)));
        ledger.unsent = ledger.open.keys().copied().collect();
        ledger.events.push(Event::LineUp);
        (self.stage, self.probe_due) = (Stage::Up, None);

        let memo = &mut ledger.memo;
        (memo.day, memo.is_day_over, memo.answered_probe) = (Some(day), false, Some(probe));
        memo.open_probes.clear();
        // What the host still held came before the probe's reply. The rest will not come again.
        memo.settled_message = match self.repeated {
            Some((first, _)) => MessageId::new(first.get().saturating_sub(1)),
            None => self.inherited,
        };
        ledger.spool.save_memo(&ledger.memo)
    }

    fn carry_on(&self, id: RequestId, open: Open, ledger: &mut Ledger) -> Stored<()> {
        let progress = open.progress;
        if progress.reply.is_some() || progress.number == Some(self.host_highest) {
            ledger.note_taken(id);
        }
        if progress.reply.is_some() && progress.state == State::Acknowledged {
            ledger.end(id, State::Answered)?;
        }
        Ok(())
    }

    fn state_after_its_day(&self, id: RequestId, open: Open, ledger: &Ledger) -> Stored<State> {
        if !open.may_be_at_host {
            return Ok(State::NotSent(NotSent::DayChanged));
        }
        let unknown = State::Unknown { acknowledged: open.progress.state == State::Acknowledged };
        let Some(reply) = open.progress.reply else { return Ok(unknown) };
        // A reply that came in this session, under a number that is in use today, is today's.
        if reply > self.inherited && open.progress.number <= Some(self.host_highest) {
            return Ok(unknown);
        }
        let (request, reply) =
            (ledger.spool.request_records(id)?, ledger.spool.message_records(reply)?);
        let fits = probe::transaction(&request) == probe::transaction(&reply);
        Ok(if fits { State::Answered } else { unknown })
    }
}
