//! Margin: parameters and positions in, an itemised requirement out.
//!
//! Strategy margin (策略基礎) has two stages. [`MarginTable::per_lot`] prices one lot of a series,
//! once for the whole market. [`itemise`] then adds up one account's lots and pairs its long and
//! short futures. Lots in a combination are left out of that, and go to
//! [`MarginTable::combined`]. Accounts never offset each other.
//!
//! [`portfolio`] margins an account as a whole (整戶風險保證金), from risk arrays.

mod account;
mod combination;
mod lot;
pub mod portfolio;
mod table;

pub use account::{Holding, Item, itemise};
pub use combination::Leg;
pub use lot::{LotError, LotMargin, Quote};
pub use table::{Charge, Component, Level, Levels, MarginTable};
