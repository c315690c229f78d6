//! The columns and cells that several kinds of file share.

use std::borrow::Cow;
use std::fmt::Display;
use std::str::FromStr;

use twclear_clearing::Cause;
use twclear_language::{text, tr};
use twclear_market::notation::{self, Fault, Term};
use twclear_market::{
    Contract, Day, IdNumber, Lots, Money, Price, Product, ProductCode, Products, Rate, Series,
    Side, Strike, TimeOfDay,
};
use twclear_tables::read::{Cell, Column, Problem, Problems};

pub(crate) const DATE: Column<'_> =
    Column::optional("date", &["日期", "交易日期", "成交日期", "營業日期", "最後結算日"]);
pub(crate) const FCM: Column<'_> = Column::required("fcm", &["期貨商代號", "期貨商"]);
pub(crate) const MEMBER: Column<'_> = Column::required("member", &["結算會員代號", "結算會員"]);
pub(crate) const ACCOUNT: Column<'_> = Column::required("account", &["交易人帳號", "帳號"]);
pub(crate) const ID_NUMBER: Column<'_> = Column::required(
    "id_number",
    &["身分證字號", "身分證統一編號", "統一編號", "身份證編號/營利事業統一編號"],
);
pub(crate) const PRODUCT: Column<'_> =
    Column::required("product", &["商品代號", "商品", "商品別", "契約", "contract"]);
pub(crate) const MONTH: Column<'_> = Column::required(
    "month",
    &["交割月份", "月份", "契約月份", "到期月份", "到期月份(週別)", "ContractMonth(Week)"],
);
pub(crate) const RIGHT: Column<'_> = Column::optional("right", &["買賣權別", "買賣權", "CallPut"]);
pub(crate) const STRIKE: Column<'_> =
    Column::optional("strike", &["履約價格", "履約價", "StrikePrice"]);

/// The cell's code as any type that says for itself what is wrong with a text.
pub(crate) fn parse<T: FromStr<Err: Display>>(cell: Cell<'_>) -> Result<T, Problem> {
    parse_as(cell, &cell.code()?)
}

pub(crate) fn parse_as<T: FromStr<Err: Display>>(cell: Cell<'_>, text: &str) -> Result<T, Problem> {
    text.parse().map_err(|cause| cell.problem(cause))
}

/// Puts back the leading zeros that a spreadsheet drops from a code that is all digits.
pub(crate) fn zero_filled(code: Cow<'_, str>, width: usize) -> Cow<'_, str> {
    let short = code.len() < width && code.bytes().all(|byte| byte.is_ascii_digit());
    if short { format!("{code:0>width$}").into() } else { code }
}

/// An id that is a number, with eight digits or as many as it needs, however many zeros led it.
pub(crate) fn same_however_saved(code: Cow<'_, str>) -> Cow<'_, str> {
    let padded = code.len() > 8 && code.bytes().all(|byte| byte.is_ascii_digit());
    zero_filled(if padded { code.trim_start_matches('0').to_owned().into() } else { code }, 8)
}

/// The code of a firm, member or account.
pub(crate) fn seven<T: FromStr<Err: Display>>(cell: Cell<'_>) -> Result<T, Problem> {
    parse_as(cell, &zero_filled(cell.code()?, 7))
}

/// The value that goes with the cell's word, in any letter case.
pub(crate) fn one_of<T: Copy>(cell: Cell<'_>, choices: &[(&[&str], T)]) -> Result<T, Problem> {
    let code = cell.code()?;
    let names = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(&code));
    choices.iter().find(|(words, _)| names(words)).map(|(_, value)| *value).ok_or_else(|| {
        let known: Vec<_> = choices.iter().map(|(words, _)| words[0]).collect();
        cell.problem(tr!("it must be one of {}", "須為下列其中之一：{}", known.join(", ")))
    })
}

pub(crate) fn yes_or_no(cell: Cell<'_>) -> Result<bool, Problem> {
    one_of(cell, &[(&["yes", "Y", "true", "是"], true), (&["no", "N", "false", "否"], false)])
}

pub(crate) fn side(cell: Cell<'_>) -> Result<Side, Problem> {
    notation::side(&cell.code()?).map_err(|fault| cell.problem(fault))
}

pub(crate) fn day(cell: Cell<'_>) -> Result<Day, Problem> {
    cell.date()?.try_into().map_err(|cause| cell.problem(cause))
}

/// Midnight for a blank.
pub(crate) fn time(cell: Cell<'_>) -> Result<TimeOfDay, Problem> {
    Ok(cell.optional(Cell::time)?.map(TimeOfDay::from).unwrap_or_default())
}

/// Only a business id is all digits, and it has eight.
pub(crate) fn id_number(cell: Cell<'_>) -> Result<IdNumber, Problem> {
    parse_as(cell, &zero_filled(cell.code()?, 8))
}

/// What stands before the percent sign of a cell that has one: 1.5 for `1.5%`.
pub(crate) fn percent(cell: Cell<'_>) -> Option<Result<Rate, Problem>> {
    cell.as_str().strip_suffix(['%', '％']).map(|number| parse_as(cell, number.trim()))
}

/// `0.3` or `30%`.
pub(crate) fn rate(cell: Cell<'_>) -> Result<Rate, Problem> {
    // No rate reaches a thousand, so 4,561 is far more likely 4.561 than what it would be read as.
    if cell.as_str().contains([',', '，']) {
        return Err(cell.problem(text!(
            "a comma could mark decimals or thousands; write a rate as 4.561",
            "逗號可能是小數點或千分位；比率請寫成 4.561"
        )));
    }
    match percent(cell).transpose()? {
        None => cell.decimal(Rate::DECIMALS).map(Rate::from_scaled),
        Some(percent) if percent.scaled() % 100 == 0 => {
            Ok(Rate::from_scaled(percent.scaled() / 100))
        }
        Some(_) => {
            Err(cell.problem(text!("a percentage has at most 6 decimals", "百分比最多 6 位小數")))
        }
    }
}

pub(crate) fn price(cell: Cell<'_>) -> Result<Price, Problem> {
    cell.decimal(Price::DECIMALS).map(Price::from_scaled)
}

pub(crate) fn money(cell: Cell<'_>) -> Result<Money, Problem> {
    cell.decimal(Money::DECIMALS).map(Money::from_scaled)
}

pub(crate) fn lots(cell: Cell<'_>) -> Result<Lots, Problem> {
    let count = cell.integer()?;
    let cause = if count > 0 {
        text!("it is too large", "數值過大")
    } else {
        text!("it must be above zero", "必須大於零")
    };
    u32::try_from(count)
        .ok()
        .filter(|count| *count > 0)
        .map(Lots::new)
        .ok_or_else(|| cell.problem(cause))
}

/// A product as a cell names it.
#[derive(Clone, Copy)]
pub(crate) struct Named<'a> {
    pub(crate) product: &'a Product,
    /// Its code on the wire: a weekly's, if the cell names one.
    pub(crate) code: ProductCode,
}

impl<'a> Named<'a> {
    pub(crate) fn find(products: &'a Products, code: &str) -> Option<Self> {
        notation::Named::find(products, code).map(|it| Self { product: it.product, code: it.code })
    }

    /// The product of a cell that must name one.
    pub(crate) fn required(products: &'a Products, cell: Cell<'_>) -> Result<Self, Problem> {
        Self::find(products, &cell.code()?).ok_or_else(|| cell.problem(Cause::NoProduct))
    }

    /// `None` for a week or a last day that the product does not have.
    pub(crate) fn contract(self, term: Term) -> Option<Contract> {
        notation::Named { product: self.product, code: self.code }.contract(term)
    }
}

pub(crate) fn month(cell: Cell<'_>) -> Result<Term, Problem> {
    parse(cell)
}

pub(crate) fn month_in(cell: Cell<'_>, text: &str) -> Result<Term, Problem> {
    parse_as(cell, text)
}

/// The two months of a spread, such as `202309/202312`.
pub(crate) fn spread_months(text: &str) -> Option<(&str, &str)> {
    text.split_once('/').filter(|(near, _)| near.len() >= 6)
}

/// The series of a contract, with the right and strike that an option needs and a future refuses.
pub(crate) fn series(
    product: &Product,
    contract: Contract,
    [right, strike]: [Cell<'_>; 2],
    problems: &mut Problems,
) -> Option<Series> {
    let strike = problems.keep(strike_in(Some(product), [right, strike]))?;
    Some(Series { contract, strike })
}

/// The right and the strike, as a price, of two cells; `None` for a future.
pub fn strike_in(
    product: Option<&Product>,
    [right, strike]: [Cell<'_>; 2],
) -> Result<Option<Strike>, Problem> {
    let word = right.optional(Cell::code)?.unwrap_or_default();
    notation::strike(product, &word, strike.optional(price)?).map_err(|fault| match fault {
        Fault::Right => right.problem(fault),
        Fault::FutureWithStrike(_) if !right.is_blank() => right.problem(fault),
        _ => strike.problem(fault),
    })
}
