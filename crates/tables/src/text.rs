//! Rules about characters that the reader and the writer must agree on.

use std::borrow::Cow;

/// What stands between the columns of a table that is printed for a terminal.
pub(crate) const COLUMN_GAP: &str = "  ";

/// Whether a character at the edge of a cell carries no meaning. U+001A ends files made on DOS.
pub(crate) fn is_padding(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{1A}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}')
        || matches!(character, '\u{2060}' | '\u{FEFF}')
}

pub(crate) fn trim(text: &str) -> &str {
    // Nearly every cell is settled by the cheaper ASCII pass.
    let text = text.trim_ascii();
    match (text.as_bytes().first(), text.as_bytes().last()) {
        (Some(first), Some(last)) if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(is_padding),
    }
}

/// The ASCII character that a full-width one or a minus sign stands for.
pub(crate) fn narrow_character(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xFEE0;
    match character {
        '\u{FF01}'..='\u{FF5E}' => {
            char::from_u32(u32::from(character) - FULL_WIDTH_OFFSET).unwrap_or(character)
        }
        '\u{2212}' => '-',
        '\u{A0}' | '\u{3000}' => ' ',
        _ => character,
    }
}

pub(crate) fn narrow(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || text.chars().all(|character| narrow_character(character) == character) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.chars().map(narrow_character).collect())
    }
}

/// What is left of a header once case, width, padding and word separators are set aside.
pub(crate) fn key(header: &str) -> impl Iterator<Item = char> {
    header
        .chars()
        .map(narrow_character)
        .filter(|&character| !is_padding(character) && !matches!(character, '_' | '-'))
        .flat_map(char::to_lowercase)
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether text needs an apostrophe before it to stay text in a spreadsheet. Text that starts with
/// an apostrophe gets a second, so that [`unguard`] can tell the two apart.
pub(crate) fn needs_guard(text: &str) -> bool {
    let first = text.chars().find(|&character| !is_padding(character)).map(narrow_character);
    text.starts_with(['\t', '\r', '\n']) || matches!(first, Some('=' | '+' | '-' | '@' | '\''))
}

/// Removes what keeps a cell as text in a spreadsheet: `="0001"`, `'0001` and our own guard.
#[inline]
pub(crate) fn unguard(text: &str) -> &str {
    if matches!(text.as_bytes().first(), Some(b'\'' | b'=')) { strip_guard(text) } else { text }
}

fn strip_guard(text: &str) -> &str {
    if let Some(rest) = text.strip_prefix('\'') {
        let is_guard = needs_guard(rest) || rest.starts_with(|first: char| first.is_ascii_digit());
        return if is_guard { trim(rest) } else { text };
    }
    match text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if !inner.contains('"') => trim(inner),
        _ => text,
    }
}

/// Spells out the characters that would move a terminal's cursor or reorder its text.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    let is_harmful = |character: char| {
        character.is_control()
            || matches!(character, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}')
            || matches!(character, '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_harmful) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if is_harmful(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

/// The start of a text that is too long to quote whole in a message.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    const CHARACTERS_MAX: usize = 120;
    match text.char_indices().nth(CHARACTERS_MAX) {
        Some((end, _)) => Cow::Owned(format!("{}…", &text[..end])),
        None => Cow::Borrowed(text),
    }
}
