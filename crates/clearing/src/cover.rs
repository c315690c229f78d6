//! What a member may withdraw and what it is called for: notes 15 to 18 of G04.

use twclear_market::{Currency, MemberId, Money, Overflow, Rate};

use crate::{Books, Ledger, Purse};

/// How a member stands in one currency. At most one of the two is above zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// What it may take out (可提領款項).
    pub withdrawable: Money,
    /// What it must pay in (應追繳款項).
    pub call: Money,
}

impl Books {
    /// How the member stands in that currency.
    ///
    /// Spare US dollars cover a shortfall in TWD, though not the reverse, and a shortfall in
    /// either holds back as much of the other. Without a reference rate neither covers the other,
    /// and a shortfall holds back all of the other. Renminbi covers nothing but itself.
    pub fn cover(&self, purse: Purse) -> Result<Cover, Overflow> {
        cover(purse.currency, self.rate(Currency::Usd, Currency::Twd), |currency| {
            self.ledger(Purse { member: purse.member, currency }).unwrap_or_default()
        })
    }

    /// The member's ledgers, in the order of their currencies. There is always one in TWD.
    pub fn ledgers(&self, member: MemberId) -> impl Iterator<Item = (Currency, Ledger)> {
        let home = Purse { member, currency: Currency::Twd };
        let foreign =
            self.ledgers.range(home..).take_while(move |(purse, _)| purse.member == member);
        let foreign = foreign.filter(move |(purse, _)| **purse != home);
        std::iter::once((Currency::Twd, self.ledger(home).unwrap_or_default()))
            .chain(foreign.map(|(purse, ledger)| (purse.currency, *ledger)))
    }
}

pub(crate) fn cover(
    currency: Currency,
    usd_to_twd: Option<Rate>,
    ledger: impl Fn(Currency) -> Ledger,
) -> Result<Cover, Overflow> {
    let standing = |currency| {
        let (ledger, equity) = (ledger(currency), ledger(currency).equity()?);
        Ok((equity.above(ledger.required)?, ledger.required.above(equity)?))
    };
    let (spare, short) = standing(currency)?;
    let (twd_short, (usd_spare, usd_short)) =
        (standing(Currency::Twd)?.1, standing(Currency::Usd)?);
    let all_if = |other_short: Money| if other_short > Money::ZERO { spare } else { Money::ZERO };
    let (held_back, covered) = match (currency, usd_to_twd) {
        (Currency::Twd, Some(rate)) => (usd_short.at_rate(rate)?, usd_spare.at_rate(rate)?),
        (Currency::Twd, None) => (all_if(usd_short), Money::ZERO),
        (Currency::Usd, Some(rate)) => (twd_short.over_rate(rate)?, Money::ZERO),
        (Currency::Usd, None) => (all_if(twd_short), Money::ZERO),
        _ => (all_if(twd_short.max(usd_short)), Money::ZERO),
    };
    Ok(Cover { withdrawable: spare.above(held_back)?, call: short.above(covered)? })
}
