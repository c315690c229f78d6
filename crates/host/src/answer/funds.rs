//! A member's equity, margin and call in each currency: 0702, 0704, 0709, 0711, 0717 and 0718.

use twclear_clearing::{Balance, Ledger, Method};
use twclear_market::{Currency, MemberId, Money, Overflow};
use twclear_messages::codes::MemberCode;
use twclear_messages::funds::{
    self as wire, BalanceRequest, CurrencyBalance, CurrencyBalancesRequest, CurrencyLedger,
    CurrencyLedgerRequest, LedgerRequest, LedgerSummary, Ledgers, SpanCurrencyLedgerRequest,
    SpanLedgerRequest,
};

use super::amounts::{amount, bill, bond_payments, gains, rate, wire_currency};
use super::fields::wire;
use super::{Call, Done, Handled, Refused};

pub(super) fn ledger(call: &Call<'_>, request: LedgerRequest) -> Handled<LedgerRequest> {
    in_two_currencies(call, request.member, Method::Strategy)
}

pub(super) fn portfolio_ledger(
    call: &Call<'_>,
    request: SpanLedgerRequest,
) -> Handled<SpanLedgerRequest> {
    in_two_currencies(call, request.member, Method::Portfolio)
}

pub(super) fn currency_ledger(
    call: &Call<'_>,
    request: CurrencyLedgerRequest,
) -> Handled<CurrencyLedgerRequest> {
    in_each_currency(call, request.member, Method::Strategy)
}

pub(super) fn portfolio_currency_ledger(
    call: &Call<'_>,
    request: SpanCurrencyLedgerRequest,
) -> Handled<SpanCurrencyLedgerRequest> {
    in_each_currency(call, request.member, Method::Portfolio)
}

fn in_two_currencies(
    call: &Call<'_>,
    member: MemberCode,
    method: Method,
) -> Result<Done<Ledgers>, Refused> {
    let member = call.own_member(member)?;
    let funds = call.books.funds(member, method)?.without_renminbi();
    let ledgers = funds.balances().map(|(currency, it)| ledger_row(member, currency, it));
    let (twd, usd) = (funds.cover(Currency::Twd)?, funds.cover(Currency::Usd)?);
    let summary = LedgerSummary {
        twd_withdrawable: amount(twd.withdrawable),
        twd_call: amount(twd.call),
        usd_withdrawable: amount(usd.withdrawable),
        usd_call: amount(usd.call),
        usd_rate: rate(funds.twd_rate(Currency::Usd)?),
        offshore_margin: amount(funds.balance(Currency::Twd).offshore),
    };
    let data = Ledgers { ledgers: ledgers.collect::<Result<_, _>>()?, summary: vec![summary] };
    Ok(call.showing(data, member))
}

fn in_each_currency(
    call: &Call<'_>,
    member: MemberCode,
    method: Method,
) -> Result<Done<Vec<CurrencyLedger>>, Refused> {
    let member = call.own_member(member)?;
    let funds = call.books.funds(member, method)?;
    let row = |(currency, balance): (_, &Balance)| {
        let cover = funds.cover(currency)?;
        Ok::<_, Overflow>(CurrencyLedger {
            // G33 and G35 fix this at 0, though the margin is still net of it.
            ledger: wire::Ledger {
                covered_margin: amount(Money::ZERO),
                ..ledger_row(member, currency, balance)?
            },
            withdrawable: amount(cover.withdrawable),
            call: amount(cover.call),
            twd_rate: rate(funds.twd_rate(currency)?),
            offshore_margin: amount(balance.offshore),
        })
    };
    Ok(call.showing(funds.balances().map(row).collect::<Result<_, _>>()?, member))
}

fn ledger_row(
    member: MemberId,
    currency: Currency,
    balance: &Balance,
) -> Result<wire::Ledger, Overflow> {
    let ledger @ Ledger { delivery, .. } = &balance.ledger;
    let physical = delivery.futures_physical.plus(delivery.stock_shortfall)?;
    Ok(wire::Ledger {
        member: wire(member),
        currency: wire_currency(currency),
        required_margin: amount(balance.required),
        previous_equity: amount(ledger.opening),
        previous_call_paid: amount(ledger.previous_call_paid),
        // The row has no column for the payment of today's call.
        deposits: amount(ledger.deposits.plus(ledger.call_paid)?),
        withdrawals: amount(ledger.withdrawals),
        gains: gains([ledger.premium_received, ledger.premium_paid], ledger.gains),
        next_day_withdrawal: amount(ledger.next_day_withdrawals),
        equity: amount(ledger.equity()?),
        put_buyer_physical_receivable: amount(delivery.option_buyer.receivable),
        call_buyer_physical_payable: amount(delivery.option_buyer.payable),
        call_seller_physical_receivable: amount(delivery.option_seller.receivable),
        put_seller_physical_payable: amount(delivery.option_seller.payable),
        futures_physical_receivable: amount(physical.receivable),
        futures_physical_payable: amount(physical.payable),
        bonds: bond_payments(delivery),
        expiring_margin: amount(ledger.expiring_margin),
        covered_margin: amount(ledger.covered_relief),
        long_short_relief: amount(balance.relief),
        converted_in: amount(ledger.converted_in),
        converted_out: amount(ledger.converted_out),
    })
}

pub(super) fn balance(call: &Call<'_>, request: BalanceRequest) -> Handled<BalanceRequest> {
    let member = call.own_member(request.member)?;
    let mut rows = Vec::new();
    let funds = call.books.funds(member, Method::Strategy)?;
    // A fee may be due in a currency in which the member has no money.
    let mut bills = call.books.previous_counted_bills(member)?;
    for (currency, _) in funds.balances() {
        bills.entry(currency).or_default();
    }
    for (currency, fees) in bills {
        let ledger = funds.balance(currency).ledger;
        let (total, delivery) = (ledger.gains.total()?, &ledger.delivery);
        let options = delivery.option_buyer.plus(delivery.option_seller)?;
        let physical = delivery.futures_physical.plus(delivery.stock_shortfall)?;
        rows.push(wire::Balance {
            member: wire(member),
            currency: wire_currency(currency),
            previous_equity: amount(ledger.opening),
            previous_call_paid: amount(ledger.previous_call_paid),
            deposits: amount(ledger.deposits),
            withdrawals: amount(ledger.withdrawals),
            call_paid: amount(ledger.call_paid),
            premium_receivable: amount(ledger.premium_received),
            premium_payable: amount(ledger.premium_paid),
            gain: amount(total.gain),
            loss: amount(total.loss),
            next_day_withdrawal: amount(ledger.next_day_withdrawals),
            equity: amount(ledger.equity()?),
            fees: bill(&fees, amount),
            conversion_fee: amount(fees.conversion),
            option_physical_receivable: amount(options.receivable),
            option_physical_payable: amount(options.payable),
            futures_physical_receivable: amount(physical.receivable),
            futures_physical_payable: amount(physical.payable),
            bonds: bond_payments(delivery),
            bond_transfer_fee: amount(fees.bond_transfer),
            converted_in: amount(ledger.converted_in),
            converted_out: amount(ledger.converted_out),
        });
    }
    Ok(call.showing_funds(rows, member))
}

pub(super) fn currency_balances(
    call: &Call<'_>,
    request: CurrencyBalancesRequest,
) -> Handled<CurrencyBalancesRequest> {
    let member = call.own_member(request.member)?;
    let row = |(currency, ledger): (_, Ledger)| {
        let calls_paid = ledger.previous_call_paid.plus(ledger.call_paid)?;
        Ok::<_, Overflow>(CurrencyBalance {
            member: wire(member),
            currency: wire_currency(currency),
            previous_equity: amount(ledger.opening),
            deposits: amount(ledger.deposits.plus(calls_paid)?),
            withdrawals: amount(ledger.withdrawals),
            next_day_withdrawal: amount(ledger.next_day_withdrawals),
            net_receivable: amount(ledger.net_receivable()?),
            converted_in: amount(ledger.converted_in),
            converted_out: amount(ledger.converted_out),
            equity: amount(ledger.equity()?),
        })
    };
    Ok(call.showing_funds(call.books.ledgers(member).map(row).collect::<Result<_, _>>()?, member))
}
