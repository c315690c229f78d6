//! What an operator should know of a command that went through.

use std::fmt;

use twclear_market::{Adjusted, Contract, Day, Money, Price, ProductCode, Series};

use crate::Purse;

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
    /// A contract is still held on or after the day that its final price was expected.
    AwaitsFinalPrice {
        /// The contract.
        contract: Contract,
        /// The day.
        expected: Day,
    },
    /// A product's dated terms came into force.
    Revised {
        /// The product.
        product: ProductCode,
        /// How many lots each open lot became.
        lots_for_one: u32,
    },
    /// Each carried lot of a stock future gains this dividend if long, and loses it if short.
    DividendPaid(ProductCode, Money),
    /// A product's carried lots moved to an adjusted contract.
    Recoded {
        /// The old code.
        from: ProductCode,
        /// The new code.
        to: ProductCode,
        /// What a lot now stands for.
        terms: Adjusted,
        /// What each long lot of a future gains, and each short lot loses.
        paid: Money,
    },
    /// This many combinations were split, because their legs no longer go together.
    CombinationsSplit(usize),
    /// A product that is held has no adjustment on a day when another on its stock has.
    Unadjusted {
        /// The product.
        product: ProductCode,
        /// The ex-date.
        on: Day,
    },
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
            Self::AwaitsFinalPrice { contract, expected } => write!(
                formatter,
                "{contract} was expected to expire on {expected}; its lots stay open until its \
                 final price is imported"
            ),
            Self::Revised { product, lots_for_one: ..=1 } => {
                write!(formatter, "{product} has new terms from today")
            }
            Self::Revised { product, lots_for_one } => write!(
                formatter,
                "{product} is smaller from today, and each open lot has become {lots_for_one}"
            ),
            Self::DividendPaid(product, cash) => write!(
                formatter,
                "{product} is adjusted: each long lot carried in gains {cash}, and each short lot \
                 loses it"
            ),
            Self::Recoded { from, to, terms: Adjusted { shares, cash, rights, .. }, paid } => {
                write!(
                    formatter,
                    "{from} is adjusted: its lots are now {to}, of {shares} shares, cash of {cash} \
                     and rights of {rights}"
                )?;
                if *paid == Money::ZERO {
                    return Ok(());
                }
                write!(formatter, ", and each long lot carried in gains {paid}")
            }
            Self::CombinationsSplit(count) => write!(
                formatter,
                "combinations that were split, because their legs no longer go together: {count}"
            ),
            Self::Unadjusted { product, on } => write!(
                formatter,
                "{product} is held and is on the same stock, but no row adjusts it on {on}"
            ),
            Self::OneSided(series) => write!(
                formatter,
                "in {series} series the lots bought today differ from the lots sold; the books do \
                 not balance until the other sides are imported"
            ),
        }
    }
}
