//! The catalog as JSON. Programs read it, so a key is never removed or given another meaning.

use serde_json::{Value, json};
use twclear_messages::{Framing, Message, ReplyCode, Transaction, catalog};
use twclear_record::{Field, Layout};

use crate::shape::{Nesting, Shape};
use crate::{Subject, parts, role_name};

const FORMAT: u32 = 1;

/// The transactions, the refusal and every reply code, as one document.
pub fn json_catalog(transactions: &[&Transaction]) -> String {
    let document = json!({
        "format": FORMAT,
        "transactions": transactions.iter().copied().map(transaction).collect::<Value>(),
        "refusal": message(catalog::refusal()),
        "reply_codes": ReplyCode::known().map(reply_code).collect::<Value>(),
    });
    format!("{document:#}\n")
}

/// One transaction or the refusal, just as it stands in [`json_catalog`].
pub fn json_of(subject: Subject) -> String {
    let document = match subject {
        Subject::Transaction(it) => transaction(it),
        Subject::Refusal => message(catalog::refusal()),
    };
    format!("{document:#}\n")
}

fn reply_code(code: ReplyCode) -> Value {
    json!({
        "code": code.to_string(),
        "english": code.english(),
        "chinese": code.chinese(),
        "disused": code.is_disused(),
    })
}

fn transaction(transaction: &Transaction) -> Value {
    json!({
        "code": transaction.code().as_str(),
        "name": transaction.name(),
        "title": transaction.title(),
        "chinese_title": transaction.chinese_title(),
        "role": role_name(transaction),
        "retired": transaction.is_retired(),
        "request": transaction.request().map(message),
        "reply": message(transaction.reply()),
    })
}

fn message(message: &Message) -> Value {
    let framing = match message.framing() {
        Framing::Single => "single",
        Framing::Parts { .. } => "pieces",
        Framing::Batch => "batch",
        Framing::Counted => "counted",
        Framing::ControlOnly => "control-only",
        Framing::Grouped => "grouped",
        Framing::Entries => "entries",
        Framing::Outcomes => "outcomes",
        _ => "other",
    };
    json!({
        "id": message.id(),
        "parts": parts(message).into_iter().map(part).collect::<Value>(),
        "framing": framing,
        "status_note": message.status_note(),
        "records": Shape::all_of(message).iter().map(record).collect::<Value>(),
    })
}

fn part((name, layout): (String, &Layout)) -> Value {
    json!({
        "part": name,
        "chinese_name": layout.chinese_name(),
        "least_bytes": layout.least_length(),
        "most_bytes": layout.length(),
        "fields": layout.fields().iter().map(field).collect::<Value>(),
    })
}

fn field(field: &Field) -> Value {
    json!({
        "name": field.name(),
        "chinese_name": field.chinese_name(),
        "picture": field.picture().to_string(),
        "offset": field.offset(),
        "width": field.picture().width(),
        "scale": field.picture().scale(),
        "kind": field.kind().name(),
        "signed": field.is_signed(),
        "personal": field.is_personal(),
        "default": field.default(),
        "note": field.note(),
        "omissible": field.is_omissible(),
    })
}

fn record(shape: &Shape) -> Value {
    let mut data = shape.placed().filter(|(nesting, ..)| *nesting != Nesting::Control);
    let first_field = data.next().map(|(_, _, slot)| slot.name);
    json!({
        "name": shape.name,
        "least_bytes": shape.least_bytes(),
        "most_bytes": shape.most_bytes(),
        "has_control": shape.runs.iter().any(|run| run.nesting == Nesting::Control),
        "first_field": first_field,
    })
}
