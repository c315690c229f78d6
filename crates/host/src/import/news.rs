//! Files of what the outside world announces: rates, notices, dividends, defaults and bond banks.

use twclear_clearing::{Command, Dividend, ExchangeRate, News};
use twclear_market::Currency::{self, Aud, Cny, Eur, Gbp, Hkd, Jpy, Twd, Usd};
use twclear_market::{Rate, TimeOfDay};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, DATE, ID_NUMBER, Named, PRODUCT};
use super::{Importer, Sheet, Skip};

/// Declares an importer whose rows each give one item of news.
macro_rules! bulletin {
    ($name:ident, $title:literal, dated: $dated:literal, $columns:expr, $read:ident) => {
        pub(super) struct $name;

        impl Importer for $name {
            type Item = News;

            const SCHEMAS: &[Schema<'static>] = &[Schema::new($title, &$columns)];
            const DATED: bool = $dated;

            fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, News>) {
                if let Some(news) = $read(row, sheet) {
                    sheet.take(row, news);
                }
            }

            fn command(&self, items: Vec<News>) -> Command {
                Command::Publish(items)
            }
        }
    };
}

bulletin!(Notices, "notices", dated: true, [DATE, Column::required("text", &["公告資料內容", "內容"])], notice);

fn notice(row: Row<'_>, sheet: &mut Sheet<'_, News>) -> Option<News> {
    Some(News::Notice(sheet.keep(row.cell(1).text())?.to_owned()))
}

bulletin!(
    InterestRates,
    "interest rates",
    dated: true,
    [DATE, Column::required("currency", &["幣別"]), Column::required("rate", &["利率"])],
    interest_rate
);

fn interest_rate(row: Row<'_>, sheet: &mut Sheet<'_, News>) -> Option<News> {
    let [_, currency, rate] = row.cells();
    let percent = cells::percent(rate).unwrap_or_else(|| cells::rate(rate));
    let (currency, percent) = (sheet.keep(cells::parse(currency)), sheet.keep(percent));
    Some(News::InterestRate(currency?, percent?))
}

bulletin!(
    Dividends,
    "dividends",
    dated: false,
    [
        PRODUCT,
        Column::required("effective_date", &["契約調整生效日", "生效日"]),
        Column::required("record_date", &["契約調整基準日", "基準日"]),
    ],
    dividend
);

fn dividend(row: Row<'_>, sheet: &mut Sheet<'_, News>) -> Option<News> {
    let [product, effective, record] = row.cells();
    let named = sheet.keep(Named::required(sheet.books.products(), product));
    let (effective, record) = (sheet.keep(cells::day(effective)), sheet.keep(cells::day(record)));
    Some(News::Dividend(Dividend { product: named?.code, effective: effective?, record: record? }))
}

bulletin!(Defaulters, "defaulters", dated: false, [ID_NUMBER, Column::optional("settled", &["已結案"])], defaulter);

fn defaulter(row: Row<'_>, sheet: &mut Sheet<'_, News>) -> Option<News> {
    let [id_number, settled] = row.cells();
    let (id_number, settled) =
        (sheet.keep(cells::id_number(id_number)), sheet.keep(settled.optional(cells::yes_or_no)));
    Some(if settled? == Some(true) {
        News::DefaultSettled(id_number?)
    } else {
        News::Default(id_number?)
    })
}

bulletin!(BondBanks, "bond banks", dated: false, [Column::required("bank", &["銀行代號"])], bond_bank);

fn bond_bank(row: Row<'_>, sheet: &mut Sheet<'_, News>) -> Option<News> {
    let cell = row.cell(0);
    sheet.keep(cell.digits(3).and_then(|digits| cells::parse_as(cell, &digits))).map(News::BondBank)
}

pub(super) struct ExchangeRates;

/// What the columns after the date mean in the exchange's list of reference rates.
const PUBLISHED_PAIRS: [(Currency, Currency); 8] = [
    (Usd, Twd),
    (Cny, Twd),
    (Eur, Usd),
    (Usd, Jpy),
    (Gbp, Usd),
    (Aud, Usd),
    (Usd, Hkd),
    (Usd, Cny),
];

impl Importer for ExchangeRates {
    type Item = News;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new(
            "rates",
            &[
                DATE,
                Column::required("rate", &["匯率", "參考匯率"]),
                Column::required("from", &["換匯前幣別"]),
                Column::required("to", &["換匯後幣別"]),
                Column::optional("time", &["時間", "資料時間"]),
            ],
        ),
        Schema::new(
            "daily reference rates",
            &[
                DATE,
                Column::required("USD/TWD", &["美元/新台幣", "美元_新台幣(匯率)", "USD/NTD"]),
                Column::optional("CNY/TWD", &["人民幣/新台幣", "人民幣_新台幣(匯率)", "RMB/NTD"]),
                Column::optional("EUR/USD", &["歐元/美元", "歐元_美元(匯率)"]),
                Column::optional("USD/JPY", &["美元/日幣", "美元_日幣(匯率)"]),
                Column::optional("GBP/USD", &["英鎊/美元", "英鎊_美元(匯率)"]),
                Column::optional("AUD/USD", &["澳幣/美元", "澳幣_美元(匯率)"]),
                Column::optional("USD/HKD", &["美元/港幣", "美元_港幣(匯率)"]),
                Column::optional("USD/CNY", &["美元/人民幣", "美元_人民幣(匯率)", "USD/RMB"]),
            ],
        ),
    ];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, News>) {
        let quoted = |from, to, rate: Rate, time: TimeOfDay| {
            News::ExchangeRate(ExchangeRate { from, to, rate, time })
        };
        if sheet.schema == 1 {
            for (column, (from, to)) in (1..).zip(PUBLISHED_PAIRS) {
                if let Some(Some(rate)) = sheet.keep(row.cell(column).optional(cells::rate)) {
                    sheet.take(row, quoted(from, to, rate, TimeOfDay::default()));
                }
            }
            return;
        }
        let [_, rate, from, to, time] = row.cells();
        let currencies = (sheet.keep(currency_in(from)), sheet.keep(currency_in(to)));
        match (currencies, sheet.keep(cells::rate(rate)), sheet.keep(cells::time(time))) {
            ((Some(Some(from)), Some(Some(to))), Some(rate), Some(time)) => {
                sheet.take(row, quoted(from, to, rate, time))
            }
            ((Some(_), Some(_)), Some(_), Some(_)) => sheet.skip(Skip::OtherCurrency),
            _ => {}
        }
    }

    fn command(&self, items: Vec<News>) -> Command {
        Command::Publish(items)
    }
}

/// `None` for a currency that has a code, but not in the messages.
pub(super) fn currency_in(cell: Cell<'_>) -> Result<Option<Currency>, Problem> {
    let code = cell.code()?;
    let is_a_code = code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase());
    cells::parse(cell).map(Some).or_else(|problem| if is_a_code { Ok(None) } else { Err(problem) })
}
