//! The previous business day's fees (0304) and taxes (0309, 0311).

use twclear_clearing::{Reach, TaxKind, codes};
use twclear_market::{Currency, MemberId, Money};
use twclear_messages::codes::Month;
use twclear_messages::information::{
    FeesRequest, ProductFees, Tax, TaxAmounts, TaxFilter, TaxedTrades, TaxesRequest, TwdTax,
    TwdTaxesRequest,
};
use twclear_record::Decimal;

use super::amounts::{amount, bill, dollars};
use super::fields::{self, strict, wire};
use super::room::{self, AMOUNT_DIGITS};
use super::{Call, Handled, Refused};

/// What C18 and C22 have for the lots of a side.
const TAXED_LOTS_DIGITS: u32 = 8;

pub(super) fn fees(call: &Call<'_>, request: FeesRequest) -> Handled<FeesRequest> {
    let members = call.own_members(request.member)?;
    let wanted = call.product_filter(request.product)?;
    let mut rows = Vec::new();
    for member in &members {
        let bills = call.books.previous_bills_by_product(*member)?.into_iter();
        let bills = bills.filter(|(code, _)| wanted.is_none_or(|wanted| wanted == *code));
        rows.extend(bills.map(|(code, fees)| ProductFees {
            member: wire(member),
            product: wire(code),
            fees: bill(&fees, dollars),
        }));
    }
    Ok(call.showing_funds(rows, members.first().copied().ok_or(codes::NO_SUCH_MEMBER)?))
}

pub(super) fn taxes(call: &Call<'_>, request: TaxesRequest) -> Handled<TaxesRequest> {
    let (member, rows) = tax_rows(call, request.filter, |_| true, amount)?;
    Ok(call.showing_funds(rows, member))
}

pub(super) fn taxes_in_twd(call: &Call<'_>, request: TwdTaxesRequest) -> Handled<TwdTaxesRequest> {
    let is_twd = |currency| currency == Currency::Twd;
    let (member, rows) = tax_rows(call, request.filter, is_twd, dollars)?;
    let rows = rows.into_iter().map(|Tax { trades, amounts }| TwdTax { trades, amounts });
    Ok(call.showing_funds(rows.collect(), member))
}

fn tax_rows(
    call: &Call<'_>,
    asked: TaxFilter,
    is_shown: fn(Currency) -> bool,
    show: fn(Money) -> Decimal,
) -> Result<(MemberId, Vec<Tax>), Refused> {
    let fcm = call.reached(asked.fcm, Reach::Branches, codes::ANOTHER_FIRMS_DATA)?;
    let member = call.books.member_of(fcm).ok_or(codes::NO_SUCH_FIRM)?;
    let (day, product) = (fields::day(asked.trade_date)?, call.product_filter(asked.product)?);
    let month =
        (asked.month != Month::ALL).then(|| strict(asked.month.as_str(), codes::BAD_SERIES));
    let month = month.transpose()?;
    let kind = match asked.query_kind.as_str() {
        "0" => TaxKind::Trade,
        "1" => TaxKind::Expiry,
        "2" => TaxKind::Securities,
        _ => return Err(codes::BAD_QUERY_KIND.into()),
    };
    let taxes = call.books.previous_taxes(fcm).filter(|tax| {
        call.books.previous_day() == Some(day)
            && tax.kind == kind
            && is_shown(tax.currency)
            && product.is_none_or(|product| product == tax.contract.product)
            && month.is_none_or(|month: twclear_market::Month| month == tax.contract.month)
    });
    let show = |sum| room::or_blank(show(sum), AMOUNT_DIGITS);
    let rows = taxes.map(|tax| Tax {
        trades: TaxedTrades {
            trade_date: asked.trade_date,
            fcm: asked.fcm,
            product: wire(tax.contract.product),
            month: wire(tax.contract.month),
            query_kind: asked.query_kind,
            bought: room::count(tax.bought.lots, TAXED_LOTS_DIGITS),
            sold: room::count(tax.sold.lots, TAXED_LOTS_DIGITS),
        },
        amounts: TaxAmounts {
            bought_value: show(tax.bought.value),
            sold_value: show(tax.sold.value),
            bought_tax: show(tax.bought.tax),
            sold_tax: show(tax.sold.tax),
        },
    });
    Ok((member, rows.collect()))
}
