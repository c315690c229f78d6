//! A gateway and the scripted clearing house, joined in virtual time.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;
use twclear_member::gateway::{Action, Config, Event, Fate, Gateway};
use twclear_member::{Mailbox, MessageId, Outcome, Records, RequestId, State, Submission};
use twclear_mts::{ConnectionId, Now, Port, host};

use crate::exchange::{Exchange, KEYS, member, transfer};

pub(crate) struct Bench {
    pub(crate) gateway: Gateway,
    pub(crate) config: Config,
    pub(crate) exchange: Exchange,
    pub(crate) events: Vec<Event>,
    /// When each sign-on was dialled, and where.
    pub(crate) dials: Vec<(Duration, SocketAddr)>,
    pub(crate) is_reachable: bool,
    disk: Arc<Mutex<Disk>>,
    /// The host's name for each of the gateway's connections.
    wires: BTreeMap<ConnectionId, ConnectionId>,
    connections_made: u64,
    lives: u8,
    folder: TempDir,
}

#[derive(Default)]
struct Disk {
    fates: VecDeque<Fate>,
    commits: usize,
}

impl Bench {
    /// With the line up.
    pub(crate) fn new() -> Self {
        let mut bench = Self::idle(|_| {});
        bench.settle();
        bench
    }

    /// Before the gateway's first step. Only the host at 127.0.0.1:1 exists.
    pub(crate) fn idle(adjust: impl FnOnce(&mut Config)) -> Self {
        let (host_key, hosts) = (KEYS[0].public_key().clone(), vec!["127.0.0.1:1".to_owned()]);
        let mut config = Config::new(member(), KEYS[2].clone(), host_key, hosts);
        adjust(&mut config);
        let (folder, disk) = (TempDir::new().unwrap(), Arc::default());
        let mut exchange = Exchange::new();
        exchange.now.unix_seconds = 1_800_000_000;
        Self {
            gateway: open(&config, &folder, &disk, 0, exchange.now),
            config,
            exchange,
            events: Vec::new(),
            dials: Vec::new(),
            is_reachable: true,
            disk,
            wires: BTreeMap::new(),
            connections_made: 0,
            lives: 0,
            folder,
        }
    }

    pub(crate) fn now(&self) -> Now {
        self.exchange.now
    }

    pub(crate) fn commits(&self) -> usize {
        self.disk.lock().unwrap().commits
    }

    pub(crate) fn doom(&self, fates: impl IntoIterator<Item = Fate>) {
        self.disk.lock().unwrap().fates.extend(fates);
    }

    /// Accepts transfers in one commit. Their bytes have not left yet.
    pub(crate) fn submit<const N: usize>(&mut self, names: [&str; N]) -> [RequestId; N] {
        let submissions = names.map(|name| Submission::new(transfer(name)));
        let ids = self.gateway.advance(&submissions, self.now());
        ids.into_iter().map(Result::unwrap).collect::<Vec<_>>().try_into().unwrap()
    }

    pub(crate) fn state(&self, id: RequestId) -> State {
        self.gateway.state(id).unwrap().unwrap()
    }

    pub(crate) fn number(&self, id: RequestId) -> Option<u16> {
        self.gateway.requests(Some(id), 1).unwrap()[0].number.map(|number| number.get())
    }

    pub(crate) fn reply(&self, id: RequestId) -> Records {
        match self.gateway.outcome(id).unwrap() {
            Some(Outcome::Answered(records)) => records,
            other => panic!("request {id} is {}: {other:?}", self.state(id)),
        }
    }

    pub(crate) fn mailbox(&self, mailbox: Mailbox) -> Vec<Records> {
        let next = |after| self.gateway.message(mailbox, after).unwrap();
        let messages = std::iter::successors(next(MessageId::default()), |last| next(last.id));
        messages.map(|message| message.records).collect()
    }

    /// Carries out what the gateway wants done, and lets the host work on it.
    pub(crate) fn deliver_to_host(&mut self) -> bool {
        let mut has_moved = false;
        while let Some(action) = self.gateway.poll_action() {
            self.carry_out(action);
            has_moved = true;
        }
        self.exchange.work();
        has_moved
    }

    /// Gives the gateway what the host has written, and advances it.
    pub(crate) fn deliver_to_gateway(&mut self) -> bool {
        let (now, mut has_moved) = (self.now(), false);
        while let Some(action) = self.exchange.host.poll_action() {
            has_moved = true;
            let (host::Action::Write { connection, .. } | host::Action::Close { connection }) =
                action;
            let Some((&ours, _)) = self.wires.iter().find(|(_, it)| **it == connection) else {
                continue;
            };
            match action {
                host::Action::Write { bytes, .. } => self.gateway.received(ours, &bytes, now),
                host::Action::Close { .. } => self.gateway.closed(ours, None, now),
            }
        }
        self.gateway.advance(&[], now);
        self.events.extend(std::iter::from_fn(|| self.gateway.poll_event()));
        has_moved
    }

    /// Runs until nothing more happens without time passing.
    pub(crate) fn settle(&mut self) {
        while self.deliver_to_gateway() | self.deliver_to_host() {}
        if self.deliver_to_gateway() {
            self.settle();
        }
    }

    pub(crate) fn run_for_seconds(&mut self, seconds: u64) {
        let end = self.now().uptime + Duration::from_secs(seconds);
        while self.now().uptime < end {
            self.settle();
            let due = self.gateway.deadline().min(self.exchange.host.deadline().unwrap_or(end));
            let next = due.clamp(self.now().uptime + Duration::from_nanos(1), end);
            let passed_seconds = next.as_secs() - self.now().uptime.as_secs();
            self.exchange.now.unix_seconds += u32::try_from(passed_seconds).unwrap();
            self.exchange.now.uptime = next;
        }
        self.settle();
    }

    /// Cuts every connection. What either end has not delivered yet is lost.
    pub(crate) fn cut(&mut self) {
        let now = self.now();
        for (ours, theirs) in std::mem::take(&mut self.wires) {
            self.gateway.closed(ours, None, now);
            self.exchange.host.closed(theirs, now);
        }
        self.exchange.work();
    }

    pub(crate) fn crash(&mut self) {
        self.restart(|_| {});
    }

    pub(crate) fn lose_spool(&mut self) {
        self.restart(|folder| *folder = TempDir::new().unwrap());
    }

    fn restart(&mut self, meanwhile: impl FnOnce(&mut TempDir)) {
        self.cut();
        // The old gateway must have let go of the spool before the new one opens it.
        let spare = TempDir::new().unwrap();
        self.gateway = open(&self.config, &spare, &self.disk, 0, self.now());
        meanwhile(&mut self.folder);
        self.lives += 1;
        self.gateway = open(&self.config, &self.folder, &self.disk, self.lives, self.now());
    }

    fn carry_out(&mut self, action: Action) {
        let now = self.now();
        match action {
            Action::Resolve { host } => {
                let addresses = ["127.0.0.8:1", "127.0.0.1:1"].map(|it| it.parse().unwrap());
                let found = (host == "known.test:1").then(|| addresses.to_vec());
                self.gateway.resolved(found.ok_or("no such name".to_owned()), now);
            }
            Action::Connect { connection, address } => self.connect(connection, address),
            Action::Write { connection, bytes } => {
                self.wires.get(&connection).inspect(|&&it| self.exchange.received(it, &bytes));
            }
            Action::Close { connection } => {
                self.wires.remove(&connection).inspect(|&it| self.exchange.host.closed(it, now));
            }
            Action::StoreHostKey(key) => {
                self.config.host_keys.insert(0, key.clone());
                self.gateway.host_key_stored(Ok(key), now);
            }
        }
    }

    fn connect(&mut self, connection: ConnectionId, address: SocketAddr) {
        let (now, local) = (self.now(), SocketAddr::from(([127, 0, 0, 1], 9)));
        let port = [Port::SignOn, Port::Send, Port::Receive][usize::from(address.port() - 1)];
        self.dials.extend((port == Port::SignOn).then_some((now.uptime, address)));
        if !self.is_reachable || address.ip() != local.ip() {
            return self.gateway.closed(connection, Some("connection refused".to_owned()), now);
        }
        self.connections_made += 1;
        let theirs = ConnectionId::new(self.connections_made);
        self.wires.insert(connection, theirs);
        self.exchange.host.accepted(theirs, port, address, local, now);
        self.gateway.connected(connection, local, now);
    }
}

fn open(config: &Config, folder: &TempDir, disk: &Arc<Mutex<Disk>>, seed: u8, now: Now) -> Gateway {
    let spool = folder.path().join("spool.db");
    let mut gateway = Gateway::open(config.clone(), &spool, [seed; 32], now).unwrap();
    let disk = Arc::clone(disk);
    let fates = move || {
        let mut disk = disk.lock().unwrap();
        disk.commits += 1;
        disk.fates.pop_front().unwrap_or(Fate::Written)
    };
    gateway.inject(fates).unwrap();
    gateway
}
