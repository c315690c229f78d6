//! A record's fields at run time, and reading and writing by them.

use crate::codec::{Reader, Writer};
use crate::declaration::Declaration;
use crate::{Error, Field, Value};

/// The fields of a record, with those of every shared piece in their place.
#[derive(Debug, PartialEq, Eq)]
pub struct Layout {
    name: &'static str,
    chinese_name: &'static str,
    fields: Vec<Field>,
    least_length: usize,
    length: usize,
}

impl Layout {
    #[doc(hidden)]
    pub fn new(name: &'static str, chinese_name: &'static str, lines: &[Declaration]) -> Self {
        let mut fields: Vec<Field> = lines.iter().flat_map(Declaration::fields).collect();
        let (mut least_length, mut length) = (0, 0);
        for field in &mut fields {
            field.offset = length;
            length += field.picture.width();
            if !field.omissible {
                least_length = field.offset + field.picture.least_width();
            }
        }
        Self { name, chinese_name, fields, least_length, length }
    }

    /// The name of the Rust struct.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The specification's name for such a record. It may be empty.
    pub fn chinese_name(&self) -> &'static str {
        self.chinese_name
    }

    /// The fields, in the record's order.
    pub fn fields(&self) -> &[Field] {
        &self.fields
    }

    /// The record's bytes, at its longest.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The record's bytes, at its shortest.
    pub fn least_length(&self) -> usize {
        self.least_length
    }

    /// Reads one value for each field.
    ///
    /// # Errors
    ///
    /// On a wrong length, or else with every bad field.
    pub fn decode(&'static self, record: &[u8]) -> Result<Vec<Value>, Error> {
        let mut reader = Reader::new(self, record)?;
        let values = self.fields.iter().map(|field| reader.value(field.kind.form)).collect();
        reader.finish().map(|()| values)
    }

    /// Writes one value for each field.
    ///
    /// # Errors
    ///
    /// On a wrong count of values, or else with every value that does not fit its field.
    pub fn encode(&'static self, values: &[Value]) -> Result<Vec<u8>, Error> {
        if values.len() != self.fields.len() {
            return Err(Error::ValueCount { found: values.len(), fields: self.fields.len() });
        }
        let mut writer = Writer::new(self);
        values.iter().for_each(|value| writer.value(value));
        writer.finish()
    }

    pub(crate) fn check_length(&self, found: usize) -> Result<(), Error> {
        let (least, most) = (self.least_length, self.length);
        let between = !self.has_omissible_fields();
        if found == least || found == most || (between && (least..most).contains(&found)) {
            return Ok(());
        }
        Err(Error::Length { found, least, most, between })
    }

    pub(crate) fn has_omissible_fields(&self) -> bool {
        self.fields.last().is_some_and(Field::is_omissible)
    }
}
