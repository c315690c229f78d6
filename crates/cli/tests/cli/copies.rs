//! Copies of a host's data: backups, restores and the move to PostgreSQL.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use twclear_host::House;

use crate::busy_market::{FIRMS, HOSTS, Raise, cluster, keep_transferring, market, wait_until};
use crate::postgresql::Postgresql;
use crate::site::{Site, assert_has, cells};

fn books(site: &Site, host: &str) -> twclear_clearing::Books {
    House::open(&site.path(host)).unwrap().books().unwrap().clone()
}

#[test]
fn a_backup_made_while_serving_restores_the_books_the_members_and_their_waiting_calls() {
    let site = market("host init H --date 2018-07-16");
    site.ok("host step H next-day");
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    assert_has(&site.run("host step H mark").assert_ok().err, "F901000 is called for TWD 180000");
    site.ok("host backup H saved");
    let before = books(&site, "H");
    site.ok("host step H close-trading");

    assert_has(&site.fails("host backup H saved"), "saved already holds a host");
    assert_has(&site.fails("host restore H --from saved"), "H already holds a host");
    assert_has(&site.fails("host join H2 --from H"), "host move H --store URL");
    assert_has(&site.ok("host restore R --from saved"), "2018-07-17: trading is open");
    assert!(books(&site, "R") == before);
    site.ok("host verify R");
    let address = host.address.clone();
    drop(host);
    let _restored = site.serve(&format!("host serve R --listen {address}"));
    site.ok("call F901000 0702");
    assert_has(&site.ok("member broadcasts F901000"), "180,000");

    // The day before the snapshot is damaged, where only a reading of the whole journal looks.
    let damage = "UPDATE journal SET checksum = 0 WHERE sequence = 3";
    rusqlite::Connection::open(site.path("saved/host.db")).unwrap().execute(damage, []).unwrap();
    assert_has(&site.fails("host restore R2 --from saved"), "journal entry 3 fails its checksum");
    assert_has(&site.fails("host verify R2"), "is not a host's folder");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_moves_to_postgresql_and_back_whole() {
    let postgresql = Postgresql::new();
    let [url, other] = ["moved", "restored"].map(|name| postgresql.database(name));
    let site = market("host init H --date 2018-07-16");
    site.ok("host step H next-day");
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    site.ok(
        "call F901000 0504 from_account=1 to_account=2 product=FITX month=201808 side=B lots=5",
    );
    assert_has(&site.fails(&format!("host move H --store {url}")), "being served");
    let (before, address) = (books(&site, "H"), host.address.clone());
    let mut opened_earlier = House::open(&site.path("H")).unwrap();
    assert_eq!(host.stop(), Some(0));

    site.ok(&format!("host move H --store {url}"));
    let refusal = opened_earlier.step(twclear_host::Step::CloseTrading).unwrap_err();
    assert_has(&refusal.to_string(), "it has moved to PostgreSQL");
    let _host = site.serve(&format!("host serve H --listen {address}"));
    assert_eq!(cells(&site.rows("call F901000 0501 account=2"), "long"), ["5"]);
    site.ok("host backup H saved");
    assert_has(&site.fails(&format!("host restore R --from saved --store {url}")), "already holds");
    site.ok(&format!("host restore R --from saved --store {other}"));
    for host in ["H", "saved", "R"] {
        site.ok(&format!("host verify {host}"));
        assert!(books(&site, host) == before, "{host}");
    }

    postgresql.sql(&other, "UPDATE turn SET format = 9");
    assert_has(&site.fails("host status R"), "written by a newer twclear, in format 9");
    let refusal = site.fails("host init N --date 2018-07-16 --store postgres://me:secret@[bad");
    assert!(!refusal.contains("secret"), "{refusal}");
}

fn verify(site: &Site, hosts: &[&str]) {
    hosts.iter().for_each(|host| drop(site.ok(&format!("host verify {host}"))));
}

fn move_lots(site: &Site, lots: u32) {
    let transfer = "0504 from_account=1 to_account=2 product=FITX month=201808 side=B";
    site.ok(&format!("call F901000 {transfer} lots={lots}"));
}

fn moved_lots(site: &Site) -> Vec<String> {
    cells(&site.rows("call F901000 0501 account=2"), "long")
}

#[test]
fn a_serving_host_goes_back_to_an_earlier_day_and_forth_again() {
    let site = market("host init H --date 2018-07-16");
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let _gateway = site.serve("member serve F901000");
    move_lots(&site, 1);
    site.ok("host backup H saved");
    site.ok("host step H next-day");
    move_lots(&site, 20);
    site.enrol("F902000", &host.address);
    let (mut opened_earlier, before) = (House::open(&site.path("H")).unwrap(), books(&site, "H"));
    let last_entry = opened_earlier.last_entry().unwrap();

    let said = site.ok("host restore H --from saved --replace");
    assert_has(&said, "kept in H/replaced-1");
    assert_has(&said, "2018-07-16: trading is open");
    assert!(*opened_earlier.books().unwrap() == books(&site, "saved"));
    assert!(opened_earlier.last_entry().unwrap() > last_entry);
    assert!(opened_earlier.past_days(9).unwrap().is_empty());
    wait_until(&site, "the gateway learned the day", || {
        site.ok("member status F901000").contains("2018-07-16")
    });
    move_lots(&site, 300);
    assert_eq!(moved_lots(&site), ["301"]);
    // Its enrolment is younger than the backup.
    site.ok("call F902000 0702");

    assert_has(&site.ok("host restore H --from H/replaced-1 --replace"), "kept in H/replaced-2");
    assert!(books(&site, "H") == before);
    assert_eq!(moved_lots(&site), ["21"]);
    assert_eq!(opened_earlier.past_days(9).unwrap().len(), 1);
    let closed = site.rows("host export H positions --date 2018-07-16");
    assert_eq!(cells(&closed, "fcm long")[..2], ["F901000 89999", "F901000 1"]);
    site.ok("host backup H again");
    verify(&site, &["H", "H/replaced-2", "again"]);
}

#[test]
fn a_restore_mends_a_damaged_host_and_a_damaged_backup_replaces_nothing() {
    let site = market("host init H --date 2018-07-16");
    let damage = |host: &str| {
        let store = rusqlite::Connection::open(site.path(&format!("{host}/host.db"))).unwrap();
        store.execute("UPDATE journal SET checksum = 0 WHERE sequence = 3", []).unwrap();
    };
    site.ok("host backup H sound");
    site.ok("host backup H bad");
    damage("H");
    damage("bad");
    assert_has(&site.fails("host restore H --from sound"), "--replace");
    site.ok("host restore H --from sound --replace");
    assert_has(&site.fails("host verify H/replaced-1"), "entry 3 fails its checksum");

    assert_has(&site.fails("host restore H --from bad --replace"), "entry 3 fails its checksum");
    assert_has(&site.fails("host restore N --from sound --replace"), "N is not a host's folder");
    assert!(!site.path("H/replaced-2").exists());
    site.ok("host verify H");
}

/// Every transfer is in what was replaced or in the restored books, and none is in both.
fn restore_under_busy_gateways(site: &Site) {
    let _gateways = FIRMS.map(|fcm| site.serve(&format!("member serve {fcm}")));
    let (done, stop) = (FIRMS.map(|_| AtomicUsize::new(0)), AtomicBool::new(false));
    let all_reach = |count: [usize; 6]| {
        wait_until(site, "every gateway carried on", || {
            done.iter().zip(count).all(|(done, count)| done.load(Ordering::Relaxed) >= count)
        });
    };
    site.ok("host backup H saved");
    let made = thread::scope(|scope| {
        let (raise, stop) = (Raise(&stop), &stop);
        let firms = FIRMS.iter().zip(&done);
        let gateways: Vec<_> = firms
            .map(|(fcm, done)| scope.spawn(move || keep_transferring(site, fcm, done, stop)))
            .collect();
        all_reach([24; 6]);
        site.ok("host restore H --from saved --replace");
        all_reach(done.each_ref().map(|done| done.load(Ordering::Relaxed) + 24));
        drop(raise);
        gateways.into_iter().map(|gateway| gateway.join().unwrap()).collect::<Vec<_>>()
    });

    let [replaced, restored] =
        ["H/replaced-1", "H"].map(|host| site.rows(&format!("host export {host} positions")));
    for (fcm, made) in FIRMS.iter().zip(&made) {
        let lots = [&replaced, &restored].map(|rows| {
            let row = rows.iter().find(|row| row["fcm"] == *fcm && row["account"] == "0000002");
            row.unwrap()["long"].parse::<usize>().unwrap()
        });
        let moved: usize = (0..made.len()).map(|nth| 1 + nth % 3).sum();
        assert_eq!(lots[0] + lots[1], moved, "{fcm}: {lots:?}");
    }
}

#[test]
fn no_request_runs_both_before_and_after_a_restore() {
    let site = market("host init H --date 2018-07-16");
    let host = site.serve_host();
    FIRMS.iter().for_each(|fcm| site.enrol(fcm, &host.address));
    restore_under_busy_gateways(&site);
    site.ok("host verify H");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn three_serving_hosts_are_restored_at_once() {
    let postgresql = Postgresql::new();
    let (site, _hosts) = cluster(&postgresql.database("restored"));
    restore_under_busy_gateways(&site);
    verify(&site, &HOSTS);
}
