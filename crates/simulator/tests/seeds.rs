//! The promise holds for many seeds, and the simulator is fit to show that.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use twclear_simulator::{Failure, Rule, Seed, Simulation, Tally, sweep};

fn pass_all(seeds: Range<u64>) -> Tally {
    let (mut tally, mut failures) = (Tally::default(), Vec::new());
    sweep(seeds, Simulation::new, |seed, result| match result {
        Ok(report) => tally.add(&report.tally),
        Err(failure) => failures.push(format!("seed {seed}: {failure}")),
    });
    assert!(
        failures.is_empty(),
        "{}\nreplay one with: \
         cargo run -p twclear-simulator --example simulate -- --verbose --seed N",
        failures.join("\n")
    );
    tally
}

#[test]
fn three_dozen_seeds_keep_the_promise() {
    pass_all(0..36);
}

#[test]
#[ignore = "takes minutes; CI runs it"]
fn a_thousand_seeds_keep_the_promise_and_meet_every_fault_and_outcome() {
    assert_eq!(pass_all(0..1000).missing(), [""; 0], "these never occurred");
}

#[test]
fn a_seed_replays_exactly_with_or_without_a_log() {
    let mut digests = Vec::new();
    for seed in (0..4).map(Seed) {
        let lines = Rc::new(Cell::new(0));
        let counter = Rc::clone(&lines);
        let logged = Simulation::new(seed).with_log(move |_| counter.update(|count| count + 1));
        let report = Simulation::new(seed).run().unwrap();
        assert_eq!(logged.run().unwrap(), report, "seed {seed}");
        assert!(lines.get() > 0);
        assert!(!digests.contains(&report.digest), "seed {seed} repeats another");
        digests.push(report.digest);
    }
}

#[test]
fn without_its_duplicate_check_the_host_doubles_a_transfer() {
    let forgetful = |seed| Simulation::new(seed).with_forgetful_host().run().err();
    let is_doubled = |failure: &Failure| {
        matches!(failure, Failure::Violated(violation)
            if violation.rule == Rule::NothingTwice && violation.evidence.contains("ran as"))
    };
    let mut failures = (0..24).map(Seed).filter_map(|seed| Some((seed, forgetful(seed)?)));
    let (seed, failure) = failures.find(|(_, failure)| is_doubled(failure)).expect("none doubled");
    assert_eq!(forgetful(seed), Some(failure), "a failure replays too");
    assert!(Simulation::new(seed).run().is_ok(), "the same seed passes with the check");
}
