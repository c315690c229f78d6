//! One session: the request that is being put together, and the message that is being read.

use std::collections::VecDeque;
use std::ffi::c_int;
use std::time::Duration;

use twclear_member::{
    Client, Error, Mailbox, MessageId, Outcome, Records, RequestId, State, Submission,
};

use crate::failure::{Code, Failure};

const FOLDER_VARIABLE: &str = "MTS_DIR";
const BROADCAST_ID: c_int = 99;

/// The specification's programs call again at once when there is nothing yet. Waiting this long
/// first keeps them from spinning, and still lets a program keep a time limit of its own.
const GET_WAIT: Duration = Duration::from_millis(200);

pub(crate) struct Session {
    client: Client,
    /// The records of a request whose last one is still to come.
    draft: Records,
    /// A request of several records has failed. Whether the program would now repeat all of them
    /// or only the last cannot be known, and a wrong guess would send a mangled request.
    is_draft_lost: bool,
    awaited: Awaited,
    reading: Option<Reading>,
    /// What `mts_getreqid` reports.
    current: Option<Subject>,
}

/// What `mts_get` is to read next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Broadcast,
    Reply(RequestId),
    /// The reply to a request that is unfinished or has failed. A broadcast must not pass for it.
    Nothing,
}

#[derive(Clone, Copy)]
enum Subject {
    Request(RequestId),
    Broadcast,
}

struct Reading {
    source: Source,
    /// Those that have not been handed over.
    records: VecDeque<Vec<u8>>,
}

#[derive(Clone, Copy)]
enum Source {
    Reply(RequestId),
    Broadcast(MessageId),
}

pub(crate) enum Step {
    More,
    Last,
}

pub(crate) fn is_last(flag: u8) -> Result<bool, Failure> {
    match flag {
        b'0' => Ok(true),
        b'1' => Ok(false),
        _ => {
            let reason = format!("the flag is '{}', not '0' or '1'", flag.escape_ascii());
            Err(Failure::new(Code::Flag, reason))
        }
    }
}

impl Session {
    pub(crate) fn open() -> Result<Self, Failure> {
        let folder = std::env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty());
        let unset = || Failure::abnormal(format!("{FOLDER_VARIABLE} must name a member's folder"));
        Ok(Self {
            client: Client::open(folder.ok_or_else(unset)?)?,
            draft: Records::new(),
            is_draft_lost: false,
            awaited: Awaited::Broadcast,
            reading: None,
            current: None,
        })
    }

    /// Whether a record of this length may be put. It is asked before the record is touched.
    pub(crate) fn check_record(&self, length_bytes: usize) -> Result<(), Failure> {
        let (most_bytes, most) = (Submission::RECORD_BYTES_LIMIT, Submission::RECORDS_LIMIT);
        if self.is_draft_lost {
            Err(Failure::abnormal("a request of several records has failed; open a new session"))
        } else if length_bytes == 0 {
            Err(Failure::abnormal("the record is empty"))
        } else if length_bytes > most_bytes {
            let reason = format!("a record has at most {most_bytes} bytes, not {length_bytes}");
            Err(Failure::new(Code::Length, reason))
        } else if self.draft.len() == most {
            Err(Failure::new(Code::Length, format!("a request has at most {most} records")))
        } else {
            Ok(())
        }
    }

    pub(crate) fn put(&mut self, record: Vec<u8>, is_last: bool) -> Result<(), Failure> {
        // From here on an earlier request's id or reply must not pass for this one's.
        (self.awaited, self.reading, self.current) = (Awaited::Nothing, None, None);
        self.draft.push(record);
        if !is_last {
            return Ok(());
        }
        let records = std::mem::take(&mut self.draft);
        let has_parts = records.len() > 1;
        let id = self.client.submit(Submission::new(records));
        self.is_draft_lost = has_parts && id.is_err();
        self.await_reply(id?);
        Ok(())
    }

    pub(crate) fn request_id(&self) -> Result<c_int, Failure> {
        match self.current {
            Some(Subject::Request(id)) => c_int::try_from(id.get()).map_err(Failure::abnormal),
            Some(Subject::Broadcast) => Ok(BROADCAST_ID),
            None => Err(Failure::abnormal("no request has been sent, and no message received")),
        }
    }

    pub(crate) fn choose(&mut self, id: c_int) -> Result<(), Failure> {
        self.check_no_draft()?;
        if id == BROADCAST_ID {
            self.reading.take_if(|reading| matches!(reading.source, Source::Reply(_)));
            (self.awaited, self.current) = (Awaited::Broadcast, Some(Subject::Broadcast));
            return Ok(());
        }
        let unknown = || Failure::abnormal(format!("the spool has no request {id}"));
        let id = RequestId::new(id.try_into().map_err(|_| unknown())?);
        // Choosing the same again, as before every `mts_get` of a loop, must not start it anew.
        if self.awaited != Awaited::Reply(id) {
            self.client
                .requests(Some(id), 1)?
                .pop_if(|entry| entry.id == id)
                .ok_or_else(unknown)?;
            self.reading = None;
            self.await_reply(id);
        }
        Ok(())
    }

    /// The record that is due, or `None` if its message has not come yet.
    pub(crate) fn next_record(&mut self) -> Result<Option<&[u8]>, Failure> {
        self.check_no_draft()?;
        if self.reading.is_none() {
            self.reading = match self.awaited {
                Awaited::Broadcast => self.fetch_broadcast()?,
                Awaited::Reply(id) => self.fetch_reply(id)?,
                Awaited::Nothing => return Err(Failure::abnormal("the last mts_put has failed")),
            };
        }
        Ok(self.reading.as_ref().and_then(|reading| reading.records.front()).map(Vec::as_slice))
    }

    /// The caller has the record that was due. With the last one, its message has been read.
    pub(crate) fn handed_over(&mut self) -> Step {
        self.reading.as_mut().and_then(|reading| reading.records.pop_front());
        let Some(reading) = self.reading.take_if(|reading| reading.records.is_empty()) else {
            return Step::More;
        };
        self.awaited = Awaited::Broadcast;
        // The caller has the message whatever happens here. At worst it is left unread.
        match reading.source {
            Source::Reply(id) => self.client.mark_read(id).ok(),
            Source::Broadcast(id) => self.client.mark_message_read(id).ok(),
        };
        Step::Last
    }

    fn await_reply(&mut self, id: RequestId) {
        (self.awaited, self.current) = (Awaited::Reply(id), Some(Subject::Request(id)));
    }

    fn check_no_draft(&self) -> Result<(), Failure> {
        if self.draft.is_empty() {
            return Ok(());
        }
        Err(Failure::abnormal("the request still lacks its last record, with the flag '0'"))
    }

    /// A request that ends without a reply stays chosen, so that asking again says the same.
    fn fetch_reply(&mut self, id: RequestId) -> Result<Option<Reading>, Failure> {
        let (code, state) = match self.client.peek(id, GET_WAIT) {
            Ok(None) => return Ok(None),
            Ok(Some(Outcome::Answered(records))) => {
                return Ok(Some(Reading { source: Source::Reply(id), records: records.into() }));
            }
            Ok(Some(Outcome::NotSent(reason))) => (Code::Abnormal, State::NotSent(reason)),
            Ok(Some(Outcome::Unknown { acknowledged })) => {
                (Code::OutcomeUnknown, State::Unknown { acknowledged })
            }
            Ok(Some(_)) => (Code::OutcomeUnknown, State::Unknown { acknowledged: false }),
            Err(error) => return Err(out_of_sight(id, &error)),
        };
        self.client.mark_read(id).ok();
        Err(Failure::new(code, format!("request {id}: {state}")))
    }

    fn fetch_broadcast(&mut self) -> Result<Option<Reading>, Failure> {
        let Some(message) = self.client.peek_message(Mailbox::Broadcasts, GET_WAIT)? else {
            return Ok(None);
        };
        self.current = Some(Subject::Broadcast);
        Ok(Some(Reading { source: Source::Broadcast(message.id), records: message.records.into() }))
    }
}

/// Not "abnormal", from which a program may conclude that the request has not run.
fn out_of_sight(id: RequestId, error: &Error) -> Failure {
    Failure::new(Code::OutcomeUnknown, format!("request {id} may run or have run, but {error}"))
}
