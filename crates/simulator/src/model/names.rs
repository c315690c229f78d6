//! The small market of a run: three members, each with three accounts of one trader, and one future.

use std::fmt;

pub(crate) const PRODUCT: &str = "FITX";
pub(crate) const MONTH: &str = "201812";

/// What each account holds at first. It is so little that the books refuse some transfers, and
/// which ones depends on the order.
pub(crate) const OPENING_LOTS: i64 = 120;

/// A clearing member, which is also its only firm. It displays as its code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Member(u8);

impl Member {
    pub(crate) const ALL: [Self; 3] = [Self(1), Self(2), Self(3)];

    pub(crate) fn number(self) -> u8 {
        self.0
    }

    pub(crate) fn index(self) -> usize {
        usize::from(self.0 - 1)
    }

    /// The four characters that all of its units' codes start with.
    pub(super) fn stem(self) -> String {
        format!("F90{}", self.0)
    }
}

impl fmt::Display for Member {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "F90{}000", self.0)
    }
}

/// An account at a member. It displays as its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Account(u8);

impl Account {
    pub(crate) const ALL: [Self; 3] = [Self(1), Self(2), Self(3)];

    pub(super) fn index(self) -> usize {
        usize::from(self.0 - 1)
    }
}

impl fmt::Display for Account {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "00001{}0", self.0)
    }
}

/// A request's place among its member's, from 1. A transfer moves that many lots, which is how it
/// is known in the books.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(pub(super) usize);

impl Serial {
    pub(super) fn lots(self) -> i64 {
        i64::try_from(self.0).unwrap_or(i64::MAX)
    }
}

impl fmt::Display for Serial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}

/// A business day, as `YYYYMMDD`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Date(pub(crate) u32);

impl Date {
    pub(crate) const FIRST: Self = Self(20_180_716);

    /// The weekdays of July 2018 that follow the first.
    pub(super) fn next(self) -> Option<Self> {
        let days = [17, 18, 19, 20, 23, 24, 25, 26, 27, 30, 31];
        days.map(|day| Self(20_180_700 + day)).into_iter().find(|date| *date > self)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
