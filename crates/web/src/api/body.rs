//! From a JSON body to a request.

use std::fmt;

use hyper::header::CONTENT_TYPE;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use twclear_language::{text, tr};
use twclear_member::BySeries;
use twclear_member::filling::{doubts, fill_knowing};
use twclear_messages::codes::UnitCode;
use twclear_messages::{AnyRequest, Error, Framing, Transaction};
use twclear_record::InputProblem;

use crate::http::{Kind, Problem, Request};
use crate::member::Desk;

/// The most rows of E11 and of C19.
pub(super) const MOST_ROWS: usize = 10;

/// A JSON object as it was written. A map would keep only the last of two members of one name, and
/// a number that is read as one could lose digits.
struct Row(Vec<(String, Box<RawValue>)>);

pub(super) fn takes_several_rows(transaction: &Transaction) -> bool {
    transaction
        .request()
        .is_some_and(|it| matches!(it.framing(), Framing::Batch | Framing::Counted))
}

/// What a body asks.
pub(super) struct Asked {
    pub(super) request: AnyRequest,
    /// The way to ask it, if it cannot be sent as one request.
    pub(super) by_series: Option<BySeries>,
    /// What may explain a refusal.
    pub(super) notes: Vec<String>,
}

pub(super) fn read(
    transaction: &'static Transaction,
    desk: &Desk,
    source: Option<UnitCode>,
    http: &Request,
) -> Result<Asked, Problem> {
    let rows = rows_of(http, takes_several_rows(transaction))?;
    let (mut whole, mut faults, mut notes) = (None::<AnyRequest>, Vec::new(), Vec::new());
    for (place, row) in (1..).zip(&rows) {
        let mut fault = |field: &str, detail: String| {
            faults.push(json!({ "row": place, "field": field, "detail": detail }));
        };
        let mut pairs = Vec::new();
        for (name, value) in &row.0 {
            match text_of(value) {
                Some(text) => pairs.push((&name[..], text)),
                None => fault(
                    name,
                    tr!("{name:?} must be a string or a number", "{name:?} 須為字串或數字"),
                ),
            }
        }
        let pairs = pairs.iter().map(|(name, text)| (*name, &text[..]));
        let own = source.map_or(desk.member().to_string(), |source| source.to_string());
        let with_own = pairs.clone().chain([("fcm", own.as_str())]);
        notes.extend(doubts(&desk.products, transaction, with_own).iter().map(ToString::to_string));
        match (fill_knowing(&desk.products, transaction, desk.member(), source, pairs), &mut whole)
        {
            (Ok(request), None) => whole = Some(request),
            (Ok(request), Some(whole)) => whole.rows.extend(request.rows),
            (Err(Error::Input(input)), _) => {
                input.problems.iter().for_each(|it| fault(field_of(it), it.to_string()));
            }
            (Err(error), _) => return Err(Problem::new(Kind::Invalid, error)),
        }
    }
    let Some(whole) = whole.filter(|_| faults.is_empty()) else {
        let details: Vec<_> = faults.iter().filter_map(|it| it["detail"].as_str()).collect();
        return Err(
            Problem::new(Kind::Invalid, details.join("; ")).with(json!({ "errors": faults }))
        );
    };
    let typed = rows.iter().flat_map(|row| &row.0).map(|(name, _)| &name[..]);
    let by_series = BySeries::of(&whole, typed);
    Ok(Asked { request: whole, by_series, notes })
}

fn rows_of(http: &Request, may_be_several: bool) -> Result<Vec<Row>, Problem> {
    let body = http.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&http.body).trim_ascii();
    if body.is_empty() {
        return Ok(vec![Row(Vec::new())]);
    }
    let media = http.header(CONTENT_TYPE).and_then(|value| value.split(';').next());
    if !media.is_some_and(|media| media.trim().eq_ignore_ascii_case("application/json")) {
        return Err(Problem::new(
            Kind::NotJson,
            text!(
                "send `Content-Type: application/json`",
                "請傳送 `Content-Type: application/json`"
            ),
        ));
    }
    let rows = match body.first() {
        Some(b'[') if may_be_several => serde_json::from_slice(body),
        Some(b'{') => serde_json::from_slice(body).map(|row| vec![row]),
        _ => {
            return Err(Problem::new(
                Kind::Invalid,
                text!("the body must be a JSON object of fields", "本文須為由欄位組成的 JSON 物件"),
            ));
        }
    };
    let rows: Vec<Row> = rows.map_err(|error| Problem::new(Kind::Invalid, error))?;
    if !(1..=MOST_ROWS).contains(&rows.len()) {
        return Err(Problem::new(
            Kind::Invalid,
            tr!("give 1 to {MOST_ROWS} rows", "須有 1 至 {MOST_ROWS} 列"),
        ));
    }
    Ok(rows)
}

/// `null` is refused, since taking it for a field left out would turn a slip into a wildcard.
fn text_of(value: &RawValue) -> Option<String> {
    match serde_json::from_str(value.get()).ok()? {
        Value::String(text) => Some(text),
        Value::Number(_) => Some(value.get().to_owned()),
        _ => None,
    }
}

fn field_of(problem: &InputProblem) -> &str {
    match problem {
        InputProblem::Unknown { name, .. } => name,
        InputProblem::Repeated(field)
        | InputProblem::Missing(field)
        | InputProblem::Senseless { field, .. } => field.name(),
        InputProblem::Invalid(error) => error.field.name(),
        _ => "",
    }
}

impl<'de> Deserialize<'de> for Row {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Row {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(text!("an object of fields", "由欄位組成的物件").as_str())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(member) = members.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
