//! The margin table, as ours or as the exchange's OpenAPI gives it.

use twclear_clearing::{Command, MarginRow};
use twclear_margin::{Charge, Component, Levels};
use twclear_market::{Class, Money, Product, Rate};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, DATE, Named, PRODUCT, one_of};
use super::{Importer, Sheet};

const COMPONENTS: [(&[&str], Component); 3] =
    [(&["A", "A值"], Component::A), (&["B", "B值"], Component::B), (&["C", "C值"], Component::C)];

pub(super) struct Margins;

impl Importer for Margins {
    type Item = MarginRow;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "margins",
        &[
            DATE,
            PRODUCT,
            Column::optional("value", &["風險保證金值", "值別"]),
            Column::required("clearing", &["結算保證金", "ClearingMargin"]),
            Column::required("maintenance", &["維持保證金", "MaintenanceMargin"]),
            Column::required("initial", &["原始保證金", "InitialMargin"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, MarginRow>) {
        let [_, product_cell, value, clearing, maintenance, initial] = row.cells();
        let products = sheet.books.products();
        let Some(text) = sheet.keep(product_cell.code()) else { return };
        let (product, in_name) = if text.is_ascii() {
            let named = Named::required(products, product_cell);
            let Some(named) = sheet.keep(named.and_then(|named| monthly(named, product_cell)))
            else {
                return;
            };
            (named, None)
        } else {
            let (name, component) = split_name(&text);
            let Some(product) = products.named(name) else {
                return sheet.skip_unknown(name);
            };
            (product, component)
        };
        let component = sheet.keep(value.optional(|cell| one_of(cell, &COMPONENTS)));
        let charge = charge(product, [clearing, maintenance, initial], sheet);
        if let (Some(component), Some(charge)) = (component, charge) {
            let component = component.or(in_name).unwrap_or(Component::Future);
            sheet.take(row, MarginRow { product: product.code, component, charge });
        }
    }

    fn command(&self, rows: Vec<MarginRow>) -> Command {
        Command::SetMargins(rows)
    }
}

fn monthly<'a>(named: Named<'a>, cell: Cell<'_>) -> Result<&'a Product, Problem> {
    let cause = || cell.problem(format_args!("a weekly has the margins of {}", named.product.code));
    (named.code == named.product.code).then_some(named.product).ok_or_else(cause)
}

/// The exchange writes an option's rows as 臺指選擇權風險保證金(A)值.
fn split_name(text: &str) -> (&str, Option<Component>) {
    let split = |&(words, component): &(&[&str], _)| {
        Some((text.strip_suffix(&format!("風險保證金({})值", words[0]))?, Some(component)))
    };
    COMPONENTS.iter().find_map(split).unwrap_or((text, None))
}

/// One level of a row.
#[derive(Clone, Copy)]
enum Figure {
    Amount(Money),
    Rate(Rate),
}

fn charge(
    product: &Product,
    cells: [Cell<'_>; 3],
    sheet: &mut Sheet<'_, MarginRow>,
) -> Option<Charge> {
    let [clearing, maintenance, initial] = cells.map(|cell| sheet.keep(figure(product, cell)));
    match (clearing?, maintenance?, initial?) {
        (Figure::Amount(clearing), Figure::Amount(maintenance), Figure::Amount(initial)) => {
            Some(Charge::Amount(Levels { clearing, maintenance, initial }))
        }
        (Figure::Rate(clearing), Figure::Rate(maintenance), Figure::Rate(initial)) => {
            Some(Charge::Rate(Levels { clearing, maintenance, initial }))
        }
        _ => sheet.keep(Err(cells[0].problem("the three levels must be all amounts or all rates"))),
    }
}

/// A stock product's figure may be a rate: `13.5%` or `0.135`.
fn figure(product: &Product, cell: Cell<'_>) -> Result<Figure, Problem> {
    let is_stock = product.class == Class::Stock;
    if let Some(percent) = cell.as_str().strip_suffix(['%', '％']) {
        let percent = percent.trim().parse::<Rate>().ok().filter(|it| it.scaled() % 100 == 0);
        return match percent {
            Some(percent) if is_stock => {
                Ok(Figure::Rate(Rate::from_scaled(percent.scaled() / 100)))
            }
            Some(_) => Err(cell.problem("only a stock product's margin is a rate")),
            None => Err(cell.problem("a percentage is written as 13.5%")),
        };
    }
    match cells::rate(cell) {
        Ok(rate) if is_stock && rate < Rate::ONE => Ok(Figure::Rate(rate)),
        Ok(rate) if is_stock && rate.scaled() <= 100 * Rate::ONE.scaled() => {
            Err(cell
                .problem(format_args!("it could be dollars or per cent; write {rate}% for a rate")))
        }
        _ => cells::money(cell).map(Figure::Amount),
    }
}
