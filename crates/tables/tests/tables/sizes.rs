//! Files that hold too much are refused before any row is handed over.

use zip::CompressionMethod;

use crate::support::{clean, read, workbook_of, zipped_with};

#[track_caller]
fn assert_refused_whole(bytes: impl AsRef<[u8]>, cause: &str) {
    let reading = read(bytes);
    reading.assert_refused(cause);
    assert!(reading.rows.is_empty());
}

#[test]
fn lines_are_counted_ahead() {
    let half = clean() + &"\n".repeat(10_000_000);
    assert_refused_whole(half.repeat(2), "over 20000000 rows");
    let members = [("a.csv", half.as_bytes()), ("b.csv", half.as_bytes())];
    assert_refused_whole(zipped_with(CompressionMethod::Stored, &members), "over 20000000 rows");
}

#[test]
fn one_long_text_cannot_be_repeated_without_end() {
    let long = "x".repeat(30_000);
    let rows = r#"<row><c t="s"><v>0</v></c></row>"#.repeat(3_000);
    let cause = "the text that the cells repeat is over the limit";
    assert_refused_whole(workbook_of(&rows, &format!("<si><t>{long}</t></si>"), ""), cause);
    let rows = "<tr>".repeat(3_000);
    assert_refused_whole(format!("<table><td rowspan=3000>{long}{rows}</table>"), cause);
}
