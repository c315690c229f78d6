//! The delivery of bond futures: 0420 to 0424.

use std::collections::BTreeMap;

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{self, Allotment, BondMoney, Custody, Cutoff, Deposit};
use twclear_market::{Money, Side};
use twclear_messages::delivery::*;
use twclear_messages::pieces::BondPayments;
use twclear_messages::{ReplyCode, codes as wire};

use super::fields::*;
use crate::answer::amounts::dollars;
use crate::answer::fields::{side, wire, wire_holder, wire_side, wire_time};
use crate::answer::{Call, Done, Handled};

/// The most rows for a query with a wildcard.
const WILDCARD_ROWS_MAX: usize = 300;

fn check_rows<T>(rows: &[T], has_wildcard: bool) -> Result<(), ReplyCode> {
    require(!has_wildcard || rows.len() <= WILDCARD_ROWS_MAX, ReplyCode::REPLY_TOO_LONG)
}

/// 結帳記號: 1 once all of them are delivered.
fn status(lists: &[&delivery::BondDelivery]) -> u8 {
    lists.iter().all(|list| list.delivered().is_some()).into()
}

pub(super) fn parties(
    call: &Call<'_>,
    request: BondDeliveriesRequest,
) -> Handled<BondDeliveriesRequest> {
    let (books, firms) =
        (call.books, call.firms(request.member, request.fcm, Reach::ClearedFirms)?);
    let product = call.product_filter(request.product)?;
    let side = side(request.query_kind).map_err(|_| codes::BAD_QUERY_KIND)?;
    let lists =
        books.bond_deliveries().filter(|it| product.is_none_or(|own| own == it.contract().product));
    let (lists, mut rows) = (lists.collect::<Vec<_>>(), Vec::new());
    require(!lists.is_empty(), codes::NO_LIST)?;
    for list in &lists {
        let due = books.is_due(list).then(|| list.money(&list.declared())).transpose()?;
        let settled = list.delivered().map(|allotments| list.money(allotments)).transpose()?;
        for party in list.parties().filter(|party| party.side == side) {
            let Some(member) = firms.member_of(party.account.fcm) else { continue };
            let [cash_lots_due, cash_lots] = [&due, &settled].map(|all| {
                all.as_ref()
                    .and_then(|all| all.get(&party.account))
                    .map_or(0, |own| own.cash_lots.into())
            });
            let at = wire_bank(books.bond_account_of(list, party.account, None));
            rows.push(BondDelivery {
                holder: wire_holder(member, party.account),
                product: wire(list.contract().product),
                month: wire(list.contract().month),
                side: request.query_kind,
                lots: party.lots.into(),
                cash_lots_due,
                cash_lots,
                bank: at.bank,
                bank_account: at.bank_account,
            });
        }
    }
    require(!rows.is_empty(), codes::NOTHING_LISTED)?;
    check_rows(&rows, product.is_none() || request.fcm == wire::FcmCode::ALL)?;
    Ok(Done::showing(rows, status(&lists), firms.member()))
}

pub(super) fn declare(
    call: &Call<'_>,
    request: DeclareDeliveryBondsRequest,
) -> Handled<DeclareDeliveryBondsRequest> {
    let account = call.trader(request.holder)?;
    let bond = call.security(request.bond.as_str(), GOVERNMENT_BONDS)?.id;
    let lots = call.count("declared_bonds", request.declared_bonds, codes::NEGATIVE_DECLARATION)?;
    let from = call.bank(request.bank).map_err(|code| match code {
        codes::BLANK_BANK | codes::BLANK_BANK_ACCOUNT => codes::DECLARATION_NEEDS_ACCOUNT,
        other => other,
    })?;
    Ok(Done::changing((), vec![call.books.declare_bonds(account, bond, lots, from)?]))
}

pub(super) fn allotments(
    call: &Call<'_>,
    request: DeliveryBondsRequest,
) -> Handled<DeliveryBondsRequest> {
    let (books, firms) =
        (call.books, call.firms(request.member, request.fcm, Reach::ClearedFirms)?);
    let wanted = call.wanted(request.bond.as_str(), GOVERNMENT_BONDS)?;
    let side = side(request.query_kind).map_err(|_| codes::BAD_QUERY_KIND)?;
    let (lists, mut rows) = (books.bond_deliveries().collect::<Vec<_>>(), Vec::new());
    require(!lists.is_empty(), codes::NO_LIST)?;
    for list in &lists {
        let mut lots = BTreeMap::<_, [i64; 2]>::new();
        for (column, allotments) in
            [&list.declared()[..], list.delivered().unwrap_or_default()].into_iter().enumerate()
        {
            let own =
                allotments.iter().filter(|it| it.side == side && wanted.admits(call, it.bond));
            own.for_each(|it: &Allotment| {
                lots.entry((it.account, it.bond)).or_default()[column] = it.lots.into()
            });
        }
        rows.extend(lots.into_iter().filter_map(
            |((account, bond), [declared_lots, delivered_lots])| {
                Some(DeliveryBond {
                    holder: wire_holder(firms.member_of(account.fcm)?, account),
                    bond: wire(bond),
                    side: wire_side(side),
                    bank: wire_bank(books.bond_account_of(list, account, Some(bond))),
                    declared_lots,
                    delivered_lots,
                })
            },
        ));
    }
    require(!rows.is_empty(), codes::NOTHING_LISTED)?;
    check_rows(&rows, wanted.is_wildcard() || request.fcm == wire::FcmCode::ALL)?;
    Ok(Done::showing(rows, status(&lists), firms.member()))
}

pub(super) fn deposits(
    call: &Call<'_>,
    request: DeliveryBondDepositsRequest,
) -> Handled<DeliveryBondDepositsRequest> {
    let (books, member) = (call.books, call.own_member(request.member)?);
    let wanted = call.wanted(request.bond.as_str(), GOVERNMENT_BONDS)?;
    let own = books.deposits().filter(|Deposit { arrival, .. }| {
        (arrival.holding.custody, books.member_of(arrival.holding.owner.fcm))
            == (Custody::Delivery, Some(member))
            && wanted.admits(call, arrival.holding.security)
    });
    let rows = own.map(|Deposit { serial, day, arrival, .. }| DeliveryBondDeposit {
        serial: serial.0,
        holder: wire_owner(member, arrival.holding.owner),
        bank: wire(arrival.from.keeper),
        bank_account: wire(arrival.from.number),
        bond: wire(arrival.holding.security),
        face_value: face(arrival.quantity),
        transfer_date: wire_day(*day),
        transfer_time: wire_time(arrival.time),
        transfer_id: wire(arrival.id),
    });
    let rows: Vec<_> = rows.collect();
    check_rows(&rows, wanted.is_wildcard())?;
    Ok(Done::showing(rows, status(&books.bond_deliveries().collect::<Vec<_>>()), member))
}

pub(super) fn payments(
    call: &Call<'_>,
    request: BondSettlementRequest,
) -> Handled<BondSettlementRequest> {
    let (books, member) = (call.books, call.own_member(request.member)?);
    let lists: Vec<_> = books.bond_deliveries().filter(|list| books.is_due(list)).collect();
    require(!lists.is_empty(), codes::NO_LIST)?;
    // What is due and what was settled: the invoices received and paid, then the cash likewise.
    let (mut sums, mut takes_part) = ([[Money::ZERO; 4]; 2], false);
    for list in &lists {
        for (sums, allotments) in
            sums.iter_mut().zip([Some(&list.declared()[..]), list.delivered()])
        {
            let money = allotments.map(|it| list.money(it)).transpose()?.unwrap_or_default();
            for (party, BondMoney { invoice, cash, .. }) in list.parties().zip(money.into_values())
            {
                if books.member_of(party.account.fcm) == Some(member) {
                    let buys = usize::from(party.side == Side::Buy);
                    sums[buys].add(invoice)?;
                    sums[3 - buys].add(cash)?;
                    takes_part = true;
                }
            }
        }
    }
    require(takes_part, codes::NOTHING_LISTED)?;
    let [due, settled] = sums.map(|sums| sums.map(dollars));
    let row = BondSettlement {
        member: wire(member),
        due: BondPayments {
            bond_delivery_receivable: due[0],
            bond_delivery_payable: due[1],
            bond_shortfall_receivable: due[2],
            bond_shortfall_payable: due[3],
        },
        bond_delivery_received: settled[0],
        bond_delivery_paid: settled[1],
        bond_shortfall_received: settled[2],
        bond_shortfall_paid: settled[3],
    };
    Ok(call.showing_after(Cutoff::Delivery, 1, vec![row], member))
}
