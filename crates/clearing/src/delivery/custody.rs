//! The custody book: every security that the exchange keeps, by owner and by its own account.

use std::ops::{Index, RangeInclusive};

use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, AccountNumber, FcmId, KeeperId, Quantity, SecurityId};

use super::Delivery;
use crate::Books;

/// One of the exchange's accounts for securities (專戶類別), in the order of their digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Custody {
    /// For delivery (交割專戶).
    Delivery,
    /// For covering written calls (CoveredCall 專戶).
    CoveredCall,
    /// For collateral (抵繳專戶).
    Collateral,
    /// For exchanges for physicals (期貨轉現貨).
    Physicals,
}

impl Custody {
    /// The digit that the messages have for it.
    pub const fn digit(self) -> u8 {
        self as u8 + 1
    }

    /// The most that the messages can show of one of its balances.
    pub(crate) const fn most_shown(self) -> Quantity {
        Quantity::new(match self {
            Self::Delivery | Self::CoveredCall => 99_999_999,
            Self::Collateral | Self::Physicals => 9_999_999_999_999,
        })
    }
}

/// Whose securities they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Owner {
    /// The firm.
    pub fcm: FcmId,
    /// `None` for the firm's customer margin securities (客保有價證券).
    pub number: Option<AccountNumber>,
}

impl Owner {
    /// The trader's account, if they are a trader's.
    pub fn account(self) -> Option<AccountId> {
        self.number.map(|number| AccountId { fcm: self.fcm, number })
    }
}

impl From<AccountId> for Owner {
    fn from(AccountId { fcm, number }: AccountId) -> Self {
        Self { fcm, number: Some(number) }
    }
}

/// One owner's stock or bond in one of the exchange's accounts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Holding {
    /// Whose it is.
    pub owner: Owner,
    /// Where it is.
    pub custody: Custody,
    /// What it is.
    pub security: SecurityId,
    /// The exchange's bank, for a pledged government bond.
    pub bank: Option<KeeperId>,
}

impl Holding {
    /// A holding that is at no particular bank.
    pub fn of(account: AccountId, custody: Custody, security: SecurityId) -> Self {
        Self { owner: account.into(), custody, security, bank: None }
    }
}

/// A way for securities to enter or leave a balance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Flow {
    /// In: the balance that the day began with (昨日餘額).
    Previous,
    /// In: deposited today (匯入).
    Deposited,
    /// In: deposited yesterday, and counting from today.
    DepositedYesterday,
    /// In: collected from the owner's depository account for a delivery (存券轉入).
    Collected,
    /// In: a deposit that had been set aside (異常匯入調整轉入).
    FailedDeposit,
    /// In: a transfer out that did not go (異常匯出調整轉入).
    FailedWithdrawal,
    /// In: delivered to the buyer of a call or future (買方交割轉入).
    ReceivedAsBuyer,
    /// In: delivered to the writer of a put (賣方交割轉入).
    ReceivedAsSeller,
    /// In: from another of the exchange's accounts, for a put's buyer to deliver.
    BroughtAsBuyer,
    /// In: likewise, for the seller of a call or future.
    BroughtAsSeller,
    /// Out: delivered by a put's buyer (買方交割轉出).
    DeliveredAsBuyer,
    /// Out: delivered by the seller of a call or future (賣方交割轉出).
    DeliveredAsSeller,
    /// Out: sent on after a delivery (交割存券匯出).
    SentOn,
    /// Out: withdrawn or removed (申請匯出).
    Withdrawn,
    /// Out: redeemed (到期還本轉出).
    Redeemed,
}

impl Flow {
    fn is_out(self) -> bool {
        use Flow::{DeliveredAsBuyer, DeliveredAsSeller, Redeemed, SentOn, Withdrawn};
        matches!(self, DeliveredAsBuyer | DeliveredAsSeller | SentOn | Withdrawn | Redeemed)
    }
}

/// Today's movements of one holding, indexed by [`Flow`]. The balance is derived from them, so the
/// specification's formulas cannot fail to hold.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Balance(std::collections::BTreeMap<Flow, Quantity>);

impl Balance {
    /// What is there now (存券餘額).
    pub fn held(&self) -> Quantity {
        self.0.iter().map(|(flow, moved)| if flow.is_out() { -*moved } else { *moved }).sum()
    }

    /// All that has come in, which no figure of its row can exceed.
    pub(crate) fn inflow(&self) -> Quantity {
        self.0.iter().filter(|(flow, _)| !flow.is_out()).map(|(_, moved)| *moved).sum()
    }

    pub(crate) fn post(&mut self, flow: Flow, quantity: Quantity) {
        *self.0.entry(flow).or_default() += quantity;
        self.0.retain(|_, moved| !moved.is_zero());
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.0.values().chain([&self.held()]).all(|it| *it >= Quantity::ZERO)
    }
}

impl Index<Flow> for Balance {
    type Output = Quantity;

    fn index(&self, flow: Flow) -> &Quantity {
        self.0.get(&flow).unwrap_or(&Quantity::ZERO)
    }
}

impl Delivery {
    pub(crate) fn held(&self, holding: Holding) -> Quantity {
        self.balances.get(&holding).map(Balance::held).unwrap_or_default()
    }
}

impl Books {
    /// The rows of a range of one firm's accounts in one custody. `None` comes before any number.
    pub fn balances(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<Option<AccountNumber>>,
        custody: Custody,
    ) -> impl Iterator<Item = (Holding, &Balance)> {
        let wanted = move |it: &Holding| {
            (it.owner.fcm, it.custody) == (fcm, custody) && numbers.contains(&it.owner.number)
        };
        self.delivery.balances.iter().map(|(it, row)| (*it, row)).filter(move |(it, _)| wanted(it))
    }

    /// What the owner has asked to deliver out of the holding (申請交割扣減).
    pub fn earmark(&self, holding: Holding) -> Quantity {
        self.delivery.earmarks.get(&holding).copied().unwrap_or_default()
    }
}
