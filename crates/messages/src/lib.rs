//! The layouts, transactions and reply codes of the TAIFEX clearing interface.
//!
//! A message is a list of records. This crate turns messages into records and back, for both
//! ends, and does no I/O. Each business area is a module with its own request and row structs.
//! Search these pages for a transaction code (`0501`) or a message id (`E41`) to find one.
//!
//! With types, through [`Request`] and [`Broadcast`]:
//!
//! ```
//! use twclear_messages::Request;
//! use twclear_messages::codes::MemberCode;
//! use twclear_messages::positions::MemberPositionsRequest;
//!
//! let member = MemberCode::new("F901000")?;
//! let request = MemberPositionsRequest { member, ..Default::default() };
//! let records = request.to_records(member.into())?;
//! assert_eq!(records, [b"0503F9010000001000F9010009999999999999999999"]);
//!
//! let answer = [b"05030001000F90100014300026007".to_vec()];
//! let error = MemberPositionsRequest::reply_from_records(&answer).unwrap_err();
//! assert_eq!(
//!     error.to_string(),
//!     "transaction 0503 was refused: 26007 there is no such data (無此資料)"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! By name, through the [`catalog`], [`AnyRequest`] and [`AnyReply`]:
//!
//! ```
//! use twclear_messages::{AnyRequest, Caller, catalog};
//!
//! let transaction = catalog::find("E05").ok_or("no such transaction")?;
//! let caller = Caller::new("F901000".parse()?);
//! let request = AnyRequest::build(transaction, &caller, [("商品代號", "TXO"), ("strike", "7800")])?;
//! assert_eq!(request.to_records()?, [b"0503F9010000001000F901000TXO    999999907800"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod areas;
pub mod catalog;
pub mod codes;
mod control;
mod dynamic;
mod error;
mod framing;
pub mod pieces;
#[cfg(test)]
mod properties;
mod reply_code;
mod rows;
mod transaction;
mod typed;

pub use areas::{
    accounts, adjustments, bond_collateral, collateral, combinations, covered_calls, custody,
    delivery, exercise, funds, futures_positions, information, margin, positions, retired,
    twd_funds,
};
pub use control::{Refusal, ReplyHeader, RequestHeader};
pub use dynamic::{AnyReply, AnyRequest, Caller, Table};
pub use error::Error;
pub use reply_code::ReplyCode;
pub use transaction::{Framing, Group, Message, Role, Transaction};
pub use typed::{Broadcast, Reply, Request};
