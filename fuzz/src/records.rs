//! Every decoder of records. An input is a message, with a line feed between its records.
//!
//! What conforms to its pictures must be written again and read back the same. The typed structs
//! must agree with the layouts, and code page 950 must give back the very bytes that it read.

use twclear_messages::codes::Time;
use twclear_messages::{AnyReply, AnyRequest, Caller, Framing, ReplyHeader, RequestHeader};
use twclear_messages::{Refusal, ReplyCode, Transaction, catalog};
use twclear_record::{Field, Layout, Picture, Value, cp950};

use crate::typed;

pub(crate) type Records = Vec<Vec<u8>>;

pub fn check(input: &[u8]) {
    let records = split(input);
    check_code_page(input);
    check_request(&records);
    check_reply(&records);
    if let Some(transaction) = catalog::get(RequestHeader::read(&records).transaction) {
        typed::check(transaction, &records);
        check_typed_in(transaction, &records);
    }
}

/// A request and a reply of every transaction, and a refusal.
pub fn seeds() -> Vec<Vec<u8>> {
    let transactions = catalog::transactions().iter().copied();
    let mut messages: Vec<Records> = transactions.clone().filter_map(sample_request).collect();
    let header = RequestHeader::read(&messages[0]);
    messages.push(Refusal::new(&header, Time::default(), ReplyCode::NO_DATA).to_records());
    messages.extend(transactions.map(sample_reply));
    let mut seeds: Vec<_> = messages.iter().map(|records| records.join(&b'\n')).collect();
    seeds.push(cp950::encode("許功蓋會四\u{E000}\u{F848}").unwrap());
    seeds
}

pub(crate) fn split(input: &[u8]) -> Records {
    input.split(|byte| *byte == b'\n').map(<[u8]>::to_vec).collect()
}

fn check_code_page(input: &[u8]) {
    if let Ok(text) = cp950::decode(input) {
        assert_eq!(cp950::encode(&text).unwrap(), input);
    }
    let text = String::from_utf8_lossy(input);
    if let Ok(bytes) = cp950::encode(&text) {
        assert_eq!(cp950::decode(&bytes).unwrap(), text);
    }
}

fn check_request(records: &Records) {
    match AnyRequest::from_records(records) {
        Ok(request) => {
            let again = request.to_records().map(|it| AnyRequest::from_records(&it).unwrap());
            let group = &request.transaction.request().unwrap().groups()[0];
            if conform(group.layout(), &request.rows) {
                assert_eq!(again.unwrap(), request);
            }
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

fn check_reply(records: &Records) {
    match AnyReply::from_records(records) {
        Ok(reply) => {
            let again = reply.to_records().map(|it| AnyReply::from_records(&it).unwrap());
            if reply.tables.iter().all(|table| conform(table.group.layout(), &table.rows)) {
                let again = again.unwrap();
                assert_eq!(again.tables, reply.tables);
                // A blank time or status has been filled with zeros, and then stays as it is.
                assert_eq!(again.header.destination, reply.header.destination);
                assert_eq!(AnyReply::from_records(&again.to_records().unwrap()).unwrap(), again);
            }
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// Whether each value is what its picture asks for. A reader passes any ASCII in a code and a sign
/// on an amount, for their owner to judge, and a writer does not.
fn conform(layout: &Layout, rows: &[Vec<Value>]) -> bool {
    let shape = |text: &str| text.replace(|it: char| it.is_ascii_digit(), "9");
    let conforms = |(field, value): (&Field, &Value)| match (field.picture(), value.as_text()) {
        (Picture::Clock, Some(text)) => ["99:99:99", "99999999"].contains(&&shape(text)[..]),
        (picture @ Picture::Number { .. }, Some(text)) => {
            shape(text) == "9".repeat(picture.width())
        }
        _ => field.is_signed() || value.as_number().is_none_or(|number| number.units() >= 0),
    };
    rows.iter().all(|row| layout.fields().iter().zip(row).all(conforms))
}

/// The last record as what a person types into each field, and each record as `name=value`.
fn check_typed_in(transaction: &'static Transaction, records: &Records) {
    let request = transaction.request().into_iter().flat_map(|message| message.groups());
    let groups = request.chain(transaction.reply().groups());
    for field in groups.flat_map(|group| group.layout().fields()) {
        let text = String::from_utf8_lossy(&records[records.len() - 1]);
        if let Ok(value) = field.parse(&text) {
            field.masked(&value);
        }
    }
    let texts: Vec<_> = records.iter().map(|record| String::from_utf8_lossy(record)).collect();
    let pairs = texts.iter().filter_map(|text| text.split_once('='));
    if let Err(error) = AnyRequest::build(transaction, &caller(), pairs) {
        assert!(!error.to_string().is_empty());
    }
}

fn caller() -> Caller {
    Caller::new("F901000".parse().unwrap())
}

pub(crate) fn sample_request(transaction: &'static Transaction) -> Option<Records> {
    let message = transaction.request()?;
    let header = RequestHeader::new(transaction.code(), caller().source);
    let mut record = format!("{}{}{}", header.transaction, header.source, header.destination);
    record.extend(message.counter().map(|counter| format!("{:01$}", 1, counter.length())));
    Some(vec![[record.into_bytes(), sample_record(message.groups()[0].layout())].concat()])
}

fn sample_reply(transaction: &'static Transaction) -> Records {
    let mut reply = AnyReply::new(transaction, ReplyHeader::new(caller().source, Time::default()));
    let count = if transaction.reply().framing() == Framing::Single { 1 } else { 2 };
    for table in &mut reply.tables {
        table.rows = vec![sample_row(table.group.layout()); count];
    }
    reply.to_records().unwrap()
}

fn sample_row(layout: &'static Layout) -> Vec<Value> {
    layout.decode(&sample_record(layout)).unwrap()
}

fn sample_record(layout: &Layout) -> Vec<u8> {
    let digits = |picture: Picture| match picture {
        Picture::Clock => b"11:11:11".to_vec(),
        _ => vec![b'1'; picture.width()],
    };
    layout.fields().iter().flat_map(|field| digits(field.picture())).collect()
}
