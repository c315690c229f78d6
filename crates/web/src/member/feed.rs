//! Watching the spool for broadcasts. None is taken, so the member's programs still get them all.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::watch;
use twclear_member::{Error, Mailbox, Message, MessageId};

use super::Desk;
use crate::lock;

const RECENT: usize = 500;
/// How long the watcher may outlive its desk.
const TURN: Duration = Duration::from_secs(1);

#[derive(Default)]
pub(crate) struct Feed {
    /// The newest first.
    recent: Mutex<VecDeque<Message>>,
    arrivals: watch::Sender<()>,
}

impl Feed {
    pub(crate) fn arrivals(&self) -> watch::Receiver<()> {
        self.arrivals.subscribe()
    }

    fn last(&self) -> MessageId {
        lock(&self.recent).front().map(|message| message.id).unwrap_or_default()
    }

    fn add(&self, message: Message) {
        let mut recent = lock(&self.recent);
        if recent.front().is_none_or(|newest| newest.id < message.id) {
            recent.truncate(RECENT - 1);
            recent.push_front(message);
            self.arrivals.send_replace(());
        }
    }
}

impl Desk {
    pub(crate) fn follow_broadcasts(self: &Arc<Self>) -> std::io::Result<()> {
        let desk = Arc::downgrade(self);
        let watcher =
            std::thread::Builder::new().name("twclear-feed".to_owned()).spawn(move || {
                while let Some(desk) = desk.upgrade() {
                    if let Err(error) = desk.read_broadcast(TURN) {
                        tracing::debug!("broadcasts cannot be followed: {error}");
                        std::thread::sleep(TURN);
                    }
                }
            });
        watcher.map(drop)
    }

    /// The newest in the spool, even if the watcher has yet to come to it.
    pub(crate) fn last_broadcast(&self) -> Result<MessageId, Error> {
        while self.read_broadcast(Duration::ZERO)? {}
        Ok(self.feed.last())
    }

    /// The latest few hundred, the newest first.
    pub(super) fn recent_broadcasts(&self) -> Result<Vec<Message>, Error> {
        self.last_broadcast()?;
        Ok(lock(&self.feed.recent).iter().cloned().collect())
    }

    fn read_broadcast(&self, wait: Duration) -> Result<bool, Error> {
        let after = self.feed.last();
        let next = self.with(|client| client.message_after(Mailbox::Broadcasts, after, wait))?;
        Ok(next.map(|message| self.feed.add(message)).is_some())
    }
}
