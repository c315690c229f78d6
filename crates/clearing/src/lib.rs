//! The books of the clearing house and the rules that change them.
//!
//! The engine has no clock, socket or unseeded randomness, and gives the same result on any number
//! of threads. [`Books::decide`] checks a [`Command`] and gives the [`Event`]s that follow from it,
//! with their amounts; [`Books::apply`] only records one. A journal of events therefore gives the
//! same books whatever later happens to the rules.

mod apply;
mod books;
mod bulletin;
pub mod codes;
mod combination;
mod command;

mod decide;
pub mod delivery;
mod dues;
mod event;
mod expiry;
mod fault;
mod former;
mod funds;
mod ledger;
mod lists;
mod notice;
mod party;
mod position;
mod prices;
mod recast;
mod register;
mod rejection;
mod request;
mod results;
mod rights;
mod round_dues;
mod schedule;
mod slips;
mod step;
mod trade;
mod valuation;
mod verify;
mod views;
mod voided;

pub use apply::Misfit;
pub use books::{Books, Stage};
pub use bulletin::{Dividend, News};
pub use combination::{Combination, CombinationChange, CombinationKind, Legs};
pub use command::{Command, Decision};
pub use decide::adjust::{AdjustmentRequest, Party};
pub use decide::combine::Combiner;
pub use dues::{Bill, Levy, LevyKind, Tax, TaxKind, Taxed};
pub use event::{
    Adjustment, CashMovement, Correction, Event, ExchangeRate, Fee, MarginRow, Move, PriceOf,
    Priced, Valuation,
};
pub use fault::{Cause, Field, RowFault};
pub use funds::{
    Balance, BankCharges, Conversion, ConversionOrder, Cover, Funds, Method, Payment, PaymentKind,
};
pub use ledger::{DeliveryMoney, Fees, GainAndLoss, Gains, Ledger, Payments, Purse};
pub use lists::CombinedLots;
pub use notice::Notice;
pub use party::{Firm, Holder, NewAccount};
pub use position::{Position, SideLots};
pub use recast::{ContractAdjustment, Recasting};
pub use register::{AccountCounts, DeliveryAccount, Particulars, Registration};
pub use rejection::{Lack, Rejection, Unmargined};
pub use request::Request;
pub use results::{Due, FirmMargin, Margins, Outcome, RoundResult};
pub use rights::Reach;
pub use schedule::{CombinationRate, ProductState, SeriesRate};
pub use step::Step;
pub use trade::{BookedTrade, OpenClose, Trade, Venue};
pub use verify::Breach;
pub use views::{Pick, SeriesFilter};
pub use voided::Voided;
