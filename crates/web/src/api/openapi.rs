//! The OpenAPI 3.1 documents of a gateway and of a host.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use twclear_member::Submission;
use twclear_member::filling::request_layout;
use twclear_messages::{Role, Transaction, catalog};

use super::body::{MOST_ROWS, takes_several_rows};
use super::schema::{self, object, reference};
use crate::http::Kind;
use crate::http::limits::{LONGEST_WAIT_SECONDS, USUAL_WAIT_SECONDS};

/// What the gate may say to any request.
const AT_THE_GATE: [Kind; 6] =
    [Kind::Invalid, Kind::Unauthorized, Kind::Foreign, Kind::TooLarge, Kind::TooMany, Kind::Fault];

pub(crate) fn of_host() -> Value {
    document("twclear host", "The health and the metrics of a clearing house.")
}

pub(crate) fn of_gateway() -> Value {
    let mut document = document(
        "twclear gateway",
        "The transactions of the TAIFEX clearing interface. Amounts, prices and rates are strings \
         of exact decimals. Give every change an Idempotency-Key.",
    );
    document["components"]["parameters"] = parameters();
    let broadcasts = catalog::transactions().iter().filter(|it| it.role() == Role::Broadcast);
    let broadcasts: Vec<_> = broadcasts.copied().filter(|it| !it.is_retired()).collect();
    for transaction in super::requests().chain(broadcasts.iter().copied()) {
        let (reply, schemas) = (transaction.reply(), &mut document["components"]["schemas"]);
        schemas[reply.id()] = schema::reply(transaction);
        for group in reply.groups() {
            schemas[schema::row_name(reply, group)] = schema::row(group.layout());
        }
        if let Some((request, layout)) = transaction.request().zip(request_layout(transaction)) {
            schemas[request.id()] = schema::request(layout);
            let path = format!("/v1/transactions/{}", transaction.code());
            document["paths"][path] =
                json!({ "post": call(transaction, request.id(), schema::example(layout)) });
        }
    }
    let schemas = &mut document["components"]["schemas"];
    schemas["Reply"] = any_of(super::requests());
    schemas["Broadcast"] = any_of(broadcasts.into_iter());
    let paths = &mut document["paths"];
    paths["/v1/requests/{id}"] = earlier_request();
    paths["/v1/broadcasts"] = broadcast_stream();
    paths["/v1/status"] = status();
    document
}

fn document(title: &str, description: &str) -> Value {
    let mut meanings = BTreeMap::<_, Vec<_>>::new();
    for kind in Kind::ALL {
        let meaning = format!("`{}`: {}.", kind.name(), kind.meaning());
        meanings.entry(problem_name(*kind)).or_default().push(meaning);
    }
    let problems = meanings.into_iter().map(|(name, meanings)| {
        (name, content(&meanings.join(" "), "application/problem+json", reference("Problem")))
    });
    let health = json!({ "status": { "type": "string", "enum": ["ok", "degraded", "failing"] } });
    let health = |meaning| content(meaning, "application/json", object(health.clone(), &[]));
    let mut healthy = responses(health("It takes work."), AT_THE_GATE);
    healthy["503"] = health("It cannot take work.");
    let text = content("Prometheus' text format.", "text/plain", json!({ "type": "string" }));
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": title, "description": description, "version": env!("CARGO_PKG_VERSION"),
        },
        "security": [{ "token": [] }],
        "paths": {
            "/healthz": {
                "get": { "operationId": "health", "security": [], "responses": healthy },
            },
            "/metrics": {
                "get": { "operationId": "metrics", "responses": responses(text, AT_THE_GATE) },
            },
        },
        "components": {
            "securitySchemes": {
                "token": {
                    "type": "http", "scheme": "bearer", "description": "In DIR/http-token.",
                },
            },
            "responses": problems.collect::<Value>(),
            "schemas": { "Problem": problem() },
        },
    })
}

fn call(transaction: &Transaction, request: &str, example: Value) -> Value {
    let (reply, row) = (transaction.reply().id(), reference(request));
    let body = match takes_several_rows(transaction) {
        true => json!({
            "schema": { "type": "array", "items": row, "minItems": 1, "maxItems": MOST_ROWS },
            "example": [example],
        }),
        false => json!({ "schema": row, "example": example }),
    };
    json!({
        "operationId": transaction.name(),
        "summary": format!("{} ({})", transaction.title(), transaction.chinese_title()),
        "description": format!("{request} is answered by {reply}."),
        "tags": [if transaction.role() == Role::Change { "changes" } else { "queries" }],
        "parameters": (["key", "source", "wait"].map(parameter)),
        "requestBody": { "required": true, "content": { "application/json": body } },
        "responses": outcomes(reply),
    })
}

fn earlier_request() -> Value {
    let mut withdrawn = responses(Value::Null, Kind::ALL.iter().copied());
    withdrawn.as_object_mut().map(|responses| responses.shift_remove("200"));
    withdrawn["204"] = json!({ "description": "It will never be sent." });
    let id = json!({ "type": "integer", "format": "int64", "minimum": 0 });
    json!({
        "parameters": [{ "name": "id", "in": "path", "required": true, "schema": id }],
        "get": {
            "operationId": "get-request",
            "summary": "The outcome of an earlier request",
            "parameters": [parameter("wait")],
            "responses": outcomes("Reply"),
        },
        "delete": {
            "operationId": "withdraw-request",
            "summary": "Stop a request that has not left yet",
            "responses": withdrawn,
        },
    })
}

fn broadcast_stream() -> Value {
    let id = json!({ "type": "integer", "format": "int64", "minimum": 0 });
    let events = content(
        "An event `broadcast` for each, whose data is a Broadcast, or `unreadable` for one that \
         fits no layout. The stream does not end.",
        "text/event-stream",
        json!({ "type": "string" }),
    );
    json!({ "get": {
        "operationId": "follow-broadcasts",
        "summary": "Broadcasts as they come, or since one that was seen",
        "parameters": [
            { "name": "Last-Event-ID", "in": "header", "schema": id },
            { "name": "after", "in": "query", "schema": id, "description": "0 gives all." },
        ],
        "responses": responses(events, AT_THE_GATE.into_iter().chain([Kind::Unavailable])),
    } })
}

fn status() -> Value {
    let properties = json!({
        "member": { "type": "string" },
        "line": { "type": "string", "enum": ["up", "signing on", "down"] },
        "host": { "type": "string" },
        "line_failure": { "type": ["string", "null"] },
        "disk_failure": { "type": ["string", "null"] },
        "business_day": { "type": ["string", "null"], "format": "date" },
        "numbers_left": { "type": ["integer", "null"] },
        "waiting": { "type": "integer" },
        "in_flight": { "type": "integer" },
    });
    let status = content("The gateway now.", "application/json", object(properties, &[]));
    json!({ "get": {
        "operationId": "get-status",
        "summary": "The line, the business day and the open requests",
        "responses": responses(status, AT_THE_GATE.into_iter().chain([Kind::Unavailable])),
    } })
}

fn parameters() -> Value {
    json!({
        "key": {
            "name": "Idempotency-Key",
            "in": "header",
            "description": "Your name for the request. Repeating it gives the first outcome.",
            "schema": {
                "type": "string", "minLength": 1, "maxLength": Submission::KEY_BYTES_LIMIT,
            },
        },
        "source": {
            "name": "source",
            "in": "query",
            "description": "The branch to speak for (來源單位代號).",
            "schema": { "type": "string", "maxLength": 7 },
        },
        "wait": {
            "name": "wait",
            "in": "query",
            "description": "The seconds to wait for the reply.",
            "schema": {
                "type": "integer",
                "minimum": 0,
                "maximum": LONGEST_WAIT_SECONDS,
                "default": USUAL_WAIT_SECONDS,
            },
        },
    })
}

fn problem() -> Value {
    let mut properties = schema::reply_code();
    let optional = ["code", "english", "chinese", "id", "key", "outcomes", "errors", "notes"];
    let (text, whole) = (json!({ "type": "string" }), json!({ "type": "integer" }));
    let error = object(json!({ "row": whole, "field": text, "detail": text }), &[]);
    for (name, schema) in [
        ("kind", json!({ "type": "string", "description": "Each response lists its kinds." })),
        ("status", whole),
        ("title", text.clone()),
        ("detail", text.clone()),
        ("id", json!({ "type": "integer", "description": "The request's id in the spool." })),
        ("key", json!({ "type": "string", "description": "The key under which to repeat it." })),
        ("outcomes", schema::outcomes()),
        ("errors", json!({ "type": "array", "items": error })),
        (
            "notes",
            json!({ "type": "array", "items": text, "description": "What may explain a refusal." }),
        ),
    ] {
        properties[name] = schema;
    }
    object(properties, &optional)
}

/// The responses of a path that waits for a request's outcome.
fn outcomes(reply: &str) -> Value {
    let reply = content("The reply.", "application/json", reference(reply));
    let mut responses = responses(reply, Kind::ALL.iter().copied());
    responses["202"] = content(
        "It is in the spool and has no reply yet. Ask again at the Location, or under the same \
         key.",
        "application/json",
        object(json!({ "id": { "type": "integer" } }), &[]),
    );
    responses["202"]["headers"] =
        json!({ "Location": { "required": true, "schema": { "type": "string" } } });
    responses
}

fn responses(success: Value, problems: impl IntoIterator<Item = Kind>) -> Value {
    let mut responses = json!({ "200": success });
    for kind in problems.into_iter().filter(|kind| *kind != Kind::WrongMethod) {
        let target = format!("#/components/responses/{}", problem_name(kind));
        responses[kind.status().as_str()] = json!({ "$ref": target });
    }
    responses
}

fn problem_name(kind: Kind) -> String {
    format!("Problem{}", kind.status().as_u16())
}

fn any_of(transactions: impl Iterator<Item = &'static Transaction>) -> Value {
    json!({ "anyOf": transactions.map(|it| reference(it.reply().id())).collect::<Value>() })
}

fn parameter(name: &str) -> Value {
    json!({ "$ref": format!("#/components/parameters/{name}") })
}

fn content(description: &str, media: &str, schema: Value) -> Value {
    json!({ "description": description, "content": { media: { "schema": schema } } })
}
