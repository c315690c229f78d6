//! The host's side of one open session.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Event, Limits, SessionId, Shared};
use crate::fault::OUT_OF_TURN;
use crate::frame::Frame;
use crate::link::Link;
use crate::message::{Assembler, Receipt, Window};
use crate::{
    ControlCode, EndReason, Ending, Fault, MemberCode, OutOfTurn, Port, RequestNumber, SendError,
    Violation, profile,
};

pub(super) struct Session {
    id: SessionId,
    pub(super) member: MemberCode,
    /// When this session's entry in the host's timers is due.
    pub(super) timer_due: Duration,
    stage: Stage,
    send: Link,
    receive: Link,
    request: Assembler,
    /// What the member is owed, in the order in which it asked. The first waits for the owner.
    owed: VecDeque<Owed>,
    /// How many of `owed` are requests that the owner has.
    requests_with_owner: usize,
    replies: Window<u64>,
    opened_at: Duration,
    heard_at: Duration,
    /// For ACE: the messages that either end has refused. Any other fault ends the session.
    errors: u16,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Open,
    /// The member's EOD waits behind the answers that it is owed.
    Leaving,
    /// Over, but for the answer to our EOD and for SAKs still on their way. Missing one of those
    /// would have a reply delivered twice.
    Closing {
        reason: EndReason,
        until: Duration,
        awaits_answer: bool,
    },
    Ended(EndReason),
}

#[derive(Clone, Copy)]
enum Owed {
    /// Becomes one of the next two when the owner has decided.
    Request(RequestNumber, Receipt),
    Acknowledgement(Receipt),
    Refusal(Fault),
    CurrentNumber {
        is_asked: bool,
    },
    ConnectionTime,
    Errors,
    Utilisation,
    Time,
    EndOfDay(Port),
}

impl Session {
    pub(super) fn new(
        id: SessionId,
        member: MemberCode,
        send: Link,
        receive: Link,
        shared: &Shared,
    ) -> Self {
        let (limits, now) = (&shared.config.limits, shared.wire.now.uptime);
        Self {
            id,
            member,
            timer_due: Duration::MAX,
            stage: Stage::Open,
            send,
            receive,
            request: Assembler::new(limits.request_records, limits.request_bytes),
            owed: VecDeque::new(),
            requests_with_owner: 0,
            replies: Window::new(),
            opened_at: now,
            heard_at: now,
            errors: 0,
        }
    }

    pub(super) fn links(&mut self) -> [&mut Link; 2] {
        [&mut self.send, &mut self.receive]
    }

    fn link(&mut self, port: Port) -> &mut Link {
        if port == Port::Send { &mut self.send } else { &mut self.receive }
    }

    pub(super) fn end_reason(&self) -> Option<EndReason> {
        match self.stage {
            Stage::Ended(reason) => Some(reason),
            Stage::Closing { reason, awaits_answer: false, .. } if self.replies.is_empty() => {
                Some(reason)
            }
            _ => None,
        }
    }

    fn is_answering(&self) -> bool {
        matches!(self.stage, Stage::Open | Stage::Leaving)
    }

    pub(super) fn received(&mut self, port: Port, bytes: &[u8], shared: &mut Shared) {
        self.heard_at = shared.wire.now.uptime;
        self.link(port).feed(bytes);
        if let Err(violation) = self.read(port, shared) {
            self.link(port).reject(violation, &mut shared.wire);
            self.stage = Stage::Ended(EndReason::FaultSent(violation));
        }
    }

    fn read(&mut self, port: Port, shared: &mut Shared) -> Result<(), Violation> {
        while self.end_reason().is_none()
            && let Some(header) = self.link(port).peek()?
        {
            if !profile::member_may_send(header.code, port) {
                return Err(OUT_OF_TURN);
            }
            let Some(frame) = self.link(port).take(header, &mut shared.wire)? else { break };
            self.take(frame, port, shared)?;
        }
        Ok(())
    }

    fn take(&mut self, frame: Frame, port: Port, shared: &mut Shared) -> Result<(), Violation> {
        match frame.header.code {
            ControlCode::Sak => {
                let tag = self.replies.acknowledged(&frame, &shared.wire)?;
                let (session, member) = (self.id, self.member);
                shared.events.push_back(Event::Delivered { session, member, tag });
            }
            ControlCode::Msg => self.take_fault(frame.fault()?, port, shared),
            ControlCode::Ucd => self.stage = Stage::Ended(EndReason::Disconnected),
            ControlCode::Eod => self.take_end_of_day(port, shared)?,
            // A request that crossed our EOD was made for a day that is over.
            _ if self.stage != Stage::Open => {}
            ControlCode::Snd => self.request.add(frame, &self.send)?,
            ControlCode::Sdc => self.take_request(&frame, shared)?,
            ControlCode::Crn => self.owe(Owed::CurrentNumber { is_asked: false }, shared)?,
            ControlCode::Ctm => self.owe(Owed::ConnectionTime, shared)?,
            ControlCode::Cen => self.owe(Owed::Errors, shared)?,
            ControlCode::Aur => self.owe(Owed::Utilisation, shared)?,
            ControlCode::Ckt => self.owe(Owed::Time, shared)?,
            _ => {}
        }
        Ok(())
    }

    fn take_request(&mut self, frame: &Frame, shared: &mut Shared) -> Result<(), Violation> {
        let (message, receipt) = self.request.finish(frame)?;
        if self.requests_with_owner == profile::WINDOW_MESSAGES {
            return self.owe(Owed::Refusal(Fault::BUSY), shared);
        }
        self.owe(Owed::Request(message.number, receipt), shared)?;
        self.requests_with_owner += 1;
        shared.events.push_back(Event::Request { session: self.id, member: self.member, message });
        Ok(())
    }

    fn take_fault(&mut self, fault: Fault, port: Port, shared: &mut Shared) {
        if profile::refuses_one_message(fault) {
            self.errors = self.errors.saturating_add(1);
            if port == Port::Receive
                && let Some(tag) = self.replies.remove_oldest(&shared.wire)
            {
                let (session, member) = (self.id, self.member);
                shared.events.push_back(Event::Declined { session, member, tag, fault });
            }
        } else if fault != Fault::SUCCESS {
            self.stage = Stage::Ended(EndReason::FaultReceived(fault));
        }
    }

    fn take_end_of_day(&mut self, port: Port, shared: &mut Shared) -> Result<(), Violation> {
        match self.stage {
            Stage::Open => {
                self.stage = Stage::Leaving;
                self.owe(Owed::EndOfDay(port), shared)?;
            }
            Stage::Closing { reason, .. } => self.wind_up(reason, port, shared),
            Stage::Leaving | Stage::Ended(_) => {}
        }
        Ok(())
    }

    pub(super) fn closed(&mut self, port: Port, shared: &mut Shared) {
        self.link(port).close(&mut shared.wire);
        let reason = match self.stage {
            Stage::Open => EndReason::ConnectionLost(port),
            Stage::Leaving => EndReason::EndOfDay,
            Stage::Closing { reason, .. } | Stage::Ended(reason) => reason,
        };
        self.wind_up(reason, port, shared);
    }

    /// The member has said its last on `port`. Only the receive connection can still bring SAKs.
    fn wind_up(&mut self, reason: EndReason, port: Port, shared: &Shared) {
        let mut until = shared.wire.now.after(profile::OVERTAKING_GRACE);
        if let Stage::Closing { until: earlier, .. } = self.stage {
            until = until.min(earlier);
        }
        self.stage = match port {
            Port::Receive => Stage::Ended(reason),
            _ => Stage::Closing { reason, until, awaits_answer: false },
        };
    }

    fn owe(&mut self, owed: Owed, shared: &mut Shared) -> Result<(), Violation> {
        if self.owed.len() >= shared.config.limits.queued_answers.max(profile::WINDOW_MESSAGES) {
            return Err(Fault::SEQUENCE.because("the member is far ahead of its answers"));
        }
        self.owed.push_back(owed);
        self.pay(shared);
        Ok(())
    }

    /// Sends what is owed, up to the first answer that must come from the owner.
    fn pay(&mut self, shared: &mut Shared) {
        while self.is_answering()
            && let Some(first) = self.owed.front_mut()
        {
            let wire = &mut shared.wire;
            match *first {
                Owed::Request(..) | Owed::CurrentNumber { is_asked: true } => return,
                Owed::CurrentNumber { is_asked: false } => {
                    *first = Owed::CurrentNumber { is_asked: true };
                    let (session, member) = (self.id, self.member);
                    return shared.events.push_back(Event::CurrentNumberWanted { session, member });
                }
                Owed::Acknowledgement(receipt) => receipt.send(&mut self.send, wire),
                Owed::Refusal(fault) => self.send_refusal(fault, shared),
                Owed::ConnectionTime => {
                    let open_for = wire.now.uptime.saturating_sub(self.opened_at);
                    let time = profile::write_u32(profile::connection_time(open_for));
                    self.send.send(ControlCode::Act, &time, wire);
                }
                Owed::Errors => {
                    self.send.send(ControlCode::Ace, &profile::write_u16(self.errors), wire);
                }
                Owed::Utilisation => {
                    let digits = profile::write_utilisation(shared.utilisation_basis_points);
                    self.send.send(ControlCode::Aau, &digits, wire);
                }
                Owed::Time => {
                    let time = profile::write_u32(wire.now.unix_seconds);
                    self.send.send(ControlCode::Stm, &time, wire);
                }
                Owed::EndOfDay(port) => {
                    self.link(port).send(ControlCode::Eod, &[], wire);
                    self.wind_up(EndReason::EndOfDay, port, shared);
                }
            }
            self.owed.pop_front();
        }
    }

    fn send_refusal(&mut self, fault: Fault, shared: &mut Shared) {
        self.errors = self.errors.saturating_add(1);
        self.send.send_fault(fault, &mut shared.wire);
        if !profile::refuses_one_message(fault) {
            self.stage = Stage::Ended(EndReason::Requested(Ending::Fault(fault)));
        }
    }

    pub(super) fn answer_request(
        &mut self,
        number: RequestNumber,
        refusal: Option<Fault>,
        shared: &mut Shared,
    ) -> Result<(), OutOfTurn> {
        if !self.is_answering() {
            return Ok(());
        }
        // The owner does not know of a CRN until the requests before it are answered, so it may
        // well answer one behind it first.
        let oldest = self.owed.iter_mut().find(|owed| matches!(owed, Owed::Request(..)));
        match oldest {
            Some(owed @ &mut Owed::Request(expected, receipt)) if expected == number => {
                *owed = refusal.map_or(Owed::Acknowledgement(receipt), Owed::Refusal);
            }
            _ => return Err(OutOfTurn),
        }
        self.requests_with_owner -= 1;
        self.pay(shared);
        // A refusal that ends the session cannot wait behind a CRN: more requests would come in.
        if let Some(fault) = refusal.filter(|&fault| !profile::refuses_one_message(fault))
            && self.is_answering()
        {
            self.send_refusal(fault, shared);
        }
        Ok(())
    }

    pub(super) fn answer_current_number(
        &mut self,
        highest: RequestNumber,
        shared: &mut Shared,
    ) -> Result<(), OutOfTurn> {
        if !self.is_answering() {
            return Ok(());
        }
        let is_asked = |owed: &mut Owed| matches!(owed, Owed::CurrentNumber { is_asked: true });
        self.owed.pop_front_if(is_asked).ok_or(OutOfTurn)?;
        let highest = highest.max(RequestNumber::NONE_USED);
        self.send.send(ControlCode::Acr, &profile::write_u16(highest.get()), &mut shared.wire);
        self.pay(shared);
        Ok(())
    }

    pub(super) fn room(&self) -> usize {
        if self.stage == Stage::Open { self.replies.room() } else { 0 }
    }

    pub(super) fn send(
        &mut self,
        tag: u64,
        number: RequestNumber,
        resend: bool,
        records: &[impl AsRef<[u8]>],
        shared: &mut Shared,
    ) -> Result<(), SendError> {
        if self.stage != Stage::Open {
            return Err(SendError::NotOpen);
        }
        self.replies.send(tag, number, resend, records, &mut self.receive, &mut shared.wire)
    }

    /// Says so on both connections, since a member may be waiting on either.
    pub(super) fn end(&mut self, ending: Ending, reason: EndReason, shared: &mut Shared) {
        if let Stage::Closing { reason, .. } = self.stage {
            if ending != Ending::EndOfDay {
                self.stage = Stage::Ended(reason);
            }
            return;
        }
        for link in self.links() {
            link.send_ending(ending, &mut shared.wire);
        }
        let until = shared.wire.now.after(profile::END_OF_DAY_WAIT);
        self.stage = match ending {
            Ending::EndOfDay => Stage::Closing { reason, until, awaits_answer: true },
            _ => Stage::Ended(reason),
        };
    }

    pub(super) fn deadline(&self, limits: &Limits) -> Duration {
        if let Stage::Closing { until, .. } = self.stage {
            return until;
        }
        (self.heard_at.saturating_add(limits.silence))
            .min(self.replies.deadline(limits.acknowledgement))
            .min(self.send.heartbeat_due(limits.heartbeat))
            .min(self.receive.heartbeat_due(limits.heartbeat))
    }

    pub(super) fn tick(&mut self, shared: &mut Shared) {
        let (limits, now) = (&shared.config.limits, shared.wire.now.uptime);
        let overdue = match self.stage {
            Stage::Closing { reason, until, .. } => {
                if until <= now {
                    self.stage = Stage::Ended(reason);
                }
                return;
            }
            _ if self.heard_at.saturating_add(limits.silence) <= now => "the member is silent",
            _ if self.replies.deadline(limits.acknowledgement) <= now => "a SAK did not come",
            _ => {
                for link in self.links() {
                    link.send_heartbeat_if_due(limits.heartbeat, &mut shared.wire);
                }
                return;
            }
        };
        let reason = EndReason::FaultSent(Fault::TIME_OUT.because(overdue));
        self.end(Ending::Fault(Fault::TIME_OUT), reason, shared);
    }
}
