//! The calls of local programs, from their arrival until they can be answered.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use tokio::sync::oneshot;
use twclear_language::text;
use twclear_mts::Now;

use super::door::{Visit, Visitor};
use crate::gateway::{Event, Gateway};
use crate::local::protocol::{Answer, Call, Command};
use crate::{
    DiskError, Line, Mailbox, Message, MessageId, Outcome, Rejection, RequestId, Submission,
};

/// How long a gateway that has just started holds submissions back for its first sign-on. The day
/// in its spool may be long over, and a request made for that would only be thrown away.
const FIRST_SIGN_ON_WAIT: Duration = Duration::from_secs(2);

/// No more outcomes are added to an answer that holds this much.
const OUTCOME_BYTES: usize = 1 << 20;

/// For how long a gateway is there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tenure {
    /// Until it is told to stop, so it can accept a request now and send it later.
    Serving,
    /// While one client lives, so it accepts only what it can send at once.
    Borrowed,
}

pub(super) struct Desk {
    tenure: Tenure,
    /// In the order of arrival.
    submitting: Vec<Waiter<Vec<Submission>>>,
    asking: Vec<Waiter<Command>>,
    borrowed: BTreeMap<Visitor, MessageId>,
    /// Those to whom outcomes are being written, which will then count as read.
    taking: BTreeSet<Visitor>,
    /// Outcomes that are yet to be marked as read.
    taken: Vec<RequestId>,
    has_tried_line: bool,
    is_accepting: bool,
    must_make_way: bool,
}

struct Waiter<T> {
    visitor: Visitor,
    wants: T,
    until: Duration,
    /// Why the hosts have failed, if they all have since this call came.
    unreachable: Option<String>,
    answer: oneshot::Sender<Answer>,
}

impl<T> Waiter<T> {
    fn give(self, answer: Answer) {
        // A program that has gone finds out by its key, or not at all.
        self.answer.send(answer).ok();
    }

    fn has_lost_hope(&self, now: Now) -> bool {
        self.unreachable.is_some() || self.until <= now.uptime
    }
}

impl Desk {
    pub(super) fn new(tenure: Tenure) -> Self {
        Self {
            tenure,
            submitting: Vec::new(),
            asking: Vec::new(),
            borrowed: BTreeMap::new(),
            taking: BTreeSet::new(),
            taken: Vec::new(),
            has_tried_line: false,
            is_accepting: true,
            must_make_way: false,
        }
    }

    pub(super) fn must_make_way(&self) -> bool {
        self.must_make_way
    }

    /// Submissions are left unanswered from now on. Their programs take them to the next gateway.
    pub(super) fn stop_accepting(&mut self) {
        self.is_accepting = false;
    }

    pub(super) fn deadline(&self) -> Duration {
        let submitting = self.submitting.iter().filter(|_| self.is_accepting);
        let limits = submitting.map(|waiter| waiter.until);
        limits.chain(self.asking.iter().map(|waiter| waiter.until)).min().unwrap_or(Duration::MAX)
    }

    pub(super) fn receive(&mut self, visit: Visit, now: Now) {
        match visit {
            Visit::Call(visitor, call, answer) => self.queue(visitor, call, answer, now),
            Visit::Taken(visitor, ids) => {
                self.taking.remove(&visitor);
                self.taken.extend(ids);
            }
            Visit::Gone(visitor) => {
                self.taking.remove(&visitor);
                self.borrowed.remove(&visitor);
                self.submitting.retain(|waiter| waiter.visitor != visitor);
                self.asking.retain(|waiter| waiter.visitor != visitor);
            }
        }
    }

    fn queue(&mut self, visitor: Visitor, call: Call, answer: oneshot::Sender<Answer>, now: Now) {
        // A message that is being marked as read must not go to someone else in between.
        if !matches!(call.command, Command::MarkMessageRead(_)) {
            self.borrowed.remove(&visitor);
        }
        let (mut until, unreachable) = (now.uptime.saturating_add(call.wait), None);
        match call.command {
            Command::Submit(wants) => {
                if self.tenure == Tenure::Serving {
                    until = until.min(FIRST_SIGN_ON_WAIT);
                }
                self.submitting.push(Waiter { visitor, wants, until, unreachable, answer });
            }
            wants => self.asking.push(Waiter { visitor, wants, until, unreachable, answer }),
        }
    }

    /// Whether [`advance`](Self::advance) would hand the gateway something.
    pub(super) fn can_submit(&self, gateway: &Gateway, now: Now) -> bool {
        self.submitting.iter().any(|waiter| self.may_submit(waiter, gateway, now))
    }

    fn may_submit(&self, waiter: &Waiter<Vec<Submission>>, gateway: &Gateway, now: Now) -> bool {
        self.is_accepting
            && match self.tenure {
                Tenure::Serving => self.has_tried_line || waiter.has_lost_hope(now),
                Tenure::Borrowed => gateway.line() == Line::Up,
            }
    }

    /// Whether outcomes are on their way to a program that takes them.
    pub(super) fn is_handing_out(&self) -> bool {
        !self.taking.is_empty()
    }

    pub(super) fn mark_taken(&mut self, gateway: &mut Gateway, now: Now) {
        if !self.taken.is_empty() {
            // Failing to mark an outcome only keeps it longer.
            gateway.mark_read(&std::mem::take(&mut self.taken), now).ok();
        }
    }

    /// Advances the gateway, with every submission that may go.
    pub(super) fn advance(&mut self, gateway: &mut Gateway, now: Now) {
        self.mark_taken(gateway, now);
        let (mut going, staying): (Vec<_>, Vec<_>) = std::mem::take(&mut self.submitting)
            .into_iter()
            .partition(|waiter| self.may_submit(waiter, gateway, now));
        self.submitting = staying;
        let counts: Vec<usize> = going.iter().map(|waiter| waiter.wants.len()).collect();
        let all: Vec<_> = going.iter_mut().flat_map(|waiter| waiter.wants.drain(..)).collect();
        let mut results = gateway.advance(&all, now).into_iter();
        for (waiter, count) in going.into_iter().zip(counts) {
            waiter.give(submitted(results.by_ref().take(count).collect()));
        }
        while let Some(event) = gateway.poll_event() {
            self.note(event);
        }
    }

    fn note(&mut self, event: Event) {
        self.has_tried_line |= matches!(event, Event::LineUp | Event::Unreachable { .. });
        if let Event::Unreachable { reason } = event {
            let submitting = self.submitting.iter_mut().map(|waiter| &mut waiter.unreachable);
            let asking = self.asking.iter_mut().map(|waiter| &mut waiter.unreachable);
            submitting.chain(asking).for_each(|it| *it = Some(reason.clone()));
        }
    }

    /// Answers every call that can be answered now.
    pub(super) fn answer(&mut self, gateway: &mut Gateway, now: Now) {
        if self.tenure == Tenure::Borrowed && self.is_accepting && gateway.line() != Line::Up {
            self.turn_away(gateway, now);
        }
        // A call that changes something can be what another is waiting for, so those go first.
        self.asking.sort_by_key(|waiter| !matches!(waiter.wants, Command::Withdraw(_)));
        for waiter in std::mem::take(&mut self.asking) {
            match self.try_answer(&waiter, gateway, now) {
                Ok(Some(answer)) => {
                    if let (Command::Take(_), Answer::Outcomes(_)) = (&waiter.wants, &answer) {
                        self.taking.insert(waiter.visitor);
                    }
                    waiter.give(answer);
                }
                Ok(None) => self.asking.push(waiter),
                Err(error) => waiter.give(Answer::Disk(error)),
            }
        }
    }

    /// Without a line nothing new is accepted, but a key that the spool knows is still answered.
    fn turn_away(&mut self, gateway: &mut Gateway, now: Now) {
        for waiter in std::mem::take(&mut self.submitting) {
            let known: Vec<_> = waiter.wants.iter().map(|it| gateway.repeated(it)).collect();
            if !waiter.has_lost_hope(now) && known.contains(&None) {
                self.submitting.push(waiter);
                continue;
            }
            let reason = waiter
                .unreachable
                .as_deref()
                .unwrap_or(text!("no host has answered in time", "沒有主機及時回應").as_str());
            let unreachable = || Err(Rejection::Unreachable(reason.to_owned()));
            let results =
                known.into_iter().map(|known| known.unwrap_or_else(unreachable)).collect();
            waiter.give(submitted(results));
        }
        if !self.submitting.is_empty() {
            gateway.hurry();
        }
    }

    fn try_answer(
        &mut self,
        waiter: &Waiter<Command>,
        gateway: &mut Gateway,
        now: Now,
    ) -> Result<Option<Answer>, DiskError> {
        let is_late = waiter.until <= now.uptime;
        let found = |message: Option<Message>| {
            (message.is_some() || is_late).then_some(Answer::Message(message))
        };
        Ok(match &waiter.wants {
            Command::Fetch(ids) | Command::Take(ids) => fetch(ids, is_late, gateway)?,
            Command::Borrow(mailbox) => found(self.lend(*mailbox, waiter.visitor, gateway)?),
            Command::Follow(mailbox, after) => found(gateway.message(*mailbox, *after)?),
            Command::AwaitLine if gateway.line() != Line::Up && !waiter.has_lost_hope(now) => None,
            Command::AwaitLine | Command::Status => Some(Answer::Status(gateway.status())),
            Command::List { newest, most } => {
                Some(Answer::Entries(gateway.requests(*newest, *most)?))
            }
            Command::Withdraw(id) => {
                Some(gateway.withdraw(*id, now)?.map_or(Answer::NoSuchRequest(*id), Answer::State))
            }
            Command::MarkRead(ids) => gateway.mark_read(ids, now).map(|()| Some(Answer::Done))?,
            Command::MarkMessageRead(id) => {
                gateway.mark_message_read(*id, now).map(|()| Some(Answer::Done))?
            }
            Command::MakeWay => {
                self.must_make_way |= self.tenure == Tenure::Borrowed;
                Some(Answer::Done)
            }
            Command::Submit(_) => None,
        })
    }

    fn lend(
        &mut self,
        mailbox: Mailbox,
        visitor: Visitor,
        gateway: &Gateway,
    ) -> Result<Option<Message>, DiskError> {
        let mut after = MessageId::default();
        while let Some(message) = gateway.unread_message(mailbox, after)? {
            if !self.borrowed.values().any(|&id| id == message.id) {
                self.borrowed.insert(visitor, message.id);
                return Ok(Some(message));
            }
            after = message.id;
        }
        Ok(None)
    }
}

fn submitted(results: Vec<Result<RequestId, Rejection>>) -> Answer {
    let failure = results.iter().find_map(|result| match result {
        Err(Rejection::Disk(error)) => Some(error.clone()),
        _ => None,
    });
    failure.map_or(Answer::Submitted(results), Answer::Disk)
}

fn fetch(ids: &[RequestId], is_late: bool, gateway: &Gateway) -> Result<Option<Answer>, DiskError> {
    let (mut outcomes, mut size_bytes) = (Vec::new(), 0);
    for &id in ids {
        let Some(outcome) = gateway.outcome(id)? else {
            if outcomes.is_empty() && gateway.state(id)?.is_none() {
                return Ok(Some(Answer::NoSuchRequest(id)));
            }
            break;
        };
        if let Outcome::Answered(records) = &outcome {
            size_bytes += records.iter().map(|record| record.len() + 2).sum::<usize>();
        }
        outcomes.push(outcome);
        if size_bytes >= OUTCOME_BYTES {
            break;
        }
    }
    Ok((!outcomes.is_empty() || is_late).then_some(Answer::Outcomes(outcomes)))
}
