//! Importing a file from the browser.

use hyper::StatusCode;
use maud::html;
use twclear_host::{HostError, ImportKind, ImportOptions, ImportReport};
use twclear_tables::read::Problems;

use super::{Office, remember, words};
use crate::console::parts::{self, Upload, date_and_time};
use crate::console::{Cell, Grid, Page, Shown, Tone, Trouble, Visit};
use crate::http::limits::FILE_BYTES;
use crate::lock;

/// A business number (統一編號). Firms and accounts have seven characters.
const SHORTEST_ID: usize = 8;

pub(super) struct Import {
    unix_seconds: i64,
    kind: ImportKind,
    file: String,
    outcome: Result<ImportReport, HostError>,
}

/// Rows that the books hold change nothing, so sending a file twice needs no key.
pub(super) fn take(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let kind = visit.query().get("kind").unwrap_or_default().parse::<ImportKind>();
    let kind = kind.map_err(|error| Trouble(StatusCode::BAD_REQUEST, error.to_string()))?;
    let upload = Upload::of(visit);
    let mut options = ImportOptions::default();
    options.check_digits = visit.query().get("any-digits").is_none();
    let outcome = upload.as_file(|path| office.house().import(kind, &[path], options))?;
    let import = Import { unix_seconds: parts::now(), kind, file: upload.name, outcome };
    remember(&mut lock(&office.imports), import);
    Shown::redirect("/imports")
}

pub(super) fn page(office: &Office, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let (mut page, imports) = (Page::new(visit.say("Imports", "資料匯入")), lock(&office.imports));
    let controls = html! {
        label {
            (visit.say("Kind", "資料種類"))
            select name="kind" required {
                option value="" {}
                @for kind in ImportKind::ALL {
                    option value=(kind.name()) { (words::kind(*kind, visit.language)) }
                }
            }
        }
        label {
            input type="checkbox" name="any-digits";
            (visit.say("Take wrong check digits", "不檢核檢查碼"))
        }
        button.primary { (visit.say("Import", "匯入")) }
    };
    let words = visit.say("Drop a file here, or choose one:", "將檔案拖放至此，或選擇檔案：");
    page.html(parts::file_drop(visit, "/files/import", FILE_BYTES, words, Some(controls)));
    if let Some(Import { file, kind, outcome: Err(error), .. }) = imports.front() {
        let words = visit.say(
            format!("Nothing of {file} was imported."),
            format!("{file} 有錯誤，整批未匯入。"),
        );
        page.html(parts::note(Tone::Bad, &words));
        match error {
            HostError::Problems(problems) => page.grid(faults(problems, *kind, visit)),
            error => page.html(parts::note(Tone::Bad, &error.to_string())),
        }
    }
    page.grid(history(imports.iter(), visit));
    page.shown()
}

fn faults(problems: &Problems, kind: ImportKind, visit: &Visit<'_>) -> Grid {
    let columns = [
        ("File", "檔案"),
        ("Line", "行號"),
        ("Column", "欄位"),
        ("Value", "內容"),
        ("Cause", "原因"),
    ];
    let mut grid = Grid::labelled("faults", visit.say("Faults", "錯誤明細"), &columns, &[], visit);
    // A header may have any of its names and an id may be in the wrong column, so its form decides.
    let has_ids = [ImportKind::Accounts, ImportKind::Defaulters].contains(&kind);
    let may_be_an_id = |value: &str| {
        let is_like_one =
            value.starts_with(char::is_alphabetic) && value.ends_with(char::is_numeric);
        value.len() >= SHORTEST_ID && (has_ids || is_like_one)
    };
    for problem in problems.iter() {
        let value = problem.value().unwrap_or_default();
        grid.push([
            Cell::text(Upload::without_folder(problem.file())),
            problem.line().map(Cell::count).unwrap_or_default(),
            Cell::text(problem.column().unwrap_or_default()),
            Cell::text(if may_be_an_id(value) { parts::masked(value) } else { value.to_owned() }),
            Cell::text(problem.cause()),
        ]);
    }
    let count = Cell::count(problems.len()).shown();
    grid.remark(visit.say(format!("{count} in all"), format!("共 {count} 項")))
}

fn history<'a>(imports: impl Iterator<Item = &'a Import>, visit: &Visit<'_>) -> Grid {
    let texts = [("Time", "時間"), ("Kind", "資料種類"), ("File", "檔案"), ("Outcome", "結果")];
    let numbers = [("Rows booked", "入帳筆數"), ("Already in the books", "已存在筆數")];
    let title = visit.say("Imported through this console", "由本主控台匯入的檔案");
    let mut grid = Grid::labelled("imports", title, &texts, &numbers, visit);
    for Import { unix_seconds, kind, file, outcome } in imports {
        let start =
            [date_and_time(*unix_seconds), words::kind(*kind, visit.language), file.clone()];
        let end = match outcome {
            Ok(report) => {
                let skipped = report.skipped.iter();
                let skipped = skipped.map(|(why, rows)| words::skipped(*why, *rows));
                let remarks: Vec<_> = skipped.chain(report.notices.iter().cloned()).collect();
                let tone = if remarks.is_empty() { Tone::Good } else { Tone::Warn };
                let words = [vec![visit.say("imported", "已匯入").to_owned()], remarks].concat();
                let words = Cell::text(words.join(visit.say("; ", "；"))).tone(tone);
                [words, Cell::count(report.recorded), Cell::count(report.unchanged)]
            }
            Err(_) => {
                let words = Cell::text(visit.say("refused", "未匯入")).tone(Tone::Bad);
                [words, Cell::default(), Cell::default()]
            }
        };
        grid.push(start.iter().map(Cell::text).chain(end));
    }
    grid.remark(visit.say("since the host started", "自主機啟動以來"))
}
