//! The members' ends of MTS, on real sockets.
//!
//! There is no gateway between a scenario and the host. What a scenario sends is all that the host
//! hears of it, and a request is never repeated.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::time::Duration;

use tokio::runtime::{self, Runtime};
use twclear_messages::Request;
use twclear_messages::codes::Date;
use twclear_messages::information::NoticesRequest;
use twclear_mts::member::{Action, Config, Event, Member};
use twclear_mts::{ConnectionId, MemberCode, Now, Port, PrivateKey, PublicKey, RequestNumber};
use twclear_net::{self as net, Clock, Network};

use super::{Trouble, random};
use crate::script::Records;

/// Only a host that is broken takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Lines {
    address: SocketAddr,
    key: PrivateKey,
    host_key: PublicKey,
    wires: Wires,
    runtime: Runtime,
    /// Each member's last request number on a day that an undo has brought back.
    resumed: Numbers,
    /// The same for each day that has ended, the latest last.
    ended: Vec<Numbers>,
}

/// All sessions are driven together, so that the idle ones keep up their heartbeats.
struct Wires {
    network: Network,
    clock: Clock,
    sessions: BTreeMap<MemberCode, Session>,
    broadcasts: BTreeMap<MemberCode, VecDeque<Records>>,
}

struct Session {
    mts: Member,
    connections: Vec<(Port, ConnectionId)>,
    /// That of the latest request.
    number: RequestNumber,
    reply: Option<Records>,
    /// Why the session is of no more use.
    ended: Option<String>,
}

type Numbers = BTreeMap<MemberCode, RequestNumber>;

impl Lines {
    pub(super) fn new(
        address: SocketAddr,
        key: PrivateKey,
        host_key: PublicKey,
    ) -> Result<Self, Trouble> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let (network, clock) =
            runtime.block_on(async { (Network::new(net::Limits::default()), Clock::start()) });
        let wires =
            Wires { network, clock, sessions: BTreeMap::new(), broadcasts: BTreeMap::new() };
        Ok(Self {
            address,
            key,
            host_key,
            wires,
            runtime,
            resumed: Numbers::new(),
            ended: Vec::new(),
        })
    }

    /// Signs on if need be, sends the request and waits for its reply.
    pub(crate) fn call(
        &mut self,
        member: MemberCode,
        records: &Records,
    ) -> Result<Records, Trouble> {
        if !self.wires.sessions.contains_key(&member) {
            let config = Config::new(member, self.key.clone(), self.host_key.clone());
            let mts = Member::new(config, self.address, random()?, self.wires.clock.now());
            let (connections, number) = (
                Vec::new(),
                self.resumed.get(&member).copied().unwrap_or(RequestNumber::NONE_USED),
            );
            let session = Session { mts, connections, number, reply: None, ended: None };
            self.wires.sessions.insert(member, session);
        }
        self.wait(member, |session, now| {
            (session.mts.room() > 0).then(|| session.send(records, now))
        })??;
        self.wait(member, |session, _| session.reply.take())
    }

    /// The member's unread broadcasts, of all that the host has made so far.
    pub(crate) fn broadcasts(
        &mut self,
        member: MemberCode,
    ) -> Result<&mut VecDeque<Records>, Trouble> {
        // The host sends in order, so whatever it had queued comes before the reply to this.
        let query = NoticesRequest { date: Date::SETTLEMENT_STATE };
        self.call(member, &query.to_records(member.as_str().parse()?)?)?;
        Ok(self.wires.broadcasts.entry(member).or_default())
    }

    pub(crate) fn end_day(&mut self) -> Result<(), Trouble> {
        let numbers = self.await_ends()?;
        self.ended.push(numbers);
        Ok(())
    }

    /// Goes back to the day before, whose request numbers are still used.
    pub(crate) fn undo_day(&mut self) -> Result<(), Trouble> {
        self.await_ends()?;
        self.resumed = self.ended.pop().unwrap_or_default();
        Ok(())
    }

    /// Waits for the host to end each session, as it does when the day changes.
    fn await_ends(&mut self) -> Result<Numbers, Trouble> {
        let mut numbers = std::mem::take(&mut self.resumed);
        while let Some(&member) = self.wires.sessions.keys().next() {
            self.wait(member, |session, _| session.ended.as_ref().map(drop))?;
            numbers.extend(self.wires.sessions.remove(&member).map(|it| (member, it.number)));
        }
        Ok(numbers)
    }

    fn wait<T>(
        &mut self,
        member: MemberCode,
        mut ready: impl FnMut(&mut Session, Now) -> Option<T>,
    ) -> Result<T, Trouble> {
        let wires = &mut self.wires;
        let limit = wires.clock.now().uptime.saturating_add(PATIENCE);
        self.runtime.block_on(async {
            loop {
                let now = wires.drive();
                let session = wires.sessions.get_mut(&member).ok_or("there is no session")?;
                match (ready(session, now), &session.ended) {
                    (Some(value), _) => return Ok(value),
                    (_, Some(why)) => return Err(format!("{member} is off the line: {why}").into()),
                    _ if now.uptime >= limit => return Err("the host does not answer".into()),
                    _ => wires.listen(limit).await,
                }
            }
        })
    }
}

impl Wires {
    fn drive(&mut self) -> Now {
        let now = self.clock.now();
        for (member, session) in &mut self.sessions {
            session.mts.tick(now);
            session.handle_events(self.broadcasts.entry(*member).or_default(), now);
            session.act(&mut self.network);
        }
        now
    }

    async fn listen(&mut self, limit: Duration) {
        let deadlines = self.sessions.values().filter_map(|session| session.mts.deadline());
        let deadline = deadlines.fold(limit, Duration::min);
        tokio::select! {
            event = self.network.next() => {
                let now = self.clock.now();
                self.sessions.values_mut().for_each(|session| session.report(&event, now));
            }
            () = self.clock.sleep_until(Some(deadline)) => {}
        }
    }
}

impl Session {
    fn send(&mut self, records: &Records, now: Now) -> Result<(), Trouble> {
        self.number = self.number.next().ok_or("the day's request numbers are used up")?;
        Ok(self.mts.send(self.number, false, records, now)?)
    }

    fn handle_events(&mut self, broadcasts: &mut VecDeque<Records>, now: Now) {
        while let Some(event) = self.mts.poll_event() {
            match event {
                Event::Received(message) => {
                    // It fails only once the session has ended, which the next event tells.
                    self.mts.acknowledge(message.number, now).unwrap_or_default();
                    if message.number == RequestNumber::BROADCAST {
                        broadcasts.push_back(message.records);
                    } else if message.number == self.number && !message.resend {
                        self.reply = Some(message.records);
                    }
                }
                Event::Refused { fault, .. } => self.ended = Some(fault.to_string()),
                Event::Ended(reason) => self.ended = Some(reason.to_string()),
                _ => {}
            }
        }
    }

    fn act(&mut self, network: &mut Network) {
        while let Some(action) = self.mts.poll_action() {
            let of = |port| self.connections.iter().find(|it| it.0 == port).map(|it| it.1);
            match action {
                Action::Connect { port, address } => {
                    self.connections.push((port, network.dial(address, None)));
                }
                Action::Write { port, bytes } => {
                    if let Some(connection) = of(port) {
                        network.write(connection, bytes);
                    }
                }
                Action::Close { port } => of(port).into_iter().for_each(|it| network.close(it)),
            }
        }
    }

    /// Passes over an event of another session's.
    fn report(&mut self, event: &net::Event, now: Now) {
        for &(port, own) in &self.connections {
            match event {
                net::Event::Connected { connection, local, .. } if *connection == own => {
                    self.mts.connected(port, *local, now);
                }
                net::Event::Received { connection, bytes, .. } if *connection == own => {
                    self.mts.received(port, bytes, now);
                }
                net::Event::Closed { connection, .. }
                | net::Event::ConnectFailed { connection, .. }
                    if *connection == own =>
                {
                    self.mts.closed(port, now);
                }
                _ => {}
            }
        }
    }
}
