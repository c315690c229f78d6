//! Finding scenarios, and running them side by side.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{fs, io, thread};

use crate::Coverage;
use crate::compile::compile;
use crate::fault::{Fault, Faults, Place};
use crate::play::play;
use crate::script::Script;
use crate::stage::Keys;

/// A host spends much of its time waiting for the disk.
const HOSTS_PER_CORE: usize = 2;
/// Each host holds a few dozen files and sockets open.
const HOSTS_MAX: usize = 16;

/// Scenarios that have been read and found free of mistakes.
#[derive(Debug)]
pub struct Suite {
    scripts: Vec<Script>,
}

/// How one scenario went.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The scenario.
    pub file: PathBuf,
    /// Its `expect` statements.
    pub expectation_count: usize,
    /// What went wrong; none if it passed.
    pub faults: Vec<Fault>,
}

/// How a suite went.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// One for each scenario that ran, in the order of their paths.
    pub outcomes: Vec<Outcome>,
    /// What they saw between them.
    pub coverage: Coverage,
}

impl Suite {
    /// Reads these files, and every `*.scenario` in or below these folders.
    ///
    /// # Errors
    ///
    /// With every mistake in every file.
    pub fn load(paths: &[impl AsRef<Path>]) -> Result<Self, Faults> {
        let (mut files, mut faults) = (Vec::new(), Faults::default());
        for path in paths.iter().map(AsRef::as_ref) {
            files.extend(faults.keep(scenarios_at(path)).unwrap_or_default());
        }
        files.sort();
        files.dedup();
        let scripts = files.iter().filter_map(|file| compile(file, &mut faults)).collect();
        faults.into_result().map(|()| Self { scripts })
    }

    /// How many scenarios there are.
    pub fn count(&self) -> usize {
        self.scripts.len()
    }

    /// Runs each scenario against a host of its own, several at a time. `finished` is told of each
    /// as it ends. Once that breaks, no more are started.
    pub fn run(&self, mut finished: impl FnMut(&Outcome) -> ControlFlow<()>) -> Report {
        let (keys, next) = (Keys::generate(), AtomicUsize::new(0));
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        let (sender, results) = mpsc::channel();
        let work = |sender: mpsc::Sender<_>| {
            while let Some(script) = self.scripts.get(next.fetch_add(1, Ordering::Relaxed)) {
                let (faults, coverage) = match &keys {
                    Ok(keys) => play(script, keys),
                    Err(trouble) => (vec![script.file.fault(trouble)], Coverage::default()),
                };
                let file = script.file.file.to_path_buf();
                let outcome = Outcome { file, expectation_count: script.expectation_count, faults };
                sender.send((outcome, coverage)).unwrap_or_default();
            }
        };
        let mut report = Report::default();
        thread::scope(|scope| {
            for sender in vec![sender; (cores * HOSTS_PER_CORE).min(HOSTS_MAX)] {
                scope.spawn(|| work(sender));
            }
            for (outcome, coverage) in results {
                if finished(&outcome).is_break() {
                    next.store(self.scripts.len(), Ordering::Relaxed);
                }
                report.outcomes.push(outcome);
                report.coverage.merge(coverage);
            }
        });
        report.outcomes.sort_by(|one, other| one.file.cmp(&other.file));
        report
    }
}

fn scenarios_at(path: &Path) -> Result<Vec<PathBuf>, Fault> {
    let fault = |cause: &str| Place::whole(path).fault(cause);
    if has_extension(path, "fragment") {
        return Err(fault("a fragment runs only where a scenario includes it"));
    } else if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    gather(path, &mut files).map_err(|error| fault(&error.to_string()))?;
    if files.is_empty() { Err(fault("the folder has no *.scenario file")) } else { Ok(files) }
}

/// Links to folders are not followed, since they may lead in a circle. Hidden files are editors'.
fn gather(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if entry.file_type()?.is_dir() {
            gather(&entry.path(), files)?;
        } else if has_extension(&entry.path(), "scenario") {
            files.push(entry.path());
        }
    }
    Ok(())
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
