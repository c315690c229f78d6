//! The rows of messages as tables.

use twclear_language::tr;
use twclear_messages::codes::TransactionCode;
use twclear_messages::{AnyReply, Group, ReplyCode, ReplyHeader};
use twclear_record::{Field, Form, Value};
use twclear_tables::write::{self, Column, Table};

/// The columns of the `control` table, which `encode` reads back.
pub(crate) const CONTROL_COLUMNS: [(&str, &str); 9] = [
    ("message", "訊息代號"),
    ("transaction", "交易代號"),
    ("source", "來源單位代號"),
    ("destination", "目的地單位代號"),
    ("time", "訊息時間"),
    ("status", "結帳記號"),
    ("member", "結算會員代號"),
    ("code", "訊息代碼"),
    ("reason", "錯誤說明"),
];

/// A message's control area. A request's has no time, status or member.
pub(crate) fn control_table(
    name: impl Into<String>,
    message: &str,
    transaction: TransactionCode,
    header: ReplyHeader,
    refusal: Option<ReplyCode>,
) -> Table {
    let ReplyHeader { source, destination, time, status, member, .. } = header;
    let code = refusal.map(|code| code.to_string()).unwrap_or_default();
    let reason =
        refusal.and_then(|code| Some(format!("{} ({})", code.english()?, code.chinese()?)));
    let texts = [
        message,
        transaction.as_str(),
        source.as_str(),
        destination.as_str(),
        time.as_str(),
        status.as_str(),
        member.as_str(),
        &code,
        &reason.unwrap_or_default(),
    ];
    let mut table =
        Table::new(name, CONTROL_COLUMNS.map(|(english, chinese)| Column::text(english, chinese)));
    table.push(texts.map(|text| Some(text).filter(|text| !text.is_empty()).into()));
    table
}

/// A reply's control area and groups, with `suffix` after each name.
pub(crate) fn tables_of(reply: &AnyReply, suffix: &str) -> Vec<Table> {
    let (message, code) = (reply.transaction.reply().id(), reply.transaction.code());
    let groups = reply
        .tables
        .iter()
        .map(|it| table_of(format!("{}{suffix}", it.group.name()), it.group, &it.rows));
    [control_table(format!("control{suffix}"), message, code, reply.header, None)]
        .into_iter()
        .chain(groups)
        .collect()
}

/// What sets the tables of the `nth` message, from 1, apart from the others'.
pub(crate) fn suffix_of(nth: usize) -> String {
    if nth == 1 { String::new() } else { format!("_{nth}") }
}

pub(crate) fn table_of(name: impl Into<String>, group: &Group, rows: &[Vec<Value>]) -> Table {
    let mut table = Table::new(name, group.layout().fields().iter().map(column_of));
    rows.iter().for_each(|row| table.push(row.iter().map(cell_of)));
    table
}

/// Only the named columns of a group's rows, in that order.
pub(crate) fn some_columns(rows: &twclear_messages::Table, names: &[&str]) -> Table {
    let layout = rows.group.layout();
    let places: Vec<_> = names.iter().filter_map(|name| layout.position(name)).collect();
    let mut table =
        Table::new(rows.group.name(), places.iter().map(|at| column_of(&layout.fields()[*at])));
    rows.rows.iter().for_each(|row| table.push(places.iter().map(|at| cell_of(&row[*at]))));
    table
}

pub(crate) fn column_of(field: &Field) -> Column {
    match field.kind().form() {
        Form::Text | Form::Code => Column::text(field.name(), field.chinese_name()),
        _ => Column::number(field.name(), field.chinese_name()),
    }
}

pub(crate) fn cell_of(value: &Value) -> write::Value {
    match value.as_number() {
        Some(number) => write::Value::decimal(number.units(), number.scale()),
        None => value.to_string().into(),
    }
}

/// The group that a user names by its code (`02`), or by its English or Chinese name.
pub(crate) fn find_group(groups: &'static [Group], name: &str) -> anyhow::Result<&'static Group> {
    let names = |group: &&Group| {
        name.parse() == Ok(group.code())
            || [group.name(), group.layout().chinese_name()].contains(&name)
    };
    groups.iter().find(names).ok_or_else(|| {
        let known: Vec<_> =
            groups.iter().map(|it| format!("{:02} {}", it.code(), it.name())).collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        anyhow::anyhow!(tr!(
            "the message has no data group {name}; it has {known}",
            "此訊息沒有資料群組 {name}；現有的是 {known}"
        ))
    })
}
