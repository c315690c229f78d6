//! Sending members what the store has queued for them.

use twclear_mts::host::{Host, SessionId};
use twclear_mts::{Ending, Now};
use twclear_store::{Queued, StoreError};

use super::{Line, Server};

impl Server {
    /// Fills every window that has room. The rest of a backlog stays in the store.
    pub(super) fn deliver(&mut self, now: Now) -> Result<(), StoreError> {
        let is_due = |(session, line): &(&SessionId, &mut Line)| {
            line.has_more && self.mts.room(**session) > 0
        };
        let due: Vec<_> = self.lines.iter_mut().filter(is_due).collect();
        if due.is_empty() {
            return Ok(());
        }
        let transaction = self.house.store.read()?;
        for (session, line) in due {
            let room = self.mts.room(*session);
            let messages = transaction.queued(line.member, line.sent, room)?;
            line.has_more = messages.len() == room;
            messages.iter().for_each(|message| send(&mut self.mts, *session, line, message, now));
        }
        Ok(())
    }
}

fn send(mts: &mut Host, session: SessionId, line: &mut Line, message: &Queued, now: Now) {
    let Queued { ticket, number, repeated, records, .. } = message;
    let resend = *repeated || *ticket <= line.inherited;
    match mts.send(session, ticket.0.cast_unsigned(), *number, resend, records, now) {
        Ok(()) => line.sent = *ticket,
        Err(error) => {
            tracing::error!("message {number} cannot go to {}: {error}", line.member);
            mts.end_session(session, Ending::Disconnect, now);
        }
    }
}
