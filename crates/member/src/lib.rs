//! The member's end of the TAIFEX clearing interface: its folder, its gateway and a client.
//!
//! [`init`] makes a member's folder. A gateway holds the folder's spool and one MTS session, and
//! sees to it that each request runs at most once, in order, on the day for which it was made.
//! [`serve`] keeps a gateway up. A [`Client`] uses that one, or else runs its own.
//!
//! ```no_run
//! use twclear_member::Client;
//! use twclear_messages::codes::MemberCode;
//! use twclear_messages::positions::MemberPositionsRequest;
//!
//! let mut client = Client::open("member")?;
//! let member = MemberCode::new("F901000")?;
//! let reply = client.call(&MemberPositionsRequest { member, ..Default::default() })?;
//! println!("{:#?}", reply.data);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`gateway::Gateway`] is what both run, without sockets or clock, for tests in virtual time.

mod client;
mod error;
pub mod filling;
mod folder;
pub mod gateway;
mod limits;
mod local;
mod message;
mod request;
mod service;
mod settings;
mod spool;
mod status;
mod verdict;

pub use client::{BySeries, Client};
pub use error::{Error, Rejection};
pub use filling::fill_request;
pub use folder::{Enrolment, init, renew_key};
pub use limits::Limits;
pub use message::{Mailbox, Message, MessageId};
pub use request::{Entry, NotSent, Outcome, Records, RequestId, State, Submission};
pub use service::{ServeOptions, serve};
pub use settings::Tls;
pub use spool::DiskError;
pub use status::{BusinessDay, Line, Status};
pub use verdict::Verdict;
