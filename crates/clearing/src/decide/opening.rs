//! Opening a day, after the last or in place of one that turned out to be closed.

use std::collections::BTreeMap;

use twclear_market::Day;

use crate::{Books, ContractAdjustment, Decision, Event, Notice, Rejection, Stage};

impl Books {
    /// That day or, without one, the next on which the exchange is open.
    pub(super) fn later_day(&self, day: Option<Day>) -> Result<Day, Rejection> {
        let day = day.unwrap_or_else(|| self.calendar.open_from(self.day.plus_days(1)));
        if day > self.day { Ok(day) } else { Err(Rejection::NotLater(self.day)) }
    }

    pub(super) fn postpone(&self, day: Option<Day>) -> Result<Decision, Rejection> {
        if self.stage >= Stage::FirstRoundSettled {
            return Err(Rejection::AlreadySettling(self.day));
        }
        let day = self.later_day(day)?;
        let days = std::iter::successors(Some(self.day), |it| Some(it.plus_days(1)));
        let is_open = |it: &Day| self.calendar.open_from(*it) == *it;
        let closed = days.take_while(|it| *it < day).filter(is_open).collect();
        let events = vec![Event::HolidaysAdded(closed), Event::Postponed(day)];
        let done = self.announced.values().filter(|it| it.effective == self.day).copied();
        self.fall_due(Decision { events, ..Decision::default() }, day, done.collect())
    }

    /// Adds what falls due by `day` to a decision whose events lead to that day: changes of terms,
    /// and adjustments.
    ///
    /// When a closure puts an ex-date off, the exchange announces the adjustment again. So one that
    /// repeats another, or one that is `done`, is not made twice, and each is noted under `day` too.
    pub(super) fn fall_due(
        &self,
        mut decision: Decision,
        day: Day,
        mut done: Vec<ContractAdjustment>,
    ) -> Result<Decision, Rejection> {
        let expected = self.later_day(None)?;
        decision.notices.extend((day != expected).then_some(Notice::OffCalendar { day, expected }));
        let mut due = BTreeMap::<Day, Vec<_>>::new();
        for row in
            self.announced.values().filter(|it| self.day < it.effective && it.effective <= day)
        {
            let figures = |it: &ContractAdjustment| (it.product, it.cash, it.new_shares);
            if !done.iter().any(|earlier| figures(earlier) == figures(row)) {
                due.entry(row.effective).or_default().push(*row);
                done.push(*row);
            }
        }
        done.retain(|it| !self.announced.contains_key(&(day, it.product)));
        done.iter_mut().for_each(|it| it.effective = day);
        decision.events.extend((!done.is_empty()).then_some(Event::AdjustmentsAnnounced(done)));
        if due.is_empty() && !self.products.iter().any(|it| it.is_due_for_revision(day)) {
            return Ok(decision);
        }
        let mut books = self.after(&decision.events)?;
        let mut next = books.revise_products()?;
        for rows in due.values() {
            if !next.events.is_empty() {
                books = books.after(&next.events)?;
            }
            decision.extend(std::mem::replace(&mut next, books.adjust_contracts(rows)?));
        }
        decision.extend(next);
        Ok(decision)
    }
}
