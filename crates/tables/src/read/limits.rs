//! How much the reader takes. The exchange's largest daily file is about 70 MB unzipped.

use twclear_language::{Text, text, tr};

const MEBIBYTE: u64 = 1 << 20;

/// A file on disk or a pipe.
pub(super) const FILE_BYTES: u64 = 2048 * MEBIBYTE;
/// Everything that one zip file unzips to, at every level.
pub(super) const UNZIPPED_BYTES: u64 = 2048 * MEBIBYTE;
/// How many times its own size a zip file may unzip to. The exchange's reach 55.
const INFLATION: u64 = 200;
/// What a zip file may unzip to however small it is.
const UNZIPPED_FREE_BYTES: u64 = 32 * MEBIBYTE;
/// In all the tables of one file. A day of the real market has about 1,400,000 trade sides.
pub(super) const ROWS: u64 = 20_000_000;
/// What one workbook unzips to. Its strings are held in memory.
pub(super) const WORKBOOK_BYTES: u64 = 1024 * MEBIBYTE;
/// Elements inside one another in a part of a workbook. A sheet needs 8, and a chart about 20.
pub(super) const WORKBOOK_LEVELS: u32 = 100;
/// One text or tag in a part of a workbook. Excel allows a cell 32,767 characters.
pub(super) const WORKBOOK_TEXT_BYTES: u64 = 16 * MEBIBYTE;
/// The strings that a workbook's cells share.
pub(super) const WORKBOOK_STRINGS: usize = 8_000_000;
/// Those strings together.
pub(super) const WORKBOOK_STRINGS_BYTES: u64 = 256 * MEBIBYTE;
/// A workbook's styles, names and links, which are held too. Excel allows 65,490 styles.
pub(super) const WORKBOOK_DEFINITIONS: u32 = 500_000;
/// A number format or a font's name, of which every style gets a copy. Excel allows 255 characters.
pub(super) const WORKBOOK_FORMAT_BYTES: usize = 1024;
/// Formulas without a saved value in one sheet, beyond which its rows are not looked at.
pub(super) const UNSAVED_FORMULAS: usize = 4_000_000;
/// What cannot be streamed: JSON, HTML, and a zip file or workbook that comes from a zip file or a pipe.
pub(super) const HELD_BYTES: u64 = 256 * MEBIBYTE;
/// One row, with any line breaks inside its quotes.
pub(super) const ROW_BYTES: usize = 1 << 20;
/// The keys of a JSON table. A sheet can be no wider either.
pub(super) const COLUMNS: usize = 16_384;
pub(super) const ZIP_MEMBERS: usize = 10_000;
pub(super) const ZIP_LEVELS: u32 = 3;
/// Rows that are not empty above the header, and likewise notes below the table.
pub(super) const MARGIN_ROWS: usize = 100;
pub(super) const PROBLEMS_KEPT: usize = 10_000;

pub(super) const FILE: Text = text!("the file", "檔案");

pub(super) fn exceeded(what: Text, limit_bytes: u64) -> String {
    let limit = limit_bytes / MEBIBYTE;
    tr!("{what} is over the limit of {limit} MiB", "{what}超過 {limit} MiB 的上限")
}

pub(super) fn row_too_long() -> String {
    exceeded(text!("the row", "此列"), ROW_BYTES as u64)
}

pub(super) fn too_many_rows() -> String {
    tr!("the file has over {ROWS} rows; split it", "檔案超過 {ROWS} 列；請分成數個檔案")
}

/// Judges what a zip file of `zipped_bytes` declares that it holds, before any of it is unzipped.
pub(super) fn check_unzipped(unzipped_bytes: u64, zipped_bytes: u64) -> Result<(), String> {
    if unzipped_bytes > UNZIPPED_BYTES {
        return Err(exceeded(text!("the unzipped size", "解壓縮後的大小"), UNZIPPED_BYTES));
    }
    if unzipped_bytes > zipped_bytes.saturating_mul(INFLATION).max(UNZIPPED_FREE_BYTES) {
        let size = unzipped_bytes / MEBIBYTE;
        return Err(tr!(
            "the file unzips to {size} MiB, over the limit of {INFLATION} times its size, so it \
             mostly repeats itself; if that is meant, unzip it first or save it as CSV",
            "檔案解壓縮後有 {size} MiB，超過原大小 {INFLATION} 倍的上限，可見內容大多重複；\
             若確實如此，請先解壓縮或另存為 CSV"
        ));
    }
    Ok(())
}

/// Judges the text that cells show by referring to it, in a workbook or page of `size_bytes`.
pub(super) fn check_repeated(shown_bytes: u64, size_bytes: u64) -> Result<(), String> {
    let limit_bytes = size_bytes.saturating_mul(4).saturating_add(64 * MEBIBYTE);
    let what = text!("the text that the cells repeat", "儲存格重複引用的文字");
    if shown_bytes > limit_bytes { Err(exceeded(what, limit_bytes)) } else { Ok(()) }
}
