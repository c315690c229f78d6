//! The delivery of one month of a bond future, from its last day to two days after.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, Contract, Day, Lots, Money, OutsideAccount, Overflow, Quantity, SecurityId, Side,
};

use crate::Books;

/// What one lot comes to, as the last day fixed it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BondTerms {
    pub(crate) contract: Contract,
    pub(crate) day: Day,
    pub(crate) face_value: Quantity,
    /// The invoice for each bond of the basket.
    pub(crate) invoices: BTreeMap<SecurityId, Money>,
    /// What stands in for a lot that is not delivered.
    pub(crate) cash: Money,
    pub(crate) margin: Money,
    pub(crate) transfer_fee: Money,
}

/// A buyer or a seller.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BondParty {
    /// Its account.
    pub account: AccountId,
    /// Its side.
    pub side: Side,
    /// Its lots at expiry.
    pub lots: Lots,
    /// The bank account that was named for it.
    pub(crate) bank: Option<OutsideAccount>,
}

/// What a seller says it will deliver of one bond.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub(crate) account: AccountId,
    pub(crate) bond: SecurityId,
    pub(crate) lots: Lots,
    pub(crate) from: OutsideAccount,
    pub(crate) arrived: Lots,
}

/// The lots of one bond that one party delivers or receives.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Allotment {
    /// The party.
    pub account: AccountId,
    /// Its side.
    pub side: Side,
    /// The bond.
    pub bond: SecurityId,
    /// How many.
    pub lots: Lots,
}

/// What one party's lots come to under some allotments. A seller receives the invoice and pays the
/// cash, and a buyer the reverse.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BondMoney {
    /// The lots without bonds.
    pub cash_lots: Lots,
    /// The price of all the lots (實物交割價款).
    pub invoice: Money,
    /// What stands in for the bonds that are missing (實物不足現金結算).
    pub cash: Money,
}

/// One contract's delivery.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct BondDelivery {
    pub(crate) terms: BondTerms,
    pub(crate) parties: BTreeMap<AccountId, BondParty>,
    pub(crate) declarations: BTreeMap<(AccountId, SecurityId), Declaration>,
    pub(crate) delivered: Option<Vec<Allotment>>,
}

impl BondDelivery {
    /// The future and its month.
    pub fn contract(&self) -> Contract {
        self.terms.contract
    }

    /// The buyers and sellers, by firm and account.
    pub fn parties(&self) -> impl Iterator<Item = &BondParty> {
        self.parties.values()
    }

    /// Who would deliver and receive what, if all that is declared arrived.
    pub fn declared(&self) -> Vec<Allotment> {
        self.allot(self.declarations.values().map(|it| (it.account, it.bond, it.lots)))
    }

    /// Who did deliver and receive what.
    pub fn delivered(&self) -> Option<&[Allotment]> {
        self.delivered.as_deref()
    }

    /// What each party's lots come to.
    pub fn money(
        &self,
        allotments: &[Allotment],
    ) -> Result<BTreeMap<AccountId, BondMoney>, Overflow> {
        let unmet = |party: &BondParty| BondMoney { cash_lots: party.lots, ..BondMoney::default() };
        let mut all: BTreeMap<_, _> = self.parties().map(|it| (it.account, unmet(it))).collect();
        for Allotment { account, bond, lots, .. } in allotments {
            let (own, each) = (all.entry(*account).or_default(), self.terms.invoices.get(bond));
            own.cash_lots = own.cash_lots.above(*lots);
            own.invoice.add(each.copied().unwrap_or_default().for_each(*lots)?)?;
        }
        for own in all.values_mut() {
            own.cash = self.terms.cash.for_each(own.cash_lots)?;
            own.invoice.add(own.cash)?;
        }
        Ok(all)
    }

    pub(crate) fn declare(&mut self, declaration: Declaration) {
        let key = (declaration.account, declaration.bond);
        if declaration.lots.is_zero() {
            self.declarations.remove(&key);
        } else {
            self.declarations.insert(key, declaration);
        }
    }

    /// Buyers, by firm and account, take what the sellers offer in the order of the bonds' codes.
    pub(crate) fn allot(
        &self,
        offers: impl Iterator<Item = (AccountId, SecurityId, Lots)>,
    ) -> Vec<Allotment> {
        let sold =
            offers.map(|(account, bond, lots)| Allotment { account, side: Side::Sell, bond, lots });
        let mut allotments: Vec<_> = sold.filter(|it| !it.lots.is_zero()).collect();
        let mut supply = BTreeMap::<_, u64>::new();
        for offer in &allotments {
            *supply.entry(offer.bond).or_default() += u64::from(offer.lots.count());
        }
        for buyer in self.parties().filter(|party| party.side == Side::Buy) {
            let mut wanted = buyer.lots;
            for (bond, left) in &mut supply {
                let lots = u32::try_from(*left).map_or(wanted, |left| wanted.min(Lots::new(left)));
                (*left, wanted) = (*left - u64::from(lots.count()), wanted.above(lots));
                let bought =
                    Allotment { account: buyer.account, side: Side::Buy, bond: *bond, lots };
                allotments.extend((!lots.is_zero()).then_some(bought));
            }
        }
        allotments
    }
}

impl Books {
    /// The deliveries in hand, those made today included.
    pub fn bond_deliveries(&self) -> impl Iterator<Item = &BondDelivery> {
        self.delivery.bonds.values()
    }

    /// Whether today is the day of that delivery, so that the declarations have closed.
    pub fn is_due(&self, delivery: &BondDelivery) -> bool {
        self.days_since(delivery.terms.day) >= 2
    }

    /// Where a buyer receives its bonds, or a seller sends that bond from.
    pub fn bond_account_of(
        &self,
        delivery: &BondDelivery,
        account: AccountId,
        bond: Option<SecurityId>,
    ) -> Option<OutsideAccount> {
        let party = delivery.parties.get(&account)?;
        if party.side == Side::Sell {
            return Some(delivery.declarations.get(&(account, bond?))?.from);
        }
        party.bank.or_else(|| self.particulars(account)?.bond_account.as_ref()?.as_outside())
    }
}
