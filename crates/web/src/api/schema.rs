//! JSON Schema for the catalog's messages.

use serde_json::{Map, Value, json};
use twclear_member::filling::{fields_named, price_names};
use twclear_messages::codes::{MemberCode, Month, ProductCode, Right, Side};
use twclear_messages::{Caller, Framing, Group, Message, Transaction};
use twclear_record::{Field, Form, Layout, Picture};

/// The characters of a product's name, which is the longest part of a series.
const LONGEST_WORD: usize = 40;

pub(super) fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// An object that has all of these members but the `optional` ones. It may gain more in a later
/// release.
pub(super) fn object(properties: Value, optional: &[&str]) -> Value {
    let names = properties.as_object().into_iter().flat_map(Map::keys);
    let required: Vec<_> = names.filter(|name| !optional.contains(&name.as_str())).collect();
    json!({ "type": "object", "required": required, "properties": properties })
}

/// One row of a request.
pub(super) fn request(layout: &'static Layout) -> Value {
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for field in layout.fields() {
        let mut schema = given(field);
        match field.default().and_then(|text| field.parse(text).ok()) {
            Some(twclear_record::Value::Integer(whole)) => schema["default"] = whole.into(),
            // A client that sent these would have typed them, which 0501 tells from leaving them
            // out, and which clashes with `account`.
            Some(value) => describe(&mut schema, &format!("Left out, it is \"{value}\".")),
            None if is_required(field) => required.push(field.name()),
            None => describe(&mut schema, "Left out, it is the sender's own."),
        }
        properties.insert(field.name().to_owned(), schema);
    }
    if let [first, last] = fields_named(layout, "account")[..] {
        let mut schema = given(first);
        schema["title"] = "交易人帳號".into();
        schema["description"] = format!("Stands for both {first} and {last}.").into();
        properties.insert("account".to_owned(), schema);
    }
    for price in price_names(layout) {
        let description =
            format!("{} as a price, such as 57.5, in place of its digits.", price.field);
        let schema = json!({
            "type": "string",
            "format": "decimal",
            "title": price.chinese_name,
            "description": description,
        });
        properties.insert(price.name.to_owned(), schema);
    }
    json!({
        "title": layout.name(),
        "type": "object",
        "required": required,
        "properties": properties,
        "additionalProperties": false,
    })
}

/// A row with just the fields that it must have, each with a likely value of its kind.
pub(super) fn example(layout: &'static Layout) -> Value {
    let likely = |field: &Field| match (field.kind().name(), field.kind().form()) {
        (_, Form::Integer | Form::Unsigned) => json!(1),
        ("account", _) => json!("0000017"),
        ("date", _) => json!("20180716"),
        ("month", _) => json!("201807"),
        ("personal_id", _) => json!("A123456789"),
        ("product", _) => json!("FITX"),
        ("round", _) => json!("01"),
        ("side", _) => json!("B"),
        _ => json!("1"),
    };
    let fields = layout.fields().iter().filter(|field| is_required(field));
    fields.map(|field| (field.name(), likely(field))).collect()
}

fn is_required(field: &Field) -> bool {
    field.default().is_none() && Caller::new(MemberCode::BLANK).own_code(field).is_none()
}

/// A reply or a broadcast.
pub(super) fn reply(transaction: &Transaction) -> Value {
    let message = transaction.reply();
    let rows = |group: &Group| {
        let rows = json!({ "type": "array", "items": reference(&row_name(message, group)) });
        (group.name().to_owned(), rows)
    };
    let mut properties = json!({
        "id": {
            "type": "integer",
            "description": "Its id in the spool. Absent where several requests made the reply.",
        },
        "transaction": { "type": "string", "const": transaction.code().as_str() },
        "message": { "type": "string", "const": message.id() },
        "time": { "type": "string", "title": "訊息時間", "description": "hhmmss in Taipei." },
        "status": { "type": "string", "title": "結帳記號", "description": message.status_note() },
        "data": object(message.groups().iter().map(rows).collect(), &[]),
    });
    if message.framing() == Framing::Outcomes {
        properties["outcomes"] = outcomes();
    }
    object(properties, &["id"])
}

pub(super) fn outcomes() -> Value {
    json!({
        "type": "array",
        "description": "The verdict on each row of the request. 00000 is that it was carried out.",
        "items": object(reply_code(), &[]),
    })
}

pub(super) fn reply_code() -> Value {
    json!({
        "code": { "type": "string", "title": "訊息代碼", "pattern": "^[0-9]{5}$" },
        "english": { "type": ["string", "null"] },
        "chinese": { "type": ["string", "null"] },
    })
}

pub(super) fn row_name(message: &Message, group: &Group) -> String {
    format!("{}_{}", message.id(), group.name())
}

/// One row of a reply.
pub(super) fn row(layout: &Layout) -> Value {
    let property = |field: &Field| (field.name().to_owned(), received(field));
    let mut schema = object(layout.fields().iter().map(property).collect(), &[]);
    schema["description"] = layout.chinese_name().into();
    schema["additionalProperties"] = false.into();
    schema
}

/// A field of a request. Its bounds are those of its picture.
fn given(field: &Field) -> Value {
    let (picture, mut schema) = (field.picture(), received(field));
    let whole_digits = picture.width() - usize::from(picture.scale());
    let nines = |digits: usize| "9".repeat(digits).parse().unwrap_or(i64::MAX);
    match (field.kind().form(), picture) {
        (Form::Integer | Form::Unsigned, _) => {
            // A minus sign takes the place of a digit.
            let least = if field.is_signed() { -nines(whole_digits - 1) } else { 0 };
            (schema["minimum"], schema["maximum"]) = (least.into(), nines(whole_digits).into());
        }
        (Form::Decimal, _) => {
            let sign = if field.is_signed() { "-?" } else { "" };
            let places = match picture.scale() {
                0 => String::new(),
                scale => format!("(\\.[0-9]{{1,{scale}}})?"),
            };
            schema["pattern"] = format!("^{sign}[0-9]{{1,{whole_digits}}}{places}$").into();
        }
        // These may be written in words that are longer than their codes, or Chinese.
        _ if [ProductCode::KIND, Month::KIND, Right::KIND, Side::KIND].contains(&field.kind()) => {
            schema["maxLength"] = LONGEST_WORD.into();
        }
        (Form::Code, Picture::Number { .. }) => schema["pattern"] = "^[0-9]*$".into(),
        (Form::Code, _) => schema["pattern"] = "^[ -~]*$".into(),
        _ => describe(&mut schema, "Code page 950; a Chinese character counts as two."),
    }
    schema
}

/// A field of a reply, in which the exchange may put a minus where its picture shows none.
fn received(field: &Field) -> Value {
    let (picture, scale) = (field.picture(), field.picture().scale());
    let mut schema = match field.kind().form() {
        Form::Integer | Form::Unsigned => json!({ "type": "integer", "format": "int64" }),
        Form::Decimal => {
            let places = if scale == 0 { String::new() } else { format!("\\.[0-9]{{{scale}}}") };
            let pattern = format!("^-?[0-9]+{places}$");
            json!({ "type": "string", "format": "decimal", "pattern": pattern })
        }
        _ => json!({ "type": "string", "maxLength": picture.width() }),
    };
    schema["title"] = field.chinese_name().into();
    schema["description"] = format!("{picture}. {}", field.note()).trim_end().into();
    if field.is_personal() {
        schema["x-personal"] = true.into();
    }
    schema
}

fn describe(schema: &mut Value, more: &str) {
    let so_far = schema["description"].as_str().unwrap_or_default();
    schema["description"] = format!("{so_far} {more}").into();
}
