//! What a round makes of the lots that expire in it: assignment, and the lists for delivery.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use twclear_margin::{Level, LotError, Quote};
use twclear_market::{
    AccountId, Contract, Kind, Lots, Money, Overflow, Price, Product, Quantity, Round, Series, Side,
};

use super::in_dollars;
use crate::delivery::{
    Assignment, BondParty, BondTerms, Entry, Fact, Obligation, Place, Serial, Style,
};
use crate::{Books, Event, Lack, Position, Rejection};

/// A bond future is priced for 100 of face value.
pub(super) const FACE_A_POINT: i64 = 100;

type Held<'a> = Vec<(AccountId, &'a Position)>;

/// Picks lots at random, each as likely as any other.
pub(super) struct Draw(ChaCha8Rng);

impl Draw {
    pub(super) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// How many of each holding are among `wanted` lots, or all of them if there are no more.
    pub(super) fn pick(&mut self, holdings: &[Lots], wanted: u64) -> Vec<Lots> {
        let all = total(holdings.iter().copied());
        let (Ok(all), Ok(wanted)) = (usize::try_from(all), usize::try_from(wanted.min(all))) else {
            return holdings.to_vec();
        };
        // Most often all but a few lots are wanted, and it is quicker to draw those few.
        let drawn_are_spared = wanted > all / 2;
        let count = if drawn_are_spared { all - wanted } else { wanted };
        let mut drawn = rand::seq::index::sample(&mut self.0, all, count).into_vec();
        drawn.sort_unstable();
        let (mut drawn, mut end) = (drawn.into_iter().peekable(), 0);
        let own = |held: &Lots| {
            end += held.count() as usize;
            let own =
                std::iter::from_fn(|| drawn.next_if(|lot| *lot < end)).fold(0, |sum, _| sum + 1);
            if drawn_are_spared { held.above(Lots::new(own)) } else { Lots::new(own) }
        };
        holdings.iter().map(own).collect()
    }
}

pub(super) fn total(lots: impl Iterator<Item = Lots>) -> u64 {
    lots.map(|lots| u64::from(lots.count())).sum()
}

impl Books {
    /// What today's draws start from.
    pub(super) fn seed(&self) -> u64 {
        self.delivery.seed.unwrap_or(self.day.number().into())
    }

    /// The lists of each contract that has a final price and is settled in one of these rounds.
    pub(super) fn draw_up_lists(&self, rounds: &[Round]) -> Result<Vec<Event>, Rejection> {
        let mut expiring = BTreeMap::<Contract, BTreeMap<Series, Held<'_>>>::new();
        for contract in self.prices.finals() {
            let product =
                self.products.get(contract.product).filter(|it| rounds.contains(&it.round));
            if product
                .is_some_and(|it| it.kind == Kind::Option || self.basket(contract).next().is_some())
            {
                expiring.insert(contract, BTreeMap::new());
            }
        }
        if expiring.is_empty() {
            return Ok(Vec::new());
        }
        for (account, series, position) in self.all_positions() {
            if let Some(own) = expiring.get_mut(&series.contract) {
                own.entry(series).or_default().push((account, position));
            }
        }

        let (mut events, mut serial) = (Vec::new(), self.delivery.serials.transfer);
        for (contract, held) in expiring {
            let (Some(product), Some(price)) =
                (self.products.get(contract.product), self.final_price(contract))
            else {
                continue;
            };
            if product.kind == Kind::Future {
                let parties = held.into_values().flatten().collect();
                events.push(Fact::event(self.list_bonds(product, contract, price, &parties)?));
                continue;
            }
            // Each contract has a draw of its own, so that it is the same whichever others expire.
            let mut draw = Draw::new(self.seed());
            let entries: Vec<_> = held
                .iter()
                .flat_map(|(series, held)| self.assign(*series, held, &mut draw))
                .collect();
            let obligations = self.oblige(product, price, &entries, &mut serial)?;
            let lists = Assignment { contract, day: self.day, seed: self.seed(), entries };
            events.push(Fact::event([Fact::Assignment(lists)].into_iter().chain(obligations)));
        }
        Ok(events)
    }

    fn assign(&self, series: Series, held: &Held<'_>, draw: &mut Draw) -> Vec<Entry> {
        let mut entries: Vec<_> =
            held.iter().filter_map(|(account, it)| self.proposed(*account, series, it)).collect();
        let lots_on = |side| held.iter().map(move |(_, position)| position.before_expiry(side));
        let exercised = total(entries.iter().map(|entry| entry.lots));
        // Books may hold one side only. The buyers that they lack are taken to do the usual.
        let assigned = match self.is_in_the_money(series) {
            true => {
                total(lots_on(Side::Sell)).saturating_sub(total(lots_on(Side::Buy)) - exercised)
            }
            false if exercised == 0 => return entries,
            false => exercised,
        };
        let written: Vec<_> = lots_on(Side::Sell).collect();
        let writers = held.iter().zip(&written).zip(draw.pick(&written, assigned));
        entries.extend(writers.filter(|((_, held), _)| !held.is_zero()).map(
            |((&(account, _), &held), lots)| Entry {
                place: Place { account, series, side: Side::Sell },
                lots,
                held,
                depository: None,
            },
        ));
        entries
    }

    /// The entries of the transfer list that follow from those of a contract's lists.
    fn oblige(
        &self,
        product: &Product,
        price: Price,
        entries: &[Entry],
        serial: &mut Serial,
    ) -> Result<Vec<Fact>, Rejection> {
        let Some((security, lot_shares)) = self.shares_of(product) else { return Ok(Vec::new()) };
        let is_delivered =
            |it: &&Entry| self.style_of(it.place.series.contract) == Some(Style::DeliveredStock);
        let mut due: Vec<_> =
            entries.iter().filter(is_delivered).filter(|it| !it.lots.is_zero()).collect();
        due.sort_by_key(|Entry { place, .. }| (place.series, place.buys_stock(), place.account));
        let mut facts = Vec::new();
        if let Some(entry) = due.first().filter(|_| product.adjusted.is_some()) {
            let handed_over =
                price.value(u32::try_from(lot_shares.count()).map_err(|_| Overflow)?)?;
            let cash = product.final_value(price)?.above(handed_over)?;
            facts.push(Fact::CashWithShares(entry.place.series.contract, cash));
        }
        let mut initial_margins = BTreeMap::new();
        for &Entry { place, lots, .. } in due {
            let strike = place.series.strike.map(|strike| strike.price).unwrap_or_default();
            let margin = match place.side {
                Side::Buy => Money::ZERO,
                Side::Sell => {
                    let at = |level| self.margin_at_expiry(product, place.series, price, level);
                    initial_margins.insert(place.series, at(Level::Initial)?);
                    at(Level::Clearing)?
                }
            };
            *serial = serial.next();
            facts.push(Fact::Obligation(Obligation {
                serial: *serial,
                day: self.day,
                place,
                security,
                shares: lot_shares.for_each(lots),
                payment: product.lot_value(strike)?.for_each(lots)?,
                cash_for_a_share: price.value(1)?,
                margin: margin.for_each(lots)?,
                outcome: None,
            }));
        }
        facts.extend(
            initial_margins.into_iter().map(|(series, it)| Fact::InitialMargin(series, it)),
        );
        Ok(facts)
    }

    fn list_bonds(
        &self,
        product: &Product,
        contract: Contract,
        price: Price,
        held: &Held<'_>,
    ) -> Result<[Fact; 2], Rejection> {
        let value = product.lot_value(price)?;
        let mut invoices = BTreeMap::new();
        for bond in self.basket(contract) {
            invoices.insert(bond.bond, in_dollars(value, bond.factor, bond.accrued)?);
        }
        let sides = held.iter().flat_map(|&(account, position)| {
            [Side::Buy, Side::Sell].map(|side| BondParty {
                account,
                side,
                lots: position.before_expiry(side),
                bank: None,
            })
        });
        let parties: Vec<_> = sides.filter(|party| !party.lots.is_zero()).collect();
        let series = Series { contract, strike: None };
        let at = |level| match parties.is_empty() {
            true => Ok(Money::ZERO),
            false => self.margin_at_expiry(product, series, price, level),
        };
        let (margin, initial) = (at(Level::Clearing)?, at(Level::Initial)?);
        let terms = BondTerms {
            contract,
            day: self.day,
            face_value: Quantity::new(i64::from(product.multiplier) * FACE_A_POINT),
            invoices,
            cash: value.rounded()?,
            margin,
            transfer_fee: self
                .delivery
                .terms
                .get(&product.code)
                .map_or(Money::ZERO, |it| it.transfer_fee),
        };
        Ok([Fact::BondsListed(terms, parties), Fact::InitialMargin(series, initial)])
    }

    /// What one sold lot needs at the final price, where an option is worth what it is in the money.
    fn margin_at_expiry(
        &self,
        product: &Product,
        series: Series,
        at: Price,
        level: Level,
    ) -> Result<Money, Rejection> {
        let scaled = product.on_strike_scale(at)?;
        let price = series.strike.map_or(at, |strike| strike.in_the_money(scaled));
        match self.margins.per_lot(product, series, Quote { price, underlying: Some(at) }, level) {
            Ok(per_lot) => Ok(per_lot.short),
            Err(LotError::NoRow(code, component)) => {
                Err(Rejection::Lacks(vec![Lack::Margin(code, component)]))
            }
            Err(_) => Err(Overflow.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One lot of ten is drawn, or spared, 3,000 times. A holding of k lots should get it about
    /// 300 k times; the bound is five standard deviations of the widest.
    #[test]
    fn every_lot_is_as_likely_as_any_other() {
        let holdings = [1, 0, 3, 6].map(Lots::new);
        for wanted in [1, 9] {
            let mut hits = [0_u32; 4];
            for seed in 0..3_000 {
                let picked = Draw::new(seed).pick(&holdings, wanted);
                assert_eq!(total(picked.iter().copied()), wanted);
                for ((hits, picked), held) in hits.iter_mut().zip(picked).zip(holdings) {
                    *hits += if wanted == 1 { picked } else { held.minus(picked).unwrap() }.count();
                }
            }
            for (hits, held) in hits.into_iter().zip(holdings) {
                assert!(hits.abs_diff(300 * held.count()) < 135, "{hits} for {held} lots");
            }
        }
    }
}
