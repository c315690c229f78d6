//! The columns that both methods share: whose a row is, and what a supposition changes.

use std::collections::BTreeMap;

use twclear_margin::portfolio::Decimal;
use twclear_market::{Currency, Money, Overflow};
use twclear_tables::write::{Column, Table, Value};

use super::Margin;

/// What `--add` and `--shock` change for one account in one currency.
#[derive(Clone, Copy, Default)]
pub(super) struct Change {
    /// The clearing and initial margin of the positions as they are.
    pub(super) before: [Money; 2],
    /// Paid for the added options, at today's prices; negative if received.
    pub(super) premium: Money,
    /// From the price move, on futures and options alike.
    pub(super) gain: Money,
}

pub(super) type Changes = BTreeMap<Currency, Change>;

impl Change {
    pub(super) fn columns(command: &Margin) -> impl Iterator<Item = Column> {
        let columns = [
            Column::number("clearing_change", "結算保證金增減"),
            Column::number("initial_change", "原始保證金增減"),
            Column::number("premium", "應付權利金"),
            Column::number("gain", "損益"),
        ];
        shown(command, columns)
    }

    /// `after` is the clearing and initial margin that is supposed.
    pub(super) fn values(
        self,
        command: &Margin,
        after: [Money; 2],
    ) -> Result<impl Iterator<Item = Value>, Overflow> {
        let (clearing, initial) =
            (after[0].minus(self.before[0])?, after[1].minus(self.before[1])?);
        Ok(shown(command, [clearing, initial, self.premium, self.gain]).map(money))
    }
}

fn shown<T>(command: &Margin, all: [T; 4]) -> impl Iterator<Item = T> + use<T> {
    let supposes = command.supposes();
    let wanted = [supposes, supposes, !command.add.is_empty(), command.shock.is_some()];
    all.into_iter().zip(wanted).filter_map(|(it, is_wanted)| is_wanted.then_some(it))
}

/// A table whose first column is the account.
pub(super) fn by_account(name: &str, columns: impl IntoIterator<Item = Column>) -> Table {
    Table::new(name, [Column::text("account", "交易人帳號")].into_iter().chain(columns))
}

pub(super) fn currency() -> Column {
    Column::text("currency", "幣別")
}

pub(super) fn levels() -> [Column; 3] {
    [
        Column::number("clearing", "結算保證金"),
        Column::number("maintenance", "維持保證金"),
        Column::number("initial", "原始保證金"),
    ]
}

pub(super) fn money(amount: Money) -> Value {
    Value::decimal(amount.scaled(), 2)
}

pub(super) fn decimal(number: Decimal) -> Value {
    Value::trimmed_decimal(number.scaled(), 8)
}

pub(super) fn text(value: impl ToString) -> Value {
    value.to_string().into()
}
