//! The one way in. Host, origin, credentials, rate and size are checked here, in that order, before
//! a body is read or a handler runs.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::net::IpAddr;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::header::{AUTHORIZATION, HOST, HeaderValue, ORIGIN};
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};
use serde_json::json;
use tokio::sync::Semaphore;
use twclear_language::{Language, text, tr};

use super::rate::Rate;
use super::{Access, Health, Kind, Metrics, Problem, Request, Response, Site, limits};
use super::{json, respond};
use crate::{console, lock};

const EVERY_RESPONSE: [(&str, &str); 5] = [
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
         connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    ),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Area {
    Health,
    Metrics,
    Document,
    Api,
    /// The console's paths that take a file as their body.
    Upload,
    Console,
}

pub(super) struct Gate {
    site: Arc<dyn Site>,
    access: Access,
    names: Vec<String>,
    /// Apart, so that whoever lacks the token cannot use up the share of those who have it.
    holders: Rate,
    strangers: Rate,
    health_checks: Rate,
    calls: Arc<Semaphore>,
    pages: Arc<Semaphore>,
    files: Arc<Semaphore>,
    probes: Arc<Semaphore>,
    responses: Mutex<BTreeMap<u16, u64>>,
}

impl Gate {
    pub(super) fn new(site: Arc<dyn Site>, access: Access, names: Vec<String>) -> Self {
        Self {
            site,
            access,
            names,
            holders: Rate::per_second(limits::HOLDER_RATE),
            strangers: Rate::per_second(limits::STRANGER_RATE),
            health_checks: Rate::per_second(limits::STRANGER_RATE),
            calls: Arc::new(Semaphore::new(limits::CALLS_AT_WORK)),
            pages: Arc::new(Semaphore::new(limits::PAGES_AT_WORK)),
            files: Arc::new(Semaphore::new(limits::FILES_AT_WORK)),
            probes: Arc::new(Semaphore::new(limits::PROBES_AT_WORK)),
            responses: Mutex::default(),
        }
    }

    /// `local` is the address that the connection came in at.
    pub(super) async fn answer(
        self: Arc<Self>,
        request: hyper::Request<Incoming>,
        local: IpAddr,
    ) -> Response {
        let (head, body) = request.into_parts();
        let request = Request::new(head);
        let language = match request.segments()[..] {
            ["v1", ..] => request.accepted_language(),
            _ => console::language_of(&request),
        };
        // The task shares its thread with other readers', so the language is set for each turn.
        let mut admitted = pin!(self.clone().admit(request, body, local));
        let outcome = poll_fn(|context| language.speak(|| admitted.as_mut().poll(context))).await;
        let mut response = language.speak(|| outcome.unwrap_or_else(Problem::into_response));
        for (name, value) in EVERY_RESPONSE {
            response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
        }
        *lock(&self.responses).entry(response.status().as_u16()).or_default() += 1;
        response
    }

    async fn admit(
        self: Arc<Self>,
        mut request: Request,
        body: Incoming,
        local: IpAddr,
    ) -> Result<Response, Problem> {
        self.check_host(&request, local)?;
        check_origin(&request)?;
        let area = self.identify(&mut request)?;
        let fault = |error: &dyn ToString| Problem::new(Kind::Fault, error.to_string());
        let room = match area {
            Area::Health | Area::Metrics => &self.probes,
            Area::Document | Area::Api => &self.calls,
            Area::Upload => &self.files,
            Area::Console => &self.pages,
        };
        // A file takes its place before it is read, which bounds the memory that files take. A
        // small body does so after, or slow senders without a token could hold every place.
        let place = room.clone().acquire_owned();
        let place = if area == Area::Upload {
            let place = place.await;
            request.body = read(body, limits::FILE_BYTES, limits::FILE_TIME).await?;
            place
        } else {
            request.body = read(body, limits::BODY_BYTES, limits::BODY_TIME).await?;
            place.await
        };
        let place = place.map_err(|error| fault(&error))?;
        let language = Language::current();
        let work = move || (language.speak(|| self.handle(area, &request)), place).0;
        tokio::task::spawn_blocking(work).await.map_err(|error| fault(&error))?
    }

    /// A page that has had its own name pointed at this address still sends that name.
    fn check_host(&self, request: &Request, local: IpAddr) -> Result<(), Problem> {
        let authority = request.header(HOST).and_then(|host| host.parse::<Authority>().ok());
        let authority = authority.filter(|it| !it.as_str().contains('@'));
        let name = authority.as_ref().map_or("", Authority::host);
        let is_own = match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || address == local.to_canonical(),
            Err(_) => name.eq_ignore_ascii_case("localhost"),
        };
        let is_listed = self.names.iter().any(|listed| listed.eq_ignore_ascii_case(name));
        let detail = text!(
            "the Host header names another server; --http-name adds a name",
            "Host 標頭指向其他伺服器；可用 --http-name 加入名稱"
        );
        (is_own || is_listed).then_some(()).ok_or_else(|| Problem::new(Kind::Foreign, detail))
    }

    /// Finds out who asks for what, and whether they may.
    fn identify(&self, request: &mut Request) -> Result<Area, Problem> {
        let now = Instant::now();
        let cookie = request.cookie(&self.access.cookie_name);
        let login = cookie.and_then(|cookie| self.access.login(cookie, now));
        let area = match request.segments()[..] {
            ["healthz"] => Area::Health,
            ["metrics"] => Area::Metrics,
            ["openapi.json"] => Area::Document,
            ["v1", ..] => Area::Api,
            ["files", ..] if login.is_some() => Area::Upload,
            _ => Area::Console,
        };
        let needs_token = matches!(area, Area::Metrics | Area::Document | Area::Api);
        let is_holder = if needs_token { self.has_token(request) } else { login.is_some() };
        let rate = match area {
            Area::Health => &self.health_checks,
            _ if is_holder => &self.holders,
            _ => &self.strangers,
        };
        if !rate.admits(now) {
            return Err(Problem::new(
                Kind::TooMany,
                text!("try again in a second", "請一秒後再試"),
            ));
        }
        if needs_token && !is_holder {
            let detail = text!(
                "send `Authorization: Bearer` with the token in DIR/http-token",
                "請以 `Authorization: Bearer` 傳送 DIR/http-token 中的權杖"
            );
            return Err(Problem::new(Kind::Unauthorized, detail));
        }
        request.login = login;
        Ok(area)
    }

    fn has_token(&self, request: &Request) -> bool {
        let offered = request.header(AUTHORIZATION).and_then(|value| value.split_once(' '));
        offered.is_some_and(|(scheme, token)| {
            scheme.eq_ignore_ascii_case("bearer") && self.access.token.matches(token.trim())
        })
    }

    fn handle(&self, area: Area, request: &Request) -> Result<Response, Problem> {
        match area {
            Area::Api => self.site.clone().api(request),
            Area::Upload | Area::Console => console::answer(&self.site, &self.access, request),
            _ if request.method != Method::GET => Err(Problem::allowing("GET")),
            Area::Document => {
                Ok(json(StatusCode::OK, &Language::English.speak(|| self.site.openapi())))
            }
            Area::Health => {
                let health = self.site.health();
                let is_failing = health == Health::Failing;
                let status = if is_failing { Kind::Unavailable.status() } else { StatusCode::OK };
                Ok(json(status, &json!({ "status": health })))
            }
            Area::Metrics => {
                let mut metrics = Metrics::default();
                self.site.measure(&mut metrics);
                let responses = lock(&self.responses).clone();
                metrics.each("http_responses_total", "HTTP responses sent.", "status", responses);
                Ok(respond(StatusCode::OK, Metrics::MEDIA, metrics.into_text()))
            }
        }
    }
}

/// A browser says where a change comes from. Another port of the same machine is another site.
fn check_origin(request: &Request) -> Result<(), Problem> {
    let is_own = |origin: &str| {
        let authority = origin.strip_prefix("http://").or(origin.strip_prefix("https://"));
        authority.zip(request.header(HOST)).is_some_and(|(from, to)| from.eq_ignore_ascii_case(to))
    };
    let is_from_here = request.header(ORIGIN).is_none_or(is_own)
        && request.header("sec-fetch-site").is_none_or(|it| ["same-origin", "none"].contains(&it));
    if request.method == Method::GET || is_from_here {
        return Ok(());
    }
    Err(Problem::new(
        Kind::Foreign,
        text!("a page of another site cannot make changes here", "其他網站的頁面不能在此進行變更"),
    ))
}

async fn read(body: Incoming, most_bytes: usize, time: Duration) -> Result<Bytes, Problem> {
    let too_large = || {
        Problem::new(
            Kind::TooLarge,
            tr!("the limit is {most_bytes} bytes", "上限為 {most_bytes} 個位元組"),
        )
    };
    if hyper::body::Body::size_hint(&body).lower() > most_bytes as u64 {
        return Err(too_large());
    }
    match tokio::time::timeout(time, Limited::new(body, most_bytes).collect()).await {
        Ok(Ok(whole)) => Ok(whole.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(error)) => Err(Problem::new(Kind::Invalid, error)),
        Err(_) => Err(Problem::new(
            Kind::TooSlow,
            tr!("the limit is {} s", "時限為 {} 秒", time.as_secs()),
        )),
    }
}
