//! Ids, products, series, prices, money and the business calendar.
//!
//! These are the values that the books are kept in. Unlike the fields of a message, each is valid
//! by construction: there is no blank firm and no wildcard month.
//!
//! The journal stores these types by the order of their fields and variants. A variant may be
//! added at the end of an enum; any other change of shape needs a new journal format.

use twclear_language::{Text, tr};

mod adjusted;
mod calendar;
mod code;
mod currency;
mod expiry;
mod holder;
mod ids;
mod listed;
mod money;
#[doc(hidden)]
pub mod notation;
mod product;
mod products;
mod quantity;
mod revision;
mod scaled;
mod securities;
mod series;

pub use adjusted::{Adjusted, Shares};
pub use calendar::{Calendar, Day, Month, TimeOfDay, Week, date_number};
pub use currency::Currency;
pub use expiry::{Ending, Expiry};
pub use holder::{CheckDigits, HolderKind, IdNumber, Identity};
pub use ids::{AccountId, AccountNumber, BankId, FcmId, MemberId, ProductCode, Reference, TradeId};
pub use listed::{listed_products, listing};
pub use money::{Money, Price, Rate};
pub use product::{Class, Kind, Offset, Product, Round, Weekly};
pub use products::{ProductClash, Products};
pub use quantity::{Lots, Side};
pub use revision::{Revision, Term};
pub use securities::{KeeperId, KeptNumber, OutsideAccount, Quantity, SecurityId, TransferId};
pub use series::{Contract, Right, Series, Strike};

/// A text that is not the value it should be. The message says what was expected.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(Text);

/// A sum or product that is too large to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!("an amount is too large to hold", "金額過大，無法處理"))]
pub struct Overflow;
