//! Transfers that come back and are sent again (0412, 0431), and those that nobody asked for.

use twclear_market::{AccountId, Day, OutsideAccount, Quantity};
use twclear_messages::ReplyCode;

use super::super::Fault;
use super::deposits::check_depository;
use super::{Draft, no_such};
use crate::codes::{self, require};
use crate::delivery::{
    AccountKind, Custody, DeliveryCause as Why, Fact, Failure, Flow, Holding, Outgoing, Passage,
    Purpose, Refusal, Removal, SecurityKind, Serial,
};
use crate::{Books, Cause, Event, Field};

impl Draft<'_> {
    pub(super) fn fail(&mut self, (serial, reason): (Serial, Refusal)) -> Result<(), Fault> {
        let not_sent = || no_such(serial, Why::NotSentToday);
        let sent = self.own.outgoing.get(&serial).copied().ok_or_else(not_sent)?;
        if sent.passage != Passage::Sent {
            return sent.failure.filter(|it| it.reason == reason).map(drop).ok_or_else(not_sent);
        }
        let Outgoing { holding, quantity, purpose, .. } = sent;
        Field::Serial.require(purpose != Purpose::Disposal, serial, Why::DisposalIsFinal.into())?;
        if sent.is_credited_on_failing() {
            self.post(holding, Flow::FailedWithdrawal, quantity);
        }
        if self.own.redeemed.contains(&holding.security) {
            self.redeem(holding);
        }
        let first = Failure { day: self.books.day, reason, redirected: None };
        self.record(Fact::Outgoing(Outgoing {
            passage: sent.passage_on_failing(),
            failure: Some(Failure { reason, ..sent.failure.unwrap_or(first) }),
            ..sent
        }));
        Ok(())
    }

    pub(super) fn remove(&mut self, removal: Removal) -> Result<(), Fault> {
        let Removal { reference, purpose, holding, quantity, to } = removal;
        if let Some(earlier) = self.own.removals.get(&reference) {
            return Field::Reference.require(
                *earlier == removal,
                reference,
                Cause::BookedOtherwise,
            );
        }
        let (books, Holding { owner, custody, security, bank }) = (self.books, holding);
        let covers = matches!(custody, Custody::CoveredCall | Custody::Collateral);
        let is_removal = matches!(purpose, Purpose::Disposal | Purpose::CorporateAction);
        Field::Custody.require(covers && is_removal, custody.digit(), Why::WrongCustody.into())?;
        books.check_owner(owner)?;
        let is_at_a_bank =
            books.listed(Field::Security, security)?.kind == SecurityKind::GovernmentBond;
        Field::Security.require(
            is_at_a_bank == bank.is_some(),
            security,
            Why::BankMisfit.into(),
        )?;
        if !is_at_a_bank {
            check_depository(Field::ToAccount, to)?;
        }
        let held = self.own.held(holding);
        Field::Quantity.require(quantity > Quantity::ZERO, quantity, Cause::NotPositive)?;
        Field::Quantity.require(quantity <= held, quantity, Why::BeyondBalance(held).into())?;

        let to_kind =
            if owner.number.is_some() { AccountKind::Own } else { AccountKind::CustomerMargin };
        self.record(Fact::Removal(removal));
        self.post(holding, Flow::Withdrawn, quantity);
        self.record(Fact::Outgoing(Outgoing {
            to_kind,
            ..self.sent(holding, quantity, to, purpose)
        }));
        Ok(())
    }
}

impl Books {
    /// The event that sends a failed transfer to another account or, without one, credits it to
    /// its owner; or the code that refuses that.
    pub fn redirect_transfer(
        &self,
        (account, custody): (AccountId, Custody),
        (failed_on, serial): (Day, Serial),
        to: Option<OutsideAccount>,
    ) -> Result<Event, ReplyCode> {
        require(to.is_some() || custody == Custody::CoveredCall, codes::BAD_DEPOSITORY_ACCOUNT)?;
        let is_own =
            |it: &&Outgoing| (it.holding.owner, it.holding.custody) == (account.into(), custody);
        let failed =
            *self.delivery.outgoing.get(&serial).filter(is_own).ok_or(codes::NO_SUCH_WITHDRAWAL)?;
        let failure =
            failed.failure.filter(|it| it.day == failed_on).ok_or(codes::NO_SUCH_WITHDRAWAL)?;
        require(failed.purpose != Purpose::ReturnedDeposit, codes::RETURN_FAILED)?;
        require(failed.passage != Passage::Pending, codes::TRANSFER_PENDING)?;
        require(failed.passage == Passage::Failed, codes::REDIRECTION_NOT_MADE)?;

        let Outgoing { holding, quantity, .. } = failed;
        let (passage, flow) = match to {
            Some(_) => {
                (Passage::Pending, (custody == Custody::Physicals).then_some(Flow::Withdrawn))
            }
            None => {
                let closure = self.security(holding.security).and_then(|it| it.closure);
                let is_closed =
                    closure.is_some_and(|[first, last]| (first..=last).contains(&self.day));
                require(!is_closed, codes::BOOK_CLOSURE)?;
                (Passage::Credited, Some(Flow::FailedWithdrawal))
            }
        };
        let again =
            Outgoing { passage, failure: Some(Failure { redirected: to, ..failure }), ..failed };
        let posting = flow.map(|flow| Fact::Posted(holding, flow, quantity));
        Ok(Fact::event(posting.into_iter().chain([Fact::Outgoing(again)])))
    }
}
