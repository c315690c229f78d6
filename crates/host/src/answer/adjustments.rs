//! Transfers, offsets, day-trade adjustments and their record: 0504, 0505 and 0521, and 0104 and
//! 0105 for futures only.

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Adjustment, AdjustmentRequest, Party, Reach, Step};
use twclear_market::{AccountId, FcmId, MemberId};
use twclear_messages::ReplyCode;
use twclear_messages::adjustments::{
    self as wire, AdjustDayTradeRequest, AdjustPositionRequest, AdjustmentsRequest, Transfer,
};
use twclear_messages::codes::{AccountNumber, Choice, FcmCode, ShortMemberCode};
use twclear_messages::futures_positions::{
    AdjustFuturesPositionRequest, FuturesAdjustment, FuturesAdjustmentsRequest, ShortHolder,
};
use twclear_messages::pieces::{Holder, Receipt, Series};

use super::fields::{self, strict, wire, wire_holder, wire_series, wire_side};
use super::scope::{Firms, MemberField};
use super::{Call, Done, Handled, Refused};

/// A07 takes no more, since a reversal could not undo it.
const FUTURES_LOTS_MAX: i64 = 9_999;

/// One end of a transfer, with its member field in either length.
type End<Member> = (Member, FcmCode, AccountNumber);

/// Adjustments, each with its request as E10 shows it.
type Listed<'a> = Vec<(Transfer, &'a Adjustment)>;

pub(super) fn adjust(
    call: &Call<'_>,
    request: AdjustPositionRequest,
) -> Handled<AdjustPositionRequest> {
    call.transfer(request.transfer, false)
}

pub(super) fn adjust_day_trade(
    call: &Call<'_>,
    request: AdjustDayTradeRequest,
) -> Handled<AdjustDayTradeRequest> {
    let done = call.transfer(request.transfer, true)?;
    let cut_off = u8::from(call.books.has_run(Step::CloseTrading));
    Ok(Done { status: done.status.map(|(_, member)| (cut_off, member)), ..done })
}

pub(super) fn adjust_futures(
    call: &Call<'_>,
    request: AdjustFuturesPositionRequest,
) -> Handled<AdjustFuturesPositionRequest> {
    let AdjustFuturesPositionRequest { from, to, product, month, side, lots } = request;
    let [from, to] = call.parties([from, to].map(|it| (it.member, it.fcm, it.account)), false)?;
    let (series, side) =
        (call.series(Series { product, month, ..Series::default() })?, fields::side(side)?);
    require(lots <= FUTURES_LOTS_MAX, codes::LOTS_NOT_A_NUMBER)?;
    call.grant(AdjustmentRequest {
        from,
        to,
        series,
        side,
        lots: call.lots(lots)?,
        day_trade: false,
        time: call.time,
    })
}

pub(super) fn list(call: &Call<'_>, request: AdjustmentsRequest) -> Handled<AdjustmentsRequest> {
    let (firms, listed) = call.listed(request.member, request.fcm, request.query_kind)?;
    let row = |(transfer, it): (Transfer, &Adjustment)| {
        let state = match (it.day_trade, it.reversal) {
            (false, false) => 'Y',
            (false, true) => 'N',
            (true, false) => 'T',
            (true, true) => 't',
        };
        wire::Adjustment { transfer, receipt: call.receipt(it.number, it.time), state: wire(state) }
    };
    Ok(call.showing(listed.into_iter().map(row).collect(), firms.member()))
}

pub(super) fn list_futures(
    call: &Call<'_>,
    request: FuturesAdjustmentsRequest,
) -> Handled<FuturesAdjustmentsRequest> {
    let (firms, listed) = call.listed(request.member, request.fcm, request.query_kind)?;
    let row = |(Transfer { from, to, series, side, lots }, it): (Transfer, &Adjustment)| {
        let short = |it: Holder| ShortHolder {
            member: ShortMemberCode::from(it.member),
            fcm: it.fcm,
            account: it.account,
        };
        let (from, to, product, month) = (short(from), short(to), series.product, series.month);
        let request = AdjustFuturesPositionRequest { from, to, product, month, side, lots };
        // In A10, N means refused. Only what was granted is on the record, reversals too.
        FuturesAdjustment {
            request,
            receipt: call.receipt(it.number, it.time),
            approval: wire('Y'),
        }
    };
    let futures = listed.into_iter().filter(|(_, it)| it.series.strike.is_none());
    Ok(call.showing(futures.map(row).collect(), firms.member()))
}

impl Call<'_> {
    fn transfer(&self, transfer: Transfer, day_trade: bool) -> Result<Done<Vec<Receipt>>, Refused> {
        let Transfer { from, to, series, side, lots } = transfer;
        let [from, to] =
            self.parties([from, to].map(|it| (it.member, it.fcm, it.account)), day_trade)?;
        let (series, side, lots) = (self.series(series)?, fields::side(side)?, self.lots(lots)?);
        self.grant(AdjustmentRequest { from, to, series, side, lots, day_trade, time: self.time })
    }

    /// A member may offset for a firm that it clears, but not transfer.
    fn parties(
        &self,
        [from, to]: [End<impl MemberField>; 2],
        day_trade: bool,
    ) -> Result<[Party; 2], ReplyCode> {
        self.books.check_source_is_no_branch(self.source)?;
        let to = self.party(to);
        let reach = if to == Ok(Party::HOUSE) && !day_trade {
            Reach::ClearedFirms
        } else {
            Reach::Branches
        };
        self.reached(from.1, reach, codes::FIRM_IS_NOT_SOURCE)?;
        Ok([self.party(from)?, to?])
    }

    fn party(&self, (member, fcm, number): End<impl MemberField>) -> Result<Party, ReplyCode> {
        let fcm: FcmId = strict(fcm.as_str(), codes::NO_SUCH_FIRM)?;
        let (member, number) =
            (self.member_for(member, fcm)?, strict(number.as_str(), codes::BAD_ACCOUNT)?);
        Ok(Party { member, account: AccountId { fcm, number } })
    }

    fn grant(&self, request: AdjustmentRequest) -> Result<Done<Vec<Receipt>>, Refused> {
        let (granted, events) = self.books.adjust(request)?;
        Ok(Done {
            events,
            ..self.showing(vec![self.receipt(granted.number, granted.time)], request.from.member)
        })
    }

    fn listed(
        &self,
        member: impl MemberField,
        fcm: FcmCode,
        kind: Choice,
    ) -> Result<(Firms, Listed<'_>), ReplyCode> {
        self.books.check_source_is_no_branch(self.source)?;
        let firms = self.firms(member, fcm, Reach::ClearedFirms)?;
        // A transfer within one firm is listed both as one out (0) and as one in (1).
        let (wants_offsets, by_receiver) = match kind.as_str() {
            "0" => (false, false),
            "1" => (false, true),
            "2" => (true, false),
            _ => return Err(codes::BAD_QUERY_KIND),
        };
        let wanted = self
            .books
            .adjustments()
            .iter()
            .filter(|it| (it.to == AccountId::HOUSE) == wants_offsets);
        let rows = wanted.filter_map(|it| {
            // Both ends of a transfer clear through one member.
            let member = firms.member_of(if by_receiver { it.to.fcm } else { it.from.fcm })?;
            let to = wire_holder(if wants_offsets { MemberId::HOUSE } else { member }, it.to);
            let (from, series, side) = (
                wire_holder(member, it.from),
                wire_series(self.books, it.series),
                wire_side(it.side),
            );
            Some((Transfer { from, to, series, side, lots: it.signed_lots() }, it))
        });
        let rows = rows.collect();
        Ok((firms, rows))
    }
}
