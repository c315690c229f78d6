//! Taking back the operator's last command. The journal keeps it, with an entry that cancels it.

use std::ops::ControlFlow;

use twclear_clearing::{Books, Event};
use twclear_market::Day;
use twclear_store::Transaction;

use crate::replica::Replica;
use crate::{HostError, House, entry};

/// What [`House::undo`] took back, or would.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Undone {
    /// The command, such as `import trades` or `step next-day`.
    pub command: String,
    /// The business day without it.
    pub day: Day,
}

impl House {
    /// Takes back the last import, void, replay or step that still stands, unless a member has
    /// changed the books since. A margin call that was broadcast stays sent.
    pub fn undo(&mut self) -> Result<Undone, HostError> {
        let today = self.books()?.day();
        loop {
            let (undone, entries, mut replica) = self.rewind()?;
            let transaction = self.store.write_at_length()?;
            // The books were worked out without the lock, so that members are not kept waiting.
            if transaction.last_entry()? != replica.last() {
                continue;
            }
            replica.record_undo(&transaction, entries, undone.day != today)?;
            replica.commit(transaction)?;
            self.replica = replica;
            if undone.day != today {
                self.await_turnover(|served| served == undone.day.number());
            }
            return Ok(undone);
        }
    }

    /// What [`undo`](Self::undo) would take back, and the books that it would leave.
    pub fn preview_undo(&mut self) -> Result<(Undone, Books), HostError> {
        let (undone, _, replica) = self.rewind()?;
        Ok((undone, replica.books()?.clone()))
    }

    fn rewind(&mut self) -> Result<(Undone, u64, Replica), HostError> {
        let transaction = self.store.read()?;
        let (command, entries) = last_command(&transaction)?;
        // One copy of the books at a time.
        self.replica = Replica::default();
        let replica = Replica::without_last(&transaction, entries)?;
        Ok((Undone { command, day: replica.books()?.day() }, entries, replica))
    }
}

/// The last command that stands, and the number of entries from its first to the journal's end.
fn last_command(transaction: &Transaction<'_>) -> Result<(String, u64), HostError> {
    let (mut passed, mut cancelled, mut is_followed, mut found) = (0, 0, false, None);
    transaction.entries_backwards(|blob| {
        passed += 1;
        if cancelled > 0 {
            cancelled -= 1;
            return Ok(ControlFlow::Continue(()));
        }
        match entry::mark(blob) {
            Some(Event::Undone(entries)) => cancelled = entries,
            Some(Event::Commanded(command, entries)) => found = Some((command, passed + entries)),
            _ => is_followed = true,
        }
        Ok(if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    match found {
        None => Err(HostError::NothingToUndo),
        Some((command, _)) if is_followed => Err(HostError::ChangedSince(command)),
        Some(found) => Ok(found),
    }
}
