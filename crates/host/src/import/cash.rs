//! Files of money: payments, conversions and fees.

use twclear_clearing::{
    BankCharges, CashMovement, Command, ConversionOrder, Levy, LevyKind, Payment, PaymentKind,
    Purse,
};
use twclear_language::text;
use twclear_market::{Money, Reference};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, DATE, MEMBER, Named, PRODUCT, one_of};
use super::{Importer, Sheet};

const REFERENCE: Column<'_> = Column::required("reference", &["參考編號", "編號", "序號"]);

/// Each kind, with whether its amount is negative.
const KINDS: [(&[&str], (PaymentKind, bool)); 5] = [
    (&["deposit", "存入"], (PaymentKind::Plain, false)),
    (&["withdrawal", "提領"], (PaymentKind::Plain, true)),
    (&["next-day-withdrawal", "次日提領"], (PaymentKind::NextDayWithdrawal, true)),
    (&["previous-call", "補足前日追繳"], (PaymentKind::PreviousCall, false)),
    (&["call", "劃撥追繳"], (PaymentKind::Call, false)),
];

pub(super) fn reference(cell: Cell<'_>) -> Result<Reference, Problem> {
    cells::parse_as(cell, &cells::same_however_saved(cell.code()?))
}

/// Nothing for a blank.
fn charge(cell: Cell<'_>) -> Result<Money, Problem> {
    let amount = cell.optional(cells::money)?.unwrap_or_default();
    (amount >= Money::ZERO)
        .then_some(amount)
        .ok_or_else(|| cell.problem(text!("it must not be negative", "不得為負數")))
}

pub(super) struct Cash;

impl Importer for Cash {
    type Item = Payment;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "cash",
        &[
            DATE,
            REFERENCE,
            MEMBER,
            Column::required("currency", &["幣別"]),
            Column::required("amount", &["金額"]),
            Column::optional("kind", &["款項類別"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Payment>) {
        let [_, reference_cell, member, currency, amount_cell, kind] = row.cells();
        let parsed = (
            sheet.keep(reference(reference_cell)),
            sheet.keep(cells::seven(member)),
            sheet.keep(cells::parse(currency)),
            sheet.keep(cells::money(amount_cell)),
            sheet.keep(kind.optional(|cell| one_of(cell, &KINDS))),
        );
        let (Some(reference), Some(member), Some(currency), Some(amount), Some(kind)) = parsed
        else {
            return;
        };
        let is_negative = amount < Money::ZERO;
        let (kind, should_be_negative) = kind.unwrap_or((PaymentKind::Plain, is_negative));
        if is_negative != should_be_negative {
            let cause = text!(
                "a withdrawal is written as a negative amount, and a payment as a positive",
                "提領金額須寫成負數，存入金額須寫成正數"
            );
            return sheet.problems.push(amount_cell.problem(cause));
        }
        let movement = CashMovement { reference, purse: Purse { member, currency }, amount };
        sheet.take(row, Payment { movement, kind });
    }

    fn command(&self, payments: Vec<Payment>) -> Command {
        Command::Pay(payments)
    }
}

pub(super) struct Conversions;

impl Importer for Conversions {
    type Item = ConversionOrder;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "conversions",
        &[
            DATE,
            REFERENCE,
            MEMBER,
            Column::required("from", &["結匯提領幣別"]),
            Column::required("to", &["結匯存入幣別"]),
            Column::required("amount", &["結匯提領金額", "金額"]),
            Column::required("rate", &["結匯匯率", "匯率"]),
            Column::optional("time", &["結匯時間", "時間"]),
            Column::optional("from_fee", &["銀行結匯手續費1"]),
            Column::optional("to_fee", &["銀行結匯手續費2"]),
            Column::optional("from_cable", &["銀行結匯郵電費1"]),
            Column::optional("to_cable", &["銀行結匯郵電費2"]),
            Column::optional("exchange_fee", &["期交所代結匯手續費"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, ConversionOrder>) {
        let [_, id, member, from, to, amount, rate, time, charges @ ..] = row.cells::<13>();
        let (reference, member) = (sheet.keep(reference(id)), sheet.keep(cells::seven(member)));
        let [from, to] = [from, to].map(|cell| sheet.keep(cells::parse(cell)));
        let (amount, rate) = (sheet.keep(cells::money(amount)), sheet.keep(cells::rate(rate)));
        let time = sheet.keep(cells::time(time));
        let [from_fee, to_fee, from_cable, to_cable, exchange_fee] =
            charges.map(|cell| sheet.keep(charge(cell)));
        let order = || {
            Some(ConversionOrder {
                reference: reference?,
                member: member?,
                time: time?,
                from: from?,
                to: to?,
                amount: amount?,
                rate: rate?,
                charges: [
                    BankCharges { fee: from_fee?, cable: from_cable? },
                    BankCharges { fee: to_fee?, cable: to_cable? },
                ],
                exchange_fee: exchange_fee?,
            })
        };
        if let Some(order) = order() {
            sheet.take(row, order);
        }
    }

    fn command(&self, orders: Vec<ConversionOrder>) -> Command {
        Command::Convert(orders)
    }
}

pub(super) struct Fees;

impl Importer for Fees {
    type Item = Levy;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "fees",
        &[
            DATE,
            MEMBER,
            PRODUCT,
            Column::required("kind", &["費用類別"]),
            Column::required("amount", &["金額"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Levy>) {
        let [_, member, product, kind, amount] = row.cells();
        let kinds: [(&[_], fn(_) -> _); 2] = [
            (&["adjustment", "調整手續費"], LevyKind::Adjustment),
            (&["transfer", "移轉手續費"], LevyKind::Transfer),
        ];
        let parsed = (
            sheet.keep(cells::seven(member)),
            sheet.keep(Named::required(sheet.books.products(), product)),
            sheet.keep(one_of(kind, &kinds)),
            sheet.keep(cells::money(amount)),
        );
        if let (Some(member), Some(named), Some(kind), Some(amount)) = parsed {
            let purse = Purse { member, currency: named.product.currency };
            sheet.take(row, Levy { purse, kind: kind(named.code), amount });
        }
    }

    fn command(&self, levies: Vec<Levy>) -> Command {
        Command::SetLevies(levies)
    }
}
