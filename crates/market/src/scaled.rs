//! What all scaled integers share: rounding, reading and writing.

use std::fmt;

use crate::Overflow;

/// `numerator / denominator`, rounded half away from zero (四捨五入).
pub(crate) fn divide(numerator: i128, denominator: i128) -> Result<i64, Overflow> {
    let half = denominator.abs() / 2 * numerator.signum();
    let quotient = numerator.checked_add(half).and_then(|sum| sum.checked_div(denominator));
    quotient.and_then(|value| i64::try_from(value).ok()).ok_or(Overflow)
}

/// Reads `-12.5` as units of the last of `decimals` places. More places than that is `None`.
pub(crate) fn parse(text: &str, decimals: u32) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let width = decimals as usize;
    let plain = fraction.len() <= width && fraction.bytes().all(|byte| byte.is_ascii_digit());
    let has_digit = whole.ends_with(|last: char| last.is_ascii_digit());
    (plain && has_digit).then(|| format!("{whole}{fraction:0<width$}").parse().ok())?
}

/// Writes the value without the zeros that would end its fraction.
pub(crate) fn show(units: i64, decimals: u32, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (one, size) = (10_u64.pow(decimals), units.unsigned_abs());
    let sign = if units < 0 { "-" } else { "" };
    let text = format!("{sign}{}.{:0width$}", size / one, size % one, width = decimals as usize);
    formatter.pad(text.trim_end_matches('0').trim_end_matches('.'))
}

/// Declares a number held as a whole count of its last decimal place.
macro_rules! scaled {
    ($(#[$doc:meta])* $name:ident, $decimals:literal, $expected:expr) => {
        $(#[$doc])*
        #[derive(
            Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize,
            serde::Deserialize,
        )]
        pub struct $name(i64);

        impl $name {
            /// The number of decimal places held.
            pub const DECIMALS: u32 = $decimals;
            /// Nothing.
            pub const ZERO: Self = Self(0);
            /// One whole unit.
            pub const ONE: Self = Self(10_i64.pow($decimals));

            /// From a count of the last decimal place.
            pub const fn from_scaled(scaled: i64) -> Self {
                Self(scaled)
            }

            /// The count of the last decimal place.
            pub const fn scaled(self) -> i64 {
                self.0
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Invalid;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::scaled::parse(text, $decimals).map(Self).ok_or($crate::Invalid($expected))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::scaled::show(self.0, $decimals, formatter)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::scaled::show(self.0, $decimals, formatter)
            }
        }
    };
}
pub(crate) use scaled;
