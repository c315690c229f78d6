//! Why the store cannot do something.

use std::path::PathBuf;

/// A failure of the store.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The file is something other than a store.
    #[error("{} is not a twclear host's store", .0.display())]
    Foreign(PathBuf),
    /// The store has a format that this release does not know.
    #[error("the store was written by a newer twclear, in format {0}; this one reads up to {1}")]
    Newer(u32, u32),
    /// The journal holds a kind of entry that this release does not know.
    #[error("journal entry {0} was written by a newer twclear, and this one cannot read it")]
    UnknownEntry(crate::Sequence),
    /// What was read is not what was written.
    #[error("the store is damaged: {0}")]
    Damaged(String),
    /// The database or the disk under it failed.
    #[error("the store failed: {0}")]
    Unavailable(Box<dyn std::error::Error + Send + Sync>),
    /// No store has been made in the database.
    #[error("the database holds no twclear host")]
    Absent,
    /// A host has been made in the store already.
    #[error("the database already holds a host; `twclear host join` adds another to it")]
    Occupied,
}
