//! The top of every page: the line, the day, and any margin call.

use std::collections::BTreeMap;

use maud::{Markup, html};
use twclear_member::{Line, Message, MessageId, Status};
use twclear_messages::AnyReply;
use twclear_record::Decimal;

use super::Desk;
use super::asking::Age;
use crate::console::parts::{fact, now, taipei};
use crate::console::{Cell, Shown, State, Tone, Trouble, Visit, grouped, own_path};
use crate::lock;

/// A broadcast that is older than this is no longer news.
const NEWS_SECONDS: i64 = 12 * 60 * 60;

/// An amount that an account must pay in.
pub(super) struct Call {
    pub(super) account: String,
    pub(super) currency: String,
    pub(super) amount: Decimal,
}

pub(super) fn state(desk: &Desk, visit: &Visit<'_>) -> State {
    let status = desk.status();
    let funds = desk.funds(visit, Age::Recent).unwrap_or_default();
    let ledgers = funds.iter().flat_map(|funds| &funds.ledgers);
    let calls = ledgers.filter(|row| row.call > Decimal::ZERO).map(|row| Call {
        account: row.ledger.member.to_string(),
        currency: Cell::currency(row.ledger.currency.as_str()).shown(),
        amount: row.call,
    });
    let (calls, unseen): (Vec<_>, _) = (calls.collect(), unseen(desk, visit));
    let title = visit.say("Margin call", "保證金追繳");
    let alerts = html! {
        @if !calls.is_empty() {
            div.alert.call #call {
                strong { (title) }
                @for call in &calls { span { (call.account) " " b { (call.shown()) } } }
                a href="/" { (visit.say("See the margin", "查看保證金")) }
            }
        }
        @if let Some((newest, broadcast)) = &unseen {
            (announcement(newest, broadcast, calls.is_empty(), visit))
        }
        @if let Some(words) = failure(desk, status.as_ref(), visit) {
            div.alert.warn #failure { (words) }
        }
    };
    State {
        facts: status.map(|status| facts(&status, visit)).unwrap_or_default(),
        alerts,
        alarm: (!calls.is_empty() || unseen.is_some()).then_some(title),
        events: Some("/events"),
    }
}

pub(super) fn mark_seen(visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let seen = visit.form.get("seen").and_then(|id| id.parse().ok()).unwrap_or_default();
    lock(&visit.login.belongings).seen_broadcast = MessageId::new(seen);
    Shown::redirect(own_path(visit.request.header("referer").and_then(path_of)))
}

fn path_of(address: &str) -> Option<&str> {
    let (_, rest) = address.split_once("://")?;
    rest.get(rest.find('/')?..)
}

/// The calls in F05, G05 or G36: each field of a call is in the currency that its name or its
/// row gives, and otherwise in TWD.
pub(super) fn calls_in(reply: &AnyReply) -> Vec<Call> {
    let mut calls = Vec::new();
    for (table, row) in reply.tables.iter().flat_map(|it| it.rows.iter().map(move |row| (it, row)))
    {
        let layout = table.group.layout();
        let text = |name| Some(row.get(layout.position(name)?)?.to_string());
        let account = text("fcm").or(text("member")).unwrap_or_default();
        for (field, value) in layout.fields().iter().zip(row) {
            let currency = match (field.name().strip_suffix("call"), text("currency")) {
                (None, _) => continue,
                (Some(""), Some(digit)) => Cell::currency(&digit).shown(),
                (Some(""), None) => "TWD".to_owned(),
                (Some(prefix), _) => prefix.trim_end_matches('_').to_uppercase(),
            };
            let amount = value.as_number().filter(|amount| *amount > Decimal::ZERO);
            calls.extend(amount.map(|amount| Call { account: account.clone(), currency, amount }));
        }
    }
    calls
}

impl Call {
    fn shown(&self) -> String {
        let amount = self.amount.rescale(0).unwrap_or(self.amount);
        format!("{} {}", self.currency, grouped(amount))
    }
}

/// The newest broadcast that this login has not dismissed, and the latest of each call in those.
fn unseen(desk: &Desk, visit: &Visit<'_>) -> Option<(Message, Vec<Call>)> {
    let (seen, since) = (lock(&visit.login.belongings).seen_broadcast, now() - NEWS_SECONDS);
    let mut news = desk.recent_broadcasts().ok()?;
    news.retain(|it| it.id > seen && i64::from(it.received_unix_seconds) > since);
    let replies = news.iter().filter_map(|message| AnyReply::from_records(&message.records).ok());
    let mut latest = BTreeMap::new();
    for call in replies.flat_map(|reply| calls_in(&reply)) {
        latest.entry((call.account.clone(), call.currency.clone())).or_insert(call);
    }
    Some((news.into_iter().next()?, latest.into_values().collect()))
}

/// It is red only where the ledgers do not already say so.
fn announcement(newest: &Message, calls: &[Call], is_alone: bool, visit: &Visit<'_>) -> Markup {
    let time = taipei(newest.received_unix_seconds, "%H:%M:%S");
    html! {
        div.alert.call[is_alone].warn[!is_alone] #broadcast {
            a href="/notices" {
                (visit.say(format!("Call broadcast at {time}"), format!("{time} 收到追繳通告")))
            }
            @for call in calls { span { (call.account) " " b { (call.shown()) } } }
            form method="post" action="/notices" {
                (visit.form_token())
                button name="seen" value=(newest.id) { (visit.say("Seen", "已讀")) }
            }
        }
    }
}

fn facts(status: &Status, visit: &Visit<'_>) -> Markup {
    let (chinese, tone) = match status.line {
        Line::Up => ("正常", Tone::Good),
        Line::SigningOn => ("登入中", Tone::Warn),
        _ => ("中斷", Tone::Bad),
    };
    let open = status.waiting + status.in_flight;
    html! {
        @if let Some(day) = status.day {
            (fact(visit.say("Day", "營業日"), &day.to_string(), Tone::Plain))
        }
        (fact(visit.say("Line", "連線"), visit.say(&status.line.to_string(), chinese), tone))
        @if open > 0 { (fact(visit.say("Open", "待回覆"), &open.to_string(), Tone::Warn)) }
    }
}

fn failure(
    desk: &Desk,
    status: Result<&Status, &twclear_member::Error>,
    visit: &Visit<'_>,
) -> Option<String> {
    let (words, cause) = match status {
        Err(error) => {
            (visit.say("The gateway does not answer.", "閘道沒有回應。"), error.to_string())
        }
        Ok(Status { disk_failure: Some(cause), .. }) => {
            (visit.say("The spool cannot be written.", "閘道無法寫入磁碟。"), cause.clone())
        }
        Ok(Status { line: Line::Up, .. }) if !desk.answers.host_is_slow() => return None,
        Ok(Status { line: Line::Up, .. }) => {
            let words = visit.say(
                "The clearing house is slow to answer: figures may be old.",
                "期交所回應逾時：畫面資料可能已過時。",
            );
            (words, String::new())
        }
        Ok(Status { line_failure, .. }) => {
            let words = visit.say(
                "The line is down: figures may be old, and requests wait until it is back.",
                "連線中斷：畫面資料可能已過時，請求將於連線恢復後送出。",
            );
            (words, line_failure.clone().unwrap_or_default())
        }
    };
    Some(if cause.is_empty() { words.to_owned() } else { format!("{words} ({cause})") })
}
