//! Runs seeds of the simulator, or replays one.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use twclear_simulator::{Seed, Simulation, Tally, sweep};

/// Runs the host, gateways and engine under seeded faults, and checks them against a model.
#[derive(Parser)]
struct Arguments {
    /// The seed to run, or the first of several.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many seeds to run.
    #[arg(long, default_value_t = 1)]
    count: u64,
    /// Print every event, frame and fault of the one seed.
    #[arg(long, conflicts_with = "count")]
    verbose: bool,
    /// Defeat the host's duplicate check, to see the simulator fail.
    #[arg(long)]
    forgetful_host: bool,
}

impl Arguments {
    fn prepare(&self, seed: Seed) -> Simulation {
        let mut simulation = Simulation::new(seed);
        if self.verbose {
            simulation = simulation.with_log(say);
        }
        if self.forgetful_host { simulation.with_forgetful_host() } else { simulation }
    }
}

/// A reader that has seen enough, such as `head`, is no reason to panic.
fn say(line: std::fmt::Arguments<'_>) {
    writeln!(io::stdout(), "{line}").ok();
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let seeds = arguments.seed..arguments.seed.saturating_add(arguments.count);
    let (mut tally, mut passed, mut failed) = (Tally::default(), 0_u64, 0_u64);
    let finished = |seed, result: Result<twclear_simulator::Report, _>| match result {
        Ok(report) => {
            if arguments.count == 1 {
                say(format_args!("seed {seed}: digest {:016x}", report.digest));
            }
            tally.add(&report.tally);
            passed += 1;
        }
        Err(failure) => {
            say(format_args!("seed {seed}: {failure}"));
            failed += 1;
        }
    };
    sweep(seeds, |seed| arguments.prepare(seed), finished);
    if arguments.count > 1 {
        say(format_args!("{tally}{passed} passed, {failed} failed"));
    }
    if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
