//! The exchange's margin tables of stock and ETF contracts, and the products that they name.

use twclear_market::{Kind, Product, ProductCode};
use twclear_tables::read::{Cell, Column, Row, Schema};

use crate::import::Sheet;
use crate::import::cells::{self, DATE};
use crate::import::products::Draft;
use crate::import::products::stocks::{self, MINI, Size, Stock};

/// A table whose first columns are those of our own margin table, with any more levels last.
macro_rules! table {
    ($name:literal, $levels:expr $(, $more:expr)*) => {
        Schema::new(
            $name,
            &[
                DATE,
                Column::required("Contract", &["股票期貨英文代碼", "股票選擇權英文代碼"]),
                Column::optional("保證金", &[]),
                $levels[0],
                $levels[1],
                $levels[2],
                Column::required("ContractName", &["股票期貨中文簡稱", "股票選擇權中文簡稱"]),
                Column::optional(
                    "UnderlyingSecurityCode",
                    &["股票期貨標的證券代號", "股票選擇權標的證券代號"],
                ),
                Column::optional(
                    "UnderlyingOfSingleStockFutures",
                    &["股票期貨標的證券", "股票選擇權標的證券"],
                ),
                Column::optional("GroupLevel", &["保證金所屬級距"]),
                Column::optional("序號", &[]),
                $($more,)*
            ],
        )
    };
}

/// The columns of a stock option's b%.
pub(super) const B_LEVELS: [usize; 3] = [11, 12, 13];

/// Stock futures.
pub(in crate::import) const RATES: Schema<'static> = table!(
    "the margins of stock futures",
    [
        Column::required("ClearingMarginRate", &["結算保證金適用比例"]),
        Column::required("MaintenanceMarginRate", &["維持保證金適用比例"]),
        Column::required("InitialMarginRate", &["原始保證金適用比例"]),
    ]
);

/// ETF futures, and ETF options with a row for each of A and B.
pub(in crate::import) const AMOUNTS: Schema<'static> =
    table!("the margins of ETF contracts", super::LEVELS);

/// Stock options, under a header of two rows.
pub(in crate::import) const OPTION_RATES: Schema<'static> = table!(
    "the margins of stock options",
    [
        Column::required("結算保證金適用比例a%", &[]),
        Column::required("維持保證金適用比例a%", &[]),
        Column::required("原始保證金適用比例a%", &[]),
    ],
    Column::required("結算保證金適用比例b%", &[]),
    Column::required("維持保證金適用比例b%", &[]),
    Column::required("原始保證金適用比例b%", &[])
);

#[derive(Default)]
pub(in crate::import) struct StockTables {
    /// The line and code of the last row, which a row without a code continues.
    above: Option<(u32, Option<ProductCode>)>,
}

impl StockTables {
    /// The product of a row of the table of that name, unless the row is bad or skipped.
    pub(in crate::import) fn product<T>(
        &mut self,
        row: Row<'_>,
        table: &str,
        draft: &mut Draft,
        sheet: &mut Sheet<'_, T>,
    ) -> Option<Product> {
        let [_, code, value, clearing, _, _, name, security] = row.cells();
        let (line, continues) = (row.place().line(), code.is_blank() && name.is_blank());
        let code = match self.above.take() {
            Some((above, code)) if continues && !value.is_blank() && above < line => code,
            _ => sheet.keep(cells::parse(code)),
        };
        self.above = Some((line, code)).filter(|_| !value.is_blank() && !continues);

        let is_fund = name.as_str().contains("ETF");
        let name = sheet.keep(name.optional(Cell::text));
        let security = sheet.keep(security.optional(|cell| stocks::security(cell, is_fund)));
        let (code, name, security) = (code?, name?, security?);
        let by_amount = table == AMOUNTS.name();
        // A row that belongs in the other table says nothing sure of its size.
        let fits = if by_amount { !clearing.as_str().ends_with(['%', '％']) } else { !is_fund };
        let size = name.filter(|_| fits).and_then(|name| size(code, name, by_amount));
        let size = size.map_or(Size::Unknown, Size::Implied);
        Stock { code, name, security, size }.product(row, draft, sheet)
    }
}

/// The shares in a lot of a standard contract. An ETF's margin is an amount.
fn size(code: ProductCode, name: &str, by_amount: bool) -> Option<u32> {
    let (standard, mini) = if by_amount { (10_000, 1_000) } else { (2_000, 100) };
    match stocks::standard_kind(code)? {
        _ if name.starts_with("微型") => None,
        kind if name.starts_with(MINI) => (kind == Kind::Future).then_some(mini),
        _ => Some(standard),
    }
}
