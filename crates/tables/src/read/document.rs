//! Opens a file that is no table, plain or zipped.

use std::fmt::Display;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;

use twclear_language::{text, tr};
use zip::ZipArchive;

use super::input::{self, Capped, Seekable};
use super::problem::Problem;
use super::{archive, limits, reader, sniff};

/// Hands `read` the bytes of the file or, if that is a zip file, of its one member. Of several
/// members it takes the one whose name has one of `endings`, such as `.xml`.
///
/// An error of `read` becomes a problem that names the file and the member. A member's checksum is
/// checked when its end is read, so `read` must read to the end.
pub fn open_document<T, E: Display>(
    path: impl AsRef<Path>,
    endings: &[&str],
    read: impl FnOnce(&mut dyn BufRead) -> Result<T, E>,
) -> Result<T, Problem> {
    let name = path.as_ref().display().to_string();
    let broken = |cause: &dyn Display| Problem::in_file(&name, cause);
    let (mut file, size_bytes) = reader::open(path.as_ref()).map_err(|cause| broken(&cause))?;
    let head = input::head(&mut file).map_err(|cause| broken(&cause))?;
    if !sniff::is_zip(&head) {
        let cause = limits::exceeded(limits::FILE, limits::FILE_BYTES);
        let whole = Capped::new(input::rejoin(head, &mut file), limits::FILE_BYTES, cause);
        return read_as(&name, whole, read);
    }
    if size_bytes.is_some() {
        return unzip(&name, &mut file, endings, read);
    }
    let held = input::hold(
        &mut input::rejoin(head, &mut file),
        text!("a zip file in a pipe", "經由管線傳入的 zip 檔"),
    );
    unzip(&name, &mut Cursor::new(held.map_err(|cause| broken(&cause))?), endings, read)
}

fn unzip<T, E: Display>(
    name: &str,
    file: &mut dyn Seekable,
    endings: &[&str],
    read: impl FnOnce(&mut dyn BufRead) -> Result<T, E>,
) -> Result<T, Problem> {
    let broken = |cause: String| Problem::in_file(name, cause);
    let zipped_bytes = archive::size_of_file(file).map_err(broken)?;
    let mut zip = ZipArchive::new(file).map_err(archive::describe).map_err(broken)?;
    let mut members = archive::list(&mut zip).map_err(broken)?;
    members.retain(|member| !archive::is_litter(&member.name));
    let has_pa2 = members.iter().any(|it| it.name.to_ascii_lowercase().ends_with(".pa2"));
    if members.len() > 1 {
        let fits = |name: String| endings.iter().any(|ending| name.ends_with(ending));
        members.retain(|member| fits(member.name.to_ascii_lowercase()));
    }
    let member = match &members[..] {
        [member] => member,
        [] => {
            let endings = endings.join(&tr!(" or ", " 或 "));
            let other = text!(", and the PA2 format is not read", "，而 PA2 格式無法讀取");
            let other = if has_pa2 { other } else { text!("", "") };
            return Err(broken(tr!(
                "the zip file has no {endings} file{other}",
                "zip 檔內沒有 {endings} 檔{other}"
            )));
        }
        [one, other, ..] => {
            let (one, other) = (&one.name, &other.name);
            return Err(broken(tr!(
                "the zip file has both {one} and {other}; unzip the one meant",
                "zip 檔內同時有 {one} 與 {other}；請解壓縮要用的那一個"
            )));
        }
    };
    limits::check_unzipped(member.size_bytes, zipped_bytes).map_err(broken)?;
    let stream = archive::open(&mut zip, member).map_err(broken)?;
    read_as(&format!("{name}:{}", member.name), stream, read)
}

fn read_as<T, E: Display>(
    name: &str,
    stream: impl Read,
    read: impl FnOnce(&mut dyn BufRead) -> Result<T, E>,
) -> Result<T, Problem> {
    read(&mut BufReader::new(stream)).map_err(|cause| Problem::in_file(name, cause))
}
