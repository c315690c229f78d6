//! Files of securities, their prices and payments, and what products deliver.

use twclear_clearing::Command;
use twclear_clearing::delivery::{
    BondPayment, Deliverable, DeliveryCommand, DeliveryTerms, Security, SecurityKind,
};
use twclear_market::{OutsideAccount, Price, Rate, SecurityId};
use twclear_tables::read::{Column, Row, Schema};

use super::{BANK, BANK_ACCOUNT, BOND, SECURITY, fraction, importer, quantity, security};
use crate::import::cells::{self, DATE, MONTH, Named, PRODUCT, one_of};
use crate::import::{Importer, Sheet, Skip};

/// What is withheld of a resident's interest on bonds, unless a file says otherwise.
const INTEREST_TAX: Rate = Rate::from_scaled(Rate::ONE.scaled() / 10);

importer!(
    Securities(Security) => ListSecurities, "securities", dated: false,
    [
        SECURITY,
        Column::required("kind", &["證券類別", "類別"]),
        Column::optional("currency", &["幣別"]),
        Column::optional("haircut", &["折扣比率"]),
        Column::optional("unit", &["最小登錄股數", "最小登錄面額"]),
        Column::optional("tax", &["證交稅率"]),
        Column::optional("closed_from", &["停止過戶起日"]),
        Column::optional("closed_until", &["停止過戶迄日"]),
    ],
    listed
);

fn listed(row: Row<'_>, sheet: &mut Sheet<'_, Security>) -> Option<Security> {
    let [id, kind, currency, haircut, unit, tax, first, last] = row.cells();
    let kinds: [(&[_], _); 3] = [
        (&["stock", "股票"], SecurityKind::Stock),
        (&["international-bond", "國際債"], SecurityKind::InternationalBond),
        (&["government-bond", "公債"], SecurityKind::GovernmentBond),
    ];
    let (id, kind) = (sheet.keep(security(id)), sheet.keep(one_of(kind, &kinds)));
    let (currency, unit) =
        (sheet.keep(currency.optional(cells::parse)), sheet.keep(unit.optional(quantity)));
    let [haircut, tax] = [haircut, tax].map(|cell| sheet.keep(cell.optional(fraction)));
    let has_closure = !first.is_blank() || !last.is_blank();
    let closure = has_closure.then(|| [first, last].map(|cell| sheet.keep(cells::day(cell))));

    let mut security = Security::new(id?, kind?);
    security.currency = currency?.unwrap_or(security.currency);
    security.haircut = haircut?.unwrap_or(security.haircut);
    security.unit = unit?.unwrap_or(security.unit);
    security.tax = tax?.unwrap_or(security.tax);
    if let Some([first, last]) = closure {
        security.closure = Some([first?, last?]);
    }
    Some(security)
}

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
    let contract = sheet.keep(
        named?.contract(month?).ok_or_else(|| month_cell.problem("the product has no such week")),
    );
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
