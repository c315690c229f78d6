//! Files of trades, one row a side.

use twclear_clearing::{Command, OpenClose, Trade, Venue};
use twclear_market::{AccountId, Series, Side, TradeId};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, ACCOUNT, DATE, FCM, MONTH, Named, PRODUCT, RIGHT, STRIKE, one_of};
use super::{Importer, Sheet};

const SIDES: [(&[&str], Side); 2] =
    [(&["B", "buy", "買", "買進"], Side::Buy), (&["S", "sell", "賣", "賣出"], Side::Sell)];

const OPEN_CLOSE: [(&[&str], OpenClose); 4] = [
    (&["0", "open", "新倉", "開倉"], OpenClose::Open),
    (&["1", "close", "平倉"], OpenClose::Close),
    (&["2", "day-trade", "當沖"], OpenClose::DayTrade),
    (&["9", "net"], OpenClose::Net),
];

pub(super) struct Trades(pub(super) Venue);

impl Importer for Trades {
    type Item = Trade;

    const SCHEMAS: &[Schema<'static>] = &[Schema::new(
        "trades",
        &[
            DATE,
            Column::optional("time", &["時間", "成交時間"]),
            Column::required("trade_id", &["成交序號", "成交編號"]),
            FCM,
            ACCOUNT,
            PRODUCT,
            MONTH,
            RIGHT,
            STRIKE,
            Column::required("side", &["買賣別"]),
            Column::required("lots", &["口數", "成交口數"]),
            Column::required("price", &["價格", "成交價格", "成交價"]),
            Column::optional("open_close", &["開倉平倉碼", "開平倉碼", "新平倉碼"]),
        ],
    )];

    const DATED: bool = true;

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Trade>) {
        if let Some(trade) = trade_in(row, self.0, sheet) {
            sheet.take(row, trade);
        }
    }

    fn command(&self, trades: Vec<Trade>) -> Command {
        Command::BookTrades(trades)
    }
}

fn trade_in(row: Row<'_>, venue: Venue, sheet: &mut Sheet<'_, Trade>) -> Option<Trade> {
    let [_, time, id, fcm, number, product, month, right, strike, side, lots, price, code] =
        row.cells();
    let time = sheet.keep(cells::time(time));
    let id = sheet.keep(trade_id(id));
    let (fcm, number) = (sheet.keep(cells::seven(fcm)), sheet.keep(cells::seven(number)));
    let series = series_in([product, month, right, strike], sheet);
    let side = sheet.keep(one_of(side, &SIDES));
    let (lots, price) = (sheet.keep(cells::lots(lots)), sheet.keep(cells::price(price)));
    // A future nets whatever the code says. For an option, a guess would change the position.
    let is_option = series.is_some_and(|series| series.strike.is_some());
    let open_close =
        if code.is_blank() && !is_option { Ok(OpenClose::Open) } else { one_of(code, &OPEN_CLOSE) };
    Some(Trade {
        open_close: sheet.keep(open_close)?,
        id: id?,
        venue,
        time: time?,
        account: AccountId { fcm: fcm?, number: number? },
        series: series?,
        side: side?,
        lots: lots?,
        price: price?,
    })
}

/// The same file saved by a spreadsheet must give the same ids, or it would be booked twice.
fn trade_id(cell: Cell<'_>) -> Result<TradeId, Problem> {
    cells::parse_as(cell, &cells::same_however_saved(cell.code()?))
}

fn series_in(
    [product, month, right, strike]: [Cell<'_>; 4],
    sheet: &mut Sheet<'_, Trade>,
) -> Option<Series> {
    let named = Named::required(sheet.books.products(), product);
    let (named, month_read) = (sheet.keep(named), sheet.keep(cells::month(month)));
    let (named, month_read) = (named?, month_read?);
    let no_week = || month.problem(format_args!("{} has no contract of that week", named.code));
    let contract = sheet.keep(named.contract(month_read).ok_or_else(no_week))?;
    cells::series(named.product, contract, [right, strike], sheet.problems)
}
