//! The steps of a business day.

use std::collections::BTreeSet;

use twclear_market::Round;

use crate::{Books, Decision, Event, Rejection, Stage, Step};

impl Books {
    /// No step's amounts depend on an earlier step having been applied, so all that are due are
    /// decided from the same books, and stand or fall together.
    pub(super) fn step(&self, step: Step) -> Result<Decision, Rejection> {
        let goal = match step {
            Step::Mark | Step::CloseWithdrawals => self.stage,
            Step::Deliver | Step::CloseCustody | Step::Postpone(_) => self.stage,
            Step::CloseFirstRound | Step::CloseTrading | Step::CloseExercise(_) => self.stage,
            Step::SettleFirstRound => Stage::FirstRoundSettled,
            Step::SettleSecondRound | Step::ClosePhysicals => Stage::PositionsSettled,
            Step::SettleFunds | Step::NextDay(_) => Stage::FundsSettled,
        };
        let due = |stage| self.stage < stage && stage <= goal;
        let rounds = [Round::First, Round::Second].into_iter();
        let rounds: Vec<_> = rounds.filter(|round| due(Stage::after(*round))).collect();
        let mut decision = Decision::default();

        let closes = match step {
            Step::CloseFirstRound => Some(Round::First),
            Step::CloseTrading => Some(Round::Second),
            _ => rounds.last().copied(),
        };
        decision.events.extend(closes.filter(|round| self.is_trading(*round)).map(|round| {
            match round {
                Round::First => Event::FirstRoundClosed,
                Round::Second => Event::TradingClosed,
            }
        }));
        if !rounds.is_empty() || (step == Step::Mark && self.stage < Stage::PositionsSettled) {
            let valued = self.value(goal, &rounds)?;
            decision.events.extend(valued.events);
            decision.notices = valued.notices;
        }
        if step == Step::CloseWithdrawals && !self.withdrawals_are_closed() {
            decision.events.push(Event::WithdrawalsClosed);
        }
        let mut known = if rounds.is_empty() { BTreeSet::new() } else { self.held_contracts() };
        known.extend(self.prices.finals());
        for round in rounds {
            let own = known.iter().filter_map(|it| Some((self.products.get(it.product)?, *it)));
            let own = own.filter(|(product, _)| product.round == round);
            decision
                .notices
                .extend(own.clone().filter_map(|(product, it)| self.awaited(product, it)));
            let expiring = own.filter(|(product, it)| self.expires_today(product, *it));
            decision.events.push(Event::RoundSettled(round, expiring.map(|(_, it)| it).collect()));
        }
        if due(Stage::FundsSettled) {
            decision.events.extend(self.settle_funds()?);
        }
        if let Step::NextDay(day) = step {
            decision.events.push(Event::DayStarted(self.later_day(day)?));
        }
        Ok(decision)
    }
}
