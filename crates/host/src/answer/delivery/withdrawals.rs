//! Withdrawals (0409, 0428, 0804, 0810) and their lists (0410, 0429, 0805, 0811).

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{
    AccountKind, Custody, Cutoff, Holding, Outgoing, Passage, Purpose, Refusal, Withdrawal,
};
use twclear_market::{MemberId, Quantity};
use twclear_messages::bond_collateral::{
    BondWithdrawal, BondWithdrawalsRequest, OutsideBank, WithdrawBondsRequest,
};
use twclear_messages::collateral::{
    CollateralWithdrawal, CollateralWithdrawalsRequest, WithdrawCollateralRequest,
};
use twclear_messages::covered_calls::{
    CoverWithdrawal, CoverWithdrawalsRequest, WithdrawCoverRequest,
};
use twclear_messages::custody::{
    OutgoingShares, StockWithdrawal, StockWithdrawalsRequest, WithdrawStockRequest,
};
use twclear_messages::pieces::{AccountRange, Bank, Depository};
use twclear_messages::{ReplyCode, codes as wire};
use twclear_record::Decimal;

use super::balances::bond_holding;
use super::fields::*;
use crate::answer::fields::wire;
use crate::answer::{Call, Done, Handled, Refused};

impl Call<'_> {
    fn withdraw_shares(
        &self,
        outgoing: OutgoingShares,
        to: Depository,
        from: wire::Custody,
    ) -> Result<Done<()>, Refused> {
        let account = self.trader(outgoing.holder)?;
        let security = self.security(outgoing.security.as_str(), STOCKS)?.id;
        let holding = Holding::of(account, custody(from, DELIVERY_OR_COVER)?, security);
        let (quantity, has_fraction) = self.quantity("shares", outgoing.shares.into())?;
        let (to, to_kind) = (named_depository(to)?, AccountKind::Own);
        self.withdraw(Withdrawal { holding, quantity, has_fraction, to, to_kind })
    }

    /// A quantity that is not 0, and whether it had a fraction.
    fn quantity(&self, field: &str, quantity: Decimal) -> Result<(Quantity, bool), ReplyCode> {
        let (quantity, has_fraction) = whole(self.number(field, quantity)?);
        require(!quantity.is_zero(), codes::QUANTITY_NOT_POSITIVE)
            .map(|()| (quantity, has_fraction))
    }

    fn withdraw(&self, withdrawal: Withdrawal) -> Result<Done<()>, Refused> {
        Ok(Done::changing((), vec![self.books.withdraw(withdrawal)?]))
    }

    /// Today's, and for exchanges for physicals the earlier ones that have failed.
    fn withdrawals(
        &self,
        (_, fcm): Firm,
        custody: Custody,
        wanted: Wanted,
    ) -> impl Iterator<Item = &Outgoing> {
        self.books.outgoing().filter(move |Outgoing { holding, purpose, day, .. }| {
            let is_asked_for = matches!(
                purpose,
                Purpose::Withdrawal | Purpose::Disposal | Purpose::CorporateAction
            );
            (holding.owner.fcm, holding.custody) == (fcm, custody)
                && wanted.admits(self, holding.security)
                && (custody == Custody::Physicals || (is_asked_for && *day == self.books.day()))
        })
    }

    fn showing_withdrawals<Data>(&self, data: Data, member: MemberId) -> Done<Data> {
        self.showing_after(Cutoff::Custody, 8, data, member)
    }
}

pub(super) fn withdraw_stock(
    call: &Call<'_>,
    request: WithdrawStockRequest,
) -> Handled<WithdrawStockRequest> {
    call.withdraw_shares(request.outgoing, request.depository, wire::Custody::DELIVERY)
}

pub(super) fn withdraw_cover(
    call: &Call<'_>,
    request: WithdrawCoverRequest,
) -> Handled<WithdrawCoverRequest> {
    call.withdraw_shares(request.outgoing, request.depository, request.custody)
}

pub(super) fn withdraw_collateral(
    call: &Call<'_>,
    request: WithdrawCollateralRequest,
) -> Handled<WithdrawCollateralRequest> {
    let account = call.own_owner(request.holder)?.1.account().ok_or(codes::BLANK_FIELD)?;
    let security = call.security(request.security.as_str(), AT_THE_DEPOSITORY)?.id;
    let holding = Holding::of(account, custody(request.custody, &[Custody::Collateral])?, security);
    let (quantity, has_fraction) = call.quantity("quantity", request.quantity)?;
    let to_kind = account_kind(request.to.account_kind)?;
    require(to_kind != AccountKind::CustomerMargin, codes::BAD_CUSTODY)?;
    call.books.check_destination(holding.owner, to_kind)?;
    let to = depository(request.to.broker.as_str(), request.to.depository_account.as_str())?;
    call.withdraw(Withdrawal { holding, quantity, has_fraction, to, to_kind })
}

pub(super) fn withdraw_bonds(
    call: &Call<'_>,
    request: WithdrawBondsRequest,
) -> Handled<WithdrawBondsRequest> {
    let (books, (_, owner)) = (call.books, call.own_owner(request.holding.holder)?);
    let security = call.security(request.holding.bond.as_str(), GOVERNMENT_BONDS)?.id;
    let holding = || {
        let bank = Some(books.custody_account(request.holding.custody_bank.as_str())?.keeper);
        Ok::<_, ReplyCode>(Holding { owner, custody: Custody::Collateral, security, bank })
    };
    if request.to_account_kind == wire::AccountKind::DELIVERY {
        require(owner.number.is_some(), codes::KIND_MISFITS_ACCOUNT)?;
        require(request.to == Bank::default(), codes::BANK_NOT_WANTED)?;
        let (face_value, _) = whole(call.number("face_value", request.face_value)?);
        require(face_value >= Quantity::ZERO, codes::QUANTITY_NOT_POSITIVE)?;
        return Ok(Done::changing((), vec![books.earmark_bonds(holding()?, face_value)?]));
    }
    let (quantity, has_fraction) = call.quantity("face_value", request.face_value)?;
    let to_kind = account_kind(request.to_account_kind)?;
    books.check_destination(owner, to_kind)?;
    let to = call.bank(request.to)?;
    call.withdraw(Withdrawal { holding: holding()?, quantity, has_fraction, to, to_kind })
}

fn stock_row(member: MemberId, it: &Outgoing) -> StockWithdrawal {
    let validity = match (it.purpose, it.passage) {
        (Purpose::Disposal, _) => 'h',
        (Purpose::CorporateAction, _) => 'R',
        (_, Passage::Reversed) => 'N',
        _ => 'Y',
    };
    let (holder, security) = (wire_owner(member, it.holding.owner), wire(it.holding.security));
    StockWithdrawal {
        serial: it.serial.0,
        outgoing: OutgoingShares { holder, security, shares: it.quantity.count() },
        validity: wire(validity),
        depository: wire_depository(it.to),
    }
}

/// 匯出狀態.
fn state(it: &Outgoing) -> wire::Choice {
    match (it.passage, it.failure.map(|failure| failure.reason)) {
        (Passage::Pending, _) => wire::Choice::BLANK,
        (Passage::Sent, _) => wire('Y'),
        (Passage::Reversed, _) => wire('N'),
        (_, Some(Refusal::IdsDiffer)) => wire('Q'),
        (_, Some(_)) => wire('R'),
        (_, None) => wire('X'),
    }
}

pub(super) fn of_stock(
    call: &Call<'_>,
    request: StockWithdrawalsRequest,
) -> Handled<StockWithdrawalsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let rows = call
        .withdrawals(firm, Custody::Delivery, Wanted::all(STOCKS))
        .map(|it| stock_row(member, it));
    Ok(call.showing_withdrawals(rows.collect(), member))
}

pub(super) fn of_cover(
    call: &Call<'_>,
    request: CoverWithdrawalsRequest,
) -> Handled<CoverWithdrawalsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let own =
        call.withdrawals(firm, custody(request.custody, DELIVERY_OR_COVER)?, Wanted::all(STOCKS));
    let rows = own
        .map(|it| CoverWithdrawal { withdrawal: stock_row(member, it), custody: request.custody });
    Ok(call.showing_withdrawals(rows.collect(), member))
}

pub(super) fn of_collateral(
    call: &Call<'_>,
    request: CollateralWithdrawalsRequest,
) -> Handled<CollateralWithdrawalsRequest> {
    let firm @ (member, _) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let custody = custody(request.custody, COLLATERAL_OR_PHYSICALS)?;
    let rows = call.withdrawals(firm, custody, Wanted::all(AT_THE_DEPOSITORY)).map(|it| {
        let to =
            wire_depository(it.failure.and_then(|failure| failure.redirected).unwrap_or(it.to));
        CollateralWithdrawal {
            serial: it.serial.0,
            holder: wire_owner(member, it.holding.owner),
            security: wire(it.holding.security),
            quantity: face(it.quantity),
            to_account_kind: wire_account_kind(it.to_kind),
            withdrawal_kind: wire(match it.purpose {
                Purpose::CorporateAction => 'R',
                Purpose::Disposal => 'h',
                Purpose::Delivered => 'b',
                Purpose::Unexchanged => 's',
                _ => 'E',
            }),
            state: state(it),
            to_broker: to.broker,
            to_depository_account: to.depository_account,
            custody: request.custody,
        }
    });
    Ok(match custody {
        Custody::Physicals => Done::showing(rows.collect(), 8, member),
        _ => call.showing_withdrawals(rows.collect(), member),
    })
}

pub(super) fn of_bonds(
    call: &Call<'_>,
    request: BondWithdrawalsRequest,
) -> Handled<BondWithdrawalsRequest> {
    let AccountRange { member, fcm, first_account, last_account } = request.accounts;
    let firm @ (member, _) = call.firm(member, fcm, Reach::Branches)?;
    let owners = owners([first_account, last_account])?;
    let own = call.withdrawals(firm, Custody::Collateral, Wanted::all(GOVERNMENT_BONDS));
    let rows =
        own.filter(|it| owners.contains(&it.holding.owner.number)).map(|it| BondWithdrawal {
            holding: bond_holding(member, it.holding),
            face_value: face(it.quantity),
            withdrawal_kind: wire(if it.purpose == Purpose::Disposal { 2 } else { 1 }),
            state: state(it),
            to: OutsideBank { account_kind: wire_account_kind(it.to_kind), bank: wire_bank(it.to) },
        });
    Ok(call.showing_withdrawals(rows.collect(), member))
}
