//! The entry point: opens files and remembers where their rows came from.

use std::fmt;
use std::fs::File;
use std::io::ErrorKind;
use std::path::Path;

use twclear_language::tr;

use super::header::Candidates;
use super::input::{Meter, Metered};
use super::limits;
use super::problem::{Origin, Place, Problem, Problems};
use super::schema::Schema;
use super::table::Table;
use super::walk::Walk;

/// Reads any number of files against the same schemas.
pub struct Reader<'a> {
    candidates: Candidates<'a>,
    progress: Box<dyn FnMut(u64, u64) + 'a>,
    allows_no_rows: bool,
    origins: Vec<Origin>,
    notices: Problems,
}

impl<'a> Reader<'a> {
    /// A reader of tables whose header fits one of `schemas`.
    pub fn new(schemas: &'a [Schema<'a>]) -> Self {
        Self {
            candidates: Candidates::new(schemas),
            progress: Box::new(|_, _| {}),
            allows_no_rows: false,
            origins: Vec::new(),
            notices: Problems::new(),
        }
    }

    /// Calls `progress` with the bytes done and the bytes in all of the file being read, as it lies
    /// on disk. Both are 0 for a pipe.
    #[must_use]
    pub fn on_progress(mut self, progress: impl FnMut(u64, u64) + 'a) -> Self {
        self.progress = Box::new(progress);
        self
    }

    /// Accepts a header with no rows below it, and an empty JSON array. Otherwise these are
    /// problems, since they are what a download gives for a day without data.
    #[must_use]
    pub fn allow_no_rows(mut self) -> Self {
        self.allows_no_rows = true;
        self
    }

    /// Calls `visit` for each table in the file. Whatever is wrong with the file, from its absence
    /// to a single row, is added to `problems`.
    ///
    /// Some damage shows only after the rows that it touches, such as a bad checksum in a zip
    /// file. So read every row, and act on none unless `problems` is still empty.
    pub fn read(
        &mut self,
        path: impl AsRef<Path>,
        problems: &mut Problems,
        mut visit: impl FnMut(&mut Table<'_>, &mut Problems),
    ) {
        self.read_path(path.as_ref(), problems, &mut visit);
    }

    /// What was skipped or assumed so far: titles, totals, notes, other sheets. These are no reason
    /// to refuse a file, but its owner should see them.
    pub fn notices(&self) -> &Problems {
        &self.notices
    }

    /// A problem with a row that this reader read earlier.
    pub fn problem(&self, place: Place, cause: impl fmt::Display) -> Problem {
        match self.origin(place) {
            Some(origin) => origin.problem(place.line, cause),
            None => Problem::in_file(tr!("an unknown file", "不明的檔案"), cause),
        }
    }

    /// A problem with a cell of a row that this reader read earlier.
    pub fn cell_problem(
        &self,
        place: Place,
        column: usize,
        value: impl fmt::Display,
        cause: impl fmt::Display,
    ) -> Problem {
        match self.origin(place) {
            Some(origin) => origin.cell_problem(place.line, column, &value.to_string(), cause),
            None => self.problem(place, cause),
        }
    }

    fn origin(&self, place: Place) -> Option<&Origin> {
        self.origins.get(place.origin as usize)
    }

    fn read_path(
        &mut self,
        path: &Path,
        problems: &mut Problems,
        visit: &mut dyn FnMut(&mut Table<'_>, &mut Problems),
    ) {
        let name = path.display().to_string();
        let (file, size_bytes) = match open(path) {
            Ok(opened) => opened,
            Err(cause) => return problems.push(Problem::in_file(name, cause)),
        };
        let meter = Meter::new(&mut *self.progress, size_bytes.unwrap_or(0));
        let mut walk = Walk {
            candidates: &self.candidates,
            allows_no_rows: self.allows_no_rows,
            origins: &mut self.origins,
            notices: &mut self.notices,
            problems,
            visit,
            meter: &meter,
            unzipped_bytes: 0,
            zipped_bytes: 0,
            zip_level: 0,
            lines_ahead: 0,
            rows: 0,
        };
        let mut input = Metered { inner: file, meter: &meter };
        let outcome = match size_bytes {
            Some(size_bytes) => walk.file(&name, &mut input, size_bytes),
            None => walk.pipe(&name, &mut input),
        };
        if let Err(miss) = outcome {
            problems.push(miss.problem);
        }
        meter.finish();
    }
}

/// The file and, unless it is a pipe or a device, its size.
pub(super) fn open(path: &Path) -> Result<(File, Option<u64>), String> {
    let describe = |error: std::io::Error| match error.kind() {
        ErrorKind::NotFound => tr!("there is no such file", "找不到這個檔案"),
        _ => tr!("the file cannot be opened: {error}", "無法開啟檔案：{error}"),
    };
    let metadata = path.metadata().map_err(describe)?;
    if metadata.is_dir() {
        return Err(tr!("this is a folder; name the files in it", "這是資料夾；請指定其中的檔案"));
    }
    if metadata.len() > limits::FILE_BYTES {
        return Err(limits::exceeded(limits::FILE, limits::FILE_BYTES));
    }
    Ok((File::open(path).map_err(describe)?, metadata.is_file().then_some(metadata.len())))
}

impl fmt::Debug for Reader<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").field("origins", &self.origins).finish_non_exhaustive()
    }
}
