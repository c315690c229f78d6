//! What became of each row.

use anyhow::{Context, Result, ensure};
use twclear_language::{text, tr};
use twclear_member::{Error, Records, RequestId};
use twclear_messages::Group;
use twclear_scenario::Verdict;
use twclear_tables::write::{Column, Table, Value};

use crate::call::Call;
use crate::output::{counted, note, remark};
use crate::rows::{cell_of, column_of, find_group};

/// The name of the first table, which `--group` takes like a data group's.
pub(in crate::call) const OUTCOMES: &str = "outcomes";

pub(super) struct Fate {
    line: u32,
    request: Option<RequestId>,
    /// Whether an earlier run had already handed it over.
    is_earlier: bool,
    outcome: Outcome,
    /// The host's word, or why there is none.
    answer: Result<Verdict, String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Done,
    Refused,
    NotSent,
    Pending,
    Unknown,
}

impl Outcome {
    const ALL: [Self; 5] = [Self::Done, Self::Refused, Self::NotSent, Self::Pending, Self::Unknown];

    /// The English one is also what the table holds in either language, for programs to go by.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Done => ("done", "完成"),
            Self::Refused => ("refused", "遭拒"),
            Self::NotSent => ("not-sent", "未送出"),
            Self::Pending => ("pending", "等待回覆"),
            Self::Unknown => ("unknown", "結果不明"),
        }
    }

    /// An error that is not known to mean otherwise leaves it open whether the row ran.
    fn after(error: &Error) -> Self {
        match error {
            Error::Rejected(_) | Error::NotSent { .. } => Self::NotSent,
            Error::TimedOut(_) | Error::Interrupted { .. } => Self::Pending,
            _ => Self::Unknown,
        }
    }
}

impl Fate {
    pub(super) fn new(
        line: u32,
        request: Option<RequestId>,
        is_earlier: bool,
        result: Option<Result<Records, Error>>,
    ) -> Self {
        let (outcome, answer) = match result.map(|it| it.map(|reply| Verdict::read(&reply))) {
            Some(Ok(Ok(verdict))) if verdict.is_ok() => (Outcome::Done, Ok(verdict)),
            Some(Ok(Ok(verdict))) => (Outcome::Refused, Ok(verdict)),
            Some(Ok(Err(error))) => {
                (Outcome::Unknown, Err(tr!("unreadable reply: {error}", "無法解讀回覆：{error}")))
            }
            Some(Err(error)) => (Outcome::after(&error), Err(error.to_string())),
            None => (
                Outcome::NotSent,
                Err(tr!("the run stopped before this row", "尚未處理到此列即已停止")),
            ),
        };
        Self { line, request, is_earlier, outcome, answer }
    }

    fn cells(&self) -> [Value; 7] {
        let code = self.answer.as_ref().ok().and_then(|verdict| verdict.codes.first().copied());
        let refusal = code.filter(|code| !code.is_ok());
        let trouble = self.answer.as_ref().err().map(String::as_str);
        [
            self.line.into(),
            self.request.map(|id| id.to_string()).into(),
            self.outcome.names().0.into(),
            (if self.is_earlier { "earlier" } else { "this" }).into(),
            code.map(|code| code.to_string()).into(),
            trouble.or(refusal.and_then(|code| code.english())).into(),
            refusal.and_then(|code| code.chinese()).into(),
        ]
    }
}

pub(super) fn show(call: &Call, fates: &[Fate]) -> Result<()> {
    let groups = call.transaction.reply().groups();
    let tables = match call.view.group.as_deref() {
        Some(OUTCOMES) => vec![outcomes(fates)],
        Some(name) => vec![replies(find_group(groups, name)?, fates)],
        None => {
            let replies = groups.iter().map(|group| replies(group, fates));
            std::iter::once(outcomes(fates)).chain(replies).collect()
        }
    };
    let written = call.view.output.write_keyed(&tables);
    summarise(fates);
    let failed = fates.iter().filter(|fate| fate.outcome != Outcome::Done).count();
    let unwritten =
        written.as_ref().err().map(|error| tr!("; {error}", "；{error}")).unwrap_or_default();
    let (count, rows) = (fates.len(), counted(fates.len(), "row"));
    ensure!(
        failed == 0,
        tr!(
            "{failed} of {rows} not done{unwritten}",
            "{count} 列中有 {failed} 列未完成{unwritten}"
        )
    );
    written.context(tr!(
        "every row is done, but the report could not be written",
        "每一列都已完成，但無法寫出報表"
    ))
}

fn summarise(fates: &[Fate]) {
    let count = |outcome| fates.iter().filter(|fate| fate.outcome == outcome).count();
    let present = Outcome::ALL.into_iter().filter(|outcome| count(*outcome) > 0);
    let describe = |outcome: Outcome| {
        let (count, (english, chinese)) = (count(outcome), outcome.names());
        tr!("{count} {english}", "{count} 列{chinese}")
    };
    let counts = present.map(describe).collect::<Vec<_>>().join(text!(", ", "、").as_str());
    let (all, rows) = (fates.len(), counted(fates.len(), "row"));
    note!("{}", tr!("{rows}: {counts}", "共 {all} 列：{counts}"));
    let answered = fates.iter().filter(|fate| fate.is_earlier && fate.answer.is_ok()).count();
    if answered > 0 {
        remark(tr!(
            "{answered} answered before, and not sent again; --again sends every row anew",
            "{answered} 列先前已獲回覆，未再送出；--again 會重新送出每一列"
        ));
    }
    if count(Outcome::NotSent) + count(Outcome::Pending) > 0 {
        remark(text!(
            "the same command carries on from here, and runs no row twice",
            "再執行同一個指令即可從此處接續，任何一列都不會執行兩次"
        ));
    }
}

fn outcomes(fates: &[Fate]) -> Table {
    let texts = [
        ("request", "編號"),
        ("outcome", "結果"),
        ("run", "送出批次"),
        ("code", "訊息代碼"),
        ("reason", "英文說明"),
        ("chinese_reason", "錯誤說明"),
    ];
    let texts = texts.map(|(english, chinese)| Column::text(english, chinese));
    let mut table = Table::new(OUTCOMES, std::iter::once(line_column()).chain(texts));
    fates.iter().for_each(|fate| table.push(fate.cells()));
    table
}

/// One group's rows from all the replies, each after the line that asked for it.
fn replies(group: &Group, fates: &[Fate]) -> Table {
    let columns = group.layout().fields().iter().map(column_of);
    let mut table = Table::new(group.name(), std::iter::once(line_column()).chain(columns));
    for fate in fates {
        let parts = fate.answer.iter().flat_map(|it| &it.reply).flat_map(|reply| &reply.tables);
        for row in parts.filter(|part| part.group == group).flat_map(|part| &part.rows) {
            table.push(std::iter::once(fate.line.into()).chain(row.iter().map(cell_of)));
        }
    }
    table
}

pub(super) fn line_column() -> Column {
    Column::number("line", "列號")
}
