//! The lists of who exercises (履約名冊) and who is assigned (指派名冊).
//!
//! Until its round settles, a list is the positions in the money with their holders' amendments.
//! From then on it is what the journal recorded.

use serde::{Deserialize, Serialize};
use twclear_market::{
    AccountId, AccountNumber, Class, Contract, Day, FcmId, Kind, Lots, OutsideAccount, Price,
    Product, Quantity, Right, Series, Side,
};

use super::Cutoff;
use crate::{Books, Position, PriceOf, SeriesFilter};

/// The three sets of rules that options are exercised by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// Options on anything but a stock: in the money and in full, for cash.
    Index,
    /// Stock options that are settled in cash.
    CashStock,
    /// Stock options that are settled in shares.
    DeliveredStock,
}

/// One side of one account's position.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    /// The account.
    pub account: AccountId,
    /// The series.
    pub series: Series,
    /// The side.
    pub side: Side,
}

impl Place {
    /// Whether it ends up with the stock: a bought future or call, or a written put.
    pub fn buys_stock(&self) -> bool {
        let is_put = self.series.strike.is_some_and(|strike| strike.right == Right::Put);
        (self.side == Side::Buy) != is_put
    }
}

/// A line of an exercise or assignment list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry {
    /// Whose lots they are.
    pub place: Place,
    /// The lots exercised or assigned.
    pub lots: Lots,
    /// All the lots held.
    pub held: Lots,
    /// The depository account that was named for it.
    pub(crate) depository: Option<OutsideAccount>,
}

/// The lists of one contract, as its round left them.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub(crate) contract: Contract,
    pub(crate) day: Day,
    /// What the writers were drawn with.
    pub(crate) seed: u64,
    pub(crate) entries: Vec<Entry>,
}

impl Books {
    /// How a contract's options are exercised; `None` for futures.
    pub fn style_of(&self, contract: Contract) -> Option<Style> {
        let product = self.products.get(contract.product).filter(|it| it.kind == Kind::Option)?;
        let delivered = self.delivery_terms(product).is_some_and(|terms| terms.delivered);
        Some(match product.class {
            Class::Stock if delivered => Style::DeliveredStock,
            Class::Stock => Style::CashStock,
            _ => Style::Index,
        })
    }

    /// The option contracts that have a final price today, or that are still to be delivered.
    pub fn expiring_options(&self) -> impl Iterator<Item = (Contract, Style)> {
        let earlier = self.delivery.assigned.iter().filter(|(_, day)| **day != self.day);
        let contracts = self.prices.finals().chain(earlier.map(|(contract, _)| *contract));
        contracts.filter_map(|contract| Some((contract, self.style_of(contract)?)))
    }

    /// Whether the contract has an exercise list, open or closed.
    pub fn has_exercise_list(&self, contract: Contract) -> bool {
        let has_closed = |product: &Product| !self.is_trading(product.round);
        self.is_assigned(contract)
            || (self.products.get(contract.product).is_some_and(has_closed)
                && self.final_price(contract).is_some())
    }

    /// Whether the contract's list can no longer be changed.
    pub fn exercise_has_closed(&self, contract: Contract) -> bool {
        let settled = |product: &Product| self.stage.has_settled(product.round);
        self.has_passed(Cutoff::Exercise)
            || self.is_assigned(contract)
            || self.products.get(contract.product).is_some_and(settled)
    }

    /// Whether the contract's writers have been assigned.
    pub fn is_assigned(&self, contract: Contract) -> bool {
        self.delivery.assigned.contains_key(&contract)
    }

    /// Whether that was on an earlier day, so that its lists are kept only for the delivery.
    #[doc(hidden)]
    pub fn was_assigned_earlier(&self, contract: Contract) -> bool {
        self.delivery.assigned.get(&contract).is_some_and(|day| *day != self.day)
    }

    /// One firm's exercise list, by account and series.
    pub fn exercises(&self, fcm: FcmId, filter: SeriesFilter) -> Vec<Entry> {
        let open = self.account_positions(fcm, AccountNumber::ALL, filter);
        let open = open.filter(|(_, series, _)| !self.is_assigned(series.contract));
        let open = open.filter(|(_, series, _)| self.has_exercise_list(series.contract));
        let mut entries: Vec<_> = open
            .filter_map(|(account, series, held)| self.proposed(account, series, held))
            .collect();
        entries.extend(self.recorded(fcm, filter, Side::Buy));
        entries.sort_by_key(|entry| entry.place);
        entries
    }

    /// One firm's assignment list, by account and series.
    pub fn assignments(&self, fcm: FcmId, filter: SeriesFilter) -> Vec<Entry> {
        self.recorded(fcm, filter, Side::Sell).collect()
    }

    /// One firm's writers of calls in the money, with all their written lots (指派參考名冊).
    pub fn likely_assignments(&self, fcm: FcmId, filter: SeriesFilter) -> Vec<Entry> {
        let row = |(account, series, position): (_, Series, &Position)| {
            let (place, held) =
                (Place { account, series, side: Side::Sell }, position.before_expiry(Side::Sell));
            let depository = self.delivery.entries.get(&place).and_then(|entry| entry.depository);
            let listed = self.has_exercise_list(series.contract) && self.is_in_the_money(series);
            (listed && !place.buys_stock() && !held.is_zero()).then_some(Entry {
                place,
                lots: held,
                held,
                depository,
            })
        };
        self.account_positions(fcm, AccountNumber::ALL, filter).filter_map(row).collect()
    }

    /// The account that an entry's shares come from or go to, if it is settled in shares.
    pub fn depository_of(&self, entry: &Entry) -> Option<OutsideAccount> {
        let delivered = self.style_of(entry.place.series.contract) == Some(Style::DeliveredStock);
        entry
            .depository
            .or_else(|| self.registered_depository(entry.place.account))
            .filter(|_| delivered)
    }

    /// The shares that an entry has delivered or received.
    pub fn shares_moved(&self, entry: &Entry) -> Quantity {
        let outcome = self.delivery.obligations.get(&entry.place).and_then(|it| it.outcome);
        outcome.map(|outcome| outcome.settled).unwrap_or_default()
    }

    /// The lots of an expiring position that are settled rather than lapse: all of a future's, and
    /// an option's that are exercised or assigned.
    pub(crate) fn settled_lots(&self, place: Place, position: &Position) -> Lots {
        if self.is_assigned(place.series.contract) {
            return self.delivery.entries.get(&place).map_or(Lots::ZERO, |entry| entry.lots);
        }
        // Where nobody has amended a list, this is what assignment comes to.
        let settles = place.series.strike.is_none() || self.is_in_the_money(place.series);
        if settles { position.before_expiry(place.side) } else { Lots::ZERO }
    }

    /// The lots of an expiring option that bring cash, less those that pay it.
    pub(crate) fn net_exercised(
        &self,
        account: AccountId,
        series: Series,
        position: &Position,
    ) -> i64 {
        let signed =
            |side: Side| side.signed(self.settled_lots(Place { account, series, side }, position));
        let is_delivered = self.style_of(series.contract) == Some(Style::DeliveredStock);
        if is_delivered { 0 } else { signed(Side::Buy) + signed(Side::Sell) }
    }

    /// A position's entry in a list that has not been recorded yet.
    pub(crate) fn proposed(
        &self,
        account: AccountId,
        series: Series,
        position: &Position,
    ) -> Option<Entry> {
        let (style, held) = (self.style_of(series.contract)?, position.before_expiry(Side::Buy));
        let in_full = if self.is_in_the_money(series) { held } else { Lots::ZERO };
        let amended = self.delivery.amendments.get(&(account, series));
        // The position or the final price may have been corrected since the amendment.
        let lots = match amended {
            Some(entry) if style != Style::Index || entry.lots.is_zero() => entry.lots.min(held),
            _ => in_full,
        };
        let (place, depository) =
            (Place { account, series, side: Side::Buy }, amended.and_then(|it| it.depository));
        (!lots.is_zero()).then_some(Entry { place, lots, held, depository })
    }

    pub(crate) fn final_price(&self, contract: Contract) -> Option<Price> {
        self.prices.get(PriceOf::Final(contract))
    }

    pub(crate) fn is_in_the_money(&self, series: Series) -> bool {
        let gain = || {
            let (strike, price) = (series.strike?, self.final_price(series.contract)?);
            Some(match self.products.get(series.contract.product)? {
                product if product.adjusted.is_some() => {
                    product.exercise_value(strike, price).ok()?.scaled()
                }
                _ => strike.in_the_money(price).scaled(),
            })
        };
        gain().is_some_and(|gain| gain > 0)
    }

    /// The depository account of 0307 or else of 0305.
    pub(crate) fn registered_depository(&self, account: AccountId) -> Option<OutsideAccount> {
        let particulars = self.particulars(account)?;
        if let Some(set) = &particulars.depository_account {
            return set.as_outside();
        }
        let form = particulars.registration.as_ref()?.form().depository;
        let keeper = form.broker.as_str().parse().ok()?;
        Some(OutsideAccount { keeper, number: form.depository_account.as_str().parse().ok()? })
    }

    fn recorded(
        &self,
        fcm: FcmId,
        filter: SeriesFilter,
        side: Side,
    ) -> impl Iterator<Item = Entry> {
        self.delivery.entries.values().copied().filter(move |Entry { place, .. }| {
            (place.account.fcm, place.side) == (fcm, side) && self.admits(filter, place.series)
        })
    }
}

impl crate::DeliveryAccount {
    pub(crate) fn as_outside(&self) -> Option<OutsideAccount> {
        Some(OutsideAccount {
            keeper: self.keeper.parse().ok()?,
            number: self.number.parse().ok()?,
        })
    }
}
