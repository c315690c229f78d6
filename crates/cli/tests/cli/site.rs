//! A temporary folder in which `twclear` is run.

use std::collections::BTreeMap;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// Rows of CSV, each by its headers.
pub(crate) type Rows = Vec<BTreeMap<String, String>>;

pub(crate) struct Site {
    folder: TempDir,
}

/// A command that has finished.
#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) code: Option<i32>,
    pub(crate) out: Vec<u8>,
    pub(crate) err: String,
}

/// A command that keeps running, until it is dropped.
pub(crate) struct Serving {
    child: Child,
    log: PathBuf,
    /// What it printed after `listening on`.
    pub(crate) address: String,
    /// What it printed after `console on`, if it serves one.
    pub(crate) console: String,
}

/// Two members, a branch, a firm's own trading and a firm that F902000 clears. The accounts
/// 0000017 and 0000020 of F901000 are one person's.
const SMALL_MARKET: [(&str, &str); 3] = [
    (
        "firms",
        "fcm,member\nF901000,F901000\nF901001,F901000\nF901999,F901999\nF902000,F902000\nF903000,F902000\n",
    ),
    (
        "accounts",
        "fcm,account,identity,id_number,name\n\
         F901000,0000017,1,A123456789,許功蓋\nF901000,0000020,1,A123456789,許功蓋\n\
         F901000,0000033,0,04595257,範例公司\nF901001,0000016,1,A800000014,分公司客戶\n\
         F901999,0000000,2,12345670,自營\nF902000,0000010,1,AB23456789,對手\n\
         F903000,0000013,1,A123456789,下手客戶\n",
    ),
    (
        "margins",
        "product,value,clearing,maintenance,initial\n\
         TX,,60000,63000,81000\nMTX,,15000,15750,20250\nTXO,A,16000,17000,22000\nTXO,B,8000,9000,11000\n",
    ),
];

pub(crate) const TRADES_HEADER: &str =
    "trade_id,fcm,account,product,month,right,strike,side,lots,price,open_close\n";

impl Site {
    pub(crate) fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    /// A site whose host, in the folder `H`, has the small market and no trades, on 2018-07-16.
    pub(crate) fn with_market() -> Self {
        let site = Self::new();
        site.ok("host init H --date 2018-07-16");
        SMALL_MARKET.iter().for_each(|(kind, rows)| drop(site.import(kind, rows).assert_ok()));
        site
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Makes a folder of `TWCLEAR_SHARED` one of the site's.
    pub(crate) fn link_shared(&self, folder: &str) {
        let shared = fs::canonicalize(std::env::var("TWCLEAR_SHARED").unwrap()).unwrap();
        std::os::unix::fs::symlink(shared.join(folder), self.path(folder)).unwrap();
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// `line` is the arguments, between single spaces.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
        command.args(line.split(' ')).current_dir(self.folder.path()).env("TZ", "America/Lima");
        command.env_remove("TWCLEAR_LANG");
        command
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.feed(line, b"")
    }

    pub(crate) fn feed(&self, line: &str, input: &[u8]) -> Ran {
        let mut command = self.command(line);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that fails early does not read it.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!err.contains("panicked at"), "{line}: {err}");
        Ran { code: output.status.code(), out: output.stdout, err }
    }

    /// The standard output of a command that succeeds.
    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> String {
        self.run(line).assert_ok().text()
    }

    /// The standard error of a command that exits with 1.
    #[track_caller]
    pub(crate) fn fails(&self, line: &str) -> String {
        self.run(line).assert_failed()
    }

    /// The rows that a command gives as CSV.
    #[track_caller]
    pub(crate) fn rows(&self, line: &str) -> Rows {
        rows_of(&self.ok(&format!("{line} --format csv")))
    }

    /// Imports the text into `H`, from a file named after its kind.
    pub(crate) fn import(&self, kind: &str, contents: impl AsRef<[u8]>) -> Ran {
        self.write(&format!("{kind}.csv"), contents);
        self.run(&format!("host import H {kind} {kind}.csv"))
    }

    /// Starts a command and waits until it listens. Its log goes to `log` in the site.
    pub(crate) fn serve(&self, line: &str) -> Serving {
        let log = fs::File::options().append(true).create(true).open(self.path("log")).unwrap();
        let mut child = self.command(line).stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let address = lines.find_map(|line| Some(line.strip_prefix("listening on ")?.to_owned()));
        let console = (line.contains("--http") || line.starts_with("demo"))
            .then(|| lines.next())
            .flatten()
            .unwrap_or_default();
        let console = console.trim_start_matches("console on ").to_owned();
        let serving =
            Serving { child, log: self.path("log"), address: address.unwrap_or_default(), console };
        assert!(
            !serving.address.is_empty(),
            "{line}: {}",
            fs::read_to_string(self.path("log")).unwrap()
        );
        serving
    }

    pub(crate) fn serve_host(&self) -> Serving {
        self.serve("host serve H --listen 127.0.0.1:0")
    }

    /// Makes and enrols a member, in a folder named after its code.
    pub(crate) fn enrol(&self, id: &str, hosts: &str) {
        self.ok(&format!("member init {id} --id {id} --host {hosts} --host-key H/timeskey.hq"));
        self.ok(&format!("host enroll H {id}/initkey.cm"));
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn assert_ok(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self
    }

    #[track_caller]
    pub(crate) fn assert_failed(self) -> String {
        assert_eq!(self.code, Some(1), "{}{}", self.text(), self.err);
        self.err
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.out).into()
    }
}

/// Dropping it is a `kill -9`.
impl Drop for Serving {
    fn drop(&mut self) {
        self.kill();
        // A panic on another thread than the main one shows in no exit code.
        let log = fs::read(&self.log).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        assert!(std::thread::panicking() || !log.contains("panicked at"), "{log}");
    }
}

impl Serving {
    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub(crate) fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Sends SIGTERM, and gives the exit code.
    pub(crate) fn stop(mut self) -> Option<i32> {
        self.signal("TERM");
        self.child.wait().unwrap().code()
    }
}

pub(crate) fn rows_of(csv: &str) -> Rows {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// Each row as its cells under those headers, between spaces.
pub(crate) fn cells(rows: &Rows, headers: &str) -> Vec<String> {
    let line = |row: &BTreeMap<_, String>| {
        headers.split(' ').map(|header| &row[header][..]).collect::<Vec<_>>().join(" ")
    };
    rows.iter().map(line).collect()
}

#[track_caller]
pub(crate) fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
