//! The prices, margins and rates that a replay supplies where the host has none.

use std::collections::{BTreeMap, BTreeSet};

use twclear_clearing::{Books, Command, ExchangeRate, MarginRow, News, PriceOf, Priced};
use twclear_language::{text, tr};
use twclear_margin::portfolio::Quoted;
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{
    Class, Kind, Money, Overflow, Price, Product, ProductCode, Rate, Series, Side, TimeOfDay,
};

use super::execute;
use super::tape::Close;
use crate::HostError;
use crate::house::Change;

/// Made-up clearing margins, in hundredths of a per cent of a lot's value. Stock products get
/// twice as much.
const BASIS_POINTS: [(Component, i64); 3] =
    [(Component::Future, 500), (Component::A, 500), (Component::B, 250)];

type Closes = BTreeMap<Series, Close>;

pub(super) fn supply(
    change: &mut Change<'_>,
    closes: &Closes,
    notices: &mut Vec<String>,
) -> Result<(), HostError> {
    let books = change.books()?;
    let (mut prices, mut margins) = (BTreeMap::new(), Vec::new());
    let mut rates = BTreeMap::new();
    let (mut held, mut kept) = (held_without_trades(books, closes)?, BTreeSet::new());
    for product in books.products().iter() {
        let is_own = |series: &Series| {
            books.products().get(series.contract.product).is_some_and(|it| it.code == product.code)
        };
        let own: Closes = closes
            .iter()
            .filter(|(series, _)| is_own(series))
            .map(|(series, close)| (*series, *close))
            .collect();
        let idle: Vec<_> = held.extract_if(.., |quoted| is_own(&quoted.series)).collect();
        let Some(underlying) = underlying(books, product, closes, &own, &idle) else { continue };
        if product.kind == Kind::Option {
            prices.insert(PriceOf::Underlying(product.code), underlying);
        }
        rates.extend(missing_rate(books, product, underlying).map(|rate| (rate.to, rate)));
        kept.extend(idle.iter().map(|quoted| PriceOf::Series(quoted.series)));
        let trading: BTreeSet<_> = own.keys().map(|series| series.contract).collect();
        let traded = own.into_iter().map(|(series, close)| (series, close.price));
        for (series, price) in traded.chain(idle.iter().map(|it| (it.series, it.quote.price))) {
            prices.insert(PriceOf::Series(series), price);
            // Where the final price decides, a contract has ended once it is due and trades no more.
            let ending = product.ending(series.contract, books.calendar());
            let has_stopped = ending.is_some_and(|it| it.settlement <= books.day())
                && !trading.contains(&series.contract);
            if has_stopped || books.expires_today(product, series.contract) {
                prices.insert(
                    PriceOf::Final(series.contract),
                    series.strike.map_or(price, |_| underlying),
                );
            }
        }
        margins.extend(
            missing_margins(books, product, underlying)
                .map_err(twclear_clearing::Rejection::from)?,
        );
    }

    let prices = prices.into_iter().filter(|(of, _)| books.price(*of).is_none());
    let prices: Vec<_> = prices.map(|(of, price)| Priced { of, price }).collect();
    let count =
        |of_kind: &dyn Fn(&PriceOf) -> bool| prices.iter().filter(|row| of_kind(&row.of)).count();
    let made_up = [
        (
            count(&|of| matches!(of, PriceOf::Series(_)) && !kept.contains(of)),
            text!(
                "settlement prices, from the last minute's trades or else the last trade",
                "結算價，取自最後一分鐘的成交或最後一筆成交"
            ),
        ),
        (
            count(&|of| kept.contains(of)),
            text!(
                "settlement prices, as the day before, for held series that did not trade",
                "結算價，有部位但無成交的序列沿用前一日"
            ),
        ),
        (
            count(&|of| matches!(of, PriceOf::Underlying(_))),
            text!(
                "prices of underlyings, from the nearest future or else the busiest strike",
                "標的價格，取自最近月期貨或成交最多的履約價"
            ),
        ),
        (
            count(&|of| matches!(of, PriceOf::Final(_))),
            text!("final prices for contracts that expire today", "本日到期契約的最後結算價"),
        ),
    ];
    notices.extend(
        made_up
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| tr!("made up {count} {what}", "已虛構 {count} 筆{what}")),
    );
    let mut codes: Vec<_> = margins.iter().map(|row| row.product.as_str()).collect();
    codes.dedup();
    if !codes.is_empty() {
        notices.push(tr!("made up the margins of {}", "已虛構 {} 的保證金標準", codes.join(", ")));
    }
    for ExchangeRate { from, to, rate, .. } in rates.values() {
        notices.push(tr!(
            "made up the rate from {from} to {to}, {rate}, from its future",
            "已依期貨價格虛構 {from} 兌 {to} 的匯率 {rate}"
        ));
    }
    execute(change, Command::Publish(rates.into_values().map(News::ExchangeRate).collect()))?;
    execute(change, Command::SetPrices(prices))?;
    execute(change, Command::SetMargins(margins)).map(drop)
}

/// The series that have open lots and are not in the files, at their latest prices.
fn held_without_trades(books: &Books, closes: &Closes) -> Result<Vec<Quoted>, HostError> {
    let positions = books.market_positions().map_err(twclear_clearing::Rejection::from)?;
    let is_held = |series| {
        let has_lots = |side| positions.get(series).is_some_and(|it| !it.balance(side).is_zero());
        has_lots(Side::Buy) || has_lots(Side::Sell)
    };
    let quotes = books.quotes();
    Ok(quotes
        .iter()
        .filter(|it| is_held(&it.series) && !closes.contains_key(&it.series))
        .copied()
        .collect())
}

/// The level of the product's market; `None` if it neither traded nor is held.
fn underlying(
    books: &Books,
    product: &Product,
    all: &Closes,
    own: &Closes,
    idle: &[Quoted],
) -> Option<Price> {
    let busiest = own.iter().max_by_key(|(_, close)| close.volume);
    let level = match busiest {
        Some((series, close)) => series.strike.map_or(close.price, |strike| strike.price),
        None => idle.first().map(|it| it.quote.underlying.unwrap_or(it.quote.price))?,
    };
    if product.kind == Kind::Future {
        return Some(level);
    }
    let nearest =
        |future: ProductCode| all.iter().find(|(series, _)| series.contract.product == future);
    let given = books.price(PriceOf::Underlying(product.code));
    Some(given.or_else(|| Some(nearest(product.future?)?.1.price)).unwrap_or(level))
}

/// A currency future in yen counts in US dollars, and its own price is the rate that this needs.
fn missing_rate(books: &Books, product: &Product, level: Price) -> Option<ExchangeRate> {
    let (from, to) = (product.currency.counted_in(), product.currency);
    let is_missing = from != to && books.as_counted(to, Money::ONE).is_err();
    let rate = level.scaled().checked_mul(10_i64.pow(Rate::DECIMALS - Price::DECIMALS))?;
    let (rate, time) = (Rate::from_scaled(rate), TimeOfDay::default());
    (is_missing && product.class == Class::Currency).then_some(ExchangeRate {
        from,
        to,
        rate,
        time,
    })
}

fn missing_margins(
    books: &Books,
    product: &Product,
    level: Price,
) -> Result<Vec<MarginRow>, Overflow> {
    let missing = BASIS_POINTS.into_iter().filter(|(component, _)| {
        (*component == Component::Future) == (product.kind == Kind::Future)
            && books.margins().of(product, *component).is_none()
    });
    let row = |(component, basis_points): (Component, i64)| {
        // The three levels stand as 1 : 1.035 : 1.35.
        let rate = |thousandths: i64| Rate::from_scaled(basis_points * thousandths * 10);
        let charge = if product.class == Class::Stock {
            Charge::Rate(Levels {
                clearing: rate(2_000),
                maintenance: rate(2_070),
                initial: rate(2_700),
            })
        } else {
            let amount = |thousandths| {
                Money::ONE
                    .times(product.lot_value(level)?.at_rate(rate(thousandths))?.whole_dollars())
            };
            Charge::Amount(Levels {
                clearing: amount(1_000)?,
                maintenance: amount(1_035)?,
                initial: amount(1_350)?,
            })
        };
        Ok(MarginRow { product: product.code, component, charge })
    };
    missing.map(row).collect()
}
