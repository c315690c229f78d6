//! Today's rows from the depository and the banks, found by their keys so that they can be voided.

use twclear_market::{Price, Reference, SecurityId, TransferId};

use super::{Arrival, BondTransfer, Collection, Refusal, Remedy, Removal, Serial};
use crate::Books;

impl Books {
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

    /// Why that transfer out came back today, if it did.
    #[doc(hidden)]
    pub fn failure_of_today(&self, serial: Serial) -> Option<Refusal> {
        let failure = self.delivery.outgoing.get(&serial)?.failure?;
        self.is_today(failure.day).then_some(failure.reason)
    }

    /// What was done today with that deposit, if it had been set aside.
    #[doc(hidden)]
    pub fn remedy_of_today(&self, serial: Serial) -> Option<Remedy> {
        let (remedy, day) = self.delivery.deposits.get(&serial)?.remedy?;
        self.is_today(day).then_some(remedy)
    }

    /// Today's removal with that reference.
    #[doc(hidden)]
    pub fn removal(&self, reference: Reference) -> Option<Removal> {
        self.delivery.removals.get(&reference).copied()
    }

    /// A security's price, if it was set today.
    #[doc(hidden)]
    pub fn security_price_of_today(&self, security: SecurityId) -> Option<Price> {
        self.delivery.replaced_prices.get(&security)?.last()?;
        self.delivery.prices.get(&security).copied()
    }
}
