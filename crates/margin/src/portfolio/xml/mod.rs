//! SPAN XML 4.00, in and out.
//!
//! A damaged file is refused whole. A sound one may use features that we do not support: the
//! contracts whose margin those could change are refused one by one, and the rest are usable.

mod defaults;
mod element;
mod family;
mod file;
mod group;
mod number;
mod source;
mod spread;
mod stream;
mod write;

use std::fmt;

use twclear_language::{text, tr};

/// The rate set (`r`) that is read, and taken as the clearing level.
const RATE_SET: u32 = 1;

/// Why a parameter file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct FileError {
    place: Option<Place>,
    element: Option<String>,
    cause: String,
}

/// Many files are one long line, so the column matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Place {
    line: u64,
    /// In bytes of UTF-8.
    column: u64,
}

impl FileError {
    fn whole(cause: impl fmt::Display) -> Self {
        Self { place: None, element: None, cause: cause.to_string() }
    }

    /// The line at fault, counted from 1; `None` if it is the whole file.
    pub fn line(&self) -> Option<u64> {
        self.place.map(|place| place.line)
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Place { line, column }) = self.place {
            formatter
                .write_str(&tr!("line {line}, column {column}", "第 {line} 行第 {column} 欄"))?;
            if let Some(element) = &self.element {
                formatter.write_str(&tr!(", <{}>", "，<{}>", excerpt(element)))?;
            }
            formatter.write_str(text!(": ", "：").as_str())?;
        }
        formatter.write_str(&self.cause)
    }
}

/// Text from the file, cut short and without what a terminal would obey.
fn excerpt(text: &str) -> String {
    let shown = |character: char| if character.is_control() { '\u{FFFD}' } else { character };
    text.chars().take(120).map(shown).collect()
}
