//! What a query for one account costs among 200,000 accounts, against its cost among 200.
//! `docs/internals/benchmarks.md` has the method.
#![allow(clippy::float_arithmetic, reason = "ratios of times, not money")]

use std::fmt::Write;
use std::fs;
use std::sync::mpsc;
use std::time::Instant;

use anyhow::Result;
use tempfile::TempDir;
use twclear_host::{House, ImportKind, ImportOptions, ServeOptions};
use twclear_market::AccountId;
use twclear_member::{Client, Submission};
use twclear_messages::{AnyReply, AnyRequest, Caller, catalog};

const FIRM: &str = "F901000";
const ROUNDS: usize = 7;
const REQUESTS: u32 = 1000;

/// `@` stands for the account, and `#` for its holder's id.
const QUERIES: [(&str, &str); 6] = [
    ("0101", "first_account=@ last_account=@"),
    ("0501", "first_account=@ last_account=@"),
    ("0515", "first_account=@ last_account=@"),
    ("0513", "first_account=@ last_account=@"),
    ("0306", "account=@"),
    ("0310", "id_number=#"),
];

struct Market {
    client: Client,
    accounts: u32,
    _folder: TempDir,
}

fn main() -> Result<()> {
    // `cargo bench` passes this, and `cargo test` does not.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let mut markets = [Market::open(200)?, Market::open(200_000)?];
    println!("microseconds a query   200 accounts   200,000   ratio");
    for (transaction, fields) in QUERIES {
        let mut times = [Vec::new(), Vec::new()];
        for _ in 0..ROUNDS {
            for (market, times) in markets.iter_mut().zip(&mut times) {
                times.push(market.microseconds_each(transaction, fields)?);
            }
        }
        times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
        let [few, many] = times.map(|times| times[ROUNDS / 2]);
        println!("{transaction:22} {few:12.1} {many:9.1} {:7.2}", many / few);
    }
    Ok(())
}

fn account(serial: u32) -> Result<String> {
    let id = AccountId::numbered(FIRM.parse()?, 100_000 + serial);
    Ok(id.map(|id| id.number.to_string()).unwrap_or_default())
}

impl Market {
    /// One firm, each of whose accounts has a holder of its own and a long and a short future.
    fn open(accounts: u32) -> Result<Self> {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let [host, member, file] =
            ["host", "member", "rows.csv"].map(|name| folder.path().join(name));
        let mut holders = "fcm,account,identity,id_number\n".to_owned();
        let mut trades = "trade_id,fcm,account,product,month,side,lots,price\n".to_owned();
        for serial in 0..accounts {
            let (own, next) = (account(serial)?, account((serial + 1) % accounts)?);
            writeln!(holders, "{FIRM},{own},J,X{serial}")?;
            writeln!(
                trades,
                "A{serial},{FIRM},{own},TX,201808,B,1,10700\nA{serial},{FIRM},{next},TX,201808,S,2,10700"
            )?;
            writeln!(trades, "B{serial},{FIRM},{own},MTX,201808,B,1,10700")?;
        }
        let mut house = House::init(&host, "2018-07-16".parse()?)?;
        for (kind, rows) in [
            (ImportKind::Firms, format!("fcm,member\n{FIRM},{FIRM}\n")),
            (
                ImportKind::Margins,
                "product,clearing,maintenance,initial\nTX,4,4,4\nMTX,1,1,1\n".into(),
            ),
            (ImportKind::Accounts, holders),
            (ImportKind::Trades, trades),
        ] {
            fs::write(&file, rows)?;
            house.import(kind, &[&file], ImportOptions::default())?;
        }

        let (ready, listening) = mpsc::channel();
        let (served, options) = (host.clone(), ServeOptions::new("127.0.0.1:0".parse()?));
        let ready = move |address: std::net::SocketAddr| drop(ready.send(address.to_string()));
        std::thread::spawn(move || {
            twclear_host::serve(&served, options, ready, std::future::pending())
        });
        let enrolment = twclear_member::init(
            &member,
            FIRM.parse()?,
            &[listening.recv()?],
            &host.join("timeskey.hq"),
            None,
        )?;
        house.enroll(&enrolment.file)?;
        Ok(Self { client: Client::open(&member)?, accounts, _folder: folder })
    }

    /// Pipelined, so that the wait for the disk is shared and does not hide the look-up.
    fn microseconds_each(&mut self, transaction: &str, fields: &str) -> Result<f64> {
        let transaction =
            catalog::find(transaction).ok_or_else(|| anyhow::anyhow!("no {transaction}"))?;
        let mut requests = Vec::new();
        for nth in 0..REQUESTS {
            let serial = nth * 7_919 % self.accounts;
            let fields = fields.replace('@', &account(serial)?).replace('#', &format!("X{serial}"));
            let pairs = fields.split(' ').filter_map(|pair| pair.split_once('='));
            let request = AnyRequest::build(transaction, &Caller::new(FIRM.parse()?), pairs)?;
            requests.push(Submission::new(request.to_records()?));
        }
        let started = Instant::now();
        let replies = self.client.pipeline(requests).collect::<Result<Vec<_>, _>>()?;
        let elapsed = started.elapsed();
        // A refusal would be less work than an answer.
        replies.iter().try_for_each(|reply| AnyReply::from_records(reply).map(drop))?;
        Ok(elapsed.as_secs_f64() * 1e6 / f64::from(REQUESTS))
    }
}
