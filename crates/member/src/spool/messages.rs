//! The table of what the host has sent.

use rusqlite::{OptionalExtension, Row, params};
use twclear_mts::RequestNumber;

use super::packing::{pack, unpack};
use super::{Spool, Stored, Urgency};
use crate::{Mailbox, Message, MessageId, Records};

impl MessageId {
    pub(super) fn row(self) -> i64 {
        i64::try_from(self.get()).unwrap_or(i64::MAX)
    }

    pub(super) fn from_row(row: i64) -> Self {
        Self::new(row.unsigned_abs())
    }
}

impl Mailbox {
    fn name(self) -> &'static str {
        match self {
            Self::Broadcasts => "broadcasts",
            Self::Orphans => "orphans",
        }
    }
}

impl Spool {
    pub(crate) fn insert_message(
        &mut self,
        mailbox: Option<Mailbox>,
        message: &twclear_mts::Message,
        unix_seconds: u32,
    ) -> Stored<MessageId> {
        let insert =
            "INSERT INTO messages (mailbox, number, received_at, records) VALUES (?, ?, ?, ?)";
        let (mailbox, records) = (mailbox.map(Mailbox::name), pack(&message.records)?);
        let values = params![mailbox, message.number.get(), unix_seconds, records];
        self.write(Urgency::Now, insert, values)?;
        Ok(MessageId::from_row(self.connection.last_insert_rowid()))
    }

    pub(crate) fn make_orphan(&mut self, id: MessageId) -> Stored<()> {
        let update = "UPDATE messages SET mailbox = ? WHERE id = ?";
        self.write(Urgency::Now, update, params![Mailbox::Orphans.name(), id.row()]).map(drop)
    }

    pub(crate) fn mark_message_read(&mut self, id: MessageId, unix_seconds: u32) -> Stored<()> {
        let update = "UPDATE messages SET read_at = ?
                      WHERE id = ? AND mailbox IS NOT NULL AND read_at IS NULL";
        self.write(Urgency::Now, update, params![unix_seconds, id.row()]).map(drop)
    }

    pub(crate) fn message_records(&self, id: MessageId) -> Stored<Records> {
        let mut statement = self.statement("SELECT records FROM messages WHERE id = ?")?;
        statement.query_one([id.row()], |row| Ok(unpack(row, 0)))?
    }

    pub(crate) fn last_message(&self) -> Stored<MessageId> {
        self.count("SELECT coalesce(max(id), 0) FROM messages", []).map(MessageId::new)
    }

    /// The oldest message of a mailbox after `after`.
    pub(crate) fn next_message(
        &self,
        mailbox: Mailbox,
        after: MessageId,
        must_be_unread: bool,
    ) -> Stored<Option<Message>> {
        let query = if must_be_unread {
            "SELECT id, number, received_at, records FROM messages INDEXED BY unread_messages
             WHERE mailbox = ? AND id > ? AND read_at IS NULL ORDER BY id LIMIT 1"
        } else {
            "SELECT id, number, received_at, records FROM messages
             WHERE mailbox = ? AND id > ? ORDER BY id LIMIT 1"
        };
        let mut statement = self.statement(query)?;
        let values = params![mailbox.name(), after.row()];
        statement.query_and_then(values, read_message)?.next().transpose()
    }

    pub(crate) fn unread_messages(&self, mailbox: Mailbox) -> Stored<u64> {
        let query = "SELECT count(*) FROM messages INDEXED BY unread_messages
                     WHERE mailbox = ? AND read_at IS NULL";
        self.count(query, [mailbox.name()])
    }

    /// The oldest broadcast with these records, after `after` and up to `last`.
    pub(crate) fn find_broadcast(
        &self,
        records: &[Vec<u8>],
        after: MessageId,
        last: MessageId,
    ) -> Stored<Option<MessageId>> {
        let query = "SELECT id FROM messages
                     WHERE mailbox = ? AND id > ? AND id <= ? AND records = ? ORDER BY id LIMIT 1";
        let values = params![Mailbox::Broadcasts.name(), after.row(), last.row(), pack(records)?];
        let id = self.statement(query)?.query_one(values, |row| row.get(0)).optional()?;
        Ok(id.map(MessageId::from_row))
    }

    /// Whether the same reply is among the last day's worth of messages. That is asked too seldom
    /// to be worth an index, which every reply would have to pay for.
    pub(crate) fn has_reply(&self, message: &twclear_mts::Message) -> Stored<bool> {
        let query = "SELECT 1 FROM messages
                     WHERE id > (SELECT max(id) FROM messages) - 65536
                       AND number = ? AND records = ?
                     ORDER BY id DESC LIMIT 1";
        let values = params![message.number.get(), pack(&message.records)?];
        Ok(self.statement(query)?.exists(values)?)
    }

    /// Deletes up to `most` broadcasts and orphans that were read before that time. Those after
    /// `settled` stay, to be recognised if the host repeats them.
    pub(crate) fn purge_messages(
        &mut self,
        before_unix_seconds: u32,
        settled: MessageId,
        most: u16,
    ) -> Stored<usize> {
        let query = "SELECT id FROM messages INDEXED BY mailboxes
                     WHERE mailbox IS NOT NULL AND id <= ? AND read_at < ? LIMIT ?";
        let old: Vec<i64> = (self.statement(query)?)
            .query_map(params![settled.row(), before_unix_seconds, most], |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        old.iter().try_for_each(|&id| self.delete_message(id))?;
        Ok(old.len())
    }

    /// SQLite would give the id of a deleted last row to the next, so that one is emptied instead,
    /// and goes with a later purge.
    pub(super) fn delete_message(&mut self, row: i64) -> Stored<()> {
        if row != self.last_message()?.row() {
            return self
                .write(Urgency::Later, "DELETE FROM messages WHERE id = ?", [row])
                .map(drop);
        }
        let empty =
            "UPDATE messages SET mailbox = 'deleted', number = 0, read_at = 0, records = x''
                     WHERE id = ?";
        self.write(Urgency::Later, empty, [row]).map(drop)
    }
}

fn read_message(row: &Row<'_>) -> Stored<Message> {
    Ok(Message {
        id: MessageId::from_row(row.get(0)?),
        number: RequestNumber::new(row.get(1)?),
        received_unix_seconds: row.get(2)?,
        records: unpack(row, 3)?,
    })
}
