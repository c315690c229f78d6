//! Asking the exchange, within the request numbers that may be used.

use twclear_language::tr;
use twclear_messages::codes::UnitCode;
use twclear_messages::{self as messages, ReplyCode, Request};

use crate::naming::wire;
use crate::{Error, Scope};

/// So that only this many replies, of up to 65,535 records each, are held at once.
const BATCH_REQUESTS: usize = 64;

/// The records of one message.
pub type Records = Vec<Vec<u8>>;

/// Why a request got no reply.
pub type LineError = Box<dyn std::error::Error + Send + Sync>;

/// The way to the exchange.
pub trait Exchange {
    /// Sends the queries, and gives the reply or refusal of each, in order.
    fn ask(&mut self, requests: Vec<Records>) -> Result<Vec<Records>, LineError>;

    /// Hears how many queries the next step takes, before any of them is sent.
    fn expect(&mut self, _requests: usize) {}
}

/// The data of a reply, or its refusal.
pub(crate) type Answer<R> = Result<<R as Request>::Reply, messages::Error>;

pub(crate) struct Asker<'a> {
    exchange: &'a mut dyn Exchange,
    source: UnitCode,
    used: usize,
    most: usize,
}

impl<'a> Asker<'a> {
    pub(crate) fn new(exchange: &'a mut dyn Exchange, scope: &Scope) -> Self {
        Self { exchange, source: wire(scope.source), used: 0, most: scope.requests_max }
    }

    pub(crate) fn used(&self) -> usize {
        self.used
    }

    pub(crate) fn left(&self) -> usize {
        self.most - self.used
    }

    pub(crate) fn check_room(&self, needed: usize) -> Result<(), Error> {
        let left = self.left();
        if needed <= left { Ok(()) } else { Err(Error::TooFewNumbers { needed, left }) }
    }

    /// Sends all of the requests or none, and hands over each answer with its request's index.
    pub(crate) fn ask_all<R: Request>(
        &mut self,
        requests: &[R],
        mut take: impl FnMut(usize, Answer<R>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.check_room(requests.len())?;
        self.exchange.expect(requests.len());
        for (start, batch) in (0..).step_by(BATCH_REQUESTS).zip(requests.chunks(BATCH_REQUESTS)) {
            let records = batch.iter().map(|it| it.to_records(self.source));
            let replies = self.exchange.ask(records.collect::<Result<_, _>>()?);
            let replies = replies.map_err(Error::Line)?;
            self.used += batch.len();
            if replies.len() != batch.len() {
                return Err(Error::Line(
                    tr!("a request was left without a reply", "有一筆請求未獲回覆").into(),
                ));
            }
            for (index, reply) in (start..).zip(replies) {
                take(index, R::reply_from_records(&reply).map(|it| it.data))?;
            }
        }
        Ok(())
    }

    pub(crate) fn ask<R: Request>(&mut self, request: R) -> Result<Answer<R>, Error> {
        let mut answer = None;
        self.ask_all(&[request], |_, it| {
            answer = Some(it);
            Ok(())
        })?;
        answer.ok_or_else(|| {
            Error::Line(tr!("a request was left without a reply", "有一筆請求未獲回覆").into())
        })
    }
}

/// The code of a refusal.
pub(crate) fn refusal<T>(answer: &Result<T, messages::Error>) -> Option<ReplyCode> {
    match answer {
        Err(messages::Error::Refused(refusal)) => Some(refusal.code),
        _ => None,
    }
}

/// The rows of a query, for which finding none is a refusal.
pub(crate) fn rows_of<T>(answer: Result<Vec<T>, messages::Error>) -> Result<Vec<T>, Error> {
    if refusal(&answer) == Some(ReplyCode::NO_DATA) { Ok(Vec::new()) } else { Ok(answer?) }
}
