//! A field's content when its type is known only at run time.

use std::fmt;

use crate::Decimal;

/// The content of one field.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Value {
    /// Text or a code, without the spaces that fill the field.
    Text(String),
    /// A quantity or a serial number.
    Integer(i64),
    /// An amount, price or rate, with the decimal places of its picture.
    Decimal(Decimal),
}

impl Value {
    /// The text, unless this is a number.
    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Integer(_) | Self::Decimal(_) => None,
        }
    }

    /// The number, whole or not, unless this is text.
    pub fn as_number(&self) -> Option<Decimal> {
        match *self {
            Self::Text(_) => None,
            Self::Integer(whole) => Some(whole.into()),
            Self::Decimal(number) => Some(number),
        }
    }
}

/// Shows the value as [`Field::parse`](crate::Field::parse) reads it.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(formatter),
            Self::Integer(whole) => whole.fmt(formatter),
            Self::Decimal(number) => number.fmt(formatter),
        }
    }
}
