//! What is wrong with one row of a command: the field, and the cause.

use twclear_language::tr;
use twclear_market::{
    Contract, Currency, Day, FcmId, Lots, MemberId, Money, Price, ProductClash, ProductCode, Rate,
};

use crate::delivery::{DeliveryCause, Serial};

/// What is wrong with one row of a command.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "row {}, {field:?} {value}: {cause}",
    "第 {} 列，{field:?} {value}：{cause}",
    row + 1
))]
#[non_exhaustive]
pub struct RowFault {
    /// The row's place in the command, from 0.
    pub row: usize,
    /// The field to mend.
    pub field: Field,
    /// What it holds.
    pub value: String,
    /// What is wrong with that.
    pub cause: Cause,
}

/// A field of a command's rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the field of the same name")]
pub enum Field {
    Account,
    Amount,
    Clearing,
    Component,
    Currency,
    Day,
    Fcm,
    IdNumber,
    Lots,
    Member,
    Month,
    OpenClose,
    Opened,
    Price,
    Product,
    Rate,
    Reference,
    Strike,
    Text,
    TradeId,
    From,
    To,
    Accrued,
    Bank,
    Bond,
    ClosedUntil,
    Coupon,
    Custody,
    CustodyBank,
    DepositoryAccount,
    FaceValue,
    Factor,
    Haircut,
    Quantity,
    Security,
    Serial,
    Tax,
    ToAccount,
    TransferFee,
    TransferId,
    Unit,
    Effective,
    Cash,
    NewShares,
    Rights,
    NewCode,
}

/// What is wrong with a field. The message of each variant is its description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Cause {
    #[error("{}", tr!("an earlier row gives it other details", "與前面某一列的內容不同"))]
    Contradicts,
    #[error("{}", tr!("it was already booked today with other details", "本日已入帳，且內容不同"))]
    BookedOtherwise,
    #[error("{}", tr!(
        "there is no such firm; import it with the firms first",
        "查無此期貨商；請先以 firms 匯入"
    ))]
    NoFirm,
    #[error("{}", tr!(
        "{_0} has no such account; import it with the accounts first",
        "{_0} 查無此帳號；請先以 accounts 匯入"
    ))]
    NoAccount(FcmId),
    #[error("{}", tr!("the account is cancelled", "此帳號已註銷"))]
    Cancelled,
    #[error("{}", tr!(
        "it is no clearing member: a member is listed among the firms as clearing for itself",
        "不是結算會員：結算會員在期貨商資料中須列為自行結算"
    ))]
    NoMember,
    #[error("{}", tr!(
        "a member's own-trading account (999) clears for itself alone",
        "結算會員的自營帳戶（999）只能為自己結算"
    ))]
    HouseAccountShared,
    #[error("{}", tr!("{_0} still clears through this member", "{_0} 仍委託此結算會員結算"))]
    StillClears(FcmId),
    #[error("{}", tr!(
        "the firm has positions or money with {_0}, so it cannot change its member",
        "此期貨商在 {_0} 仍有部位或款項，不能更換結算會員"
    ))]
    MemberInUse(MemberId),
    #[error("{}", tr!(
        "this code has a meaning of its own in the messages",
        "此代號在訊息中另有用途"
    ))]
    Reserved,
    #[error("{}", tr!("its check digit should be {_0}", "檢查碼應為 {_0}"))]
    CheckDigit(u32),
    #[error("{}", tr!(
        "it is no national, resident or business id, or its check digit is wrong",
        "不是身分證字號、居留證號或統一編號，或檢查碼有誤"
    ))]
    IdCheckDigit,
    #[error("{}", tr!(
        "the account has positions, so it cannot pass to another holder or be cancelled",
        "此帳號仍有部位，不能更換交易人或註銷"
    ))]
    AccountInUse,
    #[error("{}", tr!(
        "there is no such product; import it with the products first",
        "查無此商品；請先以 products 匯入"
    ))]
    NoProduct,
    #[error("{}", tr!(
        "it refers to {_0}, which is no listed future",
        "所參照的 {_0} 不是已上市的期貨"
    ))]
    NoFuture(ProductCode),
    #[error(transparent)]
    Clash(ProductClash),
    #[error("{}", tr!(
        "its multiplier must be above zero, and its tax and fee not below",
        "契約乘數必須大於零，稅率與手續費不得為負數"
    ))]
    BadTerms,
    #[error("{}", tr!(
        "it has positions, so its kind, currency, size, strikes and round must stay",
        "此商品仍有部位，不能變更種類、幣別、契約規模、履約價格式及盤別"
    ))]
    ProductInUse,
    #[error("{}", tr!("it is a future, which has no right or strike", "期貨沒有買賣權別及履約價"))]
    NotAnOption,
    #[error("{}", tr!(
        "it is an option, which needs a right and a strike",
        "選擇權必須有買賣權別及履約價"
    ))]
    NotAFuture,
    #[error("{}", tr!(
        "the strikes of {_0} are 5 digits, {_1} of them decimals",
        "{_0} 的履約價為 5 位數，其中 {_1} 位是小數"
    ))]
    StrikeDigits(ProductCode, u8),
    #[error("{}", tr!("{_0} has expired", "{_0} 已到期"))]
    Expired(Contract),
    #[error("{}", tr!("that month has no such week", "該月份沒有這一週"))]
    NoSuchWeek,
    #[error("{}", tr!("only a future can be a day trade", "只有期貨可以當沖"))]
    DayTradeOption,
    #[error("{}", tr!("it must be above zero", "必須大於零"))]
    NotPositive,
    #[error("{}", tr!("it must not be zero", "不得為零"))]
    Zero,
    #[error("{}", tr!(
        "it is too large: the result would not fit the field that members read it from",
        "數值過大：結果將超過結算會員查詢欄位的長度"
    ))]
    TooLarge,
    #[error("{}", tr!(
        "the account would have more than {} lots in one column of this series",
        "此帳號在此序列的單一欄位將超過 {} 口",
        Lots::ACCOUNT_MAX
    ))]
    TooManyLots,
    #[error("{}", tr!("it is today's business day", "這是目前的營業日"))]
    IsToday,
    #[error("{}", tr!(
        "a future has one margin, and an option has the values A, B and C",
        "期貨只有一種保證金，選擇權則有 A、B、C 值"
    ))]
    WrongComponent,
    #[error("{}", tr!(
        "margins are not negative, and rise from clearing to maintenance to initial",
        "保證金不得為負數，且結算、維持、原始保證金須依序遞增"
    ))]
    LevelsOutOfOrder,
    #[error("{}", tr!("its round is already settled, at {_0}", "該盤已依 {_0} 結帳"))]
    Settled(Price),
    #[error("{}", tr!(
        "its round is already settled, without expiring it",
        "該盤已結帳，且未將此契約到期"
    ))]
    SettledUnexpired,
    #[error("{}", tr!("only {_0} can be withdrawn", "可提領金額僅 {_0}"))]
    BeyondWithdrawable(Money),
    #[error("{}", tr!(
        "a rate prices another currency than TWD, is under 10,000 and has at most 6 decimals",
        "匯率須是新臺幣以外幣別的價格，小於 10,000，且最多 6 位小數"
    ))]
    RateForm,
    #[error("{}", tr!(
        "an interest rate is a percentage from 0 to 99.9999",
        "利率須是 0 至 99.9999 的百分比"
    ))]
    InterestForm,
    #[error("{}", tr!(
        "a line of a notice is at most 80 bytes of code page 950",
        "公告每行最多 80 個位元組（字碼頁 950）"
    ))]
    NoticeForm,
    #[error("{}", tr!("it is no listed stock future", "不是已上市的股票期貨"))]
    NoStockFuture,
    #[error("{}", tr!(
        "products are priced in TWD, USD, CNY and JPY only",
        "商品僅能以 TWD、USD、CNY 或 JPY 計價"
    ))]
    NotCleared,
    #[error("{}", tr!("it is later than today", "晚於本營業日"))]
    InTheFuture,
    #[error("{}", tr!(
        "it counts as US dollars, and has no rate to them; import one with fx first",
        "此幣別須折算為美元，但沒有匯率；請先以 fx 匯入"
    ))]
    NoRate,
    #[error("{}", tr!(
        "same-day withdrawals have closed; a next-day withdrawal is still possible",
        "當日提領已截止；仍可申請次日提領"
    ))]
    WithdrawalsClosed,
    #[error("{}", tr!(
        "withdrawals have closed for today, and conversions with them",
        "本日提領已截止，代結匯亦同"
    ))]
    ConversionsClosed,
    #[error("{}", tr!("a withdrawal is written as a negative amount", "提領金額須寫成負數"))]
    NotNegative,
    #[error("{}", tr!("it is the currency that is sold", "與賣出的幣別相同"))]
    SameCurrency,
    #[error("{}", tr!(
        "a fee or charge is not negative, and has at most 12 digits before its decimals",
        "費用不得為負數，且整數最多 12 位"
    ))]
    BadCharge,
    #[error("{}", tr!("it buys no more than the bank's charges", "換得的金額不足以支付銀行費用"))]
    EatenByCharges,
    #[error("{}", tr!(
        "with the bank's charges it is more than the {_0} that the member has in {_1}",
        "加計銀行費用後，超過結算會員的 {_1} 餘額 {_0}"
    ))]
    BeyondCash(Money, Currency),
    #[error("{}", tr!(
        "the rate of a conversion is under a million, and has at most 6 decimals",
        "結匯匯率須小於一百萬，且最多 6 位小數"
    ))]
    ConversionRateForm,
    #[error("{}", tr!(
        "it is over a tenth away from the reference rate, at which 1 {_0} is {_1} {_2}",
        "與參考匯率（1 {_0} 兌 {_1} {_2}）相差超過一成"
    ))]
    FarFromReference(Currency, Rate, Currency),
    #[error(transparent)]
    Delivery(DeliveryCause),
    #[error("{}", tr!(
        "a fee is charged in TWD, or in its product's currency",
        "手續費須以 TWD 或該商品的幣別計收"
    ))]
    FeeCurrency,
    #[error("{}", tr!(
        "a later multiplier must divide the one before it, so that open lots can be split",
        "新的契約乘數必須能整除原乘數，未沖銷部位才能分割"
    ))]
    UnevenSize,
    #[error("{}", tr!("trading has closed for the first round's products", "第一盤商品已收盤"))]
    RoundClosed,
    #[error("{}", tr!(
        "its last trading day was {_0}; only that night's trades are still taken, by their time",
        "最後交易日為 {_0}；現在只接受成交時間在當晚盤後交易時段的成交"
    ))]
    PastLastTradingDay(Day),
    #[error("{}", tr!(
        "it is no listed stock future or option; import it with the products first",
        "不是已上市的股票期貨或選擇權；請先以 products 匯入"
    ))]
    NoStockProduct,
    #[error("{}", tr!(
        "that ex-date is already settled, and its gains were paid on the old terms, so the \
         adjustment can no longer be made",
        "該除權息日已結帳，損益已依原條件收付，不能再調整"
    ))]
    ExDateSettled,
    #[error("{}", tr!(
        "it was already adjusted today, on other terms; a products import can still mend an \
         adjusted contract's cash and rights",
        "本日已依其他條件調整；仍可匯入 products 更正調整型契約的現金股利及現金增資相當價值"
    ))]
    AdjustedOtherwise,
    #[error("{}", tr!("it must not be negative", "不得為負數"))]
    Negative,
    #[error("{}", tr!(
        "it is the cash on one share, and a whole share is priced at {_0}",
        "此欄是每股配發的現金，而每股價格僅 {_0}"
    ))]
    OverThePrice(Price),
    #[error("{}", tr!(
        "it is the new shares for each one held, and must leave a lot some shares",
        "此欄是每股配發的新股數，調整後每口必須仍有股數"
    ))]
    NoSharesLeft,
    #[error("{}", tr!(
        "it is the product's own code, or another product's",
        "此代號是該商品本身或其他商品的代號"
    ))]
    CodeTaken,
    #[error("{}", tr!(
        "the other side of this trade is {_0} lots at {_1}, and the two must agree",
        "這筆成交的另一方為 {_0} 口、價格 {_1}，買賣雙方必須一致"
    ))]
    SidesDisagree(Lots, Price),
    #[error("{}", tr!(
        "it is so far from the last price that the day's gains would not fit the messages",
        "與最近價格相差過大，本日損益將超出電文欄位的長度"
    ))]
    Unsettleable,
    #[error("{}", tr!("today's books have no such row", "本日帳上沒有這筆資料"))]
    NotBooked,
    #[error("{}", tr!(
        "its round is already settled; `host undo` takes back the last step",
        "所屬盤別已結帳；可用 `host undo` 復原上一個步驟"
    ))]
    RoundIsSettled,
    #[error("{}", tr!(
        "funds are already settled; `host undo` takes back the last step",
        "款項已結帳；可用 `host undo` 復原上一個步驟"
    ))]
    FundsAreSettled,
    #[error("{}", tr!(
        "a later request or row has dealt with it, and rests on it",
        "其後已有申請或匯入資料接續處理這筆資料"
    ))]
    DealtWith,
    #[error("{}", match _0 {
        Some(Serial(serial)) => tr!(
            "the withdrawal or transfer with the serial {serial} rests on it",
            "序號 {serial} 的提領或撥轉已動用這筆存入"
        ),
        None => tr!("it has already been used", "這筆存入已被動用"),
    })]
    AlreadyLeft(Option<Serial>),
    #[error("{}", tr!("its check digit should be {_0}", "檢查碼應為 {_0}"))]
    IdDigitDue(twclear_market::CheckDigits),
    #[error("{}", tr!(
        "the member's fees of this kind would add up to more than the 12 digits that its replies have",
        "此結算會員的這類費用合計將超過回覆欄位的 12 位數"
    ))]
    FeesTooLarge,
    #[error("{}", tr!(
        "its tax rate is at most 1, and its fee at most {_0} a lot",
        "稅率不得超過 1，每口手續費不得超過 {_0}"
    ))]
    ChargesTooLarge(Money),
}
