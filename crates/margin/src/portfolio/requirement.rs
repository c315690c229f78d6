//! What an account needs in one currency.

use twclear_market::{Currency, Money, Overflow};

use super::decimal::Decimal;

/// The three levels stand as 1 : 1.035 : 1.35.
const MAINTENANCE: Decimal = Decimal(103_500_000);
const INITIAL: Decimal = Decimal::hundredths(135);

/// The portfolio margin of one account in one currency. Each part is summed over the groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Requirement {
    /// The currency of every amount.
    pub currency: Currency,
    /// The loss in each group's worst scenario (偵測風險值).
    pub scan: Money,
    /// The charge for spreads within groups (跨月價差風險值).
    pub intra: Money,
    /// The credit for spreads between groups (跨商品價差折抵值), which is taken off.
    pub inter: Money,
    /// The short option minimum (空方選擇權最低風險值), whether or not it binds.
    pub short_minimum: Money,
    /// R: for each group, the greater of `scan + intra - inter` and its minimum.
    pub risk: Money,
    /// V: the value of long options less that of short ones (淨選擇權價值).
    pub option_value: Money,
    /// `R - V`, at least zero (結算保證金).
    pub clearing: Money,
    /// `1.035 R - V`, or `1.035 (R - V)` when V is positive (維持保證金).
    pub maintenance: Money,
    /// `1.35 R - V`, or `1.35 (R - V)` when V is positive (原始保證金).
    pub initial: Money,
}

impl Requirement {
    /// What an account with no positions needs.
    pub const fn nothing(currency: Currency) -> Self {
        Self {
            currency,
            scan: Money::ZERO,
            intra: Money::ZERO,
            inter: Money::ZERO,
            short_minimum: Money::ZERO,
            risk: Money::ZERO,
            option_value: Money::ZERO,
            clearing: Money::ZERO,
            maintenance: Money::ZERO,
            initial: Money::ZERO,
        }
    }

    /// Works out the three levels from the risk and the option value.
    pub(super) fn set_levels(&mut self) -> Result<(), Overflow> {
        let net_risk = self.risk.above(self.option_value.max(Money::ZERO))?;
        let owed = Money::ZERO.above(self.option_value)?;
        self.clearing = net_risk.plus(owed)?;
        self.maintenance = MAINTENANCE.of(net_risk)?.plus(owed)?;
        self.initial = INITIAL.of(net_risk)?.plus(owed)?;
        Ok(())
    }
}
