//! Requests over MTS against two yardsticks measured in the same run. `docs/internals/benchmarks.md` has the
//! method. Name `latency` or `throughput` after `--` to run only that part.
#![allow(clippy::float_arithmetic, reason = "ratios of times, not money")]

mod bare;
mod floor;
mod market;
mod quickfix;

use std::thread;
use std::time::Instant;

use anyhow::Result;
use twclear_member::{Client, Submission};

use self::bare::BareMembers;
use self::floor::Floor;
use self::market::{Market, Member, check_reply};
use self::quickfix::QuickFix;

/// Each figure is the median of this many rounds. Within a round the things compared take turns,
/// so that a slow spell of the machine falls on them alike.
const ROUNDS: usize = 7;
const MEMBERS: usize = 16;
const SINGLE_REQUESTS: u32 = 1000;
/// For each member. With the rounds and the warm-up, all stay under a day's 65,435 numbers.
const WINDOWED_REQUESTS: u32 = 3000;
const QUICKFIX_REQUESTS: u32 = 50_000;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let has = |word: &str| arguments.iter().any(|argument| argument == word);
    if has(floor::ECHO_ARGUMENT) {
        return floor::echo();
    }
    // `cargo bench` passes this, and `cargo test` does not.
    if !has("--bench") {
        return Ok(());
    }
    let market = Market::open(2 * MEMBERS)?;
    let (served, bare) = market.members().split_at(MEMBERS);
    println!("IDEA-CBC and syncing on, in {}", market.folder().display());
    if has("latency") || !has("throughput") {
        latency(&market, &served[0])?;
    }
    if has("throughput") || !has("latency") {
        throughput(&market, served, bare)?;
    }
    Ok(())
}

fn latency(market: &Market, member: &Member) -> Result<()> {
    let _gateway = member.serve()?;
    let (mut floor, mut client) = (Floor::open(market.folder())?, member.client()?);
    let [round_trip, host_commit, member_commit, query, transfer] = medians(|| {
        let mut call =
            |request: Vec<Vec<u8>>| microseconds_each(|| check_reply(&client.call_raw(&request)?));
        Ok([
            microseconds_each(|| floor.round_trip())?,
            microseconds_each(|| floor.commit(0))?,
            microseconds_each(|| floor.commit(1))?,
            call(member.query())?,
            call(member.transfer())?,
        ])
    })?;
    let floor = round_trip + host_commit + member_commit;
    println!("\nOne request at a time, in microseconds; the target is at most 2 x the floor");
    show("TCP round trip", round_trip, None);
    show("synced commit, host", host_commit, None);
    show("synced commit, member", member_commit, None);
    show("floor", floor, None);
    show("0501 positions of one account", query, Some((floor, "the floor")));
    show("0504 transfer", transfer, Some((floor, "the floor")));
    Ok(())
}

fn throughput(market: &Market, served: &[Member], bare: &[Member]) -> Result<()> {
    let quickfix = QuickFix::build(market.folder());
    let quickfix = quickfix.inspect_err(|why| println!("\nQuickFIX is left out: {why:#}")).ok();
    let _gateways = served.iter().map(Member::serve).collect::<Result<Vec<_>>>()?;
    let mut clients = served.iter().map(Member::client).collect::<Result<Vec<_>>>()?;
    let mut bare = BareMembers::sign_on(market, bare)?;
    let [yardstick, gateways, host_alone] = medians(|| {
        Ok([
            quickfix.as_ref().map_or(Ok(0.0), |it| it.requests_a_second(QUICKFIX_REQUESTS))?,
            requests_a_second(|| fill_windows(served, &mut clients))?,
            requests_a_second(|| bare.fill_windows(WINDOWED_REQUESTS))?,
        ])
    })?;
    println!("\nFull windows, in requests a second; the target is at least 1 x QuickFIX");
    let against = quickfix.map(|_| (yardstick, "QuickFIX"));
    against.inspect(|_| show("QuickFIX, 100 in flight, no syncing", yardstick, None));
    show(&format!("0501, {MEMBERS} gateways"), gateways, against);
    show(&format!("0501, {MEMBERS} members without spools"), host_alone, against);
    Ok(())
}

fn fill_windows(members: &[Member], clients: &mut [Client]) -> Result<()> {
    let run = |member: &Member, client: &mut Client| {
        let requests = (0..WINDOWED_REQUESTS).map(|_| Submission::new(member.query()));
        client.pipeline(requests).try_for_each(|reply| check_reply(&reply?))
    };
    thread::scope(|scope| {
        let pairs = members.iter().zip(clients);
        let threads: Vec<_> =
            pairs.map(|(member, client)| scope.spawn(move || run(member, client))).collect();
        let join = |thread: thread::ScopedJoinHandle<'_, _>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        threads.into_iter().try_for_each(join)
    })
}

/// The mean, so that a log's occasional checkpoint is paid for.
fn microseconds_each(mut operation: impl FnMut() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    (0..SINGLE_REQUESTS).try_for_each(|_| operation())?;
    Ok(started.elapsed().as_secs_f64() * 1e6 / f64::from(SINGLE_REQUESTS))
}

fn requests_a_second(round: impl FnOnce() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    round()?;
    Ok(MEMBERS as f64 * f64::from(WINDOWED_REQUESTS) / started.elapsed().as_secs_f64())
}

/// A first round is thrown away. In it the logs are still growing, which makes every sync slower.
fn medians<const N: usize>(mut round: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    round()?;
    let mut rounds = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<_>>>()?;
    Ok(std::array::from_fn(|column| {
        rounds.sort_by(|one, other| one[column].total_cmp(&other[column]));
        rounds[ROUNDS / 2][column]
    }))
}

fn show(name: &str, figure: f64, against: Option<(f64, &str)>) {
    let ratio = against.map(|(yardstick, name)| format!("   {:.2} x {name}", figure / yardstick));
    println!("  {name:38}{figure:7.0}{}", ratio.unwrap_or_default());
}
