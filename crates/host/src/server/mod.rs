//! The serving host without its sockets and clock: MTS on one side, the store on the other.

mod activity;
mod batch;
mod delivery;
mod door;
mod hold_up;
mod options;
mod peers;
mod run;

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use rand::CryptoRng;
use twclear_market::Day;
use twclear_mts::host::{Action, Config, Event, Host, SessionId};
use twclear_mts::{ConnectionId, Ending, Fault, MemberCode, Now, Port, TappedFrame};
use twclear_store::{HostId, StoreError, Ticket};

pub use self::activity::{Activity, Monitor, SignedOn, Tally};
use self::door::Door;
use self::hold_up::HoldUp;
pub use self::options::{Quota, ServeOptions};
use self::peers::Peers;
pub use self::run::serve;
use crate::folder::KeySlot;
use crate::{HostError, House};

/// A host that answers members. Drive it as [`twclear_mts`] says to drive a state machine, with
/// [`work`](Self::work) in place of both the tick and the events.
///
/// No request is acknowledged until its number, its events and its answer are on disk, in one
/// commit with all the others that have come since the last.
pub struct Server {
    house: House,
    mts: Host,
    door: Door,
    /// `None` unless the store is shared.
    peers: Option<Peers>,
    quota: Quota,
    lines: BTreeMap<SessionId, Line>,
    /// Acknowledged by members, and still queued in the store. Taking them off rides on the next
    /// commit, since losing that only repeats a message, marked as a resend.
    delivered: Vec<Ticket>,
    day: Day,
    look_interval: Duration,
    next_look: Duration,
    store_is_failing: bool,
    tally: Tally,
}

/// What the server knows of an open session.
struct Line {
    member: MemberCode,
    peer: SocketAddr,
    since_unix_seconds: u32,
    requests: u64,
    /// The business day on which it opened, and the only one on which its requests may run.
    day: Day,
    /// The last message that was already queued when it opened, and so may have been sent before.
    inherited: Ticket,
    /// The last message sent in it.
    sent: Ticket,
    /// Whether the store may hold messages after `sent`.
    has_more: bool,
    queued: u32,
    stored_bytes: i64,
    hold_up: HoldUp,
}

impl Server {
    /// Reads the books, and tells members to open their data connections at these two ports: first
    /// the one that they send on. `random` gives the session keys.
    pub fn new(
        mut house: House,
        options: &ServeOptions,
        data_ports: [u16; 2],
        mut random: impl CryptoRng + Send + 'static,
    ) -> Result<Self, HostError> {
        let door = Door::new(&house.folder, options.advertise, data_ports)?;
        let mut config = Config::new(house.folder.current_key()?);
        config.next_key = house.folder.key(KeySlot::Next)?;
        (config.cipher, config.limits) = (options.cipher, options.limits.clone());
        let peers = house
            .store
            .is_shared()
            .then(|| Peers::new(HostId(random.next_u64().cast_signed()), options, data_ports));
        let mut mts = Host::new(config, random);
        mts.set_tap(options.tap.is_some());
        Ok(Self {
            day: house.books()?.day(),
            house,
            mts,
            door,
            peers,
            quota: options.quota,
            lines: BTreeMap::new(),
            delivered: Vec::new(),
            look_interval: options.look_interval,
            next_look: Duration::ZERO,
            store_is_failing: false,
            tally: Tally::default(),
        })
    }

    /// A connection has come in on one of the three ports.
    pub fn accepted(
        &mut self,
        connection: ConnectionId,
        port: Port,
        local: SocketAddr,
        peer: SocketAddr,
        now: Now,
    ) {
        if port == Port::SignOn {
            // An enrolment or a new key counts from the moment that its command returned.
            self.next_look = Duration::ZERO;
            self.work(now);
            self.door.renew_keys(&self.house.folder, &mut self.mts);
        } else if let Some(peers) = &mut self.peers
            && let Err(error) = peers.adopt(&mut self.house.store, &mut self.mts, now)
        {
            self.fail(&error, now);
        }
        self.mts.accepted(connection, port, local, peer, now);
    }

    /// Bytes have come.
    pub fn received(&mut self, connection: ConnectionId, bytes: &[u8], now: Now) {
        let mut directory = self.door.directory(&mut self.house.store, self.peers.as_ref());
        self.mts.received(connection, bytes, &mut directory, now);
    }

    /// No more bytes will come on a connection.
    pub fn closed(&mut self, connection: ConnectionId, now: Now) {
        self.mts.closed(connection, now);
    }

    /// Answers all that has come, and does what is due. It blocks while the store commits.
    pub fn work(&mut self, now: Now) {
        self.mts.tick(now);
        let mut look = self.next_look <= now.uptime;
        if look {
            self.next_look = now.uptime.saturating_add(self.look_interval);
        }
        loop {
            let events: Vec<_> = std::iter::from_fn(|| self.mts.poll_event()).collect();
            if events.is_empty() && !look {
                return;
            }
            events.iter().for_each(|event| note(event, &mut self.tally));
            let batch = self.run_batch(events, std::mem::take(&mut look), now);
            if let Err(error) = batch.and_then(|()| self.deliver(now)).and_then(|()| self.beat(now))
            {
                return self.fail(&error, now);
            }
        }
    }

    fn beat(&mut self, now: Now) -> Result<(), StoreError> {
        let Some(peers) = &mut self.peers else { return Ok(()) };
        if peers.beat_is_due(now) {
            // A host that others send all its members to sees no sign-on that would prompt this.
            self.door.renew_keys(&self.house.folder, &mut self.mts);
        }
        peers.beat(&mut self.house.store, (&self.door.fingerprint, self.lines.len(), self.day), now)
    }

    /// Nothing of the batch has been acknowledged, and whether it is on disk is unknown. Members
    /// find out by sending their requests again, marked as resends, in a later session.
    fn fail(&mut self, error: &StoreError, now: Now) {
        self.tally.store_failures += 1;
        if !std::mem::replace(&mut self.store_is_failing, true) {
            tracing::error!("{error}; members get MSG 127 until it is back");
        }
        self.mts.end_all(Ending::Fault(Fault::UNAVAILABLE), now);
        self.lines.clear();
        self.door.forget_members();
        while self.mts.poll_event().is_some() {}
    }

    /// Ends every session, without suggesting that the day is over.
    pub fn shut_down(&mut self, now: Now) {
        self.work(now);
        self.mts.end_all(Ending::Disconnect, now);
        self.next_look = Duration::ZERO;
        self.work(now);
        if let Some(peers) = self.peers.take() {
            // If this fails, the others find out in 2 seconds.
            let _ = self.house.store.withdraw(peers.host());
        }
    }

    /// The [`Now::uptime`] at which to call [`work`](Self::work) at the latest.
    pub fn deadline(&self) -> Duration {
        self.mts.deadline().map_or(self.next_look, |due| due.min(self.next_look))
    }

    /// The next thing to do with a socket.
    pub fn poll_action(&mut self) -> Option<Action> {
        self.mts.poll_action()
    }

    fn poll_tap(&mut self) -> Option<TappedFrame> {
        self.mts.poll_tap()
    }
}

fn note(event: &Event, tally: &mut Tally) {
    tally.sign_ons += u64::from(matches!(event, Event::Opened { .. }));
    tally.failed_sign_ons += u64::from(matches!(event, Event::SignOnFailed { .. }));
    match event {
        Event::Opened { member, peer, .. } => tracing::info!("{member} signed on from {peer}"),
        Event::Ended { member, reason, .. } => tracing::info!("{member} is off: {reason}"),
        Event::SignOnFailed { peer, member: Some(member), reason, .. } => {
            tracing::warn!("{peer} did not sign on as {member}: {reason}");
        }
        Event::SignOnFailed { peer, reason, .. } => {
            tracing::debug!("{peer} did not sign on: {reason}")
        }
        _ => {}
    }
}
