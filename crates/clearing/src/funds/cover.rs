//! What a member may withdraw and what it is called for: notes 12 and 13 of G33.
//!
//! The formulas of G04 are these without renminbi, and those of F04 without any foreign currency.

use twclear_market::{Currency, Money, Overflow};

use super::rates::Ratio;

/// How a member stands in one currency. At most one of the two is above zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cover {
    /// What it may take out (可提領款項).
    pub withdrawable: Money,
    /// What it must pay in (應追繳款項).
    pub call: Money,
}

impl Cover {
    /// By one currency's figures alone.
    pub fn alone(equity: Money, required: Money) -> Result<Self, Overflow> {
        Ok(Self { withdrawable: equity.above(required)?, call: required.above(equity)? })
    }
}

/// The rates that the formulas use. Without one, nothing covers across that pair, and a shortfall
/// on one side holds back everything on the other.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    pub(super) usd_to_twd: Option<Ratio>,
    pub(super) cny_to_twd: Option<Ratio>,
    pub(super) cny_to_usd: Option<Ratio>,
}

/// Total equity less required margin in each currency.
#[derive(Debug, Clone, Copy)]
pub(super) struct Excess {
    pub(super) twd: Money,
    pub(super) usd: Money,
    pub(super) cny: Money,
}

impl Excess {
    pub(super) fn cover(self, currency: Currency, rates: Rates) -> Result<Cover, Overflow> {
        let withdrawable = self.free(currency, rates)?.unwrap_or_default().max(Money::ZERO);
        Ok(Cover { withdrawable, call: self.call(currency, rates)? })
    }

    /// The excess less what shortfalls in the others hold back; `None` if they hold back all.
    pub(super) fn free(self, currency: Currency, rates: Rates) -> Result<Option<Money>, Overflow> {
        let Self { twd, usd, cny } = self;
        let Rates { usd_to_twd, cny_to_twd, cny_to_usd } = rates;
        let [twd_to_usd, twd_to_cny, usd_to_cny] =
            [usd_to_twd, cny_to_twd, cny_to_usd].map(|ratio| ratio.map(Ratio::inverse));
        let (own, shortfalls) = match currency {
            Currency::Twd => {
                let in_usd = uncovered(usd, cny, cny_to_usd)?;
                (twd, [(in_usd, usd_to_twd), (uncovered(cny, usd, usd_to_cny)?, cny_to_twd)])
            }
            Currency::Cny => {
                let in_twd = uncovered(twd, usd, usd_to_twd)?;
                (cny, [(in_twd, twd_to_cny), (shortfall(usd)?, usd_to_cny)])
            }
            _ => (usd, [(shortfall(twd)?, twd_to_usd), (shortfall(cny)?, cny_to_usd)]),
        };
        let mut free = own;
        for (amount, ratio) in shortfalls.into_iter().filter(|(amount, _)| *amount > Money::ZERO) {
            let Some(ratio) = ratio else { return Ok(None) };
            free = free.minus(ratio.convert(amount)?)?;
        }
        Ok(Some(free))
    }

    fn call(self, currency: Currency, rates: Rates) -> Result<Money, Overflow> {
        let Self { twd, usd, cny } = self;
        match currency {
            Currency::Twd => {
                // Footnote 8 says the USD call, which is already net of renminbi. Taken at its
                // word, the same renminbi would cover both currencies.
                let spent = worth(shortfall(usd)?, rates.cny_to_usd.map(Ratio::inverse))?;
                let renminbi = worth(cny.minus(spent)?, rates.cny_to_twd)?;
                uncovered(twd, usd, rates.usd_to_twd)?.above(renminbi)
            }
            Currency::Cny => shortfall(cny),
            _ => uncovered(usd, cny, rates.cny_to_usd),
        }
    }
}

fn shortfall(excess: Money) -> Result<Money, Overflow> {
    Money::ZERO.above(excess)
}

/// What an excess is worth as cover in another currency.
fn worth(excess: Money, ratio: Option<Ratio>) -> Result<Money, Overflow> {
    ratio.map_or(Ok(Money::ZERO), |ratio| ratio.convert(excess.max(Money::ZERO)))
}

/// What is left of a shortfall in `own` once any excess in `other` has covered it.
fn uncovered(own: Money, other: Money, other_to_own: Option<Ratio>) -> Result<Money, Overflow> {
    shortfall(own)?.above(worth(other, other_to_own)?)
}
