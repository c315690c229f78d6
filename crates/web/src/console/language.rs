//! The console's two languages.

use twclear_language::Language;
use twclear_record::Field;

use crate::http::{Request, language_tagged};

const COOKIE: &str = "twclear-language";

/// Words of the catalog's English names that are not written in small letters.
const CAPITALS: [&str; 9] = ["FRA", "IRS", "FCM", "TWD", "USD", "CNY", "SPAN", "ID", "Eurex"];

pub(super) const PARAMETER: &str = "lang";

/// The reader's choice now, or an earlier one, or else the browser's first.
pub(crate) fn language_of(request: &Request) -> Language {
    let chosen = request.query.get(PARAMETER).or(request.cookie(COOKIE));
    chosen.map_or_else(|| request.accepted_language(), language_tagged)
}

pub(super) fn tag(language: Language) -> &'static str {
    language.say("en", "zh-Hant-TW")
}

pub(super) fn cookie(language: Language) -> String {
    format!("{COOKIE}={}; Path=/; Max-Age=31536000; SameSite=Lax", tag(language))
}

pub(crate) fn label(field: &Field, language: Language) -> String {
    language.say(in_words(field.name()), field.chinese_name().to_owned())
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
