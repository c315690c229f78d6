//! Sign-ons that await their XBS and SOC.
//!
//! Nothing on a data connection names its sign-on but the key under which its first frame
//! deciphers. A frame that fits none changes no grant, so a stranger can spoil only its own
//! connection.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::caller::{Caller, Stage, Step};
use super::session::Session;
use super::{Directory, Event, Host, SessionId, Timer};
use crate::cipher::SessionCipher;
use crate::fault::OUT_OF_TURN;
use crate::link::Link;
use crate::{
    Cipher, ConnectionId, ControlCode, EndReason, Fault, Header, MemberCode, Now, Port, Violation,
    frame, greeting, profile,
};

/// What a data connection may hold while it waits for the other.
const MOST_EARLY_BYTES: usize = 256 << 10;

const NO_SIGN_ON: Violation = Fault::UNAUTHORISED.because("no sign-on awaits this connection");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct GrantId {
    pub(super) member: MemberCode,
    session: SessionId,
}

pub(super) struct Grant {
    cipher: Arc<SessionCipher>,
    /// `None` for a sign-on at another host.
    peer: Option<SocketAddr>,
    deadline: Duration,
    send: Option<ConnectionId>,
    receive: Option<ConnectionId>,
}

impl Host {
    /// Sends SSV. The grant holds from now, as XBS and SOC may well overtake ASV.
    pub(super) fn grant(
        &mut self,
        caller: &mut Caller,
        member: MemberCode,
        directory: &mut dyn Directory,
    ) -> Result<(), Violation> {
        let cipher = caller.link.cipher.clone().ok_or(OUT_OF_TURN)?;
        let (key, now, random) = (&self.shared.config.key, self.shared.wire.now, &mut *self.random);
        // M1, from the hosts' key to itself: only they can read it, or have made it.
        let mut seal = || {
            let own = key.public_key();
            let sealed = greeting::seal(member, now.unix_seconds, cipher.key(), key, own, random);
            Some([&[cipher.cipher().mode()], &sealed.ok()?[..]].concat())
        };
        let deadline = now.after(profile::SIGN_ON_LIFETIME);
        let address = directory.refer(member, caller.local, &mut seal).unwrap_or_else(|| {
            self.await_data_connections(member, cipher, Some(caller.peer), deadline);
            directory.data_address(caller.local)
        });
        caller.link.send(ControlCode::Ssv, &address.to_bytes(), &mut self.shared.wire);
        (caller.stage, caller.deadline) = (Stage::Granted, deadline);
        Ok(())
    }

    /// Takes over a sign-on that a host with the same key [referred](Directory::refer) here `age`
    /// ago, and says whether its seal held. Give each one once.
    pub fn adopt(&mut self, member: MemberCode, sealed: &[u8], age: Duration, now: Now) -> bool {
        self.shared.wire.now = now;
        let (key, random) = (&self.shared.config.key, &mut *self.random);
        let opened = sealed.split_first().and_then(|(mode, sealed)| {
            let greeting = greeting::open(sealed, member, key.public_key(), key, random)?;
            Some(SessionCipher::new(Cipher::from_mode(*mode)?, &greeting.half))
        });
        let Some(cipher) = opened else { return false };
        if let Some(left) = profile::SIGN_ON_LIFETIME.checked_sub(age) {
            self.await_data_connections(member, cipher.into(), None, now.after(left));
        }
        true
    }

    fn await_data_connections(
        &mut self,
        member: MemberCode,
        cipher: Arc<SessionCipher>,
        peer: Option<SocketAddr>,
        deadline: Duration,
    ) {
        let limit = self.shared.config.limits.pending_sign_ons_per_member;
        let oldest = self.grants_of(member).next().map(|(&id, _)| id);
        if let Some(oldest) = oldest.filter(|_| self.grants_of(member).count() >= limit) {
            self.revoke(oldest, Fault::BUSY.because("the member has too many sign-ons under way"));
        }
        self.sessions_granted += 1;
        let id = GrantId { member, session: SessionId(self.sessions_granted) };
        self.grants.insert(id, Grant { cipher, peer, deadline, send: None, receive: None });
        self.timers.insert((deadline, Timer::Grant(id)));
    }

    /// Takes XBS or SOC, and answers at once, since the member may wait before it sends the other.
    pub(super) fn join(&mut self, caller: &mut Caller, header: Header) -> Result<Step, Violation> {
        let link = &mut caller.link;
        let Some(id) = self.find_grant(link, header)? else { return Ok(Step::Wait) };
        let grant = self.grants.get_mut(&id).ok_or(NO_SIGN_ON)?;
        let place = if link.port == Port::Send { &mut grant.send } else { &mut grant.receive };
        if place.is_some() {
            return Err(Fault::UNAUTHORISED.because("the sign-on has been used on this port"));
        }
        link.cipher = Some(Arc::clone(&grant.cipher));
        let wire = &mut self.shared.wire;
        let Some(frame) = link.take(header, wire)? else { return Ok(Step::Wait) };
        if header.code == ControlCode::Xbs {
            let ours = self.shared.config.limits.largest_record_bytes;
            link.largest_record_bytes = frame::agree_record_limit(ours, frame.u16()?)?;
            link.send(header.code, &profile::write_u16(link.largest_record_bytes), wire);
        } else {
            link.send(header.code, id.member.as_bytes(), wire);
        }
        *place = Some(link.connection);
        self.gate.leave(link.connection);
        // From here the grant's own time limit applies.
        caller.deadline = Duration::MAX;
        caller.stage = Stage::Joined { grant: id, is_early: false };
        let is_whole = grant.send.is_some() && grant.receive.is_some();
        Ok(if is_whole { Step::Open(id) } else { Step::Continue })
    }

    /// The grant whose key opens the link's first frame, once all of that has come.
    fn find_grant(&self, link: &Link, header: Header) -> Result<Option<GrantId>, Violation> {
        let member = link.member().ok_or(NO_SIGN_ON)?;
        let mut violation = NO_SIGN_ON;
        for (&id, grant) in self.grants_of(member) {
            violation = match link.open(header, Some(&grant.cipher)) {
                Ok(None) => return Ok(None),
                Ok(Some(frame))
                    if header.code == ControlCode::Soc && frame.data != member.as_bytes() =>
                {
                    Fault::UNAUTHORISED.because("SOC names another member")
                }
                // A call to `tick` may be overdue.
                Ok(Some(_)) if grant.deadline < self.shared.wire.now.uptime => {
                    return Err(NO_SIGN_ON);
                }
                Ok(Some(_)) => return Ok(Some(id)),
                Err(violation) => violation,
            };
        }
        Err(violation)
    }

    /// Deals with a frame on a data connection whose partner has not joined yet.
    ///
    /// A member that does not wait for the answers to XBS and SOC may have its first request
    /// overtake one of them. So that is held for a moment before it counts as out of turn.
    pub(super) fn hold(&mut self, caller: &mut Caller, header: Header) -> Result<Step, Violation> {
        if header.code == ControlCode::Nop {
            let taken = caller.link.take(header, &mut self.shared.wire)?;
            return Ok(if taken.is_some() { Step::Continue } else { Step::Wait });
        }
        if !profile::member_may_send(header.code, caller.link.port)
            || caller.link.unread().len() > MOST_EARLY_BYTES
        {
            return Err(OUT_OF_TURN);
        }
        if let Stage::Joined { is_early: is_early @ false, .. } = &mut caller.stage {
            *is_early = true;
            caller.deadline = self.shared.wire.now.after(profile::OVERTAKING_GRACE);
        }
        Ok(Step::Wait)
    }

    pub(super) fn open_session(&mut self, id: GrantId) {
        let GrantId { member, session } = id;
        let Some(grant) = self.take_grant(id) else { return };
        let [Some(send), Some(receive)] = [grant.send, grant.receive]
            .map(|joined| joined.and_then(|joined| self.take_caller(joined)))
        else {
            return;
        };
        let (peer, send, mut receive) = (grant.peer.unwrap_or(send.peer), send.link, receive.link);
        if let Some(older) = self.session_of(member) {
            self.end(older, profile::SUPERSEDED, EndReason::Superseded);
        }
        let largest_record_bytes = send.largest_record_bytes;
        receive.largest_record_bytes = largest_record_bytes;
        for link in [&send, &receive] {
            self.session_by_connection.insert(link.connection, (session, link.port));
        }
        self.session_by_member.insert(member, session);
        self.sessions.insert(session, Session::new(session, member, send, receive, &self.shared));
        let opened = Event::Opened { session, member, peer, largest_record_bytes };
        self.shared.events.push_back(opened);
        for port in [Port::Send, Port::Receive] {
            self.with_session(session, |session, shared| session.received(port, &[], shared));
        }
    }

    pub(super) fn grant_timed_out(&mut self, id: GrantId) {
        self.revoke(id, Fault::TIME_OUT.because("XBS and SOC did not both come in time"));
    }

    fn revoke(&mut self, id: GrantId, violation: Violation) {
        let Some(grant) = self.take_grant(id) else { return };
        if let Some(caller) = grant.send.or(grant.receive).and_then(|id| self.take_caller(id)) {
            self.reject(caller, violation);
        }
    }

    pub(super) fn take_grant(&mut self, id: GrantId) -> Option<Grant> {
        let grant = self.grants.remove(&id)?;
        self.timers.remove(&(grant.deadline, Timer::Grant(id)));
        Some(grant)
    }

    /// Oldest first.
    fn grants_of(&self, member: MemberCode) -> impl Iterator<Item = (&GrantId, &Grant)> {
        let [first, last] = [0, u64::MAX].map(|id| GrantId { member, session: SessionId(id) });
        self.grants.range(first..=last)
    }
}
