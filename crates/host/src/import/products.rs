//! Files of products.

use twclear_clearing::Command;
use twclear_market::{Class, Expiry, Kind, Money, Product, ProductCode, Round};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, PRODUCT, one_of};
use super::{Importer, Sheet};

#[derive(Default)]
pub(super) struct Products {
    /// The host's products with the earlier rows', which a later row may refer to.
    known: Option<twclear_market::Products>,
}

impl Importer for Products {
    type Item = Product;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "products",
        &[
            PRODUCT,
            Column::optional("wire_code", &["電文代號"]),
            Column::optional("kind", &["種類"]),
            Column::optional("class", &["類別"]),
            Column::optional("multiplier", &["契約乘數", "乘數"]),
            Column::optional("name", &["商品名稱", "名稱"]),
            Column::optional("currency", &["幣別"]),
            Column::optional("strike_decimals", &["履約價小數位數"]),
            Column::optional("tax", &["稅率", "期交稅率"]),
            Column::optional("fee", &["結算手續費", "手續費"]),
            Column::optional("round", &["盤別", "結帳盤別"]),
            Column::optional("expiry", &["到期規則"]),
            Column::optional("future", &["標的期貨"]),
            Column::optional("relief_group", &["多空減收群組"]),
        ],
    )];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Product>) {
        let known = self.known.get_or_insert_with(|| sheet.books.products().clone());
        let problems_before = sheet.problems.len();
        let Some(mut product) = starting_point(row, known, sheet) else { return };
        override_terms(&mut product, row, known, sheet);
        if sheet.problems.len() == problems_before {
            // A clash is the books' to report.
            let _ = known.insert(product.clone());
            sheet.take(row, product);
        }
    }

    fn command(&self, products: Vec<Product>) -> Command {
        Command::ListProducts(products)
    }
}

type Known = twclear_market::Products;

/// The listed product that the row names, or a new one with the usual terms of its class.
fn starting_point(row: Row<'_>, known: &Known, sheet: &mut Sheet<'_, Product>) -> Option<Product> {
    let [code_cell, wire_cell, kind, class, multiplier] = row.cells();
    let code: Option<ProductCode> = sheet.keep(cells::parse(code_cell));
    let (code, wire_code) = (code?, sheet.keep(wire_cell.optional(cells::parse))?);
    if let Some((listed, on_the_wire)) = known.resolve(code) {
        let problem = if on_the_wire != listed.code {
            code_cell.problem(format_args!("a weekly has the terms of {}", listed.code))
        } else if wire_code.is_some_and(|wanted| wanted != listed.code) {
            wire_cell.problem(format_args!("{code} is on the wire as {}, for good", listed.code))
        } else {
            return Some(listed.clone());
        };
        return sheet.keep(Err(problem));
    }

    let needed =
        |cell: Cell<'_>| cell.problem(format_args!("{code} is a new product, which needs this"));
    let by_letter = [('F', Kind::Future), ('O', Kind::Option)];
    let by_letter = by_letter.into_iter().find(|(last, _)| code.as_str().ends_with(*last));
    let parsed = (
        sheet.keep(kind.optional(kind_in).and_then(|given| {
            given.or(by_letter.map(|(_, kind)| kind)).ok_or_else(|| needed(kind))
        })),
        sheet.keep(class.optional(class_in).and_then(|given| given.ok_or_else(|| needed(class)))),
        sheet.keep(
            multiplier.optional(whole).and_then(|given| given.ok_or_else(|| needed(multiplier))),
        ),
    );
    let (Some(kind), Some(class), Some(multiplier)) = parsed else { return None };
    let wire_code = wire_code.unwrap_or_else(|| Product::usual_wire_code(code, kind, class));
    if known.resolve(wire_code).is_some() {
        let cause = format_args!(
            "its code on the wire, {wire_code}, is another product's; give a wire_code"
        );
        return sheet.keep(Err(code_cell.problem(cause)));
    }
    let mut product = Product::new(wire_code, kind, class, multiplier);
    product.aliases.extend((code != wire_code).then_some(code));
    let twin = code.as_str().strip_suffix('O').and_then(|stem| format!("{stem}F").parse().ok());
    let twin = twin.and_then(|twin| known.resolve(twin)).map(|(future, _)| future);
    product.future =
        twin.filter(|it| kind == Kind::Option && it.kind == Kind::Future).map(|it| it.code);
    Some(product)
}

/// A blank cell leaves a term as it is.
fn override_terms(
    product: &mut Product,
    row: Row<'_>,
    known: &Known,
    sheet: &mut Sheet<'_, Product>,
) {
    let [
        _,
        _,
        kind,
        class,
        multiplier,
        name,
        currency,
        decimals,
        tax,
        fee,
        round,
        expiry,
        future,
        group,
    ] = row.cells();
    let own_code = product.code;
    let listed = |cell: Cell<'_>| {
        let code = cells::parse(cell)?;
        let found = known.resolve(code).map(|(product, _)| product.code);
        let found = found.or((code == own_code).then_some(code));
        found.ok_or_else(|| cell.problem("there is no such product, in the host or in a row above"))
    };
    let rounds: [(&[_], _); 2] =
        [(&["1", "01", "第一盤"], Round::First), (&["2", "02", "第二盤"], Round::Second)];
    let expiries: [(&[_], _); 2] =
        [(&["third-wednesday"], Expiry::ThirdWednesday), (&["final-price"], Expiry::FinalPrice)];

    set(&mut product.kind, kind, kind_in, sheet);
    set(&mut product.class, class, class_in, sheet);
    set(&mut product.multiplier, multiplier, whole, sheet);
    set(&mut product.currency, currency, cells::parse, sheet);
    set(&mut product.strike_decimals, decimals, strike_decimals, sheet);
    set(&mut product.tax, tax, cells::rate, sheet);
    set::<Money>(&mut product.fee, fee, cells::money, sheet);
    set(&mut product.round, round, |cell| one_of(cell, &rounds), sheet);
    set(&mut product.expiry, expiry, |cell| one_of(cell, &expiries), sheet);
    set(&mut product.future, future, |cell| listed(cell).map(Some), sheet);
    set(&mut product.relief_group, group, listed, sheet);
    if let Some(Some(name)) = sheet.keep(name.optional(Cell::text))
        && !product.names.iter().any(|known| known == name)
    {
        product.names.insert(0, name.to_owned());
    }
}

fn set<'a, T>(
    term: &mut T,
    cell: Cell<'a>,
    parse: impl FnOnce(Cell<'a>) -> Result<T, Problem>,
    sheet: &mut Sheet<'_, Product>,
) {
    if let Some(Some(given)) = sheet.keep(cell.optional(parse)) {
        *term = given;
    }
}

fn kind_in(cell: Cell<'_>) -> Result<Kind, Problem> {
    one_of(
        cell,
        &[
            (&["future", "futures", "期貨"], Kind::Future),
            (&["option", "options", "選擇權"], Kind::Option),
        ],
    )
}

fn class_in(cell: Cell<'_>) -> Result<Class, Problem> {
    one_of(
        cell,
        &[
            (&["index", "指數"], Class::Index),
            (&["stock", "股票"], Class::Stock),
            (&["bond", "公債"], Class::Bond),
            (&["commodity", "商品"], Class::Commodity),
            (&["currency", "匯率"], Class::Currency),
        ],
    )
}

fn whole(cell: Cell<'_>) -> Result<u32, Problem> {
    cells::lots(cell).map(|count| count.count())
}

fn strike_decimals(cell: Cell<'_>) -> Result<u8, Problem> {
    let places = u8::try_from(cell.integer()?).ok().filter(|places| *places <= 4);
    places.ok_or_else(|| cell.problem("a strike has 0 to 4 decimals"))
}
