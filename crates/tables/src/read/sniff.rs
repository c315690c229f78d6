//! Tells what a file is by its first bytes. Its name is often wrong.

use encoding_rs::{UTF_16BE, UTF_16LE};
use twclear_language::{Text, text};

pub(super) const HEAD_BYTES: u64 = 4096;
pub(super) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub(super) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Names a binary format that is not read.
pub(super) fn foreign_format(head: &[u8]) -> Option<Text> {
    const ARCHIVE: Text = text!(
        "this is a gzip, 7z or RAR archive; unpack it, or use zip",
        "這是 gzip、7z 或 RAR 壓縮檔；請先解壓縮，或改用 zip"
    );
    const UTF32: Text =
        text!("the encoding is UTF-32; save as CSV UTF-8", "編碼是 UTF-32；請另存為 CSV UTF-8");
    const SIGNATURES: [(&[u8], Text); 7] = [
        (
            b"\xD0\xCF\x11\xE0",
            text!(
                "this is an old Excel file (.xls) or a workbook with a password; \
                 save it as .xlsx without a password, or as CSV",
                "這是舊版 Excel 檔（.xls）或設有密碼的活頁簿；請另存為不含密碼的 .xlsx 或 CSV"
            ),
        ),
        (b"%PDF-", text!("this is a PDF document, not a table", "這是 PDF 文件，不是表格")),
        (b"\x1F\x8B", ARCHIVE),
        (b"7z\xBC\xAF", ARCHIVE),
        (b"Rar!\x1A", ARCHIVE),
        (b"\xFF\xFE\0\0", UTF32),
        (b"\0\0\xFE\xFF", UTF32),
    ];
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|&(_, cause)| cause)
}

/// Without a mark, UTF-16 shows in its separators and digits, each of which has a zero byte.
pub(super) fn utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match head {
        [0xFF, 0xFE, ..] => return Some(UTF_16LE),
        [0xFE, 0xFF, ..] => return Some(UTF_16BE),
        _ => {}
    }
    let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let (units, _) = head.as_chunks::<2>();
    let little = units.iter().filter(|&&[low, high]| high == 0 && is_text(low)).count();
    let big = units.iter().filter(|&&[high, low]| high == 0 && is_text(low)).count();
    let is_utf16 = little.max(big) >= (units.len() / 16).max(2);
    is_utf16.then_some(if little >= big { UTF_16LE } else { UTF_16BE })
}

pub(super) fn is_html(head: &[u8]) -> bool {
    const TAGS: [&str; 7] =
        ["<!doctype html", "<html", "<head", "<body", "<script", "<table", "<meta"];
    let has =
        |tag: &&str| head.windows(tag.len()).any(|at| at.eq_ignore_ascii_case(tag.as_bytes()));
    if is_xml(head) {
        has(&"<html")
    } else {
        head.trim_ascii_start().starts_with(b"<") && TAGS.iter().any(has)
    }
}

pub(super) fn is_xml(head: &[u8]) -> bool {
    head.trim_ascii_start().get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"<?xml"))
}

/// A title may start with a bracket too, so the next character has a say.
pub(super) fn is_json(head: &[u8]) -> bool {
    let mut marks = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some(b'['), Some(b'{' | b'[' | b']' | b'"') | None) | (Some(b'{'), Some(b'"' | b'}'))
    )
}
