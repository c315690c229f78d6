//! What only a store in PostgreSQL does.

use std::time::Duration;

use twclear_store::{Format, PostgresUrl, Sequence, Store, StoreError};

use crate::postgresql::Postgresql;
use crate::{Place, entries};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_writer_that_stalls_loses_its_turn_and_commits_nothing() {
    let server = Postgresql::new();
    let place = Place::shared(&server, "stall");
    let [mut stalled, mut other] = [(); 2].map(|()| place.open().unwrap());
    let late = stalled.write().unwrap();
    late.append(Sequence::default(), Format(1), b"stalled").unwrap();

    let transaction = other.write().unwrap();
    transaction.append(Sequence::default(), Format(1), b"other").unwrap();
    transaction.commit().unwrap();
    assert!(matches!(late.commit(), Err(StoreError::Unavailable(_))));

    let again = stalled.write().unwrap();
    again.append(again.last_entry().unwrap(), Format(1), b"again").unwrap();
    again.commit().unwrap();
    assert_eq!(entries(&place).unwrap(), ["other", "again"]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_outlives_a_crash_of_its_server_and_trusts_only_the_named_authority() {
    let mut server = Postgresql::new();
    let url = server.database("crash");
    assert!(matches!(Store::open_shared(&url.parse().unwrap()), Err(StoreError::Absent)));
    server.sql(&url, "ALTER DATABASE crash SET synchronous_commit = off");
    let mut store = Store::create_shared(&url.parse().unwrap()).unwrap();
    let transaction = store.write().unwrap();
    let last = transaction.append(Sequence::default(), Format(1), b"kept").unwrap();
    transaction.commit().unwrap();

    server.crash();
    for _ in 0..2 {
        assert!(matches!(store.read().map(drop), Err(StoreError::Unavailable(_))));
        std::thread::sleep(Duration::from_millis(10));
    }
    let [own, other] =
        [(); 2].map(|()| rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap());
    let (certificate, key) = (own.cert.pem(), own.signing_key.serialize_pem());
    let settings = ("postgresql.auto.conf", "ssl = on");
    server.start(&[("server.crt", &certificate), ("server.key", &key), settings]);
    assert_eq!(store.read().unwrap().last_entry().unwrap(), last);

    let open_trusting = |authority: String| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, authority).unwrap();
        let url: PostgresUrl =
            format!("{url}?sslrootcert={}", file.path().display()).parse().unwrap();
        Store::open_shared(&url).map(drop)
    };
    open_trusting(certificate).unwrap();
    assert!(open_trusting(other.cert.pem()).unwrap_err().to_string().contains("certificate"));
}
