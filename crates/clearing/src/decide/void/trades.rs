//! Taking trades out of the positions that they landed in.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use twclear_market::{AccountId, Lots, Overflow, Series, Side};

use super::super::Sifting;
use super::super::trades::{Identified, lots_closed};
use crate::combination::{Draft, Holding};
use crate::voided::Rows;
use crate::{
    Books, Cause, Combination, Decision, Event, Field, Move, OpenClose, Position, Rejection,
    Request, Trade, Voided,
};

type Place = (AccountId, Series);

impl Books {
    pub(super) fn void_trades(&self, trades: &[Trade]) -> Result<Decision, Rejection> {
        let booked = self.trades.iter().enumerate();
        let places: FxHashMap<_, _> = booked.map(|(at, it)| (Identified(&it.trade), at)).collect();
        let mut gone = FxHashSet::default();
        let sifting = Sifting::of(trades, |trade| {
            let at = places.get(&Identified(trade)).copied();
            Field::TradeId
                .require_booked(at.map(|at| self.trades[at].trade == *trade), trade.id)?;
            let product = self.products.get(trade.series.contract.product);
            let is_settled = product.is_some_and(|it| self.stage.has_settled(it.round));
            Field::TradeId.require(!is_settled, trade.id, Cause::RoundIsSettled)?;
            Ok(at.filter(|at| gone.insert(*at)))
        });
        if !sifting.faults.is_empty() {
            return Err(Rejection::Rows(sifting.faults));
        }
        let mut decision =
            Decision { unchanged_rows: sifting.unchanged_rows, ..Decision::default() };
        if gone.is_empty() {
            return Ok(decision);
        }

        // For each position, its trades from the first that goes.
        let mut touched = BTreeMap::<Place, Vec<usize>>::new();
        for (at, booked) in self.trades.iter().enumerate() {
            let place = (booked.trade.account, booked.trade.series);
            if gone.contains(&at) || touched.contains_key(&place) {
                touched.entry(place).or_default().push(at);
            }
        }
        let (mut reclosed, mut left, mut resting) = (Vec::new(), BTreeMap::new(), BTreeSet::new());
        for (place, own) in &touched {
            match self.without(*place, own, &gone, &mut reclosed)? {
                Some(position) => drop(left.insert(*place, position)),
                None => resting.extend(self.requests_in(*place)),
            }
        }
        if left.len() < touched.len() {
            return Err(Rejection::RequestsRest(resting.into_iter().collect()));
        }

        let was_valued = gone.iter().any(|at| *at < self.traces.valued_trades);
        let moves =
            left.iter().map(|(&(account, series), it)| Move::of(account, series, it)).collect();
        let gone = sifting.new.into_iter().map(|at| (at, self.trades[at])).collect();
        decision.events.push(Event::Voided(Voided(Rows::Trades { gone, reclosed, moves })));
        decision.events.extend(self.recombine(&left)?);
        self.revalue_if(was_valued, decision)
    }

    /// The position with those of its trades booked anew that stay. `None` if it then lacks lots
    /// that a member's request has used.
    fn without(
        &self,
        (account, series): Place,
        own: &[usize],
        gone: &FxHashSet<usize>,
        reclosed: &mut Vec<(usize, Lots)>,
    ) -> Result<Option<Position>, Overflow> {
        let mut position = self.position(account, series).unwrap_or_default();
        let mut day_trades = [position.long, position.short].map(|it| i64::from(it.day_trade));
        for at in own {
            let booked @ crate::BookedTrade { trade, .. } = &self.trades[*at];
            position.unbook(booked)?;
            if gone.contains(at) && trade.open_close == OpenClose::DayTrade {
                day_trades[usize::from(trade.side == Side::Sell)] -= i64::from(trade.lots);
            }
        }
        for at in own.iter().filter(|at| !gone.contains(at)) {
            let mut booked = self.trades[*at];
            booked.closed = lots_closed(&position, &booked.trade);
            reclosed.extend((booked != self.trades[*at]).then_some((*at, booked.closed)));
            position.book(&booked)?;
        }
        let netted = position.closed_if_netted();
        let is_corrected =
            self.corrections.iter().any(|it| it.series == series && it.account.fcm == account.fcm);
        if series.strike.is_none() || (position.closed > netted && !is_corrected) {
            position.closed = netted;
        }
        let mut holds = position.closed <= netted;
        for (side, day_trade) in [Side::Buy, Side::Sell].into_iter().zip(day_trades) {
            let lots = position.side(side);
            holds &= lots.total() >= 0 && lots.combined <= position.balance(side);
            holds &= day_trade >= 0;
            position.side_mut(side).day_trade =
                Lots::new(u32::try_from(day_trade).unwrap_or_default());
        }
        Ok(holds.then_some(position))
    }

    /// Today's requests that used the position's lots. A dealer's may name a number that stands for
    /// two of its accounts.
    fn requests_in(&self, (account, series): Place) -> Vec<Request> {
        let is_its =
            |it: AccountId| it == account || (it.fcm == account.fcm && self.holder(it).is_none());
        let offsets = |larger: Series| {
            let offset = self.products.get(larger.contract.product).and_then(|it| it.offset);
            offset.is_some_and(|it| it.against == series.contract.product)
                && larger.contract.month == series.contract.month
        };
        let moved = self.adjustments.iter().filter(|it| {
            [it.from, it.to].contains(&account)
                && (it.series == series || (it.to == AccountId::HOUSE && offsets(it.series)))
        });
        let corrected =
            self.corrections.iter().filter(|it| is_its(it.account) && it.series == series);
        let combined = self.combination_changes.iter().filter(|it| {
            is_its(it.account) && it.lots > 0 && [it.legs.first, it.legs.second].contains(&series)
        });
        let moved = moved.map(|it| Request::Adjustment(it.number, it.from, it.series));
        let corrected = corrected.map(|it| Request::Correction(it.number, it.account, it.series));
        let combined = combined.map(|it| Request::Combination(it.number, it.account, series));
        moved.chain(corrected).chain(combined).collect()
    }

    /// Makes again, the last split first, what trades split for want of the lots that are back.
    fn recombine(&self, left: &BTreeMap<Place, Position>) -> Result<Option<Event>, Overflow> {
        let balance = |(account, series, side): Holding| {
            let before = self.position(account, series).unwrap_or_default().balance(side);
            (before, left.get(&(account, series)).map_or(before, |it| it.balance(side)))
        };
        let mut freed: Vec<_> = self.traces.freed.values().collect();
        freed.sort_by_key(|it| std::cmp::Reverse(it.serial));
        let mut draft = Draft::new(self);
        for freed in freed {
            let legs = freed.ties().map(|(holding, _)| holding);
            if legs.iter().all(|leg| balance(*leg).1 <= balance(*leg).0) {
                continue;
            }
            let now = draft.get(freed.account, (freed.legs, freed.side));
            let now = now.unwrap_or(Combination { lots: Lots::ZERO, ..*freed });
            let [first, second] = legs.map(|leg| balance(leg).1.above(draft.tied(leg)));
            let covered = first.plus(now.ties()[0].1)?.times(now.ratio)?;
            let lots = now.lots.plus(freed.lots.min(second))?.min(covered);
            if lots > now.lots {
                draft.set(Combination { lots, ..now });
            }
        }
        Ok(draft.into_changes().map(Event::CombinationsFreed))
    }
}
