//! The exchange's schedule of fees and tax, `FuturesAndOptionsFeeSchedule`.

use twclear_language::{text, tr};
use twclear_market::{Currency, Term};
use twclear_tables::read::{Column, Row, Schema};

use super::Draft;
use crate::import::Sheet;
use crate::import::cells::{self, DATE, PRODUCT};

pub(super) const SCHEMA: Schema<'static> = Schema::new(
    "the fee schedule",
    &[
        DATE,
        PRODUCT,
        Column::required("ClearingFee", &["結算手續費"]),
        Column::required("FuturesTransactionTaxRate", &["期貨交易稅比率", "期貨交易稅率"]),
        Column::optional("SettlementFee", &["交割手續費"]),
        Column::optional("TransactionFee", &["交易經手費"]),
    ],
);

/// Sets the tax and fee of a known product. The exchange words some cells freely, so one that is no
/// number is named, and leaves its term as it is.
pub(super) fn read(row: Row<'_>, draft: &mut Draft, sheet: &mut Sheet<'_, ()>) -> Option<()> {
    let [_, product, fee, tax, on_delivery] = row.cells();
    let name = sheet.keep(product.code())?;
    let found = name.parse().ok().and_then(|code| draft.monthly(code));
    let Some(mut product) = found.or_else(|| draft.known().named(&name)).cloned() else {
        sheet.skip_unknown(name);
        return None;
    };
    let terms = [
        (text!("fee", "手續費"), fee, cells::money(fee).map(Term::Fee)),
        (text!("tax", "稅率"), tax, cells::rate(tax).map(Term::Tax)),
    ];
    for (what, cell, term) in terms {
        let is_figure = |mark: char| mark.is_ascii_digit() || matches!(mark, '.' | ',');
        if term.is_err() && !cell.is_blank() && cell.as_str().chars().all(is_figure) {
            sheet.keep(term);
            continue;
        }
        let Ok(term) = term else {
            let remark = tr!(
                "the {what} stays as it was where the schedule has no number",
                "費率表未列數字者，{what}維持不變"
            );
            draft.remark(remark, format_args!("{name} (\"{}\")", cell.as_str()));
            continue;
        };
        draft.set(&mut product, term);
        if matches!(term, Term::Fee(_)) {
            product.fee_currency = Currency::Twd;
        }
    }
    if cells::money(on_delivery).is_ok_and(|amount| amount != product.fee) {
        draft.remark(
            text!(
                "delivery is charged the clearing fee, though the schedule has another",
                "交割仍依結算手續費計收，雖然費率表另有費率"
            ),
            &name,
        );
    }
    draft.state(product, row, sheet);
    Some(())
}
