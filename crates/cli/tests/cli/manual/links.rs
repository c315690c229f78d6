//! Every link leads to a file and a heading, and every page can be found.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::page::{Page, pages, root};

/// The anchors of its headings, as GitHub makes them.
fn anchors(page: &Page) -> BTreeSet<String> {
    let mut anchors = BTreeSet::new();
    for heading in page.prose.lines().filter(|line| line.starts_with('#')) {
        let mut anchor = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        anchor.retain(|it| it.is_alphanumeric() || "-_".contains(it));
        let mut names = [anchor.clone()].into_iter().chain((1..).map(|n| format!("{anchor}-{n}")));
        anchors.insert(names.find(|it| !anchors.contains(it)).unwrap());
    }
    anchors
}

/// The file of a link, if there is one, and its anchor.
fn target<'a>(page: &Page, link: &'a str) -> (Option<PathBuf>, &'a str) {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let own = root().join(&page.name);
    let path = if file.is_empty() { own } else { own.with_file_name(file) };
    (path.canonicalize().ok(), anchor)
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = pages();
    let headings: BTreeMap<_, _> =
        pages.iter().map(|page| (root().join(&page.name), anchors(page))).collect();
    let mut broken = Vec::new();
    for page in &pages {
        for link in page.links().filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = target(page, link);
            let has_anchor = |file| headings.get(&file).is_some_and(|it| it.contains(anchor));
            if !file.is_some_and(|file| anchor.is_empty() || has_anchor(file)) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_page_is_listed_in_the_readme_or_in_the_page_of_its_folder() {
    let mut listed = BTreeSet::new();
    for page in pages() {
        let folder = root().join(&page.name).with_extension("");
        let files = page.links().filter_map(|link| target(&page, link).0);
        listed.extend(files.filter(|file| page.name == "README.md" || file.starts_with(&folder)));
    }
    for page in pages().iter().filter(|page| page.name.starts_with("docs/")) {
        assert!(listed.contains(&root().join(&page.name)), "{} is not listed", page.name);
    }
}

#[test]
fn both_readmes_have_the_same_links_and_figures() {
    let [english, chinese] = ["README.md", "README.zh-TW.md"].map(Page::read).map(|page| {
        let links = page.links().filter(|link| !link.starts_with("README"));
        let rows = page.prose.lines().filter(|line| line.starts_with('|'));
        let words = rows.flat_map(|row| row.split(|it| !matches!(it, '0'..='9' | '.' | ',')));
        let figures = words.map(|it| it.trim_matches(['.', ','])).filter(|it| !it.is_empty());
        let mut all: Vec<_> = links.chain(figures).map(str::to_owned).collect();
        all.sort();
        all
    });
    assert_eq!(english, chinese);
}
