//! The steps of a business day.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::{Contract, Lots, Money, Overflow, Product, Round, Series, Side};

use crate::{Books, Decision, Event, Fee, Fees, Position, PriceOf, Purse, Rejection, Stage, Step};

impl Books {
    /// No step's amounts depend on an earlier step having been applied, so all that are due are
    /// decided from the same books, and stand or fall together.
    pub(super) fn step(&self, step: Step) -> Result<Decision, Rejection> {
        let goal = match step {
            Step::Mark => self.stage,
            Step::CloseTrading => Stage::TradingClosed,
            Step::SettleFirstRound => Stage::FirstRoundSettled,
            Step::SettleSecondRound => Stage::PositionsSettled,
            Step::SettleFunds | Step::NextDay(_) => Stage::FundsSettled,
        };
        let due = |stage| self.stage < stage && stage <= goal;
        let rounds = [Round::First, Round::Second].into_iter();
        let rounds: Vec<_> = rounds.filter(|round| due(Stage::after(*round))).collect();
        let mut decision = Decision::default();

        decision.events.extend(due(Stage::TradingClosed).then_some(Event::TradingClosed));
        if !rounds.is_empty() || (step == Step::Mark && self.stage < Stage::PositionsSettled) {
            let (valuations, notices) = self.value(goal)?;
            decision.events.push(Event::Valued(valuations));
            decision.notices = notices;
        }
        let expiring = if rounds.is_empty() { BTreeMap::new() } else { self.expiring() };
        for round in rounds {
            let own =
                expiring.iter().filter(|(_, of)| **of == round).map(|(contract, _)| *contract);
            decision.events.push(Event::RoundSettled(round, own.collect()));
        }
        if due(Stage::FundsSettled) {
            decision.events.push(Event::FundsSettled(self.fees_of_the_day()?));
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

    fn fees_of_the_day(&self) -> Result<Vec<Fee>, Overflow> {
        let mut totals = BTreeMap::<_, Fees>::new();
        for (account, series, position) in self.all_positions() {
            let product = self.products.get(series.contract.product);
            let (Some(product), Some(firm)) = (product, self.firms.get(&account.fcm)) else {
                continue;
            };
            let fees = self.fees_of(product, series, position)?;
            if fees.clearing > Money::ZERO || fees.delivery > Money::ZERO {
                let purse = Purse { member: firm.member, currency: product.currency };
                let total = totals.entry((purse, series.contract.product)).or_default();
                *total = total.plus(fees)?;
            }
        }
        Ok(totals
            .into_iter()
            .map(|((purse, product), fees)| Fee { purse, product, fees })
            .collect())
    }

    /// The fee is due on every lot traded, and again on every lot that is settled at the final
    /// price: not on options that lapse.
    fn fees_of(
        &self,
        product: &Product,
        series: Series,
        held: &Position,
    ) -> Result<Fees, Overflow> {
        let settled = self.prices.get(PriceOf::Final(series.contract)).is_some_and(|at| {
            series.strike.is_none_or(|strike| strike.in_the_money(at).scaled() > 0)
        });
        let open = held.before_expiry(Side::Buy).plus(held.before_expiry(Side::Sell))?;
        Ok(Fees {
            clearing: product.fee.for_each(held.long.traded.plus(held.short.traded)?)?,
            delivery: product.fee.for_each(if settled { open } else { Lots::ZERO })?,
        })
    }
}
