//! What comes from the depository, and what is done with the deposits that are set aside.

use std::ops::RangeInclusive;

use twclear_market::{AccountId, OutsideAccount, Quantity, TimeOfDay};

use super::super::Fault;
use super::{Draft, no_such};
use crate::delivery::{
    AccountKind, Arrival, Custody, Cutoff, DeliveryCause as Why, Deposit, DepositFault, Fact, Flow,
    Holding, Outgoing, Owner, Passage, Purpose, Remedy, SecurityKind, Serial,
};
use crate::{Cause, Field};

/// Collateral that comes later than this counts from the next day (H04).
const COLLATERAL_UNTIL: [u8; 3] = [15, 30, 0];
/// When the custody for physicals is open, on the last day of a stock's contract (H02, H04).
const PHYSICALS_HOURS: RangeInclusive<[u8; 3]> = [16, 30, 0]..=[17, 30, 0];

pub(super) fn check_depository(field: Field, at: OutsideAccount) -> Result<(), Fault> {
    field.require(at.number.as_str().len() == 7, at.number, Why::DepositoryForm.into())
}

impl Draft<'_> {
    pub(super) fn deposit(&mut self, arrival: Arrival) -> Result<(), Fault> {
        if self.has_arrived(arrival)? {
            return Ok(());
        }
        let (books, Arrival { holding, quantity, .. }) = (self.books, arrival);
        let (account, custody) = (self.check_arrival(arrival)?, holding.custody);
        let is_late = books.has_passed(if custody == Custody::Physicals {
            Cutoff::Physicals
        } else {
            Cutoff::Custody
        });
        let can_wait = matches!(custody, Custody::CoveredCall | Custody::Collateral);
        Field::Custody.require(can_wait || !is_late, custody.digit(), Why::CustodyClosed.into())?;
        if custody == Custody::Physicals {
            // A row without a time has midnight's.
            let is_in_time = arrival.time == TimeOfDay::default()
                || PHYSICALS_HOURS.contains(&arrival.time.parts());
            let is_open = is_in_time && books.is_last_day_of_a_stock();
            Field::Custody.require(is_open, custody.digit(), Why::OutOfHours.into())?;
        }

        let is_consented = custody != Custody::Collateral
            || arrival.from_kind == books.consent(account).account_kind();
        let fault = match books.live_holder(account) {
            None => Some(DepositFault::NoAccount),
            Some(holder) if Some(holder.id_number) != arrival.id_number => {
                Some(DepositFault::IdsDiffer)
            }
            Some(_) => (!is_consented).then_some(DepositFault::AgainstConsent),
        };
        // No message could show such a deposit.
        if custody == Custody::Physicals && fault.is_some() {
            books.check_owner(holding.owner)?;
            return Err(Field::Account.holding(account.number, Why::IdsDiffer.into()));
        }
        let is_after_hours =
            custody == Custody::Collateral && arrival.time.parts() > COLLATERAL_UNTIL;
        let deferred = is_late || is_after_hours || custody == Custody::CoveredCall;
        self.record_arrival(arrival, deferred, fault);
        if fault.is_none() && !deferred {
            self.post(holding, Flow::Deposited, quantity);
        }
        Ok(())
    }

    fn check_arrival(&self, arrival: Arrival) -> Result<AccountId, Fault> {
        let Arrival { holding: holding @ Holding { owner, custody, security, .. }, .. } = arrival;
        self.books.check_owner(Owner { number: None, ..owner })?;
        let account =
            owner.account().filter(|_| arrival.id_number.is_some() && holding.bank.is_none());
        let account =
            account.ok_or_else(|| Field::Account.holding("", Why::AccountNeeded.into()))?;
        let kind = self.books.listed(Field::Security, security)?.kind;
        Field::Security.require(
            kind != SecurityKind::GovernmentBond,
            security,
            Why::ComesFromABank.into(),
        )?;
        let is_collateral = custody == Custody::Collateral;
        Field::Security.require(
            kind == SecurityKind::Stock || is_collateral,
            security,
            Why::NoStock.into(),
        )?;
        self.check_room(Field::Quantity, holding, arrival.quantity)?;
        check_depository(Field::DepositoryAccount, arrival.from)?;
        let is_own = arrival.from_kind == AccountKind::Own;
        Field::Custody.require(
            is_own || is_collateral,
            custody.digit(),
            Why::NotFromAFirm.into(),
        )?;
        Ok(account)
    }

    /// Whether today's transfer of that id is booked already. With other details, that is a fault.
    pub(super) fn has_arrived(&self, arrival: Arrival) -> Result<bool, Fault> {
        let earlier = self.own.arrivals.get(&arrival.id).and_then(|it| self.own.deposits.get(it));
        let Some(earlier) = earlier else { return Ok(false) };
        Field::TransferId
            .require(earlier.arrival == arrival, arrival.id, Cause::BookedOtherwise)
            .map(|()| true)
    }

    pub(super) fn record_arrival(
        &mut self,
        arrival: Arrival,
        deferred: bool,
        fault: Option<DepositFault>,
    ) {
        let (serial, day) = (self.own.serials.deposit.next(), self.books.day);
        self.record(Fact::Deposit(Deposit {
            serial,
            day,
            arrival,
            deferred,
            fault,
            remedy: None,
            returned_by: None,
        }));
    }

    /// Checks that the holding's row could still be shown, today and tomorrow, with so much more.
    pub(super) fn check_room(
        &self,
        field: Field,
        holding: Holding,
        more: Quantity,
    ) -> Result<(), Fault> {
        field.require(more > Quantity::ZERO, more, Cause::NotPositive)?;
        let waiting = self.own.waiting.get(&holding).copied().unwrap_or_default();
        let inflow =
            self.own.balances.get(&holding).map(|balance| balance.inflow()).unwrap_or_default();
        let all = inflow + waiting + more;
        field.require(all <= holding.custody.most_shown(), more, Cause::TooLarge)
    }

    pub(super) fn remedy(&mut self, (serial, remedy): (Serial, Remedy)) -> Result<(), Fault> {
        let nothing = || no_such(serial, Why::NothingToRemedy);
        let deposit = self
            .own
            .deposits
            .get(&serial)
            .copied()
            .filter(|it| it.fault.is_some())
            .ok_or_else(nothing)?;
        let returned = deposit.returned_by.and_then(|by| self.own.outgoing.get(&by).copied());
        if !deposit.is_set_aside() && returned.is_none_or(|it| it.passage != Passage::Failed) {
            return deposit
                .remedy
                .filter(|(given, _)| *given == remedy)
                .map(drop)
                .ok_or_else(nothing);
        }

        let Arrival { holding, quantity, from, from_kind, .. } = deposit.arrival;
        let transfer = match remedy {
            Remedy::Credit(number) => {
                let owner = Owner { number: number.or(holding.owner.number), ..holding.owner };
                self.books.check_owner(owner)?;
                self.check_room(Field::Quantity, Holding { owner, ..holding }, quantity)?;
                self.post(Holding { owner, ..holding }, Flow::FailedDeposit, quantity);
                returned.map(|it| Outgoing { passage: Passage::Credited, ..it })
            }
            Remedy::Return => {
                let first = || self.sent(holding, quantity, from, Purpose::ReturnedDeposit);
                Some(Outgoing {
                    passage: Passage::Pending,
                    to_kind: from_kind,
                    ..returned.unwrap_or_else(first)
                })
            }
        };
        let (remedy, returned_by) = (Some((remedy, self.books.day)), transfer.map(|it| it.serial));
        self.record(Fact::Deposit(Deposit { remedy, returned_by, ..deposit }));
        transfer.into_iter().for_each(|it| self.record(Fact::Outgoing(it)));
        Ok(())
    }
}
