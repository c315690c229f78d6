//! What is known about one field at run time.

use std::fmt;

use crate::{Kind, Picture, Value};

/// One field of a [`Layout`](crate::Layout). It displays as both its names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub(crate) name: String,
    pub(crate) chinese_name: String,
    pub(crate) picture: Picture,
    pub(crate) offset: usize,
    pub(crate) kind: Kind,
    pub(crate) note: &'static str,
    pub(crate) default: Option<&'static str>,
    pub(crate) signed: bool,
    pub(crate) personal: bool,
    pub(crate) omissible: bool,
}

impl Field {
    /// The English name, in snake case and unique in the layout.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The specification's name (欄位名稱), unique in the layout.
    pub fn chinese_name(&self) -> &str {
        &self.chinese_name
    }

    /// How the field is written.
    pub fn picture(&self) -> Picture {
        self.picture
    }

    /// Where the field starts in its layout, counted from 0.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// What the field holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// What the name leaves unsaid, such as the values of a code. It may be empty.
    pub fn note(&self) -> &'static str {
        self.note
    }

    /// The text that stands in when a person leaves the field out: a wildcard, or empty for a
    /// field that may be blank. `None` if the field is required.
    pub fn default(&self) -> Option<&'static str> {
        self.default
    }

    /// Whether a negative number may be written.
    ///
    /// Reading is more lenient, since the exchange does not mark all its net amounts: it refuses
    /// a `-` only in a field of [`Form::Unsigned`](crate::Form::Unsigned).
    pub fn is_signed(&self) -> bool {
        self.signed
    }

    /// Whether the field holds personal data, which lists and logs should mask.
    pub fn is_personal(&self) -> bool {
        self.personal
    }

    /// Whether the field is among those at the end that are left out when all of them are blank.
    pub fn is_omissible(&self) -> bool {
        self.omissible
    }

    /// A value for a list or a log: as it displays, but with personal data masked.
    pub fn masked(&self, value: &Value) -> String {
        let text = value.to_string();
        if self.personal { mask(&text) } else { text }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.name, self.chinese_name)
    }
}

/// Keeps enough to tell rows apart: a third of the text, and at most three characters.
pub(crate) fn mask(text: &str) -> String {
    let kept = (text.chars().count() / 3).min(3);
    text.chars().enumerate().map(|(index, shown)| if index < kept { shown } else { '*' }).collect()
}
