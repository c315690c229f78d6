//! The reader and the writer, driven through files as their users drive them.

#![cfg(test)]

mod cells;
mod containers;
mod encodings;
mod formulas;
mod languages;
mod market;
mod pages;
mod percentages;
mod printed;
mod properties;
mod refusals;
mod saved_forms;
mod schemas;
mod sections;
mod sizes;
mod support;
mod writing;
