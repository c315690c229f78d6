//! The store gives back what was committed, and notices what was tampered with, in either
//! database.
#![cfg(test)]

mod postgresql;
mod shared;

use std::ops::ControlFlow;

use tempfile::TempDir;
use twclear_mts::{MemberCode, RequestNumber};
use twclear_store::{Format, Sequence, Store, StoreError, Ticket};

use self::postgresql::Postgresql;

/// Where a store is.
enum Place<'a> {
    File(TempDir),
    Shared(&'a Postgresql, String),
}

impl<'a> Place<'a> {
    fn file() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Store::create(&folder.path().join("store")).unwrap();
        Self::File(folder)
    }

    fn shared(server: &'a Postgresql, name: &str) -> Self {
        let url = server.database(name);
        Store::create_shared(&url.parse().unwrap()).unwrap();
        Self::Shared(server, url)
    }

    fn open(&self) -> Result<Store, StoreError> {
        match self {
            Self::File(folder) => Store::open(&folder.path().join("store")),
            Self::Shared(_, url) => Store::open_shared(&url.parse().unwrap()),
        }
    }

    fn fill(&self, bodies: &[&str]) {
        let mut store = self.open().unwrap();
        let transaction = store.write().unwrap();
        let append =
            |last, body: &&str| transaction.append(last, Format(1), body.as_bytes()).unwrap();
        bodies.iter().fold(transaction.last_entry().unwrap(), append);
        transaction.commit().unwrap();
    }

    fn tamper(&self, statement: &str) {
        match self {
            Self::File(folder) => {
                let connection = rusqlite::Connection::open(folder.path().join("store"));
                connection.unwrap().execute_batch(statement).unwrap();
            }
            Self::Shared(server, url) => drop(server.sql(url, statement)),
        }
    }
}

/// Makes each function a test of a new store in a file, and all of them one of PostgreSQL.
macro_rules! in_both {
    ($($test:ident),* $(,)?) => {
        mod in_a_file {
            $(#[test] fn $test() { super::$test(&super::Place::file()); })*
        }

        #[test]
        #[ignore = "needs PostgreSQL"]
        fn all_of_that_holds_in_postgresql() {
            let (server, mut names) = (Postgresql::new(), (1..).map(|nth| format!("test{nth}")));
            $($test(&Place::shared(&server, &names.next().unwrap()));)*
        }
    };
}

in_both!(
    only_what_was_committed_is_there,
    a_writer_that_is_behind_or_ahead_cannot_fork_the_journal,
    a_long_journal_reads_the_same_both_ways,
    only_the_writes_of_others_are_news,
    damage_is_named,
    a_journal_that_replaces_another_is_numbered_on_from_it,
    a_snapshot_of_several_parts_comes_back_whole_or_not_at_all,
    replies_wait_for_their_member_until_the_day_ends,
    a_member_that_stays_away_is_kept_its_latest_broadcasts,
);

fn entries(place: &Place<'_>) -> Result<Vec<String>, StoreError> {
    let mut bodies = Vec::new();
    place.open()?.read()?.entries_after(Sequence::default(), |entry| {
        bodies.push(String::from_utf8_lossy(entry.body).into_owned());
        Ok::<_, StoreError>(())
    })?;
    Ok(bodies)
}

fn records(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

fn only_what_was_committed_is_there(place: &Place<'_>) {
    let mut store = place.open().unwrap();
    store.write().unwrap().append(Sequence::default(), Format(1), b"dropped").unwrap();
    let transaction = store.write().unwrap();
    transaction.append(Sequence::default(), Format(1), b"kept").unwrap();
    transaction.commit().unwrap();
    assert_eq!(entries(place).unwrap(), ["kept"]);
}

fn a_writer_that_is_behind_or_ahead_cannot_fork_the_journal(place: &Place<'_>) {
    place.fill(&["one", "two"]);
    let mut store = place.open().unwrap();
    assert!(store.write().unwrap().append(Sequence::default(), Format(1), b"rival").is_err());

    // As after the database has been put back to an earlier state.
    let last = store.read().unwrap().last_entry().unwrap();
    place.tamper("DELETE FROM journal WHERE sequence = 2");
    assert!(store.write().unwrap().append(last, Format(1), b"beyond").is_err());
}

fn a_long_journal_reads_the_same_both_ways(place: &Place<'_>) {
    let bodies: Vec<_> = (1..=48).map(|nth| nth.to_string()).collect();
    place.fill(&bodies.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(entries(place).unwrap(), bodies);
    let mut backwards = Vec::new();
    let read = place.open().unwrap().read().unwrap().entries_backwards(|entry| {
        backwards.insert(0, String::from_utf8_lossy(entry.body).into_owned());
        Ok(if entry.body == b"9" { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    });
    read.unwrap();
    assert_eq!(backwards, bodies[8..]);
}

fn a_journal_that_replaces_another_is_numbered_on_from_it(place: &Place<'_>) {
    let replace = |target: &Place<'_>, source: &Place<'_>| {
        let (mut target, mut source) = (target.open().unwrap(), source.open().unwrap());
        let transaction = target.write().unwrap();
        let last = transaction.replace_journal(&source.read().unwrap()).unwrap();
        let snapshot = transaction.snapshot(|snapshot| snapshot.sequence.to_string()).unwrap();
        let places = format!("{} {last} {snapshot:?}", transaction.origin().unwrap());
        transaction.commit().map(|()| places).unwrap()
    };
    let other = Place::file();
    other.fill(&["a"]);
    let mut store = other.open().unwrap();
    let transaction = store.write().unwrap();
    transaction.replace_snapshot(transaction.last_entry().unwrap(), Format(1), b"after a").unwrap();
    transaction.commit().unwrap();
    other.fill(&["b"]);
    place.fill(&["one", "two", "three"]);

    assert_eq!(replace(place, &other), r#"3 5 Some("4")"#);
    place.fill(&["c"]);
    assert_eq!(entries(place).unwrap(), ["a", "b", "c"]);
    let mut backwards = Vec::new();
    let read = place.open().unwrap().read().unwrap().entries_backwards(|entry| {
        backwards.extend(entry.body);
        Ok(ControlFlow::Continue(()))
    });
    assert_eq!((read.unwrap(), &backwards[..]), ((), &b"cba"[..]));
    assert_eq!(replace(&other, place), r#"2 5 Some("3")"#);
    assert_eq!(entries(&other).unwrap(), ["a", "b", "c"]);

    for (lost, missing) in [(4, "entry 4 is missing"), (0, "entry 1 is missing")] {
        place.tamper(&format!("DELETE FROM journal WHERE sequence = {lost}"));
        assert!(entries(place).unwrap_err().to_string().contains(missing), "{missing}");
    }
}

fn only_the_writes_of_others_are_news(place: &Place<'_>) {
    let mut store = place.open().unwrap();
    assert!(store.read().unwrap().changed_elsewhere().unwrap());
    let mut own = store.write().unwrap();
    assert!(!own.changed_elsewhere().unwrap());
    own.append(Sequence::default(), Format(1), b"own").unwrap();
    own.commit().unwrap();
    assert!(!store.read().unwrap().changed_elsewhere().unwrap());

    // A write of its own that does not ask must not hide the one before it.
    place.fill(&["other"]);
    store.write().unwrap().commit().unwrap();
    assert!(store.read().unwrap().changed_elsewhere().unwrap());
    assert!(!store.read().unwrap().changed_elsewhere().unwrap());
}

fn damage_is_named(place: &Place<'_>) {
    place.fill(&["one", "two", "three"]);
    let newer = "a newer twclear, in format 7";
    let of_the_whole = match place {
        Place::File(_) => {
            [("PRAGMA user_version = 7", newer), ("PRAGMA application_id = 1", "is not a twclear")]
        }
        Place::Shared(..) => {
            [("UPDATE turn SET format = 7", newer), ("DELETE FROM turn", "damaged")]
        }
    };
    let of_an_entry = [
        ("UPDATE journal SET format = 2 WHERE sequence = 2", "journal entry 2 fails its checksum"),
        ("DELETE FROM journal WHERE sequence = 2", "journal entry 2 is missing"),
    ];
    for (statement, message) in of_an_entry.into_iter().chain(of_the_whole) {
        place.tamper(statement);
        let error = entries(place).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

fn a_snapshot_of_several_parts_comes_back_whole_or_not_at_all(place: &Place<'_>) {
    let body: Vec<u8> = b"0123456".repeat(2_500_000);
    let mut store = place.open().unwrap();
    let transaction = store.write().unwrap();
    transaction.replace_snapshot(Sequence::default(), Format(3), &body).unwrap();
    let read = transaction.snapshot(|snapshot| (snapshot.format, snapshot.body == body));
    assert_eq!(read.unwrap(), Some((Format(3), true)));
    transaction.commit().unwrap();

    place.tamper("DELETE FROM snapshot WHERE part = 2");
    assert!(matches!(store.read().unwrap().snapshot(|_| ()), Err(StoreError::Damaged(_))));
}

fn replies_wait_for_their_member_until_the_day_ends(place: &Place<'_>) {
    let [one, other]: [MemberCode; 2] = ["F901000", "F902000"].map(|code| code.parse().unwrap());
    let number = RequestNumber::new(500);
    let mut store = place.open().unwrap();
    let transaction = store.write().unwrap();
    transaction.answer(one, number, &records(&["ask"]), &records(&["head", "", "row"])).unwrap();
    transaction.broadcast(one, &records(&["call"])).unwrap();
    let queue = |member| transaction.queued(member, Ticket::default(), 8).unwrap();

    assert_eq!(transaction.request(one, number).unwrap(), Some(records(&["ask"])));
    assert_eq!(transaction.highest_number(one).unwrap(), number);
    assert_eq!(transaction.highest_number(other).unwrap(), RequestNumber::new(100));
    assert_eq!(queue(one)[0].records, records(&["head", "", "row"]));
    assert!(queue(other).is_empty());

    let ticket = queue(one)[0].ticket;
    assert!(transaction.is_queued(one, number, ticket).unwrap());
    transaction.delivered(ticket).unwrap();
    transaction.answer_again(one, number).unwrap();
    assert!(!transaction.is_queued(one, number, ticket).unwrap());
    let order: Vec<_> = queue(one).iter().map(|it| (it.number.get(), it.repeated)).collect();
    assert_eq!(order, [(99, false), (500, true)]);

    // Over the days' ends go the last 256 numbers, and an older one whose reply is still owed.
    let [settled, last] = [501, 757].map(RequestNumber::new);
    transaction.answer(one, settled, &records(&["settled"]), &[]).unwrap();
    transaction.delivered(queue(one)[2].ticket).unwrap();
    transaction.answer(one, last, &records(&["last"]), &[]).unwrap();
    transaction.shelve_requests(20_180_716, 20_180_702).unwrap();
    assert_eq!(transaction.highest_number(one).unwrap(), RequestNumber::new(100));
    assert_eq!(transaction.backlog(one).unwrap().stored_bytes, 0);
    transaction.answer(one, number, &records(&["next day's"]), &[]).unwrap();
    transaction.shelve_requests(20_180_717, 20_180_703).unwrap();
    transaction.unshelve_requests(20_180_717).unwrap();
    assert_eq!(transaction.request(one, number).unwrap(), Some(records(&["next day's"])));
    transaction.unshelve_requests(20_180_716).unwrap();
    let kept = [number, settled, last].map(|it| transaction.request(one, it).unwrap());
    assert_eq!(kept, [Some(records(&["ask"])), None, Some(records(&["last"]))]);

    transaction.forget_requests().unwrap();
    assert_eq!(transaction.request(one, number).unwrap(), None);
    assert_eq!(queue(one).len(), 1);
    assert_eq!(queue(one)[0].records, records(&["call"]));
}

fn a_member_that_stays_away_is_kept_its_latest_broadcasts(place: &Place<'_>) {
    let (member, mut store) = ("F901000".parse().unwrap(), place.open().unwrap());
    let transaction = store.write().unwrap();
    transaction.answer(member, RequestNumber::new(500), &[], &records(&["reply"])).unwrap();
    transaction.broadcast(member, &records(&["oldest"])).unwrap();
    transaction.commit().unwrap();
    place.tamper(
        "WITH RECURSIVE count (nth) AS (SELECT 1 UNION ALL SELECT nth + 1 FROM count WHERE nth < 2998)
         INSERT INTO outbox (member, number, repeated, broadcast)
         SELECT member, number, repeated, broadcast FROM outbox, count WHERE number = 99",
    );
    let transaction = store.write().unwrap();
    let [kept, second] = [(); 2].map(|()| {
        transaction.broadcast(member, &records(&["latest"])).unwrap();
        let queue = transaction.queued(member, Ticket::default(), 2).unwrap();
        assert_eq!(queue[0].records, records(&["reply"]));
        (transaction.backlog(member).unwrap().queued, queue[1].ticket)
    });
    assert_eq!([kept.0, second.0], [3_001; 2]);
    assert!(second.1 > kept.1);
}
