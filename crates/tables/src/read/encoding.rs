//! Tells UTF-8 from code page 950 in a file that does not say which it is.

use std::borrow::Cow;

use twclear_language::{Text, text};
use twclear_record::cp950;

use super::foreign;

pub(super) const CODE_PAGE_REMARK: Text = text!(
    "read as code page 950 (Big5); if this looks wrong, save as UTF-8",
    "以字碼頁 950（Big5）讀取；若顯示有誤，請另存為 UTF-8"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    CodePage950,
    /// One that is not read, with the words that refuse it.
    Foreign(Text),
}

impl Encoding {
    /// Judges by whole lines, of which at least one is not ASCII.
    pub(super) fn detect(sample: &[u8]) -> Self {
        let is_code_page_950 = match str::from_utf8(sample) {
            Ok(text) => is_utf8_by_accident(text) && cp950::decode(sample).is_ok(),
            Err(_) => !is_damaged_utf8(sample),
        };
        if !is_code_page_950 {
            return Self::Utf8;
        }
        foreign::refusal(sample).map_or(Self::CodePage950, Self::Foreign)
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, Text> {
        match (self, str::from_utf8(bytes)) {
            (Self::Foreign(refusal), _) => Err(refusal),
            (Self::Utf8, Ok(text)) => Ok(Cow::Borrowed(text)),
            (Self::Utf8, Err(_)) => Err(text!(
                "some bytes are not UTF-8, unlike the rest of the file",
                "部分位元組不是 UTF-8，與檔案其餘部分不同"
            )),
            // Such a line often decodes without error, to the wrong characters.
            (Self::CodePage950, Ok(text)) if text.chars().filter(is_chinese).count() >= 2 => {
                Err(text!(
                    "this is UTF-8, but the rest of the file is code page 950",
                    "此處是 UTF-8，但檔案其餘部分是字碼頁 950"
                ))
            }
            (Self::CodePage950, _) => cp950::decode(bytes).map(Cow::from).map_err(|_| {
                text!(
                    "the encoding is neither UTF-8 nor code page 950 (Big5); save as CSV UTF-8",
                    "編碼既非 UTF-8 也非字碼頁 950（Big5）；請另存為 CSV UTF-8"
                )
            }),
        }
    }
}

pub(super) fn is_chinese(character: &char) -> bool {
    matches!(character, '\u{4E00}'..='\u{9FFF}')
}

/// A few Chinese characters are two-byte UTF-8 too: 羅蘇 reads as `ùĬ`. Real accented letters stand
/// next to plain ones, and real symbols stand alone.
fn is_utf8_by_accident(text: &str) -> bool {
    let pairs = || text.chars().zip(text.chars().skip(1));
    let is_in_word = |(left, right): (char, char)| {
        (left.is_ascii_alphabetic() && !right.is_ascii())
            || (!left.is_ascii() && right.is_ascii_alphabetic())
    };
    text.chars().all(|character| character.len_utf8() <= 2)
        && pairs().any(|(left, right)| !left.is_ascii() && !right.is_ascii())
        && !pairs().any(is_in_word)
}

/// By chance about a third of the bytes of Chinese in code page 950 form UTF-8 characters, and in
/// a short name many more may. So UTF-8 must win by far, above all if code page 950 fits.
fn is_damaged_utf8(sample: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in sample.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > 8 * invalid || (valid > 2 * invalid && cp950::decode(sample).is_err())
}
