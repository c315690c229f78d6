//! Dates and times as they are written in Taiwan.

use jiff::civil::{Date, Time};
use twclear_language::{Text, text};

use super::number::without_zero_fraction;
use crate::text::is_digits;

/// Year 1 of the Republic of China is 1912.
const REPUBLIC_OFFSET_YEARS: i16 = 1911;
const NOT_A_DATE: Text = text!(
    "this is not a date; write it as 2018-07-16 or 107/07/16",
    "這不是日期；請寫成 2018-07-16 或 107/07/16"
);
const NOT_A_TIME: Text =
    text!("this is not a time of day; write it as 09:00:00", "這不是時間；請寫成 09:00:00");

type Parsed<T> = Result<T, Text>;

pub(super) fn date(text: &str) -> Parsed<Date> {
    let (day, clock) = split_clock(text);
    let date = calendar_day(day)?;
    match clock.map(|clock| time(clock.trim_end_matches('Z'))) {
        None => Ok(date),
        Some(Ok(time)) if time == Time::midnight() => Ok(date),
        Some(Ok(_)) => {
            Err(text!("a date is wanted here, without a time of day", "此處應為日期，不含時間"))
        }
        Some(Err(_)) => Err(NOT_A_DATE),
    }
}

fn split_clock(text: &str) -> (&str, Option<&str>) {
    if !text.bytes().any(|byte| byte == b':') {
        return (text, None);
    }
    let after_day =
        text.split_once('日').map(|(day, clock)| (&text[..day.len() + '日'.len_utf8()], clock));
    match after_day.or_else(|| text.split_once([' ', 'T'])) {
        Some((day, clock)) => (day, Some(clock.trim())),
        None => (text, None),
    }
}

fn calendar_day(text: &str) -> Parsed<Date> {
    let republic = text.strip_prefix("民國").or_else(|| text.strip_prefix("中華民國"));
    let [year, month, day] = split_date(without_zero_fraction(republic.unwrap_or(text)))?;
    if ![year, month, day].into_iter().all(is_digits) || month.len() > 2 {
        return Err(NOT_A_DATE);
    }
    if year.len() <= 2 && day.len() == 4 {
        return Err(text!(
            "with the year last, day and month are ambiguous: 01/02/2024 may be 2 January \
             or 1 February; put the year first",
            "年份在最後時無法分辨月與日：01/02/2024 可能是 1 月 2 日或 2 月 1 日；\
             請把年份寫在最前面"
        ));
    }
    let year = match (year.len(), year.parse().map_err(|_| NOT_A_DATE)?) {
        (4, year @ 1900..=2199) if republic.is_none() => year,
        (1 | 2, _) if republic.is_none() => {
            return Err(text!(
                "a two-digit year is ambiguous: it may be Western or of the Republic, \
                 first or last; write it as 2018-07-16 or 107/07/16",
                "兩位數的年份無法判斷是西元或民國、在前或在後；請寫成 2018-07-16 或 107/07/16"
            ));
        }
        (1..=3, year @ 1..=199) => year + REPUBLIC_OFFSET_YEARS,
        _ => return Err(NOT_A_DATE),
    };
    let (month, day) = small(month).zip(small(day)).ok_or(NOT_A_DATE)?;
    Date::new(year, month, day)
        .map_err(|_| text!("there is no such day in the calendar", "日曆上沒有這一天"))
}

fn split_date(text: &str) -> Parsed<[&str; 3]> {
    if is_digits(text) {
        return match text.len() {
            length @ 6..=8 => {
                Ok([&text[..length - 4], &text[length - 4..length - 2], &text[length - 2..]])
            }
            5 => Err(text!(
                "this may be a spreadsheet's count of days; format the cell as a date",
                "這可能是試算表的日期序號；請將儲存格設為日期格式"
            )),
            _ => Err(NOT_A_DATE),
        };
    }
    let (text, first, second) = match text.strip_suffix('日') {
        Some(text) => (text, '年', '月'),
        None => {
            let mark =
                text.chars().find(|mark| matches!(mark, '-' | '/' | '.')).ok_or(NOT_A_DATE)?;
            (text, mark, mark)
        }
    };
    let (year, rest) = text.split_once(first).ok_or(NOT_A_DATE)?;
    let (month, day) = rest.split_once(second).ok_or(NOT_A_DATE)?;
    Ok([year, month, day].map(str::trim_ascii))
}

pub(super) fn time(text: &str) -> Parsed<Time> {
    let (text, half_day_hours) = split_half_day(text);
    let (clock, fraction) = match text.bytes().position(|byte| byte == b'.') {
        Some(point) => (&text[..point], Some(&text[point + 1..])),
        None => (text, None),
    };
    let [hour, minute, second] = split_time(clock, fraction.is_some())?;
    if minute.len() != 2 || second.len() != 2 {
        return Err(NOT_A_TIME);
    }
    let [Some(hour), Some(minute), Some(second)] = [hour, minute, second].map(small) else {
        return Err(NOT_A_TIME);
    };
    let hour = match half_day_hours {
        None => hour,
        Some(offset) if (1..=12).contains(&hour) => hour % 12 + offset,
        Some(_) => return Err(NOT_A_TIME),
    };
    let nanosecond = fraction.map_or(Some(0), nanoseconds).ok_or(NOT_A_TIME)?;
    Time::new(hour, minute, second, nanosecond).map_err(|_| NOT_A_TIME)
}

/// Windows in Taiwan writes a quarter past one as `下午 01:15:00`.
fn split_half_day(text: &str) -> (&str, Option<i8>) {
    const MARKS: [(&str, i8); 6] =
        [("上午", 0), ("下午", 12), ("AM", 0), ("PM", 12), ("am", 0), ("pm", 12)];
    let marked = MARKS.iter().find_map(|&(mark, hours)| {
        let rest = text.strip_prefix(mark).or_else(|| text.strip_suffix(mark))?;
        Some((rest.trim_ascii(), Some(hours)))
    });
    marked.unwrap_or((text, None))
}

fn split_time(clock: &str, has_fraction: bool) -> Parsed<[&str; 3]> {
    if is_digits(clock) {
        return match clock.len() {
            length @ 5..=6 => {
                Ok([&clock[..length - 4], &clock[length - 4..length - 2], &clock[length - 2..]])
            }
            ..=4 if !has_fraction => Err(text!(
                "so few digits are ambiguous: 930 may be 09:30:00, or \
                 00:09:30 without its zeros; write the colons",
                "位數太少，無法判斷：930 可能是 09:30:00，或省略了零的 00:09:30；請加上冒號"
            )),
            _ => Err(NOT_A_TIME),
        };
    }
    let (hour, rest) = clock.split_once(':').ok_or(NOT_A_TIME)?;
    match rest.split_once(':') {
        Some((minute, second)) => Ok([hour, minute, second]),
        // Excel shows 09:15:30.5 as 15:30.5.
        None if has_fraction => Err(NOT_A_TIME),
        None => Ok([hour, rest, "00"]),
    }
}

/// One or two digits.
fn small(digits: &str) -> Option<i8> {
    (digits.len() <= 2 && is_digits(digits)).then(|| digits.parse().ok())?
}

fn nanoseconds(fraction: &str) -> Option<i32> {
    let missing_digits = 9_u32.checked_sub(u32::try_from(fraction.len()).ok()?)?;
    let value: i32 = is_digits(fraction).then(|| fraction.parse().ok())??;
    Some(value * 10_i32.pow(missing_digits))
}
