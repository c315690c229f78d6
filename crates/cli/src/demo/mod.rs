//! `twclear demo`: a small made-up market, cleared and served.

mod consoles;

use std::fs;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::{Context, Result, anyhow};
use tokio::sync::oneshot;
use twclear_host::{House, ImportKind, Monitor, ServeOptions, Step};
use twclear_member::Client;
use twclear_messages::Request;
use twclear_messages::funds::{LedgerRequest, MemberCollateralRequest};
use twclear_messages::positions::AccountPositionsRequest;
use twclear_mts::HostKeyFile;
use twclear_tables::write::{Column, Table, Value};

use self::consoles::Consoles;
use crate::output::{Output, counted, say};
use crate::rows::some_columns;
use crate::{call, host, process};

const DAY: &str = "2025-06-13";
const MEMBER: &str = "F810000";

/// They are written into the demo's folder, as samples of each kind.
const FILES: [(ImportKind, &str); 10] = [
    (ImportKind::Firms, include_str!("firms.csv")),
    (ImportKind::Accounts, include_str!("accounts.csv")),
    (ImportKind::Margins, include_str!("margins.csv")),
    (ImportKind::Cash, include_str!("cash.csv")),
    (ImportKind::Trades, include_str!("trades.csv")),
    (ImportKind::Prices, include_str!("prices.csv")),
    (ImportKind::FinalPrices, include_str!("final-prices.csv")),
    (ImportKind::Securities, include_str!("securities.csv")),
    (ImportKind::SecurityPrices, include_str!("security-prices.csv")),
    (ImportKind::SecurityDeposits, include_str!("security-deposits.csv")),
];

#[derive(clap::Args)]
pub(crate) struct Demo {
    /// Where to keep the market. The default is a temporary folder that goes when the demo ends.
    dir: Option<PathBuf>,
    /// Exit after the report, instead of serving.
    #[arg(long)]
    once: bool,
}

/// The demo's folder.
struct Site {
    host: PathBuf,
    member: PathBuf,
    files: PathBuf,
    /// Holds the address that the member dials, once everything has been made.
    address: PathBuf,
}

/// What the host does once the report has been shown.
#[derive(PartialEq)]
enum Afterwards {
    Serve,
    Stop,
}

impl Demo {
    pub(crate) fn run(self) -> Result<()> {
        process::start_log(tracing::Level::WARN);
        let stop_signal = process::stop_signal();
        let temporary = self
            .dir
            .is_none()
            .then(|| tempfile::Builder::new().prefix("twclear-").tempdir())
            .transpose()?;
        let dir = self
            .dir
            .as_deref()
            .or(temporary.as_ref().map(|it| it.path()))
            .unwrap_or(Path::new("."));
        let [host, member, files, address] =
            ["host", "member", "files", "address"].map(|name| dir.join(name));
        let site = Site { host, member, files, address };
        let earlier =
            fs::read_to_string(&site.address).ok().and_then(|text| text.trim().parse().ok());
        match earlier {
            Some(_) => say!("Serving the market that an earlier demo left in {}.", dir.display())?,
            None => site.clear_a_day()?,
        }

        let ((ready, listening), (reported, report)) = (mpsc::channel(), oneshot::channel());
        let mut options =
            ServeOptions::new(earlier.unwrap_or(SocketAddr::from(([127, 0, 0, 1], 0))));
        let monitor = options.monitor.insert(Monitor::default()).clone();
        let host = site.host.clone();
        let server = std::thread::spawn(move || {
            let until = async {
                // A host that stopped before the report would leave the folder half made.
                if report.await == Ok(Afterwards::Serve) {
                    stop_signal.await;
                }
            };
            twclear_host::serve(
                &host,
                options,
                |address| ready.send(address).unwrap_or_default(),
                until,
            )
        });
        // If it never comes to listen, joining it tells why.
        let shown = listening.recv().map_or(Ok(None), |address| {
            site.show(address, earlier.is_none())?;
            let start = || Consoles::start(&site.host, monitor, &site.member, &site.files);
            let consoles = (!self.once).then(start).transpose()?;
            site.suggest(address, consoles.as_ref(), temporary.is_some()).map(|()| consoles)
        });
        let afterwards =
            if shown.is_ok() && !self.once { Afterwards::Serve } else { Afterwards::Stop };
        reported.send(afterwards).ok();
        server.join().map_err(|_| anyhow!("the host stopped unexpectedly"))??;

        shown.map(drop)
    }
}

impl Site {
    fn clear_a_day(&self) -> Result<()> {
        say!("Clearing {DAY} for a made-up market.\n")?;
        let mut house = House::init(&self.host, DAY.parse()?)?;
        fs::create_dir_all(&self.files).with_context(|| self.files.display().to_string())?;
        for (kind, contents) in FILES {
            let file = self.files.join(format!("{kind}.csv"));
            fs::write(&file, contents).with_context(|| file.display().to_string())?;
            let report = host::import(&mut house, kind, &[&file], Default::default())?;
            say!("  imported {:>7} from {}", counted(report.recorded, "row"), file.display())?;
        }
        house.step(Step::SettleFunds)?;
        Ok(say!("  settled positions and funds")?)
    }

    fn show(&self, address: SocketAddr, is_new: bool) -> Result<()> {
        if is_new {
            let host_key = self.host.join(HostKeyFile::NAME);
            let enrolment = twclear_member::init(
                &self.member,
                MEMBER.parse()?,
                &[address.to_string()],
                &host_key,
                None,
            )?;
            House::open(&self.host)?.enroll(&enrolment.file)?;
            fs::write(&self.address, format!("{address}\n"))
                .with_context(|| self.address.display().to_string())?;
        }
        let mut client = Client::open(&self.member)?;
        let margin = client.call(&LedgerRequest { member: MEMBER.parse()? })?.data;
        let pledged = client.call(&MemberCollateralRequest { member: MEMBER.parse()? })?.data;
        say!("\n{MEMBER} has signed on to {address} over MTS, with RSA and IDEA-CBC.")?;

        say!("\nIts head office's positions (0501 交易人部位資料查詢):\n")?;
        let positions = call::ask(
            twclear_market::Products::listed(),
            &mut client,
            AccountPositionsRequest::TRANSACTION,
            None,
            &[],
        )?;
        let columns = [
            "account", "product", "month", "right", "strike", "bought", "sold", "closed", "long",
            "short",
        ];
        Output::default().write(
            &positions.tables.iter().map(|it| some_columns(it, &columns)).collect::<Vec<_>>(),
        )?;

        say!("\nIts money in TWD (0702 結算保證金追繳資料查詢, and 0714):\n")?;
        let (ledger, summary) =
            margin.ledgers.first().zip(margin.summary.first()).context("0702 gave no rows")?;
        let collateral = pledged.first().context("0714 gave no rows")?;
        let columns =
            [Column::text("item", ""), Column::text("欄位", ""), Column::number("amount", "")];
        let mut table = Table::new("funds", columns);
        for (english, chinese, amount) in [
            ("deposits", "本日存入", ledger.deposits),
            ("premium received", "權利金應收", ledger.gains.premium_receivable),
            ("premium paid", "權利金應付", ledger.gains.premium_payable),
            ("trade gain", "成交差益", ledger.gains.trade_gain),
            ("trade loss", "成交差損", ledger.gains.trade_loss),
            ("options exercised", "選擇權到期差益", ledger.gains.option_expiry_gain),
            ("equity", "現存有權益", ledger.equity),
            ("collateral", "有價證券抵繳", collateral.collateral_used),
            ("required margin", "應存有保證金", ledger.required_margin),
            ("MARGIN CALL", "應追繳款項", summary.twd_call),
        ] {
            table.push([
                english.into(),
                chinese.into(),
                Value::trimmed_decimal(amount.units(), amount.scale()),
            ]);
        }
        Output::default().write(&[table])?;
        say!("\nThat is by strategy margin. 0718 and the console go by portfolio (SPAN) margin.")?;
        Ok(())
    }

    fn suggest(
        &self,
        address: SocketAddr,
        consoles: Option<&Consoles>,
        is_temporary: bool,
    ) -> Result<()> {
        let once = consoles.is_none();
        let program = std::env::args_os().next().map_or("twclear".into(), PathBuf::from);
        let [program, host, member] =
            [&program, &self.host, &self.member].map(|path| for_a_shell(path));
        if once && is_temporary {
            return Ok(say!(
                "\nRun `{program} demo` without --once to keep it serving, and call it yourself."
            )?);
        }
        if once {
            say!(
                "\nTo go on, serve it again:\n\n  {program} host serve {host} --listen {address}"
            )?;
        }
        say!("\nTry these in another terminal:\n")?;
        say!("  {program} call {member} 0503")?;
        say!("  {program} call {member} 0702 --chinese")?;
        say!("  {program} call {member} 0416 product=TXV query_kind=1")?;
        say!("  {program} host status {host}")?;
        say!("  {program} catalog 0501")?;
        if let Some(consoles) = consoles {
            say!("\nCtrl-C stops the demo.\nlistening on {address}\n{}", consoles.links())?;
        }
        Ok(())
    }
}

/// The path as one word of a command line.
fn for_a_shell(path: &Path) -> String {
    let text = path.to_string_lossy();
    let plain = text.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
