//! Running one script against a host of its own.

use std::path::Path;

use twclear_clearing::Breach;
use twclear_host::{HostError, House, ImportOptions, ImportReport, Skip, Step};
use twclear_messages::{RequestHeader, Role, Transaction};
use twclear_mts::MemberCode;

use crate::fault::{Fault, Place};
use crate::script::{Action, Check, Operation, Records, Rejection, Script, Source};
use crate::stage::{Keys, Stage, Trouble};
use crate::{Coverage, Verdict, compare};

/// Whether what follows is still worth running.
#[derive(PartialEq, Eq)]
enum Course {
    GoOn,
    Stop,
}

struct Player<'a> {
    script: &'a Script,
    stage: Stage,
    faults: Vec<Fault>,
    coverage: Coverage,
    was_one_sided: bool,
}

pub(crate) fn play(script: &Script, keys: &Keys) -> (Vec<Fault>, Coverage) {
    match Stage::set_up(script.day, &script.members, keys) {
        Ok(stage) => play_on(stage, script),
        Err(trouble) => {
            (vec![script.file.fault(format!("no host: {trouble}"))], Coverage::default())
        }
    }
}

fn play_on(stage: Stage, script: &Script) -> (Vec<Fault>, Coverage) {
    let (faults, coverage) = Default::default();
    let mut player = Player { script, stage, faults, coverage, was_one_sided: false };
    if let Err(fault) = player.run() {
        player.faults.push(fault);
    }
    player.faults.dedup();
    (player.faults, player.coverage)
}

impl Player<'_> {
    fn run(&mut self) -> Result<(), Fault> {
        let Script { file, actions, one_sided, .. } = self.script;
        for (place, action) in actions {
            if self.act(place, action).map_err(|trouble| place.fault(trouble))? == Course::Stop {
                return Ok(());
            }
        }
        self.verify(file).map_err(|trouble| file.fault(trouble))?;
        match one_sided {
            Some(place) if !self.was_one_sided => Err(place.fault("the books balance")),
            _ => Ok(()),
        }
    }

    fn act(&mut self, place: &Place, action: &Action) -> Result<Course, Trouble> {
        match action {
            Action::Operate { operation, rejection } => {
                return self.operate(place, operation, rejection.as_ref());
            }
            Action::Send { member, records, shown, checks } => {
                let faults = self.send(place, *member, records, checks)?;
                self.faults.extend(faults.into_iter().map(|fault| fault.with(shown)));
            }
            Action::Receive { member, broadcast, checks } => {
                self.receive(place, *member, broadcast, checks)?;
            }
            Action::ReceiveNothing { member } => {
                for records in std::mem::take(self.stage.lines.broadcasts(*member)?) {
                    let code = RequestHeader::read(&records).transaction;
                    self.faults.push(place.fault(format!("{member} got the broadcast {code}")));
                }
            }
        }
        Ok(Course::GoOn)
    }

    fn send(
        &mut self,
        place: &Place,
        member: MemberCode,
        records: &Records,
        checks: &[Check],
    ) -> Result<Vec<Fault>, Trouble> {
        let before = self.stage.house.books()?.clone();
        let reply = self.stage.lines.call(member, records)?;
        let verdict = self.read(&reply)?;
        let mut faults = compare::faults(place, checks, &verdict);
        let is_query =
            verdict.reply.as_ref().is_some_and(|it| it.transaction.role() == Role::Query);
        if (is_query || verdict.is_refusal()) && *self.stage.house.books()? != before {
            let kind = if is_query { "a query" } else { "a refused request" };
            faults.push(place.fault(format!("{kind} changed the books")));
        }
        Ok(faults)
    }

    /// Takes the oldest unread broadcast of that transaction, since a call comes in several forms.
    fn receive(
        &mut self,
        place: &Place,
        member: MemberCode,
        broadcast: &Transaction,
        checks: &[Check],
    ) -> Result<(), Trouble> {
        let (unread, code) = (self.stage.lines.broadcasts(member)?, broadcast.code());
        let at = unread.iter().position(|it| RequestHeader::read(it).transaction == code);
        let faults = match at.and_then(|at| unread.remove(at)) {
            Some(records) => compare::faults(place, checks, &self.read(&records)?),
            None => vec![place.fault(format!("{member} has no unread broadcast {code}"))],
        };
        self.faults.extend(faults);
        Ok(())
    }

    fn read(&mut self, records: &Records) -> Result<Verdict, Trouble> {
        let verdict = Verdict::read(records);
        let verdict =
            verdict.map_err(|error| format!("the host's answer is malformed: {error}"))?;
        self.coverage.note(&verdict);
        Ok(verdict)
    }

    /// Once an operation has gone the wrong way, the market is not the one that the rest describes.
    fn operate(
        &mut self,
        place: &Place,
        operation: &Operation,
        rejection: Option<&Rejection>,
    ) -> Result<Course, Trouble> {
        let before = rejection.map(|_| self.stage.house.books().cloned()).transpose()?;
        let objections = match operation {
            Operation::Step(step) => self.step(place, *step)?,
            Operation::Import { kind, source, check_digits, dates } => {
                let mut options = ImportOptions::default();
                (options.check_digits, options.dates) = (*check_digits, *dates);
                self.import(place, source, |house, file| house.import(*kind, &[file], options))?
            }
            Operation::Void { kind, source, dates } => {
                let mut options = ImportOptions::default();
                options.dates = *dates;
                self.import(place, source, |house, file| house.void(*kind, &[file], options))?
            }
            Operation::Undo => self.undo(place)?,
        };
        let faults = match rejection {
            None => objections,
            Some(_)
                if !objections.is_empty() && before.as_ref() != Some(self.stage.house.books()?) =>
            {
                objections.into_iter().map(|it| it.with("and yet the books changed")).collect()
            }
            Some(rejection) => unmet(rejection, &objections),
        };
        let course = if faults.is_empty() { Course::GoOn } else { Course::Stop };
        self.faults.extend(faults);
        Ok(course)
    }

    fn step(&mut self, place: &Place, step: Step) -> Result<Vec<Fault>, Trouble> {
        let ends_day = step.changes_the_day();
        if ends_day {
            // The new day starts without the trades and gains that this checks.
            self.verify(place)?;
        }
        match self.stage.house.step(step) {
            Ok(_) if ends_day => self.stage.lines.end_day().map(|()| Vec::new()),
            Ok(_) => Ok(Vec::new()),
            Err(HostError::Rejected(cause)) => Ok(vec![place.fault(cause)]),
            Err(error) => Err(error.into()),
        }
    }

    fn undo(&mut self, place: &Place) -> Result<Vec<Fault>, Trouble> {
        let today = self.stage.house.books()?.day();
        match self.stage.house.undo() {
            Ok(undone) if undone.day != today => self.stage.lines.undo_day().map(|()| Vec::new()),
            Ok(_) => Ok(Vec::new()),
            Err(cause @ (HostError::NothingToUndo | HostError::ChangedSince(_))) => {
                Ok(vec![place.fault(cause)])
            }
            Err(error) => Err(error.into()),
        }
    }

    fn import(
        &mut self,
        place: &Place,
        source: &Source,
        read: impl FnOnce(&mut House, &Path) -> Result<ImportReport, HostError>,
    ) -> Result<Vec<Fault>, Trouble> {
        let (path, lines) = match source {
            Source::File(path) => (path.clone(), None),
            Source::Inline(lines) => (self.stage.save(lines.iter().map(|it| &it.1))?, Some(lines)),
        };
        Ok(match (read(&mut self.stage.house, &path), lines) {
            (Ok(_), None) => Vec::new(),
            // What a download may hold to spare is, in a table written for the purpose, a slip.
            (Ok(report), Some(_)) => {
                let name = path.display().to_string();
                let unread = report.notices.iter().filter_map(|notice| notice.strip_prefix(&name));
                let unread = unread.map(|notice| format!("the table{notice}"));
                let skipped = report.skipped.iter().filter(|(why, _)| *why != Skip::OtherDay);
                let skipped = skipped.map(|(why, count)| format!("skipped {count} rows {why}"));
                unread.chain(skipped).map(|cause| place.fault(cause)).collect()
            }
            (Err(HostError::Problems(problems) | HostError::NotVoided(problems)), None) => {
                problems.iter().map(|problem| place.fault(problem)).collect()
            }
            (Err(HostError::Problems(problems) | HostError::NotVoided(problems)), Some(lines)) => {
                (problems.iter())
                    .map(|problem| {
                        let line =
                            problem.line().and_then(|it| lines.get((it as usize).checked_sub(1)?));
                        let cell = problem.column().zip(problem.value());
                        let cell = cell.map(|(column, value)| format!("{column}, {value:?}: "));
                        let cause = format!("{}{}", cell.unwrap_or_default(), problem.cause());
                        line.map_or(place, |(place, _)| place).fault(cause)
                    })
                    .collect()
            }
            (Err(HostError::Rejected(cause)), _) => vec![place.fault(cause)],
            (Err(error), _) => return Err(error.into()),
        })
    }

    fn verify(&mut self, place: &Place) -> Result<(), Trouble> {
        for breach in self.stage.house.verify()?.breaches {
            let is_one_sided = matches!(
                breach,
                Breach::Unbalanced { .. } | Breach::Premium { .. } | Breach::Gains { .. }
            ) || matches!(breach, Breach::Delivery(it) if it.is_one_sided());
            self.was_one_sided |= is_one_sided;
            let fault = place.fault(format!("the books are unsound: {breach}"));
            match (is_one_sided, &self.script.one_sided) {
                (false, _) => self.faults.push(fault),
                (true, None) => self.faults.push(fault.with("if meant, `expect one-sided books`")),
                (true, Some(_)) => {}
            }
        }
        Ok(())
    }
}

fn unmet(Rejection { place, phrases }: &Rejection, objections: &[Fault]) -> Vec<Fault> {
    if objections.is_empty() {
        return vec![place.fault("expected a rejection, but the host took it")];
    }
    let said = objections.iter().map(Fault::cause).collect::<Vec<_>>().join("\n");
    let absent = phrases.iter().filter(|phrase| !said.contains(*phrase));
    absent
        .map(|it| place.fault(format!("the rejection does not say {it:?}, but:")).with(&said))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Faults;
    use crate::compile::compile;

    #[test]
    fn a_broadcast_is_read_once_and_only_by_its_member() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let text = "date 2018-07-16
                    as F902000
                    expect no broadcast
                    as F901000
                    expect broadcast 0703
                    expect row twd_call=28,000
                    expect no broadcast
                    expect broadcast 0703";
        std::fs::write(&file, text).unwrap();
        let script = compile(file.path(), &mut Faults::default()).unwrap();
        let keys = Keys::generate().unwrap();
        let mut stage = Stage::set_up(script.day, &script.members, &keys).unwrap();
        // G05: a control area with group 01, then a firm, 9(12), 9(12)V99 and 9(4)V9(6).
        let row = format!("F901000{:012}{:014}{:010}", 28_000, 0, 0);
        let call = [b"07030001000F9010001000000F90101".to_vec(), row.into_bytes()];
        for _ in 0..2 {
            stage.house.broadcast("F901000".parse().unwrap(), &call).unwrap();
        }
        let (faults, _) = play_on(stage, &script);
        let faults: Vec<_> = faults.iter().map(|it| (it.line().unwrap(), it.cause())).collect();
        assert_eq!(
            faults,
            [(7, "F901000 got the broadcast 0703"), (8, "F901000 has no unread broadcast 0703")]
        );
    }
}
