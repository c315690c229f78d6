//! Each rule objects to a history that breaks it, so that a quiet model means something.

use super::messages::{Letter, MORE_THAN_HELD, Receipt};
use super::*;

const MEMBER: Member = Member::ALL[0];
const TRANSFER: Request = Request::Transfer { from: Account::ALL[0], to: Account::ALL[1] };
const SECOND_DAY: Date = Date(20_180_717);

/// A gateway that is up has accepted two transfers, of one lot and of two.
fn two_transfers() -> Model {
    let mut model = Model::new();
    let requests = model.requests(MEMBER);
    requests.line_came_up();
    for id in [101, 102] {
        let serial = requests.submitted(TRANSFER);
        requests.accepted(serial, id, Some(Date::FIRST)).unwrap();
    }
    model
}

fn book(lots: &[i64]) -> DayBook {
    let mut book = DayBook::default();
    for member in Member::ALL {
        book.net_lots.extend(Account::ALL.map(|account| ((member, account), OPENING_LOTS)));
    }
    for (number, &lots) in (1..).zip(lots) {
        let (from, to) = ("F9010000000110".to_owned(), "F9010000000120".to_owned());
        book.bookings.push(Booking { from, to, lots, time: [9, 0, 5], number });
        book.net_lots.entry((MEMBER, Account::ALL[0])).and_modify(|held| *held -= lots);
        book.net_lots.entry((MEMBER, Account::ALL[1])).and_modify(|held| *held += lots);
    }
    book
}

fn letter(serial: usize) -> Letter {
    Letter { member: MEMBER, serial: Serial(serial), request: TRANSFER }
}

fn reply(records: Vec<String>) -> Told {
    Told::Reply(records.into_iter().map(String::into_bytes).collect())
}

fn confirmation(number: u32) -> Told {
    reply(letter(1).confirmation(Receipt { date: Date::FIRST, time: [9, 0, 5], number }))
}

/// The verdict on telling this of the first transfer, after a day on which these ran.
fn telling(told: Told, ran: &[i64]) -> Result<(), Rule> {
    let mut model = two_transfers();
    model.close_day(&book(ran)).unwrap();
    model.open_day(SECOND_DAY);
    let ended = model.requests(MEMBER).ended(Serial(1), told, Some(Date::FIRST));
    rule(ended.and_then(|()| model.check_outcomes()))
}

fn rule<T>(verdict: Verdict<T>) -> Result<T, Rule> {
    verdict.map_err(|violation| violation.rule)
}

#[test]
fn the_books_hold_each_transfer_at_most_once_and_in_order() {
    let closing = |ran: &[i64]| rule(two_transfers().close_day(&book(ran)));
    assert_eq!(closing(&[1, 2]), Ok(()));
    assert_eq!(closing(&[1, 2, 1]), Err(Rule::NothingTwice));
    assert_eq!(closing(&[2, 1]), Err(Rule::InOrder));
    assert_eq!(closing(&[1, 3]), Err(Rule::NothingInvented));
}

#[test]
fn positions_follow_from_the_transfers() {
    let mut unmoved = book(&[1]);
    unmoved.net_lots = book(&[]).net_lots;
    assert_eq!(rule(two_transfers().close_day(&unmoved)), Err(Rule::PositionsAddUp));
}

#[test]
fn a_transfer_does_not_run_on_a_later_day() {
    let mut model = two_transfers();
    model.open_day(SECOND_DAY);
    assert_eq!(rule(model.close_day(&book(&[1]))), Err(Rule::OnItsDay));
}

#[test]
fn a_gateway_that_knows_the_day_names_it() {
    for day in [None, Some(SECOND_DAY)] {
        let mut model = two_transfers();
        let serial = model.requests(MEMBER).submitted(TRANSFER);
        assert_eq!(rule(model.requests(MEMBER).accepted(serial, 103, day)), Err(Rule::OnItsDay));
    }
}

#[test]
fn an_outcome_agrees_with_the_books() {
    assert_eq!(telling(confirmation(1), &[1, 2]), Ok(()));
    assert_eq!(telling(confirmation(2), &[1, 2]), Err(Rule::TrueOutcome));
    assert_eq!(telling(confirmation(1), &[2]), Err(Rule::TrueOutcome));
    let refusal = reply(letter(1).refusal(MORE_THAN_HELD));
    assert_eq!(telling(refusal.clone(), &[1]), Err(Rule::TrueOutcome));
    assert_eq!(telling(refusal, &[]), Err(Rule::TrueOutcome));
    assert_eq!(telling(Told::DayChanged, &[]), Ok(()));
    assert_eq!(telling(Told::DayChanged, &[1]), Err(Rule::TrueOutcome));
    assert_eq!(telling(Told::Unknown { acknowledged: false }, &[]), Ok(()));
    assert_eq!(telling(Told::Unknown { acknowledged: true }, &[]), Err(Rule::NothingLost));
}

#[test]
fn a_request_ends_without_a_reply_only_for_a_reason() {
    let unknown = Told::Unknown { acknowledged: false };
    for told in [Told::DayChanged, Told::Withdrawn, unknown, Told::Other("overtaken".to_owned())] {
        let ended = two_transfers().requests(MEMBER).ended(Serial(1), told, Some(Date::FIRST));
        assert_eq!(rule(ended), Err(Rule::NothingLost));
    }
    assert_eq!(rule(two_transfers().check_drained()), Err(Rule::Drains));
}

#[test]
fn neither_an_outcome_nor_an_id_changes() {
    let mut model = two_transfers();
    let requests = model.requests(MEMBER);
    requests.ended(Serial(1), confirmation(1), Some(Date::FIRST)).unwrap();
    assert_eq!(rule(requests.is_news(Serial(1), Some(&confirmation(1)))), Ok(false));
    assert_eq!(rule(requests.is_news(Serial(1), Some(&confirmation(2)))), Err(Rule::FinalOutcome));
    assert_eq!(rule(requests.is_news(Serial(1), None)), Err(Rule::FinalOutcome));
    assert_eq!(rule(requests.accepted(Serial(2), 103, Some(Date::FIRST))), Err(Rule::NothingTwice));
}

#[test]
fn broadcasts_come_once_and_in_order() {
    let mut model = Model::new();
    let broadcasts = model.broadcasts(MEMBER);
    let [first, second] = [broadcasts.send(), broadcasts.send()];
    assert_eq!(rule(broadcasts.taken(1, &second)), Err(Rule::BroadcastsOnce));
    assert_eq!(rule(broadcasts.taken(1, &first)), Ok(()));
    assert_eq!(rule(broadcasts.taken(2, &first)), Err(Rule::BroadcastsOnce));
    broadcasts.marked_read();
    assert_eq!(rule(broadcasts.taken(1, &first)), Err(Rule::BroadcastsOnce));
    assert_eq!(rule(broadcasts.check_drained()), Err(Rule::Drains));
    assert_eq!(rule(broadcasts.taken(2, &second)), Ok(()));
    assert_eq!(rule(broadcasts.check_drained()), Ok(()));
}
