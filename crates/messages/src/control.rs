//! The control area (訊息控制區) that starts every message, in each of its forms.

use twclear_language::tr;
use twclear_record::{Layout, Record, code, layout};

use crate::ReplyCode;
use crate::codes::{Choice, Reference, ShortMemberCode, Status, Time, TransactionCode, UnitCode};

/// The bytes of a request's control area.
pub(crate) const REQUEST_LENGTH: usize = 18;
/// The bytes of a reply's control area.
pub(crate) const REPLY_LENGTH: usize = 29;
/// The bytes that all forms of a reply's control area have in common.
pub(crate) const REPLY_START_LENGTH: usize = 24;

code! {
    struct Item(2) = "item" {}
}

layout! {
    struct RequestControl "訊息控制區" {
        /// 0 for the clearing system.
        system: Choice = "系統代號" 9(1);
        /// The second digit of the transaction code.
        class: Choice = "作業類別" 9(1);
        /// The last two digits of the transaction code.
        item: Item = "作業項目" 9(2);
        source: UnitCode = "來源單位代號" X(7);
        destination: UnitCode = "目的地單位代號" X(7);
    }

    struct StatusControl "訊息控制區" {
        start: RequestControl;
        time: Time = "訊息時間" 9(6);
        status: Status = "結帳記號" 9(1);
        member: ShortMemberCode = "結算會員代號" X(4);
    }

    struct CutoffControl "訊息控制區" {
        start: RequestControl;
        time: Time = "訊息時間" 9(6);
        status: Status = "當沖截止記號" 9(1);
        member: ShortMemberCode = "結算會員代號" X(4);
    }

    struct ReservedControl "訊息控制區" {
        start: RequestControl;
        time: Time = "訊息時間" 9(6);
        reserved: Reference = "保留欄位" X(5);
    }

    struct CodeControl "訊息控制區" {
        start: RequestControl;
        time: Time = "訊息時間" 9(6);
        code: ReplyCode = "訊息代碼" 9(5);
    }
}

/// The form of a control area. Those of replies differ only in their last five bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    Request,
    Status,
    Cutoff,
    Reserved,
    Code,
}

impl Control {
    pub(crate) fn layout(self) -> &'static Layout {
        match self {
            Self::Request => RequestControl::layout(),
            Self::Status => StatusControl::layout(),
            Self::Cutoff => CutoffControl::layout(),
            Self::Reserved => ReservedControl::layout(),
            Self::Code => CodeControl::layout(),
        }
    }
}

/// What a request's control area says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RequestHeader {
    /// The transaction, which may be one that does not exist.
    pub transaction: TransactionCode,
    /// The member or firm that asks (來源單位代號).
    pub source: UnitCode,
    /// [`UnitCode::EXCHANGE`] in a good request (目的地單位代號).
    pub destination: UnitCode,
}

impl RequestHeader {
    /// The header of a request to the exchange.
    pub fn new(transaction: TransactionCode, source: UnitCode) -> Self {
        Self { transaction, source, destination: UnitCode::EXCHANGE }
    }

    /// Reads the header of any request at all, since even the worst must be answered. Missing
    /// bytes read as spaces, and bytes outside ASCII as `?`.
    pub fn read(records: &[Vec<u8>]) -> Self {
        let mut area = [b' '; REQUEST_LENGTH];
        for (slot, &byte) in area.iter_mut().zip(records.first().into_iter().flatten()) {
            *slot = if byte.is_ascii() { byte } else { b'?' };
        }
        let RequestControl { source, destination, .. } = RequestControl::decode_partly(&area).0;
        Self { transaction: TransactionCode::lossy(&area), source, destination }
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let Self { transaction, source, destination } = self;
        format!("{transaction:4}{source:7}{destination:7}").into_bytes()
    }
}

/// What the control area of a reply or a broadcast says, besides its transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReplyHeader {
    /// The exchange (來源單位代號). Some tables swap this and the destination, so neither is checked.
    pub source: UnitCode,
    /// The member or firm that is answered (目的地單位代號).
    pub destination: UnitCode,
    /// When the reply was made (訊息時間).
    pub time: Time,
    /// 結帳記號, or 當沖截止記號 in E42. Blank in a reply that has no such field.
    pub status: Status,
    /// The member whose data this is (結算會員代號). Blank in a reply that has no such field.
    pub member: ShortMemberCode,
}

impl ReplyHeader {
    /// The header of a message from the exchange, without a status or a member.
    pub fn new(destination: UnitCode, time: Time) -> Self {
        let (status, member) = (Status::BLANK, ShortMemberCode::BLANK);
        Self { source: UnitCode::EXCHANGE, destination, time, status, member }
    }

    /// Adds the status and the member. A reply whose control area has neither ignores them.
    #[must_use]
    pub fn with_status(self, status: Status, member: ShortMemberCode) -> Self {
        Self { status, member, ..self }
    }

    /// The bytes that every form starts with. This cannot fail, so a refusal can always be sent.
    pub(crate) fn encode_start(&self, transaction: TransactionCode) -> Vec<u8> {
        let Self { source, destination, time, .. } = self;
        format!("{transaction:4}{source:7}{destination:7}{time:0>6}").into_bytes()
    }

    /// The whole control area of a reply that is no refusal.
    pub(crate) fn encode(&self, transaction: TransactionCode, control: Control) -> Vec<u8> {
        let end = match control {
            Control::Status | Control::Cutoff => format!("{:0>1}{:4}", self.status, self.member),
            Control::Request | Control::Reserved => " ".repeat(REPLY_LENGTH - REPLY_START_LENGTH),
            Control::Code => ReplyCode::OK.to_string(),
        };
        [self.encode_start(transaction), end.into_bytes()].concat()
    }

    /// Reads a control area. The code is [`ReplyCode::OK`] in a form that has none.
    pub(crate) fn decode(
        area: &[u8],
        control: Control,
    ) -> Result<(Self, ReplyCode), twclear_record::Error> {
        let header = |start: RequestControl, time| Self {
            source: start.source,
            ..Self::new(start.destination, time)
        };
        Ok(match control {
            Control::Status | Control::Cutoff => {
                let StatusControl { start, time, status, member } = Record::decode(area)?;
                (header(start, time).with_status(status, member), ReplyCode::OK)
            }
            Control::Request | Control::Reserved => {
                let ReservedControl { start, time, .. } = Record::decode(area)?;
                (header(start, time), ReplyCode::OK)
            }
            Control::Code => {
                let CodeControl { start, time, code } = Record::decode(area)?;
                (header(start, time), code)
            }
        })
    }
}

/// E99 (異常訊息回覆): the exchange's answer to a request that it does not carry out.
#[doc(alias = "E99")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", tr!(
    "transaction {transaction} was refused: {}",
    "作業 {transaction} 遭退回：{}",
    code.describe()
))]
#[non_exhaustive]
pub struct Refusal {
    /// The request's transaction code, even if there is no such transaction.
    pub transaction: TransactionCode,
    /// Who is answered, and when.
    pub header: ReplyHeader,
    /// Why.
    pub code: ReplyCode,
}

impl Refusal {
    /// The refusal of a request.
    pub fn new(request: &RequestHeader, time: Time, code: ReplyCode) -> Self {
        let header = ReplyHeader::new(request.source, time);
        Self { transaction: request.transaction, header, code }
    }

    /// The message: one record of 29 bytes.
    pub fn to_records(&self) -> Vec<Vec<u8>> {
        let mut record = self.header.encode_start(self.transaction);
        record.extend_from_slice(self.code.to_string().as_bytes());
        vec![record]
    }
}
