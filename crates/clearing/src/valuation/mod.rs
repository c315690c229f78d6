//! Valuing every position: the day's gains, and the margin by both methods for what stays open.

mod account;
mod quotes;
mod valuer;

use std::collections::BTreeMap;
use std::sync::Arc;

use twclear_margin::portfolio::{Parameters, Quoted};
use twclear_market::{Currency, Overflow, Round};

use self::account::Row;
pub(crate) use self::quotes::Quotes;
use self::valuer::Valuer;
use crate::decide::EVENT_ROWS;
use crate::{
    Books, Due, Event, Ledger, Margins, Notice, Outcome, Purse, Rejection, RoundResult, Stage,
    Valuation,
};

/// What follows from a valuation.
pub(crate) struct Valued {
    pub(crate) events: Vec<Event>,
    pub(crate) notices: Vec<Notice>,
}

impl Books {
    /// Every live series that has a price and a margin, at the latest prices.
    pub fn quotes(&self) -> Vec<Quoted> {
        Quotes::at_any_price(self).all()
    }

    /// Today's parameters of portfolio margin: those imported or, without any, those that the
    /// margin table and the latest prices give.
    pub fn portfolio_parameters(&self) -> Result<Arc<Parameters>, Rejection> {
        self.parameters_for(&mut Quotes::at_any_price(self))
    }

    fn parameters_for(&self, quotes: &mut Quotes<'_>) -> Result<Arc<Parameters>, Rejection> {
        Ok(match &self.parameters {
            Some(imported) => Arc::clone(imported),
            None => {
                Parameters::build(self.day, &self.products, &self.margins, &quotes.all())?.into()
            }
        })
    }

    /// Values the books as they stand at `stage`: products whose round is settled by then at
    /// their settlement and final prices, and the others at the latest prices there are. The
    /// results of each account are kept for `rounds`.
    pub(crate) fn value(&self, stage: Stage, rounds: &[Round]) -> Result<Valued, Rejection> {
        let (valuer, mut notices) = Valuer::new(self, stage, !rounds.is_empty())?;
        let (rows, first) = valuer.value_all(rounds.contains(&Round::First))?;
        drop(valuer);
        let (valuations, margins) = self.add_up(&rows)?;
        if !margins.offshore.is_empty() && self.ratio(Currency::Usd, Currency::Twd).is_none() {
            notices.push(Notice::OffshoreWithoutRate);
        }

        let mut second = Vec::new();
        if rounds.contains(&Round::Second) {
            let before = if rounds.contains(&Round::First) { &first } else { &self.rounds.first };
            second = differences(before, &rows);
        }
        let mut events = vec![Event::Valued(valuations), Event::Margined(margins)];
        events.extend(self.margins_of_pledgers(rows.iter().map(|row| row.result)));
        for (round, results) in [(Round::First, first), (Round::Second, second)] {
            let parts = results.chunks(EVENT_ROWS);
            events.extend(parts.map(|part| Event::RoundReported(round, part.to_vec())));
        }
        Ok(Valued { events, notices })
    }

    fn add_up(&self, rows: &[Row]) -> Result<(Vec<Valuation>, Margins), Rejection> {
        let (mut ledgers, mut margins) = (BTreeMap::<Purse, Outcome>::new(), Margins::default());
        for own in rows.chunk_by(|one, other| one.result.account.fcm == other.result.account.fcm) {
            let fcm = own[0].result.account.fcm;
            let Some(member) = self.member_of(fcm) else { continue };
            for row in own {
                let RoundResult { currency, outcome, .. } = row.result;
                ledgers.entry(Purse { member, currency }).or_default().add(&outcome)?;
                margins.count(row)?;
            }
        }
        let valuations = ledgers.into_iter().map(|(purse, outcome)| {
            let Outcome { gains, strategy: required, relief, portfolio, .. } = outcome;
            let before = self.ledger(purse).unwrap_or_default();
            let fits = Ledger { gains, required, relief, portfolio, ..before }.fits_a_row();
            let too_wide = Rejection::LedgerTooWide(purse.member, purse.currency);
            fits.then_some(Valuation { purse, gains, required, relief }).ok_or(too_wide)
        });
        Ok((valuations.collect::<Result<_, _>>()?, margins))
    }
}

impl Margins {
    fn count(&mut self, &Row { result, initial, is_offshore }: &Row) -> Result<(), Overflow> {
        let RoundResult { account, currency, outcome } = result;
        let due = Due { clearing: outcome.portfolio, initial };
        if is_offshore && currency == Currency::Twd && outcome.strategy.scaled() > 0 {
            self.offshore.insert(account, outcome.strategy);
        }
        if due == Due::default() {
            return Ok(());
        }
        let firm = self.firms.entry((account.fcm, currency)).or_default();
        if is_offshore { firm.offshore.add(due) } else { firm.onshore.add(due) }
    }
}

/// The results that turn `before` into `after`. Both are in order.
fn differences(before: &[RoundResult], after: &[Row]) -> Vec<RoundResult> {
    let mut before = before.iter().peekable();
    let gone = |old: &RoundResult| RoundResult { outcome: Outcome::default(), ..*old };
    let mut changes = Vec::new();
    for Row { result: new, .. } in after {
        changes
            .extend(std::iter::from_fn(|| before.next_if(|old| old.key() < new.key())).map(gone));
        let old = before.next_if(|old| old.key() == new.key()).map(|old| old.outcome);
        changes.extend((old.unwrap_or_default() != new.outcome).then_some(*new));
    }
    changes.extend(before.map(gone));
    changes
}
