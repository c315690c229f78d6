//! What the books know of an account beyond its holder.

use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, Day, IdNumber, Identity, Side};
use twclear_messages::accounts::RegisterAccountRequest;
use twclear_record::Record;

use crate::{Books, Holder};

/// An account's registration form: the data area of its last C09.
///
/// No rule reads it once it has been checked, and it must come back byte for byte. So it is kept as
/// those bytes, in a layout that the specification fixes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Registration(Vec<u8>);

impl Registration {
    pub(crate) fn of(form: &RegisterAccountRequest) -> Option<Self> {
        form.encode().ok().map(Self)
    }

    /// The form's fields.
    pub fn form(&self) -> RegisterAccountRequest {
        RegisterAccountRequest::decode_partly(&self.0).0
    }
}

/// Where a trader takes delivery: a bank account for bonds, or a depository account for stocks.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeliveryAccount {
    /// The bank's or the securities firm's code.
    pub keeper: String,
    /// The account's number there.
    pub number: String,
}

/// What few accounts have.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Particulars {
    /// `None` for an account that was only imported.
    pub registration: Option<Registration>,
    /// For bonds (交割公債帳戶).
    pub bond_account: Option<DeliveryAccount>,
    /// For stocks (集保帳號), if it has been set since the registration, which has one too.
    pub depository_account: Option<DeliveryAccount>,
}

/// How many accounts one person or company has, at all firms together.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AccountCounts {
    /// Those that are not cancelled.
    pub open: u32,
    /// Those of them opened in the last five business days, today included.
    pub in_five_days: u32,
    /// Those of them opened in the last month.
    pub in_a_month: u32,
}

impl Books {
    /// The account's registration and delivery accounts, if it has any.
    pub fn particulars(&self, account: AccountId) -> Option<&Particulars> {
        self.particulars.get(&account)
    }

    /// The day on which the account was opened.
    pub fn opened(&self, account: AccountId) -> Option<Day> {
        self.accounts.get(&account)?.opened
    }

    /// The accounts of the holder with that id.
    pub fn account_counts(&self, id_number: IdNumber) -> AccountCounts {
        let mut first_of_five = self.day;
        for earlier in 0..4 {
            // Days before the host's first are taken from the calendar.
            let known = self.earlier_days.iter().rev().nth(earlier).copied();
            first_of_five = known.unwrap_or_else(|| self.calendar.open_before(first_of_five));
        }
        let own = self.accounts_by_holder.get(&id_number).into_iter().flatten();
        let opened =
            own.filter(|id| self.live_holder(**id).is_some()).filter_map(|id| self.opened(*id));
        opened.fold(AccountCounts::default(), |counts, opened| AccountCounts {
            open: counts.open + 1,
            in_five_days: counts.in_five_days + u32::from(opened >= first_of_five),
            in_a_month: counts.in_a_month + u32::from(opened > self.day.a_month_earlier()),
        })
    }

    /// Who holds the account, unless it is cancelled.
    pub(crate) fn live_holder(&self, account: AccountId) -> Option<&Holder> {
        self.holder(account).filter(|holder| holder.identity != Identity::CANCELLED)
    }

    pub(crate) fn has_open_lots(&self, account: AccountId) -> bool {
        let mut positions = self.accounts.get(&account).into_iter().flat_map(|it| &it.positions);
        positions
            .any(|(_, it)| !it.balance(Side::Buy).is_zero() || !it.balance(Side::Sell).is_zero())
    }
}
