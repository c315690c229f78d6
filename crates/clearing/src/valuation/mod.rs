//! Valuing every position: the day's gains, and the margin for what stays open.

mod quotes;

use std::collections::{BTreeMap, BTreeSet};

use twclear_margin::{Holding, itemise};
use twclear_market::{MemberId, Money, Overflow, Series, Side};

use self::quotes::{Quotes, Terms, Worth};
use crate::party::Account;
use crate::{Books, Gains, Lack, Ledger, Notice, Position, Purse, Rejection, Stage, Valuation};

struct Valuer<'a> {
    quotes: Quotes<'a>,
    ledgers: BTreeMap<Purse, Ledger>,
    lacks: BTreeSet<Lack>,
}

impl Books {
    /// Values the books as they stand at `stage`: products whose round is settled by then at
    /// their settlement and final prices, and the others at the latest prices there are.
    pub(crate) fn value(&self, stage: Stage) -> Result<(Vec<Valuation>, Vec<Notice>), Rejection> {
        let quotes = Quotes::new(self, stage);
        let mut valuer = Valuer { quotes, ledgers: BTreeMap::new(), lacks: BTreeSet::new() };
        for (id, account) in self.accounts.iter().filter(|(_, it)| !it.positions.is_empty()) {
            if let Some(member) = self.member_of(id.fcm) {
                valuer.value_account(member, account)?;
            }
        }
        if !valuer.lacks.is_empty() {
            return Err(Rejection::Lacks(valuer.lacks.into_iter().collect()));
        }
        let valuations = valuer.ledgers.into_iter().map(|(purse, valued)| {
            let Ledger { gains, required, relief, .. } = valued;
            let after =
                Ledger { gains, required, relief, ..self.ledger(purse).unwrap_or_default() };
            let too_wide = Rejection::LedgerTooWide(purse.member, purse.currency);
            after
                .fits_a_row()
                .then_some(Valuation { purse, gains, required, relief })
                .ok_or(too_wide)
        });
        Ok((valuations.collect::<Result<_, _>>()?, valuer.quotes.notices()))
    }
}

impl Valuer<'_> {
    fn value_account(&mut self, member: MemberId, account: &Account) -> Result<(), Overflow> {
        let mut holdings = Vec::with_capacity(account.positions.len());
        for (series, position) in &account.positions {
            holdings.extend(self.value_position(member, *series, position)?);
        }
        for item in itemise(&holdings)? {
            let ledger = self.ledgers.entry(Purse { member, currency: item.currency }).or_default();
            ledger.required.add(item.required)?;
            ledger.relief.add(item.relief)?;
        }
        Ok(())
    }

    /// Posts the position's gains, and gives its lots if they need margin.
    fn value_position(
        &mut self,
        member: MemberId,
        series: Series,
        position: &Position,
    ) -> Result<Option<Holding>, Overflow> {
        let open = position.has_lots_before_expiry();
        if series.strike.is_some() && !open {
            return Ok(None);
        }
        let Terms { currency, worth, margin } = self.quotes.terms(series)?;
        match worth {
            Ok(worth) => {
                let ledger = self.ledgers.entry(Purse { member, currency: *currency }).or_default();
                post_gains(&mut ledger.gains, *worth, position)?;
            }
            Err(lack) => drop(self.lacks.insert(*lack)),
        }
        Ok(match margin.as_ref().filter(|_| open) {
            Some(Ok(per_lot)) => {
                let (long, short) = (position.balance(Side::Buy), position.balance(Side::Sell));
                Some(Holding { series, long, short, per_lot: *per_lot })
            }
            Some(Err(lacks)) => {
                self.lacks.extend(lacks);
                None
            }
            None => None,
        })
    }
}

/// Each kind of gain nets within the account and series before it goes to its column.
///
/// Transfers play no part: lots move at the settlement price, so the day's gain stays where it
/// arose.
fn post_gains(gains: &mut Gains, worth: Worth, position: &Position) -> Result<(), Overflow> {
    match worth {
        Worth::Future { now, yesterday, expires } => {
            let Position { long, short, net_cost, .. } = position;
            let held = i64::from(long.previous) - i64::from(short.previous);
            let traded = i64::from(long.traded) - i64::from(short.traded);
            let on_held = now.minus(yesterday)?.times(held)?;
            let on_traded = now.times(traded)?.minus(*net_cost)?;
            if expires {
                return gains.expiry.post(Money::sum([on_held, on_traded])?);
            }
            gains.position.post(on_held)?;
            gains.trade.post(on_traded)
        }
        Worth::ExpiringOption { exercise } => {
            gains.option_expiry.post(exercise.times(position.net())?)
        }
        Worth::LiveOption => Ok(()),
    }
}
