//! Messages in English and in Traditional Chinese, as written in Taiwan.
//!
//! A message is written once, in both languages, where it arises. One that lacks a language, or
//! names a value that is not there, does not compile.
//!
//! ```
//! use twclear_language::{Language, tr};
//!
//! let lots = 3;
//! let left = || tr!("only {lots} lots are left", "僅剩 {lots} 口");
//! assert_eq!(left(), "only 3 lots are left");
//! assert_eq!(Language::Chinese.speak(left), "僅剩 3 口");
//! ```

use std::cell::Cell;
use std::fmt;

thread_local! {
    static SPOKEN: Cell<Language> = const { Cell::new(Language::English) };
}

/// A language of messages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The default.
    English,
    /// Traditional Chinese, as written in Taiwan.
    Chinese,
}

impl Language {
    /// The language in which this thread writes messages now. Every thread starts in English.
    pub fn current() -> Self {
        SPOKEN.get()
    }

    /// Runs `work` with this as the language of this thread, as for one reader's request.
    pub fn speak<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Language);
        impl Drop for Restore {
            fn drop(&mut self) {
                SPOKEN.set(self.0);
            }
        }
        let _restore = Restore(SPOKEN.replace(self));
        work()
    }

    /// The one of the two that is in this language.
    pub fn say<T>(self, english: T, chinese: T) -> T {
        if self == Self::English { english } else { chinese }
    }
}

/// A message in the [current](Language::current) language: two format strings, and then the
/// arguments that both use.
#[macro_export]
macro_rules! tr {
    ($english:literal, $chinese:literal $(, $($arguments:tt)*)?) => {
        match $crate::Language::current() {
            $crate::Language::Chinese => ::std::format!($chinese $(, $($arguments)*)?),
            _ => ::std::format!($english $(, $($arguments)*)?),
        }
    };
}

/// Fixed words in both languages, as [`text!`] makes them. They display in the
/// [current](Language::current) one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text(#[doc(hidden)] pub &'static [&'static str; 2]);

impl Text {
    /// The words in the current language.
    pub fn as_str(self) -> &'static str {
        let [english, chinese] = *self.0;
        Language::current().say(english, chinese)
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A [`Text`]: a message without values, which can be a constant and allocates nothing.
#[macro_export]
macro_rules! text {
    ($english:literal, $chinese:literal $(,)?) => {
        $crate::Text(&[$english, $chinese])
    };
}
