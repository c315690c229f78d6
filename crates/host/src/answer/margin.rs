//! The margin of a member (0601, 0701, 0708), a firm (0710, 0713) and an account (0707, 0716).

use twclear_clearing::{Due, Method, Outcome, Reach, SeriesFilter, codes};
use twclear_market::Currency::{self, Cny, Twd, Usd};
use twclear_market::{FcmId, MemberId, Money, Overflow, Round, Side};
use twclear_messages::codes::{self as wire, AccountNumber, MemberCode};
use twclear_messages::margin::{
    FcmForeignMargin, FcmForeignMarginRequest, FcmMargin, FcmMarginRequest, ForeignMargin, Margin,
    MarginRequest, OffshoreMargin, OffshoreMarginRequest, OpenPosition, RequiredMargin,
    RoundResult, RoundResultsRequest, SpanMarginRequest,
};
use twclear_messages::pieces::Holder;
use twclear_messages::twd_funds::{TwdMargin, TwdMarginRequest, TwdRequiredMargin};
use twclear_record::Decimal;

use super::amounts::{amount, dollars, gains, wire_currency};
use super::fields::{wire, wire_holder, wire_series};
use super::room::{self, SUM_DIGITS};
use super::{Call, Done, Handled, ROWS_GATHERED_MAX, Refused};

pub(super) fn in_twd(call: &Call<'_>, request: TwdMarginRequest) -> Handled<TwdMarginRequest> {
    let member = call.own_member(request.member)?;
    let Margin { positions, margin } =
        of_both_accounts(call, member, Method::Strategy, &[Twd], dollars)?;
    let margin = margin.into_iter().map(|RequiredMargin { member, required_margin, .. }| {
        TwdRequiredMargin { member, required_margin }
    });
    Ok(call.showing(TwdMargin { positions, margin: margin.collect() }, member))
}

pub(super) fn by_strategy(call: &Call<'_>, request: MarginRequest) -> Handled<MarginRequest> {
    of_member(call, request.member, Method::Strategy, &[Twd, Usd])
}

pub(super) fn by_portfolio(
    call: &Call<'_>,
    request: SpanMarginRequest,
) -> Handled<SpanMarginRequest> {
    of_member(call, request.member, Method::Portfolio, &[Twd, Usd, Cny])
}

/// `currencies` are those that the message knows.
fn of_member(
    call: &Call<'_>,
    member: MemberCode,
    method: Method,
    currencies: &[Currency],
) -> Result<Done<Margin>, Refused> {
    let member = call.own_member(member)?;
    Ok(call.showing(of_both_accounts(call, member, method, currencies, amount)?, member))
}

/// The account that is named and, after a head office's, its own trading if that has anything.
fn of_both_accounts(
    call: &Call<'_>,
    named: MemberId,
    method: Method,
    currencies: &[Currency],
    show: fn(Money) -> Decimal,
) -> Result<Margin, Overflow> {
    let mut data = Margin::default();
    for member in std::iter::once(named).chain(call.books.own_trading_of(named)) {
        let funds = call.books.funds(member, method)?;
        let shown = || funds.balances().filter(|(currency, _)| currencies.contains(currency));
        let positions = open_positions(call, member, currencies)?;
        let is_idle = positions.is_empty() && shown().all(|(_, it)| it.required == Money::ZERO);
        if member == named || !is_idle {
            data.positions.extend(positions);
            data.margin.extend(shown().map(|(currency, balance)| RequiredMargin {
                member: wire(member),
                currency: wire_currency(currency),
                required_margin: show(balance.required),
            }));
        }
    }
    Ok(data)
}

fn open_positions(
    call: &Call<'_>,
    member: MemberId,
    currencies: &[Currency],
) -> Result<Vec<OpenPosition>, Overflow> {
    let positions = call.books.member_positions(member, SeriesFilter::default())?;
    let rows = positions.into_iter().filter_map(|(series, position)| {
        let currency = call.books.products().get(series.contract.product)?.currency.counted_in();
        let position = call.books.as_shown(series, position);
        let [long, short] =
            [Side::Buy, Side::Sell].map(|side| room::count(position.balance(side), SUM_DIGITS));
        let series = wire_series(call.books, series);
        let is_shown = currencies.contains(&currency) && (long, short) != (0, 0);
        is_shown.then(|| OpenPosition { member: wire(member), series, long, short })
    });
    Ok(rows.collect())
}

pub(super) fn of_firm(call: &Call<'_>, request: FcmMarginRequest) -> Handled<FcmMarginRequest> {
    let (member, fcm) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    Ok(call.showing(firm_rows(call, member, fcm)?, member))
}

pub(super) fn of_firm_with_foreign_parts(
    call: &Call<'_>,
    request: FcmForeignMarginRequest,
) -> Handled<FcmForeignMarginRequest> {
    let (member, fcm) = call.firm(request.member, request.fcm, Reach::ClearedFirms)?;
    let onshore = |currency| {
        call.books.as_counted(currency, call.books.firm_margin(fcm, currency).onshore.clearing)
    };
    let in_usd = onshore(Usd)?.plus(onshore(Currency::Jpy)?)?;
    let foreign = ForeignMargin {
        member: wire(member),
        fcm: wire(fcm),
        offshore_margin: amount(call.books.firm_margin(fcm, Twd).offshore.clearing),
        onshore_usd_margin: amount(in_usd),
    };
    let margin = firm_rows(call, member, fcm)?;
    Ok(call.showing(FcmForeignMargin { margin, foreign: vec![foreign] }, member))
}

fn firm_rows(call: &Call<'_>, member: MemberId, fcm: FcmId) -> Result<Vec<FcmMargin>, Overflow> {
    let row = |(currency, due): (_, Due)| FcmMargin {
        member: wire(member),
        fcm: wire(fcm),
        currency: wire_currency(currency),
        required_margin: amount(due.clearing),
        initial_margin: amount(due.initial),
    };
    Ok(call.books.firm_dues(fcm)?.into_iter().map(row).collect())
}

pub(super) fn of_offshore_accounts(
    call: &Call<'_>,
    request: OffshoreMarginRequest,
) -> Handled<OffshoreMarginRequest> {
    let accounts = call.accounts(request.accounts, Reach::ClearedFirms)?;
    let margins = call.books.offshore_margins(accounts.fcm, accounts.numbers);
    let rows = margins.map(|(account, margin)| OffshoreMargin {
        holder: wire_holder(accounts.member, account),
        identity: call.books.holder(account).map(|it| wire(it.identity)).unwrap_or_default(),
        required_margin: amount(margin),
    });
    Ok(call.showing(rows.take(ROWS_GATHERED_MAX).collect(), accounts.member))
}

pub(super) fn by_round(
    call: &Call<'_>,
    RoundResultsRequest { accounts: range, round: asked }: RoundResultsRequest,
) -> Handled<RoundResultsRequest> {
    let (member, fcm) = call.firm(range.member, range.fcm, Reach::ClearedFirms)?;
    let is_total = [range.first_account, range.last_account] == [AccountNumber::BLANK; 2];
    let accounts = (!is_total).then(|| call.accounts(range, Reach::ClearedFirms)).transpose()?;
    let round = match asked {
        wire::Round::FIRST => Round::First,
        wire::Round::SECOND => Round::Second,
        _ => return Err(codes::BAD_QUERY_KIND.into()),
    };
    let row = |account, currency, outcome: Outcome| RoundResult {
        holder: Holder { member: wire(member), fcm: wire(fcm), account },
        round: asked,
        currency: wire_currency(currency),
        span_margin: amount(outcome.portfolio),
        strategy_margin: amount(outcome.strategy),
        long_short_relief: amount(outcome.relief),
        gains: gains([outcome.premium_received, outcome.premium_paid], outcome.gains),
    };
    Ok(Done::plain(match accounts {
        None => {
            let totals = call.books.firm_round_as_due(round, fcm)?.into_iter();
            totals.map(|(currency, outcome)| row(AccountNumber::BLANK, currency, outcome)).collect()
        }
        Some(accounts) => {
            let results = call.books.round_as_due(round, fcm, accounts.numbers)?.into_iter();
            let rows = results.map(|((id, currency), it)| row(wire(id.number), currency, it));
            rows.take(ROWS_GATHERED_MAX).collect()
        }
    }))
}
