//! The tables of a saved web page, as rows of text.

use std::io::Read;

use twclear_language::{Text, text, tr};

use super::encoding::Encoding;
use super::limits;
use super::markup::{self, Grid, GridCell};
use super::record::{Fault, Kind, Medium, Record, Source};
use super::walk::{Miss, Outcome, Reason, Walk};

const NO_TABLE: Text = text!(
    "this is an HTML page without a table of data; a site sends one when it has no data or fails",
    "這是沒有資料表格的 HTML 網頁；網站查無資料或發生錯誤時會傳回這種網頁"
);

impl Walk<'_, '_> {
    pub(super) fn page(
        &mut self,
        name: &str,
        input: &mut dyn Read,
        encoding: Option<Encoding>,
    ) -> Outcome {
        let text = self.hold_text(name, text!("an HTML page", "HTML 網頁"), input, encoding)?;
        let (grids, mut parts) = (markup::grids(&text), Vec::new());
        let shown_bytes = grids.iter().map(shown_bytes).fold(0, usize::saturating_add);
        limits::check_repeated(shown_bytes as u64, text.len() as u64)
            .map_err(|cause| Miss::broken(name, cause))?;
        for (index, grid) in grids.iter().enumerate() {
            let name = tr!("{name}:table {}", "{name}:表格 {}", index + 1);
            match self.grid(&name, grid) {
                // Pages lay out their menus and forms with tables. One row has no data to lose.
                Err(miss) if miss.reason == Reason::Unrelated && grid.rows.len() < 2 => {}
                _ if grid.rows.iter().flatten().all(|cell| cell.text.is_empty()) => {}
                outcome => parts.push(outcome),
            }
        }
        if parts.is_empty() {
            return Err(Miss::new(Reason::Unrelated, name, NO_TABLE));
        }
        self.conclude(name, parts)
    }

    fn grid(&mut self, name: &str, grid: &Grid) -> Outcome {
        let mut rows = Rows { rows: grid.rows.iter(), spanning: Vec::new(), line: 0 };
        self.tables(name, Medium::Sheet, &mut rows)?;
        if grid.is_closed {
            return Ok(());
        }
        Err(Miss::broken(
            name,
            tr!(
                "the page ends inside this table; save it again",
                "網頁在這個表格的中途結束；請重新儲存"
            ),
        ))
    }
}

/// The text of the table, with each cell's as often as it has rows.
fn shown_bytes(grid: &Grid) -> usize {
    let of_cell = |cell: &GridCell| cell.text.len().saturating_mul(cell.rows.min(grid.rows.len()));
    grid.rows.iter().flatten().map(of_cell).fold(0, usize::saturating_add)
}

/// A cell that spans rows is repeated in each. One that spans columns stands in the first of them,
/// as a merged cell of a sheet does.
struct Rows<'a> {
    rows: std::slice::Iter<'a, Vec<GridCell>>,
    /// For each position, the text that reaches down into it and for how many more rows.
    spanning: Vec<(&'a str, usize)>,
    line: u32,
}

impl Source for Rows<'_> {
    fn next(&mut self, record: &mut Record) -> Result<bool, Fault> {
        let Some(cells) = self.rows.next() else { return Ok(false) };
        self.line = self.line.saturating_add(1);
        record.line = self.line;
        let too_long = || Fault { line: self.line, cause: limits::row_too_long() };
        let mut at = 0;
        for cell in cells {
            at += self.spanning.iter().skip(at).take_while(|(_, rows)| *rows > 0).count();
            let end = at.saturating_add(cell.columns);
            if end > limits::COLUMNS {
                return Err(too_long());
            }
            self.spanning.resize(self.spanning.len().max(end), ("", 0));
            self.spanning[at..end].fill(("", cell.rows));
            self.spanning[at].0 = &cell.text;
            at = end;
        }
        for (text, rows) in &mut self.spanning {
            record.push(if *rows > 0 { text } else { "" }, Kind::Exact);
            *rows = rows.saturating_sub(1);
        }
        if record.size_bytes() > limits::ROW_BYTES { Err(too_long()) } else { Ok(true) }
    }
}
