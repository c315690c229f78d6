//! Transfers out that came back (0411, 0430), and sending them again (0412, 0431).

use twclear_clearing::delivery::{Custody, Outgoing, Passage, Purpose, Serial};
use twclear_clearing::{Reach, codes};
use twclear_messages::codes as wire;
use twclear_messages::covered_calls::{
    FailedCoverWithdrawal, FailedCoverWithdrawalsRequest, RedirectCoverWithdrawalRequest,
};
use twclear_messages::custody::{
    FailedStockWithdrawal, FailedStockWithdrawalsRequest, Failure, RedirectStockWithdrawalRequest,
};
use twclear_messages::pieces::Depository;

use super::fields::*;
use crate::answer::fields::{strict, wire};
use crate::answer::{Call, Done, Handled, Refused};

impl Call<'_> {
    fn failed(
        &self,
        (member, fcm): Firm,
        custody: Custody,
    ) -> impl Iterator<Item = (FailedStockWithdrawal, Passage)> {
        let own = self.books.outgoing().filter(move |Outgoing { holding, purpose, .. }| {
            (holding.owner.fcm, holding.custody) == (fcm, custody)
                && *purpose != Purpose::ReturnedDeposit
        });
        own.filter_map(move |it| {
            let (failure, owner) = (it.failure?, it.holding.owner);
            let holder = wire_owner(member, owner);
            let credited =
                Depository { broker: wire(NO_DEPOSITORY), depository_account: wire(NO_DEPOSITORY) };
            let row = FailedStockWithdrawal {
                failure: Failure {
                    failure_date: wire_day(failure.day),
                    serial: it.serial.0,
                    holder,
                },
                id_number: wire(self.books.holder(owner.account()?)?.id_number),
                depository: wire_depository(it.to),
                security: wire(it.holding.security),
                shares: it.quantity.count(),
                reason: wire(failure.reason.digit()),
                new_depository: if it.passage == Passage::Credited {
                    credited
                } else {
                    wire_depository(failure.redirected)
                },
            };
            Some((row, it.passage))
        })
    }

    fn redirect(
        &self,
        failure: Failure,
        to: Depository,
        from: wire::Custody,
    ) -> Result<Done<()>, Refused> {
        let account = self.trader(failure.holder)?;
        let custody =
            custody(from, &[Custody::Delivery, Custody::CoveredCall, Custody::Physicals])?;
        let failed =
            (strict(failure.failure_date.as_str(), codes::BAD_DATE)?, Serial(failure.serial));
        let is_credit = [to.broker.as_str(), to.depository_account.as_str()] == [NO_DEPOSITORY; 2];
        let to = (!is_credit).then(|| named_depository(to)).transpose()?;
        Ok(Done::changing((), vec![self.books.redirect_transfer((account, custody), failed, to)?]))
    }
}

pub(super) fn of_stock(
    call: &Call<'_>,
    request: FailedStockWithdrawalsRequest,
) -> Handled<FailedStockWithdrawalsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    Ok(call.showing(call.failed(firm, Custody::Delivery).map(|(row, _)| row).collect(), member))
}

pub(super) fn of_cover(
    call: &Call<'_>,
    request: FailedCoverWithdrawalsRequest,
) -> Handled<FailedCoverWithdrawalsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let custody = custody(request.custody, DELIVERY_OR_COVER)?;
    let rows = call.failed(firm, custody).map(|(withdrawal, passage)| {
        let state = match passage {
            Passage::Credited => wire(1),
            Passage::Sent => wire(2),
            Passage::Pending => wire(3),
            _ if withdrawal.new_depository == Depository::default() => wire::Choice::BLANK,
            _ => wire(4),
        };
        FailedCoverWithdrawal { withdrawal, state, custody: request.custody }
    });
    Ok(call.showing_custody(custody, rows.collect(), member))
}

pub(super) fn redirect_stock(
    call: &Call<'_>,
    request: RedirectStockWithdrawalRequest,
) -> Handled<RedirectStockWithdrawalRequest> {
    call.redirect(request.failure, request.new_depository, wire::Custody::DELIVERY)
}

pub(super) fn redirect_cover(
    call: &Call<'_>,
    request: RedirectCoverWithdrawalRequest,
) -> Handled<RedirectCoverWithdrawalRequest> {
    call.redirect(request.failure, request.new_depository, request.custody)
}
