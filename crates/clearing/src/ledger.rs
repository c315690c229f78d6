//! A member's money in one currency.

use serde::{Deserialize, Serialize};
use twclear_market::{Currency, MemberId, Money, Overflow, Side};

/// Which ledger: one member account's, in one currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Purse {
    /// Whose it is.
    pub member: MemberId,
    /// What it is kept in.
    pub currency: Currency,
}

/// Gains (差益) and losses (差損) of one kind, kept apart as the messages show them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GainAndLoss {
    /// The sum of the gains.
    pub gain: Money,
    /// The sum of the losses, as a positive amount.
    pub loss: Money,
}

impl GainAndLoss {
    /// Puts the net result of one account in one series into its column.
    pub(crate) fn post(&mut self, result: Money) -> Result<(), Overflow> {
        self.gain.add(result.above(Money::ZERO)?)?;
        self.loss.add(Money::ZERO.above(result)?)
    }

    pub(crate) fn plus(self, other: Self) -> Result<Self, Overflow> {
        Ok(Self { gain: self.gain.plus(other.gain)?, loss: self.loss.plus(other.loss)? })
    }
}

/// The day's gains and losses by kind.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gains {
    /// On futures traded today (成交差益/損).
    pub trade: GainAndLoss,
    /// On futures held at the start of the day (部位差益/損).
    pub position: GainAndLoss,
    /// On futures that expire today (到期差益/損).
    pub expiry: GainAndLoss,
    /// On options exercised or assigned today (選擇權到期差益/損).
    pub option_expiry: GainAndLoss,
}

impl Gains {
    /// All kinds together (本日差益/損).
    pub fn total(&self) -> Result<GainAndLoss, Overflow> {
        self.trade.plus(self.position)?.plus(self.expiry)?.plus(self.option_expiry)
    }
}

/// Fees, which are reported on the next day and are no part of equity.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fees {
    /// On lots traded (結算手續費).
    pub clearing: Money,
    /// On futures that expired, and options exercised or assigned (交割手續費).
    pub delivery: Money,
}

impl Fees {
    pub(crate) fn plus(self, other: Self) -> Result<Self, Overflow> {
        let clearing = self.clearing.plus(other.clearing)?;
        Ok(Self { clearing, delivery: self.delivery.plus(other.delivery)? })
    }
}

/// Today's movements of a member's money in one currency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ledger {
    /// The equity that the day began with (原存有現金結算保證金權益).
    pub opening: Money,
    /// Paid in today (本日存入).
    pub deposits: Money,
    /// Taken out today (本日提領).
    pub withdrawals: Money,
    /// For options sold today (權利金應收).
    pub premium_received: Money,
    /// For options bought today (權利金應付).
    pub premium_paid: Money,
    /// As of today's latest mark or settlement round.
    pub gains: Gains,
    /// The margin needed (應存有結算保證金), net of relief, as of the latest mark or round on any
    /// day.
    pub required: Money,
    /// What pairing long and short futures saved (期貨多空減收之保證金).
    pub relief: Money,
}

impl Ledger {
    /// The cash equity now (現存有現金結算保證金權益).
    pub fn equity(&self) -> Result<Money, Overflow> {
        let GainAndLoss { gain, loss } = self.gains.total()?;
        let credit = Money::sum([self.opening, self.deposits, self.premium_received, gain])?;
        credit.minus(Money::sum([self.withdrawals, self.premium_paid, loss])?)
    }

    /// A negative amount withdraws.
    pub(crate) fn move_cash(&mut self, amount: Money) -> Result<(), Overflow> {
        self.deposits.add(amount.above(Money::ZERO)?)?;
        self.withdrawals.add(Money::ZERO.above(amount)?)
    }

    pub(crate) fn move_premium(&mut self, side: Side, premium: Money) -> Result<(), Overflow> {
        match side {
            Side::Buy => self.premium_paid.add(premium),
            Side::Sell => self.premium_received.add(premium),
        }
    }

    /// Whether each figure fits the `9(12)V99` that the messages have for it.
    pub(crate) fn fits_a_row(&self) -> bool {
        let (Ok(equity), Ok(total)) = (self.equity(), self.gains.total()) else { return false };
        let premiums = [self.premium_received, self.premium_paid];
        let others = [self.deposits, self.withdrawals, self.required, self.relief];
        // A minus sign takes the place of a digit.
        equity.scaled() >= -(Money::WIRE_MAX.scaled() / 10)
            && ([equity, total.gain, total.loss].iter().chain(&premiums).chain(&others))
                .all(|amount| *amount <= Money::WIRE_MAX)
    }

    /// The ledger that tomorrow begins with.
    pub(crate) fn carried(&self) -> Result<Self, Overflow> {
        let (required, relief) = (self.required, self.relief);
        Ok(Self { opening: self.equity()?, required, relief, ..Self::default() })
    }
}
