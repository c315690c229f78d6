//! The bytes of each picture. Typed and run-time records both pass through here.

use std::{fmt, slice};

use crate::{Cause, Decimal, Error, Field, FieldError, Form, Layout, Picture, Value, cp950};

/// Reads a record's fields in order. It goes on past a bad one, so that all are reported.
#[derive(Debug)]
pub struct Reader<'a> {
    fields: slice::Iter<'static, Field>,
    record: &'a [u8],
    errors: Vec<FieldError>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(layout: &'static Layout, record: &'a [u8]) -> Result<Self, Error> {
        layout.check_length(record.len())?;
        Ok(Self { fields: layout.fields().iter(), record, errors: Vec::new() })
    }

    pub(crate) fn finish(self) -> Result<(), Error> {
        if self.errors.is_empty() { Ok(()) } else { Err(Error::Fields(self.errors)) }
    }

    /// The next field as free text.
    pub fn text(&mut self) -> String {
        self.next(|_, bytes| Ok(cp950::decode(without_fill(bytes))?))
    }

    /// The next field as a code. Any ASCII passes, so that its owner can judge it.
    pub fn code(&mut self) -> &'a str {
        self.next(|_, bytes| match str::from_utf8(without_fill(bytes)) {
            Ok(code) if code.is_ascii() => Ok(code),
            _ => Err(Cause::NotAscii),
        })
    }

    /// The next field as a number.
    pub fn number(&mut self) -> Decimal {
        self.next(read_number)
    }

    pub(crate) fn value(&mut self, form: Form) -> Value {
        match form {
            Form::Text => Value::Text(self.text()),
            Form::Code => Value::Text(self.code().to_owned()),
            Form::Unsigned | Form::Integer => Value::Integer(self.number().units()),
            Form::Decimal => Value::Decimal(self.number()),
        }
    }

    fn next<T: Default>(&mut self, read: impl Fn(&Field, &'a [u8]) -> Result<T, Cause>) -> T {
        let Some(field) = self.fields.next() else { return T::default() };
        // A tail may be short, and an omissible field absent.
        let rest = self.record.get(field.offset..).unwrap_or_default();
        let bytes = rest.get(..field.picture.width()).unwrap_or(rest);
        read(field, bytes).unwrap_or_else(|cause| {
            let shown = cp950::decode(bytes).unwrap_or_else(|_| bytes.escape_ascii().to_string());
            self.errors.push(FieldError::new(field, shown, cause));
            T::default()
        })
    }
}

/// Only spaces fill a field: a tab or a line end is content.
pub(crate) fn without_fill(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]
}

fn read_number(field: &Field, bytes: &[u8]) -> Result<Decimal, Cause> {
    let (sign, digits) = bytes.strip_prefix(b"-").map_or((1, bytes), |digits| (-1, digits));
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(Cause::NotANumber);
    }
    if sign < 0 && field.kind.form == Form::Unsigned {
        return Err(Cause::Negative);
    }
    digits
        .iter()
        .try_fold(0_i64, |units, digit| units.checked_mul(10)?.checked_add((digit - b'0').into()))
        .map(|units| Decimal::new(sign * units, field.picture.scale()))
        .ok_or(Cause::TooLarge(field.picture))
}

/// Writes a record's fields in order. It goes on past a bad one, so that all are reported.
#[derive(Debug)]
pub struct Writer {
    layout: &'static Layout,
    fields: slice::Iter<'static, Field>,
    record: Vec<u8>,
    errors: Vec<FieldError>,
}

impl Writer {
    pub(crate) fn new(layout: &'static Layout) -> Self {
        let record = Vec::with_capacity(layout.length());
        Self { layout, fields: layout.fields().iter(), record, errors: Vec::new() }
    }

    pub(crate) fn finish(mut self) -> Result<Vec<u8>, Error> {
        if !self.errors.is_empty() {
            return Err(Error::Fields(self.errors));
        }
        let least = self.layout.least_length();
        if self.layout.has_omissible_fields() && without_fill(&self.record).len() <= least {
            self.record.truncate(least);
        }
        Ok(self.record)
    }

    /// Writes text or a code as the next field.
    pub fn text(&mut self, text: &str) {
        self.next(&text, |field, record| write_text(field, text, record));
    }

    /// Writes a number as the next field.
    pub fn number(&mut self, number: Decimal) {
        self.next(&number, |field, record| write_number(field, number, record));
    }

    pub(crate) fn unsigned(&mut self, number: u64) {
        self.next(&number, |field, record| {
            let whole = i64::try_from(number).map_err(|_| Cause::TooLarge(field.picture))?;
            write_number(field, whole.into(), record)
        });
    }

    pub(crate) fn value(&mut self, value: &Value) {
        self.next(value, |field, record| write_value(field, value, record));
    }

    fn next(
        &mut self,
        value: &dyn fmt::Display,
        write: impl Fn(&Field, &mut Vec<u8>) -> Result<(), Cause>,
    ) {
        let Some(field) = self.fields.next() else { return };
        if let Err(cause) = write(field, &mut self.record) {
            self.errors.push(FieldError::new(field, value, cause));
        }
    }
}

pub(crate) fn write_value(field: &Field, value: &Value, record: &mut Vec<u8>) -> Result<(), Cause> {
    match field.kind.form {
        Form::Text | Form::Code => {
            write_text(field, value.as_text().ok_or(Cause::NotText)?, record)
        }
        Form::Unsigned | Form::Integer | Form::Decimal => {
            write_number(field, value.as_number().ok_or(Cause::NotANumber)?, record)
        }
    }
}

fn write_text(field: &Field, text: &str, record: &mut Vec<u8>) -> Result<(), Cause> {
    if field.kind.form == Form::Code && !text.is_ascii() {
        return Err(Cause::NotAscii);
    }
    let (start, width) = (record.len(), field.picture.width());
    match field.picture {
        Picture::Text { .. } | Picture::Tail { .. } => cp950::append(text, record)?,
        Picture::Number { .. } if all_digits(text.as_bytes()) => {
            record.resize(start + width.saturating_sub(text.len()), b'0');
            record.extend_from_slice(text.as_bytes());
        }
        Picture::Number { .. } => return Err(Cause::NotANumber),
        Picture::Clock => record.extend_from_slice(clock(text.as_bytes())?),
    }
    let bytes = record.len() - start;
    if bytes > width {
        return Err(Cause::TooWide { bytes, width });
    }
    record.resize(start + bytes.max(field.picture.least_width()), b' ');
    Ok(())
}

/// Eight plain digits pass too, since some clock fields come with no stated format.
fn clock(text: &[u8]) -> Result<&[u8], Cause> {
    match *text {
        [] => Ok(b"00:00:00"),
        [a, b, b':', c, d, b':', e, f] if all_digits(&[a, b, c, d, e, f]) => Ok(text),
        _ if text.len() == 8 && all_digits(text) => Ok(text),
        _ => Err(Cause::NotATime),
    }
}

fn all_digits(bytes: &[u8]) -> bool {
    bytes.iter().all(u8::is_ascii_digit)
}

fn write_number(field: &Field, number: Decimal, record: &mut Vec<u8>) -> Result<(), Cause> {
    let units = at_scale_of(field.picture, number)?.units();
    let mut width = field.picture.width();
    if units < 0 {
        if !field.signed {
            return Err(Cause::Negative);
        }
        record.push(b'-');
        width = width.saturating_sub(1);
    }
    let start = record.len();
    record.resize(start + width, b'0');
    let mut rest = units.unsigned_abs();
    for digit in record[start..].iter_mut().rev() {
        if rest == 0 {
            break;
        }
        *digit += (rest % 10) as u8;
        rest /= 10;
    }
    if rest == 0 { Ok(()) } else { Err(Cause::TooLarge(field.picture)) }
}

pub(crate) fn at_scale_of(picture: Picture, number: Decimal) -> Result<Decimal, Cause> {
    number.rescale(picture.scale()).ok_or(if number.scale() > picture.scale() {
        Cause::TooPrecise(picture)
    } else {
        Cause::TooLarge(picture)
    })
}
