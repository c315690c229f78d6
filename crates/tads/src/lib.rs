//! The two limit files of TADS (衍生性商品電腦交易系統): a dealer's own limits, and its traders'.
//!
//! [`read`] turns a file into [`Entry`]s and names everything wrong with it. [`Entry::new`] goes
//! the other way, and a file is its entries' [bytes](Entry::bytes) one after another. [`Checker`]
//! finds what is well formed but probably not meant, and [`diff`] what changed.
//!
//! ```
//! use twclear_record::Value;
//! use twclear_tads::{Entry, Kind, Product};
//!
//! let mut values = vec![Value::Text("0901".into())];
//! values.extend([500, 120].repeat(9).into_iter().map(Value::Integer));
//! values.push(Value::Text("000".into()));
//! let entry = Entry::new(Kind::Company, 1, &values).unwrap();
//! assert!(entry.bytes().starts_with(b"0901000000000500000000000120"));
//!
//! let reading = twclear_tads::read(entry.bytes());
//! assert_eq!(reading.kind, Some(Kind::Company));
//! assert_eq!(reading.entries[0].limits().of(Product::Fra).remaining, 120);
//! ```
//!
//! Every amount is in units of NT$10,000 (萬).

mod check;
mod diff;
mod entry;
mod finding;
mod layouts;
mod read;
mod saved;

pub use check::Checker;
pub use diff::{Change, Difference, diff};
pub use entry::Entry;
pub use finding::{Cause, Finding, Findings};
pub use layouts::{Allowance, DealerCode, Kind, Limits, Login, Person, Product, Status};
pub use read::{Reading, read};
