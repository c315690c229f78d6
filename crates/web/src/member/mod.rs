//! A member's end: the desk through which API and console reach the gateway, and the pages.

mod alerts;
mod asking;
mod feed;
mod form;
mod funds;
mod log;
mod messages;
mod notes;
mod notices;
mod overview;
mod positions;
mod sending;
mod tads;
mod what_if;
mod words;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hyper::StatusCode;
use serde_json::json;
use tokio::sync::Semaphore;
use twclear_market::Products;
use twclear_member::{BySeries, Client, Error, Line, Status, Verdict};
use twclear_mts::MemberCode;

use self::asking::Answers;
use self::feed::Feed;
pub(crate) use self::tads::LimitFile;
use crate::api::events::{self, Event};
use crate::console::{Console, Language, Section, Shown, State, Trouble, Visit};
use crate::http::{Health, Metrics, Problem, Request, Response, Site, limits};
use crate::{api, lock};

/// Each is one of the gateway's `local_connections`.
const IDLE_CLIENTS: usize = 8;

pub(crate) struct Desk {
    folder: PathBuf,
    member: MemberCode,
    pub(crate) products: Products,
    idle: Mutex<Vec<Client>>,
    answers: Answers,
    parameters: what_if::Source,
    pub(crate) feed: Feed,
    pub(crate) streams: Arc<Semaphore>,
}

impl Desk {
    pub(crate) fn open(folder: &Path, options: &crate::Options) -> Result<Arc<Self>, crate::Error> {
        Ok(Arc::new(Self {
            member: Client::guest(folder)?.member(),
            folder: std::path::absolute(folder).map_err(crate::Error::System)?,
            products: options.products.clone(),
            idle: Mutex::default(),
            answers: Answers::default(),
            parameters: what_if::Source::open(options.parameters.as_deref()),
            feed: Feed::default(),
            streams: Arc::new(Semaphore::new(limits::STREAMS)),
        }))
    }

    pub(crate) fn member(&self) -> MemberCode {
        self.member
    }

    /// Lends a client of the gateway.
    pub(crate) fn with<T>(
        &self,
        work: impl FnOnce(&mut Client) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let idle = lock(&self.idle).pop();
        let mut client = idle.map_or_else(|| Client::guest(&self.folder), Ok)?;
        client.set_time_limit(Client::DEFAULT_TIME_LIMIT);
        let outcome = work(&mut client);
        let mut idle = lock(&self.idle);
        if idle.len() < IDLE_CLIENTS {
            idle.push(client);
        }
        outcome
    }

    pub(crate) fn ask_by_series(&self, query: &BySeries, wait: Duration) -> Result<Verdict, Error> {
        self.with(|client| {
            client.set_time_limit(wait);
            match query.ask(client, |_| {}) {
                Err(Error::Refused(refusal)) => Ok(refusal.into()),
                reply => reply.map(Verdict::from),
            }
        })
    }

    fn status(&self) -> Result<Status, Error> {
        self.with(Client::status)
    }
}

impl Site for Desk {
    fn health(&self) -> Health {
        match self.status() {
            Ok(Status { disk_failure: None, line: Line::Up, .. }) => Health::Ok,
            Ok(Status { disk_failure: None, .. }) => Health::Degraded,
            _ => Health::Failing,
        }
    }

    fn measure(&self, metrics: &mut Metrics) {
        let status = self.status().ok();
        let is_up = status.as_ref().is_some_and(|status| status.disk_failure.is_none());
        metrics.one("gateway_up", "Whether the gateway answers and its spool works.", is_up);
        let Some(status) = status else { return };
        metrics.one("gateway_line_up", "Whether it is signed on.", status.line == Line::Up);
        if let Some(day) = status.day {
            metrics.one("gateway_business_day", "The business day, as YYYYMMDD.", day.get());
        }
        if let Some(numbers) = status.numbers_left {
            metrics.one("gateway_numbers_left", "The day's request numbers that remain.", numbers);
        }
        let open = [("waiting", status.waiting), ("in_flight", status.in_flight)];
        metrics.each("gateway_open_requests", "Requests without an outcome.", "state", open);
        let unread = [
            ("outcomes", status.unread_outcomes),
            ("broadcasts", status.unread_broadcasts),
            ("orphans", status.unread_orphans),
        ];
        metrics.each("gateway_unread", "What no local program has taken.", "kind", unread);
        metrics.one("gateway_spool_bytes", "The size of what the spool holds.", status.spool_bytes);
    }

    fn openapi(&self) -> serde_json::Value {
        api::openapi::of_gateway()
    }

    fn api(self: Arc<Self>, request: &Request) -> Result<Response, Problem> {
        api::answer(self, request)
    }
}

impl Console for Desk {
    fn owner(&self, _: Language) -> String {
        self.member.to_string()
    }

    fn sections(&self) -> &'static [Section] {
        &[
            Section("/", "Margin", "保證金"),
            Section("/positions", "Positions", "部位"),
            Section("/transactions", "Transactions", "交易作業"),
            Section("/requests", "Request log", "請求紀錄"),
            Section("/notices", "Notices", "通告"),
            Section("/what-if", "What-if", "保證金試算"),
            Section("/tads", "TADS", "TADS 檢核"),
        ]
    }

    fn state(&self, visit: &Visit<'_>) -> State {
        alerts::state(self, visit)
    }

    fn show(self: Arc<Self>, visit: &Visit<'_>) -> Result<Shown, Trouble> {
        match (&visit.request.segments()[..], visit.is_post()) {
            ([], false) => overview::page(&self, visit),
            (["positions"], false) => positions::page(&self, visit),
            (["transactions"], false) => form::list(visit),
            (["transactions", code], false) => form::page(&self, visit, code),
            (["transactions", code], true) => sending::post(&self, visit, code),
            (["requests"], false) => log::list(&self, visit),
            (["requests", id], false) => log::page(&self, visit, id),
            (["requests", id], true) => log::withdraw(&self, visit, id),
            (["notices"], false) => notices::page(&self, visit),
            (["notices"], true) => alerts::mark_seen(visit),
            (["what-if"], false) => what_if::page(&self, visit),
            (["files", "parameters"], true) => what_if::take_parameters(&self, visit),
            (["tads"], false) => tads::page(visit),
            (["files", "tads"], true) => tads::take(visit),
            (["events"], false) => {
                let nudge = |_: &_| Event { name: "broadcast", data: json!({}) };
                let busy = |_| Trouble(StatusCode::SERVICE_UNAVAILABLE, String::new());
                events::stream(self, None, nudge).map(Shown::Response).map_err(busy)
            }
            _ => Err(visit.not_found()),
        }
    }
}
