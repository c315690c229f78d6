//! Limit files on disk.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::SpooledTempFile;
use twclear_language::{text, tr};
use twclear_tables::write::replace_file;
use twclear_tads::{Cause, Entry, Finding, Kind, Reading};

use crate::output::remark;

/// Over a million records, where one dealer can number 100,000 traders.
const FILE_BYTES_MAX: usize = 256 << 20;

fn too_large() -> String {
    tr!("the file is over the limit of {} MiB", "檔案超過 {} MiB 的上限", FILE_BYTES_MAX >> 20)
}

pub(super) fn reading_of(path: &Path) -> Result<Reading> {
    let limit_bytes = FILE_BYTES_MAX as u64;
    let file = File::open(path)?;
    ensure!(file.metadata()?.len() <= limit_bytes, too_large());
    // A pipe has no size to ask for.
    let mut bytes = Vec::new();
    file.take(limit_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= FILE_BYTES_MAX, too_large());
    Ok(twclear_tads::read(&bytes))
}

/// All the records of a file, or all its errors. How it was saved is noted.
pub(super) fn entries_of(path: &Path) -> Result<(Kind, Vec<Entry>)> {
    let Reading { kind, entries, errors, departures, .. } =
        reading_of(path).with_context(|| path.display().to_string())?;
    departures.iter().for_each(|departure| remark(placed(path, departure)));
    if let (Some(kind), true) = (kind, errors.is_empty()) {
        return Ok((kind, entries));
    }
    let mut lines: Vec<_> = errors.kept().iter().map(|error| placed(path, error)).collect();
    if errors.len() > lines.len() {
        lines.push(tr!("and {} more", "另有 {} 項", errors.len() - lines.len()));
    }
    if errors.kept().iter().any(|error| error.cause == Cause::NotALimitFile) {
        lines.push(tr!(
            "if it is a table, `twclear tads write` makes a limit file of it",
            "若這是表格，可用 `twclear tads write` 製作額度檔"
        ));
    }
    Err(anyhow!(lines.join("\n")))
}

fn placed(path: &Path, finding: &Finding) -> String {
    format!("{}{} {finding}", path.display(), if finding.line.is_some() { "," } else { ":" })
}

/// No command's output can stand in for its input, which may be the dealer's only copy.
pub(super) fn keep_input(input: &Path, output: Option<&Path>) -> Result<()> {
    let real = |path| fs::canonicalize(path).ok().filter(|real| real.is_file());
    let is_same = real(input).is_some_and(|input| output.and_then(real) == Some(input));
    ensure!(
        !is_same,
        tr!(
            "{}: the output would replace it; give -o another name",
            "{}：輸出會覆寫此檔；請以 -o 指定其他檔名",
            input.display()
        )
    );
    Ok(())
}

/// Records that wait until every row is known to be sound. Beyond a few thousand they wait on disk.
pub(super) struct Pending {
    records: BufWriter<SpooledTempFile>,
    size_bytes: usize,
}

impl Default for Pending {
    fn default() -> Self {
        const IN_MEMORY_BYTES: usize = 1 << 20;
        Self { records: BufWriter::new(SpooledTempFile::new(IN_MEMORY_BYTES)), size_bytes: 0 }
    }
}

impl Pending {
    pub(super) fn push(&mut self, entry: &Entry) -> Result<()> {
        self.size_bytes += entry.bytes().len();
        ensure!(
            self.size_bytes <= FILE_BYTES_MAX,
            tr!("with this row {}", "加上此列後，{}", too_large())
        );
        self.records
            .write_all(entry.bytes())
            .context(text!("a temporary file cannot be written", "無法寫入暫存檔"))
    }

    pub(super) fn save(mut self, path: &Path) -> io::Result<()> {
        replace_file(path, |output| {
            // This flushes as well.
            self.records.rewind()?;
            io::copy(self.records.get_mut(), output).map(drop)
        })
    }
}
