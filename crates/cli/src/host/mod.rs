//! `twclear host`: running the clearing house.

mod books;
mod data;
mod export;
mod members;
mod mistakes;
mod serve;
mod step;
mod transfers;

use std::path::PathBuf;

use anyhow::Result;
use twclear_host::{House, Standing};
use twclear_language::tr;
use twclear_market::Day;

pub(crate) use self::books::import;
use crate::output::say;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Make a host in a folder, and write the timeskey.hq that its members need.
    Init {
        /// The host's folder.
        dir: PathBuf,
        /// The first business day, such as 2018-07-16.
        #[arg(long)]
        date: Day,
        /// Keep the books in this empty PostgreSQL database, which other hosts can then share:
        /// postgres://USER@HOST:PORT/DATABASE.
        #[arg(long, value_name = "URL")]
        store: Option<String>,
    },
    /// Make one more host on the PostgreSQL store of another, or copy its keys again.
    Join(data::Join),
    /// Let a firm sign on with the key in its initkey.cm.
    Enroll(members::Enroll),
    /// Import files of one kind, all or nothing.
    Import(books::Import),
    /// Clear the exchange's time-and-sales files as today's trades, over made-up accounts.
    Replay(books::Replay),
    /// Run a step of the business day, after any earlier one that is still due.
    Step(step::Step),
    /// Take today's rows out again, until their round is settled.
    Void(mistakes::Void),
    /// Take back the last import, void or step, unless a member has changed the books since.
    Undo(mistakes::Undo),
    /// Answer members over MTS.
    Serve(serve::Serve),
    /// Check the store's checksums and every invariant of the books.
    Verify(books::Verify),
    /// Show the business day, how far it has got, and each member's equity and margin.
    Status(books::Status),
    /// List the deposits and the transfers out of securities that are in hand.
    Transfers(transfers::Transfers),
    /// Write out what the host holds.
    Export(export::Export),
    /// Copy the keys and the store into a new folder, whether or not the host is serving.
    Backup(data::Backup),
    /// Make a host from a backup, or put one back to it.
    Restore(data::Restore),
    /// Move the store from the folder to PostgreSQL.
    Move(data::Move),
    /// Change one of the host's settings.
    Set {
        /// The host's folder.
        dir: PathBuf,
        /// Whether new account numbers must have the right check digit. It starts on.
        #[arg(value_parser = ["check-digits"])]
        setting: String,
        /// Its new value.
        #[arg(value_parser = ["on", "off"])]
        value: String,
    },
    /// List the firms that have enrolled.
    Members(members::List),
    /// Stop a firm from signing on until it is resumed, and end its session.
    Suspend(members::Which),
    /// Let a suspended firm sign on again.
    Resume(members::Which),
    /// Void a firm's key for good. It can enrol a new one.
    Revoke(members::Which),
    /// Hand out a new host key, or retire the old one.
    Rekey(members::Rekey),
    /// Send a firm a broadcast of your own making, to test how it takes one.
    Broadcast(members::Broadcast),
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Init { dir, date, store } => {
                match data::store(store)? {
                    Some(url) => House::init_shared(&dir, date, &url),
                    None => House::init(&dir, date),
                }?;
                let key_file = dir.join(twclear_mts::HostKeyFile::NAME);
                Ok(say!(
                    "{}",
                    tr!(
                        "made a host for {date}; give its members {}",
                        "已建立營業日為 {date} 的主機；請將 {} 交給各會員",
                        key_file.display()
                    )
                )?)
            }
            Self::Enroll(enroll) => enroll.run(),
            Self::Import(import) => import.run(),
            Self::Replay(replay) => replay.run(),
            Self::Step(step) => step.run(),
            Self::Void(void) => void.run(),
            Self::Undo(undo) => undo.run(),
            Self::Serve(serve) => serve.run(),
            Self::Verify(verify) => verify.run(),
            Self::Status(status) => status.run(),
            Self::Join(join) => join.run(),
            Self::Backup(backup) => backup.run(),
            Self::Restore(restore) => restore.run(),
            Self::Move(moving) => moving.run(),
            Self::Transfers(transfers) => transfers.run(),
            Self::Export(export) => export.run(),
            Self::Set { dir, setting, value } => {
                House::open(&dir)?.check_account_digits(value == "on")?;
                Ok(say!("{}", tr!("{setting} is {value}", "{setting} 已設為 {value}"))?)
            }
            Self::Members(list) => list.run(),
            Self::Suspend(which) => which.set(Standing::Suspended),
            Self::Resume(which) => which.set(Standing::Active),
            Self::Revoke(which) => which.set(Standing::Revoked),
            Self::Rekey(rekey) => rekey.run(),
            Self::Broadcast(broadcast) => broadcast.run(),
        }
    }
}
