//! Positions from the member down to one account. A series or a firm in a row leads one level down.

use maud::{Markup, html};
use twclear_messages::accounts::AccountRequest;
use twclear_messages::positions::{
    AccountPositionsRequest, FcmPositionsRequest, MemberPositionsRequest,
};
use twclear_messages::{Request, Transaction};
use twclear_record::{Field, Layout, Value};

use super::Desk;
use super::asking::Age;
use crate::console::{Cell, Column, Grid, Page, Shown, Tone, Trouble, Visit, parts};
use crate::http::Fields;

const PATH: &str = "/positions";
const SERIES: [&str; 4] = ["product", "month", "right", "strike"];
/// The columns that come first. The rest follow in the message's order.
const LEADING: [&str; 8] =
    ["fcm", "account", "product", "month", "right", "strike", "long", "short"];
/// A firm's accounts take a request for each series, and opening a page must not spend more.
const MOST_SERIES: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Member,
    Firms,
    Accounts,
}

impl Level {
    fn name(self) -> &'static str {
        match self {
            Self::Member => "member",
            Self::Firms => "firms",
            Self::Accounts => "accounts",
        }
    }

    fn transaction(self) -> &'static Transaction {
        match self {
            Self::Member => MemberPositionsRequest::TRANSACTION,
            Self::Firms => FcmPositionsRequest::TRANSACTION,
            Self::Accounts => AccountPositionsRequest::TRANSACTION,
        }
    }

    fn address(self) -> Fields {
        Fields::default().with("by", self.name())
    }
}

pub(super) fn page(desk: &Desk, visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let levels = [
        (Level::Member, visit.say("Member", "結算會員")),
        (Level::Firms, visit.say("Firms", "期貨商")),
        (Level::Accounts, visit.say("Accounts", "交易人")),
    ];
    let chosen = levels.iter().find(|(level, _)| visit.query().get("by") == Some(level.name()));
    let (level, title) = *chosen.unwrap_or(&levels[0]);
    let mut page = Page::new(visit.say("Positions", "部位"));
    page.html(parts::tabs(levels.map(|(it, name)| (it.address().at(PATH), name, it == level))));
    page.html(choice(desk, level, visit));
    if let Err(Trouble(_, words)) = show(desk, level, title, visit, &mut page) {
        page.html(parts::note(Tone::Warn, &words));
    }
    page.shown()
}

/// The fields of the query, from the page's address.
fn fields_of(level: Level, query: &Fields) -> Vec<(&str, &str)> {
    let parties: &[&str] = match level {
        Level::Member => &["member"],
        Level::Firms => &["member", "fcm"],
        Level::Accounts => &["member", "fcm", "account"],
    };
    let parties = parties.iter().filter_map(|name| Some((*name, query.filled(name)?)));
    // A blank right or strike is that of a future, and so is passed on.
    parties.chain(SERIES.iter().filter_map(|name| Some((*name, query.get(name)?)))).collect()
}

fn show(
    desk: &Desk,
    level: Level,
    title: &str,
    visit: &Visit<'_>,
    page: &mut Page,
) -> Result<(), Trouble> {
    let (fields, query) = (fields_of(level, visit.query()), visit.query());
    if level == Level::Accounts && query.filled("account").is_some() {
        page.html(holder(desk, &fields, visit));
    } else if level == Level::Accounts && query.get("product").is_none() {
        check_series_are_few(desk, &fields, visit)?;
    }
    let answer = desk.ask(visit, level.transaction(), &fields, Age::wanted_by(visit))?;
    let rows = answer.first_table(visit)?.map_or(&[][..], |table| &table.rows);
    let groups = level.transaction().reply().groups();
    let layout = groups.first().ok_or_else(|| visit.not_found())?.layout();
    let remark = format!("{} · {}", level.transaction().code(), answer.as_of(visit));
    page.grid(grid(level, title, layout, rows, visit).remark(remark));
    Ok(())
}

fn check_series_are_few(
    desk: &Desk,
    fields: &[(&str, &str)],
    visit: &Visit<'_>,
) -> Result<(), Trouble> {
    let own = [("fcm", desk.member.as_str())];
    let own = own.into_iter().filter(|_| visit.query().filled("fcm").is_none());
    let fields: Vec<_> = fields.iter().copied().chain(own).collect();
    let held = desk.ask(visit, FcmPositionsRequest::TRANSACTION, &fields, Age::Recent)?;
    match held.first_table(visit)?.map_or(0, |table| table.rows.len()) {
        ..=MOST_SERIES => Ok(()),
        series => Err(Trouble(
            hyper::StatusCode::OK,
            visit.say(
                format!(
                    "This firm holds {series} series. Give an account, or choose a series \
                         under Firms."
                ),
                format!("此期貨商持有 {series} 個序列。請輸入交易人帳號，或從「期貨商」選擇序列。"),
            ),
        )),
    }
}

fn grid(
    level: Level,
    title: &str,
    layout: &Layout,
    rows: &[Vec<Value>],
    visit: &Visit<'_>,
) -> Grid {
    let mut fields: Vec<_> = layout.fields().iter().enumerate().collect();
    fields.retain(|(_, field)| field.name() != "member");
    fields.sort_by_key(|(_, it)| {
        LEADING.iter().position(|name| *name == it.name()).unwrap_or(usize::MAX)
    });
    let columns = fields.iter().map(|(_, field)| Column::of(field, visit.language));
    let mut grid = Grid::new("positions", title, columns);
    for row in rows {
        let to = |level: Level, names: &[&[&str]]| {
            let pairs =
                names.concat().into_iter().filter_map(|it| Some((it, &row[layout.position(it)?])));
            pairs.fold(level.address(), |to, (name, value)| to.with(name, value)).at(PATH)
        };
        let cell = |(at, field): &(usize, &Field)| {
            let cell = Cell::masked(field, &row[*at]);
            match (level, field.name()) {
                (Level::Member, "product") => cell.link(to(Level::Firms, &[&["member"], &SERIES])),
                (Level::Firms, "fcm") => cell.link(to(Level::Accounts, &[&["member", "fcm"]])),
                (Level::Firms, "product") => {
                    cell.link(to(Level::Accounts, &[&["member", "fcm"], &SERIES]))
                }
                (Level::Accounts, "account") => {
                    cell.link(to(Level::Accounts, &[&["member", "fcm", "account"]]))
                }
                (_, "long" | "short") => cell.tone(Tone::Strong),
                _ => cell,
            }
        };
        grid.push(fields.iter().map(cell));
    }
    grid
}

/// The form that says whose positions these are.
fn choice(desk: &Desk, level: Level, visit: &Visit<'_>) -> Markup {
    let (query, own) = (visit.query(), desk.member.as_str());
    let all = visit.say("all", "全部");
    let inputs = [
        ("member", visit.say("Member", "結算會員"), own),
        ("fcm", visit.say("Firm", "期貨商"), if level == Level::Firms { all } else { own }),
        ("account", visit.say("Account", "交易人帳號"), all),
    ];
    let series: Vec<_> = SERIES.iter().filter_map(|name| query.filled(name)).collect();
    let every_series = SERIES.iter().fold(query.clone(), |query, name| query.without(name));
    html! {
        form.row action=(PATH) {
            input type="hidden" name="by" value=(level.name());
            @for (name, label, usual) in inputs.into_iter().take(level as usize + 1) {
                label {
                    (label)
                    input type="text" name=(name) size="9" value=[query.get(name)]
                        placeholder=(usual);
                }
            }
            @for name in SERIES {
                @if let Some(value) = query.get(name) {
                    input type="hidden" name=(name) value=(value);
                }
            }
            button { (visit.say("Show", "查詢")) }
            @if !series.is_empty() {
                strong { (series.join(" ")) }
                a href=(every_series.at(PATH)) { (visit.say("All series", "全部序列")) }
            }
        }
    }
}

/// Whose account it is. One account is no list, so the name is whole; the id is still masked.
fn holder(desk: &Desk, fields: &[(&str, &str)], visit: &Visit<'_>) -> Markup {
    let fields: Vec<_> = fields.iter().copied().filter(|it| LEADING[..2].contains(&it.0)).collect();
    let answer = desk.ask(visit, AccountRequest::TRANSACTION, &fields, Age::wanted_by(visit));
    let details =
        answer.ok().and_then(|answer| answer.data::<AccountRequest>()).unwrap_or_default();
    let (Some(owner), Some(banking)) = (details.owner.first(), details.banking.first()) else {
        return Markup::default();
    };
    let (fcm, account) = (owner.owner.fcm, owner.owner.account);
    let named = |prefix| {
        let fields = Fields::default().with(&format!("{prefix}fcm"), fcm);
        fields.with(&format!("{prefix}account"), account)
    };
    html! {
        div.panel.actions {
            strong #holder { (banking.name) }
            span.quiet { (parts::masked(owner.owner.id_number)) }
            a href=(named("").at("/what-if")) { (visit.say("What-if", "保證金試算")) }
            a href=(named("from_").with("to_fcm", fcm).at("/transactions/0521")) {
                (visit.say("Adjust a day trade", "當沖部位調整"))
            }
            a href=(named("from_").at("/transactions/0504")) {
                (visit.say("Transfer or offset", "部位調整（互抵）"))
            }
            a href=(named("").at("/transactions/0508")) {
                (visit.say("Correct closed lots", "了結口數調整"))
            }
        }
    }
}
