//! The `code!` macro: a distinct type for each kind of identifier.

use crate::codec::without_fill;
use crate::{Cause, Kind};

/// Declares types for identifiers, dates and flags: up to so many ASCII bytes, held inline.
///
/// Such a type stops one kind of code from being passed for another. It does not judge the
/// content: a blank, a wildcard and a value that is new next year all decode.
///
/// After the kind's name may come `, note("text")`, the [note](crate::Field::note) of fields that
/// have none of their own; `, personal`; and `, tidied(function)`, which respells what a person
/// typed and returns `None` when there is nothing to respell.
///
/// ```
/// twclear_record::code! {
///     /// 買賣別.
///     pub struct Side(1) = "side", note("B buy, S sell.") {
///         /// 買進.
///         BUY = "B";
///     }
/// }
///
/// assert!(matches!(Side::new("B"), Ok(Side::BUY)));
/// assert_eq!(Side::new("?")?.as_str(), "?");
/// assert!(Side::new("BUY").is_err());
/// # Ok::<(), twclear_record::Cause>(())
/// ```
#[macro_export]
macro_rules! code {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis struct $code:ident($width:literal) = $kind:literal
        $(, $word:ident $(($($argument:expr),*))?)*
        {$($(#[$constant_attribute:meta])* $constant:ident = $text:literal;)*}
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $code($crate::__private::Ascii<$width>);

        impl $code {
            /// The kind of every field of this type.
            $visibility const KIND: $crate::Kind =
                $crate::Kind::new($kind, $crate::Form::Code, $width)$(.$word($($($argument),*)?))*;
            /// All spaces, which is also the default.
            $visibility const BLANK: Self = Self($crate::__private::Ascii::literal(""));
            $(
                $(#[$constant_attribute])*
                $visibility const $constant: Self = Self($crate::__private::Ascii::literal($text));
            )*

            /// The code that `text` spells, without any spaces around it.
            ///
            /// # Errors
            ///
            /// If it is too wide, or not ASCII.
            #[inline]
            $visibility fn new(text: &str) -> Result<Self, $crate::Cause> {
                $crate::__private::Ascii::parse(&Self::KIND, text).map(Self)
            }

            /// The code, without the spaces that fill its field.
            #[inline]
            $visibility fn as_str(&self) -> &str {
                self.0.as_str()
            }

            /// Whether the code is all spaces.
            #[inline]
            $visibility fn is_blank(&self) -> bool {
                *self == Self::BLANK
            }
        }

        impl ::core::str::FromStr for $code {
            type Err = $crate::Cause;

            #[inline]
            fn from_str(text: &str) -> Result<Self, Self::Err> {
                Self::new(text)
            }
        }

        impl ::core::fmt::Display for $code {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        impl ::core::fmt::Debug for $code {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Debug::fmt(self.as_str(), formatter)
            }
        }

        impl $crate::__private::Part for $code {
            #[inline]
            fn write(&self, writer: &mut $crate::__private::Writer) {
                writer.text(self.as_str());
            }

            #[inline]
            fn read(reader: &mut $crate::__private::Reader<'_>) -> Self {
                Self($crate::__private::Ascii::lossy(reader.code().as_bytes()))
            }
        }

        impl $crate::__private::Scalar for $code {
            const KIND: $crate::Kind = $code::KIND;

            #[inline]
            fn preset(text: &str) -> Self {
                Self::new(text).unwrap_or_default()
            }
        }
    )*};
}

/// ASCII, filled with spaces on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ascii<const WIDTH: usize>([u8; WIDTH]);

impl<const WIDTH: usize> Ascii<WIDTH> {
    /// A constant, checked at compile time.
    pub const fn literal(text: &str) -> Self {
        assert!(text.is_ascii() && text.len() <= WIDTH, "the code does not fit its type");
        Self::lossy(text.as_bytes())
    }

    /// As many of the bytes as fit, with `?` for any that is not ASCII.
    pub const fn lossy(bytes: &[u8]) -> Self {
        let mut filled = [b' '; WIDTH];
        let mut index = 0;
        while index < WIDTH && index < bytes.len() {
            filled[index] = if bytes[index].is_ascii() { bytes[index] } else { b'?' };
            index += 1;
        }
        Self(filled)
    }

    /// A code as a person typed it.
    pub fn parse(kind: &Kind, text: &str) -> Result<Self, Cause> {
        let text = kind.tidy(text);
        if !text.is_ascii() {
            return Err(Cause::NotAscii);
        }
        if text.len() > WIDTH {
            return Err(Cause::TooWide { bytes: text.len(), width: WIDTH });
        }
        Ok(Self::lossy(text.as_bytes()))
    }

    /// The text without its fill.
    pub fn as_str(&self) -> &str {
        str::from_utf8(without_fill(&self.0)).unwrap_or_default()
    }
}

impl<const WIDTH: usize> Default for Ascii<WIDTH> {
    fn default() -> Self {
        Self([b' '; WIDTH])
    }
}
