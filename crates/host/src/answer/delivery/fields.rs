//! The fields that the messages about securities share, read and written.

use std::ops::RangeInclusive;

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{AccountKind, Custody, Cutoff, Owner, Security, SecurityKind};
use twclear_market::{
    AccountId, AccountNumber, Day, FcmId, Lots, MemberId, OutsideAccount, Quantity, SecurityId,
};
use twclear_messages::pieces::{Bank, Depository, Holder};
use twclear_messages::{ReplyCode, codes as wire};
use twclear_record::Decimal;

use crate::answer::fields::{strict, wire};
use crate::answer::scope::account_or_all;
use crate::answer::{Call, Done};

pub(super) const STOCKS: &[SecurityKind] = &[SecurityKind::Stock];
pub(super) const AT_THE_DEPOSITORY: &[SecurityKind] =
    &[SecurityKind::Stock, SecurityKind::InternationalBond];
pub(super) const GOVERNMENT_BONDS: &[SecurityKind] = &[SecurityKind::GovernmentBond];

/// The custodies of D49 to D60, and of H01 to H10.
pub(super) const DELIVERY_OR_COVER: &[Custody] = &[Custody::Delivery, Custody::CoveredCall];
pub(super) const COLLATERAL_OR_PHYSICALS: &[Custody] = &[Custody::Collateral, Custody::Physicals];

/// As both broker and account, this names none. In D61 it puts shares back into the balance.
pub(super) const NO_DEPOSITORY: &str = "0000000";

/// A range of owners, in which `None`, the firm's customer margin securities, comes first.
pub(super) type Owners = RangeInclusive<Option<AccountNumber>>;

/// The securities that a query asks about.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    kinds: &'static [SecurityKind],
    only: Option<SecurityId>,
}

impl Wanted {
    pub(super) fn all(kinds: &'static [SecurityKind]) -> Self {
        Self { kinds, only: None }
    }

    pub(super) fn is_wildcard(self) -> bool {
        self.only.is_none()
    }

    pub(super) fn admits(self, call: &Call<'_>, id: SecurityId) -> bool {
        self.only.is_none_or(|only| only == id)
            && call.books.security(id).is_some_and(|it| self.kinds.contains(&it.kind))
    }
}

impl Call<'_> {
    /// The open account that a request of class 4 changes.
    pub(super) fn trader(&self, holder: Holder) -> Result<AccountId, ReplyCode> {
        let (_, account) = self.account_to_change(holder)?;
        self.books.check_is_open(account).map(|_| account)
    }

    /// The open account that a request of class 8 changes, which only its own firm may send.
    pub(super) fn own_trader(
        &self,
        fcm: wire::FcmCode,
        number: wire::AccountNumber,
    ) -> Result<AccountId, ReplyCode> {
        let fcm = self.reached(fcm, Reach::Branches, codes::FIRM_IS_NOT_SOURCE)?;
        self.books.member_of(fcm).ok_or(codes::NO_SUCH_FIRM)?;
        let account = AccountId { fcm, number: strict(number.as_str(), codes::BAD_ACCOUNT)? };
        self.books.check_is_open(account).map(|_| account)
    }

    /// Likewise, where a blank account stands for the firm's customer margin securities.
    pub(super) fn own_owner(&self, holder: Holder) -> Result<(MemberId, Owner), ReplyCode> {
        let fcm = self.reached(holder.fcm, Reach::Branches, codes::FIRM_IS_NOT_SOURCE)?;
        let member = self.member_for(holder.member, fcm)?;
        self.books.check_clears(member, fcm)?;
        if holder.account == wire::AccountNumber::BLANK && !self.is_unreadable("account") {
            return Ok((member, Owner { fcm, number: None }));
        }
        Ok((member, self.own_trader(holder.fcm, holder.account)?.into()))
    }

    pub(super) fn security(
        &self,
        code: &str,
        kinds: &[SecurityKind],
    ) -> Result<&Security, ReplyCode> {
        let security = self.books.security(strict(code, codes::NO_SUCH_SECURITY)?);
        security.filter(|it| kinds.contains(&it.kind)).ok_or(codes::NO_SUCH_SECURITY)
    }

    pub(super) fn wanted(
        &self,
        code: &str,
        kinds: &'static [SecurityKind],
    ) -> Result<Wanted, ReplyCode> {
        let only = (code != wire::SecurityCode::ALL.as_str()).then(|| self.security(code, kinds));
        Ok(Wanted { kinds, only: only.transpose()?.map(|it| it.id) })
    }

    /// The value of a field, unless it held no number and this is the zero in its place.
    pub(super) fn number<T>(&self, field: &str, value: T) -> Result<T, ReplyCode> {
        require(!self.is_unreadable(field), codes::LOTS_NOT_A_NUMBER).map(|()| value)
    }

    /// A number of lots, or `if_negative`.
    pub(super) fn count(
        &self,
        field: &str,
        lots: i64,
        if_negative: ReplyCode,
    ) -> Result<Lots, ReplyCode> {
        u32::try_from(self.number(field, lots)?).map(Lots::new).map_err(|_| if_negative)
    }

    pub(super) fn bank(&self, at: Bank) -> Result<OutsideAccount, ReplyCode> {
        self.books.bank_account(at.bank.as_str(), at.bank_account.as_str())
    }

    /// A reply whose 結帳記號 is `closed` once that step has run, and 0 before.
    pub(super) fn showing_after<Data>(
        &self,
        cutoff: Cutoff,
        closed: u8,
        data: Data,
        member: MemberId,
    ) -> Done<Data> {
        Done::showing(data, if self.books.has_passed(cutoff) { closed } else { 0 }, member)
    }

    /// A reply whose 結帳記號 says whether that custody has closed (專戶已結帳).
    pub(super) fn showing_custody<Data>(
        &self,
        custody: Custody,
        data: Data,
        member: MemberId,
    ) -> Done<Data> {
        if custody == Custody::Physicals {
            return Done::showing(
                data,
                if self.books.physicals_are_open() { 0 } else { 7 },
                member,
            );
        }
        self.showing_after(Cutoff::Custody, 7, data, member)
    }
}

/// A range in which a blank end stands for the firm's customer margin securities.
pub(super) fn owners(ends: [wire::AccountNumber; 2]) -> Result<Owners, ReplyCode> {
    let [first, last] = ends.map(|end| match end {
        wire::AccountNumber::BLANK => Ok(None),
        _ => account_or_all(end).map(|number| number.or(Some(*AccountNumber::ALL.end()))),
    });
    let (first, last) = (first?, last?);
    require(first <= last, codes::RANGE_REVERSED).map(|()| first..=last)
}

pub(super) fn custody(field: wire::Custody, allowed: &[Custody]) -> Result<Custody, ReplyCode> {
    allowed.iter().copied().find(|it| wire_custody(*it) == field).ok_or(codes::BAD_CUSTODY)
}

pub(super) fn wire_custody(custody: Custody) -> wire::Custody {
    wire(custody.digit())
}

const ACCOUNT_KINDS: [(wire::AccountKind, AccountKind); 3] = [
    (wire::AccountKind::PERSONAL, AccountKind::Own),
    (wire::AccountKind::FIRM, AccountKind::Firm),
    (wire::AccountKind::CUSTOMER_MARGIN, AccountKind::CustomerMargin),
];

pub(super) fn account_kind(field: wire::AccountKind) -> Result<AccountKind, ReplyCode> {
    ACCOUNT_KINDS.iter().find(|(code, _)| *code == field).map(|it| it.1).ok_or(codes::BAD_CUSTODY)
}

pub(super) fn wire_account_kind(kind: AccountKind) -> wire::AccountKind {
    ACCOUNT_KINDS.iter().find(|(_, own)| *own == kind).map(|it| it.0).unwrap_or_default()
}

pub(super) fn depository(broker: &str, number: &str) -> Result<OutsideAccount, ReplyCode> {
    let read =
        || Some(OutsideAccount { keeper: broker.parse().ok()?, number: number.parse().ok()? });
    read()
        .filter(|_| number.len() == 7 && [broker, number] != [NO_DEPOSITORY; 2])
        .ok_or(codes::BAD_DEPOSITORY_ACCOUNT)
}

pub(super) fn named_depository(at: Depository) -> Result<OutsideAccount, ReplyCode> {
    depository(at.broker.as_str(), at.depository_account.as_str())
}

/// An account that may be left blank, and must be unless `is_wanted`.
pub(super) fn optional_depository(
    at: Depository,
    is_wanted: bool,
) -> Result<Option<OutsideAccount>, ReplyCode> {
    let is_given = at != Depository::default();
    require(is_wanted || !is_given, codes::DEPOSITORY_NOT_WANTED)?;
    is_given.then(|| named_depository(at)).transpose()
}

pub(super) fn wire_depository(at: impl Into<Option<OutsideAccount>>) -> Depository {
    let at = at
        .into()
        .map(|at| Depository { broker: wire(at.keeper), depository_account: wire(at.number) });
    at.unwrap_or_default()
}

pub(super) fn wire_bank(at: impl Into<Option<OutsideAccount>>) -> Bank {
    at.into()
        .map(|at| Bank { bank: wire(at.keeper), bank_account: wire(at.number) })
        .unwrap_or_default()
}

pub(super) fn wire_owner(member: MemberId, Owner { fcm, number }: Owner) -> Holder {
    Holder { member: wire(member), fcm: wire(fcm), account: number.map(wire).unwrap_or_default() }
}

pub(super) fn wire_day(day: Day) -> wire::Date {
    wire(day.number())
}

pub(super) fn face(quantity: Quantity) -> Decimal {
    quantity.count().into()
}

/// The whole part of a quantity, and whether it had a fraction too.
pub(super) fn whole(quantity: Decimal) -> (Quantity, bool) {
    let one = 10_i64.saturating_pow(quantity.scale().into());
    (Quantity::new(quantity.units() / one), quantity.units() % one != 0)
}

/// One firm that a query is about, and its member.
pub(super) type Firm = (MemberId, FcmId);
