//! The steps of a business day.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::{Contract, Round};

use crate::{Books, Decision, Event, Rejection, Stage, Step};

impl Books {
    /// No step's amounts depend on an earlier step having been applied, so all that are due are
    /// decided from the same books, and stand or fall together.
    pub(super) fn step(&self, step: Step) -> Result<Decision, Rejection> {
        let goal = match step {
            Step::Mark | Step::CloseWithdrawals => self.stage,
            Step::Deliver | Step::CloseCustody => self.stage,
            Step::CloseTrading | Step::CloseExercise(_) => Stage::TradingClosed,
            Step::SettleFirstRound => Stage::FirstRoundSettled,
            Step::SettleSecondRound | Step::ClosePhysicals => Stage::PositionsSettled,
            Step::SettleFunds | Step::NextDay(_) => Stage::FundsSettled,
        };
        let due = |stage| self.stage < stage && stage <= goal;
        let rounds = [Round::First, Round::Second].into_iter();
        let rounds: Vec<_> = rounds.filter(|round| due(Stage::after(*round))).collect();
        let mut decision = Decision::default();

        decision.events.extend(due(Stage::TradingClosed).then_some(Event::TradingClosed));
        if !rounds.is_empty() || (step == Step::Mark && self.stage < Stage::PositionsSettled) {
            let valued = self.value(goal, &rounds)?;
            decision.events.extend(valued.events);
            decision.notices = valued.notices;
        }
        if step == Step::CloseWithdrawals && !self.withdrawals_are_closed() {
            decision.events.push(Event::WithdrawalsClosed);
        }
        let expiring = if rounds.is_empty() { BTreeMap::new() } else { self.expiring() };
        for round in rounds {
            let own =
                expiring.iter().filter(|(_, of)| **of == round).map(|(contract, _)| *contract);
            decision.events.push(Event::RoundSettled(round, own.collect()));
        }
        if due(Stage::FundsSettled) {
            decision.events.extend(self.settle_funds()?);
        }
        if let Step::NextDay(day) = step {
            let day = day.unwrap_or_else(|| self.calendar.open_from(self.day.plus_days(1)));
            if day <= self.day {
                return Err(Rejection::NotLater(self.day));
            }
            decision.events.push(Event::DayStarted(day));
        }
        Ok(decision)
    }

    /// The contracts that end today, each with its round.
    fn expiring(&self) -> BTreeMap<Contract, Round> {
        let mut contracts: BTreeSet<_> = self.held_contracts();
        contracts.extend(self.prices.finals());
        let ending = |contract: Contract| {
            let product = self.products.get(contract.product)?;
            self.expires_today(product, contract).then_some((contract, product.round))
        };
        contracts.into_iter().filter_map(ending).collect()
    }
}
