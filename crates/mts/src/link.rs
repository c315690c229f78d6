//! One connection at either end: bytes into checked frames, and frames into bytes.
//!
//! A frame is read in two steps, [`Link::peek`] and [`Link::take`], between which the caller judges
//! whether it is that frame's turn. All that the header can show is judged as soon as it has come,
//! so a peer that speaks something else is not kept waiting for data that it will never send.

use std::sync::Arc;
use std::time::Duration;

use crate::cipher::SessionCipher;
use crate::frame::{self, Frame, MODE_CLEAR, MODE_RSA, POSITION_BYTES, Position, WRONG_LENGTH};
use crate::profile::{self, Protection};
use crate::wire::Wire;
use crate::{
    ConnectionId, ControlCode, Direction, Ending, Fault, Flags, Header, MemberCode, Port,
    TappedFrame, Violation,
};

pub(crate) const WRONG_MODE: Violation =
    Fault::SECURITY_MODE.because("the frame's security mode is not the one due");
const RECORD_TOO_LONG: Violation = Fault::BUFFER_SIZE.because("a record is over the agreed size");

/// What MSG carries to a peer that has not said who it is.
const NO_IDENTITY: [u8; 7] = [b' '; 7];

pub(crate) struct Link {
    pub(crate) connection: ConnectionId,
    pub(crate) port: Port,
    pub(crate) cipher: Option<Arc<SessionCipher>>,
    pub(crate) largest_record_bytes: u16,
    /// At the host, whatever the first frame claims.
    identity: Option<[u8; 7]>,
    input: Vec<u8>,
    /// How much of `input` has been read as frames.
    read_bytes: usize,
    counter_in: u8,
    counter_out: u8,
    last_sent: Duration,
    closed: bool,
}

impl Link {
    pub(crate) fn new(connection: ConnectionId, port: Port, member: Option<MemberCode>) -> Self {
        Self {
            connection,
            port,
            cipher: None,
            largest_record_bytes: profile::SMALLEST_RECORD_LIMIT_BYTES,
            identity: member.map(|member| *member.as_bytes()),
            input: Vec::new(),
            read_bytes: 0,
            counter_in: profile::FIRST_FRAME_COUNTER,
            counter_out: profile::FIRST_FRAME_COUNTER,
            last_sent: Duration::ZERO,
            closed: false,
        }
    }

    /// The member that this connection is for, or claims to be.
    pub(crate) fn member(&self) -> Option<MemberCode> {
        MemberCode::from_bytes(&self.identity?).ok()
    }

    pub(crate) fn feed(&mut self, bytes: &[u8]) {
        if !self.closed {
            self.input.drain(..std::mem::take(&mut self.read_bytes));
            self.input.extend_from_slice(bytes);
        }
    }

    pub(crate) fn unread(&self) -> &[u8] {
        &self.input[self.read_bytes..]
    }

    /// The next frame's header, once it has come.
    pub(crate) fn peek(&mut self) -> Result<Option<Header>, Violation> {
        if self.identity.is_none() {
            self.identity = self.unread().first_chunk().copied();
        }
        let Some(header) = Header::read(self.unread())? else { return Ok(None) };
        // A host may turn a connection away before it has read whose it is.
        let is_turned_away = header.code == ControlCode::Msg
            && header.identity == NO_IDENTITY
            && header.counter == profile::FIRST_FRAME_COUNTER;
        if Some(header.identity) != self.identity && !is_turned_away {
            return Err(Fault::UNAUTHORISED.because("the frame is under another member's code"));
        }
        if header.counter != self.counter_in {
            return Err(Fault::SEQUENCE.because("there is a gap in the frame counter"));
        }
        Ok(Some(header))
    }

    /// The frame that was peeked at, once all of it has come.
    pub(crate) fn take(
        &mut self,
        header: Header,
        wire: &mut Wire,
    ) -> Result<Option<Frame>, Violation> {
        let Some(frame) = self.open(header, self.cipher.as_deref())? else { return Ok(None) };
        self.read_bytes += Header::BYTES + header.body_bytes();
        self.counter_in = profile::next_frame_counter(self.counter_in);
        self.tap(Direction::Received, header, frame.position, Some(&frame.data), wire);
        Ok(Some(frame))
    }

    /// Reads the frame that was peeked at under some session key, and leaves it in place.
    pub(crate) fn open(
        &self,
        header: Header,
        session: Option<&SessionCipher>,
    ) -> Result<Option<Frame>, Violation> {
        let enciphered = session.filter(|session| session.cipher().mode() == header.mode);
        let is_due = match profile::protection(header.code) {
            // A MSG that can be read is better than a second fault that hides the first.
            Protection::Clear => header.mode == MODE_CLEAR || enciphered.is_some(),
            Protection::Rsa => header.mode == MODE_RSA,
            Protection::Session => enciphered.is_some(),
        };
        if !is_due {
            return Err(WRONG_MODE);
        }
        self.check_length(header, enciphered.is_some())?;
        let Some(body) = self.unread().get(Header::BYTES..Header::BYTES + header.body_bytes())
        else {
            return Ok(None);
        };
        let frame = Frame::open(header, body, enciphered)?;
        if frame.position.is_some() && frame.data.len() > usize::from(self.largest_record_bytes) {
            return Err(RECORD_TOO_LONG);
        }
        Ok(Some(frame))
    }

    fn check_length(&self, header: Header, is_enciphered: bool) -> Result<(), Violation> {
        let on_wire = |bytes| if is_enciphered { profile::padded_bytes(bytes) } else { bytes };
        if header.code.data_bytes().is_some_and(|bytes| on_wire(bytes) != header.body_bytes()) {
            return Err(WRONG_LENGTH);
        }
        let longest_bytes = POSITION_BYTES + on_wire(usize::from(self.largest_record_bytes));
        if header.code == ControlCode::Snd && header.body_bytes() > longest_bytes {
            return Err(RECORD_TOO_LONG);
        }
        Ok(())
    }

    /// Sends a frame that is no part of a message.
    pub(crate) fn send(&mut self, code: ControlCode, data: &[u8], wire: &mut Wire) {
        self.send_frame(code, Flags::default(), None, data, wire);
    }

    pub(crate) fn send_frame(
        &mut self,
        code: ControlCode,
        flags: Flags,
        position: Option<Position>,
        data: &[u8],
        wire: &mut Wire,
    ) {
        let (mode, cipher) = match (profile::protection(code), self.cipher.as_deref()) {
            _ if self.closed => return,
            (Protection::Clear, _) => (MODE_CLEAR, None),
            (Protection::Rsa, _) => (MODE_RSA, None),
            (Protection::Session, Some(session)) => (session.cipher().mode(), Some(session)),
            // UCD before there is a key: the close that follows says the same.
            (Protection::Session, None) => return,
        };
        let identity = self.identity.unwrap_or(NO_IDENTITY);
        let header =
            Header { identity, mode, flags, counter: self.counter_out, length_bytes: 0, code };
        let header = frame::encode(header, position, data, cipher, wire.buffer(self.connection));
        self.counter_out = profile::next_frame_counter(self.counter_out);
        self.last_sent = wire.now.uptime;
        self.tap(Direction::Sent, header, position, Some(data), wire);
    }

    pub(crate) fn send_fault(&mut self, fault: Fault, wire: &mut Wire) {
        self.send(ControlCode::Msg, &profile::write_u16(fault.id()), wire);
    }

    /// Sends MSG for a fault in the input, after showing the tap the header that it stopped at.
    pub(crate) fn reject(&mut self, violation: Violation, wire: &mut Wire) {
        if let Ok(Some(header)) = Header::read(self.unread()) {
            self.tap(Direction::Received, header, None, None, wire);
        }
        self.send_fault(violation.fault, wire);
    }

    pub(crate) fn send_ending(&mut self, ending: Ending, wire: &mut Wire) {
        match ending {
            Ending::EndOfDay => self.send(ControlCode::Eod, &[], wire),
            Ending::Fault(fault) if !profile::refuses_one_message(fault) => {
                self.send_fault(fault, wire);
            }
            Ending::Disconnect | Ending::Fault(_) => self.send(ControlCode::Ucd, &[], wire),
        }
    }

    pub(crate) fn heartbeat_due(&self, interval: Duration) -> Duration {
        // A floor, so that an interval of zero cannot keep a deadline for ever in the past.
        self.last_sent.saturating_add(interval.max(Duration::from_millis(1)))
    }

    pub(crate) fn send_heartbeat_if_due(&mut self, interval: Duration, wire: &mut Wire) {
        if self.heartbeat_due(interval) <= wire.now.uptime {
            self.send(ControlCode::Nop, &[], wire);
        }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Asks the owner to close the connection, once however often it is called.
    pub(crate) fn close(&mut self, wire: &mut Wire) {
        if !std::mem::replace(&mut self.closed, true) {
            wire.close(self.connection);
            (self.input, self.read_bytes, self.cipher) = (Vec::new(), 0, None);
        }
    }

    fn tap(
        &self,
        direction: Direction,
        header: Header,
        position: Option<Position>,
        data: Option<&[u8]>,
        wire: &mut Wire,
    ) {
        wire.tap(|| {
            let holds_keys = profile::protection(header.code) == Protection::Rsa;
            let data = data.filter(|_| !holds_keys).map(<[u8]>::to_vec);
            let (connection, port) = (self.connection, self.port);
            TappedFrame { direction, connection, port, header, position, data }
        });
    }
}
