//! Dates and times, all Taipei's. They stay text, since a bad date has its own reply code.

use twclear_record::code;

code! {
    /// A date as `YYYYMMDD`. `YYYY-MM-DD` and `YYYY/MM/DD` are respelt.
    pub struct Date(8) = "date", note("YYYYMMDD."), tidied(date) {
        /// In place of a date in C05: the latest notices.
        LATEST_NOTICES = "99999999";
        /// In place of a date in C05: the table of reply codes.
        REPLY_CODES = "88888888";
        /// In place of a date in C05: which rounds are settled.
        SETTLEMENT_STATE = "11111111";
    }

    /// A month as `YYYYMM`, most often a delivery month (交割月份).
    pub struct Month(6) = "month", note("YYYYMM.") {
        /// Every month.
        ALL = "999999";
    }

    /// A time of day as `hhmmss`. `HH:MM:SS` is respelt.
    pub struct Time(6) = "time", note("hhmmss."), tidied(time) {}

    /// A time of day in eight bytes: `HH:MM:SS`, or eight digits as they came.
    pub struct ClockTime(8) = "clock_time", note("HH:MM:SS.") {}
}

impl Time {
    /// The time, if there is such a time of day.
    pub fn from_hms(hour: u8, minute: u8, second: u8) -> Option<Self> {
        let exists = hour < 24 && minute < 60 && second < 60;
        Self::new(&format!("{hour:02}{minute:02}{second:02}")).ok().filter(|_| exists)
    }
}

/// Anything but six characters gives a blank.
impl From<Time> for ClockTime {
    fn from(time: Time) -> Self {
        let text = time.as_str();
        let parts = [text.get(0..2), text.get(2..4), text.get(4..6)];
        let [Some(hour), Some(minute), Some(second)] = parts else { return Self::BLANK };
        Self::new(&format!("{hour}:{minute}:{second}")).unwrap_or_default()
    }
}

fn date(text: &str) -> Option<String> {
    without_separators(text, '-', [4, 2, 2]).or_else(|| without_separators(text, '/', [4, 2, 2]))
}

fn time(text: &str) -> Option<String> {
    without_separators(text, ':', [2, 2, 2])
}

fn without_separators(text: &str, separator: char, widths: [usize; 3]) -> Option<String> {
    text.split(separator).map(str::len).eq(widths).then(|| text.split(separator).collect())
}
