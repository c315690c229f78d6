//! `twclear trace`: a trace file as people read it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use twclear_language::tr;
use twclear_messages::{AnyReply, AnyRequest, Error, Group, RequestHeader};
use twclear_mts::ControlCode;
use twclear_record::Value;
use twclear_tables::write::{Column, Format, Table};

use super::{Entry, Lane, Way};
use crate::output::{Output, note};

/// Twice the largest frame in hexadecimal.
const LINE_BYTES_MAX: u64 = 256 << 10;
const RESEND: u8 = 0x40;

#[derive(clap::Args)]
pub(crate) struct Show {
    /// The file that `--trace` wrote.
    file: PathBuf,
    /// Show names, ids, addresses and bank accounts in full.
    #[arg(long)]
    unmask: bool,
    /// Only the frames of this member.
    #[arg(long)]
    member: Option<String>,
    #[command(flatten)]
    output: Output,
}

/// A frame as it is shown.
struct Line {
    cells: [String; 5],
    /// The frame's own fields and, at the SDC that ends a message, those of each of its rows.
    fields: Vec<String>,
}

const COLUMNS: [(&str, &str); 6] = [
    ("time", "時間"),
    ("direction", "方向"),
    ("member", "代號"),
    ("port", "連線"),
    ("control", "控制碼"),
    ("fields", "欄位"),
];

impl Show {
    pub(crate) fn run(self) -> Result<()> {
        if self.output.format() == Format::Table && self.output.output.is_none() {
            let mut screen = BufWriter::new(std::io::stdout().lock());
            self.read(|Line { cells: [time, direction, member, port, control], fields }| {
                let line = format!(
                    "{time} {direction:8} {member} {port:7} {control} {}",
                    fields.join("\n    ")
                );
                Ok(writeln!(screen, "{}", line.trim_end())?)
            })?;
            return Ok(screen.flush()?);
        }
        let mut table =
            Table::new("frames", COLUMNS.map(|(english, chinese)| Column::text(english, chinese)));
        self.read(|Line { cells, mut fields }| {
            fields.resize(fields.len().max(1), String::new());
            fields.into_iter().for_each(|fields| {
                table.push(cells.iter().cloned().chain([fields]).map(Into::into))
            });
            Ok(())
        })?;
        self.output.write(&[table])
    }

    fn read(&self, mut show: impl FnMut(Line) -> Result<()>) -> Result<()> {
        let name = self.file.display();
        let mut file = BufReader::new(File::open(&self.file).with_context(|| name.to_string())?);
        let (mut messages, mut text, mut read_any, mut damaged) =
            (BTreeMap::new(), Vec::new(), false, 0);
        for line in 1.. {
            text.clear();
            if file
                .by_ref()
                .take(LINE_BYTES_MAX)
                .read_until(b'\n', &mut text)
                .with_context(|| name.to_string())?
                == 0
            {
                break;
            }
            match serde_json::from_slice::<Entry>(&text) {
                Ok(entry) if self.member.as_ref().is_some_and(|member| *member != entry.member) => {
                    read_any = true
                }
                Ok(entry) => {
                    read_any = true;
                    show(self.line(
                        &entry,
                        messages.entry((entry.connection, entry.direction)).or_default(),
                    ))?;
                    messages.retain(|_, records: &mut Vec<Vec<u8>>| !records.is_empty());
                }
                Err(_) if text.trim_ascii().is_empty() => {}
                // A process that was killed leaves half a line, and the rest is still worth reading.
                Err(_) => {
                    ensure!(
                        read_any,
                        tr!(
                            "{name}, line {line}: this is not a trace that twclear wrote",
                            "{name} 第 {line} 行：這不是 twclear 寫出的追蹤檔"
                        )
                    );
                    note!(
                        "{}",
                        tr!(
                            "{name}, line {line}: it is damaged, and is left out",
                            "{name} 第 {line} 行：已損毀，予以略過"
                        )
                    );
                    damaged += 1;
                }
            }
        }
        ensure!(damaged == 0, tr!("{name} has damaged lines", "{name} 有損毀的行"));
        Ok(())
    }

    /// `records` are those of the message under way on the entry's connection.
    fn line(&self, entry: &Entry, records: &mut Vec<Vec<u8>>) -> Line {
        let code = ControlCode::from_value(entry.control);
        let data = entry.data.as_ref().and_then(|data| hex::decode(data).ok());
        let mut own: Vec<_> = entry
            .position
            .iter()
            .map(|(number, at)| format!("number={number} sequence={at}"))
            .collect();
        let named = code.zip(data.as_ref()).into_iter().flat_map(|(code, data)| code.fields(data));
        own.extend(named.map(|(name, value)| format!("{name}={}", quoted(&value))));
        own.extend((entry.flags & RESEND != 0).then(|| "resend".to_owned()));

        let mut fields = vec![own.join(" ")];
        match (code, entry.position) {
            (_, Some((_, 1))) => *records = data.into_iter().collect(),
            (_, Some(_)) => records.extend(data),
            (Some(ControlCode::Sdc), None) if !records.is_empty() => {
                fields.extend(self.message(entry.port, &std::mem::take(records)));
            }
            _ => {}
        }
        let direction = if entry.direction == Way::Sent { "sent" } else { "received" };
        let port = match entry.port {
            Lane::SignOn => "sign-on",
            Lane::Send => "send",
            Lane::Receive => "receive",
        };
        let control =
            code.map_or_else(|| format!("{:04X}", entry.control), |code| code.name().to_owned());
        let cells = [&entry.time, direction, &entry.member, port, &control]
            .map(|cell| cell.escape_debug().to_string());
        Line { cells, fields }
    }

    fn message(&self, port: Lane, records: &[Vec<u8>]) -> Vec<String> {
        let read = if port == Lane::Send { self.request(records) } else { self.reply(records) };
        read.unwrap_or_else(|error| match error {
            Error::Refused(refusal) => vec![format!("E99 {refusal}")],
            error if self.unmask => {
                let raw =
                    records.iter().map(|record| format!("record=\"{}\"", record.escape_ascii()));
                [error.to_string()].into_iter().chain(raw).collect()
            }
            // The error quotes the values, and which of them are personal cannot be told.
            _ => {
                let code = RequestHeader::read(records).transaction;
                vec![format!("{} does not decode; --unmask shows why", quoted(code.as_str()))]
            }
        })
    }

    fn request(&self, records: &[Vec<u8>]) -> Result<Vec<String>, Error> {
        let AnyRequest { transaction, header, rows, .. } = AnyRequest::from_records(records)?;
        let message = transaction.request().unwrap_or(transaction.reply());
        let (source, destination) = (header.source, header.destination);
        let heading = format!(
            "{} {} {} source={source} destination={destination}",
            message.id(),
            transaction.code(),
            transaction.name()
        );
        let rows =
            message.groups().iter().flat_map(|group| rows.iter().map(|row| self.row(group, row)));
        Ok([heading].into_iter().chain(rows).collect())
    }

    fn reply(&self, records: &[Vec<u8>]) -> Result<Vec<String>, Error> {
        let AnyReply { transaction, header, tables, .. } = AnyReply::from_records(records)?;
        let control = [
            ("source", header.source.as_str()),
            ("destination", header.destination.as_str()),
            ("time", header.time.as_str()),
            ("status", header.status.as_str()),
            ("member", header.member.as_str()),
        ];
        let control = control.iter().filter(|(_, value)| !value.is_empty());
        let control: String =
            control.map(|(name, value)| format!(" {name}={}", quoted(value))).collect();
        let heading = format!(
            "{} {} {}{control}",
            transaction.reply().id(),
            transaction.code(),
            transaction.name()
        );
        let rows =
            tables.iter().flat_map(|table| table.rows.iter().map(|row| self.row(table.group, row)));
        Ok([heading].into_iter().chain(rows).collect())
    }

    fn row(&self, group: &Group, row: &[Value]) -> String {
        let field = |(field, value): (&twclear_record::Field, &Value)| {
            let name = if self.output.chinese { field.chinese_name() } else { field.name() };
            format!(
                "{name}={}",
                quoted(&if self.unmask { value.to_string() } else { field.masked(value) })
            )
        };
        group.layout().fields().iter().zip(row).map(field).collect::<Vec<_>>().join(" ")
    }
}

/// A value that could run into its neighbours, or move the cursor, goes in quotes.
fn quoted(value: &str) -> String {
    let plain = !value.is_empty()
        && !value.contains(|c: char| c.is_whitespace() || c.is_control() || c == '"');
    if plain { value.to_owned() } else { format!("{value:?}") }
}
