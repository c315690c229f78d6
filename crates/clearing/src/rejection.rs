//! Why a command changes nothing.

use std::fmt::Write;

use twclear_language::{Text, text, tr};
use twclear_margin::Component;
use twclear_margin::portfolio::{BuildError, Missing};
use twclear_market::{
    Contract, Currency, Day, MemberId, Overflow, ProductCode, SecurityId, Series,
};

use crate::{Request, RowFault};

/// Why a whole command was rejected.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// These rows are at fault, in the order of the rows.
    #[error("{}", list(.0, text!("some rows are at fault", "部分資料列有誤")))]
    Rows(Vec<RowFault>),
    /// A step needs all of these.
    #[error("{}", list(.0, text!("the step changed nothing, because it lacks", "本步驟未變更任何資料，因為缺少")))]
    Lacks(Vec<Lack>),
    /// There are new trades, too late.
    #[error("{}", tr!(
        "trading has closed for {_0}, so no new trade can be booked before the next day",
        "{_0} 已收盤，換日前不能再登錄成交"
    ))]
    TradingClosed(Day),
    /// There is new cash, too late.
    #[error("{}", tr!(
        "funds are settled for {_0}, so no new cash can move before the next day",
        "{_0} 款項已結帳，換日前不能再出入金"
    ))]
    FundsSettled(Day),
    /// The next day is not later than today.
    #[error("{}", tr!("the next business day must come after {_0}", "次一營業日必須晚於 {_0}"))]
    NotLater(Day),
    /// The result could not be shown to the member.
    #[error("{}", tr!(
        "a figure of {_0} in {_1} would not fit the 12 digits that the messages have for it",
        "{_0} 的 {_1} 金額將超過訊息欄位的 12 位數"
    ))]
    LedgerTooWide(MemberId, Currency),
    /// A parameter file is of another day.
    #[error("{}", tr!(
        "the parameters are of {_0}, and the business day is {_1}",
        "參數的日期是 {_0}，但營業日是 {_1}"
    ))]
    ParametersOfAnotherDay(Day, Day),
    /// There are new parameters, too late.
    #[error("{}", tr!(
        "positions are settled for {_0}, so its parameters can no longer change",
        "{_0} 部位已結帳，不能再變更當日參數"
    ))]
    PositionsSettled(Day),
    /// Today's parameters of portfolio margin will not do for these series, which are held.
    #[error("{}", list(.0, text!("the step changed nothing, because portfolio margin is unknown for", "本步驟未變更任何資料，因為下列序列無法計算整戶風險保證金")))]
    Unmargined(Vec<Unmargined>),
    /// The host cannot make its own parameters of portfolio margin.
    #[error("{}", tr!("the risk arrays cannot be built: {_0}", "無法建立風險陣列：{_0}"))]
    Parameters(#[from] BuildError),
    /// A sum is too large to hold.
    #[error(transparent)]
    Overflow(#[from] Overflow),
    /// A day with a settled round was no closed day.
    #[error("{}", tr!(
        "a round of {_0} is already settled, so the day cannot be postponed",
        "{_0} 已有一盤結帳，不能順延"
    ))]
    AlreadySettling(Day),
    /// An adjustment comes after business that depends on it.
    #[error("{}", tr!(
        "{_0} cannot be adjusted now: today's trades or transfers in it were booked on the terms \
         before the adjustment",
        "{_0} 現在不能調整：本日已有成交或移轉依調整前的條件入帳"
    ))]
    UsedBeforeAdjustment(ProductCode),
    /// Every adjusted code of a family is in use.
    #[error("{}", tr!(
        "{_0} cannot be adjusted: its family has no free code; give a new_code",
        "{_0} 無法調整：同一標的已無可用的代號，請指定 new_code"
    ))]
    NoCodeLeft(ProductCode),
    /// Rows of that kind are replaced or undone, and not voided.
    #[error("{}", tr!(
        "rows of this kind cannot be voided; import the right ones, or use `host undo`",
        "這類資料不能註銷；請重新匯入正確資料，或使用 `host undo`"
    ))]
    NotVoidable,
    /// Members' requests have used lots that a void would take out.
    #[error("{}", list(_0, text!(
        "nothing was voided, because these requests rest on the trades and must be reversed first",
        "未註銷任何資料，下列申請動用了這些成交的部位，須先沖正"
    )))]
    RequestsRest(Vec<Request>),
}

fn list(items: &[impl std::fmt::Display], heading: Text) -> String {
    items.iter().fold(tr!("{heading}:", "{heading}："), |mut text, item| {
        // Writing to a string cannot fail.
        let _ = write!(text, "\n  {item}");
        text
    })
}

/// Something that a mark or settlement round cannot do without.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum Lack {
    /// The series has no price.
    #[error("{}", tr!("a price for {_0}", "{_0} 的價格"))]
    Price(Series),
    /// The contract expires today and has no final price.
    #[error("{}", tr!(
        "a final price for {_0}, which expires today",
        "{_0} 的最後結算價（本日到期）"
    ))]
    FinalPrice(Contract),
    /// Neither the options' underlying nor its future has a price.
    #[error("{}", tr!("a price for the underlying of {_0}", "{_0} 的標的價格"))]
    Underlying(ProductCode),
    /// The margin table lacks a row.
    #[error("{}", tr!("the {_1} of {_0} in the margin table", "{_0} 的保證金標準（{_1}）"))]
    Margin(ProductCode, Component),
    /// A security that is pledged has never had a price.
    #[error("{}", tr!("a price for the security {_0}", "有價證券 {_0} 的價格"))]
    SecurityPrice(SecurityId),
    /// A pledged bond's value cannot be put into TWD.
    #[error("{}", tr!(
        "a reference rate from {_0} to {_1}, for pledged bonds",
        "{_0} 兌 {_1} 的參考匯率（抵繳債券用）"
    ))]
    CollateralRate(Currency, Currency),
    /// A product's gains and margin cannot be put into the US dollars that they count in.
    #[error("{}", tr!(
        "a reference rate between USD and {_0}, whose products count in US dollars",
        "美元兌 {_0} 的參考匯率（折算約當美元用）"
    ))]
    DollarRate(Currency),
}

/// A series that has no portfolio margin.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{series}: {cause}")]
#[non_exhaustive]
pub struct Unmargined {
    /// The series.
    pub series: Series,
    /// Why not.
    pub cause: Missing,
}
