//! From fields to records.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::{Map, Value as Json};
use twclear_language::{text, tr};
use twclear_market::TimeOfDay;
use twclear_messages::codes::{MemberCode, ShortMemberCode, UnitCode};
use twclear_messages::{
    AnyReply, AnyRequest, Caller, Group, Refusal, ReplyCode, ReplyHeader, RequestHeader,
    Transaction,
};

use super::decode::all;
use super::{Target, read_input};
use crate::arguments::{Pair, pair, texts};
use crate::output::write_bytes;
use crate::rows::{CONTROL_COLUMNS, find_group};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  twclear encode 0702 --source F901000\n  \
    twclear encode E99 --transaction 0501 --destination F901000 --code 26007\n  \
    twclear decode reply.txt --format json | twclear encode --from -")]
pub(crate) struct Encode {
    /// The message (E01, E02, E99), or a transaction for its request.
    #[arg(value_name = "MESSAGE", value_parser = Target::find, required_unless_present = "from")]
    target: Option<Target>,
    /// The fields of one row, by English or Chinese name.
    #[arg(value_name = "FIELD=VALUE", value_parser = pair)]
    fields: Vec<Pair>,
    /// Take whole messages from what `decode --format json` wrote; - is standard input.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["target", "group", "ControlArea"])]
    from: Option<PathBuf>,
    /// The data group of a reply's row. The default is the first.
    #[arg(long)]
    group: Option<String>,
    /// Write the records in hexadecimal.
    #[arg(long)]
    hex: bool,
    /// Write to this file, whole or not at all.
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    control: ControlArea,
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Control area")]
struct ControlArea {
    /// Who sends a request. It also fills the request's own member and firm codes.
    #[arg(long)]
    source: Option<String>,
    /// Who gets a reply or broadcast.
    #[arg(long)]
    destination: Option<String>,
    /// A reply's time, as hhmmss. The default is now, in Taipei.
    #[arg(long)]
    time: Option<String>,
    /// A reply's settlement flag (結帳記號). The default is 0.
    #[arg(long)]
    status: Option<String>,
    /// The four characters of a reply's member. The default is those of the destination.
    #[arg(long)]
    member: Option<String>,
    /// The transaction that an E99 refuses.
    #[arg(long)]
    transaction: Option<String>,
    /// The reply code of an E99.
    #[arg(long)]
    code: Option<String>,
}

/// A message as texts.
struct Draft {
    target: Target,
    control: ControlArea,
    rows: Vec<(&'static Group, Vec<Pair>)>,
}

impl Encode {
    pub(crate) fn run(self) -> Result<()> {
        let drafts = match self.target {
            Some(target) => {
                vec![Draft::of_one_row(target, self.control, self.group.as_deref(), self.fields)?]
            }
            None => drafts_in(&read_input(self.from.as_deref())?)?,
        };
        let mut messages = Vec::new();
        for records in all(drafts.iter().map(Draft::records))? {
            let line = |record: &Vec<u8>| {
                if self.hex { hex::encode(record).into_bytes() } else { record.clone() }
            };
            messages.push(
                records
                    .iter()
                    .flat_map(|record| line(record).into_iter().chain([b'\n']))
                    .collect::<Vec<_>>(),
            );
        }
        Ok(write_bytes(self.output.as_ref(), &messages.join(&b'\n'))?)
    }
}

/// A broadcast of one row, stamped with the time now.
pub(crate) fn broadcast_records(
    transaction: &'static Transaction,
    to: &str,
    status: u8,
    fields: Vec<Pair>,
) -> Result<Vec<Vec<u8>>> {
    let control = ControlArea {
        destination: Some(to.to_owned()),
        status: Some(status.to_string()),
        ..ControlArea::default()
    };
    Draft::of_one_row(Target::Reply(transaction), control, None, fields)?.records()
}

impl Draft {
    fn of_one_row(
        target: Target,
        control: ControlArea,
        group: Option<&str>,
        fields: Vec<Pair>,
    ) -> Result<Self> {
        let (message, groups) = (target.message().id(), target.message().groups());
        let group = group.map(|name| find_group(groups, name)).transpose()?.or(groups.first());
        ensure!(
            group.is_some() || fields.is_empty(),
            tr!(
                "{message} is only a control area, and has no fields",
                "{message} 只有控制區，沒有欄位"
            )
        );
        Ok(Self { target, control, rows: group.map(|group| (group, fields)).into_iter().collect() })
    }

    fn records(&self) -> Result<Vec<Vec<u8>>> {
        let control = &self.control;
        match self.target {
            Target::Request(transaction) => self.request(transaction),
            Target::Reply(transaction) => {
                let header = control.reply_header()?;
                let caller = Caller::new(parse("destination", Some(header.destination.as_str()))?);
                let mut reply = AnyReply::new(transaction, header);
                let row = |(group, fields): &(&'static Group, Vec<Pair>)| {
                    Ok((
                        *group,
                        group.layout().parse(texts(fields), |field| caller.own_code(field))?,
                    ))
                };
                for (group, row) in all(self.rows.iter().map(row))? {
                    let mut tables = reply.tables.iter_mut();
                    tables
                        .find(|table| table.group == group)
                        .context(text!("the group is not this reply's", "此回覆沒有這個資料群組"))?
                        .rows
                        .push(row);
                }
                Ok(reply.to_records()?)
            }
            Target::Refusal => {
                let header = control.reply_header()?;
                let request = RequestHeader::new(
                    parse("transaction", control.transaction.as_deref())?,
                    header.destination,
                );
                let code = ReplyCode::new(parse("code", control.code.as_deref())?);
                ensure!(
                    !code.is_ok(),
                    tr!("the code of an E99 is not 00000", "E99 的訊息代碼不能是 00000")
                );
                Ok(Refusal::new(&request, header.time, code).to_records())
            }
        }
    }

    fn request(&self, transaction: &'static Transaction) -> Result<Vec<Vec<u8>>> {
        let caller = Caller::new(parse::<MemberCode>("source", self.control.source.as_deref())?);
        let build = |(_, fields): &(_, Vec<Pair>)| {
            Ok(AnyRequest::build(transaction, &caller, texts(fields))?)
        };
        let mut requests = all(self.rows.iter().map(build))?.into_iter();
        let mut request =
            requests.next().context(text!("a request needs a row", "請求至少需要一列"))?;
        request.rows.extend(requests.flat_map(|later| later.rows));
        if let Some(destination) = &self.control.destination {
            request.header.destination = parse("destination", Some(destination))?;
        }
        Ok(request.to_records()?)
    }
}

impl ControlArea {
    fn reply_header(&self) -> Result<ReplyHeader> {
        let destination: UnitCode = parse("destination", self.destination.as_deref())?;
        let now = TimeOfDay::at_unix_seconds(jiff::Timestamp::now().as_second().unsigned_abs())
            .to_string();
        let own: ShortMemberCode =
            parse::<MemberCode>("destination", self.destination.as_deref())?.into();
        let mut header =
            ReplyHeader::new(destination, parse("time", self.time.as_deref().or(Some(&now)))?)
                .with_status(
                    parse("status", self.status.as_deref().or(Some("0")))?,
                    parse("member", self.member.as_deref().or(Some(own.as_str())))?,
                );
        if let Some(source) = &self.source {
            header.source = parse("source", Some(source))?;
        }
        Ok(header)
    }
}

fn parse<T: FromStr<Err: std::fmt::Display>>(name: &str, text: Option<&str>) -> Result<T> {
    let text = text.with_context(|| tr!("the message needs --{name}", "此訊息需要 --{name}"))?;
    text.parse().map_err(|error| anyhow!("{name} {text:?}: {error}"))
}

/// The tables of a message follow its `control` table, whose name has the same suffix.
fn drafts_in(input: &[u8]) -> Result<Vec<Draft>> {
    let shape = text!(
        "the input is not what `twclear decode --format json` writes",
        "輸入不是 `twclear decode --format json` 輸出的格式"
    );
    let tables: Map<String, Json> = serde_json::from_slice(input).context(shape)?;
    let (mut drafts, mut suffix) = (Vec::<Draft>::new(), "");
    for (name, rows) in &tables {
        let rows = rows
            .as_array()
            .context(shape)?
            .iter()
            .map(|row| pairs_in(row.as_object().context(shape)?));
        let rows = all(rows).with_context(|| tr!("in {name}", "位於 {name}"))?;
        if let Some(rest) = name.strip_prefix("control") {
            suffix = rest;
            drafts.push(
                draft_of(rows.into_iter().next().context(shape)?)
                    .with_context(|| tr!("in {name}", "位於 {name}"))?,
            );
        } else {
            let draft = drafts.last_mut().context(shape)?;
            let group = find_group(
                draft.target.message().groups(),
                name.strip_suffix(suffix).unwrap_or(name),
            )?;
            draft.rows.extend(rows.into_iter().map(|row| (group, row)));
        }
    }
    ensure!(!drafts.is_empty(), shape);
    Ok(drafts)
}

fn pairs_in(row: &Map<String, Json>) -> Result<Vec<Pair>> {
    let text = |(field, value): (&String, &Json)| match value {
        Json::String(text) => Ok(Pair { field: field.clone(), value: text.clone() }),
        Json::Number(number) => Ok(Pair { field: field.clone(), value: number.to_string() }),
        _ => bail!(tr!("{field} is neither text nor a number", "{field} 不是文字也不是數字")),
    };
    all(row.iter().filter(|(_, value)| !value.is_null()).map(text))
}

fn draft_of(control: Vec<Pair>) -> Result<Draft> {
    let english = |name: &str| {
        CONTROL_COLUMNS.iter().find(|names| names.0 == name || names.1 == name).map(|names| names.0)
    };
    let known = |pair: Pair| {
        Ok((
            english(&pair.field)
                .with_context(|| tr!("there is no column {}", "沒有 {} 這個欄位", pair.field))?,
            pair.value,
        ))
    };
    let mut given: BTreeMap<_, _> = all(control.into_iter().map(known))?.into_iter().collect();
    let target =
        Target::find(&given.remove("message").context(text!("it names no message", "未指定訊息"))?)
            .map_err(|error| anyhow!(error))?;
    let [source, destination, time, status, member, transaction, code] =
        ["source", "destination", "time", "status", "member", "transaction", "code"]
            .map(|name| given.remove(name));
    Ok(Draft {
        target,
        control: ControlArea { source, destination, time, status, member, transaction, code },
        rows: Vec::new(),
    })
}
