//! What is reported: breaks, their causes, and their mends.

use std::fmt;

use twclear_market::{AccountId, Series};
use twclear_messages::adjustments::{AdjustClosedLotsRequest, AdjustPositionRequest};

use crate::Sides;

/// A position on which the two books differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Break {
    /// Whose it is.
    pub account: AccountId,
    /// What it is in.
    pub series: Series,
    /// The firm's open lots; of a future, netted.
    pub firm: Sides,
    /// The exchange's open lots.
    pub exchange: Sides,
}

/// Breaks that have one cause.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Case {
    /// At least one.
    pub breaks: Vec<Break>,
    /// The likely cause.
    pub cause: Cause,
    /// The requests that, sent in this order, make the exchange's books agree with the firm's.
    /// There are no more of them than breaks.
    pub mends: Vec<Mend>,
    /// Why there are none, for a cause that a request could otherwise mend.
    pub obstacle: Option<Obstacle>,
}

/// A request that changes the exchange's books.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Mend {
    /// 0504: a transfer, an offset, or the reversal of either.
    Position(AdjustPositionRequest),
    /// 0508.
    ClosedLots(AdjustClosedLotsRequest),
}

macro_rules! causes {
    ($($cause:ident $name:literal $sentence:literal)*) => {
        /// What probably happened. It displays as a sentence.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Cause {
            $(#[doc = $sentence] $cause,)*
        }

        impl Cause {
            /// A stable name, such as `wrong-close`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$cause => $name,)*
                }
            }
        }

        impl fmt::Display for Cause {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self {
                    $(Self::$cause => $sentence,)*
                })
            }
        }
    };
}

causes! {
    Expired "expired" "The contract has expired, and the firm still carries it."
    WrongClose "wrong-close" "The net position agrees, but the closed lots (了結) do not."
    Offset "offset" "Only one of the books has an offset (互抵) of these two futures."
    WrongAccount "wrong-account" "The books have the same lots in different accounts."
    WrongOffice "wrong-office" "The books have the same lots at different offices."
    SwappedSide "swapped-side" "Long and short are the other way round."
    WrongMonth "wrong-month" "The books have the same lots in different months."
    WrongStrike "wrong-strike" "The books have the same lots at different strikes."
    WrongRight "wrong-right" "One book has calls where the other has puts."
    WrongProduct "wrong-product" "The books have the same lots in different products or weeks."
    UnknownAccount "unknown-account" "The exchange does not know the firm's account, or it is cancelled."
    StillTrading "still-trading" "The series changed while it was read, so the file may be behind."
    OnlyFirm "only-firm" "Only the firm has this position."
    OnlyExchange "only-exchange" "Only the exchange has this position."
    LotsDiffer "lots-differ" "The lots differ."
}

/// Why no request is offered. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// The figures may be out of date.
    #[error("The series changed while it was read; reconcile again with a new file.")]
    Moved,
    /// 26030 or 26055.
    #[error("The product's round has settled, or may have, so nothing is adjusted today.")]
    Settled,
    /// 26028.
    #[error("This is or may be the last trading day, which allows only 0521, for day trades.")]
    LastTradingDay,
    /// 26080.
    #[error("The lots were closed on an earlier day, and 0508 corrects only today's.")]
    ClosedEarlier,
    /// 26012 or 26057.
    #[error("Some of the lots are in combinations; split them with 0506 and reconcile again.")]
    Combined,
    /// 26012, 26020 or 26084.
    #[error("The exchange has too few open lots to move; those of day trades may move by 0521.")]
    TooFewLots,
    /// 26022.
    #[error("The accounts have different holders, so lots cannot be transferred.")]
    HoldersDiffer,
    /// 26035, 26047, 26049, 26081 or 26092.
    #[error("The rules for this kind of account do not allow the adjustment.")]
    KindOfAccount,
    /// 26002.
    #[error("A branch may not send 0504; reconcile from the head office.")]
    Branch,
    /// 26023 or 26058.
    #[error("The lots may be too many for a request or for an account's row.")]
    TooManyLots,
    /// There would be more requests than breaks.
    #[error("It would take many transfers on both sides.")]
    Tangled,
    /// The account's holder is not known.
    #[error("The account was not looked up, to spare the day's request numbers.")]
    NotLookedUp,
}
