//! Seeded properties that `transactions!` runs for each of its structs.
//!
//! Rows are drawn as values and written by their run-time layout. The struct must read those bytes
//! and write them again unchanged, and no damage to them may make either reader panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use twclear_record::{Decimal, Field, Form, Layout, Picture, Value};

use crate::codes::{ShortMemberCode, Status, Time};
use crate::control::Control;
use crate::{
    AnyReply, AnyRequest, Broadcast, Framing, ReplyHeader, Request, RequestHeader, Transaction,
};

type Records = Vec<Vec<u8>>;

pub(crate) fn check_request<R: Request>() {
    run((requests(R::TRANSACTION), damage()), |(request, damage)| {
        let records = request.to_records().unwrap();
        assert_eq!(AnyRequest::from_records(&records).unwrap(), request);
        let typed = R::from_records(&records).unwrap();
        assert_eq!(typed.to_records(request.header.source).unwrap(), records);

        let damaged = damage.apply(records);
        if let Err(error) = R::from_records_partly(&damaged) {
            assert!(error.reply_code().is_some(), "{error}");
        }
        let dynamic = AnyRequest::from_records(&damaged);
        if RequestHeader::read(&damaged).transaction == R::TRANSACTION.code() {
            assert_eq!(R::from_records(&damaged).err(), dynamic.err());
        }
    });
    check_reply(R::TRANSACTION, &|records| {
        let reply = R::reply_from_records(records).ok()?;
        R::reply_to_records(&reply.header, &reply.data).ok()
    });
}

pub(crate) fn check_broadcast<B: Broadcast>() {
    check_reply(B::TRANSACTION, &|records| {
        let reply = B::from_records(records).ok()?;
        B::to_records(&reply.header, &reply.data).ok()
    });
}

fn check_reply(transaction: &'static Transaction, typed: &dyn Fn(&Records) -> Option<Records>) {
    run((replies(transaction), damage()), |(reply, damage)| {
        let records = reply.to_records().unwrap();
        assert_eq!(AnyReply::from_records(&records).unwrap(), reply);
        assert_eq!(typed(&records).unwrap(), records);

        let damaged = damage.apply(records);
        typed(&damaged);
        let _ = AnyReply::from_records(&damaged).map_err(|error| error.to_string());
    });
}

fn run<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases: 24,
        rng_seed: RngSeed::Fixed(950),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    outcome.unwrap();
}

fn requests(transaction: &'static Transaction) -> BoxedStrategy<AnyRequest> {
    let message = transaction.request().unwrap();
    let most = if matches!(message.framing(), Framing::Batch | Framing::Counted) { 10 } else { 1 };
    let header = RequestHeader::new(transaction.code(), "F901000".parse().unwrap());
    vec(rows(message.groups()[0].layout()), 1..=most)
        .prop_map(move |rows| AnyRequest { transaction, header, rows })
        .prop_filter("a tail too long for its list", |request| {
            request.transaction.request().unwrap().length_rule.is_none()
                || request.to_records().is_ok()
        })
        .boxed()
}

fn replies(transaction: &'static Transaction) -> BoxedStrategy<AnyReply> {
    let message = transaction.reply();
    let counts = match message.framing() {
        Framing::Single => 1..=1,
        Framing::Outcomes => 2..=10,
        _ => 0..=3,
    };
    let mut header = ReplyHeader::new("F901000".parse().unwrap(), Time::new("143005").unwrap());
    if matches!(message.control, Control::Status | Control::Cutoff) {
        // With this status the control area ends as a refusal's would, in 26007.
        header =
            header.with_status(Status::new("2").unwrap(), ShortMemberCode::new("6007").unwrap());
    }
    let tables: Vec<_> =
        message.groups().iter().map(|group| vec(rows(group.layout()), counts.clone())).collect();
    let fill = move |tables: Vec<Vec<Vec<Value>>>| {
        let mut reply = AnyReply::new(transaction, header);
        reply.tables.iter_mut().zip(tables).for_each(|(table, rows)| table.rows = rows);
        reply
    };
    tables.prop_map(fill).boxed()
}

fn rows(layout: &'static Layout) -> Vec<BoxedStrategy<Value>> {
    layout.fields().iter().map(values).collect()
}

fn values(field: &'static Field) -> BoxedStrategy<Value> {
    let (width, scale) = (field.picture().width(), field.picture().scale());
    let text = |alphabet: &str, lengths| {
        vec(select(alphabet.chars().collect::<Vec<_>>()), lengths)
            .prop_map(|text| Value::Text(String::from_iter(text).trim_end().to_owned()))
            .boxed()
    };
    match (field.kind().form(), field.picture()) {
        (Form::Code, Picture::Clock) => Just(Value::Text("13:45:09".into())).boxed(),
        (Form::Code, Picture::Number { .. }) => text("0123456789", width..=width),
        (Form::Code, _) => text("1349AZaz-/* ", 0..=width),
        (Form::Text, _) => text("a |\\許功蓋會四\u{E000}\u{F848}", 0..=width / 2),
        (form, _) => {
            let limit = 10_i64.pow(width.try_into().unwrap()) - 1;
            let least = if field.is_signed() { -(limit / 10) } else { 0 };
            let value = move |units| match form {
                Form::Decimal => Value::Decimal(Decimal::new(units, scale)),
                _ => Value::Integer(units),
            };
            prop_oneof![least..=limit, Just(least), Just(limit)].prop_map(value).boxed()
        }
    }
}

/// One change to one record of a message.
#[derive(Clone, Debug)]
struct Damage {
    kind: u8,
    record: Index,
    at: Index,
    bytes: Vec<u8>,
}

fn damage() -> BoxedStrategy<Damage> {
    (0..6_u8, any::<Index>(), any::<Index>(), vec(any::<u8>(), 0..40))
        .prop_map(|(kind, record, at, bytes)| Damage { kind, record, at, bytes })
        .boxed()
}

impl Damage {
    fn apply(self, mut records: Records) -> Records {
        let index = self.record.index(records.len());
        let record = &mut records[index];
        let at = self.at.index(record.len());
        match self.kind {
            0 => record.truncate(at),
            1 => record.extend(self.bytes),
            2 => drop(records.remove(index)),
            3 => records.insert(index + 1, self.bytes),
            _ => record[at..].iter_mut().zip(self.bytes).for_each(|(byte, new)| *byte = new),
        }
        records
    }
}
