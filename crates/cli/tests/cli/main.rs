//! The `twclear` command as its users run it: real processes, files and TCP.
#![cfg(test)]

mod adjustments;
mod busy_market;
mod call_from;
mod calls;
mod codec;
mod copies;
mod days;
mod demo;
mod hosts;
mod imports;
mod kills;
mod language;
mod lines;
mod manual;
mod margin;
mod market_data;
mod misreads;
mod mistakes;
mod nights;
mod notation;
mod open_data;
mod output_files;
mod oversized;
#[path = "../../../store/tests/store/postgresql.rs"]
mod postgresql;
mod products;
mod reconcile;
mod release;
mod replays;
mod rights;
mod saved_forms;
mod scenarios;
mod securities;
mod signals;
mod site;
mod stored;
mod tads;
mod web;
