//! Changing the exercise lists, and the accounts in them: 0402, 0403, 0413, 0417 and 0418.

use twclear_market::{AccountId, Contract, Lots, OutsideAccount, Series, Side};
use twclear_messages::ReplyCode;

use crate::codes::{self, require};
use crate::delivery::{Cutoff, Entry, Fact, Place, Style};
use crate::{Books, Event};

/// The lists of stock options that 0413 can change an account in (類別).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum List {
    /// The calls that are exercised (履約名冊).
    Calls,
    /// The options that are assigned (指派名冊).
    Assigned,
    /// The puts that are exercised (履約參考名冊).
    Puts,
}

impl Books {
    /// The event that puts a position on its exercise list, or the code that refuses it.
    pub fn add_exercise(
        &self,
        account: AccountId,
        series: Series,
        lots: Lots,
        depository: Option<OutsideAccount>,
    ) -> Result<Event, ReplyCode> {
        let style = self.check_list_is_open(series)?;
        let position = self.position(account, series).unwrap_or_default();
        let (place, held) =
            (Place { account, series, side: Side::Buy }, position.balance(Side::Buy));
        require(!held.is_zero(), codes::NO_SUCH_POSITION)?;
        require(self.proposed(account, series, &position).is_none(), codes::ALREADY_LISTED)?;
        if style == Style::Index {
            require(self.is_in_the_money(series), codes::NOT_IN_THE_MONEY)?;
            require(lots == held, codes::NOT_ALL_LOTS)?;
        }
        require(lots <= held, codes::MORE_THAN_THE_BALANCE)?;
        let entry = Entry { place, lots, held, depository };
        let receives = style == Style::DeliveredStock && place.buys_stock();
        require(!receives || self.depository_of(&entry).is_some(), codes::BAD_DEPOSITORY_ACCOUNT)?;
        Ok(Fact::event([Fact::Amendment(entry)]))
    }

    /// The event that takes a position off its exercise list, or the code that refuses it.
    pub fn delete_exercise(
        &self,
        account: AccountId,
        series: Series,
        lots: Lots,
    ) -> Result<Event, ReplyCode> {
        self.check_list_is_open(series)?;
        let entry = self
            .entry(Place { account, series, side: Side::Buy })
            .ok_or(codes::NOTHING_TO_DELETE)?;
        require(entry.lots == lots, codes::LOTS_DIFFER)?;
        Ok(Fact::event([Fact::Amendment(Entry { lots: Lots::ZERO, depository: None, ..entry })]))
    }

    /// Checks that a list is one for that series.
    pub fn check_list_suits(&self, list: List, series: Series) -> Result<(), ReplyCode> {
        require(
            self.style_of(series.contract) == Some(Style::DeliveredStock),
            codes::NO_STOCK_OPTION,
        )?;
        let right = series.strike.ok_or(codes::BAD_SERIES)?.right;
        let is_call = right == twclear_market::Right::Call;
        require(list != List::Calls || is_call, codes::LIST_IS_OF_CALLS)?;
        require(list != List::Puts || !is_call, codes::LIST_IS_OF_PUTS)
    }

    /// The event that gives an entry another depository account, or the code that refuses it.
    pub fn redirect_entry(
        &self,
        list: List,
        (account, series): (AccountId, Series),
        lots: Lots,
        to: OutsideAccount,
    ) -> Result<Event, ReplyCode> {
        self.check_list_suits(list, series)?;
        let assigned = self.delivery.assigned.get(&series.contract);
        let exists = assigned.is_some()
            || (list != List::Assigned && self.has_exercise_list(series.contract));
        require(exists, codes::NO_LIST_YET)?;
        let is_delivered =
            assigned.is_some_and(|day| *day < self.day) && self.has_passed(Cutoff::Delivery);
        require(!is_delivered, codes::ACCOUNTS_CLOSED)?;
        let (side, missing) = match list {
            List::Calls => (Side::Buy, codes::NOT_AMONG_THE_CALLS),
            List::Assigned => (Side::Sell, codes::NOT_AMONG_THE_ASSIGNED),
            List::Puts => (Side::Buy, codes::NOT_AMONG_THE_PUTS),
        };
        let entry = self
            .entry(Place { account, series, side })
            .filter(|it| !it.lots.is_zero())
            .ok_or(missing)?;
        require(entry.lots == lots, codes::LOTS_DIFFER)?;
        let entry = Entry { depository: Some(to), ..entry };
        Ok(Fact::event([if assigned.is_some() {
            Fact::Entry(entry)
        } else {
            Fact::Amendment(entry)
        }]))
    }

    fn entry(&self, place @ Place { account, series, .. }: Place) -> Option<Entry> {
        match self.is_assigned(series.contract) {
            true => self.delivery.entries.get(&place).copied(),
            false => self.proposed(account, series, &self.position(account, series)?),
        }
    }

    fn check_list_is_open(&self, series: Series) -> Result<Style, ReplyCode> {
        let style = self.style_of(series.contract).ok_or(codes::NOT_AN_OPTION)?;
        self.check_expires_today(series.contract)?;
        let (closed, not_open) = match style {
            Style::Index => (codes::INDEX_LIST_CLOSED, codes::LIST_NOT_OPEN),
            Style::CashStock => (codes::CASH_STOCK_LIST_CLOSED, codes::CASH_STOCK_LIST_NOT_OPEN),
            Style::DeliveredStock => (codes::STOCK_LIST_CLOSED, codes::LIST_NOT_OPEN),
        };
        require(!self.exercise_has_closed(series.contract), closed)?;
        require(self.has_exercise_list(series.contract), not_open).map(|()| style)
    }

    pub(super) fn check_expires_today(&self, contract: Contract) -> Result<(), ReplyCode> {
        let product = self.products.get(contract.product).ok_or(codes::BAD_SERIES)?;
        // By the calendar alone, a contract that expired on an earlier day is still due.
        let is_due = self.expires_today(product, contract) && !self.has_expired(product, contract);
        require(is_due || self.final_price(contract).is_some(), codes::NOT_EXPIRING)
    }
}
