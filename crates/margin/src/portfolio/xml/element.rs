//! One element that is held whole, and the values in it.

use std::fmt::Display;

use twclear_language::{text, tr};
use twclear_market::Money;

use super::{FileError, Place, RATE_SET, defaults, excerpt, number};
use crate::portfolio::decimal::Decimal;
use crate::portfolio::period::Period;

const CODE_BYTES: usize = 64;

pub(super) struct Element {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) children: Vec<Element>,
    place: Place,
}

impl Element {
    pub(super) fn new(name: &str, place: Place) -> Self {
        Self { name: name.to_owned(), text: String::new(), children: Vec::new(), place }
    }

    pub(super) fn fault(&self, cause: impl Display) -> FileError {
        let element = Some(self.name.clone());
        FileError { place: Some(self.place), element, cause: cause.to_string() }
    }

    pub(super) fn is_not(&self, expected: impl Display) -> FileError {
        self.fault(tr!("\"{}\" is not {expected}", "「{}」不是{expected}", excerpt(self.value())))
    }

    /// Files have placeholders, such as a spread with every value empty.
    pub(super) fn is_blank(&self) -> bool {
        self.value().is_empty() && self.children.iter().all(Self::is_blank)
    }

    /// The children of this name that are not blank.
    pub(super) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name && !child.is_blank())
    }

    pub(super) fn one<'a>(&'a self, name: &'a str) -> Result<Option<&'a Self>, FileError> {
        self.single(self.all(name))
    }

    pub(super) fn needed<'a>(&'a self, name: &'a str) -> Result<&'a Self, FileError> {
        self.one(name)?.ok_or_else(|| self.fault(tr!("it has no <{name}>", "其中沒有 <{name}>")))
    }

    /// The child's value, if there is such a child.
    pub(super) fn optional<'a, T>(
        &'a self,
        name: &'a str,
        read: impl FnOnce(&'a Self) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.one(name)?.map(read).transpose()
    }

    /// Of the children of this name, the one for the rate set that is read.
    pub(super) fn rated<'a>(&'a self, name: &'a str) -> Result<Option<&'a Self>, FileError> {
        let mut found = Vec::new();
        for child in self.all(name) {
            if child.is_of_rate_set()? {
                found.push(child);
            }
        }
        self.single(found.into_iter())
    }

    pub(super) fn is_of_rate_set(&self) -> Result<bool, FileError> {
        Ok(self.optional("r", Self::integer)?.is_none_or(|set| set == RATE_SET))
    }

    fn single<'a>(
        &self,
        mut found: impl Iterator<Item = &'a Self>,
    ) -> Result<Option<&'a Self>, FileError> {
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(second.fault(tr!("<{}> has it twice", "在 <{}> 中出現兩次", self.name)))
            }
            (first, None) => Ok(first),
        }
    }

    /// Whether it says no more than its absence would.
    fn is_default(&self) -> bool {
        self.is_blank()
            || (self.children.is_empty() && defaults::is_default(&self.name, self.value()))
    }

    /// The children that have none of these names, and are not defaults.
    pub(super) fn strangers(&self, known: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| !known.contains(&&*child.name) && !child.is_default())
    }

    /// Describes the first of the [strangers](Self::strangers).
    pub(super) fn stranger(&self, known: &[&str]) -> Option<String> {
        self.strangers(known).next().map(Self::describe)
    }

    /// Describes the child if it has a value other than these and the default.
    pub(super) fn unusual(&self, name: &str, usual: &[&str]) -> Option<String> {
        let is_usual =
            |child: &Self| child.is_default() || defaults::is_among(child.value(), usual);
        self.all(name).find(|child| !is_usual(child)).map(Self::describe)
    }

    pub(super) fn describe(&self) -> String {
        format!("<{}> {}", excerpt(&self.name), excerpt(self.value())).trim_end().to_owned()
    }

    pub(super) fn value(&self) -> &str {
        self.text.trim()
    }

    pub(super) fn code(&self) -> Result<String, FileError> {
        let code = self.value();
        let is_plain = (1..=CODE_BYTES).contains(&code.len()) && !code.contains(char::is_control);
        is_plain
            .then(|| code.to_owned())
            .ok_or_else(|| self.is_not(text!("a code of up to 64 bytes", "至多 64 位元組的代號")))
    }

    pub(super) fn integer(&self) -> Result<u32, FileError> {
        self.value().parse().map_err(|_| self.is_not(text!("a whole number", "整數")))
    }

    pub(super) fn flag(&self) -> Result<bool, FileError> {
        match self.value() {
            "1" | "true" => Ok(true),
            "0" | "false" => Ok(false),
            _ => Err(self.is_not(text!("0 or 1", " 0 或 1"))),
        }
    }

    pub(super) fn decimal(&self) -> Result<Decimal, FileError> {
        self.scaled(Decimal::DECIMALS).map(Decimal)
    }

    pub(super) fn positive(&self) -> Result<Decimal, FileError> {
        Some(self.decimal()?)
            .filter(|it| *it > Decimal::ZERO)
            .ok_or_else(|| self.is_not(text!("above zero", "大於零的數")))
    }

    pub(super) fn money(&self) -> Result<Money, FileError> {
        self.scaled(Money::DECIMALS).map(Money::from_scaled)
    }

    pub(super) fn charge(&self) -> Result<Money, FileError> {
        Some(self.money()?)
            .filter(|it| *it >= Money::ZERO)
            .ok_or_else(|| self.is_not(text!("zero or more", "零或正數")))
    }

    pub(super) fn period(&self) -> Result<Period, FileError> {
        Period::new(self.value()).ok_or_else(|| {
            self.is_not(text!(
                "a period such as 201807 or 20180718",
                " 201807 或 20180718 這樣的月份"
            ))
        })
    }

    fn scaled(&self, decimals: u32) -> Result<i64, FileError> {
        number::scaled(self.value(), decimals)
            .filter(|_| self.children.is_empty())
            .ok_or_else(|| self.is_not(text!("a number that we can hold", "可處理的數字")))
    }
}
