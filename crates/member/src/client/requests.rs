//! Submitting requests, and taking their outcomes later.

use std::time::Duration;

use super::link::{Timer, Unanswered};
use super::{Client, misfit};
use crate::local::protocol::{Answer, Command};
use crate::{Error, NotSent, Outcome, Records, RequestId, State, Submission};

impl Client {
    /// Hands a request to the gateway. When this returns it is on disk, and will be sent once.
    ///
    /// Give it a key of your own if your program may crash before it has stored the id.
    pub fn submit(&mut self, submission: Submission) -> Result<RequestId, Error> {
        self.submit_by(submission, Timer::start(self.time_limit))
    }

    /// Waits up to `wait` for a request's reply, and marks it as read. Any client of the folder
    /// may take it, and take it again for as long as the spool keeps it.
    pub fn take(&mut self, id: RequestId, wait: Duration) -> Result<Records, Error> {
        let outcomes = self.fetch(Command::Take, vec![id], wait);
        let outcome = outcomes.map_err(|error| interrupted(id, error))?.pop();
        reply_of(id, outcome.ok_or(Error::TimedOut(id))?)
    }

    /// Waits up to `wait` for a request's outcome, and leaves it unread.
    pub fn peek(&mut self, id: RequestId, wait: Duration) -> Result<Option<Outcome>, Error> {
        Ok(self.fetch(Command::Fetch, vec![id], wait)?.pop())
    }

    /// Notes that an outcome has been dealt with, which starts its retention.
    pub fn mark_read(&mut self, id: RequestId) -> Result<(), Error> {
        self.ask(Command::MarkRead(vec![id]), Duration::ZERO).map(drop)
    }

    /// Makes sure that a request is never sent. That works until it is given a number.
    pub fn withdraw(&mut self, id: RequestId) -> Result<(), Error> {
        match self.ask(Command::Withdraw(id), Duration::ZERO)? {
            Answer::State(State::NotSent(NotSent::Withdrawn)) => {
                // Failing to mark it only keeps it longer.
                if let Err(error) = self.mark_read(id) {
                    tracing::warn!("an outcome could not be marked as read: {error}");
                }
                Ok(())
            }
            Answer::State(state) => Err(Error::TooLateToWithdraw { id, state }),
            _ => Err(misfit()),
        }
    }

    pub(super) fn submit_by(
        &mut self,
        submission: Submission,
        timer: Timer,
    ) -> Result<RequestId, Error> {
        submission.check().map_err(Error::Rejected)?;
        self.submit_batch(vec![submission], timer).pop().unwrap_or_else(|| Err(misfit()))
    }

    /// Gives a result for each. They must have passed their check, and fit one call.
    pub(super) fn submit_batch(
        &mut self,
        mut batch: Vec<Submission>,
        timer: Timer,
    ) -> Vec<Result<RequestId, Error>> {
        // With a key, a submission can be repeated to the next gateway if this one dies.
        let keys: Vec<String> = (batch.iter_mut())
            .map(|submission| submission.key.get_or_insert_with(|| self.make_key()).clone())
            .collect();
        let Unanswered { cause, may_have_arrived } =
            match self.link.ask(Command::Submit(batch), timer) {
                Ok(Answer::Submitted(results)) if results.len() == keys.len() => {
                    return results.into_iter().map(|it| it.map_err(Error::Rejected)).collect();
                }
                Ok(_) => Unanswered { cause: misfit(), may_have_arrived: true },
                Err(unanswered) => unanswered,
            };
        let failure = |key| match cause.clone() {
            cause if may_have_arrived => Error::Unconfirmed { key, cause: Box::new(cause) },
            cause => cause,
        };
        keys.into_iter().map(|key| Err(failure(key))).collect()
    }

    /// One client's keys rise, so that they share pages of the spool's index.
    fn make_key(&mut self) -> String {
        self.keys_made += 1;
        format!("{:032x}-{:08x}", self.key_prefix, self.keys_made)
    }

    /// The outcomes of as many from the first on as have one; none if `wait` passes first.
    pub(super) fn fetch(
        &mut self,
        command: fn(Vec<RequestId>) -> Command,
        ids: Vec<RequestId>,
        wait: Duration,
    ) -> Result<Vec<Outcome>, Error> {
        let most = ids.len();
        match self.ask(command(ids), wait)? {
            Answer::Outcomes(outcomes) if outcomes.len() <= most => Ok(outcomes),
            _ => Err(misfit()),
        }
    }
}

/// Whatever goes wrong once a request is accepted, the caller must learn its id.
pub(super) fn interrupted(id: RequestId, cause: Error) -> Error {
    match cause {
        Error::NoSuchRequest(_) => cause,
        _ => Error::Interrupted { id, cause: Box::new(cause) },
    }
}

pub(super) fn reply_of(id: RequestId, outcome: Outcome) -> Result<Records, Error> {
    match outcome {
        Outcome::Answered(records) => Ok(records),
        Outcome::NotSent(reason) => Err(Error::NotSent { id, reason }),
        Outcome::Unknown { acknowledged } => Err(Error::OutcomeUnknown { id, acknowledged }),
    }
}
