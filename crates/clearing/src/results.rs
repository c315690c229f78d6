//! What marks and settlement rounds leave behind for firms and accounts.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use twclear_market::Currency::{self, Twd, Usd};
use twclear_market::{AccountId, AccountNumber, FcmId, Money, Overflow, Round};

use crate::{Books, Gains};

/// Portfolio margin at two levels.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Due {
    /// What the member pays (結算保證金).
    pub clearing: Money,
    /// What the firm's traders must bring (原始保證金).
    pub initial: Money,
}

impl Due {
    pub(crate) fn add(&mut self, other: Self) -> Result<(), Overflow> {
        self.clearing.add(other.clearing)?;
        self.initial.add(other.initial)
    }
}

/// The portfolio margin of one firm's accounts, on the products of one currency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FirmMargin {
    /// Of offshore investors (境外外資).
    pub offshore: Due,
    /// Of everyone else.
    pub onshore: Due,
}

/// The margin of a valuation, beyond each ledger's strategy margin.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Margins {
    pub(crate) firms: BTreeMap<(FcmId, Currency), FirmMargin>,
    /// The strategy margin of each offshore investor on TWD products.
    pub(crate) offshore: BTreeMap<AccountId, Money>,
}

/// The margin and the day's money of an account or a firm, in one currency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Portfolio margin. A market maker's is with its dealer's own account.
    pub portfolio: Money,
    /// Strategy margin, net of relief.
    pub strategy: Money,
    /// What pairing long and short futures saved.
    pub relief: Money,
    /// For options sold.
    pub premium_received: Money,
    /// For options bought.
    pub premium_paid: Money,
    /// The gains and losses.
    pub gains: Gains,
}

impl Outcome {
    pub(crate) fn add(&mut self, other: &Self) -> Result<(), Overflow> {
        self.combine(other, Money::plus)
    }

    fn combine(
        &mut self,
        other: &Self,
        with: impl Fn(Money, Money) -> Result<Money, Overflow> + Copy,
    ) -> Result<(), Overflow> {
        self.portfolio = with(self.portfolio, other.portfolio)?;
        self.strategy = with(self.strategy, other.strategy)?;
        self.relief = with(self.relief, other.relief)?;
        self.premium_received = with(self.premium_received, other.premium_received)?;
        self.premium_paid = with(self.premium_paid, other.premium_paid)?;
        self.gains = self.gains.combine(other.gains, with)?;
        Ok(())
    }
}

/// What a settlement round made of one account in one currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoundResult {
    /// The account.
    pub account: AccountId,
    /// The currency.
    pub currency: Currency,
    /// The figures.
    pub outcome: Outcome,
}

impl RoundResult {
    pub(crate) fn key(&self) -> (AccountId, Currency) {
        (self.account, self.currency)
    }
}

/// Today's results, by account and currency. Few accounts hold products of the second round, so
/// that lists only the rows that differ from the first's.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RoundResults {
    pub(crate) first: Vec<RoundResult>,
    pub(crate) second: Vec<RoundResult>,
}

impl Books {
    /// A firm's portfolio margin on the products of one currency, as of the latest mark or round.
    pub fn firm_margin(&self, fcm: FcmId, currency: Currency) -> FirmMargin {
        self.margined.firms.get(&(fcm, currency)).copied().unwrap_or_default()
    }

    /// The same by the currency that it is due in, where what offshore investors need on TWD
    /// products counts in USD. There is always a figure in TWD, which includes the margin of
    /// expired lots (到期部位).
    pub fn firm_dues(&self, fcm: FcmId) -> Result<BTreeMap<Currency, Due>, Overflow> {
        let mut expiring = Due::default();
        for (_, due) in self.expiring_margins()?.into_iter().filter(|(of, _)| of.fcm == fcm) {
            expiring.add(due)?;
        }
        let mut dues = BTreeMap::from([(Twd, expiring)]);
        let own = self.margined.firms.range((fcm, Twd)..).take_while(|((of, _), _)| *of == fcm);
        for (&(_, currency), &FirmMargin { offshore, onshore }) in own {
            let counted = |Due { clearing, initial }| {
                let [clearing, initial] =
                    [clearing, initial].map(|it| self.as_counted(currency, it));
                Ok::<_, Overflow>(Due { clearing: clearing?, initial: initial? })
            };
            let (offshore, onshore) = (counted(offshore)?, counted(onshore)?);
            let currency = currency.counted_in();
            dues.entry(currency).or_default().add(onshore)?;
            let [clearing, initial] =
                [offshore.clearing, offshore.initial].map(|amount| self.offshore_in_usd(amount));
            let (currency, offshore) = match (currency, clearing?, initial?) {
                (Twd, clearing, Some(initial)) => {
                    (Usd, Due { clearing: clearing.unwrap_or_default(), initial })
                }
                _ => (currency, offshore),
            };
            dues.entry(currency).or_default().add(offshore)?;
        }
        Ok(dues)
    }

    /// The strategy margin on TWD products of the offshore investors among those accounts, as of
    /// the latest mark or round.
    pub fn offshore_margins(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> impl Iterator<Item = (AccountId, Money)> {
        let [first, last] = AccountId::ends(fcm, numbers);
        let from_first = self.margined.offshore.range(first..);
        from_first.take_while(move |(id, _)| **id <= last).map(|(id, margin)| (*id, *margin))
    }

    /// The results of those accounts in the products settled by that round: the first's, or both
    /// rounds'. There are none until it is settled, and none in which every amount is zero.
    pub fn round_results(
        &self,
        round: Round,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> BTreeMap<(AccountId, Currency), Outcome> {
        let [first, last] = AccountId::ends(fcm, numbers);
        let mut results = BTreeMap::new();
        for (of, rows) in [(Round::First, &self.rounds.first), (Round::Second, &self.rounds.second)]
        {
            if of <= round && self.stage.has_settled(round) {
                let rows = &rows[rows.partition_point(|row| row.account < first)..];
                let rows = rows.iter().take_while(|row| row.account <= last);
                results.extend(rows.map(|row| (row.key(), row.outcome)));
            }
        }
        results.retain(|_, outcome| *outcome != Outcome::default());
        results
    }

    /// The same by the currency that each counts in, as the replies show them.
    #[doc(hidden)]
    pub fn counted_round_results(
        &self,
        round: Round,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> Result<BTreeMap<(AccountId, Currency), Outcome>, Overflow> {
        let mut sums = BTreeMap::<_, Outcome>::new();
        for ((account, currency), outcome) in self.round_results(round, fcm, numbers) {
            let sum = sums.entry((account, currency.counted_in())).or_default();
            sum.combine(&outcome, |sum, own| sum.plus(self.as_counted(currency, own)?))?;
        }
        Ok(sums)
    }

    /// The same for a whole firm, added up by the currency that each counts in.
    pub fn firm_round_results(
        &self,
        round: Round,
        fcm: FcmId,
    ) -> Result<BTreeMap<Currency, Outcome>, Overflow> {
        let mut sums = BTreeMap::<_, Outcome>::new();
        for ((_, currency), outcome) in
            self.counted_round_results(round, fcm, AccountNumber::ALL)?
        {
            sums.entry(currency).or_default().add(&outcome)?;
        }
        Ok(sums)
    }
}
