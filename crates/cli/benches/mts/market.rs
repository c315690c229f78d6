//! A serving host and its members, set up with the `twclear` command.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use twclear_member::{Client, Line, Records};

/// The length of E99, the reply that refuses.
const REFUSAL_BYTES: usize = 29;

pub(crate) struct Market {
    host: Process,
    members: Vec<Member>,
    folder: TempDir,
}

pub(crate) struct Member {
    pub(crate) code: String,
    pub(crate) folder: PathBuf,
}

/// A process that listens, until it is dropped.
pub(crate) struct Process {
    child: Child,
    pub(crate) address: String,
}

impl Market {
    /// Each member has one person's two accounts, of which the first holds a position.
    pub(crate) fn open(member_count: usize) -> Result<Self> {
        // The system's temporary folder is often in memory, where a sync costs nothing.
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let path = folder.path();
        let codes: Vec<_> =
            (0..member_count).map(|index| format!("F9{:02}000", index + 1)).collect();
        run(path, "host init H --date 2018-07-16")?;
        for (kind, header, rows) in [
            ("firms", "fcm,member", "@,@"),
            (
                "accounts",
                "fcm,account,identity,id_number,name",
                "@,11,1,A123456789,甲\n@,22,1,A123456789,甲\n@,33,1,A800000014,乙",
            ),
            (
                "trades",
                "trade_id,fcm,account,product,month,side,lots,price,open_close",
                "@,@,11,TX,201808,B,90000,10700,0\n@,@,33,TX,201808,S,90000,10700,0",
            ),
        ] {
            let rows: Vec<_> = codes.iter().map(|code| rows.replace('@', code)).collect();
            fs::write(path.join("rows.csv"), format!("{header}\n{}\n", rows.join("\n")))?;
            run(path, &format!("host import H {kind} rows.csv --no-check-digits"))?;
        }
        let host =
            Process::start(twclear(path, "host serve H --listen 127.0.0.1:0 --cipher idea-cbc"))?;
        let members = codes.into_iter().map(|code| Member::enrol(path, code, &host.address));
        Ok(Self { members: members.collect::<Result<_>>()?, host, folder })
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub(crate) fn address(&self) -> &str {
        &self.host.address
    }

    pub(crate) fn members(&self) -> &[Member] {
        &self.members
    }
}

impl Member {
    fn enrol(market: &Path, code: String, host: &str) -> Result<Self> {
        run(
            market,
            &format!("member init {code} --id {code} --host {host} --host-key H/timeskey.hq"),
        )?;
        run(market, &format!("host enroll H {code}/initkey.cm"))?;
        Ok(Self { folder: market.join(&code), code })
    }

    pub(crate) fn serve(&self) -> Result<Process> {
        Process::start(twclear(&self.folder, "member serve ."))
    }

    /// A client of the gateway that [`serve`](Self::serve) has started.
    pub(crate) fn client(&self) -> Result<Client> {
        let mut client = Client::open(&self.folder)?;
        let line = client.wait_for_line(Duration::from_secs(30))?.line;
        ensure!(line == Line::Up && !client.runs_gateway(), "{} is not served", self.code);
        Ok(client)
    }

    /// 0501 for every series of one account.
    pub(crate) fn query(&self) -> Records {
        let code = &self.code;
        vec![format!("0501{code}0001000{code}{code}000001100000119999999999999999999").into()]
    }

    /// 0504 for one lot.
    pub(crate) fn transfer(&self) -> Records {
        let code = &self.code;
        let accounts = format!("{code}{code}0000011{code}{code}0000022");
        vec![format!("0504{code}0001000{accounts}FITX    201808     B00001").into()]
    }
}

/// A refusal would be less work than an answer.
pub(crate) fn check_reply(reply: &[Vec<u8>]) -> Result<()> {
    let bytes: usize = reply.iter().map(Vec::len).sum();
    ensure!(bytes > REFUSAL_BYTES, "refused: {}", reply.concat().escape_ascii());
    Ok(())
}

impl Process {
    pub(crate) fn start(mut command: Command) -> Result<Self> {
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let mut process = Self { child, address: String::new() };
        let output = BufReader::new(process.child.stdout.as_mut().context("it has no output")?);
        let mut lines = output.lines().map_while(Result::ok);
        let address = lines.find_map(|line| Some(line.strip_prefix("listening on ")?.to_owned()));
        process.address = address.with_context(|| format!("{command:?} does not listen"))?;
        Ok(process)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

fn twclear(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_twclear"));
    command.args(line.split(' ')).current_dir(folder);
    command
}

fn run(folder: &Path, line: &str) -> Result<()> {
    output_of(twclear(folder, line)).map(drop)
}

/// The standard output of a command that succeeds.
pub(crate) fn output_of(mut command: Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("{program} cannot be run"))?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_end());
    Ok(String::from_utf8(output.stdout)?)
}
