//! Messages against bytes that were spelt out from the specification's tables.

// Clippy allows these in tests, but does not count the functions that tests share.
#![allow(clippy::unwrap_used, clippy::panic)]

mod catalog;
mod replies;
mod requests;
mod transcription;

/// Records from their fields, which are written apart by `|`.
fn records(lines: &[&str]) -> Vec<Vec<u8>> {
    lines
        .iter()
        .map(|line| twclear_record::cp950::encode(&line.replace('|', "")).unwrap())
        .collect()
}
