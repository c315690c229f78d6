//! The commands about who may sign on to a host, and with which keys.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use twclear_clearing::Stage;
use twclear_host::{House, Standing};
use twclear_language::{text, tr};
use twclear_messages::{Role, Transaction};
use twclear_mts::MemberCode;
use twclear_tables::write::{Column, Table};

use crate::arguments::{self, Pair};
use crate::codec::broadcast_records;
use crate::output::{Output, remark, say};

#[derive(clap::Args)]
pub(crate) struct Enroll {
    /// The host's folder.
    dir: PathBuf,
    /// The initkey.cm that `twclear member init` wrote.
    #[arg(required = true, value_name = "INITKEY.CM")]
    key_files: Vec<PathBuf>,
}

impl Enroll {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        for key_file in &self.key_files {
            let before = house.enrolments()?;
            let now = house.enroll(key_file)?;
            if before.iter().any(|it| it.member == now.member && it.key != now.key) {
                remark(tr!(
                    "the key that {} had before no longer works",
                    "{} 先前的金鑰已失效",
                    now.member
                ));
            }
            say!(
                "{}",
                tr!(
                    "enrolled {} with the key {}",
                    "已註冊 {}，金鑰為 {}",
                    now.member,
                    now.key.fingerprint()
                )
            )?;
        }
        Ok(())
    }
}

#[derive(clap::Args)]
pub(crate) struct List {
    /// The host's folder.
    dir: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl List {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let rollover = house.rollover()?;
        let columns = [
            ("member", "代號"),
            ("standing", "狀態"),
            ("key", "金鑰指紋"),
            ("new_host_key", "期交所新金鑰"),
        ];
        let mut table =
            Table::new("members", columns.map(|(english, chinese)| Column::text(english, chinese)));
        for it in house.enrolments()? {
            let rollover = rollover.as_ref().filter(|_| it.standing != Standing::Revoked);
            let new_key = rollover
                .map(|new| if new.waiting_for.contains(&it.member) { "waiting" } else { "taken" });
            table.push([
                it.member.as_str().into(),
                it.standing.to_string().into(),
                it.key.fingerprint().into(),
                new_key.into(),
            ]);
        }
        self.output.write(&[table])
    }
}

#[derive(clap::Args)]
pub(crate) struct Which {
    /// The host's folder.
    dir: PathBuf,
    /// The code that the firm signs on with.
    member: MemberCode,
}

impl Which {
    pub(super) fn set(self, standing: Standing) -> Result<()> {
        House::open(&self.dir)?.set_standing(self.member, standing)?;
        Ok(say!("{}", tr!("{} is {standing}", "{} 的狀態為 {standing}", self.member))?)
    }
}

#[derive(clap::Args)]
pub(crate) struct Rekey {
    /// The host's folder.
    dir: PathBuf,
    /// Retire the old key, once every member has taken the new one.
    #[arg(long)]
    finish: bool,
    /// Finish even if that locks members out until they are given timeskey.hq by hand.
    #[arg(long, requires = "finish")]
    force: bool,
}

impl Rekey {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let rollover = if self.finish {
            house.finish_rollover(self.force)?
        } else {
            house.begin_rollover()?
        };
        let waiting: Vec<_> = rollover.waiting_for.iter().map(MemberCode::as_str).collect();
        if !waiting.is_empty() {
            remark(tr!("these have not taken it: {}", "下列會員尚未取得：{}", waiting.join(", ")));
        }
        let state = if self.finish {
            text!("is now the only host key", "現在是唯一的主機金鑰")
        } else {
            text!("is handed to each member that signs on", "將發給每個登入的會員")
        };
        Ok(say!("{} {state}", rollover.key.fingerprint())?)
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  twclear host broadcast host F901000 G05 twd_call=250000 usd_call=0 usd_rate=30.5"
)]
pub(crate) struct Broadcast {
    #[command(flatten)]
    to: Which,
    /// F05, G05 or G36, or its transaction.
    #[arg(value_name = "MESSAGE", value_parser = arguments::transaction)]
    transaction: &'static Transaction,
    /// The fields of its row, by English or Chinese name.
    #[arg(value_name = "FIELD=VALUE", value_parser = arguments::pair)]
    fields: Vec<Pair>,
}

impl Broadcast {
    pub(super) fn run(self) -> Result<()> {
        let (Which { dir, member }, transaction) = (self.to, self.transaction);
        ensure!(
            transaction.role() == Role::Broadcast,
            tr!("{} is no broadcast", "{} 不是通告", transaction.code())
        );
        let mut house = House::open(&dir)?;
        let status = u8::from(house.books()?.stage() >= Stage::PositionsSettled);
        house.broadcast(
            member,
            &broadcast_records(transaction, member.as_str(), status, self.fields)?,
        )?;
        Ok(say!(
            "{}",
            tr!("queued {} for {member}", "{} 已排入 {member} 的佇列", transaction.reply().id())
        )?)
    }
}
