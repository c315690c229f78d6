//! Files of cash movements and of reference exchange rates.

use twclear_clearing::{CashMovement, Command, ExchangeRate, Purse};
use twclear_market::{Currency, Rate};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, DATE, MEMBER};
use super::{Importer, Sheet, Skip};

pub(super) struct Cash;

impl Importer for Cash {
    type Item = CashMovement;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "cash",
        &[
            DATE,
            Column::required("reference", &["參考編號", "編號", "序號"]),
            MEMBER,
            Column::required("currency", &["幣別"]),
            Column::required("amount", &["金額"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, CashMovement>) {
        let [_, reference, member, currency, amount] = row.cells();
        let parsed = (
            sheet.keep(
                reference
                    .code()
                    .and_then(|code| cells::parse_as(reference, &cells::same_however_saved(code))),
            ),
            sheet.keep(cells::seven(member)),
            sheet.keep(cells::parse(currency)),
            sheet.keep(cells::money(amount)),
        );
        if let (Some(reference), Some(member), Some(currency), Some(amount)) = parsed {
            sheet.take(row, CashMovement { reference, purse: Purse { member, currency }, amount });
        }
    }

    fn command(&self, movements: Vec<CashMovement>) -> Command {
        Command::MoveCash(movements)
    }
}

pub(super) struct Rates;

/// What the columns after the date mean in the exchange's list of reference rates.
const PUBLISHED_PAIRS: [(Currency, Currency); 3] = [
    (Currency::Usd, Currency::Twd),
    (Currency::Cny, Currency::Twd),
    (Currency::Usd, Currency::Cny),
];

impl Importer for Rates {
    type Item = ExchangeRate;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new(
            "rates",
            &[
                DATE,
                Column::required("rate", &["匯率", "參考匯率"]),
                Column::required("from", &["原幣別"]),
                Column::required("to", &["兌換幣別"]),
            ],
        ),
        Schema::new(
            "daily reference rates",
            &[
                DATE,
                Column::required("USD/TWD", &["美元/新台幣", "USD/NTD"]),
                Column::optional("CNY/TWD", &["人民幣/新台幣", "RMB/NTD"]),
                Column::optional("USD/CNY", &["美元/人民幣", "USD/RMB"]),
            ],
        ),
    ];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, ExchangeRate>) {
        if sheet.schema == 1 {
            for (column, (from, to)) in (1..).zip(PUBLISHED_PAIRS) {
                if let Some(Some(rate)) = sheet.keep(row.cell(column).optional(rate_in)) {
                    sheet.take(row, ExchangeRate { from, to, rate });
                }
            }
            return;
        }
        let [_, rate, from, to] = row.cells();
        match (
            sheet.keep(currency_in(from)),
            sheet.keep(currency_in(to)),
            sheet.keep(rate_in(rate)),
        ) {
            (Some(Some(from)), Some(Some(to)), Some(rate)) => {
                sheet.take(row, ExchangeRate { from, to, rate })
            }
            (Some(_), Some(_), Some(_)) => sheet.skip(Skip::OtherCurrency),
            _ => {}
        }
    }

    fn command(&self, rates: Vec<ExchangeRate>) -> Command {
        Command::SetRates(rates)
    }
}

fn rate_in(cell: Cell<'_>) -> Result<Rate, Problem> {
    cell.decimal(Rate::DECIMALS).map(Rate::from_scaled)
}

/// `None` for a currency that has a code but no books.
fn currency_in(cell: Cell<'_>) -> Result<Option<Currency>, Problem> {
    let code = cell.code()?;
    let is_a_code = code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase());
    cells::parse(cell).map(Some).or_else(|problem| if is_a_code { Ok(None) } else { Err(problem) })
}
