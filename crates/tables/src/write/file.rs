//! Replaces a file whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use tempfile::NamedTempFile;
use twclear_language::tr;

/// Has `write` fill a temporary file beside `path`, and renames it once it is on disk. If anything
/// fails, a file that was there stays as it was. Its permissions carry over, a symbolic link is
/// followed, and a device or pipe is simply written to.
///
/// # Errors
///
/// Those of `write` and of the file system, with the path in the message.
pub fn replace_file(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = path.as_ref();
    replace(path, write).map_err(|error| {
        io::Error::new(
            error.kind(),
            tr!("cannot write {}: {error}", "無法寫入 {}：{error}", path.display()),
        )
    })
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let path = match &existing {
        None => std::path::absolute(path)?,
        Some(old) if old.is_dir() => {
            return Err(io::Error::new(
                ErrorKind::IsADirectory,
                tr!("it is a folder", "這是資料夾"),
            ));
        }
        Some(old) if !old.is_file() => return fill(&File::create(path)?, write),
        // Renaming over it would succeed, against its owner's wish.
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::new(
                ErrorKind::PermissionDenied,
                tr!("it is read-only", "檔案是唯讀的"),
            ));
        }
        Some(_) => fs::canonicalize(path)?,
    };
    let folder = path.parent().unwrap_or(&path);
    let temporary = temporary_in(folder, existing.as_ref())?;
    fill(temporary.as_file(), write)?;
    temporary.as_file().sync_all()?;
    temporary.persist(&path)?;
    Ok(())
}

/// Made with `File`, since `tempfile`'s own are for their owner's eyes only.
fn temporary_in(folder: &Path, existing: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = existing {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    Ok(temporary)
}

fn fill(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut output = BufWriter::new(file);
    write(&mut output)?;
    output.flush()
}
