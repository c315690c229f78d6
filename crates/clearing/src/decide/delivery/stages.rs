//! The three stages of G27: how much of the margin that is due each pool of collateral covers.

use std::collections::BTreeMap;

use twclear_market::Currency::{self, Cny, Twd, Usd};
use twclear_market::{AccountId, FcmId, MemberId, Money, Overflow};

use crate::delivery::{CoveredCall, Scope, Usage};
use crate::{Books, FirmMargin, RoundResult, Stage};

/// What one member's collateral is worth in TWD, by whose margin it may cover.
pub(super) type Pools = BTreeMap<Scope, Money>;

/// The currencies that margin is due in, in the order in which a pool covers them.
pub(super) const CURRENCIES: [Currency; 3] = [Twd, Usd, Cny];

/// The portfolio margin that is due, as G15 defines it, for any scope.
pub(super) struct Stages<'a> {
    books: &'a Books,
    /// Each account's margin on lots that await delivery, less that of its covered calls.
    besides: BTreeMap<AccountId, Money>,
}

impl<'a> Stages<'a> {
    pub(super) fn new<'b>(
        books: &'a Books,
        covered: impl IntoIterator<Item = &'b CoveredCall>,
    ) -> Result<Self, Overflow> {
        let in_hand = books.margins_in_hand()?.into_iter();
        let mut besides: BTreeMap<_, _> = in_hand.map(|(of, due)| (of, due.clearing)).collect();
        for call in covered {
            besides.entry(call.account).or_default().add(call.margin.times(-1)?)?;
        }
        Ok(Self { books, besides })
    }

    /// By scope. Each pool covers up to half of the margin that is not yet twice covered.
    pub(super) fn usage(&self, member: MemberId, pools: &Pools) -> Result<Vec<Usage>, Overflow> {
        let half_left = |due: Money, used: Money| due.above(used.times(2)?)?.at_fraction(1, 2);
        let (all_due, mut all_used) = (self.due(member, Scope::Member)?, [Money::ZERO; 3]);
        // A head office's pool takes what its branches' have left.
        let mut pools: Vec<_> = pools.iter().collect();
        pools.sort_by_key(|(scope, _)| match scope {
            Scope::Account(_) => 0,
            Scope::Firm(fcm) => 1 + u8::from(fcm.as_member().is_some()),
            Scope::Member => 3,
        });
        let mut rows = Vec::<Usage>::new();
        for (&scope, &value) in pools {
            let (first, mut unused, due) = (rows.len(), value, self.due(member, scope)?);
            for (nth, (currency, required)) in CURRENCIES.into_iter().zip(due).enumerate() {
                let covers =
                    currency == Twd || (required > Money::ZERO && !matches!(scope, Scope::Firm(_)));
                let Some(to_twd) = self.books.ratio(currency, Twd).filter(|_| covers) else {
                    continue;
                };
                let earlier =
                    if matches!(scope, Scope::Account(_)) { &[][..] } else { &rows[..first] };
                let earlier = earlier.iter().filter(|it| {
                    it.currency == currency
                        && firm_of(it.scope).is_some_and(|of| includes(scope, of))
                });
                // One account's covered calls may have taken away margin that another's pool counts on.
                let half = half_left(required, Money::sum(earlier.map(|it| it.used))?)?
                    .min(half_left(all_due[nth], all_used[nth])?);
                let all_there_is = to_twd.inverse().convert(unused)?;
                let used = half.min(all_there_is);
                all_used[nth].add(used)?;
                unused = if used == all_there_is {
                    Money::ZERO
                } else {
                    unused.above(to_twd.convert(used)?)?
                };
                let (value, unused) = Default::default();
                rows.push(Usage { member, scope, currency, required, used, value, unused });
            }
            if let Some(in_twd) = rows.get_mut(first) {
                (in_twd.value, in_twd.unused) = (value, unused);
            }
        }
        rows.sort_by_key(|it| it.scope);
        Ok(rows)
    }

    /// In each of the `CURRENCIES`, as of the last mark or round.
    fn due(&self, member: MemberId, scope: Scope) -> Result<[Money; 3], Overflow> {
        let books = self.books;
        let (mut twd, mut usd, mut cny) = (self.besides(member, scope)?, Money::ZERO, Money::ZERO);
        for (currency, ledger) in books.ledgers(member) {
            let (all, offshore) = match scope {
                Scope::Account(account) => self.of_account(account, currency),
                Scope::Firm(_) => self.of_firms(member, scope, currency)?,
                Scope::Member => (ledger.portfolio, ledger.offshore_portfolio),
            };
            match currency {
                Twd => twd.add(all)?,
                Cny => cny.add(all)?,
                _ => usd.add(books.as_counted(currency, all)?)?,
            }
            if let (Twd, Some(in_usd)) = (currency, books.offshore_in_usd(offshore)?) {
                twd = twd.minus(offshore)?;
                usd.add(in_usd)?;
            }
        }
        Ok([twd.max(Money::ZERO), usd, cny])
    }

    fn besides(&self, member: MemberId, scope: Scope) -> Result<Money, Overflow> {
        if let Scope::Account(account) = scope {
            return Ok(self.besides.get(&account).copied().unwrap_or_default());
        }
        let is_in = |fcm| self.books.member_of(fcm) == Some(member) && includes(scope, fcm);
        Money::sum(self.besides.iter().filter(|(of, _)| is_in(of.fcm)).map(|(_, it)| *it))
    }

    /// The margin of open lots, and the part of it that offshore investors need.
    fn of_firms(
        &self,
        member: MemberId,
        scope: Scope,
        currency: Currency,
    ) -> Result<(Money, Money), Overflow> {
        let (mut all, mut of_offshore) = (Money::ZERO, Money::ZERO);
        for fcm in self.books.firms_of(member).filter(|fcm| includes(scope, *fcm)) {
            let FirmMargin { offshore, onshore } = self.books.firm_margin(fcm, currency);
            all.add(offshore.clearing.plus(onshore.clearing)?)?;
            of_offshore.add(offshore.clearing)?;
        }
        Ok((all, of_offshore))
    }

    /// Likewise. An account may pledge for the first time after the day's last valuation, and its
    /// margin is then among the rounds' results.
    fn of_account(&self, account: AccountId, currency: Currency) -> (Money, Money) {
        let (books, key) = (self.books, (account, currency));
        let in_round = |results: &Vec<RoundResult>| {
            let at = results.binary_search_by_key(&key, RoundResult::key).ok()?;
            Some(results[at].outcome.portfolio)
        };
        let settled = [&books.rounds.second, &books.rounds.first].into_iter().find_map(in_round);
        let settled = settled.filter(|_| books.stage >= Stage::PositionsSettled);
        let margin = books.delivery.margins.get(&key).copied().or(settled).unwrap_or_default();
        let is_offshore = books.holder(account).is_some_and(|it| it.identity.is_offshore());
        (margin, if is_offshore { margin } else { Money::ZERO })
    }
}

fn firm_of(scope: Scope) -> Option<FcmId> {
    match scope {
        Scope::Account(account) => Some(account.fcm),
        Scope::Firm(fcm) => Some(fcm),
        Scope::Member => None,
    }
}

/// Whether the margin of one of the member's firms is within the scope. A head office's customers
/// include those of its branches.
fn includes(scope: Scope, fcm: FcmId) -> bool {
    match scope {
        Scope::Account(_) => false,
        Scope::Firm(own) => own == fcm || (own.oversees(fcm) && !fcm.is_own_trading()),
        Scope::Member => true,
    }
}
