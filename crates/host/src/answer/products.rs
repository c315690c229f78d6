//! The margin of one lot of each product (0605, 0705), and how far each is settled (0715).

use twclear_clearing::codes;
use twclear_market::{Currency, MemberId, Money, Right, Round, Series};
use twclear_messages::codes::{self as wire, Choice};
use twclear_messages::margin::{
    CombinationMargin, DeliveryPayment, ProductMargins, ProductMarginsRequest, ProductState,
    ProductStatesRequest, SeriesMargin,
};
use twclear_messages::pieces::SeriesFilter;
use twclear_messages::twd_funds::{
    TwdCombinationMargin, TwdDeliveryPayment, TwdProductMargins, TwdProductMarginsRequest,
    TwdSeriesMargin,
};
use twclear_record::Decimal;

use super::amounts::{amount, dollars};
use super::fields::{wire, wire_legs, wire_series};
use super::{Call, Done, Handled, Refused, room};

/// What F09 and G09 have before the point. An amount of zero is a figure too, so a row with a
/// wider one is left out.
const PRICE_DIGITS: u32 = 5;
const LOT_AMOUNT_DIGITS: u32 = 9;

pub(super) fn margins(
    call: &Call<'_>,
    request: ProductMarginsRequest,
) -> Handled<ProductMarginsRequest> {
    let (member, data) = rates(call, request.series, request.query_kind, |_| true, amount)?;
    Ok(call.showing(data, member))
}

pub(super) fn margins_in_twd(
    call: &Call<'_>,
    request: TwdProductMarginsRequest,
) -> Handled<TwdProductMarginsRequest> {
    let is_twd = |currency| currency == Currency::Twd;
    let (member, all) = rates(call, request.series, request.query_kind, is_twd, dollars)?;
    let series = all.series.into_iter().map(|SeriesMargin { series, settlement_price, margin }| {
        TwdSeriesMargin { series, settlement_price, margin }
    });
    let combinations = all.combinations.into_iter().map(|margin| TwdCombinationMargin { margin });
    let deliveries = all.deliveries.into_iter().map(|payment| TwdDeliveryPayment { payment });
    let data = TwdProductMargins {
        series: series.collect(),
        combinations: combinations.collect(),
        deliveries: deliveries.collect(),
    };
    Ok(call.showing(data, member))
}

fn rates(
    call: &Call<'_>,
    filter: SeriesFilter,
    kind: Choice,
    is_shown: fn(Currency) -> bool,
    show: fn(Money) -> Decimal,
) -> Result<(MemberId, ProductMargins), Refused> {
    let books = call.books;
    books.check_source_is_member(call.source)?;
    let (filter, kind) = (call.filter(filter)?, kind.as_str());
    codes::require(["1", "2", "3", "4"].contains(&kind), codes::BAD_QUERY_KIND)?;
    books.check_some_are_published(filter)?;
    let all_fit = |sums: &[Money]| sums.iter().all(|it| room::fits(show(*it), LOT_AMOUNT_DIGITS));
    let is_listed = |series: Series, currency, margins: &[Money]| {
        is_shown(currency) && books.is_settled(series.contract.product) && all_fit(margins)
    };
    let mut data = ProductMargins::default();
    if ["1", "3"].contains(&kind) {
        let rates = books.series_rates(filter).into_iter();
        let rates = rates.filter(|it| is_listed(it.series, it.currency, &[it.margin]));
        data.series.extend(rates.map(|rate| SeriesMargin {
            series: wire_series(books, rate.series),
            settlement_price: room::or_blank(Decimal::new(rate.price.scaled(), 4), PRICE_DIGITS),
            margin: show(rate.margin),
        }));
    }
    if ["2", "3"].contains(&kind) {
        let rates = books.combination_rates(filter).into_iter();
        let rates =
            rates.filter(|it| is_listed(it.legs.second, it.currency, &[it.bought, it.sold]));
        data.combinations.extend(rates.map(|rate| CombinationMargin {
            legs: wire_legs(books, rate.legs),
            long_margin: show(rate.bought),
            short_margin: show(rate.sold),
        }));
    }
    if kind == "4" {
        let lots = books.lot_payments(filter)?.into_iter();
        let lots = lots.filter(|it| all_fit(&[it.price, it.cash_with_shares, it.shortfall]));
        data.deliveries.extend(lots.map(|lot| {
            let is_call = lot.series.strike.is_some_and(|strike| strike.right == Right::Call);
            let due = |applies: bool, amount| show(if applies { amount } else { Money::ZERO });
            DeliveryPayment {
                series: wire_series(books, lot.series),
                call_buyer_payable: due(is_call, lot.price),
                put_buyer_payable: due(!is_call, lot.cash_with_shares),
                call_seller_payable: due(is_call, lot.cash_with_shares),
                put_seller_payable: due(!is_call, lot.price),
                shortfall_payable: show(lot.shortfall),
            }
        }));
    }
    Ok((call.senders_member()?, data))
}

pub(super) fn states(
    call: &Call<'_>,
    request: ProductStatesRequest,
) -> Handled<ProductStatesRequest> {
    call.books.check_source_is_member(call.source)?;
    let wanted = call.product_filter(request.product)?;
    let states = call.books.product_states().into_iter();
    let rows = states.filter(|(code, _)| wanted.is_none_or(|wanted| wanted == *code));
    let rows = rows.map(|(code, state)| ProductState {
        product: wire(code),
        round: if state.round == Round::First { wire::Round::FIRST } else { wire::Round::SECOND },
        expiry_state: wire(if state.expires { u8::from(!state.awaits_expiry) } else { 9 }),
        settlement_state: wire(u8::from(state.is_settled)),
    });
    Ok(Done::plain(rows.collect()))
}
