//! Undoes what an editor or a file transfer does to a file: its encoding and its line ends.

use std::borrow::Cow;

use twclear_record::cp950::{self, EncodeError};

use crate::layouts::LINE_END;
use crate::{Cause, Kind};

const UTF8: &str = "UTF-8";
const UTF16: &str = "UTF-16";
const END_OF_FILE_MARK: u8 = 0x1A;

/// A file without its byte-order mark and its Ctrl-Z.
pub(crate) struct Saved<'a> {
    /// UTF-8 if `unicode` is set, and otherwise code page 950.
    text: Cow<'a, [u8]>,
    /// The encoding that the file had, unless it was code page 950.
    pub(crate) unicode: Option<&'static str>,
    pub(crate) has_end_mark: bool,
}

pub(crate) struct Line<'a> {
    /// In code page 950, without the spaces at its end.
    pub(crate) record: Cow<'a, [u8]>,
    /// The characters that code page 950 lacks, each with the offset of what stands in for it.
    pub(crate) lacking: Vec<(usize, EncodeError)>,
    pub(crate) has_trailing_spaces: bool,
    pub(crate) ending: &'a [u8],
}

impl<'a> Saved<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self, Cause> {
        let (text, unicode): (Cow<'_, [u8]>, _) = match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => {
                str::from_utf8(rest).map_err(|_| Cause::DamagedUnicode(UTF8))?;
                (rest.into(), Some(UTF8))
            }
            // Without a mark, UTF-16 shows in the zero byte of each character of the dealer's code.
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => {
                (from_utf16(bytes, u16::from_le_bytes)?.into(), Some(UTF16))
            }
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => {
                (from_utf16(bytes, u16::from_be_bytes)?.into(), Some(UTF16))
            }
            _ => (bytes.into(), is_unmarked_utf8(bytes).then_some(UTF8)),
        };
        let has_end_mark = without_end_mark(&text).len() < text.len();
        Ok(Self { text, unicode, has_end_mark })
    }

    pub(crate) fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        split(&self.text).map(|(whole, ending)| {
            let bytes = without_spaces(whole);
            let (record, lacking) = match self.unicode.and_then(|_| non_ascii_utf8(bytes)) {
                Some(text) => in_code_page_950(text),
                None => (bytes.into(), Vec::new()),
            };
            Line { record, lacking, has_trailing_spaces: bytes.len() < whole.len(), ending }
        })
    }
}

pub(crate) fn non_ascii_utf8(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !text.is_ascii())
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, Cause> {
    let (pairs, odd) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    match characters.collect::<Result<String, _>>() {
        Ok(text) if odd.is_empty() => Ok(text.trim_start_matches('\u{FEFF}').into()),
        _ => Err(Cause::DamagedUnicode(UTF16)),
    }
}

/// A few names in code page 950 are UTF-8 too, so the lengths decide: in UTF-8 a Chinese character
/// takes a byte more, and the line is no longer as long as a record.
fn is_unmarked_utf8(bytes: &[u8]) -> bool {
    let has_grown = |line: &[u8]| {
        !line.is_ascii() && without_spaces(line).len() > Kind::Trader.layout().length()
    };
    non_ascii_utf8(bytes).is_some() && split(bytes).any(|(line, _)| has_grown(line))
}

fn in_code_page_950(text: &str) -> (Cow<'static, [u8]>, Vec<(usize, EncodeError)>) {
    let (mut record, mut lacking) = (Vec::new(), Vec::new());
    if let Ok(whole) = cp950::encode(text) {
        return (whole.into(), lacking);
    }
    for character in text.chars() {
        match cp950::encode(character.encode_utf8(&mut [0; 4])) {
            Ok(bytes) => record.extend(bytes),
            Err(error) => {
                if record.len() < Kind::Trader.layout().length() {
                    lacking.push((record.len(), error));
                }
                // As wide as a Chinese character, so that the fields after it can be checked.
                record.extend(b"??");
            }
        }
    }
    (record.into(), lacking)
}

/// Each line and its ending. No byte of a two-byte character is a CR or an LF.
fn split(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = without_end_mark(text);
    std::iter::from_fn(move || {
        let length = rest.iter().position(|byte| LINE_END.contains(byte)).unwrap_or(rest.len());
        let (line, after) = rest.split_at(length);
        let ending_length = if after.starts_with(LINE_END) { 2 } else { after.len().min(1) };
        let (ending, next) = after.split_at(ending_length);
        let had_more = !std::mem::replace(&mut rest, next).is_empty();
        had_more.then_some((line, ending))
    })
}

fn without_end_mark(text: &[u8]) -> &[u8] {
    text.trim_ascii_end().strip_suffix(&[END_OF_FILE_MARK]).unwrap_or(text)
}

/// A record ends in digits, so spaces after it are no part of it, unless they stand for its status.
fn without_spaces(line: &[u8]) -> &[u8] {
    let is_whole = |kind: &Kind| kind.layout().length() == line.len();
    if [Kind::Company, Kind::Trader].iter().any(is_whole) { line } else { line.trim_ascii_end() }
}
