//! The member's side of an open session.

use std::time::Duration;

use super::{Enquiry, Event, Member, Stage};
use crate::fault::OUT_OF_TURN;
use crate::frame::Frame;
use crate::{ControlCode, EndReason, Fault, Port, RequestNumber, Violation, profile};

const DATA_PORTS: [Port; 2] = [Port::Send, Port::Receive];

impl Member {
    pub(super) fn take(&mut self, frame: Frame, port: Port) -> Result<(), Violation> {
        match frame.header.code {
            ControlCode::Nop => {}
            ControlCode::Msg => self.take_fault(frame.fault()?, port),
            ControlCode::Ucd => self.finish(EndReason::Disconnected),
            ControlCode::Eod => self.take_end_of_day(port),
            _ if matches!(self.stage, Stage::SigningOn(_)) => self.take_sign_on(&frame)?,
            ControlCode::Snd => self.reply.add(frame, &self.links[port as usize])?,
            ControlCode::Sdc => self.take_reply(&frame)?,
            ControlCode::Sak => {
                let number = self.requests.acknowledged(&frame, &self.wire)?;
                self.events.push_back(Event::Acknowledged(number));
            }
            _ => self.take_answer(&frame)?,
        }
        Ok(())
    }

    fn take_reply(&mut self, frame: &Frame) -> Result<(), Violation> {
        let (message, receipt) = self.reply.finish(frame)?;
        if self.unacknowledged.len() == profile::WINDOW_MESSAGES {
            return Err(Fault::SEQUENCE.because("the host has sent beyond its window"));
        }
        self.unacknowledged.push_back((message.number, receipt));
        self.events.push_back(Event::Received(message));
        Ok(())
    }

    fn take_fault(&mut self, fault: Fault, port: Port) {
        if fault == Fault::SUCCESS {
            return;
        }
        // During a sign-on there is no message to refuse, and 126 turns the connection away.
        if !profile::refuses_one_message(fault) || matches!(self.stage, Stage::SigningOn(_)) {
            self.wind_up(EndReason::FaultReceived(fault), port);
        } else if port == Port::Send
            && let Some(number) = self.requests.remove_oldest(&self.wire)
        {
            self.events.push_back(Event::Refused { number, fault });
        }
    }

    fn take_end_of_day(&mut self, port: Port) {
        // While closing, this is the answer to ours, or the host's repeated on the other connection.
        if !matches!(self.stage, Stage::Closing { .. }) {
            self.links[port as usize].send(ControlCode::Eod, &[], &mut self.wire);
        }
        self.wind_up(EndReason::EndOfDay, port);
    }

    pub(super) fn send_enquiry(&mut self, enquiry: Enquiry) {
        let corrected = i64::from(self.wire.now.unix_seconds) + self.clock_offset_seconds;
        let time = profile::write_u32(u32::try_from(corrected.max(0)).unwrap_or(u32::MAX));
        let (code, data): (_, &[u8]) = match enquiry {
            Enquiry::CurrentNumber => (ControlCode::Crn, &[]),
            Enquiry::ConnectionTime => (ControlCode::Ctm, &[]),
            Enquiry::ErrorCount => (ControlCode::Cen, &[]),
            Enquiry::Utilisation => (ControlCode::Aur, &[]),
            Enquiry::Clock => (ControlCode::Ckt, &time),
        };
        self.links[Port::Send as usize].send(code, data, &mut self.wire);
        self.enquiries.push_back((enquiry, self.wire.now.uptime));
    }

    fn take_answer(&mut self, frame: &Frame) -> Result<(), Violation> {
        let (enquiry, event) = match frame.header.code {
            ControlCode::Acr => {
                (Enquiry::CurrentNumber, Event::CurrentNumber(RequestNumber::new(frame.u16()?)))
            }
            ControlCode::Act => {
                (Enquiry::ConnectionTime, Event::ConnectionTime { seconds: frame.u32()? })
            }
            ControlCode::Ace => (Enquiry::ErrorCount, Event::ErrorCount(frame.u16()?)),
            ControlCode::Aau => {
                let basis_points = profile::read_utilisation(&frame.data)
                    .ok_or(Fault::FORMAT.because("AAU is not five digits"))?;
                (Enquiry::Utilisation, Event::Utilisation { basis_points })
            }
            ControlCode::Stm => {
                self.take_time(frame)?;
                let clock_offset_seconds = self.clock_offset_seconds;
                (Enquiry::Clock, Event::ClockChecked { clock_offset_seconds })
            }
            _ => return Err(OUT_OF_TURN),
        };
        // Another host need not answer different enquiries in the order in which they were made.
        let asked = self.enquiries.iter().position(|&(asked, _)| asked == enquiry);
        self.enquiries.remove(asked.ok_or(OUT_OF_TURN)?);
        self.events.push_back(event);
        Ok(())
    }

    /// Each time limit of an open session, with what it means to pass it.
    fn time_limits(&self) -> [(Duration, &'static str); 3] {
        let limits = &self.config.limits;
        let asked_at = self.enquiries.front().map_or(Duration::MAX, |&(_, asked_at)| asked_at);
        [
            (self.requests.deadline(limits.acknowledgement), "a SAK did not come"),
            (asked_at.saturating_add(limits.acknowledgement), "an enquiry was not answered"),
            (self.heard_at.saturating_add(limits.silence), "the host is silent"),
        ]
    }

    pub(super) fn session_deadline(&self) -> Duration {
        let interval = self.config.limits.heartbeat;
        let heartbeats = DATA_PORTS.map(|port| self.links[port as usize].heartbeat_due(interval));
        let limits = self.time_limits().map(|(due, _)| due);
        heartbeats.into_iter().chain(limits).fold(Duration::MAX, Duration::min)
    }

    pub(super) fn tick_session(&mut self) {
        let now = self.wire.now.uptime;
        if let Some((_, reason)) = self.time_limits().into_iter().find(|&(due, _)| due <= now) {
            return self.time_out(reason);
        }
        let interval = self.config.limits.heartbeat;
        for port in DATA_PORTS {
            self.links[port as usize].send_heartbeat_if_due(interval, &mut self.wire);
        }
    }
}
