//! Files of securities: ours, and the exchange's lists of what it takes as collateral.

use twclear_clearing::Command;
use twclear_clearing::delivery::{DeliveryCommand, Security, SecurityKind};
use twclear_tables::read::{Column, Row, Schema};

use super::{SECURITY, fraction, quantity, security};
use crate::import::cells::{self, DATE, one_of};
use crate::import::news::currency_in;
use crate::import::{Importer, Sheet, Skip};

const KIND_COLUMN: usize = 1;
const KIND_HEADERS: &[&str] = &["證券類別", "類別"];
const CURRENCY_HEADERS: &[&str] = &["幣別", "交易幣別", "DenominatedCurrency"];
const CURRENCY: Column<'_> = Column::optional("currency", CURRENCY_HEADERS);
/// `Code` and `Name` alone could head any list.
const GOVERNMENT_CURRENCY: Column<'_> = Column::required("DenominatedCurrency", &["交易幣別"]);
const BOND_CURRENCY: Column<'_> = Column::required("currency", CURRENCY_HEADERS);

/// The kind that each schema's header stands for.
const LISTED_KINDS: [Option<SecurityKind>; 4] = [
    None,
    Some(SecurityKind::Stock),
    Some(SecurityKind::GovernmentBond),
    Some(SecurityKind::InternationalBond),
];

const fn columns([id, kind, currency, name]: [Column<'static>; 4]) -> [Column<'static>; 10] {
    [
        id,
        kind,
        currency,
        Column::optional("haircut", &["折扣比率"]),
        Column::optional("unit", &["最小登錄股數", "最小登錄面額"]),
        Column::optional("tax", &["證交稅率"]),
        Column::optional("closed_from", &["停止過戶起日"]),
        Column::optional("closed_until", &["停止過戶迄日"]),
        name,
        DATE,
    ]
}

/// A published list is known by its headers for a code and a name.
const fn list(
    [id, name]: [&'static [&'static str]; 2],
    currency: Column<'static>,
) -> [Column<'static>; 10] {
    let kind = Column::optional("kind", KIND_HEADERS);
    columns([Column::required(id[0], id), kind, currency, Column::required(name[0], name)])
}

pub(in crate::import) struct Securities;

impl Importer for Securities {
    type Item = Security;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new(
            "securities",
            &columns([
                SECURITY,
                Column::required("kind", KIND_HEADERS),
                CURRENCY,
                Column::optional("name", &["名稱", "證券名稱"]),
            ]),
        ),
        Schema::new(
            "stocks taken as collateral",
            &list([&["StockId", "股票代號"], &["StockName", "股票名稱"]], CURRENCY),
        ),
        Schema::new(
            "government bonds taken as collateral",
            &list([&["Code", "公債代號"], &["Name", "公債名稱"]], GOVERNMENT_CURRENCY),
        ),
        Schema::new(
            "international bonds taken as collateral",
            &list(
                [&["InternationalBondCode", "國際債代號"], &["ShortName", "國際債名稱"]],
                BOND_CURRENCY,
            ),
        ),
    ];

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Security>) {
        let listed = LISTED_KINDS[sheet.schema].filter(|_| !sheet.columns[KIND_COLUMN]);
        if listed.is_some() && matches!(currency_in(row.cell(2)), Ok(None)) {
            return sheet.skip(Skip::OtherCurrency);
        }
        if let Some(security) = terms(row, listed, sheet) {
            sheet.take(row, security);
        }
    }

    fn command(&self, securities: Vec<Security>) -> Command {
        Command::Delivery(DeliveryCommand::ListSecurities(securities))
    }
}

/// A published list says nothing of haircuts or closures, so it leaves those that the host has.
fn terms(
    row: Row<'_>,
    listed: Option<SecurityKind>,
    sheet: &mut Sheet<'_, Security>,
) -> Option<Security> {
    let [id, kind, currency, haircut, unit, tax, first, last] = row.cells();
    let kinds: [(&[_], _); 3] = [
        (&["stock", "股票"], SecurityKind::Stock),
        (&["international-bond", "國際債"], SecurityKind::InternationalBond),
        (&["government-bond", "公債"], SecurityKind::GovernmentBond),
    ];
    let (id, kind) =
        (sheet.keep(security(id)), listed.or_else(|| sheet.keep(one_of(kind, &kinds))));
    let (currency, unit) =
        (sheet.keep(currency.optional(cells::parse)), sheet.keep(unit.optional(quantity)));
    let [haircut, tax] = [haircut, tax].map(|cell| sheet.keep(cell.optional(fraction)));
    let has_closure = !first.is_blank() || !last.is_blank();
    let closure = has_closure.then(|| [first, last].map(|cell| sheet.keep(cells::day(cell))));

    let known = sheet.books.security(id?).filter(|known| Some(known.kind) == listed);
    let mut security = known.copied().unwrap_or(Security::new(id?, kind?));
    security.currency = currency?.unwrap_or(security.currency);
    security.haircut = haircut?.unwrap_or(security.haircut);
    security.unit = unit?.unwrap_or(security.unit);
    security.tax = tax?.unwrap_or(security.tax);
    if let Some([first, last]) = closure {
        security.closure = Some([first?, last?]);
    }
    Some(security)
}
