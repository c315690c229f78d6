//! Choosing the language of messages.

use std::env;

use clap::ValueEnum;
use clap::error::ErrorKind;
use twclear_language::Language;

const VARIABLE: &str = "TWCLEAR_LANG";

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Tag {
    En,
    #[value(name = "zh-TW")]
    ZhTw,
}

/// That of `--lang`, or else of the environment.
pub(crate) fn chosen(flag: Option<Tag>) -> Result<Language, clap::Error> {
    let tag = match (flag, env::var_os(VARIABLE).filter(|value| !value.is_empty())) {
        (None, Some(value)) => Tag::from_str(&value.to_string_lossy(), true).map_err(|_| {
            let cause = format!("invalid value {value:?} for {VARIABLE}: choose en or zh-TW\n");
            clap::Error::raw(ErrorKind::InvalidValue, cause)
        })?,
        (flag, _) => flag.unwrap_or(Tag::En),
    };
    Ok(match tag {
        Tag::En => Language::English,
        Tag::ZhTw => Language::Chinese,
    })
}

/// A bad argument is put into words before a `--lang` behind it has been parsed.
pub(crate) fn of_usage_errors() -> Language {
    let arguments: Vec<_> = env::args_os().map(|it| it.to_string_lossy().into_owned()).collect();
    let mut words = arguments.iter().flat_map(|argument| argument.splitn(2, '='));
    let value = words.find(|word| *word == "--lang").and_then(|_| words.next());
    chosen(value.and_then(|value| Tag::from_str(value, true).ok())).unwrap_or(Language::English)
}
