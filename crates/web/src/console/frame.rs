//! What is around every page.

use hyper::StatusCode;
use maud::{DOCTYPE, Markup, html};

use super::language::{self, tag};
use super::{Block, Console, Language, Page, Section, Visit};
use crate::http::{Request, Response, respond};

pub(super) fn html_response(status: StatusCode, markup: Markup) -> Response {
    respond(status, "text/html; charset=utf-8", markup.into_string())
}

pub(super) fn document(language: Language, title: &str, body: Markup) -> Markup {
    html! {
        (DOCTYPE)
        html lang=(tag(language)) {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · twclear" }
                link rel="icon" href="/assets/icon.svg";
                link rel="stylesheet" href="/assets/console.css";
                script src="/assets/console.js" defer {}
            }
            (body)
        }
    }
}

pub(super) fn language_link(request: &Request, language: Language) -> Markup {
    let other = language.say(Language::Chinese, Language::English);
    let query = request.query.clone().with(language::PARAMETER, tag(other));
    html! { a #language href=(query.at("")) lang=(tag(other)) { (other.say("English", "中文")) } }
}

pub(super) fn around(page: Page, console: &dyn Console, visit: &Visit<'_>) -> Markup {
    let (state, owner) = (console.state(visit), console.owner(visit.language));
    let here = format!("/{}", visit.request.segments().first().unwrap_or(&""));
    let title = format!("{} · {owner}", page.title);
    let body = html! {
        body data-events=[state.events] data-token=(visit.login.form_token.as_str()) {
            a.skip href="#main" { (visit.say("Skip to the page", "跳至主要內容")) }
            div.top {
                header {
                    span.brand { "twclear" } strong.owner { (owner) }
                    nav aria-label=(visit.say("Sections", "主選單")) {
                        @for Section(path, english, chinese) in console.sections() {
                            a href=(path) aria-current=[(*path == here).then_some("page")] {
                                (visit.say(english, chinese))
                            }
                        }
                    }
                    div #facts data-live { (state.facts) }
                    (language_link(visit.request, visit.language))
                    form method="post" action="/logout" {
                        (visit.form_token()) button { (visit.say("Log out", "登出")) }
                    }
                }
                div #alerts data-live data-alarm=[state.alarm] role="alert" { (state.alerts) }
                div #stale .alert.warn hidden {
                    (visit.say(
                        "The server does not answer, so this page is no longer kept up to date.",
                        "伺服器沒有回應，本頁資料已停止更新。",
                    ))
                }
            }
            main #main data-live[page.is_live] tabindex="-1" {
                div.heading { h1 { (page.title) } (page.actions) }
                @for block in page.blocks {
                    @match block {
                        Block::Html(markup) => (markup),
                        Block::Grid(grid) => (grid.into_html(visit)),
                    }
                }
            }
            (keys(console.sections().len(), visit))
        }
    };
    document(visit.language, &title, body)
}

fn keys(sections: usize, visit: &Visit<'_>) -> Markup {
    html! {
        footer {
            span { kbd { "1" } "–" kbd { (sections) } " " (visit.say("sections", "切換功能")) }
            span { kbd { "/" } " " (visit.say("search", "搜尋")) }
            span { kbd { "j" } kbd { "k" } " " (visit.say("rows", "上下列")) }
            span { kbd { "[" } kbd { "]" } " " (visit.say("pages", "上下頁")) }
            span { kbd { "Esc" } " " (visit.say("leave a field", "離開欄位")) }
            span { (visit.say("Times are Taipei's", "時間均為臺北時間")) }
        }
    }
}
