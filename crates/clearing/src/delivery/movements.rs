//! Securities on their way in (匯入) and out (匯出), and what became of them.

use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_market::{Day, IdNumber, OutsideAccount, Quantity, TimeOfDay, TransferId};

use super::{Custody, Holding};
use crate::Books;

/// A serial number (序號). It runs on from day to day, so that it alone names a record.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Serial(pub u64);

impl Serial {
    pub(crate) fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Whose an account outside is (帳戶類別).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum AccountKind {
    /// The trader's own (個人帳戶).
    Own,
    /// The firm's account for its traders' collateral (期貨商抵繳帳戶).
    Firm,
    /// The firm's account for customer margin securities (客保有價證券).
    CustomerMargin,
}

/// Securities as the depository or a bank sent them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Arrival {
    /// Tells it from the day's other transfers.
    pub id: TransferId,
    /// When it was made.
    pub time: TimeOfDay,
    /// The holding that it is meant for.
    pub holding: Holding,
    /// The sender's id, which a bank does not give.
    pub id_number: Option<IdNumber>,
    /// How much.
    pub quantity: Quantity,
    /// Where it came from.
    pub from: OutsideAccount,
    /// Whose account that is.
    pub from_kind: AccountKind,
    /// The trader's own account, if it came through the firm's.
    pub original: Option<OutsideAccount>,
}

/// Why a deposit is set aside (異常原因), in the order of the messages' digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum DepositFault {
    /// The sender is not the account's holder.
    IdsDiffer,
    /// There is no such futures account.
    NoAccount,
    /// It came from another kind of account than the holder's consent calls for.
    AgainstConsent,
}

/// What is done with a deposit that was set aside.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Remedy {
    /// It goes into the account that it named, or into this one of the same firm.
    Credit(Option<twclear_market::AccountNumber>),
    /// It goes back where it came from.
    Return,
}

/// An arrival, and what the rules made of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deposit {
    /// Its number among the deposits.
    pub serial: Serial,
    /// The day on which it came.
    pub day: Day,
    /// What came.
    pub arrival: Arrival,
    /// Whether it counts only from the next day.
    pub deferred: bool,
    /// Why it was set aside, if it was.
    pub fault: Option<DepositFault>,
    /// The last remedy for that, and its day.
    pub remedy: Option<(Remedy, Day)>,
    /// The transfer that returns it.
    pub(crate) returned_by: Option<Serial>,
}

impl Deposit {
    pub(crate) fn is_set_aside(&self) -> bool {
        self.fault.is_some() && self.remedy.is_none()
    }

    /// Whether it is in order, and yet in no balance until the next day.
    pub(crate) fn is_waiting(&self, today: Day) -> bool {
        self.deferred && self.fault.is_none() && self.day == today
    }
}

/// Why securities are sent out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Purpose {
    /// Their owner asked for them.
    Withdrawal,
    /// They are disposed of (處分).
    Disposal,
    /// They are given back on a capital reduction or merger (契約調整返還).
    CorporateAction,
    /// They were set aside on arrival.
    ReturnedDeposit,
    /// They were delivered to their new owner.
    Delivered,
    /// They were deposited for an exchange for physicals, and not needed.
    Unexchanged,
}

/// How far a transfer out has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Passage {
    /// It goes when custody next closes.
    Pending,
    /// It has gone.
    Sent,
    /// Its owner took it back (沖正).
    Reversed,
    /// It would have left the member short, and is back in the balance.
    Uncovered,
    /// It came back, and needs another destination.
    Failed,
    /// It came back, and is in a balance.
    Credited,
}

/// Why the depository or a bank sent a transfer back, in the order of the messages' digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Refusal {
    /// The account there is someone else's.
    IdsDiffer,
    /// There is no such account.
    NoAccount,
}

/// That a transfer came back (匯出異常).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Failure {
    /// The day on which it first did.
    pub day: Day,
    /// Why it last did.
    pub reason: Refusal,
    /// Where it has been sent instead.
    pub redirected: Option<OutsideAccount>,
}

/// A transfer out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outgoing {
    /// Its number among the transfers.
    pub serial: Serial,
    /// The day on which it was asked for.
    pub day: Day,
    /// The holding that it is from.
    pub holding: Holding,
    /// How much.
    pub quantity: Quantity,
    /// Where it was first to go.
    pub to: OutsideAccount,
    /// Whose account that is.
    pub to_kind: AccountKind,
    /// Why it goes.
    pub purpose: Purpose,
    /// How far it has got.
    pub passage: Passage,
    /// Whether it has ever come back.
    pub failure: Option<Failure>,
}

impl Outgoing {
    /// Whether it goes straight back into its holding if it fails.
    pub(crate) fn is_credited_on_failing(&self) -> bool {
        matches!(self.holding.custody, Custody::Collateral | Custody::Physicals)
            && self.purpose != Purpose::ReturnedDeposit
    }

    pub(crate) fn passage_on_failing(&self) -> Passage {
        let is_over = self.is_credited_on_failing() && self.holding.custody == Custody::Collateral;
        if is_over { Passage::Credited } else { Passage::Failed }
    }

    pub(crate) fn is_open(&self) -> bool {
        matches!(self.passage, Passage::Pending | Passage::Failed)
    }

    /// Whether the exchange has the securities, though no balance does. H04 has a failed transfer
    /// of an exchange for physicals back in the balance.
    pub(crate) fn is_in_transit(&self) -> bool {
        self.passage == Passage::Pending
            || (self.passage == Passage::Failed && self.holding.custody != Custody::Physicals)
    }
}

impl Books {
    /// By serial: the deposits of today and yesterday, of the bond deliveries in hand, and those
    /// that still need a remedy.
    pub fn deposits(&self) -> impl Iterator<Item = &Deposit> {
        self.delivery.deposits.values()
    }

    /// By serial: the transfers out that were open at any time today.
    pub fn outgoing(&self) -> impl Iterator<Item = &Outgoing> {
        self.delivery.outgoing.values()
    }

    /// How far the return of a deposit has got, if that was open at any time today.
    pub fn return_of(&self, deposit: &Deposit) -> Option<Passage> {
        Some(self.delivery.outgoing.get(&deposit.returned_by?)?.passage)
    }

    /// Whether the deposit is in order and began to count today, having come yesterday.
    pub fn was_deferred_to_today(&self, deposit: &Deposit) -> bool {
        deposit.deferred && deposit.fault.is_none() && self.days_since(deposit.day) == 1
    }
}
