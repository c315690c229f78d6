//! Streams of bytes that are counted and capped.

use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use twclear_language::Text;

use super::{limits, sniff};

pub(super) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// Reports how much of a file has been read.
pub(super) struct Meter<'a> {
    report: RefCell<&'a mut dyn FnMut(u64, u64)>,
    done_bytes: Cell<u64>,
    total_bytes: u64,
    is_paused: Cell<bool>,
}

impl<'a> Meter<'a> {
    pub(super) fn new(report: &'a mut dyn FnMut(u64, u64), total_bytes: u64) -> Self {
        let report = RefCell::new(report);
        Self { report, done_bytes: Cell::new(0), total_bytes, is_paused: Cell::new(false) }
    }

    /// Leaves out of the count a pass over bytes that will be read again.
    pub(super) fn uncounted<T>(&self, pass: impl FnOnce() -> T) -> T {
        self.is_paused.set(true);
        let outcome = pass();
        self.is_paused.set(false);
        outcome
    }

    pub(super) fn finish(&self) {
        self.advance(self.total_bytes);
    }

    fn advance(&self, bytes: u64) {
        if !self.is_paused.get() {
            // The directory of a zip file is read more than once.
            let done_bytes = self.done_bytes.get().saturating_add(bytes).min(self.total_bytes);
            self.done_bytes.set(done_bytes);
            self.report.borrow_mut()(done_bytes, self.total_bytes);
        }
    }
}

pub(super) struct Metered<'a, 'b, R> {
    pub(super) inner: R,
    pub(super) meter: &'a Meter<'b>,
}

impl<R: Read> Read for Metered<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.meter.advance(count as u64);
        Ok(count)
    }
}

impl<R: Seek> Seek for Metered<'_, '_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.inner.seek(position)
    }
}

/// Fails beyond a number of bytes, where [`Read::take`] would pass a cut file off as whole.
pub(super) struct Capped<R> {
    inner: R,
    left_bytes: u64,
    cause: String,
}

impl<R> Capped<R> {
    pub(super) fn new(inner: R, limit_bytes: u64, cause: String) -> Self {
        Self { inner, left_bytes: limit_bytes, cause }
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let left_bytes = self.left_bytes.checked_sub(count as u64);
        self.left_bytes = left_bytes.ok_or_else(|| io::Error::other(self.cause.clone()))?;
        Ok(count)
    }
}

/// Takes the first bytes of a stream. [`rejoin`] puts them back.
pub(super) fn head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    input.take(sniff::HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

pub(super) fn rejoin(head: Vec<u8>, rest: &mut dyn Read) -> impl Read {
    Cursor::new(head).chain(rest)
}

/// Reads into memory something that cannot be streamed.
pub(super) fn hold(input: &mut dyn Read, what: Text) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let cause = limits::exceeded(what, limits::HELD_BYTES);
    Capped::new(input, limits::HELD_BYTES, cause).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Counts the lines of a text ahead of reading it, so that a file with too many is refused before
/// its reader has kept any. It stops once past the limit, and leaves damage to the reading.
pub(super) fn count_lines(input: &mut dyn Read) -> u64 {
    let Ok(mut chunk) = head(input) else { return 0 };
    if sniff::is_zip(&chunk) || sniff::foreign_format(&chunk).is_some() || sniff::is_json(&chunk) {
        return 0;
    }
    let (mut feeds, mut returns) = (0, 0);
    while !chunk.is_empty() && feeds.max(returns) <= limits::ROWS {
        feeds += memchr::memchr_iter(b'\n', &chunk).count() as u64;
        returns += memchr::memchr_iter(b'\r', &chunk).count() as u64;
        chunk.clear();
        if input.take(1 << 16).read_to_end(&mut chunk).is_err() {
            break;
        }
    }
    feeds.max(returns)
}
