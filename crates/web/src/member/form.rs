//! The list of transactions, and the form of any one, drawn from the catalog.

use maud::{Markup, html};
use twclear_market::Currency;
use twclear_member::filling::{PriceName, price_names, request_layout};
use twclear_messages::codes::{self, MemberCode, Right, Side};
use twclear_messages::{Caller, Role, Transaction};
use twclear_record::{Field, Form as Sort, Layout};

use super::{Desk, notes, words};
use crate::api;
use crate::console::{Cell, Grid, Language, Page, Shown, Tone, Trouble, Visit, label};
use crate::http::{Fields, Secret};

/// The form's own fields. No name in the catalog starts like these.
pub(super) const KEY: &str = "_key";
pub(super) const SOURCE: &str = "_source";

/// A transaction's form, with what has been typed into it.
pub(super) struct Form<'a> {
    pub(super) transaction: &'static Transaction,
    pub(super) layout: &'static Layout,
    pub(super) typed: &'a Fields,
    /// Made with the empty form and carried to the spool, so that however often its pages are sent
    /// again, they are one request.
    pub(super) key: String,
    pub(super) faults: Vec<(&'static Field, String)>,
}

pub(super) fn list(visit: &Visit<'_>) -> Result<Shown, Trouble> {
    let columns = [
        ("Code", "交易代號"),
        ("Messages", "訊息代號"),
        ("Kind", "類別"),
        ("Title", "交易名稱"),
        ("Chinese title", "英文名稱"),
    ];
    let title = visit.say("Choose a transaction", "選擇交易");
    let mut grid = Grid::labelled("list", title, &columns, &[], visit);
    for transaction in api::requests() {
        let request = transaction.request().map_or("", |message| message.id());
        grid.push([
            Cell::text(transaction.code()).link(format!("/transactions/{}", transaction.code())),
            Cell::text(format!("{request} → {}", transaction.reply().id())),
            match transaction.role() {
                Role::Change => Cell::text(visit.say("change", "異動")).tone(Tone::Warn),
                _ => Cell::text(visit.say("query", "查詢")),
            },
            Cell::text(words::title(transaction, visit.language)),
            Cell::text(visit.say(transaction.chinese_title(), transaction.title()))
                .tone(Tone::Quiet),
        ]);
    }
    let mut page = Page::new(visit.say("Transactions", "交易作業"));
    page.grid(grid);
    page.shown()
}

/// The empty form, but for any fields that its address gives.
pub(super) fn page(desk: &Desk, visit: &Visit<'_>, code: &str) -> Result<Shown, Trouble> {
    let form = Form::new(code, visit.query(), visit)?;
    let mut page = form.titled(visit);
    page.html(form.html(desk, visit));
    page.shown()
}

impl<'a> Form<'a> {
    pub(super) fn new(code: &str, typed: &'a Fields, visit: &Visit<'_>) -> Result<Self, Trouble> {
        let transaction = api::request_named(code).ok_or_else(|| visit.not_found())?;
        let layout = request_layout(transaction).ok_or_else(|| visit.not_found())?;
        let key = Secret::new()?.as_str().to_owned();
        Ok(Self { transaction, layout, typed, key, faults: Vec::new() })
    }

    pub(super) fn address(&self) -> String {
        format!("/transactions/{}", self.transaction.code())
    }

    pub(super) fn titled(&self, visit: &Visit<'_>) -> Page {
        let title = words::title(self.transaction, visit.language);
        Page::new(format!("{} {title}", self.transaction.code()))
    }

    /// What was typed. A blank stands for itself only in a field that may be left out, and a price
    /// takes the place of a strike that was left as it came.
    pub(super) fn pairs(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let price = |it: PriceName| Some((it, self.typed.filled(it.name)?));
        let prices = move || price_names(self.layout).filter_map(price);
        let fields = self.layout.fields().iter().filter_map(move |field| {
            let text = self.typed.get(field.name())?;
            let (is_blank, is_priced) =
                (text.trim().is_empty(), prices().any(|(it, _)| it.field == field));
            let counts = match is_priced {
                true => !is_blank && field.default() != Some(text),
                false => !is_blank || field.default().is_some(),
            };
            counts.then_some((field.name(), text))
        });
        fields.chain(prices().map(|(it, text)| (it.name, text)))
    }

    pub(super) fn html(&self, desk: &Desk, visit: &Visit<'_>) -> Markup {
        let caller = Caller::new(MemberCode::new(desk.member.as_str()).unwrap_or_default());
        let is_empty = |field: &&Field| {
            field.default().is_none()
                && caller.own_code(field).is_none()
                && self.typed.filled(field.name()).is_none()
        };
        let first = self.faults.first().map(|(field, _)| *field).or(self
            .layout
            .fields()
            .iter()
            .find(is_empty));
        let action = match self.transaction.role() {
            Role::Change => visit.say("Review", "檢視並確認"),
            _ => visit.say("Send", "查詢"),
        };
        html! {
            form.panel method="post" action=(self.address()) autocomplete="off" {
                (visit.form_token())
                input type="hidden" name=(KEY) value=(self.key);
                div.fields {
                    @for field in self.layout.fields() {
                        (self.input(field, caller.own_code(field), Some(field) == first, visit))
                        @for price in price_names(self.layout).filter(|it| it.field == field) {
                            (self.price_input(price, visit))
                        }
                    }
                    div {
                        label for=(SOURCE) { (visit.say("Sent for", "來源單位代號")) }
                        input type="text" id=(SOURCE) name=(SOURCE) value=[self.typed.get(SOURCE)]
                            placeholder=(desk.member);
                        small.quiet {
                            (visit.say("A branch, if not the head office.", "代分公司送出時填寫"))
                        }
                    }
                }
                div.actions {
                    button.primary autofocus[first.is_none()] { (action) }
                    a href="/transactions" { (visit.say("All transactions", "所有交易")) }
                }
            }
        }
    }

    fn price_input(
        &self,
        PriceName { name, chinese_name, .. }: PriceName,
        visit: &Visit<'_>,
    ) -> Markup {
        html! {
            div {
                label for=(name) { (visit.say(name.replace("strike_price", "Or its price").replace('_', " "), chinese_name.to_owned())) }
                input.n type="text" id=(name) name=(name) value=[self.typed.get(name)];
                small.quiet {
                    (visit.say("Such as 57.5, for the five digits.", "例如 57.5，可代替五位數"))
                }
            }
        }
    }

    fn input(
        &self,
        field: &Field,
        own: Option<String>,
        is_first: bool,
        visit: &Visit<'_>,
    ) -> Markup {
        let (name, hint) = (field.name(), format!("{}-hint", field.name()));
        let value = self.typed.get(name).or(field.default()).unwrap_or_default();
        let fault = self.faults.iter().find(|(at, _)| *at == field).map(|(_, fault)| fault);
        let is_needed = field.default().is_none() && own.is_none();
        let is_numeric = !matches!(field.kind().form(), Sort::Text | Sort::Code);
        // The list says what the usual note of a side or a right does.
        let is_unusual = !["B buy, S sell.", "C call, P put, blank"]
            .iter()
            .any(|it| field.note().starts_with(it));
        let (invalid, choices) = (fault.map(|_| "true"), choices(field, visit.language));
        html! {
            div {
                label for=(name) { (label(field, visit.language)) @if is_needed { span { " *" } } }
                @if choices.iter().any(|(code, _)| code == value) {
                    select id=(name) name=(name) required[is_needed] autofocus[is_first]
                        aria-invalid=[invalid] aria-describedby=(hint) {
                        @for (code, words) in &choices {
                            option value=(code) selected[code == value] { (code) " " (words) }
                        }
                    }
                } @else {
                    input.n[is_numeric] type="text" id=(name) name=(name) value=(value)
                        placeholder=[own] required[is_needed] autofocus[is_first]
                        aria-invalid=[invalid] aria-describedby=(hint) spellcheck="false";
                }
                @match fault {
                    Some(fault) => small.bad id=(hint) { (fault) },
                    None => small.quiet id=(hint) {
                        (field.picture()) " "
                        @if choices.is_empty() || is_unusual {
                            (notes::note(field, visit.language))
                        }
                    },
                }
            }
        }
    }
}

/// The codes of a field that has only a few, each with its meaning.
pub(super) fn choices(field: &Field, language: Language) -> Vec<(String, &'static str)> {
    let mut choices = match field.kind() {
        kind if kind == Side::KIND => vec![
            (Side::BLANK.to_string(), ""),
            (Side::BUY.to_string(), language.say("buy", "買進")),
            (Side::SELL.to_string(), language.say("sell", "賣出")),
        ],
        kind if kind == Right::KIND => vec![
            (Right::BLANK.to_string(), language.say("future", "期貨")),
            (Right::CALL.to_string(), language.say("call", "買權")),
            (Right::PUT.to_string(), language.say("put", "賣權")),
        ],
        kind if kind == codes::Currency::KIND => {
            let named = |digit: u8| {
                (digit.to_string(), digit.to_string().parse().map_or("", Currency::code))
            };
            [(String::new(), "")].into_iter().chain((1..=8).map(named)).collect()
        }
        _ => return Vec::new(),
    };
    let wildcard = field.default().filter(|code| !choices.iter().any(|(own, _)| own == code));
    choices.extend(wildcard.map(|code| (code.to_owned(), language.say("all", "全部"))));
    choices
}
