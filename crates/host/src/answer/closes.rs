//! Closed lots: their correction (0508), its record (0509), and closes that became new positions
//! (0510).

use twclear_clearing::codes::{self, require};
use twclear_clearing::{BookedTrade, Reach};
use twclear_messages::ReplyCode;
use twclear_messages::adjustments::{
    AdjustClosedLotsRequest, ClosedLotsAdjustment, ClosedLotsAdjustmentsRequest, WrongClose,
    WrongClosesRequest,
};
use twclear_messages::codes::Time;
use twclear_messages::pieces::Legs;

use super::fields::{wire, wire_holder, wire_series, wire_side, wire_time};
use super::scope::account_or_all;
use super::{Call, Done, Handled};

pub(super) fn correct(
    call: &Call<'_>,
    request: AdjustClosedLotsRequest,
) -> Handled<AdjustClosedLotsRequest> {
    let (_, account) = call.account_to_change(request.holder)?;
    let (series, total) = (call.series(request.series)?, call.lots(request.lots)?);
    Ok(Done::changing((), call.books.correct_closed_lots(account, series, total, call.time)?))
}

pub(super) fn list(
    call: &Call<'_>,
    request: ClosedLotsAdjustmentsRequest,
) -> Handled<ClosedLotsAdjustmentsRequest> {
    let firms = call.firms(request.member, request.fcm, Reach::ClearedFirms)?;
    let only = account_or_all(request.account)?;
    let wanted = call
        .books
        .corrections()
        .iter()
        .filter(|it| only.is_none_or(|only| only == it.account.number));
    let rows = wanted.filter_map(|it| {
        Some(ClosedLotsAdjustment {
            holder: wire_holder(firms.member_of(it.account.fcm)?, it.account),
            series: wire_series(call.books, it.series),
            lots: it.closed.into(),
            receipt: call.receipt(it.number, it.time),
        })
    });
    Ok(call.showing(rows.collect(), firms.member()))
}

pub(super) fn wrong_closes(
    call: &Call<'_>,
    request: WrongClosesRequest,
) -> Handled<WrongClosesRequest> {
    let firms = call.firms_of_any(request.member, request.fcm, Reach::ClearedFirms)?;
    let is_within = span(request.start_time, request.end_time)?;
    let mut rows = Vec::new();
    for booked @ BookedTrade { trade, .. } in call.books.wrong_closes() {
        let time = wire_time(trade.time);
        let Some(member) = firms.member_of(trade.account.fcm).filter(|_| is_within(time)) else {
            continue;
        };
        rows.push(WrongClose {
            member: wire(member),
            fcm: wire(trade.account.fcm),
            // Blank if it is longer than the field, since a part of it could be another trade's.
            trade_id: wire(trade.id),
            account: wire(trade.account.number),
            legs: Legs { first: wire_series(call.books, trade.series), ..Legs::default() },
            side: wire_side(trade.side),
            traded_lots: trade.lots.into(),
            trade_time: time.into(),
            open_close: wire('1'),
            opened_lots: booked.wrongly_opened().into(),
            // The host is told of trades, and not of the orders behind them.
            ..WrongClose::default()
        });
    }
    Ok(call.showing(rows, firms.member()))
}

/// Both ends count. A span that ends before it starts runs over midnight, as a night session does.
fn span(start: Time, end: Time) -> Result<impl Fn(Time) -> bool, ReplyCode> {
    let is_a_time = |time: Time| {
        let part = |at: usize| time.as_str().get(at..at + 2)?.parse().ok();
        part(0)
            .zip(part(2))
            .zip(part(4))
            .and_then(|((hour, minute), second)| Time::from_hms(hour, minute, second))
            == Some(time)
    };
    let all_day = [start, end] == [Time::BLANK; 2];
    require(all_day || (is_a_time(start) && is_a_time(end)), codes::BAD_DATE)?;
    Ok(move |time: Time| match (time >= start, time <= end) {
        _ if all_day => true,
        (after, before) if start <= end => after && before,
        (after, before) => after || before,
    })
}
