//! Writing a file so that a crash leaves either the old one or the new one.

use std::io::{self, Write};
use std::path::Path;

use crate::connection::explain;

/// Writes or replaces a file, whole or not at all. It is on disk when this returns.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    write_with_mode(path, contents, 0o666)
}

/// Like [`write()`], for a secret: on Unix the file has mode 0600 from the moment it exists.
pub fn write_private(path: &Path, contents: &[u8]) -> io::Result<()> {
    write_with_mode(path, contents, 0o600)
}

fn write_with_mode(path: &Path, contents: &[u8], mode: u32) -> io::Result<()> {
    replace(path, contents, mode)
        .map_err(|error| explain(&format!("cannot write {}", path.display()), &error))
}

fn replace(path: &Path, contents: &[u8], mode: u32) -> io::Result<()> {
    // A rename is atomic only within one file system, so the draft goes beside its target.
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut draft = create_draft(folder, mode)?;
    draft.write_all(contents)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    if cfg!(unix) {
        std::fs::File::open(folder)?.sync_all()?;
    }
    Ok(())
}

#[cfg(unix)]
fn create_draft(folder: &Path, mode: u32) -> io::Result<tempfile::NamedTempFile> {
    use std::os::unix::fs::PermissionsExt;
    tempfile::Builder::new().permissions(std::fs::Permissions::from_mode(mode)).tempfile_in(folder)
}

#[cfg(not(unix))]
fn create_draft(folder: &Path, _mode: u32) -> io::Result<tempfile::NamedTempFile> {
    tempfile::NamedTempFile::new_in(folder)
}
