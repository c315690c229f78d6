//! Files of trades, one row a side.

use twclear_clearing::{Books, Command, OpenClose, Trade, Venue};
use twclear_language::{text, tr};
use twclear_market::notation::Fault;
use twclear_market::{AccountId, Day, Series, TradeId};
use twclear_tables::read::{Cell, Column, Problem, Row, Schema};

use super::cells::{self, ACCOUNT, DATE, FCM, MONTH, Named, PRODUCT, RIGHT, STRIKE, one_of};
use super::{Dates, Importer, Sheet};

const OPEN_CLOSE: [(&[&str], OpenClose); 4] = [
    (&["0", "open", "新倉", "開倉"], OpenClose::Open),
    (&["1", "close", "平倉"], OpenClose::Close),
    (&["2", "day-trade", "當沖"], OpenClose::DayTrade),
    (&["9", "net"], OpenClose::Net),
];

pub(super) struct Trades {
    venue: Venue,
    dates: Dates,
    /// The table's rows of other days that would be today's if they were dated by the calendar.
    missed: usize,
    /// Each of the day's trades by its id and place, once one has been looked for.
    by_id: Option<Vec<(TradeId, usize)>>,
}

impl Trades {
    pub(super) fn new(venue: Venue, dates: Dates) -> Self {
        Self { venue, dates, missed: 0, by_id: None }
    }

    /// The sides that were booked under that id.
    pub(super) fn with_id(&mut self, books: &Books, id: TradeId) -> impl Iterator<Item = Trade> {
        let by_id = self.by_id.get_or_insert_with(|| {
            let all = books.trades().iter().enumerate();
            let own = all.filter(|(_, it)| it.trade.venue == self.venue);
            let mut by_id: Vec<_> = own.map(|(at, it)| (it.trade.id, at)).collect();
            by_id.sort_unstable();
            by_id
        });
        let from_first = by_id[by_id.partition_point(|(own, _)| *own < id)..].iter();
        from_first.take_while(move |(own, _)| *own == id).map(|(_, at)| books.trades()[*at].trade)
    }
}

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

    fn business_day(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Trade>) -> Option<Day> {
        let ([date, time, _, _, _, product], books) = (row.cells(), sheet.books);
        let as_today = |day| if books.is_today(day) { books.day() } else { day };
        let dated = sheet.keep(cells::day(date))?;
        if self.dates == Dates::Business && books.is_today(dated) {
            return Some(books.day());
        }
        if self.dates == Dates::Calendar && time.is_blank() {
            return sheet.keep(Err(time.problem(text!(
                "a trade dated by the calendar needs its time",
                "以日曆日記載的成交必須有成交時間"
            ))));
        }
        let night = night_of(dated, time, product, books);
        if self.dates == Dates::Calendar {
            // Without its time or product, a row of the days around today may be today's.
            let is_near = (eve(books)..=books.day()).contains(&dated);
            let night = if is_near { sheet.keep(night)? } else { night.ok().flatten() };
            return Some(as_today(night.unwrap_or(dated)));
        }
        let night = night.ok().flatten();
        if night.is_some() && books.calendar().open_from(dated) != dated {
            let cause = text!(
                "it is no business day, and the trade is of the night session; if the file is \
                 dated by the calendar, import it with --dates calendar",
                "這天不是營業日，且此成交屬於盤後交易時段；若檔案以日曆日記載，請加上 --dates \
                 calendar 匯入"
            );
            return sheet.keep(Err(date.problem(cause)));
        }
        self.missed += usize::from(night.is_some_and(|day| books.is_today(day)));
        Some(dated)
    }

    fn hint(&mut self) -> Option<String> {
        let missed = std::mem::take(&mut self.missed);
        (missed > 0).then(|| {
            tr!(
                "{missed} of the skipped rows look like today's night session (盤後交易時段); if \
                 the file is dated by the calendar, import it with --dates calendar",
                "略過的資料中有 {missed} 筆像是本日盤後交易時段的成交；若檔案以日曆日記載，請加上 \
                 --dates calendar 匯入"
            )
        })
    }

    fn read(&mut self, row: Row<'_>, sheet: &mut Sheet<'_, Trade>) {
        if let Some(trade) = trade_in(row, self.venue, sheet) {
            sheet.take(row, trade);
        }
    }

    fn command(&self, trades: Vec<Trade>) -> Command {
        Command::BookTrades(trades)
    }
}

/// The business day that clears a trade made on that date, if its time is of the night session.
fn night_of(
    date: Day,
    time: Cell<'_>,
    product: Cell<'_>,
    books: &Books,
) -> Result<Option<Day>, Problem> {
    let Some(time) = time.optional(cells::time)? else { return Ok(None) };
    let product = Named::required(books.products(), product)?.product;
    let is_evening = time >= product.night_starts();
    let first = date.plus_days(is_evening.into());
    // The host may have been opened on a day, or past one, that its calendar does not know of.
    let is_todays = eve(books) < first && first <= books.day();
    let cleared = if is_todays { books.day() } else { books.calendar().open_from(first) };
    Ok(product.is_night(time).then_some(cleared))
}

/// The business day whose evening began today's night session.
fn eve(books: &Books) -> Day {
    books.previous_day().unwrap_or_else(|| books.calendar().open_before(books.day()))
}

fn trade_in(row: Row<'_>, venue: Venue, sheet: &mut Sheet<'_, Trade>) -> Option<Trade> {
    let [_, time, id, fcm, number, product, month, right, strike, side, lots, price, code] =
        row.cells();
    let time = sheet.keep(cells::time(time));
    let id = sheet.keep(trade_id(id));
    let (fcm, number) = (sheet.keep(cells::seven(fcm)), sheet.keep(cells::seven(number)));
    let series = series_in([product, month, right, strike], sheet);
    let side = sheet.keep(cells::side(side));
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
pub(super) fn trade_id(cell: Cell<'_>) -> Result<TradeId, Problem> {
    cells::parse_as(cell, &cells::same_however_saved(cell.code()?))
}

fn series_in(
    [product, month, right, strike]: [Cell<'_>; 4],
    sheet: &mut Sheet<'_, Trade>,
) -> Option<Series> {
    let named = Named::required(sheet.books.products(), product);
    let (named, month_read) = (sheet.keep(named), sheet.keep(cells::month(month)));
    let (named, month_read) = (named?, month_read?);
    let no_week = || month.problem(Fault::NoContract(named.code, month_read));
    let contract = sheet.keep(named.contract(month_read).ok_or_else(no_week))?;
    cells::series(named.product, contract, [right, strike], sheet.problems)
}
