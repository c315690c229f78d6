//! The exchange's terms of the adjusted contracts, `SSFAdjustedInfo`: a row for each month.

use twclear_language::{text, tr};
use twclear_market::{Day, Kind, Money, Product, ProductCode, SecurityId, Shares};
use twclear_tables::read::{Cell, Column, Problem, Problems, Row, Schema};

use super::{Draft, stocks, words};
use crate::import::Sheet;
use crate::import::cells::{self, DATE};

pub(in crate::import) const SCHEMA: Schema<'static> = Schema::new(
    "the adjusted contracts",
    &[
        DATE,
        Column::required("Contract", &["商品代碼"]),
        Column::required("UnderlyingSecurityShares", &["約定標的物證券股數"]),
        Column::required(
            "UnderlyingSecurityDistributionofCashDividends",
            &["約定標的物配發之現金股利"],
        ),
        Column::required(
            "UnderlyingSecurityFairValueOfPreemptiveRightsToParticipateInCashCapitalIncrease",
            &["約定標的物優先參與現金增資之相當價值"],
        ),
        Column::optional("StockCode", &["標的證券代號"]),
        Column::optional("TWSEStock/TPExStock/TWSEETF", &["標的類別"]),
        Column::optional("Futures/Options", &["商品類別"]),
        Column::optional("ContractName", &["標的簡稱"]),
        Column::optional("DeliveryMonths", &["存續到期月份"]),
    ],
);

/// One row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct AdjustedRow {
    date: Option<Day>,
    /// Its public code, such as `CD1` or `CDA`.
    code: ProductCode,
    /// The public code of its standard contract, such as `CDF` or `CDO`.
    standard: ProductCode,
    security: Option<SecurityId>,
    shares: Shares,
    cash: Money,
    rights: Money,
}

impl AdjustedRow {
    /// Reads a row of [`SCHEMA`], or lists each of its bad cells.
    fn read(row: Row<'_>, problems: &mut Problems) -> Option<Self> {
        let [date, code, shares, cash, rights, security, sort, kind] = row.cells();
        let is_fund = sort.as_str().contains("ETF");
        let date = problems.keep(date.optional(cells::day));
        let codes = problems.keep(codes(code, kind));
        let shares = problems.keep(words::shares(shares));
        let [cash, rights] = [cash, rights].map(|cell| problems.keep(cell.optional(cells::money)));
        let security = problems.keep(security.optional(|cell| words::security(cell, is_fund)));
        let ((code, standard), cash, rights) =
            (codes?, cash?.unwrap_or_default(), rights?.unwrap_or_default());
        Some(Self {
            date: date?,
            code,
            standard,
            security: security?,
            shares: shares?,
            cash,
            rights,
        })
    }

    /// The contract with the row's deliverable: the one that is `listed`, or else a new one with
    /// the terms of its standard.
    fn product(&self, standard: &Product, listed: Option<&Product>) -> Product {
        let mut product = listed.cloned().unwrap_or_else(|| standard.recoded(self.code));
        let mut deliverable = product.adjusted.unwrap_or_else(|| standard.deliverable());
        (deliverable.shares, deliverable.rights) = (self.shares, self.rights);
        // A future's dividend was paid on the ex-date, and would count again at expiry.
        if product.kind == Kind::Option {
            deliverable.cash = self.cash;
        }
        product.adjust_to(deliverable);
        product.security = self.security.or(product.security);
        product
    }
}

/// The contract's code and its standard's. A future's ends in a digit, and an option's in a letter.
fn codes(cell: Cell<'_>, kind_cell: Cell<'_>) -> Result<(ProductCode, ProductCode), Problem> {
    let code: ProductCode = cells::parse(cell)?;
    let parts = code.as_str().split_at_checked(2).filter(|(_, last)| last.len() == 1);
    let Some((stem, last)) = parts.filter(|_| stocks::standard_kind(code).is_none()) else {
        return Err(cell.problem(text!(
            "an adjusted contract's code is like CD1 or CDA",
            "調整型契約的代號格式如 CD1 或 CDA"
        )));
    };
    let kind = if last.parse::<u8>().is_ok() { Kind::Future } else { Kind::Option };
    let (letter, other) = if kind == Kind::Future { ('F', "選擇權") } else { ('O', "期貨") };
    if kind_cell.as_str().ends_with(other) {
        return Err(kind_cell.problem(tr!(
            "{code} is adjusted from {stem}{letter}",
            "{code} 是由 {stem}{letter} 調整而來"
        )));
    }
    Ok((code, cells::parse_as(cell, &format!("{stem}{letter}"))?))
}

/// Lists or mends the row's contract. One whose standard is unknown is named and skipped.
pub(in crate::import) fn read(
    row: Row<'_>,
    draft: &mut Draft,
    sheet: &mut Sheet<'_, ()>,
) -> Option<()> {
    let terms = AdjustedRow::read(row, sheet.problems)?;
    let [listed, standard] = [terms.code, terms.standard]
        .map(|code| stocks::known(code, row.cell(super::draft::CODE), draft));
    let (listed, standard) = (sheet.keep(listed)?, sheet.keep(standard)?);
    let Some(standard) = standard else {
        sheet.skip_unknown(tr!("{} (of {})", "{}（原為 {}）", terms.code, terms.standard));
        return None;
    };
    let product = terms.product(standard, listed);
    if product.deliverable().cash != terms.cash {
        draft.remark(
            text!(
                "a future's cash is paid on its ex-date, so it was not read",
                "期貨的現金股利已於除息日收付，因此未讀取"
            ),
            terms.code,
        );
    }
    let today = sheet.books.day();
    if let Some(date) = terms.date.filter(|date| *date != today) {
        draft.remark(
            tr!(
                "adjusted terms of another day than {today} were taken",
                "採用了不是 {today} 的調整條件"
            ),
            date,
        );
    }
    draft.state(product, row, sheet);
    Some(())
}
