//! `expect`: what a request, an operation or the books are to come to.

use twclear_member::filling::on_the_wire;
use twclear_messages::{Group, ReplyCode, Role, Transaction};
use twclear_record::{InputProblem, Layout, Value};

use super::requests::find_transaction;
use super::rows::{Row, text_for};
use super::{Compiler, Subject, only_words};
use crate::fault::Fault;
use crate::script::{Action, Check, Expectation, ExpectedRow, Matching, Rejection};
use crate::syntax::{Pair, Statement, Word};

const FORMS: &str = "after `expect` comes ok, a reply code, codes, status, row, rows, no rows, \
                     rejected, broadcast, no broadcast or one-sided books";

impl Compiler<'_> {
    pub(super) fn expect(&mut self, statement: &Statement) -> Result<(), Fault> {
        let words = &statement.words[..];
        if matches!(words, [one, two] if one.is("one-sided") && two.is("books")) {
            self.one_sided = Some(statement.place().clone());
            return only_words(statement).map(drop);
        }
        self.expectation_count += 1;
        match (words, self.subject) {
            ([word, name], _) if word.is("broadcast") => self.expect_broadcast(statement, name),
            ([no, word], _) if no.is("no") && word.is("broadcast") => {
                let member = only_words(statement).and(self.speaker(statement))?.member;
                self.act(statement, Action::ReceiveNothing { member }, Subject::Nothing);
                Ok(())
            }
            (_, Subject::Unknown) => Ok(()),
            (_, Subject::Operation) => self.expect_of_operation(statement),
            (_, Subject::Message(transaction)) => self.expect_of_message(statement, transaction),
            (_, Subject::Nothing) => Err(statement
                .place()
                .fault("this must follow a send, an import, a trade or a step")),
        }
    }

    fn expect_broadcast(&mut self, statement: &Statement, name: &Word) -> Result<(), Fault> {
        self.subject = Subject::Unknown;
        let member = only_words(statement).and(self.speaker(statement))?.member;
        let broadcast = find_transaction(name)?;
        if broadcast.role() != Role::Broadcast {
            return Err(name.place.fault(format!("{} is not a broadcast", broadcast.code())));
        }
        let action = Action::Receive { member, broadcast, checks: Vec::new() };
        self.act(statement, action, Subject::Message(Some(broadcast)));
        Ok(())
    }

    fn expect_of_operation(&mut self, statement: &Statement) -> Result<(), Fault> {
        let place = statement.place().clone();
        let phrases = match only_words(statement)? {
            [word] if word.is("ok") => None,
            [word, phrases @ ..] if word.is("rejected") => Some(phrases.iter().map(Word::text)),
            _ => return Err(place.fault("an import, a trade or a step is `ok` or `rejected`")),
        };
        let phrases = phrases.map(Iterator::collect).transpose()?;
        if let Some((_, Action::Operate { rejection, .. })) = self.actions.last_mut() {
            *rejection = phrases.map(|phrases| Rejection { place, phrases });
        }
        self.subject = Subject::Nothing;
        Ok(())
    }

    fn expect_of_message(
        &mut self,
        statement: &Statement,
        transaction: Option<&'static Transaction>,
    ) -> Result<(), Fault> {
        let expectation = match &statement.words[..] {
            [word, rest @ ..] if word.is("rows") || word.is("row") => {
                self.expected_rows(statement, transaction, rest)?
            }
            _ => without_fields(statement, transaction)?,
        };
        if let Some((_, Action::Send { checks, .. } | Action::Receive { checks, .. })) =
            self.actions.last_mut()
        {
            checks.push(Check { place: statement.place().clone(), expectation });
        }
        Ok(())
    }

    fn expected_rows(
        &mut self,
        statement: &Statement,
        transaction: Option<&'static Transaction>,
        words: &[Word],
    ) -> Result<Expectation, Fault> {
        let (name, matching) = match words {
            [name @ .., word] if word.is("including") => (name, Matching::Including),
            [name @ .., one, two] if one.is("in") && two.is("order") => (name, Matching::InOrder),
            name => (name, Matching::AnyOrder),
        };
        let group = find_group(statement, transaction, name)?;
        let mut rows = Vec::new();
        for Row { place, pairs } in self.rows(statement, Some(group.layout()))? {
            if pairs.is_empty() {
                return Err(place.fault("give a table or fields, or write `expect no rows`"));
            }
            let cells = pairs.iter().map(|pair| expected_cell(group.layout(), pair));
            let cells = cells.filter_map(|cell| self.faults.keep(cell)).collect();
            rows.push(ExpectedRow { place, cells });
        }
        Ok(Expectation::Rows { group, matching, rows })
    }
}

fn without_fields(
    statement: &Statement,
    transaction: Option<&'static Transaction>,
) -> Result<Expectation, Fault> {
    let unknown = || statement.place().fault(FORMS);
    let expectation = match &statement.words[..] {
        [word, ..] if word.is("rejected") => {
            return Err(word.place.fault("a request is refused with a code, as in `expect 26007`"));
        }
        [word, codes @ ..] if word.is("codes") && !codes.is_empty() => {
            let bad = || word.place.fault("each code is `ok` or five digits");
            Expectation::Codes(codes.iter().map(code).collect::<Option<_>>().ok_or_else(bad)?)
        }
        [word, status] if word.is("status") => Expectation::Status(status.plain()),
        [no, word, name @ ..] if no.is("no") && word.is("rows") => {
            let group = find_group(statement, transaction, name)?;
            Expectation::Rows { group, matching: Matching::AnyOrder, rows: Vec::new() }
        }
        [word] => Expectation::Code(code(word).ok_or_else(unknown)?),
        _ => return Err(unknown()),
    };
    only_words(statement).map(|_| expectation)
}

fn code(word: &Word) -> Option<ReplyCode> {
    let digits = Some(word.plain()).filter(|digits| digits.len() == 5);
    if word.is("ok") { Some(ReplyCode::OK) } else { digits?.parse().ok().map(ReplyCode::new) }
}

fn find_group(
    statement: &Statement,
    transaction: Option<&'static Transaction>,
    name: &[Word],
) -> Result<&'static Group, Fault> {
    let groups = transaction.map_or(&[][..], |transaction| transaction.reply().groups());
    let found = match (name, groups) {
        (_, []) => return Err(statement.place().fault("the reply to this request has no rows")),
        ([], [only]) => Some(only),
        ([], _) => None,
        ([name], _) => groups.iter().find(|group| {
            name.plain().parse() == Ok(group.code())
                || name.is(group.name())
                || name.text().is_ok_and(|text| text == group.layout().chinese_name())
        }),
        _ => {
            let form = "expect rows [GROUP] [in order|including] FIELD=VALUE...";
            return Err(super::usage(statement, form));
        }
    };
    found.ok_or_else(|| {
        let known: Vec<_> =
            groups.iter().map(|it| format!("{:02} {}", it.code(), it.name())).collect();
        statement.place().fault(format!("name one of the reply's groups: {}", known.join(", ")))
    })
}

fn expected_cell(layout: &'static Layout, pair: &Pair) -> Result<(usize, Option<Value>), Fault> {
    let Some(position) = layout.position(&pair.name) else {
        let (name, nearest) = (pair.name.clone(), layout.nearest(&pair.name));
        let problem = InputProblem::Unknown { name, nearest };
        return Err(pair.named_at.fault(format!("in the reply, {problem}")));
    };
    if pair.value.is("?") {
        return Ok((position, None));
    }
    let field = &layout.fields()[position];
    let text = on_the_wire(field, &text_for(Some(field), &pair.value)?);
    match field.parse(&text) {
        Ok(value) => Ok((position, Some(value))),
        Err(error) => Err(pair.value.place.fault(format!("{field}, {text:?}: {}", error.cause))),
    }
}
