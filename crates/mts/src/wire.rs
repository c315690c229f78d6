//! What a state machine has for its sockets and its tap, until the owner collects it.

use std::collections::{BTreeMap, VecDeque};

use crate::{ConnectionId, Now, TappedFrame};

pub(crate) enum Output {
    Write(Vec<u8>),
    Close,
}

#[derive(Default)]
struct Pending {
    bytes: Vec<u8>,
    close: bool,
}

#[derive(Default)]
pub(crate) struct Wire {
    /// The time that the owner reported last.
    pub(crate) now: Now,
    pending: BTreeMap<ConnectionId, Pending>,
    /// The keys of `pending` by age, so that a SAK leaves before the reply that follows it.
    order: VecDeque<ConnectionId>,
    tap: Option<VecDeque<TappedFrame>>,
}

impl Wire {
    pub(crate) fn buffer(&mut self, connection: ConnectionId) -> &mut Vec<u8> {
        &mut self.pending(connection).bytes
    }

    pub(crate) fn close(&mut self, connection: ConnectionId) {
        self.pending(connection).close = true;
    }

    fn pending(&mut self, connection: ConnectionId) -> &mut Pending {
        self.pending.entry(connection).or_insert_with(|| {
            self.order.push_back(connection);
            Pending::default()
        })
    }

    pub(crate) fn poll(&mut self) -> Option<(ConnectionId, Output)> {
        let connection = self.order.pop_front()?;
        let Pending { bytes, close } = self.pending.remove(&connection)?;
        if bytes.is_empty() {
            return Some((connection, Output::Close));
        }
        if close {
            self.order.push_front(connection);
            self.pending.insert(connection, Pending { bytes: Vec::new(), close });
        }
        Some((connection, Output::Write(bytes)))
    }

    pub(crate) fn set_tap(&mut self, on: bool) {
        self.tap = on.then(|| self.tap.take().unwrap_or_default());
    }

    /// Takes a closure so that nothing is copied while the tap is off.
    pub(crate) fn tap(&mut self, frame: impl FnOnce() -> TappedFrame) {
        if let Some(tap) = &mut self.tap {
            tap.push_back(frame());
        }
    }

    pub(crate) fn poll_tap(&mut self) -> Option<TappedFrame> {
        self.tap.as_mut()?.pop_front()
    }
}
