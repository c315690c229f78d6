//! What the journal keeps.
//!
//! A stored event is read back by the order of variants and fields, here and in every type that
//! one contains. So a released variant never changes: a new fact, or a new shape of an old one,
//! is a new variant at the end.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use twclear_language::tr;
use twclear_margin::portfolio::Parameters;
use twclear_margin::{Charge, Component};
use twclear_market::{
    AccountId, Contract, Currency, Day, Lots, Money, Price, Product, ProductCode, Rate, Reference,
    Round, Series, Side, TimeOfDay,
};

use crate::delivery::DeliveryEvent;
use crate::former::FormerProduct;
use crate::{
    BookedTrade, Combination, CombinationChange, ContractAdjustment, Conversion, DeliveryAccount,
    Fees, Firm, Gains, Levy, Margins, NewAccount, News, Payment, Position, Purse, Recasting,
    Registration, RoundResult, Tax, Voided,
};

/// A change to the books, with every amount that the rules worked out for it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Event {
    /// The first business day began. This is a journal's first event, and only that.
    Opened(Day),
    /// [`ProductsListed`](Self::ProductsListed), as it was first written.
    #[doc(hidden)]
    FormerProductsListed(Vec<FormerProduct>),
    /// Firms were added or changed.
    FirmsListed(Vec<Firm>),
    /// Accounts were opened or their holders' details changed.
    AccountsListed(Vec<NewAccount>),
    /// Days became holidays.
    HolidaysAdded(Vec<Day>),
    /// Rows of the margin table were set.
    MarginsSet(Vec<MarginRow>),
    /// Prices of today were set.
    PricesSet(Vec<Priced>),
    /// Notices, rates and lists came from outside.
    Published(Vec<News>),
    /// Cash was paid in or taken out.
    CashMoved(Vec<CashMovement>),
    /// Trades were booked, in this order.
    TradesBooked(Vec<BookedTrade>),
    /// Lots were transferred or offset, or that was reversed.
    Adjusted(Adjustment, Vec<Move>),
    /// Every ledger was revalued. One that is not listed has no gains and needs no margin.
    Valued(Vec<Valuation>),
    /// Trading closed for the day, in every product.
    TradingClosed,
    /// A round was settled, and the lots of these contracts expired.
    RoundSettled(Round, Vec<Contract>),
    /// Funds closed for the day, with the fees that it had cost.
    FundsSettled(Vec<Fee>),
    /// Balances were carried to this business day.
    DayStarted(Day),
    /// These combinations now have these lots.
    CombinationsSet(Vec<Combination>),
    /// Requests to make and split combinations were granted.
    CombinationsChanged(Vec<CombinationChange>),
    /// A position's closed lots were corrected.
    ClosedLotsCorrected(Correction, Vec<Move>),
    /// An account was opened or changed by its firm.
    AccountRegistered(NewAccount, Registration),
    /// An account's bank account for bonds was set.
    BondAccountSet(AccountId, DeliveryAccount),
    /// An account's depository account for stocks was set.
    DepositoryAccountSet(AccountId, DeliveryAccount),
    /// The check of new account numbers' digits was turned on or off.
    CheckDigitsSet(bool),
    /// Cash was paid in or taken out, some of it for a column of its own.
    PaymentsMade(Vec<Payment>),
    /// Money was converted.
    Converted(Vec<Conversion>),
    /// Same-day withdrawals and conversions closed.
    WithdrawalsClosed,
    /// The day's totals of these fees were set.
    LeviesSet(Vec<Levy>),
    /// The day's taxes were worked out.
    TaxesAssessed(Vec<Tax>),
    /// Today's parameters of portfolio margin came from a file.
    ParametersSet(Arc<Parameters>),
    /// The valuation before this needs these margins too.
    Margined(Margins),
    /// More of a round's results, in the order of their accounts. The second round lists only
    /// those that differ from the first's.
    RoundReported(Round, Vec<RoundResult>),
    /// The books of exercise, delivery and collateral changed.
    Delivery(DeliveryEvent),
    /// Products were added or their terms changed.
    ProductsListed(Vec<Product>),
    /// The books' products were brought up to these built-in ones.
    ListingTaken(Vec<Product>),
    /// Trading closed for the first round's products.
    FirstRoundClosed,
    /// The open day turned out to be closed, and goes on as this one.
    Postponed(Day),
    /// Contract adjustments were announced or withdrawn.
    AdjustmentsAnnounced(Vec<ContractAdjustment>),
    /// The lots that the day began with were put on new terms.
    LotsRecast(Recasting),
    /// Trades split these combinations down to these lots, or their void made them again.
    CombinationsFreed(Vec<Combination>),
    /// Rows of today were taken out.
    Voided(Voided),
    /// The operator's command that gave this many events, just before this one. It changes nothing.
    Commanded(String, u64),
    /// This many events just before this one no longer count. It is for whoever reads the journal
    /// to leave them out: the books cannot [apply](crate::Books::apply) it.
    Undone(u64),
}

/// A row of the margin table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct MarginRow {
    /// The monthly product's code on the wire.
    pub product: ProductCode,
    /// Which of its figures.
    pub component: Component,
    /// The figure at the three levels.
    pub charge: Charge,
}

/// What a price is the price of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum PriceOf {
    /// A series' latest price, and in the end its settlement price (結算價).
    Series(Series),
    /// The underlying of a monthly product and its weeklies.
    Underlying(ProductCode),
    /// The final settlement price (最後結算價), which expires the contract today.
    Final(Contract),
}

impl PriceOf {
    /// The code on the wire of what is priced.
    pub(crate) fn product(self) -> ProductCode {
        match self {
            Self::Series(Series { contract, .. }) | Self::Final(contract) => contract.product,
            Self::Underlying(product) => product,
        }
    }
}

impl fmt::Display for PriceOf {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&match self {
            Self::Series(series) => tr!("the price of {series}", "「{series}」的價格"),
            Self::Underlying(code) => tr!("the underlying of {code}", "「{code}」的標的價格"),
            Self::Final(contract) => {
                tr!("the final price of {contract}", "「{contract}」的最後結算價")
            }
        })
    }
}

/// A price of today.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Priced {
    /// What is priced.
    pub of: PriceOf,
    /// The price.
    pub price: Price,
}

/// A reference rate (參考匯率): one unit of `from` buys `rate` units of `to`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExchangeRate {
    /// The currency priced.
    pub from: Currency,
    /// The currency that it is priced in.
    pub to: Currency,
    /// The price.
    pub rate: Rate,
    /// When it was quoted.
    pub time: TimeOfDay,
}

/// Cash paid in or, if negative, taken out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct CashMovement {
    /// Tells it from the member's other movements of the day.
    pub reference: Reference,
    /// The ledger that it moves.
    pub purse: Purse,
    /// How much.
    pub amount: Money,
}

/// The result of a mark or settlement round for one ledger.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valuation {
    /// The ledger valued.
    pub purse: Purse,
    /// The day's gains so far.
    pub gains: Gains,
    /// The margin needed, net of relief.
    pub required: Money,
    /// What pairing long and short futures saved.
    pub relief: Money,
}

/// What one product cost one member in fees.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fee {
    /// Who pays, and in which currency.
    pub purse: Purse,
    /// The product's code on the wire.
    pub product: ProductCode,
    /// The fees.
    pub fees: Fees,
}

/// A position transfer (部位調整), offset (互抵) or day-trade adjustment (當沖), as it was granted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjustment {
    /// Its number in the day, from 1 (申請編號).
    pub number: u32,
    /// When it was granted.
    pub time: TimeOfDay,
    /// The account that gives the lots (撥出).
    pub from: AccountId,
    /// The account that takes them (撥入): [`AccountId::HOUSE`] for an offset.
    pub to: AccountId,
    /// The series; for an offset, that of the larger future.
    pub series: Series,
    /// The side of the lots.
    pub side: Side,
    /// How many.
    pub lots: Lots,
    /// Whether it undoes that many lots of earlier ones (沖正).
    pub reversal: bool,
    /// Whether the lots are of day trades.
    pub day_trade: bool,
}

impl Adjustment {
    /// The lots, as a negative number for a reversal.
    pub fn signed_lots(&self) -> i64 {
        if self.reversal { -i64::from(self.lots) } else { self.lots.into() }
    }
}

/// A correction of a position's closed lots (了結口數調整), as it was granted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Correction {
    /// Its number in the day, from 1 (申請編號).
    pub number: u32,
    /// When it was granted.
    pub time: TimeOfDay,
    /// The account.
    pub account: AccountId,
    /// The series.
    pub series: Series,
    /// The day's new total.
    pub closed: Lots,
}

/// What an adjustment or correction left of one position: the day's new totals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Move {
    pub(crate) account: AccountId,
    pub(crate) series: Series,
    /// Moved in, moved out and day trades, long and then short.
    sides: [[Lots; 3]; 2],
    closed: Lots,
}

impl Move {
    pub(crate) fn of(account: AccountId, series: Series, position: &Position) -> Self {
        let sides =
            [position.long, position.short].map(|it| [it.moved_in, it.moved_out, it.day_trade]);
        Self { account, series, sides, closed: position.closed }
    }

    pub(crate) fn write_into(&self, position: &mut Position) {
        for (lots, totals) in [&mut position.long, &mut position.short].into_iter().zip(self.sides)
        {
            [lots.moved_in, lots.moved_out, lots.day_trade] = totals;
        }
        position.closed = self.closed;
    }
}
