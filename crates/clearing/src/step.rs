//! The steps of a business day, by name.

use twclear_market::{Day, Round};

use crate::delivery::Cutoff;
use crate::{Books, Stage};

/// A step of the business day.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Revalue at the latest prices (洗價). It may run any number of times, and is never due.
    Mark,
    /// Take no more trades, in any product.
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
    /// Take no more trades in the first round's products.
    CloseFirstRound,
    /// The open day turns out to be closed: go on, with its trades, as that day or the next on
    /// which the exchange is open.
    Postpone(Option<Day>),
}

impl Step {
    /// Every step of a usual day, in order.
    pub const ALL: &[Self] = &[
        Self::Mark,
        Self::Deliver,
        Self::CloseFirstRound,
        Self::CloseWithdrawals,
        Self::CloseExercise(None),
        Self::SettleFirstRound,
        Self::CloseTrading,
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
            Self::CloseFirstRound => "close-trading-1",
            Self::Postpone(_) => "postpone",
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

    /// Whether the business day is another after it.
    #[doc(hidden)]
    pub const fn changes_the_day(self) -> bool {
        matches!(self, Self::NextDay(_) | Self::Postpone(_))
    }
}

impl Books {
    /// Whether the step is done for today. A mark never is, nor is a step to another day.
    pub fn has_run(&self, step: Step) -> bool {
        match step {
            Step::Mark | Step::NextDay(_) | Step::Postpone(_) => false,
            Step::CloseFirstRound => !self.is_trading(Round::First),
            Step::CloseTrading => !self.is_trading(Round::Second),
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
