//! The virtual clock, and the record of all that happens by it.

use std::fmt::{self, Write};
use std::time::Duration;

use twclear_mts::{ControlCode, Direction, Fault, Now, TappedFrame};

use crate::network::Node;
use crate::tally::{Sight, Tally};

/// The wall clock at the start of every run.
const START_UNIX_SECONDS: u32 = 1_800_000_000;

pub(crate) type Log = Box<dyn FnMut(fmt::Arguments<'_>)>;

pub(crate) struct Journal {
    pub(crate) now: Duration,
    pub(crate) tally: Tally,
    digest: Digest,
    log: Option<Log>,
}

impl Journal {
    pub(crate) fn new(log: Option<Log>) -> Self {
        let digest = Digest(0xCBF2_9CE4_8422_2325);
        Self { now: Duration::ZERO, tally: Tally::default(), digest, log }
    }

    /// The clocks of a process that started at `started`, on a machine that is that far ahead.
    pub(crate) fn clocks(&self, started: Duration, ahead: Duration) -> Now {
        let seconds = u32::try_from((self.now + ahead).as_secs()).unwrap_or(u32::MAX);
        Now { uptime: self.now - started, unix_seconds: START_UNIX_SECONDS.saturating_add(seconds) }
    }

    pub(crate) fn note(&mut self, node: Node, what: fmt::Arguments<'_>) {
        let (seconds, microseconds) = (self.now.as_secs(), self.now.subsec_micros());
        let line = format_args!("{seconds:>4}.{microseconds:06} {node:<7} {what}");
        // Writing to a digest cannot fail.
        let _ = self.digest.write_fmt(line);
        if let Some(log) = &mut self.log {
            log(line);
        }
    }

    pub(crate) fn see(&mut self, node: Node, sight: Sight) {
        self.tally.count(sight);
        self.note(node, format_args!("* {}", sight.text()));
    }

    /// Logs a frame at a gateway, and counts those that show a fault having had its effect. Of a
    /// message only the first record is logged.
    pub(crate) fn watch(&mut self, node: Node, frame: &TappedFrame) {
        let (code, data) = (frame.header.code, frame.data.as_deref().unwrap_or_default());
        let (is_sent, is_resend) =
            (frame.direction == Direction::Sent, frame.header.flags.resend());
        let heading = format_args!("{} {} {code}", if is_sent { "->" } else { "<-" }, frame.port);
        let value = data.first_chunk().map_or(0, |bytes| u16::from_be_bytes(*bytes));
        match (code, frame.position) {
            (ControlCode::Snd, Some((number, 1))) => {
                let resend = if is_resend { " resend" } else { "" };
                self.note(node, format_args!("{heading} {number}{resend} {}", data.escape_ascii()));
            }
            (ControlCode::Snd | ControlCode::Sdc, _) => {}
            (ControlCode::Msg | ControlCode::Acr, _) => {
                self.note(node, format_args!("{heading} {value}"))
            }
            _ => self.note(node, heading),
        }
        self.tally.count(match (code, Fault::new(value)) {
            (ControlCode::Sdc, _) if is_resend && is_sent => Sight::RequestResent,
            (ControlCode::Sdc, _) if is_resend => Sight::MessageRepeated,
            (ControlCode::Msg, Fault::BUSY) => Sight::Busy,
            (ControlCode::Msg, Fault::UNAVAILABLE) => Sight::Unavailable,
            (ControlCode::Msg, Fault::TIME_OUT) => Sight::TimedOut,
            _ => return,
        });
    }

    /// Bytes are enciphered, so they go into the digest and not into the log.
    pub(crate) fn absorb(&mut self, bytes: &[u8]) {
        self.digest.absorb(&self.now.as_micros().to_be_bytes());
        self.digest.absorb(bytes);
    }

    pub(crate) fn digest(&self) -> u64 {
        self.digest.0
    }
}

/// FNV-1a, which is enough to tell two runs apart.
struct Digest(u64);

impl Digest {
    fn absorb(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
        }
    }
}

impl Write for Digest {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.absorb(text.as_bytes());
        Ok(())
    }
}
