//! What came from the depository (0406, 0425, 0801), and what was set aside (0408, 0427, 0803).

use twclear_clearing::Reach;
use twclear_clearing::delivery::{
    AccountKind, Arrival, Custody, Deposit, DepositFault, Passage, Remedy,
};
use twclear_market::MemberId;
use twclear_messages::codes::Choice;
use twclear_messages::collateral::{
    CollateralDeposit, CollateralDepositsRequest, FailedCollateralDeposit,
    FailedCollateralDepositsRequest, IncomingCollateral, OutsideAccount,
};
use twclear_messages::covered_calls::{
    CoverDeposit, CoverDepositsRequest, FailedCoverDeposit, FailedCoverDepositsRequest,
};
use twclear_messages::custody::{
    FailedStockDeposit, FailedStockDepositsRequest, Failure, IncomingShares, StockDeposit,
    StockDepositsRequest,
};
use twclear_messages::pieces::Depository;

use super::fields::*;
use crate::answer::fields::{wire, wire_time};
use crate::answer::{Call, Handled};

impl Call<'_> {
    fn deposits(
        &self,
        (_, fcm): Firm,
        custody: Custody,
        wanted: Wanted,
    ) -> impl Iterator<Item = &Deposit> {
        self.books.deposits().filter(move |Deposit { arrival: Arrival { holding, .. }, .. }| {
            (holding.owner.fcm, holding.custody) == (fcm, custody)
                && wanted.admits(self, holding.security)
        })
    }

    /// Those in order that came today or count from today; for covered calls, only the latter.
    fn taken(
        &self,
        firm: Firm,
        custody: Custody,
        wanted: Wanted,
    ) -> impl Iterator<Item = &Deposit> {
        self.deposits(firm, custody, wanted).filter(move |it| {
            let is_new =
                it.fault.is_none() && it.day == self.books.day() && custody != Custody::CoveredCall;
            is_new || self.books.was_deferred_to_today(it)
        })
    }

    fn set_aside(&self, firm: Firm, custody: Custody) -> impl Iterator<Item = &Deposit> {
        self.deposits(firm, custody, Wanted::all(AT_THE_DEPOSITORY)).filter(|it| it.fault.is_some())
    }

    fn failed_row(&self, member: MemberId, deposit: &Deposit) -> FailedStockDeposit {
        let reason = match deposit.fault {
            Some(DepositFault::IdsDiffer) => 1,
            Some(DepositFault::NoAccount) => 2,
            _ => 3,
        };
        let remedy =
            deposit.remedy.map(|(remedy, _)| match (remedy, self.books.return_of(deposit)) {
                (Remedy::Credit(_), _) => 1,
                (_, Some(Passage::Pending)) => 3,
                (_, Some(Passage::Failed)) => 4,
                _ => 2,
            });
        let holder = wire_owner(member, deposit.arrival.holding.owner);
        FailedStockDeposit {
            failure: Failure {
                failure_date: wire_day(deposit.day),
                serial: deposit.serial.0,
                holder,
            },
            id_number: deposit.arrival.id_number.map(wire).unwrap_or_default(),
            incoming: shares(&deposit.arrival),
            reason: wire(reason),
            remedy: remedy.map(wire).unwrap_or_default(),
            adjusted_date: deposit.remedy.map(|(_, day)| wire_day(day)).unwrap_or_default(),
        }
    }
}

fn shares(arrival: &Arrival) -> IncomingShares {
    IncomingShares {
        depository: wire_depository(arrival.from),
        security: wire(arrival.holding.security),
        shares: arrival.quantity.count(),
        transfer_time: wire_time(arrival.time),
        transfer_id: wire(arrival.id),
    }
}

fn collateral(arrival: &Arrival) -> IncomingCollateral {
    let IncomingShares { depository, security, transfer_time, transfer_id, .. } = shares(arrival);
    let Depository { broker, depository_account } = depository;
    let from = OutsideAccount {
        account_kind: wire_account_kind(arrival.from_kind),
        broker,
        depository_account,
    };
    IncomingCollateral {
        from,
        security,
        quantity: face(arrival.quantity),
        transfer_time,
        transfer_id,
    }
}

fn original(arrival: &Arrival) -> Depository {
    wire_depository(arrival.original.filter(|_| arrival.from_kind == AccountKind::Firm))
}

fn stock_row(member: MemberId, Deposit { serial, arrival, .. }: &Deposit) -> StockDeposit {
    StockDeposit {
        serial: serial.0,
        holder: wire_owner(member, arrival.holding.owner),
        incoming: shares(arrival),
    }
}

pub(super) fn for_delivery(
    call: &Call<'_>,
    request: StockDepositsRequest,
) -> Handled<StockDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let taken =
        call.taken(firm, Custody::Delivery, call.wanted(request.security.as_str(), STOCKS)?);
    Ok(call.showing_custody(
        Custody::Delivery,
        taken.map(|it| stock_row(member, it)).collect(),
        member,
    ))
}

pub(super) fn for_cover(
    call: &Call<'_>,
    request: CoverDepositsRequest,
) -> Handled<CoverDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let wanted = call.wanted(request.security.as_str(), STOCKS)?;
    let custody = custody(request.custody, DELIVERY_OR_COVER)?;
    let rows = call.taken(firm, custody, wanted).map(|it| CoverDeposit {
        deposit: stock_row(member, it),
        transfer_date: wire_day(it.day),
        custody: request.custody,
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}

pub(super) fn for_collateral(
    call: &Call<'_>,
    request: CollateralDepositsRequest,
) -> Handled<CollateralDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::Branches)?;
    let wanted = call.wanted(request.security.as_str(), AT_THE_DEPOSITORY)?;
    let custody = custody(request.custody, COLLATERAL_OR_PHYSICALS)?;
    let rows = call.taken(firm, custody, wanted).map(|Deposit { serial, day, arrival, .. }| {
        CollateralDeposit {
            serial: serial.0,
            holder: wire_owner(member, arrival.holding.owner),
            incoming: collateral(arrival),
            transfer_date: wire_day(*day),
            original_broker: original(arrival).broker,
            original_depository_account: original(arrival).depository_account,
            custody: request.custody,
        }
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}

pub(super) fn set_aside_for_delivery(
    call: &Call<'_>,
    request: FailedStockDepositsRequest,
) -> Handled<FailedStockDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let rows = call.set_aside(firm, Custody::Delivery).map(|it| {
        let row = call.failed_row(member, it);
        // D16 knows a return only as made or not.
        match row.remedy.as_str() {
            "3" => FailedStockDeposit { remedy: wire(2), ..row },
            "4" => FailedStockDeposit {
                remedy: Choice::BLANK,
                adjusted_date: Default::default(),
                ..row
            },
            _ => row,
        }
    });
    Ok(call.showing_custody(Custody::Delivery, rows.collect(), member))
}

pub(super) fn set_aside_for_cover(
    call: &Call<'_>,
    request: FailedCoverDepositsRequest,
) -> Handled<FailedCoverDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let custody = custody(request.custody, DELIVERY_OR_COVER)?;
    let row =
        |it| FailedCoverDeposit { deposit: call.failed_row(member, it), custody: request.custody };
    Ok(call.showing_custody(custody, call.set_aside(firm, custody).map(row).collect(), member))
}

pub(super) fn set_aside_for_collateral(
    call: &Call<'_>,
    request: FailedCollateralDepositsRequest,
) -> Handled<FailedCollateralDepositsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::Branches)?;
    let custody = custody(request.custody, &[Custody::Collateral])?;
    let rows = call.set_aside(firm, custody).map(|it| {
        let FailedStockDeposit { failure, id_number, reason, remedy, adjusted_date, .. } =
            call.failed_row(member, it);
        let Depository { broker, depository_account } = original(&it.arrival);
        FailedCollateralDeposit {
            failure,
            id_number,
            incoming: collateral(&it.arrival),
            reason,
            remedy,
            adjusted_date,
            original_broker: broker,
            original_depository_account: depository_account,
            custody: request.custody,
        }
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}
