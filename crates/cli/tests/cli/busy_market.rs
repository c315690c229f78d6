//! Six members who keep transferring lots, on one host or on three.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use twclear_member::{Client, Submission};
use twclear_messages::Request;
use twclear_messages::adjustments::AdjustPositionRequest;

use crate::site::{Serving, Site, TRADES_HEADER};

pub(crate) const FIRMS: [&str; 6] =
    ["F901000", "F902000", "F903000", "F904000", "F905000", "F906000"];
const OPENING_LOTS: usize = 90_000;
pub(crate) const HOSTS: [&str; 3] = ["H", "H2", "H3"];

/// Each firm is a member, with a client who has two accounts and is long in the first.
pub(crate) fn market(init: &str) -> Site {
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
pub(crate) fn cluster(url: &str) -> (Site, [Serving; 3]) {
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

pub(crate) fn transfer(fcm: &str, lots: usize) -> Submission {
    let (from, to) = (format!("{fcm}{fcm}0000001"), format!("{fcm}{fcm}0000002"));
    let record = format!("0504{fcm}0001000{from}{to}FITX    201808     B{lots:05}");
    Submission::new(vec![record.into_bytes()])
}

/// The lots and the application number of each transfer, until `stop`.
pub(crate) fn keep_transferring(
    site: &Site,
    fcm: &str,
    done: &AtomicUsize,
    stop: &AtomicBool,
) -> Vec<String> {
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
pub(crate) fn wait_until(site: &Site, what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        let log = || std::fs::read_to_string(site.path("log")).unwrap();
        assert!(started.elapsed().as_secs() < 240, "it never came about that {what}:\n{}", log());
        thread::sleep(Duration::from_millis(50));
    }
}

/// Sets the flag even if the test fails, so that its threads end.
pub(crate) struct Raise<'a>(pub(crate) &'a AtomicBool);

impl Drop for Raise<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
