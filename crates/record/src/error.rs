//! Why a record cannot be read or written.

use std::fmt;

use twclear_language::{text, tr};

use crate::field::mask;
use crate::{Field, Picture, cp950};

/// Why a record cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The record has a length that its layout cannot have, so no field can be trusted.
    #[error("{}", tr!(
        "the record has {found} bytes, but needs {}",
        "此筆資料有 {found} 個位元組，應為 {} 個",
        lengths(*least, *most, *between)
    ))]
    Length {
        /// The bytes given.
        found: usize,
        /// The layout's shortest form.
        least: usize,
        /// The layout's longest form.
        most: usize,
        /// Whether the lengths between those two are allowed too.
        between: bool,
    },
    /// There is not one value for each field.
    #[error("{}", tr!(
        "{found} values were given for {fields} fields",
        "有 {fields} 個欄位，卻給了 {found} 個值"
    ))]
    ValueCount {
        /// The values given.
        found: usize,
        /// The layout's fields.
        fields: usize,
    },
    /// Every bad field, in the record's order.
    #[error("{}", joined(.0))]
    Fields(Vec<FieldError>),
}

fn lengths(least: usize, most: usize, between: bool) -> String {
    match (least == most, between) {
        (true, _) => least.to_string(),
        (false, true) => tr!("{least} to {most}", "{least} 至 {most}"),
        (false, false) => tr!("{least} or {most}", "{least} 或 {most}"),
    }
}

pub(crate) fn joined(problems: &[impl ToString]) -> String {
    problems.iter().map(ToString::to_string).collect::<Vec<_>>().join(text!("; ", "；").as_str())
}

/// One field that cannot be read or written.
///
/// Errors end up in logs, so personal data is masked when one is displayed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldError {
    /// The field.
    pub field: &'static Field,
    /// Where the field starts in the record, counted from 0.
    pub offset: usize,
    /// The value. Bytes that are not text are given as `\xNN`.
    pub value: String,
    /// What is wrong with it.
    pub cause: Cause,
}

impl FieldError {
    /// An error at the field's own offset, for a rule that a picture cannot express.
    pub fn new(field: &'static Field, value: impl fmt::Display, cause: Cause) -> Self {
        Self { field, offset: field.offset(), value: value.to_string(), cause }
    }
}

impl fmt::Display for FieldError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { field, offset, value, cause } = self;
        let value = if field.is_personal() { &mask(value) } else { value };
        formatter.write_str(&tr!(
            "{field} at byte {offset}, {value:?}: {cause}",
            "{field}（第 {offset} 位元組），{value:?}：{cause}"
        ))
    }
}

impl std::error::Error for FieldError {}

/// What is wrong with a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// Text that takes more bytes than there are.
    #[error("{}", tr!(
        "takes {bytes} bytes, but only {width} fit",
        "長度 {bytes} 位元組，超過上限 {width}"
    ))]
    TooWide {
        /// The bytes that the text takes.
        bytes: usize,
        /// The bytes that there are.
        width: usize,
    },
    /// A number with too many digits before the point. A `-` counts as one.
    #[error("{}", tr!("too many digits for {_0}", "位數超過 {_0}"))]
    TooLarge(Picture),
    /// A number that would have to be rounded.
    #[error("{}", tr!("more decimal places than {_0} holds", "小數位數超過 {_0}"))]
    TooPrecise(Picture),
    /// A negative number where none is allowed.
    #[error("{}", tr!("must not be negative", "不可為負數"))]
    Negative,
    /// Something other than a number where one is due.
    #[error("{}", tr!("not a number", "須為數字"))]
    NotANumber,
    /// A number where text is due.
    #[error("{}", tr!("a number where text is due", "須為文字，而非數字"))]
    NotText,
    /// Something other than a time in a clock field.
    #[error("{}", tr!("not a time as HH:MM:SS", "時間格式須為 HH:MM:SS"))]
    NotATime,
    /// A code with a character outside ASCII.
    #[error("{}", tr!("a code must be ASCII", "代號須為半形英數字"))]
    NotAscii,
    /// Bytes that are not code page 950. The offset counts from the start of the field.
    #[error(transparent)]
    Undecodable(#[from] cp950::DecodeError),
    /// A character that code page 950 lacks.
    #[error(transparent)]
    Unencodable(#[from] cp950::EncodeError),
}
