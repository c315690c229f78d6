//! A real host and a real member, joined by wires that cut their bytes into pieces.

use twclear_mts::host::{self, Host, SessionId};
use twclear_mts::member::{self, Member};
use twclear_mts::{ConnectionId, Port};

use crate::setting::*;

const PORTS: [Port; 3] = [Port::SignOn, Port::Send, Port::Receive];

pub(crate) struct Pair {
    pub(crate) host: Host,
    pub(crate) member: Member,
    pub(crate) seconds: u32,
    /// Every byte that either end has written.
    pub(crate) transcript: Vec<u8>,
    store: Store,
    piece_bytes: usize,
}

impl Pair {
    pub(crate) fn new(host: host::Config, member: member::Config, piece_bytes: usize) -> Self {
        let host = Host::new(host, random(30));
        let member = Member::new(member, address(1, 7000), random(31), at(0));
        Self { host, member, seconds: 0, transcript: vec![], store: Store::default(), piece_bytes }
    }

    pub(crate) fn open(&mut self) -> SessionId {
        self.run();
        self.events();
        self.host.session_of(code()).unwrap()
    }

    pub(crate) fn events(&mut self) -> (Vec<host::Event>, Vec<member::Event>) {
        self.run();
        let host = std::iter::from_fn(|| self.host.poll_event()).collect();
        (host, std::iter::from_fn(|| self.member.poll_event()).collect())
    }

    pub(crate) fn wait(&mut self, seconds: u32) {
        for _ in 0..seconds {
            self.seconds += 1;
            self.host.tick(at(self.seconds));
            self.member.tick(at(self.seconds));
            self.run();
        }
    }

    /// Carries bytes until neither end has any.
    pub(crate) fn run(&mut self) {
        while self.carry_to_host().is_some() || self.carry_to_member().is_some() {}
    }

    fn carry_to_host(&mut self) -> Option<()> {
        let (now, id) = (at(self.seconds), |port| ConnectionId::new(port as u64));
        match self.member.poll_action()? {
            member::Action::Connect { port, address: to } => {
                assert_eq!(to, address(1, 7000 + port as u16));
                self.host.accepted(id(port), port, to, address(9, 50_000), now);
                self.member.connected(port, address(9, 50_000), now);
            }
            member::Action::Write { port, bytes } => {
                for piece in bytes.chunks(self.piece_bytes) {
                    self.host.received(id(port), piece, &mut self.store, now);
                }
                self.transcript.extend(bytes);
            }
            member::Action::Close { port } => self.host.closed(id(port), now),
        }
        Some(())
    }

    fn carry_to_member(&mut self) -> Option<()> {
        let port = |connection: ConnectionId| PORTS[usize::try_from(connection.get()).unwrap()];
        let now = at(self.seconds);
        match self.host.poll_action()? {
            host::Action::Write { connection, bytes } => {
                for piece in bytes.chunks(self.piece_bytes) {
                    self.member.received(port(connection), piece, now);
                }
                self.transcript.extend(bytes);
            }
            host::Action::Close { connection } => self.member.closed(port(connection), now),
        }
        Some(())
    }
}
