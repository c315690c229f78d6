//! Files of holidays.

use twclear_clearing::Command;
use twclear_market::Day;
use twclear_tables::read::{Column, Row, Schema};

use super::{Importer, Sheet, cells};

pub(super) struct Holidays;

impl Importer for Holidays {
    type Item = Day;

    const SCHEMAS: &[Schema<'static>] =
        &[Schema::new("holidays", &[Column::required("date", &["日期", "休市日期"])])];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Day>) {
        if let Some(day) = sheet.keep(cells::day(row.cell(0))) {
            sheet.take(row, day);
        }
    }

    fn command(&self, days: Vec<Day>) -> Command {
        Command::AddHolidays(days)
    }
}
