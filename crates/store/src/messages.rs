//! The day's requests with their answers, and what still awaits a member's acknowledgement.

use twclear_language::tr;
use twclear_mts::{MemberCode, RequestNumber};

use crate::database::values;
use crate::{StoreError, Transaction};

/// How many broadcasts are kept for a member that stays away.
const BROADCASTS_KEPT: i64 = 3_000;

/// How many of a member's last requests outlive their day. A gateway has at most 64 on the wire.
const REQUESTS_SHELVED: i64 = 256;

/// A shelved request is under the negative of its number and this times its day, such as 20180716.
const NUMBERS_A_DAY: i64 = 100_000;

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
        let insert =
            "INSERT INTO requests (member, number, request, reply) VALUES (?1, ?2, ?3, ?4)";
        self.execute(insert, values![member.as_str(), number.get(), &*request, &*reply])?;
        let insert = "INSERT INTO outbox (member, number, repeated) VALUES (?1, ?2, 0)";
        self.execute(insert, values![member.as_str(), number.get()])?;
        Ok(i64::try_from(request.len() + reply.len()).unwrap_or(i64::MAX))
    }

    /// Today's request of that number, if there was one.
    pub fn request(
        &self,
        member: MemberCode,
        number: RequestNumber,
    ) -> Result<Option<Vec<Vec<u8>>>, StoreError> {
        let query = "SELECT request FROM requests WHERE member = ?1 AND number = ?2";
        self.one(query, values![member.as_str(), number.get()], |row| unpack(row.bytes(0)?))
    }

    /// Queues the reply to an answered request again.
    pub fn answer_again(
        &self,
        member: MemberCode,
        number: RequestNumber,
    ) -> Result<(), StoreError> {
        let insert = "INSERT INTO outbox (member, number, repeated) VALUES (?1, ?2, 1)";
        self.execute(insert, values![member.as_str(), number.get()]).map(drop)
    }

    /// Whether the reply of that number is queued, at or before that ticket.
    pub fn is_queued(
        &self,
        member: MemberCode,
        number: RequestNumber,
        through: Ticket,
    ) -> Result<bool, StoreError> {
        let query =
            "SELECT ticket FROM outbox WHERE member = ?1 AND number = ?2 AND ticket <= ?3 LIMIT 1";
        Ok(self
            .one(query, values![member.as_str(), number.get(), through.0], |_| Ok(()))?
            .is_some())
    }

    /// The highest number that the member has used today.
    pub fn highest_number(&self, member: MemberCode) -> Result<RequestNumber, StoreError> {
        let query = "SELECT number FROM requests WHERE member = ?1 AND number > 0
                     ORDER BY number DESC LIMIT 1";
        let highest = self.one(query, values![member.as_str()], |row| row.integer(0))?;
        Ok(highest.map_or(RequestNumber::NONE_USED, RequestNumber::new))
    }

    /// Queues a broadcast for one member. One that stays away is kept only its latest 3,000.
    pub fn broadcast(&self, member: MemberCode, records: &[Vec<u8>]) -> Result<(), StoreError> {
        let insert =
            "INSERT INTO outbox (member, number, repeated, broadcast) VALUES (?1, ?2, 0, ?3)";
        let number = RequestNumber::BROADCAST.get();
        self.execute(insert, values![member.as_str(), number, &*pack(records)])?;
        let trim = "DELETE FROM outbox WHERE member = ?1 AND broadcast IS NOT NULL AND ticket <= (
                        SELECT ticket FROM outbox WHERE member = ?1 AND broadcast IS NOT NULL
                        ORDER BY ticket DESC LIMIT 1 OFFSET ?2)";
        self.execute(trim, values![member.as_str(), BROADCASTS_KEPT]).map(drop)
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
                     WHERE member = ?1 AND ticket > ?2 ORDER BY ticket LIMIT ?3";
        let most = i64::try_from(most).unwrap_or(i64::MAX);
        self.all(query, values![member.as_str(), after.0, most], |row| {
            let (ticket, number) = (Ticket(row.integer(0)?), RequestNumber::new(row.integer(1)?));
            let repeated = row.integer::<i64>(2)? != 0;
            Ok(Queued { ticket, number, repeated, records: unpack(row.bytes(3)?)? })
        })
    }

    /// Takes a message off the queue.
    pub fn delivered(&self, ticket: Ticket) -> Result<(), StoreError> {
        self.execute("DELETE FROM outbox WHERE ticket = ?1", values![ticket.0]).map(drop)
    }

    /// How much is held for the member.
    pub fn backlog(&self, member: MemberCode) -> Result<Backlog, StoreError> {
        let query = "SELECT count(*), coalesce(max(ticket), 0),
                            (SELECT coalesce(sum(length(request) + length(reply)), 0)
                             FROM requests WHERE member = ?1 AND number > 0)
                     FROM outbox WHERE member = ?1";
        let backlog = self.one(query, values![member.as_str()], |row| {
            let (queued, last) = (row.integer(0)?, Ticket(row.integer(1)?));
            Ok(Backlog { queued, last, stored_bytes: row.integer(2)? })
        });
        Ok(backlog?.unwrap_or_default())
    }

    /// Frees the request numbers for a new business day. Undelivered replies go with them, since a
    /// member would take one for the answer to the new day's request of that number. Broadcasts
    /// stay.
    pub fn forget_requests(&self) -> Result<(), StoreError> {
        self.execute("DELETE FROM requests", &[])?;
        self.forget_replies()
    }

    /// Like [`forget_requests`](Self::forget_requests), but what a gateway may still be in doubt
    /// about is kept aside, in case `day` is opened again. That of days before `oldest` goes.
    pub fn shelve_requests(&self, day: u32, oldest: u32) -> Result<(), StoreError> {
        let settled = "DELETE FROM requests WHERE number > 0
                       AND number + ?1 <= (SELECT max(number) FROM requests AS own
                                           WHERE own.member = requests.member)
                       AND (member, number) NOT IN (SELECT member, number FROM outbox)";
        self.execute(settled, values![REQUESTS_SHELVED])?;
        // A restore may have left an earlier shelf of this day, or of later ones.
        let outdated = "DELETE FROM requests WHERE number < 0 AND (number > ?1 OR number < ?2)";
        self.execute(outdated, values![shelf(oldest), shelf(day)])?;
        let shelve = "UPDATE requests SET number = ?1 - number WHERE number > 0";
        self.execute(shelve, values![shelf(day)])?;
        self.forget_replies()
    }

    /// Puts the shelved requests of `day` in place of today's, so that none that is resent runs twice.
    pub fn unshelve_requests(&self, day: u32) -> Result<(), StoreError> {
        self.execute("DELETE FROM requests WHERE number > 0", &[])?;
        let unshelve = "UPDATE requests SET number = ?1 - number WHERE number < ?1 AND number > ?2";
        self.execute(unshelve, values![shelf(day), shelf(day) - NUMBERS_A_DAY])?;
        self.forget_replies()
    }

    fn forget_replies(&self) -> Result<(), StoreError> {
        self.execute("DELETE FROM outbox WHERE broadcast IS NULL", &[]).map(drop)
    }
}

fn shelf(day: u32) -> i64 {
    -i64::from(day) * NUMBERS_A_DAY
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

fn unpack(bytes: &[u8]) -> Result<Vec<Vec<u8>>, StoreError> {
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
    read(bytes).ok_or_else(|| {
        StoreError::Damaged(tr!("a stored message fails its checksum", "儲存的訊息檢查碼不符"))
    })
}
