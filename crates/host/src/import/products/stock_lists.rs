//! The exchange's lists of the stocks and ETFs that have futures and options.

use twclear_language::text;
use twclear_market::ProductCode;
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::stocks::{self, MINI, Size, Stock};
use super::{Draft, words};
use crate::import::Sheet;
use crate::import::cells::{self, DATE};

/// The page 股票期貨/股票選擇權 交易標的.
pub(super) const SIZES: Schema<'static> = Schema::new(
    "the stock list",
    &[
        DATE,
        Column::required("股票期貨、選擇權商品代碼", &[]),
        Column::required("證券代號", &[]),
        Column::required("標的證券簡稱", &[]),
        Column::required("是否為股票期貨標的", &[]),
        Column::required("是否為股票選擇權標的", &[]),
        Column::required("標準型證券股數", &["標準型證券股數/受益權單位"]),
        Column::optional("上市ETF標的證券", &[]),
        Column::optional("上櫃ETF標的證券", &[]),
        Column::optional("上市普通股標的證券", &[]),
        Column::optional("上櫃普通股標的證券", &[]),
        Column::optional("標的證券", &[]),
    ],
);

/// The data sets `SSFLists` and `SSOLists`, which have no sizes.
pub(super) const UNDERLYINGS: Schema<'static> = Schema::new(
    "a list of underlying securities",
    &[
        DATE,
        Column::required(
            "Contract",
            &[
                "股票期貨商品代碼",
                "股票期貨商品契約代碼",
                "股票選擇權商品代碼",
                "股票選擇權商品契約代碼",
            ],
        ),
        Column::required("StockCode", &["證券代號"]),
        Column::required("StockName", &["標的證券簡稱"]),
        Column::optional("Type", &["標的證券種類"]),
        Column::optional("UnderlyingStock", &["標的證券"]),
    ],
);

pub(super) fn read_sizes(row: Row<'_>, draft: &mut Draft, sheet: &mut Sheet<'_, ()>) -> Option<()> {
    let [_, stem_cell, security, name, future, option, size, listed_fund, other_fund] = row.cells();
    let [future, option, listed_fund, other_fund] =
        [future, option, listed_fund, other_fund].map(|cell| sheet.keep(is_marked(cell)));
    let is_fund = listed_fund == Some(true) || other_fund == Some(true);
    let (codes, security) =
        (sheet.keep(codes(stem_cell)), sheet.keep(words::security(security, is_fund)));
    let (name, size) = (sheet.keep(name.text()), sheet.keep(words::whole(size)));
    let ([future_code, option_code], security, name, size) = (codes?, security?, name?, size?);
    let contracts = [(future?, future_code, "期貨"), (option?, option_code, "選擇權")];
    if contracts.iter().all(|(is_listed, ..)| !is_listed) {
        return sheet.keep(Err(stem_cell.problem(text!(
            "it is marked for neither futures nor options",
            "未標示為期貨或選擇權的標的"
        ))));
    }

    sheet.take(row, ());
    let mini = if matches!(size, 100 | 1_000) && !name.starts_with(MINI) { MINI } else { "" };
    for (_, code, ending) in contracts.into_iter().filter(|(is_listed, ..)| *is_listed) {
        let name = format!("{mini}{name}{ending}");
        let stock =
            Stock { code, name: Some(&name), security: Some(security), size: Size::Stated(size) };
        let product = stock.product(row, draft, sheet)?;
        stocks::put(product, row, draft, sheet);
    }
    Some(())
}

pub(super) fn read_underlyings(
    row: Row<'_>,
    draft: &mut Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<()> {
    let [_, code_cell, security, name, sort] = row.cells();
    let is_fund = [name, sort].iter().any(|cell| cell.as_str().contains("ETF"));
    let (code, security) =
        (sheet.keep(cells::parse(code_cell)), sheet.keep(words::security(security, is_fund)));
    let (code, security): (ProductCode, _) = (code?, Some(security?));
    let mut codes = codes(code_cell).map_or(vec![code], Vec::from);
    codes.retain(|code| draft.known().resolve(*code).is_some());
    if codes.is_empty() {
        sheet.skip_unknown(code);
        return None;
    }
    sheet.take(row, ());
    for code in codes {
        let stock = Stock { code, name: None, security, size: Size::Unknown };
        let product = stock.product(row, draft, sheet)?;
        draft.put(product, row, sheet);
    }
    Some(())
}

/// The future and the option of a code of two letters.
fn codes(cell: Cell<'_>) -> Result<[ProductCode; 2], Problem> {
    let stem = cell.code()?;
    if stem.len() != 2 || !stem.bytes().all(|byte| byte.is_ascii_uppercase()) {
        return Err(cell.problem(text!(
            "a code in this list is two letters, such as CD",
            "此表的代號為兩個英文字母，例如 CD"
        )));
    }
    Ok([cells::parse_as(cell, &format!("{stem}F"))?, cells::parse_as(cell, &format!("{stem}O"))?])
}

/// A copy of the page may have the words for screen readers after the mark, as `● 是股票期貨標的`.
fn is_marked(cell: Cell<'_>) -> Result<bool, Problem> {
    if cell.is_blank() || cell.as_str().starts_with(['●', '◎', '是']) {
        return Ok(!cell.is_blank());
    }
    cells::yes_or_no(cell)
        .map_err(|_| cell.problem(text!("it must be ●, ◎ or blank", "須為 ●、◎ 或空白")))
}
