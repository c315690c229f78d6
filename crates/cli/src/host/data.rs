//! The commands that copy or move a host's data.

use std::path::PathBuf;

use anyhow::Result;
use twclear_host::{House, PostgresUrl};

use super::books::state_of;
use crate::output::say;

/// Reads `--store`. Clap would repeat a bad value in its error, with any password in it.
pub(super) fn store(text: Option<String>) -> Result<Option<PostgresUrl>> {
    Ok(text.map(|text| text.parse()).transpose()?)
}

#[derive(clap::Args)]
pub(crate) struct Join {
    /// The new host's folder.
    dir: PathBuf,
    /// The folder of a host that keeps its books in PostgreSQL.
    #[arg(long, value_name = "OTHER_DIR")]
    from: PathBuf,
}

impl Join {
    pub(super) fn run(self) -> Result<()> {
        House::join(&self.dir, &self.from)?;
        Ok(say!("{} has the store and the keys of {}", self.dir.display(), self.from.display())?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Backup {
    /// The host's folder.
    dir: PathBuf,
    /// A new folder for the backup.
    to: PathBuf,
}

impl Backup {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let entries = house.copy_to(&self.to, None)?;
        Ok(say!("backed up the keys and {entries} journal entries to {}", self.to.display())?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Restore {
    /// A new folder for the host.
    dir: PathBuf,
    /// The folder that `host backup` made.
    #[arg(long, value_name = "BACKUP")]
    from: PathBuf,
    /// Keep the books in this empty PostgreSQL database, and not in the folder.
    #[arg(long, value_name = "URL")]
    store: Option<String>,
}

impl Restore {
    pub(super) fn run(self) -> Result<()> {
        let (url, mut backup) = (store(self.store)?, House::open(&self.from)?);
        let entries = backup.copy_to(&self.dir, url.as_ref())?;
        Ok(say!("restored {entries} journal entries; {}", state_of(backup.books()?))?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Move {
    /// The host's folder.
    dir: PathBuf,
    /// An empty PostgreSQL database: postgres://USER@HOST:PORT/DATABASE.
    #[arg(long, value_name = "URL")]
    store: String,
}

impl Move {
    pub(super) fn run(self) -> Result<()> {
        let entries = House::open(&self.dir)?.move_to(&self.store.parse()?)?;
        Ok(say!("moved {entries} journal entries to PostgreSQL; host.db is no longer used")?)
    }
}
