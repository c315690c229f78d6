//! The spool's requests, whichever program made them, with their messages decoded.

use std::time::Duration;

use maud::{Markup, html};
use twclear_market::notation::Fault;
use twclear_member::filling::{doubts, request_layout};
use twclear_member::{Entry, Outcome, Records, RequestId, State, Verdict};
use twclear_messages::{AnyRequest, ReplyCode, RequestHeader, Role, Transaction, catalog};
use twclear_record::{Layout, Value};

use super::messages::{Rows, Showing};
use super::sending::KEY_PREFIX;
use super::{Desk, words};
use crate::console::parts::{self, date_and_time};
use crate::console::{Cell, Grid, Page, Shown, Tone, Trouble, Visit, in_words};
use crate::http::Fields;

const PATH: &str = "/requests";
/// The requests that one list covers.
const SPAN: usize = 2000;
/// Most replies come within this, and the page of one that does not keeps itself up to date.
const REPLY_WAIT: Duration = Duration::from_secs(3);

fn transaction_of(entry: &Entry) -> Option<&'static Transaction> {
    catalog::get(RequestHeader::read(&entry.records).transaction)
}

fn is_change(entry: &Entry) -> bool {
    transaction_of(entry).is_none_or(|transaction| transaction.role() != Role::Query)
}

fn title_of(entry: &Entry, visit: &Visit<'_>) -> String {
    let title = transaction_of(entry).map_or("", |it| words::title(it, visit.language));
    format!("{} {title}", RequestHeader::read(&entry.records).transaction)
}

pub(super) fn list(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let only_changes = visit.query().get("only") == Some("changes");
    let newest = visit.query().get("from").and_then(|id| id.parse().ok()).map(RequestId::new);
    let entries = desk.with(|client| client.requests(newest, SPAN))?;
    let columns = [
        ("Id", "編號"),
        ("Accepted", "受理時間"),
        ("Transaction", "交易"),
        ("Fields", "內容"),
        ("Outcome", "結果"),
    ];
    let title = visit.say("Requests of all local programs", "本機所有程式的請求");
    let mut grid = Grid::labelled("requests", title, &columns, &[], visit);
    for entry in entries.iter().filter(|entry| !only_changes || is_change(entry)) {
        let tone = if is_change(entry) { Tone::Strong } else { Tone::Plain };
        grid.push([
            Cell::text(entry.id).link(format!("{PATH}/{}", entry.id)),
            Cell::text(date_and_time(entry.accepted_unix_seconds)),
            Cell::text(title_of(entry, visit)).tone(tone),
            Cell::text(summary(&entry.records)).tone(Tone::Quiet),
            outcome_in_brief(desk, entry, visit)?,
        ]);
    }

    let mut page = Page::new(visit.say("Request log", "請求紀錄"));
    page.html(parts::tabs([
        (PATH.to_owned(), visit.say("All", "全部"), !only_changes),
        (format!("{PATH}?only=changes"), visit.say("Changes", "僅異動"), only_changes),
    ]));
    page.grid(grid.remark(visit.say("personal data is masked", "個人資料已遮蔽")));
    if let Some(oldest) = entries.last().filter(|_| entries.len() == SPAN) {
        let older = Fields::default().with("from", oldest.id.get().saturating_sub(1));
        let older = if only_changes { older.with("only", "changes") } else { older };
        page.html(
            html! { p { a href=(older.at(PATH)) { (visit.say("Older requests", "更早的請求")) } } },
        );
    }
    page.shown()
}

/// The values that are neither blank nor a wildcard.
fn summary(records: &Records) -> String {
    const MOST_VALUES: usize = 12;
    let Ok(request) = AnyRequest::from_records(records) else { return String::new() };
    let fields = request_layout(request.transaction).map_or(&[][..], Layout::fields);
    let values = request.rows.iter().flat_map(|row| fields.iter().zip(row));
    let values = values.filter(|(field, value)| field.default() != Some(&value.to_string()));
    let mut shown: Vec<_> = values.map(|(field, value)| field.masked(value)).collect();
    if shown.len() > MOST_VALUES {
        shown.splice(MOST_VALUES.., ["…".to_owned()]);
    }
    shown.join(" ")
}

/// A query's reply may be megabytes, so only a change's is read for the list.
fn outcome_in_brief(desk: &Desk, entry: &Entry, visit: &Visit<'_>) -> Result<Cell, Trouble> {
    if entry.state == State::Answered
        && is_change(entry)
        && let Some(Outcome::Answered(records)) =
            desk.with(|it| it.peek(entry.id, Duration::ZERO))?
        && let Ok(verdict) = Verdict::read(&records)
    {
        return Ok(match verdict.codes.iter().find(|code| !code.is_ok()) {
            Some(code) => Cell::text(words::refusal(*code, visit.language)).tone(Tone::Bad),
            None => Cell::text(visit.say("carried out", "已完成")).tone(Tone::Good),
        });
    }
    Ok(words::state(entry.state, visit.language))
}

fn id_of(text: &str, visit: &Visit<'_>) -> Result<RequestId, Trouble> {
    text.parse().map(RequestId::new).map_err(|_| visit.not_found())
}

pub(super) fn withdraw(desk: &Desk, visit: &Visit<'_>, id: &str) -> Result<Shown, Trouble> {
    let id = id_of(id, visit)?;
    desk.with(|client| client.withdraw(id))?;
    Shown::redirect(&format!("{PATH}/{id}"))
}

pub(super) fn page(desk: &Desk, visit: &Visit<'_>, id: &str) -> Result<Shown, Trouble> {
    let id = id_of(id, visit)?;
    let find = || {
        let found = desk.with(|client| client.requests(Some(id), 1))?.pop();
        found.filter(|entry| entry.id == id).ok_or_else(|| visit.not_found())
    };
    // Outcomes of other programs' requests stay unread, for those programs to take.
    let is_own = find()?.key.is_some_and(|key| key.starts_with(KEY_PREFIX));
    let wait = if visit.wants_news() { REPLY_WAIT } else { Duration::ZERO };
    let (outcome, entry) = (desk.with(|client| client.peek(id, wait))?, find()?);
    if is_own && outcome.is_some() && !entry.is_read {
        desk.with(|client| client.mark_read(id))?;
    }

    let reveals = visit.query().get("reveal").is_some();
    if reveals && visit.request.header("x-live").is_none() {
        tracing::info!("the personal data of request {id} is shown in the console");
    }
    let showing: Showing = if reveals { Cell::whole } else { Cell::masked };
    let mut page = Page::new(title_of(&entry, visit));
    page.beside_title(links(&entry, reveals, visit));
    match &outcome {
        Some(Outcome::Answered(records)) => show_reply(records, showing, visit, &mut page),
        Some(_) => {
            page.html(parts::note(Tone::Bad, &words::state(entry.state, visit.language).shown()))
        }
        None => {
            page = page.live();
            page.html(pending(&entry, visit));
        }
    }
    match AnyRequest::from_records(&entry.records).map(|it| (request_layout(it.transaction), it)) {
        Ok((Some(layout), request)) => {
            if let Some(Outcome::Answered(records)) = &outcome {
                for doubt in doubts_of(desk, layout, &request, records) {
                    page.html(parts::note(Tone::Warn, &doubt.to_string()));
                }
            }
            let rows = Rows { layout, rows: &request.rows, showing };
            page.grid(rows.upright("request", visit.say("Request", "請求內容"), visit));
        }
        Ok((None, _)) => {}
        Err(error) => page.html(parts::note(Tone::Bad, &error.to_string())),
    }
    page.grid(particulars(&entry, visit));

    page.shown()
}

/// What may explain a refusal. The spool has a strike with its zeros, however it was typed.
fn doubts_of(desk: &Desk, layout: &Layout, request: &AnyRequest, reply: &Records) -> Vec<Fault> {
    // A refusal is one record, and any other reply may be megabytes.
    if reply.len() > 1 || !Verdict::read(reply).is_ok_and(|verdict| verdict.is_refusal()) {
        return Vec::new();
    }
    let values = request.rows.iter().flat_map(|row| layout.fields().iter().zip(row));
    let pairs = values.filter_map(|(field, value)| {
        let (name, text) = (field.name(), value.as_text()?);
        Some((name, if name.contains("strike") { text.trim_start_matches('0') } else { text }))
    });
    doubts(&desk.products, request.transaction, pairs)
}

fn pending(entry: &Entry, visit: &Visit<'_>) -> Markup {
    let words = visit.say(
        "There is no reply yet. The request is safe in the spool and goes once: do not send it \
         again.",
        "尚未收到回覆。請求已存入閘道，且只會送出一次，請勿重送。",
    );
    html! {
        (parts::note(Tone::Warn, words))
        @if entry.state == State::Waiting {
            form method="post" {
                (visit.form_token()) button { (visit.say("Withdraw it", "撤回請求")) }
            }
        }
    }
}

fn show_reply(records: &Records, showing: Showing, visit: &Visit<'_>, page: &mut Page) {
    let verdict = match Verdict::read(records) {
        Ok(verdict) => verdict,
        Err(error) => return page.html(parts::note(Tone::Bad, &error.to_string())),
    };
    for code in verdict.codes.iter().filter(|code| !code.is_ok()) {
        let tone = if *code == ReplyCode::NO_DATA { Tone::Warn } else { Tone::Bad };
        page.html(parts::note(tone, &words::refusal(*code, visit.language)));
    }
    let Some(reply) = &verdict.reply else { return };
    if verdict.is_ok() && reply.transaction.role() == Role::Change {
        page.html(parts::note(Tone::Good, visit.say("It was carried out.", "期交所已受理完成。")));
    }
    let is_blank = |row: &Vec<Value>| row.iter().all(|value| value.as_text() == Some(""));
    for table in reply.tables.iter().filter(|table| !table.rows.iter().all(is_blank)) {
        let (name, layout) = (table.group.name(), table.group.layout());
        let english = if name == "rows" { "Reply".to_owned() } else { in_words(name) };
        let chinese = Some(layout.chinese_name()).filter(|name| !name.is_empty());
        let title = visit.say(&english[..], chinese.unwrap_or("回覆內容"));
        let grid = Rows { layout, rows: &table.rows, showing }.grid(name, title, visit);
        page.grid(grid.remark(reply.transaction.reply().id()));
    }
}

fn particulars(entry: &Entry, visit: &Visit<'_>) -> Grid {
    let (title, header) =
        (visit.say("In the spool", "傳送狀態"), RequestHeader::read(&entry.records));
    let mut grid = Grid::labelled("spool", title, &[("Item", "項目")], &[("Value", "內容")], visit);
    let text = |text: Option<String>| Cell::text(text.unwrap_or_default());
    for (english, chinese, value) in [
        ("Id", "編號", Cell::text(entry.id)),
        ("State", "狀態", words::state(entry.state, visit.language)),
        ("Sent for", "來源單位代號", Cell::text(header.source)),
        ("Business day", "營業日", text(entry.day.map(|day| day.to_string()))),
        ("Number on the wire", "交易序號", text(entry.number.map(|it| it.to_string()))),
        ("Accepted", "受理時間", Cell::text(date_and_time(entry.accepted_unix_seconds))),
        ("Ended", "完成時間", text(entry.ended_unix_seconds.map(date_and_time))),
        ("Key", "識別鍵", text(entry.key.clone())),
    ] {
        grid.push([Cell::text(visit.say(english, chinese)), value]);
    }
    grid.without_search().narrow()
}

fn links(entry: &Entry, reveals: bool, visit: &Visit<'_>) -> Markup {
    let Some(transaction) = transaction_of(entry) else { return Markup::default() };
    let messages = transaction.request().into_iter().chain([transaction.reply()]);
    let mut fields = messages.flat_map(|it| it.groups()).flat_map(|it| it.layout().fields());
    html! {
        div.actions {
            a.button href={ "/transactions/" (transaction.code()) } {
                (visit.say("A new request of this kind", "新增同類請求"))
            }
            @if reveals {
                a.button href={ (PATH) "/" (entry.id) } {
                    (visit.say("Mask personal data", "遮蔽個人資料"))
                }
            } @else if fields.any(|field| field.is_personal()) {
                a.button #reveal href="?reveal" {
                    (visit.say("Show personal data", "顯示個人資料"))
                }
            }
        }
    }
}
