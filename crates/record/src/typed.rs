//! Records as Rust structs.

use crate::codec::{Reader, Writer};
use crate::{Decimal, Error, Form, Kind, Layout};

/// A struct declared with [`layout!`](crate::layout!), which alone implements this trait.
pub trait Record: Part {
    /// The fields, for programs that learn them at run time.
    fn layout() -> &'static Layout;

    /// Writes the record, with one allocation.
    ///
    /// # Errors
    ///
    /// With every value that does not fit its field.
    fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut writer = Writer::new(Self::layout());
        self.write(&mut writer);
        writer.finish()
    }

    /// Reads a record.
    ///
    /// # Errors
    ///
    /// On a wrong length, or else with every bad field.
    fn decode(record: &[u8]) -> Result<Self, Error> {
        let (decoded, outcome) = Self::decode_partly(record);
        outcome.map(|()| decoded)
    }

    /// Reads what can be read, for a caller that must judge the good fields before it reports the
    /// bad ones. Those are left blank or zero, and named in the error beside the record.
    fn decode_partly(record: &[u8]) -> (Self, Result<(), Error>) {
        match Reader::new(Self::layout(), record) {
            Ok(mut reader) => (Self::read(&mut reader), reader.finish()),
            Err(error) => (Self::default(), Err(error)),
        }
    }
}

/// One field or a run of fields. The pictures come from the enclosing layout, so the code that a
/// declaration expands to is one call a field.
pub trait Part: Default {
    /// Writes the next fields.
    fn write(&self, writer: &mut Writer);
    /// Reads the next fields.
    fn read(reader: &mut Reader<'_>) -> Self;
}

/// The type of a single field.
pub trait Scalar: Part {
    /// The type at run time.
    const KIND: Kind;
    /// The value of a declared default.
    fn preset(text: &str) -> Self;
}

/// The most digits that always fit an `i64`.
const MOST_DIGITS: usize = 18;

impl Part for String {
    fn write(&self, writer: &mut Writer) {
        writer.text(self);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        reader.text()
    }
}

impl Scalar for String {
    const KIND: Kind = Kind::new("text", Form::Text, usize::MAX);

    fn preset(text: &str) -> Self {
        text.to_owned()
    }
}

impl Part for u64 {
    fn write(&self, writer: &mut Writer) {
        writer.unsigned(*self);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        reader.number().units().unsigned_abs()
    }
}

impl Scalar for u64 {
    const KIND: Kind = Kind::new("unsigned", Form::Unsigned, MOST_DIGITS);

    fn preset(text: &str) -> Self {
        text.parse().unwrap_or_default()
    }
}

impl Part for i64 {
    fn write(&self, writer: &mut Writer) {
        writer.number((*self).into());
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        reader.number().units()
    }
}

impl Scalar for i64 {
    const KIND: Kind = Kind::new("integer", Form::Integer, MOST_DIGITS);

    fn preset(text: &str) -> Self {
        text.parse().unwrap_or_default()
    }
}

impl Part for Decimal {
    fn write(&self, writer: &mut Writer) {
        writer.number(*self);
    }

    fn read(reader: &mut Reader<'_>) -> Self {
        reader.number()
    }
}

impl Scalar for Decimal {
    const KIND: Kind = Kind::new("decimal", Form::Decimal, MOST_DIGITS);

    fn preset(text: &str) -> Self {
        text.parse().unwrap_or_default()
    }
}
