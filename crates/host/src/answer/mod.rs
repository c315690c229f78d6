//! Answering a request: from message to engine and back.
//!
//! A handler checks the sender's rights, reads the fields in order, asks the books and fills a
//! layout. It holds no rule and no state.

mod adjustments;
mod fields;
mod funds;
mod notices;
mod positions;

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Books, Event, Stage};
use twclear_market::{FcmId, MemberId, Overflow, TimeOfDay};
use twclear_messages::adjustments::{AdjustPositionRequest, AdjustmentsRequest};
use twclear_messages::codes::{MemberCode, ShortMemberCode, Status, Time, UnitCode};
use twclear_messages::funds::{BalanceRequest, LedgerRequest};
use twclear_messages::information::NoticesRequest;
use twclear_messages::positions::{
    AccountPositionsRequest, FcmPositionsRequest, MemberPositionsRequest,
};
use twclear_messages::{Refusal, ReplyCode, ReplyHeader, Request, RequestHeader};

/// What a request led to. A refusal has no event.
pub(crate) struct Answer {
    pub(crate) reply: Vec<Vec<u8>>,
    pub(crate) event: Option<Event>,
}

/// A request whose control area is in order.
struct Call<'a> {
    books: &'a Books,
    source: FcmId,
    time: TimeOfDay,
    /// Fields that could not be read. The request holds a blank or zero in their place.
    bad_fields: Option<twclear_messages::Error>,
}

impl Call<'_> {
    fn is_unreadable(&self, field: &str) -> bool {
        self.bad_fields.iter().flat_map(|error| error.fields()).any(|bad| bad.field.name() == field)
    }

    /// The 結帳記號 of a reply about positions.
    fn positions_status(&self) -> u8 {
        u8::from(self.books.stage() >= Stage::PositionsSettled)
    }

    /// The 結帳記號 of a reply about funds.
    fn funds_status(&self) -> u8 {
        if self.books.stage() >= Stage::FundsSettled { 4 } else { 3 }
    }
}

/// What a handler gives for a request that it carries out.
struct Done<Data> {
    data: Data,
    /// The 結帳記號 and the member, for a reply that has them.
    status: Option<(u8, MemberId)>,
    event: Option<Event>,
}

impl<Data> Done<Data> {
    fn showing(data: Data, status: u8, member: MemberId) -> Self {
        Self { data, status: Some((status, member)), event: None }
    }
}

/// Why a handler does not carry a request out.
struct Refused(ReplyCode);

impl From<ReplyCode> for Refused {
    fn from(code: ReplyCode) -> Self {
        Self(code)
    }
}

impl From<Overflow> for Refused {
    fn from(_: Overflow) -> Self {
        Self(codes::CANNOT_BE_SHOWN)
    }
}

type Handled<R> = Result<Done<<R as Request>::Reply>, Refused>;

struct Incoming<'a> {
    books: &'a Books,
    signed_on: &'a str,
    records: &'a [Vec<u8>],
    header: RequestHeader,
    time: TimeOfDay,
}

/// Answers any records at all, sent by the member that signed on as `signed_on`.
pub(crate) fn answer(
    books: &Books,
    signed_on: &str,
    records: &[Vec<u8>],
    time: TimeOfDay,
) -> Answer {
    let header = RequestHeader::read(records);
    let incoming = Incoming { books, signed_on, records, header, time };
    let answered = match header.transaction {
        NoticesRequest::CODE => incoming.run(notices::notices),
        AccountPositionsRequest::CODE => incoming.run(positions::by_account),
        FcmPositionsRequest::CODE => incoming.run(positions::by_firm),
        MemberPositionsRequest::CODE => incoming.run(positions::by_member),
        AdjustPositionRequest::CODE => incoming.run(adjustments::adjust),
        AdjustmentsRequest::CODE => incoming.run(adjustments::list),
        LedgerRequest::CODE => incoming.run(funds::ledger),
        BalanceRequest::CODE => incoming.run(funds::balance),
        _ => Err(ReplyCode::UNKNOWN_TRANSACTION),
    };
    answered.unwrap_or_else(|code| Answer {
        reply: Refusal::new(&header, wire_time(time), code).to_records(),
        event: None,
    })
}

impl Incoming<'_> {
    /// The checks that every transaction starts with, in the order in which they answer.
    fn run<R: Request>(
        &self,
        handler: fn(&Call<'_>, R) -> Handled<R>,
    ) -> Result<Answer, ReplyCode> {
        let framing =
            |error: twclear_messages::Error| error.reply_code().unwrap_or(ReplyCode::WRONG_LENGTH);
        let (request, bad_fields) = R::from_records_partly(self.records).map_err(framing)?;
        require(self.header.destination == UnitCode::EXCHANGE, ReplyCode::WRONG_DESTINATION)?;
        let [signed_on, source] =
            [self.signed_on, self.header.source.as_str()].map(str::parse::<FcmId>);
        let source = source.ok().filter(|source| signed_on.is_ok_and(|own| own.oversees(*source)));
        let source = source.ok_or(codes::FIRM_IS_NOT_SOURCE)?;

        let call = Call { books: self.books, source, time: self.time, bad_fields };
        let Done { data, status, event } = handler(&call, request).map_err(|Refused(code)| code)?;
        // Whatever a handler made of the blank, nothing is done on a field that could not be read.
        require(call.bad_fields.is_none(), codes::BLANK_FIELD)?;
        require(!R::reply_is_empty(&data), ReplyCode::NO_DATA)?;
        let mut header = ReplyHeader::new(self.header.source, wire_time(self.time));
        if let Some((status, member)) = status {
            let member: MemberCode = fields::wire(member);
            header =
                header.with_status(fields::wire::<Status>(status), ShortMemberCode::from(member));
        }
        let reply = R::reply_to_records(&header, &data).map_err(|error| {
            error.reply_code().unwrap_or_else(|| {
                tracing::warn!("{source} cannot be shown its answer: {error}");
                codes::CANNOT_BE_SHOWN
            })
        })?;
        Ok(Answer { reply, event })
    }
}

fn wire_time(time: TimeOfDay) -> Time {
    let [hour, minute, second] = time.parts();
    Time::from_hms(hour, minute, second).unwrap_or_default()
}
