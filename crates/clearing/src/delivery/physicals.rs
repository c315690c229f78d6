//! Applications to exchange an expired position for its stock (期貨轉現貨).

use serde::{Deserialize, Serialize};
use twclear_market::{Day, FcmId, Lots, Money, OutsideAccount, Overflow, Quantity, SecurityId};

use super::{Cutoff, Place, Serial};
use crate::Books;

/// One account's application for one side of one series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Application {
    /// The lots that expired.
    pub place: Place,
    /// The day on which they did.
    pub day: Day,
    /// The stock.
    pub security: SecurityId,
    /// The shares of one lot.
    pub lot_shares: Quantity,
    /// What those cost at the final price.
    pub lot_price: Money,
    /// Where a buyer of the stock receives it.
    pub depository: Option<OutsideAccount>,
    /// The lots asked for.
    pub applied: Lots,
    /// Those that shares or money were there for, once that is judged.
    pub accepted: Option<Lots>,
    /// Those that found another side, once that is drawn.
    pub assigned: Option<Lots>,
    /// The transfer that brings a buyer its shares, or takes a seller's spare ones back.
    pub transfer: Option<Serial>,
}

impl Application {
    /// What a buyer of the stock has to have for its accepted lots (預付現貨價款).
    pub fn prepayment(&self) -> Result<Money, Overflow> {
        let lots = self.accepted.filter(|_| self.place.buys_stock());
        self.lot_price.for_each(lots.unwrap_or_default())
    }
}

impl Books {
    /// Whether it is the time for applications and their shares: from the round that settles a
    /// stock's contract until they are judged.
    #[doc(hidden)]
    pub fn physicals_are_open(&self) -> bool {
        let mut expiring = self.prices.finals().filter_map(|it| self.products.get(it.product));
        !self.has_passed(Cutoff::Physicals)
            && expiring.any(|it| self.stage.has_settled(it.round) && self.shares_of(it).is_some())
    }

    /// One firm's applications of today and yesterday, by account and series.
    pub fn applications(&self, fcm: FcmId) -> impl Iterator<Item = &Application> {
        self.delivery.applications.values().filter(move |it| it.place.account.fcm == fcm)
    }
}
