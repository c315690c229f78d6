//! The steps of a business day, by name.

use twclear_market::Day;

use crate::delivery::Cutoff;
use crate::{Books, Stage};

/// A step of the business day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Revalue at the latest prices (洗價). It may run any number of times, and is never due.
    Mark,
    /// Take no more trades.
    CloseTrading,
    /// Settle and expire the first round's products (第一盤).
    SettleFirstRound,
    /// Settle and expire the second round's products (第二盤), which closes positions.
    SettleSecondRound,
    /// Close funds.
    SettleFunds,
    /// Carry the balances to that day or, without one, to the next on which the exchange is open.
    NextDay(Option<Day>),
    /// Take no more same-day withdrawals or conversions (提領結帳). It runs no other step.
    CloseWithdrawals,
    /// Move the securities and money that are due today.
    Deliver,
    /// Take no more changes to the exercise lists, and set the seed of today's draws.
    CloseExercise(Option<u64>),
    /// Judge the applications to exchange for physicals.
    ClosePhysicals,
    /// Close the day's deposits and withdrawals of securities, and send what is pending.
    CloseCustody,
}

impl Step {
    /// Every step, in the order of a usual day.
    pub const ALL: &[Self] = &[
        Self::Mark,
        Self::Deliver,
        Self::CloseTrading,
        Self::CloseWithdrawals,
        Self::CloseExercise(None),
        Self::SettleFirstRound,
        Self::SettleSecondRound,
        Self::ClosePhysicals,
        Self::CloseCustody,
        Self::SettleFunds,
        Self::NextDay(None),
    ];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Mark => "mark",
            Self::CloseTrading => "close-trading",
            Self::CloseWithdrawals => "close-withdrawals",
            Self::SettleFirstRound => "settle-1",
            Self::SettleSecondRound => "settle-2",
            Self::SettleFunds => "settle-funds",
            Self::NextDay(_) => "next-day",
            Self::Deliver => "deliver",
            Self::CloseExercise(_) => "close-exercise",
            Self::ClosePhysicals => "close-physicals",
            Self::CloseCustody => "close-custody",
        }
    }
}

impl Books {
    /// Whether the step is done for today. A mark never is, nor is the step to the next day.
    pub fn has_run(&self, step: Step) -> bool {
        match step {
            Step::Mark | Step::NextDay(_) => false,
            Step::CloseTrading => self.stage >= Stage::TradingClosed,
            Step::CloseWithdrawals => self.withdrawals_are_closed(),
            Step::SettleFirstRound => self.stage >= Stage::FirstRoundSettled,
            Step::SettleSecondRound => self.stage >= Stage::PositionsSettled,
            Step::SettleFunds => self.stage >= Stage::FundsSettled,
            Step::Deliver => self.has_passed(Cutoff::Delivery),
            Step::CloseExercise(_) => self.has_passed(Cutoff::Exercise),
            Step::ClosePhysicals => self.has_passed(Cutoff::Physicals),
            Step::CloseCustody => self.has_passed(Cutoff::Custody),
        }
    }
}
