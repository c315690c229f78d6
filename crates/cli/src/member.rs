//! `twclear member`: a firm's end of the line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use twclear_language::{Language, tr};
use twclear_market::Products;
use twclear_member::{Client, Enrolment, Mailbox, RequestId, ServeOptions, Tls};
use twclear_messages::{AnyReply, RequestHeader};
use twclear_mts::MemberCode;
use twclear_tables::write::{Column, Table, Value};

use crate::call::View;
use crate::http::{Http, say_ready};
use crate::output::{Output, note, remark, say};
use crate::process::{self, taipei_time};
use crate::products::ProductFiles;
use crate::rows::{suffix_of, tables_of};
use crate::trace::Recorder;

/// How long a gateway that is started for one command may take to sign on.
const SIGN_ON_WAIT: Duration = Duration::from_secs(10);

/// How long a host gets to deliver the next of the broadcasts that it has kept.
const BACKLOG_WAIT: Duration = Duration::from_millis(200);

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Make a member's folder, and write the initkey.cm that the host enrols.
    Init(Init),
    /// Keep one session open for all local programs, and send what they leave while it is down.
    Serve {
        /// The member's folder.
        dir: PathBuf,
        /// Add every frame, deciphered, to this file. `twclear trace` reads it.
        #[arg(long, value_name = "FILE")]
        trace: Option<PathBuf>,
        #[command(flatten)]
        http: Http,
        /// The SPAN parameter file of the console's what-if. It is read again whenever it changes.
        #[arg(long, value_name = "FILE", requires = "http")]
        span: Option<PathBuf>,
        #[command(flatten)]
        products: ProductFiles,
    },
    /// Show the line, the business day and what the spool holds.
    Status {
        /// The member's folder.
        dir: PathBuf,
        #[command(flatten)]
        output: Output,
    },
    /// List the spool's requests and how far each has come, newest first.
    Requests {
        /// The member's folder.
        dir: PathBuf,
        /// How many at most.
        #[arg(long, default_value_t = 50)]
        last: usize,
        #[command(flatten)]
        output: Output,
    },
    /// Show the reply to an earlier request.
    Reply {
        /// The member's folder.
        dir: PathBuf,
        /// The request's id.
        id: u64,
        /// How long to wait for it.
        #[arg(long, value_name = "SECONDS", default_value_t = 30)]
        timeout: u32,
        #[command(flatten)]
        view: View,
    },
    /// Make sure that a request which has not left yet never does.
    Withdraw {
        /// The member's folder.
        dir: PathBuf,
        /// The request's id.
        id: u64,
    },
    /// Show the unread broadcasts, such as margin calls, and mark them as read.
    Broadcasts(Broadcasts),
    /// Make a new key and initkey.cm, to enrol again.
    Rekey {
        /// The member's folder.
        dir: PathBuf,
    },
}

#[derive(clap::Args)]
pub(crate) struct Init {
    /// The member's folder.
    dir: PathBuf,
    /// The code to sign on with, such as F901000.
    #[arg(long)]
    id: MemberCode,
    /// The host's sign-on address. Several, between commas, are tried in turn.
    #[arg(long, value_name = "ADDR", required = true, value_delimiter = ',')]
    host: Vec<String>,
    /// The host's timeskey.hq.
    #[arg(long, value_name = "FILE")]
    host_key: PathBuf,
    /// Use TLS, and trust the authorities in this PEM file.
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// The name in the host's certificate. The default is that of the first host.
    #[arg(long, value_name = "NAME", requires = "tls_ca")]
    tls_name: Option<String>,
}

#[derive(clap::Args)]
pub(crate) struct Broadcasts {
    /// The member's folder.
    dir: PathBuf,
    /// If there is none, wait this long for one.
    #[arg(long, value_name = "SECONDS", default_value_t = 0)]
    wait: u32,
    /// Show instead the replies to requests that this spool does not know, as after losing one.
    #[arg(long)]
    orphans: bool,
    #[command(flatten)]
    output: Output,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Init(init) => init.run(),
            Self::Serve { dir, trace, http, span, products } => {
                serve(&dir, trace.as_deref(), http, span, products.read()?)
            }
            Self::Status { dir, output } => output.write(&[status(&dir)?]),
            Self::Requests { dir, last, output } => output.write(&[requests(&dir, last)?]),
            Self::Reply { dir, id, timeout, view } => {
                let records = Client::open(dir)?
                    .take(RequestId::new(id), Duration::from_secs(timeout.into()))?;
                view.show(&AnyReply::from_records(&records)?)
            }
            Self::Withdraw { dir, id } => {
                Client::open(dir)?.withdraw(RequestId::new(id))?;
                Ok(say!(
                    "{}",
                    tr!("request {id} will never be sent", "請求 {id} 已撤回，不會送出")
                )?)
            }
            Self::Broadcasts(broadcasts) => broadcasts.run(),
            Self::Rekey { dir } => hand_in(&twclear_member::renew_key(&dir)?),
        }
    }
}

impl Init {
    fn run(self) -> Result<()> {
        let first_host = self.host.first().and_then(|host| host.rsplit_once(':'));
        let usual_name = first_host.map_or("", |(name, _)| name.trim_matches(['[', ']']));
        let tls = self
            .tls_ca
            .map(|authority| Tls::new(authority, self.tls_name.as_deref().unwrap_or(usual_name)));
        hand_in(&twclear_member::init(
            &self.dir,
            self.id,
            &self.host,
            &self.host_key,
            tls.as_ref(),
        )?)
    }
}

fn hand_in(enrolment: &Enrolment) -> Result<()> {
    Ok(say!(
        "{}",
        tr!(
            "made the key {}; give the host {}",
            "已產生金鑰 {}；請將 {} 交給主機",
            enrolment.fingerprint,
            enrolment.file.display()
        )
    )?)
}

fn serve(
    dir: &Path,
    trace: Option<&Path>,
    http: Http,
    span: Option<PathBuf>,
    products: Products,
) -> Result<()> {
    process::start_log(tracing::Level::INFO);
    let mut options = ServeOptions::default();
    options.tap = trace.map(Recorder::tap).transpose()?;
    let web = http.options().map(|mut http| {
        (http.parameters, http.products) = (span, products);
        twclear_web::serve_member(dir, &http)
    });
    let web = web.transpose()?;
    let ready = |socket: &Path| say_ready(socket.display(), web.as_ref());
    // What a server words goes into its log.
    let serve = || twclear_member::serve(dir, options, ready, process::stop_signal());
    Ok(Language::English.speak(serve)?)
}

fn status(dir: &Path) -> Result<Table> {
    let mut client = Client::open(dir)?;
    let status =
        client.wait_for_line(if client.runs_gateway() { SIGN_ON_WAIT } else { Duration::ZERO })?;
    let text = |english, chinese, value: Option<String>| {
        (Column::text(english, chinese), Value::from(value))
    };
    let count = |english, chinese, value: Option<u64>| {
        (Column::number(english, chinese), Value::from(value))
    };
    let gateway = if client.runs_gateway() { "not serving" } else { "serving" };
    let (columns, values): (Vec<_>, Vec<_>) = [
        text("member", "代號", Some(client.member().to_string())),
        text("gateway", "閘道", Some(gateway.to_owned())),
        text("line", "連線", Some(status.line.to_string())),
        text("host", "主機", Some(status.host)),
        text("line_failure", "斷線原因", status.line_failure),
        text("disk_failure", "磁碟異常", status.disk_failure),
        text("business_day", "營業日期", status.day.map(|day| day.to_string())),
        count("numbers_left", "剩餘交易序號", status.numbers_left.map(u64::from)),
        count("waiting", "待送出", Some(status.waiting)),
        count("in_flight", "待回覆", Some(status.in_flight)),
        count("unread_outcomes", "未讀結果", Some(status.unread_outcomes)),
        count("unread_broadcasts", "未讀廣播", Some(status.unread_broadcasts)),
        count("unread_orphans", "未讀無主回覆", Some(status.unread_orphans)),
    ]
    .into_iter()
    .unzip();
    let mut table = Table::new("status", columns);
    table.push(values);
    Ok(table)
}

fn requests(dir: &Path, most: usize) -> Result<Table> {
    let columns = [
        ("id", "編號"),
        ("accepted", "受理時間"),
        ("transaction", "交易代號"),
        ("business_day", "營業日期"),
        ("number", "交易序號"),
        ("state", "狀態"),
        ("key", "識別鍵"),
    ];
    let mut table =
        Table::new("requests", columns.map(|(english, chinese)| Column::text(english, chinese)));
    for entry in Client::open(dir)?.requests(None, most)? {
        let texts = [
            Some(entry.id.to_string()),
            taipei_time(entry.accepted_unix_seconds),
            Some(RequestHeader::read(&entry.records).transaction.to_string()),
            entry.day.map(|day| day.to_string()),
            entry.number.map(|number| number.to_string()),
            Some(entry.state.to_string()),
            entry.key,
        ];
        table.push(texts.map(Value::from));
    }
    Ok(table)
}

impl Broadcasts {
    /// They are marked as read only once they have been written out.
    fn run(self) -> Result<()> {
        self.output.check()?;
        let mailbox = if self.orphans { Mailbox::Orphans } else { Mailbox::Broadcasts };
        let mut client = Client::open(&self.dir)?;
        let mut lull = Duration::ZERO;
        if client.runs_gateway() {
            let failure = client.wait_for_line(SIGN_ON_WAIT)?.line_failure;
            failure.inspect(|why| {
                remark(tr!(
                    "the host may hold more, but cannot be reached: {why}",
                    "主機可能還有其他訊息，但無法連線：{why}"
                ))
            });
            lull = BACKLOG_WAIT;
        }
        let mut next =
            client.peek_message(mailbox, lull.max(Duration::from_secs(self.wait.into())))?;
        let (mut ids, mut tables) = (Vec::new(), Vec::new());
        while let Some(message) = next {
            ids.push(message.id);
            match AnyReply::from_records(&message.records) {
                Ok(reply) => tables.extend(tables_of(&reply, &suffix_of(ids.len()))),
                Err(error) => {
                    let raw: Vec<_> =
                        message.records.iter().map(|it| it.escape_ascii().to_string()).collect();
                    note!(
                        "{}",
                        tr!(
                            "message {}: {error}\n{}",
                            "訊息 {}：{error}\n{}",
                            message.number,
                            raw.join("\n")
                        )
                    );
                }
            }
            next = client.message_after(mailbox, message.id, lull)?;
        }
        if ids.is_empty() {
            note!("{}", tr!("nothing is unread", "沒有未讀訊息"));
        }
        self.output.write_keyed(&tables)?;
        Ok(ids.into_iter().try_for_each(|id| client.mark_message_read(id))?)
    }
}
