//! Why a command changes nothing.

use std::fmt::Write;

use twclear_language::tr;
use twclear_margin::Component;
use twclear_margin::portfolio::{BuildError, Missing};
use twclear_market::{
    Contract, Currency, Day, FcmId, Lots, MemberId, Money, Overflow, Price, ProductClash,
    ProductCode, Rate, SecurityId, Series,
};

use crate::delivery::DeliveryCause;

/// Why a whole command was rejected.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// These rows are at fault, in the order of the rows.
    #[error("{}", list(.0, "some rows are at fault"))]
    Rows(Vec<RowFault>),
    /// A step needs all of these.
    #[error("{}", list(.0, "the step changed nothing, because it lacks"))]
    Lacks(Vec<Lack>),
    /// There are new trades, too late.
    #[error("trading has closed for {0}, so no new trade can be booked before the next day")]
    TradingClosed(Day),
    /// There is new cash, too late.
    #[error("funds are settled for {0}, so no new cash can move before the next day")]
    FundsSettled(Day),
    /// The next day is not later than today.
    #[error("{}", tr!("the next business day must come after {_0}", "次一營業日必須晚於 {_0}"))]
    NotLater(Day),
    /// The result could not be shown to the member.
    #[error("a figure of {0} in {1} would not fit the 12 digits that the messages have for it")]
    LedgerTooWide(MemberId, Currency),
    /// A parameter file is of another day.
    #[error("the parameters are of {0}, and the business day is {1}")]
    ParametersOfAnotherDay(Day, Day),
    /// There are new parameters, too late.
    #[error("positions are settled for {0}, so its parameters can no longer change")]
    PositionsSettled(Day),
    /// Today's parameters of portfolio margin will not do for these series, which are held.
    #[error("{}", list(.0, "the step changed nothing, because portfolio margin is unknown for"))]
    Unmargined(Vec<Unmargined>),
    /// The host cannot make its own parameters of portfolio margin.
    #[error("the risk arrays cannot be built: {0}")]
    Parameters(#[from] BuildError),
    /// A sum is too large to hold.
    #[error(transparent)]
    Overflow(#[from] Overflow),
    /// A day with a settled round was no closed day.
    #[error("a round of {0} is already settled, so the day cannot be postponed")]
    AlreadySettling(Day),
    /// An adjustment comes after business that depends on it.
    #[error(
        "{0} cannot be adjusted now: today's trades or transfers in it were booked on the terms \
         before the adjustment"
    )]
    UsedBeforeAdjustment(ProductCode),
    /// Every adjusted code of a family is in use.
    #[error("{0} cannot be adjusted: its family has no free code; give a new_code")]
    NoCodeLeft(ProductCode),
}

fn list(items: &[impl std::fmt::Display], heading: &str) -> String {
    items.iter().fold(format!("{heading}:"), |mut text, item| {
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
    #[error("a price for {0}")]
    Price(Series),
    /// The contract expires today and has no final price.
    #[error("a final price for {0}, which expires today")]
    FinalPrice(Contract),
    /// Neither the options' underlying nor its future has a price.
    #[error("a price for the underlying of {0}")]
    Underlying(ProductCode),
    /// The margin table lacks a row.
    #[error("the {1} of {0} in the margin table")]
    Margin(ProductCode, Component),
    /// A security that is pledged has never had a price.
    #[error("a price for the security {0}")]
    SecurityPrice(SecurityId),
    /// A pledged bond's value cannot be put into TWD.
    #[error("a reference rate from {0} to {1}, for pledged bonds")]
    CollateralRate(Currency, Currency),
    /// A product's gains and margin cannot be put into the US dollars that they count in.
    #[error("a reference rate between USD and {0}, whose products count in US dollars")]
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

/// What is wrong with one row of a command.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("row {}, {field:?} {value}: {cause}", row + 1)]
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
    #[error("an earlier row gives it other details")]
    Contradicts,
    #[error("it was already booked today with other details")]
    BookedOtherwise,
    #[error("there is no such firm; import it with the firms first")]
    NoFirm,
    #[error("{0} has no such account; import it with the accounts first")]
    NoAccount(FcmId),
    #[error("the account is cancelled")]
    Cancelled,
    #[error("it is no clearing member: a member is listed among the firms as clearing for itself")]
    NoMember,
    #[error("a member's own-trading account (999) clears for itself alone")]
    HouseAccountShared,
    #[error("{0} still clears through this member")]
    StillClears(FcmId),
    #[error("the firm has positions or money with {0}, so it cannot change its member")]
    MemberInUse(MemberId),
    #[error("this code has a meaning of its own in the messages")]
    Reserved,
    #[error("its check digit should be {0}")]
    CheckDigit(u32),
    #[error("it is no national, resident or business id, or its check digit is wrong")]
    IdCheckDigit,
    #[error("the account has positions, so it cannot pass to another holder or be cancelled")]
    AccountInUse,
    #[error("there is no such product; import it with the products first")]
    NoProduct,
    #[error("it refers to {0}, which is no listed future")]
    NoFuture(ProductCode),
    #[error(transparent)]
    Clash(ProductClash),
    #[error("its multiplier must be above zero, and its tax and fee not below")]
    BadTerms,
    #[error("it has positions, so its kind, currency, size, strikes and round must stay")]
    ProductInUse,
    #[error("it is a future, which has no right or strike")]
    NotAnOption,
    #[error("it is an option, which needs a right and a strike")]
    NotAFuture,
    #[error("the strikes of {0} are 5 digits, {1} of them decimals")]
    StrikeDigits(ProductCode, u8),
    #[error("{0} has expired")]
    Expired(Contract),
    #[error("that month has no such week")]
    NoSuchWeek,
    #[error("only a future can be a day trade")]
    DayTradeOption,
    #[error("it must be above zero")]
    NotPositive,
    #[error("it must not be zero")]
    Zero,
    #[error("it is too large: the result would not fit the field that members read it from")]
    TooLarge,
    #[error(
        "the account would have more than {} lots in one column of this series",
        Lots::ACCOUNT_MAX
    )]
    TooManyLots,
    #[error("it is today's business day")]
    IsToday,
    #[error("a future has one margin, and an option has the values A, B and C")]
    WrongComponent,
    #[error("margins are not negative, and rise from clearing to maintenance to initial")]
    LevelsOutOfOrder,
    #[error("its round is already settled, at {0}")]
    Settled(Price),
    #[error("its round is already settled, without expiring it")]
    SettledUnexpired,
    #[error("only {0} can be withdrawn")]
    BeyondWithdrawable(Money),
    #[error("a rate prices another currency than TWD, is under 10,000 and has at most 6 decimals")]
    RateForm,
    #[error("an interest rate is a percentage from 0 to 99.9999")]
    InterestForm,
    #[error("a line of a notice is at most 80 bytes of code page 950")]
    NoticeForm,
    #[error("it is no listed stock future")]
    NoStockFuture,
    #[error("products are priced in TWD, USD, CNY and JPY only")]
    NotCleared,
    #[error("it is later than today")]
    InTheFuture,
    #[error("it counts as US dollars, and has no rate to them; import one with fx first")]
    NoRate,
    #[error("same-day withdrawals have closed; a next-day withdrawal is still possible")]
    WithdrawalsClosed,
    #[error("withdrawals have closed for today, and conversions with them")]
    ConversionsClosed,
    #[error("a withdrawal is written as a negative amount")]
    NotNegative,
    #[error("it is the currency that is sold")]
    SameCurrency,
    #[error("a fee or charge is not negative, and has at most 12 digits before its decimals")]
    BadCharge,
    #[error("it buys no more than the bank's charges")]
    EatenByCharges,
    #[error("with the bank's charges it is more than the {0} that the member has in {1}")]
    BeyondCash(Money, Currency),
    #[error("the rate of a conversion is under a million, and has at most 6 decimals")]
    ConversionRateForm,
    #[error("it is over a tenth away from the reference rate, at which 1 {0} is {1} {2}")]
    FarFromReference(Currency, Rate, Currency),
    #[error(transparent)]
    Delivery(DeliveryCause),
    #[error("a fee is charged in TWD, or in its product's currency")]
    FeeCurrency,
    #[error("a later multiplier must divide the one before it, so that open lots can be split")]
    UnevenSize,
    #[error("trading has closed for the first round's products")]
    RoundClosed,
    #[error(
        "its last trading day was {0}; only that night's trades are still taken, by their time"
    )]
    PastLastTradingDay(Day),
    #[error("it is no listed stock future or option; import it with the products first")]
    NoStockProduct,
    #[error(
        "that ex-date is already settled, and its gains were paid on the old terms, so the \
         adjustment can no longer be made"
    )]
    ExDateSettled,
    #[error(
        "it was already adjusted today, on other terms; a products import can still mend an \
         adjusted contract's cash and rights"
    )]
    AdjustedOtherwise,
    #[error("it must not be negative")]
    Negative,
    #[error("it is the cash on one share, and a whole share is priced at {0}")]
    OverThePrice(Price),
    #[error("it is the new shares for each one held, and must leave a lot some shares")]
    NoSharesLeft,
    #[error("it is the product's own code, or another product's")]
    CodeTaken,
}
