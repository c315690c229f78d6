//! A whole market's day, at the exchange's size and at ten times that, beside `sqlite3 .import`.
//! `docs/internals/benchmarks.md` has the method.
#![allow(clippy::float_arithmetic, reason = "ratios of times, not money")]

mod day;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use twclear_member::Client;
use twclear_messages::{AnyReply, AnyRequest, Caller, catalog};

const SIDES: u32 = 1_000_000;
const ACCOUNTS: u32 = 200_000;
const ROUNDS: usize = 3;

/// With the key that the host knows a side by. The rows come in the order of that key, which is
/// the best case for it.
const KEYED_TABLE: &str =
    "CREATE TABLE trades (trade_id TEXT, fcm TEXT, account TEXT, product TEXT,
    month INT, right TEXT, strike INT, side TEXT, lots INT, price INT, open_close INT,
    PRIMARY KEY (trade_id, side, product, month, right, strike))";

const COMMANDS: [(&str, &str); 3] = [
    ("import trades", "host import H trades trades.csv"),
    ("step mark", "host step H mark"),
    ("step settle-2", "host step H settle-2"),
];

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    peak_mebibytes: f64,
}

/// A process that is killed when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn main() -> Result<()> {
    // `cargo bench` passes this, and `cargo test` does not.
    let (flags, sizes): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|it| it.starts_with('-'));
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(());
    }
    let sizes = sizes.iter().map(|size| size.parse()).collect::<Result<Vec<u32>, _>>();
    let sizes =
        Some(sizes.context("a size is 1, 10 or another multiple")?).filter(|it| !it.is_empty());
    let mut first = None;
    for size in sizes.unwrap_or(vec![1, 10]) {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let site = folder.path();
        day::write(site, SIDES * size, ACCOUNTS * size)?;
        let rounds = (0..ROUNDS).map(|_| round(site));
        let costs = medians(&rounds.collect::<Result<Vec<_>>>()?);
        println!("\n{} trade sides over {} accounts", SIDES * size, ACCOUNTS * size);
        print(&costs, first.get_or_insert_with(|| costs.clone()));
        while_serving(site)?;
    }
    Ok(())
}

/// `sqlite3`, the commands, and a restart.
fn round(site: &Path) -> Result<Vec<Cost>> {
    let mut sqlite = Command::new("sqlite3");
    sqlite.args(["peer.db", KEYED_TABLE, ".import --csv --skip 1 trades.csv trades"]);
    let mut costs = vec![cost(sqlite.current_dir(site)).context("sqlite3 is needed")?];
    fs::remove_file(site.join("peer.db"))?;
    prepare(site)?;
    for (_, line) in COMMANDS {
        costs.push(cost(&mut twclear(site, line))?);
    }
    let started = Instant::now();
    let (host, _) = serve(site)?;
    let peak_mebibytes = peak_mebibytes(&host.0).unwrap_or_default();
    costs.push(Cost { seconds: started.elapsed().as_secs_f64(), peak_mebibytes });
    Ok(costs)
}

fn medians(rounds: &[Vec<Cost>]) -> Vec<Cost> {
    let median = |nth: usize| {
        let mut costs: Vec<_> = rounds.iter().map(|round| round[nth]).collect();
        costs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
        costs[costs.len() / 2]
    };
    (0..rounds[0].len()).map(median).collect()
}

fn print(costs: &[Cost], at_first_size: &[Cost]) {
    println!("{:18} seconds  times its peer           peak MiB  times the first size", "");
    let names = ["sqlite3 .import"].into_iter().chain(COMMANDS.map(|it| it.0)).chain(["restart"]);
    for (nth, name) in names.enumerate() {
        let (Cost { seconds, peak_mebibytes }, first) = (costs[nth], at_first_size[nth]);
        let (peer, of) =
            if nth <= 1 { (costs[0], "sqlite3 .import") } else { (costs[1], "import trades") };
        println!(
            "{name:18} {seconds:7.2}  {:5.2} {of:18} {peak_mebibytes:8.0}  {:.1} in time, {:.1} in memory",
            seconds / peer.seconds,
            seconds / first.seconds,
            peak_mebibytes / first.peak_mebibytes,
        );
    }
}

/// Runs the commands again while a member asks for one account's positions, over and over.
fn while_serving(site: &Path) -> Result<()> {
    prepare(site)?;
    let (_host, address) = serve(site)?;
    let (fcm, account) = day::account(0)?;
    let _ = fs::remove_dir_all(site.join("M"));
    cost(&mut twclear(
        site,
        &format!("member init M --id {fcm} --host {address} --host-key H/timeskey.hq"),
    ))?;
    cost(&mut twclear(site, "host enroll H M/initkey.cm"))?;
    let transaction = catalog::find("0501").context("there is no 0501")?;
    let fields = [("first_account", &account[..]), ("last_account", &account[..])];
    let request =
        AnyRequest::build(transaction, &Caller::new(fcm.parse()?), fields)?.to_records()?;
    let mut client = Client::open(site.join("M"))?;
    client.set_time_limit(Duration::from_secs(600));
    client.call_raw(&request)?;

    println!("{:18} seconds  answers  longest wait", "while serving");
    for (name, line) in COMMANDS {
        let is_done = AtomicBool::new(false);
        let (mut answers, mut longest) = (0, Duration::ZERO);
        let Cost { seconds, .. } = std::thread::scope(|scope| {
            let command = scope.spawn(|| {
                let cost = cost(&mut twclear(site, line));
                is_done.store(true, Ordering::Relaxed);
                cost
            });
            loop {
                // The last question comes after the command, and waits for the host to catch up.
                let (is_last, asked) = (is_done.load(Ordering::Relaxed), Instant::now());
                let reply = client.call_raw(&request)?;
                (answers, longest) = (answers + 1, longest.max(asked.elapsed()));
                if is_last {
                    AnyReply::from_records(&reply)?;
                    return command.join().ok().context("the command's thread failed")?;
                }
                std::thread::sleep(Duration::from_millis(10));
            }
        })?;
        println!("{name:18} {seconds:7.2} {answers:8} {:13.2}", longest.as_secs_f64());
    }
    Ok(())
}

/// A new host with all but the trades.
fn prepare(site: &Path) -> Result<()> {
    let _ = fs::remove_dir_all(site.join("H"));
    cost(&mut twclear(site, &format!("host init H --date {}", day::DATE)))?;
    for kind in ["firms", "margins", "securities", "prices", "accounts"] {
        cost(&mut twclear(site, &format!("host import H {kind} {kind}.csv")))?;
    }
    Ok(())
}

fn twclear(site: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
    command.args(line.split(' ')).current_dir(site);
    command
}

/// Returns once the host listens, with its address.
fn serve(site: &Path) -> Result<(Running, String)> {
    let mut command = twclear(site, "host serve H --listen 127.0.0.1:0");
    let mut host = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    let mut line = String::new();
    BufReader::new(host.0.stdout.as_mut().context("the host has no output")?)
        .read_line(&mut line)?;
    let address = line.trim().strip_prefix("listening on ").context("the host did not start")?;
    Ok((host, address.to_owned()))
}

fn cost(command: &mut Command) -> Result<Cost> {
    let (started, mut notes) = (Instant::now(), tempfile::tempfile()?);
    let mut process = Running(command.stdout(Stdio::null()).stderr(notes.try_clone()?).spawn()?);
    let mut peak = 0.0;
    let status = loop {
        peak = peak_mebibytes(&process.0).unwrap_or(peak);
        match process.0.try_wait()? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(5)),
        }
    };
    std::io::Seek::rewind(&mut notes)?;
    ensure!(status.success(), "{command:?} failed: {}", std::io::read_to_string(notes)?);
    Ok(Cost { seconds: started.elapsed().as_secs_f64(), peak_mebibytes: peak })
}

/// The most memory that it has had resident so far. Only Linux says.
fn peak_mebibytes(process: &Child) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(kibibytes.trim().strip_suffix(" kB")?.parse::<f64>().ok()? / 1024.0)
}
