//! Where results and notices go.

use std::ffi::OsStr;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use twclear_language::tr;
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
    note!("{}", tr!("note: {notice}", "注意：{notice}"));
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
            ensure!(
                !on_screen,
                tr!(
                    "a workbook cannot be shown in a terminal; give -o FILE",
                    "活頁簿無法顯示在終端機上；請加上 -o FILE"
                )
            );
            return Ok(());
        };
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        ensure!(
            folder.is_none_or(|folder| folder.is_dir()),
            tr!("{}: there is no such folder", "{}：找不到這個資料夾", path.display())
        );
        ensure!(!path.is_dir(), tr!("{}: it is a folder", "{}：這是資料夾", path.display()));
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
            Some(path) => writer.save(tables, path)?,
            None => writer.write(tables, io::stdout().lock())?,
        }
        self.remark_on_name();
        if self.format() == Format::Csv && tables.len() > 1 {
            remark(tr!(
                "this CSV holds {} tables, an empty line apart, and most programs expect one; \
                 xlsx and json keep them apart",
                "這份 CSV 含 {} 個表格，以空行分隔，而多數程式只認得一個；\
                 xlsx 與 json 可將它們分開",
                tables.len()
            ));
        }
        Ok(())
    }

    /// Says so if the file that was written is not what its extension promises.
    fn remark_on_name(&self) {
        let Some(path) = self.output.as_ref().filter(|path| path.is_file()) else { return };
        let Some(extension) = path.extension().map(OsStr::display) else { return };
        let (file, format) = (path.display(), self.format());
        match (self.format, Format::from_extension(path)) {
            (None, None) => remark(tr!(
                "{file} is plain aligned text, since .{extension} is no format that twclear \
                 writes; use .csv, .xlsx, .json or .txt, or give --format",
                "twclear 不會輸出 .{extension} 格式，因此 {file} 是對齊的純文字；\
                 請用 .csv、.xlsx、.json 或 .txt，或加上 --format"
            )),
            (Some(_), Some(named)) if named != format && named != Format::Table => remark(tr!(
                "{file} is in the format {format}, as --format says, and not what its name says",
                "{file} 依 --format 以 {format} 格式輸出，與副檔名不符"
            )),
            _ => {}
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
