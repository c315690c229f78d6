//! The engine against sums worked out by hand, and against a separate model.
#![cfg(test)]

mod adjustments;
mod contract_adjustment;
mod days;
mod delivery;
mod funds;
mod market;
mod positions;
mod properties;
mod refusals;
mod upkeep;
