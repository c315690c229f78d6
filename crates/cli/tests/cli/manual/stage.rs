//! A folder in which a page's commands are run, with free ports and databases in place of its own.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use super::examples::{Step, steps};
use super::page::{Page, entries, root};
use crate::postgresql::Postgresql;
use crate::site::{Serving, Site};

const WALK_THROUGH: &str = "docs/member/connecting.md";
const SERVE: &str = "twclear host serve H --listen 127.0.0.1:7100 &";
pub(super) const DATABASES: &str = "postgres://twclear@localhost/";

pub(super) struct Stage<'a> {
    /// Before the site, so that they stop while its folder is there.
    serving: Vec<Serving>,
    pub(super) site: Site,
    postgresql: Option<&'a Postgresql>,
    /// Each address in the manual, with the one that stands for it.
    addresses: Vec<(String, String)>,
}

/// What a command did.
pub(super) struct Done {
    pub(super) code: Option<i32>,
    /// Both of its streams, with the manual's addresses.
    pub(super) printed: String,
}

/// The files that the walk-through has made once its member is enrolled, with the manual's
/// addresses in them.
static PRACTICE: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let mut stage = Stage::empty(None);
    for step in steps(&Page::read(WALK_THROUGH)) {
        let Step::Run { command, .. } = step else { continue };
        let done = stage.run(&command);
        assert_eq!(done.code, Some(0), "{WALK_THROUGH}: {command}\n{}", done.printed);
        if command.starts_with("twclear host enroll") {
            break;
        }
    }
    stage.serving.drain(..).for_each(|host| assert_eq!(host.stop(), Some(0)));
    let settings = fs::read_to_string(stage.site.path("M/member.toml")).unwrap();
    stage.site.write("M/member.toml", stage.as_in_the_manual(settings));
    files_below(&stage.site.path(""))
});

fn files_below(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for path in entries(folder) {
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_dir() {
            let below = files_below(&path).into_iter();
            files.extend(below.map(|(file, bytes)| (format!("{name}/{file}"), bytes)));
        } else {
            files.push((name.into_owned(), fs::read(&path).unwrap()));
        }
    }
    files
}

impl<'a> Stage<'a> {
    fn empty(postgresql: Option<&'a Postgresql>) -> Self {
        Self { serving: Vec::new(), site: Site::new(), postgresql, addresses: Vec::new() }
    }

    /// Empty if the page makes its own host. Otherwise it has the walk-through's host, serving,
    /// and its member, and the samples of TADS.
    pub(super) fn for_page(page: &Page, postgresql: Option<&'a Postgresql>) -> Self {
        let mut stage = Self::empty(postgresql);
        if page.blocks.iter().any(|block| block.body.contains("twclear host init H ")) {
            return stage;
        }
        for (name, bytes) in
            PRACTICE.iter().chain(&files_below(&root().join("crates/tads/samples")))
        {
            fs::create_dir_all(stage.site.path(name).parent().unwrap()).unwrap();
            stage.site.write(name, bytes);
        }
        stage.run(SERVE);
        let settings = fs::read_to_string(stage.site.path("M/member.toml")).unwrap();
        stage.site.write("M/member.toml", stage.as_here(settings));
        stage
    }

    fn as_here(&self, text: String) -> String {
        self.addresses.iter().fold(text, |text, (shown, real)| text.replace(shown, real))
    }

    fn as_in_the_manual(&self, text: String) -> String {
        self.addresses.iter().fold(text, |text, (shown, real)| text.replace(real, shown))
    }

    pub(super) fn run(&mut self, command: &str) -> Done {
        for url in command.split(' ').filter(|word| word.starts_with(DATABASES)) {
            if self.addresses.iter().all(|(shown, _)| shown != url) {
                let real = self.postgresql.unwrap().database(&url[DATABASES.len()..]);
                self.addresses.push((url.to_owned(), real));
            }
        }
        // The READMEs call the demo's member.
        let command = self.as_here(command.replace("DIR/member", "M"));
        let done = match command.strip_prefix("twclear ").and_then(|it| it.strip_suffix(" &")) {
            Some(arguments) => self.serve(arguments),
            None => self.shell(&command),
        };
        Done { printed: self.as_in_the_manual(done.printed), ..done }
    }

    fn serve(&mut self, arguments: &str) -> Done {
        let words: Vec<_> = arguments.split(' ').collect();
        let value = |option| words.windows(2).find(|it| it[0] == option).map(|it| it[1]);
        let (listen, http) = (value("--listen"), value("--http"));
        assert!(listen.is_some() || words[0] == "member", "give {arguments} a --listen");
        let free = |it: String, shown| it.replace(shown, "127.0.0.1:0");
        let serving = self.site.serve(&listen.into_iter().chain(http).fold(arguments.into(), free));
        let mut printed = format!("listening on {}\n", serving.address);
        self.addresses.extend(listen.map(|shown| (shown.to_owned(), serving.address.clone())));
        if let Some(port) = http {
            printed += &format!("console on {}\n", serving.console);
            self.addresses.push((format!("http://127.0.0.1:{port}"), serving.console.clone()));
        }
        self.serving.push(serving);
        Done { code: Some(0), printed }
    }

    fn shell(&self, command: &str) -> Done {
        let programs = Path::new(env!("CARGO_BIN_EXE_twclear")).parent().unwrap();
        let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("bash");
        shell.args(["-e", "-o", "pipefail", "-c", &format!("exec 2>&1\n{command}")]);
        shell.current_dir(self.site.path("")).env("PATH", path).env("no_proxy", "127.0.0.1");
        let ran = shell.output().unwrap();
        Done { code: ran.status.code(), printed: String::from_utf8_lossy(&ran.stdout).into() }
    }
}
