//! The real host, gateways and engine under seeded faults, checked against a separate model.
//!
//! The promise is that a request which a gateway has accepted runs at most once, in its turn and on
//! the day for which it was made, and that its sender is told the truth about it. One seed decides
//! a whole run: the work, the faults, every delay and every byte. `docs/internals/simulator.md` lists the
//! faults and the checks.
//!
//! ```
//! use twclear_simulator::{Seed, Simulation};
//!
//! let report = Simulation::new(Seed(7)).run()?;
//! assert_eq!(report, Simulation::new(Seed(7)).run()?);
//! # Ok::<(), twclear_simulator::Failure>(())
//! ```

mod dice;
mod disk;
mod failure;
mod fixture;
mod host;
mod journal;
mod member;
mod model;
mod network;
mod operator;
mod plan;
mod programs;
mod simulation;
mod storm;
mod tally;
mod world;

pub use failure::Failure;
pub use model::{Rule, Violation};
pub use simulation::{Report, Seed, Simulation, sweep};
pub use tally::Tally;
