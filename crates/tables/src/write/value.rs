//! What a cell holds.

use std::fmt;

/// Text, an exact number or nothing. Strings, integers and options of them convert into it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Value(pub(super) Content);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Content {
    #[default]
    Empty,
    Text(String),
    Number(Number),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Number {
    pub(super) units: i128,
    pub(super) scale: u8,
}

impl Value {
    /// No value: an empty cell, or `null` in JSON.
    pub const EMPTY: Self = Self(Content::Empty);

    /// `units` divided by 10<sup>scale</sup>, with all its decimals: 123450 at 2 is `1234.50`.
    pub fn decimal(units: impl Into<i128>, scale: u8) -> Self {
        Self(Content::Number(Number { units: units.into(), scale }))
    }

    /// Like [`Value::decimal`], without zeros at the end of the decimals: `1234.5`.
    pub fn trimmed_decimal(units: impl Into<i128>, scale: u8) -> Self {
        Self(Content::Number(Number { units: units.into(), scale }.trimmed()))
    }
}

impl Number {
    pub(super) fn trimmed(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self { units: self.units / 10, scale: self.scale - 1 };
        }
        self
    }

    /// With thousands separators.
    pub(super) fn grouped(self) -> String {
        let mut text = self.to_string();
        let first_digit = usize::from(self.units < 0);
        let mut end = text.find('.').unwrap_or(text.len());
        while end > first_digit + 3 {
            end -= 3;
            text.insert(end, ',');
        }
        text
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = usize::from(self.scale);
        let digits = format!("{:0width$}", self.units.unsigned_abs(), width = scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let sign = if self.units < 0 { "-" } else { "" };
        let point = if scale > 0 { "." } else { "" };
        write!(formatter, "{sign}{whole}{point}{fraction}")
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self(Content::Text(text))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::EMPTY, Into::into)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Value {
            fn from(integer: $integer) -> Self {
                Self::decimal(integer, 0)
            }
        }
    )*};
}

from_integers!(i32, i64, i128, u32, u64);
