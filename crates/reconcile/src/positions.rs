//! Lots, as the firm and the exchange each have them.

use std::collections::HashMap;
use std::ops::{Add, Index, IndexMut, Neg, Sub};

use twclear_market::{AccountId, Lots, Series, Side};
use twclear_messages::positions::AccountPosition;

/// A figure for each side of a position: its lots, or by how many two books differ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sides {
    /// Bought (買進).
    pub long: i64,
    /// Sold (賣出).
    pub short: i64,
}

impl Sides {
    pub(crate) const ZERO: Self = Self { long: 0, short: 0 };

    pub(crate) fn net(self) -> i64 {
        self.long - self.short
    }

    /// With the smaller side closed against the larger, as the exchange keeps a future.
    pub(crate) fn netted(self) -> Self {
        Self { long: self.net().max(0), short: (-self.net()).max(0) }
    }
}

impl Index<Side> for Sides {
    type Output = i64;

    fn index(&self, side: Side) -> &i64 {
        if side == Side::Buy { &self.long } else { &self.short }
    }
}

impl IndexMut<Side> for Sides {
    fn index_mut(&mut self, side: Side) -> &mut i64 {
        if side == Side::Buy { &mut self.long } else { &mut self.short }
    }
}

impl Add for Sides {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { long: self.long + other.long, short: self.short + other.short }
    }
}

impl Neg for Sides {
    type Output = Self;

    fn neg(self) -> Self {
        Self { long: -self.long, short: -self.short }
    }
}

impl Sub for Sides {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// The firm's own positions.
#[derive(Debug, Clone, Default)]
pub struct Positions(pub(crate) HashMap<(AccountId, Series), Sides>);

impl Positions {
    /// Adds lots to a position. A known product must have its code on the wire; any other may
    /// have its public code.
    pub fn add(&mut self, account: AccountId, series: Series, side: Side, lots: Lots) {
        if !lots.is_zero() {
            self.0.entry((account, series)).or_default()[side] += i64::from(lots);
        }
    }
}

/// What the rules need of an account's row at the exchange.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Row {
    pub(crate) open: Sides,
    pub(crate) combined: Sides,
    pub(crate) moved_in: Sides,
    /// Moved out or expired.
    pub(crate) gone: Sides,
    pub(crate) closed: i64,
}

impl Row {
    pub(crate) fn free(&self, side: Side) -> i64 {
        (self.open[side] - self.combined[side]).max(0)
    }

    /// Whether every column could take that many more. What is open may yet expire, and so counts
    /// with what has gone.
    pub(crate) fn has_room_for(&self, lots: i64) -> bool {
        let through = self.gone + self.open;
        [self.moved_in.long, self.moved_in.short, through.long, through.short, self.closed]
            .iter()
            .all(|column| column + lots <= i64::from(Lots::ACCOUNT_MAX))
    }
}

impl From<&AccountPosition> for Row {
    fn from(AccountPosition { movements, remainder, combined, .. }: &AccountPosition) -> Self {
        Self {
            open: Sides { long: remainder.long, short: remainder.short },
            combined: Sides { long: combined.long, short: combined.short },
            moved_in: Sides { long: movements.long_in, short: movements.short_in },
            gone: Sides { long: movements.long_out, short: movements.short_out },
            closed: remainder.closed,
        }
    }
}
