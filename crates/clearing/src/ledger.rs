//! A member's money in one currency.

use serde::{Deserialize, Serialize};
use twclear_market::{Currency, MemberId, Money, Overflow, Side};

use crate::PaymentKind;

/// Makes one amount of two.
pub(crate) trait Combine: Fn(Money, Money) -> Result<Money, Overflow> + Copy {}

impl<F: Fn(Money, Money) -> Result<Money, Overflow> + Copy> Combine for F {}

/// Gives a struct of amounts a method that makes one of two, column by column. The columns after
/// `;` are such structs themselves. One that is left out does not compile.
macro_rules! columns {
    ($name:ident: $($amount:ident),*; $($nested:ident),*) => {
        impl $name {
            pub(crate) fn combine(self, other: Self, with: impl Combine) -> Result<Self, Overflow> {
                Ok(Self {
                    $($amount: with(self.$amount, other.$amount)?,)*
                    $($nested: self.$nested.combine(other.$nested, with)?,)*
                })
            }
        }
    };
}

columns!(GainAndLoss: gain, loss;);
columns!(Gains: ; trade, position, expiry, option_expiry);
columns!(Payments: receivable, payable;);
columns!(DeliveryMoney: ; option_buyer, option_seller, stock_shortfall, futures_physical, bonds, bond_shortfall);
columns!(
    Ledger: opening, deposits, withdrawals, premium_received, premium_paid, required, relief,
    previous_call_paid, call_paid, next_day_withdrawals, converted_in, converted_out, portfolio,
    offshore_strategy, offshore_portfolio, expiring_margin, covered_relief,
    covered_portfolio_relief, collateral;
    gains, delivery
);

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
        self.combine(other, Money::plus)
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

/// What is received (應收) and paid (應付) for one thing, kept apart as the messages show them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Payments {
    /// Received.
    pub receivable: Money,
    /// Paid, as a positive amount.
    pub payable: Money,
}

impl Payments {
    /// The sum of the two.
    pub fn plus(self, other: Self) -> Result<Self, Overflow> {
        self.combine(other, Money::plus)
    }
}

/// The money of today's deliveries.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeliveryMoney {
    /// Of those who exercised stock options: a put's buyer receives, and a call's pays.
    pub option_buyer: Payments,
    /// Of those who were assigned: a call's seller receives, and a put's pays.
    pub option_seller: Payments,
    /// In place of stock that was not delivered (券不足現金結算).
    pub stock_shortfall: Payments,
    /// For futures exchanged for the physical (期貨轉現貨).
    pub futures_physical: Payments,
    /// For bonds that were delivered (期貨實物交割).
    pub bonds: Payments,
    /// In place of bonds that were not (期貨實物不足現金結算).
    pub bond_shortfall: Payments,
}

impl DeliveryMoney {
    /// All kinds together.
    pub fn total(&self) -> Result<Payments, Overflow> {
        let stocks = [self.option_buyer, self.option_seller, self.stock_shortfall];
        let others = [self.futures_physical, self.bonds, self.bond_shortfall];
        stocks.into_iter().chain(others).try_fold(Payments::default(), Payments::plus)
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
    /// The strategy margin of open lots, net of relief, as of the latest mark or round on any day.
    pub required: Money,
    /// What pairing long and short futures saved (期貨多空減收之保證金).
    pub relief: Money,
    /// Paid in today for the previous day's call (補足前日追繳).
    pub previous_call_paid: Money,
    /// Paid in today for today's call (本日劃撥追繳).
    pub call_paid: Money,
    /// Asked for today, to be paid out tomorrow (次日申請提領).
    pub next_day_withdrawals: Money,
    /// Bought by today's conversions (本日結匯存入).
    pub converted_in: Money,
    /// Sold by today's conversions, with the bank's charges (本日結匯提領).
    pub converted_out: Money,
    /// Received and paid for today's deliveries.
    pub delivery: DeliveryMoney,
    /// The portfolio margin of open lots, as of the same mark or round as `required`.
    pub portfolio: Money,
    /// The part of `required` that offshore investors need on TWD products.
    pub offshore_strategy: Money,
    /// The same part of `portfolio`.
    pub offshore_portfolio: Money,
    /// The margin of expired lots that are still to be delivered (到期部位結算保證金).
    pub expiring_margin: Money,
    /// The margin of sold calls that deposited stock covers (抵繳保證金).
    pub covered_relief: Money,
    /// What of that counts against `portfolio`: all, unless an earlier release worked it out.
    pub covered_portfolio_relief: Money,
    /// The value of the securities that count against margin (有價證券抵繳金額).
    pub collateral: Money,
}

impl Ledger {
    /// The cash equity now (現存有現金結算保證金權益).
    pub fn equity(&self) -> Result<Money, Overflow> {
        let (paid_in, taken_out) = self.moved()?;
        self.opening.plus(self.net_receivable()?)?.plus(paid_in)?.minus(taken_out)
    }

    /// Premiums, gains and the money of deliveries, less what is paid or lost (本日應收付款項).
    pub fn net_receivable(&self) -> Result<Money, Overflow> {
        let (gains, delivery) = (self.gains.total()?, self.delivery.total()?);
        let credit = Money::sum([self.premium_received, gains.gain, delivery.receivable])?;
        credit.minus(Money::sum([self.premium_paid, gains.loss, delivery.payable])?)
    }

    /// The ledger with every column rounded to a dollar, so that its equity still adds up.
    pub fn in_whole_dollars(&self) -> Result<Self, Overflow> {
        self.combine(*self, |amount: Money, _| amount.rounded())
    }

    /// All that payments and conversions brought in, and all that they took out.
    pub(crate) fn moved(&self) -> Result<(Money, Money), Overflow> {
        let paid_in = [self.deposits, self.previous_call_paid, self.call_paid, self.converted_in];
        let taken_out = [self.withdrawals, self.next_day_withdrawals, self.converted_out];
        Ok((Money::sum(paid_in)?, Money::sum(taken_out)?))
    }

    /// A negative amount withdraws.
    pub(crate) fn pay(&mut self, kind: PaymentKind, amount: Money) -> Result<(), Overflow> {
        let taken = Money::ZERO.minus(amount)?;
        match kind {
            PaymentKind::Plain if amount < Money::ZERO => self.withdrawals.add(taken),
            PaymentKind::Plain => self.deposits.add(amount),
            PaymentKind::NextDayWithdrawal => self.next_day_withdrawals.add(taken),
            PaymentKind::PreviousCall => self.previous_call_paid.add(amount),
            PaymentKind::Call => self.call_paid.add(amount),
        }
    }

    pub(crate) fn convert(&mut self, entering: Money, leaving: Money) -> Result<(), Overflow> {
        self.converted_in.add(entering)?;
        self.converted_out.add(leaving)
    }

    pub(crate) fn move_premium(&mut self, side: Side, premium: Money) -> Result<(), Overflow> {
        match side {
            Side::Buy => self.premium_paid.add(premium),
            Side::Sell => self.premium_received.add(premium),
        }
    }

    /// Whether each figure fits the `9(12)V99` that the messages have for it.
    pub(crate) fn fits_a_row(&self) -> bool {
        let fits = || {
            let (gains, delivery, moved) =
                (self.gains.total()?, self.delivery.total()?, self.moved()?);
            let sums = [gains.gain, gains.loss, delivery.receivable, delivery.payable];
            let others = [moved.0, moved.1, self.premium_received, self.premium_paid];
            let margins = [self.required, self.portfolio, self.relief];
            let signed = [self.equity()?, self.net_receivable()?];
            // A minus sign takes the place of a digit.
            let least = Money::from_scaled(-Money::WIRE_MAX.scaled() / 10);
            let mut all = sums.into_iter().chain(others).chain(margins).chain(signed);
            Ok::<_, Overflow>(all.all(|amount| (least..=Money::WIRE_MAX).contains(&amount)))
        };
        fits() == Ok(true)
    }

    /// The ledger that tomorrow begins with.
    pub(crate) fn carried(&self) -> Result<Self, Overflow> {
        Ok(Self {
            opening: self.equity()?,
            required: self.required,
            relief: self.relief,
            portfolio: self.portfolio,
            offshore_strategy: self.offshore_strategy,
            offshore_portfolio: self.offshore_portfolio,
            expiring_margin: self.expiring_margin,
            covered_relief: self.covered_relief,
            covered_portfolio_relief: self.covered_portfolio_relief,
            collateral: self.collateral,
            ..Self::default()
        })
    }
}
