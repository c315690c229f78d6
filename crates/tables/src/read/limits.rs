//! How much the reader takes. The exchange's largest daily file is about 70 MB unzipped.

const MEBIBYTE: u64 = 1 << 20;

/// A file on disk or a pipe.
pub(super) const FILE_BYTES: u64 = 2048 * MEBIBYTE;
/// Everything that one zip file unzips to, at every level.
pub(super) const UNZIPPED_BYTES: u64 = 2048 * MEBIBYTE;
/// What one workbook unzips to. Its strings are held in memory.
pub(super) const WORKBOOK_BYTES: u64 = 1024 * MEBIBYTE;
/// Elements inside one another in a part of a workbook. A sheet needs 8, and a chart about 20.
pub(super) const WORKBOOK_LEVELS: u32 = 100;
/// One text or tag in a part of a workbook. Excel allows a cell 32,767 characters.
pub(super) const WORKBOOK_TEXT_BYTES: u64 = 16 * MEBIBYTE;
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

pub(super) fn exceeded(what: &str, limit_bytes: u64) -> String {
    format!("{what} is over the limit of {} MiB", limit_bytes / MEBIBYTE)
}

pub(super) fn row_too_long() -> String {
    exceeded("the row", ROW_BYTES as u64)
}
