//! Files of prices: ours, and the exchange's daily reports and lists of final prices.

use twclear_clearing::{Command, PriceOf, Priced};
use twclear_language::{text, tr};
use twclear_market::Price;
use twclear_tables::read::{Column, Row, Schema};

use super::cells::{self, DATE, MONTH, Named, PRODUCT, RIGHT, STRIKE};
use super::{Importer, Sheet, Skip};

pub(super) struct Prices;

/// The columns by which a daily report is known.
const REPORT_COLUMNS: [usize; 2] = [6, 7];

const fn daily_columns(product: Column<'static>) -> [Column<'static>; 8] {
    [
        DATE.or_unnamed_first(),
        product,
        MONTH,
        RIGHT,
        STRIKE,
        Column::required("price", &["結算價", "結算價格", "價格", "SettlementPrice"]),
        Column::optional("session", &["交易時段", "TradingSession"]),
        Column::optional("volume", &["成交量", "合計成交量"]),
    ]
}

impl Importer for Prices {
    type Item = Priced;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new("prices", &daily_columns(PRODUCT)),
        Schema::new("prices", &daily_columns(Column::required("product", &["契約代號"]))),
    ];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Priced>) {
        let [_, product, month, right, strike, price, session] = row.cells();
        let Some(code) = sheet.keep(product.code()) else { return };
        let Some(named) = Named::find(sheet.books.products(), &code) else {
            return sheet.skip_unknown(&code);
        };
        // In a file of the operator's own, a missing price is a mistake.
        let is_report = REPORT_COLUMNS.iter().any(|column| sheet.columns[*column]);
        let is_spread = cells::spread_months(month.as_str()).is_some();
        if is_report && (price.is_blank() || is_spread || session.as_str() == "盤後") {
            return sheet.skip(Skip::NoPrice);
        }
        let (month_read, price) =
            (sheet.keep(month.optional(cells::month)), sheet.keep(cells::price(price)));
        let of = match month_read {
            None => None,
            Some(None) if right.is_blank() && strike.is_blank() => {
                Some(PriceOf::Underlying(named.product.code))
            }
            Some(None) => sheet.keep(Err(month.problem(text!(
                "a series with a right or strike needs its month",
                "有買賣權別或履約價的序列必須有月份"
            )))),
            Some(Some(month)) => {
                let Some(contract) = named.contract(month) else {
                    return sheet.skip_unknown(format_args!("{code} {}", row.cell(2).as_str()));
                };
                let series =
                    cells::series(named.product, contract, [right, strike], sheet.problems);
                let strike = series.and_then(|series| series.strike);
                if is_report
                    && strike.is_some_and(|it| named.product.strike_digits(it.price).is_none())
                {
                    return sheet.skip_unknown(tr!(
                        "{code} at {}",
                        "{code} 履約價 {}",
                        row.cell(4).as_str()
                    ));
                }
                series.map(PriceOf::Series)
            }
        };
        match (of, price) {
            (Some(PriceOf::Series(_)), Some(Price::ZERO)) => sheet.skip(Skip::ZeroPrice),
            (Some(of), Some(price)) => sheet.take(row, Priced { of, price }),
            _ => {}
        }
    }

    fn command(&self, rows: Vec<Priced>) -> Command {
        Command::SetPrices(rows)
    }
}

pub(super) struct FinalPrices;

const fn final_columns(date: Column<'static>, month: Column<'static>) -> [Column<'static>; 6] {
    const PRICE_HEADERS: &[&str] =
        &["最後結算價", "價格", "final_price", "FinalSettlementPrice", "TheFinalSettlementPrice"];
    [
        date,
        PRODUCT,
        month,
        Column::required("price", PRICE_HEADERS),
        STRIKE,
        Column::optional("name", &["商品名稱", "ContractName"]),
    ]
}

impl Importer for FinalPrices {
    type Item = Priced;

    const SCHEMAS: &[Schema<'static>] = &[
        Schema::new("final prices", &final_columns(DATE, MONTH)),
        Schema::new(
            "final prices",
            &final_columns(
                Column::required("TheFinalSettlementDay", &["到期日"]),
                Column::required("month", &["契約月份", "DeliveryMonth", "ContractDeliveryMonth"]),
            ),
        ),
    ];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Priced>) {
        let [_, product, month, price, strike] = row.cells();
        if !strike.is_blank() {
            let cause = text!(
                "a final price is the underlying's, for all strikes; is this a file of daily \
                 prices?",
                "最後結算價是標的的價格，適用於所有履約價；這是每日行情檔嗎？"
            );
            return sheet.problems.push(strike.problem(cause));
        }
        // One row may name several products, as TX/MTX does.
        let Some(codes) = sheet.keep(product.code()) else { return };
        let find = |code: &str| Named::find(sheet.books.products(), code.trim());
        let named: Vec<_> = codes.split('/').filter_map(find).collect();
        if named.is_empty() {
            return sheet.skip_unknown(&codes);
        }
        for unknown in codes.split('/').map(str::trim).filter(|code| find(code).is_none()) {
            sheet.taken.unknown.add(unknown);
        }
        let parsed = (sheet.keep(cells::month(month)), sheet.keep(cells::price(price)));
        let (Some(month), Some(price)) = parsed else { return };
        let contracts: Vec<_> = named.iter().filter_map(|named| named.contract(month)).collect();
        if contracts.is_empty() {
            sheet.skip_unknown(format_args!("{codes} {}", row.cell(2).as_str()));
        }
        for contract in contracts {
            sheet.take(row, Priced { of: PriceOf::Final(contract), price });
        }
    }

    fn command(&self, rows: Vec<Priced>) -> Command {
        Command::SetPrices(rows)
    }
}
