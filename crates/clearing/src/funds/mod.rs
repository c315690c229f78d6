//! A member's ledgers seen together: its equity against its margin, in TWD, USD and CNY.

mod cover;
mod movement;
mod rates;

use std::collections::BTreeMap;

use twclear_market::Currency::{self, Cny, Twd, Usd};
use twclear_market::{MemberId, Money, Overflow, Rate};

pub use self::cover::Cover;
use self::cover::{Excess, Rates};
pub(crate) use self::movement::CashBook;
pub use self::movement::{BankCharges, Conversion, ConversionOrder, Payment, PaymentKind};
pub(crate) use self::rates::Ratio;
use crate::{Books, Ledger, Purse};

/// How margin is worked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Lot by lot, with combinations and paired futures (策略基礎).
    Strategy,
    /// By the risk of each account as a whole (整戶風險), which the specification calls SPAN.
    Portfolio,
}

/// A member's day in one of the currencies that margin is due in.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balance {
    /// For USD, the sum of all foreign currencies but CNY, in US dollars (約當美元).
    pub ledger: Ledger,
    /// The margin needed (應存有結算保證金): with that of expired lots still to be delivered, and
    /// less that of covered calls.
    pub required: Money,
    /// What pairing long and short futures saved. Portfolio margin has no such figure.
    pub relief: Money,
    /// What covered calls take off the margin (抵繳保證金).
    pub covered: Money,
    /// The margin of offshore investors on TWD products (境外外資台幣商品保證金), in this currency.
    pub offshore: Money,
}

impl Balance {
    /// Cash, and the collateral that counts (現存有結算保證金總權益數).
    pub fn total_equity(&self) -> Result<Money, Overflow> {
        self.ledger.equity()?.plus(self.ledger.collateral)
    }
}

/// A member's balances by one method of margin, at the latest reference rates.
#[derive(Debug, Clone)]
pub struct Funds {
    balances: BTreeMap<Currency, Balance>,
    rates: Rates,
}

impl Funds {
    /// TWD and then, where the member has any, USD and CNY.
    pub fn balances(&self) -> impl Iterator<Item = (Currency, &Balance)> {
        self.balances.iter().map(|(currency, balance)| (*currency, balance))
    }

    /// The balance that the currency counts in.
    pub fn balance(&self, currency: Currency) -> Balance {
        self.balances.get(&currency.counted_in()).copied().unwrap_or_default()
    }

    /// The same funds without their renminbi, as the messages that know none see them.
    pub fn without_renminbi(mut self) -> Self {
        self.balances.remove(&Cny);
        self
    }

    /// What may be withdrawn, or must be paid, once the currencies have covered each other.
    pub fn cover(&self, currency: Currency) -> Result<Cover, Overflow> {
        self.excess()?.cover(currency, self.rates)
    }

    /// Each currency in which the member is called, with how much.
    pub fn calls(&self) -> Result<Vec<(Currency, Money)>, Overflow> {
        let mut calls = Vec::new();
        for currency in [Twd, Usd, Cny] {
            let call = self.cover(currency)?.call;
            calls.extend((call > Money::ZERO).then_some((currency, call)));
        }
        Ok(calls)
    }

    /// TWD for one unit of the currency (兌台幣參考匯率); zero if no rate has been imported.
    pub fn twd_rate(&self, currency: Currency) -> Result<Rate, Overflow> {
        let ratio = match currency {
            Twd => return Ok(Rate::ONE),
            Cny => self.rates.cny_to_twd,
            _ => self.rates.usd_to_twd,
        };
        ratio.map_or(Ok(Rate::ZERO), Ratio::rate)
    }

    /// Whether the currency's equity meets its own margin and all that the others hold back.
    pub(crate) fn is_sufficient(&self, currency: Currency) -> Result<bool, Overflow> {
        Ok(self.excess()?.free(currency, self.rates)?.is_some_and(|free| free >= Money::ZERO))
    }

    fn excess(&self) -> Result<Excess, Overflow> {
        let of = |currency| {
            let balance = self.balance(currency);
            balance.total_equity()?.minus(balance.required)
        };
        Ok(Excess { twd: of(Twd)?, usd: of(Usd)?, cny: of(Cny)? })
    }
}

impl Books {
    /// The member's equity and margin now.
    pub fn funds(&self, member: MemberId, method: Method) -> Result<Funds, Overflow> {
        self.funds_in(&self.ledgers, member, method)
    }

    /// How the member stands in that currency against strategy margin, by the formulas of G33.
    pub fn cover(&self, purse: Purse) -> Result<Cover, Overflow> {
        self.funds(purse.member, Method::Strategy)?.cover(purse.currency)
    }

    /// The member's ledgers, each in its own currency. There is always one in TWD.
    pub fn ledgers(&self, member: MemberId) -> impl Iterator<Item = (Currency, Ledger)> {
        ledgers_of(&self.ledgers, member)
    }

    /// The funds that the member would have with those ledgers.
    pub(crate) fn funds_in(
        &self,
        ledgers: &BTreeMap<Purse, Ledger>,
        member: MemberId,
        method: Method,
    ) -> Result<Funds, Overflow> {
        let mut balances = BTreeMap::<_, Balance>::new();
        for (currency, ledger) in ledgers_of(ledgers, member) {
            // No money is taken in a currency that has no rate, and a rate is only ever replaced.
            let ratio = self.ratio(currency, currency.counted_in()).ok_or(Overflow)?;
            let sum = &mut balances.entry(currency.counted_in()).or_default().ledger;
            *sum = sum.combine(ledger, |sum, amount| sum.plus(ratio.convert(amount)?))?;
        }
        for Balance { ledger, required, relief, covered, offshore } in balances.values_mut() {
            (*required, *relief, *offshore) = match method {
                Method::Strategy => (ledger.required, ledger.relief, ledger.offshore_strategy),
                Method::Portfolio => (ledger.portfolio, Money::ZERO, ledger.offshore_portfolio),
            };
            *covered = if method == Method::Strategy {
                ledger.covered_relief
            } else {
                ledger.covered_portfolio_relief
            };
            *required = required.plus(ledger.expiring_margin)?.above(*covered)?;
        }
        self.limit_collateral(&mut balances)?;

        let offshore = balances.get(&Twd).map_or(Money::ZERO, |twd| twd.offshore);
        if let Some(in_usd) = self.offshore_in_usd(offshore)? {
            if method == Method::Portfolio {
                let twd = balances.entry(Twd).or_default();
                twd.required = twd.required.above(offshore)?;
                balances.entry(Usd).or_default().required.add(in_usd)?;
            }
            balances.entry(Usd).and_modify(|usd| usd.offshore = in_usd);
        }
        let rates = Rates {
            usd_to_twd: self.ratio(Usd, Twd),
            cny_to_twd: self.ratio(Cny, Twd),
            cny_to_usd: self.ratio(Cny, Usd),
        };
        Ok(Funds { balances, rates })
    }

    /// Collateral never counts for more than half of the portfolio margin that is due in its
    /// currency. A new rate can lessen that margin before the cover is worked out again.
    fn limit_collateral(&self, balances: &mut BTreeMap<Currency, Balance>) -> Result<(), Overflow> {
        let offshore = balances.get(&Twd).map_or(Money::ZERO, |it| it.ledger.offshore_portfolio);
        let in_usd = self.offshore_in_usd(offshore)?;
        for (currency, Balance { ledger, .. }) in balances {
            let due = ledger.portfolio.plus(ledger.expiring_margin)?;
            let due = due.above(ledger.covered_portfolio_relief)?;
            let due = match (*currency, in_usd) {
                (Twd, Some(_)) => due.above(offshore)?,
                (Usd, Some(in_usd)) => due.plus(in_usd)?,
                _ => due,
            };
            ledger.collateral = ledger.collateral.min(due.at_fraction(1, 2)?);
        }
        Ok(())
    }

    /// Whether each figure of the member's ledgers, and of their sums, fits its field.
    pub(crate) fn can_be_shown(&self, ledgers: &BTreeMap<Purse, Ledger>, member: MemberId) -> bool {
        let fits = |funds: Funds| funds.balances().all(|(_, it)| it.ledger.fits_a_row());
        ledgers_of(ledgers, member).all(|(_, ledger)| ledger.fits_a_row())
            && self.funds_in(ledgers, member, Method::Strategy).is_ok_and(fits)
    }

    /// Offshore investors hold no TWD, so their portfolio margin is due in US dollars. `None` if
    /// there is none, or no rate, in which case it stays in TWD.
    pub(crate) fn offshore_in_usd(&self, in_twd: Money) -> Result<Option<Money>, Overflow> {
        let ratio = self.ratio(Usd, Twd).filter(|_| in_twd > Money::ZERO);
        ratio.map(|ratio| ratio.inverse().convert(in_twd)).transpose()
    }
}

fn ledgers_of(
    ledgers: &BTreeMap<Purse, Ledger>,
    member: MemberId,
) -> impl Iterator<Item = (Currency, Ledger)> {
    let home = Purse { member, currency: Twd };
    let own = ledgers.range(home..).take_while(move |(purse, _)| purse.member == member);
    let foreign = own.filter(move |(purse, _)| **purse != home);
    std::iter::once((Twd, ledgers.get(&home).copied().unwrap_or_default()))
        .chain(foreign.map(|(purse, ledger)| (purse.currency, *ledger)))
}
