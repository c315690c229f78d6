//! From a posted form to the spool. A change is shown for confirmation first.

use hyper::StatusCode;
use maud::{Markup, html};
use twclear_market::notation::Fault;
use twclear_member::filling::{doubts, fill_knowing};
use twclear_member::{BySeries, Entry, Error, Records, Rejection, State, Submission};
use twclear_messages::{self as messages, AnyRequest, Role};
use twclear_record::{Field, Value};

use super::form::{Form, KEY, SOURCE, choices};
use super::messages::{Rows, Showing};
use super::{Desk, words};
use crate::console::{Cell, Language, Shown, Tone, Trouble, Visit, parts};
use crate::http::{Fields, Secret};

/// Starts the key of each request that a form has sent.
pub(super) const KEY_PREFIX: &str = "console-";
const ACTION: &str = "_action";
/// How far back a confirmation looks for the same request.
const LOOK_BACK: usize = 2000;

pub(super) fn post(desk: &Desk, visit: &Visit<'_>, code: &str) -> Result<Shown, Trouble> {
    let mut form = Form::new(code, &visit.form, visit)?;
    let key = visit.form.filled(KEY).filter(|key| key.len() <= 64);
    form.key = key.ok_or_else(|| visit.not_found())?.to_owned();
    let (request, records) = match build(desk, &mut form, visit) {
        Ok(built) => built,
        Err(words) => return again(desk, &form, visit, parts::note(Tone::Bad, &words)),
    };
    let is_change = form.transaction.role() == Role::Change;
    match visit.form.get(ACTION) {
        Some("edit") => {
            let mut page = form.titled(visit);
            page.html(form.html(desk, visit));
            page.shown()
        }
        Some("confirm") => send(desk, form, records, visit),
        _ if is_change => confirmation(desk, &form, &request, &records, visit),
        _ => match positions_address(&form, &request) {
            Some(address) => Shown::redirect(&address),
            None => {
                // Asking again, as after going back, should give a new answer.
                form.key = Secret::new()?.as_str().to_owned();
                send(desk, form, records, visit)
            }
        },
    }
}

/// The faults of fields are put in the form, and the error is what to say above it.
fn build(
    desk: &Desk,
    form: &mut Form<'_>,
    visit: &Visit<'_>,
) -> Result<(AnyRequest, Records), String> {
    let source = visit.form.filled(SOURCE).map(str::parse).transpose();
    let source =
        source.map_err(|error| format!("{}: {error}", visit.say("Sent for", "來源單位代號")))?;
    match fill_knowing(&desk.products, form.transaction, desk.member, source, form.pairs()) {
        Ok(request) => {
            let records = request.to_records().map_err(|error| error.to_string())?;
            Ok((request, records))
        }
        Err(messages::Error::Input(input)) => {
            let faults =
                input.problems.iter().filter_map(|it| words::field_fault(it, visit.language));
            form.faults = faults.collect();
            Err(visit
                .say("Nothing was sent. Mend the marked fields.", "尚未送出，請修正標示的欄位。")
                .into())
        }
        Err(error) => Err(error.to_string()),
    }
}

/// 0501 for all of a firm's accounts and series takes many requests, and has a page of its own.
fn positions_address(form: &Form<'_>, request: &AnyRequest) -> Option<String> {
    let is_usual = |(name, text): &(&str, &str)| {
        form.layout.field(name).is_some_and(|field| field.default() == Some(text))
    };
    let changed: Vec<_> = form.pairs().filter(|pair| !is_usual(pair)).collect();
    let is_whole_firm = changed.iter().all(|(name, _)| ["member", "fcm"].contains(name));
    BySeries::of(request, []).filter(|_| is_whole_firm && form.typed.filled(SOURCE).is_none())?;
    let address = Fields::default().with("by", "accounts");
    Some(changed.iter().fold(address, |to, (name, text)| to.with(name, text)).at("/positions"))
}

fn again(desk: &Desk, form: &Form<'_>, visit: &Visit<'_>, why: Markup) -> Result<Shown, Trouble> {
    let mut page = form.titled(visit).with_status(StatusCode::BAD_REQUEST);
    page.html(why);
    page.html(form.html(desk, visit));
    page.shown()
}

fn confirmation(
    desk: &Desk,
    form: &Form<'_>,
    request: &AnyRequest,
    records: &Records,
    visit: &Visit<'_>,
) -> Result<Shown, Trouble> {
    let mut page = form.titled(visit);
    let source = request.header.source;
    let words = visit.say(
        format!(
            "This changes the clearing house's books, in the name of {source}. It has not \
                 been sent yet."
        ),
        format!("此作業將以 {source} 名義異動期交所的帳務資料，目前尚未送出。"),
    );
    page.html(parts::note(Tone::Warn, &words));
    for doubt in doubts(&desk.products, form.transaction, form.pairs()) {
        // Whether there is such a product is for the host to say.
        if !matches!(doubt, Fault::UnknownProduct(_)) {
            page.html(parts::note(Tone::Warn, &doubt.to_string()));
        }
    }
    if let Some(Entry { id, accepted_unix_seconds, .. }) = same_request(desk, records)? {
        let time = parts::taipei(accepted_unix_seconds, "%H:%M:%S");
        page.html(html! {
            p.note.bad #repeat {
                (visit.say(
                    format!("The very same request was made today at {time}: "),
                    format!("本營業日 {time} 已送過內容完全相同的請求："),
                ))
                a href={ "/requests/" (id) } { (id) }
            }
        });
    }
    let showing = visit.say::<Showing>(
        |field, value| spelt_out(field, value, Language::English),
        |field, value| spelt_out(field, value, Language::Chinese),
    );

    let rows = Rows { layout: form.layout, rows: &request.rows, showing };
    page.grid(rows.upright("request", visit.say("To be sent", "送出內容"), visit).fixed());
    let kept = visit.form.iter().filter(|(name, _)| *name != ACTION);
    page.html(html! {
        form.actions method="post" action=(form.address()) {
            @for (name, value) in kept { input type="hidden" name=(name) value=(value); }
            button.primary #confirm name=(ACTION) value="confirm" {
                (visit.say("Confirm and send", "確認送出"))
            }
            button name=(ACTION) value="edit" { (visit.say("Go back and edit", "返回修改")) }
        }
    });
    page.shown()
}

/// Its author must be able to check what they typed, so nothing is masked, and a side or a right
/// comes with its meaning.
fn spelt_out(field: &Field, value: &Value, language: Language) -> Cell {
    let code = value.as_text().filter(|code| !code.is_empty());
    match choices(field, language).into_iter().find(|(own, _)| Some(&own[..]) == code) {
        Some((code, meaning)) => Cell::text(format!("{code} {meaning}")),
        None => Cell::whole(field, value),
    }
}

fn same_request(desk: &Desk, records: &Records) -> Result<Option<Entry>, Error> {
    let (today, entries) = (desk.status()?.day, desk.with(|it| it.requests(None, LOOK_BACK))?);
    let may_have_run = |entry: &Entry| !matches!(entry.state, State::NotSent(_));
    Ok(entries.into_iter().find(|it| it.records == *records && it.day == today && may_have_run(it)))
}

fn send(
    desk: &Desk,
    mut form: Form<'_>,
    records: Records,
    visit: &Visit<'_>,
) -> Result<Shown, Trouble> {
    let submission = Submission::new(records).with_key(format!("{KEY_PREFIX}{}", form.key));
    match desk.with(|client| client.submit(submission)) {
        Ok(id) => {
            if form.transaction.role() == Role::Change {
                desk.answers.outdate();
            }
            Shown::redirect(&format!("/requests/{id}"))
        }
        Err(Error::Rejected(Rejection::KeyInUse(id))) => {
            form.key = Secret::new()?.as_str().to_owned();
            let words = visit.say(
                "These values were not sent, because this form has already been sent with others. \
                 Review it again only if you mean a second request. The first was ",
                "這份表單先前已用其他內容送出，因此本次未送出。\
                 若確實要再送一筆，請重新確認。先前的請求：",
            );
            again(
                desk,
                &form,
                visit,
                html! { p.note.bad { (words) a href={ "/requests/" (id) } { (id) } } },
            )
        }
        // The form keeps its key, so sending it again is safe even if this did arrive.
        Err(error) => again(desk, &form, visit, parts::note(Tone::Bad, &error.to_string())),
    }
}
