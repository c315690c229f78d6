//! What these books do to a member's margin: deliveries in hand, covered calls and collateral.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use twclear_market::{AccountId, Lots, Money, Overflow, Quantity, Right, SecurityId, Series, Side};

use crate::delivery::{CoveredCall, Custody, Fact, Holding, Standing, Usage};
use crate::valuation::Quotes;
use crate::{Books, Decision, Event, Method, Position, Purse, Rejection};

/// Written calls that shares could cover.
struct Written {
    series: Series,
    lots: Lots,
    lot_shares: Quantity,
    lot_margin: Money,
}

impl Books {
    /// The event that brings the ledgers' figures from these books up to date, if any has changed.
    /// Further calls are covered only `after_valuing`, when their margins are in the ledgers.
    pub(super) fn restate(&self, after_valuing: bool) -> Result<Option<Event>, Rejection> {
        let (own, mut facts) = (&self.delivery, Vec::new());
        let before: Vec<_> = own.covered.values().copied().collect();
        let covered = self.cover_calls(after_valuing)?;
        let (spare, usage) = (self.spare_after(&covered, after_valuing), self.all_usage(&covered)?);

        let mut standings = BTreeMap::<Purse, Standing>::new();
        for (account, due) in self.expiring_margins()? {
            let Some(purse) = self.purse_of(account.fcm) else { continue };
            standings.entry(purse).or_default().expiring_margin.add(due.clearing)?;
        }
        for call in &covered {
            let Some(purse) = self.purse_of(call.account.fcm) else { continue };
            // G17 takes the strategy method's figure off portfolio margin too.
            let standing = standings.entry(purse).or_default();
            standing.covered_relief.add(call.margin)?;
            standing.covered_portfolio_relief.add(call.margin)?;
        }
        for &Usage { member, currency, used, .. } in &usage {
            standings.entry(Purse { member, currency }).or_default().collateral.add(used)?;
        }
        standings.retain(|_, it| *it != Standing::default());

        let booked = self.ledgers.iter().map(|(purse, ledger)| (*purse, Standing::of(ledger)));
        let is_new = !booked.filter(|(_, it)| *it != Standing::default()).eq(standings.clone());
        facts.extend((covered != before).then_some(Fact::CoveredCalls(covered)));
        facts.extend((spare != own.spare).then_some(Fact::SpareShares(spare)));
        facts.extend((usage != own.usage).then_some(Fact::Usage(usage)));
        facts.extend(is_new.then_some(Fact::Standings(standings)));
        Ok((!facts.is_empty()).then(|| Fact::event(facts)))
    }

    /// Adds what follows for the ledgers, so that no cash leaves against securities that have gone.
    pub(super) fn with_restatement(&self, mut decision: Decision) -> Result<Decision, Rejection> {
        if !decision.events.is_empty() {
            let mut after = self.clone();
            decision
                .events
                .iter()
                .try_for_each(|event| after.apply(event.clone()))
                .map_err(|_| Overflow)?;
            decision.events.extend(after.restate(false)?);
        }
        Ok(decision)
    }

    /// What the member may take out of that ledger by both methods of margin.
    pub(super) fn free_cash(&self, Purse { member, currency }: Purse) -> Result<Money, Overflow> {
        let by = |method| Ok(self.funds(member, method)?.cover(currency)?.withdrawable);
        Ok(by(Method::Strategy)?.min(by(Method::Portfolio)?))
    }

    /// What each covered-call balance has to spare with that cover. Between valuations the figure
    /// stands, unless the cover itself has changed.
    fn spare_after(
        &self,
        covered: &[CoveredCall],
        after_valuing: bool,
    ) -> BTreeMap<Holding, Quantity> {
        let (own, mut covering) = (&self.delivery, BTreeMap::<_, [Quantity; 2]>::new());
        own.covered
            .values()
            .for_each(|it| covering.entry(it.holding()).or_default()[0] += it.shares);
        covered.iter().for_each(|it| covering.entry(it.holding()).or_default()[1] += it.shares);
        let balances = own.balances.iter().filter(|(it, _)| it.custody == Custody::CoveredCall);
        let spare = balances.filter_map(|(holding, balance)| {
            let [before, now] = covering.get(holding).copied().unwrap_or_default();
            let spare = match after_valuing || before != now {
                true => balance.held().above(now),
                false => *own.spare.get(holding)?,
            };
            Some((*holding, spare))
        });
        spare.collect()
    }

    /// By account and series.
    fn cover_calls(&self, after_valuing: bool) -> Result<Vec<CoveredCall>, Overflow> {
        let (mut quotes, owed, mut covered) =
            (Quotes::at_any_price(self), self.delivery.claims(), Vec::new());
        for (holding, balance) in &self.delivery.balances {
            let account =
                holding.owner.account().filter(|_| holding.custody == Custody::CoveredCall);
            let (Some(account), security) = (account, holding.security) else { continue };
            let mut calls = match after_valuing {
                true => self.written_calls(account, security, &mut quotes),
                false => self.covered_before(account, security)?,
            };
            calls.sort_by_key(|it| Reverse(it.lot_margin));
            let mut spare = balance.held().above(owed.on(*holding));
            for Written { series, lots, lot_shares, lot_margin } in calls {
                let lots = lots.min(spare.lots_of(lot_shares));
                let (shares, margin) = (lot_shares.for_each(lots), lot_margin.for_each(lots)?);
                spare -= shares;
                let call = CoveredCall { account, series, lots, security, shares, margin };
                covered.extend((!lots.is_zero()).then_some(call));
            }
        }
        covered.sort_by_key(|it| (it.account, it.series));
        Ok(covered)
    }

    fn written_calls(
        &self,
        account: AccountId,
        security: SecurityId,
        quotes: &mut Quotes<'_>,
    ) -> Vec<Written> {
        let call = |&(series, position): &(Series, Position)| {
            let (stock, lot_shares) =
                self.shares_of(self.products.get(series.contract.product)?)?;
            let lots = position.free(Side::Sell);
            let fits = stock == security && series.strike?.right == Right::Call && !lots.is_zero();
            Some(Written {
                series,
                lots,
                lot_shares,
                lot_margin: fits.then(|| quotes.per_lot(series))??.short,
            })
        };
        self.accounts
            .get(&account)
            .into_iter()
            .flat_map(|it| &it.positions)
            .filter_map(call)
            .collect()
    }

    fn covered_before(
        &self,
        account: AccountId,
        security: SecurityId,
    ) -> Result<Vec<Written>, Overflow> {
        let own = self
            .delivery
            .covered
            .values()
            .filter(|it| (it.account, it.security) == (account, security));
        own.map(|&CoveredCall { series, lots, shares, margin, .. }| {
            let count = i64::from(lots).max(1);
            Ok(Written {
                series,
                lots,
                lot_shares: Quantity::new(shares.count() / count),
                lot_margin: margin.at_fraction(1, count.into())?,
            })
        })
        .collect()
    }
}
