//! Pieces that several pages use.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use hyper::body::Bytes;
use jiff::Timestamp;
use jiff::tz::Offset;
use maud::{Markup, html};
use twclear_messages::accounts::Person;
use twclear_record::{Decimal, Record, Value};

use super::{Cell, Tone, Visit};

const FOLDER_END: &str = "-twclear-upload";

/// A file from the reader's machine.
pub(crate) struct Upload {
    /// Without any folder, and fit to be the name of a file here.
    pub(crate) name: String,
    pub(crate) bytes: Bytes,
}

impl Upload {
    pub(crate) fn of(visit: &Visit<'_>) -> Self {
        let name = visit.query().get("name").unwrap_or_default();
        let name = name.rsplit(['/', '\\']).next().unwrap_or_default().trim_start_matches('.');
        let name: String = name.chars().filter(|letter| !letter.is_control()).take(60).collect();
        let name = if name.is_empty() { "file".to_owned() } else { name };
        Self { name, bytes: visit.request.body.clone() }
    }

    /// Lends it to a reader of files.
    pub(crate) fn as_file<T>(&self, read: impl FnOnce(&Path) -> T) -> io::Result<T> {
        // It may hold personal data, so its folder is this user's alone.
        let mut folder = tempfile::Builder::new();
        let folder =
            folder.suffix(FOLDER_END).permissions(Permissions::from_mode(0o700)).tempdir()?;
        let path = folder.path().join(&self.name);
        fs::write(&path, &self.bytes)?;
        Ok(read(&path))
    }

    /// Words that start with the path of a lent file, with only its name there.
    pub(crate) fn without_folder(words: &str) -> &str {
        words.split_once(&format!("{FOLDER_END}/")).map_or(words, |(_, rest)| rest)
    }
}

pub(crate) fn note(tone: Tone, words: &str) -> Markup {
    html! { p class={ "note " (tone.class().unwrap_or_default()) } { (words) } }
}

/// One of the facts at the top of every page.
pub(crate) fn fact(label: &str, value: &str, tone: Tone) -> Markup {
    html! { span { (label) " " b class=[tone.class()] { (value) } } }
}

/// Links to other views of the page: an address, a name, and whether it is the present one.
pub(crate) fn tabs<'a>(tabs: impl IntoIterator<Item = (String, &'a str, bool)>) -> Markup {
    html! {
        nav.tabs {
            @for (address, name, is_present) in tabs {
                a href=(address) aria-current=[is_present.then_some("page")] { (name) }
            }
        }
    }
}

/// A place to drop or choose a file. The script posts it to `action` with the form's other fields:
/// at once or, if there are `controls`, when their button is pressed.
pub(crate) fn file_drop(
    visit: &Visit<'_>,
    action: &str,
    most_bytes: usize,
    words: &str,
    controls: Option<Markup>,
) -> Markup {
    let too_large = too_large(most_bytes, visit);
    let failed = visit.say("The file could not be sent.", "檔案傳送失敗。");
    html! {
        form.drop action=(action) data-limit=(most_bytes) data-too-large=(too_large)
            data-failed=(failed) {
            label {
                span { (words) }
                // The browser's own button would be in the browser's language.
                input type="file" required;
                span.button { (visit.say("Choose a file", "選擇檔案")) } output.strong {}
            }
            @if let Some(controls) = controls { (controls) }
            p.note.bad hidden role="alert" {}
        }
    }
}

pub(crate) fn too_large(most_bytes: usize, visit: &Visit<'_>) -> String {
    let limit = most_bytes >> 20;
    visit.say(format!("The file is larger than {limit} MiB."), format!("檔案超過 {limit} MiB。"))
}

/// Text as the catalog masks a personal id.
pub(crate) fn masked(text: impl ToString) -> String {
    let field = Person::layout().fields().first();
    field.map(|field| field.masked(&Value::Text(text.to_string()))).unwrap_or_default()
}

/// A moment as a clock in Taipei showed it.
pub(crate) fn taipei(unix_seconds: impl Into<i64>, format: &str) -> String {
    let moment = Timestamp::from_second(unix_seconds.into()).unwrap_or_default();
    Offset::constant(8).to_datetime(moment).strftime(format).to_string()
}

pub(crate) fn date_and_time(unix_seconds: impl Into<i64>) -> String {
    taipei(unix_seconds, "%Y-%m-%d %H:%M:%S")
}

pub(crate) fn now() -> i64 {
    Timestamp::now().as_second()
}

/// Equity as a percentage of required margin, both in one unit. It is rounded down, so that a
/// member who is short by a cent is not shown at 100.0.
pub(crate) fn cover(equity: i64, required: i64) -> Option<Decimal> {
    let tenths = (i128::from(equity) * 1000).checked_div_euclid(required.into())?;
    Some(Decimal::new(tenths.try_into().ok()?, 1))
}

pub(crate) fn cover_tone(cover: Option<Decimal>) -> Tone {
    match cover {
        Some(percent) if percent < Decimal::from(100) => Tone::Bad,
        Some(percent) if percent < Decimal::from(110) => Tone::Warn,
        Some(_) => Tone::Good,
        None => Tone::Quiet,
    }
}

pub(crate) fn cover_cell(cover: Option<Decimal>) -> Cell {
    cover.map(Cell::number).unwrap_or_default().tone(cover_tone(cover))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cover_never_rounds_up_to_enough() {
        let shown = |equity, required| cover(equity, required).map(|it| it.to_string());
        assert_eq!(shown(99_999_999, 100_000_000).as_deref(), Some("99.9"));
        assert_eq!(shown(150, 100).as_deref(), Some("150.0"));
        assert_eq!(shown(-1, 3).as_deref(), Some("-33.4"));
        assert_eq!(shown(5, 0), None);
    }
}
