//! One cell of a table.

use maud::{Markup, html};
use twclear_market::{Currency, Money};
use twclear_messages::codes;
use twclear_record::{Decimal, Field, Value};
use twclear_tables::write;

/// A longer text may take several lines. Codes and dates never do.
const LINE_BYTES: usize = 40;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Strong,
    Quiet,
    Good,
    Warn,
    Bad,
}

#[derive(Clone, Default)]
pub(crate) struct Cell {
    pub(super) content: Content,
    link: Option<String>,
    tone: Tone,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    #[default]
    Empty,
    Number(Decimal),
    Text(String),
}

impl Tone {
    pub(crate) fn class(self) -> Option<&'static str> {
        Some(match self {
            Self::Plain => return None,
            Self::Strong => "strong",
            Self::Quiet => "quiet",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
        })
    }
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        let text = text.to_string();
        let content = if text.is_empty() { Content::Empty } else { Content::Text(text) };
        Self { content, ..Self::default() }
    }

    pub(crate) fn number(number: impl Into<Decimal>) -> Self {
        Self { content: Content::Number(number.into()), ..Self::default() }
    }

    pub(crate) fn count(count: impl TryInto<i64>) -> Self {
        Self::number(count.try_into().unwrap_or(i64::MAX))
    }

    pub(crate) fn money(amount: Money) -> Self {
        Self::number(Decimal::new(amount.scaled(), 2))
    }

    /// A field's value, with personal data masked.
    pub(crate) fn masked(field: &Field, value: &Value) -> Self {
        if field.is_personal() {
            Self::text(field.masked(value))
        } else {
            Self::whole(field, value)
        }
    }

    /// A field's value. A currency goes by its letters.
    pub(crate) fn whole(field: &Field, value: &Value) -> Self {
        match value.as_number() {
            Some(number) => Self::number(number),
            None if field.kind() == codes::Currency::KIND => Self::currency(&value.to_string()),
            None => Self::text(value),
        }
    }

    pub(crate) fn currency(digit: &str) -> Self {
        Self::text(digit.parse::<Currency>().map_or(digit, |currency| currency.code()))
    }

    #[must_use]
    pub(crate) fn link(self, address: impl Into<String>) -> Self {
        Self { link: Some(address.into()), ..self }
    }

    #[must_use]
    pub(crate) fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    /// Whether it is empty or zero.
    pub(crate) fn is_nothing(&self) -> bool {
        [Content::Empty, Content::Number(Decimal::ZERO)].contains(&self.content)
    }

    pub(crate) fn shown(&self) -> String {
        match &self.content {
            Content::Empty => String::new(),
            Content::Number(number) => grouped(*number),
            Content::Text(text) => text.clone(),
        }
    }

    /// `word` is in small letters. A number is found with or without its separators.
    pub(super) fn has(&self, word: &str) -> bool {
        match &self.content {
            Content::Empty => false,
            Content::Number(number) => number.to_string().contains(&word.replace(',', "")),
            Content::Text(text) => text.to_lowercase().contains(word),
        }
    }

    pub(super) fn html(&self, is_numeric: bool) -> Markup {
        // Zeros recede, so that the eye finds the figures that matter.
        let tone = if self.is_nothing() { Tone::Quiet } else { self.tone };
        let may_wrap = matches!(&self.content, Content::Text(text) if text.len() > LINE_BYTES);
        let classes = [is_numeric.then_some("n"), may_wrap.then_some("long"), tone.class()];
        let classes: Vec<_> = classes.into_iter().flatten().collect();
        html! {
            td class=[(!classes.is_empty()).then(|| classes.join(" "))] {
                @match &self.link {
                    Some(address) => a href=(address) { (self.shown()) },
                    None => (self.shown()),
                }
            }
        }
    }

    pub(super) fn into_value(self) -> write::Value {
        match self.content {
            Content::Empty => write::Value::EMPTY,
            Content::Number(number) => write::Value::decimal(number.units(), number.scale()),
            Content::Text(text) => text.into(),
        }
    }
}

/// With thousands separators, and all its decimals.
pub(crate) fn grouped(number: Decimal) -> String {
    let mut text = number.to_string();
    let first_digit = usize::from(number.units() < 0);
    let mut end = text.find('.').unwrap_or(text.len());
    while end > first_digit + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_go_between_whole_digits_only() {
        let cases = [(0, 2), (999, 0), (-100_000, 0), (123_456_789, 2), (1_234_567_891, 6)];
        let shown = cases.map(|(units, scale)| grouped(Decimal::new(units, scale)));
        assert_eq!(shown, ["0.00", "999", "-100,000", "1,234,567.89", "1,234.567891"]);
    }
}
