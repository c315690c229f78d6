//! The manual names every command and file, and no command or option that does not exist.

use std::collections::{BTreeMap, BTreeSet};

use super::page::{Page, entries, pages};
use super::stage::Stage;
use crate::site::Site;

const LISTS: &str = "docs/reference/commands.md";

/// The help of each command below `parent`, by a name such as `host serve`.
fn helps(site: &Site, parent: &str) -> BTreeMap<String, String> {
    let help = site.ok(format!("{parent} --help").trim_start());
    let Some((_, commands)) = help.split_once("\nCommands:\n") else {
        return BTreeMap::from([(parent.to_owned(), help)]);
    };
    // A description that is wrapped goes on further in.
    let rows = commands.lines().map_while(|it| it.strip_prefix("  "));
    let names = rows.filter_map(|it| it.split(' ').next()).filter(|it| !["", "help"].contains(it));
    names.flat_map(|name| helps(site, format!("{parent} {name}").trim_start())).collect()
}

#[test]
fn the_list_has_every_command_and_no_other() {
    let prose = Page::read(LISTS).prose;
    let table = prose.split_once("## Commands\n").unwrap().1.split("\n## ").next().unwrap();
    let cells = table.lines().filter_map(|row| row.split('|').nth(1));
    let links = cells.flat_map(|cell| cell.split("[`").skip(1));
    let listed: BTreeSet<_> = links.map(|it| it.split_once('`').unwrap().0.to_owned()).collect();
    assert_eq!(listed, helps(&Site::new(), "").into_keys().collect());
}

#[test]
fn the_list_has_every_file_that_is_kept() {
    let mut stage = Stage::for_page(&Page::read(LISTS), None);
    for command in
        ["twclear member rekey M", "twclear host enroll H M/initkey.cm", "twclear host rekey H"]
    {
        assert_eq!(stage.run(command).code, Some(0));
    }
    let _gateway = stage.site.serve("member serve M --http 0");
    stage.site.ok("call M 0503");
    let page = Page::read(LISTS);
    for path in ["D", "H", "M"].iter().flat_map(|folder| entries(&stage.site.path(folder))) {
        let name = path.file_name().unwrap().to_string_lossy();
        let name = name.trim_end_matches("-wal").trim_end_matches("-shm");
        assert!(page.quoted().any(|it| it == name), "{LISTS} lacks {}", path.display());
    }
}

/// Those in prose and in unmarked blocks, which are not run.
#[test]
fn every_command_that_is_named_exists_and_has_its_options() {
    let helps = helps(&Site::new(), "");
    for page in pages() {
        let blocks = page.blocks.iter().filter(|block| block.kind.is_empty());
        let lines = blocks.map(|block| block.body.replace("\\\n", " ")).collect::<String>();
        for text in lines.lines().filter(|it| it.is_ascii()).chain(page.quoted()) {
            let words: Vec<_> = text.split_whitespace().collect();
            let words = match words.iter().position(|it| *it == "twclear") {
                Some(program) => &words[program + 1..],
                None if text.starts_with("host ") || text.starts_with("member ") => &words,
                None => continue,
            };
            // A group of commands, such as `twclear member`, may be named alone.
            let name = words[..words.len().min(2)].join(" ");
            let is_group = helps.keys().any(|it| it.starts_with(&format!("{name} ")));
            if is_group || ["", "…"].contains(&&name[..]) {
                continue;
            }
            let help = helps.get(&name).or(helps.get(words[0]));
            let help = help.unwrap_or_else(|| panic!("{}: no such command: {text}", page.name));
            let options = words.iter().map(|word| word.trim_matches(['[', ']']));
            for option in options.filter(|word| word.starts_with("--")) {
                assert!(help.contains(option), "{}: no such option: {text}", page.name);
            }
        }
    }
}
