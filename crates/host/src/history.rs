//! Past business days, as the journal tells them.

use std::ops::ControlFlow;

use twclear_clearing::{Books, Event};
use twclear_market::{Currency, Day, Money, Overflow};
use twclear_store::{Blob, Sequence, StoreError};

use crate::entry::{self, Plain};
use crate::replica::Replica;
use crate::{HostError, House};

/// A business day that has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PastDay {
    /// Which.
    pub day: Day,
    /// The sides of trades that were booked.
    pub trade_sides: u64,
    /// The transfers, offsets and corrections of closed lots that were granted.
    pub adjustments: u64,
    /// All members' strategy margin in TWD at the close.
    pub twd_margin: Money,
    /// The clearing and delivery fees in TWD.
    pub twd_fees: Money,
}

/// A day's entries so far, from its last back.
#[derive(Default)]
struct Sums {
    trade_sides: u64,
    adjustments: u64,
    twd_margin: Option<Money>,
    twd_fees: Money,
    /// The day that it went on as, if it was postponed.
    postponed_to: Option<Day>,
}

impl House {
    /// The last entry of the journal. The books change only when this does.
    pub fn last_entry(&mut self) -> Result<Sequence, HostError> {
        self.books()?;
        Ok(self.replica.last())
    }

    /// The entry after which the journal starts. That changes by a [restore](Self::restore_from).
    pub fn origin(&mut self) -> Result<Sequence, HostError> {
        Ok(self.store.read()?.origin()?)
    }

    /// A day that has ended changes only when this does: by a restore, or by the undoing of a step.
    #[doc(hidden)]
    pub fn edition_of_the_past(&mut self) -> Result<Sequence, HostError> {
        let transaction = self.store.read()?;
        Ok(transaction.origin()?.max(transaction.snapshot(|it| it.sequence)?.unwrap_or_default()))
    }

    /// Up to `most` of the days before today, the latest first. It reads the journal backwards,
    /// only as far as those days go, and does not need the books.
    pub fn past_days(&mut self, most: usize) -> Result<Vec<PastDay>, HostError> {
        let (mut days, mut sums, mut is_today) = (Vec::new(), Sums::default(), true);
        let mut cancelled = 0;
        self.store.read()?.entries_backwards(|entry| {
            if cancelled > 0 {
                cancelled -= 1;
            } else if let Some(Event::Undone(entries)) = entry::mark(entry) {
                cancelled = entries;
            } else if let Some(day) = sums.count(entry)? {
                let Sums { trade_sides, adjustments, twd_margin, twd_fees, .. } =
                    std::mem::take(&mut sums);
                let twd_margin = twd_margin.unwrap_or_default();
                if !std::mem::take(&mut is_today) {
                    days.push(PastDay { day, trade_sides, adjustments, twd_margin, twd_fees });
                }
            }
            Ok(if days.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(days)
    }

    /// The books as a past day left them; `None` if no such day has ended. It replays the journal
    /// from its start, as `verify` does.
    pub fn books_at_close(&mut self, day: Day) -> Result<Option<Books>, HostError> {
        Ok(Replica::at_close(&self.store.read()?, day)?)
    }
}

impl Sums {
    /// Gives the day if the entry is its first.
    fn count(&mut self, entry: Blob<'_>) -> Result<Option<Day>, StoreError> {
        let entry = Plain::of(entry)?;
        if let Some(sides) = entry.trade_sides() {
            self.trade_sides += sides;
            return Ok(None);
        }
        let damaged = |error: Overflow| StoreError::Damaged(error.to_string());
        match entry.event()? {
            Event::Opened(day) | Event::DayStarted(day) => {
                return Ok(self.postponed_to.or(Some(day)));
            }
            Event::Postponed(day) => self.postponed_to = self.postponed_to.or(Some(day)),
            Event::Adjusted(..) | Event::ClosedLotsCorrected(..) => self.adjustments += 1,
            Event::Valued(valuations) if self.twd_margin.is_none() => {
                let in_twd = valuations.iter().filter(|it| it.purse.currency == Currency::Twd);
                self.twd_margin = Some(Money::sum(in_twd.map(|it| it.required)).map_err(damaged)?);
            }
            Event::FundsSettled(fees) => {
                let in_twd = fees.iter().filter(|it| it.purse.currency == Currency::Twd);
                let amounts = in_twd.flat_map(|it| [it.fees.clearing, it.fees.delivery]);
                self.twd_fees = Money::sum(amounts).map_err(damaged)?;
            }
            _ => {}
        }
        Ok(None)
    }
}
