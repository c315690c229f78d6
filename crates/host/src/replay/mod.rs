//! Replaying the exchange's time-and-sales files as a day of trades.
//!
//! The files name no buyer or seller and come with no settlement prices, so a replay makes up
//! whatever the host lacks, and says what it made up.

mod crowd;
mod files;
mod stand_ins;
mod tape;

use std::path::Path;

use twclear_clearing::{Command, Rejection, Step};
use twclear_language::tr;
use twclear_market::Day;

use self::crowd::Crowd;
use self::tape::Tape;
use crate::house::Change;
use crate::{HostError, House, Progress};

/// How to replay.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ReplayOptions<'a> {
    /// Decides which accounts trade; 0. The same seed, files and host give the same books.
    pub seed: u64,
    /// Whether to settle both rounds afterwards; yes. Otherwise trading stays open.
    pub settle: bool,
    /// Told how far the work has got.
    pub progress: Option<&'a dyn Fn(Progress<'_>)>,
}

impl Default for ReplayOptions<'_> {
    fn default() -> Self {
        Self { seed: 0, settle: true, progress: None }
    }
}

/// What a replay did.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReplayReport {
    /// The business day.
    pub day: Day,
    /// The sides of trades that were booked.
    pub recorded: usize,
    /// The sides that an earlier replay of the same files and seed had booked.
    pub unchanged: usize,
    /// The rows of products that the host does not clear.
    pub unknown_rows: usize,
    /// What was made up, and what else the operator should know.
    pub notices: Vec<String>,
}

impl House {
    /// Books every row of the files as a trade of today, between made-up accounts. It is all or
    /// nothing.
    pub fn replay(
        &mut self,
        files: &[impl AsRef<Path>],
        options: ReplayOptions<'_>,
    ) -> Result<ReplayReport, HostError> {
        let report =
            |progress: Progress<'_>| options.progress.inspect(|report| report(progress)).map(drop);
        let files: Vec<_> = files.iter().map(AsRef::as_ref).collect();
        files::refuse_repeats(&files)?;
        let tape =
            Tape::read(self.books()?, &files, &|progress| report(progress).unwrap_or_default())?;
        report(Progress::Booking { rows: tape.sides() });

        let mut change = self.change()?;
        let mut notices = tape.notices.clone();
        let crowd = Crowd::gather(&mut change, tape.sides(), &mut notices)?;
        let trades = crowd.deal(&tape.fills, options.seed)?;
        let (sides, unknown_rows, closes) = (trades.len(), tape.unknown_rows, tape.into_closes());
        stand_ins::supply(&mut change, &closes, &mut notices)?;
        let decision = execute(&mut change, Command::BookTrades(trades))?;
        notices.extend(decision.notices.iter().map(ToString::to_string));
        if options.settle {
            let settled = change.execute(Command::Step(Step::SettleSecondRound))?;
            notices.extend(settled.notices.iter().map(ToString::to_string));
        }
        let (day, unchanged) = (change.books()?.day(), decision.unchanged_rows);
        change.commit_as("replay")?;
        Ok(ReplayReport { day, recorded: sides - unchanged, unchanged, unknown_rows, notices })
    }
}

/// The rows of a replay's commands are its own making, so their numbers would tell the operator
/// nothing: only the first fault is given.
fn execute(
    change: &mut Change<'_>,
    command: Command,
) -> Result<twclear_clearing::Decision, HostError> {
    change.execute(command).map_err(|error| match error {
        HostError::Rejected(Rejection::Rows(faults)) if !faults.is_empty() => {
            let (first, more) = (&faults[0], faults.len() - 1);
            HostError::Replay(tr!(
                "{}: {} (and {more} more faults)",
                "{}：{}（另有 {more} 項錯誤）",
                first.value,
                first.cause
            ))
        }
        other => other,
    })
}
