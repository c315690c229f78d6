//! Several hosts on one PostgreSQL store.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use twclear_member::Client;

use crate::busy_market::{FIRMS, HOSTS, Raise, cluster, keep_transferring, wait_until};
use crate::postgresql::Postgresql;
use crate::site::{assert_has, cells};

#[test]
#[ignore = "needs PostgreSQL"]
fn busy_gateways_lose_and_double_nothing_through_a_kill_a_freeze_and_a_crash_of_the_database() {
    let mut postgresql = Postgresql::new();
    let url = postgresql.database("failover");
    let (site, [first, second, third]) = cluster(&url);
    // A client's own gateway would turn a request away while no host answers. These keep it.
    let _gateways = FIRMS.map(|fcm| site.serve(&format!("member serve {fcm}")));
    let (done, stop) = (FIRMS.map(|_| AtomicUsize::new(0)), AtomicBool::new(false));
    let all_carry_on = |after: &str| {
        let counts = || done.each_ref().map(|count| count.load(Ordering::Relaxed));
        let before = counts();
        wait_until(&site, &format!("every gateway carried on after {after}"), || {
            counts().iter().zip(before).all(|(now, before)| *now >= before + 24)
        });
    };

    let made = thread::scope(|scope| {
        let raise = Raise(&stop);
        let (site, stop) = (&site, &stop);
        let firms = FIRMS.iter().zip(&done);
        let gateways: Vec<_> = firms
            .map(|(fcm, done)| scope.spawn(move || keep_transferring(site, fcm, done, stop)))
            .collect();
        all_carry_on("the start");
        // All signed on at the first, which has sent some to each of the others.
        assert_eq!(postgresql.sql(&url, "SELECT count(DISTINCT host) FROM seats"), "3");

        drop(first);
        all_carry_on("the kill");
        second.signal("STOP");
        all_carry_on("the freeze");
        second.signal("CONT");
        all_carry_on("the thaw");
        postgresql.crash();
        wait_until(site, "a host gave MSG 127", || {
            std::fs::read_to_string(site.path("log")).unwrap().contains("members get MSG 127")
        });
        postgresql.start(&[]);
        all_carry_on("the crash");
        assert_eq!(third.stop(), Some(0));
        all_carry_on("only the host that was frozen was left");
        drop(raise);
        gateways.into_iter().map(|gateway| gateway.join().unwrap()).collect::<Vec<_>>()
    });

    // The host numbers all transfers from 1 as it runs them, so none can be missing or extra.
    let number = |transfer: &String| transfer.split(' ').next().unwrap().parse::<usize>().unwrap();
    let numbers: BTreeSet<_> = made.iter().flatten().map(number).collect();
    assert_eq!(numbers, (1..=made.iter().map(Vec::len).sum()).collect());
    for (fcm, made) in FIRMS.iter().zip(&made) {
        let listed = site.rows(&format!("call {fcm} 0505 query_kind=0"));
        assert_eq!(cells(&listed, "application_number lots"), *made, "{fcm}");
        let moved: usize = (0..made.len()).map(|nth| 1 + nth % 3).sum();
        assert_eq!(
            cells(&site.rows(&format!("call {fcm} 0501 account=2")), "long"),
            [moved.to_string()]
        );
    }
    HOSTS.iter().for_each(|host| drop(site.ok(&format!("host verify {host}"))));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_host_shows_what_any_has_done() {
    let postgresql = Postgresql::new();
    let url = postgresql.database("shared");
    let (site, _hosts) = cluster(&url);
    let mut clients: Vec<_> =
        FIRMS[..3].iter().map(|it| Client::open(site.path(it)).unwrap()).collect();
    let mut ask = |nth: usize, data: &str| {
        let record = format!("{}{}0001000{}", &data[..4], FIRMS[nth], &data[4..]);
        String::from_utf8_lossy(&clients[nth].call_raw(&[record.into_bytes()]).unwrap().concat())
            .into_owned()
    };
    // Transfers are numbered across the market, so each host must know of the last one's.
    for turn in 0..9 {
        let fcm = FIRMS[turn % 3];
        let reply = ask(
            turn % 3,
            &format!("0504{fcm}{fcm}0000001{fcm}{fcm}0000002FITX    201808     B00001"),
        );
        assert!(reply.ends_with(&format!("{:08}", turn + 1)), "{reply}");
    }
    assert_eq!(postgresql.sql(&url, "SELECT count(DISTINCT host) FROM seats"), "3");

    site.ok("host step H3 next-day");
    for nth in 0..3 {
        assert_has(&ask(nth, "030311111111"), "20180717");
    }
    assert_has(
        &site.fails(&format!("host init again --date 2018-07-16 --store {url}")),
        "already holds a host",
    );
    drop(clients);

    // A new key reaches the other hosts when they join again.
    site.ok("host rekey H");
    HOSTS[1..].iter().for_each(|host| drop(site.ok(&format!("host join {host} --from H"))));
    FIRMS.iter().for_each(|fcm| drop(site.ok(&format!("call {fcm} 0702"))));
    site.ok("host rekey H --finish");
    HOSTS[1..].iter().for_each(|host| drop(site.ok(&format!("host join {host} --from H"))));
    assert!(!site.path("H3/next.key").exists());
    site.ok("call F901000 0702");
}
