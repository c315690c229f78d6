//! One session, from its first dial to its end.
//!
//! It sends and acknowledges while the spool's transaction is still open. That is safe because the
//! bytes only pile up in the [`Member`]: the gateway lets them out after the commit, or never.

mod opening;
mod receiving;
mod sending;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use twclear_language::tr;
use twclear_mts::member::{self, Member};
use twclear_mts::{
    ConnectionId, EndReason, Ending, Fault, MemberCode, Now, Port, PublicKey, RequestNumber,
};

use super::ledger::Ledger;
use crate::spool::Stored;
use crate::{MessageId, RequestId};

/// How long the host may take to tell the day, from the last thing that it delivered.
const PROBE_LIMIT: Duration = Duration::from_secs(30);

pub(super) struct Session {
    pub(super) member: Member,
    pub(super) connections: BTreeMap<Port, ConnectionId>,
    pub(super) offered_key: Option<PublicKey>,
    pub(super) end: Option<EndReason>,
    /// What explains the end better than its reason does.
    pub(super) trouble: Option<String>,
    code: MemberCode,
    stage: Stage,
    probe_due: Option<Duration>,
    /// The host's latest answer to CRN.
    host_highest: RequestNumber,
    /// What awaits its SAK, oldest first.
    window: VecDeque<Flight>,
    /// After a refusal nothing is sent until the window is empty and this time has come.
    paused_until: Option<Duration>,
    refusals_in_a_row: u32,
    awaits_current_number: bool,
    /// Requests whose numbers a fence has found in use, so that resending them runs nothing.
    fenced: BTreeSet<RequestId>,
    /// The last message that was stored before this session.
    inherited: MessageId,
    /// The first and the last of the stored broadcasts that the host has repeated.
    repeated: Option<(MessageId, MessageId)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    SigningOn,
    /// Open, with the probe still to be sent.
    Counting,
    Probing {
        number: RequestNumber,
        is_resend: bool,
    },
    Up,
    /// No number is left to ask the day with. Nothing can be sent, but broadcasts still come.
    Blind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flight {
    Probe,
    Request {
        id: RequestId,
        /// Whether the host may have had it before.
        is_resend: bool,
    },
    /// A probe under the number of this request, to learn whether the host has taken it.
    Fence(RequestId),
}

impl Session {
    pub(super) fn new(member: Member, code: MemberCode, ledger: &Ledger) -> Stored<Self> {
        Ok(Self {
            member,
            connections: BTreeMap::new(),
            offered_key: None,
            end: None,
            trouble: None,
            code,
            stage: Stage::SigningOn,
            probe_due: None,
            host_highest: RequestNumber::NONE_USED,
            window: VecDeque::new(),
            paused_until: None,
            refusals_in_a_row: 0,
            awaits_current_number: false,
            fenced: BTreeSet::new(),
            inherited: ledger.spool.last_message()?,
            repeated: None,
        })
    }

    pub(super) fn is_up(&self) -> bool {
        matches!(self.stage, Stage::Up | Stage::Blind)
    }

    pub(super) fn port_of(&self, connection: ConnectionId) -> Option<Port> {
        self.connections.iter().find(|(_, known)| **known == connection).map(|(port, _)| *port)
    }

    /// Whether the sign-on failed in a way that another host key might cure.
    pub(super) fn was_not_recognised(&self) -> bool {
        self.end == Some(EndReason::FaultReceived(Fault::AUTHENTICATION))
    }

    pub(super) fn deadline(&self) -> Option<Duration> {
        let resume = self.paused_until.filter(|_| self.window.is_empty());
        [self.member.deadline(), self.probe_due, resume].into_iter().flatten().min()
    }

    /// Takes in all that the host has said, and applies the time limits.
    pub(super) fn listen(&mut self, ledger: &mut Ledger, now: Now) -> Stored<()> {
        self.member.tick(now);
        self.take_events(ledger, now)?;
        if self.probe_due.is_some_and(|due| due <= now.uptime) {
            self.give_up(
                tr!("it does not tell the business day (0303)", "主機未告知營業日（0303）"),
                now,
            );
        }
        self.take_events(ledger, now)
    }

    /// Sends what may be sent.
    pub(super) fn speak(&mut self, ledger: &mut Ledger, now: Now) -> Stored<()> {
        if self.window.is_empty() {
            self.paused_until.take_if(|until| *until <= now.uptime);
        }
        if self.paused_until.is_some() || self.awaits_current_number {
            return Ok(());
        }
        match self.stage {
            Stage::Counting => self.send_probe(ledger, now),
            Stage::Up => self.send_requests(ledger, now),
            _ => Ok(()),
        }
    }

    fn take_events(&mut self, ledger: &mut Ledger, now: Now) -> Stored<()> {
        while let Some(event) = self.member.poll_event() {
            match event {
                member::Event::HostKeyOffered(key) => self.offered_key = Some(key),
                member::Event::Opened { .. } => {
                    self.stage = Stage::Counting;
                    self.probe_due = Some(now.uptime.saturating_add(PROBE_LIMIT));
                    self.ask_current_number(now);
                }
                member::Event::CurrentNumber(highest) => self.take_current_number(highest, ledger),
                member::Event::Acknowledged(_) => self.take_acknowledgement(ledger)?,
                member::Event::Refused { fault, .. } => self.take_refusal(fault, ledger, now)?,
                member::Event::Received(message) => self.take_message(&message, ledger, now)?,
                member::Event::Ended(reason) => {
                    self.end = Some(reason);
                    if reason == EndReason::EndOfDay {
                        ledger.close_day()?;
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn ask_current_number(&mut self, now: Now) {
        if !std::mem::replace(&mut self.awaits_current_number, true) {
            // This fails only when the session is ending, and then nothing more is to be sent.
            self.member.ask(member::Enquiry::CurrentNumber, now).ok();
        }
    }

    fn take_current_number(&mut self, highest: RequestNumber, ledger: &mut Ledger) {
        self.awaits_current_number = false;
        self.host_highest = highest.max(RequestNumber::NONE_USED);
        if self.stage == Stage::Up {
            ledger.highest = ledger.highest.max(Some(self.host_highest));
        }
    }

    fn transmit(
        &mut self,
        flight: Flight,
        number: RequestNumber,
        is_resend: bool,
        records: &[Vec<u8>],
        now: Now,
    ) {
        match self.member.send(number, is_resend, records, now) {
            Ok(()) => self.window.push_back(flight),
            Err(error) => self.give_up(
                tr!(
                    "number {number} cannot be sent: {error}",
                    "無法傳送交易序號 {number}：{error}"
                ),
                now,
            ),
        }
    }

    fn give_up(&mut self, trouble: String, now: Now) {
        self.trouble = Some(trouble);
        self.probe_due = None;
        self.member.end(Ending::Disconnect, now);
    }

    /// Why the session ended, for people.
    pub(super) fn explain_end(&self) -> String {
        match (self.end, &self.trouble) {
            (Some(EndReason::FaultReceived(fault)), _) if fault == Fault::AUTHENTICATION => {
                tr!(
                    "the sign-on was refused with {fault}. Probably {} is not enrolled with this \
                     folder's initkey.cm, or is suspended, or timeskey.hq is not this host's",
                    "登入遭拒，原因為 {fault}。可能是 {} 未以此資料夾的 initkey.cm 註冊、已遭停\
                     權，或 timeskey.hq 不屬於此主機",
                    self.code
                )
            }
            (
                Some(EndReason::ConnectionLost(_) | EndReason::Requested(_)) | None,
                Some(trouble),
            ) => trouble.clone(),
            (Some(reason), _) => reason.to_string(),
            (None, None) => tr!("the session was cut", "連線已中斷"),
        }
    }
}
