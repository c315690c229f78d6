//! The day's steps: what each still lacks, and running one.

use std::sync::Arc;

use hyper::StatusCode;
use maud::html;
use twclear_clearing::{Books, Command, Notice, Rejection};
use twclear_host::{HostError, Step};
use twclear_market::Day;
use twclear_store::Sequence;

use super::{Office, remember, words};
use crate::console::parts::{self, date_and_time};
use crate::console::{Cell, Grid, Language, Page, Shown, Tone, Trouble, Visit};
use crate::http::Secret;
use crate::lock;

/// What each step would do. Finding out values every account, so it is kept until the books change.
pub(super) struct Outlook {
    entry: Sequence,
    /// Some causes are put into words when they are found.
    language: Language,
    day: Day,
    steps: Vec<(Step, Prospect)>,
}

enum Prospect {
    Done,
    Ready(Vec<Notice>),
    Blocked(Rejection),
}

/// A step that was confirmed here.
pub(super) struct Run {
    /// Of its confirmation page, which runs it once.
    key: String,
    unix_seconds: i64,
    day: Day,
    step: Step,
    outcome: Result<Vec<Notice>, HostError>,
}

impl Prospect {
    fn of(step: Step, books: &Books) -> Self {
        if books.has_run(step) {
            return Self::Done;
        }
        books.decide(Command::Step(step)).map_or_else(Self::Blocked, |it| Self::Ready(it.notices))
    }

    fn lacks(&self) -> Vec<String> {
        match self {
            Self::Blocked(Rejection::Lacks(lacks)) => {
                lacks.iter().map(ToString::to_string).collect()
            }
            Self::Blocked(Rejection::Unmargined(series)) => {
                series.iter().map(ToString::to_string).collect()
            }
            Self::Blocked(rejection) => vec![rejection.to_string()],
            _ => Vec::new(),
        }
    }
}

fn offered() -> impl Iterator<Item = Step> {
    Step::ALL.iter().copied().chain([Step::Postpone(None)])
}

impl Office {
    fn outlook(&self) -> Result<Arc<Outlook>, HostError> {
        let (mut house, mut kept) = (self.house(), lock(&self.outlook));
        let (entry, language) = (house.last_entry()?, Language::current());
        if let Some(outlook) =
            kept.as_ref().filter(|it| (it.entry, it.language) == (entry, language))
        {
            return Ok(outlook.clone());
        }
        let books = house.books()?;
        let steps = offered().map(|step| (step, Prospect::of(step, books)));
        let is_too_late =
            |it: &Prospect| matches!(it, Prospect::Blocked(Rejection::AlreadySettling(_)));
        let steps = steps.filter(|(_, prospect)| !is_too_late(prospect)).collect();
        Ok(kept.insert(Arc::new(Outlook { entry, language, day: books.day(), steps })).clone())
    }
}

pub(super) fn page(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let outlook = office.outlook()?;
    let day = outlook.day;
    let mut page =
        Page::new(visit.say(format!("Business day {day}"), format!("營業日 {day}"))).live();
    let columns = [("Step", "作業"), ("Command", "指令"), ("State", "狀態"), ("Lacks", "尚缺")];
    let mut steps = Grid::labelled("steps", visit.say("Steps", "作業步驟"), &columns, &[], visit);
    let mut lacking = Vec::<(String, Step)>::new();
    for (step, prospect) in &outlook.steps {
        let name = Cell::text(words::step(*step, visit.language));
        let (link, lacks) = (format!("/steps/{}", step.name()), prospect.lacks());
        let (name, state) = match prospect {
            Prospect::Done => (name, Cell::text(visit.say("done", "已完成")).tone(Tone::Good)),
            Prospect::Ready(_) => (name.link(link), Cell::text(visit.say("ready", "可執行"))),
            Prospect::Blocked(_) => {
                (name, Cell::text(visit.say("blocked", "資料不足")).tone(Tone::Bad))
            }
        };
        let brief = match (lacks.first(), lacks.len().saturating_sub(1)) {
            (Some(first), more @ 1..) => {
                visit.say(format!("{first}, and {more} more"), format!("{first}，另有 {more} 項"))
            }
            (first, _) => first.cloned().unwrap_or_default(),
        };
        steps.push([name, Cell::text(step.name()).tone(Tone::Quiet), state, Cell::text(brief)]);
        lacking.extend(lacks.into_iter().map(|lack| (lack, *step)));
    }
    let remark = visit
        .say("a step first runs earlier ones that are due", "執行時會先補做尚未完成的前置步驟");
    page.grid(steps.without_search().remark(remark));
    if !lacking.is_empty() {
        page.grid(lacks(lacking, visit));
    }
    page.grid(runs(office, visit));
    page.shown()
}

/// Each thing once, with the first step that needs it.
fn lacks(lacking: Vec<(String, Step)>, visit: &Visit<'_>) -> Grid {
    let columns = [("What", "項目"), ("First needed by", "最早需要的作業")];
    let mut grid =
        Grid::labelled("lacks", visit.say("Still lacking", "尚缺資料"), &columns, &[], visit);
    let mut listed = std::collections::HashSet::new();
    for (lack, step) in lacking.iter().filter(|(lack, _)| listed.insert(lack)) {
        grid.push([Cell::text(lack), Cell::text(words::step(*step, visit.language))]);
    }
    grid
}

fn runs(office: &Office, visit: &Visit<'_>) -> Grid {
    let columns = [("Time", "時間"), ("Day", "營業日"), ("Step", "作業"), ("Outcome", "結果")];
    let title = visit.say("Run from this console", "由本主控台執行的作業");
    let mut grid = Grid::labelled("runs", title, &columns, &[], visit);
    for Run { unix_seconds, day, step, outcome, .. } in lock(&office.runs).iter() {
        let lines = match outcome {
            Ok(notices) => {
                let notices = notices.iter().map(|it| words::notice(it, visit.language));
                let done = Cell::text(visit.say("done", "已完成")).tone(Tone::Good);
                [done]
                    .into_iter()
                    .chain(notices.map(|it| Cell::text(it).tone(Tone::Warn)))
                    .collect()
            }
            Err(error) => vec![Cell::text(error.to_string()).tone(Tone::Bad)],
        };
        let start =
            [date_and_time(*unix_seconds), day.to_string(), words::step(*step, visit.language)];
        lines.into_iter().for_each(|line| grid.push(start.iter().map(Cell::text).chain([line])));
    }
    grid.without_search().remark(visit.say("since the host started", "自主機啟動以來"))
}

pub(super) fn confirmation(
    office: &Office,
    visit: &Visit<'_>,
    name: &str,
) -> Result<Shown, Trouble> {
    let outlook = office.outlook()?;
    let found = outlook.steps.iter().find(|(step, _)| step.name() == name);
    let (step, prospect) = found.ok_or_else(|| visit.not_found())?;
    let Prospect::Ready(notices) = prospect else { return Shown::redirect("/") };
    let (day, mut page) = (outlook.day, Page::new(words::step(*step, visit.language)));
    let words = match step {
        Step::Mark => visit.say(
            format!("This revalues {day} at the latest prices, and calls members that are short."),
            format!("將以最新價格重新計算 {day} 的損益及保證金，並向不足的會員發出追繳通告。"),
        ),
        Step::Postpone(_) => visit.say(
            format!("This makes {day} a holiday, and clears its trades on the next open day. Only `host undo` takes it back."),
            format!("將 {day} 改為休市日，其成交併入次一營業日結算。執行後僅能以 `host undo` 復原。"),
        ),
        _ => visit.say(
            format!(
                "This runs the step for {day}, after any earlier one that is due. Only `host undo` takes it back."
            ),
            format!("將執行 {day} 的這項作業，並先補做尚未完成的前置步驟。執行後僅能以 `host undo` 復原。"),
        ),
    };
    page.html(parts::note(Tone::Warn, &words));
    for notice in notices {
        page.html(parts::note(Tone::Plain, &words::notice(notice, visit.language)));
    }
    page.html(html! {
        form.row method="post" {
            (visit.form_token())
            input type="hidden" name="key" value=(Secret::new()?.as_str());
            input type="hidden" name="day" value=(day);
            @if step.changes_the_day() {
                label {
                    (visit.say("Next day, if not the calendar's", "次一營業日（留空則依行事曆）"))
                    input type="text" name="date" size="12" placeholder="YYYY-MM-DD";
                }
            }
            button.primary #confirm { (visit.say("Confirm and run", "確認執行")) }
            a href="/" { (visit.say("Cancel", "取消")) }
        }
    });
    page.shown()
}

pub(super) fn run(office: &Office, visit: &Visit<'_>, name: &str) -> Result<Shown, Trouble> {
    let step = offered().find(|step| step.name() == name);
    let day = visit.form.get("day").and_then(|day| day.parse().ok());
    let (Some(mut step), Some(day), Some(key)) = (step, day, visit.form.filled("key")) else {
        return Err(visit.not_found());
    };
    if let (Step::NextDay(next) | Step::Postpone(next), Some(date)) =
        (&mut step, visit.form.filled("date"))
    {
        let bad =
            visit.say("That is no date, so nothing was done.", "日期格式不正確，未執行任何動作。");
        *next = Some(date.parse().map_err(|_| Trouble(StatusCode::BAD_REQUEST, bad.into()))?);
    }
    // The house is held until the key is recorded, so a second press waits and then finds it.
    let mut house = office.house();
    if !lock(&office.runs).iter().any(|run| run.key == key) {
        let outcome = house.step_on(day, step);
        let run = Run { key: key.to_owned(), unix_seconds: parts::now(), day, step, outcome };
        remember(&mut lock(&office.runs), run);
    }
    Shown::redirect("/")
}
