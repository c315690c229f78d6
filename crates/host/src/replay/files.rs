//! Guards a replay against booking the same file twice.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use twclear_language::tr;

use crate::HostError;

/// Rows have no ids, so nothing later could tell a repeated file from twice the trading.
pub(super) fn refuse_repeats(files: &[&Path]) -> Result<(), HostError> {
    for (at, file) in files.iter().enumerate() {
        // A file that cannot be read is reported when its turn comes.
        let is_repeated = |earlier: &&&Path| are_alike(earlier, file).unwrap_or(false);
        let Some(earlier) = files[..at].iter().find(is_repeated) else { continue };
        let fault = if earlier == file {
            tr!("is named twice", "重複指定")
        } else {
            tr!("is the same as {}", "與 {} 相同", earlier.display())
        };
        let file = file.display();
        return Err(HostError::Replay(tr!(
            "{file} {fault}; its trades would count double",
            "{file} {fault}；其成交會重複計算"
        )));
    }
    Ok(())
}

fn are_alike(one: &Path, other: &Path) -> io::Result<bool> {
    let (first, second) = (fs::metadata(one)?, fs::metadata(other)?);
    // A pipe can be read only once.
    if !first.is_file() || !second.is_file() {
        return Ok(one == other);
    }
    if first.len() != second.len() {
        return Ok(false);
    }
    let (mut one, mut other) =
        (BufReader::new(File::open(one)?), BufReader::new(File::open(other)?));
    loop {
        let (left, right) = (one.fill_buf()?, other.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left == right);
        }
        one.consume(length);
        other.consume(length);
    }
}
