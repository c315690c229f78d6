//! `twclear call`: one request, and its reply.

mod from;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use twclear_language::{text, tr};
use twclear_market::Products;
use twclear_market::notation::Fault;
use twclear_member::filling::{doubts, fill_knowing};
use twclear_member::{BySeries, Client, Error, Submission, Verdict};
use twclear_messages::codes::UnitCode;
use twclear_messages::{AnyReply, Role, Transaction};

pub(crate) use self::from::numbers_left;
use crate::arguments::{self, Pair, texts};
use crate::output::{Output, counted, note, remark};
use crate::products::ProductFiles;
use crate::rows::{control_table, find_group, table_of};

#[derive(clap::Args)]
#[command(after_help = "\
A field that is left out gets its wildcard or the member's own code; `twclear catalog 0501` lists a
transaction's fields. `account=` stands for a range of one account. `strike=` takes a message's five
digits, and `strike_price=` a price.

Examples:
  twclear call member 0702
  twclear call member 0501 account=1000017 --format csv -o positions.csv
  twclear call member 0503 商品代號=TXO --chinese
  twclear call member 0504 side=B --from moves.xlsx")]
pub(crate) struct Call {
    /// The member's folder.
    dir: PathBuf,
    /// Its code (0501), message (E01) or English name (account-positions).
    #[arg(value_parser = arguments::transaction)]
    transaction: &'static Transaction,
    /// The request's fields, by English or Chinese name.
    #[arg(value_name = "FIELD=VALUE", value_parser = arguments::pair)]
    fields: Vec<Pair>,
    /// Speak for this branch (來源單位代號).
    #[arg(long, value_name = "CODE")]
    source: Option<UnitCode>,
    /// Your own name for the request. Calling again with it shows the first reply and sends nothing.
    #[arg(long)]
    key: Option<String>,
    /// Send one request for each row of this table, whose headers are the fields' names.
    #[arg(long, value_name = "FILE", conflicts_with = "control")]
    from: Option<PathBuf>,
    /// Send every row of the file, even those that have run before.
    #[arg(long, requires = "from")]
    again: bool,
    /// Check the file and show the requests that it would send, but send none.
    #[arg(long, requires = "from")]
    dry_run: bool,
    /// Pass over this column of the file, such as a note of your own. May be repeated.
    #[arg(long, value_name = "NAME", requires = "from")]
    ignore_column: Vec<String>,
    /// How long to wait for the reply.
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u32,
    #[command(flatten)]
    products: ProductFiles,
    #[command(flatten)]
    view: View,
}

/// How a reply is shown.
#[derive(clap::Args, Default)]
pub(crate) struct View {
    #[command(flatten)]
    pub(crate) output: Output,
    /// Only this data group of the reply, by code (02) or name.
    #[arg(long)]
    group: Option<String>,
    /// Also show the control area, with the settlement flag (結帳記號).
    #[arg(long)]
    control: bool,
}

impl Call {
    pub(crate) fn run(self) -> Result<()> {
        self.check()?;
        let products = self.products.read()?;
        let mut client = Client::open(&self.dir)?;
        client.set_time_limit(Duration::from_secs(self.timeout.into()));
        if let Some(file) = &self.from {
            return from::run(&self, &products, file, &mut client);
        }
        let reply = self.ask(&products, &mut client).map_err(|error| self.with_advice(error));
        let is_refused = reply.as_ref().err().is_some_and(is_refusal);
        let own = self.source.map_or(client.member().to_string(), |source| source.to_string());
        let pairs = texts(&self.fields).chain([("fcm", own.as_str())]);
        note_doubts(&doubts(&products, self.transaction, pairs), is_refused);
        if let Some(unread) =
            client.status().ok().map(|it| it.unread_broadcasts).filter(|unread| *unread > 0)
        {
            remark(tr!(
                "unread broadcasts: {unread}; see `twclear member broadcasts {}`",
                "有 {unread} 則未讀通告；請見 `twclear member broadcasts {}`",
                self.dir.display()
            ));
        }
        self.view.show(&reply?)
    }

    /// Finds out before a request is sent whether its reply could be shown.
    fn check(&self) -> Result<()> {
        let is_outcomes = |name: &str| self.from.is_some() && name == from::OUTCOMES;
        if let Some(name) = self.view.group.as_deref().filter(|name| !is_outcomes(name)) {
            find_group(self.transaction.reply().groups(), name)?;
        }
        self.view.output.check()
    }

    fn ask(&self, products: &Products, client: &mut Client) -> Result<AnyReply> {
        let Some(key) = &self.key else {
            return ask(products, client, self.transaction, self.source, &self.fields);
        };
        let request = fill_knowing(
            products,
            self.transaction,
            client.member(),
            self.source,
            texts(&self.fields),
        )?;
        let id = client.submit(Submission::new(request.to_records()?).with_key(key))?;
        Ok(AnyReply::from_records(&client.take(id, Duration::from_secs(self.timeout.into()))?)?)
    }

    fn with_advice(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(Error::TimedOut(id)) = error.downcast_ref() else { return error };
        let dir = self.dir.display();
        anyhow::anyhow!(tr!(
            "{error}\nDo not send it again. `twclear member reply {dir} {id}` goes on waiting, \
             and `twclear member withdraw {dir} {id}` stops it if it has not left.",
            "{error}\n請勿重送。`twclear member reply {dir} {id}` 可繼續等候；若尚未送出，\
             `twclear member withdraw {dir} {id}` 可撤回。"
        ))
    }
}

fn is_refusal(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(Error::Refused(_)))
        || matches!(error.downcast_ref(), Some(twclear_messages::Error::Refused(_)))
}

/// A product or a check digit that the host took needs no remark, and one strike shows the doubt
/// about them all.
fn note_doubts(doubts: &[Fault], is_refused: bool) {
    let is_strike = |doubt: &&Fault| matches!(doubt, Fault::DigitsOrPrice { .. });
    let (strikes, others): (Vec<_>, Vec<_>) = doubts.iter().partition(is_strike);
    let shown = others.iter().filter(|_| is_refused).chain(strikes.first());
    let shown: BTreeSet<_> = shown.map(ToString::to_string).collect();
    shown.iter().for_each(remark);
}

/// Fills in what `fields` leave out, sends the request and reads the reply. A refusal is an error.
pub(crate) fn ask(
    products: &Products,
    client: &mut Client,
    transaction: &'static Transaction,
    source: Option<UnitCode>,
    fields: &[Pair],
) -> Result<AnyReply> {
    let request = fill_knowing(products, transaction, client.member(), source, texts(fields))?;
    if let Some(by_series) = BySeries::of(&request, texts(fields).map(|(name, _)| name)) {
        return Ok(by_series.ask(client, |requests| {
            let counted = counted(requests, "request");
            remark(tr!(
                "0501 takes a range of accounts one series at a time, so this is {counted}",
                "0501 查詢帳號區間時一次只能查一個序列，因此共需 {requests} 筆請求"
            ))
        })?);
    }
    Ok(AnyReply::from_records(&client.call_raw(&request.to_records()?)?)?)
}

impl View {
    pub(crate) fn show(&self, reply: &AnyReply) -> Result<()> {
        let (transaction, header) = (reply.transaction, reply.header);
        let message = transaction.reply();
        let only =
            self.group.as_ref().map(|name| find_group(message.groups(), name)).transpose()?;
        let shown = reply.tables.iter().filter(|table| only.is_none_or(|only| only == table.group));
        let mut tables: Vec<_> =
            shown.map(|table| table_of(table.group.name(), table.group, &table.rows)).collect();
        if self.control || tables.is_empty() {
            tables.insert(
                0,
                control_table("control", message.id(), transaction.code(), header, None),
            );
        }

        let count = reply.tables.iter().map(|table| table.rows.len()).sum();
        let rows = counted(count, "row");
        let rows = if reply.tables.is_empty() {
            tr!("done", "已完成")
        } else {
            tr!("{rows}", "{count} 筆")
        };
        let status = if header.status.as_str().is_empty() {
            String::new()
        } else {
            tr!(", status {}", "，結帳記號 {}", header.status)
        };
        let (code, name, title) =
            (transaction.code(), transaction.name(), transaction.chinese_title());
        note!(
            "{}",
            tr!("{code} {name} ({title}): {rows}{status}", "{code} {title}：{rows}{status}")
        );
        let written = self.output.write(&tables);
        if transaction.role() == Role::Change {
            written.context(text!(
                "the host has carried the request out, but its reply could not be written",
                "主機已執行此請求，但無法寫出其回覆"
            ))?;
        } else {
            written?;
        }
        check_outcomes(reply)
    }
}

/// In E12 each row of the request has a reply code of its own.
fn check_outcomes(reply: &AnyReply) -> Result<()> {
    let codes = Verdict::from(reply.clone()).codes;
    let refused = (1..).zip(codes).filter(|(_, code)| !code.is_ok());
    let refused: Vec<_> = refused
        .map(|(row, code)| {
            tr!("row {row} was refused: {}", "第 {row} 列遭退回：{}", code.describe())
        })
        .collect();
    if !refused.is_empty() {
        bail!(refused.join("\n"));
    }
    Ok(())
}
