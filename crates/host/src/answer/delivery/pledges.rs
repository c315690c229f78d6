//! Government bonds pledged as collateral (0808, 0809), and their interest (0812, 0813).

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{Custody, Cutoff, Holding, PledgeRequest};
use twclear_market::Month;
use twclear_messages::bond_collateral::*;
use twclear_messages::codes::AccountNumber;
use twclear_messages::pieces::AccountRange;

use super::fields::*;
use crate::answer::amounts::dollars;
use crate::answer::fields::{strict, wire, wire_time};
use crate::answer::{Call, Done, Handled};

pub(super) fn declare(
    call: &Call<'_>,
    request: DeclareBondDepositRequest,
) -> Handled<DeclareBondDepositRequest> {
    let (books, (member, owner)) = (call.books, call.own_owner(request.holder)?);
    let bond = call.security(request.bond.as_str(), GOVERNMENT_BONDS)?;
    let (face_value, _) = whole(call.number("face_value", request.face_value)?);
    bond.check_pledgeable(face_value)?;
    let to = books.custody_account(request.custody_bank.bank.as_str())?;
    require(wire_bank(to) == request.custody_bank, codes::BAD_CUSTODY_ACCOUNT)?;
    let from_kind = account_kind(request.from.account_kind)?;
    books.check_source(owner, from_kind)?;
    let from = call.bank(request.from.bank)?;
    let transfer_day = strict(request.transfer_date.as_str(), codes::BAD_DATE)?;

    let holding =
        Holding { owner, custody: Custody::Collateral, security: bond.id, bank: Some(to.keeper) };
    let (serial, event) =
        books.pledge(PledgeRequest { holding, face_value, from, from_kind, transfer_day })?;
    let receipt =
        call.receipt(u32::try_from(serial.0).map_err(|_| codes::CANNOT_BE_SHOWN)?, call.time);
    Ok(Done { events: vec![event], ..call.showing(vec![receipt], member) })
}

pub(super) fn list(call: &Call<'_>, request: BondDepositsRequest) -> Handled<BondDepositsRequest> {
    let (member, fcm) = call.firm(request.member, request.fcm, Reach::Branches)?;
    let first =
        if request.account == AccountNumber::ALL { AccountNumber::BLANK } else { request.account };
    let (owners, kind) = (owners([first, request.account])?, request.query_kind.as_str());
    require(["1", "2", "9"].contains(&kind), codes::BAD_QUERY_KIND)?;
    let own = call.books.pledges().filter(|it| {
        (it.holding.owner.fcm == fcm && owners.contains(&it.holding.owner.number))
            && (kind == "9" || (kind == "1") == it.confirmed.is_some())
    });
    let rows = own.map(|it| BondDeposit {
        serial: it.serial.0,
        holder: wire_owner(member, it.holding.owner),
        bond: wire(it.holding.security),
        deposited: face(it.face_value),
        custody_bank: wire_bank(it.to),
        from: OutsideBank {
            account_kind: wire_account_kind(it.from_kind),
            bank: wire_bank(it.from),
        },
        transfer_date: wire_day(it.transfer_day),
        transfer_time: it.confirmed.map(|(_, time)| wire_time(time)).unwrap_or_default(),
        confirmation: it.confirmed.map(|_| wire('Y')).unwrap_or_default(),
        declared_date: wire_day(it.declared),
    });
    Ok(call.showing_after(Cutoff::Custody, 9, rows.collect(), member))
}

pub(super) fn declare_interest_account(
    call: &Call<'_>,
    request: DeclareInterestAccountRequest,
) -> Handled<DeclareInterestAccountRequest> {
    let account = call.own_trader(request.fcm, request.account)?;
    Ok(Done::changing(
        (),
        vec![call.books.declare_interest_account(account, call.bank(request.interest_bank)?)],
    ))
}

pub(super) fn interest(
    call: &Call<'_>,
    request: BondInterestRequest,
) -> Handled<BondInterestRequest> {
    let AccountRange { member, fcm, first_account, last_account } = request.accounts;
    let (member, fcm) = call.firm(member, fcm, Reach::Branches)?;
    let owners = owners([first_account, last_account])?;
    let month: Month = strict(request.month.as_str(), codes::BAD_DATE)?;
    let own = call.books.bond_interest().iter().filter(|it| {
        it.owner.fcm == fcm && owners.contains(&it.owner.number) && Month::from(it.day) == month
    });
    let rows = own.map(|it| BondInterest {
        payment_date: wire_day(it.day),
        bond: wire(it.bond),
        holder: wire_owner(member, it.owner),
        face_value: face(it.face_value),
        interest: dollars(it.interest),
        tax: dollars(it.tax),
        interest_bank: wire_bank(it.to),
    });
    Ok(call.showing(rows.collect(), member))
}
