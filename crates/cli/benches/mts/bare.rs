//! Members that speak MTS and keep nothing, all on one thread: the host's rate without the cost of
//! sixteen gateways on the same cores and disk.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result, bail};
use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use tokio::runtime::Runtime;
use twclear_member::Records;
use twclear_mts::member::{self, Action, Config};
use twclear_mts::{ConnectionId, HostKeyFile, Port, PrivateKey, RequestNumber};
use twclear_net::{Clock, Event, Network};

use crate::market::{Market, Member, check_reply};

/// As a gateway limits the requests that it has sent and has no reply to.
const IN_FLIGHT_LIMIT: u32 = 64;

pub(crate) struct BareMembers {
    lines: Lines,
    runtime: Runtime,
}

struct Lines {
    sessions: Vec<Session>,
    network: Network,
    owners: BTreeMap<ConnectionId, (usize, Port)>,
    clock: Clock,
}

struct Session {
    member: member::Member,
    request: Records,
    connections: BTreeMap<Port, ConnectionId>,
    last_number: RequestNumber,
    unsent: u32,
    in_flight: u32,
}

impl BareMembers {
    pub(crate) fn sign_on(market: &Market, members: &[Member]) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let (clock, network) = (Clock::start(), Network::new(twclear_net::Limits::default()));
        let sessions = members.iter().map(|member| Session::new(market, member, &clock));
        let sessions = sessions.collect::<Result<_>>()?;
        let mut members =
            Self { lines: Lines { sessions, network, owners: BTreeMap::new(), clock }, runtime };
        members.fill_windows(1)?;
        Ok(members)
    }

    /// Returns once each member has had this many requests answered.
    pub(crate) fn fill_windows(&mut self, requests: u32) -> Result<()> {
        self.lines.sessions.iter_mut().for_each(|session| session.unsent = requests);
        self.runtime.block_on(self.lines.run())
    }
}

impl Lines {
    async fn run(&mut self) -> Result<()> {
        loop {
            for index in 0..self.sessions.len() {
                self.sessions[index].advance(&self.clock)?;
                self.carry_out(index);
            }
            if self.sessions.iter().all(|session| session.unsent + session.in_flight == 0) {
                return Ok(());
            }
            let mut event = Some(self.network.next().await);
            while let Some(next) = event {
                self.report(next);
                event = self.network.try_next();
            }
        }
    }

    fn carry_out(&mut self, index: usize) {
        let Session { member, connections, .. } = &mut self.sessions[index];
        while let Some(action) = member.poll_action() {
            match action {
                Action::Connect { port, address } => {
                    connections.insert(port, self.network.dial(address, None));
                    self.owners.insert(connections[&port], (index, port));
                }
                Action::Write { port, bytes } => self.network.write(connections[&port], bytes),
                Action::Close { port } => self.network.close(connections[&port]),
            }
        }
    }

    fn report(&mut self, event: Event) {
        let (Event::Connected { connection, .. }
        | Event::Received { connection, .. }
        | Event::ConnectFailed { connection, .. }
        | Event::Closed { connection, .. }) = event
        else {
            return;
        };
        let ((index, port), now) = (self.owners[&connection], self.clock.now());
        let member = &mut self.sessions[index].member;
        match event {
            Event::Connected { local, .. } => member.connected(port, local, now),
            Event::Received { bytes, .. } => member.received(port, &bytes, now),
            _ => member.closed(port, now),
        }
    }
}

impl Session {
    fn new(market: &Market, member: &Member, clock: &Clock) -> Result<Self> {
        let key = PrivateKey::from_pem(&fs::read_to_string(member.folder.join("member-key.pem"))?)?;
        let host_key = HostKeyFile::decode(&fs::read(member.folder.join(HostKeyFile::NAME))?)?.key;
        let config = Config::new(member.code.parse()?, key, host_key);
        let random = ChaCha20Rng::seed_from_u64(member.code[1..].parse()?);
        Ok(Self {
            member: member::Member::new(config, market.address().parse()?, random, clock.now()),
            request: member.query(),
            connections: BTreeMap::new(),
            last_number: RequestNumber::NONE_USED,
            unsent: 0,
            in_flight: 0,
        })
    }

    fn advance(&mut self, clock: &Clock) -> Result<()> {
        let now = clock.now();
        while let Some(event) = self.member.poll_event() {
            match event {
                member::Event::Opened { .. } | member::Event::Acknowledged(_) => {}
                member::Event::Received(reply) => {
                    check_reply(&reply.records)?;
                    self.member.acknowledge(reply.number, now)?;
                    self.in_flight -= 1;
                }
                other => bail!("a member without a spool got {other:?}"),
            }
        }
        while self.unsent > 0 && self.in_flight < IN_FLIGHT_LIMIT && self.member.room() > 0 {
            self.last_number = self.last_number.next().context("the day's numbers have run out")?;
            self.member.send(self.last_number, false, &self.request, now)?;
            (self.unsent, self.in_flight) = (self.unsent - 1, self.in_flight + 1);
        }
        Ok(())
    }
}
