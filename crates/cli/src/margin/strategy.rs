//! The strategy margin of each account, at the three levels.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow};
use twclear_clearing::Books;
use twclear_language::{text, tr};
use twclear_margin::portfolio::{Decimal, Parameters, Quoted, Written};
use twclear_margin::{Holding, Item, Level, LotMargin, Quote, itemise};
use twclear_market::{Currency, Lots, Money, Overflow, Price, Products, Rate, Series};
use twclear_tables::write::{Column, Table, Value};

use super::Margin;
use super::naming::lacking_row;
use super::positions::{Account, Accounts, Position};
use super::report::{self, Change, Changes, money, text};
use crate::output::note;

const LEVELS: [(Level, &str); 3] = [
    (Level::Clearing, "clearing"),
    (Level::Maintenance, "maintenance"),
    (Level::Initial, "initial"),
];

/// One lot of a series at some prices.
#[derive(Clone, Copy)]
struct Lot {
    value: Money,
    margins: [LotMargin; 3],
}

/// A series at today's prices, and at those after `--shock`.
#[derive(Clone, Copy)]
struct Priced {
    today: Lot,
    supposed: Lot,
}

type Prices = BTreeMap<Series, Result<Priced>>;

pub(super) fn tables(command: &Margin, books: &Books, products: &Products) -> Result<Vec<Table>> {
    note!("{}", tr!("margins and prices of {}", "{} 的保證金與價格", books.day()));
    let prices = prices(books, command.shock)?;
    let accounts = Accounts::read(command, products, |named: &Written| {
        let series = named.series(products)?;
        let lack = || match lacking_row(named, books) {
            Some(row) => row.to_string(),
            None if series.strike.is_some() => {
                tr!(
                    "the host has no price for it or its underlying, or it has expired",
                    "主機沒有它或其標的的價格，或它已到期"
                )
            }
            None => tr!(
                "the host has no price for it, or it has expired",
                "主機沒有它的價格，或它已到期"
            ),
        };
        match prices.get_key_value(&series).with_context(lack)? {
            (series, Ok(priced)) => Ok((series, priced)),
            (_, Err(cause)) => Err(anyhow!("{cause}")),
        }
    })?;
    let columns = [report::currency()].into_iter().chain(report::levels());
    let mut margins = report::by_account("margin", columns.chain(Change::columns(command)));
    let mut items = report::by_account("items", item_columns());
    for account in accounts.iter() {
        let explained = command.explain.is_some().then_some(&mut items);
        add_rows(command, &account, &mut margins, explained)
            .with_context(|| tr!("account {}", "帳號 {}", account.name))?;
    }
    Ok(command.explain.is_some().then_some(items).into_iter().chain([margins]).collect())
}

fn prices(books: &Books, shock: Option<Rate>) -> Result<Prices> {
    let quotes = books.quotes();
    // The options' prices after a move are those that portfolio margin would find.
    let shocked = shock.map(|fraction| {
        let built = Parameters::build(books.day(), books.products(), books.margins(), &quotes)?;
        anyhow::Ok((fraction, built.shocked(fraction)?))
    });
    let shocked = shocked.transpose()?;
    let price = |&Quoted { series, quote, .. }: &Quoted| {
        let today = lot(books, series, quote)?;
        let Some((fraction, parameters)) = &shocked else {
            return Ok(Priced { today, supposed: today });
        };
        let price = parameters.instrument(parameters.lookup(books.products(), series)?).price;
        let price = price.scaled() / 10_i64.pow(Decimal::DECIMALS - Price::DECIMALS);
        let underlying = quote.underlying.map(|price| price.moved_by(*fraction)).transpose()?;
        let supposed = lot(books, series, Quote { price: Price::from_scaled(price), underlying })?;
        Ok(Priced { today, supposed })
    };
    Ok(quotes.iter().map(|quoted| (quoted.series, price(quoted))).collect())
}

fn lot(books: &Books, series: Series, quote: Quote) -> Result<Lot> {
    let product = books
        .products()
        .get(series.contract.product)
        .context(text!("it is of no product", "它不屬於任何商品"))?;
    let [clearing, maintenance, initial] =
        LEVELS.map(|(level, _)| books.margins().per_lot(product, series, quote, level));
    Ok(Lot { value: product.lot_value(quote.price)?, margins: [clearing?, maintenance?, initial?] })
}

type Contract<'a> = (&'a Series, &'a Priced);

fn add_rows(
    command: &Margin,
    account: &Account<'_, Contract<'_>>,
    margins: &mut Table,
    explained: Option<&mut Table>,
) -> Result<(), Overflow> {
    let items = items(account.held, account.added, |priced| priced.supposed)?;
    let mut changes = Changes::new();
    for (currency, [clearing, _, initial]) in
        totals(&self::items(account.held, &[], |it| it.today)?)?
    {
        changes.entry(currency).or_default().before = [clearing, initial];
    }
    for (index, ((series, Priced { today, supposed }), lots)) in account.all().enumerate() {
        let change = changes.entry(today.margins[0].currency).or_default();
        change.gain.add(supposed.value.minus(today.value)?.times(lots)?)?;
        if index >= account.held.len() && series.strike.is_some() {
            change.premium.add(today.value.times(lots)?)?;
        }
    }
    let totals = totals(&items)?;
    for (currency, change) in changes {
        let levels = totals.get(&currency).copied().unwrap_or_default();
        let row = [account.name.into(), text(currency)].into_iter().chain(levels.map(money));
        margins.push(row.chain(change.values(command, [levels[0], levels[2]])?));
    }
    if let Some(table) = explained {
        for ((_, level), items) in LEVELS.into_iter().zip(&items) {
            items.iter().for_each(|item| table.push(item_row(account.name, level, item)));
        }
    }
    Ok(())
}

/// The items at each level. As on the host, futures net and an option may be held on both sides;
/// an added trade closes what it can.
fn items(
    held: &[Position<Contract<'_>>],
    added: &[Position<Contract<'_>>],
    lot: impl Fn(&Priced) -> Lot,
) -> Result<[Vec<Item>; 3], Overflow> {
    let mut sides = BTreeMap::new();
    for (index, &((&series, priced), lots)) in held.iter().chain(added).enumerate() {
        let (_, sides) = sides.entry(series).or_insert((lot(priced), [Lots::ZERO; 2]));
        let (own, other) = if lots > 0 { (0, 1) } else { (1, 0) };
        let count = Lots::new(lots.unsigned_abs().try_into().map_err(|_| Overflow)?);
        let closes = series.strike.is_none() || index >= held.len();
        let closed = if closes { count.min(sides[other]) } else { Lots::ZERO };
        sides[other] = sides[other].above(closed);
        sides[own] = sides[own].plus(count.above(closed))?;
    }
    let [clearing, maintenance, initial] =
        [0, 1, 2].map(|level| {
            let holding = |(&series, &(lot, [long, short])): (&Series, &(Lot, [Lots; 2]))| {
                Holding { series, long, short, per_lot: lot.margins[level] }
            };
            itemise(&sides.iter().map(holding).collect::<Vec<_>>())
        });
    Ok([clearing?, maintenance?, initial?])
}

fn totals(items: &[Vec<Item>; 3]) -> Result<BTreeMap<Currency, [Money; 3]>, Overflow> {
    let mut totals = BTreeMap::<_, [Money; 3]>::new();
    for (level, items) in items.iter().enumerate() {
        for item in items {
            totals.entry(item.currency).or_default()[level].add(item.required)?;
        }
    }
    Ok(totals)
}

fn item_columns() -> [Column; 7] {
    [
        report::currency(),
        Column::text("level", "保證金別"),
        Column::text("long", "買方部位"),
        Column::text("short", "賣方部位"),
        Column::number("lots", "口數"),
        Column::number("required", "保證金"),
        Column::number("relief", "期貨多空減收"),
    ]
}

fn item_row(account: &str, level: &str, item: &Item) -> [Value; 8] {
    let [long, short] = [item.long, item.short].map(|leg| leg.map(text).into());
    let (lots, required, relief) =
        (item.lots.count().into(), money(item.required), money(item.relief));
    [account.into(), text(item.currency), level.into(), long, short, lots, required, relief]
}
