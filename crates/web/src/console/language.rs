//! The console's two languages.

use hyper::header::ACCEPT_LANGUAGE;
use twclear_record::Field;

use crate::http::Request;

const COOKIE: &str = "twclear-language";

/// Words of the catalog's English names that are not written in small letters.
const CAPITALS: [&str; 9] = ["FRA", "IRS", "FCM", "TWD", "USD", "CNY", "SPAN", "ID", "Eurex"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    English,
    /// Traditional, as written in Taiwan.
    Chinese,
}

impl Language {
    pub(crate) const PARAMETER: &str = "lang";

    /// The reader's choice now, or an earlier one, or else the browser's first.
    pub(super) fn of(request: &Request) -> Self {
        let chosen = request.query.get(Self::PARAMETER).or(request.cookie(COOKIE));
        let tag = chosen.or(request.header(ACCEPT_LANGUAGE)).unwrap_or_default();
        if tag.starts_with("zh") { Self::Chinese } else { Self::English }
    }

    pub(crate) fn say<T>(self, english: T, chinese: T) -> T {
        if self == Self::English { english } else { chinese }
    }

    pub(crate) fn speak<T>(self, work: impl FnOnce() -> T) -> T {
        use twclear_language::Language::{Chinese, English};
        self.say(English, Chinese).speak(work)
    }

    pub(super) fn tag(self) -> &'static str {
        self.say("en", "zh-Hant-TW")
    }

    pub(super) fn other(self) -> Self {
        self.say(Self::Chinese, Self::English)
    }

    pub(super) fn cookie(self) -> String {
        format!("{COOKIE}={}; Path=/; Max-Age=31536000; SameSite=Lax", self.tag())
    }

    pub(crate) fn label(self, field: &Field) -> String {
        self.say(in_words(field.name()), field.chinese_name().to_owned())
    }
}

/// `twd_call` as `TWD call`.
pub(crate) fn in_words(name: &str) -> String {
    let spell =
        |word| CAPITALS.into_iter().find(|it| it.eq_ignore_ascii_case(word)).unwrap_or(word);
    let mut words = name.split(['_', '-']).map(spell).collect::<Vec<_>>().join(" ");
    if let Some(first) = words.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    words
}
