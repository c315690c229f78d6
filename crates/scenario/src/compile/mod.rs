//! From statements to a script. Every mistake is found here, before anything runs.

mod expectations;
mod operations;
mod requests;
mod rows;

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use twclear_market::Day;
use twclear_messages::Transaction;
use twclear_messages::codes::UnitCode;
use twclear_mts::MemberCode;

use self::rows::Layers;
use crate::fault::{Fault, Faults, Place};
use crate::script::{Action, Script};
use crate::syntax::{self, Statement, Word};
use crate::text;

/// Fragments that each include the next twice would otherwise never end.
const INCLUDES_MAX: usize = 200;

#[derive(Clone, Copy)]
struct Speaker {
    member: MemberCode,
    source: Option<UnitCode>,
}

/// What an `expect` would speak of.
#[derive(Clone, Copy)]
enum Subject {
    Nothing,
    Operation,
    /// A reply or a broadcast. A raw request may be of no known transaction.
    Message(Option<&'static Transaction>),
    /// A statement whose own mistake has been reported.
    Unknown,
}

struct Compiler<'a> {
    faults: &'a mut Faults,
    /// The files being read, outermost first.
    open_files: Vec<PathBuf>,
    include_count: usize,
    day: Option<Day>,
    speaker: Option<Speaker>,
    members: Vec<MemberCode>,
    sets: BTreeMap<String, Layers>,
    subject: Subject,
    actions: Vec<(Place, Action)>,
    one_sided: Option<Place>,
    trade_count: usize,
    expectation_count: usize,
}

/// The script is of use only if `faults` stays empty.
pub(crate) fn compile(path: &Path, faults: &mut Faults) -> Option<Script> {
    let file = Place::whole(path);
    let text = faults.keep(text::read(path).map_err(|cause| file.fault(cause)))?;
    let mut compiler = Compiler {
        faults,
        open_files: Vec::new(),
        include_count: 0,
        day: None,
        speaker: None,
        members: Vec::new(),
        sets: BTreeMap::new(),
        subject: Subject::Nothing,
        actions: Vec::new(),
        one_sided: None,
        trade_count: 0,
        expectation_count: 0,
    };
    compiler.file(path, &text);
    let Compiler { day, members, actions, one_sided, expectation_count, .. } = compiler;
    if expectation_count == 0 {
        faults.push(file.fault("the scenario asserts nothing; add an `expect`"));
    }
    let undated = || file.fault("the scenario has no business date, such as `date 2018-07-16`");
    let day = faults.keep(day.ok_or_else(undated))?;
    Some(Script { file, day, members, actions, one_sided, expectation_count })
}

impl Compiler<'_> {
    fn file(&mut self, path: &Path, text: &str) {
        self.open_files.extend(path.canonicalize());
        for statement in syntax::statements(&Place::whole(path), text, self.faults) {
            let compiled = self.statement(&statement);
            self.faults.keep(if statement.is_cut_short { Ok(()) } else { compiled });
        }
        self.open_files.pop();
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Fault> {
        let keyword = statement.keyword.plain().to_lowercase();
        let compile = match &keyword[..] {
            "expect" => return self.expect(statement),
            "date" => Self::date,
            "include" => Self::include,
            "as" => Self::sign_on,
            "fields" => Self::define_set,
            "import" | "void" => Self::import,
            "undo" => Self::undo,
            "trade" => Self::trade,
            "step" => Self::step,
            "send" => Self::send,
            _ => Self::unknown,
        };
        self.subject = Subject::Nothing;
        compile(self, statement).inspect_err(|_| self.subject = Subject::Unknown)
    }

    fn unknown(&mut self, statement: &Statement) -> Result<(), Fault> {
        Err(statement.place().fault(format!(
            "{:?} is no statement; they are date, include, import, trade, step, void, undo, as, \
             fields, send and expect",
            statement.keyword.plain()
        )))
    }

    fn date(&mut self, statement: &Statement) -> Result<(), Fault> {
        let [day] = only_words(statement)? else { return Err(usage(statement, "date 2018-07-16")) };
        if self.day.replace(parse(day)?).is_some() {
            let cause = "the date is already set; `step next-day` moves it on";
            return Err(statement.place().fault(cause));
        }
        Ok(())
    }

    fn include(&mut self, statement: &Statement) -> Result<(), Fault> {
        let [name] = only_words(statement)? else { return Err(usage(statement, "include FILE")) };
        let path = beside(name)?;
        let fault = |cause: &str| name.place.fault(format!("{}: {cause}", path.display()));
        self.include_count += 1;
        if path.canonicalize().is_ok_and(|path| self.open_files.contains(&path)) {
            return Err(fault("the file includes itself"));
        } else if self.include_count > INCLUDES_MAX {
            return Err(fault(&format!("a scenario may have {INCLUDES_MAX} includes")));
        }
        self.file(&path, &text::read(&path).map_err(|cause| fault(&cause))?);
        self.subject = Subject::Nothing;
        Ok(())
    }

    fn sign_on(&mut self, statement: &Statement) -> Result<(), Fault> {
        let (member, source) = match only_words(statement)? {
            [member] => (parse(member)?, None),
            [member, word, source] if word.is("for") => (parse(member)?, Some(parse(source)?)),
            _ => return Err(usage(statement, "as FIRM [for SOURCE]")),
        };
        self.speaker = Some(Speaker { member, source });
        if !self.members.contains(&member) {
            self.members.push(member);
        }
        Ok(())
    }

    fn speaker(&self, statement: &Statement) -> Result<Speaker, Fault> {
        let cause = "nobody is signed on; put a line such as `as F901000` before this";
        self.speaker.ok_or_else(|| statement.place().fault(cause))
    }

    fn act(&mut self, statement: &Statement, action: Action, subject: Subject) {
        self.actions.push((statement.place().clone(), action));
        self.subject = subject;
    }
}

fn usage(statement: &Statement, form: &str) -> Fault {
    statement.place().fault(format!("write this as `{form}`"))
}

/// The words of a statement that takes no fields.
fn only_words(statement: &Statement) -> Result<&[Word], Fault> {
    let Statement { words, sets, pairs, table, .. } = statement;
    let mut extra = pairs.iter().map(|pair| &pair.value).chain(sets).chain(table.iter().flatten());
    match extra.next() {
        Some(word) => Err(word.place.fault(format!(
            "the statement on line {} takes no fields and no table",
            statement.place().line
        ))),
        None => Ok(words),
    }
}

fn parse<T: FromStr<Err: Display>>(word: &Word) -> Result<T, Fault> {
    let text = word.plain();
    text.parse().map_err(|cause| word.place.fault(format!("{text:?}: {cause}")))
}

/// A path is taken from the folder of the file that names it. Windows' separator works too.
fn beside(name: &Word) -> Result<PathBuf, Fault> {
    let folder = name.place.file.parent().unwrap_or(Path::new(""));
    Ok(folder.join(name.text()?.replace('\\', "/")))
}
