//! Code page 950, the Big5 of Taiwan's Windows and of the exchange's records.
//!
//! `encoding_rs` implements the web's Big5, which fills the user-defined codes (造字) with Hong
//! Kong characters. Real names use those codes, so this module takes only the standard characters
//! from it, and promises that **whatever decodes, encodes back to the same bytes**.
//!
//! ```
//! use twclear_record::cp950;
//!
//! assert_eq!(cp950::encode("許功蓋")?, b"\xB3\\\xA5\\\xBB\\");
//! assert_eq!(cp950::decode(b"\xFA\x40")?, "\u{E000}");
//! assert!(cp950::encode("堃").is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use twclear_language::tr;

/// Bytes that are not code page 950.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "byte {offset} (0x{byte:02X}) does not start a code page 950 character",
    "第 {offset} 位元組（0x{byte:02X}）不是 Big5 字元的開頭"
))]
#[non_exhaustive]
pub struct DecodeError {
    /// Where the bad sequence starts, counted from 0.
    pub offset: usize,
    /// The first byte of the bad sequence.
    pub byte: u8,
}

/// A character that code page 950 lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "{character:?} (U+{:04X}) has no code in code page 950",
    "Big5（字碼頁 950）沒有 {character:?}（U+{:04X}）這個字元",
    u32::from(*character)
))]
#[non_exhaustive]
pub struct EncodeError {
    /// The first such character in the text.
    pub character: char,
}

/// Decodes code page 950. User-defined codes become U+E000 to U+F848.
///
/// # Errors
///
/// At the first unassigned code or cut character. Nothing is replaced or skipped.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if let (true, Ok(text)) = (bytes.is_ascii(), str::from_utf8(bytes)) {
        return Ok(text.to_owned());
    }
    let mut text = String::with_capacity(bytes.len() + bytes.len() / 2);
    let mut rest = bytes.iter().copied().enumerate();
    while let Some((offset, byte)) = rest.next() {
        let character = if byte.is_ascii() {
            Some(char::from(byte))
        } else {
            rest.next().and_then(|(_, trail)| TABLES.character(u16::from_be_bytes([byte, trail])))
        };
        text.push(character.ok_or(DecodeError { offset, byte })?);
    }
    Ok(text)
}

/// Encodes text as code page 950. U+E000 to U+F848 become the user-defined codes.
///
/// # Errors
///
/// At the first character that has no code. Nothing is replaced by a look-alike.
pub fn encode(text: &str) -> Result<Vec<u8>, EncodeError> {
    let mut bytes = Vec::with_capacity(text.len());
    append(text, &mut bytes)?;
    Ok(bytes)
}

/// Like [`encode`], onto the end of a buffer, which keeps the part before an error.
pub(crate) fn append(text: &str, bytes: &mut Vec<u8>) -> Result<(), EncodeError> {
    if text.is_ascii() {
        bytes.extend_from_slice(text.as_bytes());
        return Ok(());
    }
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) if byte.is_ascii() => bytes.push(byte),
            _ => {
                let code = TABLES.code(character).ok_or(EncodeError { character })?;
                bytes.extend_from_slice(&code.to_be_bytes());
            }
        }
    }
    Ok(())
}

/// Symbols, the euro sign, the frequent characters, and the rest with the ETEN additions.
const STANDARD: [RangeInclusive<u16>; 4] =
    [0xA140..=0xA3BF, 0xA3E1..=0xA3E1, 0xA440..=0xC67E, 0xC940..=0xF9FE];

/// The 6,217 user-defined codes, in the order that Windows lays them out from U+E000.
const USER_DEFINED: [RangeInclusive<u16>; 4] =
    [0xFA40..=0xFEFE, 0x8E40..=0xA0FE, 0x8140..=0x8DFE, 0xC6A1..=0xC8FE];

/// Codes whose character is not the one that `encoding_rs` gives.
///
/// Ten characters have two codes each, and a character can go back to only one: the one that
/// Windows writes. Each other code gets a character of its own, so that its bytes survive.
const EXCEPTIONS: [(u16, char); 11] = [
    // These repeat 十 and 卅 among the Suzhou numerals, for which Unicode has since made room.
    (0xA2CC, '\u{3038}'),
    (0xA2CE, '\u{303A}'),
    // These repeat ═╞╪╡ and ╭╮╰╯, and follow the user-defined codes in the private use area.
    (0xA2A4, '\u{F849}'),
    (0xA2A5, '\u{F84A}'),
    (0xA2A6, '\u{F84B}'),
    (0xA2A7, '\u{F84C}'),
    (0xF9FA, '\u{F84D}'),
    (0xF9FB, '\u{F84E}'),
    (0xF9FC, '\u{F84F}'),
    (0xF9FD, '\u{F850}'),
    // Not a repeat: the web's Big5 has U+FFED here.
    (0xF9FE, '\u{2593}'),
];

static TABLES: LazyLock<Tables> = LazyLock::new(Tables::build);

/// Both directions for the two-byte codes. One is the other inverted, so they cannot disagree.
struct Tables {
    /// Indexed by code.
    characters: Vec<Option<char>>,
    /// Indexed by code point, with 0 for none. Every character is below U+10000.
    codes: Vec<u16>,
}

impl Tables {
    fn build() -> Self {
        let standard = codes_in(STANDARD).filter_map(|code| Some((code, web_character(code)?)));
        let user_defined = codes_in(USER_DEFINED).zip('\u{E000}'..);
        let mut characters = vec![None; 1 << 16];
        for (code, character) in standard.chain(user_defined).chain(EXCEPTIONS) {
            characters[usize::from(code)] = Some(character);
        }
        let mut codes = vec![0; 1 << 16];
        for (code, character) in (0..=u16::MAX).zip(&characters) {
            if let Some(slot) = character.and_then(|character| codes.get_mut(character as usize)) {
                *slot = code;
            }
        }
        Self { characters, codes }
    }

    fn character(&self, code: u16) -> Option<char> {
        self.characters[usize::from(code)]
    }

    fn code(&self, character: char) -> Option<u16> {
        self.codes.get(character as usize).copied().filter(|&code| code != 0)
    }
}

fn codes_in(ranges: [RangeInclusive<u16>; 4]) -> impl Iterator<Item = u16> {
    ranges.into_iter().flatten().filter(|code| matches!(code & 0xFF, 0x40..=0x7E | 0xA1..=0xFE))
}

fn web_character(code: u16) -> Option<char> {
    let bytes = code.to_be_bytes();
    encoding_rs::BIG5.decode_without_bom_handling_and_without_replacement(&bytes)?.chars().next()
}
