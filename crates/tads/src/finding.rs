//! What is wrong or doubtful in a file, and where.

use std::fmt;

use twclear_record::{self as record, Field, FieldError};

use crate::Kind;
use crate::layouts::line_end_field;

/// One error or warning. It displays as one line:
///
/// ```text
/// line 2, byte 28, fra_limit (FRA 限額), value "0000000012O0": not a number
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// Counted from 1. `None` if the file as a whole is meant.
    pub line: Option<usize>,
    /// The position (位置) in the record, counted from 1 as in the specification.
    pub byte: Option<usize>,
    /// The field at that position.
    pub field: Option<&'static Field>,
    /// What the field holds. Bytes that are not text are given as `\xNN`.
    pub value: Option<String>,
    /// What is the matter.
    pub cause: Cause,
}

/// Why there is a [`Finding`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant means")]
pub enum Cause {
    // A file that holds no records.
    #[error("the file is empty")]
    Empty,
    #[error("this is not a TADS limit file, whose lines are 225 or 248 bytes, mostly digits")]
    NotALimitFile,
    #[error("the file starts as {0}, but is damaged or cut short")]
    DamagedUnicode(&'static str),

    // A line or a row that is not a record.
    #[error("the line has {found} bytes, but a {kind} record has {} before its CRLF", kind.layout().length())]
    Length { found: usize, kind: Kind },
    #[error("this line has the length of a {0} record, and a file holds only one kind")]
    OtherKind(Kind),
    #[error("the name is filled to 10 characters, not 10 bytes, which shifts every amount")]
    NameCountedInCharacters,
    #[error("this is UTF-8 for {0:?}, not code page 950 (Big5)")]
    Utf8Name(String),
    #[error("0x{0:02X} does not start a code page 950 (Big5) character")]
    NotCodePage950(u8),
    #[error("this holds a line break, a tab or another control character")]
    ControlCharacter,
    #[error("a value is needed here")]
    Blank,
    #[error("this has more than {0} digits")]
    TooManyDigits(usize),
    #[error(transparent)]
    Field(record::Cause),
    #[error(transparent)]
    Record(record::Error),

    // A file that can be read, but is not the bytes that the specification asks for.
    #[error("the file is saved as {0}, not code page 950 (Big5)")]
    SavedAs(&'static str),
    #[error("the line ends in {0}, not CRLF")]
    LineEnd(&'static str),
    #[error("the last line has no CRLF")]
    NoLastLineEnd,
    #[error("spaces follow the record")]
    TrailingSpaces,
    #[error("the line is empty")]
    EmptyLine,
    #[error("a Ctrl-Z (0x1A) ends the file")]
    EndOfFileMark,
    #[error("{first}; likewise on {more} more line{}", if *more == 1 { "" } else { "s" })]
    Likewise { first: Box<Cause>, more: usize },

    // A sound record that is probably not what was meant.
    #[error("the remainder is above its limit of {0}")]
    AboveLimit(u64),
    #[error("the trader's limit is above the company's {0}")]
    AboveCompany(u64),
    #[error("no company record was given for this dealer")]
    NoCompany,
    #[error("this dealer is repeated from line {0}")]
    RepeatedDealer(usize),
    #[error("this trader is repeated from line {0}")]
    RepeatedTrader(usize),
    #[error("the trader on line {0} has this login too")]
    RepeatedLogin(usize),
    #[error("the status should be 000")]
    Status,
    #[error("this is blank")]
    LeftBlank,
    #[error("this starts with a space, but should start at the left")]
    LeadingSpace,
    #[error("a question mark is what Excel saves for a character that code page 950 lacks")]
    QuestionMark,
}

impl Finding {
    pub(crate) fn in_file(cause: Cause) -> Self {
        Self { line: None, byte: None, field: None, value: None, cause }
    }

    pub(crate) fn in_line(line: usize, cause: Cause) -> Self {
        Self { line: Some(line), ..Self::in_file(cause) }
    }

    pub(crate) fn in_field(
        line: usize,
        field: &'static Field,
        value: impl fmt::Display,
        cause: Cause,
    ) -> Self {
        let (byte, value) = (Some(field.offset() + 1), Some(value.to_string()));
        Self { line: Some(line), byte, field: Some(field), value, cause }
    }

    /// At an offset from 0. The CRLF is due at the end of the record, so that is the last place.
    pub(crate) fn at_offset(line: usize, kind: Kind, offset: usize, cause: Cause) -> Self {
        let layout = kind.layout();
        let mut fields = layout.fields().iter();
        let field = fields.find(|field| offset < field.offset() + field.picture().width());
        Self {
            byte: Some(offset.min(layout.length()) + 1),
            field: Some(field.unwrap_or_else(line_end_field)),
            ..Self::in_line(line, cause)
        }
    }

    pub(crate) fn all_in(line: usize, error: record::Error) -> Vec<Self> {
        match error {
            record::Error::Fields(errors) => {
                errors.into_iter().map(|error| Self::of_field(line, error)).collect()
            }
            other => vec![Self::in_line(line, Cause::Record(other))],
        }
    }

    fn of_field(line: usize, FieldError { field, value, cause, .. }: FieldError) -> Self {
        let (offset, cause) = match cause {
            record::Cause::Undecodable(bad) => (bad.offset, Cause::NotCodePage950(bad.byte)),
            record::Cause::TooLarge(picture) => (0, Cause::TooManyDigits(picture.width())),
            other => (0, Cause::Field(other)),
        };
        Self {
            byte: Some(field.offset() + offset + 1),
            ..Self::in_field(line, field, value, cause)
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = [
            self.line.map(|line| format!("line {line}")),
            self.byte.map(|byte| format!("byte {byte}")),
            self.field.map(Field::to_string),
            self.value.as_ref().map(|value| format!("value \"{}\"", spelt_out(value))),
        ];
        match place.into_iter().flatten().collect::<Vec<_>>() {
            place if place.is_empty() => self.cause.fmt(formatter),
            place => write!(formatter, "{}: {}", place.join(", "), self.cause),
        }
    }
}

impl std::error::Error for Finding {}

/// A control character would move a terminal's cursor.
fn spelt_out(text: &str) -> String {
    let spell = |character: char| match character.is_control() {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    text.chars().map(spell).collect()
}

/// A list that keeps the first 10,000 findings and counts the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Findings {
    kept: Vec<Finding>,
    omitted: usize,
}

impl Findings {
    const KEPT_MAX: usize = 10_000;

    /// Those that were kept, in the order of adding.
    pub fn kept(&self) -> &[Finding] {
        &self.kept
    }

    /// How many were added, kept or not.
    pub fn len(&self) -> usize {
        self.kept.len() + self.omitted
    }

    /// Whether none was added.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }
}

impl Extend<Finding> for Findings {
    fn extend<I: IntoIterator<Item = Finding>>(&mut self, findings: I) {
        let mut findings = findings.into_iter().fuse();
        let room = Self::KEPT_MAX - self.kept.len();
        self.kept.extend(findings.by_ref().take(room));
        self.omitted += findings.count();
    }
}
