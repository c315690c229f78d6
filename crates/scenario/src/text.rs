//! Reading a text file, however an editor saved it.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use twclear_record::cp950;

const FILE_BYTES_MAX: u64 = 16 << 20;

/// The file's text, with `\n` at the end of each line.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|it| it.take(FILE_BYTES_MAX + 1).read_to_end(&mut bytes));
    read.map_err(|error| match error.kind() {
        ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => format!("the file cannot be read: {error}"),
    })?;
    if bytes.len() as u64 > FILE_BYTES_MAX {
        return Err("the file is over 16 MiB; import large tables from files of their own".into());
    }
    let text = decode(&bytes).ok_or("the file is not UTF-8, UTF-16 or code page 950 (Big5)")?;
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    // Joining files leaves byte-order marks within, and U+001A ends those made on DOS.
    Ok(text.replace(['\u{FEFF}', '\u{200B}', '\u{1A}'], ""))
}

fn decode(bytes: &[u8]) -> Option<String> {
    // No other encoding has zero bytes, and in UTF-16 every ASCII character has one.
    let zeros_from = |first| bytes.iter().skip(first).step_by(2).filter(|it| **it == 0).count();
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8(rest.to_vec()).ok(),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if zeros_from(1) > bytes.len() / 8 => utf16(bytes, u16::from_le_bytes),
        _ if zeros_from(0) > bytes.len() / 8 => utf16(bytes, u16::from_be_bytes),
        _ => match str::from_utf8(bytes) {
            Ok(text) if !may_be_code_page_950(text) => Some(text.to_owned()),
            utf8 => cp950::decode(bytes).ok().or(utf8.ok().map(str::to_owned)),
        },
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

/// A few Chinese names in code page 950 are also UTF-8, as a run of two-byte characters.
fn may_be_code_page_950(text: &str) -> bool {
    let mut neighbours = text.chars().zip(text.chars().skip(1));
    text.chars().all(|character| character.len_utf8() <= 2)
        && neighbours.any(|(left, right)| !left.is_ascii() && !right.is_ascii())
}

/// The ASCII character for which a Chinese input method gives this one.
pub(crate) fn narrow_character(character: char) -> char {
    const FULL_WIDTH_SHIFT: u32 = '！' as u32 - '!' as u32;
    match character {
        '！'..='～' => char::from_u32(character as u32 - FULL_WIDTH_SHIFT).unwrap_or(character),
        '−' => '-',
        '“' | '”' => '"',
        _ => character,
    }
}

pub(crate) fn narrow(text: &str) -> String {
    text.chars().map(narrow_character).collect()
}

/// `1,234.5` without its commas. Text with a comma anywhere else stays, and so is no number.
pub(crate) fn ungrouped(text: &str) -> String {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let mut groups = whole.trim_start_matches(['-', '+']).split(',');
    let leads = groups.next().is_some_and(|it| (1..=3).contains(&it.len()) && !it.starts_with('0'));
    let is_grouped = leads && groups.all(|group| group.len() == 3) && !fraction.contains(',');
    if is_grouped { text.replace(',', "") } else { text.to_owned() }
}
