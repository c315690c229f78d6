//! The rules: from a command to the events that follow from it.

pub(crate) mod adjust;
mod announce;
mod cash;
pub(crate) mod combine;
mod convert;
mod correct;
pub(crate) mod delivery;
mod dues;
mod listing;
mod moving;
mod news;
mod opening;
mod parties;
mod prices;
mod recast;
mod register;
mod steps;
mod terms;
mod trades;
mod void;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt::Display;

use crate::{Books, Cause, Command, Decision, Event, Field, Rejection, RowFault};

/// The most rows in one event, so that reading the journal needs only so much memory at a time.
pub(crate) const EVENT_ROWS: usize = 50_000;

impl Books {
    /// Like [`decide`](Self::decide), for a command that may have to be decided again.
    pub fn consider(&self, command: &Command) -> Result<Decision, Rejection> {
        match command {
            Command::BookTrades(trades) => self.book_trades(trades),
            other => self.decide(other.clone()),
        }
    }

    /// Works out what follows from a command, and changes nothing.
    pub fn decide(&self, command: Command) -> Result<Decision, Rejection> {
        match command {
            Command::ListProducts(products) => self.list_products(products),
            Command::ListFirms(firms) => self.list_firms(firms),
            Command::ListAccounts { accounts, check_digits } => {
                self.list_accounts(accounts, check_digits)
            }
            Command::AddHolidays(days) => self.add_holidays(days),
            Command::SetMargins(rows) => self.set_margins(rows),
            Command::SetPrices(rows) => self.set_prices(rows),
            Command::Publish(items) => self.publish(items),
            Command::CheckAccountDigits(on) => {
                let event = (on != self.checks_account_digits).then_some(Event::CheckDigitsSet(on));
                Ok(Decision { events: event.into_iter().collect(), ..Decision::default() })
            }
            Command::MoveCash(movements) => {
                self.pay(movements.into_iter().map(Into::into).collect())
            }
            Command::Pay(payments) => self.pay(payments),
            Command::Convert(orders) => self.convert(orders),
            Command::SetLevies(levies) => self.set_levies(levies),
            Command::SetParameters(parameters) => self.set_parameters(parameters),
            Command::BookTrades(trades) => self.book_trades(&trades),
            Command::AdjustContracts(rows) => self.announce(rows),
            Command::Void(command) => self.void(*command),
            Command::Step(step) => {
                let mut decision = self.run(step)?;
                decision.notices.extend(self.warnings());
                Ok(decision)
            }
            Command::Delivery(command) => self.decide_delivery(command),
        }
    }
}

/// A fault of a row whose number is not yet known.
struct Fault {
    field: Field,
    value: String,
    cause: Cause,
}

impl Fault {
    fn at(self, row: usize) -> RowFault {
        RowFault { row, field: self.field, value: self.value, cause: self.cause }
    }
}

impl Field {
    fn holding(self, value: impl Display, cause: Cause) -> Fault {
        Fault { field: self, value: value.to_string(), cause }
    }

    /// A fault of this field unless `holds`.
    fn require(self, holds: bool, value: impl Display, cause: Cause) -> Result<(), Fault> {
        if holds { Ok(()) } else { Err(self.holding(value, cause)) }
    }
}

/// Sorts a command's rows into new ones, known ones and faults.
struct Sifting<T> {
    new: Vec<T>,
    unchanged_rows: usize,
    faults: Vec<RowFault>,
}

impl<T> Sifting<T> {
    /// `judge` gives what to record for a row, or `None` for one that the books already hold.
    fn of<R>(
        rows: impl IntoIterator<Item = R>,
        mut judge: impl FnMut(R) -> Result<Option<T>, Fault>,
    ) -> Self {
        let mut sifting = Self { new: Vec::new(), unchanged_rows: 0, faults: Vec::new() };
        for (row, content) in rows.into_iter().enumerate() {
            match judge(content) {
                Ok(Some(new)) => sifting.new.push(new),
                Ok(None) => sifting.unchanged_rows += 1,
                Err(fault) => sifting.faults.push(fault.at(row)),
            }
        }
        sifting
    }

    fn decide(mut self, event: impl Fn(Vec<T>) -> Event) -> Result<Decision, Rejection> {
        if !self.faults.is_empty() {
            return Err(Rejection::Rows(self.faults));
        }
        // Cut from the end, giving memory back on the way, so that the rows are never held twice.
        let mut events = Vec::new();
        while !self.new.is_empty() {
            events.push(event(self.new.split_off((self.new.len() - 1) / EVENT_ROWS * EVENT_ROWS)));
            self.new.shrink_to_fit();
        }
        events.reverse();
        Ok(Decision { events, unchanged_rows: self.unchanged_rows, notices: Vec::new() })
    }
}

/// The rows of one command by their keys, to find a row that is given twice.
struct Seen<K, V>(BTreeMap<K, V>);

impl<K: Ord, V: PartialEq> Seen<K, V> {
    fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Whether the same row came before. One with the same key and other details is an error.
    fn repeats(&mut self, key: K, value: V) -> Result<bool, Cause> {
        match self.0.entry(key) {
            Entry::Occupied(earlier) if *earlier.get() == value => Ok(true),
            Entry::Occupied(_) => Err(Cause::Contradicts),
            Entry::Vacant(place) => {
                place.insert(value);
                Ok(false)
            }
        }
    }
}
