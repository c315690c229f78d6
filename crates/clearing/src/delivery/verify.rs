//! What must be true of these books at every moment.

use std::collections::BTreeMap;

use twclear_language::tr;
use twclear_market::{AccountId, Contract, Currency, Overflow, Quantity, SecurityId, Series, Side};

use super::{Entry, Owner};
use crate::Books;

/// An invariant that does not hold. The message of each variant is its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum DeliveryBreach {
    #[error("{}", tr!("in {_0} the lots assigned are not those exercised", "{_0} 的指派口數與履約口數不符"))]
    Assignment(Series),
    #[error("{}", tr!("account {_0} is listed with more lots of {_1} than it held", "帳戶 {_0} 在名冊上的 {_1} 口數超過其持有口數"))]
    MoreThanHeld(AccountId, Series),
    #[error("{}", tr!("a balance of {_1} at {} is negative", "{} 的 {_1} 餘額為負數", _0.fcm))]
    NegativeBalance(Owner, SecurityId),
    #[error("{}", tr!("the exchange has {kept} of {security}, and its books account for {booked}", "期交所保管的 {security} 為 {kept}，帳上卻是 {booked}"))]
    Securities { security: SecurityId, kept: Quantity, booked: Quantity },
    #[error("{}", tr!("the shares of {_0} that were delivered are not those received", "{_0} 交付的股數與收到的股數不符"))]
    Shares(SecurityId),
    #[error("{}", tr!("the bonds of {_0} that were delivered are not those received", "{_0} 交付的公債與收到的公債不符"))]
    Bonds(Contract),
    #[error("{}", tr!("the money received for deliveries in {_0} is not that paid", "{_0} 的交割應收款項與應付款項不符"))]
    Money(Currency),
    #[error("{}", tr!("the ledgers' money for deliveries in {_0} is not the sum of today's payments", "帳上 {_0} 的交割款項不等於今日各筆收付的合計"))]
    LedgersDiffer(Currency),
}

impl DeliveryBreach {
    /// Whether it is to be expected of books that have only one side of some trades.
    pub fn is_one_sided(self) -> bool {
        matches!(self, Self::Assignment(_) | Self::Shares(_) | Self::Bonds(_) | Self::Money(_))
    }
}

/// The keys whose amounts do not add up to nothing.
fn uneven<K: Ord>(amounts: impl Iterator<Item = (K, i64)>) -> impl Iterator<Item = K> {
    let mut sums = BTreeMap::<K, i128>::new();
    amounts.for_each(|(key, amount)| *sums.entry(key).or_default() += i128::from(amount));
    sums.into_iter().filter(|(_, sum)| *sum != 0).map(|(key, _)| key)
}

impl Books {
    pub(crate) fn verify_delivery(&self) -> Result<Vec<DeliveryBreach>, Overflow> {
        let mut breaches = self.verify_lists();
        breaches.extend(self.verify_custody());
        breaches.extend(self.verify_deliveries());

        let paid = || self.delivery.payments.iter().map(|it| (it.purse, it.amount.scaled()));
        breaches.extend(
            uneven(paid().map(|(purse, it)| (purse.currency, it))).map(DeliveryBreach::Money),
        );
        let mut booked = Vec::new();
        for (purse, ledger) in &self.ledgers {
            let money = ledger.delivery.total()?;
            booked.push((*purse, money.payable.minus(money.receivable)?.scaled()));
        }
        breaches.extend(
            uneven(paid().chain(booked)).map(|it| DeliveryBreach::LedgersDiffer(it.currency)),
        );
        Ok(breaches)
    }

    fn verify_lists(&self) -> Vec<DeliveryBreach> {
        let entries = || self.delivery.entries.values();
        let signed = entries().map(|it| (it.place.series, it.place.side.signed(it.lots)));
        let held = |Entry { place, held, .. }: &Entry| {
            // Yesterday's positions are gone, and the entry's own word has to do.
            let is_of_today = self.delivery.assigned.get(&place.series.contract) == Some(&self.day);
            let position = self.position(place.account, place.series).unwrap_or_default();
            if is_of_today { position.before_expiry(place.side) } else { *held }
        };
        let too_many = entries().filter(|it| it.lots > held(it));
        let too_many =
            too_many.map(|it| DeliveryBreach::MoreThanHeld(it.place.account, it.place.series));
        uneven(signed).map(DeliveryBreach::Assignment).chain(too_many).collect()
    }

    fn verify_custody(&self) -> Vec<DeliveryBreach> {
        let own = &self.delivery;
        let negative = own.balances.iter().filter(|(_, balance)| !balance.is_sound());
        let mut breaches: Vec<_> = negative
            .map(|(it, _)| DeliveryBreach::NegativeBalance(it.owner, it.security))
            .collect();

        let held = own.balances.iter().map(|(holding, balance)| (holding.security, balance.held()));
        let coming = self.deposits().filter(|it| it.is_set_aside() || it.is_waiting(self.day));
        let coming = coming.map(|it| (it.arrival.holding.security, it.arrival.quantity));
        let going = self.outgoing().filter(|it| it.is_in_transit());
        let mut booked: BTreeMap<_, _> = own.vault.keys().map(|it| (*it, Quantity::ZERO)).collect();
        for (security, quantity) in
            held.chain(coming).chain(going.map(|it| (it.holding.security, it.quantity)))
        {
            *booked.entry(security).or_default() += quantity;
        }
        breaches.extend(booked.into_iter().filter_map(|(security, booked)| {
            let kept = own.vault.get(&security).copied().unwrap_or_default();
            (kept != booked).then_some(DeliveryBreach::Securities { security, kept, booked })
        }));
        breaches
    }

    fn verify_deliveries(&self) -> Vec<DeliveryBreach> {
        let own = &self.delivery;
        let met = own
            .obligations
            .values()
            .filter_map(|it| Some((it.place, it.security, it.outcome?.settled)));
        let exchanged = own.applications.values();
        let exchanged = exchanged
            .filter_map(|it| Some((it.place, it.security, it.lot_shares.for_each(it.assigned?))));
        let shares = met.chain(exchanged).map(|(place, security, shares)| {
            (security, if place.buys_stock() { shares } else { -shares }.count())
        });
        let mut breaches: Vec<_> = uneven(shares).map(DeliveryBreach::Shares).collect();
        for list in self.bond_deliveries() {
            let allotted = list.delivered().unwrap_or_default().iter();
            let mut bonds = uneven(allotted.map(|it| (it.bond, Side::signed(it.side, it.lots))));
            breaches.extend(bonds.next().map(|_| DeliveryBreach::Bonds(list.contract())));
        }
        breaches
    }
}
