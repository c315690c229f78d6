//! No message in the source lacks its Chinese.
#![cfg(test)]

use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Literal, TokenStream, TokenTree};
use twclear_record::cp950;

const BILINGUAL_CRATES: &[&str] = &[
    "clearing",
    "cli",
    "host",
    "margin",
    "market",
    "member",
    "messages",
    "reconcile",
    "record",
    "store",
    "tables",
    "tads",
    "web",
];

/// Files and folders whose words are for developers.
const ENGLISH_FILES: &[&str] = &[
    "cli/src/demo",
    "cli/src/scenario.rs",
    "cli/src/trace/show.rs",
    "member/src/spool/faults.rs",
    "store/src/faults.rs",
    "web/src/api/openapi.rs",
    "web/src/api/schema.rs",
    // The catalog. The console has the Chinese of its notes, and the exchange's is in the table.
    "messages/src/areas",
    "messages/src/areas.rs",
    "messages/src/codes",
    "messages/src/reply_code/table.rs",
    "messages/src/transaction.rs",
    "record/src/declaration.rs",
];

/// Calls, macros and functions whose words need no `tr!`.
#[rustfmt::skip]
const SILENT: &[&str] = &[
    // Logs, metrics, and mistakes of a programmer.
    "trace!", "debug!", "info!", "warn!", "error!", "fn measure", "assert!", "unreachable!",
    // The console's own pair of languages, and a noun for the English half of a `tr!`.
    "say", "counted",
    // The names of kinds of table and of columns, and the catalog's notes.
    "Schema::new", "importer!", "bulletin!", "table!", "Table::new", "Column::required",
    "Column::optional", "note",
];

/// The starts of what is no message, in the file or folder that has them.
const NO_MESSAGES: &[(&str, &[&str])] = &[
    // Lines and states that programs read.
    ("cli/src/host/transfers.rs", &["set aside", "return failed", "needed as cover"]),
    ("cli/src/http.rs", &["listening on", " console on"]),
    ("cli/src/margin/explain.rs", &[" 1/3 range", " 2/3 range", " 1 range", " extreme", "tier "]),
    ("cli/src/member.rs", &["not serving"]),
    ("cli/src/reconcile/report.rs", &["twclear call"]),
    ("member/src/request.rs", &["not sent", "outcome unknown"]),
    ("member/src/status.rs", &["signing on"]),
    // Parts of files, logs, protocols and pages.
    ("cli/src/process.rs", &["stopping;"]),
    ("cli/src/tads/read.rs", &[" limits"]),
    ("host/src/folder.rs", &["twclear host key"]),
    ("member/src/folder.rs", &["The MTS key"]),
    ("member/src/settings.rs", &["[tls]", "# A twclear member"]),
    ("tables/src/read/sniff.rs", &["<!doctype"]),
    ("web/src/api/events.rs", &["retry:", "id:"]),
    ("web/src/console", &[" · twclear", "attachment;", "note "]),
    ("web/src/http/gate.rs", &["HTTP responses"]),
    ("web/src/member", &["B buy", "C call", "gauge "]),
    // The commands that the journal names.
    ("host/src/house.rs", &["step ", "set check-digits"]),
    ("host/src/import/mod.rs", &["import "]),
    ("host/src/import/void/mod.rs", &["void "]),
    // No language has been chosen.
    ("cli/src/language.rs", &["invalid value"]),
];

const SQL: &[&str] = &["BEGIN", "CREATE", "DELETE", "INSERT", "PRAGMA", "SELECT", "SET", "UPDATE"];

/// A string literal's text, without its quotes, its escapes and its placeholders.
fn words_of(literal: &Literal) -> Option<String> {
    let source = literal.to_string();
    let quoted = source.trim_start_matches('r').trim_matches('#');
    let text = quoted.strip_prefix('"')?.strip_suffix('"')?.replace("\\n", " ");
    let text: String = text
        .split("\\\n")
        .enumerate()
        .map(|(at, line)| if at == 0 { line } else { line.trim_start() })
        .collect();
    let mut depth = 0;
    let is_outside = |character: &char| {
        depth += i32::from(*character == '{');
        let is_outside = depth == 0;
        depth -= i32::from(*character == '}' && depth > 0);
        is_outside
    };
    Some(text.chars().filter(is_outside).collect())
}

fn string_at(tokens: &[TokenTree], at: usize) -> Option<String> {
    match tokens.get(at)? {
        TokenTree::Literal(literal) => words_of(literal),
        _ => None,
    }
}

fn has_han(text: &str) -> bool {
    text.chars().any(|character| ('\u{4E00}'..='\u{9FFF}').contains(&character))
}

/// Whether it has a space, and an English word in small letters.
fn is_prose(text: &str) -> bool {
    let is_word = |word: &str| {
        let word = word.trim_matches([',', '.', ':', ';', '(', ')', '?']);
        word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_lowercase())
    };
    let is_sql = text.split_whitespace().next().is_some_and(|first| SQL.contains(&first));
    text.contains(' ') && text.split(' ').any(is_word) && !is_sql
}

#[derive(Default)]
struct Scan {
    no_messages: Vec<&'static str>,
    faults: Vec<(usize, String)>,
    modules: Vec<String>,
    message_count: usize,
}

impl Scan {
    fn of(file: &Path, source: &str) -> Self {
        let own = NO_MESSAGES.iter().filter(|(place, _)| file.starts_with(place));
        let no_messages = own.flat_map(|(_, starts)| *starts).copied().collect();
        let mut scan = Self { no_messages, ..Self::default() };
        scan.walk(source.parse().unwrap(), false);
        scan
    }

    fn walk(&mut self, stream: TokenStream, is_silent: bool) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let spelling = |at: usize| match tokens.get(at) {
            Some(TokenTree::Group(_)) | None => String::new(),
            Some(token) => token.to_string(),
        };
        let (mut is_in_test, mut function) = (false, None);
        for (at, token) in tokens.iter().enumerate() {
            let before = |count: usize| spelling(at.wrapping_sub(count));
            match token {
                TokenTree::Group(group) if is_in_test => {
                    is_in_test = group.delimiter() != Delimiter::Brace;
                }
                _ if is_in_test => is_in_test = spelling(at) != ";",
                TokenTree::Group(group) if before(1) == "#" || before(2) + &before(1) == "#!" => {
                    let attribute = group.stream().to_string().replace(' ', "");
                    is_in_test = attribute == "cfg(test)";
                    if attribute.starts_with("error(") {
                        self.walk(group.stream(), false);
                    }
                }
                TokenTree::Group(group) => {
                    let is_macro = before(1) == "!";
                    let back = 1 + usize::from(is_macro);
                    let (name, owner) = (before(back), before(back + 3));
                    let call = format!("{name}{}", if is_macro { "!" } else { "" });
                    let body = function.take_if(|_| group.delimiter() == Delimiter::Brace);
                    let names = [format!("{owner}::{call}"), call, body.unwrap_or_default()];
                    let is_silent = is_silent || names.iter().any(|it| SILENT.contains(&&**it));
                    if is_macro && ["tr", "text"].contains(&&*name) {
                        self.check_message(group.stream());
                    } else {
                        self.walk(group.stream(), is_silent);
                    }
                }
                TokenTree::Ident(name) if before(1) == "mod" && spelling(at + 1) == ";" => {
                    self.modules.push(name.to_string());
                }
                TokenTree::Ident(name) if before(1) == "fn" => {
                    function = Some(format!("fn {name}"))
                }
                TokenTree::Literal(literal) if !is_silent => {
                    let text = words_of(literal).unwrap_or_default();
                    let is_excepted = self.no_messages.iter().any(|it| text.starts_with(it));
                    if is_prose(&text) && !is_excepted && !is_paired(&tokens, at) {
                        self.fault(literal, "has no Chinese");
                    }
                }
                _ => {}
            }
        }
    }

    fn check_message(&mut self, stream: TokenStream) {
        let tokens: Vec<_> = stream.into_iter().collect();
        // A macro that passes its own arguments on has no literals.
        let (Some(english), Some(TokenTree::Literal(literal))) =
            (string_at(&tokens, 0), tokens.get(2))
        else {
            return;
        };
        let chinese = words_of(literal).unwrap_or_default();
        self.message_count += 1;
        if is_prose(&english) && !has_han(&chinese) && chinese.is_ascii() {
            self.fault(literal, "is not Chinese");
        } else if let Err(error) = cp950::encode(&chinese) {
            self.fault(literal, &format!("is not Traditional Chinese: {error}"));
        }
        self.walk(tokens.into_iter().skip(3).collect(), false);
    }

    fn fault(&mut self, literal: &Literal, what: &str) {
        self.faults.push((literal.span().start().line, format!("{literal} {what}")));
    }
}

/// Whether its Chinese stands beside it, as in a label of the console or a title of the catalog.
fn is_paired(tokens: &[TokenTree], at: usize) -> bool {
    let is_chinese = |text: String| has_han(&text) && !is_prose(&text);
    [at + 1, at + 2].into_iter().any(|next| string_at(tokens, next).is_some_and(is_chinese))
}

/// Scans a module and those within it, and gives how many messages they have.
fn scan_module(crates: &Path, file: &Path, faults: &mut Vec<String>) -> usize {
    if ENGLISH_FILES.iter().any(|it| file.starts_with(it)) {
        return 0;
    }
    let scan = Scan::of(file, &fs::read_to_string(crates.join(file)).unwrap());
    faults.extend(scan.faults.iter().map(|(line, it)| format!("{}:{line}: {it}", file.display())));
    let is_root = ["lib.rs", "main.rs", "mod.rs"].iter().any(|name| file.ends_with(name));
    let folder = if is_root { file.parent().unwrap().to_owned() } else { file.with_extension("") };
    let inner = scan.modules.iter().map(|name| {
        let file = first_of(
            crates,
            [format!("{name}.rs"), format!("{name}/mod.rs")].map(|it| folder.join(it)),
        );
        scan_module(crates, &file, faults)
    });
    scan.message_count + inner.sum::<usize>()
}

fn first_of(crates: &Path, files: [PathBuf; 2]) -> PathBuf {
    let found = files.iter().find(|file| crates.join(file).exists());
    found.unwrap_or_else(|| panic!("none of {files:?} exists")).clone()
}

#[test]
fn every_message_is_in_traditional_chinese_too() {
    let (crates, mut faults) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), Vec::new());
    for name in BILINGUAL_CRATES {
        let roots = ["lib.rs", "main.rs"].map(|root| Path::new(name).join("src").join(root));
        if scan_module(&crates, &first_of(&crates, roots), &mut faults) == 0 {
            faults.push(format!("{name}: no message was found"));
        }
    }
    assert!(faults.is_empty(), "write these with tr! or text!:\n{}", faults.join("\n"));
    assert!(ENGLISH_FILES.iter().all(|it| crates.join(it).exists()));
}

#[test]
fn the_scan_finds_what_is_missing_and_nothing_else() {
    for (source, fault_count) in [
        (r#"#[error("it is late")] struct Late;"#, 1),
        (r#"fn f() { cell.problem("too large") }"#, 1),
        (r#"fn f() { format!("skipped {rows}") }"#, 1),
        (r#"fn f() { tr!("it is late", "it is late") }"#, 1),
        (r#"fn f() { text!("no such account", "没有这个账号") }"#, 1),
        (r#"fn f() { tr!("it is {}", "{}了", "too late") }"#, 1),
        (r#"#[cfg(test)] mod tests { const A: &str = "a test"; } const B: &str = "is late";"#, 1),
        (r#"#[error("{}", tr!("it is late", "已逾時"))] struct Late;"#, 0),
        (r#"#[doc = "it is late"] fn f() { tracing::warn!("it is late") }"#, 0),
        (r#"fn f() { visit.say("it is late", "已逾時"); format!("{day} {time}") }"#, 0),
    ] {
        assert_eq!(Scan::of(Path::new("lib.rs"), source).faults.len(), fault_count, "{source}");
    }
}
