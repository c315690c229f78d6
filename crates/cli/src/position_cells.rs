//! The cells that `margin` and `reconcile` read alike in a file of positions.

use twclear_language::{text, tr};
use twclear_market::notation::{self, Fault};
use twclear_market::{Price, Product, Side, Strike};
use twclear_tables::read::{Cell, Column, Problem, Row, Table};

pub(crate) const LONG: Column<'_> =
    Column::optional("long", &["本日買進部位餘額", "買進部位餘額", "買方口數", "多單"]);
pub(crate) const SHORT: Column<'_> =
    Column::optional("short", &["本日賣出部位餘額", "賣出部位餘額", "賣方口數", "空單"]);

/// Only the exchange's own rows have this column, and their strikes are a message's digits.
pub(crate) const COMBINED_LONG: Column<'_> =
    Column::optional("combined_long", &["本日買進組合部位餘額"]);

/// How a table writes the strike of 57.5.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strikes {
    /// `57.5`.
    Prices,
    /// `00575`, as 0501 does.
    Digits,
}

impl Strikes {
    /// The price that an option's strike stands for, which was read from `cell` as if it were one.
    pub(crate) fn priced(
        self,
        strike: Strike,
        cell: Cell<'_>,
        product: Result<&Product, Fault>,
    ) -> Result<Strike, Problem> {
        if self == Self::Prices {
            return Ok(strike);
        }
        let product = product.map_err(|fault| {
            cell.problem(tr!(
                "the decimals of these digits are not known, since {fault}",
                "無法得知這些數字的小數位數，因為{fault}"
            ))
        })?;
        let price = strike_of_digits(cell, product);
        let price = price.ok_or_else(|| {
            cell.problem(text!(
                "the exchange writes a strike as five digits",
                "期交所的履約價格為五位數"
            ))
        });
        Ok(Strike { price: price?, ..strike })
    }
}

/// How a table gives its lots.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quantity {
    Signed,
    Sided,
    LongAndShort,
}

impl Quantity {
    /// `has` is whether the table has each of `side`, `lots`, `long` and `short`.
    pub(crate) fn of(table: &Table<'_>, has: [bool; 4]) -> Result<Self, Problem> {
        match has {
            [_, _, true, true] => Ok(Self::LongAndShort),
            [true, true, false, false] => Ok(Self::Sided),
            [false, true, false, false] => Ok(Self::Signed),
            _ => Err(table.problem(text!(
                "the header needs lots, or side and lots, or both long and short",
                "標題列須有 lots，或 side 及 lots，或 long 及 short"
            ))),
        }
    }

    /// The long and the short lots. The four columns stand in the schema from `first` on.
    pub(crate) fn read<T: Default + TryFrom<u64>>(
        self,
        row: Row<'_>,
        first: usize,
    ) -> Result<[T; 2], Problem> {
        let [side, lots, long, short] = [0, 1, 2, 3].map(|nth| move || row.cell(first + nth));
        let on = |side, it| if side == Side::Buy { [it, T::default()] } else { [T::default(), it] };
        match self {
            Self::Signed => {
                let number = lots().integer()?;
                let side = if number < 0 { Side::Sell } else { Side::Buy };
                Ok(on(side, count(lots(), number.unsigned_abs())?))
            }
            Self::Sided => Ok(on(self::side(side())?, unsigned_lots(lots())?)),
            Self::LongAndShort if long().is_blank() && short().is_blank() => {
                Err(long().problem(text!(
                    "the row has neither long nor short lots",
                    "此列沒有買方口數，也沒有賣方口數"
                )))
            }
            Self::LongAndShort => {
                let read =
                    |cell: Cell<'_>| cell.optional(unsigned_lots).map(Option::unwrap_or_default);
                Ok([read(long())?, read(short())?])
            }
        }
    }
}

fn side(cell: Cell<'_>) -> Result<Side, Problem> {
    notation::side(&cell.code()?).map_err(|fault| cell.problem(fault))
}

fn unsigned_lots<T: TryFrom<u64>>(cell: Cell<'_>) -> Result<T, Problem> {
    let twice = |_| {
        cell.problem(text!(
            "the column or the side says whether lots are short, so they take no sign",
            "是否為賣方由欄位或買賣別表示，口數不帶正負號"
        ))
    };
    count(cell, u64::try_from(cell.integer()?).map_err(twice)?)
}

fn count<T: TryFrom<u64>>(cell: Cell<'_>, number: u64) -> Result<T, Problem> {
    T::try_from(number).map_err(|_| cell.problem(text!("these are too many lots", "口數過多")))
}

/// The strike that the cell stands for if it holds a message's digits.
pub(crate) fn strike_of_digits(cell: Cell<'_>, product: &Product) -> Option<Price> {
    product.strike_from_digits(cell.digits(5).ok()?.parse().ok()?)
}
