//! Finds the formulas that no spreadsheet has worked out, as in a workbook that a program wrote.

use calamine::{DataRef, Xlsx, XlsxError};
use twclear_language::{Text, text};

use super::input::Seekable;
use super::limits;

pub(super) const CAUSE: Text = text!(
    "a formula here has no saved value; open the file in a spreadsheet and save it",
    "此處的公式沒有存下計算結果；請用試算表開啟檔案後再存檔",
);
/// What stands for such a formula in a row.
pub(super) const TEXT: &str = "=…";

/// What a workbook says of its formulas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Formulas {
    Absent,
    Calculated,
    /// It asks to be calculated when opened. XlsxWriter does so, and saves 0 for every result.
    CalculatedOnLoad,
}

/// The row and column of each in a sheet, in order, and no more than one past the limit.
pub(super) fn find(
    workbook: &mut Xlsx<&mut dyn Seekable>,
    sheet: &str,
    formulas: Formulas,
) -> Result<Vec<(u32, u32)>, XlsxError> {
    let mut found = Vec::new();
    if formulas == Formulas::Absent {
        return Ok(found);
    }
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    while found.len() <= limits::UNSAVED_FORMULAS
        && let Some(cell) = cells.next_cell_with_formula_metadata()?
    {
        let is_zero = match &cell.value {
            DataRef::Float(number) => *number == 0.0,
            DataRef::DateTime(moment) => moment.as_f64() == 0.0,
            _ => false,
        };
        let is_stand_in = is_zero && formulas == Formulas::CalculatedOnLoad;
        if cell.formula.is_some() && (cell.value == DataRef::Empty || is_stand_in) {
            found.push(cell.pos);
        }
    }
    found.sort_unstable();
    Ok(found)
}
