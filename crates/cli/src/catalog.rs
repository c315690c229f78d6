//! `twclear catalog`: the transactions, their fields and the reply codes.

use anyhow::{Result, bail};
use serde_json::{Value as Json, json};
use twclear_messages::{Framing, Message, ReplyCode, Role, Transaction, catalog};
use twclear_record::{Field, Layout};
use twclear_tables::write::{Column, Format, Table, Value};

use crate::output::{Output, note, write_bytes};

#[derive(clap::Args)]
pub(crate) struct Catalog {
    /// A transaction (0501, E01, account-positions), a reply code (26007), or words to look for.
    what: Vec<String>,
    /// List the reply codes.
    #[arg(long, conflicts_with = "what")]
    codes: bool,
    #[command(flatten)]
    output: Output,
}

impl Catalog {
    pub(crate) fn run(self) -> Result<()> {
        let what = self.what.join(" ");
        let json = self.output.format() == Format::Json;
        let code = ReplyCode::known().find(|code| code.to_string() == what);
        if self.codes || code.is_some() {
            let codes = ReplyCode::known().filter(|known| code.is_none_or(|code| code == *known));
            return self.output.write(&[codes_table(codes)]);
        }
        if what.eq_ignore_ascii_case(catalog::refusal().id()) {
            return match json {
                true => self.write_json(&message_json(catalog::refusal())),
                false => self.output.write(&[fields_table([catalog::refusal()])]),
            };
        }
        if let Some(transaction) = catalog::find(&what).filter(|_| !what.is_empty()) {
            if json {
                return self.write_json(&transaction_json(transaction));
            }
            let retired = if transaction.is_retired() { ", retired" } else { "" };
            let (code, name) = (transaction.code(), transaction.name());
            note!(
                "{code} {name}: {} ({}){retired}",
                transaction.title(),
                transaction.chinese_title()
            );
            return self.output.write(&[fields_table(
                transaction.request().into_iter().chain([transaction.reply()]),
            )]);
        }
        let found = catalog::search(&what);
        if found.is_empty() {
            bail!("nothing in the catalog is called {what:?}; `twclear catalog` lists it all");
        }
        if !json {
            return self.output.write(&[transactions_table(&found)]);
        }
        let code = |code: ReplyCode| json!({ "code": code.to_string(), "english": code.english(), "chinese": code.chinese(), "disused": code.is_disused() });
        self.write_json(&json!({
            "transactions": found.into_iter().map(transaction_json).collect::<Json>(),
            "refusal": message_json(catalog::refusal()),
            "reply_codes": ReplyCode::known().map(code).collect::<Json>(),
        }))
    }

    fn write_json(&self, document: &Json) -> Result<()> {
        Ok(write_bytes(self.output.output.as_ref(), format!("{document:#}\n").as_bytes())?)
    }
}

fn role(transaction: &Transaction) -> &'static str {
    match transaction.role() {
        Role::Query => "query",
        Role::Broadcast => "broadcast",
        _ => "change",
    }
}

fn text_columns<const N: usize>(names: [(&str, &str); N]) -> [Column; N] {
    names.map(|(english, chinese)| Column::text(english, chinese))
}

fn transactions_table(transactions: &[&Transaction]) -> Table {
    let columns = [
        ("code", "交易代號"),
        ("request", "要求"),
        ("reply", "回覆"),
        ("role", "性質"),
        ("name", "英文名稱"),
        ("title", "名稱"),
    ];
    let mut table = Table::new("transactions", text_columns(columns));
    for it in transactions {
        let role = if it.is_retired() { "retired" } else { role(it) };
        let (code, request) = (it.code(), it.request().map_or("", Message::id));
        table.push(
            [code.as_str(), request, it.reply().id(), role, it.name(), it.chinese_title()]
                .map(Value::from),
        );
    }
    table
}

fn codes_table(codes: impl Iterator<Item = ReplyCode>) -> Table {
    let columns =
        [("code", "代碼"), ("disused", "不再使用"), ("english", "英文說明"), ("chinese", "說明")];
    let mut table = Table::new("reply_codes", text_columns(columns));
    for code in codes {
        let disused = code.is_disused().then_some("yes");
        table.push([
            code.to_string().into(),
            disused.into(),
            code.english().into(),
            code.chinese().into(),
        ]);
    }
    table
}

/// The layouts of a message, each with what the specification calls that part.
fn parts(message: &Message) -> Vec<(String, &'static Layout)> {
    let mut parts = vec![("control".to_owned(), message.control())];
    parts.extend(message.counter().map(|layout| ("count".to_owned(), layout)));
    for group in message.groups() {
        let grouped = message.framing() == Framing::Grouped;
        parts.push((
            if grouped { format!("{:02}", group.code()) } else { "body".to_owned() },
            group.layout(),
        ));
    }
    parts
}

fn fields_table<'a>(messages: impl IntoIterator<Item = &'a Message>) -> Table {
    let before = text_columns([("message", "訊息"), ("part", "區段")]);
    let after = [
        ("picture", "屬性"),
        ("field", "英文欄位"),
        ("chinese", "欄位"),
        ("default", "預設值"),
        ("note", "說明"),
    ];
    let columns =
        before.into_iter().chain([Column::number("offset", "位置")]).chain(text_columns(after));
    let mut table = Table::new("fields", columns);
    for message in messages {
        for (part, layout) in parts(message) {
            for field in layout.fields() {
                table.push([
                    message.id().into(),
                    part.as_str().into(),
                    (field.offset() as u64).into(),
                    field.picture().to_string().into(),
                    field.name().into(),
                    field.chinese_name().into(),
                    field.default().into(),
                    field.note().into(),
                ]);
            }
        }
    }
    table
}

fn transaction_json(transaction: &Transaction) -> Json {
    json!({
        "code": transaction.code().as_str(),
        "name": transaction.name(),
        "title": transaction.title(),
        "chinese_title": transaction.chinese_title(),
        "role": role(transaction),
        "retired": transaction.is_retired(),
        "request": transaction.request().map(message_json),
        "reply": message_json(transaction.reply()),
    })
}

fn message_json(message: &Message) -> Json {
    let part = |(part, layout): (String, &Layout)| {
        json!({
            "part": part,
            "chinese_name": layout.chinese_name(),
            "least_bytes": layout.least_length(),
            "most_bytes": layout.length(),
            "fields": layout.fields().iter().map(field_json).collect::<Json>(),
        })
    };
    json!({ "id": message.id(), "parts": parts(message).into_iter().map(part).collect::<Json>() })
}

fn field_json(field: &Field) -> Json {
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
    })
}
