//! A real host, called by the model.

use twclear_mts::host::{Action, Config, Event, Host, SessionId};
use twclear_mts::{ConnectionId, Now, Port};

use crate::model::{Frame, Line, frame, msg};
use crate::setting::*;

/// An index into [`Rig::peers`], and the connection's id.
pub(crate) type Peer = usize;

pub(crate) struct Connection {
    pub(crate) line: Line,
    pub(crate) input: Vec<u8>,
    pub(crate) writes: usize,
    pub(crate) is_closed: bool,
}

pub(crate) struct Rig {
    pub(crate) host: Host,
    pub(crate) store: Store,
    pub(crate) seconds: u32,
    pub(crate) peers: Vec<Connection>,
    /// The member and address of the connections to come.
    pub(crate) identity: &'static str,
    pub(crate) from: u8,
    mode: u8,
}

#[derive(Clone, Copy)]
pub(crate) struct Open {
    pub(crate) session: SessionId,
    pub(crate) send: Peer,
    pub(crate) receive: Peer,
}

fn id(peer: Peer) -> ConnectionId {
    ConnectionId::new(peer as u64)
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self::with(|_| {})
    }

    pub(crate) fn with(adjust: impl FnOnce(&mut Config)) -> Self {
        let mut config = host_config();
        adjust(&mut config);
        let (mode, host) = (config.cipher.mode(), Host::new(config, random(10)));
        let (store, peers) = Default::default();
        Self { host, store, seconds: 0, peers, identity: "F901000", from: 9, mode }
    }

    pub(crate) fn now(&self) -> Now {
        at(self.seconds)
    }

    pub(crate) fn wait(&mut self, seconds: u32) {
        self.seconds += seconds;
        while let Some(due) = self.host.deadline().filter(|&due| due <= self.now().uptime) {
            self.host.tick(at(due.as_secs().try_into().unwrap()));
        }
    }

    pub(crate) fn connect(&mut self, port: Port, key: u64) -> Peer {
        let (peer, line) = (self.peers.len(), Line::new(self.identity, self.mode, key));
        self.peers.push(Connection { line, input: Vec::new(), writes: 0, is_closed: false });
        self.host.accepted(
            id(peer),
            port,
            address(1, 7000),
            address(self.from, 50_000),
            self.now(),
        );
        peer
    }

    pub(crate) fn send_bytes(&mut self, peer: Peer, bytes: &[u8]) {
        let now = self.now();
        self.host.received(id(peer), bytes, &mut self.store, now);
    }

    pub(crate) fn send(&mut self, peer: Peer, frames: &[Frame]) {
        let bytes = self.peers[peer].line.write(frames);
        self.send_bytes(peer, &bytes);
    }

    pub(crate) fn hang_up(&mut self, peer: Peer) {
        self.host.closed(id(peer), self.now());
    }

    pub(crate) fn peer(&mut self, peer: Peer) -> &mut Connection {
        while let Some(action) = self.host.poll_action() {
            let (Action::Write { connection, .. } | Action::Close { connection }) = action;
            let target = &mut self.peers[usize::try_from(connection.get()).unwrap()];
            assert!(!target.is_closed, "an action came after Close");
            match action {
                Action::Write { bytes, .. } => {
                    target.input.extend(bytes);
                    target.writes += 1;
                }
                Action::Close { .. } => target.is_closed = true,
            }
        }
        &mut self.peers[peer]
    }

    pub(crate) fn read(&mut self, peer: Peer) -> Vec<Frame> {
        let peer = self.peer(peer);
        peer.line.read(&mut peer.input)
    }

    pub(crate) fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.host.poll_event()).collect()
    }

    #[track_caller]
    pub(crate) fn expect_fault(&mut self, peer: Peer, id: u16) {
        let mut frames = self.read(peer);
        frames.retain(|frame| frame.name != "NOP");
        assert_eq!(frames, [msg(id)]);
        assert!(self.peer(peer).is_closed);
    }

    /// Each connection has a different R1: its own index.
    pub(crate) fn greeting(&self, host_key: &Key) -> Frame {
        let half = self.peers.len() as u64;
        frame("XQN", 0, &MEMBER_KEY.model.seal(&host_key.model, self.identity, 0, half))
    }

    /// Goes as far as STM.
    pub(crate) fn greet(&mut self, host_key: &Key) -> Peer {
        let greeting = self.greeting(host_key);
        let (peer, time) = (self.connect(Port::SignOn, 0), self.now().unix_seconds);
        self.send(peer, &[greeting]);
        let Connection { line, input, .. } = self.peer(peer);
        let answer = line.read_one(input);
        assert_eq!((answer.name, answer.flags), ("SSK", 0));
        line.key = peer as u64 ^ MEMBER_KEY.model.open(&host_key.model, &answer.data);
        assert_eq!(line.read(input), [frame("STM", 0, &time.to_be_bytes())]);
        peer
    }

    pub(crate) fn send_time(&mut self, peer: Peer) -> Vec<Frame> {
        self.send(peer, &[frame("ATM", 0, &self.now().unix_seconds.to_be_bytes())]);
        self.read(peer)
    }

    /// Goes as far as SSV, and gives the session key.
    pub(crate) fn sign_on(&mut self) -> u64 {
        let peer = self.greet(&HOST_KEY);
        assert_eq!(self.send_time(peer), [frame("SSV", 0, &[0, 0, 0, 0, 0x1B, 0x59, 0x1B, 0x5A])]);
        self.peers[peer].line.key
    }

    /// Opens a data connection and sends its first frame, which the host's answer should equal.
    pub(crate) fn knock(&mut self, port: Port, key: u64) -> (Peer, Frame) {
        let opening = match port {
            Port::Send => frame("XBS", 0, &[2, 0]),
            _ => frame("SOC", 0, self.identity.as_bytes()),
        };
        let peer = self.connect(port, key);
        self.send(peer, std::slice::from_ref(&opening));
        (peer, opening)
    }

    #[track_caller]
    pub(crate) fn join(&mut self, port: Port, key: u64) -> Peer {
        let (peer, opening) = self.knock(port, key);
        assert_eq!(self.read(peer), [opening]);
        peer
    }

    pub(crate) fn open(&mut self) -> Open {
        let key = self.sign_on();
        self.send(self.peers.len() - 1, &[frame("ASV", 0, &[192, 0, 2, 9])]);
        let (send, receive) = (self.join(Port::Send, key), self.join(Port::Receive, key));
        let Some(Event::Opened { session, .. }) = self.events().pop() else { panic!("not open") };
        Open { session, send, receive }
    }

    #[track_caller]
    pub(crate) fn expect_alive(&mut self, send: Peer) {
        self.send(send, &[frame("AUR", 0, &[])]);
        assert_eq!(self.read(send).pop(), Some(frame("AAU", 0, b"00000")));
    }
}
