//! Connections that are not yet part of an open session: letting them in, reading and dismissing them.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use super::grant::GrantId;
use super::{Directory, Event, Host, Timer};
use crate::fault::OUT_OF_TURN;
use crate::link::Link;
use crate::{
    ConnectionId, ControlCode, EndReason, Ending, Fault, Header, MemberCode, Port, PublicKey,
    Violation, profile,
};

pub(super) struct Caller {
    pub(super) link: Link,
    pub(super) local: SocketAddr,
    pub(super) peer: SocketAddr,
    pub(super) stage: Stage,
    pub(super) deadline: Duration,
}

pub(super) enum Stage {
    /// XQN, XBS or SOC is due, by the port.
    Unproved,
    /// ATM is due. `offer` is a new host key with the data of its XKY.
    SettingTime { member: MemberCode, offer: Option<(PublicKey, Vec<u8>)> },
    /// AXK is due.
    ChangingKey { member: MemberCode, offered: PublicKey },
    /// ASV is due, though the session may open without it.
    Granted,
    /// A data connection that waits for the other. `is_early` once it holds frames for the session.
    Joined { grant: GrantId, is_early: bool },
}

/// What comes after a caller's frame.
pub(super) enum Step {
    Continue,
    /// More bytes, or the other data connection.
    Wait,
    /// The sign-on connection has done its job.
    Finish,
    Dismiss(EndReason),
    /// Both data connections have joined this grant.
    Open(GrantId),
}

impl Caller {
    /// An IPv4 peer is the same peer on a dual-stack listener.
    pub(super) fn address(&self) -> IpAddr {
        self.peer.ip().to_canonical()
    }
}

impl Host {
    pub(super) fn admit(
        &mut self,
        connection: ConnectionId,
        port: Port,
        local: SocketAddr,
        peer: SocketAddr,
    ) {
        let deadline = self.shared.wire.now.after(self.shared.config.limits.sign_on);
        let link = Link::new(connection, port, None);
        let caller = Caller { link, local, peer, stage: Stage::Unproved, deadline };
        let address = caller.address();
        self.gate.enter(connection, address);
        self.keep_caller(caller);

        let limits = &self.shared.config.limits;
        let is_full = self.callers.len() + self.session_by_connection.len() > limits.connections;
        let displaced = (self.gate.surplus(address, limits.unproved_connections_per_address))
            .or_else(|| self.gate.oldest().filter(|_| is_full));
        if let Some(caller) = displaced.and_then(|displaced| self.take_caller(displaced)) {
            self.reject(caller, Fault::BUSY.because("there are too many connections"));
        }
    }

    pub(super) fn caller_received(
        &mut self,
        connection: ConnectionId,
        bytes: &[u8],
        directory: &mut dyn Directory,
    ) {
        let Some(mut caller) = self.take_caller(connection) else { return };
        caller.link.feed(bytes);
        loop {
            return match self.step(&mut caller, directory) {
                Ok(Step::Continue) => continue,
                Ok(Step::Wait) => self.keep_caller(caller),
                Ok(Step::Finish) => caller.link.close(&mut self.shared.wire),
                Ok(Step::Dismiss(reason)) => self.dismiss(caller, reason),
                Ok(Step::Open(grant)) => {
                    self.keep_caller(caller);
                    self.open_session(grant);
                }
                Err(violation) => self.reject(caller, violation),
            };
        }
    }

    fn step(
        &mut self,
        caller: &mut Caller,
        directory: &mut dyn Directory,
    ) -> Result<Step, Violation> {
        let Some(header) = caller.link.peek()? else { return Ok(Step::Wait) };
        let port = caller.link.port;
        match (&caller.stage, header.code) {
            (_, ControlCode::Msg) => self.take_parting(caller, header),
            (Stage::Unproved, code) if code != profile::opening_code(port) => Err(OUT_OF_TURN),
            (Stage::Unproved, _) if port != Port::SignOn => self.join(caller, header),
            (_, ControlCode::Ucd) => self.take_parting(caller, header),
            (Stage::Joined { .. }, _) => self.hold(caller, header),
            _ => self.sign_on(caller, header, directory),
        }
    }

    /// Takes MSG or UCD.
    fn take_parting(&mut self, caller: &mut Caller, header: Header) -> Result<Step, Violation> {
        let Some(frame) = caller.link.take(header, &mut self.shared.wire)? else {
            return Ok(Step::Wait);
        };
        Ok(match header.code {
            ControlCode::Ucd => Step::Dismiss(EndReason::Disconnected),
            _ if frame.fault()? == Fault::SUCCESS => Step::Continue,
            _ => Step::Dismiss(EndReason::FaultReceived(frame.fault()?)),
        })
    }

    pub(super) fn caller_closed(&mut self, connection: ConnectionId) {
        let Some(mut caller) = self.take_caller(connection) else { return };
        if matches!(caller.stage, Stage::Granted) {
            caller.link.close(&mut self.shared.wire);
        } else {
            let reason = EndReason::ConnectionLost(caller.link.port);
            self.dismiss(caller, reason);
        }
    }

    pub(super) fn caller_timed_out(&mut self, connection: ConnectionId) {
        let Some(caller) = self.take_caller(connection) else { return };
        let violation = match caller.stage {
            Stage::Joined { is_early: true, .. } => OUT_OF_TURN,
            _ => Fault::TIME_OUT.because("the sign-on took too long"),
        };
        self.reject(caller, violation);
    }

    /// Ends the sign-ons under way of one member, or of all.
    pub(super) fn end_sign_ons(&mut self, member: Option<MemberCode>, ending: Ending) {
        let applies = |claimed: Option<MemberCode>| member.is_none() || claimed == member;
        let callers = self.callers.iter().filter(|(_, caller)| applies(caller.link.member()));
        for connection in callers.map(|(&connection, _)| connection).collect::<Vec<_>>() {
            let Some(mut caller) = self.take_caller(connection) else { continue };
            // EOD belongs to an open session.
            let sent = if ending == Ending::EndOfDay { Ending::Disconnect } else { ending };
            caller.link.send_ending(sent, &mut self.shared.wire);
            self.dismiss(caller, EndReason::Requested(sent));
        }
        let grants = self.grants.keys().filter(|grant| applies(Some(grant.member)));
        for grant in grants.copied().collect::<Vec<_>>() {
            self.take_grant(grant);
        }
    }

    /// Takes a caller out of the tables, to be worked on and then kept or dismissed.
    pub(super) fn take_caller(&mut self, connection: ConnectionId) -> Option<Caller> {
        let caller = self.callers.remove(&connection)?;
        self.timers.remove(&(caller.deadline, Timer::Caller(connection)));
        Some(caller)
    }

    fn keep_caller(&mut self, caller: Caller) {
        self.timers.insert((caller.deadline, Timer::Caller(caller.link.connection)));
        self.callers.insert(caller.link.connection, caller);
    }

    pub(super) fn reject(&mut self, mut caller: Caller, violation: Violation) {
        caller.link.reject(violation, &mut self.shared.wire);
        self.dismiss(caller, EndReason::FaultSent(violation));
    }

    fn dismiss(&mut self, mut caller: Caller, reason: EndReason) {
        // A sign-on is good for one XBS and one SOC, and this connection has spent one of them.
        if let Stage::Joined { grant, .. } = caller.stage {
            self.take_grant(grant);
        }
        self.gate.leave(caller.link.connection);
        caller.link.close(&mut self.shared.wire);
        let (peer, port, member) = (caller.peer, caller.link.port, caller.link.member());
        self.shared.events.push_back(Event::SignOnFailed { peer, port, member, reason });
    }
}
