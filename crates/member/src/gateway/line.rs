//! The gateway's side of the sockets: starting sessions, feeding them, and ending them.

use std::net::SocketAddr;
use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use twclear_language::tr;
use twclear_mts::member::{self, Member};
use twclear_mts::{ConnectionId, Ending, Now, Port, PublicKey};

use super::dialler::Attempt;
use super::session::Session;
use super::{Action, Disk, Event, Gateway};
use crate::spool::Stored;
use crate::{DiskError, Line, State};

/// Shorter than the host's own limit, so that a hung host does not keep the next one waiting.
const SIGN_ON_LIMIT: Duration = Duration::from_secs(10);

impl Gateway {
    /// Answers [`Action::Resolve`].
    pub fn resolved(&mut self, addresses: Result<Vec<SocketAddr>, String>, now: Now) {
        let round = self.dialler.resolved(addresses, now.uptime);
        self.report_round(round);
    }

    /// A dial has succeeded, from the address `local`.
    pub fn connected(&mut self, connection: ConnectionId, local: SocketAddr, now: Now) {
        if let Some((session, port)) = self.session_on(connection) {
            session.member.connected(port, local, now);
        }
    }

    /// Bytes have come, cut anywhere. Those of a connection that has been closed are ignored.
    pub fn received(&mut self, connection: ConnectionId, bytes: &[u8], now: Now) {
        if let Some((session, port)) = self.session_on(connection) {
            session.member.received(port, bytes, now);
        }
    }

    /// No more bytes will come on a connection, or it could not be made. `error` is for people.
    pub fn closed(&mut self, connection: ConnectionId, error: Option<String>, now: Now) {
        if let Some((session, port)) = self.session_on(connection) {
            session.trouble = session.trouble.take().or(error);
            session.member.closed(port, now);
        }
    }

    /// Answers [`Action::StoreHostKey`]. The host is told only of a key that is on disk.
    pub fn host_key_stored(&mut self, key: Result<PublicKey, String>, now: Now) {
        if let Ok(key) = &key {
            self.config.host_keys.retain(|known| known != key);
            self.config.host_keys.insert(0, key.clone());
        }
        let Some(session) = &mut self.session else { return };
        match key {
            Ok(_) => session.member.host_key_stored(now),
            Err(reason) => {
                session.trouble = Some(tr!(
                    "its new key could not be stored: {reason}",
                    "無法儲存主機的新金鑰：{reason}"
                ));
                session.member.end(Ending::Disconnect, now);
            }
        }
    }

    /// Cuts short the pause before the next attempt, for a caller that is waiting for the line.
    pub fn hurry(&mut self) {
        self.dialler.hurry();
    }

    /// The state of the line.
    pub fn line(&self) -> Line {
        match &self.session {
            Some(session) if session.is_up() => Line::Up,
            Some(_) => Line::SigningOn,
            None if self.dialler.is_resolving() => Line::SigningOn,
            None => Line::Down,
        }
    }

    fn session_on(&mut self, connection: ConnectionId) -> Option<(&mut Session, Port)> {
        let session = self.session.as_mut()?;
        let port = session.port_of(connection)?;
        Some((session, port))
    }

    pub(super) fn dial(&mut self, now: Now) -> Stored<()> {
        if self.session.is_some() || self.is_stopping || !matches!(self.disk, Disk::Working) {
            return Ok(());
        }
        match self.dialler.attempt(now.uptime) {
            Some(Attempt::Resolve(host)) => self.actions.push_back(Action::Resolve { host }),
            Some(Attempt::Dial { address, key_index }) => self.sign_on(address, key_index, now)?,
            None => {}
        }
        Ok(())
    }

    fn sign_on(&mut self, address: SocketAddr, key_index: usize, now: Now) -> Stored<()> {
        let (code, host_key) = (self.config.member, self.config.host_keys[key_index].clone());
        let mut config = member::Config::new(code, self.config.key.clone(), host_key);
        config.limits.acknowledgement = self.config.limits.answer_time();
        config.limits.sign_on = SIGN_ON_LIMIT.min(config.limits.acknowledgement);
        let mut member = Member::new(config, address, ChaCha20Rng::from_rng(&mut self.random), now);
        member.set_tap(self.is_tapped);
        self.session = Some(Session::new(member, code, &self.ledger)?);
        self.release(now);
        Ok(())
    }

    /// Lets out what was held back for the commit.
    pub(super) fn release(&mut self, now: Now) {
        for event in std::mem::take(&mut self.ledger.events) {
            self.log(&event);
            self.events.push_back(event);
        }
        let Some(session) = &mut self.session else { return };
        self.frames.extend(std::iter::from_fn(|| session.member.poll_tap()));
        self.actions.extend(session.offered_key.take().map(Action::StoreHostKey));
        while let Some(action) = session.member.poll_action() {
            let connections = &mut session.connections;
            self.actions.extend(match action {
                member::Action::Connect { port, address } => {
                    self.connections_made += 1;
                    let connection = ConnectionId::new(self.connections_made);
                    connections.insert(port, connection);
                    Some(Action::Connect { connection, address })
                }
                member::Action::Write { port, bytes } => {
                    connections.get(&port).map(|&connection| Action::Write { connection, bytes })
                }
                member::Action::Close { port } => {
                    connections.remove(&port).map(|connection| Action::Close { connection })
                }
            });
        }
        if let Some(session) = self.session.take_if(|session| session.end.is_some()) {
            self.bury(&session, &session.explain_end(), now);
        }
    }

    /// Drops the session with whatever it had not yet let out.
    pub(super) fn cut(&mut self, error: &DiskError, now: Now) {
        if let Some(session) = self.session.take() {
            self.bury(&session, &error.to_string(), now);
        }
    }

    fn bury(&mut self, session: &Session, reason: &str, now: Now) {
        let connections = session.connections.values();
        self.actions.extend(connections.map(|&connection| Action::Close { connection }));
        if self.is_stopping {
            tracing::info!("signed off");
        } else if session.is_up() {
            tracing::warn!(host = self.dialler.host(), "the line is down: {reason}");
            self.dialler.lost(reason, now.uptime);
        } else if !session.was_not_recognised()
            || !self.dialler.try_older_key(self.config.host_keys.len())
        {
            let round = self.dialler.failed(reason, now.uptime);
            self.report_round(round);
        }
    }

    fn report_round(&mut self, reasons: Option<String>) {
        let Some(reason) = reasons else { return };
        if self.dialler.has_just_failed() {
            tracing::warn!("no host can be reached, still trying: {reason}");
        } else {
            tracing::debug!("no host can be reached, still trying: {reason}");
        }
        self.events.push_back(Event::Unreachable { reason });
    }

    fn log(&self, event: &Event) {
        match event {
            Event::LineUp => {
                let day = self.ledger.day().map(tracing::field::display);
                tracing::info!(host = self.dialler.host(), day, "the line is up");
            }
            Event::Ended { id, state: state @ State::Unknown { .. } } => {
                tracing::error!("request {id}: {state}");
            }
            Event::Ended { id, state: state @ State::NotSent(_) } => {
                tracing::warn!("request {id}: {state}");
            }
            _ => {}
        }
    }
}
