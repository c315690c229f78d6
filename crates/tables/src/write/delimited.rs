//! CSV in which text never becomes a formula.

use std::borrow::Cow;
use std::io::{self, Write};

use csv::{Terminator, WriterBuilder};

use super::table::Table;
use super::value::{Content, Value};
use crate::text::needs_guard;

/// A file is for Excel, and a stream is for the next program in a pipeline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Destination {
    File,
    Stream,
}

pub(super) fn write(
    tables: &[Table],
    in_chinese: bool,
    destination: Destination,
    output: &mut dyn Write,
) -> io::Result<()> {
    let (mut before_table, empty_line, terminator) = match destination {
        Destination::File => ("\u{FEFF}", "\r\n", Terminator::CRLF),
        Destination::Stream => ("", "\n", Terminator::Any(b'\n')),
    };
    let mut digits = Vec::new();
    for table in tables {
        output.write_all(before_table.as_bytes())?;
        before_table = empty_line;
        let mut writer = WriterBuilder::new().terminator(terminator).from_writer(&mut *output);
        let headers = table.headers(in_chinese).into_iter().map(guarded);
        writer.write_record(headers).map_err(into_io_error)?;
        for row in &table.rows {
            for value in row {
                writer.write_field(field(value, &mut digits)).map_err(into_io_error)?;
            }
            writer.write_record(None::<&[u8]>).map_err(into_io_error)?;
        }
        writer.flush()?;
    }
    Ok(())
}

fn field<'a>(value: &'a Value, digits: &'a mut Vec<u8>) -> Cow<'a, [u8]> {
    match &value.0 {
        Content::Empty => Cow::Borrowed(b""),
        Content::Text(text) => guarded(text),
        Content::Number(number) => {
            digits.clear();
            number.append_to(digits);
            Cow::Borrowed(digits)
        }
    }
}

fn guarded(text: &str) -> Cow<'_, [u8]> {
    if needs_guard(text) {
        Cow::Owned(format!("'{text}").into_bytes())
    } else {
        Cow::Borrowed(text.as_bytes())
    }
}

/// Keeps the kind, by which a caller knows a closed pipe from a failure.
fn into_io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
        _ => io::Error::other(error),
    }
}
