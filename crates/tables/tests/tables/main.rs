//! The reader and the writer, driven through files as their users drive them.

#![cfg(test)]

mod cells;
mod containers;
mod encodings;
mod market;
mod pages;
mod printed;
mod properties;
mod refusals;
mod saved_forms;
mod schemas;
mod sections;
mod support;
mod writing;
