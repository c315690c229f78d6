//! The records of a message as one value with a checksum, which SQLite's pages lack.

use rusqlite::Row;
use twclear_language::tr;

use super::{Failure, Stored};
use crate::Records;

pub(super) fn pack(records: &[Vec<u8>]) -> Stored<Vec<u8>> {
    let size_bytes = records.iter().map(|record| 2 + record.len()).sum::<usize>() + 4;
    let mut bytes = Vec::with_capacity(size_bytes);
    for record in records {
        let length = u16::try_from(record.len());
        let length = length.map_err(|_| {
            Failure(tr!("a record is longer than a frame", "有一筆資料超過訊框的長度"))
        })?;
        bytes.extend_from_slice(&length.to_be_bytes());
        bytes.extend_from_slice(record);
    }
    let checksum = crc32fast::hash(&bytes);
    bytes.extend_from_slice(&checksum.to_be_bytes());
    Ok(bytes)
}

pub(super) fn unpack(row: &Row<'_>, column: usize) -> Stored<Records> {
    let records = row.get_ref(column)?.as_blob().ok().and_then(split);
    records
        .ok_or_else(|| Failure(tr!("a stored message fails its checksum", "儲存的訊息檢查碼不符")))
}

fn split(bytes: &[u8]) -> Option<Records> {
    let (mut rest, checksum) = bytes.split_last_chunk()?;
    if crc32fast::hash(rest) != u32::from_be_bytes(*checksum) {
        return None;
    }
    let mut records = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_first_chunk()?;
        let (record, after) = after.split_at_checked(u16::from_be_bytes(*length).into())?;
        records.push(record.to_vec());
        rest = after;
    }
    Some(records)
}
