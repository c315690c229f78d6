//! From records to tables.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use twclear_language::tr;
use twclear_messages::codes::{Time, UnitCode};
use twclear_messages::{
    AnyReply, AnyRequest, Error, Framing, Refusal, ReplyHeader, RequestHeader, catalog,
};
use twclear_record::cp950;
use twclear_tables::write::Table;

use super::{Target, read_input};
use crate::output::{Output, note};
use crate::rows::{control_table, find_group, suffix_of, table_of, tables_of};

/// A shorter line of nothing but white space stands between messages, like an empty one.
const BLANK_RECORD_BYTES_MIN: usize = 100;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo 0702F9010000001000F901000 | twclear decode")]
pub(crate) struct Decode {
    /// A record a line, and an empty line between messages. The default is standard input.
    file: Option<PathBuf>,
    /// The lines are in hexadecimal.
    #[arg(long)]
    hex: bool,
    /// Read it as this message, such as E02, whatever its source says about its direction.
    #[arg(long = "as", value_name = "MESSAGE", value_parser = Target::find)]
    target: Option<Target>,
    /// The lines are rows of this data group alone, without a control area.
    #[arg(long, requires = "target")]
    group: Option<String>,
    #[command(flatten)]
    output: Output,
}

/// A message's records, and the line of the first.
struct Block {
    line: usize,
    records: Vec<Vec<u8>>,
}

impl Decode {
    pub(crate) fn run(self) -> Result<()> {
        let blocks = self.blocks(&read_input(self.file.as_deref())?)?;
        ensure!(!blocks.is_empty(), tr!("the input holds no record", "輸入中沒有資料"));
        if let (Some(target), Some(group)) = (self.target, &self.group) {
            let group = find_group(target.message().groups(), group)?;
            let lines = blocks.iter().flat_map(|block| (block.line..).zip(&block.records));
            let rows = all(lines.map(|(line, row)| {
                group
                    .layout()
                    .decode(row)
                    .map_err(|error| anyhow!(tr!("line {line}: {error}", "第 {line} 行：{error}")))
            }))?;
            return self.output.write(&[table_of(group.name(), group, &rows)]);
        }
        let messages = (1..).zip(&blocks).map(|(nth, block)| {
            self.tables(&block.records, &suffix_of(nth)).map_err(|error| {
                anyhow!(tr!(
                    "the message at line {}: {error}",
                    "第 {} 行的訊息：{error}",
                    block.line
                ))
            })
        });
        self.output.write_keyed(&all(messages)?.into_iter().flatten().collect::<Vec<_>>())
    }

    fn blocks(&self, input: &[u8]) -> Result<Vec<Block>> {
        // Code page 950 text of any length is almost never valid UTF-8 too.
        let as_utf8 = std::str::from_utf8(input)
            .is_ok_and(|text| !text.is_ascii() && cp950::encode(text).is_ok());
        if as_utf8 {
            note!(
                "{}",
                tr!(
                    "the input is UTF-8, and is read as the code page 950 bytes that it stands for",
                    "輸入是 UTF-8，已視為對應的 Big5 位元組讀取"
                )
            );
        }
        let (mut blocks, mut is_open) = (Vec::<Block>::new(), false);
        let line_end = if input.contains(&b'\n') { b'\n' } else { b'\r' };
        for (line, bytes) in (1..).zip(input.split(|byte| *byte == line_end)) {
            let bytes = bytes.strip_suffix(b"\r").unwrap_or(bytes);
            // A record of C09 may be all spaces, but it has hundreds.
            let bytes = if bytes.len() < BLANK_RECORD_BYTES_MIN && bytes.trim_ascii().is_empty() {
                &[]
            } else {
                bytes
            };
            let record =
                self.record(bytes, as_utf8).with_context(|| tr!("line {line}", "第 {line} 行"))?;
            match blocks.last_mut().filter(|block| is_open && !self.is_whole(&block.records)) {
                _ if record.is_empty() => {}
                Some(block) => block.records.push(record.clone()),
                None => blocks.push(Block { line, records: vec![record.clone()] }),
            }
            is_open = !record.is_empty();
        }
        Ok(blocks)
    }

    fn record(&self, line: &[u8], as_utf8: bool) -> Result<Vec<u8>> {
        Ok(match (self.hex, as_utf8) {
            (true, _) => hex::decode(
                line.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>(),
            )?,
            (false, true) => cp950::encode(&String::from_utf8_lossy(line))?,
            (false, false) => line.to_vec(),
        })
    }

    /// A request of one record needs no empty line after it.
    fn is_whole(&self, records: &[Vec<u8>]) -> bool {
        let request =
            catalog::get(RequestHeader::read(records).transaction).and_then(|it| it.request());
        let single =
            request.is_some_and(|it| matches!(it.framing(), Framing::Single | Framing::Counted));
        single && self.group.is_none() && self.is_request(records)
    }

    fn is_request(&self, records: &[Vec<u8>]) -> bool {
        match self.target {
            Some(target) => matches!(target, Target::Request(_)),
            None => RequestHeader::read(records).source != UnitCode::EXCHANGE,
        }
    }

    fn tables(&self, records: &[Vec<u8>], suffix: &str) -> Result<Vec<Table>> {
        if let Some(Target::Request(wanted) | Target::Reply(wanted)) = self.target {
            let found = RequestHeader::read(records).transaction;
            ensure!(
                found == wanted.code(),
                tr!(
                    "it is of transaction {found}, not {}",
                    "此訊息屬於作業 {found}，而非 {}",
                    wanted.code()
                )
            );
        }
        let named = |name: &str| format!("{name}{suffix}");
        if self.is_request(records) {
            let AnyRequest { transaction, header, rows, .. } = AnyRequest::from_records(records)?;
            let message = Target::Request(transaction).message();
            let mut parties = ReplyHeader::new(header.destination, Time::BLANK);
            parties.source = header.source;
            let control =
                control_table(named("control"), message.id(), header.transaction, parties, None);
            let body =
                message.groups().iter().map(|group| table_of(named(group.name()), group, &rows));
            return Ok([control].into_iter().chain(body).collect());
        }
        match AnyReply::from_records(records) {
            Ok(reply) => Ok(tables_of(&reply, suffix)),
            Err(Error::Refused(Refusal { transaction, header, code, .. })) => {
                Ok(vec![control_table(
                    named("control"),
                    catalog::refusal().id(),
                    transaction,
                    header,
                    Some(code),
                )])
            }
            Err(error) => Err(error.into()),
        }
    }
}

/// Every value, or every error, one a line.
pub(super) fn all<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => errors.push(format!("{error:#}")),
        }
    }
    if errors.is_empty() { Ok(values) } else { Err(anyhow!(errors.join("\n"))) }
}
