//! Who may see and change whose data. Every transaction asks here, and nowhere else.

use twclear_market::{FcmId, MemberId};
use twclear_messages::ReplyCode;

use crate::Books;
use crate::codes::{
    FIRM_CLEARS_ELSEWHERE, MEMBER_IS_NOT_SOURCE, NO_SUCH_FIRM, NO_SUCH_MEMBER, SOURCE_IS_NO_MEMBER,
    require,
};

/// How far a transaction lets its sender reach, as section 3 of the specification says for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reach {
    /// The firm itself and, from a head office, its branches (分公司).
    Branches,
    /// Those and, from a member, the firms that it clears (下手).
    ClearedFirms,
    /// Every office of the company, from its head office or its own trading, as C11 alone allows.
    Company,
}

impl Books {
    /// Whether `source` reaches the data of `fcm`.
    pub fn reaches(&self, source: FcmId, fcm: FcmId, reach: Reach) -> bool {
        let clears = || self.firms.get(&fcm).is_some_and(|firm| firm.member.as_fcm() == source);
        source.oversees(fcm)
            || match reach {
                Reach::Branches => false,
                Reach::ClearedFirms => clears(),
                Reach::Company => source.is_own_trading() && source.is_kin_of(fcm),
            }
    }

    /// The firms that clear through any of `members` and that `source` reaches: what 9999999
    /// stands for.
    pub fn firms_reached(
        &self,
        source: FcmId,
        members: &[MemberId],
        reach: Reach,
    ) -> Result<Vec<(MemberId, FcmId)>, ReplyCode> {
        require(members.iter().any(|member| self.is_member(*member)), NO_SUCH_MEMBER)?;
        let firms = self
            .firms()
            .filter(|it| members.contains(&it.member) && self.reaches(source, it.fcm, reach));
        let firms: Vec<_> = firms.map(|firm| (firm.member, firm.fcm)).collect();
        require(!firms.is_empty(), MEMBER_IS_NOT_SOURCE).map(|()| firms)
    }

    /// Checks that `source` is a clearing member, as the queries of a member's totals and money need.
    pub fn check_source_is_member(&self, source: FcmId) -> Result<(), ReplyCode> {
        require(
            source.as_member().is_some_and(|member| self.is_member(member)),
            SOURCE_IS_NO_MEMBER,
        )
    }

    /// Checks that `source` is a head office or a firm's own trading, as transfers and their record
    /// need.
    pub fn check_source_is_no_branch(&self, source: FcmId) -> Result<(), ReplyCode> {
        require(source.as_member().is_some(), SOURCE_IS_NO_MEMBER)
    }

    /// Checks that `member` is one of the sender's own: itself, or a head office's own trading.
    pub fn check_own_member(&self, source: FcmId, member: MemberId) -> Result<(), ReplyCode> {
        require(source.oversees(member.as_fcm()), MEMBER_IS_NOT_SOURCE)?;
        require(self.is_member(member), NO_SUCH_MEMBER)
    }

    /// The member account of a head office's own trading (自營商), if that is a member too.
    #[doc(hidden)]
    pub fn own_trading_of(&self, member: MemberId) -> Option<MemberId> {
        self.members().find(|it| *it != member && member.as_fcm().oversees(it.as_fcm()))
    }

    /// Checks that the firm exists and clears through that member.
    pub fn check_clears(&self, member: MemberId, fcm: FcmId) -> Result<(), ReplyCode> {
        require(self.is_member(member), NO_SUCH_MEMBER)?;
        require(self.firms.get(&fcm).ok_or(NO_SUCH_FIRM)?.member == member, FIRM_CLEARS_ELSEWHERE)
    }

    pub(crate) fn firms_of(&self, member: MemberId) -> impl Iterator<Item = FcmId> {
        self.firms().filter(move |firm| firm.member == member).map(|firm| firm.fcm)
    }
}
