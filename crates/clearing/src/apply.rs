//! Recording an event. Nothing here weighs a rule or looks at a price.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use twclear_language::tr;
use twclear_market::{
    AccountId, Contract, Currency, Day, FcmId, Lots, Money, Overflow, ProductClash, Round,
};

use crate::party::Account;
use crate::trade::{by_account, fetch};
use crate::{
    BookedTrade, Books, Combination, Conversion, Event, FirmMargin, Ledger, LevyKind, Margins,
    Move, NewAccount, Payment, Position, Purse, Stage, Valuation,
};

/// Adjustments are remembered this long, so that a file that still lists one changes nothing.
const ADJUSTMENT_DAYS: i16 = 400;

/// An event that does not fit the books. One that [`Books::decide`] gave for the same books always
/// does, so this means a damaged journal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// The books were opened twice.
    #[error("{}", tr!("the books are opened a second time", "帳務重複開帳"))]
    Reopened,
    /// The event names an account that is not there.
    #[error("{}", tr!("there is no account {_0}", "查無帳號 {_0}"))]
    NoAccount(AccountId),
    /// The event names a firm that is not there.
    #[error("{}", tr!("there is no firm {_0}", "查無期貨商 {_0}"))]
    NoFirm(FcmId),
    /// The event names a product that is not there.
    #[error("{}", tr!("there is no product for {_0}", "查無 {_0} 的商品"))]
    NoProduct(Contract),
    /// The event gives one code to two products.
    #[error(transparent)]
    Clash(#[from] ProductClash),
    /// The event makes a sum too large.
    #[error(transparent)]
    Overflow(#[from] Overflow),
    /// The event cancels others, which the books have already seen.
    #[error("{}", tr!("it cancels entries that were applied", "此筆要復原的日誌已經入帳"))]
    Undone,
}

impl Books {
    /// Records an event. After an error the books are half changed, and must be thrown away.
    pub fn apply(&mut self, event: Event) -> Result<(), Misfit> {
        match event {
            Event::Opened(_) => return Err(Misfit::Reopened),
            Event::FormerProductsListed(former) => {
                let products: Vec<_> = former.into_iter().map(Into::into).collect();
                // A host's first products were the built-in ones of its time.
                if self.listing.is_empty() {
                    self.listing.clone_from(&products);
                }
                self.apply(Event::ProductsListed(products))?;
            }
            Event::ListingTaken(products) => self.listing = products,
            Event::ProductsListed(products) => {
                products.into_iter().try_for_each(|product| self.products.insert(product))?;
            }
            Event::FirmsListed(firms) => {
                self.firms.extend(firms.into_iter().map(|it| (it.fcm, it)))
            }
            Event::AccountsListed(accounts) => {
                accounts.into_iter().for_each(|it| self.record_account(it))
            }
            Event::HolidaysAdded(days) => {
                days.iter().for_each(|day| self.calendar.add_holiday(*day))
            }
            Event::MarginsSet(rows) => {
                rows.iter()
                    .for_each(|row| self.margins.set(row.product, row.component, row.charge));
            }
            Event::PricesSet(rows) => rows.into_iter().for_each(|row| self.record_price(row)),
            Event::Published(items) => {
                items.into_iter().for_each(|it| self.bulletin.post(it, self.day))
            }
            Event::CashMoved(movements) => {
                movements.into_iter().try_for_each(|it| self.record_payment(it.into()))?
            }
            Event::TradesBooked(trades) => self.record_trades(trades)?,
            Event::Adjusted(adjustment, moves) => {
                self.record_moves(&moves);
                self.adjustments.push(adjustment);
            }
            Event::Valued(valuations) => self.record_valuations(&valuations),
            Event::FirstRoundClosed => self.closed_round = Some(Round::First),
            Event::TradingClosed => {
                self.closed_round = Some(Round::Second);
                self.stage = self.stage.max(Stage::TradingClosed);
            }
            Event::CombinationsFreed(all) => {
                all.into_iter().try_for_each(|it| self.record_freeing(it))?
            }
            Event::Voided(rows) => self.record_void(rows)?,
            Event::Commanded(..) => {}
            Event::Undone(_) => return Err(Misfit::Undone),
            Event::Postponed(day) => self.postpone_to(day),
            Event::AdjustmentsAnnounced(all) => self.record_announcements(all),
            Event::LotsRecast(recasting) => self.record_recasting(recasting)?,
            Event::RoundSettled(round, expired) => {
                self.record_expiry(expired)?;
                self.stage = Stage::after(round);
            }
            Event::FundsSettled(fees) => {
                self.dues.fees = fees;
                self.stage = Stage::FundsSettled;
            }
            Event::DayStarted(day) => self.carry_to(day)?,
            Event::CombinationsSet(all) => {
                all.into_iter().try_for_each(|it| self.record_combination(it))?
            }
            Event::CombinationsChanged(changes) => self.combination_changes.extend(changes),
            Event::ClosedLotsCorrected(correction, moves) => {
                self.record_moves(&moves);
                self.corrections.push(correction);
            }
            Event::AccountRegistered(account, registration) => {
                let particulars = self.particulars.entry(account.id).or_default();
                (particulars.registration, particulars.depository_account) =
                    (Some(registration), None);
                self.record_account(account);
            }
            Event::BondAccountSet(id, at) => {
                self.particulars.entry(id).or_default().bond_account = Some(at)
            }
            Event::DepositoryAccountSet(id, at) => {
                self.particulars.entry(id).or_default().depository_account = Some(at)
            }
            Event::CheckDigitsSet(on) => self.checks_account_digits = on,
            Event::PaymentsMade(all) => {
                all.into_iter().try_for_each(|it| self.record_payment(it))?
            }
            Event::Converted(all) => {
                all.into_iter().try_for_each(|it| self.record_conversion(it))?
            }
            Event::WithdrawalsClosed => self.cash.withdrawals_closed = true,
            Event::LeviesSet(levies) => {
                self.dues.levies.extend(levies.iter().map(|it| ((it.purse, it.kind), it.amount)));
                self.dues.levies.retain(|_, amount| *amount != Money::ZERO);
            }
            Event::TaxesAssessed(taxes) => {
                self.dues.taxes.extend(taxes);
                self.dues.taxes.sort_by_key(|tax| (tax.fcm, tax.kind, tax.contract));
            }
            Event::ParametersSet(parameters) => self.parameters = Some(parameters),
            Event::Margined(margins) => self.record_margins(margins)?,
            Event::RoundReported(Round::First, results) => self.rounds.first.extend(results),
            Event::RoundReported(Round::Second, results) => self.rounds.second.extend(results),
            Event::Delivery(event) => self.record_delivery(event)?,
        }
        Ok(())
    }

    /// A copy of the books with events that were decided for them, to decide more from.
    #[doc(hidden)]
    pub fn after(&self, events: &[Event]) -> Result<Self, Overflow> {
        let mut books = self.clone();
        // Of what the books themselves decided, only a sum can fail to fit.
        events.iter().try_for_each(|event| books.apply(event.clone())).map_err(|_| Overflow)?;
        Ok(books)
    }

    pub(crate) fn account_mut(&mut self, id: AccountId) -> Result<&mut Account, Misfit> {
        Arc::make_mut(&mut self.accounts).get_mut(&id).ok_or(Misfit::NoAccount(id))
    }

    fn record_account(&mut self, NewAccount { id, holder, opened }: NewAccount) {
        let (account, id_number) =
            (Arc::make_mut(&mut self.accounts).entry(id).or_default(), holder.id_number);
        account.opened = opened.or(account.opened).or(Some(self.day));
        let before = account.holder.replace(holder).map(|before| before.id_number);
        if before == Some(id_number) {
            return;
        }
        if let Some(before) = before {
            // What the last holder registered is nothing to the new one.
            self.particulars.remove(&id);
            self.delivery.forget(id);
            Arc::make_mut(&mut self.accounts_by_holder)
                .entry(before)
                .or_default()
                .retain(|own| *own != id);
        }
        Arc::make_mut(&mut self.accounts_by_holder).entry(id_number).or_default().push(id);
    }

    pub(crate) fn record_combination(&mut self, new: Combination) -> Result<(), Misfit> {
        for ((account, series, side), lots) in
            self.combinations.set(new).iter().flat_map(Combination::ties)
        {
            let held = self.account_mut(account)?.position_mut(series).side_mut(side);
            held.combined = held.combined.above(lots);
        }
        for ((account, series, side), lots) in new.ties() {
            let held = self.account_mut(account)?.position_mut(series).side_mut(side);
            held.combined = held.combined.plus(lots)?;
        }
        Ok(())
    }

    fn record_trades(&mut self, trades: Vec<BookedTrade>) -> Result<(), Misfit> {
        let mut last_traded = FxHashMap::default();
        let mut premiums = FxHashMap::<_, Money>::default();
        for booked @ BookedTrade { trade, value, .. } in &trades {
            last_traded.insert(trade.series, trade.price);
            self.wrong_closes.extend((!booked.wrongly_opened().is_zero()).then_some(booked));
            if trade.series.strike.is_some() {
                premiums
                    .entry((trade.account.fcm, trade.series.contract, trade.side))
                    .or_default()
                    .add(*value)?;
            }
        }
        // Each of these goes to a place of its own or into a sum, so their order does not matter.
        self.last_traded.extend(last_traded);
        for ((fcm, contract, side), premium) in premiums {
            self.premium_ledger(fcm, contract)?.move_premium(side, premium)?;
        }

        let order = by_account(trades.iter().map(|booked| booked.trade.account));
        let mut fetched = fetch(&order, &trades);
        for own in order.chunk_by(|one, next| one.0 == next.0) {
            let account = self.account_mut(own[0].0)?;
            // A busy account's trades are mostly in the same few series.
            account.positions.reserve_exact(if account.positions.is_empty() {
                own.len().min(16)
            } else {
                0
            });
            for booked in fetched.by_ref().take(own.len()) {
                account.position_mut(booked.trade.series).book(&booked)?;
            }
        }
        drop(fetched);
        match Arc::make_mut(&mut self.trades) {
            none if none.is_empty() => *none = trades,
            earlier => earlier.extend(trades),
        }
        Ok(())
    }

    pub(crate) fn record_moves(&mut self, moves: &[Move]) {
        for moved in moves {
            let account = Arc::make_mut(&mut self.accounts).entry(moved.account).or_default();
            moved.write_into(account.position_mut(moved.series));
            // A reversal leaves no row behind in an account that had none.
            account.positions.retain(|(_, position)| *position != Position::default());
        }
    }

    fn record_payment(&mut self, payment: Payment) -> Result<(), Overflow> {
        let Payment { movement, kind } = payment;
        self.cash.payments.push(payment);
        self.ledger_for_a_row(movement.purse).pay(kind, movement.amount)
    }

    fn record_conversion(&mut self, conversion: Conversion) -> Result<(), Overflow> {
        for (purse, entering, leaving) in conversion.entries()? {
            self.ledger_for_a_row(purse).convert(entering, leaving)?;
        }
        self.cash.conversions.push(conversion);
        let payer = Purse { member: conversion.order.member, currency: Currency::Twd };
        let fees = self.dues.levies.entry((payer, LevyKind::Conversion)).or_default();
        fees.add(conversion.order.exchange_fee)
    }

    fn record_valuations(&mut self, valuations: &[Valuation]) {
        self.traces.valued_trades = self.trades.len();
        self.traces.unvalued_prices = Some(Default::default());
        for ledger in self.ledgers.values_mut() {
            (ledger.gains, ledger.required, ledger.relief, ledger.portfolio) = Default::default();
        }
        for &Valuation { purse, gains, required, relief } in valuations {
            let ledger = self.ledgers.entry(purse).or_default();
            (ledger.gains, ledger.required, ledger.relief) = (gains, required, relief);
            // A journal from before portfolio margin has no other figure, and none would be zero.
            ledger.portfolio = required;
        }
    }

    fn record_margins(&mut self, margins: Margins) -> Result<(), Misfit> {
        for ledger in self.ledgers.values_mut() {
            (ledger.portfolio, ledger.offshore_portfolio) = Default::default();
            ledger.offshore_strategy = Money::ZERO;
        }
        for (&(fcm, currency), FirmMargin { offshore, onshore }) in &margins.firms {
            let ledger = self.ledger_of(fcm, currency)?;
            ledger.portfolio.add(offshore.clearing.plus(onshore.clearing)?)?;
            if currency == Currency::Twd {
                ledger.offshore_portfolio.add(offshore.clearing)?;
            }
        }
        for (account, margin) in &margins.offshore {
            self.ledger_of(account.fcm, Currency::Twd)?.offshore_strategy.add(*margin)?;
        }
        self.margined = margins;
        Ok(())
    }

    pub(crate) fn premium_ledger(
        &mut self,
        fcm: FcmId,
        contract: Contract,
    ) -> Result<&mut Ledger, Misfit> {
        let product = self.products.get(contract.product).ok_or(Misfit::NoProduct(contract))?;
        let member = self.member_of(fcm).ok_or(Misfit::NoFirm(fcm))?;
        Ok(self.ledger_for_a_row(Purse { member, currency: product.currency }))
    }

    fn ledger_of(&mut self, fcm: FcmId, currency: Currency) -> Result<&mut Ledger, Misfit> {
        let member = self.member_of(fcm).ok_or(Misfit::NoFirm(fcm))?;
        Ok(self.ledgers.entry(Purse { member, currency }).or_default())
    }

    fn record_expiry(&mut self, contracts: Vec<Contract>) -> Result<(), Misfit> {
        if contracts.is_empty() {
            return Ok(());
        }
        let ends = |it: &&Combination| {
            [it.legs.first, it.legs.second].iter().any(|leg| contracts.contains(&leg.contract))
        };
        for ended in self.combinations.iter().filter(ends).copied().collect::<Vec<_>>() {
            self.record_combination(Combination { lots: Lots::ZERO, ..ended })?;
        }
        let positions = Arc::make_mut(&mut self.accounts)
            .values_mut()
            .flat_map(|account| &mut account.positions);
        for (_, position) in positions.filter(|(series, _)| contracts.contains(&series.contract)) {
            position.expire();
        }
        self.expired.extend(contracts);
        Ok(())
    }

    /// All that the day has seen stays, and it is open again.
    fn postpone_to(&mut self, day: Day) {
        let closed = std::mem::replace(&mut self.day, day);
        self.delivery.postpone(closed, day);
        self.bulletin.postpone(closed, day);
        (self.stage, self.closed_round, self.parameters) = (Stage::Trading, None, None);
        self.cash.withdrawals_closed = false;
    }

    fn carry_to(&mut self, day: Day) -> Result<(), Overflow> {
        for account in Arc::make_mut(&mut self.accounts).values_mut() {
            let carry = |(series, position): &(_, Position)| Some((*series, position.carried()?));
            account.positions = account.positions.iter().filter_map(carry).collect();
        }
        for (purse, ledger) in &mut self.ledgers {
            let (paid_in, taken_out) = ledger.moved()?;
            self.paid_in.entry(purse.currency).or_default().add(paid_in.minus(taken_out)?)?;
            *ledger = ledger.carried()?;
        }
        let references =
            self.cash.payments.iter().map(|it| (it.movement.purse.member, it.movement.reference));
        self.previous_references = references.collect();
        self.delivery.carry(self.day, day);
        self.earlier_days.push(std::mem::replace(&mut self.day, day));
        self.earlier_days.drain(..self.earlier_days.len().saturating_sub(4));
        self.bulletin.carry_to(day);
        (self.opened_as, self.stage, self.closed_round) = (day, Stage::Trading, None);
        self.announced.retain(|(effective, _), _| *effective > day.plus_days(-ADJUSTMENT_DAYS));
        self.carried_values.clear();
        self.previous_prices = std::mem::take(&mut self.prices);
        self.previous_dues = std::mem::take(&mut self.dues);
        (self.parameters, self.rounds, self.traces) = Default::default();
        (self.trades, self.last_traded, self.wrong_closes, self.cash) = Default::default();
        (self.adjustments, self.combination_changes, self.corrections) = Default::default();
        self.expired = self.expired.iter().copied().filter(|it| !self.is_long_past(*it)).collect();
        Ok(())
    }
}
