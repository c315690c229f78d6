//! Where the what-if's parameters come from. A gateway has none of its own, since the interface
//! has no transaction that gives them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use twclear_margin::portfolio::Parameters;
use twclear_tables::read::open_document;

use crate::lock;

pub(in crate::member) struct Source {
    watched: Option<PathBuf>,
    latest: Mutex<Latest>,
}

#[derive(Default)]
struct Latest {
    /// Of the watched file, when it was last read.
    modified: Option<SystemTime>,
    loaded: Option<Arc<Loaded>>,
}

pub(super) struct Loaded {
    pub(super) file_name: String,
    pub(super) parameters: Parameters,
}

impl Source {
    /// A gateway must start whether or not the day's file has come, so a fault is only a warning.
    pub(in crate::member) fn open(watched: Option<&Path>) -> Self {
        let source = Self { watched: watched.map(Path::to_owned), latest: Mutex::default() };
        if let Err(why) = source.current() {
            tracing::warn!("the what-if cannot be used yet: {why}");
        }
        source
    }

    /// Whichever came last: a file dropped on the page, or a change to the watched one.
    pub(super) fn current(&self) -> Result<Option<Arc<Loaded>>, String> {
        let mut latest = lock(&self.latest);
        if let Some(path) = &self.watched {
            let modified = path.metadata().and_then(|file| file.modified()).ok();
            if latest.loaded.is_none() || modified != latest.modified {
                *latest = Latest { modified, loaded: Some(read(path)?) };
            }
        }
        Ok(latest.loaded.clone())
    }

    pub(super) fn replace(&self, path: &Path) -> Result<(), String> {
        let loaded = Some(read(path)?);
        let modified = self.watched.as_ref().and_then(|it| it.metadata().ok()?.modified().ok());
        *lock(&self.latest) = Latest { modified, loaded };
        Ok(())
    }
}

fn read(path: &Path) -> Result<Arc<Loaded>, String> {
    let parameters = open_document(path, &[".spn", ".xml"], |bytes| Parameters::read_xml(bytes));
    let file_name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Arc::new(Loaded { file_name, parameters: parameters.map_err(|it| it.to_string())? }))
}
