//! The gateway's API: a path for each request transaction, its requests, and its broadcasts.

mod body;
pub(crate) mod events;
pub(crate) mod openapi;
mod reply;
mod schema;

use std::sync::Arc;
use std::time::Duration;

use hyper::header::LOCATION;
use hyper::{Method, StatusCode};
use serde_json::{Value, json};
use twclear_language::{Text, text, tr};
use twclear_member::{Error, MessageId, Rejection, RequestId, Submission, Verdict};
use twclear_messages::{Role, Transaction, catalog};

use crate::http::limits::{LONGEST_WAIT_SECONDS, USUAL_WAIT_SECONDS};
use crate::http::{Kind, Problem, Request, Response, json, respond, set_header};
use crate::member::Desk;

/// The transactions that can be sent, and so have a path.
pub(crate) fn requests() -> impl Iterator<Item = &'static Transaction> {
    let all = catalog::transactions().iter().copied();
    all.filter(|it| it.role() != Role::Broadcast && !it.is_retired())
}

pub(crate) fn request_named(code: &str) -> Option<&'static Transaction> {
    requests().find(|transaction| transaction.code().as_str() == code)
}

pub(crate) fn answer(desk: Arc<Desk>, request: &Request) -> Result<Response, Problem> {
    let missing = || {
        Problem::new(
            Kind::NotFound,
            text!("/openapi.json lists the paths", "所有路徑列於 /openapi.json"),
        )
    };
    match (&request.segments()[1..], &request.method) {
        (["transactions", code], method) => match request_named(code).ok_or_else(missing)? {
            transaction if method == Method::POST => call(&desk, transaction, request),
            _ => Err(Problem::allowing("POST")),
        },
        (["requests", id], &Method::GET) => {
            check_parameters(request, &["wait"])?;
            outcome(&desk, RequestId::new(number(text!("the id", "編號"), id)?), wait_of(request)?)
        }
        (["requests", id], &Method::DELETE) => {
            let id = RequestId::new(number(text!("the id", "編號"), id)?);
            desk.with(|client| client.withdraw(id))?;
            Ok(respond(StatusCode::NO_CONTENT, "application/json", ""))
        }
        (["requests", _], _) => Err(Problem::allowing("GET, DELETE")),
        (["status"], &Method::GET) => {
            let status = desk.with(|client| client.status())?;
            Ok(json(StatusCode::OK, &reply::status(desk.member(), &status)))
        }
        (["broadcasts"], &Method::GET) => {
            check_parameters(request, &["after"])?;
            let after = request.header("last-event-id").or(request.query.get("after"));
            let after = after
                .map(|id| number(text!("the last event's id", "上一個事件的編號"), id))
                .transpose()?;
            events::stream(desk, after.map(MessageId::new), reply::broadcast)
        }
        (["status" | "broadcasts"], _) => Err(Problem::allowing("GET")),
        _ => Err(missing()),
    }
}

fn call(
    desk: &Desk,
    transaction: &'static Transaction,
    http: &Request,
) -> Result<Response, Problem> {
    check_parameters(http, &["source", "wait"])?;
    let (wait, key) = (wait_of(http)?, key_of(http)?);
    let source = http.query.get("source").map(str::parse).transpose();
    let source = source.map_err(|error| {
        Problem::new(Kind::Invalid, tr!("source: {error}", "source 參數：{error}"))
    })?;
    let body::Asked { request, by_series, notes } = body::read(transaction, desk, source, http)?;
    let noted = |problem: Problem| match problem.is(Kind::Refused) && !notes.is_empty() {
        true => problem.with(json!({ "notes": notes })),
        false => problem,
    };
    if let Some(by_series) = by_series {
        return match desk.ask_by_series(&by_series, wait) {
            Ok(verdict) => reply::verdict(None, &verdict).map_err(noted),
            // The id in such an error is that of one part, whose reply is not the answer.
            Err(error) => Err(Problem::new(Kind::Unavailable, error)),
        };
    }
    let records = request.to_records().map_err(|error| Problem::new(Kind::Invalid, error))?;
    let mut submission = Submission::new(records);
    submission.key = key.map(str::to_owned);
    outcome(desk, desk.with(|client| client.submit(submission))?, wait).map_err(noted)
}

fn outcome(desk: &Desk, id: RequestId, wait: Duration) -> Result<Response, Problem> {
    match desk.with(|client| client.take(id, wait)) {
        Ok(records) => {
            let unreadable = |error| Problem::new(Kind::BadReply, error).with(id_of(id));
            reply::verdict(Some(id), &Verdict::read(&records).map_err(unreadable)?)
        }
        Err(Error::TimedOut(_)) => {
            let mut response = json(StatusCode::ACCEPTED, &id_of(id));
            set_header(&mut response, LOCATION, &format!("/v1/requests/{id}"));
            Ok(response)
        }
        Err(error) => Err(error.into()),
    }
}

fn id_of(id: RequestId) -> Value {
    json!({ "id": id.get() })
}

/// A field that was put in the query by mistake would otherwise become a wildcard.
fn check_parameters(request: &Request, known: &[&str]) -> Result<(), Problem> {
    let Some((name, _)) = request.query.iter().find(|(name, _)| !known.contains(name)) else {
        return Ok(());
    };
    let detail = tr!(
        "there is no parameter {name:?}; this path takes {}",
        "沒有 {name:?} 這個參數；此路徑接受 {}",
        known.join(text!(" and ", "、").as_str())
    );
    Err(Problem::new(Kind::Invalid, detail))
}

fn number(what: Text, text: &str) -> Result<u64, Problem> {
    text.parse().map_err(|_| {
        Problem::new(Kind::Invalid, tr!("{what} is no whole number", "{what}不是整數"))
    })
}

fn wait_of(request: &Request) -> Result<Duration, Problem> {
    match request
        .query
        .get("wait")
        .map_or(Ok(USUAL_WAIT_SECONDS), |it| number(text!("wait", "wait 參數"), it))?
    {
        seconds @ ..=LONGEST_WAIT_SECONDS => Ok(Duration::from_secs(seconds)),
        _ => Err(Problem::new(
            Kind::Invalid,
            tr!("wait is at most {LONGEST_WAIT_SECONDS}", "wait 最多為 {LONGEST_WAIT_SECONDS}"),
        )),
    }
}

/// A key that cannot be used must stop the request, which would otherwise run unprotected.
fn key_of(request: &Request) -> Result<Option<&str>, Problem> {
    let (name, most) = ("idempotency-key", Submission::KEY_BYTES_LIMIT);
    let is_one = request.headers.get_all(name).iter().count() == 1;
    match request.header(name) {
        Some(key) if !is_one || !(1..=most).contains(&key.len()) => {
            let detail = tr!(
                "give one Idempotency-Key, of 1 to {most} ASCII characters",
                "Idempotency-Key 只能有一個，長度為 1 至 {most} 個 ASCII 字元"
            );
            Err(Problem::new(Kind::Invalid, detail))
        }
        key => Ok(key),
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        let (kind, members) = match &error {
            Error::Rejected(Rejection::Malformed(_)) => (Kind::Invalid, Value::Null),
            Error::Rejected(Rejection::KeyInUse(id)) => (Kind::KeyInUse, id_of(*id)),
            Error::Rejected(Rejection::TooManyOpen) => (Kind::TooMany, Value::Null),
            Error::NotSent { id, .. } => (Kind::NotSent, id_of(*id)),
            Error::OutcomeUnknown { id, .. } => (Kind::OutcomeUnknown, id_of(*id)),
            Error::TooLateToWithdraw { id, .. } => (Kind::TooLate, id_of(*id)),
            Error::NoSuchRequest(_) => (Kind::NotFound, Value::Null),
            Error::Interrupted { id, .. } => (Kind::Unavailable, id_of(*id)),
            Error::Unconfirmed { key, .. } => (Kind::Unavailable, json!({ "key": key })),
            _ => (Kind::Unavailable, Value::Null),
        };
        Self::new(kind, error).with(members)
    }
}
