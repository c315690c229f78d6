//! Exchange for physicals: 0436 and 0437.

use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{Application, Place};
use twclear_clearing::{Books, Reach};
use twclear_market::{Lots, Money, Overflow};
use twclear_messages::delivery::{
    ExchangeForPhysicalRequest, PhysicalExchange, PhysicalExchangesRequest,
};

use super::fields::{optional_depository, wire_depository};
use crate::answer::amounts::amount;
use crate::answer::fields::{side, wire, wire_series, wire_side};
use crate::answer::{Call, Done, Handled};

pub(super) fn apply(
    call: &Call<'_>,
    request: ExchangeForPhysicalRequest,
) -> Handled<ExchangeForPhysicalRequest> {
    let place = Place {
        account: call.trader(request.holder)?,
        series: call.series(request.series)?,
        side: side(request.side)?,
    };
    let lots = call.count("applied_lots", request.applied_lots, codes::LOTS_NOT_A_NUMBER)?;
    call.books.check_may_exchange(place)?;
    let depository = optional_depository(request.depository, place.buys_stock())?;
    Ok(Done::changing((), vec![call.books.apply_for_physicals(place, lots, depository)?]))
}

pub(super) fn list(
    call: &Call<'_>,
    request: PhysicalExchangesRequest,
) -> Handled<PhysicalExchangesRequest> {
    let (member, fcm) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let (side, result) = (request.physical_side.as_str(), request.result.as_str());
    require(
        ["B", "S", "A"].contains(&side) && ["S", "F", "A"].contains(&result),
        codes::BAD_QUERY_KIND,
    )?;
    let wanted = call.books.applications(fcm).filter(|it| {
        let has_result = match result {
            "S" => it.accepted.is_some_and(|lots| !lots.is_zero()),
            "F" => it.accepted.is_some_and(|lots| lots < it.applied),
            _ => true,
        };
        has_result && (side == "A" || (side == "B") == it.place.buys_stock())
    });
    let wanted: Vec<_> = wanted.collect();
    let stage = |it: &&Application| {
        if it.assigned.is_some() { 3 } else { 2 * u8::from(it.accepted.is_some()) }
    };
    let rows = wanted.iter().map(|it| row(call.books, it)).collect::<Result<_, _>>()?;
    Ok(Done::showing(rows, wanted.iter().map(stage).min().unwrap_or_default(), member))
}

fn row(books: &Books, it: &Application) -> Result<PhysicalExchange, Overflow> {
    let [accepted, assigned] = [it.accepted, it.assigned].map(Option::unwrap_or_default);
    let price = it.lot_price.for_each(assigned)?;
    let [payable, receivable] =
        if it.place.buys_stock() { [price, Money::ZERO] } else { [Money::ZERO, price] };
    Ok(PhysicalExchange {
        fcm: wire(it.place.account.fcm),
        account: wire(it.place.account.number),
        series: wire_series(books, it.place.series),
        side: wire_side(it.place.side),
        applied_lots: it.applied.into(),
        accepted_lots: accepted.into(),
        rejected_lots: it.accepted.map_or(Lots::ZERO, |lots| it.applied.above(lots)).into(),
        prepayment: amount(it.prepayment()?),
        assigned_lots: assigned.into(),
        unassigned_lots: it.assigned.map_or(Lots::ZERO, |lots| accepted.above(lots)).into(),
        payable: amount(payable),
        receivable: amount(receivable),
        transfer_serial: it.transfer.unwrap_or_default().0,
        depository: wire_depository(it.depository),
    })
}
