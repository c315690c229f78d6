//! The business areas. Each starts with its transactions, and then declares their layouts.

pub mod accounts;
pub mod adjustments;
pub mod bond_collateral;
pub mod collateral;
pub mod combinations;
pub mod covered_calls;
pub mod custody;
pub mod delivery;
pub mod exercise;
pub mod funds;
pub mod futures_positions;
pub mod information;
pub mod margin;
pub mod positions;
pub mod retired;
pub mod twd_funds;

use crate::Transaction;

pub(crate) static TRANSACTIONS: [&[&Transaction]; 16] = [
    accounts::TRANSACTIONS,
    adjustments::TRANSACTIONS,
    bond_collateral::TRANSACTIONS,
    collateral::TRANSACTIONS,
    combinations::TRANSACTIONS,
    covered_calls::TRANSACTIONS,
    custody::TRANSACTIONS,
    delivery::TRANSACTIONS,
    exercise::TRANSACTIONS,
    funds::TRANSACTIONS,
    futures_positions::TRANSACTIONS,
    information::TRANSACTIONS,
    margin::TRANSACTIONS,
    positions::TRANSACTIONS,
    retired::TRANSACTIONS,
    twd_funds::TRANSACTIONS,
];

/// Meanings of the status (結帳記號) that several areas share.
mod status {
    pub(super) const FUNDS: &str = "3 funds open, 4 funds closed.";
    pub(super) const POSITIONS_AND_FUNDS: &str =
        "0 positions open, 1 positions closed, 4 funds closed.";
    pub(super) const CUSTODY: &str = "0 the exchange's securities account is open, 7 it is closed.";
    pub(super) const WITHDRAWALS: &str = "0 withdrawals are open, 8 they have closed.";
    pub(super) const UNSTATED: &str = "";
}
