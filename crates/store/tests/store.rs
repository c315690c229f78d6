//! The store gives back what was committed, and notices what was tampered with.
#![cfg(test)]

use std::path::{Path, PathBuf};

use tempfile::TempDir;
use twclear_mts::{MemberCode, RequestNumber};
use twclear_store::{Format, Sequence, Store, StoreError, Ticket};

fn store_of(bodies: &[&str]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("store");
    let mut store = Store::create(&path).unwrap();
    let transaction = store.write().unwrap();
    let append = |last, body: &&str| transaction.append(last, Format(1), body.as_bytes()).unwrap();
    bodies.iter().fold(Sequence::default(), append);
    transaction.commit().unwrap();
    (folder, path)
}

fn entries(path: &Path) -> Result<Vec<String>, StoreError> {
    let mut bodies = Vec::new();
    Store::open(path)?.read()?.entries_after(Sequence::default(), |entry| {
        bodies.push(String::from_utf8_lossy(entry.body).into_owned());
        Ok::<_, StoreError>(())
    })?;
    Ok(bodies)
}

fn tamper(path: &Path, statement: &str) {
    rusqlite::Connection::open(path).unwrap().execute_batch(statement).unwrap();
}

fn records(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

#[test]
fn only_what_was_committed_is_there() {
    let (_folder, path) = store_of(&[]);
    let mut store = Store::open(&path).unwrap();
    store.write().unwrap().append(Sequence::default(), Format(1), b"dropped").unwrap();
    let transaction = store.write().unwrap();
    transaction.append(Sequence::default(), Format(1), b"kept").unwrap();
    transaction.commit().unwrap();
    assert_eq!(entries(&path).unwrap(), ["kept"]);
}

#[test]
fn a_writer_that_is_behind_cannot_fork_the_journal() {
    let (_folder, path) = store_of(&["one"]);
    let mut store = Store::open(&path).unwrap();
    assert!(store.write().unwrap().append(Sequence::default(), Format(1), b"rival").is_err());
}

#[test]
fn damage_is_named() {
    for (statement, message) in [
        (
            "UPDATE journal SET body = x'00' WHERE sequence = 2",
            "journal entry 2 fails its checksum",
        ),
        ("DELETE FROM journal WHERE sequence = 2", "journal entry 2 is missing"),
        ("PRAGMA user_version = 7", "a newer twclear, in format 7"),
        ("PRAGMA application_id = 1", "is not a twclear host's store"),
    ] {
        let (_folder, path) = store_of(&["one", "two", "three"]);
        tamper(&path, statement);
        let error = entries(&path).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_snapshot_of_several_parts_comes_back_whole_or_not_at_all() {
    let (_folder, path) = store_of(&[]);
    let body: Vec<u8> = b"0123456".repeat(2_500_000);
    let mut store = Store::open(&path).unwrap();
    let transaction = store.write().unwrap();
    transaction.replace_snapshot(Sequence::default(), Format(3), &body).unwrap();
    let read = transaction.snapshot(|snapshot| (snapshot.format, snapshot.body == body));
    assert_eq!(read.unwrap(), Some((Format(3), true)));
    transaction.commit().unwrap();

    tamper(&path, "DELETE FROM snapshot WHERE part = 2");
    assert!(matches!(store.read().unwrap().snapshot(|_| ()), Err(StoreError::Damaged(_))));
}

#[test]
fn replies_wait_for_their_member_until_the_day_ends() {
    let (_folder, path) = store_of(&[]);
    let [one, other]: [MemberCode; 2] = ["F901000", "F902000"].map(|code| code.parse().unwrap());
    let number = RequestNumber::new(500);
    let mut store = Store::open(&path).unwrap();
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

    transaction.forget_requests().unwrap();
    assert_eq!(transaction.request(one, number).unwrap(), None);
    assert_eq!(queue(one).len(), 1);
    assert_eq!(queue(one)[0].records, records(&["call"]));
}
