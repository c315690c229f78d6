//! An HTTP client that sends exactly what it is told to, however wrong.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::time::Duration;

use serde_json::Value;

pub(super) struct Server {
    pub(super) address: String,
    pub(super) token: String,
}

/// A browser's login.
pub(super) struct Login<'a> {
    server: &'a Server,
    pub(super) cookie: String,
    pub(super) form_token: String,
}

#[derive(Clone)]
pub(super) struct Ask {
    address: String,
    line: String,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

pub(super) struct Answer {
    pub(super) status: u16,
    headers: Vec<(String, String)>,
    pub(super) body: Vec<u8>,
    rest: BufReader<TcpStream>,
}

impl Server {
    pub(super) fn new(url: &str, token_file: &Path) -> Self {
        let token = std::fs::read_to_string(token_file).unwrap().trim().to_owned();
        Self { address: url.strip_prefix("http://").unwrap().to_owned(), token }
    }

    pub(super) fn anonymous(&self, method: &str, path: &str) -> Ask {
        Ask::new(&self.address, method, path)
    }

    pub(super) fn ask(&self, method: &str, path: &str) -> Ask {
        self.anonymous(method, path).header("Authorization", &format!("Bearer {}", self.token))
    }

    pub(super) fn call(&self, code: &str, body: &str) -> Ask {
        self.ask("POST", &format!("/v1/transactions/{code}")).json(body)
    }

    pub(super) fn log_in(&self) -> Login<'_> {
        let answer = self.anonymous("POST", "/login").body(format!("token={}", self.token)).send();
        let cookie = answer.header("set-cookie").split(';').next().unwrap().to_owned();
        let mut login = Login { server: self, cookie, form_token: String::new() };
        login.form_token = login.get("/state").input("_token");
        login
    }
}

impl Login<'_> {
    pub(super) fn ask(&self, method: &str, path: &str) -> Ask {
        self.server.anonymous(method, path).header("Cookie", &self.cookie)
    }

    pub(super) fn get(&self, path: &str) -> Answer {
        self.ask("GET", path).send()
    }

    /// `fields` are already encoded.
    pub(super) fn form(&self, path: &str, fields: &str) -> Ask {
        self.ask("POST", path).body(format!("_token={}&{fields}", self.form_token))
    }

    pub(super) fn upload(&self, path: &str, file: impl Into<Vec<u8>>) -> Answer {
        self.ask("POST", path).header("X-Form-Token", &self.form_token).body(file).send()
    }

    #[track_caller]
    pub(super) fn follow(&self, redirect: &Answer) -> Answer {
        assert_eq!(redirect.status, 303, "{}", redirect.words());
        self.get(redirect.header("location"))
    }
}

impl Ask {
    pub(super) fn new(address: &str, method: &str, path: &str) -> Self {
        let (line, headers) = (format!("{method} {path} HTTP/1.1"), Vec::new());
        Self { address: address.to_owned(), line, headers, body: Vec::new() }
            .header("Host", address)
    }

    pub(super) fn header(mut self, name: &str, value: &str) -> Self {
        self.headers.retain(|(other, _)| other != name);
        self.headers.push((name.to_owned(), value.to_owned()));
        self
    }

    pub(super) fn body(self, body: impl Into<Vec<u8>>) -> Self {
        let body = body.into();
        let length = body.len().to_string();
        Self { body, ..self }.header("Content-Length", &length)
    }

    pub(super) fn chunked(self, chunks: String) -> Self {
        Self { body: chunks.into(), ..self }.header("Transfer-Encoding", "chunked")
    }

    pub(super) fn json(self, body: &str) -> Self {
        self.header("Content-Type", "application/json").body(body)
    }

    pub(super) fn send(&self) -> Answer {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(90))).unwrap();
        let headers = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n"));
        let head = format!("{}\r\n{}\r\n", self.line, headers.collect::<String>());
        stream.write_all(&[head.as_bytes(), &self.body].concat()).unwrap();

        let mut rest = BufReader::new(stream);
        let mut lines = (&mut rest).lines().map(Result::unwrap).take_while(|line| !line.is_empty());
        let status = lines.next().unwrap()[9..12].parse().unwrap();
        let header = |line: String| {
            line.split_once(':').map(|(name, value)| (name.to_lowercase(), value.trim().to_owned()))
        };
        let headers = lines.filter_map(header).collect();
        let mut answer = Answer { status, headers, body: Vec::new(), rest };
        answer.body.resize(answer.header("content-length").parse().unwrap_or(0), 0);
        answer.rest.read_exact(&mut answer.body).unwrap();
        answer
    }

    /// Sends it several times at once.
    pub(super) fn send_together(&self, times: usize) -> Vec<Answer> {
        std::thread::scope(|scope| {
            let senders: Vec<_> = (0..times).map(|_| scope.spawn(|| self.send())).collect();
            senders.into_iter().map(|sender| sender.join().unwrap()).collect()
        })
    }
}

impl Answer {
    /// Empty if there is none.
    pub(super) fn header(&self, name: &str) -> &str {
        self.headers.iter().find(|(found, _)| found == name).map_or("", |(_, value)| value)
    }

    pub(super) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub(super) fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("{}", self.text()))
    }

    /// The status, and the kind of problem.
    #[track_caller]
    pub(super) fn problem(&self) -> String {
        format!("{} {}", self.status, self.json()["kind"].as_str().unwrap_or("-"))
    }

    /// A page without its tags, and with single spaces. Escaped characters stay escaped.
    pub(super) fn words(&self) -> String {
        let text = self.text();
        let between = text.split('<').filter_map(|part| Some(part.split_once('>')?.1));
        between.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    /// The value of a page's first input of that name.
    #[track_caller]
    pub(super) fn input(&self, name: &str) -> String {
        let text = self.text();
        let (_, rest) = text.split_once(&format!("name=\"{name}\" value=\"")).expect(name);
        rest.split('"').next().unwrap().to_owned()
    }

    /// The id and the data of a stream's next event.
    pub(super) fn next_event(&mut self) -> (String, Value) {
        let mut id = String::new();
        for line in (&mut self.rest).lines().map(Result::unwrap) {
            match line.split_once(": ") {
                Some(("id", value)) => value.clone_into(&mut id),
                Some(("data", value)) => return (id, serde_json::from_str(value).unwrap()),
                _ => {}
            }
        }
        panic!("the stream has ended");
    }
}
