//! The folder's two file locks. The system frees them when their process dies.

use std::fs::{File, OpenOptions, TryLockError};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use crate::Error;

#[derive(Clone, Copy)]
pub(crate) enum Role {
    /// Held by whichever gateway has the spool and the socket.
    Gateway,
    /// Held by `serve`, even while it waits for a client's own gateway to make way.
    Server,
}

pub(crate) struct Lock(File);

impl Lock {
    /// `None` if someone else has it.
    pub(crate) fn take(folder: &Path, role: Role) -> Result<Option<Self>, Error> {
        Self::take_with(folder, role, File::try_lock)
    }

    pub(crate) fn is_taken(folder: &Path, role: Role) -> Result<bool, Error> {
        Ok(Self::take_with(folder, role, File::try_lock_shared)?.is_none())
    }

    fn take_with(
        folder: &Path,
        role: Role,
        lock: fn(&File) -> Result<(), TryLockError>,
    ) -> Result<Option<Self>, Error> {
        let path = folder.join(match role {
            Role::Gateway => "gateway.lock",
            Role::Server => "serve.lock",
        });
        let mut options = OpenOptions::new();
        let file = options.read(true).write(true).create(true).mode(0o600).open(&path);
        let file = file.map_err(|error| Error::file(&path, error))?;
        match lock(&file) {
            Ok(()) => Ok(Some(Self(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(Error::file(&path, error)),
        }
    }
}

impl Drop for Lock {
    /// Closing alone would leave the lock with any child process that shares the file.
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}
