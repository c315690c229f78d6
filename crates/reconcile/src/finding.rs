//! What is reported: breaks, their causes, and their mends.

use std::fmt;

use twclear_language::{text, tr};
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
    ($($cause:ident $name:literal text!($sentence:literal, $chinese:literal))*) => {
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
                    $(Self::$cause => text!($sentence, $chinese).as_str(),)*
                })
            }
        }
    };
}

causes! {
    Expired "expired" text!(
        "The contract has expired, and the firm still carries it.",
        "契約已到期，但期貨商帳上仍有部位。"
    )
    WrongClose "wrong-close" text!(
        "The net position agrees, but the closed lots (了結) do not.",
        "淨部位相符，但了結口數不符。"
    )
    Offset "offset" text!(
        "Only one of the books has an offset (互抵) of these two futures.",
        "這兩個期貨的互抵只記在其中一方的帳上。"
    )
    WrongAccount "wrong-account" text!(
        "The books have the same lots in different accounts.",
        "雙方口數相同，但記在不同的帳號。"
    )
    WrongOffice "wrong-office" text!(
        "The books have the same lots at different offices.",
        "雙方口數相同，但記在不同的期貨商代號。"
    )
    SwappedSide "swapped-side" text!(
        "Long and short are the other way round.",
        "買方與賣方相反。"
    )
    WrongMonth "wrong-month" text!(
        "The books have the same lots in different months.",
        "雙方口數相同，但月份不同。"
    )
    WrongStrike "wrong-strike" text!(
        "The books have the same lots at different strikes.",
        "雙方口數相同，但履約價格不同。"
    )
    WrongRight "wrong-right" text!(
        "One book has calls where the other has puts.",
        "一方記為買權，另一方記為賣權。"
    )
    WrongProduct "wrong-product" text!(
        "The books have the same lots in different products or weeks.",
        "雙方口數相同，但商品或週別不同。"
    )
    UnknownAccount "unknown-account" text!(
        "The exchange does not know the firm's account, or it is cancelled.",
        "期交所沒有期貨商的這個帳號，或該帳號已註銷。"
    )
    StillTrading "still-trading" text!(
        "The series changed while it was read, so the file may be behind.",
        "此序列在讀取期間有異動，檔案可能不是最新的。"
    )
    OnlyFirm "only-firm" text!(
        "Only the firm has this position.",
        "只有期貨商有此部位。"
    )
    OnlyExchange "only-exchange" text!(
        "Only the exchange has this position.",
        "只有期交所有此部位。"
    )
    LotsDiffer "lots-differ" text!(
        "The lots differ.",
        "口數不符。"
    )
}

/// Why no request is offered. It displays as a sentence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    /// The figures may be out of date.
    #[error("{}", tr!(
        "The series changed while it was read; reconcile again with a new file.",
        "此序列在讀取期間有異動；請以新的檔案重新對帳。"
    ))]
    Moved,
    /// 26030 or 26055.
    #[error("{}", tr!(
        "The product's round has settled, or may have, so nothing is adjusted today.",
        "此商品的盤別已經或可能已經結帳，本日不能再調整。"
    ))]
    Settled,
    /// 26028.
    #[error("{}", tr!(
        "This is or may be the last trading day, which allows only 0521, for day trades.",
        "本日是或可能是最後交易日，只能以 0521 調整當沖部位。"
    ))]
    LastTradingDay,
    /// 26080.
    #[error("{}", tr!(
        "The lots were closed on an earlier day, and 0508 corrects only today's.",
        "這些口數是先前營業日了結的，而 0508 只能更正本日的了結。"
    ))]
    ClosedEarlier,
    /// 26012 or 26057.
    #[error("{}", tr!(
        "Some of the lots are in combinations; split them with 0506 and reconcile again.",
        "部分口數在組合部位中；請先以 0506 拆解，再重新對帳。"
    ))]
    Combined,
    /// 26012, 26020 or 26084.
    #[error("{}", tr!(
        "The exchange has too few open lots to move; those of day trades may move by 0521.",
        "期交所的未沖銷口數不足以移轉；當沖部位可用 0521 調整。"
    ))]
    TooFewLots,
    /// 26022.
    #[error("{}", tr!(
        "The accounts have different holders, so lots cannot be transferred.",
        "兩個帳號的交易人不同，不能移轉部位。"
    ))]
    HoldersDiffer,
    /// 26035, 26047, 26049, 26081 or 26092.
    #[error("{}", tr!(
        "The rules for this kind of account do not allow the adjustment.",
        "依此類帳戶的規定，不得進行這項調整。"
    ))]
    KindOfAccount,
    /// 26002.
    #[error("{}", tr!(
        "A branch may not send 0504; reconcile from the head office.",
        "分公司不能傳送 0504；請由總公司對帳。"
    ))]
    Branch,
    /// 26023 or 26058.
    #[error("{}", tr!(
        "The lots may be too many for a request or for an account's row.",
        "口數可能超過一筆請求或單一帳號欄位的上限。"
    ))]
    TooManyLots,
    /// There would be more requests than breaks.
    #[error("{}", tr!("It would take many transfers on both sides.", "需要雙向多次移轉才能更正。"))]
    Tangled,
    /// The account's holder is not known.
    #[error("{}", tr!(
        "The account was not looked up, to spare the day's request numbers.",
        "為節省當日的交易序號，未查詢此帳號。"
    ))]
    NotLookedUp,
}
