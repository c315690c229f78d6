//! Money that enters, leaves or changes currency.

use serde::{Deserialize, Serialize};
use twclear_market::{Currency, MemberId, Money, Overflow, Rate, Reference, TimeOfDay};

use crate::{Books, CashMovement, Purse, Stage};

/// Which column of the ledger a payment goes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PaymentKind {
    /// A deposit (本日存入) or, if negative, a withdrawal (本日提領).
    Plain,
    /// A withdrawal that is paid out tomorrow, and leaves equity today (次日申請提領). Negative.
    NextDayWithdrawal,
    /// Pays the previous day's margin call (補足前日追繳).
    PreviousCall,
    /// Pays today's margin call (本日劃撥追繳).
    Call,
}

/// A movement of cash, and what it is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    /// The money.
    pub movement: CashMovement,
    /// What it is for.
    pub kind: PaymentKind,
}

impl From<CashMovement> for Payment {
    fn from(movement: CashMovement) -> Self {
        Self { movement, kind: PaymentKind::Plain }
    }
}

/// What the bank charges for a conversion in one of its two currencies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankCharges {
    /// Its fee (結匯手續費).
    pub fee: Money,
    /// For post and cable (結匯郵電費).
    pub cable: Money,
}

/// Money that the exchange is to convert for a member (期交所代結匯).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConversionOrder {
    /// Tells it from the member's other conversions of the day.
    pub reference: Reference,
    /// Whose money it is.
    pub member: MemberId,
    /// When the bank converted it.
    pub time: TimeOfDay,
    /// The currency sold.
    pub from: Currency,
    /// The currency bought.
    pub to: Currency,
    /// How much is sold, before charges.
    pub amount: Money,
    /// As the market quotes the pair, whichever is sold: TWD for one USD, USD for one EUR.
    pub rate: Rate,
    /// The bank's charges in the currency sold, and in the currency bought.
    pub charges: [BankCharges; 2],
    /// The exchange's own fee (期交所代結匯手續費), in TWD. Like its other fees, it is reported on
    /// the next day and is no part of equity.
    pub exchange_fee: Money,
}

/// A conversion, as it was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conversion {
    /// What was asked for.
    pub order: ConversionOrder,
    /// How much was bought, before charges.
    pub bought: Money,
}

impl Conversion {
    /// What enters and what leaves the ledger of each currency.
    pub(crate) fn entries(&self) -> Result<[(Purse, Money, Money); 2], Overflow> {
        let ConversionOrder { member, from, to, amount, charges, .. } = self.order;
        let [on_sold, on_bought] = charges.map(|it| it.fee.plus(it.cable));
        Ok([
            (Purse { member, currency: from }, Money::ZERO, amount.plus(on_sold?)?),
            (Purse { member, currency: to }, self.bought, on_bought?),
        ])
    }
}

/// Today's movements, in the order in which they were made.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct CashBook {
    pub(crate) payments: Vec<Payment>,
    pub(crate) conversions: Vec<Conversion>,
    pub(crate) withdrawals_closed: bool,
}

impl Books {
    /// Whether today's withdrawals and conversions have closed (提領已結帳).
    pub fn withdrawals_are_closed(&self) -> bool {
        self.cash.withdrawals_closed || self.stage >= Stage::FundsSettled
    }

    /// Today's payments, in the order that they were made.
    pub fn payments(&self) -> &[Payment] {
        &self.cash.payments
    }

    /// What was converted for the member today.
    pub fn conversions(&self, member: MemberId) -> impl Iterator<Item = &Conversion> {
        self.cash.conversions.iter().filter(move |it| it.order.member == member)
    }
}
