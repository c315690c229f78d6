//! The margin tables: ours, and the exchange's.

mod figures;
pub(super) mod stock_tables;

use twclear_clearing::{Books, Command, Decision, MarginRow, Rejection};
use twclear_language::tr;
use twclear_margin::Component;
use twclear_market::{Product, Products};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use self::figures::charge;
use self::stock_tables::{AMOUNTS, B_LEVELS, OPTION_RATES, RATES, StockTables};
use super::cells::{DATE, Named, one_of};
use super::products::{Draft, stocks};
use super::{Importer, Sheet};

const COMPONENTS: [(&[&str], Component); 3] =
    [(&["A", "A值"], Component::A), (&["B", "B值"], Component::B), (&["C", "C值"], Component::C)];

const LEVELS: [Column<'static>; 3] = [
    Column::required("clearing", &["結算保證金", "ClearingMargin"]),
    Column::required("maintenance", &["維持保證金", "MaintenanceMargin"]),
    Column::required("initial", &["原始保證金", "InitialMargin"]),
];

const PLAIN: Schema<'static> = Schema::new(
    "margins",
    &[
        DATE,
        Column::required(
            "product",
            &["商品代號", "商品", "商品別", "契約", "contract", "contracts"],
        ),
        Column::optional("value", &["風險保證金值", "值別"]),
        LEVELS[0],
        LEVELS[1],
        LEVELS[2],
    ],
);

#[derive(Default)]
pub(super) struct Margins {
    /// The products with those that the stock tables name, once there has been such a table.
    draft: Option<Draft>,
    stock_tables: StockTables,
}

impl Importer for Margins {
    type Item = MarginRow;

    const SCHEMAS: &[Schema<'static>] = &[PLAIN, RATES, AMOUNTS, OPTION_RATES];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, MarginRow>) {
        let table = Self::SCHEMAS[sheet.schema].name();
        if table == PLAIN.name() {
            let products = self.draft.as_ref().map_or(sheet.books.products(), Draft::known);
            return read_plain(row, products, sheet);
        }
        let draft = self.draft.get_or_insert_with(|| Draft::of(sheet.books));
        let Some(product) = self.stock_tables.product(row, table, draft, sheet) else { return };
        let has_both = table == OPTION_RATES.name();
        if take(row, &product, has_both.then_some(Component::A), sheet).is_none() {
            return;
        }
        if has_both && let Some(charge) = charge(&product, B_LEVELS.map(|at| row.cell(at)), sheet) {
            sheet.take(row, MarginRow { product: product.code, component: Component::B, charge });
        }
        stocks::put(product, row, draft, sheet);
    }

    fn command(&self, rows: Vec<MarginRow>) -> Command {
        Command::SetMargins(rows)
    }

    /// Lists the stock tables' products first, in the same decision.
    fn decide(&self, books: &Books, command: &Command) -> Result<Decision, Rejection> {
        let Some(draft) = &self.draft else { return books.consider(command) };
        let listing = books.decide(Command::ListProducts(draft.products()));
        let listing = listing.map_err(|rejection| draft.at_rows(rejection))?;
        let mut decision = books.after(&listing.events)?.consider(command)?;
        decision.events.splice(..0, listing.events);
        Ok(decision)
    }

    fn notices(&self) -> Vec<String> {
        self.draft.as_ref().map(Draft::notices).unwrap_or_default()
    }
}

fn read_plain(row: Row<'_>, products: &Products, sheet: &mut Sheet<'_, MarginRow>) {
    let [_, cell] = row.cells();
    let Some(text) = sheet.keep(cell.code()) else { return };
    let (product, in_name) = if text.is_ascii() {
        let named = Named::required(products, cell).and_then(|named| monthly(named, cell));
        let Some(product) = sheet.keep(named) else { return };
        (product, None)
    } else {
        let (name, component) = split_name(&text);
        let Some(product) = products.named(name) else { return sheet.skip_unknown(name) };
        (product, component)
    };
    take(row, product, in_name, sheet);
}

/// Takes the row's three levels, as the figure that its `value` names, or else the `implied` one.
fn take(
    row: Row<'_>,
    product: &Product,
    implied: Option<Component>,
    sheet: &mut Sheet<'_, MarginRow>,
) -> Option<()> {
    let [_, _, value, clearing, maintenance, initial] = row.cells();
    let component = sheet.keep(value.optional(|cell| one_of(cell, &COMPONENTS)));
    let charge = charge(product, [clearing, maintenance, initial], sheet)?;
    let component = component?.or(implied).unwrap_or(Component::Future);
    sheet.take(row, MarginRow { product: product.code, component, charge });
    Some(())
}

fn monthly<'a>(named: Named<'a>, cell: Cell<'_>) -> Result<&'a Product, Problem> {
    let cause = || {
        cell.problem(tr!(
            "a weekly has the margins of {}",
            "週契約適用 {} 的保證金",
            named.product.code
        ))
    };
    (named.code == named.product.code).then_some(named.product).ok_or_else(cause)
}

/// The exchange writes an option's rows as 臺指選擇權風險保證金(A)值.
fn split_name(text: &str) -> (&str, Option<Component>) {
    let split = |&(words, component): &(&[&str], _)| {
        Some((text.strip_suffix(&format!("風險保證金({})值", words[0]))?, Some(component)))
    };
    COMPONENTS.iter().find_map(split).unwrap_or((text, None))
}
