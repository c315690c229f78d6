//! One side of a trade.

use rayon::slice::ParallelSliceMut;
use serde::{Deserialize, Serialize};
use twclear_market::{AccountId, Lots, Money, Price, Series, Side, TimeOfDay, TradeId};

/// What a trade does to the position it lands in (開倉平倉碼). Futures net under every code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum OpenClose {
    /// Code 0 (新倉): opens, so that an account may hold both sides of an option.
    Open,
    /// Code 1 (平倉): closes lots of the other side, and opens what is left over.
    Close,
    /// Code 2 (當沖): opens a day trade in a future.
    DayTrade,
    /// Code 9: nets the account's long and short lots.
    Net,
}

/// Where a trade was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Venue {
    /// On the exchange.
    Taifex,
    /// Overnight on Eurex, from where its lots are transferred in (Eurex 轉入).
    Eurex,
}

/// What one account bought or sold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trade {
    /// With the venue, side and series, this tells a trade from every other of the day.
    pub id: TradeId,
    /// When it was made.
    pub time: TimeOfDay,
    /// Whose it is.
    pub account: AccountId,
    /// What was traded.
    pub series: Series,
    /// Bought or sold.
    pub side: Side,
    /// How many.
    pub lots: Lots,
    /// At what price.
    pub price: Price,
    /// Whether it opens or closes.
    pub open_close: OpenClose,
    /// Where it was made.
    pub venue: Venue,
}

/// A trade with what the rules made of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BookedTrade {
    /// The trade as it came.
    pub trade: Trade,
    /// The value of its lots at its price: for an option, the premium.
    pub value: Money,
    /// The lots that it closed on each side.
    pub closed: Lots,
}

impl BookedTrade {
    /// The lots that were to close an option and opened one instead (轉新倉口數).
    pub fn wrongly_opened(&self) -> Lots {
        let closes =
            self.trade.open_close == OpenClose::Close && self.trade.series.strike.is_some();
        if closes { self.trade.lots.above(self.closed) } else { Lots::ZERO }
    }
}

/// Each of the accounts with its place among them, by account and then by place.
///
/// A day's trades jump about among the accounts, and nearly each jump would wait for memory. Taken
/// in this order, an account is fetched once.
pub(crate) fn by_account(accounts: impl Iterator<Item = AccountId>) -> Vec<(AccountId, usize)> {
    let mut order: Vec<_> = accounts.zip(0..).collect();
    // A small market starts no threads.
    if order.len() < 50_000 {
        order.sort_unstable()
    } else {
        order.par_sort_unstable()
    }
    order
}

/// The trades in the order that [`by_account`] gave.
///
/// Now it is they that lie far apart. Copied out many at a time, the waits for them overlap, which
/// they cannot with the work on each in between.
pub(crate) fn fetch(
    order: &[(AccountId, usize)],
    trades: &[BookedTrade],
) -> impl Iterator<Item = BookedTrade> {
    order.chunks(256).flat_map(|some| Vec::from_iter(some.iter().map(|(_, place)| trades[*place])))
}
