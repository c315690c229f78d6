//! `kill -9` at seeded random moments: of both ends with transfers in flight, and of the
//! operator's commands part-way.

use std::fs::{self, File};
use std::net::TcpListener;
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rusqlite::Connection;
use twclear_clearing::Books;
use twclear_host::House;
use twclear_member::{Client, Line, Submission};
use twclear_messages::Request;
use twclear_messages::adjustments::AdjustPositionRequest;

use crate::site::{Serving, Site, TRADES_HEADER, cells};

/// For each end. A kill that leaves no request in doubt does not count.
const KILLS: u32 = 50;
const BURST_TRANSFERS: usize = 64;
/// Several times what is needed, and few enough for the lots moved to fit five digits.
const BURSTS_LIMIT: usize = 500;
const OPENING_LOTS: u32 = 99_000;

const HOST: usize = 0;
const GATEWAY: usize = 1;

/// A host and a gateway, each started again as soon as it has been killed.
struct Ends<'a> {
    site: &'a Site,
    lines: [String; 2],
    running: [Option<Serving>; 2],
    watcher: Client,
    kills: [u32; 2],
    kills_in_doubt: [u32; 2],
}

#[test]
fn every_transfer_runs_once_and_in_order_through_fifty_kills_of_each_end() {
    let address = steady_address();
    let site = Site::with_market();
    site.import("trades", trades(1, OPENING_LOTS)).assert_ok();
    site.enrol("F901000", &address);
    let _lock = make_antechamber(&site);
    let mut ends = Ends::start(&site, &address);
    let (mut client, mut random) = (client(&site), ChaCha8Rng::seed_from_u64(504));

    let (mut lots, mut receipts) = (Vec::<u32>::new(), Vec::new());
    while ends.kills_in_doubt.iter().any(|kills| *kills < KILLS) {
        assert!(lots.len() < BURSTS_LIMIT * BURST_TRANSFERS, "{:?}", ends.kills_in_doubt);
        let burst: Vec<_> = (0..BURST_TRANSFERS).map(|_| random.random_range(1..=3)).collect();
        receipts.extend(ends.kill_during(&burst, &mut client, &mut random));
        lots.extend(burst);
    }
    println!(
        "{} transfers; kills {:?}, in doubt {:?}",
        lots.len(),
        ends.kills,
        ends.kills_in_doubt
    );

    // The host numbers transfers as it runs them, so one lost, doubled or moved shifts the rest.
    assert_eq!(receipts, (1..).take(lots.len()).collect::<Vec<u64>>());
    let record = site.rows("call F901000 0505 query_kind=0");
    let expected = (1..).zip(&lots).map(|(number, lots)| format!("{number} {lots}"));
    assert_eq!(cells(&record, "application_number lots"), expected.collect::<Vec<_>>());
    let moved: u32 = lots.iter().sum();
    assert_eq!(
        cells(&site.rows("call F901000 0501"), "account long_in long_out long"),
        [
            format!("0000017 0 {moved} {}", OPENING_LOTS - moved),
            format!("0000020 {moved} 0 {moved}")
        ]
    );
    let status = client.status().unwrap();
    assert_eq!([status.waiting, status.in_flight, status.unread_orphans], [0; 3]);
    assert!(!client.runs_gateway() && !site.path("antechamber/spool.db").exists());
    site.ok("host verify H");
}

/// A port below those that the system hands out, so that no other test is given it between a kill
/// and the restart.
fn steady_address() -> String {
    let address = |offset| format!("127.0.0.1:{}", 20_000 + (std::process::id() + offset) % 10_000);
    (0..100).map(address).find(|address| TcpListener::bind(address).is_ok()).unwrap()
}

/// A client whose gateway dies would run one of its own, and carry the transfers past the one under
/// test. So it gets a folder with only a link to the socket, whose lock the test holds.
fn make_antechamber(site: &Site) -> File {
    let [member, antechamber] = ["F901000", "antechamber"].map(|name| site.path(name));
    fs::create_dir(&antechamber).unwrap();
    for name in ["member.toml", "gateway.sock"] {
        std::os::unix::fs::symlink(member.join(name), antechamber.join(name)).unwrap();
    }
    let lock = File::create(antechamber.join("gateway.lock")).unwrap();
    lock.lock().unwrap();
    lock
}

fn client(site: &Site) -> Client {
    let mut client = Client::open(site.path("antechamber")).unwrap();
    client.set_time_limit(Duration::from_secs(300));
    client
}

fn transfer(lots: &u32) -> Submission {
    let (from, to) = ("F901000F9010000000017", "F901000F9010000000020");
    let record = format!("0504F9010000001000{from}{to}FITX    201808     B{lots:05}");
    Submission::new(vec![record.into_bytes()])
}

/// Trades in which account 0000017 buys from another member.
fn trades(count: u32, lots: u32) -> String {
    let series = "TX,201808,,";
    let sides = |id| {
        format!(
            "{id},F901000,17,{series},B,{lots},10700,0\n{id},F902000,10,{series},S,{lots},10700,0\n"
        )
    };
    format!("{TRADES_HEADER}{}", (1..=count).map(sides).collect::<String>())
}

impl<'a> Ends<'a> {
    fn start(site: &'a Site, address: &str) -> Self {
        let lines = [format!("host serve H --listen {address}"), "member serve F901000".to_owned()];
        let running = lines.each_ref().map(|line| Some(site.serve(line)));
        Self { site, lines, running, watcher: client(site), kills: [0; 2], kills_in_doubt: [0; 2] }
    }

    /// Gives the application number in the reply to each transfer. A second kill in one burst
    /// often falls in the recovery from the first.
    fn kill_during(
        &mut self,
        burst: &[u32],
        client: &mut Client,
        random: &mut ChaCha8Rng,
    ) -> Vec<u64> {
        let (progress, replies) = mpsc::channel();
        let receipt = move |reply: Result<Vec<_>, _>| {
            progress.send(()).unwrap();
            let reply = AdjustPositionRequest::reply_from_records(&reply.unwrap()).unwrap();
            reply.data[0].application_number
        };
        thread::scope(|scope| {
            let sending =
                scope.spawn(|| client.pipeline(burst.iter().map(transfer)).map(receipt).collect());
            for _ in 0..random.random_range(1..=3) {
                let awaited = random.random_range(0..24_usize).saturating_sub(6);
                replies.try_iter().for_each(drop);
                replies.iter().take(awaited).for_each(drop);
                thread::sleep(Duration::from_micros(random.random_range(0..3000)));
                self.kill(random.random_range(HOST..=GATEWAY));
            }
            sending.join().unwrap()
        })
    }

    fn kill(&mut self, end: usize) {
        self.running[end] = None;
        let in_doubt =
            if end == HOST { self.in_doubt_at_gateway() } else { self.in_doubt_in_spool() };
        self.kills[end] += 1;
        self.kills_in_doubt[end] += u32::from(in_doubt);
        self.running[end] = Some(self.site.serve(&self.lines[end]));
    }

    /// Whether a request has been sent and not answered, once the dead host's last bytes are in.
    fn in_doubt_at_gateway(&mut self) -> bool {
        loop {
            match self.watcher.status().unwrap() {
                status if status.line == Line::Up => thread::sleep(Duration::from_millis(1)),
                status => return status.in_flight > 0,
            }
        }
    }

    /// The same of a dead gateway. It reads a copy, to leave the recovery to the next gateway.
    fn in_doubt_in_spool(&self) -> bool {
        copy_folder(self.site, "F901000", "remains");
        let spool = Connection::open(self.site.path("remains/spool.db")).unwrap();
        let query = "SELECT count(*) > 0 FROM requests WHERE number NOT NULL AND ended_at IS NULL";
        spool.query_one(query, [], |row| row.get(0)).unwrap()
    }
}

fn copy_folder(site: &Site, from: &str, to: &str) {
    fs::remove_dir_all(site.path(to)).ok();
    fs::create_dir(site.path(to)).unwrap();
    for entry in fs::read_dir(site.path(from)).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_file() {
            fs::copy(entry.path(), site.path(to).join(entry.file_name())).unwrap();
        }
    }
}

#[test]
fn a_killed_import_leaves_all_or_nothing() {
    let site = Site::with_market();
    site.write("trades.csv", trades(1500, 1));
    kill_part_way(&site, "host import H trades trades.csv");
    assert_eq!(open_lots(&books(&site)), [1500, 1500]);
}

/// The change of day runs five steps, each with events of its own, and writes a snapshot.
#[test]
fn a_killed_step_leaves_all_or_nothing() {
    let site = Site::with_market();
    site.import("trades", trades(100, 1)).assert_ok();
    site.import("prices", "product,month,price\nTX,201808,10720\n").assert_ok();
    kill_part_way(&site, "host step H next-day --date 2018-07-17");
    let books = books(&site);
    assert_eq!((books.day().number(), open_lots(&books)), (20_180_717, [100, 100]));
}

/// Kills the command, each time on the same books, until five kills have come too soon for its
/// commit though it had the store's write lock. Then lets it finish on what the last one left.
fn kill_part_way(site: &Site, line: &str) {
    let before = books(site);
    copy_folder(site, "H", "before");
    let mut whole = start_writing(site, line);
    let started = Instant::now();
    assert!(whole.wait().unwrap().success());
    let (mut span, after) = (started.elapsed(), books(site));
    assert!(before != after);

    let mut random = ChaCha8Rng::seed_from_u64(9);
    let is_undone = |_: &u32| {
        copy_folder(site, "before", "H");
        let mut child = start_writing(site, line);
        thread::sleep(span * random.random_range(0..100) / 100);
        child.kill().unwrap();
        child.wait().unwrap();
        site.ok("host verify H");
        let left = books(site);
        assert!(left == before || left == after, "a part of `{line}` was left");
        if left == after {
            span = span * 2 / 3;
        }
        left == before
    };
    assert_eq!((0..200).filter(is_undone).take(5).count(), 5);
    site.ok(line);
    assert!(books(site) == after);
}

/// Returns once the command has the store's write lock, or has ended.
fn start_writing(site: &Site, line: &str) -> Child {
    let store = Connection::open(site.path("H/host.db")).unwrap();
    store.busy_timeout(Duration::ZERO).unwrap();
    let is_free = || store.execute_batch("BEGIN IMMEDIATE; ROLLBACK").is_ok();
    // The first use sets up the log's index, which would otherwise pass for the command's write.
    assert!(is_free());
    let mut child = site.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while is_free() && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_micros(100));
    }
    child
}

fn books(site: &Site) -> Books {
    House::open(&site.path("H")).unwrap().books().unwrap().clone()
}

fn open_lots(books: &Books) -> [i64; 2] {
    let positions = books.market_positions().unwrap();
    let sides = [twclear_market::Side::Buy, twclear_market::Side::Sell];
    sides.map(|side| positions.values().map(|it| i64::from(it.balance(side))).sum())
}
