//! Files of cash movements.

use twclear_clearing::{CashMovement, Command, Purse};

use twclear_tables::read::{Column, Row, Schema};

use super::cells::{self, DATE, MEMBER};
use super::{Importer, Sheet};

pub(super) struct Cash;

impl Importer for Cash {
    type Item = CashMovement;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "cash",
        &[
            DATE,
            Column::required("reference", &["參考編號", "編號", "序號"]),
            MEMBER,
            Column::required("currency", &["幣別"]),
            Column::required("amount", &["金額"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, CashMovement>) {
        let [_, reference, member, currency, amount] = row.cells();
        let parsed = (
            sheet.keep(
                reference
                    .code()
                    .and_then(|code| cells::parse_as(reference, &cells::same_however_saved(code))),
            ),
            sheet.keep(cells::seven(member)),
            sheet.keep(cells::parse(currency)),
            sheet.keep(cells::money(amount)),
        );
        if let (Some(reference), Some(member), Some(currency), Some(amount)) = parsed {
            sheet.take(row, CashMovement { reference, purse: Purse { member, currency }, amount });
        }
    }

    fn command(&self, movements: Vec<CashMovement>) -> Command {
        Command::MoveCash(movements)
    }
}
