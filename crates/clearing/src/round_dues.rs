//! A round's results in the currencies that they are due in. As for a member or a firm, what
//! offshore investors need as portfolio margin on TWD products counts in USD.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use twclear_market::Currency::{self, Twd, Usd};
use twclear_market::{AccountId, AccountNumber, FcmId, Money, Overflow, Round};

use crate::{Books, Outcome};

impl Books {
    /// The results of those accounts, each converted by itself.
    #[doc(hidden)]
    pub fn round_as_due(
        &self,
        round: Round,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> Result<BTreeMap<(AccountId, Currency), Outcome>, Overflow> {
        let mut rows = self.counted_round_results(round, fcm, numbers)?;
        for (account, margin) in self.offshore_among(&rows) {
            self.move_to_usd(&mut rows, |currency| (account, currency), margin)?;
        }
        Ok(rows)
    }

    /// The results of a whole firm, whose offshore investors' margin is converted as one sum.
    #[doc(hidden)]
    pub fn firm_round_as_due(
        &self,
        round: Round,
        fcm: FcmId,
    ) -> Result<BTreeMap<Currency, Outcome>, Overflow> {
        let offshore = self.offshore_among(&self.round_results(round, fcm, AccountNumber::ALL));
        let margin = Money::sum(offshore.into_iter().map(|(_, margin)| margin))?;
        let mut sums = self.firm_round_results(round, fcm)?;
        self.move_to_usd(&mut sums, |currency| currency, margin).map(|()| sums)
    }

    fn offshore_among(
        &self,
        rows: &BTreeMap<(AccountId, Currency), Outcome>,
    ) -> Vec<(AccountId, Money)> {
        let is_offshore = |id| self.holder(id).is_some_and(|it| it.identity.is_offshore());
        let own = rows.iter().filter(|((id, currency), _)| *currency == Twd && is_offshore(*id));
        own.map(|((id, _), outcome)| (*id, outcome.portfolio)).collect()
    }

    /// A row that is left with nothing goes.
    fn move_to_usd<Key: Ord>(
        &self,
        rows: &mut BTreeMap<Key, Outcome>,
        key: impl Fn(Currency) -> Key,
        margin: Money,
    ) -> Result<(), Overflow> {
        let Some(in_usd) = self.offshore_in_usd(margin)? else { return Ok(()) };
        for (currency, change) in [(Twd, Money::ZERO.minus(margin)?), (Usd, in_usd)] {
            let mut row = rows.remove(&key(currency)).unwrap_or_default();
            row.portfolio.add(change)?;
            rows.extend((row != Outcome::default()).then(|| (key(currency), row)));
        }
        Ok(())
    }
}
