//! What the operator may ask of the books.

use std::fmt;
use std::sync::Arc;

use twclear_margin::portfolio::Parameters;

use twclear_market::{Contract, Day, Money, Price, Product, ProductCode, Series};

use crate::delivery::DeliveryCommand;
use crate::{
    CashMovement, ConversionOrder, Event, Firm, Levy, MarginRow, NewAccount, News, Payment, Priced,
    Purse, Step, Trade,
};

/// A batch of rows, taken whole or not at all, or a step of the day. A row that the books already
/// hold changes nothing.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Command {
    /// Add products or change their terms.
    ListProducts(Vec<Product>),
    /// Add or change firms.
    ListFirms(Vec<Firm>),
    /// Open accounts or correct their holders' details.
    ListAccounts {
        /// The accounts.
        accounts: Vec<NewAccount>,
        /// Whether account numbers and domestic ids must have the right check digits. The
        /// numbers need not, either, while [`Command::CheckAccountDigits`] is off.
        check_digits: bool,
    },
    /// Make days holidays.
    AddHolidays(Vec<Day>),
    /// Set rows of the margin table.
    SetMargins(Vec<MarginRow>),
    /// Set prices of today. Until its round is settled, a later price replaces an earlier.
    SetPrices(Vec<Priced>),
    /// Take notices, rates and lists from outside.
    Publish(Vec<News>),
    /// Turn the check of new account numbers' digits on or off. It starts on.
    CheckAccountDigits(bool),
    /// Pay cash in or take it out, in this order.
    MoveCash(Vec<CashMovement>),
    /// Book trades, in this order.
    BookTrades(Vec<Trade>),
    /// Run a step, after any earlier one that is still due.
    Step(Step),
    /// Take what the depository and the banks say about securities.
    Delivery(DeliveryCommand),
    /// Pay cash in or take it out, in this order, each payment for its own column.
    Pay(Vec<Payment>),
    /// Convert money, in this order.
    Convert(Vec<ConversionOrder>),
    /// Set the day's totals of fees that are not due by the lot.
    SetLevies(Vec<Levy>),
    /// Use these parameters of portfolio margin for the rest of the day.
    SetParameters(Arc<Parameters>),
}

/// What follows from a command.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Decision {
    /// To be journalled together and applied in order. Empty if the command changes nothing.
    pub events: Vec<Event>,
    /// The rows that the books already held.
    pub unchanged_rows: usize,
    /// What the operator should know.
    pub notices: Vec<Notice>,
}

/// Something that did not stop a command, but that its operator should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Notice {
    /// Options were margined at a future's price, for want of their underlying's.
    FutureForUnderlying {
        /// The options.
        options: ProductCode,
        /// The future.
        future: Series,
        /// Its price.
        price: Price,
    },
    /// A contract was traded after the last day that the calendar gives it.
    Overdue {
        /// The contract.
        contract: Contract,
        /// Its last day by the calendar.
        last_day: Day,
    },
    /// A final price expires a contract before the last day that the calendar gives it.
    Early {
        /// The contract.
        contract: Contract,
        /// Its last day by the calendar.
        last_day: Day,
    },
    /// In this many series, today's bought lots differ from its sold lots.
    OneSided(usize),
    /// A member is short of this much, and was sent a margin call.
    Called(Purse, Money),
    /// For want of a rate, offshore investors' portfolio margin stays in TWD.
    OffshoreWithoutRate,
    /// A product that is now built in keeps the other terms that its user gave it.
    OwnTerms(ProductCode),
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FutureForUnderlying { options, future, price } => write!(
                formatter,
                "{options} has no price for its underlying, so its margin uses {future} at {price}"
            ),
            Self::Overdue { contract, last_day } => write!(
                formatter,
                "by the calendar {contract} expired on {last_day}; it is taken to expire today, \
                 and needs a final price"
            ),
            Self::Early { contract, last_day } => write!(
                formatter,
                "by the calendar {contract} runs until {last_day}; its final price expires it today"
            ),
            Self::Called(Purse { member, currency }, amount) => {
                write!(formatter, "{member} is called for {currency} {amount}")
            }
            Self::OffshoreWithoutRate => formatter.write_str(
                "there is no USD/TWD rate, so the portfolio margin of offshore investors stays in TWD",
            ),
            Self::OwnTerms(product) => write!(
                formatter,
                "{product} is now built in with other terms, and keeps those that it had here; \
                 compare them with a new host's by `host export DIR products`"
            ),
            Self::OneSided(series) => write!(
                formatter,
                "in {series} series the lots bought today differ from the lots sold; the books do \
                 not balance until the other sides are imported"
            ),
        }
    }
}
