//! Short ASCII codes held inline, so that ids are `Copy` and compare without a pointer chase.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

/// Up to `N` printable ASCII characters, filled with zero bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(bound(serialize = "[u8; N]: Serialize", deserialize = "[u8; N]: Deserialize<'de>"))]
pub(crate) struct Code<const N: usize>([u8; N]);

impl<const N: usize> Code<N> {
    /// `None` unless the text is 1 to `N` printable characters without a space.
    pub(crate) fn new(text: &str) -> Option<Self> {
        let fits = (1..=N).contains(&text.len());
        (fits && text.bytes().all(|byte| byte.is_ascii_graphic())).then(|| Self::literal(text))
    }

    /// For a text in the source that is known to fit.
    pub(crate) const fn literal(text: &str) -> Self {
        let mut bytes = [0; N];
        bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Self(bytes)
    }

    pub(crate) fn as_str(&self) -> &str {
        let length = self.0.iter().position(|&byte| byte == 0).unwrap_or(N);
        std::str::from_utf8(&self.0[..length]).unwrap_or_default()
    }

    pub(crate) fn bytes(&self) -> &[u8; N] {
        &self.0
    }
}

impl<const N: usize> Ord for Code<N> {
    /// The order of the texts, found a word at a time: the books are searched by these codes once
    /// for every trade.
    fn cmp(&self, other: &Self) -> Ordering {
        const { assert!(N.is_multiple_of(8)) };
        let word = |chunk: &[u8; 8]| u64::from_be_bytes(*chunk);
        self.0.as_chunks().0.iter().map(word).cmp(other.0.as_chunks().0.iter().map(word))
    }
}

impl<const N: usize> PartialOrd for Code<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Declares an id held in a [`Code`], with the rule that its text must meet.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident[$room:literal], $rule:expr, $expected:expr) => {
        $(#[$doc])*
        #[derive(
            Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
        )]
        pub struct $name(pub(crate) $crate::code::Code<$room>);

        impl $name {
            /// The code as text.
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Invalid;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let rule: fn(&str) -> bool = $rule;
                let code = $crate::code::Code::new(text).filter(|_| rule(text));
                code.map(Self).ok_or($crate::Invalid($expected))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(self.as_str())
            }
        }
    };
}
pub(crate) use id;

/// Whether every character is a digit or a capital letter.
pub(crate) fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
}
