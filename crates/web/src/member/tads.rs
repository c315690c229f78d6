//! Checking TADS limit files that are dropped on the page. They stay in memory with the login.

use std::sync::Arc;

use hyper::StatusCode;
use twclear_tads::{Checker, Entry, Finding, Findings, Kind, Reading};

use super::messages::Rows;
use crate::console::parts::{self, Upload};
use crate::console::{Cell, Grid, Page, Shown, Tone, Trouble, Visit, label};
use crate::lock;

const PATH: &str = "/tads";
/// Some 16,000 traders.
const MOST_BYTES: usize = 4 << 20;

pub(crate) struct LimitFile {
    name: String,
    reading: Reading,
}

/// The last file of each kind is kept, so that traders' limits can be set against their company's.
pub(super) fn take(visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let Upload { name, bytes } = Upload::of(visit);
    if bytes.len() > MOST_BYTES {
        return Err(Trouble(StatusCode::PAYLOAD_TOO_LARGE, parts::too_large(MOST_BYTES, visit)));
    }
    let reading = twclear_tads::read(&bytes);
    let files = &mut lock(&visit.login.belongings).limit_files;
    files.retain(|file| file.reading.kind.is_some() && file.reading.kind != reading.kind);
    files.insert(0, Arc::new(LimitFile { name, reading }));
    Shown::redirect(PATH)
}

pub(super) fn page(visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let mut page = Page::new(visit.say("Check a TADS limit file", "TADS 額度檔檢核"));
    let words = visit.say(
        "Drop a company's or a traders' file here. One after the other, they are set against \
         each other.",
        "將公司或交易員額度檔拖放至此。先後放入兩種檔案，即可互相比對。",
    );
    page.html(parts::file_drop(visit, "/files/tads", MOST_BYTES, words, None));
    let files = lock(&visit.login.belongings).limit_files.clone();
    let companies = files.iter().filter(|file| file.reading.kind == Some(Kind::Company));
    let companies: Vec<_> = companies.flat_map(|file| &file.reading.entries).collect();
    files.iter().for_each(|file| show(file, &companies, visit, &mut page));
    page.shown()
}

fn show(file: &LimitFile, companies: &[&Entry], visit: &Visit<'_>, page: &mut Page) {
    let LimitFile { name, reading } = file;
    let (mut checker, mut warnings) =
        (Checker::against(companies.iter().copied()), Findings::default());
    warnings.extend(reading.entries.iter().flat_map(|entry| checker.check(entry)));
    // A departure loses nothing for us, but TADS is promised the exact bytes.
    let (records, errors) =
        (reading.entries.len(), reading.departures.len() + reading.errors.len());
    let doubts = warnings.len();
    let tone = match (errors, doubts) {
        (1.., _) => Tone::Bad,
        (0, 1..) => Tone::Warn,
        (0, 0) => Tone::Good,
    };
    page.html(parts::note(
        tone,
        &visit.say(
            format!("{name}: sound records {records}, errors {errors}, warnings {doubts}"),
            format!("{name}：正確資料 {records} 筆，錯誤 {errors} 項，警告 {doubts} 項"),
        ),
    ));

    let kind = reading.kind.map_or("file".to_owned(), |kind| kind.to_string());
    let errors = reading.departures.iter().chain(reading.errors.kept()).map(|it| (it, Tone::Bad));
    let mut listed: Vec<_> =
        errors.chain(warnings.kept().iter().map(|it| (it, Tone::Warn))).collect();
    listed.sort_by_key(|(finding, _)| (finding.line, finding.byte));
    if !listed.is_empty() {
        page.grid(findings(&format!("{kind}-findings"), &listed, visit).remark(name));
    }
    if let Some(first) = reading.entries.first() {
        let rows: Vec<_> = reading.entries.iter().map(Entry::values).collect();
        let rows = Rows { layout: first.kind().layout(), rows: &rows, showing: Cell::masked };
        let title = visit.say("Limits, in NT$10,000", "額度（新臺幣萬元）");
        page.grid(rows.grid(&kind, title, visit).remark(name));
    }
}

fn findings(name: &str, listed: &[(&Finding, Tone)], visit: &Visit<'_>) -> Grid {
    let columns = [
        ("Line", "行號"),
        ("Byte", "位置"),
        ("Severity", "等級"),
        ("Field", "欄位"),
        ("Value", "內容"),
        ("Message", "說明"),
    ];
    let mut grid = Grid::labelled(name, visit.say("Findings", "檢核結果"), &columns, &[], visit);
    for (finding, tone) in listed {
        let severity = match tone {
            Tone::Bad => visit.say("error", "錯誤"),
            _ => visit.say("warning", "警告"),
        };
        grid.push([
            finding.line.map(Cell::count).unwrap_or_default(),
            finding.byte.map(Cell::count).unwrap_or_default(),
            Cell::text(severity).tone(*tone),
            Cell::text(finding.field.map(|field| label(field, visit.language)).unwrap_or_default()),
            Cell::text(finding.value.as_deref().unwrap_or_default()),
            Cell::text(finding.cause.to_string()),
        ]);
    }
    grid
}
