//! Collateral against margin: what it is worth, and the withdrawals that its cover allows.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::Currency::{Twd, Usd};
use twclear_market::{MemberId, Money, Overflow, Quantity, Rate};

use super::Draft;
use super::stages::{CURRENCIES, Pools, Stages};
use crate::delivery::{
    Consent, CoveredCall, Custody, Fact, Flow, Holding, Outgoing, Passage, Purpose, Scope,
    SecurityKind, Usage,
};
use crate::{Books, Decision, Event, Lack, Method, Purse, Rejection, RoundResult};

impl Books {
    /// The event that keeps, of a valuation's margins, those that an account's own securities may
    /// come to cover.
    pub(crate) fn margins_of_pledgers(
        &self,
        results: impl Iterator<Item = RoundResult>,
    ) -> Option<Event> {
        let coming =
            self.deposits().map(|it| it.arrival.holding).chain(self.pledges().map(|it| it.holding));
        let holdings =
            self.pledged().into_keys().chain(self.delivery.balances.keys().copied()).chain(coming);
        let holdings = holdings.filter(|it| it.custody == Custody::Collateral);
        let pledgers: BTreeSet<_> = holdings.filter_map(|it| it.owner.account()).collect();
        let own = results
            .filter(|it| pledgers.contains(&it.account) && it.outcome.portfolio > Money::ZERO);
        let margins: BTreeMap<_, _> =
            own.map(|it| ((it.account, it.currency), it.outcome.portfolio)).collect();
        (margins != self.delivery.margins).then(|| Fact::event([Fact::Margins(margins)]))
    }

    /// What all collateral covers now that those calls are covered, by member and stage.
    pub(super) fn all_usage(&self, covered: &[CoveredCall]) -> Result<Vec<Usage>, Rejection> {
        let (stages, mut usage) = (Stages::new(self, covered)?, Vec::new());
        for (member, pools) in self.pools(&self.pledged())? {
            usage.extend(stages.usage(member, &pools)?);
        }
        Ok(usage)
    }

    /// The collateral that counts: the balances, and what is withdrawn and not yet sent.
    pub(super) fn pledged(&self) -> BTreeMap<Holding, Quantity> {
        let held =
            self.delivery.balances.iter().map(|(holding, balance)| (*holding, balance.held()));
        let leaving = self
            .outgoing()
            .filter(|it| is_leaving_collateral(it))
            .map(|it| (it.holding, it.quantity));
        let mut pledged = BTreeMap::new();
        for (holding, quantity) in held.chain(leaving) {
            if holding.custody == Custody::Collateral && !quantity.is_zero() {
                *pledged.entry(holding).or_default() += quantity;
            }
        }
        pledged
    }

    fn pools(
        &self,
        pledged: &BTreeMap<Holding, Quantity>,
    ) -> Result<BTreeMap<MemberId, Pools>, Rejection> {
        let (mut pools, mut lacks) = (BTreeMap::<_, Pools>::new(), BTreeSet::new());
        for (&holding, &quantity) in pledged {
            let Some(member) = self.member_of(holding.owner.fcm) else { continue };
            match self.worth(holding, quantity) {
                Ok(value) => pools
                    .entry(member)
                    .or_default()
                    .entry(self.scope_of(holding))
                    .or_default()
                    .add(value)?,
                Err(Rejection::Lacks(more)) => lacks.extend(more),
                Err(other) => return Err(other),
            }
        }
        if lacks.is_empty() {
            Ok(pools)
        } else {
            Err(Rejection::Lacks(lacks.into_iter().collect()))
        }
    }

    fn scope_of(&self, Holding { owner, .. }: Holding) -> Scope {
        match owner.account() {
            None => Scope::Firm(owner.fcm),
            Some(account) if self.consent(account) == Consent::Own => Scope::Account(account),
            Some(_) => Scope::Member,
        }
    }

    /// In TWD, after the haircut (評價價值).
    fn worth(
        &self,
        Holding { security: id, .. }: Holding,
        quantity: Quantity,
    ) -> Result<Money, Rejection> {
        let lacks = |lack| Rejection::Lacks(vec![lack]);
        let (security, price) = self
            .security(id)
            .zip(self.delivery.prices.get(&id))
            .ok_or_else(|| lacks(Lack::SecurityPrice(id)))?;
        let per = if security.kind == SecurityKind::Stock { 1 } else { 100 };
        let value = quantity.value(
            *price,
            per,
            Rate::from_scaled(Rate::ONE.scaled() - security.haircut.scaled()),
        )?;
        if security.currency == Twd {
            return Ok(value);
        }
        let convert = |amount, from, to| {
            Ok::<_, Rejection>(
                self.ratio(from, to)
                    .ok_or_else(|| lacks(Lack::CollateralRate(from, to)))?
                    .convert(amount)?,
            )
        };
        convert(convert(value, security.currency, Usd)?, Usd, Twd)
    }

    /// Refuses a decision that would raise a member's collateral past what 0714 can show.
    pub(super) fn within_worth(&self, decision: Decision) -> Result<Decision, Rejection> {
        if decision.events.is_empty() {
            return Ok(decision);
        }
        let (before, after) =
            (self.worth_by_member(), self.after(&decision.events)?.worth_by_member());
        let most = Money::WIRE_MAX.minus(Money::ONE)?.scaled();
        let is_too_wide = |(member, worth): &(MemberId, i64)| {
            *worth > most && before.get(member).is_none_or(|before| worth > before)
        };
        match after.into_iter().find(is_too_wide) {
            Some((member, _)) => Err(Rejection::LedgerTooWide(member, Twd)),
            None => Ok(decision),
        }
    }

    /// In cents, with what counts from tomorrow, and without what has no price yet.
    fn worth_by_member(&self) -> BTreeMap<MemberId, i64> {
        let waiting = self.delivery.waiting.iter().map(|(holding, it)| (*holding, *it));
        let waiting = waiting.filter(|(it, _)| it.custody == Custody::Collateral);
        let mut all = BTreeMap::<_, i64>::new();
        for (holding, quantity) in self.pledged().into_iter().chain(waiting) {
            let Some(member) = self.member_of(holding.owner.fcm) else { continue };
            let sum = all.entry(member).or_default();
            *sum = sum.saturating_add(match self.worth(holding, quantity) {
                Ok(worth) => worth.scaled(),
                Err(Rejection::Lacks(_)) => 0,
                Err(_) => i64::MAX,
            });
        }
        all
    }

    /// Whether the member would be called, by either method, with only that much cover.
    fn would_be_called(&self, member: MemberId, used: [Money; 3]) -> Result<bool, Overflow> {
        let mut ledgers: BTreeMap<_, _> =
            self.ledgers(member).map(|(currency, it)| (Purse { member, currency }, it)).collect();
        for (currency, used) in CURRENCIES.into_iter().zip(used) {
            ledgers.entry(Purse { member, currency }).and_modify(|ledger| ledger.collateral = used);
        }
        let by = |method| Ok(!self.funds_in(&ledgers, member, method)?.calls()?.is_empty());
        Ok(by(Method::Strategy)? || by(Method::Portfolio)?)
    }
}

fn used_by_currency(usage: &[Usage]) -> Result<[Money; 3], Overflow> {
    let [twd, usd, cny] = CURRENCIES.map(|currency| {
        Money::sum(usage.iter().filter(|it| it.currency == currency).map(|it| it.used))
    });
    Ok([twd?, usd?, cny?])
}

pub(super) fn is_leaving_collateral(it: &Outgoing) -> bool {
    (it.holding.custody, it.purpose, it.passage)
        == (Custody::Collateral, Purpose::Withdrawal, Passage::Pending)
}

impl Draft<'_> {
    /// Sends every pending transfer, but no collateral that its member cannot do without.
    pub(super) fn send_pending(&mut self) -> Result<(), Rejection> {
        let (books, mut pledged) = (self.books, self.books.pledged());
        let mut pools = books.pools(&pledged)?;
        let stages = Stages::new(books, books.delivery.covered.values())?;
        for &transfer @ Outgoing { holding, quantity, .. } in
            books.outgoing().filter(|it| it.passage == Passage::Pending)
        {
            let mut passage = Passage::Sent;
            if let Some(member) =
                books.member_of(holding.owner.fcm).filter(|_| is_leaving_collateral(&transfer))
            {
                let (held, before) =
                    (pledged.entry(holding).or_default(), pools.entry(member).or_default());
                let lost =
                    books.worth(holding, *held)?.minus(books.worth(holding, *held - quantity)?)?;
                let mut after = before.clone();
                after.entry(books.scope_of(holding)).or_default().add(lost.times(-1)?)?;
                let used = used_by_currency(&stages.usage(member, &after)?)?;
                if used != used_by_currency(&stages.usage(member, before)?)?
                    && books.would_be_called(member, used)?
                {
                    passage = Passage::Uncovered;
                    self.post(holding, Flow::FailedWithdrawal, quantity);
                } else {
                    (*held, *before) = (*held - quantity, after);
                }
            }
            self.record(Fact::Outgoing(Outgoing { passage, ..transfer }));
        }
        Ok(())
    }
}
