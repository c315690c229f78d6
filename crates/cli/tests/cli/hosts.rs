//! Several hosts on one PostgreSQL store, and copies of a host's data.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use twclear_host::House;
use twclear_member::{Client, Submission};
use twclear_messages::Request;
use twclear_messages::adjustments::AdjustPositionRequest;

use crate::postgresql::Postgresql;
use crate::site::{Serving, Site, TRADES_HEADER, assert_has, cells};

const FIRMS: [&str; 6] = ["F901000", "F902000", "F903000", "F904000", "F905000", "F906000"];
const OPENING_LOTS: usize = 90_000;
const HOSTS: [&str; 3] = ["H", "H2", "H3"];

/// Each firm is a member, with a client who has two accounts and is long in the first.
fn market(init: &str) -> Site {
    let site = Site::new();
    site.ok(init);
    site.ok("host set H check-digits off");
    let rows = |header: &str, rows: &str| {
        FIRMS.iter().fold(header.to_owned(), |all, fcm| all + &rows.replace("FCM", fcm))
    };
    let accounts = "FCM,1,1,A123456789\nFCM,2,1,A123456789\nFCM,9,1,A800000014\n";
    let trade = format!("FCM,FCM,1,TX,201808,,,B,{OPENING_LOTS},1,0\n");
    let trades = trade.clone() + &trade.replace(",1,TX", ",9,TX").replace(",B,", ",S,");
    for (kind, rows) in [
        ("firms", rows("fcm,member\n", "FCM,FCM\n")),
        ("accounts", rows("fcm,account,identity,id_number\n", accounts)),
        ("margins", "product,clearing,maintenance,initial\nTX,1,1,1\n".to_owned()),
        ("prices", "product,month,price\nTX,201808,1\n".to_owned()),
        ("trades", rows(TRADES_HEADER, &trades)),
    ] {
        site.import(kind, rows).assert_ok();
    }
    site
}

/// Three hosts, of which every firm knows all, and tries the first first.
fn cluster(url: &str) -> (Site, [Serving; 3]) {
    let site = market(&format!("host init H --date 2018-07-16 --store {url}"));
    site.ok("host join H2 --from H");
    site.ok("host join H3 --from H2");
    let hosts = HOSTS.map(|host| site.serve(&format!("host serve {host} --listen 127.0.0.1:0")));
    let addresses = hosts.each_ref().map(|host| &host.address[..]).join(",");
    for fcm in FIRMS {
        site.enrol(fcm, &addresses);
        let path = site.path(&format!("{fcm}/member.toml"));
        let settings = std::fs::read_to_string(&path).unwrap();
        let (settings, _) = settings.split_once("[limits]").unwrap_or((&settings, ""));
        let limits = "[limits]\nanswer_seconds = 7\n";
        std::fs::write(path, format!("{settings}\n{limits}")).unwrap();
    }
    (site, hosts)
}

fn transfer(fcm: &str, lots: usize) -> Submission {
    let (from, to) = (format!("{fcm}{fcm}0000001"), format!("{fcm}{fcm}0000002"));
    let record = format!("0504{fcm}0001000{from}{to}FITX    201808     B{lots:05}");
    Submission::new(vec![record.into_bytes()])
}

/// The lots and the application number of each transfer, until `stop`.
fn keep_transferring(site: &Site, fcm: &str, done: &AtomicUsize, stop: &AtomicBool) -> Vec<String> {
    let mut client = Client::open(site.path(fcm)).unwrap();
    client.set_time_limit(Duration::from_secs(300));
    let mut made = Vec::new();
    while !stop.load(Ordering::Relaxed) {
        let burst: Vec<_> = (made.len()..).take(4).map(|nth| 1 + nth % 3).collect();
        let replies = client.pipeline(burst.iter().map(|lots| transfer(fcm, *lots)));
        for (reply, lots) in replies.zip(&burst) {
            let reply = AdjustPositionRequest::reply_from_records(&reply.unwrap()).unwrap();
            made.push(format!("{} {lots}", reply.data[0].application_number));
        }
        done.store(made.len(), Ordering::Relaxed);
        thread::sleep(Duration::from_millis(10));
    }
    made
}

#[track_caller]
fn wait_until(site: &Site, what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        let log = || std::fs::read_to_string(site.path("log")).unwrap();
        assert!(started.elapsed().as_secs() < 240, "it never came about that {what}:\n{}", log());
        thread::sleep(Duration::from_millis(50));
    }
}

/// Sets the flag even if the test fails, so that its threads end.
struct Raise<'a>(&'a AtomicBool);

impl Drop for Raise<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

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
