//! The money of deliveries, and what these books add to and take from a member's margin.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, Lots, Money, Overflow, Series, Side};

use super::{DeliveryEvent, Fact, Place};
use crate::{Books, Ledger, Purse};

/// What a payment is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Due {
    /// Shares delivered or exchanged under an option, by the side that the account was on.
    Option(Side),
    /// Shares exchanged for a future.
    Future,
    /// Shares that were missing.
    StockShortfall,
    Bonds,
    BondShortfall,
}

impl Due {
    pub(crate) fn for_shares(place: Place) -> Self {
        place.series.strike.map_or(Self::Future, |_| Self::Option(place.side))
    }
}

/// Money that a member receives or, if negative, pays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Payment {
    pub(crate) purse: Purse,
    pub(crate) due: Due,
    pub(crate) amount: Money,
}

/// The figures of one ledger that come from these books.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub(crate) expiring_margin: Money,
    pub(crate) covered_relief: Money,
    pub(crate) covered_portfolio_relief: Money,
    pub(crate) collateral: Money,
}

impl Standing {
    pub(crate) fn of(ledger: &Ledger) -> Self {
        let Ledger {
            expiring_margin, covered_relief, covered_portfolio_relief, collateral, ..
        } = *ledger;
        Self { expiring_margin, covered_relief, covered_portfolio_relief, collateral }
    }

    fn write_into(self, ledger: &mut Ledger) {
        let Self { expiring_margin, covered_relief, covered_portfolio_relief, collateral } = self;
        *ledger = Ledger {
            expiring_margin,
            covered_relief,
            covered_portfolio_relief,
            collateral,
            ..*ledger
        };
    }
}

impl Books {
    /// The margin of each account's expired lots that await delivery, in TWD.
    pub(crate) fn margins_in_hand(&self) -> Result<BTreeMap<AccountId, crate::Due>, Overflow> {
        let (own, mut all) = (&self.delivery, BTreeMap::<_, crate::Due>::new());
        let mut add = |account, series, lots: Lots, clearing| {
            // A list that an earlier release drew up has the clearing level alone.
            let initial = own.initial_margins.get(&series).map(|it| it.for_each(lots));
            let initial = initial.transpose()?.unwrap_or(clearing);
            all.entry(account).or_default().add(crate::Due { clearing, initial })
        };
        for it in own.obligations.values() {
            if it.outcome.is_none() && it.place.side == Side::Sell {
                add(it.place.account, it.place.series, own.lots_due(it), it.margin)?;
            }
        }
        for list in self.bond_deliveries().filter(|list| list.delivered.is_none()) {
            let series = Series { contract: list.contract(), strike: None };
            for party in list.parties() {
                add(party.account, series, party.lots, list.terms.margin.for_each(party.lots)?)?;
            }
        }
        Ok(all)
    }

    /// Those margins and the prepayments for physicals (到期部位結算保證金).
    pub(crate) fn expiring_margins(&self) -> Result<BTreeMap<AccountId, crate::Due>, Overflow> {
        let mut all = self.margins_in_hand()?;
        for it in self.delivery.applications.values().filter(|it| it.assigned.is_none()) {
            let price = it.prepayment()?;
            let due = crate::Due { clearing: price, initial: price };
            all.entry(it.place.account).or_default().add(due)?;
        }
        Ok(all)
    }

    pub(crate) fn record_delivery(&mut self, event: DeliveryEvent) -> Result<(), Overflow> {
        for fact in event.0 {
            match &fact {
                Fact::Payment(payment) => self.record_delivery_payment(*payment)?,
                Fact::Standings(standings) => self.record_standings(standings),
                _ => {}
            }
            self.delivery.record(fact);
        }
        Ok(())
    }

    fn record_delivery_payment(
        &mut self,
        Payment { purse, due, amount }: Payment,
    ) -> Result<(), Overflow> {
        let money = &mut self.ledgers.entry(purse).or_default().delivery;
        let columns = match due {
            Due::Option(Side::Buy) => &mut money.option_buyer,
            Due::Option(Side::Sell) => &mut money.option_seller,
            Due::Future => &mut money.futures_physical,
            Due::StockShortfall => &mut money.stock_shortfall,
            Due::Bonds => &mut money.bonds,
            Due::BondShortfall => &mut money.bond_shortfall,
        };
        columns.receivable.add(amount.above(Money::ZERO)?)?;
        columns.payable.add(Money::ZERO.above(amount)?)
    }

    fn record_standings(&mut self, standings: &BTreeMap<Purse, Standing>) {
        self.ledgers.values_mut().for_each(|ledger| Standing::default().write_into(ledger));
        for (purse, standing) in standings {
            standing.write_into(self.ledgers.entry(*purse).or_default());
        }
    }
}
