//! What a field holds, whatever its picture.

use std::borrow::Cow;

/// The sort of [`Value`](crate::Value) that a field holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Free text in code page 950.
    Text,
    /// An ASCII identifier, date or flag. It is text even when all digits: its zeros matter.
    Code,
    /// A whole number that is never negative, not even in a record that someone else wrote.
    Unsigned,
    /// A whole number.
    Integer,
    /// An exact decimal number.
    Decimal,
}

/// The run-time face of a field's Rust type. Each type made by [`code!`](crate::code!) has its
/// own, as the constant `KIND`.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    name: &'static str,
    pub(crate) form: Form,
    /// The bytes that the Rust type can hold.
    pub(crate) capacity: usize,
    pub(crate) note: &'static str,
    pub(crate) personal: bool,
    tidy: fn(&str) -> Option<String>,
}

impl Kind {
    /// A name in snake case: `text`, `integer`, `unsigned`, `decimal`, or that of a code.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The sort of value.
    pub const fn form(&self) -> Form {
        self.form
    }

    /// A code as a person typed it, in the spelling that a record needs.
    pub(crate) fn tidy<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let text = text.trim_matches(' ');
        (self.tidy)(text).map_or(Cow::Borrowed(text), Cow::Owned)
    }
}

/// The words of a [`code!`](crate::code!) declaration.
#[doc(hidden)]
impl Kind {
    pub const fn new(name: &'static str, form: Form, capacity: usize) -> Self {
        Self { name, form, capacity, note: "", personal: false, tidy: |_| None }
    }

    pub const fn note(self, note: &'static str) -> Self {
        Self { note, ..self }
    }

    pub const fn personal(self) -> Self {
        Self { personal: true, ..self }
    }

    pub const fn tidied(self, tidy: fn(&str) -> Option<String>) -> Self {
        Self { tidy, ..self }
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Kind {}
