//! What the two consoles share. Pages are made on the server, in templates that escape every
//! value; the one script only adds live updates, keys and file drops.

mod cell;
mod frame;
mod grid;
mod language;
mod login;
pub(crate) mod parts;

use std::sync::Arc;

use hyper::header::SET_COOKIE;
use hyper::{Method, StatusCode};
use maud::{Markup, html};
pub(crate) use twclear_language::Language;
use twclear_language::text;
use twclear_member::MessageId;

pub(crate) use self::cell::{Cell, Tone, grouped};
pub(crate) use self::grid::{Column, Grid};
pub(crate) use self::language::{in_words, label, language_of};
pub(crate) use self::login::own_path;
use crate::http::{Access, Fields, Kind, Login, Problem, Request, Response, Site};
use crate::http::{redirect, respond, set_header};
use crate::member::LimitFile;

const ASSETS: [(&str, &str, &str); 3] = [
    ("console.css", "text/css; charset=utf-8", include_str!("console.css")),
    ("console.js", "text/javascript; charset=utf-8", include_str!("console.js")),
    ("icon.svg", "image/svg+xml", include_str!("icon.svg")),
];

pub(crate) trait Console {
    /// Whose console it is.
    fn owner(&self, language: Language) -> String;

    fn sections(&self) -> &'static [Section];

    /// What every page shows at its top.
    fn state(&self, visit: &Visit<'_>) -> State;

    fn show(self: Arc<Self>, visit: &Visit<'_>) -> Result<Shown, Trouble>;
}

/// An entry of the menu: its path, and its name in English and in Chinese.
pub(crate) struct Section(
    pub(crate) &'static str,
    pub(crate) &'static str,
    pub(crate) &'static str,
);

pub(crate) struct State {
    pub(crate) facts: Markup,
    pub(crate) alerts: Markup,
    /// Goes before the title, to be seen while the tab is behind others.
    pub(crate) alarm: Option<&'static str>,
    /// A stream of events, on each of which the page is refreshed at once.
    pub(crate) events: Option<&'static str>,
}

/// What a console keeps for one login.
#[derive(Default)]
pub(crate) struct Belongings {
    pub(crate) seen_broadcast: MessageId,
    pub(crate) limit_files: Vec<Arc<LimitFile>>,
}

/// A request of someone who is logged in.
pub(crate) struct Visit<'a> {
    pub(crate) request: &'a Request,
    pub(crate) login: &'a Login,
    pub(crate) language: Language,
    /// The fields of a posted form.
    pub(crate) form: Fields,
}

pub(crate) enum Shown {
    Page(Page),
    Response(Response),
}

pub(crate) struct Page {
    title: String,
    actions: Markup,
    blocks: Vec<Block>,
    is_live: bool,
    status: StatusCode,
}

enum Block {
    Html(Markup),
    Grid(Grid),
}

/// Why a page cannot be shown, in words for its reader.
pub(crate) struct Trouble(pub(crate) StatusCode, pub(crate) String);

impl<E: std::error::Error> From<E> for Trouble {
    fn from(error: E) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, error.to_string())
    }
}

impl Visit<'_> {
    pub(crate) fn say<T>(&self, english: T, chinese: T) -> T {
        self.language.say(english, chinese)
    }

    pub(crate) fn query(&self) -> &Fields {
        &self.request.query
    }

    pub(crate) fn is_post(&self) -> bool {
        self.request.method == Method::POST
    }

    /// Whether the reader has asked for new figures, and not just to search, sort, page or
    /// download those that are shown. The script's refreshes have not.
    pub(crate) fn wants_news(&self) -> bool {
        let rearranges = |(name, _)| Grid::is_its_parameter(name);
        self.request.header("x-live").is_none() && !self.query().iter().any(rearranges)
    }

    pub(crate) fn not_found(&self) -> Trouble {
        Trouble(StatusCode::NOT_FOUND, self.say("There is no such page.", "沒有這個頁面。").into())
    }

    /// What each form that is posted must hold.
    pub(crate) fn form_token(&self) -> Markup {
        html! { input type="hidden" name="_token" value=(self.login.form_token.as_str()); }
    }
}

impl Page {
    pub(crate) fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            actions: Markup::default(),
            blocks: Vec::new(),
            is_live: false,
            status: StatusCode::OK,
        }
    }

    /// The script keeps all of it up to date, and not just its top.
    pub(crate) fn live(self) -> Self {
        Self { is_live: true, ..self }
    }

    pub(crate) fn with_status(self, status: StatusCode) -> Self {
        Self { status, ..self }
    }

    pub(crate) fn beside_title(&mut self, actions: Markup) {
        self.actions = actions;
    }

    pub(crate) fn html(&mut self, markup: Markup) {
        self.blocks.push(Block::Html(markup));
    }

    pub(crate) fn grid(&mut self, grid: Grid) {
        self.blocks.push(Block::Grid(grid));
    }

    pub(crate) fn shown(self) -> Result<Shown, Trouble> {
        Ok(Shown::Page(self))
    }
}

impl Shown {
    pub(crate) fn redirect(to: &str) -> Result<Self, Trouble> {
        Ok(Self::Response(redirect(to)))
    }
}

pub(crate) fn answer(
    site: &Arc<dyn Site>,
    access: &Access,
    request: &Request,
) -> Result<Response, Problem> {
    if ![Method::GET, Method::POST].contains(&request.method) {
        return Err(Problem::allowing("GET, POST"));
    }
    let language = Language::current();
    let mut response = match (&request.segments()[..], &request.login) {
        (["assets", name], _) => {
            let asset = ASSETS.iter().find(|(own, ..)| own == name);
            let (_, media, text) = asset
                .ok_or_else(|| Problem::new(Kind::NotFound, text!("no asset", "沒有這個檔案")))?;
            respond(StatusCode::OK, media, *text)
        }
        (["login"], _) => login::answer(access, request, language)?,
        (_, None) => login::ask_for(request),
        (segments, Some(login)) => {
            let is_file = segments.first() == Some(&"files");
            let form = Fields::parse(if is_file { b"" } else { &request.body });
            let visit = Visit { request, login, language, form };
            match check_form_token(&visit) {
                Ok(()) if visit.is_post() && segments == ["logout"] => login::end(access, login),
                checked => page(site, &visit, checked),
            }
        }
    };
    if request.query.get(language::PARAMETER).is_some() {
        set_header(&mut response, SET_COOKIE, &language::cookie(language));
    }
    Ok(response)
}

fn check_form_token(visit: &Visit<'_>) -> Result<(), Trouble> {
    let offered = visit.request.header("x-form-token").or(visit.form.get("_token"));
    if !visit.is_post() || offered.is_some_and(|token| visit.login.form_token.matches(token)) {
        return Ok(());
    }
    let words = visit.say(
        "This form is not from your present login, so nothing was done. Open it again.",
        "這份表單不屬於目前的登入，因此未執行任何動作。請重新開啟。",
    );
    Err(Trouble(StatusCode::FORBIDDEN, words.into()))
}

fn page(site: &Arc<dyn Site>, visit: &Visit<'_>, checked: Result<(), Trouble>) -> Response {
    let shown = checked.and_then(|()| match visit.request.segments()[..] {
        ["state"] => Page::new("").shown(),
        _ => site.clone().show(visit),
    });
    let shown = shown.and_then(|shown| match (shown, visit.query().get(Grid::DOWNLOAD)) {
        (Shown::Page(page), Some(wanted)) => download(page, wanted, visit).map(Shown::Response),
        (shown, _) => Ok(shown),
    });
    let page = match shown {
        Ok(Shown::Response(response)) => return response,
        Ok(Shown::Page(page)) => page,
        Err(Trouble(status, words)) => {
            let mut page = Page::new(visit.say("Cannot be shown", "無法顯示")).with_status(status);
            page.html(parts::note(Tone::Bad, &words));
            page
        }
    };
    frame::html_response(page.status, frame::around(page, site.as_ref(), visit))
}

fn download(page: Page, wanted: &str, visit: &Visit<'_>) -> Result<Response, Trouble> {
    let found = page.blocks.into_iter().find_map(|block| match block {
        Block::Grid(grid) if grid.name() == wanted => Some(grid),
        _ => None,
    });
    found.ok_or_else(|| visit.not_found())?.into_workbook(visit)
}
