//! What a host keeps on disk: its journal, its members' keys and the day's messages.
//!
//! A store is an SQLite file, or a PostgreSQL database that several hosts share.
//!
//! Any number of processes may have one store open. The database orders their writes, and each
//! catches up with the journal inside its own transaction, so that an import and a serving host
//! never decide from different books. A commit returns only once it is on disk.

mod copy;
mod database;
mod error;
#[cfg(feature = "faults")]
mod faults;
mod hosts;
mod journal;
mod members;
mod messages;
mod postgres;
mod sqlite;
mod store;

pub use error::StoreError;
#[cfg(feature = "faults")]
pub use faults::Fate;
pub use hosts::{HostId, Presence, Referral};
pub use journal::{Blob, Format, Sequence};
pub use members::{Enrolment, Standing};
pub use messages::{Backlog, Queued, Ticket};
pub use postgres::{BadUrl, PostgresUrl};
pub use store::{Store, Transaction};
