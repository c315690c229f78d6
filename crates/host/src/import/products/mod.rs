//! Files of products: ours, and each of the exchange's that says something of a product's terms.
//!
//! Every schema has its date first and its product second, as those of the margins do, so that the
//! books' faults are placed alike in all of them.

pub(super) mod adjusted;
mod draft;
mod export;
mod fees;
mod identity;
mod rows;
mod stock_lists;
pub(super) mod stocks;
mod words;

use twclear_clearing::{Books, Command, Decision, Rejection};
use twclear_tables::read::{Row, Schema};

pub(super) use self::draft::Draft;
pub use self::export::products_table;
use super::margins::stock_tables::{self, StockTables};
use super::{Importer, Sheet};

#[derive(Default)]
pub(super) struct Products {
    draft: Option<Draft>,
    stock_tables: StockTables,
    rows: usize,
}

impl Importer for Products {
    /// A row may change several products, and several rows one, so the draft holds the result.
    type Item = ();

    const SCHEMAS: &[Schema<'static>] = &[
        rows::SCHEMA,
        stock_tables::RATES,
        stock_tables::AMOUNTS,
        stock_tables::OPTION_RATES,
        stock_lists::SIZES,
        stock_lists::UNDERLYINGS,
        fees::SCHEMA,
        adjusted::SCHEMA,
    ];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, ()>) {
        let draft = self.draft.get_or_insert_with(|| Draft::of(sheet.books));
        match Self::SCHEMAS[sheet.schema].name() {
            name if name == rows::SCHEMA.name() => rows::read(row, draft, sheet),
            name if name == stock_lists::SIZES.name() => stock_lists::read_sizes(row, draft, sheet),
            name if name == stock_lists::UNDERLYINGS.name() => {
                stock_lists::read_underlyings(row, draft, sheet)
            }
            name if name == fees::SCHEMA.name() => fees::read(row, draft, sheet),
            name if name == adjusted::SCHEMA.name() => adjusted::read(row, draft, sheet),
            name => self.stock_tables.product(row, name, draft, sheet).map(|product| {
                sheet.take(row, ());
                stocks::put(product, row, draft, sheet);
            }),
        };
        self.rows = sheet.taken.items.len();
    }

    fn command(&self, _: Vec<()>) -> Command {
        Command::ListProducts(self.draft.as_ref().map(Draft::products).unwrap_or_default())
    }

    fn decide(&self, books: &Books, command: &Command) -> Result<Decision, Rejection> {
        let Some(draft) = &self.draft else { return books.consider(command) };
        let mut decision = books.consider(command).map_err(|it| draft.at_rows(it))?;
        decision.unchanged_rows = self.rows - draft.rows_changing(books);
        Ok(decision)
    }

    fn notices(&self) -> Vec<String> {
        self.draft.as_ref().map(Draft::notices).unwrap_or_default()
    }
}
