//! Each page's examples run, in its order, and print what it shows.

use super::page::{Block, Page, pages};
use super::stage::{DATABASES, Stage};
use crate::postgresql::Postgresql;

pub(super) enum Step {
    Save { file: String, contents: String },
    Run { command: String, shown: Option<String> },
}

/// What a page's examples need besides a shell.
#[derive(PartialEq)]
enum Needs {
    Nothing,
    Curl,
    Postgresql,
}

pub(super) fn steps(page: &Page) -> Vec<Step> {
    page.blocks.iter().flat_map(steps_of).collect()
}

fn steps_of(block: &Block) -> Vec<Step> {
    if let Some(file) = &block.file {
        return vec![Step::Save { file: file.clone(), contents: block.body.clone() }];
    }
    let run = |command: &str, shown: Option<&str>| Step::Run {
        command: command.split("  #").next().unwrap().trim().to_owned(),
        shown: shown.map(str::to_owned),
    };
    let body = format!("\n{}", block.body.replace("\\\n", " "));
    match &block.kind[..] {
        // A loop is one command.
        "sh" => {
            let body = body.replace("do\n", "do ").replace("\ndone", "; done");
            body.lines().filter(|it| !it.is_empty()).map(|line| run(line, None)).collect()
        }
        "console" => {
            let turns =
                body.split("\n$ ").skip(1).map(|it| it.split_once('\n').unwrap_or((it, "")));
            turns.map(|(command, shown)| run(command, Some(shown))).collect()
        }
        _ => Vec::new(),
    }
}

/// The text with one space between words, none within JSON, and zeros for the clock's readings.
fn plain(text: &str) -> String {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut bytes = words.replace(", ", ",").replace(": ", ":").into_bytes();
    for shape in [&b"0000-00-00T00:00:00.000"[..], b"00:00:00"] {
        let fits =
            |(byte, like): (&u8, &u8)| byte == like || byte.is_ascii_digit() && *like == b'0';
        for start in 0..(bytes.len() + 1).saturating_sub(shape.len()) {
            let part = &mut bytes[start..start + shape.len()];
            if part.iter().zip(shape).all(fits) {
                part.copy_from_slice(shape);
            }
        }
    }
    String::from_utf8(bytes).unwrap()
}

/// Whether `printed` is `shown`, with anything in the place of each `…`.
fn is_as_shown(printed: &str, shown: &str) -> bool {
    // Each word has a space of its own on both sides, so that no part matches half of one.
    let spaced =
        |text| plain(text).split(' ').flat_map(|word| [" ", word, " "]).collect::<String>();
    let (printed, shown) = (spaced(printed), spaced(shown).replace(" … ", "…"));
    let parts: Vec<_> = shown.split('…').collect();
    let [first, middle @ .., last] = &parts[..] else { return printed == shown };
    let rest = printed
        .strip_prefix(first)
        .and_then(|rest| middle.iter().try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)));
    rest.is_some_and(|rest| rest.ends_with(last))
}

fn run(page: &Page, postgresql: Option<&Postgresql>) {
    let mut stage = Stage::for_page(page, postgresql);
    for step in steps(page) {
        match step {
            Step::Save { file, contents } => stage.site.write(&file, contents),
            Step::Run { command, shown } => {
                let done = stage.run(&command);
                let report = format!("{}: {command}\n{}", page.name, done.printed);
                let fails =
                    shown.iter().flat_map(|it| it.lines()).any(|it| it.starts_with("error:"));
                assert_eq!(done.code, Some(fails.into()), "{report}");
                // What a server prints as it starts may be left out.
                let shown = shown.filter(|shown| !shown.is_empty() || !command.ends_with('&'));
                if let Some(shown) = shown {
                    assert!(is_as_shown(&done.printed, &shown), "{report}\nbut it shows:\n{shown}");
                }
            }
        }
    }
}

fn needs(page: &Page) -> Option<Needs> {
    let commands = steps(page).into_iter().filter_map(|step| match step {
        Step::Run { command, .. } => Some(command),
        Step::Save { .. } => None,
    });
    let all = commands.collect::<Vec<_>>().join("\n");
    match &all[..] {
        "" => None,
        _ if all.contains(DATABASES) => Some(Needs::Postgresql),
        _ if all.contains("curl ") => Some(Needs::Curl),
        _ => Some(Needs::Nothing),
    }
}

fn run_pages(wanted: Needs, postgresql: Option<&Postgresql>) {
    let mut pages = pages();
    pages.retain(|page| needs(page).as_ref() == Some(&wanted));
    assert!(!pages.is_empty());
    std::thread::scope(|scope| {
        for some in pages.chunks(pages.len().div_ceil(3)) {
            scope.spawn(move || some.iter().for_each(|page| run(page, postgresql)));
        }
    });
}

#[test]
fn the_examples_run() {
    run_pages(Needs::Nothing, None);
}

#[test]
#[ignore = "needs curl"]
fn the_examples_of_http_run() {
    run_pages(Needs::Curl, None);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_examples_on_postgresql_run() {
    run_pages(Needs::Postgresql, Some(&Postgresql::new()));
}

#[test]
fn only_what_is_elided_or_a_time_may_differ() {
    for (printed, shown, expected) in [
        ("a  1\nb 2\n", "a 1\nb 2", true),
        ("a 1\nb 2\n", "a 1", false),
        ("a 1\n", "", false),
        ("a 1\nb 2\n", "…\nb 2", true),
        ("a 1\nb 2\n", "…\na 1\n…\nb 2\n…", true),
        ("a 1\nb 2\n", "…\nb 2\n…\na 1\n…", false),
        ("a 12\nb 2\n", "a 1\n…", false),
        ("a 12\nb 2\n", "…\na 1\n…", false),
        ("a 12\n", "…\n2", false),
        ("key f00; ok", "key …; ok", true),
        ("at 23:59:01 5", "at 10:15:00 5", true),
        ("at 23:59:01 6", "at 10:15:00 5", false),
    ] {
        assert_eq!(is_as_shown(printed, shown), expected, "{printed:?} as {shown:?}");
    }
}
