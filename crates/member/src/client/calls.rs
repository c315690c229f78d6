//! Sending requests and waiting for their replies.

use std::collections::VecDeque;
use std::time::Duration;

use twclear_messages::codes::UnitCode;
use twclear_messages::{self as messages, Reply, Request, RequestHeader, Role, catalog};

use super::Client;
use super::link::Timer;
use super::requests::{interrupted, reply_of};
use crate::local::protocol::{BATCH_LIMIT, CALL_BYTES_LIMIT, Command};
use crate::{Error, NotSent, Records, RequestId, Submission};

/// How often one call asks a query.
const QUERY_ATTEMPTS: u32 = 3;

impl Client {
    /// Sends a request from this member, and reads the reply. A refusal is [`Error::Refused`].
    ///
    /// A query that a change of day has overtaken is asked again. A change never is.
    pub fn call<R: Request>(&mut self, request: &R) -> Result<Reply<R::Reply>, Error> {
        let source = UnitCode::new(self.member.as_str());
        let source = source.map_err(|error| Error::Setting(error.to_string()))?;
        let records = request.to_records(source).map_err(Error::BadRequest)?;
        let (id, reply) = self.call_for_id(&records)?;
        R::reply_from_records(&reply).map_err(|error| match error {
            messages::Error::Refused(refusal) => Error::Refused(refusal),
            cause => Error::BadReply { id, cause: Box::new(cause) },
        })
    }

    /// Like [`call`](Self::call), with records in and records out. A refusal is a reply like any
    /// other. After [`Error::TimedOut`], [`take`](Self::take) can go on waiting.
    pub fn call_raw(&mut self, records: &[Vec<u8>]) -> Result<Records, Error> {
        self.call_for_id(records).map(|(_, reply)| reply)
    }

    /// Sends many requests in order, without waiting for each reply, and gives a result for each
    /// in the same order. None is asked again. The time limit applies to each wait for a reply.
    ///
    /// Requests are submitted a few hundred ahead of the results that are taken. After one that
    /// cannot be submitted or times out, no more are: the results end with those already accepted.
    pub fn pipeline<I: IntoIterator<Item = Submission>>(
        &mut self,
        submissions: I,
    ) -> impl Iterator<Item = Result<Records, Error>> {
        let source = submissions.into_iter().fuse();
        Pipeline {
            client: self,
            source,
            slots: VecDeque::new(),
            has_stopped: false,
            is_late: false,
        }
    }

    fn call_for_id(&mut self, records: &[Vec<u8>]) -> Result<(RequestId, Records), Error> {
        let timer = Timer::start(self.time_limit);
        let mut attempts = 1;
        loop {
            let id = self.submit_by(Submission::new(records.to_vec()), timer)?;
            match self.take(id, timer.left()) {
                Err(
                    Error::NotSent { reason: NotSent::DayChanged, .. }
                    | Error::OutcomeUnknown { .. },
                ) if attempts < QUERY_ATTEMPTS && is_query(records) => {
                    attempts += 1;
                }
                reply => return reply.map(|reply| (id, reply)),
            }
        }
    }
}

/// A transaction that the catalog lacks may change anything.
fn is_query(records: &[Vec<u8>]) -> bool {
    let transaction = catalog::get(RequestHeader::read(records).transaction);
    transaction.is_some_and(|transaction| transaction.role() == Role::Query)
}

struct Pipeline<'a, I: Iterator<Item = Submission>> {
    client: &'a mut Client,
    source: I,
    slots: VecDeque<Slot>,
    has_stopped: bool,
    /// One wait has run out, so the rest are not waited for one after the other.
    is_late: bool,
}

enum Slot {
    Accepted(RequestId),
    Done(Result<Records, Error>),
}

impl<I: Iterator<Item = Submission>> Iterator for Pipeline<'_, I> {
    type Item = Result<Records, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if !self.has_stopped && self.slots.len() <= BATCH_LIMIT / 2 {
            self.submit_more();
        }
        self.fetch_first();
        Some(match self.slots.pop_front()? {
            Slot::Done(result) => result,
            Slot::Accepted(id) => Err(Error::TimedOut(id)),
        })
    }
}

impl<I: Iterator<Item = Submission>> Pipeline<'_, I> {
    fn submit_more(&mut self) {
        let (mut batch, mut size_bytes, mut malformed) = (Vec::new(), 0, None);
        while batch.len() < BATCH_LIMIT
            && size_bytes < CALL_BYTES_LIMIT / 2
            && malformed.is_none()
            && let Some(submission) = self.source.next()
        {
            size_bytes += submission.records.iter().map(|record| record.len() + 2).sum::<usize>();
            malformed = submission.check().err();
            batch.extend(malformed.is_none().then_some(submission));
        }
        let mut results = Vec::new();
        if !batch.is_empty() {
            results = self.client.submit_batch(batch, Timer::start(self.client.time_limit));
        }
        results.extend(malformed.map(|rejection| Err(Error::Rejected(rejection))));
        self.has_stopped |= results.iter().any(Result::is_err);
        let slot =
            |result: Result<_, _>| result.map_or_else(|it| Slot::Done(Err(it)), Slot::Accepted);
        self.slots.extend(results.into_iter().map(slot));
    }

    /// Waits for the first slot's outcome, and takes along those behind it that are ready.
    fn fetch_first(&mut self) {
        let accepted = self.slots.iter().take(BATCH_LIMIT).map_while(|slot| match slot {
            Slot::Accepted(id) => Some(*id),
            Slot::Done(_) => None,
        });
        let mut ids: Vec<RequestId> = accepted.collect();
        let Some(&first) = ids.first() else { return };
        let wait = if self.is_late { Duration::ZERO } else { self.client.time_limit };
        let outcomes =
            self.client.fetch(Command::Take, ids.clone(), wait).unwrap_or_else(|error| {
                self.slots[0] = Slot::Done(Err(interrupted(first, error)));
                Vec::new()
            });
        ids.truncate(outcomes.len());
        for ((slot, &id), outcome) in self.slots.iter_mut().zip(&ids).zip(outcomes) {
            *slot = Slot::Done(reply_of(id, outcome));
        }
        if ids.is_empty() {
            (self.has_stopped, self.is_late) = (true, true);
        }
    }
}
