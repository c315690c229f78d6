//! The bytes of requests and replies, from the specification's tables (C05, C06, E07 to E10, E99).

use std::ops::Range;

use super::{Account, Date, MONTH, Member, PRODUCT, Serial};

const EXCHANGE: &str = "0001000";
/// 訊息時間, in a reply's control area. Nothing records it, so it is not compared.
const REPLY_TIME: Range<usize> = 18..24;
const ANY_TIME: &str = "hhmmss";

pub(super) const NO_DATA: u32 = 26007;
pub(super) const MORE_THAN_HELD: u32 = 26012;
pub(super) const NO_POSITION: u32 = 26020;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    /// 0504, of long lots.
    Transfer { from: Account, to: Account },
    /// 0505, of today's transfers out.
    Listing,
    /// 0303, for the business day. From the head office it has the very bytes of the gateway's own
    /// probe. From a branch it is unique, since the branch is named after the serial.
    Day { is_from_branch: bool },
}

/// How the books have recorded a transfer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Receipt {
    pub(super) date: Date,
    pub(super) time: [u32; 3],
    pub(super) number: u32,
}

impl Receipt {
    fn text(self) -> String {
        let Self { date, time: [hour, minute, second], number } = self;
        format!("{date}{hour:02}:{minute:02}:{second:02}{number:08}")
    }
}

/// One request of one member.
#[derive(Clone, Copy)]
pub(super) struct Letter {
    pub(super) member: Member,
    pub(super) serial: Serial,
    pub(super) request: Request,
}

impl Letter {
    fn transaction(self) -> &'static str {
        match self.request {
            Request::Transfer { .. } => "0504",
            Request::Listing => "0505",
            Request::Day { .. } => "0303",
        }
    }

    fn source(self) -> String {
        let is_from_branch = self.request == Request::Day { is_from_branch: true };
        format!("{}{:03}", self.member.stem(), if is_from_branch { self.serial.0 } else { 0 })
    }

    fn data(self) -> String {
        let member = self.member;
        match self.request {
            Request::Transfer { from, to } => {
                let (series, lots) = (format!("{PRODUCT:<7} {MONTH}     "), self.serial.lots());
                format!("{member}{member}{from}{member}{member}{to}{series}B{lots:05}")
            }
            Request::Listing => format!("{member}{member}0"),
            Request::Day { .. } => "11111111".to_owned(),
        }
    }

    pub(super) fn text(self) -> String {
        format!("{}{}{EXCHANGE}{}", self.transaction(), self.source(), self.data())
    }

    fn control_area(self, ending: &str) -> String {
        format!("{}{EXCHANGE}{}{ANY_TIME}{ending}", self.transaction(), self.source())
    }

    fn reply_with_rows(self, rows: impl Iterator<Item = String>) -> Vec<String> {
        let first = self.control_area(&format!("0{}01", self.member.stem()));
        std::iter::once(first).chain(rows).collect()
    }

    pub(super) fn refusal(self, code: u32) -> Vec<String> {
        vec![self.control_area(&code.to_string())]
    }

    pub(super) fn confirmation(self, receipt: Receipt) -> Vec<String> {
        self.reply_with_rows(std::iter::once(receipt.text()))
    }

    pub(super) fn listing(self, transfers: &[(Self, Receipt)]) -> Vec<String> {
        if transfers.is_empty() {
            return self.refusal(NO_DATA);
        }
        let row = |(it, receipt): &(Self, Receipt)| format!("{}{}Y", it.data(), receipt.text());
        self.reply_with_rows(transfers.iter().map(row))
    }

    pub(super) fn day_reply(self, date: Date) -> Vec<String> {
        vec![self.control_area("00000"), format!("{date}9999")]
    }

    /// A reply in the form of those above: without its time, or the prose that follows a date.
    pub(super) fn read(self, reply: &[Vec<u8>]) -> Vec<String> {
        let mut reply = reply.to_vec();
        if let Some(time) = reply.first_mut().and_then(|first| first.get_mut(REPLY_TIME)) {
            time.copy_from_slice(ANY_TIME.as_bytes());
        }
        if let (Request::Day { .. }, Some(entry)) = (self.request, reply.get_mut(1)) {
            entry.truncate("YYYYMMDD9999".len());
        }
        reply.iter().map(|record| record.escape_ascii().to_string()).collect()
    }
}
