//! Holding a reply against what was expected of it.

use twclear_messages::{AnyReply, Group};
use twclear_record::{Field, Value};

use crate::Verdict;
use crate::fault::{Fault, Place};
use crate::script::{Check, Expectation, ExpectedRow, Matching};

/// How many unexpected rows one fault lists.
const ROWS_SHOWN: usize = 10;

type Row = Vec<Value>;

/// A request is expected to be carried out unless a check names a code.
pub(crate) fn faults(request: &Place, checks: &[Check], verdict: &Verdict) -> Vec<Fault> {
    let names_code =
        |check: &&Check| matches!(check.expectation, Expectation::Code(_) | Expectation::Codes(_));
    if !verdict.is_ok() && !checks.iter().any(|check| names_code(&check)) {
        let place = checks.first().map_or(request, |check| &check.place);
        return vec![place.fault(format!("the request was refused: {verdict}"))];
    }
    checks.iter().flat_map(|check| faults_of(check, verdict)).collect()
}

fn faults_of(Check { place, expectation }: &Check, verdict: &Verdict) -> Vec<Fault> {
    let unless = |holds: bool, cause: String| Vec::from_iter((!holds).then(|| place.fault(cause)));
    match (expectation, &verdict.reply) {
        (Expectation::Code(code), _) => unless(
            if code.is_ok() { verdict.is_ok() } else { verdict.codes == [*code] },
            format!("expected {}, got {verdict}", Verdict::describe(&[*code])),
        ),
        (Expectation::Codes(codes), _) => unless(
            verdict.codes == *codes,
            format!("expected {}\ngot {verdict}", Verdict::describe(codes)),
        ),
        (_, None) => vec![place.fault(format!("there is no reply to look at, only {verdict}"))],
        (Expectation::Status(due), Some(AnyReply { header, .. })) => unless(
            header.status.as_str() == due,
            format!("status (結帳記號): expected {due}, got {:?}", header.status.as_str()),
        ),
        (Expectation::Rows { group, matching, rows }, Some(reply)) => {
            let table = reply.tables.iter().find(|table| table.group == *group);
            let actual = table.map_or(&[][..], |table| &table.rows);
            Comparison { group, expected: rows, actual }.faults(place, *matching)
        }
    }
}

struct Comparison<'a> {
    group: &'static Group,
    expected: &'a [ExpectedRow],
    actual: &'a [Row],
}

impl Comparison<'_> {
    fn faults(&self, place: &Place, matching: Matching) -> Vec<Fault> {
        let mut owners = self.pair_up(matching);
        let mut faults = Vec::new();
        for (index, row) in self.expected.iter().enumerate() {
            if owners.contains(&Some(index)) {
                continue;
            }
            let free = (0..self.actual.len()).filter(|at| owners[*at].is_none());
            let nearest = match matching {
                Matching::InOrder => Some(index).filter(|at| *at < self.actual.len()),
                _ => free.min_by_key(|at| differences(row, &self.actual[*at]).count()),
            };
            faults.push(self.missing(row, nearest));
            nearest.inspect(|at| owners[*at] = Some(index));
        }
        let extra: Vec<_> = (0..self.actual.len()).filter(|at| owners[*at].is_none()).collect();
        if matching != Matching::Including && !extra.is_empty() {
            let (due, found) = (self.expected.len(), self.actual.len());
            let fault = place.fault(format!("rows: expected {due}, got {found}"));
            let listed = |fault: Fault, at: &usize| fault.with(format!("extra {}", self.show(*at)));
            faults.push(extra.iter().take(ROWS_SHOWN).fold(fault, listed));
        }
        faults
    }

    /// For each actual row, the expected row that it satisfies.
    fn pair_up(&self, matching: Matching) -> Vec<Option<usize>> {
        let mut owners = vec![None; self.actual.len()];
        for index in 0..self.expected.len() {
            if matching != Matching::InOrder {
                self.claim(index, &mut owners);
            } else if index < owners.len() && self.fits(index, index) {
                owners[index] = Some(index);
            }
        }
        owners
    }

    /// A row with a `?` may have taken the only one that fits a stricter row. So this searches,
    /// breadth first, for a chain of rows that can each move on to another.
    fn claim(&self, index: usize, owners: &mut [Option<usize>]) {
        // Each step is an expected row, with the actual row that it gives up and the step before.
        let mut steps = vec![(index, None::<(usize, usize)>)];
        let mut seen = vec![false; owners.len()];
        let mut next = 0;
        while let Some(&(seeker, _)) = steps.get(next) {
            for at in (0..owners.len()).filter(|at| self.fits(seeker, *at)) {
                if std::mem::replace(&mut seen[at], true) {
                    continue;
                }
                let Some(owner) = owners[at] else {
                    let mut link = Some((at, next));
                    while let Some((at, step)) = link {
                        (owners[at], link) = (Some(steps[step].0), steps[step].1);
                    }
                    return;
                };
                steps.push((owner, Some((at, next))));
            }
            next += 1;
        }
    }

    fn fits(&self, expected: usize, actual: usize) -> bool {
        differences(&self.expected[expected], &self.actual[actual]).next().is_none()
    }

    fn missing(&self, row: &ExpectedRow, nearest: Option<usize>) -> Fault {
        let Some(at) = nearest else {
            let found = self.actual.len();
            return row.place.fault(format!("this row is missing; the reply has {found} in all"));
        };
        let line = |(position, due): (usize, &Value)| {
            let (field, found) = (&self.fields()[position], &self.actual[at][position]);
            format!("{field}: expected {}, got {}", shown(due), shown(found))
        };
        let lines: Vec<_> = differences(row, &self.actual[at]).map(line).collect();
        row.place.fault(lines.join("\n")).with(format!("nearest is {}", self.show(at)))
    }

    /// An actual row in the columns that the scenario names, or else in all.
    fn show(&self, at: usize) -> String {
        let is_named = |position: &usize| {
            let named = self.expected.first().map(|row| &row.cells);
            named.is_none_or(|cells| cells.iter().any(|(named, _)| named == position))
        };
        let cell = |position: usize| {
            format!("{}={}", self.fields()[position].name(), self.actual[at][position])
        };
        let cells: Vec<_> = (0..self.fields().len()).filter(is_named).map(cell).collect();
        format!("row {} of the reply: {}", at + 1, cells.join(" "))
    }

    fn fields(&self) -> &'static [Field] {
        self.group.layout().fields()
    }
}

fn differences<'a>(
    expected: &'a ExpectedRow,
    actual: &'a Row,
) -> impl Iterator<Item = (usize, &'a Value)> {
    let cells =
        expected.cells.iter().filter_map(|(position, due)| Some((*position, due.as_ref()?)));
    cells.filter(|(position, due)| actual.get(*position) != Some(due))
}

fn shown(value: &Value) -> String {
    match value.as_text() {
        Some("") => "blank".to_owned(),
        _ => value.to_string(),
    }
}
