//! What can be written out, and the words that every form has in common.

use twclear_messages::{Framing, Message, Role, Transaction, catalog};
use twclear_record::{Field, Layout, Picture};

/// A transaction, or the one message that belongs to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A request with its reply, or a broadcast.
    Transaction(&'static Transaction),
    /// E99, which can answer any request.
    Refusal,
}

impl Subject {
    /// Every transaction in the order of their codes, and then the refusal.
    pub fn all() -> Vec<Self> {
        let transactions = catalog::transactions().iter().copied().map(Self::Transaction);
        transactions.chain([Self::Refusal]).collect()
    }

    /// The subject that a person names, as in [`catalog::find`], or by `E99`.
    pub fn find(name: &str) -> Option<Self> {
        if name.eq_ignore_ascii_case(catalog::refusal().id()) {
            return Some(Self::Refusal);
        }
        catalog::find(name).filter(|_| !name.is_empty()).map(Self::Transaction)
    }

    /// Its request, if it has one, and then what the exchange sends.
    pub fn messages(self) -> Vec<&'static Message> {
        match self {
            Self::Transaction(it) => it.request().into_iter().chain([it.reply()]).collect(),
            Self::Refusal => vec![catalog::refusal()],
        }
    }

    pub(crate) fn heading(self) -> String {
        let Self::Transaction(it) = self else { return "Refusal (異常訊息回覆)".to_owned() };
        let retired = if it.is_retired() { ", retired" } else { "" };
        format!("{} {} ({}){retired}", it.code(), it.title(), it.chinese_title())
    }

    /// One of its messages, as in `E01, the request`.
    pub(crate) fn label(self, message: &Message) -> String {
        let part = match self {
            Self::Refusal => "the refusal of any request",
            Self::Transaction(it) if it.reply().id() != message.id() => "the request",
            Self::Transaction(it) if it.role() == Role::Broadcast => "the broadcast",
            Self::Transaction(_) => "the reply",
        };
        format!("{}, {part}", message.id())
    }
}

/// `query`, `change` or `broadcast`.
pub fn role_name(transaction: &Transaction) -> &'static str {
    match transaction.role() {
        Role::Query => "query",
        Role::Broadcast => "broadcast",
        _ => "change",
    }
}

/// The layouts of a message, each under its name: `control`, `count`, `body` or a group's code.
pub fn parts(message: &Message) -> Vec<(String, &'static Layout)> {
    let mut parts = vec![("control".to_owned(), message.control())];
    parts.extend(message.counter().map(|layout| ("count".to_owned(), layout)));
    for group in message.groups() {
        let grouped = message.framing() == Framing::Grouped;
        let name = if grouped { format!("{:02}", group.code()) } else { "body".to_owned() };
        parts.push((name, group.layout()));
    }
    parts
}

/// What a field's name and picture leave unsaid, as sentences.
pub(crate) fn remarks(message: &Message, field: &Field) -> String {
    let is_status = message.control().field("status").is_some_and(|it| std::ptr::eq(it, field));
    let remarks = [
        (!is_status, field.note()),
        (is_status, message.status_note()),
        (field.picture() == Picture::Clock, "Text: HH:MM:SS."),
        (field.is_signed(), "May be negative."),
        (field.is_omissible(), "May be left off the record."),
    ];
    let made = remarks.into_iter().filter(|(applies, text)| *applies && !text.is_empty());
    made.flat_map(|(_, text)| text.split_whitespace()).collect::<Vec<_>>().join(" ")
}
