//! The commands that take a mistake back.

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use twclear_host::{House, ImportKind, Undone};
use twclear_language::tr;

use super::books::{Reading, state_of, tell, with_progress};
use crate::output::{counted, say};

#[derive(clap::Args)]
pub(crate) struct Void {
    /// The host's folder.
    dir: PathBuf,
    /// What the files hold.
    #[arg(value_parser = PossibleValuesParser::new(ImportKind::VOIDABLE.iter().map(|kind| kind.name()))
        .try_map(|name| name.parse::<ImportKind>()))]
    kind: ImportKind,
    /// The files that were imported, or just their key columns.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl Void {
    pub(super) fn run(self) -> Result<()> {
        let (mut house, options) = (House::open(&self.dir)?, self.reading.options(self.kind)?);
        let report = with_progress(options, |options| house.void(self.kind, &self.files, options))?;
        let (day, count, kind) = (report.day, report.recorded, self.kind);
        let rows = counted(count, "row");
        tell(&report.effects)?;
        let line = match options.dry_run {
            true => tr!("{day}: would void {rows} of {kind}", "{day}：將註銷 {count} 筆 {kind}"),
            false => tr!("{day}: voided {rows} of {kind}", "{day}：已註銷 {count} 筆 {kind}"),
        };
        Ok(say!("{line}")?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Undo {
    /// The host's folder.
    dir: PathBuf,
    /// Say what would be taken back, and change nothing.
    #[arg(long)]
    dry_run: bool,
}

impl Undo {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let line = if self.dry_run {
            let (Undone { command, .. }, books) = house.preview_undo()?;
            tr!("would take back `{command}`; {}", "將復原 `{command}`；{}", state_of(&books))
        } else {
            let Undone { command, .. } = house.undo()?;
            tr!("took back `{command}`; {}", "已復原 `{command}`；{}", state_of(house.books()?))
        };
        Ok(say!("{line}")?)
    }
}
