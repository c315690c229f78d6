//! All that the accounts of one valuation share, gathered before any is valued.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use twclear_language::tr;
use twclear_margin::portfolio::{InstrumentId, Missing, Parameters};
use twclear_margin::{Level, LotError, LotMargin};
use twclear_market::{
    AccountId, AccountNumber, Currency, Identity, Lots, Money, Overflow, Round, Series, Side,
};

use super::quotes::{Quotes, Terms, Worth};
use crate::combination::Holding;
use crate::{Books, Combination, Lack, Notice, Outcome, Rejection, Stage, Unmargined};

/// One lot of a series that is held.
#[derive(Clone, Copy)]
pub(super) struct Lot {
    pub(super) currency: Currency,
    pub(super) round: Round,
    /// `None` for options of which no account has open lots.
    pub(super) worth: Option<Worth>,
    /// `None` if it expires now, or no account has open lots of it.
    pub(super) margin: Option<LotMargin>,
    pub(super) instrument: Option<InstrumentId>,
}

/// Its hash maps are only ever looked into, so their order reaches no result.
pub(super) struct Valuer<'a> {
    pub(super) books: &'a Books,
    pub(super) parameters: Arc<Parameters>,
    pub(super) lots: FxHashMap<Series, Lot>,
    /// The lots that are margined within a combination.
    pub(super) combined: FxHashMap<Holding, Lots>,
    /// What an account's positions do not show: its combinations' margin, and its premiums.
    pub(super) extras: FxHashMap<(AccountId, Currency, Round), Outcome>,
    /// For each of a dealer's accounts that are margined as one portfolio, those that it answers
    /// for: all of them for the dealer's own, and none for the others.
    pub(super) joined: BTreeMap<AccountId, Vec<AccountId>>,
}

impl<'a> Valuer<'a> {
    /// Fails with all that the valuation would lack.
    pub(super) fn new(
        books: &'a Books,
        stage: Stage,
        with_premiums: bool,
    ) -> Result<(Self, Vec<Notice>), Rejection> {
        let (mut quotes, mut lacks) = (Quotes::new(books, stage), BTreeSet::new());
        let mut lots = held_lots(books, &mut quotes, &mut lacks)?;
        let (mut combined, mut extras) = (FxHashMap::<_, Lots>::default(), FxHashMap::default());
        for combination in books.combinations.iter() {
            let Some(required) = combination_margin(books, combination, &mut quotes, &mut lacks)?
            else {
                continue;
            };
            let Lot { currency, round, .. } = lots[&combination.legs.second];
            let own: &mut Outcome =
                extras.entry((combination.holders[1], currency, round)).or_default();
            own.strategy.add(required)?;
            for (holding, tied) in combination.ties() {
                let counted = combined.entry(holding).or_default();
                *counted = counted.plus(tied)?;
            }
        }
        // Series that are priced and not held have notices too, which would concern nobody.
        let notices = quotes.notices();
        if !lacks.is_empty() {
            return Err(Rejection::Lacks(lacks.into_iter().collect()));
        }

        let parameters = books.parameters_for(&mut quotes)?;
        find_instruments(books, &parameters, &mut lots)?;
        let mut valuer = Self { books, parameters, lots, combined, extras, joined: joined(books) };
        if with_premiums {
            valuer.count_premiums()?;
        }
        Ok((valuer, notices))
    }

    fn count_premiums(&mut self) -> Result<(), Overflow> {
        for booked in self.books.trades.iter().filter(|it| it.trade.series.strike.is_some()) {
            let Some(lot) = self.lots.get(&booked.trade.series) else { continue };
            let own =
                self.extras.entry((booked.trade.account, lot.currency, lot.round)).or_default();
            match booked.trade.side {
                Side::Buy => own.premium_paid.add(booked.value)?,
                Side::Sell => own.premium_received.add(booked.value)?,
            }
        }
        Ok(())
    }
}

/// Prices each series in which an account has a row. Options that are all closed need no price,
/// and futures that are all closed no margin.
fn held_lots(
    books: &Books,
    quotes: &mut Quotes<'_>,
    lacks: &mut BTreeSet<Lack>,
) -> Result<FxHashMap<Series, Lot>, Overflow> {
    let mut held = FxHashMap::<Series, bool>::default();
    for (_, series, position) in books.all_positions() {
        *held.entry(series).or_default() |= position.has_lots_before_expiry();
    }
    let mut lots = FxHashMap::default();
    for (series, is_open) in held {
        let Some(product) = books.products.get(series.contract.product) else {
            lacks.insert(Lack::Price(series));
            continue;
        };
        let (currency, round) = (product.currency, product.round);
        if books.ratio(currency, currency.counted_in()).is_none() {
            lacks.insert(Lack::DollarRate(currency));
        }
        let mut lot = Lot { currency, round, worth: None, margin: None, instrument: None };
        if is_open || series.strike.is_none() {
            let Terms { worth, margin } = quotes.terms(series)?;
            lot.worth = worth.map_err(|lack| lacks.insert(lack)).ok();
            let margin = margin.as_ref().filter(|_| is_open);
            let margin = margin.and_then(|it| it.as_ref().map_err(|all| lacks.extend(all)).ok());
            lot.margin = margin.map(|(_, per_lot)| *per_lot);
        }
        lots.insert(series, lot);
    }
    Ok(lots)
}

fn find_instruments(
    books: &Books,
    parameters: &Parameters,
    lots: &mut FxHashMap<Series, Lot>,
) -> Result<(), Rejection> {
    let mut unmargined = Vec::new();
    for (&series, lot) in lots.iter_mut().filter(|(_, lot)| lot.margin.is_some()) {
        let found = parameters.lookup(&books.products, series).and_then(|id| {
            let (theirs, ours) = (parameters.instrument(id).currency, lot.currency);
            let clash = || {
                tr!(
                    "the parameters have it in {theirs}, and the host in {ours}",
                    "參數檔的幣別是 {theirs}，主機的是 {ours}"
                )
            };
            (theirs == ours).then_some(id).ok_or_else(|| Missing::Refused(clash()))
        });
        lot.instrument = found.map_err(|cause| unmargined.push(Unmargined { series, cause })).ok();
    }
    unmargined.sort_unstable_by_key(|it| it.series);
    if unmargined.is_empty() { Ok(()) } else { Err(Rejection::Unmargined(unmargined)) }
}

/// One with a leg that expires now, or that cannot be priced, is left to its legs.
fn combination_margin(
    books: &Books,
    combination: &Combination,
    quotes: &mut Quotes<'_>,
    lacks: &mut BTreeSet<Lack>,
) -> Result<Option<Money>, Overflow> {
    let legs = combination.ties().map(|((_, series, side), lots)| quotes.leg(series, side, lots));
    let [Some(first), Some(second)] = legs else { return Ok(None) };
    let holder = books.holder(combination.holders[1]);
    let pays_c = holder.is_some_and(|holder| holder.identity.pays_straddle_surcharge());
    match books.margins.combined([first, second], pays_c, Level::Clearing) {
        Ok(required) => Ok(Some(required)),
        Err(LotError::NoRow(product, component)) => {
            lacks.insert(Lack::Margin(product, component));
            Ok(None)
        }
        Err(_) => Err(Overflow),
    }
}

/// A dealer's market-making accounts, and its cross-account numbers, join its own account.
fn joined(books: &Books) -> BTreeMap<AccountId, Vec<AccountId>> {
    let mut joined = BTreeMap::new();
    for dealer in books.firms.keys().filter(|fcm| fcm.is_own_trading()) {
        let accounts = || books.accounts_of(*dealer, AccountNumber::ALL);
        let is = |id: &AccountId, identity| books.holder(*id).map(|it| it.identity) == identity;
        let ids = || accounts().map(|(id, _)| *id);
        let own = ids().find(|id| is(id, Some(Identity::OWN_TRADING)));
        let makers = ids().filter(|id| is(id, Some(Identity::MARKET_MAKER)) || is(id, None));
        let all: Vec<_> = own.into_iter().chain(makers).collect();
        joined.extend(all.iter().map(|id| (*id, Vec::new())));
        if let Some(&first) = all.first() {
            joined.insert(first, all);
        }
    }
    joined
}
