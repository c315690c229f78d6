//! What happened today to the lots of one series.

use serde::{Deserialize, Serialize};
use twclear_market::{Lots, Money, Overflow, Side};

use crate::{BookedTrade, OpenClose, Venue};

/// The day's movements on one side of a position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SideLots {
    /// The balance that the day began with (前日部位餘額).
    pub previous: Lots,
    /// Bought or sold today (買進/賣出部位口數).
    pub traded: Lots,
    /// Transferred from Eurex today (Eurex 轉入).
    pub eurex: Lots,
    /// Transferred in (撥入).
    pub moved_in: Lots,
    /// Transferred out or offset (撥出).
    pub moved_out: Lots,
    /// Ended by expiry (到期).
    pub expired: Lots,
    /// The part of the balance that is in combinations (組合部位餘額).
    pub combined: Lots,
    /// Today's day trades (當沖), here and on Eurex, with those moved in and less those moved out.
    pub day_trade: Lots,
}

impl SideLots {
    /// Transferred out or expired, which the messages show as one figure (撥出/到期).
    pub fn gone(&self) -> Result<Lots, Overflow> {
        self.moved_out.plus(self.expired)
    }

    /// The lots of today's trades, wherever they were made.
    pub(crate) fn acquired(&self) -> i64 {
        i64::from(self.traded) + i64::from(self.eurex)
    }

    /// The lots before any are closed or expire. Negative only in damaged books.
    pub(crate) fn total(&self) -> i64 {
        i64::from(self.previous) + self.acquired() + i64::from(self.moved_in)
            - i64::from(self.moved_out)
    }

    fn plus(self, other: Self) -> Result<Self, Overflow> {
        Ok(Self {
            previous: self.previous.plus(other.previous)?,
            traded: self.traded.plus(other.traded)?,
            eurex: self.eurex.plus(other.eurex)?,
            moved_in: self.moved_in.plus(other.moved_in)?,
            moved_out: self.moved_out.plus(other.moved_out)?,
            expired: self.expired.plus(other.expired)?,
            combined: self.combined.plus(other.combined)?,
            day_trade: self.day_trade.plus(other.day_trade)?,
        })
    }
}

/// One series in one account, or the sum of several accounts'. Balances are derived, so the
/// specification's balance formula cannot fail to hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The bought side.
    pub long: SideLots,
    /// The sold side.
    pub short: SideLots,
    /// Closed against each other, on each side (了結部位口數).
    pub closed: Lots,
    /// The value of what was bought today less that of what was sold, at the traded prices.
    pub(crate) net_cost: Money,
}

impl Position {
    /// The movements on that side.
    pub fn side(&self, side: Side) -> &SideLots {
        match side {
            Side::Buy => &self.long,
            Side::Sell => &self.short,
        }
    }

    /// The open lots on that side (本日部位餘額).
    pub fn balance(&self, side: Side) -> Lots {
        self.before_expiry(side).above(self.side(side).expired)
    }

    /// The open lots on that side that are in no combination.
    pub fn free(&self, side: Side) -> Lots {
        self.balance(side).above(self.side(side).combined)
    }

    /// The open lots on that side, counting those that expired today.
    pub(crate) fn before_expiry(&self, side: Side) -> Lots {
        clamp(self.side(side).total()).above(self.closed)
    }

    pub(crate) fn has_lots_before_expiry(&self) -> bool {
        !self.before_expiry(Side::Buy).is_zero() || !self.before_expiry(Side::Sell).is_zero()
    }

    pub(crate) fn was_carried(&self) -> bool {
        !self.long.previous.is_zero() || !self.short.previous.is_zero()
    }

    /// What `closed` is when the two sides are netted, as a future's always are.
    pub(crate) fn closed_if_netted(&self) -> Lots {
        clamp(self.long.total().min(self.short.total()))
    }

    /// Whether every figure fits the five digits that a trader's row has for it.
    pub(crate) fn fits_a_row(&self) -> bool {
        let fits = |side: Side| {
            let lots = self.side(side);
            // Whatever is open may yet expire, and is then shown with what was moved out.
            let gone = lots.moved_out.plus(self.before_expiry(side)).unwrap_or(Lots::new(u32::MAX));
            [lots.traded, lots.eurex, lots.moved_in, gone]
                .iter()
                .all(|lots| *lots <= Lots::ACCOUNT_MAX)
        };
        fits(Side::Buy) && fits(Side::Sell) && self.closed <= Lots::ACCOUNT_MAX
    }

    pub(crate) fn side_mut(&mut self, side: Side) -> &mut SideLots {
        match side {
            Side::Buy => &mut self.long,
            Side::Sell => &mut self.short,
        }
    }

    pub(crate) fn book(&mut self, booked: &BookedTrade) -> Result<(), Overflow> {
        let lots = self.side_mut(booked.trade.side);
        let column =
            if booked.trade.venue == Venue::Eurex { &mut lots.eurex } else { &mut lots.traded };
        *column = column.plus(booked.trade.lots)?;
        if booked.trade.open_close == OpenClose::DayTrade {
            lots.day_trade = lots.day_trade.plus(booked.trade.lots)?;
        }
        self.closed = self.closed.plus(booked.closed)?;
        self.net_cost = match booked.trade.side {
            Side::Buy => self.net_cost.plus(booked.value)?,
            Side::Sell => self.net_cost.minus(booked.value)?,
        };
        Ok(())
    }

    /// The reverse of [`book`](Self::book). Requests may have left fewer closed lots and day trades
    /// than the trade brought, so those stop at zero.
    pub(crate) fn unbook(&mut self, booked: &BookedTrade) -> Result<(), Overflow> {
        let mut alone = Self::default();
        alone.book(booked)?;
        let (lots, own) = (self.side_mut(booked.trade.side), alone.side(booked.trade.side));
        (lots.traded, lots.eurex) = (lots.traded.above(own.traded), lots.eurex.above(own.eurex));
        lots.day_trade = lots.day_trade.above(own.day_trade);
        self.closed = self.closed.above(alone.closed);
        self.net_cost = self.net_cost.minus(alone.net_cost)?;
        Ok(())
    }

    pub(crate) fn expire(&mut self) {
        for side in [Side::Buy, Side::Sell] {
            self.side_mut(side).expired = self.before_expiry(side);
        }
    }

    /// The position that tomorrow begins with; `None` if nothing is open.
    pub(crate) fn carried(&self) -> Option<Self> {
        let side = |side| SideLots {
            previous: self.balance(side),
            combined: self.side(side).combined,
            ..SideLots::default()
        };
        let carried = Self { long: side(Side::Buy), short: side(Side::Sell), ..Self::default() };
        (carried != Self::default()).then_some(carried)
    }

    pub(crate) fn plus(self, other: Self) -> Result<Self, Overflow> {
        Ok(Self {
            long: self.long.plus(other.long)?,
            short: self.short.plus(other.short)?,
            closed: self.closed.plus(other.closed)?,
            net_cost: self.net_cost.plus(other.net_cost)?,
        })
    }
}

fn clamp(lots: i64) -> Lots {
    Lots::new(u32::try_from(lots.max(0)).unwrap_or(u32::MAX))
}
