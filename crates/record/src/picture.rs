//! How a field is written: the specification's 屬性 column.

use std::fmt;

/// How a field is written (屬性). Widths count bytes, so a Chinese character takes two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// `X(n)`: code page 950, filled with spaces on the right.
    Text {
        /// The n.
        width: usize,
    },
    /// `X(least)~X(most)`: text that ends the record, filled with spaces only up to `least`.
    Tail {
        /// The fewest bytes.
        least: usize,
        /// The most bytes.
        most: usize,
    },
    /// `9(n)` or `9(n)V9(m)`: digits filled with zeros on the left, around an implied point. The
    /// `-` of a negative number takes the place of the first digit.
    Number {
        /// Digits before the point.
        whole: usize,
        /// Digits after the point.
        scale: u8,
    },
    /// A `9(8)` that holds `HH:MM:SS`, and so is text despite its picture.
    Clock,
}

impl Picture {
    /// The bytes that the field takes, at its widest.
    pub const fn width(self) -> usize {
        match self {
            Self::Text { width } | Self::Tail { most: width, .. } => width,
            Self::Number { whole, scale } => whole + scale as usize,
            Self::Clock => 8,
        }
    }

    /// The digits after the implied point; 0 for text.
    pub const fn scale(self) -> u8 {
        match self {
            Self::Number { scale, .. } => scale,
            _ => 0,
        }
    }

    pub(crate) const fn least_width(self) -> usize {
        match self {
            Self::Tail { least, .. } => least,
            _ => self.width(),
        }
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Text { width } => format!("X({width})"),
            Self::Tail { least, most } => format!("X({least})~X({most})"),
            Self::Number { whole, scale: 0 } => format!("9({whole})"),
            Self::Number { whole, scale } => format!("9({whole})V9({scale})"),
            Self::Clock => "9(8)".to_owned(),
        })
    }
}
