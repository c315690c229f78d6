//! Plain-text scenarios, run against a throwaway host over MTS.
//!
//! A scenario sets up a market, runs steps, sends requests by field name and states the rows or the
//! code that it expects. `docs/host/scenario-language.md` describes the language.
//!
//! ```no_run
//! use std::ops::ControlFlow;
//! use twclear_scenario::Suite;
//!
//! let report = Suite::load(&["scenarios"])?.run(|_| ControlFlow::Continue(()));
//! for fault in report.outcomes.iter().flat_map(|outcome| &outcome.faults) {
//!     println!("{fault}");
//! }
//! # Ok::<(), twclear_scenario::Faults>(())
//! ```

mod compare;
mod compile;
mod coverage;
mod fault;
mod play;
mod script;
mod stage;
mod suite;
mod syntax;
mod text;

pub use coverage::{Coverage, Gap};
pub use fault::{Fault, Faults};
pub use suite::{Outcome, Report, Suite};
pub use twclear_member::{Verdict, fill_request};
