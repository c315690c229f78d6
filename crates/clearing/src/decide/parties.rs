//! Listing firms and opening accounts.

use std::collections::BTreeMap;

use twclear_market::{AccountId, AccountNumber, FcmId, Identity, MemberId};

use super::{Fault, Seen, Sifting};
use crate::delivery::DeliveryCause;
use crate::{Books, Cause, Decision, Event, Field, Firm, Ledger, NewAccount, Rejection};

impl Books {
    pub(super) fn list_firms(&self, firms: Vec<Firm>) -> Result<Decision, Rejection> {
        // A branch may stand above its head office in the file.
        let pairs = self.firms().chain(&firms).map(|firm| (firm.fcm, firm.member));
        let members_after: BTreeMap<_, _> = pairs.collect();
        let mut seen = Seen::new();
        Sifting::of(firms, |firm| {
            let repeated = seen.repeats(firm.fcm, firm.clone());
            let repeated = repeated.map_err(|cause| Field::Fcm.holding(firm.fcm, cause))?;
            self.check_firm(&firm, &members_after)?;
            Ok((!repeated && self.firms.get(&firm.fcm) != Some(&firm)).then_some(firm))
        })
        .decide(Event::FirmsListed)
    }

    fn check_firm(&self, firm: &Firm, members: &BTreeMap<FcmId, MemberId>) -> Result<(), Fault> {
        let Firm { fcm, member, .. } = *firm;
        let reserved = [AccountId::HOUSE.fcm, MemberId::HOUSE.as_fcm()].contains(&fcm);
        Field::Fcm.require(!reserved, fcm, Cause::Reserved)?;
        let is_member = members.get(&member.as_fcm()) == Some(&member);
        Field::Member.require(is_member, member, Cause::NoMember)?;
        let shares = member.as_fcm().is_own_trading() && member.as_fcm() != fcm;
        Field::Member.require(!shares, member, Cause::HouseAccountShared)?;

        let Some(before) = self.member_of(fcm).filter(|before| *before != member) else {
            return Ok(());
        };
        if let Some((client, _)) = members.iter().find(|(_, through)| through.as_fcm() == fcm) {
            let leaves = member.as_fcm() != fcm;
            Field::Member.require(!leaves, member, Cause::StillClears(*client))?;
        }
        let has_money = before.as_fcm() == fcm
            && self.ledgers(before).any(|(_, ledger)| ledger != Ledger::default());
        let mut accounts = self.accounts_of(fcm, AccountNumber::ALL);
        let in_use = has_money
            || self.keeps_anything_of(fcm)
            || accounts.any(|(_, account)| !account.positions.is_empty());
        Field::Member.require(!in_use, member, Cause::MemberInUse(before))
    }

    pub(super) fn list_accounts(
        &self,
        accounts: Vec<NewAccount>,
        check_digits: bool,
    ) -> Result<Decision, Rejection> {
        let mut seen = Seen::new();
        Sifting::of(&accounts, |account| {
            let repeated = seen.repeats(account.id, account);
            let repeated =
                repeated.map_err(|cause| Field::Account.holding(account.id.number, cause));
            let same_day = account.opened.is_none_or(|day| self.opened(account.id) == Some(day));
            if repeated? || (same_day && self.holder(account.id) == Some(&account.holder)) {
                return Ok(None);
            }
            self.check_account(account)?;
            if check_digits {
                self.check_its_digits(account)?;
            }
            Ok(Some(account.clone()))
        })
        .decide(Event::AccountsListed)
    }

    fn check_account(&self, NewAccount { id, holder, opened }: &NewAccount) -> Result<(), Fault> {
        Field::Fcm.require(self.firms.contains_key(&id.fcm), id.fcm, Cause::NoFirm)?;
        Field::Account.require(id.crossed_stems().is_none(), id.number, Cause::Reserved)?;
        if let Some(day) = opened {
            Field::Opened.require(*day <= self.day, day, Cause::InTheFuture)?;
        }
        let has_rows = self.accounts.get(id).is_some_and(|account| !account.positions.is_empty());
        let passes_on =
            has_rows && self.holder(*id).is_some_and(|it| it.id_number != holder.id_number);
        let cancels = holder.identity == Identity::CANCELLED && self.has_open_lots(*id);
        Field::Account.require(!passes_on && !cancels, id.number, Cause::AccountInUse)?;
        let lets_go = self.live_holder(*id).is_some_and(|it| {
            it.id_number != holder.id_number || holder.identity == Identity::CANCELLED
        });
        let is_free = !lets_go || self.check_keeps_nothing_of(*id).is_ok();
        Field::Account.require(is_free, id.number, DeliveryCause::AccountHoldsSecurities.into())
    }

    fn check_its_digits(&self, NewAccount { id, holder, .. }: &NewAccount) -> Result<(), Fault> {
        if let Some(due) = id.wrong_check_digit().filter(|_| self.checks_account_digits) {
            return Err(Field::Account.holding(id.number, Cause::CheckDigit(due)));
        }
        let id_number = holder.id_number;
        if !holder.identity.is_domestic() || id_number.checks_out() {
            return Ok(());
        }
        let cause = id_number.check_digits().map_or(Cause::IdCheckDigit, Cause::IdDigitDue);
        Err(Field::IdNumber.holding(id_number, cause))
    }
}
