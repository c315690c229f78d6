//! The commands that copy or move a host's data.

use std::path::PathBuf;

use anyhow::{Result, bail};
use twclear_host::{HostError, House, PostgresUrl};
use twclear_language::tr;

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
        Ok(say!(
            "{}",
            tr!(
                "{} has the store and the keys of {}",
                "{} 已取得 {} 的資料庫及金鑰",
                self.dir.display(),
                self.from.display()
            )
        )?)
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
        let (last, to) = (house.copy_to(&self.to, None)?, self.to.display());
        Ok(say!(
            "{}",
            tr!(
                "backed up the keys, and the journal up to entry {last}, to {to}",
                "已將金鑰及至第 {last} 筆的日誌備份至 {to}"
            )
        )?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Restore {
    /// A new folder for the host; with --replace, that of the host to put back.
    dir: PathBuf,
    /// The folder that `host backup` made.
    #[arg(long, value_name = "BACKUP")]
    from: PathBuf,
    /// Keep the books in this empty PostgreSQL database, and not in the folder.
    #[arg(long, value_name = "URL")]
    store: Option<String>,
    /// Put the backup's books in place of those of the host in DIR, which may be serving. What is
    /// replaced is kept in DIR/replaced-N.
    #[arg(long, conflicts_with = "store")]
    replace: bool,
}

impl Restore {
    pub(super) fn run(self) -> Result<()> {
        let (url, mut backup) = (store(self.store)?, House::open(&self.from)?);
        if self.replace {
            let kept = House::open(&self.dir)?.restore_from(&mut backup)?;
            say!(
                "{}",
                tr!("what was replaced is kept in {}", "被取代的資料保存在 {}", kept.display())
            )?;
        } else {
            match backup.copy_to(&self.dir, url.as_ref()) {
                Err(error @ HostError::Exists(_)) => {
                    bail!(tr!(
                        "{error}; --replace puts the backup's books in place of its own",
                        "{error}；加上 --replace 即以備份的帳務取代"
                    ))
                }
                copied => copied?,
            };
        }
        Ok(say!(
            "{}",
            tr!("restored {}; {}", "已還原 {}；{}", self.from.display(), state_of(backup.books()?))
        )?)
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
        let last = House::open(&self.dir)?.move_to(&self.store.parse()?)?;
        Ok(say!(
            "{}",
            tr!(
                "moved the journal up to entry {last} to PostgreSQL; host.db is no longer used",
                "已將至第 {last} 筆的日誌移至 PostgreSQL；不再使用 host.db"
            )
        )?)
    }
}
