//! Consents (0815), pledged government bonds (0808) and their interest (0812).

use std::collections::BTreeMap;

use twclear_market::{AccountId, Day, Money, OutsideAccount, Overflow, Quantity, Rate};
use twclear_messages::ReplyCode;

use super::super::Fault;
use super::cover::is_leaving_collateral;
use super::terms::check_fraction;
use super::{Draft, in_dollars};
use crate::codes::{self, require};
use crate::delivery::{
    AccountKind, BondPayment, BondTransfer, Consent, Custody, Cutoff, DeliveryCause as Why, Fact,
    Flow, Holding, Interest, Outgoing, Owner, Passage, Pledge, Security, SecurityKind, Serial,
};
use crate::{Books, Cause, Event, Field};

/// An H15 whose sender has the right to it, and whose fields are in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PledgeRequest {
    /// The holding that the bonds are for.
    pub holding: Holding,
    /// How much.
    pub face_value: Quantity,
    /// Where they come from.
    pub from: OutsideAccount,
    /// Whose account that is.
    pub from_kind: AccountKind,
    /// The day on which they come.
    pub transfer_day: Day,
}

impl Security {
    /// Checks that so much of it can be pledged.
    pub fn check_pledgeable(&self, quantity: Quantity) -> Result<(), ReplyCode> {
        require(quantity > Quantity::ZERO, codes::QUANTITY_NOT_POSITIVE)?;
        require(!self.unit.is_zero(), codes::UNIT_IS_ZERO)?;
        require(quantity.is_multiple_of(self.unit), codes::NO_MULTIPLE_OF_UNIT)
    }
}

impl Books {
    /// The event that changes an account's consent, or the code that refuses it.
    pub fn declare_consent(
        &self,
        account: AccountId,
        consent: Consent,
    ) -> Result<Event, ReplyCode> {
        require(!account.fcm.is_own_trading(), codes::DEALER_NEEDS_NO_CONSENT)?;
        require(consent != self.consent(account), codes::CONSENT_UNCHANGED)?;
        require(!self.has_in_custody(account.into(), Custody::Collateral), codes::HAS_COLLATERAL)?;
        Ok(Fact::event([Fact::Consent(account, consent)]))
    }

    /// The event that sets where an account's interest on bonds is paid.
    pub fn declare_interest_account(&self, account: AccountId, at: OutsideAccount) -> Event {
        Fact::event([Fact::InterestAccount(account, at)])
    }

    /// The exchange's account for pledged bonds at the bank with that code.
    pub fn custody_account(&self, bank: &str) -> Result<OutsideAccount, ReplyCode> {
        let found = bank.parse().ok().and_then(|bank| self.delivery.custody_banks.get(&bank));
        found.copied().ok_or(codes::BAD_CUSTODY_ACCOUNT)
    }

    /// Checks that the owner's bonds may come from that kind of account.
    pub fn check_source(&self, owner: Owner, kind: AccountKind) -> Result<(), ReplyCode> {
        require(
            owner.number.is_none() == (kind == AccountKind::CustomerMargin),
            codes::KIND_MISFITS_ACCOUNT,
        )?;
        match owner.account() {
            None => require(!owner.fcm.is_own_trading(), codes::CONSENT_MISFITS_CUSTODY),
            Some(account) => {
                require(kind == self.consent(account).account_kind(), codes::KIND_MISFITS_CONSENT)
            }
        }
    }

    /// The number of a pledge and the event that records it, or the code that refuses it.
    pub fn pledge(&self, request: PledgeRequest) -> Result<(Serial, Event), ReplyCode> {
        let PledgeRequest { holding, face_value, from, from_kind, transfer_day } = request;
        let to = self.custody_account(holding.bank.as_ref().map_or("", |bank| bank.as_str()))?;
        require(!self.delivery.redeemed.contains(&holding.security), codes::NO_SUCH_SECURITY)?;
        require(transfer_day >= self.day, codes::BAD_DATE)?;
        require(
            transfer_day > self.day || !self.has_passed(Cutoff::Custody),
            codes::DEPOSITS_CLOSED,
        )?;
        let (serial, declared, confirmed) = (self.delivery.serials.pledge.next(), self.day, None);
        let pledge = Pledge {
            serial,
            declared,
            holding,
            face_value,
            to,
            from,
            from_kind,
            transfer_day,
            confirmed,
        };
        Ok((serial, Fact::event([Fact::Pledge(pledge)])))
    }

    fn check_is_government_bond(&self, bond: twclear_market::SecurityId) -> Result<(), Fault> {
        let kind = self.listed(Field::Bond, bond)?.kind;
        Field::Bond.require(
            kind == SecurityKind::GovernmentBond,
            bond,
            Why::NoGovernmentBond.into(),
        )
    }
}

impl Draft<'_> {
    pub(super) fn take_bonds(&mut self, transfer: BondTransfer) -> Result<(), Fault> {
        let BondTransfer { id, time, holding, face_value, from } = transfer;
        let (books, custody) = (self.books, holding.custody);
        books.check_owner(holding.owner)?;
        books.check_is_government_bond(holding.security)?;
        if custody == Custody::Delivery {
            return self.take_bonds_for_delivery(transfer);
        }
        Field::Custody.require(
            custody == Custody::Collateral,
            custody.digit(),
            Why::WrongCustody.into(),
        )?;
        let is_it = |it: &Pledge| {
            (it.holding, it.face_value, it.from, it.transfer_day)
                == (holding, face_value, from, books.day)
        };
        let pledges = || self.own.pledges.values().copied();
        if let Some(earlier) = pledges().find(|it| it.confirmed.is_some_and(|(by, _)| by == id)) {
            let is_the_same = is_it(&earlier) && earlier.confirmed == Some((id, time));
            return Field::TransferId.require(is_the_same, id, Cause::BookedOtherwise);
        }
        Field::Custody.require(
            !books.has_passed(Cutoff::Custody),
            custody.digit(),
            Why::CustodyClosed.into(),
        )?;
        let bank = holding
            .bank
            .ok_or_else(|| Field::Bond.holding(holding.security, Why::BankMisfit.into()))?;
        Field::CustodyBank.require(
            self.own.custody_banks.contains_key(&bank),
            bank,
            Why::NoCustodyBank.into(),
        )?;
        let is_redeemed = self.own.redeemed.contains(&holding.security);
        Field::Bond.require(!is_redeemed, holding.security, Why::Redeemed.into())?;
        let pledge = pledges().find(|it| is_it(it) && it.confirmed.is_none());
        let pledge = pledge.ok_or_else(|| Field::TransferId.holding(id, Why::NoPledge.into()))?;
        self.check_room(Field::FaceValue, holding, face_value)?;
        self.record(Fact::Pledge(Pledge { confirmed: Some((id, time)), ..pledge }));
        self.record(Fact::Vault(holding.security, face_value));
        self.post(holding, Flow::Deposited, face_value);
        Ok(())
    }

    pub(super) fn pay_bond(&mut self, payment: BondPayment) -> Result<(), Fault> {
        let BondPayment { bond, coupon, tax, redeemed } = payment;
        if let Some(earlier) = self.own.bond_payments.get(&bond) {
            return Field::Bond.require(*earlier == payment, bond, Cause::BookedOtherwise);
        }
        let books = self.books;
        books.check_is_government_bond(bond)?;
        check_fraction(Field::Coupon, coupon)?;
        check_fraction(Field::Tax, tax)?;
        // The exchange still has what is withdrawn and not yet sent.
        let pledged: Vec<_> =
            books.pledged().into_iter().filter(|(it, _)| it.security == bond).collect();
        let mut owners = BTreeMap::<Owner, Quantity>::new();
        pledged.iter().for_each(|(it, held)| *owners.entry(it.owner).or_default() += *held);

        self.record(Fact::BondPayment(payment));
        for (owner, face_value) in owners.into_iter().filter(|_| coupon > Rate::ZERO) {
            let (interest, tax) = interest_and_tax(face_value, payment)
                .map_err(|_| Field::Coupon.holding(coupon, Cause::TooLarge))?;
            let to =
                owner.account().and_then(|it| books.delivery.interest_accounts.get(&it)).copied();
            self.record(Fact::Interest(Interest {
                day: books.day,
                owner,
                bond,
                face_value,
                interest,
                tax,
                to,
            }));
        }
        if redeemed {
            for leaving in books
                .outgoing()
                .filter(|it| is_leaving_collateral(it) && it.holding.security == bond)
            {
                self.post(leaving.holding, Flow::Withdrawn, -leaving.quantity);
                self.record(Fact::Outgoing(Outgoing { passage: Passage::Reversed, ..*leaving }));
            }
            pledged.into_iter().for_each(|(holding, _)| self.redeem(holding));
        }
        Ok(())
    }

    pub(super) fn redeem(&mut self, holding: Holding) {
        let held = self.own.held(holding);
        self.post(holding, Flow::Redeemed, held);
        self.record(Fact::Vault(holding.security, -held));
    }
}

fn interest_and_tax(
    face_value: Quantity,
    payment: BondPayment,
) -> Result<(Money, Money), Overflow> {
    let interest = in_dollars(Money::ONE.times(face_value.count())?, payment.coupon, Money::ZERO)?;
    Ok((interest, in_dollars(interest, payment.tax, Money::ZERO)?))
}
