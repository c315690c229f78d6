//! Business days and their 65,435 numbers.

use twclear_member::{Line, Mailbox, NotSent, Rejection, State, Submission};
use twclear_mts::host::Refusal;

use crate::bench::Bench;
use crate::exchange::{FIRST_DAY, receipt, transfer};

const DAY_CHANGED: State = State::NotSent(NotSent::DayChanged);

fn day(bench: &Bench) -> Option<u32> {
    bench.gateway.status().day.map(|day| day.get())
}

fn use_up_to(bench: &mut Bench, number: u16) {
    bench.exchange.used.insert(number, (transfer("x"), receipt("x")));
    bench.cut();
    bench.settle();
}

#[test]
fn nothing_is_sent_on_a_later_day_and_each_request_says_what_is_known() {
    let mut bench = Bench::new();
    bench.exchange.holds_replies = true;
    let [acknowledged] = bench.submit(["a"]);
    bench.settle();
    let [in_doubt] = bench.submit(["b"]);
    bench.is_reachable = false;
    bench.cut();
    let [waiting] = bench.submit(["c"]);
    bench.exchange.next_day();
    (bench.is_reachable, bench.exchange.holds_replies) = (true, false);
    bench.run_for_seconds(4);

    assert_eq!(bench.exchange.ran, [(FIRST_DAY, "a".to_owned())]);
    assert_eq!(bench.state(acknowledged), State::Unknown { acknowledged: true });
    assert_eq!(bench.state(in_doubt), State::Unknown { acknowledged: false });
    assert_eq!(bench.state(waiting), DAY_CHANGED);
    assert_eq!(day(&bench), Some(FIRST_DAY + 1));
}

#[test]
fn a_request_that_the_host_turned_away_was_certainly_not_sent() {
    let mut bench = Bench::new();
    bench.exchange.script = [Some(Refusal::Busy)].into();
    let [id] = bench.submit(["a"]);
    bench.settle();
    bench.exchange.next_day();
    bench.run_for_seconds(2);
    assert_eq!(bench.state(id), DAY_CHANGED);
}

#[test]
fn after_eod_and_on_a_new_spool_a_request_is_for_the_next_day_learned() {
    let mut bench = Bench::idle(|_| {});
    bench.submit(["a"]);
    bench.settle();
    bench.is_reachable = false;
    bench.exchange.next_day();
    bench.settle();
    bench.crash();
    bench.submit(["b"]);
    assert_eq!(day(&bench), None);
    bench.is_reachable = true;
    bench.run_for_seconds(4);
    assert_eq!(bench.exchange.ran, [(FIRST_DAY, "a".to_owned()), (FIRST_DAY + 1, "b".to_owned())]);
}

#[test]
fn a_new_day_counts_from_101_again() {
    let mut bench = Bench::new();
    use_up_to(&mut bench, 60_000);
    bench.submit(["lost"]);
    bench.crash();
    bench.exchange.next_day();
    bench.settle();
    let [id] = bench.submit(["a"]);
    bench.settle();
    assert_eq!(bench.exchange.used.keys().collect::<Vec<_>>(), [&101, &102]);
    assert_eq!(bench.reply(id), receipt("a"));
}

#[test]
fn yesterdays_reply_under_todays_number_goes_to_no_request() {
    let mut bench = Bench::new();
    let [id] = bench.submit(["a"]);
    bench.crash();
    bench.exchange.next_day();
    bench.exchange.take_from_stranger(102, "x");
    bench.settle();
    assert_eq!(bench.state(id), State::Unknown { acknowledged: false });
    assert_eq!(bench.mailbox(Mailbox::Orphans), [receipt("x")]);
}

#[test]
fn a_reply_that_a_host_keeps_overnight_still_finds_its_request() {
    let mut bench = Bench::new();
    bench.exchange.keeps_replies_overnight = true;
    let [id] = bench.submit(["a"]);
    bench.deliver_to_host();
    bench.crash();
    bench.exchange.next_day();
    bench.settle();
    assert_eq!(bench.reply(id), receipt("a"));
}

#[test]
fn the_reply_to_yesterdays_probe_does_not_pass_for_todays() {
    let mut bench = Bench::idle(|_| {});
    (bench.exchange.holds_replies, bench.exchange.keeps_replies_overnight) = (true, true);
    bench.settle();
    assert_eq!(bench.exchange.outbox.len(), 1);
    bench.crash();
    bench.exchange.next_day();
    bench.exchange.holds_replies = false;
    bench.settle();
    assert_eq!(day(&bench), Some(FIRST_DAY + 1));
    assert!(bench.mailbox(Mailbox::Orphans).is_empty());
}

#[test]
fn running_out_of_numbers_is_an_error_until_the_next_day() {
    let mut bench = Bench::new();
    use_up_to(&mut bench, 65_532);
    let submissions = ["a", "b", "c"].map(|name| Submission::new(transfer(name)));
    let results = bench.gateway.advance(&submissions, bench.now());
    assert_eq!(results[2], Err(Rejection::NumbersUsedUp));

    // The probe finds no number now, and the last two requests must still get through.
    bench.crash();
    bench.settle();
    assert_eq!(bench.exchange.names(), ["a", "b"]);
    assert_eq!(bench.gateway.status().numbers_left, Some(0));

    bench.exchange.next_day();
    bench.settle();
    let [id] = bench.submit(["c"]);
    assert_eq!(bench.number(id), Some(102));
}

#[test]
fn a_waiting_request_for_which_no_number_is_left_says_so() {
    let mut bench = Bench::idle(|_| {});
    bench.exchange.used.insert(65_533, (transfer("x"), receipt("x")));
    let ids = bench.submit(["a", "b"]);
    bench.settle();
    let used_up = State::NotSent(NotSent::NumbersUsedUp);
    assert_eq!(ids.map(|id| bench.state(id)), [State::Answered, used_up]);
}

#[test]
fn broadcasts_still_come_when_no_number_is_left_to_ask_the_day() {
    let mut bench = Bench::idle(|_| {});
    bench.exchange.used.extend([101, 65_535].map(|it| (it, (transfer("x"), receipt("x")))));
    bench.run_for_seconds(100);
    bench.exchange.broadcast(&["call"]);
    bench.run_for_seconds(1);
    assert_eq!((bench.gateway.line(), bench.dials.len()), (Line::Up, 1));
    assert_eq!(bench.mailbox(Mailbox::Broadcasts).len(), 1);
    let results = bench.gateway.advance(&[Submission::new(transfer("a"))], bench.now());
    assert_eq!(results, [Err(Rejection::NumbersUsedUp)]);
}
