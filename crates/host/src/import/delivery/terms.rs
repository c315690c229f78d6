//! Files of the prices and payments of securities, and what products deliver.

use twclear_clearing::Command;
use twclear_clearing::delivery::{BondPayment, Deliverable, DeliveryCommand, DeliveryTerms};
use twclear_language::text;
use twclear_market::{OutsideAccount, Price, Rate, SecurityId};
use twclear_tables::read::{Column, Row, Schema};

use super::{BANK, BANK_ACCOUNT, BOND, SECURITY, fraction, importer, security};
use crate::import::cells::{self, DATE, MONTH, Named, PRODUCT, one_of};
use crate::import::{Importer, Sheet, Skip};

/// What is withheld of a resident's interest on bonds, unless a file says otherwise.
const INTEREST_TAX: Rate = Rate::from_scaled(Rate::ONE.scaled() / 10);

importer!(
    Prices((SecurityId, Price)) => PriceSecurities, "security prices", dated: true,
    [DATE, SECURITY, Column::required("price", &["價格", "收盤價"])],
    priced
);

fn priced(row: Row<'_>, sheet: &mut Sheet<'_, (SecurityId, Price)>) -> Option<(SecurityId, Price)> {
    let [_, id, price] = row.cells();
    let id = sheet.keep(security(id));
    // A list of closing prices has the whole market.
    if id.is_some_and(|id| sheet.books.security(id).is_none()) {
        sheet.skip(Skip::UnknownSecurity);
        return None;
    }
    id.zip(sheet.keep(cells::price(price)))
}

importer!(
    Terms(DeliveryTerms) => SetTerms, "delivery terms", dated: false,
    [
        PRODUCT,
        Column::optional("security", &["證券代號", "標的證券代號"]),
        Column::optional("settlement", &["交割方式"]),
        Column::optional("transfer_fee", &["實物交割轉帳費用"]),
    ],
    terms
);

fn terms(row: Row<'_>, sheet: &mut Sheet<'_, DeliveryTerms>) -> Option<DeliveryTerms> {
    let [product, stock, settlement, fee] = row.cells();
    let ways: [(&[_], _); 2] = [(&["cash", "現金結算"], false), (&["delivery", "實物交割"], true)];
    let named = sheet.keep(Named::required(sheet.books.products(), product));
    let (security, fee) =
        (sheet.keep(stock.optional(security)), sheet.keep(fee.optional(cells::money)));
    let delivered = sheet.keep(settlement.optional(|cell| one_of(cell, &ways)));
    Some(DeliveryTerms {
        product: named?.product.code,
        security: security?,
        delivered: delivered?.unwrap_or_default(),
        transfer_fee: fee?.unwrap_or_default(),
    })
}

importer!(
    Baskets(Deliverable) => ListDeliverables, "deliverable bonds", dated: false,
    [
        PRODUCT,
        MONTH,
        BOND,
        Column::required("conversion_factor", &["轉換因子"]),
        Column::required("accrued_interest", &["應計利息"]),
    ],
    deliverable
);

fn deliverable(row: Row<'_>, sheet: &mut Sheet<'_, Deliverable>) -> Option<Deliverable> {
    let [product, month_cell, bond, factor, accrued] = row.cells();
    let named = sheet.keep(Named::required(sheet.books.products(), product));
    let (month, bond) = (sheet.keep(cells::month(month_cell)), sheet.keep(security(bond)));
    let (factor, accrued) = (sheet.keep(cells::rate(factor)), sheet.keep(cells::money(accrued)));
    let contract = sheet.keep(named?.contract(month?).ok_or_else(|| {
        month_cell.problem(text!("the product has no such week", "此商品沒有這一週的契約"))
    }));
    Some(Deliverable { contract: contract?, bond: bond?, factor: factor?, accrued: accrued? })
}

importer!(CustodyBanks(OutsideAccount) => ListCustodyBanks, "custody banks", dated: false, [BANK, BANK_ACCOUNT], custody_bank);

fn custody_bank(row: Row<'_>, sheet: &mut Sheet<'_, OutsideAccount>) -> Option<OutsideAccount> {
    sheet.bank_account(row.cell(0), row.cell(1))
}

importer!(
    BondPayments(BondPayment) => PayBonds, "bond payments", dated: true,
    [
        DATE,
        BOND,
        Column::required("coupon", &["付息比率"]),
        Column::optional("tax", &["扣繳率"]),
        Column::optional("redeemed", &["到期還本"]),
    ],
    bond_payment
);

fn bond_payment(row: Row<'_>, sheet: &mut Sheet<'_, BondPayment>) -> Option<BondPayment> {
    let [_, bond, coupon, tax, redeemed] = row.cells();
    let (bond, coupon) = (sheet.keep(security(bond)), sheet.keep(fraction(coupon)));
    let (tax, redeemed) =
        (sheet.keep(tax.optional(fraction)), sheet.keep(redeemed.optional(cells::yes_or_no)));
    Some(BondPayment {
        bond: bond?,
        coupon: coupon?,
        tax: tax?.unwrap_or(INTEREST_TAX),
        redeemed: redeemed?.unwrap_or_default(),
    })
}
