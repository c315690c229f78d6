//! Taking out again what the depository and the banks sent today.

use twclear_market::{Money, Quantity, TransferId};

use super::super::Fault;
use super::Draft;
use crate::delivery::{
    Arrival, BondTransfer, Collection, Custody, Cutoff, Declaration, DeliveryCause as Why,
    DeliveryCommand, Fact, Holding, Pledge,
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

    /// What has come today under that id, from the depository or as bonds to be delivered.
    #[doc(hidden)]
    pub fn arrival(&self, id: TransferId) -> Option<Arrival> {
        Some(self.delivery.deposits.get(self.delivery.arrivals.get(&id)?)?.arrival)
    }

    /// The government bonds that have come today under that id.
    #[doc(hidden)]
    pub fn bond_transfer(&self, id: TransferId) -> Option<BondTransfer> {
        let for_delivery = self.arrival(id).filter(|it| it.id_number.is_none());
        let for_delivery = for_delivery.map(|it| (it.time, it.holding, it.quantity, it.from));
        let pledged = self.delivery.pledges.values().find_map(|it| {
            it.confirmed
                .filter(|(by, _)| *by == id)
                .map(|(_, time)| (time, it.holding, it.face_value, it.from))
        });
        let (time, holding, face_value, from) = for_delivery.or(pledged)?;
        Some(BondTransfer { id, time, holding, face_value, from })
    }

    /// What the depository has said that it can collect today.
    #[doc(hidden)]
    pub fn collections(&self) -> impl Iterator<Item = &Collection> {
        self.delivery.collections.values()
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
        Field::TransferId.require(deposit.remedy.is_none(), id, Cause::Remedied)?;
        let is_posted = deposit.fault.is_none() && !deposit.deferred;
        self.unpost(id, holding, if is_posted { quantity } else { Quantity::ZERO })?;
        self.record(Fact::DepositVoided(deposit.serial));
        Ok(())
    }

    fn unpost(
        &mut self,
        id: TransferId,
        holding: Holding,
        quantity: Quantity,
    ) -> Result<(), Fault> {
        let is_open = self.books.stage < Stage::FundsSettled;
        Field::TransferId.require(is_open, id, Cause::FundsAreSettled)?;
        if quantity > self.own.held(holding) {
            let out = self.own.outgoing.values().rev().find(|it| it.holding == holding);
            return Err(Field::TransferId.holding(id, Cause::AlreadyLeft(out.map(|it| it.serial))));
        }
        if !quantity.is_zero() {
            self.record(Fact::Unposted(holding, quantity));
        }
        Ok(())
    }

    fn void_bonds(&mut self, transfer: BondTransfer) -> Result<(), Fault> {
        let BondTransfer { id, holding, face_value, .. } = transfer;
        Field::TransferId
            .require_booked(self.books.bond_transfer(id).map(|it| it == transfer), id)?;
        let is_it = |it: &&Pledge| it.confirmed.is_some_and(|(by, _)| by == id);
        if let Some(&pledge) = self.own.pledges.values().find(is_it) {
            self.unpost(id, holding, face_value)?;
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
