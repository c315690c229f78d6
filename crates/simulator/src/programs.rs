//! A member's local programs. They behave as the gateway asks, and tell the model all that they
//! do and hear.
//!
//! They never poll: only an event makes them look, so a missing event shows as a run that does not
//! drain.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use twclear_member::gateway::{Event, Gateway};
use twclear_member::{
    BusinessDay, Line, Mailbox, MessageId, NotSent, Outcome, Rejection, RequestId, Submission,
};
use twclear_mts::Now;

use crate::dice::Dice;
use crate::failure::Checked;
use crate::model::{Account, Date, Member, Request, Serial, Told};
use crate::network::Node;
use crate::tally::Sight;
use crate::world::Scene;

const RESUBMIT_INTERVAL: Duration = Duration::from_millis(300);
const LONGEST_PATIENCE: Duration = Duration::from_secs(3);

pub(crate) struct Programs {
    member: Member,
    requests_left: usize,
    next_burst: Duration,
    /// Submitted without learning whether they were accepted, oldest first.
    in_doubt: Vec<Serial>,
    next_resubmission: Duration,
    /// What the present spool has accepted.
    accepted: BTreeMap<RequestId, Serial>,
    /// The requests that may have an outcome by now.
    to_look_at: BTreeSet<RequestId>,
    may_have_mail: bool,
    is_attentive: bool,
    has_just_submitted: bool,
}

impl Programs {
    pub(crate) fn new(member: Member, scene: &mut Scene) -> Self {
        Self {
            member,
            requests_left: scene.plan.requests_per_member,
            next_burst: scene.dice.up_to(scene.plan.longest_pause),
            in_doubt: Vec::new(),
            next_resubmission: Duration::ZERO,
            accepted: BTreeMap::new(),
            to_look_at: BTreeSet::new(),
            may_have_mail: false,
            is_attentive: scene.plan.is_attentive,
            has_just_submitted: false,
        }
    }

    fn node(&self) -> Node {
        Node::Gateway(self.member)
    }

    pub(crate) fn has_requests_left(&self) -> bool {
        self.requests_left > 0
    }

    /// The storm is over. One more request shows that the gateway still takes and sends them.
    pub(crate) fn wind_up(&mut self, now: Duration) {
        (self.requests_left, self.next_burst, self.is_attentive) = (1, now, true);
    }

    pub(crate) fn due(&self) -> Duration {
        if self.is_attentive && (self.may_have_mail || !self.to_look_at.is_empty()) {
            return Duration::ZERO;
        }
        self.submission_due()
    }

    fn submission_due(&self) -> Duration {
        let burst = if self.has_requests_left() { self.next_burst } else { Duration::MAX };
        if self.in_doubt.is_empty() { burst } else { burst.min(self.next_resubmission) }
    }

    /// Advances the gateway, with whatever there is to submit.
    pub(crate) fn submit(&mut self, gateway: &mut Gateway, now: Now, scene: &mut Scene) -> Checked {
        let would_wait = scene.plan.is_patient && gateway.line() != Line::Up;
        if would_wait && self.next_burst <= scene.journal.now && !scene.dice.one_in(16) {
            self.next_burst = scene.journal.now + scene.dice.up_to(LONGEST_PATIENCE);
        }
        self.has_just_submitted = self.submission_due() <= scene.journal.now;
        let serials = if self.has_just_submitted { self.next_batch(scene) } else { Vec::new() };
        let requests = scene.model.requests(self.member);
        let submission = |&serial: &Serial| {
            Submission::new(vec![requests.bytes(serial)]).with_key(serial.to_string())
        };
        let answers = gateway.advance(&serials.iter().map(submission).collect::<Vec<_>>(), now);
        for (serial, answer) in serials.into_iter().zip(answers) {
            match answer {
                Err(Rejection::Disk(_)) => self.in_doubt.push(serial),
                answer => self.note_acceptance(serial, answer?, gateway, scene)?,
            }
        }
        Ok(())
    }

    /// What is in doubt goes first, so that the order of acceptance is that of the serials.
    fn next_batch(&mut self, scene: &mut Scene) -> Vec<Serial> {
        let (dice, journal) = (&mut scene.dice, &mut scene.journal);
        let mut serials = std::mem::take(&mut self.in_doubt);
        serials.iter().for_each(|_| journal.tally.count(Sight::Resubmitted));
        self.next_resubmission = journal.now + RESUBMIT_INTERVAL;
        if self.has_requests_left() && self.next_burst <= journal.now {
            // A program that crashed before it noted the answer submits an old one again.
            serials.extend(self.any_accepted(dice).filter(|_| dice.one_in(4)).map(|it| it.1));
            let count = dice.between(1, scene.plan.largest_burst).min(self.requests_left);
            let requests = scene.model.requests(self.member);
            serials.extend((0..count).map(|_| requests.submitted(draw_request(dice))));
            self.requests_left -= count;
            self.next_burst = journal.now + dice.any_scale(scene.plan.longest_pause);
        }
        serials
    }

    fn any_accepted(&self, dice: &mut Dice) -> Option<(RequestId, Serial)> {
        let chosen = self.accepted.iter().nth(dice.below(self.accepted.len()));
        chosen.map(|(id, serial)| (*id, *serial))
    }

    fn note_acceptance(
        &mut self,
        serial: Serial,
        id: RequestId,
        gateway: &Gateway,
        scene: &mut Scene,
    ) -> Checked {
        let day = made_for(gateway, id)?;
        scene.journal.note(self.node(), format_args!("accepts {serial} as {id}, for {day:?}"));
        if self.accepted.insert(id, serial).is_none() && day.is_none() {
            scene.journal.tally.count(Sight::Undated);
        }
        // One that was in doubt may have ended before its id was known.
        self.to_look_at.insert(id);
        Ok(scene.model.requests(self.member).accepted(serial, id.get(), day)?)
    }

    pub(crate) fn hear(&mut self, event: &Event, scene: &mut Scene) {
        scene.journal.note(self.node(), format_args!("{event:?}"));
        match event {
            Event::Ended { id, .. } => drop(self.to_look_at.insert(*id)),
            Event::Arrived { .. } => self.may_have_mail = true,
            Event::LineUp => scene.model.requests(self.member).line_came_up(),
            Event::Loaded => {
                self.to_look_at.extend(self.accepted.keys());
                self.may_have_mail = true;
            }
            _ => {}
        }
    }

    /// A failing spool is left alone, since [`Event::Loaded`] will have everything looked at again.
    pub(crate) fn collect(
        &mut self,
        gateway: &mut Gateway,
        now: Now,
        scene: &mut Scene,
    ) -> Checked {
        if !self.is_attentive && !self.has_just_submitted {
            return Ok(());
        }
        let mut taken = Vec::new();
        for id in std::mem::take(&mut self.to_look_at) {
            if gateway.state(id).is_ok() && self.look_at(id, gateway, scene)? {
                taken.push(id);
            }
        }
        if !taken.is_empty() {
            gateway.mark_read(&taken, now).ok();
        }
        if std::mem::take(&mut self.may_have_mail) {
            self.take_mail(Mailbox::Broadcasts, gateway, now, scene)?;
            self.take_mail(Mailbox::Orphans, gateway, now, scene)?;
        }
        if self.has_just_submitted && scene.dice.one_in(8) {
            self.withdraw_newest(gateway, now, scene);
        }
        Ok(())
    }

    /// Says whether the request has only now been found to have ended.
    fn look_at(&self, id: RequestId, gateway: &Gateway, scene: &mut Scene) -> Checked<bool> {
        let Some(&serial) = self.accepted.get(&id) else { return Ok(false) };
        let requests = scene.model.requests(self.member);
        let told = gateway.outcome(id)?.map(told);
        if !requests.is_news(serial, told.as_ref())? {
            return Ok(false);
        }
        let Some(told) = told else { return Ok(false) };
        let sight = sight(requests.request(serial), &told);
        requests.ended(serial, told, made_for(gateway, id)?)?;
        scene.journal.tally.count(sight);
        scene.journal.note(self.node(), format_args!("{serial} has its {}", sight.text()));
        Ok(true)
    }

    fn take_mail(
        &self,
        mailbox: Mailbox,
        gateway: &mut Gateway,
        now: Now,
        scene: &mut Scene,
    ) -> Checked {
        while let Ok(Some(message)) = gateway.unread_message(mailbox, MessageId::default()) {
            if mailbox == Mailbox::Broadcasts {
                scene.journal.see(self.node(), Sight::Broadcast);
                scene.model.broadcasts(self.member).taken(message.id.get(), &message.records)?;
            } else {
                scene.journal.see(self.node(), Sight::Orphan);
                scene.model.requests(self.member).orphan_taken()?;
            }
            if gateway.mark_message_read(message.id, now).is_err() {
                break;
            }
            if mailbox == Mailbox::Broadcasts {
                scene.model.broadcasts(self.member).marked_read();
            }
        }
        Ok(())
    }

    fn withdraw_newest(&self, gateway: &mut Gateway, now: Now, scene: &mut Scene) {
        if let Some((&id, &serial)) = self.accepted.last_key_value() {
            scene.model.requests(self.member).withdrawal_asked(serial);
            let state = gateway.withdraw(id, now);
            scene.journal.note(self.node(), format_args!("withdrawing {serial} gives {state:?}"));
        }
    }

    /// The keys went with the spool, so submitting anything again could run it twice.
    pub(crate) fn give_up_spool(&mut self, scene: &mut Scene) {
        self.in_doubt.clear();
        self.accepted.clear();
        self.to_look_at.clear();
        scene.model.broadcasts(self.member).spool_lost();
        let abandoned = scene.model.requests(self.member).spool_lost();
        (0..abandoned).for_each(|_| scene.journal.tally.count(Sight::Abandoned));
    }

    pub(crate) fn review(&self, gateway: &Gateway, scene: &mut Scene) -> Checked {
        self.accepted.keys().try_for_each(|&id| self.look_at(id, gateway, scene).map(drop))
    }
}

fn draw_request(dice: &mut Dice) -> Request {
    match dice.below(12) {
        0 => Request::Listing,
        1 => Request::Day { is_from_branch: dice.one_in(2) },
        _ => {
            let from = dice.below(Account::ALL.len());
            let to = (from + dice.between(1, Account::ALL.len() - 1)) % Account::ALL.len();
            Request::Transfer { from: Account::ALL[from], to: Account::ALL[to] }
        }
    }
}

/// The day for which the gateway says that it has made the request.
fn made_for(gateway: &Gateway, id: RequestId) -> Checked<Option<Date>> {
    let entry = gateway.requests(Some(id), 1)?.pop().filter(|entry| entry.id == id);
    Ok(entry.and_then(|entry| entry.day).map(BusinessDay::get).map(Date))
}

fn told(outcome: Outcome) -> Told {
    match outcome {
        Outcome::Answered(records) => Told::Reply(records),
        Outcome::NotSent(NotSent::DayChanged) => Told::DayChanged,
        Outcome::NotSent(NotSent::Withdrawn) => Told::Withdrawn,
        Outcome::Unknown { acknowledged } => Told::Unknown { acknowledged },
        other => Told::Other(format!("{other:?}")),
    }
}

fn sight(request: Request, told: &Told) -> Sight {
    match (told, request) {
        (Told::Reply(records), Request::Transfer { .. }) if records.len() > 1 => Sight::Ran,
        (Told::Reply(_), Request::Transfer { .. }) => Sight::Refused,
        (Told::Reply(_), _) => Sight::QueryAnswered,
        (Told::DayChanged | Told::Other(_), _) => Sight::NotSent,
        (Told::Withdrawn, _) => Sight::Withdrawn,
        (Told::Unknown { acknowledged: false }, _) => Sight::Unknown,
        (Told::Unknown { acknowledged: true }, _) => Sight::UnknownAcknowledged,
    }
}
