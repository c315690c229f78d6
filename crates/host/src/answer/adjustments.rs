//! 0504 and 0505: transfers, offsets and reversals, and the record of them.

use twclear_clearing::codes::{self, require};
use twclear_clearing::{Adjustment, AdjustmentRequest, Books, Party, Reach};
use twclear_market::{AccountId, FcmId, MemberId};
use twclear_messages::ReplyCode;
use twclear_messages::adjustments::{
    self as wire, AdjustPositionRequest, AdjustmentsRequest, Transfer,
};
use twclear_messages::pieces::{Holder, Receipt};

use super::fields::{self, strict, wire, wire_holder, wire_series, wire_side};
use super::{Call, Done, Handled, wire_time};

pub(super) fn adjust(
    call: &Call<'_>,
    request: AdjustPositionRequest,
) -> Handled<AdjustPositionRequest> {
    let Transfer { from, to, series, side, lots } = request.transfer;
    check_sender(call)?;
    let is_offset = to == wire_holder(MemberId::HOUSE, AccountId::HOUSE);
    let reach = if is_offset { Reach::ClearedFirms } else { Reach::Branches };
    let giving_firm: FcmId = strict(from.fcm.as_str(), codes::FIRM_IS_NOT_SOURCE)?;
    require(call.books.reaches(call.source, giving_firm, reach), codes::FIRM_IS_NOT_SOURCE)?;

    let (from, to, series, side) =
        (party(from)?, party(to)?, call.series(series)?, fields::side(side)?);
    let lots = i32::try_from(lots).ok().filter(|_| !call.is_unreadable("lots"));
    let lots = lots.ok_or(codes::LOTS_NOT_A_NUMBER)?;
    let (adjustment, event) =
        call.books.adjust(AdjustmentRequest { from, to, series, side, lots, time: call.time })?;
    let done =
        Done::showing(vec![receipt(call.books, &adjustment)], call.positions_status(), from.member);
    Ok(Done { event: Some(event), ..done })
}

pub(super) fn list(call: &Call<'_>, request: AdjustmentsRequest) -> Handled<AdjustmentsRequest> {
    check_sender(call)?;
    let (member, firms) = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    let is_offset = |it: &Adjustment| it.to == AccountId::HOUSE;
    let listed_under: fn(&Adjustment, bool) -> Option<AccountId> = match request.query_kind.as_str()
    {
        "0" => |it, is_offset| (!is_offset).then_some(it.from),
        "1" => |it, is_offset| (!is_offset).then_some(it.to),
        "2" => |it, is_offset| is_offset.then_some(it.from),
        _ => return Err(codes::BAD_QUERY_KIND.into()),
    };
    let wanted = |it: &&Adjustment| {
        listed_under(it, is_offset(it)).is_some_and(|under| firms.contains(&under.fcm))
    };
    let row = |it: &Adjustment| wire::Adjustment {
        transfer: Transfer {
            from: wire_holder(member, it.from),
            to: wire_holder(if is_offset(it) { MemberId::HOUSE } else { member }, it.to),
            series: wire_series(call.books, it.series),
            side: wire_side(it.side),
            lots: if it.reversal { -i64::from(it.lots) } else { it.lots.into() },
        },
        receipt: receipt(call.books, it),
        state: wire(if it.reversal { 'N' } else { 'Y' }),
    };
    let rows = call.books.adjustments().iter().filter(wanted).map(row).collect();
    Ok(Done::showing(rows, call.positions_status(), member))
}

/// E07 and E09 come from a head office or a firm's own trading, never from a branch.
fn check_sender(call: &Call<'_>) -> Result<(), ReplyCode> {
    require(call.source.as_member().is_some(), codes::SOURCE_IS_NO_MEMBER)
}

fn party(holder: Holder) -> Result<Party, ReplyCode> {
    let member = strict(holder.member.as_str(), codes::NO_SUCH_MEMBER)?;
    let fcm = strict(holder.fcm.as_str(), codes::NO_SUCH_FIRM)?;
    let number = strict(holder.account.as_str(), codes::BAD_ACCOUNT)?;
    Ok(Party { member, account: AccountId { fcm, number } })
}

fn receipt(books: &Books, adjustment: &Adjustment) -> Receipt {
    Receipt {
        applied_date: wire(books.day().number()),
        applied_time: wire_time(adjustment.time).into(),
        application_number: adjustment.number.into(),
    }
}
