//! `twclear decode` and `twclear encode`: between records and fields.
//!
//! In a file, each record is a line, and an empty line stands between messages.

mod decode;
mod encode;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use twclear_language::{text, tr};
use twclear_messages::{Message, Transaction, catalog};

pub(crate) use self::decode::Decode;
pub(crate) use self::encode::{Encode, broadcast_records};
use crate::arguments;

/// Several of the longest replies, as JSON.
const INPUT_BYTES_MAX: u64 = 256 << 20;

/// One of the 229 messages.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Request(&'static Transaction),
    /// A reply or a broadcast.
    Reply(&'static Transaction),
    /// E99.
    Refusal,
}

impl Target {
    /// A message id names that message. Any other name of a transaction stands for its request or,
    /// if it has none, its broadcast.
    pub(crate) fn find(name: &str) -> Result<Self, String> {
        if name.eq_ignore_ascii_case(catalog::refusal().id()) {
            return Ok(Self::Refusal);
        }
        let transaction = arguments::transaction(name)?;
        let is_reply =
            name.eq_ignore_ascii_case(transaction.reply().id()) || transaction.request().is_none();
        Ok(if is_reply { Self::Reply(transaction) } else { Self::Request(transaction) })
    }

    fn message(self) -> &'static Message {
        match self {
            Self::Request(transaction) => transaction.request().unwrap_or(transaction.reply()),
            Self::Reply(transaction) => transaction.reply(),
            Self::Refusal => catalog::refusal(),
        }
    }
}

/// A file, or standard input for `-` or none, without a UTF-8 byte-order mark.
fn read_input(path: Option<&Path>) -> Result<Vec<u8>> {
    let path = path.filter(|path| *path != Path::new("-"));
    let name =
        path.map_or(text!("standard input", "標準輸入").as_str().into(), Path::to_string_lossy);
    let mut bytes = Vec::new();
    let read = match path {
        Some(path) => std::fs::File::open(path)
            .and_then(|it| it.take(INPUT_BYTES_MAX + 1).read_to_end(&mut bytes)),
        None => std::io::stdin().take(INPUT_BYTES_MAX + 1).read_to_end(&mut bytes),
    };
    read.with_context(|| name.to_string())?;
    ensure!(
        bytes.len() as u64 <= INPUT_BYTES_MAX,
        tr!("{name}: it is over {} MiB", "{name}：超過 {} MiB", INPUT_BYTES_MAX >> 20)
    );
    let utf16 = bytes.starts_with(b"\xFF\xFE") || bytes.starts_with(b"\xFE\xFF");
    ensure!(
        !utf16,
        tr!(
            "{name}: it is saved as UTF-16; save it as code page 950 (ANSI) or UTF-8",
            "{name}：檔案存成 UTF-16；請改存為 Big5（ANSI）或 UTF-8"
        )
    );
    if bytes.starts_with("\u{FEFF}".as_bytes()) {
        bytes.drain(..3);
    }
    Ok(bytes)
}
