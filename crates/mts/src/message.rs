//! Messages: putting them together from frames, and the window in which they are sent.

use std::collections::VecDeque;
use std::time::Duration;

use crate::frame::{Frame, WRONG_LENGTH};
use crate::link::Link;
use crate::wire::Wire;
use crate::{ControlCode, Fault, Flags, RequestNumber, Violation, profile};

/// A whole request, reply or broadcast, as it was received.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The request's number, or [`RequestNumber::BROADCAST`].
    pub number: RequestNumber,
    /// Whether the sender marked it as one that it may have sent before.
    pub resend: bool,
    /// At least one record.
    pub records: Vec<Vec<u8>>,
}

/// Why something could not be sent. Nothing of it has gone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// The session is not open yet, or no longer.
    #[error("the session is not open")]
    NotOpen,
    /// Eight messages, or eight enquiries, await their answer.
    #[error("the window is full")]
    WindowFull,
    /// The number is under 101, and not that of a broadcast from the host.
    #[error("{0} is not a request number: they run from 101 to 65535")]
    Number(RequestNumber),
    /// The message has this many records: none, or too many.
    #[error("a message holds from 1 to 65535 records, not {0}")]
    RecordCount(usize),
    /// A record is over the size agreed in XBS.
    #[error("a record has {found_bytes} bytes, but the session allows {largest_bytes}")]
    RecordTooLong {
        /// The record's length.
        found_bytes: usize,
        /// The agreed size.
        largest_bytes: u16,
    },
}

/// The owner answered something other than the oldest message or question that awaits an answer.
/// Nothing has been sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("this is not what awaits an answer next")]
#[non_exhaustive]
pub struct OutOfTurn;

/// What a SAK says of its message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Receipt {
    window: u8,
    records: u16,
}

impl Receipt {
    /// Reads SDC or SAK.
    fn of(frame: &Frame) -> Result<Self, Violation> {
        Ok(Self { window: frame.header.flags.window(), records: frame.u16()? })
    }

    pub(crate) fn send(self, link: &mut Link, wire: &mut Wire) {
        let count = profile::write_u16(self.records);
        link.send_frame(ControlCode::Sak, Flags::new(self.window, 0), None, &count, wire);
    }
}

/// Collects SND frames until their SDC.
pub(crate) struct Assembler {
    most_records: u16,
    most_bytes: usize,
    partial: Option<Message>,
    partial_bytes: usize,
}

impl Assembler {
    pub(crate) fn new(most_records: u16, most_bytes: usize) -> Self {
        Self { most_records, most_bytes, partial: None, partial_bytes: 0 }
    }

    pub(crate) fn add(&mut self, frame: Frame, link: &Link) -> Result<(), Violation> {
        let (number, sequence) = frame.position.ok_or(WRONG_LENGTH)?;
        if !number.suits(link.port) {
            return Err(Fault::SEQUENCE.because("the request number is under 101"));
        }
        let empty = Message { number, resend: false, records: Vec::new() };
        let message = self.partial.get_or_insert(empty);
        if message.number != number {
            return Err(Fault::SEQUENCE.because("a record of another message came before SDC"));
        }
        if usize::from(sequence) != message.records.len() + 1 {
            return Err(Fault::SEQUENCE.because("there is a gap in the sequence numbers"));
        }
        self.partial_bytes += frame.data.len();
        if sequence > self.most_records || self.partial_bytes > self.most_bytes {
            return Err(Fault::BUFFER_SIZE.because("the message is over the size limit"));
        }
        message.resend |= frame.header.flags.resend();
        message.records.push(frame.data);
        Ok(())
    }

    /// The sender's window counter is repeated and not checked: TCP keeps the order already.
    pub(crate) fn finish(&mut self, frame: &Frame) -> Result<(Message, Receipt), Violation> {
        let receipt = Receipt::of(frame)?;
        self.partial_bytes = 0;
        let mut message = (self.partial.take())
            .filter(|message| message.records.len() == usize::from(receipt.records))
            .ok_or(Fault::INCOMPLETE_DATA.because("SDC does not count the records that came"))?;
        message.resend |= frame.header.flags.resend();
        Ok((message, receipt))
    }
}

/// The messages that await their SAK, each with a tag of the sender's.
pub(crate) struct Window<Tag> {
    counter: u8,
    waiting: VecDeque<(Tag, Receipt)>,
    /// When the oldest became the oldest. Each has the whole time limit, however long those before.
    oldest_since: Duration,
}

impl<Tag> Window<Tag> {
    pub(crate) fn new() -> Self {
        Self { counter: 0, waiting: VecDeque::new(), oldest_since: Duration::ZERO }
    }

    pub(crate) fn room(&self) -> usize {
        profile::WINDOW_MESSAGES - self.waiting.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(crate) fn deadline(&self, limit: Duration) -> Duration {
        if self.is_empty() { Duration::MAX } else { self.oldest_since.saturating_add(limit) }
    }

    pub(crate) fn send(
        &mut self,
        tag: Tag,
        number: RequestNumber,
        resend: bool,
        records: &[impl AsRef<[u8]>],
        link: &mut Link,
        wire: &mut Wire,
    ) -> Result<(), SendError> {
        let count = check_message(number, records, link)?;
        if self.room() == 0 {
            return Err(SendError::WindowFull);
        }
        let flags = profile::record_flags(self.counter, resend);
        for (record, sequence) in records.iter().zip(1..=count) {
            link.send_frame(
                ControlCode::Snd,
                flags,
                Some((number, sequence)),
                record.as_ref(),
                wire,
            );
        }
        let flags = profile::closing_flags(self.counter, resend);
        link.send_frame(ControlCode::Sdc, flags, None, &profile::write_u16(count), wire);
        if self.is_empty() {
            self.oldest_since = wire.now.uptime;
        }
        self.waiting.push_back((tag, Receipt { window: self.counter, records: count }));
        self.counter = profile::next_window_counter(self.counter);
        Ok(())
    }

    /// Takes a SAK, which must fit the oldest message in both count and window counter.
    pub(crate) fn acknowledged(&mut self, frame: &Frame, wire: &Wire) -> Result<Tag, Violation> {
        let invalid = Fault::INVALID_ACKNOWLEDGEMENT.because("SAK does not fit the oldest message");
        let receipt = Receipt::of(frame)?;
        if self.waiting.front().is_none_or(|(_, expected)| *expected != receipt) {
            return Err(invalid);
        }
        self.remove_oldest(wire).ok_or(invalid)
    }

    pub(crate) fn remove_oldest(&mut self, wire: &Wire) -> Option<Tag> {
        self.oldest_since = wire.now.uptime;
        self.waiting.pop_front().map(|(tag, _)| tag)
    }
}

/// Gives the count of records of a message that may be sent on `link`.
fn check_message(
    number: RequestNumber,
    records: &[impl AsRef<[u8]>],
    link: &Link,
) -> Result<u16, SendError> {
    if !number.suits(link.port) {
        return Err(SendError::Number(number));
    }
    let largest_bytes = link.largest_record_bytes;
    let mut lengths = records.iter().map(|record| record.as_ref().len());
    if let Some(found_bytes) = lengths.find(|&bytes| bytes > usize::from(largest_bytes)) {
        return Err(SendError::RecordTooLong { found_bytes, largest_bytes });
    }
    let count = u16::try_from(records.len()).ok().filter(|&count| count > 0);
    count.ok_or(SendError::RecordCount(records.len()))
}
