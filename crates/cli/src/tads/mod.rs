//! `twclear tads`: between the limit files of TADS and the tables that dealers keep.

mod cells;
mod check;
mod diff;
mod file;
mod read;
mod write;

use anyhow::Result;
use twclear_language::{Text, text, tr};
use twclear_record::{Field, Form};
use twclear_tads::Kind;

use crate::output::counted;

/// The specification gives every amount 以萬為單位.
const UNIT: Text = text!("amounts are in units of NT$10,000 (萬元)", "金額單位為新臺幣萬元");

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Turn a company or trader limit file into a table, with amounts in units of NT$10,000.
    Read(read::Read),
    /// Turn a table, with amounts in units of NT$10,000, into the exact bytes of a limit file.
    Write(write::Write),
    /// List every error and warning in limit files.
    Check(check::Check),
    /// List what changed between two limit files, by dealer, trader and product.
    Diff(diff::Diff),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Read(read) => read.run(),
            Self::Write(write) => write.run(),
            Self::Check(check) => check.run(),
            Self::Diff(diff) => diff.run(),
        }
    }
}

/// The trader's number is the only number that is not an amount.
fn is_amount(field: &Field) -> bool {
    field.kind().form() == Form::Unsigned && field.name() != "trader_number"
}

fn records(count: usize, kind: Kind) -> String {
    let (counted, name) = (counted(count, &format!("{kind} record")), kind.layout().chinese_name());
    tr!("{counted}", "{count} 筆{name}")
}

/// The specification's name, and for an amount its unit.
fn chinese_header(field: &Field) -> String {
    format!("{}{}", field.chinese_name(), if is_amount(field) { "(萬元)" } else { "" })
}
