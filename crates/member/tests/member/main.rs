//! The member's end against a scripted clearing house: in virtual time, and on real sockets.
#![allow(clippy::unwrap_used, clippy::panic)]

mod bench;
mod client;
mod days;
mod exchange;
mod folder;
mod line;
mod once;
mod real_host;
mod spool;
mod stage;
mod storm;
