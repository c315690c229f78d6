//! Finding a host, and its keys.

use std::time::Duration;

use twclear_member::Line;
use twclear_member::gateway::Event;
use twclear_mts::EndReason;

use crate::bench::Bench;
use crate::exchange::KEYS;

#[test]
fn the_first_retry_is_at_once_and_none_is_more_than_three_seconds_after_the_last() {
    let mut bench = Bench::new();
    bench.is_reachable = false;
    bench.cut();
    bench.run_for_seconds(120);
    let pauses: Vec<Duration> = bench.dials.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    assert_eq!(pauses[0], Duration::ZERO);
    assert!(pauses.iter().all(|&pause| pause <= Duration::from_secs(3)));
    assert!(pauses[8..].iter().all(|&pause| pause >= Duration::from_secs(1)));
    assert_ne!(pauses[10], pauses[11]);
}

#[test]
fn every_host_and_every_address_of_a_name_is_tried_without_a_pause() {
    let hosts = ["127.0.0.9:1", "unknown.test:1", "known.test:1"];
    let mut bench = Bench::idle(|config| config.hosts = hosts.map(String::from).into());
    bench.settle();
    let status = bench.gateway.status();
    assert_eq!((status.line, status.host.as_str(), bench.dials.len()), (Line::Up, hosts[2], 3));

    bench.is_reachable = false;
    bench.cut();
    bench.settle();
    let Some(Event::Unreachable { reason, .. }) = bench.events.pop() else { panic!() };
    let reasons = [
        "known.test:1: connection refused",
        "127.0.0.9:1: connection refused",
        "unknown.test:1: no such name",
    ];
    assert_eq!(reason, reasons.join("; "));
}

#[test]
fn a_line_that_keeps_falling_does_not_use_up_the_day() {
    let mut bench = Bench::new();
    for _ in 0..100 {
        bench.cut();
        bench.settle();
    }
    assert!(bench.dials.len() < 70);
    bench.run_for_seconds(3);
    assert_eq!(bench.gateway.line(), Line::Up);
}

#[test]
fn a_host_that_does_not_tell_the_day_is_given_up() {
    let mut bench = Bench::idle(|_| {});
    bench.exchange.holds_replies = true;
    bench.run_for_seconds(31);
    let failure = bench.gateway.status().line_failure.unwrap();
    assert!(failure.contains("does not tell the business day"), "{failure}");
}

#[test]
fn a_new_host_key_is_used_from_then_on_and_the_old_one_where_it_must() {
    let mut bench = Bench::idle(|_| {});
    bench.exchange.host.set_keys(KEYS[0].clone(), Some(KEYS[1].clone()));
    bench.settle();
    assert_eq!(bench.config.host_keys[0], *KEYS[1].public_key());

    for (key, dials) in [(&KEYS[1], 1), (&KEYS[0], 2)] {
        bench.dials.clear();
        bench.exchange.host.set_keys(key.clone(), None);
        bench.cut();
        bench.settle();
        assert_eq!((bench.gateway.line(), bench.dials.len()), (Line::Up, dials));
    }
}

#[test]
fn stopping_signs_off_with_eod_and_leaves_the_day_open() {
    let mut bench = Bench::new();
    bench.gateway.stop(bench.now());
    bench.settle();
    assert!(bench.gateway.is_stopped() && bench.gateway.status().day.is_some());
    assert_eq!((bench.exchange.endings, bench.dials.len()), (vec![EndReason::EndOfDay], 1));
}
