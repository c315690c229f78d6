//! `twclear catalog`: the transactions, their fields and the reply codes.

use std::path::PathBuf;

use anyhow::{Result, bail};
use twclear_bindings::{self as bindings, Subject, parts, role_name};
use twclear_language::{text, tr};
use twclear_messages::{Message, ReplyCode, Transaction, catalog};
use twclear_tables::write::{Column, Format, Table, Value};

use crate::output::{Output, note, write_bytes};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  twclear catalog 0501
  twclear catalog --format c -o mts_messages.h
  twclear catalog 0702 E99 --format copybook -o ledger.cpy")]
pub(crate) struct Catalog {
    /// A transaction (0501, E01, account-positions), a reply code (26007), or words to look for.
    what: Vec<String>,
    /// List the reply codes.
    #[arg(long, conflicts_with = "what")]
    codes: bool,
    /// table, json, csv, xlsx, c, copybook or markdown. Without it, the extension of -o may choose
    /// among the first four.
    #[arg(long, value_parser = form, help_heading = "Output")]
    format: Option<Form>,
    /// Write to this file, whole or not at all.
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Name the columns in Chinese.
    #[arg(long, help_heading = "Output")]
    chinese: bool,
}

#[derive(Clone, Copy)]
enum Form {
    Rows(Format),
    Text(Language),
}

#[derive(Clone, Copy)]
enum Language {
    C,
    Cobol,
    Markdown,
}

fn form(name: &str) -> Result<Form, &'static str> {
    Ok(match name.to_ascii_lowercase().as_str() {
        "c" => Form::Text(Language::C),
        "copybook" => Form::Text(Language::Cobol),
        "markdown" => Form::Text(Language::Markdown),
        other => Form::Rows(other.parse().map_err(|_| {
            text!(
                "choose table, json, csv, xlsx, c, copybook or markdown",
                "請選擇 table、json、csv、xlsx、c、copybook 或 markdown"
            )
            .as_str()
        })?),
    })
}

impl Catalog {
    pub(crate) fn run(self) -> Result<()> {
        let format = match self.format {
            Some(Form::Text(language)) => return self.write(&self.text(language)?),
            Some(Form::Rows(format)) => Some(format),
            None => None,
        };
        let output = Output { format, output: self.output.clone(), chinese: self.chinese };
        if let Some(codes) = self.reply_codes() {
            return output.write(&[codes_table(codes.into_iter())]);
        }
        let what = self.what.join(" ");
        match (Subject::find(&what), output.format()) {
            (Some(subject), Format::Json) => self.write(&bindings::json_of(subject)),
            (None, Format::Json) => self.write(&bindings::json_catalog(&search(&what)?)),
            (None, _) => output.write(&[transactions_table(&search(&what)?)]),
            (Some(subject), _) => {
                if let Subject::Transaction(it) = subject {
                    let retired = if it.is_retired() {
                        text!(", retired", "，已停用").as_str()
                    } else {
                        ""
                    };
                    let (code, name) = (it.code(), it.name());
                    note!("{code} {name}: {} ({}){retired}", it.title(), it.chinese_title());
                }
                output.write(&[fields_table(subject.messages())])
            }
        }
    }

    /// The reply codes that are asked for, if that is the question.
    fn reply_codes(&self) -> Option<Vec<ReplyCode>> {
        let what = self.what.join(" ");
        let codes = ReplyCode::known().filter(|code| self.codes || code.to_string() == what);
        Some(codes.collect::<Vec<_>>()).filter(|codes| !codes.is_empty())
    }

    fn text(&self, language: Language) -> Result<String> {
        Ok(match (language, self.reply_codes()) {
            (Language::Markdown, Some(codes)) => bindings::markdown_of_codes(&codes),
            (_, Some(_)) => {
                bail!(tr!(
                    "reply codes have no layout; `twclear catalog E99` has their message",
                    "訊息代碼沒有格式；其訊息請見 `twclear catalog E99`"
                ))
            }
            (Language::C, None) => bindings::c_header(&self.subjects()?),
            (Language::Cobol, None) => bindings::copybook(&self.subjects()?),
            (Language::Markdown, None) => bindings::markdown(&self.subjects()?),
        })
    }

    /// Everything, one name, several names, or what a search for the words finds.
    fn subjects(&self) -> Result<Vec<Subject>> {
        let what = self.what.join(" ");
        if what.is_empty() {
            return Ok(Subject::all());
        }
        let several = || self.what.iter().map(|name| Subject::find(name)).collect();
        let Some(mut named) = Subject::find(&what).map(|one| vec![one]).or_else(several) else {
            return Ok(search(&what)?.into_iter().map(Subject::Transaction).collect());
        };
        // E01 and E02 name one transaction, whose records must not be declared twice.
        let all = Subject::all();
        named.sort_by_key(|subject| all.iter().position(|it| it == subject));
        named.dedup();
        Ok(named)
    }

    fn write(&self, text: &str) -> Result<()> {
        Ok(write_bytes(self.output.as_ref(), text.as_bytes())?)
    }
}

fn search(words: &str) -> Result<Vec<&'static Transaction>> {
    let found = catalog::search(words);
    if found.is_empty() {
        bail!(tr!(
            "nothing in the catalog is called {words:?}; `twclear catalog` lists it all",
            "目錄中沒有 {words:?}；`twclear catalog` 可列出全部內容"
        ));
    }
    Ok(found)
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
        let role = if it.is_retired() { "retired" } else { role_name(it) };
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
