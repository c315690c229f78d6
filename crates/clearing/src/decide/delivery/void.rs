//! Taking out again what the depository and the banks sent today.

use std::collections::BTreeSet;
use std::fmt::Display;

use twclear_market::{Money, Price, Quantity, SecurityId, TransferId};

use super::super::Fault;
use super::Draft;
use crate::delivery::{
    Arrival, BondTransfer, Collection, Custody, Cutoff, Declaration, DeliveryCause as Why,
    DeliveryCommand, Deposit, Fact, Flow, Holding, Outgoing, Owner, Passage, Pledge, Refusal,
    Remedy, Removal, Serial,
};
use crate::{Books, Cause, Decision, Field, Rejection, Stage};

impl Books {
    pub(in crate::decide) fn void_delivery(
        &self,
        command: DeliveryCommand,
    ) -> Result<Decision, Rejection> {
        let draft = Draft::new(self);
        let (holdings, decision): (Vec<_>, _) = match command {
            DeliveryCommand::Deposit(rows) => {
                (rows.iter().map(|it| it.holding).collect(), draft.sift(rows, Draft::void_deposit)?)
            }
            DeliveryCommand::TransferBonds(rows) => {
                (rows.iter().map(|it| it.holding).collect(), draft.sift(rows, Draft::void_bonds)?)
            }
            DeliveryCommand::FailTransfers(rows) => {
                let sent = rows.iter().filter_map(|(serial, _)| self.delivery.outgoing.get(serial));
                (sent.map(|it| it.holding).collect(), draft.sift(rows, Draft::void_failure)?)
            }
            DeliveryCommand::RemedyDeposits(rows) => {
                let came = rows.iter().filter_map(|(serial, _)| self.delivery.deposits.get(serial));
                (came.map(|it| it.arrival.holding).collect(), draft.sift(rows, Draft::void_remedy)?)
            }
            DeliveryCommand::Remove(rows) => {
                return self.with_restatement(draft.sift(rows, Draft::void_removal)?);
            }
            DeliveryCommand::PriceSecurities(rows) => {
                let mut seen = BTreeSet::new();
                let decision =
                    draft.sift(rows, |draft, row| draft.void_price(row, seen.insert(row.0)))?;
                let was_valued = self.traces.unvalued_prices.is_some();
                return if was_valued { self.with_restatement(decision) } else { Ok(decision) };
            }
            DeliveryCommand::Collect(rows) => return draft.sift(rows, Draft::void_collection),
            _ => return Err(Rejection::NotVoidable),
        };
        let may_count = |holding: &Holding| {
            let member = self.member_of(holding.owner.fcm);
            let mut ledgers = member.into_iter().flat_map(|member| self.ledgers(member));
            holding.custody == Custody::Collateral
                && ledgers.any(|(_, it)| it.collateral > Money::ZERO)
        };
        if holdings.iter().any(may_count) { self.with_restatement(decision) } else { Ok(decision) }
    }
}

impl Draft<'_> {
    fn void_deposit(&mut self, arrival: Arrival) -> Result<(), Fault> {
        let booked = self.books.arrival(arrival.id);
        Field::TransferId.require_booked(booked.map(|it| it == arrival), arrival.id)?;
        self.take_back(arrival.id)
    }

    /// Nothing, if an earlier row took it back.
    fn take_back(&mut self, id: TransferId) -> Result<(), Fault> {
        let deposit = self.own.arrivals.get(&id).and_then(|serial| self.own.deposits.get(serial));
        let Some(&deposit) = deposit else { return Ok(()) };
        let Arrival { holding, quantity, .. } = deposit.arrival;
        Field::TransferId.require(deposit.remedy.is_none(), id, Cause::DealtWith)?;
        let is_posted = deposit.fault.is_none() && !deposit.deferred;
        let posted = if is_posted { quantity } else { Quantity::ZERO };
        self.unpost((Field::TransferId, id), holding, Flow::Deposited, posted)?;
        self.record(Fact::DepositVoided(deposit.serial));
        Ok(())
    }

    /// Takes back what came into a holding, if it is still there. `key` is the row's.
    fn unpost(
        &mut self,
        (field, key): (Field, impl Display),
        holding: Holding,
        flow: Flow,
        quantity: Quantity,
    ) -> Result<(), Fault> {
        self.check_is_open(field, &key)?;
        if quantity > self.own.held(holding) {
            let out = self.own.outgoing.values().rev().find(|it| it.holding == holding);
            return Err(field.holding(key, Cause::AlreadyLeft(out.map(|it| it.serial))));
        }
        self.post(holding, flow, -quantity);
        Ok(())
    }

    fn check_is_open(&self, field: Field, key: impl Display) -> Result<(), Fault> {
        field.require(self.books.stage < Stage::FundsSettled, key, Cause::FundsAreSettled)
    }

    fn void_failure(&mut self, (serial, reason): (Serial, Refusal)) -> Result<(), Fault> {
        let booked = self.books.failure_of_today(serial);
        Field::Serial.require_booked(booked.map(|it| it == reason), serial.0)?;
        let failed = self.own.outgoing.get(&serial).filter(|it| it.failure.is_some());
        let Some(&failed @ Outgoing { holding, quantity, .. }) = failed else { return Ok(()) };
        let is_untouched = failed.passage == failed.passage_on_failing()
            && failed.failure.is_some_and(|it| it.redirected.is_none());
        Field::Serial.require(is_untouched, serial.0, Cause::DealtWith)?;
        let credited = if failed.is_credited_on_failing() { quantity } else { Quantity::ZERO };
        self.unpost((Field::Serial, serial.0), holding, Flow::FailedWithdrawal, credited)?;
        self.record(Fact::Outgoing(Outgoing { passage: Passage::Sent, failure: None, ..failed }));
        Ok(())
    }

    fn void_remedy(&mut self, (serial, remedy): (Serial, Remedy)) -> Result<(), Fault> {
        let booked = self.books.remedy_of_today(serial);
        Field::Serial.require_booked(booked.map(|it| it == remedy), serial.0)?;
        let deposit = self.own.deposits.get(&serial).filter(|it| it.remedy.is_some());
        let Some(&deposit) = deposit else { return Ok(()) };
        let Arrival { holding, quantity, .. } = deposit.arrival;
        let returned = deposit.returned_by.and_then(|by| self.own.outgoing.get(&by).copied());
        match (remedy, returned) {
            (Remedy::Credit(number), None) => {
                let owner = Owner { number: number.or(holding.owner.number), ..holding.owner };
                self.unpost(
                    (Field::Serial, serial.0),
                    Holding { owner, ..holding },
                    Flow::FailedDeposit,
                    quantity,
                )?;
            }
            (_, Some(Outgoing { serial, passage: Passage::Pending, failure: None, .. })) => {
                self.record(Fact::OutgoingVoided(serial));
            }
            _ => return Err(Field::Serial.holding(serial.0, Cause::DealtWith)),
        }
        self.record(Fact::Deposit(Deposit { remedy: None, returned_by: None, ..deposit }));
        Ok(())
    }

    fn void_removal(&mut self, removal: Removal) -> Result<(), Fault> {
        let Removal { reference, purpose, holding, quantity, to } = removal;
        Field::Reference
            .require_booked(self.books.removal(reference).map(|it| it == removal), reference)?;
        self.check_is_open(Field::Reference, reference)?;
        if !self.own.removals.contains_key(&reference) {
            return Ok(());
        }
        let sent = self.own.outgoing.values().rev().find(|it| {
            (it.purpose, it.holding, it.quantity, it.to, it.failure)
                == (purpose, holding, quantity, to, None)
        });
        let serial =
            sent.ok_or_else(|| Field::Reference.holding(reference, Cause::DealtWith))?.serial;
        self.record(Fact::OutgoingVoided(serial));
        self.record(Fact::RemovalVoided(reference));
        self.post(holding, Flow::Withdrawn, -quantity);
        Ok(())
    }

    fn void_price(
        &mut self,
        (security, price): (SecurityId, Price),
        is_first: bool,
    ) -> Result<(), Fault> {
        let booked = self.books.security_price_of_today(security);
        Field::Price.require_booked(booked.map(|it| it == price), price)?;
        self.check_is_open(Field::Price, price)?;
        if is_first {
            self.record(Fact::PriceVoided(security));
        }
        Ok(())
    }

    fn void_bonds(&mut self, transfer: BondTransfer) -> Result<(), Fault> {
        let BondTransfer { id, holding, face_value, .. } = transfer;
        Field::TransferId
            .require_booked(self.books.bond_transfer(id).map(|it| it == transfer), id)?;
        let is_it = |it: &&Pledge| it.confirmed.is_some_and(|(by, _)| by == id);
        if let Some(&pledge) = self.own.pledges.values().find(is_it) {
            self.unpost((Field::TransferId, id), holding, Flow::Deposited, face_value)?;
            self.record(Fact::Vault(holding.security, -face_value));
            self.record(Fact::Pledge(Pledge { confirmed: None, ..pledge }));
        } else if self.own.arrivals.contains_key(&id) {
            let mut lists = self.own.bonds.values().filter(|list| list.delivered.is_none());
            let declared = lists.find_map(|list| {
                let it = list.declarations.get(&(holding.owner.account()?, holding.security))?;
                let arrived = it.arrived.above(face_value.lots_of(list.terms.face_value));
                (!it.arrived.is_zero()).then(|| (list.contract(), Declaration { arrived, ..*it }))
            });
            let (contract, declaration) =
                declared.ok_or_else(|| Field::TransferId.holding(id, Why::Delivered.into()))?;
            self.take_back(id)?;
            self.record(Fact::Declaration(contract, declaration));
        }
        Ok(())
    }

    fn void_collection(&mut self, row: Collection) -> Result<(), Fault> {
        let key = (row.account, row.security);
        let booked = self.books.delivery.collections.get(&key);
        Field::Security.require_booked(booked.map(|it| *it == row), row.security)?;
        let is_open = !self.books.has_passed(Cutoff::Delivery);
        Field::Security.require(is_open, row.security, Why::Delivered.into())?;
        if self.own.collections.contains_key(&key) {
            self.record(Fact::CollectionVoided(row.account, row.security));
        }
        Ok(())
    }
}
