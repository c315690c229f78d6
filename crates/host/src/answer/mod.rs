//! Answering a request: from message to engine and back.
//!
//! A handler checks the sender's rights, reads the fields in order, asks the books and fills a
//! layout. It holds no rule and no state.

mod accounts;
mod adjustments;
pub(crate) mod amounts;
mod closes;
mod combinations;
mod conversions;
mod delivery;
mod dues;
pub(crate) mod fields;
mod funds;
mod margin;
mod notices;
mod positions;
mod products;
#[cfg(test)]
mod properties;
mod room;
mod scope;
mod twd_funds;

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Books, Event, Stage};
use twclear_market::{FcmId, MemberId, Overflow, TimeOfDay};
use twclear_messages::codes::{MemberCode, ShortMemberCode, Status, UnitCode};
use twclear_messages::{Framing, Refusal, ReplyCode, ReplyHeader, Request, RequestHeader};

use self::fields::wire_time;

/// One more than a reply can carry, so that too many are refused without all being gathered.
const ROWS_GATHERED_MAX: usize = u16::MAX as usize;

/// What a request led to. A refusal has no events.
pub(crate) struct Answer {
    pub(crate) reply: Vec<Vec<u8>>,
    pub(crate) events: Vec<Event>,
}

/// A request whose control area is in order.
struct Call<'a> {
    books: &'a Books,
    source: FcmId,
    time: TimeOfDay,
    records: &'a [Vec<u8>],
    /// Fields that could not be read. The request holds a blank or zero in their place.
    bad_fields: Option<twclear_messages::Error>,
}

impl Call<'_> {
    fn is_unreadable(&self, field: &str) -> bool {
        self.bad_fields.iter().flat_map(|error| error.fields()).any(|bad| bad.field.name() == field)
    }

    /// The member that the sender clears through, for a reply that is about no member's data.
    fn senders_member(&self) -> Result<MemberId, ReplyCode> {
        self.books.member_of(self.source).ok_or(codes::NO_SUCH_FIRM)
    }

    /// A reply whose 結帳記號 says whether positions are settled.
    fn showing<Data>(&self, data: Data, member: MemberId) -> Done<Data> {
        Done::showing(data, u8::from(self.books.stage() >= Stage::PositionsSettled), member)
    }

    /// A reply whose 結帳記號 says whether funds are settled.
    fn showing_funds<Data>(&self, data: Data, member: MemberId) -> Done<Data> {
        Done::showing(data, if self.books.stage() >= Stage::FundsSettled { 4 } else { 3 }, member)
    }
}

/// What a handler gives for a request that it carries out.
struct Done<Data> {
    data: Data,
    /// The 結帳記號 and the member, for a reply that has them.
    status: Option<(u8, MemberId)>,
    events: Vec<Event>,
}

impl<Data> Done<Data> {
    fn showing(data: Data, status: u8, member: MemberId) -> Self {
        Self { status: Some((status, member)), ..Self::plain(data) }
    }

    fn plain(data: Data) -> Self {
        Self::changing(data, Vec::new())
    }

    fn changing(data: Data, events: Vec<Event>) -> Self {
        Self { data, status: None, events }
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
    let answered = HANDLERS.iter().chain(delivery::HANDLERS).find_map(|handler| handler(&incoming));
    answered.unwrap_or(Err(ReplyCode::UNKNOWN_TRANSACTION)).unwrap_or_else(|code| Answer {
        reply: Refusal::new(&header, wire_time(time), code).to_records(),
        events: Vec::new(),
    })
}

/// Answers a request if it is of the handler's own transaction, which its type says.
type Handler = fn(&Incoming<'_>) -> Option<Result<Answer, ReplyCode>>;

const HANDLERS: &[Handler] = &[
    |incoming| incoming.offer(positions::futures_by_account),
    |incoming| incoming.offer(positions::futures_by_firm),
    |incoming| incoming.offer(positions::futures_by_member),
    |incoming| incoming.offer(adjustments::adjust_futures),
    |incoming| incoming.offer(adjustments::list_futures),
    |incoming| incoming.offer(notices::notices),
    |incoming| incoming.offer(accounts::register),
    |incoming| incoming.offer(accounts::details),
    |incoming| incoming.offer(accounts::register_delivery),
    |incoming| incoming.offer(accounts::delivery),
    |incoming| incoming.offer(accounts::counts),
    |incoming| incoming.offer(notices::rates),
    |incoming| incoming.offer(positions::by_account),
    |incoming| incoming.offer(positions::by_firm),
    |incoming| incoming.offer(positions::by_member),
    |incoming| incoming.offer(adjustments::adjust),
    |incoming| incoming.offer(adjustments::list),
    |incoming| incoming.offer(combinations::change),
    |incoming| incoming.offer(combinations::list),
    |incoming| incoming.offer(closes::correct),
    |incoming| incoming.offer(closes::list),
    |incoming| incoming.offer(closes::wrong_closes),
    |incoming| incoming.offer(combinations::by_account),
    |incoming| incoming.offer(combinations::by_firm),
    |incoming| incoming.offer(combinations::pairs),
    |incoming| incoming.offer(positions::dividends),
    |incoming| incoming.offer(positions::eurex_by_account),
    |incoming| incoming.offer(positions::eurex_by_firm),
    |incoming| incoming.offer(positions::eurex_by_member),
    |incoming| incoming.offer(adjustments::adjust_day_trade),
    |incoming| incoming.offer(funds::ledger),
    |incoming| incoming.offer(funds::balance),
    |incoming| incoming.offer(dues::fees),
    |incoming| incoming.offer(dues::taxes_in_twd),
    |incoming| incoming.offer(dues::taxes),
    |incoming| incoming.offer(margin::in_twd),
    |incoming| incoming.offer(twd_funds::ledger),
    |incoming| incoming.offer(twd_funds::balance),
    |incoming| incoming.offer(products::margins_in_twd),
    |incoming| incoming.offer(twd_funds::covered_call_ledger),
    |incoming| incoming.offer(margin::by_strategy),
    |incoming| incoming.offer(products::margins),
    |incoming| incoming.offer(conversions::between_twd_and_usd),
    |incoming| incoming.offer(margin::of_offshore_accounts),
    |incoming| incoming.offer(margin::by_portfolio),
    |incoming| incoming.offer(funds::portfolio_ledger),
    |incoming| incoming.offer(margin::of_firm),
    |incoming| incoming.offer(funds::currency_balances),
    |incoming| incoming.offer(conversions::all),
    |incoming| incoming.offer(margin::of_firm_with_foreign_parts),
    |incoming| incoming.offer(products::states),
    |incoming| incoming.offer(margin::by_round),
    |incoming| incoming.offer(funds::currency_ledger),
    |incoming| incoming.offer(funds::portfolio_currency_ledger),
];

impl Incoming<'_> {
    fn offer<R: Request>(
        &self,
        handler: fn(&Call<'_>, R) -> Handled<R>,
    ) -> Option<Result<Answer, ReplyCode>> {
        (self.header.transaction == R::TRANSACTION.code()).then(|| self.run(handler))
    }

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

        let call =
            Call { books: self.books, source, time: self.time, records: self.records, bad_fields };
        let Done { data, status, events } =
            handler(&call, request).map_err(|Refused(code)| code)?;
        // Whatever a handler made of the blank, nothing is done on a field that could not be read.
        // In a batch that is for each row to say.
        let is_batch = R::TRANSACTION.reply().framing() == Framing::Outcomes;
        require(is_batch || call.bad_fields.is_none(), codes::BLANK_FIELD)?;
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
        Ok(Answer { reply, events })
    }
}
