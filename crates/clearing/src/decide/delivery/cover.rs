//! Collateral against margin: the three stages of G27, and the withdrawals that they allow.

use std::collections::{BTreeMap, BTreeSet};

use twclear_market::Currency::{self, Cny, Twd, Usd};
use twclear_market::{AccountId, MemberId, Money, Overflow, Quantity, Rate};

use super::Draft;
use crate::delivery::{
    Consent, Custody, Fact, Flow, Holding, Outgoing, Passage, Purpose, Scope, SecurityKind, Usage,
};

use crate::{Books, Event, Lack, Method, Purse, Rejection, RoundResult};

/// What one member's collateral is worth in TWD, by whose margin it may cover.
type Pools = BTreeMap<Scope, Money>;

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
        let holdings =
            holdings.filter(|it| matches!(it.custody, Custody::Collateral | Custody::CoveredCall));
        let pledgers: BTreeSet<_> = holdings.filter_map(|it| it.owner.account()).collect();
        let own = results
            .filter(|it| pledgers.contains(&it.account) && it.outcome.portfolio > Money::ZERO);
        let margins: BTreeMap<_, _> =
            own.map(|it| ((it.account, it.currency), it.outcome.portfolio)).collect();
        (margins != self.delivery.margins).then(|| Fact::event([Fact::Margins(margins)]))
    }

    /// What all collateral covers now, by member and stage.
    pub(super) fn all_usage(&self) -> Result<Vec<Usage>, Rejection> {
        let mut usage = Vec::new();
        for (member, pools) in self.pools(&self.pledged())? {
            usage.extend(self.usage(member, &pools)?);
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

    /// The three stages of G27. Each covers up to half of the margin that is not yet twice covered.
    fn usage(&self, member: MemberId, pools: &Pools) -> Result<Vec<Usage>, Overflow> {
        let mut rows = Vec::<Usage>::new();
        for (&scope, &value) in pools {
            let (first, mut unused) = (rows.len(), value);
            for currency in [Twd, Usd, Cny] {
                let required = self.margin_of(member, scope, currency);
                let covers =
                    currency == Twd || (required > Money::ZERO && !matches!(scope, Scope::Firm(_)));
                let Some(to_twd) = self.ratio(currency, Twd).filter(|_| covers) else { continue };
                let earlier =
                    if matches!(scope, Scope::Account(_)) { &[][..] } else { &rows[..first] };
                let earlier = earlier
                    .iter()
                    .filter(|it| it.currency == currency && includes(scope, it.scope));
                let half = required
                    .above(Money::sum(earlier.map(|it| it.used))?.times(2)?)?
                    .at_fraction(1, 2)?;
                let all_there_is = to_twd.inverse().convert(unused)?;
                let used = half.min(all_there_is);
                unused = if used == all_there_is {
                    Money::ZERO
                } else {
                    unused.above(to_twd.convert(used)?)?
                };
                rows.push(Usage {
                    member,
                    scope,
                    currency,
                    required,
                    used,
                    value: Money::ZERO,
                    unused: Money::ZERO,
                });
            }
            if let Some(in_twd) = rows.get_mut(first) {
                (in_twd.value, in_twd.unused) = (value, unused);
            }
        }
        Ok(rows)
    }

    /// Portfolio margin, as of the last mark or round.
    fn margin_of(&self, member: MemberId, scope: Scope, currency: Currency) -> Money {
        let margin = match scope {
            Scope::Account(account) => self.account_margin(account, currency),
            Scope::Firm(fcm) => {
                let margin = self.margined.firms.get(&(fcm, currency));
                margin.and_then(|it| it.onshore.clearing.plus(it.offshore.clearing).ok())
            }
            Scope::Member => self.ledger(Purse { member, currency }).map(|ledger| ledger.portfolio),
        };
        margin.unwrap_or_default()
    }

    /// An account may pledge for the first time after the day's last valuation. Its margin is then
    /// among the rounds' results.
    pub(super) fn account_margin(&self, account: AccountId, currency: Currency) -> Option<Money> {
        let key = (account, currency);
        let in_round = |results: &Vec<RoundResult>| {
            results
                .binary_search_by_key(&key, RoundResult::key)
                .ok()
                .map(|at| results[at].outcome.portfolio)
        };
        let settled = [&self.rounds.second, &self.rounds.first].into_iter().find_map(in_round);
        self.delivery
            .margins
            .get(&key)
            .copied()
            .or(settled.filter(|_| self.stage >= crate::Stage::PositionsSettled))
    }

    /// Whether the member would be called, by either method, with only that much cover.
    fn would_be_called(&self, member: MemberId, used: [Money; 3]) -> Result<bool, Overflow> {
        let mut ledgers: BTreeMap<_, _> =
            self.ledgers(member).map(|(currency, it)| (Purse { member, currency }, it)).collect();
        for (currency, used) in [Twd, Usd, Cny].into_iter().zip(used) {
            ledgers.entry(Purse { member, currency }).and_modify(|ledger| ledger.collateral = used);
        }
        let by = |method| Ok(!self.funds_in(&ledgers, member, method)?.calls()?.is_empty());
        Ok(by(Method::Strategy)? || by(Method::Portfolio)?)
    }

    fn used_by_currency(&self, member: MemberId, pools: &Pools) -> Result<[Money; 3], Overflow> {
        let usage = self.usage(member, pools)?;
        let used = |currency| {
            Money::sum(usage.iter().filter(|it| it.currency == currency).map(|it| it.used))
        };
        Ok([used(Twd)?, used(Usd)?, used(Cny)?])
    }
}

/// Whether the margin of an earlier stage is part of that of a later one.
fn includes(later: Scope, earlier: Scope) -> bool {
    match (later, earlier) {
        (Scope::Firm(fcm), Scope::Account(account)) => account.fcm == fcm,
        _ => later == Scope::Member,
    }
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
                let used = books.used_by_currency(member, &after)?;
                if used != books.used_by_currency(member, before)?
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
