//! The manual's pages, as prose and fenced blocks.

use std::fs;
use std::path::{Path, PathBuf};

pub(super) struct Page {
    /// Its path from the root of the repository.
    pub(super) name: String,
    /// All that is outside the blocks.
    pub(super) prose: String,
    pub(super) blocks: Vec<Block>,
}

pub(super) struct Block {
    /// The word after the opening fence.
    pub(super) kind: String,
    pub(super) body: String,
    /// The file that a comment before it says to save it as.
    pub(super) file: Option<String>,
}

pub(super) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").canonicalize().unwrap()
}

pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

fn files_under(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        entries(&path).into_iter().flat_map(files_under).collect()
    } else {
        vec![path]
    }
}

pub(super) fn pages() -> Vec<Page> {
    let others = ["README.md", "README.zh-TW.md", "samples/README.md"].map(|it| root().join(it));
    let paths = others.into_iter().chain(files_under(root().join("docs")));
    paths.filter(|it| it.extension().is_some_and(|it| it == "md")).map(Page::read).collect()
}

impl Page {
    pub(super) fn read(path: impl AsRef<Path>) -> Self {
        let path = root().join(path);
        let name = path.strip_prefix(root()).unwrap().to_string_lossy().into_owned();
        let mut page = Self { name, prose: String::new(), blocks: Vec::new() };
        let text = fs::read_to_string(&path).unwrap();
        let mut parts = text.split("```");
        while let Some(prose) = parts.next() {
            page.prose.push_str(prose);
            let Some((kind, body)) = parts.next().map(|it| it.split_once('\n').unwrap()) else {
                break;
            };
            let comment = prose.lines().last().and_then(|it| it.strip_prefix("<!-- save as "));
            let file = comment.map(|it| it.trim_end_matches(" -->").to_owned());
            page.blocks.push(Block { kind: kind.to_owned(), body: body.to_owned(), file });
        }
        page
    }

    /// Where each of its links leads, as written.
    pub(super) fn links(&self) -> impl Iterator<Item = &str> {
        self.prose.split("](").skip(1).map(|it| it.split_once(')').unwrap().0)
    }

    /// What its prose has between backquotes.
    pub(super) fn quoted(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }
}
