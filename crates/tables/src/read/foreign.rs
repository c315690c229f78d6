//! Recognises GBK and Shift JIS, whose bytes often decode as code page 950 without an error.
//!
//! Each of the three standards sets its few thousand common characters apart from its rare ones.
//! Text in its own encoding is nearly all common, and in another's it lands among the rare and the
//! user-defined.

use std::collections::BTreeSet;

use encoding_rs::{Encoding, GBK, SHIFT_JIS};
use twclear_language::{Text, text};
use twclear_record::cp950;

/// Enough for hundreds of different characters.
const LINES_JUDGED: usize = 200;
/// By how many rare characters another encoding must be ahead. Given names often have them.
const MARGIN: usize = 4;
/// The same, if one starts a word. Surnames hardly ever do.
const MARGIN_AFTER_RARE_START: usize = 2;

struct Rival {
    encoding: &'static Encoding,
    is_common: fn(char) -> bool,
    refusal: Text,
}

const RIVALS: [Rival; 2] = [
    Rival {
        encoding: GBK,
        // It has the traditional characters too, in no order of frequency.
        is_common: |character| is_common_in_gbk(character) || is_frequent_in_big5(character),
        refusal: text!(
            "the encoding looks like GBK, not code page 950 (Big5); save as CSV UTF-8",
            "編碼看來是 GBK，而非字碼頁 950（Big5）；請另存為 CSV UTF-8"
        ),
    },
    Rival {
        encoding: SHIFT_JIS,
        is_common: is_common_in_shift_jis,
        refusal: text!(
            "the encoding looks like Shift JIS, not code page 950 (Big5); save as CSV UTF-8",
            "編碼看來是 Shift JIS，而非字碼頁 950（Big5）；請另存為 CSV UTF-8"
        ),
    },
];

/// Why whole lines that are not UTF-8 should not be taken for code page 950 either.
pub(super) fn refusal(sample: &[u8]) -> Option<Text> {
    let lines = sample.split(|byte| matches!(byte, b'\n' | b'\r'));
    let lines: Vec<_> = lines.filter(|line| !line.is_ascii()).take(LINES_JUDGED).collect();
    let text = lines.join(&b'\n');
    let (own_rare_count, margin) = match cp950::decode(&text) {
        Ok(own) if has_rare_start(&own) => {
            (tally(&own, is_common_in_big5).0, MARGIN_AFTER_RARE_START)
        }
        Ok(own) => (tally(&own, is_common_in_big5).0, MARGIN),
        Err(_) => (usize::MAX, MARGIN_AFTER_RARE_START),
    };
    if own_rare_count < margin {
        return None;
    }
    let plausible = RIVALS.iter().filter_map(|rival| {
        let theirs = rival.encoding.decode_without_bom_handling_and_without_replacement(&text)?;
        let (rare_count, count) = tally(&theirs, rival.is_common);
        let wins =
            count >= margin && rare_count * 4 <= count && rare_count + margin <= own_rare_count;
        wins.then_some((rare_count, rival.refusal))
    });
    plausible.min_by_key(|&(rare_count, _)| rare_count).map(|(_, refusal)| refusal)
}

fn has_rare_start(text: &str) -> bool {
    let words = text.split(|character: char| character.is_ascii());
    words.filter_map(|word| word.chars().next()).any(|first| !is_common_in_big5(first))
}

/// How many different characters outside ASCII are rare, and how many there are in all. A name
/// says no more for being on every row.
fn tally(text: &str, is_common: fn(char) -> bool) -> (usize, usize) {
    let characters: BTreeSet<_> = text.chars().filter(|character| !character.is_ascii()).collect();
    (characters.iter().filter(|&&character| !is_common(character)).count(), characters.len())
}

/// Symbols, and the frequent characters (常用字).
fn is_common_in_big5(character: char) -> bool {
    matches!(big5_code(character), Some(0xA140..=0xC67E))
}

fn is_frequent_in_big5(character: char) -> bool {
    matches!(big5_code(character), Some(0xA440..=0xC67E))
}

fn big5_code(character: char) -> Option<u16> {
    two_bytes(&cp950::encode(character.encode_utf8(&mut [0; 4])).ok()?)
}

/// Punctuation, full-width ASCII, and the first level of GB 2312.
fn is_common_in_gbk(character: char) -> bool {
    let code = code_in(GBK, character).map(u16::to_be_bytes);
    matches!(code, Some([0xA1 | 0xA3 | 0xB0..=0xD7, 0xA1..=0xFE]))
}

/// Punctuation, kana, and the first level of JIS X 0208.
fn is_common_in_shift_jis(character: char) -> bool {
    matches!(code_in(SHIFT_JIS, character), Some(0x8140..=0x8396 | 0x889F..=0x9872))
}

fn code_in(encoding: &'static Encoding, character: char) -> Option<u16> {
    two_bytes(&encoding.encode(character.encode_utf8(&mut [0; 4])).0)
}

fn two_bytes(bytes: &[u8]) -> Option<u16> {
    bytes.try_into().ok().map(u16::from_be_bytes)
}
