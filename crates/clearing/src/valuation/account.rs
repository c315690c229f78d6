//! Valuing accounts, each by itself and so on any thread.

use rayon::prelude::*;
use twclear_margin::portfolio::{Calculator, InstrumentId};
use twclear_margin::{Holding, itemise};
use twclear_market::{AccountId, Currency, Money, Overflow, Round, Series, Side};

use super::quotes::Worth;
use super::valuer::{Lot, Valuer};
use crate::party::Account;
use crate::{Gains, Outcome, Position, RoundResult};

/// Enough to be worth handing to another thread. A market with no more starts no threads.
const ACCOUNTS_A_TASK: usize = 2_048;

/// One account in one currency.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) result: RoundResult,
    /// Portfolio margin at the initial level.
    pub(super) initial: Money,
    pub(super) is_offshore: bool,
}

/// One thread's buffers.
struct Desk<'a> {
    valuer: &'a Valuer<'a>,
    calculator: Calculator<'a>,
    holdings: Vec<Holding>,
    portfolio: Vec<(InstrumentId, i64)>,
    /// Those of the account last valued, by currency.
    rows: Vec<Row>,
}

impl Valuer<'_> {
    /// Every account's rows in order and, if asked, its results in the first round's products.
    pub(super) fn value_all(
        &self,
        with_first_round: bool,
    ) -> Result<(Vec<Row>, Vec<RoundResult>), Overflow> {
        let counts = |(id, account): &(&AccountId, &Account)| {
            !account.positions.is_empty() || self.joined.contains_key(id)
        };
        let accounts: Vec<_> = self.books.accounts.iter().filter(counts).collect();
        let task =
            |accounts: &[(&AccountId, &Account)]| self.value_some(accounts, with_first_round);
        if accounts.len() <= ACCOUNTS_A_TASK {
            return task(&accounts);
        }
        let parts: Result<Vec<_>, _> = accounts.par_chunks(ACCOUNTS_A_TASK).map(task).collect();
        let (mut rows, mut first) = (Vec::new(), Vec::new());
        for part in parts? {
            rows.extend(part.0);
            first.extend(part.1);
        }
        Ok((rows, first))
    }

    fn value_some(
        &self,
        accounts: &[(&AccountId, &Account)],
        with_first_round: bool,
    ) -> Result<(Vec<Row>, Vec<RoundResult>), Overflow> {
        let (holdings, portfolio, rows) = Default::default();
        let calculator = Calculator::new(&self.parameters);
        let mut desk = Desk { valuer: self, calculator, holdings, portfolio, rows };
        let (mut rows, mut first) = (Vec::with_capacity(accounts.len()), Vec::new());
        for &(id, account) in accounts {
            let last_round = desk.value(*id, account, Round::Second)?;
            rows.extend(&desk.rows);
            if with_first_round {
                if last_round == Round::Second {
                    desk.value(*id, account, Round::First)?;
                }
                let results = desk.rows.iter().map(|row| row.result);
                first.extend(results.filter(|result| result.outcome != Outcome::default()));
            }
        }
        Ok((rows, first))
    }

    /// The account's rows in the products of the rounds up to `round`.
    fn positions<'a>(
        &'a self,
        account: &'a Account,
        round: Round,
    ) -> impl Iterator<Item = (Series, &'a Position, &'a Lot)> {
        account.positions.iter().filter_map(move |(series, position)| {
            let lot = self.lots.get(series).filter(|lot| lot.round <= round)?;
            Some((*series, position, lot))
        })
    }
}

impl Desk<'_> {
    /// Fills `rows` for the products of the rounds up to `round`, and gives the last that it met.
    fn value(&mut self, id: AccountId, account: &Account, round: Round) -> Result<Round, Overflow> {
        let valuer = self.valuer;
        let is_offshore = account.holder.as_ref().is_some_and(|it| it.identity.is_offshore());
        let joined = valuer.joined.get(&id);
        let mut last_round = Round::First;
        self.rows.clear();
        self.holdings.clear();
        self.portfolio.clear();

        for (series, position, lot) in valuer.positions(account, round) {
            last_round = last_round.max(lot.round);
            let outcome = &mut row(&mut self.rows, id, lot.currency).result.outcome;
            if let Some(worth) = lot.worth {
                post_gains(&mut outcome.gains, worth, position, || {
                    valuer.books.net_exercised(id, series, position)
                })?;
            }
            if let Some(per_lot) = lot.margin {
                let [long, short] = [Side::Buy, Side::Sell].map(|side| {
                    let combined = valuer.combined.get(&(id, series, side));
                    position.balance(side).above(combined.copied().unwrap_or_default())
                });
                self.holdings.push(Holding { series, long, short, per_lot });
            }
            self.portfolio.extend(net_lots(position, lot).filter(|_| joined.is_none()));
        }
        for other in joined.into_iter().flatten().filter_map(|it| valuer.books.accounts.get(it)) {
            for (_, position, lot) in valuer.positions(other, round) {
                last_round = last_round.max(lot.round);
                self.portfolio.extend(net_lots(position, lot));
            }
        }

        for item in itemise(&self.holdings)? {
            let outcome = &mut row(&mut self.rows, id, item.currency).result.outcome;
            outcome.strategy.add(item.required)?;
            outcome.relief.add(item.relief)?;
        }
        for requirement in self.calculator.margin(&self.portfolio)? {
            let own = row(&mut self.rows, id, requirement.currency);
            (own.result.outcome.portfolio, own.initial) =
                (requirement.clearing, requirement.initial);
        }
        for own in &mut self.rows {
            own.is_offshore = is_offshore;
            let rounds = [Round::First, Round::Second].into_iter().filter(|it| *it <= last_round);
            let currency = own.result.currency;
            for extra in rounds.filter_map(|round| valuer.extras.get(&(id, currency, round))) {
                own.result.outcome.add(extra)?;
            }
        }
        Ok(last_round)
    }
}

/// The row of that currency, added in its place if it is not there.
fn row(rows: &mut Vec<Row>, account: AccountId, currency: Currency) -> &mut Row {
    let at = rows.binary_search_by_key(&currency, |row| row.result.currency).unwrap_or_else(|at| {
        let result = RoundResult { account, currency, outcome: Outcome::default() };
        rows.insert(at, Row { result, initial: Money::ZERO, is_offshore: false });
        at
    });
    &mut rows[at]
}

fn net_lots(position: &Position, lot: &Lot) -> Option<(InstrumentId, i64)> {
    let net = i64::from(position.balance(Side::Buy)) - i64::from(position.balance(Side::Sell));
    Some((lot.instrument?, net)).filter(|_| net != 0)
}

/// Each kind of gain nets within the account and series before it goes to its column.
///
/// Transfers play no part: lots move at the settlement price, so the day's gain stays where it
/// arose.
fn post_gains(
    gains: &mut Gains,
    worth: Worth,
    position: &Position,
    net_exercised: impl FnOnce() -> i64,
) -> Result<(), Overflow> {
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
            gains.option_expiry.post(exercise.times(net_exercised())?)
        }
        Worth::LiveOption => Ok(()),
    }
}
