//! The host's state machine against a member that may send anything.
//!
//! It must not panic, write to a connection that it has closed, or report anything of a session
//! that is not open. After a long silence, nothing may be left of any connection or session.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{LazyLock, Mutex};

use twclear_mts::host::{Action, Event, Host, Refusal, SessionId};
use twclear_mts::{ConnectionId, Now, Port, RequestNumber};

use crate::model::{self, Frame, Line};
use crate::script::{self, ENDINGS, LONG_SILENCE_SECONDS, Opening, PORTS, Step, pick, send, step};
use crate::setting::*;

/// The member's half of the session key is zero, so the key is the host's half.
static GREETING: LazyLock<Vec<u8>> =
    LazyLock::new(|| MEMBER_KEY.model.seal(&HOST_KEY.model, "F901000", 0, 0));

/// The key in each SSK seen so far. The host's randomness is seeded, so they recur.
static SESSION_KEYS: Mutex<BTreeMap<Vec<u8>, u64>> = Mutex::new(BTreeMap::new());

struct Peer {
    line: Line,
    is_closed: bool,
}

struct Run {
    host: Host,
    store: Store,
    opening: Opening,
    peers: Vec<Peer>,
    session_key: u64,
    key_offer: Vec<u8>,
    sessions: BTreeSet<SessionId>,
    unanswered: VecDeque<(SessionId, RequestNumber)>,
    seconds: u32,
}

pub fn check(input: &[u8]) {
    let Some((opening, steps)) = script::read(input) else { return };
    let mut run = Run::new(opening);
    let correct = sign_on(opening.rolls_over).into_iter().take(opening.correct_steps.into());
    correct.for_each(|step| run.take(step));
    let is_signed_on = usize::from(opening.correct_steps) >= sign_on(opening.rolls_over).len();
    assert_eq!(run.sessions.len(), usize::from(is_signed_on));
    steps.into_iter().for_each(|step| run.take(step));

    run.wait(LONG_SILENCE_SECONDS);
    assert_eq!(run.host.deadline(), None);
    assert!(run.sessions.is_empty() && run.peers.iter().all(|peer| peer.is_closed));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let reply = Step::Send { number: 101, resend: false, records: 2 };
    let answers = |choice| vec![Step::Answer { choice }; 3];
    let sessions = [
        [script::messages(1, 3), answers(0), vec![reply.clone(), send(2, "SAK", &[0, 2])]].concat(),
        [script::messages(1, 10), answers(1), answers(2), answers(0)].concat(),
        ["CRN", "CTM", "CEN", "AUR", "NOP", "EOD"].map(|name| send(1, name, &[])).to_vec(),
        vec![send(1, "CKT", &START_SECONDS.to_be_bytes()), send(2, "UCD", &[])],
        vec![reply, step(2, model::msg(126)), Step::Wait { seconds: 40 }, Step::Close { line: 1 }],
        vec![Step::End { choice: 0 }, send(1, "EOD", &[]), send(2, "EOD", &[])],
        vec![Step::Bytes { line: 1, bytes: b"F901000\x00\x00\x01\x00\x04\xD6\x9F\x00\x75".into() }],
    ];
    script::seeds(sign_on, &sessions)
}

fn sign_on(rolls_over: bool) -> Vec<Step> {
    let mut steps = vec![
        Step::Connect { port: 0 },
        Step::Greet { line: 0 },
        send(0, "ATM", &START_SECONDS.to_be_bytes()),
    ];
    steps.extend(rolls_over.then_some(Step::NameNewKey { line: 0 }));
    steps.extend([send(0, "ASV", &[0; 4]), Step::Connect { port: 1 }, send(1, "XBS", &[2, 0])]);
    steps.extend([Step::Connect { port: 2 }, send(2, "SOC", b"F901000")]);
    steps
}

impl Run {
    fn new(opening: Opening) -> Self {
        let mut config = host_config();
        config.cipher = opening.cipher();
        config.next_key = opening.rolls_over.then(|| OTHER_KEY.ours.clone());
        // Low enough for an input of a few thousand bytes to reach.
        let limits = &mut config.limits;
        (limits.connections, limits.unproved_connections_per_address) = (8, 6);
        (limits.failed_sign_ons_per_address, limits.queued_answers) = (2, 16);
        (limits.request_records, limits.request_bytes) = (8, 1024);
        let mut host = Host::new(config, random(1));
        host.set_tap(true);
        Self {
            host,
            store: Store::default(),
            opening,
            peers: Vec::new(),
            session_key: 0,
            key_offer: Vec::new(),
            sessions: BTreeSet::new(),
            unanswered: VecDeque::new(),
            seconds: 0,
        }
    }

    fn now(&self) -> Now {
        at(self.seconds)
    }

    fn take(&mut self, step: Step) {
        let (now, session) = (self.now(), self.sessions.first().copied());
        match step {
            Step::Frame { line, code, flags, data } => {
                self.write(line, script::frame(code, flags, data));
            }
            Step::Bytes { line, bytes } => self.feed(line, &bytes),
            Step::Greet { line } => self.write(line, model::frame("XQN", 0, &GREETING)),
            Step::NameNewKey { line } => self.write(line, model::frame("AXK", 0, &self.key_offer)),
            Step::Connect { port } => self.connect(pick(&PORTS, port)),
            Step::Close { line } => self.host.closed(connection(self.index(line)), now),
            Step::Wait { seconds } => self.wait(seconds.into()),
            Step::Send { number: sent, resend, records } => {
                let records = vec![b"a record"; usize::from(records % 4)];
                session.map(|it| self.host.send(it, 0, number(sent), resend, &records, now));
            }
            Step::Answer { choice } => self.answer(choice),
            Step::Ask { choice } => self.store.is_down = choice % 2 == 1,
            Step::End { choice } => self.host.end_all(pick(&ENDINGS, choice), now),
        }
        self.observe();
    }

    fn connect(&mut self, port: Port) {
        let id = connection(self.peers.len());
        self.peers.push(Peer { line: self.opening.line(self.session_key), is_closed: false });
        self.host.accepted(id, port, address(1, 7000), address(9, 50_000), self.now());
    }

    fn index(&self, line: u8) -> usize {
        usize::from(line) % self.peers.len().max(1)
    }

    fn write(&mut self, line: u8, frame: Frame) {
        let index = self.index(line);
        let bytes = self.peers.get_mut(index).map(|peer| peer.line.write(&[frame]));
        self.feed(line, &bytes.unwrap_or_default());
    }

    fn feed(&mut self, line: u8, bytes: &[u8]) {
        let (id, now) = (connection(self.index(line)), self.now());
        for piece in self.opening.pieces(bytes) {
            self.host.received(id, piece, &mut self.store, now);
        }
    }

    fn answer(&mut self, choice: u8) {
        let Some((session, number)) = self.unanswered.pop_front() else { return };
        let refusals = [Refusal::DuplicateNumber, Refusal::Busy, Refusal::Unavailable].map(Some);
        let in_turn = match pick(&[&[None], &refusals[..]].concat(), choice) {
            None => self.host.acknowledge(session, number, self.now()),
            Some(refusal) => self.host.refuse(session, number, refusal, self.now()),
        };
        in_turn.unwrap();
    }

    fn wait(&mut self, seconds: u32) {
        let until = self.seconds + seconds;
        while let Some(due) = self.host.deadline().filter(|due| *due <= at(until).uptime) {
            self.seconds = self.seconds.max(due.as_millis().div_ceil(1000) as u32);
            self.host.tick(self.now());
            self.observe();
        }
        self.seconds = until;
    }

    fn observe(&mut self) {
        while let Some(event) = self.host.poll_event() {
            self.note(event);
        }
        while let Some(action) = self.host.poll_action() {
            let (Action::Write { connection, .. } | Action::Close { connection }) = action;
            let index = connection.get() as usize;
            assert!(!self.peers[index].is_closed, "{action:?} after the close");
            match action {
                Action::Write { bytes, .. } => self.learn_keys(index, bytes),
                Action::Close { .. } => self.peers[index].is_closed = true,
            }
        }
        script::show_frames(|| self.host.poll_tap());
    }

    fn note(&mut self, event: Event) {
        match event {
            Event::Opened { session, .. } => {
                assert!(self.sessions.insert(session) && self.sessions.len() == 1);
            }
            Event::Ended { session, .. } => assert!(self.sessions.remove(&session)),
            Event::Request { session, message, .. } => {
                assert!(self.sessions.contains(&session) && message.number >= number(101));
                self.unanswered.push_back((session, message.number));
            }
            Event::CurrentNumberWanted { session, .. } => {
                assert!(self.sessions.contains(&session));
                self.host.answer_current_number(session, number(101), self.now()).unwrap();
            }
            Event::Delivered { session, .. } | Event::Declined { session, .. } => {
                assert!(self.sessions.contains(&session));
            }
            _ => {}
        }
    }

    /// SSK and XKY, the host's only frames under RSA, each come first in their write.
    fn learn_keys(&mut self, index: usize, mut bytes: Vec<u8>) {
        const RSA_MODE: u8 = 5;
        if bytes[7] != RSA_MODE {
            return;
        }
        let line = &mut self.peers[index].line;
        line.read = bytes[9];
        let Frame { name, data, .. } = line.read_one(&mut bytes);
        if name == "XKY" {
            self.key_offer = data;
            return;
        }
        let open = |data: &Vec<u8>| MEMBER_KEY.model.open(&HOST_KEY.model, data);
        self.session_key = *SESSION_KEYS.lock().unwrap().entry(data).or_insert_with_key(open);
        line.key = self.session_key;
    }
}

fn connection(index: usize) -> ConnectionId {
    ConnectionId::new(index as u64)
}
