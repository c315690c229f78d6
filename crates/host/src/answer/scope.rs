//! Whose data a request names, and whether its sender may have it. The books judge the rights.

use std::ops::RangeInclusive;

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_market::{AccountId, AccountNumber, FcmId, MemberId};
use twclear_messages::pieces::{AccountRange, Holder};
use twclear_messages::{ReplyCode, codes as wire};

use super::Call;
use super::fields::strict;

/// A member field, in either of its lengths.
pub(super) trait MemberField: Copy {
    /// The member accounts that it may mean: one, or for four characters both 000 and 999.
    fn members(self, otherwise: ReplyCode) -> Result<Vec<MemberId>, ReplyCode>;
}

impl MemberField for wire::MemberCode {
    fn members(self, otherwise: ReplyCode) -> Result<Vec<MemberId>, ReplyCode> {
        Ok(vec![strict(self.as_str(), otherwise)?])
    }
}

impl MemberField for wire::ShortMemberCode {
    fn members(self, otherwise: ReplyCode) -> Result<Vec<MemberId>, ReplyCode> {
        require(self != Self::BLANK, codes::BLANK_FIELD)?;
        ["000", "999"].iter().map(|end| strict(&format!("{self}{end}"), otherwise)).collect()
    }
}

/// The firms that a query covers, each with its member. There is at least one.
pub(super) struct Firms(Vec<(MemberId, FcmId)>);

impl Firms {
    /// The member for the reply's control area.
    pub(super) fn member(&self) -> MemberId {
        self.0.first().map_or(MemberId::HOUSE, |(member, _)| *member)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (MemberId, FcmId)> {
        self.0.iter().copied()
    }

    /// The member of a firm that is covered.
    pub(super) fn member_of(&self, fcm: FcmId) -> Option<MemberId> {
        self.iter().find(|(_, own)| *own == fcm).map(|(member, _)| member)
    }
}

/// A range of one firm's accounts.
pub(super) struct Accounts {
    pub(super) member: MemberId,
    pub(super) fcm: FcmId,
    pub(super) numbers: RangeInclusive<AccountNumber>,
}

impl Accounts {
    pub(super) fn is_single(&self) -> bool {
        self.numbers.start() == self.numbers.end()
    }
}

impl Call<'_> {
    /// The member field of a query that only a member may send, about itself.
    pub(super) fn own_members(&self, field: impl MemberField) -> Result<Vec<MemberId>, ReplyCode> {
        self.books.check_source_is_member(self.source)?;
        let named = field.members(codes::MEMBER_IS_NOT_SOURCE)?;
        let checks: Vec<_> = named
            .iter()
            .map(|it| self.books.check_own_member(self.source, *it).map(|()| *it))
            .collect();
        let own: Vec<_> = checks.iter().copied().flatten().collect();
        if own.is_empty() { checks.into_iter().collect() } else { Ok(own) }
    }

    pub(super) fn own_member(&self, field: wire::MemberCode) -> Result<MemberId, ReplyCode> {
        self.own_members(field)?.pop().ok_or(codes::NO_SUCH_MEMBER)
    }

    /// Of the accounts that a member field may mean, the one that the firm clears through.
    pub(super) fn member_for(
        &self,
        field: impl MemberField,
        fcm: FcmId,
    ) -> Result<MemberId, ReplyCode> {
        let named = field.members(codes::NO_SUCH_MEMBER)?;
        let through = self.books.member_of(fcm).filter(|member| named.contains(member));
        through.or(named.first().copied()).ok_or(codes::NO_SUCH_MEMBER)
    }

    /// A firm field that the sender must reach, or else get `denied`.
    pub(super) fn reached(
        &self,
        fcm: wire::FcmCode,
        reach: Reach,
        denied: ReplyCode,
    ) -> Result<FcmId, ReplyCode> {
        require(fcm != wire::FcmCode::ALL, codes::FIRM_WILDCARD)?;
        let fcm = strict(fcm.as_str(), codes::NO_SUCH_FIRM)?;
        require(self.books.reaches(self.source, fcm, reach), denied).map(|()| fcm)
    }

    /// The member and firm fields of a query about one firm.
    pub(super) fn firm(
        &self,
        member: impl MemberField,
        fcm: wire::FcmCode,
        reach: Reach,
    ) -> Result<(MemberId, FcmId), ReplyCode> {
        let fcm = self.reached(fcm, reach, codes::ANOTHER_FIRMS_DATA)?;
        let member = self.member_for(member, fcm)?;
        self.books.check_clears(member, fcm).map(|()| (member, fcm))
    }

    /// The member and firm fields of a query in which the firm may be 9999999.
    pub(super) fn firms(
        &self,
        member: impl MemberField,
        fcm: wire::FcmCode,
        reach: Reach,
    ) -> Result<Firms, ReplyCode> {
        if fcm != wire::FcmCode::ALL {
            return self.firm(member, fcm, reach).map(|firm| Firms(vec![firm]));
        }
        self.books
            .firms_reached(self.source, &member.members(codes::NO_SUCH_MEMBER)?, reach)
            .map(Firms)
    }

    /// Like [`firms`](Self::firms), where the member may be 9999999 too.
    pub(super) fn firms_of_any(
        &self,
        member: wire::MemberCode,
        fcm: wire::FcmCode,
        reach: Reach,
    ) -> Result<Firms, ReplyCode> {
        if member != wire::MemberCode::ALL {
            return self.firms(member, fcm, reach);
        }
        if fcm == wire::FcmCode::ALL {
            let members: Vec<_> = self.books.members().collect();
            return self.books.firms_reached(self.source, &members, reach).map(Firms);
        }
        let fcm = self.reached(fcm, reach, codes::ANOTHER_FIRMS_DATA)?;
        Ok(Firms(vec![(self.books.member_of(fcm).ok_or(codes::NO_SUCH_FIRM)?, fcm)]))
    }

    pub(super) fn accounts(
        &self,
        range: AccountRange,
        reach: Reach,
    ) -> Result<Accounts, ReplyCode> {
        self.accounts_between(
            range.member,
            range.fcm,
            [range.first_account, range.last_account],
            reach,
        )
    }

    /// As the last account, 9999999 runs to the end, past any number with a letter in it. As both,
    /// it is every account.
    pub(super) fn accounts_between(
        &self,
        member: impl MemberField,
        fcm: wire::FcmCode,
        ends: [wire::AccountNumber; 2],
        reach: Reach,
    ) -> Result<Accounts, ReplyCode> {
        let (member, fcm) = self.firm(member, fcm, reach)?;
        if ends == [wire::AccountNumber::ALL; 2] {
            return Ok(Accounts { member, fcm, numbers: AccountNumber::ALL });
        }
        let [first, last] = ends.map(|end| {
            Ok::<_, ReplyCode>(account_or_all(end)?.unwrap_or(*AccountNumber::ALL.end()))
        });
        let (first, last) = (first?, last?);
        require(first <= last, codes::RANGE_REVERSED).map(|()| Accounts {
            member,
            fcm,
            numbers: first..=last,
        })
    }

    /// The account whose positions a request changes, which a member may do for a firm it clears.
    pub(super) fn account_to_change(
        &self,
        holder: Holder,
    ) -> Result<(MemberId, AccountId), ReplyCode> {
        let fcm = self.reached(holder.fcm, Reach::ClearedFirms, codes::NEITHER_MEMBER_NOR_FIRM)?;
        let member = self.member_for(holder.member, fcm)?;
        self.books.check_clears(member, fcm)?;
        Ok((
            member,
            AccountId { fcm, number: strict(holder.account.as_str(), codes::BAD_ACCOUNT)? },
        ))
    }
}

/// `None` for 9999999.
pub(super) fn account_or_all(
    account: wire::AccountNumber,
) -> Result<Option<AccountNumber>, ReplyCode> {
    (account != wire::AccountNumber::ALL)
        .then(|| strict(account.as_str(), codes::BAD_ACCOUNT))
        .transpose()
}
