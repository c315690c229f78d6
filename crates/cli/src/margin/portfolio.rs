//! The portfolio margin of each account.

use anyhow::{Context, Result};
use twclear_clearing::Books;
use twclear_language::tr;
use twclear_margin::portfolio::{
    Calculator, InstrumentId, Margins, Missing, Parameters, Portfolios, Requirement, Written,
};
use twclear_market::notation::Fault;
use twclear_market::{Overflow, Products};
use twclear_tables::write::{Column, Table, Value};

use super::Margin;
use super::explain::Itemised;
use super::naming::lacking_row;
use super::positions::{Account, Accounts};
use super::report::{self, Change, Changes, money};

/// The accounts that are margined at a time: work for many cores, in memory that is used again.
const BATCH: usize = 16_384;

/// A contract in today's parameters, and in those after `--shock`.
#[derive(Clone, Copy)]
struct Ids {
    today: InstrumentId,
    supposed: InstrumentId,
}

pub(super) fn tables(
    command: &Margin,
    today: &Parameters,
    products: &Products,
    host: Option<&Books>,
) -> Result<Vec<Table>> {
    let shocked = command.shock.map(|fraction| today.shocked(fraction)).transpose()?;
    let supposed = shocked.as_ref().unwrap_or(today);
    let ids = |named: &Written| {
        let [today, supposed] = [today, supposed].map(|it| named.instrument(it, products));
        Ok(Ids { today: today?, supposed: supposed? })
    };
    let describe = |named: &Written, missing: Missing| {
        let fault = named.series(products).err().filter(|_| missing == Missing::Product);
        match (fault, host.and_then(|books| lacking_row(named, books))) {
            (Some(unknown @ Fault::UnknownProduct(_)), _) => {
                tr!("{missing}, and {unknown}", "{missing}，且{unknown}")
            }
            (Some(fault), _) => fault.to_string(),
            (None, Some(row)) => tr!("{missing}; {row}", "{missing}；{row}"),
            (None, None) => missing.to_string(),
        }
    };
    let accounts =
        Accounts::read(command, products, |named| ids(named).map_err(|it| describe(named, it)))?;
    let is_explained = command.explain.is_some();
    let mut table =
        report::by_account("margin", columns(is_explained).chain(Change::columns(command)));
    let mut itemised = is_explained.then(Itemised::new);
    let mut calculator = Calculator::new(today);
    let mut add_rows = |account: &Account<'_, Ids>, positions: &[_], needs: &[Requirement]| {
        let changes =
            command.supposes().then(|| changes(account, [today, supposed], &mut calculator));
        let changes = changes.transpose()?;
        for it in needs {
            let mut row = row(account.name, it, is_explained);
            if let Some(change) = changes.as_ref().and_then(|changes| changes.get(&it.currency)) {
                row.extend(change.values(command, [it.clearing, it.initial])?);
            }
            table.push(row);
        }
        if let Some(itemised) = &mut itemised {
            itemised.add(account.name, &supposed.explain(positions)?);
        }
        Ok::<_, Overflow>(())
    };
    for batch in accounts.iter().collect::<Vec<_>>().chunks(BATCH) {
        let mut portfolios = Portfolios::default();
        for account in batch {
            portfolios.push(account.all().map(|(ids, lots)| (ids.supposed, lots)));
        }
        let margins = margin_all(supposed, &portfolios, batch)?;
        for (index, account) in batch.iter().enumerate() {
            add_rows(account, portfolios.of(index), margins.of(index))
                .with_context(|| tr!("account {}", "帳號 {}", account.name))?;
        }
    }
    Ok(itemised.into_iter().flat_map(Itemised::into_tables).chain([table]).collect())
}

/// On failure, goes through the accounts again to name the one at fault.
fn margin_all(
    parameters: &Parameters,
    portfolios: &Portfolios,
    accounts: &[Account<'_, Ids>],
) -> Result<Margins> {
    parameters.margin_all(portfolios).with_context(|| {
        let mut calculator = Calculator::new(parameters);
        let fails = |(index, _): &(usize, _)| calculator.margin(portfolios.of(*index)).is_err();
        let account = accounts.iter().enumerate().find(fails);
        tr!("account {}", "帳號 {}", account.map_or("", |(_, account)| account.name))
    })
}

fn changes(
    account: &Account<'_, Ids>,
    [today, supposed]: [&Parameters; 2],
    calculator: &mut Calculator<'_>,
) -> Result<Changes, Overflow> {
    let mut changes = Changes::new();
    let held: Vec<_> = account.held.iter().map(|&(ids, lots)| (ids.today, lots)).collect();
    for it in calculator.margin(&held)? {
        changes.entry(it.currency).or_default().before = [it.clearing, it.initial];
    }
    for (index, (ids, lots)) in account.all().enumerate() {
        let instrument = today.instrument(ids.today);
        let change = changes.entry(instrument.currency).or_default();
        let gain = supposed.lot_value(ids.supposed)?.minus(today.lot_value(ids.today)?)?;
        change.gain.add(gain.times(lots)?)?;
        if index >= held.len() {
            change.premium.add(instrument.option_value.times(lots)?)?;
        }
    }
    Ok(changes)
}

fn columns(is_explained: bool) -> impl Iterator<Item = Column> {
    let [clearing, maintenance, initial] = report::levels();
    let columns = [
        Some(report::currency()),
        Some(Column::number("scan", "偵測風險值")),
        Some(Column::number("intra", "跨月價差風險值")),
        Some(Column::number("inter", "跨商品價差折抵值")),
        Some(Column::number("short_minimum", "空方選擇權最低風險值")),
        is_explained.then(|| Column::number("risk", "風險值")),
        Some(Column::number("option_value", "淨選擇權價值")),
        Some(clearing),
        is_explained.then_some(maintenance),
        Some(initial),
    ];
    columns.into_iter().flatten()
}

fn row(account: &str, it: &Requirement, is_explained: bool) -> Vec<Value> {
    let mut row = Vec::with_capacity(9);
    row.extend([account, it.currency.code()].map(Value::from));
    row.extend([it.scan, it.intra, it.inter, it.short_minimum].map(money));
    row.extend(is_explained.then(|| money(it.risk)));
    row.extend([it.option_value, it.clearing].map(money));
    row.extend(is_explained.then(|| money(it.maintenance)));
    row.push(money(it.initial));
    row
}
