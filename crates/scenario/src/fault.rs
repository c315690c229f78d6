//! What is wrong with a scenario, and where.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A line of a file. Line 0 stands for the whole file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) file: Arc<Path>,
    pub(crate) line: usize,
}

impl Place {
    pub(crate) fn whole(file: &Path) -> Self {
        Self { file: file.into(), line: 0 }
    }

    pub(crate) fn at(&self, line: usize) -> Self {
        Self { file: Arc::clone(&self.file), line }
    }

    pub(crate) fn fault(&self, cause: impl fmt::Display) -> Fault {
        Fault { place: self.clone(), cause: cause.to_string() }
    }
}

/// A mistake in a scenario, or an expectation that was not met. It displays as `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fault {
    place: Place,
    cause: String,
}

impl Fault {
    /// The scenario, or the fragment that it includes.
    pub fn file(&self) -> &Path {
        &self.place.file
    }

    /// Counted from 1; `None` for a fault of the whole file.
    pub fn line(&self) -> Option<usize> {
        Some(self.place.line).filter(|line| *line > 0)
    }

    /// What is wrong. It may take several lines.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// Adds a line of explanation.
    pub(crate) fn with(self, detail: impl fmt::Display) -> Self {
        Self { cause: format!("{}\n{detail}", self.cause), ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:", self.file().display())?;
        if let Some(line) = self.line() {
            write!(formatter, "{line}:")?;
        }
        formatter.write_str(" ")?;
        // Causes quote the file, whose control characters must not reach a terminal.
        self.cause.chars().try_for_each(|character| match character {
            '\n' => formatter.write_str("\n    "),
            _ if character.is_control() => write!(formatter, "{}", character.escape_default()),
            _ => write!(formatter, "{character}"),
        })
    }
}

impl std::error::Error for Fault {}

/// Every mistake in the files of a suite, by file and line. It displays one a line.
#[derive(Debug, Clone, Default, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.iter().map(Fault::to_string).collect::<Vec<_>>().join("\n"))]
pub struct Faults(Vec<Fault>);

impl Faults {
    /// Each of them.
    pub fn iter(&self) -> impl Iterator<Item = &Fault> {
        self.0.iter()
    }

    pub(crate) fn push(&mut self, fault: Fault) {
        self.0.push(fault);
    }

    /// Gives the value, or adds the fault.
    pub(crate) fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.push(fault)).ok()
    }

    /// A fragment that many scenarios include has its mistakes listed once.
    pub(crate) fn into_result(mut self) -> Result<(), Self> {
        self.0.sort();
        self.0.dedup();
        if self.0.is_empty() { Ok(()) } else { Err(self) }
    }
}
