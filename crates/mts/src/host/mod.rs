//! The clearing house's end: one state machine for all the connections on its three ports.
//!
//! A connection starts as a *caller*. On the sign-on port a caller proves who it is and earns a
//! *grant*. Two more callers, one on each data port, join that grant by showing that they hold its
//! session key, and the three become a *session*.

mod caller;
mod config;
mod event;
mod gate;
mod grant;
mod session;
mod sign_on;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::SocketAddr;
use std::time::Duration;

use rand_core::CryptoRng;

use self::caller::Caller;
pub use self::config::{Config, Directory, Limits, SignOnId, Unavailable};
pub use self::event::{Action, Event, Refusal, SessionId};
use self::gate::Gate;
use self::grant::{Grant, GrantId};
use self::session::Session;
use crate::wire::{Output, Wire};
use crate::{
    ConnectionId, EndReason, Ending, MemberCode, Now, OutOfTurn, Port, PrivateKey, RequestNumber,
    SendError, TappedFrame,
};

/// The host's end of MTS. The [crate's documentation](crate) says how to drive it.
pub struct Host {
    shared: Shared,
    random: Box<dyn CryptoRng + Send>,
    gate: Gate,
    callers: BTreeMap<ConnectionId, Caller>,
    grants: BTreeMap<GrantId, Grant>,
    sessions: BTreeMap<SessionId, Session>,
    session_by_connection: BTreeMap<ConnectionId, (SessionId, Port)>,
    session_by_member: BTreeMap<MemberCode, SessionId>,
    timers: BTreeSet<(Duration, Timer)>,
    sessions_granted: u64,
}

/// The parts of a host that a session works with.
struct Shared {
    config: Config,
    wire: Wire,
    events: VecDeque<Event>,
    utilisation_basis_points: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Timer {
    Caller(ConnectionId),
    Grant(GrantId),
    Session(SessionId),
}

impl Host {
    /// A host without connections. `random` gives the session keys, so outside a simulation it must
    /// be seeded by the operating system.
    pub fn new(config: Config, random: impl CryptoRng + Send + 'static) -> Self {
        let (wire, events) = Default::default();
        Self {
            shared: Shared { config, wire, events, utilisation_basis_points: 0 },
            random: Box::new(random),
            gate: Gate::default(),
            callers: BTreeMap::new(),
            grants: BTreeMap::new(),
            sessions: BTreeMap::new(),
            session_by_connection: BTreeMap::new(),
            session_by_member: BTreeMap::new(),
            timers: BTreeSet::new(),
            sessions_granted: 0,
        }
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
        self.shared.wire.now = now;
        self.admit(connection, port, local, peer);
    }

    /// Bytes have come, cut anywhere. Those of a connection that has been closed are ignored.
    pub fn received(
        &mut self,
        connection: ConnectionId,
        bytes: &[u8],
        directory: &mut dyn Directory,
        now: Now,
    ) {
        self.shared.wire.now = now;
        if let Some(&(id, port)) = self.session_by_connection.get(&connection) {
            self.with_session(id, |session, shared| session.received(port, bytes, shared));
        } else {
            self.caller_received(connection, bytes, directory);
        }
    }

    /// No more bytes will come on a connection.
    pub fn closed(&mut self, connection: ConnectionId, now: Now) {
        self.shared.wire.now = now;
        if let Some(&(id, port)) = self.session_by_connection.get(&connection) {
            self.with_session(id, |session, shared| session.closed(port, shared));
        } else {
            self.caller_closed(connection);
        }
    }

    /// Sends the heartbeats and applies the time limits that are due. It may be called at any time.
    pub fn tick(&mut self, now: Now) {
        self.shared.wire.now = now;
        while let Some(&(due, timer)) = self.timers.first()
            && due <= now.uptime
        {
            self.timers.pop_first();
            match timer {
                Timer::Caller(connection) => self.caller_timed_out(connection),
                Timer::Grant(id) => self.grant_timed_out(id),
                Timer::Session(id) => self.with_session(id, Session::tick).unwrap_or_default(),
            }
        }
    }

    /// The [`Now::uptime`] at which to call [`tick`](Self::tick) next.
    pub fn deadline(&self) -> Option<Duration> {
        self.timers.first().map(|&(due, _)| due).filter(|&due| due < Duration::MAX)
    }

    /// The next thing that has happened.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.shared.events.pop_front()
    }

    /// The next thing to do with a socket.
    pub fn poll_action(&mut self) -> Option<Action> {
        Some(match self.shared.wire.poll()? {
            (connection, Output::Write(bytes)) => Action::Write { connection, bytes },
            (connection, Output::Close) => Action::Close { connection },
        })
    }

    /// Sends the SAK of the session's oldest unanswered request, which must be `number`. Call it
    /// only once the request is on disk. It does nothing if the session has ended meanwhile.
    pub fn acknowledge(
        &mut self,
        session: SessionId,
        number: RequestNumber,
        now: Now,
    ) -> Result<(), OutOfTurn> {
        self.shared.wire.now = now;
        self.with_session(session, |session, shared| session.answer_request(number, None, shared))
            .unwrap_or(Ok(()))
    }

    /// Like [`acknowledge`](Self::acknowledge), but sends a MSG in the place of the SAK.
    ///
    /// After [`Refusal::Unavailable`] the session's requests that have not been polled are dropped,
    /// so that none overtakes the refused one.
    pub fn refuse(
        &mut self,
        session: SessionId,
        number: RequestNumber,
        refusal: Refusal,
        now: Now,
    ) -> Result<(), OutOfTurn> {
        self.shared.wire.now = now;
        let fault = Some(refusal.fault());
        self.with_session(session, |session, shared| session.answer_request(number, fault, shared))
            .unwrap_or(Ok(()))?;
        if refusal == Refusal::Unavailable {
            self.withdraw_questions(|id, _| id == session);
        }
        Ok(())
    }

    /// Answers [`Event::CurrentNumberWanted`] with the highest number that the member has used
    /// today, or [`RequestNumber::NONE_USED`]. It does nothing if the session has ended meanwhile.
    pub fn answer_current_number(
        &mut self,
        session: SessionId,
        highest: RequestNumber,
        now: Now,
    ) -> Result<(), OutOfTurn> {
        self.shared.wire.now = now;
        self.with_session(session, |session, shared| session.answer_current_number(highest, shared))
            .unwrap_or(Ok(()))
    }

    /// The member's session, from its opening to its end.
    pub fn session_of(&self, member: MemberCode) -> Option<SessionId> {
        self.session_by_member.get(&member).copied()
    }

    /// How many more replies and broadcasts the session takes now: at most 8, and none once it is
    /// ending. The host queues nothing beyond that, so a backlog stays in the owner's store.
    pub fn room(&self, session: SessionId) -> usize {
        self.sessions.get(&session).map_or(0, Session::room)
    }

    /// Sends a reply or broadcast. `tag` comes back in [`Event::Delivered`].
    pub fn send(
        &mut self,
        session: SessionId,
        tag: u64,
        number: RequestNumber,
        resend: bool,
        records: &[impl AsRef<[u8]>],
        now: Now,
    ) -> Result<(), SendError> {
        self.shared.wire.now = now;
        self.with_session(session, |session, shared| {
            session.send(tag, number, resend, records, shared)
        })
        .unwrap_or(Err(SendError::NotOpen))
    }

    /// Ends a session. None of its requests is handed over after this call, not even one that has
    /// already come, and none can be acknowledged: so acknowledge what is on disk first.
    pub fn end_session(&mut self, session: SessionId, ending: Ending, now: Now) {
        self.shared.wire.now = now;
        self.withdraw_questions(|id, _| id == session);
        self.end(session, ending, EndReason::Requested(ending));
    }

    /// Like [`end_session`](Self::end_session), because the member has opened one on another host.
    pub fn supersede(&mut self, session: SessionId, now: Now) {
        self.shared.wire.now = now;
        self.withdraw_questions(|id, _| id == session);
        self.end(session, crate::profile::SUPERSEDED, EndReason::Superseded);
    }

    /// Like [`end_session`](Self::end_session) for all that a member has, sign-ons under way
    /// included. This is the call for a suspension.
    pub fn end_member(&mut self, member: MemberCode, ending: Ending, now: Now) {
        self.shared.wire.now = now;
        self.withdraw_questions(|_, asker| asker == member);
        self.end_sign_ons(Some(member), ending);
        if let Some(session) = self.session_of(member) {
            self.end(session, ending, EndReason::Requested(ending));
        }
    }

    /// Like [`end_member`](Self::end_member) for everyone. With [`Ending::EndOfDay`] this is the
    /// call for a change of business day, and sign-ons under way go on: they belong to the new one.
    pub fn end_all(&mut self, ending: Ending, now: Now) {
        self.shared.wire.now = now;
        self.withdraw_questions(|_, _| true);
        if ending != Ending::EndOfDay {
            self.end_sign_ons(None, ending);
        }
        for session in self.sessions.keys().copied().collect::<Vec<_>>() {
            self.end(session, ending, EndReason::Requested(ending));
        }
    }

    /// Replaces [`Config::key`] and [`Config::next_key`] for the sign-ons still to come.
    pub fn set_keys(&mut self, key: PrivateKey, next_key: Option<PrivateKey>) {
        (self.shared.config.key, self.shared.config.next_key) = (key, next_key);
    }

    /// Sets what AAU reports, in hundredths of a percent. It starts at 0.
    pub fn set_utilisation(&mut self, basis_points: u32) {
        self.shared.utilisation_basis_points = basis_points;
    }

    /// Turns the tap on or off. While it is on, frames pile up until they are polled.
    pub fn set_tap(&mut self, on: bool) {
        self.shared.wire.set_tap(on);
    }

    /// The next frame that the tap has seen.
    pub fn poll_tap(&mut self) -> Option<TappedFrame> {
        self.shared.wire.poll_tap()
    }

    fn end(&mut self, session: SessionId, ending: Ending, reason: EndReason) {
        self.with_session(session, |session, shared| session.end(ending, reason, shared));
    }

    fn withdraw_questions(&mut self, applies: impl Fn(SessionId, MemberCode) -> bool) {
        self.shared.events.retain(|event| match *event {
            Event::Request { session, member, .. }
            | Event::CurrentNumberWanted { session, member } => !applies(session, member),
            _ => true,
        });
    }

    /// Runs `work` on a session, and then removes it if it has ended or else sees to its timer.
    fn with_session<T>(
        &mut self,
        id: SessionId,
        work: impl FnOnce(&mut Session, &mut Shared) -> T,
    ) -> Option<T> {
        let session = self.sessions.get_mut(&id)?;
        let result = work(session, &mut self.shared);
        if let Some(reason) = session.end_reason() {
            self.remove_session(id, reason);
            return Some(result);
        }
        // Traffic only ever puts a deadline off, so the timer is left to fire early, and find
        // nothing to do, rather than moved for every frame.
        let due = session.deadline(&self.shared.config.limits);
        if due < session.timer_due || session.timer_due <= self.shared.wire.now.uptime {
            self.timers.remove(&(session.timer_due, Timer::Session(id)));
            self.timers.insert((due, Timer::Session(id)));
            session.timer_due = due;
        }
        Some(result)
    }

    fn remove_session(&mut self, id: SessionId, reason: EndReason) {
        let Some(mut session) = self.sessions.remove(&id) else { return };
        self.timers.remove(&(session.timer_due, Timer::Session(id)));
        self.session_by_member.remove(&session.member);
        for link in session.links() {
            self.session_by_connection.remove(&link.connection);
            link.close(&mut self.shared.wire);
        }
        self.shared.events.push_back(Event::Ended { session: id, member: session.member, reason });
    }
}
