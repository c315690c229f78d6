//! Commits that fail on purpose, for simulations.

use super::{Failure, Spool, Stored};

pub(super) type Fates = Box<dyn FnMut() -> Fate + Send>;

/// What becomes of one commit of the spool.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It is written, and reported so.
    Written,
    /// It is not written, and fails.
    Lost,
    /// It is written, and yet fails: a crash just after the write, or a late error of the disk.
    WrittenUnreported,
}

impl Fate {
    pub(super) fn meet(self, commit: impl FnOnce() -> Stored<()>) -> Stored<()> {
        if self != Self::Lost {
            commit()?;
        }
        match self {
            Self::Written => Ok(()),
            _ => Err(Failure("the disk failed on purpose".to_owned())),
        }
    }
}

impl Spool {
    pub(crate) fn inject(&mut self, fates: Fates) -> Stored<()> {
        // SQLite will not change its syncing inside a transaction.
        self.commit()?;
        self.fates = Some(fates);
        Ok(self.connection.pragma_update(None, "synchronous", "OFF")?)
    }
}
