//! The Unix socket in the member's folder.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::path::{Path, PathBuf};

const NAME: &str = "gateway.sock";

pub(crate) fn path(folder: &Path) -> PathBuf {
    folder.join(NAME)
}

/// The caller holds the gateway's lock, so a socket that is there already is a dead one's.
pub(crate) fn bind(folder: &Path) -> io::Result<UnixListener> {
    match fs::remove_file(path(folder)) {
        Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let listener = with_short_path(folder, |path| UnixListener::bind(path))?;
    fs::set_permissions(path(folder), Permissions::from_mode(0o600))?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

pub(crate) fn connect(folder: &Path) -> io::Result<UnixStream> {
    with_short_path(folder, |path| UnixStream::connect(path))
}

/// A socket address holds only about 100 bytes, so a deep folder is reached by another name.
fn with_short_path<T>(folder: &Path, open: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    if SocketAddr::from_pathname(path(folder)).is_ok() {
        return open(&path(folder));
    }
    let handle = File::open(folder)?;
    let by_handle = PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd()));
    if by_handle.is_dir() {
        return open(&path(&by_handle));
    }
    let private = tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempdir()?;
    let link = private.path().join("folder");
    std::os::unix::fs::symlink(std::path::absolute(folder)?, &link)?;
    open(&path(&link))
}
