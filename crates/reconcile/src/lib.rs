//! A firm's own positions against the exchange's (部位對帳): the breaks, their likely causes, and
//! the requests that would mend them.
//!
//! This crate does no I/O. It puts its questions, all of them queries, to an [`Exchange`] that the
//! caller supplies.

mod diagnose;
mod error;
mod exchange;
mod finding;
mod naming;
mod positions;
mod survey;

use twclear_market::{Day, FcmId, MemberId, ProductCode, Products};

pub use error::Error;
pub use exchange::{Exchange, LineError, Records};
pub use finding::{Break, Case, Cause, Mend, Obstacle};
pub use positions::{Positions, Sides};

use crate::exchange::Asker;
use crate::survey::Survey;

/// Who asks, and about which of its offices.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Scope {
    /// The firm that has signed on.
    pub source: FcmId,
    /// The members that it clears through, besides its company's own `000` and `999`.
    pub members: Vec<MemberId>,
    /// The offices to compare. Empty for all that the source oversees.
    pub offices: Vec<FcmId>,
    /// The most request numbers to use.
    pub requests_max: usize,
    /// The products whose terms are known: at first, the built-in ones.
    pub products: Products,
}

impl Scope {
    /// All the offices of that firm.
    pub fn new(source: FcmId, requests_max: usize) -> Self {
        let products = Products::listed().clone();
        Self { source, members: Vec::new(), offices: Vec::new(), requests_max, products }
    }

    /// Whether that office is compared.
    pub fn covers(&self, fcm: FcmId) -> bool {
        self.source.oversees(fcm) && (self.offices.is_empty() || self.offices.contains(&fcm))
    }
}

/// What a reconciliation found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The exchange's business day.
    pub day: Day,
    /// The breaks, gathered by cause, in the order of their accounts.
    pub cases: Vec<Case>,
    /// The positions that are open on either side.
    pub compared: usize,
    /// The request numbers used.
    pub requests: usize,
    /// How many series of an office changed at the exchange while they were read.
    pub moved_series: usize,
    /// Other companies' firms that the member clears. The exchange shows it only their totals.
    pub cleared_firms: Vec<FcmId>,
    /// The decimals that the strikes of options that are not known were taken to have.
    pub strike_decimals: Vec<(ProductCode, u32)>,
}

/// Reads the exchange's positions, and compares them with those of the firm's that are in scope.
pub fn reconcile(
    positions: &Positions,
    scope: &Scope,
    exchange: &mut dyn Exchange,
) -> Result<Report, Error> {
    let mut asker = Asker::new(exchange, scope);
    let mut survey = Survey::take(&mut asker, scope, positions)?;
    let (differences, compared) = diagnose::compare(&survey);
    survey.inquire(&mut asker, &diagnose::questions(&differences))?;
    Ok(Report {
        day: survey.state.day,
        cases: diagnose::cases(&survey, differences),
        compared,
        requests: asker.used(),
        moved_series: survey.moved.len(),
        cleared_firms: survey.offices.cleared_firms.iter().copied().collect(),
        strike_decimals: survey.naming.inferred_decimals(),
    })
}
