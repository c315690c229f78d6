//! The blocking client.

mod by_series;
mod calls;
pub(crate) mod connection;
mod link;
mod requests;

use std::path::Path;
use std::time::Duration;

use twclear_language::text;
use twclear_mts::MemberCode;

pub use self::by_series::BySeries;
use self::link::{Link, Timer};
use crate::local::protocol::{Answer, Command};
use crate::settings::Settings;
use crate::{Entry, Error, Mailbox, Message, MessageId, RequestId, Status, folder};

/// A program's way to its member's gateway. Each method blocks; give each thread its own client.
///
/// If a gateway is serving the folder, the client uses it. If none is, the client runs one on a
/// thread for as long as it lives, and other clients use that. When a gateway goes away, its
/// clients carry on with the next, and no request is lost or doubled on the way.
///
/// A gateway that only lives with a client cannot promise to send anything later. So it accepts a
/// request only while it is signed on, and otherwise says
/// [`Rejection::Unreachable`](crate::Rejection::Unreachable).
pub struct Client {
    link: Link,
    member: MemberCode,
    time_limit: Duration,
    /// Random, so that no two clients make the same key.
    key_prefix: u128,
    keys_made: u64,
}

impl Client {
    /// The time limit of a new client.
    pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(30);

    /// Connects to the gateway of a member's folder, or starts one. It does not wait for a host.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let mut client = Self::guest(folder)?;
        client.link.open()?;
        Ok(client)
    }

    /// A client that never runs a gateway itself, for use within the process that serves the
    /// folder. It connects with its first call, which fails if no gateway comes to serve.
    pub fn guest(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let member = Settings::read(folder)?.id;
        // The program may change its working directory while the client lives.
        let folder = std::path::absolute(folder).map_err(|error| Error::file(folder, error))?;
        Ok(Self {
            member,
            time_limit: Self::DEFAULT_TIME_LIMIT,
            key_prefix: u128::from_be_bytes(folder::random_bytes()?),
            keys_made: 0,
            link: Link::guest(folder),
        })
    }

    /// The member whose folder this is.
    pub fn member(&self) -> MemberCode {
        self.member
    }

    /// Whether the gateway runs in this client, for want of one that serves the folder.
    pub fn runs_gateway(&self) -> bool {
        self.link.has_own_gateway()
    }

    /// Sets how long a call waits for its reply, and a submission for a sign-on.
    pub fn set_time_limit(&mut self, limit: Duration) {
        self.time_limit = limit;
    }

    /// The line, the business day and the counts, as they are now.
    pub fn status(&mut self) -> Result<Status, Error> {
        self.ask_status(Command::Status, Duration::ZERO)
    }

    /// The status once the line is up, every host has been tried in vain, or `wait` has passed.
    pub fn wait_for_line(&mut self, wait: Duration) -> Result<Status, Error> {
        self.ask_status(Command::AwaitLine, wait)
    }

    /// Up to `most` of the spool's requests, from `newest` or else the very newest back.
    pub fn requests(
        &mut self,
        newest: Option<RequestId>,
        most: usize,
    ) -> Result<Vec<Entry>, Error> {
        let (mut entries, mut newest) = (Vec::new(), newest);
        while entries.len() < most {
            let command = Command::List { newest, most: most - entries.len() };
            let Answer::Entries(page) = self.ask(command, Duration::ZERO)? else {
                return Err(misfit());
            };
            let Some(oldest) = page.last() else { break };
            newest = Some(RequestId::new(oldest.id.get().saturating_sub(1)));
            entries.extend(page);
        }
        Ok(entries)
    }

    /// Takes the oldest unread broadcast, waiting up to `wait` for one. Each goes to one program.
    pub fn next_broadcast(&mut self, wait: Duration) -> Result<Option<Message>, Error> {
        let message = self.peek_message(Mailbox::Broadcasts, wait)?;
        // An error would hide a message that may have been marked. Left unread, it comes again.
        if let Some(Err(error)) = message.as_ref().map(|it| self.mark_message_read(it.id)) {
            tracing::warn!("a broadcast could not be marked as read: {error}");
        }
        Ok(message)
    }

    /// The oldest unread message of a mailbox, left unread. Other programs pass over it until this
    /// client's next call, which should be [`mark_message_read`](Self::mark_message_read) once the
    /// message has been dealt with. If the program dies first, another gets it.
    pub fn peek_message(
        &mut self,
        mailbox: Mailbox,
        wait: Duration,
    ) -> Result<Option<Message>, Error> {
        self.ask_message(Command::Borrow(mailbox), wait)
    }

    /// Notes that a broadcast or an orphan has been dealt with.
    pub fn mark_message_read(&mut self, id: MessageId) -> Result<(), Error> {
        self.ask(Command::MarkMessageRead(id), Duration::ZERO).map(drop)
    }

    /// The first message of a mailbox after `after`, read or not, for a program that watches
    /// without taking. `MessageId::default()` is before them all.
    pub fn message_after(
        &mut self,
        mailbox: Mailbox,
        after: MessageId,
        wait: Duration,
    ) -> Result<Option<Message>, Error> {
        self.ask_message(Command::Follow(mailbox, after), wait)
    }

    fn ask(&mut self, command: Command, wait: Duration) -> Result<Answer, Error> {
        match self.link.ask(command, Timer::start(wait))? {
            Answer::NoSuchRequest(id) => Err(Error::NoSuchRequest(id)),
            answer => Ok(answer),
        }
    }

    fn ask_status(&mut self, command: Command, wait: Duration) -> Result<Status, Error> {
        match self.ask(command, wait)? {
            Answer::Status(status) => Ok(status),
            _ => Err(misfit()),
        }
    }

    fn ask_message(&mut self, command: Command, wait: Duration) -> Result<Option<Message>, Error> {
        match self.ask(command, wait)? {
            Answer::Message(message) => Ok(message),
            _ => Err(misfit()),
        }
    }
}

fn misfit() -> Error {
    Error::gateway(text!("its answer does not fit the question", "其回應與詢問不符").as_str())
}
