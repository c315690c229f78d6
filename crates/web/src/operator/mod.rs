//! A host's end: its health and metrics, and the operator's console.
//!
//! The console is one more user of the host's folder, like `twclear host step`: it has its own copy
//! of the books, read when a page first needs them, and never holds up the thread that serves.

mod day;
mod imports;
mod members;
mod past;
mod words;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use maud::html;
use twclear_host::{Activity, HostError, House, Monitor};

use crate::api::openapi;
use crate::console::parts::fact;
use crate::console::{Console, Language, Section, Shown, State, Tone, Trouble, Visit};
use crate::http::{Health, Metrics, Site};
use crate::lock;

/// A host looks at its store many times a second, unless it is waiting for an import's lock.
const HELD_UP: Duration = Duration::from_secs(5);
/// That wait ends after 45 seconds.
const STUCK: Duration = Duration::from_secs(60);
/// The steps and the imports that the console remembers, of each.
const REMEMBERED: usize = 100;

pub(crate) struct Office {
    folder: PathBuf,
    monitor: Monitor,
    house: Mutex<House>,
    outlook: Mutex<Option<Arc<day::Outlook>>>,
    runs: Mutex<VecDeque<day::Run>>,
    imports: Mutex<VecDeque<imports::Import>>,
    closed_day: Mutex<Option<Arc<past::ClosedDay>>>,
}

impl Office {
    pub(crate) fn open(folder: &Path, monitor: Monitor) -> Result<Self, HostError> {
        Ok(Self {
            house: Mutex::new(House::open(folder)?),
            folder: folder.to_owned(),
            monitor,
            outlook: Mutex::default(),
            runs: Mutex::default(),
            imports: Mutex::default(),
            closed_day: Mutex::default(),
        })
    }

    fn house(&self) -> MutexGuard<'_, House> {
        lock(&self.house)
    }
}

/// Puts the newest first, and forgets the oldest.
fn remember<T>(list: &mut VecDeque<T>, newest: T) {
    list.truncate(REMEMBERED - 1);
    list.push_front(newest);
}

impl Site for Office {
    fn health(&self) -> Health {
        let working = self.monitor.activity().filter(|activity| !activity.store_is_failing);
        match working.map(|activity| activity.at.elapsed()) {
            Some(silence) if silence < HELD_UP => Health::Ok,
            Some(silence) if silence < STUCK => Health::Degraded,
            _ => Health::Failing,
        }
    }

    fn measure(&self, metrics: &mut Metrics) {
        let is_up = self.health() != Health::Failing;
        metrics.one("host_up", "Whether the host serves and its store works.", is_up);
        let Some(Activity { day, sessions, tally, .. }) = self.monitor.activity() else { return };
        metrics.one("host_business_day", "The business day, as YYYYMMDD.", day.number());
        metrics.one("host_sessions", "Members that are signed on.", sessions.len() as u64);
        let queued = sessions.iter().map(|it| (it.member, it.queued.into()));
        metrics.each("host_queued_messages", "Messages that await a SAK.", "member", queued);
        for (name, help, count) in [
            ("host_sign_ons_total", "Sessions opened.", tally.sign_ons),
            ("host_failed_sign_ons_total", "Sign-ons that failed.", tally.failed_sign_ons),
            ("host_requests_total", "Requests acknowledged.", tally.requests),
            ("host_turned_away_total", "Requests given MSG 118 or 126.", tally.turned_away),
            ("host_store_failures_total", "Batches that the store failed.", tally.store_failures),
        ] {
            metrics.one(name, help, count);
        }
    }

    fn openapi(&self) -> serde_json::Value {
        openapi::of_host()
    }
}

impl Console for Office {
    fn owner(&self, language: Language) -> String {
        language.say("Clearing house", "結算主機").to_owned()
    }

    fn sections(&self) -> &'static [Section] {
        &[
            Section("/", "Today", "本日作業"),
            Section("/imports", "Imports", "資料匯入"),
            Section("/cover", "Margin cover", "會員保證金"),
            Section("/sessions", "Signed on", "會員連線"),
            Section("/days", "Past days", "歷史營業日"),
        ]
    }

    fn state(&self, visit: &Visit<'_>) -> State {
        let is_failing = self.health() == Health::Failing;
        let facts = html! {
            @if let Some(Activity { day, sessions, .. }) = self.monitor.activity() {
                (fact(visit.say("Day", "營業日"), &day.to_string(), Tone::Plain))
                (fact(visit.say("Signed on", "連線會員"), &sessions.len().to_string(), Tone::Plain))
            }
        };
        let words = visit.say(
            "Members are not being answered. The host's log says why.",
            "主機目前無法回覆會員，原因請查看主機紀錄。",
        );
        State {
            facts,
            alerts: html! { @if is_failing { div.alert.call { (words) } } },
            alarm: is_failing.then(|| visit.say("Host failing", "主機異常")),
            events: None,
        }
    }

    fn show(self: Arc<Self>, visit: &Visit<'_>) -> Result<Shown, Trouble> {
        match (&visit.request.segments()[..], visit.is_post()) {
            ([], false) => day::page(&self, visit),
            (["steps", name], false) => day::confirmation(&self, visit, name),
            (["steps", name], true) => day::run(&self, visit, name),
            (["imports"], false) => imports::page(&self, visit),
            (["files", "import"], true) => imports::take(&self, visit),
            (["cover"], false) => members::cover_page(&self, visit),
            (["sessions"], false) => members::sessions_page(&self, visit),
            (["days"], false) => past::list(&self, visit),
            (["days", day], false) => past::page(&self, visit, day),
            _ => Err(visit.not_found()),
        }
    }
}
