//! The manual is true: its examples run, its links lead somewhere, and its lists are whole.
//! `docs/internals/development.md` says how to write a page for these tests.

mod examples;
mod links;
mod lists;
mod page;
mod rust_example;
mod stage;
