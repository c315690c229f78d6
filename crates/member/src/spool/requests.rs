//! The table of requests.

use rusqlite::{OptionalExtension, Row, params};
use twclear_language::tr;
use twclear_mts::RequestNumber;

use super::packing::{pack, unpack};
use super::{Failure, Spool, Stored, Urgency};
use crate::{BusinessDay, Entry, MessageId, NotSent, Records, RequestId, State, Submission};

/// Each state with its name in the spool.
const STATES: [(State, &str); 10] = [
    (State::Waiting, "waiting"),
    (State::Sent, "sent"),
    (State::Acknowledged, "acknowledged"),
    (State::Answered, "answered"),
    (State::NotSent(NotSent::DayChanged), "day-changed"),
    (State::NotSent(NotSent::Withdrawn), "withdrawn"),
    (State::NotSent(NotSent::NumbersUsedUp), "numbers-used-up"),
    (State::NotSent(NotSent::Overtaken), "overtaken"),
    (State::Unknown { acknowledged: false }, "unknown"),
    (State::Unknown { acknowledged: true }, "unknown-acknowledged"),
];

/// A page of entries is cut short once it holds this much.
const PAGE_BYTES: usize = 1 << 20;

/// The columns of a request that change on its way.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Progress {
    pub(crate) day: Option<BusinessDay>,
    pub(crate) number: Option<RequestNumber>,
    pub(crate) state: State,
    pub(crate) reply: Option<MessageId>,
}

impl RequestId {
    /// An id beyond SQLite's integers counts as the last of them, which no request has.
    pub(super) fn row(self) -> i64 {
        i64::try_from(self.get()).unwrap_or(i64::MAX)
    }

    fn from_row(row: i64) -> Self {
        Self::new(row.unsigned_abs())
    }
}

impl Spool {
    pub(crate) fn insert_request(
        &mut self,
        id: RequestId,
        submission: &Submission,
        day: Option<BusinessDay>,
        unix_seconds: u32,
    ) -> Stored<()> {
        let insert = "INSERT INTO requests (id, key, day, state, accepted_at, records)
                      VALUES (?, ?, ?, 'waiting', ?, ?)";
        let (day, records) = (day.map(BusinessDay::get), pack(&submission.records)?);
        let values = params![id.row(), submission.key, day, unix_seconds, records];
        self.write(Urgency::Now, insert, values).map(drop)
    }

    pub(crate) fn save_progress(
        &mut self,
        id: RequestId,
        progress: Progress,
        urgency: Urgency,
    ) -> Stored<()> {
        let update = "UPDATE requests SET day = ?, number = ?, state = ?, reply = ? WHERE id = ?";
        let values = params![
            progress.day.map(BusinessDay::get),
            progress.number.map(RequestNumber::get),
            name_of(progress.state)?,
            progress.reply.map(MessageId::row),
            id.row(),
        ];
        self.write(urgency, update, values).map(drop)
    }

    pub(crate) fn end_request(
        &mut self,
        id: RequestId,
        state: State,
        reply: Option<MessageId>,
        unix_seconds: u32,
    ) -> Stored<()> {
        let update = "UPDATE requests SET state = ?, reply = ?, ended_at = ? WHERE id = ?";
        let values = params![name_of(state)?, reply.map(MessageId::row), unix_seconds, id.row()];
        self.write(Urgency::Now, update, values).map(drop)
    }

    pub(crate) fn mark_request_read(&mut self, id: RequestId, unix_seconds: u32) -> Stored<()> {
        let update = "UPDATE requests SET read_at = ?
                      WHERE id = ? AND ended_at IS NOT NULL AND read_at IS NULL";
        self.write(Urgency::Later, update, params![unix_seconds, id.row()]).map(drop)
    }

    pub(crate) fn request_with_key(&self, key: &str) -> Stored<Option<RequestId>> {
        let mut statement = self.statement("SELECT id FROM requests WHERE key = ?")?;
        Ok(statement.query_one([key], |row| row.get(0)).optional()?.map(RequestId::from_row))
    }

    pub(crate) fn request_records(&self, id: RequestId) -> Stored<Records> {
        let mut statement = self.statement("SELECT records FROM requests WHERE id = ?")?;
        statement.query_one([id.row()], |row| Ok(unpack(row, 0)))?
    }

    pub(crate) fn progress(&self, id: RequestId) -> Stored<Option<Progress>> {
        let query = "SELECT id, day, number, state, reply FROM requests WHERE id = ?";
        self.statement(query)?.query_and_then([id.row()], read_progress)?.next().transpose()
    }

    /// The requests without an outcome, in no order.
    pub(crate) fn open_requests(&self) -> Stored<Vec<(RequestId, Progress)>> {
        let query = "SELECT id, day, number, state, reply FROM requests INDEXED BY unread_requests
                     WHERE read_at IS NULL AND ended_at IS NULL";
        let read = |row: &Row<'_>| Ok((RequestId::from_row(row.get(0)?), read_progress(row)?));
        self.statement(query)?.query_and_then([], read)?.collect()
    }

    /// The newest request that the host is known to have taken.
    pub(crate) fn last_taken(&self) -> Stored<Option<RequestId>> {
        let query = "SELECT id FROM requests WHERE state IN ('acknowledged', 'answered')
                     ORDER BY id DESC LIMIT 1";
        let id = self.statement(query)?.query_one([], |row| row.get(0)).optional()?;
        Ok(id.map(RequestId::from_row))
    }

    /// The requests whose outcome is unread, and those that have none yet.
    pub(crate) fn unread_requests(&self) -> Stored<u64> {
        let query =
            "SELECT count(*) FROM requests INDEXED BY unread_requests WHERE read_at IS NULL";
        self.count(query, [])
    }

    /// The newest `most` requests up to `newest`, newest first; fewer if they are large.
    pub(crate) fn entries(&self, newest: RequestId, most: usize) -> Stored<Vec<Entry>> {
        let query = "SELECT id, day, number, state, reply, key, accepted_at, ended_at,
                            read_at IS NOT NULL, records
                     FROM requests WHERE id <= ? ORDER BY id DESC";
        let mut statement = self.statement(query)?;
        let (mut entries, mut size_bytes) = (Vec::new(), 0);
        for entry in statement.query_and_then([newest.row()], read_entry)?.take(most) {
            let entry = entry?;
            size_bytes += size_of::<Entry>() + entry.records.iter().map(Vec::len).sum::<usize>();
            entries.push(entry);
            if size_bytes >= PAGE_BYTES {
                break;
            }
        }
        Ok(entries)
    }

    /// Deletes up to `most` requests that were read before that time, with their replies.
    pub(crate) fn purge_requests(&mut self, before_unix_seconds: u32, most: u16) -> Stored<usize> {
        // Ids rise with time, so the search can stop at the first request that is too young.
        let query = "SELECT id, reply FROM requests
                     WHERE read_at < ?1 AND id < coalesce(
                         (SELECT id FROM requests WHERE accepted_at >= ?1 ORDER BY id LIMIT 1), ?3)
                     LIMIT ?2";
        let next_id = self.next_id()?;
        let values = params![before_unix_seconds, most, next_id.row()];
        let old: Vec<(i64, Option<i64>)> = (self.statement(query)?)
            .query_map(values, |row| row.try_into())?
            .collect::<Result<_, _>>()?;
        if !old.is_empty() {
            self.reserve_ids_below(next_id)?;
        }
        for &(id, reply) in &old {
            self.write(Urgency::Later, "DELETE FROM requests WHERE id = ?", [id])?;
            reply.map_or(Ok(()), |reply| self.delete_message(reply))?;
        }
        Ok(old.len())
    }
}

fn name_of(state: State) -> Stored<&'static str> {
    let found = STATES.iter().find(|(known, _)| *known == state);
    found
        .map(|&(_, name)| name)
        .ok_or_else(|| Failure(tr!("\"{state}\" cannot be stored", "無法儲存狀態「{state}」")))
}

fn read_progress(row: &Row<'_>) -> Stored<Progress> {
    let name: String = row.get(3)?;
    let state = STATES.iter().find(|(_, known)| *known == name);
    Ok(Progress {
        day: row.get::<_, Option<u32>>(1)?.map(BusinessDay),
        number: row.get::<_, Option<u16>>(2)?.map(RequestNumber::new),
        state: state
            .ok_or_else(|| {
                Failure(tr!("a request has the state \"{name}\"", "有一筆請求的狀態是「{name}」"))
            })?
            .0,
        reply: row.get::<_, Option<i64>>(4)?.map(MessageId::from_row),
    })
}

fn read_entry(row: &Row<'_>) -> Stored<Entry> {
    let Progress { day, number, state, .. } = read_progress(row)?;
    Ok(Entry {
        id: RequestId::from_row(row.get(0)?),
        key: row.get(5)?,
        records: unpack(row, 9)?,
        day,
        number,
        state,
        accepted_unix_seconds: row.get(6)?,
        ended_unix_seconds: row.get(7)?,
        is_read: row.get(8)?,
    })
}
