//! The files that stand for the depository and the banks.

pub(super) mod movements;
pub(super) mod securities;
pub(super) mod terms;

use twclear_clearing::delivery::Custody;
use twclear_language::text;
use twclear_market::{KeeperId, OutsideAccount, Quantity, Rate, SecurityId};
use twclear_tables::read::{Cell, Column, Problem};

use super::Sheet;
use super::cells::{self, one_of, zero_filled};

const SECURITY: Column<'_> = Column::required("security", &["證券代號", "股票代號"]);
const BOND: Column<'_> = Column::required("bond", &["公債代號", "債券代號"]);
const BANK: Column<'_> = Column::required("bank", &["銀行代號"]);
const BANK_ACCOUNT: Column<'_> = Column::required("bank_account", &["銀行帳號"]);

/// Declares an importer whose rows each give one row of a `DeliveryCommand`.
macro_rules! importer {
    ($name:ident($item:ty) => $command:ident, $title:literal, dated: $dated:literal, $columns:expr, $read:ident) => {
        pub(in crate::import) struct $name;

        impl Importer for $name {
            type Item = $item;

            const SCHEMAS: &[Schema<'static>] = &[Schema::new($title, &$columns)];
            const DATED: bool = $dated;

            fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, $item>) {
                if let Some(item) = $read(row, sheet) {
                    sheet.take(row, item);
                }
            }

            fn command(&self, items: Vec<$item>) -> Command {
                Command::Delivery(DeliveryCommand::$command(items))
            }
        }
    };
}
use importer;

/// A spreadsheet makes 50 of 0050. No code is shorter than four characters.
pub(super) fn security(cell: Cell<'_>) -> Result<SecurityId, Problem> {
    cells::parse_as(cell, &zero_filled(cell.code()?, 4))
}

fn quantity(cell: Cell<'_>) -> Result<Quantity, Problem> {
    cell.integer().map(Quantity::new)
}

/// `30%` or `0.3`.
fn fraction(cell: Cell<'_>) -> Result<Rate, Problem> {
    let Some(percent) = cell.as_str().strip_suffix(['%', '％']) else { return cells::rate(cell) };
    let percent = percent.trim().parse::<Rate>().ok().filter(|it| it.scaled() % 100 == 0);
    let fraction = percent.map(|it| Rate::from_scaled(it.scaled() / 100));
    fraction.ok_or_else(|| {
        cell.problem(text!(
            "a percentage is written as 1.625%, with at most 6 decimals",
            "百分比格式為 1.625%，最多 6 位小數"
        ))
    })
}

fn custody(cell: Cell<'_>) -> Result<Custody, Problem> {
    let names: [(&[_], _); 4] = [
        (&["delivery", "1", "交割", "交割專戶"], Custody::Delivery),
        (&["covered-call", "2", "CoveredCall", "CoveredCall專戶"], Custody::CoveredCall),
        (&["collateral", "3", "抵繳", "抵繳專戶"], Custody::Collateral),
        (&["physicals", "4", "期貨轉現貨"], Custody::Physicals),
    ];
    one_of(cell, &names)
}

fn bank(cell: Cell<'_>) -> Result<KeeperId, Problem> {
    cells::parse_as(cell, &cell.digits(3)?)
}

impl<T> Sheet<'_, T> {
    /// A broker's code has four characters, and an account at the depository seven digits.
    fn depository(&mut self, broker: Cell<'_>, account: Cell<'_>) -> Option<OutsideAccount> {
        let keeper = self.keep(
            broker.code_keeping_case().and_then(|it| cells::parse_as(broker, &zero_filled(it, 4))),
        );
        let number = self.keep(account.digits(7).and_then(|it| cells::parse_as(account, &it)));
        Some(OutsideAccount { keeper: keeper?, number: number? })
    }

    /// Its numbers differ in length, so zeros that a spreadsheet has dropped cannot be put back.
    fn bank_account(&mut self, code: Cell<'_>, account: Cell<'_>) -> Option<OutsideAccount> {
        let (keeper, number) = (self.keep(bank(code)), self.keep(cells::parse(account)));
        Some(OutsideAccount { keeper: keeper?, number: number? })
    }
}
