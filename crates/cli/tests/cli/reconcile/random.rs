//! Random books and slips, many of which the rules forbid mending. The host is the judge.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twclear_market::AccountId;

use super::Desk;

const OFFICES: [&str; 4] = ["F901000", "F901000", "F901001", "F901999"];
/// Mostly ordinary holders; then accounts for errors, for handling positions and for making markets.
const IDENTITIES: [char; 9] = ['B', 'B', 'B', 'B', 'B', 'B', '4', '5', '8'];
const SERIES: [&str; 3] = ["TX,201808,,", "MTX,201808,,", "TXO,201808,C,10800"];

/// Long and short lots by office, account and series.
type Book = BTreeMap<String, [i64; 2]>;

#[test]
fn every_suggestion_is_granted_and_ends_its_breaks() {
    let seeds = std::env::var("TWCLEAR_SEEDS").map_or(1, |it| it.parse().unwrap());
    let requests: Vec<_> =
        (0..seeds).flat_map(|seed| round(&mut ChaCha8Rng::seed_from_u64(seed))).collect();
    for kind in [" 0508 ", "to_member=0002000", "to_member=F901000"] {
        assert!(requests.iter().any(|it| it.contains(kind)), "no {kind} among {requests:#?}");
    }
    println!("{} requests were granted", requests.len());
}

/// The requests that were run.
fn round(random: &mut ChaCha8Rng) -> Vec<String> {
    let desk = Desk::new();
    let mut accounts = "fcm,account,identity,id_number,name\n".to_owned();
    let (mut trades, mut book) = (Vec::new(), Book::new());
    for person in 0..120 {
        let fcm = OFFICES[random.random_range(0..OFFICES.len())];
        let own = [0, 1, 2].map(|nth| {
            let id = AccountId::numbered(fcm.parse().unwrap(), 1000 + 3 * person + nth).unwrap();
            format!("{fcm},{}", id.number)
        });
        for account in &own {
            let identity = IDENTITIES[random.random_range(0..IDENTITIES.len())];
            accounts += &format!("{account},{identity},P{person},name\n");
            for series in SERIES {
                let [bought, sold] = [(); 2].map(|()| random.random_range(1..12));
                let is_netted =
                    !series.starts_with("TXO") || "48".contains(identity) || random.random();
                let closed = if is_netted { bought.min(sold) } else { 0 };
                trades.push(format!("{account},{series},B,{bought},0"));
                trades
                    .push(format!("{account},{series},S,{sold},{}", if is_netted { 9 } else { 0 }));
                book.insert(format!("{account},{series}"), [bought - closed, sold - closed]);
            }
        }
        slip(random, &mut book, &own);
    }
    desk.site.import("accounts", accounts).assert_ok();
    desk.trade(&trades);

    let rows = book.iter().map(|(position, [long, short])| format!("{position},{long},{short}"));
    let breaks = desk.breaks(&rows.collect::<Vec<_>>());
    assert!(breaks.iter().any(|row| row["explanation"].contains("kind of account")));
    desk.mend(&breaks)
}

/// Changes one person's positions in the firm's book.
fn slip(random: &mut ChaCha8Rng, book: &mut Book, own: &[String; 3]) {
    let (side, lots) = (random.random_range(0..2), random.random_range(1..4));
    let series = SERIES[random.random_range(0..SERIES.len())];
    let changes = match random.random_range(0..5) {
        0 => vec![(0, SERIES[2], 0, lots), (0, SERIES[2], 1, lots)],
        1 => vec![(0, SERIES[2], 0, -lots), (0, SERIES[2], 1, -lots)],
        2 => vec![(0, SERIES[0], side, -1), (0, SERIES[1], 1 - side, -4)],
        3 => vec![(0, series, side, -lots), (1, series, side, lots)],
        _ => vec![(0, series, side, -lots - 1), (1, series, side, lots), (2, series, side, 1)],
    };
    for (nth, series, side, lots) in changes {
        let held = book.get_mut(&format!("{},{series}", own[nth])).unwrap();
        held[side] += lots;
        // Fewer than none on one side are lots on the other.
        let below = (-held[side]).max(0);
        *held = held.map(|it| it + below);
    }
}
