//! Portfolio margin against published examples, the formulas and a separate model.
#![cfg(test)]

mod built;
mod files;
mod lookup;
mod model;
mod random;
mod refusals;
mod rules;
mod stored;
mod writing;
