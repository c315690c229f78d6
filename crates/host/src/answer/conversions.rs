//! 0706 and 0712: the money that the exchange converted for a member today.

use twclear_clearing::{Conversion, ConversionOrder};
use twclear_market::Currency::{Twd, Usd};
use twclear_messages::funds::{
    self as wire, ConversionsRequest, UsdConversion, UsdConversionsRequest,
};
use twclear_record::Decimal;

use super::amounts::{amount, rate, wire_currency};
use super::fields::{wire, wire_time};
use super::{Call, Done, Handled, room};

pub(super) fn between_twd_and_usd(
    call: &Call<'_>,
    request: UsdConversionsRequest,
) -> Handled<UsdConversionsRequest> {
    let member = call.own_member(request.member)?;
    let row = |&Conversion { order, bought, .. }: &Conversion| {
        let ConversionOrder { charges: [on_sold, on_bought], .. } = order;
        let (direction, twd, usd) = match (order.from, order.to) {
            (Twd, Usd) => ("1", on_sold, on_bought),
            (Usd, Twd) => ("2", on_bought, on_sold),
            _ => return None,
        };
        Some(UsdConversion {
            member: wire(member),
            direction: wire(direction),
            time: wire_time(order.time),
            // G11 has four of the rate's eight decimals, after six digits.
            rate: room::or_blank(Decimal::new((order.rate.scaled() + 5_000) / 10_000, 4), 6),
            converted_out: amount(order.amount),
            converted_in: amount(bought),
            twd_fee: amount(twd.fee),
            usd_fee: amount(usd.fee),
            twd_cable_charge: amount(twd.cable),
            usd_cable_charge: amount(usd.cable),
        })
    };
    let rows = call.books.conversions(member).filter_map(row).collect();
    Ok(Done::showing(rows, call.books.withdrawals_are_closed().into(), member))
}

pub(super) fn all(call: &Call<'_>, request: ConversionsRequest) -> Handled<ConversionsRequest> {
    let member = call.own_member(request.member)?;
    let row = |&Conversion { order, bought, .. }: &Conversion| {
        let ([on_sold, on_bought], [from, to]) =
            (order.charges, [order.from, order.to].map(wire_currency));
        wire::Conversion {
            member: wire(member),
            from_currency: from,
            to_currency: to,
            time: wire_time(order.time),
            rate: rate(order.rate),
            converted_out: amount(order.amount),
            converted_in: amount(bought),
            fee_currency_1: from,
            fee_1: amount(on_sold.fee),
            fee_currency_2: to,
            fee_2: amount(on_bought.fee),
            cable_charge_currency_1: from,
            cable_charge_1: amount(on_sold.cable),
            cable_charge_currency_2: to,
            cable_charge_2: amount(on_bought.cable),
        }
    };
    let rows = call.books.conversions(member).map(row).collect();
    Ok(Done::showing(rows, call.books.withdrawals_are_closed().into(), member))
}
