//! Deposits, withdrawals and the payment of margin calls.

use std::collections::BTreeMap;

use twclear_market::{Currency, Money, Overflow};

use super::{Fault, Seen, Sifting};
use crate::{
    Books, CashMovement, Cause, Decision, Event, Field, Ledger, Method, Notice, Payment,
    PaymentKind, Purse, Rejection, Stage,
};

impl Books {
    pub(super) fn pay(&self, payments: Vec<Payment>) -> Result<Decision, Rejection> {
        let key = |it: &Payment| (it.movement.purse.member, it.movement.reference);
        let booked: BTreeMap<_, _> = self.cash.payments.iter().map(|it| (key(it), *it)).collect();
        let (mut ledgers, mut seen) = (self.ledgers.clone(), Seen::new());
        let mut is_late = false;
        let sifting = Sifting::of(payments, |payment| {
            let fault = |cause| Field::Reference.holding(payment.movement.reference, cause);
            match booked.get(&key(&payment)) {
                Some(earlier) if *earlier == payment => Ok(None),
                Some(_) => Err(fault(Cause::BookedOtherwise)),
                None if seen.repeats(key(&payment), payment).map_err(fault)? => Ok(None),
                None => {
                    is_late = self.stage >= Stage::FundsSettled;
                    self.try_payment(payment, &mut ledgers).map(|()| Some(payment))
                }
            }
        });
        if is_late {
            return Err(Rejection::FundsSettled(self.day));
        }
        let repeated =
            sifting.new.iter().map(key).filter(|it| self.previous_references.contains(it));
        let notices =
            repeated.map(|(member, reference)| Notice::SeenYesterday(member, reference)).collect();
        let event = |payments: Vec<Payment>| match payments
            .iter()
            .all(|it| it.kind == PaymentKind::Plain)
        {
            true => Event::CashMoved(payments.iter().map(|it| it.movement).collect()),
            false => Event::PaymentsMade(payments),
        };
        Ok(Decision { notices, ..sifting.decide(event)? })
    }

    /// Makes the payment in `ledgers`, which hold what the command's earlier rows did.
    fn try_payment(
        &self,
        payment: Payment,
        ledgers: &mut BTreeMap<Purse, Ledger>,
    ) -> Result<(), Fault> {
        let CashMovement { purse, amount, .. } = payment.movement;
        Field::Member.require(self.is_member(purse.member), purse.member, Cause::NoMember)?;
        self.check_currency(Field::Currency, purse.currency)?;
        let require = |holds, cause| Field::Amount.require(holds, amount, cause);
        let withdraws = amount < Money::ZERO;
        require(amount != Money::ZERO, Cause::Zero)?;
        match payment.kind {
            PaymentKind::Plain => {
                require(!withdraws || !self.withdrawals_are_closed(), Cause::WithdrawalsClosed)?
            }
            PaymentKind::NextDayWithdrawal => require(withdraws, Cause::NotNegative)?,
            PaymentKind::PreviousCall | PaymentKind::Call => {
                require(!withdraws, Cause::NotPositive)?
            }
        }

        let too_large = |_| Field::Amount.holding(amount, Cause::TooLarge);
        let mut after = own_ledgers(ledgers, purse);
        after.entry(purse).or_default().pay(payment.kind, amount).map_err(too_large)?;
        if withdraws && !self.can_spare(&after, purse).map_err(too_large)? {
            let most = self.withdrawable(ledgers, purse).map_err(too_large)?;
            return require(false, Cause::BeyondWithdrawable(most));
        }
        require(self.can_be_shown(&after, purse.member), Cause::TooLarge)?;
        ledgers.append(&mut after);
        Ok(())
    }

    /// Money that counts as US dollars needs a rate to them.
    pub(super) fn check_currency(&self, field: Field, currency: Currency) -> Result<(), Fault> {
        field.require(
            self.ratio(currency, currency.counted_in()).is_some(),
            currency,
            Cause::NoRate,
        )
    }

    /// Whether ledgers from which money was taken leave the member enough, by both methods.
    fn can_spare(&self, after: &BTreeMap<Purse, Ledger>, purse: Purse) -> Result<bool, Overflow> {
        let mut enough = cash_in(after, purse)? >= Money::ZERO;
        for method in [Method::Strategy, Method::Portfolio] {
            enough &= self.funds_in(after, purse.member, method)?.is_sufficient(purse.currency)?;
        }
        Ok(enough)
    }

    /// The most that can be taken from the purse, in its own currency.
    fn withdrawable(
        &self,
        ledgers: &BTreeMap<Purse, Ledger>,
        purse: Purse,
    ) -> Result<Money, Overflow> {
        let ratio = self.ratio(purse.currency, purse.currency.counted_in()).ok_or(Overflow)?;
        let mut most = cash_in(ledgers, purse)?.max(Money::ZERO);
        for method in [Method::Strategy, Method::Portfolio] {
            let cover = self.funds_in(ledgers, purse.member, method)?.cover(purse.currency)?;
            most = most.min(ratio.inverse().convert(cover.withdrawable)?);
        }
        Ok(most)
    }
}

/// A copy of the ledgers of the purse's member, to try a change on.
pub(super) fn own_ledgers(all: &BTreeMap<Purse, Ledger>, purse: Purse) -> BTreeMap<Purse, Ledger> {
    let own = all.range(Purse { currency: Currency::Twd, ..purse }..);
    own.take_while(|(it, _)| it.member == purse.member).map(|(it, its)| (*it, *its)).collect()
}

pub(super) fn cash_in(ledgers: &BTreeMap<Purse, Ledger>, purse: Purse) -> Result<Money, Overflow> {
    ledgers.get(&purse).map_or(Ok(Money::ZERO), Ledger::equity)
}
