//! The TWD ledger alone, in whole dollars: 0602, 0604 and 0606.
//!
//! Each column is rounded and the equity is their sum, so that a row adds up by its own formula.
//! These rows have no columns for conversions, which count as moved in and out (移入, 移出).

use twclear_clearing::{Balance, Cover, Ledger, Method, Purse};
use twclear_market::{Currency, MemberId, Money, Overflow};
use twclear_messages::twd_funds::{
    CoveredCallLedger, CoveredCallLedgerRequest, TwdBalance, TwdBalanceRequest, TwdLedger,
    TwdLedgerRequest,
};

use super::amounts::{amount, bill, bond_payments, dollars, gains};
use super::fields::wire;
use super::{Call, Handled};

/// F04 is from before covered calls and collateral, and counts neither.
pub(super) fn ledger(call: &Call<'_>, request: TwdLedgerRequest) -> Handled<TwdLedgerRequest> {
    let member = call.own_member(request.member)?;
    let Balance { ledger, required, .. } = in_twd(call, member)?;
    let row = ledger_row(member, &ledger, required.plus(ledger.covered_relief)?, Money::ZERO)?;
    Ok(call.showing(vec![row], member))
}

pub(super) fn covered_call_ledger(
    call: &Call<'_>,
    request: CoveredCallLedgerRequest,
) -> Handled<CoveredCallLedgerRequest> {
    let member = call.own_member(request.member)?;
    let Balance { ledger, required, relief, .. } = in_twd(call, member)?;
    let row = CoveredCallLedger {
        ledger: ledger_row(member, &ledger, required, ledger.collateral)?,
        covered_margin: dollars(ledger.covered_relief),
        long_short_relief: dollars(relief),
    };
    Ok(call.showing(vec![row], member))
}

fn in_twd(call: &Call<'_>, member: MemberId) -> Result<Balance, Overflow> {
    Ok(call.books.funds(member, Method::Strategy)?.balance(Currency::Twd))
}

fn ledger_row(
    member: MemberId,
    ledger: &Ledger,
    required: Money,
    collateral: Money,
) -> Result<TwdLedger, Overflow> {
    let ledger @ Ledger { delivery, .. } = ledger.in_whole_dollars()?;
    let cover = Cover::alone(ledger.equity()?.plus(collateral.rounded()?)?, required.rounded()?)?;
    let shortfall = delivery.stock_shortfall.plus(delivery.futures_physical)?;
    Ok(TwdLedger {
        member: wire(member),
        required_margin: dollars(required),
        previous_equity: amount(ledger.opening),
        previous_call_paid: amount(ledger.previous_call_paid),
        deposits: amount(Money::sum([ledger.deposits, ledger.call_paid, ledger.converted_in])?),
        withdrawals: amount(ledger.withdrawals.plus(ledger.converted_out)?),
        gains: gains([ledger.premium_received, ledger.premium_paid], ledger.gains),
        next_day_withdrawal: amount(ledger.next_day_withdrawals),
        equity: amount(ledger.equity()?),
        withdrawable: amount(cover.withdrawable),
        call: amount(cover.call),
        stock_buyer_receivable: amount(delivery.option_buyer.receivable),
        stock_buyer_payable: amount(delivery.option_buyer.payable),
        stock_seller_receivable: amount(delivery.option_seller.receivable),
        stock_seller_payable: amount(delivery.option_seller.payable),
        stock_shortfall_receivable: amount(shortfall.receivable),
        stock_shortfall_payable: amount(shortfall.payable),
        bonds: bond_payments(&delivery),
        expiring_margin: amount(ledger.expiring_margin),
    })
}

pub(super) fn balance(call: &Call<'_>, request: TwdBalanceRequest) -> Handled<TwdBalanceRequest> {
    let member = call.own_member(request.member)?;
    let mut rows = vec![balance_row(call, member)?];
    if let Some(own_trading) = call.books.own_trading_of(member) {
        let idle = TwdBalance { member: wire(own_trading), ..TwdBalance::default() };
        rows.extend(Some(balance_row(call, own_trading)?).filter(|row| *row != idle));
    }
    Ok(call.showing_funds(rows, member))
}

fn balance_row(call: &Call<'_>, member: MemberId) -> Result<TwdBalance, Overflow> {
    let ledger @ Ledger { delivery, .. } = in_twd(call, member)?.ledger.in_whole_dollars()?;
    let fees = call.books.previous_bill(Purse { member, currency: Currency::Twd })?;
    let (total, options) =
        (ledger.gains.total()?, delivery.option_buyer.plus(delivery.option_seller)?);
    let shortfall = delivery.stock_shortfall.plus(delivery.futures_physical)?;
    Ok(TwdBalance {
        member: wire(member),
        previous_equity: amount(ledger.opening),
        previous_call_paid: amount(ledger.previous_call_paid),
        deposits: amount(ledger.deposits.plus(ledger.converted_in)?),
        withdrawals: amount(ledger.withdrawals.plus(ledger.converted_out)?),
        call_paid: amount(ledger.call_paid),
        premium_receivable: amount(ledger.premium_received),
        premium_payable: amount(ledger.premium_paid),
        gain: amount(total.gain),
        loss: amount(total.loss),
        next_day_withdrawal: amount(ledger.next_day_withdrawals),
        equity: amount(ledger.equity()?),
        fees: bill(&fees, dollars),
        stock_delivery_receivable: amount(options.receivable),
        stock_delivery_payable: amount(options.payable),
        stock_shortfall_receivable: amount(shortfall.receivable),
        stock_shortfall_payable: amount(shortfall.payable),
        bonds: bond_payments(&delivery),
        bond_transfer_fee: dollars(fees.bond_transfer),
    })
}
