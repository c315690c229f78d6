//! Storing replies and broadcasts, and telling whose a reply is.

use twclear_mts::{Message, Now, RequestNumber};

use super::{Flight, PROBE_LIMIT, Session, Stage};
use crate::gateway::ledger::Ledger;
use crate::gateway::{Event, probe};
use crate::spool::{Stored, Urgency};
use crate::{Mailbox, RequestId, State};

impl Session {
    pub(super) fn take_message(
        &mut self,
        message: &Message,
        ledger: &mut Ledger,
        now: Now,
    ) -> Stored<()> {
        // The order is that of the events, so this cannot be out of turn.
        self.member.acknowledge(message.number, now).ok();
        self.probe_due = self.probe_due.map(|_| now.uptime.saturating_add(PROBE_LIMIT));
        if message.number == RequestNumber::BROADCAST {
            return self.take_broadcast(message, ledger);
        }
        if self.answers_probe(message) {
            match probe::read_day(&message.records) {
                Ok(day) => self.take_day(day, message.number, ledger)?,
                Err(trouble) => self.give_up(trouble, now),
            }
            return Ok(());
        }
        match claimant(message, ledger)? {
            Some(id) => self.take_reply(id, message, ledger),
            None if probe::is_reply(&message.records) || ledger.spool.has_reply(message)? => Ok(()),
            None => {
                tracing::warn!(number = %message.number, "a reply fits no request; kept as an orphan");
                store(Mailbox::Orphans, message, ledger)
            }
        }
    }

    /// A broadcast has no number of its own, so a repeat is known by its resend flag and its bytes.
    /// Each stored one explains one repeat, in order, and only while its SAK is in doubt.
    fn take_broadcast(&mut self, message: &Message, ledger: &mut Ledger) -> Stored<()> {
        let after = self.repeated.map_or(ledger.memo.settled_message, |(_, last)| last);
        if message.resend
            && let Some(id) =
                ledger.spool.find_broadcast(&message.records, after, self.inherited)?
        {
            self.repeated = Some((self.repeated.map_or(id, |(first, _)| first), id));
            return Ok(());
        }
        store(Mailbox::Broadcasts, message, ledger)
    }

    /// A number alone proves nothing, as it may have been used on another day or from another
    /// spool. Until the day and a SAK confirm it, the reply is only held.
    fn take_reply(&self, id: RequestId, message: &Message, ledger: &mut Ledger) -> Stored<()> {
        let reply = Some(ledger.spool.insert_message(None, message, ledger.unix_seconds)?);
        let Some(open) = ledger.open.get_mut(&id) else { return Ok(()) };
        let has_overtaken_its_sak =
            !message.resend && self.window.contains(&Flight::Request { id, is_resend: false });
        let is_proved = open.progress.state == State::Acknowledged || has_overtaken_its_sak;
        if self.stage == Stage::Up && is_proved {
            open.progress.reply = reply;
            return ledger.end(id, State::Answered);
        }
        ledger.update(id, Urgency::Now, |progress| progress.reply = reply)
    }
}

/// The open request that a reply may answer.
fn claimant(message: &Message, ledger: &Ledger) -> Stored<Option<RequestId>> {
    let Some(&id) = ledger.by_number.get(&message.number) else { return Ok(None) };
    if !ledger
        .open
        .get(&id)
        .is_some_and(|open| open.may_be_at_host && open.progress.reply.is_none())
    {
        return Ok(None);
    }
    let answers_fence = probe::shares_transaction(&message.records)
        && !probe::shares_transaction(&ledger.spool.request_records(id)?);
    Ok((!answers_fence).then_some(id))
}

fn store(mailbox: Mailbox, message: &Message, ledger: &mut Ledger) -> Stored<()> {
    let id = ledger.spool.insert_message(Some(mailbox), message, ledger.unix_seconds)?;
    ledger.events.push(Event::Arrived { mailbox, id });
    Ok(())
}
