//! The queries that pages make for themselves.
//!
//! A day has 65,435 request numbers for all of a member's programs, so a console that is left open
//! must spend few. Answers are kept and shared, until a broadcast or a change outdates them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use hyper::StatusCode;
use twclear_member::filling::fill_knowing;
use twclear_member::{BusinessDay, BySeries, Error, Line, MessageId, Records, Verdict};
use twclear_messages::{AnyReply, ReplyCode, Request, Table, Transaction};

use super::{Desk, words};
use crate::console::{Trouble, Visit, parts};
use crate::lock;

const KEPT: usize = 32;
const LIFETIME: Duration = Duration::from_secs(60);
const WAIT: Duration = Duration::from_secs(10);
/// After a query has timed out, so that pages do not each wait and pile up requests.
const REST: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(super) struct Answers {
    kept: Mutex<VecDeque<Arc<Answer>>>,
    /// The changes that forms have sent.
    changes: AtomicU64,
    last_time_out: Mutex<Option<Instant>>,
}

pub(super) struct Answer {
    request: Records,
    verdict: Verdict,
    asked: Instant,
    unix_seconds: i64,
    /// The day, the last broadcast and the count of changes when it was asked.
    epoch: (Option<BusinessDay>, MessageId, u64),
}

/// Whether a kept answer will do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Age {
    New,
    Recent,
}

impl Age {
    pub(super) fn wanted_by(visit: &Visit<'_>) -> Self {
        if visit.wants_news() { Self::New } else { Self::Recent }
    }
}

impl Answers {
    pub(super) fn outdate(&self) {
        self.changes.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn host_is_slow(&self) -> bool {
        lock(&self.last_time_out).is_some_and(|at| at.elapsed() < REST)
    }
}

impl Answer {
    /// The reply; `None` if there is no such data. Any other refusal is trouble.
    pub(super) fn reply(&self, visit: &Visit<'_>) -> Result<Option<&AnyReply>, Trouble> {
        match self.verdict.codes[..] {
            [code] if !code.is_ok() && code != ReplyCode::NO_DATA => {
                Err(Trouble(StatusCode::OK, words::refusal(code, visit.language)))
            }
            _ => Ok(self.verdict.reply.as_ref()),
        }
    }

    pub(super) fn first_table(&self, visit: &Visit<'_>) -> Result<Option<&Table>, Trouble> {
        Ok(self.reply(visit)?.and_then(|reply| reply.tables.first()))
    }

    /// The reply's data, or none for a refusal.
    pub(super) fn data<R: Request>(&self) -> Option<R::Reply> {
        let records = self.verdict.reply.as_ref()?.to_records().ok()?;
        R::reply_from_records(&records).ok().map(|reply| reply.data)
    }

    pub(super) fn as_of(&self, visit: &Visit<'_>) -> String {
        let time = parts::taipei(self.unix_seconds, "%H:%M:%S");
        visit.say(format!("as of {time}"), format!("資料時間 {time}"))
    }
}

impl Desk {
    /// While the line is down or the host slow, nothing is sent, and any kept answer will do.
    pub(super) fn ask(
        &self,
        visit: &Visit<'_>,
        transaction: &'static Transaction,
        fields: &[(&str, &str)],
        age: Age,
    ) -> Result<Arc<Answer>, Trouble> {
        let filled =
            fill_knowing(&self.products, transaction, self.member, None, fields.iter().copied());
        let filled = filled.map_err(|error| words::bad_input(&error, visit.language))?;
        let (request, status) = (filled.to_records()?, self.status()?);
        let epoch =
            (status.day, self.last_broadcast()?, self.answers.changes.load(Ordering::Relaxed));
        let kept = lock(&self.answers.kept).iter().find(|it| it.request == request).cloned();
        let will_do =
            |it: &Answer| age == Age::Recent && it.epoch == epoch && it.asked.elapsed() < LIFETIME;
        let no_answer = || words::no_answer(visit.language);
        match kept {
            Some(kept) if will_do(&kept) => return Ok(kept),
            _ if status.line != Line::Up || self.answers.host_is_slow() => {
                return kept.ok_or_else(no_answer);
            }
            _ => {}
        }

        let asked = Instant::now();
        let verdict = match BySeries::of(&filled, fields.iter().map(|(name, _)| *name)) {
            Some(by_series) => self.ask_by_series(&by_series, WAIT).map(Ok),
            None => self.query(&request).map(|records| Verdict::read(&records)),
        };
        if let Err(Error::TimedOut(_)) = verdict {
            *lock(&self.answers.last_time_out) = Some(Instant::now());
            return kept.ok_or_else(no_answer);
        }
        let verdict = verdict??;
        let answer =
            Arc::new(Answer { request, verdict, asked, unix_seconds: parts::now(), epoch });
        let mut answers = lock(&self.answers.kept);
        answers.retain(|it| it.request != answer.request);
        answers.truncate(KEPT - 1);
        answers.push_front(answer.clone());
        Ok(answer)
    }

    fn query(&self, request: &Records) -> Result<Records, Error> {
        self.with(|client| {
            client.set_time_limit(WAIT);
            let reply = client.call_raw(request);
            if let Err(Error::TimedOut(id)) = reply {
                // No one will come for it. If it has left already, its reply is merely kept.
                client.withdraw(id).ok();
            }
            reply
        })
    }
}
