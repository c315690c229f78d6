//! Within one business day: every request runs once and in order, whatever is cut or refused.

use twclear_member::gateway::{Event, Fate};
use twclear_member::{Mailbox, NotSent, Rejection, State, Submission};
use twclear_mts::host::Refusal::{Busy, Unavailable};

use crate::bench::Bench;
use crate::exchange::{receipt, transfer};

#[test]
fn a_round_trip_takes_two_commits() {
    let mut bench = Bench::new();
    let before = bench.commits();
    for name in ["a", "b", "c"] {
        let [id] = bench.submit([name]);
        bench.settle();
        assert_eq!(bench.reply(id), receipt(name));
        bench.gateway.mark_read(&[id], bench.now()).unwrap();
    }
    assert_eq!(bench.commits() - before, 6);
}

#[test]
fn a_full_window_shares_its_commits() {
    let mut bench = Bench::new();
    let before = bench.commits();
    let ids = bench.submit(["a", "b", "c", "d", "e", "f", "g", "h", "i"]);
    assert_eq!(ids.map(|id| bench.number(id))[7..], [Some(109), None]);
    bench.settle();
    assert_eq!(bench.exchange.names().concat(), "abcdefghi");
    assert_eq!(bench.commits() - before, 3);
}

#[test]
fn requests_wait_for_the_line_and_can_be_withdrawn_until_then() {
    let mut bench = Bench::new();
    bench.is_reachable = false;
    bench.cut();
    let [a, b, c] = bench.submit(["a", "b", "c"]);
    let withdrawn = State::NotSent(NotSent::Withdrawn);
    assert_eq!(bench.gateway.withdraw(b, bench.now()), Ok(Some(withdrawn)));
    bench.crash();
    bench.is_reachable = true;
    bench.run_for_seconds(4);
    assert_eq!(bench.exchange.names(), ["a", "c"]);
    assert_eq!([a, b, c].map(|id| bench.state(id)), [State::Answered, withdrawn, State::Answered]);
    assert_eq!(bench.gateway.withdraw(a, bench.now()), Ok(Some(State::Answered)));
}

#[test]
fn a_cut_or_crash_at_any_step_changes_nothing() {
    for steps in 0..4 {
        for blow in [Bench::cut, Bench::crash] {
            let mut bench = Bench::new();
            let ids = bench.submit(["a", "b"]);
            let moves = [Bench::deliver_to_host, Bench::deliver_to_gateway];
            moves.iter().cycle().take(steps).for_each(|step| _ = step(&mut bench));
            blow(&mut bench);
            bench.run_for_seconds(2);
            assert_eq!(bench.exchange.names(), ["a", "b"]);
            assert_eq!(ids.map(|id| bench.reply(id)), [receipt("a"), receipt("b")]);
            assert!(bench.mailbox(Mailbox::Orphans).is_empty() && bench.exchange.outbox.is_empty());
        }
    }
}

#[test]
fn a_failed_commit_sends_nothing_and_the_key_settles_it() {
    for fate in [Fate::Lost, Fate::WrittenUnreported] {
        let mut bench = Bench::new();
        let submission = [Submission::new(transfer("a")).with_key("k")];
        bench.doom([fate, Fate::Lost, Fate::Lost]);
        let results = bench.gateway.advance(&submission, bench.now());
        assert!(matches!(results[..], [Err(Rejection::Disk(_))]));
        bench.settle();
        assert!(bench.exchange.ran.is_empty() && bench.gateway.status().disk_failure.is_some());

        bench.run_for_seconds(2);
        assert_eq!(bench.exchange.ran.len(), usize::from(fate == Fate::WrittenUnreported));
        let id = bench.gateway.advance(&submission, bench.now()).remove(0).unwrap();
        bench.settle();
        assert_eq!((bench.reply(id), bench.exchange.names()), (receipt("a"), vec!["a"]));
        let failures = bench.events.iter().filter(|event| matches!(event, Event::DiskFailed(_)));
        assert_eq!(failures.count(), 1);
    }
}

#[test]
fn a_reply_that_misses_the_disk_gets_no_sak() {
    let mut bench = Bench::new();
    let [id] = bench.submit(["a"]);
    bench.deliver_to_host();
    bench.doom([Fate::Lost]);
    bench.settle();
    assert_eq!(bench.exchange.outbox.len(), 1);
    bench.run_for_seconds(1);
    assert_eq!((bench.reply(id), bench.exchange.names()), (receipt("a"), vec!["a"]));
}

#[test]
fn a_key_names_one_request() {
    let mut bench = Bench::new();
    let keyed = |name| Submission::new(transfer(name)).with_key("k");
    let results = bench.gateway.advance(&[keyed("a"), keyed("a"), keyed("b")], bench.now());
    let id = results[0].clone().unwrap();
    assert_eq!(results[1..], [Ok(id), Err(Rejection::KeyInUse(id))]);
    bench.crash();
    assert_eq!(bench.gateway.advance(&[keyed("a")], bench.now()), [Ok(id)]);
    bench.settle();
    assert_eq!(bench.exchange.names(), ["a"]);
}

#[test]
fn a_busy_host_gets_the_same_requests_again_in_order() {
    let mut bench = Bench::new();
    bench.exchange.script = [None, Some(Busy), Some(Busy), Some(Busy), Some(Unavailable)].into();
    let ids = bench.submit(["a", "b", "c"]);
    bench.run_for_seconds(3);
    assert_eq!(bench.exchange.names(), ["a", "b", "c"]);
    assert_eq!(ids.map(|id| bench.number(id)), [Some(102), Some(103), Some(104)]);
}

#[test]
fn a_refused_request_never_runs_after_a_later_one() {
    for is_refusal_heard in [true, false] {
        let mut bench = Bench::new();
        bench.exchange.script = [Some(Busy)].into();
        let [a, b] = bench.submit(["a", "b"]);
        bench.deliver_to_host();
        if !is_refusal_heard {
            bench.crash();
        }
        bench.run_for_seconds(3);
        assert_eq!(bench.exchange.names(), ["b"]);
        assert_eq!(bench.state(a), State::NotSent(NotSent::Overtaken));
        assert_eq!(bench.reply(b), receipt("b"));
        assert!(bench.mailbox(Mailbox::Orphans).is_empty());
    }
}

#[test]
fn a_request_whose_reply_is_missing_is_not_mistaken_for_a_refused_one() {
    let mut bench = Bench::new();
    let ids = bench.submit(["a", "b"]);
    bench.deliver_to_host();
    bench.crash();
    bench.exchange.outbox.remove(0);
    bench.run_for_seconds(3);
    assert_eq!(bench.exchange.names(), ["a", "b"]);
    assert_eq!(ids.map(|id| bench.reply(id)), [receipt("a"), receipt("b")]);
}

#[test]
fn a_number_that_turns_out_to_be_used_is_replaced() {
    let mut bench = Bench::new();
    bench.exchange.used.extend([102, 103].map(|it| (it, (transfer("x"), receipt("x")))));
    let [id] = bench.submit(["a"]);
    bench.run_for_seconds(1);
    assert_eq!((bench.reply(id), bench.number(id)), (receipt("a"), Some(104)));
}

#[test]
fn a_strangers_reply_under_our_number_is_an_orphan() {
    let mut bench = Bench::new();
    let [id] = bench.submit(["a"]);
    bench.crash();
    bench.exchange.take_from_stranger(102, "x");
    bench.run_for_seconds(1);
    assert_eq!(bench.state(id), State::Unknown { acknowledged: false });
    assert_eq!(bench.mailbox(Mailbox::Orphans), [receipt("x")]);
}

#[test]
fn a_host_that_refuses_resends_cannot_make_a_request_run_twice() {
    let mut bench = Bench::new();
    bench.exchange.ignores_resend_flag = true;
    bench.submit(["a"]);
    bench.deliver_to_host();
    bench.crash();
    bench.run_for_seconds(5);
    assert_eq!(bench.exchange.names(), ["a"]);
}

#[test]
fn a_lost_spool_counts_on_and_keeps_what_it_cannot_place() {
    let mut bench = Bench::new();
    let [old, _] = bench.submit(["a", "b"]);
    bench.deliver_to_host();
    bench.run_for_seconds(10);
    bench.submit(["c"]);
    bench.deliver_to_host();
    bench.lose_spool();
    let [new] = bench.submit(["d"]);
    bench.settle();
    assert_eq!((bench.reply(new), bench.number(new)), (receipt("d"), Some(106)));
    assert_eq!(bench.mailbox(Mailbox::Orphans), [receipt("c")]);
    assert_eq!(bench.gateway.state(old), Ok(None));
}

#[test]
fn a_repeated_broadcast_is_stored_once_and_an_equal_one_twice() {
    let mut bench = Bench::new();
    bench.exchange.broadcast(&["call"]);
    bench.deliver_to_host();
    bench.deliver_to_gateway();
    bench.exchange.broadcast(&["call"]);
    bench.exchange.work();
    bench.crash();
    bench.settle();
    assert_eq!(bench.mailbox(Mailbox::Broadcasts).len(), 2);

    bench.cut();
    bench.settle();
    bench.exchange.broadcast(&["call"]);
    bench.exchange.work();
    bench.cut();
    bench.settle();
    assert_eq!(bench.mailbox(Mailbox::Broadcasts).len(), 3);
}
