//! The day's requests with their answers, and what still awaits a member's acknowledgement.

use rusqlite::{Row, params};
use twclear_mts::{MemberCode, RequestNumber};

use crate::{StoreError, Transaction};

/// The place of a message in the queue to the members. No ticket is used twice.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub i64);

/// A reply or broadcast that awaits its SAK.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Queued {
    /// Its place in the queue.
    pub ticket: Ticket,
    /// Its request's number, or that of a broadcast.
    pub number: RequestNumber,
    /// Whether it has been delivered before, and is asked for again.
    pub repeated: bool,
    /// The message.
    pub records: Vec<Vec<u8>>,
}

/// How much the store holds for one member.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backlog {
    /// The messages that await its SAK.
    pub queued: u32,
    /// The ticket of the last of them; zero if there is none.
    pub last: Ticket,
    /// The bytes of today's requests and replies.
    pub stored_bytes: i64,
}

impl Transaction<'_> {
    /// Keeps a request with its reply, and queues the reply. Gives the bytes that it took.
    pub fn answer(
        &self,
        member: MemberCode,
        number: RequestNumber,
        request: &[Vec<u8>],
        reply: &[Vec<u8>],
    ) -> Result<i64, StoreError> {
        let (request, reply) = (pack(request), pack(reply));
        self.sql()
            .prepare_cached(
                "INSERT INTO requests (member, number, request, reply) VALUES (?, ?, ?, ?)",
            )?
            .execute(params![member.as_str(), number.get(), request, reply])?;
        self.sql()
            .prepare_cached("INSERT INTO outbox (member, number, repeated) VALUES (?, ?, 0)")?
            .execute(params![member.as_str(), number.get()])?;
        Ok(i64::try_from(request.len() + reply.len()).unwrap_or(i64::MAX))
    }

    /// Today's request of that number, if there was one.
    pub fn request(
        &self,
        member: MemberCode,
        number: RequestNumber,
    ) -> Result<Option<Vec<Vec<u8>>>, StoreError> {
        let query = "SELECT request FROM requests WHERE member = ? AND number = ?";
        let read = |row: &Row<'_>| unpack(row, 0);
        let mut statement = self.sql().prepare_cached(query)?;
        statement.query_and_then(params![member.as_str(), number.get()], read)?.next().transpose()
    }

    /// Queues the reply to an answered request again.
    pub fn answer_again(
        &self,
        member: MemberCode,
        number: RequestNumber,
    ) -> Result<(), StoreError> {
        let insert = "INSERT INTO outbox (member, number, repeated) VALUES (?, ?, 1)";
        self.sql().prepare_cached(insert)?.execute(params![member.as_str(), number.get()])?;
        Ok(())
    }

    /// Whether the reply of that number is queued, at or before that ticket.
    pub fn is_queued(
        &self,
        member: MemberCode,
        number: RequestNumber,
        through: Ticket,
    ) -> Result<bool, StoreError> {
        let query = "SELECT 1 FROM outbox WHERE member = ? AND number = ? AND ticket <= ?";
        Ok(self.sql().prepare_cached(query)?.exists(params![
            member.as_str(),
            number.get(),
            through.0
        ])?)
    }

    /// The highest number that the member has used today.
    pub fn highest_number(&self, member: MemberCode) -> Result<RequestNumber, StoreError> {
        let mut statement =
            self.sql().prepare_cached("SELECT max(number) FROM requests WHERE member = ?")?;
        let highest: Option<u16> = statement.query_one([member.as_str()], |row| row.get(0))?;
        Ok(highest.map_or(RequestNumber::NONE_USED, RequestNumber::new))
    }

    /// Queues a broadcast for one member. One that stays away is kept only its latest 3,000.
    pub fn broadcast(&self, member: MemberCode, records: &[Vec<u8>]) -> Result<(), StoreError> {
        let insert = "INSERT INTO outbox (member, number, repeated, broadcast) VALUES (?, ?, 0, ?)";
        let values = params![member.as_str(), RequestNumber::BROADCAST.get(), pack(records)];
        self.sql().prepare_cached(insert)?.execute(values)?;
        let trim = "DELETE FROM outbox WHERE ticket IN (
                        SELECT ticket FROM outbox WHERE member = ? AND broadcast IS NOT NULL
                        ORDER BY ticket DESC LIMIT -1 OFFSET 3000)";
        self.sql().prepare_cached(trim)?.execute([member.as_str()])?;
        Ok(())
    }

    /// The member's next `most` messages after that ticket.
    pub fn queued(
        &self,
        member: MemberCode,
        after: Ticket,
        most: usize,
    ) -> Result<Vec<Queued>, StoreError> {
        let query = "SELECT ticket, number, repeated, coalesce(broadcast, reply)
                     FROM outbox LEFT JOIN requests USING (member, number)
                     WHERE member = ? AND ticket > ? ORDER BY ticket";
        let read = |row: &Row<'_>| {
            let (ticket, number) = (Ticket(row.get(0)?), RequestNumber::new(row.get(1)?));
            Ok(Queued { ticket, number, repeated: row.get(2)?, records: unpack(row, 3)? })
        };
        let mut statement = self.sql().prepare_cached(query)?;
        statement.query_and_then(params![member.as_str(), after.0], read)?.take(most).collect()
    }

    /// Takes a message off the queue.
    pub fn delivered(&self, ticket: Ticket) -> Result<(), StoreError> {
        self.sql().prepare_cached("DELETE FROM outbox WHERE ticket = ?")?.execute([ticket.0])?;
        Ok(())
    }

    /// How much is held for the member.
    pub fn backlog(&self, member: MemberCode) -> Result<Backlog, StoreError> {
        let query = "SELECT count(*), coalesce(max(ticket), 0),
                            (SELECT coalesce(sum(length(request) + length(reply)), 0)
                             FROM requests WHERE member = ?1)
                     FROM outbox WHERE member = ?1";
        let read = |row: &Row<'_>| {
            Ok(Backlog {
                queued: row.get(0)?,
                last: Ticket(row.get(1)?),
                stored_bytes: row.get(2)?,
            })
        };
        Ok(self.sql().prepare_cached(query)?.query_one([member.as_str()], read)?)
    }

    /// Frees the request numbers for a new business day. Undelivered replies go with them, since a
    /// member would take one for the answer to the new day's request of that number. Broadcasts
    /// stay.
    pub fn forget_requests(&self) -> Result<(), StoreError> {
        Ok(self
            .sql()
            .execute_batch("DELETE FROM requests; DELETE FROM outbox WHERE broadcast IS NULL;")?)
    }
}

/// Each record behind its length in four bytes, and last a checksum of all that.
fn pack(records: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes =
        Vec::with_capacity(records.iter().map(|record| record.len() + 4).sum::<usize>() + 4);
    for record in records {
        bytes.extend(u32::try_from(record.len()).unwrap_or(u32::MAX).to_be_bytes());
        bytes.extend(record);
    }
    bytes.extend(crc32fast::hash(&bytes).to_be_bytes());
    bytes
}

fn unpack(row: &Row<'_>, column: usize) -> Result<Vec<Vec<u8>>, StoreError> {
    let read = |bytes: &[u8]| {
        let (mut rest, checksum) = bytes.split_last_chunk()?;
        (crc32fast::hash(rest) == u32::from_be_bytes(*checksum)).then_some(())?;
        let mut records = Vec::new();
        while let Some((length, after)) = rest.split_first_chunk() {
            let record;
            (record, rest) = after.split_at_checked(u32::from_be_bytes(*length) as usize)?;
            records.push(record.to_vec());
        }
        Some(records)
    };
    let records = row.get_ref(column)?.as_blob().ok().and_then(read);
    records.ok_or_else(|| StoreError::Damaged("a stored message fails its checksum".to_owned()))
}
