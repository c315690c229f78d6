//! The spool's limits and retention.

use twclear_member::{Mailbox, MessageId, Rejection, State, Submission};

use crate::bench::Bench;
use crate::exchange::transfer;

const DAY_SECONDS: u32 = 86_400;

fn let_days_pass(bench: &mut Bench, days: u32) {
    bench.run_for_seconds(1);
    bench.exchange.now.unix_seconds += days * DAY_SECONDS;
    bench.crash();
    bench.run_for_seconds(1);
}

#[test]
fn what_is_read_goes_after_seven_days_and_what_is_unread_stays() {
    let mut bench = Bench::new();
    bench.exchange.broadcast(&["read"]);
    bench.exchange.broadcast(&["unread"]);
    let [unread, read] = bench.submit(["a", "b"]);
    bench.settle();
    let first = bench.gateway.message(Mailbox::Broadcasts, MessageId::default()).unwrap().unwrap();
    bench.gateway.mark_message_read(first.id, bench.now()).unwrap();
    bench.gateway.mark_read(&[read], bench.now()).unwrap();

    let_days_pass(&mut bench, 6);
    assert_eq!((bench.state(read), bench.mailbox(Mailbox::Broadcasts).len()), (State::Answered, 2));
    let_days_pass(&mut bench, 2);
    assert_eq!((bench.gateway.state(read), bench.state(unread)), (Ok(None), State::Answered));
    assert_eq!(bench.mailbox(Mailbox::Broadcasts), [[b"unread"]]);

    // Neither kind of id is used again once its row has gone.
    let_days_pass(&mut bench, 1);
    bench.exchange.broadcast(&["later"]);
    bench.run_for_seconds(1);
    assert!(bench.submit(["c"])[0] > read);
    let later = bench.gateway.message(Mailbox::Broadcasts, MessageId::new(first.id.get() + 3));
    assert_eq!(later.unwrap().unwrap().records, [b"later"]);
}

#[test]
fn a_submission_beyond_a_size_limit_is_rejected() {
    let mut bench = Bench::new();
    let submissions = [
        Submission::new(vec![]),
        Submission::new(vec![vec![]]),
        Submission::new(vec![vec![b'0'; 513]]),
        Submission::new(vec![vec![b'0'; 18]; 1025]),
        Submission::new(transfer("a")).with_key(""),
        Submission::new(transfer("a")).with_key("k".repeat(256)),
    ];
    for result in bench.gateway.advance(&submissions, bench.now()) {
        assert!(matches!(result, Err(Rejection::Malformed(_))), "{result:?}");
    }
    let largest = Submission::new(vec![vec![b'0'; 512]; 1024]).with_key("k".repeat(255));
    let id = bench.gateway.advance(&[largest], bench.now()).remove(0).unwrap();
    bench.settle();
    assert_eq!(bench.reply(id).len(), 1025);
}

#[test]
fn open_requests_and_the_size_of_the_spool_have_limits() {
    let mut bench = Bench::idle(|config| config.limits.open_requests = 2);
    let results = bench.gateway.advance(&vec![Submission::new(transfer("a")); 3], bench.now());
    assert!(matches!(results[..], [Ok(_), Ok(_), Err(Rejection::TooManyOpen)]));

    let mut bench = Bench::idle(|config| config.limits.spool_mebibytes = 1);
    let large = [Submission::new(vec![vec![b'0'; 512]; 700])];
    let results = [(); 4].map(|()| bench.gateway.advance(&large, bench.now()).remove(0));
    assert!(matches!(results, [Ok(_), Ok(_), Ok(_), Err(Rejection::SpoolFull)]), "{results:?}");
}
