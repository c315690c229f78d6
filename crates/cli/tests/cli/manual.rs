//! The commands in the manual work.
//!
//! Those of a block marked `sh`, and the `$` lines of one marked `console`, are run by a shell in
//! the order of their page. Each page starts beside the demo's market, with its host `H` serving
//! and its member `M`, unless it makes those itself. In any other block, a command must exist and
//! have its options.

use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::postgresql::Postgresql;
use crate::site::{Serving, Site, assert_has};

const DATABASE: &str = "postgres://twclear@localhost/clearing";

struct Page {
    name: String,
    runs: Vec<String>,
    synopses: Vec<String>,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
}

fn pages() -> Vec<Page> {
    let paths = files(&root()).chain(files(&root().join("docs")));
    paths.filter(|path| path.extension().is_some_and(|it| it == "md")).map(read).collect()
}

fn read(path: PathBuf) -> Page {
    let name = path.file_name().unwrap().to_string_lossy().into_owned();
    let mut page = Page { name, runs: Vec::new(), synopses: Vec::new() };
    let text = fs::read_to_string(&path).unwrap().replace("\\\n", " ");
    for block in text.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        for line in body.lines() {
            let command = line.strip_prefix("$ ").unwrap_or(line);
            let command = command.split(" #").next().unwrap().trim().to_owned();
            match kind {
                "sh" if !command.is_empty() && !command.starts_with('#') => page.runs.push(command),
                "console" if line.starts_with("$ ") => page.runs.push(command),
                _ if command.starts_with("twclear ") && command.is_ascii() => {
                    page.synopses.push(command)
                }
                _ => {}
            }
        }
    }
    page
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for file in files(from) {
        fs::copy(&file, to.join(file.file_name().unwrap())).unwrap();
    }
}

/// A site with the demo's market and the sample files, and the host if the page does not make one.
fn stage(page: &Page, demo: &Site) -> (Site, Option<Serving>) {
    let site = Site::new();
    for samples in
        [demo.path("D/files"), root().join("samples"), root().join("crates/tads/samples")]
    {
        copy(&samples, &site.path(""));
    }
    if page.runs.iter().any(|line| line.starts_with("twclear host init H")) {
        return (site, None);
    }
    copy(&demo.path("D/host"), &site.path("H"));
    let host = site.serve_host();
    if !page.runs.iter().any(|line| line.starts_with("twclear member init M")) {
        copy(&demo.path("D/member"), &site.path("M"));
        let earlier = fs::read_to_string(demo.path("D/address")).unwrap();
        let settings = fs::read_to_string(site.path("M/member.toml")).unwrap();
        site.write("M/member.toml", settings.replace(earlier.trim(), &host.address));
    }
    (site, Some(host))
}

fn run(page: &Page, demo: &Site, database: &str) {
    let (site, host) = stage(page, demo);
    // The manual's ports are changed for free ones, and its hosts' first is the one that serves.
    let free = || TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let first = host.as_ref().map_or_else(free, |host| host.address.clone());
    let ports = [("127.0.0.1:7100", first), ("127.0.0.1:7101", free())];
    let programs = Path::new(env!("CARGO_BIN_EXE_twclear")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut serving = Vec::new();
    for line in &page.runs {
        let line = ports
            .iter()
            .fold(line.replace(DATABASE, database), |it, (from, to)| it.replace(from, to));
        let line = line.replace("DIR/member", "M");
        if let Some(line) = line.strip_prefix("twclear ").and_then(|it| it.strip_suffix(" &")) {
            serving.push(site.serve(line));
            continue;
        }
        let mut shell = Command::new("bash");
        shell.args(["-o", "pipefail", "-c", &line]).current_dir(site.path("")).env("PATH", &path);
        let ran = shell.output().unwrap();
        assert!(
            ran.status.success(),
            "{}: {line}\n{}",
            page.name,
            String::from_utf8_lossy(&ran.stderr)
        );
    }
}

fn run_pages(database: &str, is_wanted: impl Fn(bool) -> bool) {
    let demo = Site::new();
    demo.ok("demo D --once");
    let needs_database = |page: &Page| page.runs.iter().any(|line| line.contains(DATABASE));
    let mut pages = pages();
    pages.retain(|page| !page.runs.is_empty() && is_wanted(needs_database(page)));
    assert!(!pages.is_empty());
    pages.iter().for_each(|page| run(page, &demo, database));
}

#[test]
fn the_examples_run() {
    run_pages(DATABASE, |needs_database| !needs_database);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_examples_on_postgresql_run() {
    let postgresql = Postgresql::new();
    run_pages(&postgresql.database("clearing"), |needs_database| needs_database);
}

#[test]
fn every_other_command_exists_and_has_its_options() {
    let site = Site::new();
    for synopsis in pages().into_iter().flat_map(|page| page.synopses) {
        let words: Vec<_> = synopsis.split_whitespace().skip(1).collect();
        let depth = if ["host", "member", "tads"].contains(&words[0]) { 2 } else { 1 };
        let help = site.ok(&format!("{} --help", words[..depth].join(" ")));
        let options = words.iter().map(|word| word.trim_matches(['[', ']']));
        options.filter(|word| word.starts_with("--")).for_each(|option| assert_has(&help, option));
    }
}
