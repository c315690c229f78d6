//! Fields and values as a person types them.

use twclear_language::{Language, tr};

use crate::codec::{at_scale_of, write_value};
use crate::error::joined;
use crate::{Cause, Field, FieldError, Form, Layout, ParseDecimalError, Value};

/// Everything that is wrong with a list of named values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", joined(problems))]
#[non_exhaustive]
pub struct InputError {
    /// Wrong names in the order given, then wrong values in the record's order.
    pub problems: Vec<InputProblem>,
}

/// One thing that is wrong with a list of named values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InputProblem {
    /// No field has this name.
    #[error("{}", tr!(
        "no field is named {name:?}{}",
        "沒有名為 {name:?} 的欄位{}",
        suggestion(*nearest)
    ))]
    Unknown {
        /// The name as given.
        name: String,
        /// The field that was probably meant.
        nearest: Option<&'static Field>,
    },
    /// The field was given more than once.
    #[error("{}", tr!("{_0} is given more than once", "{_0} 重複填寫"))]
    Repeated(&'static Field),
    /// The field was not given, and has no default.
    #[error("{}", tr!("{_0} is required", "{_0} 為必填"))]
    Missing(&'static Field),
    /// The value does not fit the field.
    #[error(transparent)]
    Invalid(FieldError),
    /// The value makes no sense beside the others, by a rule that is not the layout's.
    #[doc(hidden)]
    #[error("{field}, {value:?}: {}", Language::current().say(english, chinese))]
    Senseless {
        /// The field.
        field: &'static Field,
        /// The value as given.
        value: String,
        /// What is wrong with it.
        english: String,
        /// The same in Chinese.
        chinese: String,
    },
}

impl InputError {
    #[doc(hidden)]
    pub fn new(problems: Vec<InputProblem>) -> Self {
        Self { problems }
    }
}

fn suggestion(nearest: Option<&Field>) -> String {
    nearest.map(|field| tr!(", the nearest is {field}", "，最接近的是 {field}")).unwrap_or_default()
}

impl Field {
    /// Reads a value as a person types it, such as `-15.25`. What this accepts can be encoded.
    ///
    /// # Errors
    ///
    /// If the text is no value of this field's kind, or does not fit its picture.
    pub fn parse(&'static self, text: &str) -> Result<Value, FieldError> {
        self.unchecked_value(text)
            .and_then(|value| write_value(self, &value, &mut Vec::new()).map(|()| value))
            .map_err(|cause| FieldError::new(self, text, cause))
    }

    fn unchecked_value(&self, text: &str) -> Result<Value, Cause> {
        let number = || match text.trim().parse() {
            Ok(number) => at_scale_of(self.picture, number),
            Err(ParseDecimalError::Malformed) => Err(Cause::NotANumber),
            Err(ParseDecimalError::TooManyDigits) => Err(Cause::TooLarge(self.picture)),
        };
        Ok(match self.kind.form {
            Form::Text => Value::Text(text.trim_end_matches(' ').to_owned()),
            Form::Code => Value::Text(self.kind.tidy(text).into_owned()),
            Form::Unsigned | Form::Integer => Value::Integer(number()?.units()),
            Form::Decimal => Value::Decimal(number()?),
        })
    }
}

impl Layout {
    /// The index of the field with this English or Chinese name. Letter case, spaces, full-width
    /// forms and `-` for `_` make no difference.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.fields().iter().position(|field| {
            folded(name).eq(folded(field.name())) || folded(name).eq(folded(field.chinese_name()))
        })
    }

    /// The field at [`position`](Self::position).
    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields().get(self.position(name)?)
    }

    /// The field that a misspelt name probably means, if any comes close.
    pub fn nearest(&self, name: &str) -> Option<&Field> {
        // The limit keeps the work small however long the text is. No real name comes near it.
        let typed: Vec<char> = folded(name).take(100).collect();
        self.fields()
            .iter()
            .flat_map(|field| [(field, field.name()), (field, field.chinese_name())])
            .filter_map(|(field, name)| Some((field, closeness(&typed, name)?)))
            .min_by_key(|&(_, edits)| edits)
            .map(|(field, _)| field)
    }

    /// Makes one value for each field from pairs of a name and a text. A field that is left out
    /// gets its [default](Field::default), or else the text that `fill` has for it.
    ///
    /// # Errors
    ///
    /// With every unknown name, and every field that is repeated, missing or invalid.
    pub fn parse<'a>(
        &'static self,
        pairs: impl IntoIterator<Item = (&'a str, &'a str)>,
        fill: impl Fn(&Field) -> Option<String>,
    ) -> Result<Vec<Value>, InputError> {
        let mut problems = Vec::new();
        let mut texts = vec![None; self.fields().len()];
        for (name, text) in pairs {
            match self.position(name) {
                Some(index) if texts[index].is_none() => texts[index] = Some(text),
                Some(index) => problems.push(InputProblem::Repeated(&self.fields()[index])),
                None => problems
                    .push(InputProblem::Unknown { name: name.into(), nearest: self.nearest(name) }),
            }
        }
        let mut values = Vec::with_capacity(texts.len());
        for (field, text) in self.fields().iter().zip(texts) {
            let text = text.or(field.default).map(str::to_owned).or_else(|| fill(field));
            match text.map(|text| field.parse(&text)) {
                Some(Ok(value)) => values.push(value),
                Some(Err(error)) => problems.push(InputProblem::Invalid(error)),
                None => problems.push(InputProblem::Missing(field)),
            }
        }
        if problems.is_empty() { Ok(values) } else { Err(InputError { problems }) }
    }
}

fn folded(name: &str) -> impl Iterator<Item = char> {
    const FULL_WIDTH_SHIFT: u32 = '！' as u32 - '!' as u32;
    name.chars()
        .map(|character| match character {
            '！'..='～' => {
                char::from_u32(character as u32 - FULL_WIDTH_SHIFT).unwrap_or(character)
            }
            _ => character,
        })
        .filter(|character| !character.is_whitespace() && !matches!(character, '_' | '-'))
        .map(|character| character.to_ascii_lowercase())
}

/// The edits from `typed` to `name`, if they are few or `typed` is a part of `name`.
fn closeness(typed: &[char], name: &str) -> Option<usize> {
    let name: Vec<char> = folded(name).collect();
    let edits = edit_distance(typed, &name);
    let is_part = typed.len() > 1 && name.windows(typed.len()).any(|part| part == typed);
    (is_part || edits <= name.len().div_ceil(2)).then_some(edits)
}

fn edit_distance(from: &[char], to: &[char]) -> usize {
    let mut row: Vec<usize> = (0..=to.len()).collect();
    for (done, left) in from.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (index, right) in to.iter().enumerate() {
            let replaced = diagonal + usize::from(left != right);
            diagonal = row[index + 1];
            row[index + 1] = replaced.min(diagonal + 1).min(row[index] + 1);
        }
    }
    row[to.len()]
}
