//! A member's request of today, as an operator's message names it.

use twclear_language::tr;
use twclear_market::{AccountId, Series};

/// A granted request, with its number in the day, its account and its series.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
pub enum Request {
    /// A transfer, offset or day-trade adjustment.
    #[error("{}", tr!("adjustment {_0} (0504 or 0521), from {_1} in {_2}", "部位調整第 {_0} 號（0504 或 0521），{_1} 撥出 {_2}"))]
    Adjustment(u32, AccountId, Series),
    /// A correction of closed lots.
    #[error("{}", tr!("correction {_0} (0508), of {_1} in {_2}", "了結口數調整第 {_0} 號（0508），{_1} 的 {_2}"))]
    Correction(u32, AccountId, Series),
    /// The making of a combination.
    #[error("{}", tr!("combination {_0} (0506), of {_1} with {_2}", "部位組合第 {_0} 號（0506），{_1} 的 {_2}"))]
    Combination(u32, AccountId, Series),
}
