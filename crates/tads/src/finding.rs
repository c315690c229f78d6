//! What is wrong or doubtful in a file, and where.

use std::fmt;

use twclear_language::tr;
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
    #[error("{}", tr!("the file is empty", "檔案是空的"))]
    Empty,
    #[error("{}", tr!(
        "this is not a TADS limit file, whose lines are 225 or 248 bytes, mostly digits",
        "不是 TADS 額度檔（每行應為 225 或 248 位元組）"
    ))]
    NotALimitFile,
    #[error("{}", tr!(
        "the file starts as {_0}, but is damaged or cut short",
        "檔案開頭是 {_0}，但已損毀或不完整"
    ))]
    DamagedUnicode(&'static str),

    // A line or a row that is not a record.
    #[error("{}", tr!(
        "the line has {found} bytes, but a {kind} record has {} before its CRLF",
        "本行有 {found} 位元組，{kind} 資料在換行前應為 {} 位元組",
        kind.layout().length()
    ))]
    Length { found: usize, kind: Kind },
    #[error("{}", tr!(
        "this line has the length of a {_0} record, and a file holds only one kind",
        "本行屬於另一種額度檔（{_0}），一個檔案只能有一種資料"
    ))]
    OtherKind(Kind),
    #[error("{}", tr!(
        "the name is filled to 10 characters, not 10 bytes, which shifts every amount",
        "姓名補滿 10 個字而非 10 位元組，其後的金額全部位移"
    ))]
    NameCountedInCharacters,
    #[error("{}", tr!(
        "this is UTF-8 for {_0:?}, not code page 950 (Big5)",
        "「{_0}」是 UTF-8 編碼，應為 Big5"
    ))]
    Utf8Name(String),
    #[error("{}", tr!(
        "0x{_0:02X} does not start a code page 950 (Big5) character",
        "0x{_0:02X} 不是 Big5 字元的開頭"
    ))]
    NotCodePage950(u8),
    #[error("{}", tr!(
        "this holds a line break, a tab or another control character",
        "含有換行、定位或其他控制字元"
    ))]
    ControlCharacter,
    #[error("{}", tr!("a value is needed here", "此欄必填"))]
    Blank,
    #[error("{}", tr!("this has more than {_0} digits", "超過 {_0} 位數"))]
    TooManyDigits(usize),
    #[error(transparent)]
    Field(record::Cause),
    #[error(transparent)]
    Record(record::Error),

    // A file that can be read, but is not the bytes that the specification asks for.
    #[error("{}", tr!(
        "the file is saved as {_0}, not code page 950 (Big5)",
        "檔案存成 {_0}，應為 Big5"
    ))]
    SavedAs(&'static str),
    #[error("{}", tr!("the line ends in {_0}, not CRLF", "行尾是 {_0}，應為 CRLF"))]
    LineEnd(&'static str),
    #[error("{}", tr!("the last line has no CRLF", "最後一行沒有 CRLF"))]
    NoLastLineEnd,
    #[error("{}", tr!("spaces follow the record", "資料後面多了空白"))]
    TrailingSpaces,
    #[error("{}", tr!("the line is empty", "空白行"))]
    EmptyLine,
    #[error("{}", tr!("a Ctrl-Z (0x1A) ends the file", "檔案結尾有 Ctrl-Z（0x1A）"))]
    EndOfFileMark,
    #[error("{}", match more {
        1 => tr!("{first}; likewise on 1 more line", "{first}；另有 1 行相同"),
        _ => tr!("{first}; likewise on {more} more lines", "{first}；另有 {more} 行相同"),
    })]
    Likewise { first: Box<Cause>, more: usize },

    // A sound record that is probably not what was meant.
    #[error("{}", tr!("the remainder is above its limit of {_0}", "餘額超過限額 {_0}"))]
    AboveLimit(u64),
    #[error("{}", tr!(
        "the trader's limit is above the company's {_0}",
        "交易員限額超過公司限額 {_0}"
    ))]
    AboveCompany(u64),
    #[error("{}", tr!("no company record was given for this dealer", "沒有此交易商的公司額度資料"))]
    NoCompany,
    #[error("{}", tr!("this dealer is repeated from line {_0}", "交易商與第 {_0} 行重複"))]
    RepeatedDealer(usize),
    #[error("{}", tr!("this trader is repeated from line {_0}", "交易員與第 {_0} 行重複"))]
    RepeatedTrader(usize),
    #[error("{}", tr!("the trader on line {_0} has this login too", "登入帳號與第 {_0} 行重複"))]
    RepeatedLogin(usize),
    #[error("{}", tr!("the status should be 000", "狀態應為 000"))]
    Status,
    #[error("{}", tr!("this is blank", "欄位空白"))]
    LeftBlank,
    #[error("{}", tr!(
        "this starts with a space, but should start at the left",
        "開頭有空白，應靠左填寫"
    ))]
    LeadingSpace,
    #[error("{}", tr!(
        "a question mark is what Excel saves for a character that code page 950 lacks",
        "問號可能是 Excel 存檔時，Big5 沒有的字被取代所致"
    ))]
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
            self.line.map(|line| tr!("line {line}", "第 {line} 行")),
            self.byte.map(|byte| tr!("byte {byte}", "第 {byte} 位元組")),
            self.field.map(Field::to_string),
            self.value.as_ref().map(|value| tr!("value \"{}\"", "內容「{}」", spelt_out(value))),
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
