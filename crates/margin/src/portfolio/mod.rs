//! Portfolio margin (整戶風險保證金): what an account could lose as a whole, by 16 scenarios.
//!
//! [`Parameters`] come from a SPAN XML 4.00 file, or are built from the margin table and the day's
//! prices. A position is an [`InstrumentId`] and signed lots. A [`Calculator`] margins one account
//! after another, and [`Parameters::margin_all`] a whole market on all cores.
//!
//! Margining is integer arithmetic, so every machine, vector width and thread count gives the same
//! cents. SPAN is a trademark of Chicago Mercantile Exchange Inc.
//!
//! ```
//! use twclear_margin::portfolio::{Calculator, Parameters, Quoted};
//! use twclear_margin::{Charge, Component, Levels, MarginTable, Quote};
//! use twclear_market::{Contract, Money, Products, Series, listed_products};
//!
//! let mut products = Products::default();
//! listed_products().into_iter().try_for_each(|product| products.insert(product))?;
//! let [clearing, maintenance, initial] = [61_000, 64_000, 83_000].map(Money::dollars);
//! let mut table = MarginTable::default();
//! let levels = Levels { clearing, maintenance, initial };
//! table.set("FITX".parse()?, Component::Future, Charge::Amount(levels));
//!
//! let month = "201807".parse()?;
//! let future = |product| Series { contract: Contract { product, month }, strike: None };
//! let [large, small] = ["FITX".parse()?, "FIMTX".parse()?].map(future);
//! let quote = Quote { price: "10800".parse()?, underlying: None };
//! let quotes = [large, small].map(|series| Quoted::new(series, quote, Some(2)));
//! let parameters = Parameters::build("2018-07-16".parse()?, &products, &table, &quotes)?;
//!
//! // Three small lots hedge three quarters of a large one.
//! let positions =
//!     [(parameters.lookup(&products, large)?, 1), (parameters.lookup(&products, small)?, -3)];
//! let mut calculator = Calculator::new(&parameters);
//! assert_eq!(calculator.margin(&positions)?[0].clearing, Money::dollars(15_250));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod batch;
mod black;
mod build;
mod calculator;
mod decimal;
mod explain;
mod layout;
mod lookup;
mod parameters;
mod period;
mod requirement;
mod scan;
mod sheet;
mod shock;
mod spreading;
mod written;
mod xml;

pub use batch::{Margins, Portfolios};
pub use build::{BuildError, Quoted};
pub use calculator::Calculator;
pub use decimal::Decimal;
pub use explain::{
    CreditFormed, CreditLegUsed, Explanation, GroupExplanation, PeriodDelta, PositionHeld,
    SpreadFormed, SpreadLegUsed,
};
pub use lookup::Missing;
pub use parameters::{Instrument, InstrumentId, Parameters};
pub use period::Period;
pub use requirement::Requirement;
pub use scan::{Instructions, SCENARIOS, Scenario};
#[doc(hidden)]
pub use written::Written;
pub use xml::FileError;
