//! One member's requests, as its programs see them.

use super::messages::{Letter, Receipt};
use super::{Date, Member, Records, Request, Rule, Serial, Verdict};

/// How a program was told that a request has ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Told {
    Reply(Records),
    DayChanged,
    Withdrawn,
    Unknown {
        acknowledged: bool,
    },
    /// Any other way, for which nothing in a run is an excuse.
    Other(String),
}

pub(super) struct Tracked {
    pub(super) letter: Letter,
    id: Option<u64>,
    /// The day that the gateway is certain to have learned before the first submission.
    earliest: Option<Date>,
    /// The host's day when the gateway accepted it or, if the gateway knew no day then, when its
    /// line next came up.
    pub(super) latest: Option<Date>,
    /// What the gateway says, once that has been found to lie between the two.
    pub(super) made_for: Option<Date>,
    is_withdrawal_asked: bool,
    /// Its spool was lost before it ended, so that nobody is owed its outcome.
    is_abandoned: bool,
    pub(super) told: Option<Told>,
    pub(super) receipt: Option<Receipt>,
}

impl Tracked {
    pub(super) fn name(&self) -> String {
        format!("{} {}", self.letter.member, self.letter.serial)
    }

    fn is_open(&self) -> bool {
        self.told.is_none() && !self.is_abandoned
    }

    fn take_day(&mut self, day: Option<Date>, today: Date) -> Verdict {
        let latest = self.latest.unwrap_or(today);
        let is_possible = match day {
            Some(day) => self.earliest <= Some(day) && day <= latest,
            None => self.earliest != Some(today),
        };
        let is_steady = self.made_for.is_none_or(|made_for| Some(made_for) == day);
        Rule::OnItsDay.require(is_possible && is_steady, || {
            let Self { earliest, made_for, .. } = self;
            let bounds = format!("from {earliest:?} to {latest}, and was for {made_for:?}");
            format!("{} is said to be for {day:?}; it can be {bounds}", self.name())
        })?;
        (self.made_for, self.latest) = (day, day.or(self.latest));
        Ok(())
    }
}

pub(crate) struct Requests {
    pub(super) member: Member,
    pub(super) today: Date,
    pub(super) all: Vec<Tracked>,
    /// The host's day when the gateway last began to sign on. That session's day is no earlier.
    dialled_on: Date,
    /// The present spool has learned this day, or a later one.
    known_day: Option<Date>,
    last_id: Option<u64>,
    has_lost_a_spool: bool,
}

impl Requests {
    pub(super) fn new(member: Member) -> Self {
        Self {
            member,
            today: Date::FIRST,
            all: Vec::new(),
            dialled_on: Date::FIRST,
            known_day: None,
            last_id: None,
            has_lost_a_spool: false,
        }
    }

    pub(crate) fn request(&self, serial: Serial) -> Request {
        self.all[serial.0 - 1].letter.request
    }

    pub(crate) fn bytes(&self, serial: Serial) -> Vec<u8> {
        self.all[serial.0 - 1].letter.text().into_bytes()
    }

    pub(crate) fn dialled(&mut self) {
        self.dialled_on = self.today;
    }

    pub(crate) fn line_came_up(&mut self) {
        self.known_day = Some(self.dialled_on);
        for tracked in self.all.iter_mut().filter(|tracked| tracked.id.is_some()) {
            tracked.latest.get_or_insert(self.today);
        }
    }

    /// A program is about to submit a new request.
    pub(crate) fn submitted(&mut self, request: Request) -> Serial {
        let serial = Serial(self.all.len() + 1);
        self.all.push(Tracked {
            letter: Letter { member: self.member, serial, request },
            id: None,
            earliest: self.known_day,
            latest: None,
            made_for: None,
            is_withdrawal_asked: false,
            is_abandoned: false,
            told: None,
            receipt: None,
        });
        serial
    }

    pub(crate) fn accepted(&mut self, serial: Serial, id: u64, day: Option<Date>) -> Verdict {
        let tracked = &mut self.all[serial.0 - 1];
        match tracked.id.replace(id) {
            Some(first) => Rule::NothingTwice.require(first == id, || {
                format!("{} was accepted as {first}, and again as {id}", tracked.name())
            })?,
            None => Rule::InOrder.require(self.last_id.replace(id) < Some(id), || {
                format!("{} has the id {id}, which is not above all earlier ones", tracked.name())
            })?,
        }
        tracked.take_day(day, self.today)
    }

    pub(crate) fn withdrawal_asked(&mut self, serial: Serial) {
        self.all[serial.0 - 1].is_withdrawal_asked = true;
    }

    /// Whether the request had no outcome so far. If it had one, this must be the same.
    pub(crate) fn is_news(&self, serial: Serial, told: Option<&Told>) -> Verdict<bool> {
        let tracked = &self.all[serial.0 - 1];
        let Some(first) = &tracked.told else { return Ok(true) };
        let evidence = || format!("{} had {first:?}, and has {told:?}", tracked.name());
        Rule::FinalOutcome.require(told == Some(first), evidence).map(|()| false)
    }

    pub(crate) fn ended(&mut self, serial: Serial, told: Told, day: Option<Date>) -> Verdict {
        let tracked = &mut self.all[serial.0 - 1];
        tracked.take_day(day, self.today)?;
        let is_explained = match told {
            Told::Reply(_) => true,
            Told::DayChanged | Told::Unknown { .. } => day.is_some_and(|day| day < self.today),
            Told::Withdrawn => tracked.is_withdrawal_asked,
            Told::Other(_) => false,
        };
        Rule::NothingLost.require(is_explained, || {
            format!("{}, for {day:?}, ended on {} as {told:?}", tracked.name(), self.today)
        })?;
        tracked.told = Some(told);
        Ok(())
    }

    /// A reply can lack its request only if that went with a spool, or with its day.
    pub(crate) fn orphan_taken(&self) -> Verdict {
        Rule::TrueOutcome.require(self.has_lost_a_spool || self.today > Date::FIRST, || {
            format!("{} has a reply that found no request", self.member)
        })
    }

    /// Gives the count of requests that had not ended. Each may still run, but only today.
    pub(crate) fn spool_lost(&mut self) -> usize {
        (self.known_day, self.last_id, self.has_lost_a_spool) = (None, None, true);
        let abandon = |tracked: &mut Tracked| {
            tracked.is_abandoned = true;
            tracked.latest.get_or_insert(self.today);
        };
        self.all.iter_mut().filter(|tracked| tracked.is_open()).map(abandon).count()
    }

    pub(super) fn check_drained(&self) -> Verdict {
        match self.all.iter().find(|tracked| tracked.is_open()) {
            Some(open) => Err(Rule::Drains.broken(format!("{} has no outcome", open.name()))),
            None => Ok(()),
        }
    }
}
