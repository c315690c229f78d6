//! Commits that fail on purpose, for simulations.

use crate::{Store, StoreError};

pub(crate) type Fates = Box<dyn FnMut() -> Fate + Send>;

/// What becomes of one commit.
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
    pub(crate) fn meet(
        self,
        commit: impl FnOnce() -> Result<(), StoreError>,
    ) -> Result<(), StoreError> {
        let failure = Err(StoreError::Unavailable("the disk failed on purpose".into()));
        match self {
            Self::Written => commit(),
            Self::Lost => failure,
            Self::WrittenUnreported => commit().and(failure),
        }
    }
}

impl Store {
    /// Asks `fates` about every commit from now on, and stops waiting for the disk.
    pub fn inject(
        &mut self,
        fates: impl FnMut() -> Fate + Send + 'static,
    ) -> Result<(), StoreError> {
        self.fates = Some(Box::new(fates));
        self.database.stop_syncing()
    }
}
