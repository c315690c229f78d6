//! The key columns of trades, money and prices. Any other column that a file has must
//! agree with the books too.

use twclear_clearing::{ConversionOrder, Payment, PriceOf, Priced, Trade};
use twclear_language::tr;
use twclear_market::{Contract, Series, notation};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::Voidable;
use crate::import::cash::{Cash, Conversions, reference};
use crate::import::cells::{self, Named};
use crate::import::prices::{FinalPrices, Prices};
use crate::import::trades::{Trades, trade_id};
use crate::import::{Importer, Sheet};

/// The first `N` columns of a schema, of which only those at `keys` are required.
pub(super) const fn keyed<const N: usize>(
    schema: Schema<'static>,
    keys: &[usize],
) -> [Column<'static>; N] {
    let (mut columns, mut at) = ([schema.columns()[0]; N], 0);
    while at < N {
        columns[at] = schema.columns()[at].or_absent();
        at += 1;
    }
    at = 0;
    while at < keys.len() {
        columns[keys[at]] = schema.columns()[keys[at]];
        at += 1;
    }
    columns
}

/// A cell that a row may have. If it has, a booked row must agree with it.
struct Given<T>(Option<T>);

impl<T: PartialEq> Given<T> {
    fn admits(&self, booked: T) -> bool {
        self.0.as_ref().is_none_or(|given| *given == booked)
    }
}

impl<I> Sheet<'_, I> {
    fn given<'a, T>(
        &mut self,
        cell: Cell<'a>,
        parse: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
    ) -> Option<Given<T>> {
        self.keep(cell.optional(parse)).map(Given)
    }

    fn contract(&mut self, product: Cell<'_>, month: Cell<'_>) -> Option<Contract> {
        let named = self.keep(Named::required(self.books.products(), product))?;
        let contract = self.keep(cells::month(month)).map(|term| named.contract(term))?;
        let none = || month.problem(tr!("there is no such contract", "沒有這個契約"));
        self.keep(contract.ok_or_else(none))
    }
}

impl Voidable for Trades {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("trade ids", &const { keyed::<12>(Self::SCHEMAS[0], &[2]) }),
    ];

    fn booked(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Trade>) -> Option<Vec<Trade>> {
        let [_, _, id, fcm, number, product, month, right, strike, side, lots, price] = row.cells();
        let (id, products) = (sheet.keep(trade_id(id))?, sheet.books.products());
        let (fcm, number) = (sheet.given(fcm, cells::seven)?, sheet.given(number, cells::seven)?);
        let named = sheet.given(product, |cell| Named::required(products, cell))?.0;
        let (term, side) = (sheet.given(month, cells::month)?.0, sheet.given(side, cells::side)?);
        let right = sheet.given(right, |cell| {
            notation::right(cell.as_str()).map(Some).map_err(|it| cell.problem(it))
        })?;
        let strike = sheet.given(strike, cells::price)?;
        let (lots, price) = (sheet.given(lots, cells::lots)?, sheet.given(price, cells::price)?);
        let is_its = |Series { contract, strike: own }: Series| {
            let Some(product) = products.get(contract.product) else { return false };
            let named = named.unwrap_or(Named { product, code: product.code });
            named.product.code == product.code
                && term.is_none_or(|term| named.contract(term) == Some(contract))
                && right.admits(own.map(|it| it.right))
                && strike.admits(own.map(|it| it.price).unwrap_or_default())
        };
        let found = self.with_id(sheet.books, id).filter(|it| {
            fcm.admits(it.account.fcm)
                && number.admits(it.account.number)
                && (side.admits(it.side) && lots.admits(it.lots) && price.admits(it.price))
                && is_its(it.series)
        });
        Some(found.collect())
    }
}

impl Voidable for Cash {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("cash references", &const { keyed::<5>(Self::SCHEMAS[0], &[1, 2]) }),
    ];

    fn booked(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Payment>) -> Option<Vec<Payment>> {
        let [_, id, member, currency, amount] = row.cells();
        let key = (sheet.keep(reference(id))?, sheet.keep(cells::seven(member))?);
        let currency = sheet.given(currency, cells::parse)?;
        let amount = sheet.given(amount, cells::money)?;
        let found = sheet.books.payments().iter().filter(|Payment { movement: it, .. }| {
            (it.reference, it.purse.member) == key
                && currency.admits(it.purse.currency)
                && amount.admits(it.amount)
        });
        Some(found.copied().collect())
    }
}

impl Voidable for Conversions {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Schema::new("conversion references", &const { keyed::<3>(Self::SCHEMAS[0], &[1, 2]) }),
    ];

    fn booked(
        &mut self,
        row: Row<'_>,
        sheet: &mut Sheet<'_, ConversionOrder>,
    ) -> Option<Vec<ConversionOrder>> {
        let [_, id, member] = row.cells();
        let (id, member) = (sheet.keep(reference(id))?, sheet.keep(cells::seven(member))?);
        let own = sheet.books.conversions(member).map(|it| it.order);
        Some(own.filter(|order| order.reference == id).collect())
    }
}

fn priced(of: PriceOf, sheet: &Sheet<'_, Priced>) -> Vec<Priced> {
    sheet.books.price(of).map(|price| Priced { of, price }).into_iter().collect()
}

impl Voidable for Prices {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Self::SCHEMAS[1],
        Schema::new("priced series", &const { keyed::<5>(Self::SCHEMAS[0], &[1, 2]) }),
    ];

    fn booked(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Priced>) -> Option<Vec<Priced>> {
        let ([_, product, month, right, strike], products) = (row.cells(), sheet.books.products());
        let named = sheet.keep(Named::required(products, product))?;
        if [month, right, strike].iter().all(|cell| cell.is_blank()) {
            return Some(priced(PriceOf::Underlying(named.product.code), sheet));
        }
        let contract = sheet.contract(product, month)?;
        let series = cells::series(named.product, contract, [right, strike], sheet.problems)?;
        Some(priced(PriceOf::Series(series), sheet))
    }
}

impl Voidable for FinalPrices {
    const WITH_KEYS: &[Schema<'static>] = &[
        Self::SCHEMAS[0],
        Self::SCHEMAS[1],
        Schema::new("contracts", &const { keyed::<3>(Self::SCHEMAS[0], &[1, 2]) }),
    ];

    fn booked(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Priced>) -> Option<Vec<Priced>> {
        let contract = sheet.contract(row.cell(1), row.cell(2))?;
        Some(priced(PriceOf::Final(contract), sheet))
    }
}
