//! A stream and its unwritten bytes, shared by the owner and the connection's task.
//!
//! While the task has nothing to write the owner writes to the stream itself, which saves a task
//! switch on every round trip. The lock is never held across an await.

use std::collections::VecDeque;
use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::Notify;

/// Small writes are joined up to this size, so that the queue costs little more than its bytes.
const JOINED_BYTES: usize = 64 << 10;

pub(crate) trait Stream: AsyncRead + AsyncWrite + Send {}

impl<T: AsyncRead + AsyncWrite + Send> Stream for T {}

pub(crate) type AnyStream = Pin<Box<dyn Stream>>;

#[derive(Default)]
pub(crate) struct Pipe {
    state: Mutex<State>,
    /// There are bytes for the task to write.
    pub(crate) backlog: Notify,
    /// The unwritten bytes have passed their limit.
    pub(crate) overflow: Notify,
    /// The owner has closed the connection.
    pub(crate) closing: Notify,
}

#[derive(Default)]
struct State {
    stream: Option<AnyStream>,
    queue: VecDeque<Vec<u8>>,
    /// How much of the first in `queue` has been written.
    written_bytes: usize,
    unwritten_bytes: usize,
    /// The task is writing, and its waker must not be displaced by the owner's.
    has_backlog: bool,
    /// Nothing more can be written. A later byte must never follow a lost one.
    is_broken: bool,
}

impl Pipe {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn attach(&self, stream: AnyStream) {
        self.state().stream = Some(stream);
    }

    /// Closes the socket at once.
    pub(crate) fn detach(&self) {
        *self.state() = State { is_broken: true, ..State::default() };
    }

    /// The owner's write, which never waits.
    pub(crate) fn write(&self, bytes: Vec<u8>, limit_bytes: usize) {
        let mut state = self.state();
        if state.is_broken || bytes.is_empty() {
            return;
        }
        state.push(bytes);
        if !state.has_backlog && !state.write_without_waiting() {
            state.has_backlog = true;
            self.backlog.notify_one();
        }
        if state.unwritten_bytes > limit_bytes {
            state.give_up();
            self.overflow.notify_one();
        }
    }

    /// Writes some of the backlog, and says whether that was the last of it.
    pub(crate) async fn write_some(&self) -> bool {
        poll_fn(|context| self.state().poll_write_some(context)).await
    }

    pub(crate) async fn shut_down(&self) -> io::Result<()> {
        poll_fn(|context| self.state().stream()?.poll_shutdown(context)).await
    }

    pub(crate) async fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut buffer = ReadBuf::new(buffer);
        match poll_fn(|context| self.state().stream()?.poll_read(context, &mut buffer)).await {
            // TLS without its closing alert. MTS has its own way to tell a message is whole.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(0),
            result => result.map(|()| buffer.filled().len()),
        }
    }
}

impl State {
    fn stream(&mut self) -> io::Result<Pin<&mut (dyn Stream + 'static)>> {
        self.stream.as_mut().map(Pin::as_mut).ok_or(io::ErrorKind::NotConnected.into())
    }

    fn push(&mut self, bytes: Vec<u8>) {
        self.unwritten_bytes += bytes.len();
        match self.queue.back_mut() {
            Some(last) if last.len() + bytes.len() <= JOINED_BYTES => last.extend(bytes),
            _ => self.queue.push_back(bytes),
        }
    }

    fn give_up(&mut self) {
        *self = Self { stream: self.stream.take(), is_broken: true, ..Self::default() };
    }

    /// Whether everything could be written.
    fn write_without_waiting(&mut self) -> bool {
        let mut context = Context::from_waker(Waker::noop());
        while self.stream.is_some()
            && let Poll::Ready(is_done) = self.poll_write_some(&mut context)
        {
            if is_done {
                return true;
            }
        }
        false
    }

    fn poll_write_some(&mut self, context: &mut Context<'_>) -> Poll<bool> {
        // A failed write is left for the reader to report, after the peer's last words.
        let is_done = ready!(self.poll_stream(context)).unwrap_or_else(|_| {
            self.give_up();
            true
        });
        self.has_backlog &= !is_done;
        Poll::Ready(is_done)
    }

    fn poll_stream(&mut self, context: &mut Context<'_>) -> Poll<io::Result<bool>> {
        let stream = self.stream.as_mut().ok_or(io::ErrorKind::NotConnected)?.as_mut();
        let Some(first) = self.queue.front() else {
            return stream.poll_flush(context).map_ok(|()| true);
        };
        let count = ready!(stream.poll_write(context, &first[self.written_bytes..]))?;
        if count == 0 {
            return Poll::Ready(Err(io::ErrorKind::WriteZero.into()));
        }
        self.unwritten_bytes -= count;
        self.written_bytes += count;
        if self.written_bytes == first.len() {
            self.queue.pop_front();
            self.written_bytes = 0;
        }
        Poll::Ready(Ok(false))
    }
}
