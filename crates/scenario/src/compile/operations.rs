//! `import`, `trade`, `step`, `void` and `undo`: what the host's operator does.

use twclear_host::{Dates, ImportKind, Step};

use super::rows::Row;
use super::{Compiler, Subject, beside, only_words, parse, usage};
use crate::fault::Fault;
use crate::script::{Action, Operation, Source};
use crate::syntax::{Statement, Word};

const IMPORT_FORM: &str = "import KIND [FILE] [no-check-digits | calendar-dates]";
const TRADE_FORM: &str = "trade FIRM/ACCOUNT buys LOTS PRODUCT MONTH [C|P STRIKE] at PRICE from \
                          FIRM/ACCOUNT` or `… sells … to …";
const TRADE_COLUMNS: &str =
    "trade_id time fcm account side open_close lots product month right strike price";

impl Compiler<'_> {
    pub(super) fn import(&mut self, statement: &Statement) -> Result<(), Fault> {
        let (words, check_digits, dates) = match &statement.words[..] {
            [words @ .., last] if last.is("no-check-digits") => (words, false, Dates::Business),
            [words @ .., last] if last.is("calendar-dates") => (words, true, Dates::Calendar),
            words => (words, true, Dates::Business),
        };
        let (kind, source) = match words {
            [kind] => (parse(kind)?, self.inline(statement)?),
            [kind, name] => (parse(kind)?, only_words(statement).and_then(|_| file(name))?),
            _ => return Err(usage(statement, IMPORT_FORM)),
        };
        let operation = match statement.keyword.is("void") {
            true => Operation::Void { kind, source, dates },
            false => Operation::Import { kind, source, check_digits, dates },
        };
        self.operate(statement, operation);
        Ok(())
    }

    pub(super) fn undo(&mut self, statement: &Statement) -> Result<(), Fault> {
        let [] = only_words(statement)? else { return Err(usage(statement, "undo")) };
        self.operate(statement, Operation::Undo);
        Ok(())
    }

    fn inline(&self, statement: &Statement) -> Result<Source, Fault> {
        let rows = self.rows(statement, None)?;
        let Some(first) = rows.first().filter(|row| !row.pairs.is_empty()) else {
            return Err(statement.place().fault("an import needs a file, a table or fields"));
        };
        let header = first.pairs.iter().map(|pair| pair.name.clone()).collect();
        let mut lines = vec![(statement.place().clone(), header)];
        for Row { place, pairs } in rows {
            lines.push((place, pairs.iter().map(|it| it.value.text()).collect::<Result<_, _>>()?));
        }
        Ok(Source::Inline(lines))
    }

    pub(super) fn trade(&mut self, statement: &Statement) -> Result<(), Fault> {
        let misfit = || usage(statement, TRADE_FORM);
        let ([one, verb, terms @ .., at, price, link, other], true) =
            (&statement.words[..], statement.sets.is_empty() && statement.table.is_empty())
        else {
            return Err(misfit());
        };
        let (buyer, seller) = match at.is("at") {
            true if verb.is("buys") && link.is("from") => (one, other),
            true if verb.is("sells") && link.is("to") => (other, one),
            _ => return Err(misfit()),
        };
        let mut terms: Vec<_> = terms.iter().map(Word::plain).collect();
        match terms.len() {
            3 | 5 => terms.resize(5, String::new()),
            _ => return Err(misfit()),
        }
        terms.push(price.plain());

        self.trade_count += 1;
        let [id, time, buyer_code, seller_code] = trade_options(statement)?;
        let id = id.unwrap_or_else(|| format!("T{:07}", self.trade_count));
        let mut lines = vec![TRADE_COLUMNS.split(' ').map(str::to_owned).collect()];
        for (party, side, code) in [(buyer, "B", buyer_code), (seller, "S", seller_code)] {
            let party = party.plain();
            let (fcm, account) = party.split_once('/').ok_or_else(misfit)?;
            let (time, code) = (time.as_deref().unwrap_or(""), code.as_deref().unwrap_or("open"));
            let own = [&id[..], time, fcm, account, side, code].map(str::to_owned);
            lines.push([&own[..], &terms].concat());
        }
        let lines = lines.into_iter().map(|cells| (statement.place().clone(), cells));
        let (kind, source) = (ImportKind::Trades, Source::Inline(lines.collect()));
        self.operate(
            statement,
            Operation::Import { kind, source, check_digits: true, dates: Dates::Business },
        );
        Ok(())
    }

    pub(super) fn step(&mut self, statement: &Statement) -> Result<(), Fault> {
        let step = match only_words(statement)? {
            [name, day] if name.is("next-day") => Some(Step::NextDay(Some(parse(day)?))),
            [name, day] if name.is("postpone") => Some(Step::Postpone(Some(parse(day)?))),
            [name] if name.is("postpone") => Some(Step::Postpone(None)),
            [name, seed] if name.is("close-exercise") => {
                Some(Step::CloseExercise(Some(parse(seed)?)))
            }
            [name] => Step::ALL.iter().copied().find(|step| name.is(step.name())),
            _ => None,
        };
        let names = Step::ALL.iter().map(|step| step.name()).collect::<Vec<_>>().join(", ");
        let unknown =
            || statement.place().fault(format!("the steps are {names} [DATE] and postpone [DATE]"));
        self.operate(statement, Operation::Step(step.ok_or_else(unknown)?));
        Ok(())
    }

    fn operate(&mut self, statement: &Statement, operation: Operation) {
        self.act(statement, Action::Operate { operation, rejection: None }, Subject::Operation);
    }
}

/// A missing file must not pass for a rejection that the scenario expects.
fn file(name: &Word) -> Result<Source, Fault> {
    let path = beside(name)?;
    if !path.is_file() {
        return Err(name.place.fault(format!("{}: there is no such file", path.display())));
    }
    Ok(Source::File(path))
}

fn trade_options(statement: &Statement) -> Result<[Option<String>; 4], Fault> {
    const NAMES: [&str; 4] = ["id", "time", "buyer", "seller"];
    let mut values = [const { None }; 4];
    for pair in &statement.pairs {
        let at = NAMES.iter().position(|name| pair.name.eq_ignore_ascii_case(name));
        if at.is_none_or(|at| values[at].replace(pair.value.plain()).is_some()) {
            return Err(pair
                .named_at
                .fault("a trade takes id=, time=, buyer= and seller=, once each"));
        }
    }
    Ok(values)
}
