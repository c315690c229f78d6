//! The steps of these books, and their places among those of the day.
//!
//! Unlike the day's own steps, each of these needs the books as the one before it left them. So
//! where there is anything to deliver or to cover, the steps run on a copy.

use std::borrow::Cow;
use std::collections::BTreeMap;

use twclear_market::{Currency, Money, Overflow, Round, Side};

use super::stock::Sale;
use super::{Draft, in_dollars};
use crate::delivery::{Cutoff, Fact};
use crate::{Books, Decision, Event, Levy, LevyKind, Rejection, Stage, Step, Tax, TaxKind, Taxed};

/// A step under way, with the earlier ones that were due.
struct Run<'a> {
    books: Cow<'a, Books>,
    decision: Decision,
    /// How many of the decision's events the books have seen.
    applied: usize,
}

impl Books {
    pub(in crate::decide) fn run(&self, step: Step) -> Result<Decision, Rejection> {
        let mut run = Run { books: Cow::Borrowed(self), decision: Decision::default(), applied: 0 };
        match step {
            Step::Postpone(day) => return self.postpone(day),
            Step::Deliver => run.pass(Cutoff::Delivery)?,
            Step::CloseCustody => run.pass(Cutoff::Custody)?,
            Step::CloseExercise(seed) => {
                // A list is drawn up from positions, which must then stand still.
                let mut expiring =
                    self.expiring_options().filter_map(|it| self.products.get(it.0.product));
                let needs_all = expiring.any(|product| product.round == Round::Second);
                run.own_step(if needs_all { Step::CloseTrading } else { Step::CloseFirstRound })?;
                if !self.has_passed(Cutoff::Exercise) {
                    let facts =
                        seed.map(Fact::Seed).into_iter().chain([Fact::Passed(Cutoff::Exercise)]);
                    run.decision.events.push(Fact::event(facts));
                }
            }
            Step::ClosePhysicals => {
                run.settle(Step::SettleSecondRound)?;
                run.pass(Cutoff::Physicals)?;
            }
            Step::SettleFunds | Step::NextDay(_) if self.has_securities_or_amendments() => {
                run.settle(Step::SettleSecondRound)?;
                run.pass(Cutoff::Physicals)?;
                run.pass(Cutoff::Custody)?;
                run.own_step(step)?;
            }
            Step::SettleFirstRound
            | Step::SettleSecondRound
            | Step::SettleFunds
            | Step::NextDay(_) => run.settle(step)?,
            Step::Mark if self.stage < Stage::FundsSettled => {
                run.own_step(step)?;
                run.restate(true)?;
            }
            _ => run.own_step(step)?,
        }
        match step {
            Step::NextDay(day) => self.fall_due(run.decision, self.later_day(day)?, Vec::new()),
            _ => Ok(run.decision),
        }
    }

    fn has_securities_or_amendments(&self) -> bool {
        !self.delivery.securities.is_empty() || !self.delivery.amendments.is_empty()
    }

    fn deliver(&self) -> Result<Vec<Event>, Rejection> {
        let mut draft = Draft::new(self);
        let mut sales = draft.deliver_stock()?;
        sales.extend(draft.exchange_physicals()?);
        let mut levies = BTreeMap::new();
        for (fcm, fee) in draft.deliver_bonds()?.into_iter().filter(|(_, fee)| *fee > Money::ZERO) {
            let Some(key) = self.purse_of(fcm).map(|purse| (purse, LevyKind::BondTransfer)) else {
                continue;
            };
            levies
                .entry(key)
                .or_insert_with(|| self.dues.levies.get(&key).copied().unwrap_or_default())
                .add(fee)?;
        }
        let levies: Vec<_> = levies
            .into_iter()
            .map(|((purse, kind), amount)| Levy { purse, kind, amount })
            .collect();
        let taxes = self.tax_sales(&sales)?;
        let dues = [
            (!taxes.is_empty()).then_some(Event::TaxesAssessed(taxes)),
            (!levies.is_empty()).then_some(Event::LeviesSet(levies)),
        ];
        Ok(draft.into_event().into_iter().chain(dues.into_iter().flatten()).collect())
    }

    /// The securities transaction tax, rounded to a dollar on each account's sale.
    fn tax_sales(&self, sales: &[Sale]) -> Result<Vec<Tax>, Overflow> {
        let mut taxes = BTreeMap::new();
        for &Sale { place, security, shares, value } in
            sales.iter().filter(|it| !it.shares.is_zero())
        {
            let (fcm, contract) = (place.account.fcm, place.series.contract);
            let (kind, currency, bought, sold) =
                (TaxKind::Securities, Currency::Twd, Taxed::default(), Taxed::default());
            let own = taxes.entry((fcm, contract)).or_insert(Tax {
                fcm,
                kind,
                contract,
                currency,
                bought,
                sold,
            });
            let lot_shares = self
                .products
                .get(contract.product)
                .and_then(|it| self.shares_of(it))
                .map(|it| it.1);
            let rate = self.security(security).map(|it| it.tax).unwrap_or_default();
            let sold = own.side_mut(Side::Sell);
            sold.lots += i64::from(shares.lots_of(lot_shares.unwrap_or_default()));
            sold.value.add(value)?;
            sold.tax.add(in_dollars(value, rate, Money::ZERO)?)?;
        }
        Ok(taxes.into_values().collect())
    }
}

impl Run<'_> {
    /// The books with all that is decided so far. Where these books are not in use, no later step
    /// depends on what they have recorded, and the copy is saved.
    fn books(&mut self) -> Result<&Books, Rejection> {
        if self.books.has_securities_or_amendments() {
            for event in &self.decision.events[self.applied..] {
                self.books.to_mut().apply(event.clone()).map_err(|_| Overflow)?;
            }
            self.applied = self.decision.events.len();
        }
        Ok(&self.books)
    }

    fn own_step(&mut self, step: Step) -> Result<(), Rejection> {
        let decided = self.books()?.step(step)?;
        self.decision.extend(decided);
        Ok(())
    }

    /// Runs a step that settles the first round, or both.
    fn settle(&mut self, step: Step) -> Result<(), Rejection> {
        let last = if step == Step::SettleFirstRound { Round::First } else { Round::Second };
        let is_due = |round: &Round| *round <= last && !self.books.stage.has_settled(*round);
        let rounds: Vec<_> = [Round::First, Round::Second].into_iter().filter(is_due).collect();
        if self.books.has_securities_or_amendments() {
            self.pass(Cutoff::Delivery)?;
        }
        let lists = self.books()?.draw_up_lists(&rounds)?;
        self.decision.events.extend(lists);
        self.own_step(step)?;
        if rounds.is_empty() { Ok(()) } else { self.restate(true) }
    }

    fn pass(&mut self, cutoff: Cutoff) -> Result<(), Rejection> {
        let books = self.books()?;
        if books.has_passed(cutoff) {
            return Ok(());
        }
        let mut draft = Draft::new(books);
        let mut events = Vec::new();
        match cutoff {
            Cutoff::Delivery => events = books.deliver()?,
            Cutoff::Physicals => draft.judge_applications()?,
            Cutoff::Custody => draft.send_pending()?,
            Cutoff::Exercise => {}
        }
        let has_delivered = !events.is_empty();
        draft.record(Fact::Passed(cutoff));
        events.extend(draft.into_event());
        self.decision.events.extend(events);
        if has_delivered || cutoff != Cutoff::Delivery { self.restate(false) } else { Ok(()) }
    }

    fn restate(&mut self, after_valuing: bool) -> Result<(), Rejection> {
        if self.books.delivery.securities.is_empty() {
            return Ok(());
        }
        let restated = self.books()?.restate(after_valuing)?;
        self.decision.events.extend(restated);
        let books = self.books()?;
        let too_wide = books.members().find(|member| !books.can_be_shown(&books.ledgers, *member));
        too_wide.map_or(Ok(()), |member| Err(Rejection::LedgerTooWide(member, Currency::Twd)))
    }
}
