//! The entry point: a format, its options and a destination.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::delimited::{self, Destination};
use super::format::Format;
use super::table::{self, Table};
use super::{file, json, terminal, workbook};

/// Writes tables in one [`Format`], with English headers unless asked otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Writer {
    format: Format,
    in_chinese: bool,
    is_keyed: bool,
}

impl Writer {
    /// A writer of this format.
    pub fn new(format: Format) -> Self {
        Self { format, in_chinese: false, is_keyed: false }
    }

    /// Whether headers and JSON keys are in Chinese.
    #[must_use]
    pub fn chinese_headers(self, in_chinese: bool) -> Self {
        Self { in_chinese, ..self }
    }

    /// Whether even a single table goes under its name in JSON, so that the shape of the output
    /// does not depend on how many tables there happen to be.
    #[must_use]
    pub fn keyed(self, is_keyed: bool) -> Self {
        Self { is_keyed, ..self }
    }

    /// Writes to a stream such as standard output, buffered and flushed. CSV gets no byte-order
    /// mark and ends its lines with LF.
    ///
    /// # Errors
    ///
    /// Those of the stream, unchanged; and `InvalidInput` for a row of the wrong length, a repeated
    /// table or column name, or more than a workbook can hold.
    pub fn write(self, tables: &[Table], output: impl Write) -> io::Result<()> {
        let mut output = BufWriter::new(output);
        self.emit(tables, &mut output, Destination::Stream)?;
        output.flush()
    }

    /// Writes a file, as [`replace_file`](super::replace_file) does. CSV gets a byte-order mark,
    /// without which Excel garbles Chinese, and ends its lines with CRLF.
    ///
    /// # Errors
    ///
    /// As for [`Writer::write`], with the path in the message.
    pub fn save(self, tables: &[Table], path: impl AsRef<Path>) -> io::Result<()> {
        file::replace_file(path, |output| self.emit(tables, output, Destination::File))
    }

    fn emit(self, tables: &[Table], output: &mut dyn Write, to: Destination) -> io::Result<()> {
        table::check(tables)?;
        match self.format {
            Format::Table => terminal::write(tables, self.in_chinese, output),
            Format::Json => json::write(tables, self.in_chinese, self.is_keyed, output),
            Format::Csv => delimited::write(tables, self.in_chinese, to, output),
            Format::Xlsx => workbook::write(tables, self.in_chinese, output),
        }
    }
}
