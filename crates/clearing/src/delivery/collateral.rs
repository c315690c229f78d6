//! Securities in place of margin: consents, pledged bonds and their interest, and what is covered.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, AccountNumber, Currency, Day, FcmId, Lots, MemberId, Money, OutsideAccount,
    Quantity, Rate, SecurityId, Series, TimeOfDay, TransferId,
};

use super::{AccountKind, Custody, Holding, Owner, Serial};
use crate::{Books, SeriesFilter};

/// Whose positions an account's collateral may cover (抵繳約定碼).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Consent {
    /// Its own alone.
    #[default]
    Own,
    /// Those of all the member's accounts.
    Others,
}

impl Consent {
    /// The kind of account that such collateral comes from and goes to.
    pub(crate) fn account_kind(self) -> AccountKind {
        match self {
            Self::Own => AccountKind::Own,
            Self::Others => AccountKind::Firm,
        }
    }
}

/// A firm's word that government bonds are coming as collateral (公債抵繳申報).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pledge {
    /// Its number among the pledges.
    pub serial: Serial,
    /// The day on which it was given.
    pub declared: Day,
    /// The holding that they are for.
    pub holding: Holding,
    /// How much.
    pub face_value: Quantity,
    /// The exchange's account that they go to.
    pub to: OutsideAccount,
    /// Where they come from.
    pub from: OutsideAccount,
    /// Whose account that is.
    pub from_kind: AccountKind,
    /// The day on which they come.
    pub transfer_day: Day,
    /// The bank's transfer, once it has been made.
    pub confirmed: Option<(TransferId, TimeOfDay)>,
}

/// What a government bond pays today.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct BondPayment {
    /// The bond.
    pub bond: SecurityId,
    /// The interest, as a fraction of face value.
    pub coupon: Rate,
    /// The fraction of that which is withheld.
    pub tax: Rate,
    /// Whether the principal is repaid too.
    pub redeemed: bool,
}

/// The interest on one owner's pledged bonds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interest {
    /// When it was paid.
    pub day: Day,
    /// Whose bonds they are.
    pub owner: Owner,
    /// The bond.
    pub bond: SecurityId,
    /// How much of it.
    pub face_value: Quantity,
    /// The interest before tax.
    pub interest: Money,
    /// The tax withheld.
    pub tax: Money,
    /// Where the rest went.
    pub to: Option<OutsideAccount>,
}

/// Written calls that shares stand in for the margin of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoveredCall {
    /// The writer.
    pub account: AccountId,
    /// The calls.
    pub series: Series,
    /// How many are covered.
    pub lots: Lots,
    /// The stock.
    pub security: SecurityId,
    /// The shares that cover them (抵繳股數).
    pub shares: Quantity,
    /// The margin that they would need (抵繳保證金).
    pub margin: Money,
}

impl CoveredCall {
    /// Where its shares are.
    pub(crate) fn holding(&self) -> Holding {
        Holding::of(self.account, Custody::CoveredCall, self.security)
    }
}

/// Whose margin some collateral covers: the three stages of G27, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scope {
    /// One account's, with its own collateral.
    Account(AccountId),
    /// A firm's, with its customer margin securities.
    Firm(FcmId),
    /// A member's, with the collateral of all who consent.
    Member,
}

/// What one pool of collateral covers in one currency.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Usage {
    /// The member.
    pub member: MemberId,
    /// The pool.
    pub scope: Scope,
    /// The currency of `required` and `used`.
    pub currency: Currency,
    /// The margin of the whole scope (應收保證金).
    pub required: Money,
    /// What the pool covers of that (抵繳金額).
    pub used: Money,
    /// The pool's value in TWD after haircuts (評價價值); zero but in its TWD row.
    pub value: Money,
    /// What is left of that after all currencies (未抵繳剩餘價值).
    pub unused: Money,
}

impl Books {
    /// The account's consent.
    pub fn consent(&self, account: AccountId) -> Consent {
        self.delivery.consents.get(&account).copied().unwrap_or_default()
    }

    /// The accounts in a range that have declared a consent or an account for interest.
    pub fn collateral_terms(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
    ) -> impl Iterator<Item = (AccountId, Consent, Option<OutsideAccount>)> {
        self.accounts_of(fcm, numbers).filter_map(|(id, _)| {
            let interest = self.delivery.interest_accounts.get(id).copied();
            let declared = interest.is_some() || self.delivery.consents.contains_key(id);
            declared.then(|| (*id, self.consent(*id), interest))
        })
    }

    /// By serial: the pledges whose day has not passed.
    pub fn pledges(&self) -> impl Iterator<Item = &Pledge> {
        self.delivery.pledges.values()
    }

    /// The interest paid in the last 400 days, in that order.
    pub fn bond_interest(&self) -> &[Interest] {
        &self.delivery.interest
    }

    /// The covered calls of a range of accounts, as of the last mark or round.
    pub fn covered_calls(
        &self,
        fcm: FcmId,
        numbers: RangeInclusive<AccountNumber>,
        filter: SeriesFilter,
    ) -> impl Iterator<Item = &CoveredCall> {
        self.delivery.covered.values().filter(move |it| {
            it.account.fcm == fcm
                && numbers.contains(&it.account.number)
                && self.admits(filter, it.series)
        })
    }

    /// What a covered-call balance had to spare when its cover was last worked out (剩餘股數); all
    /// of it, if that has never been.
    #[doc(hidden)]
    pub fn spare_shares(&self, holding: Holding) -> Quantity {
        self.delivery.spare.get(&holding).copied().unwrap_or_else(|| {
            let covering = self.delivery.covered.values().filter(|it| it.holding() == holding);
            self.delivery.held(holding).above(covering.map(|it| it.shares).sum())
        })
    }

    /// What a member's collateral covers, by stage, as it was last worked out.
    pub fn collateral_usage(&self, member: MemberId) -> impl Iterator<Item = &Usage> {
        self.delivery.usage.iter().filter(move |usage| usage.member == member)
    }
}
