//! What a host keeps on disk: its journal, its members' keys and the day's messages.
//!
//! Any number of processes may have one store open. The database orders their writes, and each
//! catches up with the journal inside its own transaction, so that an import and a serving host
//! never decide from different books. A commit returns only once it is on disk.

mod error;
#[cfg(feature = "faults")]
mod faults;
mod journal;
mod members;
mod messages;
mod sqlite;

pub use error::StoreError;
#[cfg(feature = "faults")]
pub use faults::Fate;
pub use journal::{Blob, Format, Sequence};
pub use members::{Enrolment, Standing};
pub use messages::{Backlog, Queued, Ticket};
pub use sqlite::{Store, Transaction};
