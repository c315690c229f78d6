//! The books of the clearing house and the rules that change them.
//!
//! The engine has no clock, socket, thread or randomness. [`Books::decide`] checks a [`Command`]
//! and gives the [`Event`]s that follow from it, with their amounts; [`Books::apply`] only records
//! one. A journal of events therefore gives the same books whatever later happens to the rules.

mod apply;
mod books;
mod bulletin;
pub mod codes;
mod combination;
mod command;
mod cover;
mod decide;
mod event;
mod ledger;
mod lists;
mod party;
mod position;
mod prices;
mod register;
mod rejection;
mod rights;
mod trade;
mod valuation;
mod verify;
mod views;

pub use apply::Misfit;
pub use books::{Books, Stage};
pub use bulletin::{Dividend, News};
pub use combination::{Combination, CombinationChange, CombinationKind, Legs};
pub use command::{Command, Decision, Notice, Step};
pub use cover::Cover;
pub use decide::adjust::{AdjustmentRequest, Party};
pub use decide::combine::Combiner;
pub use event::{
    Adjustment, CashMovement, Correction, Event, ExchangeRate, Fee, MarginRow, Move, PriceOf,
    Priced, Valuation,
};
pub use ledger::{Fees, GainAndLoss, Gains, Ledger, Purse};
pub use lists::CombinedLots;
pub use party::{Firm, Holder, NewAccount};
pub use position::{Position, SideLots};
pub use register::{AccountCounts, DeliveryAccount, Particulars, Registration};
pub use rejection::{Cause, Field, Lack, Rejection, RowFault};
pub use rights::Reach;
pub use trade::{BookedTrade, OpenClose, Trade, Venue};
pub use verify::Breach;
pub use views::{Pick, SeriesFilter};
