//! The rows of any message as a table.

use twclear_record::{Field, Layout, Value};

use crate::console::{Cell, Column, Grid, Visit, label};

/// A few rows of more fields than this are turned on their side.
const WIDE_FIELDS: usize = 8;
const FEW_ROWS: usize = 3;

/// [`Cell::masked`] or [`Cell::whole`].
pub(super) type Showing = fn(&Field, &Value) -> Cell;

pub(super) struct Rows<'a> {
    pub(super) layout: &'static Layout,
    pub(super) rows: &'a [Vec<Value>],
    pub(super) showing: Showing,
}

impl Rows<'_> {
    pub(super) fn grid(&self, name: &str, title: &str, visit: &Visit<'_>) -> Grid {
        let fields = self.layout.fields();
        if fields.len() > WIDE_FIELDS && (1..=FEW_ROWS).contains(&self.rows.len()) {
            return self.upright(name, title, visit);
        }
        let mut grid =
            Grid::new(name, title, fields.iter().map(|it| Column::of(it, visit.language)));
        for row in self.rows {
            grid.push(fields.iter().zip(row).map(|(field, value)| (self.showing)(field, value)));
        }
        if self.rows.len() > FEW_ROWS { grid } else { grid.without_search() }
    }

    /// A line for each field that is not blank throughout, and a column for each row.
    pub(super) fn upright(&self, name: &str, title: &str, visit: &Visit<'_>) -> Grid {
        let heading = |place: usize| match self.rows.len() {
            1 => visit.say("Value", "內容").to_owned(),
            _ => visit.say(format!("Row {place}"), format!("第 {place} 筆")),
        };
        let values = (1..=self.rows.len()).map(|place| Column::number(heading(place)));
        let columns = [Column::text(visit.say("Field", "欄位"))].into_iter().chain(values);
        let mut grid = Grid::new(name, title, columns).without_search().narrow();
        for (at, field) in self.layout.fields().iter().enumerate() {
            let values = self.rows.iter().filter_map(|row| row.get(at));
            let cells: Vec<_> = values.map(|value| (self.showing)(field, value)).collect();
            if cells.iter().any(|cell| !cell.shown().is_empty()) {
                grid.push([Cell::text(label(field, visit.language))].into_iter().chain(cells));
            }
        }
        grid
    }
}
