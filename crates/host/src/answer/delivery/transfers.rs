//! The transfer list (0414, 0434, 0435), and asking to deliver out of cover (0432, 0806).

use twclear_clearing::Reach;
use twclear_clearing::codes::{self, require};
use twclear_clearing::delivery::{Custody, Holding, ListedTransfer, TransferKind};
use twclear_market::{AccountId, MemberId, Quantity, Side};
use twclear_messages::codes as wire;
use twclear_messages::collateral::DeliverFromCollateralRequest;
use twclear_messages::covered_calls::{
    CollateralTransfer, CollateralTransfersRequest, CoverTransfer, CoverTransfersRequest,
    DeliverFromCoverRequest,
};
use twclear_messages::custody::{
    ListedShares, StockTransfer, StockTransfersRequest, TransferResult,
};
use twclear_messages::pieces::SeriesFilter;

use super::fields::*;
use crate::answer::fields::{wire, wire_series};
use crate::answer::{Call, Done, Handled, Refused};

/// What sets the three forms of the list apart.
struct Form {
    /// The kinds that may be asked for by name, and those that come only with all the others.
    kinds: &'static str,
    further_kinds: &'static str,
    /// How many of the three deductions it has a field for.
    deductions: usize,
}

struct Row {
    transfer_kind: wire::Choice,
    listed: ListedShares,
    result: TransferResult,
    deductions: [i64; 3],
}

/// 撥轉類別.
fn letter(kind: TransferKind) -> Option<char> {
    use Custody::{Collateral, CoveredCall, Delivery};
    use TransferKind::{Brought, Credit, Debit, Disposal, Redirection, Return, Withdrawal};
    Some(match kind {
        Debit(Side::Buy) => '1',
        Debit(Side::Sell) => '2',
        Credit(Side::Sell) => '3',
        Credit(Side::Buy) => '4',
        Return(Delivery) => '5',
        Withdrawal(Delivery) => '6',
        Redirection(Delivery) => '7',
        Brought(Side::Sell, CoveredCall) => 'C',
        Brought(Side::Buy, CoveredCall) => 'D',
        Withdrawal(CoveredCall) => 'E',
        Return(CoveredCall) => 'F',
        Redirection(CoveredCall) => 'G',
        Disposal(CoveredCall) => 'H',
        Brought(Side::Sell, Collateral) => 'I',
        Brought(Side::Buy, Collateral) => 'J',
        _ => return None,
    })
}

impl Call<'_> {
    fn transfer_list<T>(
        &self,
        (member, fcm, series, kind): (wire::MemberCode, wire::FcmCode, SeriesFilter, wire::Choice),
        form: &Form,
        show: fn(Row) -> T,
    ) -> Result<Done<Vec<T>>, Refused> {
        let (firms, filter) = (self.firms(member, fcm, Reach::ClearedFirms)?, self.filter(series)?);
        let (kind, mut rows) = (kind.as_str(), Vec::new());
        require(
            kind == "9" || (!kind.is_empty() && form.kinds.contains(kind)),
            codes::BAD_QUERY_KIND,
        )?;
        let shown = if kind == "9" { [form.kinds, form.further_kinds] } else { [kind, ""] };
        for (member, fcm) in firms.iter() {
            for transfer in self.books.transfer_list(fcm, filter) {
                let letter = letter(transfer.kind)
                    .filter(|it| shown.iter().any(|kinds| kinds.contains(*it)));
                rows.extend(
                    letter.map(|letter| show(self.transfer_row(member, letter, &transfer, form))),
                );
            }
        }
        Ok(Done::showing(
            rows,
            if self.books.transfer_list_is_settled() { 7 } else { 0 },
            firms.member(),
        ))
    }

    fn transfer_row(
        &self,
        member: MemberId,
        letter: char,
        it: &ListedTransfer,
        form: &Form,
    ) -> Row {
        let (shown, unshown) = it.deductions.split_at(form.deductions);
        let [shown, unshown]: [Quantity; 2] =
            [shown, unshown].map(|part| part.iter().copied().sum());
        let unshown = if it.awaits_delivery { Quantity::ZERO } else { unshown };
        let outside = wire_depository(it.depository);
        Row {
            transfer_kind: wire(letter),
            listed: ListedShares {
                member: wire(member),
                fcm: wire(it.account.fcm),
                account: wire(it.account.number),
                series: it.series.map(|series| wire_series(self.books, series)).unwrap_or_default(),
                broker: outside.broker,
                depository_account: outside.depository_account,
                serial: it.serial.0,
                security: wire(it.security),
                shares: it.shares.count(),
            },
            result: TransferResult {
                shares_due: (it.shares - shown).count(),
                shares_transferred: (it.transferred + unshown).count(),
                reason: it.reason.map(wire).unwrap_or_default(),
            },
            deductions: it.deductions.map(Quantity::count),
        }
    }

    fn earmark(
        &self,
        (account, custody): (AccountId, Custody),
        security: wire::SecurityCode,
        shares: i64,
    ) -> Result<Done<()>, Refused> {
        let holding = Holding::of(account, custody, self.security(security.as_str(), STOCKS)?.id);
        let shares = Quantity::new(self.number("shares", shares)?);
        Ok(Done::changing((), vec![self.books.earmark_shares(holding, shares)?]))
    }
}

pub(super) fn of_delivery(
    call: &Call<'_>,
    it: StockTransfersRequest,
) -> Handled<StockTransfersRequest> {
    let form = Form { kinds: "1234567", further_kinds: "", deductions: 1 };
    call.transfer_list((it.member, it.fcm, it.series, it.transfer_kind), &form, |row| {
        let Row { transfer_kind, listed, result, deductions: [delivery_deduction, ..] } = row;
        StockTransfer { transfer_kind, listed, delivery_deduction, result }
    })
}

pub(super) fn with_cover(
    call: &Call<'_>,
    it: CoverTransfersRequest,
) -> Handled<CoverTransfersRequest> {
    let form = Form { kinds: "1234567CDEH", further_kinds: "FG", deductions: 2 };
    call.transfer_list((it.member, it.fcm, it.series, it.transfer_kind), &form, |row| {
        let Row {
            transfer_kind,
            listed,
            result,
            deductions: [delivery_deduction, cover_deduction, _],
        } = row;
        CoverTransfer { transfer_kind, listed, delivery_deduction, result, cover_deduction }
    })
}

pub(super) fn with_collateral(
    call: &Call<'_>,
    it: CollateralTransfersRequest,
) -> Handled<CollateralTransfersRequest> {
    let form = Form { kinds: "1234567CDEHIJ", further_kinds: "", deductions: 3 };
    call.transfer_list((it.member, it.fcm, it.series, it.transfer_kind), &form, |row| {
        let Row { transfer_kind, listed, result, deductions } = row;
        let [delivery_deduction, cover_deduction, collateral_deduction] = deductions;
        CollateralTransfer {
            transfer_kind,
            listed,
            delivery_deduction,
            result,
            cover_deduction,
            collateral_deduction,
        }
    })
}

pub(super) fn deliver_from_cover(
    call: &Call<'_>,
    request: DeliverFromCoverRequest,
) -> Handled<DeliverFromCoverRequest> {
    call.earmark(
        (call.trader(request.holder)?, Custody::CoveredCall),
        request.security,
        request.shares,
    )
}

pub(super) fn deliver_from_collateral(
    call: &Call<'_>,
    request: DeliverFromCollateralRequest,
) -> Handled<DeliverFromCollateralRequest> {
    let account = call.own_owner(request.holder)?.1.account().ok_or(codes::BLANK_FIELD)?;
    call.earmark(
        (account, custody(request.custody, &[Custody::Collateral])?),
        request.security,
        request.shares,
    )
}
