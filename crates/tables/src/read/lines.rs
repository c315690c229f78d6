//! Cuts a stream into decoded lines, in constant memory.

use std::io::Read;

use memchr::{memchr2, memrchr2};

use super::encoding::{CODE_PAGE_REMARK, Encoding};
use super::limits;
use super::record::{Fault, Record};

const CHUNK_BYTES: u64 = 64 * 1024;

pub(super) struct Lines<'a> {
    input: &'a mut dyn Read,
    buffer: Vec<u8>,
    /// Where the next line starts in the buffer.
    start: usize,
    has_ended: bool,
    /// Left open until a line is not ASCII, however far down that is.
    encoding: Option<Encoding>,
    number: u32,
}

impl<'a> Lines<'a> {
    pub(super) fn new(input: &'a mut dyn Read, encoding: Option<Encoding>) -> Self {
        Self { input, buffer: Vec::new(), start: 0, has_ended: false, encoding, number: 0 }
    }

    /// The number of the line last read.
    pub(super) fn number(&self) -> u32 {
        self.number
    }

    /// Replaces `line` with the next one, or returns `false` at the end. Trouble with the encoding
    /// is noted on `record`.
    pub(super) fn next(&mut self, line: &mut String, record: &mut Record) -> Result<bool, Fault> {
        let Some((length, ending_length)) = self.find_line()? else { return Ok(false) };
        if self.encoding.is_none() && !self.unread()[..length].is_ascii() {
            self.detect_encoding()?;
        }
        let bytes = &self.unread()[..length];
        let encoding = self.encoding.filter(|_| !bytes.is_ascii()).unwrap_or(Encoding::Utf8);
        if encoding == Encoding::CodePage950 {
            record.remark = Some(CODE_PAGE_REMARK);
        }
        line.clear();
        match encoding.decode(bytes) {
            Ok(text) => line.push_str(&text),
            Err(cause) => {
                line.push_str(&String::from_utf8_lossy(bytes));
                record.damage = Some(cause.to_string());
            }
        }
        self.start += length + ending_length;
        self.number = self.number.saturating_add(1);
        Ok(true)
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    /// The lengths of the next line and of its ending.
    fn find_line(&mut self) -> Result<Option<(usize, usize)>, Fault> {
        loop {
            let unread = self.unread();
            let length = memchr2(b'\n', b'\r', unread).unwrap_or(unread.len());
            if length > limits::ROW_BYTES {
                return Err(self.fault(limits::row_too_long()));
            }
            match &unread[length..] {
                // The LF of a CRLF may be in the next chunk.
                [] | [b'\r'] if !self.has_ended => self.fill()?,
                [] => return Ok((length > 0).then_some((length, 0))),
                [b'\r', b'\n', ..] => return Ok(Some((length, 2))),
                _ => return Ok(Some((length, 1))),
            }
        }
    }

    fn fill(&mut self) -> Result<(), Fault> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let read = self.input.take(CHUNK_BYTES).read_to_end(&mut self.buffer);
        self.has_ended = read.map_err(|error| self.fault(error.to_string()))? == 0;
        Ok(())
    }

    fn detect_encoding(&mut self) -> Result<(), Fault> {
        self.fill()?;
        let unread = self.unread();
        // A chunk may end in the middle of a character.
        let last_break = memrchr2(b'\n', b'\r', unread).filter(|_| !self.has_ended);
        let encoding = Encoding::detect(&unread[..last_break.unwrap_or(unread.len())]);
        self.encoding = Some(encoding);
        Ok(())
    }

    fn fault(&self, cause: String) -> Fault {
        Fault { line: self.number.saturating_add(1), cause }
    }
}
