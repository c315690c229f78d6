//! The period codes of a parameter file, and the ranges of them that make tiers.

use std::fmt;

use serde::{Deserialize, Serialize};
use twclear_market::notation::{self, Fault, Term};
use twclear_market::{Day, Month, Week};

const MONTH_BYTES: usize = 6;
const ROOM_BYTES: usize = 10;

/// When a contract expires: `201807`, `20180718` or `201807W4`. Periods sort as their text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Period([u8; ROOM_BYTES]);

impl Period {
    pub(super) const FIRST: Self = Self(*b"000000\0\0\0\0");
    pub(super) const LAST: Self = Self(*b"999999\0\0\0\0");

    /// Six digits, and up to four further letters or digits. A day of `00` is no day.
    pub fn new(text: &str) -> Option<Self> {
        let (month, part) = text.as_bytes().split_at_checked(MONTH_BYTES)?;
        let part = if part == b"00" { &[] } else { part };
        let mut bytes = [0; ROOM_BYTES];
        bytes[..MONTH_BYTES].copy_from_slice(month);
        bytes.get_mut(MONTH_BYTES..MONTH_BYTES + part.len())?.copy_from_slice(part);
        bytes.make_ascii_uppercase();
        let is_plain = part.iter().all(u8::is_ascii_alphanumeric);
        (is_plain && month.iter().all(u8::is_ascii_digit)).then_some(Self(bytes))
    }

    /// The period of a monthly or weekly contract.
    pub fn of(month: Month, week: Option<Week>) -> Self {
        Self::of_term(week.map_or(Term::Month(month), |week| Term::Week(month, week)))
    }

    fn of_term(term: Term) -> Self {
        Self::new(&term.to_string()).unwrap_or(Self::FIRST)
    }

    /// A month in any of its written forms, or a parameter file's own code for a part of one.
    #[doc(hidden)]
    pub fn written(text: &str) -> Result<Self, Fault> {
        match text.parse() {
            Ok(term) => Ok(Self::of_term(term)),
            // Margining books nothing, and the parameters may list that very day.
            Err(Fault::FirstOfMonth(day)) => Ok(Self::of_term(Term::LastDay(day))),
            Err(fault) => {
                Self::new(&notation::plain(text)).filter(|it| it.month().is_some()).ok_or(fault)
            }
        }
    }

    /// The code as text.
    pub fn as_str(&self) -> &str {
        let length = self.0.iter().position(|&byte| byte == 0).unwrap_or(ROOM_BYTES);
        str::from_utf8(&self.0[..length]).unwrap_or_default()
    }

    pub(super) fn is_in_month_of(self, other: Self) -> bool {
        self.0[..MONTH_BYTES] == other.0[..MONTH_BYTES]
    }

    /// Whether it is a month and no more.
    pub fn is_whole_month(self) -> bool {
        self.0[MONTH_BYTES] == 0
    }

    /// Its month, unless the digits are none.
    pub fn month(self) -> Option<Month> {
        self.as_str().get(..MONTH_BYTES)?.parse().ok()
    }

    /// Its week, if it ends with one.
    pub fn week(self) -> Option<Week> {
        self.as_str().get(MONTH_BYTES..)?.parse().ok()
    }

    /// The days to its own day or week, or else to the third Wednesday of its month.
    pub(super) fn days_from(self, today: Day) -> u32 {
        let of_week = || self.month()?.day_of(self.week().unwrap_or(Week::Wednesday(3)));
        let last = self.day_number().and(self.as_str().parse::<Day>().ok()).or_else(of_week);
        let days = last.map_or(0, |last| today.date().duration_until(last.date()).as_hours() / 24);
        days.try_into().unwrap_or(0)
    }

    /// The date, if the code is one, as 20180718.
    pub(super) fn day_number(self) -> Option<u32> {
        Some(self.as_str()).filter(|text| text.len() == 8)?.parse().ok()
    }
}

impl fmt::Display for Period {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Debug for Period {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A numbered range of periods.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Tier {
    pub(super) number: u32,
    pub(super) first: Period,
    pub(super) last: Period,
}

impl Tier {
    pub(super) const fn of_all_periods(number: u32) -> Self {
        Self { number, first: Period::FIRST, last: Period::LAST }
    }

    /// A tier that ends with a month takes in that month's days and weeks.
    pub(super) fn contains(self, period: Period) -> bool {
        let in_last_month = self.last.is_whole_month() && period.is_in_month_of(self.last);
        self.first <= period && (period <= self.last || in_last_month)
    }
}
