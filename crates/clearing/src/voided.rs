//! Taking today's rows out again, and what the books keep so that they can.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, Currency, Lots, Money, Overflow, Price};

use crate::combination::Key;
use crate::{
    BookedTrade, Books, Combination, Conversion, Ledger, LevyKind, Misfit, Move, Payment, PriceOf,
    Priced, Purse,
};

/// Of each price, this many that it replaced are kept. A feed may replace one all day long.
const REPLACED_PRICES_MAX: usize = 16;

/// Rows of today that were taken out.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Voided(pub(crate) Rows);

/// As with [`Event`](crate::Event), a released variant never changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Rows {
    Trades {
        /// Each with its place among the day's trades.
        gone: Vec<(usize, BookedTrade)>,
        /// The later trades that now close other lots, by their places.
        reclosed: Vec<(usize, Lots)>,
        /// What is left of the positions.
        moves: Vec<Move>,
    },
    Payments(Vec<Payment>),
    Conversions(Vec<Conversion>),
    Prices(Vec<PriceOf>),
}

impl Voided {
    /// The trades among them.
    pub fn trades(&self) -> impl Iterator<Item = &BookedTrade> {
        let gone = if let Rows::Trades { gone, .. } = &self.0 { &gone[..] } else { &[] };
        gone.iter().map(|(_, booked)| booked)
    }

    /// The payments among them.
    pub fn payments(&self) -> &[Payment] {
        if let Rows::Payments(payments) = &self.0 { payments } else { &[] }
    }

    /// The prices among them.
    pub fn prices(&self) -> &[PriceOf] {
        if let Rows::Prices(prices) = &self.0 { prices } else { &[] }
    }
}

/// What today's rows displaced.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Traces {
    /// The earlier prices of today, the latest last.
    pub(crate) replaced: BTreeMap<PriceOf, Vec<Price>>,
    /// The combinations that trades split, each with the lots that it lost.
    pub(crate) freed: BTreeMap<(AccountId, Key), Combination>,
    /// The ledgers that exist only for today's rows.
    pub(crate) opened: BTreeSet<Purse>,
    /// How many of the day's trades the latest valuation counted.
    pub(crate) valued_trades: usize,
    /// How many times each price has been set since that valuation; `None` before the first.
    pub(crate) unvalued_prices: Option<BTreeMap<PriceOf, usize>>,
}

impl Books {
    /// A ledger that a row moves, which a void closes again if the row opened it.
    pub(crate) fn ledger_for_a_row(&mut self, purse: Purse) -> &mut Ledger {
        self.ledgers.entry(purse).or_insert_with(|| {
            self.traces.opened.insert(purse);
            Ledger::default()
        })
    }

    pub(crate) fn record_price(&mut self, Priced { of, price }: Priced) {
        if let Some(old) = self.prices.get(of) {
            let replaced = self.traces.replaced.entry(of).or_default();
            replaced.drain(..replaced.len().saturating_sub(REPLACED_PRICES_MAX - 1));
            replaced.push(old);
        }
        self.traces.unvalued_prices.iter_mut().for_each(|it| *it.entry(of).or_default() += 1);
        self.prices.set(of, price);
    }

    /// A combination that a trade splits, or that its void makes again.
    pub(crate) fn record_freeing(&mut self, new: Combination) -> Result<(), Misfit> {
        let key = (new.account, (new.legs, new.side));
        let before = self.combinations.get(key.0, key.1).map(|it| it.lots).unwrap_or_default();
        let freed = self.traces.freed.entry(key).or_insert(Combination { lots: Lots::ZERO, ..new });
        freed.lots = freed.lots.plus(before)?.above(new.lots);
        self.traces.freed.retain(|_, it| !it.lots.is_zero());
        self.record_combination(new)
    }

    pub(crate) fn record_void(&mut self, Voided(rows): Voided) -> Result<(), Misfit> {
        match rows {
            Rows::Trades { gone, reclosed, moves } => {
                self.unbook(&gone, &reclosed)?;
                self.record_moves(&moves);
            }
            Rows::Payments(all) => all.iter().try_for_each(|it| self.unpay(it))?,
            Rows::Conversions(all) => all.iter().try_for_each(|it| self.unconvert(it))?,
            Rows::Prices(all) => all.into_iter().for_each(|of| self.unprice(of)),
        }
        let (ledgers, opened) = (&mut self.ledgers, &mut self.traces.opened);
        opened.retain(|purse| {
            let is_empty = ledgers.get(purse) == Some(&Ledger::default());
            !is_empty || ledgers.remove(purse).is_none()
        });
        Ok(())
    }

    fn unbook(
        &mut self,
        gone: &[(usize, BookedTrade)],
        reclosed: &[(usize, Lots)],
    ) -> Result<(), Misfit> {
        for (_, booked @ BookedTrade { trade, value, .. }) in gone {
            self.account_mut(trade.account)?.position_mut(trade.series).unbook(booked)?;
            if trade.series.strike.is_some() {
                let premium = Money::ZERO.minus(*value)?;
                self.premium_ledger(trade.account.fcm, trade.series.contract)?
                    .move_premium(trade.side, premium)?;
            }
        }
        let valued = gone.iter().filter(|(at, _)| *at < self.traces.valued_trades).count();
        self.traces.valued_trades -= valued;

        let places: FxHashSet<_> = gone.iter().map(|(at, _)| *at).collect();
        let reclosed: FxHashMap<_, _> = reclosed.iter().copied().collect();
        let mut at = 0..;
        Arc::make_mut(&mut self.trades).retain_mut(|booked| {
            let at = at.next().unwrap_or_default();
            booked.closed = reclosed.get(&at).copied().unwrap_or(booked.closed);
            !places.contains(&at)
        });
        let last: FxHashMap<_, _> =
            self.trades.iter().map(|it| (it.trade.series, it.trade.price)).collect();
        self.last_traded = last.into_iter().collect();
        let wrong = self.trades.iter().filter(|booked| !booked.wrongly_opened().is_zero());
        self.wrong_closes = wrong.copied().collect();
        Ok(())
    }

    fn unpay(&mut self, payment: &Payment) -> Result<(), Overflow> {
        self.cash.payments.retain(|it| it != payment);
        let mut paid = Ledger::default();
        paid.pay(payment.kind, payment.movement.amount)?;
        let ledger = self.ledger_for_a_row(payment.movement.purse);
        *ledger = ledger.combine(paid, Money::minus)?;
        Ok(())
    }

    fn unconvert(&mut self, conversion: &Conversion) -> Result<(), Overflow> {
        self.cash.conversions.retain(|it| it != conversion);
        for (purse, entering, leaving) in conversion.entries()? {
            let [entering, leaving] = [entering, leaving].map(|it| Money::ZERO.minus(it));
            self.ledger_for_a_row(purse).convert(entering?, leaving?)?;
        }
        let payer = Purse { member: conversion.order.member, currency: Currency::Twd };
        let fees = self.dues.levies.entry((payer, LevyKind::Conversion)).or_default();
        *fees = fees.above(conversion.order.exchange_fee)?;
        self.dues.levies.retain(|_, amount| *amount != Money::ZERO);
        Ok(())
    }

    fn unprice(&mut self, of: PriceOf) {
        match self.traces.replaced.get_mut(&of).and_then(Vec::pop) {
            Some(earlier) => self.prices.set(of, earlier),
            None => self.prices.remove(of),
        }
        if let Some(times) = self.traces.unvalued_prices.as_mut().and_then(|it| it.get_mut(&of)) {
            *times = times.saturating_sub(1);
        }
    }
}
