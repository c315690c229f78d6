//! A scripted clearing house that keeps to the wire profile, in memory and without sockets.
//!
//! It tells the day for 0303 with 11111111, and refuses 0503 with 26007. Anything else it "runs",
//! and answers with a control area and then the request's data.

use std::collections::{BTreeMap, VecDeque};
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::LazyLock;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_member::Records;
use twclear_mts::host::{
    Config, Directory, Event, Host, Refusal, SessionId, SignOnId, Unavailable,
};
use twclear_mts::{
    ConnectionId, DataAddress, EndReason, Ending, MemberCode, Message, Now, PrivateKey, PublicKey,
    RequestNumber,
};

pub(crate) const FIRST_DAY: u32 = 20_180_716;
const PROBE: &[u8] = b"0303F901000000100011111111";

/// The host's, the host's next, and the member's.
pub(crate) static KEYS: LazyLock<[PrivateKey; 3]> = LazyLock::new(|| {
    [1, 2, 3].map(|seed| PrivateKey::generate(&mut ChaCha20Rng::seed_from_u64(seed)).unwrap())
});

pub(crate) fn member() -> MemberCode {
    "F901000".parse().unwrap()
}

/// A change, with the control area of 0504.
pub(crate) fn transfer(data: &str) -> Records {
    vec![format!("0504F9010000001000{data}").into_bytes()]
}

pub(crate) fn receipt(data: &str) -> Records {
    vec![b"05040001000F90100009000000000".to_vec(), data.into()]
}

pub(crate) struct Exchange {
    pub(crate) host: Host,
    pub(crate) register: Register,
    pub(crate) now: Now,
    pub(crate) day: u32,
    /// Today's requests, each with its reply.
    pub(crate) used: BTreeMap<u16, (Records, Records)>,
    /// What has run: the day, and the data of the first record.
    pub(crate) ran: Vec<(u32, String)>,
    /// What to say to the next requests other than probes; `None` takes one.
    pub(crate) script: VecDeque<Option<Refusal>>,
    pub(crate) endings: Vec<EndReason>,
    pub(crate) holds_replies: bool,
    pub(crate) keeps_replies_overnight: bool,
    pub(crate) ignores_resend_flag: bool,
    pub(crate) outbox: Vec<Letter>,
    session: Option<SessionId>,
    letters_made: u64,
}

pub(crate) struct Letter {
    tag: u64,
    number: u16,
    records: Records,
    sent_in: Option<SessionId>,
}

pub(crate) struct Register {
    pub(crate) key: Option<PublicKey>,
    pub(crate) data_ports: [u16; 2],
    is_shut: bool,
}

impl Directory for Register {
    fn member_key(&mut self, _: MemberCode) -> Result<Option<PublicKey>, Unavailable> {
        if self.is_shut { Err(Unavailable) } else { Ok(self.key.clone()) }
    }

    fn is_new_sign_on(&mut self, _: MemberCode, _: SignOnId) -> Result<bool, Unavailable> {
        Ok(true)
    }

    fn data_address(&mut self, _: SocketAddr) -> DataAddress {
        let [send_port, receive_port] = self.data_ports;
        DataAddress { address: Ipv4Addr::LOCALHOST, send_port, receive_port }
    }
}

impl Exchange {
    pub(crate) fn new() -> Self {
        let key = Some(KEYS[2].public_key().clone());
        Self {
            host: Host::new(Config::new(KEYS[0].clone()), ChaCha20Rng::seed_from_u64(4)),
            register: Register { key, data_ports: [2, 3], is_shut: false },
            now: Now::default(),
            day: FIRST_DAY,
            used: BTreeMap::new(),
            ran: Vec::new(),
            script: VecDeque::new(),
            endings: Vec::new(),
            holds_replies: false,
            keeps_replies_overnight: false,
            ignores_resend_flag: false,
            outbox: Vec::new(),
            session: None,
            letters_made: 0,
        }
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.ran.iter().map(|(_, name)| name.as_str()).collect()
    }

    pub(crate) fn broadcast(&mut self, records: &[&str]) {
        self.post(99, records.iter().map(|&record| record.into()).collect());
    }

    /// As if another gateway of the member had sent this, and left the reply.
    pub(crate) fn take_from_stranger(&mut self, number: u16, data: &str) {
        self.used.insert(number, (transfer(data), receipt(data)));
        self.post(number, receipt(data));
    }

    pub(crate) fn next_day(&mut self) {
        self.host.end_all(Ending::EndOfDay, self.now);
        self.day += 1;
        self.used.clear();
        self.outbox.retain(|letter| letter.number == 99 || self.keeps_replies_overnight);
    }

    /// Ends every session with UCD, and turns sign-ons away.
    pub(crate) fn shut(&mut self) {
        self.host.end_all(Ending::Disconnect, self.now);
        self.register.is_shut = true;
    }

    pub(crate) fn reopen(&mut self) {
        (self.register.is_shut, self.holds_replies) = (false, false);
    }

    pub(crate) fn received(&mut self, connection: ConnectionId, bytes: &[u8]) {
        self.host.received(connection, bytes, &mut self.register, self.now);
    }

    /// Handles the host's events, and sends what is queued.
    pub(crate) fn work(&mut self) {
        self.host.tick(self.now);
        while let Some(event) = self.host.poll_event() {
            match event {
                Event::Opened { session, .. } => self.session = Some(session),
                Event::Request { session, message, .. } => {
                    match self.judge(&message) {
                        Some(refusal) => {
                            self.host.refuse(session, message.number, refusal, self.now)
                        }
                        None => self.host.acknowledge(session, message.number, self.now),
                    }
                    .unwrap();
                }
                Event::CurrentNumberWanted { session, .. } => {
                    let highest =
                        RequestNumber::new(self.used.keys().copied().max().unwrap_or(100));
                    self.host.answer_current_number(session, highest, self.now).unwrap();
                }
                Event::Delivered { tag, .. } => self.outbox.retain(|letter| letter.tag != tag),
                Event::Ended { reason, .. } => self.endings.push(reason),
                _ => {}
            }
        }
        let Some(session) = self.session.filter(|_| !self.holds_replies) else { return };
        let unsent = self.outbox.iter_mut().filter(|letter| letter.sent_in != Some(session));
        for letter in unsent.take(self.host.room(session)) {
            let (number, resend) = (RequestNumber::new(letter.number), letter.sent_in.is_some());
            self.host.send(session, letter.tag, number, resend, &letter.records, self.now).unwrap();
            letter.sent_in = Some(session);
        }
    }

    fn judge(&mut self, message: &Message) -> Option<Refusal> {
        let (number, is_probe) = (message.number.get(), message.records == [PROBE]);
        if !is_probe && let Some(Some(refusal)) = self.script.pop_front() {
            return Some(refusal);
        }
        if let Some((request, reply)) = self.used.get(&number) {
            if !message.resend || *request != message.records || self.ignores_resend_flag {
                return Some(Refusal::DuplicateNumber);
            }
            if self.outbox.iter().all(|letter| letter.number != number) {
                self.post(number, reply.clone());
            }
            return None;
        }
        let reply = if is_probe { self.tell_day() } else { self.run(&message.records) };
        self.used.insert(number, (message.records.clone(), reply.clone()));
        self.post(number, reply);
        None
    }

    fn tell_day(&self) -> Records {
        let entry = format!("{}9999{:80}", self.day, "open");
        vec![b"03030001000F90100009000000000".to_vec(), entry.into_bytes()]
    }

    fn run(&mut self, records: &Records) -> Records {
        let (control, data) = records[0].split_at(18);
        self.ran.push((self.day, String::from_utf8_lossy(data).into_owned()));
        let start = [&control[..4], b"0001000F901000090000"].concat();
        if control.starts_with(b"0503") {
            return vec![[&start[..], b"26007"].concat()];
        }
        [&[[&start[..], b"00000"].concat(), data.to_vec()], &records[1..]].concat()
    }

    fn post(&mut self, number: u16, records: Records) {
        self.letters_made += 1;
        self.outbox.push(Letter { tag: self.letters_made, number, records, sent_in: None });
    }
}
