//! Where results and notices go.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use twclear_tables::write::{Format, Table, Writer};

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if nobody is reading.
macro_rules! note {
    ($($text:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stderr(), $($text)*);
    }};
}

/// Writes a line to standard output, and gives the result where `println!` would panic.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write as _;
        writeln!(std::io::stdout(), $($text)*)
    }};
}

pub(crate) use {note, say};

/// Writes a notice to standard error.
pub(crate) fn remark(notice: impl std::fmt::Display) {
    note!("{}", twclear_language::tr!("note: {notice}", "注意：{notice}"));
}

/// The options of every command that gives rows.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Output")]
pub(crate) struct Output {
    /// table, json, csv or xlsx. The default follows the extension of -o, or else is table.
    #[arg(long)]
    pub(crate) format: Option<Format>,
    /// Write to this file, whole or not at all.
    #[arg(short, long = "output", value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// Name the columns in Chinese.
    #[arg(long)]
    pub(crate) chinese: bool,
}

impl Output {
    pub(crate) fn format(&self) -> Format {
        let by_extension = || Format::from_extension(self.output.as_ref()?);
        self.format.or_else(by_extension).unwrap_or(Format::Table)
    }

    /// Fails if the rows would have nowhere to go. A command that changes something asks first.
    pub(crate) fn check(&self) -> Result<()> {
        let Some(path) = &self.output else {
            let on_screen = self.format() == Format::Xlsx && io::stdout().is_terminal();
            ensure!(!on_screen, "a workbook cannot be shown in a terminal; give -o FILE");
            return Ok(());
        };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        ensure!(
            folder.is_none_or(|folder| folder.is_dir()),
            "{}: there is no such folder",
            path.display()
        );
        ensure!(!path.is_dir(), "{}: it is a folder", path.display());
        Ok(())
    }

    pub(crate) fn write(&self, tables: &[Table]) -> Result<()> {
        self.write_with(Writer::new(self.format()), tables)
    }

    /// In JSON, puts even a single table under its name.
    pub(crate) fn write_keyed(&self, tables: &[Table]) -> Result<()> {
        self.write_with(Writer::new(self.format()).keyed(true), tables)
    }

    fn write_with(&self, writer: Writer, tables: &[Table]) -> Result<()> {
        self.check()?;
        let writer = writer.chinese_headers(self.chinese);
        match &self.output {
            Some(path) => Ok(writer.save(tables, path)?),
            None => Ok(writer.write(tables, io::stdout().lock())?),
        }
    }
}

/// Writes bytes to a file, whole or not at all, or else to standard output.
pub(crate) fn write_bytes(path: Option<&PathBuf>, bytes: &[u8]) -> io::Result<()> {
    use io::Write;
    match path {
        Some(path) => twclear_tables::write::replace_file(path, |file| file.write_all(bytes)),
        None => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
    }
}

/// Whether the error is only that of `twclear … | head`.
pub(crate) fn reader_has_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// `1 row`, `1,234 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let number = indicatif::HumanCount(count as u64);
    format!("{number} {noun}{}", if count == 1 { "" } else { "s" })
}
