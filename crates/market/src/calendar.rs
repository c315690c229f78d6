//! Days, delivery months, contract weeks, and which days the exchange is open.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, Time, Weekday};
use jiff::{Span, ToSpan};
use serde::{Deserialize, Serialize};
use twclear_language::text;

use crate::Invalid;

/// The years that dates may lie in. Staying well inside the range of [`Date`] means that stepping
/// through the calendar cannot fail.
const YEARS: std::ops::RangeInclusive<i16> = 1990..=2999;

/// Taiwan has kept UTC+8 all year since 1980, so no zone database is needed.
const OFFSET_SECONDS: u64 = 8 * 3600;

/// A day in Taipei.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "(i16, i8, i8)", try_from = "(i16, i8, i8)")]
pub struct Day(Date);

impl Day {
    /// The last that a date can be.
    pub(crate) const LAST: Self = Self::constant(*YEARS.end(), 12, 31);

    /// For a date in the source.
    pub(crate) const fn constant(year: i16, month: i8, day: i8) -> Self {
        Self(Date::constant(year, month, day))
    }

    /// The date in Taipei this many seconds after the start of 1970 in Greenwich.
    #[doc(hidden)]
    pub fn at_unix_seconds(seconds: u64) -> Self {
        let days = i16::try_from(seconds.saturating_add(OFFSET_SECONDS) / 86_400);
        Self::constant(1970, 1, 1).plus_days(days.unwrap_or(i16::MAX))
    }

    /// The day as a calendar date.
    pub const fn date(self) -> Date {
        self.0
    }

    /// The day as the messages write it: 20180716.
    pub fn number(self) -> u32 {
        let (year, month, day) = self.into();
        let small = |part: i8| u32::from(part.unsigned_abs());
        u32::from(year.unsigned_abs()) * 10_000 + small(month) * 100 + small(day)
    }

    /// The day that is `days` calendar days later, or earlier if negative.
    pub fn plus_days(self, days: i16) -> Self {
        self.plus(days.days())
    }

    /// The calendar days from this day to a later one; none to an earlier one.
    pub fn days_until(self, later: Self) -> u32 {
        u32::try_from(self.0.duration_until(later.0).as_hours() / 24).unwrap_or_default()
    }

    /// The same day of the month before, or that month's last.
    pub fn a_month_earlier(self) -> Self {
        self.plus(-1.month())
    }

    fn plus(self, span: Span) -> Self {
        Self(self.0.saturating_add(span))
    }
}

/// Eight digits that are a date of any year, such as a birthday, as a number.
pub fn date_number(text: &str) -> Option<u32> {
    let plain = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
    Date::strptime("%Y%m%d", text).ok().filter(|date| plain && date.year() > 0)?;
    text.parse().ok()
}

impl TryFrom<Date> for Day {
    type Error = Invalid;

    fn try_from(date: Date) -> Result<Self, Invalid> {
        let known = YEARS.contains(&date.year());
        known.then_some(Self(date)).ok_or(Invalid(text!(
            "a date lies in the years 1990 to 2999",
            "日期須在 1990 年至 2999 年之間"
        )))
    }
}

impl From<Day> for (i16, i8, i8) {
    fn from(day: Day) -> Self {
        (day.0.year(), day.0.month(), day.0.day())
    }
}

impl TryFrom<(i16, i8, i8)> for Day {
    type Error = jiff::Error;

    fn try_from((year, month, day): (i16, i8, i8)) -> Result<Self, jiff::Error> {
        Date::new(year, month, day).map(Self)
    }
}

impl FromStr for Day {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let mut formats = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d"].into_iter();
        let date = formats.find_map(|format| Date::strptime(format, text).ok());
        date.ok_or(Invalid(text!("a date is written as 2018-07-16", "日期格式為 2018-07-16")))?
            .try_into()
    }
}

impl fmt::Display for Day {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Day {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// A time of day in Taipei, to the second.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TimeOfDay([i8; 3]);

impl TimeOfDay {
    /// For a time in the source.
    pub(crate) const fn at(hour: i8, minute: i8) -> Self {
        Self([hour, minute, 0])
    }

    /// The time on a clock in Taipei this many seconds after the start of 1970 in Greenwich.
    pub fn at_unix_seconds(seconds: u64) -> Self {
        let seconds = (seconds % 86_400 + OFFSET_SECONDS) % 86_400;
        let parts = [seconds / 3600, seconds / 60 % 60, seconds % 60];
        Self(parts.map(|part| i8::try_from(part).unwrap_or_default()))
    }

    /// The hour, minute and second.
    pub fn parts(self) -> [u8; 3] {
        self.0.map(i8::unsigned_abs)
    }
}

impl From<Time> for TimeOfDay {
    fn from(time: Time) -> Self {
        Self([time.hour(), time.minute(), time.second()])
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hour, minute, second] = self.0;
        write!(formatter, "{hour:02}:{minute:02}:{second:02}")
    }
}

/// A delivery month (交割月份).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Month {
    year: i16,
    month: i8,
}

impl Month {
    /// The day that `week` names in this month; `None` for a fifth that the month lacks.
    pub fn day_of(self, week: Week) -> Option<Day> {
        let (nth, weekday) = match week {
            Week::Wednesday(nth) => (nth, Weekday::Wednesday),
            Week::Friday(nth) => (nth, Weekday::Friday),
        };
        let first = Date::new(self.year, self.month, 1).ok()?;
        first.nth_weekday_of_month(nth.try_into().ok()?, weekday).ok().map(Day)
    }

    /// The first day of the month that is `months` later, or earlier if negative.
    pub(crate) fn first_day_after(self, months: i8) -> Option<Day> {
        Some(Day(Date::new(self.year, self.month, 1).ok()?).plus(months.months()))
    }
}

impl From<Day> for Month {
    fn from(day: Day) -> Self {
        Self { year: day.0.year(), month: day.0.month() }
    }
}

impl FromStr for Month {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let read = || {
            let plain = text.len() == 6 && text.bytes().all(|byte| byte.is_ascii_digit());
            let (year, month) = text.split_at_checked(4).filter(|_| plain)?;
            let (year, month) = (year.parse().ok()?, month.parse().ok()?);
            (YEARS.contains(&year) && (1..=12).contains(&month)).then_some(Self { year, month })
        };
        read().ok_or(Invalid(text!("a month is written as 201807", "月份格式為 201807")))
    }
}

impl fmt::Display for Month {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{:02}", self.year, self.month)
    }
}

/// The week of a weekly contract (週別), by the day that it expires.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Week {
    /// `W1` to `W5`: that Wednesday of the month.
    Wednesday(u8),
    /// `F1` to `F5`: that Friday of the month.
    Friday(u8),
}

impl FromStr for Week {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        match text.as_bytes() {
            [b'W', nth @ b'1'..=b'5'] => Ok(Self::Wednesday(nth - b'0')),
            [b'F', nth @ b'1'..=b'5'] => Ok(Self::Friday(nth - b'0')),
            _ => Err(Invalid(text!(
                "a week is W1 to W5, or F1 to F5",
                "週別須為 W1 至 W5，或 F1 至 F5"
            ))),
        }
    }
}

/// The days on which the exchange is open: Monday to Friday, less the holidays.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calendar {
    holidays: BTreeSet<Day>,
}

impl Calendar {
    /// Closes the exchange on that day.
    pub fn add_holiday(&mut self, day: Day) {
        self.holidays.insert(day);
    }

    /// Whether that day has been made a holiday.
    pub fn is_holiday(&self, day: Day) -> bool {
        self.holidays.contains(&day)
    }

    /// That day if the exchange is open on it, or else the next on which it is.
    pub fn open_from(&self, day: Day) -> Day {
        self.first_open(day, 1)
    }

    /// The last day before that one on which the exchange is open.
    pub fn open_before(&self, day: Day) -> Day {
        self.first_open(day.plus_days(-1), -1)
    }

    fn first_open(&self, mut day: Day, step: i16) -> Day {
        let weekend = |day: Day| matches!(day.0.weekday(), Weekday::Saturday | Weekday::Sunday);
        while weekend(day) || self.is_holiday(day) {
            day = day.plus_days(step);
        }
        day
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> Day {
        text.parse().unwrap()
    }

    #[test]
    fn weeks_fall_on_the_days_that_the_exchange_settled_them() {
        let july: Month = "201807".parse().unwrap();
        assert_eq!(july.day_of(Week::Wednesday(1)), Some(day("2018-07-04")));
        assert_eq!(july.day_of(Week::Wednesday(3)), Some(day("2018-07-18")));
        assert_eq!(july.day_of(Week::Friday(4)), Some(day("2018-07-27")));
        assert_eq!(july.day_of(Week::Wednesday(5)), None);
    }

    #[test]
    fn the_new_year_of_2023_moved_the_january_expiry_to_the_thirtieth() {
        let mut calendar = Calendar::default();
        for offset in 0..10 {
            calendar.add_holiday(day("2023-01-18").plus_days(offset));
        }
        assert_eq!(calendar.open_from(day("2023-01-18")), day("2023-01-30"));
        assert_eq!(calendar.open_from(day("2023-01-17")), day("2023-01-17"));
    }

    #[test]
    fn the_clock_is_taipeis() {
        // 2018-07-16 01:00:00 in Greenwich.
        assert_eq!(TimeOfDay::at_unix_seconds(1_531_702_800).to_string(), "09:00:00");
        assert_eq!(TimeOfDay::at_unix_seconds(16 * 3600 + 61).to_string(), "00:01:01");
        assert_eq!(Day::at_unix_seconds(1_531_702_800 - 9 * 3600), day("2018-07-16"));
        assert_eq!(Day::at_unix_seconds(1_531_702_799 - 9 * 3600), day("2018-07-15"));
    }

    #[test]
    fn dates_and_months_are_read_strictly() {
        assert_eq!(day("2018/7/16").number(), 20_180_716);
        assert_eq!(day("20180716"), day("2018-07-16"));
        assert!("107/07/16".parse::<Day>().is_err());
        for text in ["201813", "201800", "20187", "999999", "+20187", "2018年"] {
            assert!(text.parse::<Month>().is_err(), "{text}");
        }
    }
}
