//! When contracts end, and when their lots show as expired.

use twclear_market::{Class, Contract, Day, Lots, Month, Product, Round, Series};

use crate::{Books, Notice, Position, PriceOf, Stage};

/// On its first day a host cannot know which days before it were holidays. The longest closure,
/// the lunar new year, has put an expiry off by 12 days.
const LONGEST_CLOSURE_DAYS: i16 = 21;

impl Books {
    /// Whether today is the contract's last day: it has a final price, or the calendar has come to
    /// the day on which it needs one.
    pub fn expires_today(&self, product: &Product, contract: Contract) -> bool {
        self.prices.get(PriceOf::Final(contract)).is_some()
            || self.last_day(product, contract).is_some_and(|last| last <= self.day)
    }

    /// Whether the contract can no longer be traded.
    pub fn has_expired(&self, product: &Product, contract: Contract) -> bool {
        let gone_by =
            self.earlier_days.last().copied().unwrap_or(self.day.plus_days(-LONGEST_CLOSURE_DAYS));
        let by_calendar = self.is_long_past(contract)
            || self.last_day(product, contract).is_some_and(|last| last <= gone_by);
        self.expired.contains(&contract)
            || (by_calendar && self.prices.get(PriceOf::Final(contract)).is_none())
    }

    /// The day by which the contract must have its final price, if a rule gives one for certain.
    pub(crate) fn last_day(&self, product: &Product, contract: Contract) -> Option<Day> {
        let ending = product.ending(contract, &self.calendar)?;
        ending.is_certain.then_some(ending.settlement)
    }

    pub(crate) fn is_long_past(&self, contract: Contract) -> bool {
        contract.month < Month::from(self.day.plus_days(-LONGEST_CLOSURE_DAYS))
    }

    /// A row as the replies show it, in which lots may have expired ahead of their own round.
    pub fn as_shown(&self, series: Series, mut position: Position) -> Position {
        let product = self.products.get(series.contract.product);
        if product.is_some_and(|product| self.has_ended(product, series.contract, self.stage)) {
            position.expire();
            (position.long.combined, position.short.combined) = (Lots::ZERO, Lots::ZERO);
        }
        position
    }

    /// Whether the contract's lots count as expired at that stage of today (E02, notes 9 to 11).
    /// Those of currencies, and those settled after their last trading day, do once they have a
    /// final price. The others also wait for the first round, whichever is their own.
    pub(crate) fn has_ended(&self, product: &Product, contract: Contract, stage: Stage) -> bool {
        if stage.has_settled(product.round) {
            return self.expires_today(product, contract);
        }
        let is_weekly = product.week_of(contract.product).is_some();
        let at_once =
            product.class == Class::Currency || (product.expiry.settles_later() && !is_weekly);
        (at_once || stage.has_settled(Round::First)) && self.final_price(contract).is_some()
    }

    /// A warning for a contract that only its final price can end, once that is late.
    pub(crate) fn awaited(&self, product: &Product, contract: Contract) -> Option<Notice> {
        let expected = product.ending(contract, &self.calendar)?.settlement;
        let is_late = expected <= self.day && !self.expires_today(product, contract);
        is_late.then_some(Notice::AwaitsFinalPrice { contract, expected })
    }
}
