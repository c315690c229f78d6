//! Replies and broadcasts as JSON. [`schema`](super::schema) describes the same shapes.

use hyper::StatusCode;
use serde::{Serialize, Serializer};
use serde_json::{Value as Json, json};
use twclear_member::{Message, RequestId, Status, Verdict};
use twclear_messages::{AnyReply, Framing, ReplyCode, Table};
use twclear_mts::MemberCode;
use twclear_record::{Layout, Value};

use super::events::Event;
use crate::http::{Kind, Problem, Response, json};

#[derive(Serialize)]
struct Reply<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
    transaction: String,
    message: &'static str,
    time: &'a str,
    status: &'a str,
    #[serde(serialize_with = "groups")]
    data: &'a [Table],
    #[serde(skip_serializing_if = "Option::is_none")]
    outcomes: Option<Vec<Json>>,
}

struct Rows<'a>(&'a Table);
struct Row<'a>(&'a Layout, &'a [Value]);
struct Cell<'a>(&'a Value);

impl<'a> Reply<'a> {
    fn new(id: Option<u64>, reply: &'a AnyReply) -> Self {
        Self {
            id,
            transaction: reply.transaction.code().to_string(),
            message: reply.transaction.reply().id(),
            time: reply.header.time.as_str(),
            status: reply.header.status.as_str(),
            data: &reply.tables,
            outcomes: None,
        }
    }
}

pub(super) fn verdict(id: Option<RequestId>, verdict: &Verdict) -> Result<Response, Problem> {
    let id = id.map(RequestId::get);
    let by_row = |reply: &AnyReply| reply.transaction.reply().framing() == Framing::Outcomes;
    let outcomes = verdict.reply.as_ref().is_some_and(by_row);
    let outcomes = outcomes.then(|| verdict.codes.iter().copied().map(code).collect());
    match &verdict.reply {
        Some(reply) if !verdict.is_refusal() => {
            Ok(json(StatusCode::OK, &Reply { outcomes, ..Reply::new(id, reply) }))
        }
        _ => Err(Problem::new(Kind::Refused, verdict)
            .with(id.map_or(Json::Null, |id| json!({ "id": id })))
            .with(verdict.codes.first().copied().map_or(Json::Null, code))
            .with(outcomes.map_or(Json::Null, |outcomes| json!({ "outcomes": outcomes })))),
    }
}

fn code(code: ReplyCode) -> Json {
    json!({ "code": code.to_string(), "english": code.english(), "chinese": code.chinese() })
}

pub(super) fn broadcast(message: &Message) -> Event {
    let id = message.id.get();
    match AnyReply::from_records(&message.records) {
        Ok(reply) => Event { name: "broadcast", data: json!(Reply::new(Some(id), &reply)) },
        Err(error) => {
            let records: Vec<_> = message.records.iter().map(hex::encode).collect();
            let data = json!({ "id": id, "detail": error.to_string(), "records": records });
            Event { name: "unreadable", data }
        }
    }
}

pub(super) fn status(member: MemberCode, status: &Status) -> Json {
    json!({
        "member": member.as_str(),
        "line": status.line.to_string(),
        "host": status.host,
        "line_failure": status.line_failure,
        "disk_failure": status.disk_failure,
        "business_day": status.day.map(|day| day.to_string()),
        "numbers_left": status.numbers_left,
        "waiting": status.waiting,
        "in_flight": status.in_flight,
    })
}

fn groups<S: Serializer>(tables: &[Table], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(tables.iter().map(|table| (table.group.name(), Rows(table))))
}

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.rows.iter().map(|row| Row(self.0.group.layout(), row)))
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let names = self.0.fields().iter().map(|field| field.name());
        serializer.collect_map(names.zip(self.1.iter().map(Cell)))
    }
}

/// An amount is a string, because most JSON readers would make a float of a number.
impl Serialize for Cell<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::Integer(whole) => serializer.serialize_i64(*whole),
            value => serializer.collect_str(value),
        }
    }
}
