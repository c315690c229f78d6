//! Booking trades into positions.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use twclear_market::{
    AccountId, AccountNumber, FcmId, Identity, Lots, Money, Product, Round, Series, Side,
    TimeOfDay, TradeId,
};

use super::prices::lot_value;
use super::{Fault, Sifting};
use crate::combination::Draft;
use crate::trade::{by_account, fetch};
use crate::{
    BookedTrade, Books, Cause, Decision, Event, Field, Ledger, Notice, OpenClose, Position,
    PriceOf, Purse, Rejection, Trade, Venue,
};

/// A trade, as the key that tells it from the day's others. Both sides of a trade may share an id,
/// and so may the legs of a spread.
pub(super) struct Identified<'a>(pub(super) &'a Trade);

impl Identified<'_> {
    fn key(&self) -> (TradeId, Side, Series, Venue) {
        (self.0.id, self.0.side, self.0.series, self.0.venue)
    }
}

impl PartialEq for Identified<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Identified<'_> {}

impl std::hash::Hash for Identified<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// Checks each row by itself. Its hash maps are only ever looked into, so their order reaches no
/// result.
struct Intake<'a> {
    books: &'a Books,
    /// Today's trades so far, each with whether it was booked before this command.
    known: FxHashMap<Identified<'a>, bool>,
    products: FxHashMap<Series, &'a Product>,
    /// What a lot of each future is worth at its last price.
    lot_values: FxHashMap<Series, Option<Money>>,
    /// How far each firm's wildly priced purchases, and its sales, are from that, in cents.
    gaps: FxHashMap<(FcmId, bool), i128>,
    notices: BTreeSet<Notice>,
}

/// The books as the rows booked so far would leave them.
struct Booking<'a> {
    books: &'a Books,
    /// Those of the accounts now being booked.
    positions: FxHashMap<(AccountId, Series), Position>,
    ledgers: BTreeMap<Purse, Ledger>,
    combinations: Draft<'a>,
}

impl Books {
    pub(super) fn book_trades(&self, trades: &[Trade]) -> Result<Decision, Rejection> {
        let (mut intake, mut rows) = (Intake::new(self, trades.len()), Vec::new());
        let mut sifting = Sifting::of(trades.iter().enumerate(), |(row, trade)| {
            Ok(intake.take(trade)?.inspect(|_| rows.push(row)))
        });
        let Intake { products, notices, .. } = { intake };

        let (positions, combinations) = (FxHashMap::default(), Draft::new(self));
        let mut booking =
            Booking { books: self, positions, ledgers: self.ledgers.clone(), combinations };
        let (mut late, mut closings) = (Vec::new(), Vec::new());
        let order = by_account(sifting.new.iter().map(|booked| party_of(booked.trade.account)));
        let mut fetched = fetch(&order, &sifting.new);
        for own in order.chunk_by(|one, next| one.0 == next.0) {
            booking.positions.clear();
            booking.positions.shrink_to(64);
            for (&(_, nth), mut booked) in own.iter().zip(&mut fetched) {
                let product = products[&booked.trade.series];
                match booking.book(&mut booked, product) {
                    Ok(()) if self.is_trading(product.round) => {}
                    Ok(()) => late.push(nth),
                    Err(fault) => sifting.faults.push(fault.at(rows[nth])),
                }
                closings.extend((!booked.closed.is_zero()).then_some((nth, booked.closed)));
            }
        }
        drop(fetched);
        drop(order);
        closings.into_iter().for_each(|(nth, closed)| sifting.new[nth].closed = closed);
        if !late.is_empty() && !self.is_trading(Round::Second) {
            return Err(Rejection::TradingClosed(self.day));
        }
        sifting.faults.extend(late.into_iter().map(|nth| {
            let product = sifting.new[nth].trade.series.contract.product;
            Field::Product.holding(product, Cause::RoundClosed).at(rows[nth])
        }));
        drop(rows);
        sifting.faults.sort_by_key(|fault| fault.row);

        let notices = notices.into_iter().chain(self.slips_in(&sifting.new));
        let mut decision =
            Decision { notices: notices.collect(), ..sifting.decide(Event::TradesBooked)? };
        decision
            .events
            .splice(..0, booking.combinations.into_changes().map(Event::CombinationsFreed));
        Ok(decision)
    }
}

/// Trades of one party must be booked in their order. That is an account or, since its combinations
/// span accounts, a dealer.
fn party_of(account: AccountId) -> AccountId {
    let [first, _] = AccountId::ends(account.fcm, AccountNumber::ALL);
    if account.fcm.is_own_trading() { first } else { account }
}

impl Booking<'_> {
    /// Works out the lots that the trade closes.
    fn book(&mut self, booked: &mut BookedTrade, product: &Product) -> Result<(), Fault> {
        let trade = booked.trade;
        let slot = match self.positions.entry((trade.account, trade.series)) {
            Entry::Occupied(slot) => slot.into_mut(),
            Entry::Vacant(slot) => slot.insert(open_position(self.books, &trade)?),
        };
        booked.closed = lots_closed(slot, &trade);
        let mut position = *slot;
        let fits = position.book(booked).is_ok() && position.fits_a_row();
        Field::Lots.require(fits, trade.lots, Cause::TooManyLots)?;

        if let Some(member) =
            trade.series.strike.and_then(|_| self.books.member_of(trade.account.fcm))
        {
            let held =
                self.ledgers.entry(Purse { member, currency: product.currency }).or_default();
            let mut ledger = *held;
            let fits = ledger.move_premium(trade.side, booked.value).is_ok() && ledger.fits_a_row();
            Field::Price.require(fits, trade.price, Cause::TooLarge)?;
            *held = ledger;
        }
        self.combinations.make_room(trade.account, trade.series, &position);
        *slot = position;
        Ok(())
    }
}

impl<'a> Intake<'a> {
    fn new(books: &'a Books, rows: usize) -> Self {
        let mut known = FxHashMap::default();
        known.reserve(books.trades.len() + rows);
        known.extend(books.trades.iter().map(|booked| (Identified(&booked.trade), true)));
        let (products, lot_values, gaps, notices) = Default::default();
        Self { books, known, products, lot_values, gaps, notices }
    }

    /// `None` for a trade that is known already.
    fn take(&mut self, trade: &'a Trade) -> Result<Option<BookedTrade>, Fault> {
        match self.known.entry(Identified(trade)) {
            Entry::Occupied(earlier) if earlier.key().0 == trade => return Ok(None),
            Entry::Occupied(earlier) => {
                let cause =
                    if *earlier.get() { Cause::BookedOtherwise } else { Cause::Contradicts };
                return Err(Field::TradeId.holding(trade.id, cause));
            }
            Entry::Vacant(place) => place.insert(false),
        };
        let opposite = Trade { side: trade.side.opposite(), ..*trade };
        if let Some((Identified(other), _)) = self.known.get_key_value(&Identified(&opposite)) {
            let cause = Cause::SidesDisagree(other.lots, other.price);
            Field::Lots.require(other.lots == trade.lots, trade.lots, cause)?;
            Field::Price.require(other.price == trade.price, trade.price, cause)?;
        }
        let product = self.tradable(trade.series)?;
        if product.expiry.settles_later() {
            self.check_still_trades(trade, product)?;
        }
        let value = value_of(trade, product)?;
        self.check_gain(trade, product, value)?;
        Ok(Some(BookedTrade { trade: *trade, value, closed: Lots::ZERO }))
    }

    /// Futures so far from their last price that no round could show their gain are refused now.
    fn check_gain(&mut self, trade: &Trade, product: &Product, value: Money) -> Result<(), Fault> {
        if trade.series.strike.is_some() {
            return Ok(());
        }
        let last = || self.books.last_price(PriceOf::Series(trade.series));
        let last =
            *self.lot_values.entry(trade.series).or_insert_with(|| product.lot_value(last()?).ok());
        let Some(Ok(at_last)) = last.map(|each| each.for_each(trade.lots)) else { return Ok(()) };
        let gap = i128::from(at_last.scaled().abs_diff(value.scaled()));
        // Only a price that is out by more than itself counts, so a busy day never adds up to it.
        if gap <= at_last.min(value).scaled().into() {
            return Ok(());
        }
        let sum = self.gaps.entry((trade.account.fcm, trade.side == Side::Buy)).or_default();
        *sum += gap;
        // A minus sign takes the place of a digit.
        Field::Price.require(
            *sum <= (Money::WIRE_MAX.scaled() / 10).into(),
            trade.price,
            Cause::Unsettleable,
        )
    }

    /// The night after a contract's last trading day belongs to the day of its final price. A time
    /// of 00:00:00 stands for none.
    fn check_still_trades(&self, trade: &Trade, product: &Product) -> Result<(), Fault> {
        let (books, contract) = (self.books, trade.series.contract);
        let ending = product.ending(contract, &books.calendar).filter(|it| it.is_certain);
        let Some(ending) = ending.filter(|it| it.last_trading < books.day) else { return Ok(()) };
        let is_night = trade.time != TimeOfDay::default() && product.is_night(trade.time);
        Field::Month.require(
            is_night,
            contract.month,
            Cause::PastLastTradingDay(ending.last_trading),
        )
    }

    fn tradable(&mut self, series: Series) -> Result<&'a Product, Fault> {
        if let Some(product) = self.products.get(&series) {
            return Ok(product);
        }
        let (books, contract) = (self.books, series.contract);
        let product = books.product_of(series)?;
        let last_day = books.last_day(product, contract);
        let exists = last_day.is_some() || product.week_of(contract.product).is_none();
        Field::Month.require(exists, contract.month, Cause::NoSuchWeek)?;
        let open = !books.has_expired(product, contract);
        Field::Month.require(open, contract.month, Cause::Expired(contract))?;
        if let Some(last_day) = last_day.filter(|last_day| *last_day < books.day) {
            self.notices.insert(Notice::Overdue { contract, last_day });
        }
        self.products.insert(series, product);
        Ok(product)
    }
}

/// The position that the trade lands in, if its account may trade.
fn open_position(books: &Books, trade: &Trade) -> Result<Position, Fault> {
    let AccountId { fcm, number } = trade.account;
    let account = books.accounts.get(&trade.account);
    let Some((account, holder)) = account.and_then(|it| Some((it, it.holder.as_ref()?))) else {
        Field::Fcm.require(books.firms.contains_key(&fcm), fcm, Cause::NoFirm)?;
        return Err(Field::Account.holding(number, Cause::NoAccount(fcm)));
    };
    Field::Account.require(holder.identity != Identity::CANCELLED, number, Cause::Cancelled)?;
    Ok(account.position(trade.series).unwrap_or_default())
}

fn value_of(trade: &Trade, product: &Product) -> Result<Money, Fault> {
    let day_traded_option =
        trade.open_close == OpenClose::DayTrade && trade.series.strike.is_some();
    Field::OpenClose.require(!day_traded_option, 2, Cause::DayTradeOption)?;
    Field::Lots.require(!trade.lots.is_zero(), trade.lots, Cause::NotPositive)?;
    let value = lot_value(product, trade.price)?.for_each(trade.lots);
    let value = value.ok().filter(|value| *value <= Money::WIRE_MAX);
    value.ok_or_else(|| Field::Lots.holding(trade.lots, Cause::TooLarge))
}

/// The lots that the trade closes on each side of the position.
pub(super) fn lots_closed(position: &Position, trade: &Trade) -> Lots {
    let against = position.balance(trade.side.opposite());
    match (trade.series.strike, trade.open_close) {
        (Some(_), OpenClose::Open) => Lots::ZERO,
        (Some(_), OpenClose::Close) => against.min(trade.lots),
        _ => position.balance(trade.side).plus(trade.lots).map_or(against, |own| own.min(against)),
    }
}
