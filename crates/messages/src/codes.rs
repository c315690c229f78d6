//! A type for each kind of identifier, date and flag.
//!
//! They say what a field is, not whether its value is right. Blanks, wildcards and unknown values
//! all decode, because the host answers each mistake with its own reply code, and a member must
//! not fail on a value that the exchange adds later.

mod flags;
mod identifiers;
mod times;

pub use flags::*;
pub use identifiers::*;
pub use times::*;
