//! Headless Chromium, driven through `chromedriver` by the W3C WebDriver protocol.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use super::eventually;
use super::http::Ask;

pub(super) const ENTER: &str = "\u{e007}";

pub(super) struct Browser {
    driver: Child,
    address: String,
    session: String,
    _profile: tempfile::TempDir,
}

impl Browser {
    pub(super) fn start() -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = driver.expect("chromedriver must be on the PATH");
        let mut lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let port =
            lines.find_map(|line| Some(line.split_once("successfully on port ")?.1.to_owned()));
        let address = format!("127.0.0.1:{}", port.unwrap().trim_end_matches('.'));

        let profile = tempfile::tempdir().unwrap();
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update \
                     --disable-dev-shm-usage --window-size=1440,900 --accept-lang=en";
        let mut arguments: Vec<_> = flags.split(' ').map(str::to_owned).collect();
        arguments.push(format!("--user-data-dir={}", profile.path().display()));
        // Chromium will not start as root with its sandbox, and anyone else should keep that.
        if profile.path().metadata().unwrap().uid() == 0 {
            arguments.push("--no-sandbox".to_owned());
        }
        let mut browser = Self { driver, address, session: String::new(), _profile: profile };
        let wanted = json!({
            "goog:chromeOptions": { "args": arguments },
            "goog:loggingPrefs": { "browser": "SEVERE" },
            "timeouts": { "implicit": 30_000 },
        });
        let session = browser.post("", &json!({ "capabilities": { "alwaysMatch": wanted } }));
        browser.session = format!("/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: &Value) -> Value {
        let path = format!("/session{}{path}", self.session);
        let answer = Ask::new(&self.address, "POST", &path).json(&body.to_string()).send();
        assert_eq!(answer.status, 200, "{path} {body}: {}", answer.text());
        answer.json()["value"].take()
    }

    #[track_caller]
    fn act_on(&self, selector: &str, action: &str, body: &Value) {
        let found = self.post("/element", &json!({ "using": "css selector", "value": selector }));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{element}/{action}"), body);
    }

    pub(super) fn open(&self, url: &str) {
        self.post("/url", &json!({ "url": url }));
    }

    /// `back` or `refresh`.
    pub(super) fn go(&self, how: &str) {
        self.post(&format!("/{how}"), &json!({}));
    }

    #[track_caller]
    pub(super) fn click(&self, selector: &str) {
        self.act_on(selector, "click", &json!({}));
    }

    #[track_caller]
    pub(super) fn type_into(&self, selector: &str, text: &str) {
        self.act_on(selector, "value", &json!({ "text": text }));
    }

    #[track_caller]
    pub(super) fn run(&self, script: &str, arguments: Value) -> Value {
        self.post("/execute/sync", &json!({ "script": script, "args": arguments }))
    }

    /// What the reader sees of an element; empty if there is none.
    pub(super) fn text(&self, selector: &str) -> String {
        let script = "return document.querySelector(arguments[0])?.innerText ?? ''";
        self.run(script, json!([selector])).as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub(super) fn await_text(&self, selector: &str, part: &str) {
        eventually(&format!("{part:?} in {selector}"), || self.text(selector).contains(part));
    }

    /// Errors of scripts, and what the content security policy has stopped.
    pub(super) fn errors(&self) -> Vec<Value> {
        let log = self.post("/se/log", &json!({ "type": "browser" }));
        log.as_array().unwrap().iter().filter(|it| it["source"] != "network").cloned().collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        if !self.session.is_empty() {
            Ask::new(&self.address, "DELETE", &format!("/session{}", self.session)).send();
        }
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
