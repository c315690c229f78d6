//! What the operator may ask of the books.

use std::sync::Arc;

use twclear_margin::portfolio::Parameters;

use twclear_market::{Day, Product};

use crate::delivery::DeliveryCommand;
use crate::{
    CashMovement, ContractAdjustment, ConversionOrder, Event, Firm, Levy, MarginRow, NewAccount,
    News, Notice, Payment, Priced, Step, Trade,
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
    /// Adjust stock futures and options as their ex-dates begin, or now if that is today.
    AdjustContracts(Vec<ContractAdjustment>),
    /// Take today's rows out again: those of a command of trades, cash, conversions, prices, or
    /// what the depository and the banks have sent.
    Void(Box<Self>),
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

impl Decision {
    /// Adds what follows it.
    pub(crate) fn extend(&mut self, next: Self) {
        self.events.extend(next.events);
        self.notices.extend(next.notices);
    }
}
