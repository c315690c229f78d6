//! `twclear host step`: moving the business day on.

use std::path::PathBuf;

use anyhow::Result;
use twclear_host::House;
use twclear_language::tr;
use twclear_market::Day;

use super::books::{state_of, tell};
use crate::output::{remark, say};

#[derive(clap::Args)]
pub(crate) struct Step {
    /// The host's folder.
    dir: PathBuf,
    #[command(subcommand)]
    step: Name,
    /// Show what would be settled or expire, with every notice, and change nothing.
    #[arg(long, global = true)]
    dry_run: bool,
}

#[derive(clap::Subcommand, Clone, Copy)]
#[command(subcommand_value_name = "STEP", subcommand_help_heading = "Steps")]
enum Name {
    /// Revalue at the latest prices, and broadcast margin calls; any number of times.
    Mark,
    /// Move the securities and money that are due today (交割).
    Deliver,
    /// Take no more trades in the first round's products.
    #[command(name = "close-trading-1")]
    CloseTrading1,
    /// Take no more same-day withdrawals or conversions (提領結帳).
    CloseWithdrawals,
    /// Take no more changes to the exercise lists (履約調整截止).
    CloseExercise {
        /// Decides which writers are assigned. The default is the date, as a number.
        #[arg(long)]
        seed: Option<u64>,
    },
    /// Settle and expire the first round's products (第一盤).
    #[command(name = "settle-1")]
    Settle1,
    /// Take no more trades in any product.
    CloseTrading,
    /// Settle and expire the second round's products (第二盤), which closes positions.
    #[command(name = "settle-2")]
    Settle2,
    /// Judge the applications to exchange for physicals (期貨轉現貨).
    ClosePhysicals,
    /// Close deposits and withdrawals of securities, and send what is pending (專戶結帳).
    CloseCustody,
    /// Close funds.
    SettleFunds,
    /// Carry the balances to the next business day.
    NextDay {
        /// The day, if not the next weekday that is no holiday.
        #[arg(long)]
        date: Option<Day>,
    },
    /// The open day turns out to be closed (休市): go on, with its trades, as the next one.
    Postpone {
        /// The day, if not the next weekday that is no holiday.
        #[arg(long)]
        date: Option<Day>,
    },
}

impl Step {
    pub(super) fn run(self) -> Result<()> {
        let step = match self.step {
            Name::Mark => twclear_host::Step::Mark,
            Name::CloseTrading => twclear_host::Step::CloseTrading,
            Name::CloseTrading1 => twclear_host::Step::CloseFirstRound,
            Name::Postpone { date } => twclear_host::Step::Postpone(date),
            Name::CloseWithdrawals => twclear_host::Step::CloseWithdrawals,
            Name::Settle1 => twclear_host::Step::SettleFirstRound,
            Name::Settle2 => twclear_host::Step::SettleSecondRound,
            Name::Deliver => twclear_host::Step::Deliver,
            Name::CloseExercise { seed } => twclear_host::Step::CloseExercise(seed),
            Name::ClosePhysicals => twclear_host::Step::ClosePhysicals,
            Name::CloseCustody => twclear_host::Step::CloseCustody,
            Name::SettleFunds => twclear_host::Step::SettleFunds,
            Name::NextDay { date } => twclear_host::Step::NextDay(date),
        };
        let mut house = House::open(&self.dir)?;
        if self.dry_run {
            let preview = house.preview_step(step)?;
            preview.notices.iter().for_each(remark);
            tell(&preview.effects)?;
            let state = state_of(&preview.books);
            return Ok(say!("{}", tr!("after it, {state}", "執行後：{state}"))?);
        }
        house.step(step)?.iter().for_each(remark);
        Ok(say!("{}", state_of(house.books()?))?)
    }
}
