//! Logging in with the token, and out.

use std::sync::Arc;

use hyper::header::{ORIGIN, SET_COOKIE};
use hyper::{Method, StatusCode};
use maud::html;

use super::frame::{document, html_response, language_link};
use super::{Language, Tone, parts};
use crate::http::{Access, Fields, Kind, Login, Problem, Request, Response, redirect, set_header};

const PATH: &str = "/login";

pub(super) fn ask_for(request: &Request) -> Response {
    let comes_back = request.method == Method::GET && request.path != "/";
    let back = comes_back.then(|| Fields::default().with("next", request.query.at(&request.path)));
    redirect(&back.unwrap_or_default().at(PATH))
}

pub(super) fn answer(
    access: &Access,
    request: &Request,
    language: Language,
) -> Result<Response, Problem> {
    let next = own_path(request.query.get("next"));
    let offered = Fields::parse(&request.body);
    if request.method != Method::POST {
        return Ok(match request.login {
            Some(_) => redirect(next),
            None => form(request, language, StatusCode::OK),
        });
    }
    if !offered.filled("token").is_some_and(|token| access.token.matches(token)) {
        tracing::warn!("a login to the console was refused");
        return Ok(form(request, language, StatusCode::UNAUTHORIZED));
    }
    let login = access.log_in().map_err(|error| Problem::new(Kind::Fault, error))?;
    let is_encrypted = request.header(ORIGIN).is_some_and(|origin| origin.starts_with("https:"));
    let secure = if is_encrypted { "; Secure" } else { "" };
    let (name, value) = (&access.cookie_name, login.cookie.as_str());
    let mut response = redirect(next);
    let cookie = format!("{name}={value}; Path=/; HttpOnly; SameSite=Strict{secure}");
    set_header(&mut response, SET_COOKIE, &cookie);
    Ok(response)
}

pub(super) fn end(access: &Access, login: &Arc<Login>) -> Response {
    access.log_out(login);
    let mut response = redirect(PATH);
    set_header(&mut response, SET_COOKIE, &format!("{}=; Path=/; Max-Age=0", access.cookie_name));
    response
}

/// The address if it is one of this server's, or else the first page. A browser reads `//` and
/// `/\` as the start of another server's, and passes over tabs within them.
pub(crate) fn own_path(address: Option<&str>) -> &str {
    let is_own = |address: &&str| {
        let is_plain = address.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
        is_plain && address.starts_with('/') && !address.starts_with("//")
    };
    address.filter(is_own).unwrap_or("/")
}

fn form(request: &Request, language: Language, status: StatusCode) -> Response {
    let title = language.say("Log in", "登入");
    let body = html! {
        main.login {
            h1 { "twclear" }
            form #login method="post" action=(request.query.at(PATH)) {
                label for="token" { (language.say("Token", "存取權杖")) }
                input #token type="password" name="token" required autofocus
                    autocomplete="current-password";
                @if status != StatusCode::OK {
                    (parts::note(Tone::Bad, language.say("That is not the token.", "權杖不正確。")))
                }
                p.quiet {
                    (language.say(
                        "It is in the file http-token, in the folder that is being served.",
                        "請見服務資料夾內的 http-token 檔。",
                    ))
                }
                div.actions { button.primary { (title) } (language_link(request, language)) }
            }
        }
    };
    html_response(status, document(language, title, html! { body { (body) } }))
}
