//! 0702 and 0704: a member's equity, required margin and margin call.
//!
//! The fields for delivery, collateral, conversions and payment of calls stay zero, since the host
//! takes no input that would move them.

use twclear_clearing::{Ledger, Purse};
use twclear_market::{Currency, Overflow};
use twclear_messages::funds::{
    self as wire, Balance, BalanceRequest, LedgerRequest, LedgerSummary, Ledgers,
};
use twclear_messages::pieces::{Fees, Gains};

use super::fields::{amount, rate, wire, wire_currency};
use super::{Call, Done, Handled};

pub(super) fn ledger(call: &Call<'_>, request: LedgerRequest) -> Handled<LedgerRequest> {
    let (books, member) = (call.books, call.own_member(request.member)?);
    // G04 knows only TWD and USD.
    let shown = books.ledgers(member).filter(|(currency, _)| *currency != Currency::Cny);
    let ledgers = shown.map(|(currency, ledger)| ledger_row(Purse { member, currency }, &ledger));

    let twd = books.cover(Purse { member, currency: Currency::Twd })?;
    let usd = books.cover(Purse { member, currency: Currency::Usd })?;

    let summary = LedgerSummary {
        twd_withdrawable: amount(twd.withdrawable),
        twd_call: amount(twd.call),
        usd_withdrawable: amount(usd.withdrawable),
        usd_call: amount(usd.call),
        usd_rate: rate(books.rate(Currency::Usd, Currency::Twd).unwrap_or_default()),
        ..LedgerSummary::default()
    };
    let data = Ledgers { ledgers: ledgers.collect::<Result<_, _>>()?, summary: vec![summary] };
    Ok(call.showing(data, member))
}

fn ledger_row(purse: Purse, ledger: &Ledger) -> Result<wire::Ledger, Overflow> {
    let gains = ledger.gains;
    Ok(wire::Ledger {
        member: wire(purse.member),
        currency: wire_currency(purse.currency),
        required_margin: amount(ledger.required),
        previous_equity: amount(ledger.opening),
        deposits: amount(ledger.deposits),
        withdrawals: amount(ledger.withdrawals),
        gains: Gains {
            premium_receivable: amount(ledger.premium_received),
            premium_payable: amount(ledger.premium_paid),
            trade_gain: amount(gains.trade.gain),
            trade_loss: amount(gains.trade.loss),
            position_gain: amount(gains.position.gain),
            position_loss: amount(gains.position.loss),
            expiry_gain: amount(gains.expiry.gain),
            expiry_loss: amount(gains.expiry.loss),
            option_expiry_gain: amount(gains.option_expiry.gain),
            option_expiry_loss: amount(gains.option_expiry.loss),
        },
        equity: amount(ledger.equity()?),
        long_short_relief: amount(ledger.relief),
        ..wire::Ledger::default()
    })
}

pub(super) fn balance(call: &Call<'_>, request: BalanceRequest) -> Handled<BalanceRequest> {
    let member = call.own_member(request.member)?;
    let mut rows = Vec::new();
    for (currency, ledger) in call.books.ledgers(member) {
        let (total, fees) =
            (ledger.gains.total()?, call.books.previous_fees_of(Purse { member, currency })?);
        rows.push(Balance {
            member: wire(member),
            currency: wire_currency(currency),
            previous_equity: amount(ledger.opening),
            deposits: amount(ledger.deposits),
            withdrawals: amount(ledger.withdrawals),
            premium_receivable: amount(ledger.premium_received),
            premium_payable: amount(ledger.premium_paid),
            gain: amount(total.gain),
            loss: amount(total.loss),
            equity: amount(ledger.equity()?),
            fees: Fees {
                clearing_fee: amount(fees.clearing),
                delivery_fee: amount(fees.delivery),
                ..Fees::default()
            },
            ..Balance::default()
        });
    }
    Ok(Done::showing(rows, call.funds_status(), member))
}
