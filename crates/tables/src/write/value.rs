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

    /// Adds its digits, sign and point to `text`, without the cost of the formatting machinery.
    pub(super) fn append_to(self, text: &mut Vec<u8>) {
        let start = text.len();
        let (mut size, mut places) = (self.units.unsigned_abs(), 0);
        while size > 0 || places <= usize::from(self.scale) {
            if places > 0 && places == usize::from(self.scale) {
                text.push(b'.');
            }
            // Dividing 64 bits is several times quicker.
            let rest = u64::try_from(size).map_or_else(|_| size / 10, |size| (size / 10).into());
            text.push(b'0' + (size - rest * 10).to_le_bytes()[0]);
            (size, places) = (rest, places + 1);
        }
        text.extend((self.units < 0).then_some(b'-'));
        text[start..].reverse();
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
        let mut text = Vec::with_capacity(24);
        self.append_to(&mut text);
        formatter.write_str(str::from_utf8(&text).map_err(|_| fmt::Error)?)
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
