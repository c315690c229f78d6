//! The member's end: one session, from dialling the sign-on port to its end.
//!
//! To connect again, make a new [`Member`].

mod config;
mod event;
mod session;
mod sign_on;

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use rand_core::CryptoRng;

pub use self::config::{Config, Limits};
pub use self::event::{Action, Enquiry, Event};
use self::sign_on::SignOn;
use crate::link::Link;
use crate::message::{Assembler, Receipt, Window};
use crate::wire::{Output, Wire};
use crate::{
    ConnectionId, EndReason, Ending, Fault, Now, OutOfTurn, Port, RequestNumber, SendError,
    TappedFrame, Violation, profile,
};

const PORTS: [Port; 3] = [Port::SignOn, Port::Send, Port::Receive];

/// The member's end of MTS. The [crate's documentation](crate) says how to drive it.
pub struct Member {
    config: Config,
    random: Box<dyn CryptoRng + Send>,
    wire: Wire,
    events: VecDeque<Event>,
    stage: Stage,
    /// In the order of `PORTS`, as is `lines`.
    links: [Link; 3],
    lines: [Line; 3],
    dials: VecDeque<(Port, SocketAddr)>,
    dialled: IpAddr,
    local: Option<IpAddr>,
    started_at: Duration,
    heard_at: Duration,
    clock_offset_seconds: i64,
    requests: Window<RequestNumber>,
    enquiries: VecDeque<(Enquiry, Duration)>,
    reply: Assembler,
    unacknowledged: VecDeque<(RequestNumber, Receipt)>,
}

enum Stage {
    SigningOn(SignOn),
    Open,
    /// Over, but for the answer to our EOD or what is still on its way on the other connection:
    /// SAKs, without which a request's fate is unknown, or the MSG that explains a close.
    Closing {
        reason: EndReason,
        until: Duration,
    },
    Ended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Unused,
    Dialling,
    Connected,
}

impl Member {
    /// Starts a sign-on at `address`; the first action is to dial it. `random` gives the session
    /// key, so outside a simulation it must be seeded by the operating system.
    pub fn new(
        config: Config,
        address: SocketAddr,
        random: impl CryptoRng + Send + 'static,
        now: Now,
    ) -> Self {
        let link = |port| Link::new(ConnectionId::new(port as u64), port, Some(config.member));
        Self {
            random: Box::new(random),
            wire: Wire::default(),
            events: VecDeque::new(),
            stage: Stage::SigningOn(SignOn::Dialling),
            links: PORTS.map(link),
            lines: [Line::Unused; 3],
            dials: VecDeque::from([(Port::SignOn, address)]),
            dialled: address.ip(),
            local: None,
            started_at: now.uptime,
            heard_at: now.uptime,
            clock_offset_seconds: 0,
            requests: Window::new(),
            enquiries: VecDeque::new(),
            reply: Assembler::new(u16::MAX, config.limits.reply_bytes),
            unacknowledged: VecDeque::new(),
            config,
        }
    }

    /// A dial has succeeded, from the address `local`.
    pub fn connected(&mut self, port: Port, local: SocketAddr, now: Now) {
        self.wire.now = now;
        if self.lines[port as usize] != Line::Dialling || !self.is_in_use(port) {
            return;
        }
        self.lines[port as usize] = Line::Connected;
        self.local.get_or_insert(local.ip());
        if let Err(violation) = self.send_opening(port) {
            self.fail(port, violation);
        }
    }

    /// Bytes have come, cut anywhere. Those of a connection that has been closed are ignored.
    pub fn received(&mut self, port: Port, bytes: &[u8], now: Now) {
        self.wire.now = now;
        if self.lines[port as usize] != Line::Connected {
            return;
        }
        self.heard_at = now.uptime;
        self.links[port as usize].feed(bytes);
        if let Err(violation) = self.read(port) {
            self.fail(port, violation);
        }
    }

    /// No more bytes will come on a connection, or it could not be made.
    pub fn closed(&mut self, port: Port, now: Now) {
        self.wire.now = now;
        if self.is_in_use(port) {
            self.wind_up(EndReason::ConnectionLost(port), port);
        }
    }

    /// Sends the heartbeats and applies the time limits that are due. It may be called at any time.
    pub fn tick(&mut self, now: Now) {
        self.wire.now = now;
        match self.stage {
            Stage::Open => self.tick_session(),
            _ if self.deadline().is_none_or(|due| now.uptime < due) => {}
            Stage::Closing { reason, .. } => self.finish(reason),
            _ => self.time_out("the sign-on took too long"),
        }
    }

    /// The [`Now::uptime`] at which to call [`tick`](Self::tick) next.
    pub fn deadline(&self) -> Option<Duration> {
        let due = match self.stage {
            Stage::SigningOn(_) => self.started_at.saturating_add(self.config.limits.sign_on),
            Stage::Open => self.session_deadline(),
            Stage::Closing { until, .. } => until,
            Stage::Ended => Duration::MAX,
        };
        (due < Duration::MAX).then_some(due)
    }

    /// The next thing that has happened.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// The next thing to do with a socket. There may be more after [`Event::Ended`].
    pub fn poll_action(&mut self) -> Option<Action> {
        if let Some((connection, output)) = self.wire.poll() {
            let port = self.links.iter().find(|link| link.connection == connection)?.port;
            return Some(match output {
                Output::Write(bytes) => Action::Write { port, bytes },
                Output::Close => Action::Close { port },
            });
        }
        let (port, address) = self.dials.pop_front()?;
        self.lines[port as usize] = Line::Dialling;
        Some(Action::Connect { port, address })
    }

    /// Answers [`Event::HostKeyOffered`] once the key is on disk. It does nothing if the sign-on has
    /// ended meanwhile.
    pub fn host_key_stored(&mut self, now: Now) {
        self.wire.now = now;
        self.send_key_receipt();
    }

    /// How many more requests the session takes now: at most 8, and none unless it is open.
    pub fn room(&self) -> usize {
        if self.is_open() { self.requests.room() } else { 0 }
    }

    /// Sends a request. Set `resend` if it may have been sent before, in any session.
    pub fn send(
        &mut self,
        number: RequestNumber,
        resend: bool,
        records: &[impl AsRef<[u8]>],
        now: Now,
    ) -> Result<(), SendError> {
        self.wire.now = now;
        if !self.is_open() {
            return Err(SendError::NotOpen);
        }
        let link = &mut self.links[Port::Send as usize];
        self.requests.send(number, number, resend, records, link, &mut self.wire)
    }

    /// Asks the host something. Up to eight enquiries may await their answers.
    pub fn ask(&mut self, enquiry: Enquiry, now: Now) -> Result<(), SendError> {
        self.wire.now = now;
        if !self.is_open() {
            return Err(SendError::NotOpen);
        }
        if self.enquiries.len() == profile::WINDOW_MESSAGES {
            return Err(SendError::WindowFull);
        }
        self.send_enquiry(enquiry);
        Ok(())
    }

    /// Sends the SAK of the oldest unacknowledged reply or broadcast, which must be `number`. Call
    /// it only once the message is on disk. If the session has ended meanwhile nothing is sent, and
    /// the host delivers the message again in the next one.
    pub fn acknowledge(&mut self, number: RequestNumber, now: Now) -> Result<(), OutOfTurn> {
        self.wire.now = now;
        let oldest = self.unacknowledged.pop_front_if(|(expected, _)| *expected == number);
        let (_, receipt) = oldest.ok_or(OutOfTurn)?;
        receipt.send(&mut self.links[Port::Receive as usize], &mut self.wire);
        Ok(())
    }

    /// Ends the session, or gives up the sign-on. [`Event::Ended`] follows: after
    /// [`Ending::EndOfDay`], once the host has answered all that was sent before it.
    pub fn end(&mut self, ending: Ending, now: Now) {
        self.wire.now = now;
        match (&self.stage, ending) {
            (Stage::Ended, _) | (Stage::Closing { .. }, Ending::EndOfDay) => {}
            (&Stage::Closing { reason, .. }, _) => self.finish(reason),
            (Stage::Open, Ending::EndOfDay) => {
                self.links[Port::Send as usize].send_ending(ending, &mut self.wire);
                let until = now.after(profile::END_OF_DAY_WAIT);
                self.stage = Stage::Closing { reason: EndReason::Requested(ending), until };
            }
            // EOD belongs to an open session.
            (_, Ending::EndOfDay) => self.end(Ending::Disconnect, now),
            _ => self.abort(ending, EndReason::Requested(ending)),
        }
    }

    /// Turns the tap on or off. While it is on, frames pile up until they are polled.
    pub fn set_tap(&mut self, on: bool) {
        self.wire.set_tap(on);
    }

    /// The next frame that the tap has seen.
    pub fn poll_tap(&mut self) -> Option<TappedFrame> {
        self.wire.poll_tap()
    }

    fn is_open(&self) -> bool {
        matches!(self.stage, Stage::Open)
    }

    fn is_in_use(&self, port: Port) -> bool {
        self.lines[port as usize] != Line::Unused && !self.links[port as usize].is_closed()
    }

    fn read(&mut self, port: Port) -> Result<(), Violation> {
        while let Some(header) = self.links[port as usize].peek()? {
            self.check_turn(header, port)?;
            let Some(frame) = self.links[port as usize].take(header, &mut self.wire)? else {
                break;
            };
            self.take(frame, port)?;
        }
        Ok(())
    }

    fn fail(&mut self, port: Port, violation: Violation) {
        self.links[port as usize].reject(violation, &mut self.wire);
        self.finish(EndReason::FaultSent(violation));
    }

    fn time_out(&mut self, reason: &'static str) {
        let reason = EndReason::FaultSent(Fault::TIME_OUT.because(reason));
        self.abort(Ending::Fault(Fault::TIME_OUT), reason);
    }

    fn abort(&mut self, ending: Ending, reason: EndReason) {
        for (link, line) in self.links.iter_mut().zip(self.lines) {
            if line == Line::Connected {
                link.send_ending(ending, &mut self.wire);
            }
        }
        self.finish(reason);
    }

    /// The host has said its last on `port`.
    fn wind_up(&mut self, reason: EndReason, port: Port) {
        self.links[port as usize].close(&mut self.wire);
        let is_lost = |reason| matches!(reason, EndReason::ConnectionLost(_));
        let reason = match self.stage {
            Stage::Open => reason,
            Stage::Closing { reason: earlier, .. } if is_lost(earlier) && !is_lost(reason) => {
                reason
            }
            Stage::Closing { reason: earlier, .. } => earlier,
            Stage::SigningOn(_) | Stage::Ended => return self.finish(reason),
        };
        let is_unexplained = is_lost(reason);
        let awaits_answers = self.is_in_use(Port::Send) && !self.requests.is_empty();
        if PORTS.into_iter().any(|port| self.is_in_use(port)) && (is_unexplained || awaits_answers)
        {
            let until = self.wire.now.after(profile::OVERTAKING_GRACE);
            self.stage = Stage::Closing { reason, until };
        } else {
            self.finish(reason);
        }
    }

    fn finish(&mut self, reason: EndReason) {
        if matches!(std::mem::replace(&mut self.stage, Stage::Ended), Stage::Ended) {
            return;
        }
        self.dials.clear();
        for (link, line) in self.links.iter_mut().zip(self.lines) {
            if line != Line::Unused {
                link.close(&mut self.wire);
            }
            link.cipher = None;
        }
        self.events.push_back(Event::Ended(reason));
    }
}
