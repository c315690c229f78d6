//! The message reference, for people.

use std::collections::BTreeMap;
use std::path::PathBuf;

use twclear_messages::{Message, ReplyCode, Transaction, catalog};

use crate::shape::{Nesting, Shape};
use crate::subject::remarks;
use crate::{Subject, put, role_name};

const GENERATED: &str = "<!-- Generated from the catalog by twclear-bindings; do not edit. -->";
const FIELDS_HEAD: &str =
    "| offset | field | 欄位 | picture | note |\n| ---: | --- | --- | --- | --- |";
const CONVENTIONS: &str = "Offsets count bytes from 0 within the record. The transaction's code is \
    the first four bytes of the control area (訊息控制區).";

/// The subjects' records, field by field, and the control areas that they start with.
pub fn markdown(subjects: &[Subject]) -> String {
    page("Messages", subjects)
}

/// A table of reply codes.
pub fn markdown_of_codes(codes: &[ReplyCode]) -> String {
    let mut text = "# Reply codes\n\n| code | meaning | 說明 |\n| --- | --- | --- |\n".to_owned();
    for code in codes {
        let disused = if code.is_disused() { " (no longer used)" } else { "" };
        let [english, chinese] =
            [code.english(), code.chinese()].map(|it| escaped(it.unwrap_or_default()));
        put!(text, "| {code} | {english}{disused} | {chinese} |");
    }
    text
}

/// The pages of the manual's message reference, by their paths under `docs/reference`.
pub fn manual() -> Vec<(PathBuf, String)> {
    let mut classes = BTreeMap::<String, Vec<Subject>>::new();
    for transaction in catalog::transactions() {
        classes.entry(class_of(transaction)).or_default().push(Subject::Transaction(transaction));
    }
    let mut pages = vec![
        ("messages".to_owned(), index()),
        ("messages/refusal".to_owned(), page("The refusal", &[Subject::Refusal])),
        ("messages/codes".to_owned(), markdown_of_codes(&Vec::from_iter(ReplyCode::known()))),
    ];
    pages.extend(classes.iter().map(|(class, subjects)| {
        (format!("messages/{class}"), page(&format!("Transactions {class}"), subjects))
    }));
    let marked = |(name, text)| (format!("{name}.md").into(), format!("{GENERATED}\n\n{text}"));
    pages.into_iter().map(marked).collect()
}

/// `05xx`.
fn class_of(transaction: &Transaction) -> String {
    format!("{:.2}xx", transaction.code())
}

fn index() -> String {
    let mut text = "# Message reference\n\n\
        Every transaction, with its records field by field. Any request may also be answered by\n\
        [the refusal, E99](messages/refusal.md), with a [reply code](messages/codes.md).\n\
        [Records](records.md) explains the pictures, and [Transactions](../rules/transactions.md)\n\
        says which the host serves.\n\n\
        | code | messages | role | title | 名稱 |\n| --- | --- | --- | --- | --- |\n"
        .to_owned();
    for it in catalog::transactions() {
        let subject = Subject::Transaction(it);
        let link = format!("[{}](messages/{}.md#{})", it.code(), class_of(it), anchor(subject));
        let ids: Vec<_> = subject.messages().into_iter().map(Message::id).collect();
        let role = if it.is_retired() { "retired" } else { role_name(it) };
        let (title, chinese) = (escaped(it.title()), escaped(it.chinese_title()));
        put!(text, "| {link} | {} | {role} | {title} | {chinese} |", ids.join(", "));
    }
    text
}

/// The anchor that GitHub gives the subject's heading.
fn anchor(subject: Subject) -> String {
    let heading = subject.heading().to_lowercase().replace(' ', "-");
    heading.chars().filter(|letter| letter.is_alphanumeric() || *letter == '-').collect()
}

fn page(title: &str, subjects: &[Subject]) -> String {
    let mut text = format!("# {title}\n\n{CONVENTIONS}\n");
    // There are only a few forms, so each is tabled once.
    let mut controls: Vec<&Message> = Vec::new();
    for subject in subjects {
        put!(text, "\n## {}", escaped(&subject.heading()));
        if let Subject::Transaction(it) = subject {
            put!(text, "\n`{}`, a {}.", it.name(), role_name(it));
        }
        for message in subject.messages() {
            let known = controls.iter().position(|it| it.control() == message.control());
            let form = known.unwrap_or(controls.len()) + 1;
            controls.extend(known.is_none().then_some(message));
            put!(text, "\n### {}", subject.label(message));
            for shape in Shape::all_of(message) {
                put_record(&mut text, &shape, form, message.status_note());
            }
        }
    }
    for (form, message) in (1..).zip(controls) {
        put!(text, "\n## Control area {form}\n\n{FIELDS_HEAD}");
        for it in message.control().fields() {
            // What a status means differs from message to message, and stands with each.
            let note = if it.name() == "status" { String::new() } else { remarks(message, it) };
            let (name, chinese, note) = (it.name(), it.chinese_name(), escaped(&note));
            put!(text, "| {} | `{name}` | {chinese} | `{}` | {note} |", it.offset(), it.picture());
        }
    }
    text
}

fn put_record(text: &mut String, shape: &Shape, control_form: usize, status_note: &str) {
    put!(text, "\n`{}`: {}\n\n{FIELDS_HEAD}", shape.name, escaped(&shape.summary()));
    if shape.runs.iter().any(|run| run.nesting == Nesting::Control) {
        let link = format!("[control area {control_form}](#control-area-{control_form})");
        let status = if status_note.is_empty() { "" } else { "Status: " };
        put!(text, "| 0 | {link} | 訊息控制區 | | {status}{} |", escaped(status_note));
    }
    for (nesting, offset, slot) in shape.placed() {
        let times = match nesting {
            Nesting::Control => continue,
            Nesting::Plain => String::new(),
            Nesting::Repeated(times) => format!(", up to {times} times"),
        };
        let (chinese, note) = (escaped(slot.chinese_name), escaped(&slot.remarks));
        put!(
            text,
            "| {offset} | `{}` | {chinese} | `{}`{times} | {note} |",
            slot.name,
            slot.picture
        );
    }
}

fn escaped(words: &str) -> String {
    words.replace('|', "\\|").replace('*', "\\*").replace('<', "\\<").replace('~', "\\~")
}
