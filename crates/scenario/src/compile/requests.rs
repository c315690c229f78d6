//! `send`: a request by field name, or as raw records.

use twclear_member::filling::{fields_named, fill_request, request_layout};
use twclear_messages::{AnyRequest, Error, RequestHeader, Transaction, catalog};
use twclear_record::{Field, InputProblem, Layout};

use super::rows::{Row, text_for};
use super::{Compiler, Speaker, Subject, only_words, usage};
use crate::fault::Fault;
use crate::script::{Action, Records};
use crate::syntax::{Statement, Word};

/// The record size that every host takes.
const RECORD_BYTES_MAX: usize = 512;

impl Compiler<'_> {
    pub(super) fn send(&mut self, statement: &Statement) -> Result<(), Fault> {
        let speaker = self.speaker(statement)?;
        let (transaction, records) = match &statement.words[..] {
            [raw, _, ..] if raw.is("raw") => {
                let records = only_words(statement)?.iter().skip(1).map(raw_record);
                let records: Records = records.collect::<Result<_, _>>()?;
                (catalog::get(RequestHeader::read(&records).transaction), records)
            }
            [name] => {
                let transaction = find_transaction(name)?;
                let records = self.records(statement, transaction, speaker);
                // Its expectations can be checked even if its fields are wrong.
                (Some(transaction), self.faults.keep(records).unwrap_or_default())
            }
            [_, stray, ..] => {
                let cause = "is no FIELD=VALUE; put a value with spaces in quotes";
                return Err(stray.place.fault(format!("{:?} {cause}", stray.plain())));
            }
            [] => return Err(usage(statement, "send TRANSACTION FIELD=VALUE...")),
        };
        let (member, shown) = (speaker.member, shown(statement, speaker));
        let action = Action::Send { member, records, shown, checks: Vec::new() };
        self.act(statement, action, Subject::Message(transaction));
        Ok(())
    }

    fn records(
        &mut self,
        statement: &Statement,
        transaction: &'static Transaction,
        speaker: Speaker,
    ) -> Result<Records, Fault> {
        let fault = |error: Error| statement.place().fault(error);
        let layout = request_layout(transaction);
        let layout = layout.ok_or_else(|| fault(Error::NoRequest(transaction.code())))?;
        let mut whole = None::<AnyRequest>;
        for row in self.rows(statement, Some(layout))? {
            match (self.fill(transaction, layout, speaker, &row)?, &mut whole) {
                (Some(part), Some(whole)) => whole.rows.extend(part.rows),
                (part, None) => whole = part,
                (None, _) => {}
            }
        }
        whole.map_or(Ok(Records::new()), |request| request.to_records().map_err(fault))
    }

    /// `None` once the row's mistakes have been listed.
    fn fill(
        &mut self,
        transaction: &'static Transaction,
        layout: &'static Layout,
        Speaker { member, source }: Speaker,
        row: &Row,
    ) -> Result<Option<AnyRequest>, Fault> {
        let mut texts = Vec::new();
        for pair in &row.pairs {
            let field = fields_named(layout, &pair.name).first().copied();
            texts.push((&pair.name[..], text_for(field, &pair.value)?));
        }
        let pairs = texts.iter().map(|(name, text)| (*name, &text[..]));
        match fill_request(transaction, member, source, pairs) {
            Ok(request) => return Ok(Some(request)),
            Err(Error::Input(error)) => error.problems.iter().for_each(|problem| {
                self.faults.push(locate(problem, transaction, layout, row));
            }),
            Err(error) => return Err(row.place.fault(error)),
        }
        Ok(None)
    }
}

/// Puts a mistake on the line of its field, which may be far from the `send`.
fn locate(
    problem: &InputProblem,
    transaction: &Transaction,
    layout: &'static Layout,
    row: &Row,
) -> Fault {
    let giving = |field: &Field| {
        row.pairs.iter().rfind(|pair| fields_named(layout, &pair.name).contains(&field))
    };
    let (place, cause) = match problem {
        InputProblem::Unknown { name, .. } => {
            let pair = row.pairs.iter().find(|pair| pair.name == *name);
            (pair.map(|pair| &pair.named_at), problem.to_string())
        }
        InputProblem::Repeated(field) => {
            (giving(field).map(|it| &it.named_at), problem.to_string())
        }
        InputProblem::Invalid(error) => (
            giving(error.field).map(|pair| &pair.value.place),
            format!("{}, {:?}: {}", error.field, error.value, error.cause),
        ),
        InputProblem::Senseless { field, .. } => {
            (giving(field).map(|pair| &pair.value.place), problem.to_string())
        }
        _ => (None, problem.to_string()),
    };
    place.unwrap_or(&row.place).fault(format!("in {}, {cause}", transaction.code()))
}

fn raw_record(word: &Word) -> Result<Vec<u8>, Fault> {
    let bytes = word.bytes()?;
    if !word.is_quoted || !(1..=RECORD_BYTES_MAX).contains(&bytes.len()) {
        let cause = format!("a raw record is 1 to {RECORD_BYTES_MAX} bytes, in quotes");
        return Err(word.place.fault(cause));
    }
    Ok(bytes)
}

pub(super) fn find_transaction(name: &Word) -> Result<&'static Transaction, Fault> {
    let text = name.plain();
    catalog::find(&text).ok_or_else(|| {
        let near = catalog::search(&text).into_iter().take(5);
        let near: Vec<_> = near.map(|it| format!("{} {}", it.code(), it.name())).collect();
        let advice = match near.is_empty() {
            true => "`twclear catalog` lists them".to_owned(),
            false => format!("these come near: {}", near.join(", ")),
        };
        name.place.fault(format!("there is no transaction {text:?}; {advice}"))
    })
}

/// The request on one line, for a failure.
fn shown(statement: &Statement, Speaker { member, source }: Speaker) -> String {
    let words = statement.words.iter().map(Word::plain);
    let sets = statement.sets.iter().map(|name| format!("@{}", name.plain()));
    let pairs = statement.pairs.iter().map(|it| format!("{}={}", it.name, it.value.plain()));
    let parts: Vec<_> = words.chain(sets).chain(pairs).collect();
    let source = source.map(|source| format!(" for {source}")).unwrap_or_default();
    format!("line {}, as {member}{source}: send {}", statement.place().line, parts.join(" "))
}
