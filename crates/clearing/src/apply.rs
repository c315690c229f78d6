//! Recording an event. Nothing here weighs a rule or looks at a price.

use twclear_market::{AccountId, Contract, Day, Money, Overflow, ProductClash};

use crate::party::Account;
use crate::{BookedTrade, Books, Event, Gains, Move, Position, Purse, Stage, Valuation};

/// An event that does not fit the books. One that [`Books::decide`] gave for the same books always
/// does, so this means a damaged journal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misfit {
    /// The books were opened twice.
    #[error("the books are opened a second time")]
    Reopened,
    /// The event names an account that is not there.
    #[error("there is no account {0}")]
    NoAccount(AccountId),
    /// The event names a product that is not there.
    #[error("there is no product for {0}")]
    NoProduct(Contract),
    /// The event gives one code to two products.
    #[error(transparent)]
    Clash(#[from] ProductClash),
    /// The event makes a sum too large.
    #[error(transparent)]
    Overflow(#[from] Overflow),
}

impl Books {
    /// Records an event. After an error the books are half changed, and must be thrown away.
    pub fn apply(&mut self, event: Event) -> Result<(), Misfit> {
        match event {
            Event::Opened(_) => return Err(Misfit::Reopened),
            Event::ProductsListed(products) => {
                products.into_iter().try_for_each(|product| self.products.insert(product))?;
            }
            Event::FirmsListed(firms) => {
                self.firms.extend(firms.into_iter().map(|it| (it.fcm, it)))
            }
            Event::AccountsListed(accounts) => {
                for account in accounts {
                    self.accounts.entry(account.id).or_default().holder = Some(account.holder);
                }
            }
            Event::HolidaysAdded(days) => {
                days.iter().for_each(|day| self.calendar.add_holiday(*day))
            }
            Event::MarginsSet(rows) => {
                rows.iter()
                    .for_each(|row| self.margins.set(row.product, row.component, row.charge));
            }
            Event::PricesSet(rows) => {
                rows.iter().for_each(|row| self.prices.set(row.of, row.price))
            }
            Event::RatesSet(rows) => {
                self.rates.extend(rows.iter().map(|row| ((row.from, row.to), row.rate)));
            }
            Event::CashMoved(movements) => {
                for movement in &movements {
                    self.ledgers.entry(movement.purse).or_default().move_cash(movement.amount)?;
                }
                self.cash.extend(movements);
            }
            Event::TradesBooked(trades) => {
                trades.iter().try_for_each(|booked| self.record_trade(booked))?;
                self.trades.extend(trades);
            }
            Event::Adjusted(adjustment, moves) => {
                moves.iter().try_for_each(|moved| self.record_move(moved))?;
                self.adjustments.push(adjustment);
            }
            Event::Valued(valuations) => self.record_valuations(&valuations),
            Event::TradingClosed => self.stage = Stage::TradingClosed,
            Event::RoundSettled(round, expired) => {
                self.record_expiry(expired);
                self.stage = Stage::after(round);
            }
            Event::FundsSettled(fees) => {
                self.fees = fees;
                self.stage = Stage::FundsSettled;
            }
            Event::DayStarted(day) => self.carry_to(day)?,
        }
        Ok(())
    }

    fn account_mut(&mut self, id: AccountId) -> Result<&mut Account, Misfit> {
        self.accounts.get_mut(&id).ok_or(Misfit::NoAccount(id))
    }

    fn record_trade(&mut self, booked: &BookedTrade) -> Result<(), Misfit> {
        let (id, series) = (booked.trade.account, booked.trade.series);
        self.account_mut(id)?.position_mut(series).book(booked)?;
        if series.strike.is_some() {
            let product = self.products.get(series.contract.product);
            let currency = product.ok_or(Misfit::NoProduct(series.contract))?.currency;
            let member = self.member_of(id.fcm).ok_or(Misfit::NoAccount(id))?;
            let ledger = self.ledgers.entry(Purse { member, currency }).or_default();
            ledger.move_premium(booked.trade.side, booked.value)?;
        }
        Ok(())
    }

    fn record_move(&mut self, moved: &Move) -> Result<(), Misfit> {
        let account = self.account_mut(moved.account)?;
        let position = account.position_mut(moved.series);
        position.closed = moved.closed;
        let lots = position.side_mut(moved.side);
        (lots.moved_in, lots.moved_out) = (moved.moved_in, moved.moved_out);
        // A reversal leaves no row behind in an account that had none.
        account.positions.retain(|(_, position)| *position != Position::default());
        Ok(())
    }

    fn record_valuations(&mut self, valuations: &[Valuation]) {
        for ledger in self.ledgers.values_mut() {
            (ledger.gains, ledger.required) = (Gains::default(), Money::ZERO);
            ledger.relief = Money::ZERO;
        }
        for &Valuation { purse, gains, required, relief } in valuations {
            let ledger = self.ledgers.entry(purse).or_default();
            (ledger.gains, ledger.required, ledger.relief) = (gains, required, relief);
        }
    }

    fn record_expiry(&mut self, contracts: Vec<Contract>) {
        if contracts.is_empty() {
            return;
        }
        let positions = self.accounts.values_mut().flat_map(|account| &mut account.positions);
        for (_, position) in positions.filter(|(series, _)| contracts.contains(&series.contract)) {
            position.expire();
        }
        self.expired.extend(contracts);
    }

    fn carry_to(&mut self, day: Day) -> Result<(), Overflow> {
        for account in self.accounts.values_mut() {
            let carry = |(series, position): &(_, Position)| Some((*series, position.carried()?));
            account.positions = account.positions.iter().filter_map(carry).collect();
        }
        for ledger in self.ledgers.values_mut() {
            *ledger = ledger.carried()?;
        }
        self.previous_day = Some(std::mem::replace(&mut self.day, day));
        self.stage = Stage::Trading;
        self.previous_prices = std::mem::take(&mut self.prices);
        self.previous_fees = std::mem::take(&mut self.fees);
        (self.trades, self.cash, self.adjustments) = Default::default();
        self.expired = self.expired.iter().copied().filter(|it| !self.is_long_past(*it)).collect();
        Ok(())
    }
}
