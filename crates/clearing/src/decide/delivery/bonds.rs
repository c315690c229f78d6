//! Declaring, bringing and delivering the bonds of a bond future: 0413, 0421 and 0810.

use twclear_market::{
    AccountId, FcmId, Lots, Money, OutsideAccount, Overflow, ProductCode, Quantity, SecurityId,
    Side,
};
use twclear_messages::ReplyCode;

use super::super::Fault;
use super::Draft;
use super::assignment::total;
use crate::codes::{self, require};
use crate::delivery::{
    AccountKind, Allotment, Arrival, BondDelivery, BondParty, BondTransfer, Custody, Declaration,
    DeliveryCause as Why, Due, Fact, Flow, Holding,
};
use crate::{Books, Event, Field};

impl Books {
    /// The event that sets what a seller will deliver of one bond, or the code that refuses it.
    pub fn declare_bonds(
        &self,
        account: AccountId,
        bond: SecurityId,
        lots: Lots,
        from: OutsideAccount,
    ) -> Result<Event, ReplyCode> {
        let (list, seller) = self.delivery_of(account, bond)?;
        require(!self.is_due(list), codes::DECLARATIONS_CLOSED)?;
        let arrived = list.declarations.get(&(account, bond)).map_or(Lots::ZERO, |it| it.arrived);
        let others =
            list.declarations.values().filter(|it| it.account == account && it.bond != bond);
        let all = total(others.map(|it| it.lots).chain([lots]));
        require(
            all <= seller.lots.count().into() && lots >= arrived,
            codes::MORE_THAN_CAN_BE_DECLARED,
        )?;
        Ok(Fact::event([Fact::Declaration(
            list.contract(),
            Declaration { account, bond, lots, from, arrived },
        )]))
    }

    /// The event that lets a seller's delivery take so much from its pledged bonds, or the code
    /// that refuses it.
    pub fn earmark_bonds(
        &self,
        holding: Holding,
        face_value: Quantity,
    ) -> Result<Event, ReplyCode> {
        let account = holding.owner.account().ok_or(codes::KIND_MISFITS_ACCOUNT)?;
        let (list, _) = self.delivery_of(account, holding.security)?;
        require(list.delivered.is_none(), codes::LIST_SETTLED)?;
        if !face_value.is_zero() {
            self.check_holds(holding, face_value)?;
            require(face_value.is_multiple_of(list.terms.face_value), codes::NO_MULTIPLE_OF_UNIT)?;
        }
        Ok(Fact::event([Fact::Earmark(holding, face_value)]))
    }

    /// The event that gives a buyer another bank account, or the code that refuses it.
    pub fn redirect_bonds(
        &self,
        (account, product): (AccountId, ProductCode),
        lots: Lots,
        to: OutsideAccount,
    ) -> Result<Event, ReplyCode> {
        let lists = || self.bond_deliveries().filter(|list| list.contract().product == product);
        require(lists().next().is_some(), codes::NO_LIST_YET)?;
        let open = || lists().filter(|list| list.delivered.is_none());
        require(open().next().is_some(), codes::LIST_SETTLED)?;
        let (list, buyer) = open()
            .find_map(|list| party(list, account, Side::Buy))
            .ok_or(codes::NO_SUCH_POSITION)?;
        require(buyer.lots == lots, codes::LOTS_DIFFER)?;
        Ok(Fact::event([Fact::BondParty(list.contract(), BondParty { bank: Some(to), ..*buyer })]))
    }

    /// The latest delivery in which the account sells, and may bring that bond.
    fn delivery_of(
        &self,
        account: AccountId,
        bond: SecurityId,
    ) -> Result<(&BondDelivery, &BondParty), ReplyCode> {
        require(!self.delivery.bonds.is_empty(), codes::NO_LIST_YET)?;
        let sales = || self.bond_deliveries().filter_map(|list| party(list, account, Side::Sell));
        require(sales().next().is_some(), codes::NO_SUCH_POSITION)?;
        let fitting = sales().filter(|(list, _)| list.terms.invoices.contains_key(&bond));
        fitting.max_by_key(|(list, _)| list.terms.day).ok_or(codes::NOT_DELIVERABLE)
    }
}

fn party(
    list: &BondDelivery,
    account: AccountId,
    side: Side,
) -> Option<(&BondDelivery, &BondParty)> {
    list.parties.get(&account).filter(|party| party.side == side).map(|party| (list, party))
}

impl Draft<'_> {
    pub(super) fn take_bonds_for_delivery(&mut self, transfer: BondTransfer) -> Result<(), Fault> {
        let BondTransfer { id, time, holding, face_value: quantity, from } = transfer;
        let (id_number, from_kind, original) = (None, AccountKind::Own, None);
        let arrival = Arrival { id, time, holding, id_number, quantity, from, from_kind, original };
        if self.has_arrived(arrival)? {
            return Ok(());
        }
        let bond = holding.security;
        let account = holding
            .owner
            .account()
            .ok_or_else(|| Field::Account.holding("", Why::AccountNeeded.into()))?;
        Field::Bond.require(holding.bank.is_none(), bond, Why::BankMisfit.into())?;
        let lists = self
            .own
            .bonds
            .values()
            .filter_map(|list| Some((list, *list.declarations.get(&(account, bond))?)));
        let found =
            lists.min_by_key(|(list, it)| (list.delivered.is_some(), it.arrived == it.lots));
        let (list, declared) =
            found.ok_or_else(|| Field::Bond.holding(bond, Why::NotDeclared.into()))?;
        Field::Bond.require(list.delivered.is_none(), bond, Why::Delivered.into())?;
        let (contract, lot) = (list.contract(), list.terms.face_value);
        let lacking = lot.for_each(declared.lots.above(declared.arrived));
        let fits = quantity > Quantity::ZERO && quantity <= lacking && quantity.is_multiple_of(lot);
        Field::FaceValue.require(fits, quantity, Why::NotAsDeclared { lot, lacking }.into())?;

        let arrived = declared.lots.above((lacking - quantity).lots_of(lot));
        self.record_arrival(arrival, false, None);
        self.post(holding, Flow::Deposited, quantity);
        self.record(Fact::Declaration(contract, Declaration { arrived, ..declared }));
        Ok(())
    }

    /// Gives what the banks charge each firm for it.
    pub(super) fn deliver_bonds(&mut self) -> Result<Vec<(FcmId, Money)>, Overflow> {
        let (books, mut fees) = (self.books, Vec::new());
        for list in
            books.bond_deliveries().filter(|list| list.delivered.is_none() && books.is_due(list))
        {
            let lot = list.terms.face_value;
            let offers: Vec<_> = list
                .declarations
                .values()
                .map(|it| (it.account, it.bond, self.bring(it, lot)))
                .collect();
            let allotments = list.allot(offers.into_iter());
            for &Allotment { account, side, bond, lots } in &allotments {
                let (holding, face_value) =
                    (Holding::of(account, Custody::Delivery, bond), lot.for_each(lots));
                // A bank moves the bonds from seller to buyer, and no message follows them further.
                match side {
                    Side::Buy => [Flow::ReceivedAsBuyer, Flow::SentOn]
                        .into_iter()
                        .for_each(|flow| self.post(holding, flow, face_value)),
                    Side::Sell => {
                        self.post(holding, Flow::DeliveredAsSeller, face_value);
                        self.record(Fact::Vault(bond, -face_value));
                    }
                }
                fees.push((account.fcm, list.terms.transfer_fee.for_each(lots)?));
            }
            for (party, money) in list.parties().zip(list.money(&allotments)?.into_values()) {
                let sign = if party.side == Side::Buy { -1 } else { 1 };
                self.pay(party.account.fcm, Due::Bonds, money.invoice.times(sign)?);
                self.pay(party.account.fcm, Due::BondShortfall, money.cash.times(-sign)?);
            }
            self.record(Fact::BondsDelivered(list.contract(), allotments));
        }
        Ok(fees)
    }

    /// Makes up from pledged bonds, as far as the seller asked, what has not arrived of a
    /// declaration. Gives the lots that are then there.
    fn bring(&mut self, declared: &Declaration, lot: Quantity) -> Lots {
        let (books, owner) = (self.books, declared.account.into());
        let mut lacking = declared.lots.above(declared.arrived);
        for (&pledged, &asked) in &books.delivery.earmarks {
            if (pledged.owner, pledged.security) == (owner, declared.bond) {
                let used = self
                    .own
                    .balances
                    .get(&pledged)
                    .map_or(Quantity::ZERO, |it| it[Flow::DeliveredAsSeller]);
                let lots = asked.above(used).min(self.own.held(pledged)).lots_of(lot).min(lacking);
                let delivery = Holding::of(declared.account, Custody::Delivery, declared.bond);
                self.post(pledged, Flow::DeliveredAsSeller, lot.for_each(lots));
                self.post(delivery, Flow::BroughtAsSeller, lot.for_each(lots));
                lacking = lacking.above(lots);
            }
        }
        declared.lots.above(lacking)
    }
}
