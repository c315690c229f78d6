//! Files of holidays: ours, and the stock exchange's schedule, which has trading days too.

use twclear_clearing::Command;
use twclear_market::Day;
use twclear_tables::read::{Column, Row, Schema};

use super::{Importer, Sheet, Skip, cells};

/// How the schedule's words for the trading days around a holiday end, with or without 日.
const TRADING_ENDINGS: [&str; 2] = ["開始交易", "最後交易"];
const NO_TRADING: &str = "無交易";

pub(super) struct Holidays;

impl Importer for Holidays {
    type Item = Day;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "holidays",
        &[
            Column::required("date", &["日期", "休市日期"]),
            Column::optional("name", &["名稱"]),
            Column::optional("description", &["說明"]),
            Column::optional("weekday", &["星期"]),
        ],
    )];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Day>) {
        let [date, name, description] = row.cells();
        match sheet.keep(cells::day(date)) {
            Some(day) if is_trading_day(day, name.as_str(), description.as_str()) => {
                sheet.skip(Skip::TradingDay);
            }
            Some(day) => sheet.take(row, day),
            None => {}
        }
    }

    fn command(&self, days: Vec<Day>) -> Command {
        Command::AddHolidays(days)
    }
}

/// In some years the days of settlement only are named as the last trading day too, and only their
/// description tells them apart.
fn is_trading_day(day: Day, name: &str, description: &str) -> bool {
    let opening = description.split('。').next().unwrap_or(description);
    let title = if name.is_empty() { opening } else { name };
    // Line breaks and markup are left in some years' lists.
    let title: String =
        title.chars().filter(|mark| !mark.is_ascii() && mark.is_alphabetic()).collect();
    let title = title.trim_end_matches('日');
    TRADING_ENDINGS.iter().any(|ending| title.ends_with(ending))
        && !(opening.contains(NO_TRADING) && speaks_of(day, opening))
}

/// Whether the sentence names this day of the month, as in 2月8日, or names none.
fn speaks_of(day: Day, sentence: &str) -> bool {
    let number_before = |(at, _)| {
        sentence[..at].rsplit(|mark: char| !mark.is_ascii_digit()).next()?.parse::<i8>().ok()
    };
    let named: Vec<_> = sentence.match_indices('日').filter_map(number_before).collect();
    named.is_empty() || named.contains(&day.date().day())
}
