//! Exact decimal numbers.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use twclear_language::tr;

/// An exact decimal number: an integer and a count of decimal places.
///
/// It carries an amount to and from a record, and has no arithmetic, since rounding is a business
/// rule. Numbers compare by value, so 1.5 equals 1.50, and each is shown with its own places.
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    units: i64,
    scale: u8,
}

impl Decimal {
    /// Zero, without decimal places.
    pub const ZERO: Self = Self::new(0, 0);

    /// `units` divided by ten to the power of `scale`: `new(1525, 2)` is 15.25.
    pub const fn new(units: i64, scale: u8) -> Self {
        Self { units, scale }
    }

    /// The number without its point.
    pub const fn units(self) -> i64 {
        self.units
    }

    /// The count of decimal places.
    pub const fn scale(self) -> u8 {
        self.scale
    }

    /// The same number with `scale` places, or `None` if that would lose a digit or overflow.
    pub fn rescale(self, scale: u8) -> Option<Self> {
        if self.units == 0 || scale == self.scale {
            return Some(Self::new(self.units, scale));
        }
        let factor = 10_i64.checked_pow(scale.abs_diff(self.scale).into())?;
        let units = if scale > self.scale {
            self.units.checked_mul(factor)?
        } else {
            (self.units % factor == 0).then_some(self.units / factor)?
        };
        Some(Self::new(units, scale))
    }

    /// The same number without zeros at the end of its decimal places.
    pub fn trimmed(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self::new(self.units / 10, self.scale - 1);
        }
        self
    }
}

impl From<i64> for Decimal {
    fn from(whole: i64) -> Self {
        Self::new(whole, 0)
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let scale = self.scale.max(other.scale);
        // Only the side with fewer places can overflow, and then it is the further from zero.
        match (self.rescale(scale), other.rescale(scale)) {
            (Some(left), Some(right)) => left.units.cmp(&right.units),
            (None, _) => self.units.cmp(&0),
            (_, None) => 0.cmp(&other.units),
        }
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self { units, scale } = self.trimmed();
        (units, scale).hash(state);
    }
}

/// Honours width, alignment and sign. A precision is ignored, since it could only drop digits.
impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = usize::from(self.scale);
        let mut digits = format!("{:01$}", self.units.unsigned_abs(), scale + 1);
        if scale > 0 {
            digits.insert(digits.len() - scale, '.');
        }
        formatter.pad_integral(self.units >= 0, "", &digits)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// Why a text is not a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseDecimalError {
    /// Not an optional sign, then digits with at most one point.
    #[error("{}", tr!("not a number", "須為數字"))]
    Malformed,
    /// Too long to be held exactly. Eighteen digits always fit.
    #[error("{}", tr!("too many digits", "位數過多"))]
    TooManyDigits,
}

impl FromStr for Decimal {
    type Err = ParseDecimalError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (whole, places) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = || whole.bytes().chain(places.bytes());
        if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
            return Err(ParseDecimalError::Malformed);
        }
        let units = digits().try_fold(0_i64, |units, digit| {
            units.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0'))
        });
        match (units, u8::try_from(places.len())) {
            (Some(units), Ok(scale)) => Ok(Self::new(units, scale)),
            _ => Err(ParseDecimalError::TooManyDigits),
        }
    }
}
