//! Valuing every position: the day's gains, and the margin for what stays open.

mod quotes;

use std::collections::{BTreeMap, BTreeSet};

use twclear_margin::{Holding, Leg, Level, LotError, itemise};
use twclear_market::{AccountId, Lots, MemberId, Money, Overflow, Series, Side};

pub(crate) use self::quotes::Quotes;
use self::quotes::{Terms, Worth};
use crate::party::Account;
use crate::{
    Books, Combination, Gains, Lack, Ledger, Notice, Position, Purse, Rejection, Stage, Valuation,
};

struct Valuer<'a> {
    books: &'a Books,
    quotes: Quotes<'a>,
    ledgers: BTreeMap<Purse, Ledger>,
    lacks: BTreeSet<Lack>,
    /// The lots that have been margined within a combination.
    combined: BTreeMap<(AccountId, Series, Side), Lots>,
}

impl Books {
    /// Values the books as they stand at `stage`: products whose round is settled by then at
    /// their settlement and final prices, and the others at the latest prices there are.
    pub(crate) fn value(&self, stage: Stage) -> Result<(Vec<Valuation>, Vec<Notice>), Rejection> {
        let (ledgers, lacks, combined) = Default::default();
        let mut valuer =
            Valuer { books: self, quotes: Quotes::new(self, stage), ledgers, lacks, combined };
        self.combinations
            .iter()
            .try_for_each(|combination| valuer.value_combination(combination))?;
        for (id, account) in self.accounts.iter().filter(|(_, it)| !it.positions.is_empty()) {
            if let Some(member) = self.member_of(id.fcm) {
                valuer.value_account(member, *id, account)?;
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
    /// One with a leg that expires now, or that cannot be priced, is left to its legs.
    fn value_combination(&mut self, combination: &Combination) -> Result<(), Overflow> {
        let (books, ties) = (self.books, combination.ties());
        let mut legs = Vec::new();
        for ((_, series, side), lots) in ties {
            let priced =
                self.quotes.terms(series)?.margin.as_ref().and_then(|margin| margin.as_ref().ok());
            let product = books.products.get(series.contract.product);
            let leg =
                |(product, &(quote, per_lot))| Leg { product, series, side, lots, quote, per_lot };
            legs.extend(product.zip(priced).map(leg));
        }
        let (&[first, second], Some(member)) =
            (&legs[..], books.member_of(combination.account.fcm))
        else {
            return Ok(());
        };
        let pays_c = books
            .holder(combination.holders[1])
            .is_some_and(|holder| holder.identity.pays_straddle_surcharge());
        match books.margins.combined([first, second], pays_c, Level::Clearing) {
            Ok(required) => {
                let purse = Purse { member, currency: second.product.currency };
                self.ledgers.entry(purse).or_default().required.add(required)?;
            }
            Err(LotError::NoRow(product, component)) => {
                self.lacks.insert(Lack::Margin(product, component));
            }
            Err(_) => return Err(Overflow),
        }
        for (holding, lots) in ties {
            let counted = self.combined.entry(holding).or_default();
            *counted = counted.plus(lots)?;
        }
        Ok(())
    }

    fn value_account(
        &mut self,
        member: MemberId,
        id: AccountId,
        account: &Account,
    ) -> Result<(), Overflow> {
        let mut holdings = Vec::with_capacity(account.positions.len());
        for (series, position) in &account.positions {
            holdings.extend(self.value_position(member, id, *series, position)?);
        }
        for item in itemise(&holdings)? {
            let ledger = self.ledgers.entry(Purse { member, currency: item.currency }).or_default();
            ledger.required.add(item.required)?;
            ledger.relief.add(item.relief)?;
        }
        Ok(())
    }

    /// Posts the position's gains, and gives those of its lots that still need margin.
    fn value_position(
        &mut self,
        member: MemberId,
        account: AccountId,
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
        let alone = |side| {
            position
                .balance(side)
                .above(self.combined.get(&(account, series, side)).copied().unwrap_or_default())
        };
        Ok(match margin.as_ref().filter(|_| open) {
            Some(Ok((_, per_lot))) => Some(Holding {
                series,
                long: alone(Side::Buy),
                short: alone(Side::Sell),
                per_lot: *per_lot,
            }),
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
            let on_held = now.minus(yesterday)?.times(held)?;
            let on_traded = now.times(long.acquired() - short.acquired())?.minus(*net_cost)?;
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
