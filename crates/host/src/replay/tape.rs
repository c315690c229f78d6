//! Reading the exchange's time-and-sales files (每筆成交資料).

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::Path;

use jiff::civil::Time;
use rustc_hash::FxHashMap;
use twclear_clearing::Books;
use twclear_language::{text, tr};
use twclear_market::{Contract, Day, Kind, Lots, Price, Series, TimeOfDay};
use twclear_tables::read::{Cell, Column, Place, Problem, Problems, Reader, Row, Schema};

use crate::import::UnknownProducts;
use crate::import::cells::{self, DATE, MONTH, Named, PRODUCT, RIGHT, STRIKE};
use crate::{HostError, Progress};

const TIME: Column<'_> = Column::required("time", &["成交時間"]);
const PRICE: Column<'_> = Column::required("price", &["成交價格"]);
const AUCTION: Column<'_> = Column::optional("auction", &["開盤集合競價"]);
const QUANTITY_COLUMN: usize = 5;

/// As the files of the exchange's first years have it.
const EARLY_MONTH: Column<'_> = Column::required("month", &["交割年月"]);

const fn futures(month: Column<'static>) -> [Column<'static>; 9] {
    [
        DATE,
        TIME,
        PRODUCT,
        month,
        PRICE,
        Column::required("volume(B+S)", &["成交數量(B+S)"]),
        Column::optional("near_price", &["近月價格"]),
        Column::optional("far_price", &["遠月價格"]),
        AUCTION,
    ]
}

const fn options(month: Column<'static>) -> [Column<'static>; 9] {
    let volume = Column::required("volume(B or S)", &["成交數量(B or S)"]);
    [DATE, TIME, PRODUCT, month, PRICE, volume, RIGHT, STRIKE, AUCTION]
}

const SCHEMAS: [Schema<'_>; 4] = [
    Schema::new("futures trades", &futures(MONTH)),
    Schema::new("options trades", &options(MONTH)),
    Schema::new("futures trades", &futures(EARLY_MONTH)),
    Schema::new("options trades", &options(EARLY_MONTH)),
];
const KINDS: [Kind; 4] = [Kind::Future, Kind::Option, Kind::Future, Kind::Option];

/// Lots that one made-up account will buy from another.
#[derive(Clone, Copy)]
pub(super) struct Fill {
    pub(super) date: Option<Day>,
    pub(super) time: TimeOfDay,
    pub(super) series: Series,
    pub(super) price: Price,
    pub(super) lots: Lots,
}

/// How a series ended the day.
#[derive(Clone, Copy)]
pub(super) struct Close {
    /// What it is settled at.
    pub(super) price: Price,
    pub(super) volume: u64,
}

#[derive(Default)]
pub(super) struct Tape {
    pub(super) fills: Vec<Fill>,
    pub(super) unknown_rows: usize,
    pub(super) notices: Vec<String>,
    /// The options file lists each side as a row, and a row on one side may meet several on the
    /// other. The early futures files do so too. These are the lots that still await their other side, with the last row to add some.
    unmatched: FxHashMap<(Series, Price), (Fill, Place)>,
    expired: BTreeSet<Contract>,
    unknown: UnknownProducts,
    /// The latest date in the table being read. Its night rows have earlier ones.
    last_date: Option<Day>,
}

impl Tape {
    pub(super) fn read(
        books: &Books,
        files: &[&Path],
        report: &dyn Fn(Progress<'_>),
    ) -> Result<Self, HostError> {
        let (mut tape, mut problems) = (Self::default(), Problems::new());
        let current = std::cell::Cell::new(Path::new(""));
        let progress = |done, total| report(Progress::Reading { file: current.get(), done, total });
        let mut reader = Reader::new(&SCHEMAS).on_progress(progress);
        for file in files {
            current.set(file);
            reader.read(file, &mut problems, |table, problems| {
                let kind = KINDS[table.schema()];
                while let Some(row) = table.next_row(problems) {
                    tape.read_row(books, row, kind, problems);
                }
                let today = books.day();
                if let Some(day) = tape.last_date.take().filter(|day| *day != today) {
                    let which = if day > today {
                        text!("a later", "較晚")
                    } else {
                        text!("an earlier", "較早")
                    };
                    let cause = tr!(
                        "its trades are of {which} day, {day}, and are booked on {today}",
                        "其成交日期 {day} {which}，但登錄於 {today}"
                    );
                    tape.notices.push(table.problem(cause).to_string());
                }
            });
        }
        for (lots, place) in tape.meet_the_rest() {
            let cause = text!(
                "no row has the other side of one of these lots; is the file cut short?",
                "其中有一口找不到另一方的成交；檔案是否不完整？"
            );
            problems.push(reader.cell_problem(place, QUANTITY_COLUMN, lots, cause));
        }
        problems.into_result()?;
        tape.notices.extend(reader.notices().iter().map(ToString::to_string));
        tape.notices.extend(tape.unknown.notice());
        tape.check(books).map(|()| tape)
    }

    fn check(&self, books: &Books) -> Result<(), HostError> {
        if self.fills.is_empty() {
            let unknown = self.unknown.notice().map(|names| format!("; {names}"));
            return Err(HostError::Replay(tr!(
                "the files hold no trade in a product that the host clears{}",
                "檔案中沒有本主機所結算商品的成交{}",
                unknown.unwrap_or_default()
            )));
        }
        let Some(contract) = self.expired.first() else { return Ok(()) };
        let traded = self.fills.iter().filter_map(|fill| fill.date).max();
        let advice = traded.map(|day| {
            tr!(
                "; replay them on a host made with --date {day}",
                "；請在以 --date {day} 建立的主機上重播"
            )
        });
        Err(HostError::Replay(tr!(
            "the files hold trades in {contract}, which has expired by the business day {}{}",
            "檔案中有 {contract} 的成交，但該契約在營業日 {} 已到期{}",
            books.day(),
            advice.unwrap_or_default()
        )))
    }

    fn read_row(
        &mut self,
        books: &Books,
        row: Row<'_>,
        kind: Kind,
        problems: &mut Problems,
    ) -> Option<()> {
        let [date, time, product, month, price, quantity, seventh, eighth] = row.cells();
        let code = problems.keep(product.code())?;
        let named = Named::find(books.products(), &code);
        let Some(named) = named.filter(|named| named.product.kind == kind) else {
            return self.skip_unknown(code);
        };
        let (date, time) = (problems.keep(date.optional(cells::day)), problems.keep(time_in(time)));
        let (months, sides) = (problems.keep(month.code()), problems.keep(cells::lots(quantity)));
        let (date, time, months, sides) = (date?, time?, months?, sides?);
        self.last_date = self.last_date.max(date);

        // A spread row gives the price of each leg, and counts both sides of both.
        let legs = match cells::spread_months(&months).filter(|_| kind == Kind::Future) {
            Some((near, far)) => [Some((near, seventh)), Some((far, eighth))],
            None => [Some((&*months, price)), None],
        };
        for (text, price) in legs.into_iter().flatten() {
            let (month, price) =
                (problems.keep(cells::month_in(month, text)), problems.keep(above_zero(price)));
            let Some(contract) = named.contract(month?) else {
                return self.skip_unknown(format_args!("{code} {text}"));
            };
            if books.has_expired(named.product, contract) {
                self.expired.insert(contract);
            }
            let fill = |series, lots| Some(Fill { date, time, series, price: price?, lots });
            if kind == Kind::Future {
                let series = Series { contract, strike: None };
                if legs[1].is_some() {
                    self.fills.push(fill(series, problems.keep(spread_lots(quantity, sides))?)?);
                } else if sides.count().is_multiple_of(2) {
                    self.fills.push(fill(series, Lots::new(sides.count() / 2))?);
                } else {
                    self.meet(fill(series, sides)?, row.place());
                }
            } else {
                let series = cells::series(named.product, contract, [seventh, eighth], problems)?;
                self.meet(fill(series, sides)?, row.place());
            }
        }
        Some(())
    }

    fn skip_unknown(&mut self, name: impl Display) -> Option<()> {
        self.unknown_rows += 1;
        self.unknown.add(name);
        None
    }

    /// Takes as many of a row's lots as it can for the other side of earlier rows.
    fn meet(&mut self, row: Fill, place: Place) {
        let nothing = (Fill { lots: Lots::ZERO, ..row }, place);
        let waiting = self.unmatched.entry((row.series, row.price)).or_insert(nothing);
        let met = waiting.0.lots.min(row.lots);
        waiting.0.lots = waiting.0.lots.above(met);
        if row.lots > met {
            *waiting = (Fill { lots: row.lots.above(met), ..row }, place);
        }
        self.fills.extend((!met.is_zero()).then_some(Fill { lots: met, ..row }));
    }

    /// Rows of 1, 1 and 2 lots leave 2 waiting, as the first two were taken for each other's other
    /// side. Such lots meet each other. Gives the rows at which an odd one is left over.
    fn meet_the_rest(&mut self) -> Vec<(Lots, Place)> {
        let mut rest: Vec<_> = std::mem::take(&mut self.unmatched).into_values().collect();
        rest.sort_by_key(|(_, place)| *place);
        let half =
            |(fill, _): &(Fill, Place)| Fill { lots: Lots::new(fill.lots.count() / 2), ..*fill };
        self.fills.extend(rest.iter().map(half).filter(|fill| !fill.lots.is_zero()));
        rest.iter()
            .filter(|(fill, _)| fill.lots.count() % 2 == 1)
            .map(|(fill, at)| (fill.lots, *at))
            .collect()
    }

    pub(super) fn sides(&self) -> usize {
        self.fills.len() * 2
    }

    /// Each series' close: the volume-weighted price of its product's last minute, or else its own
    /// last trade.
    pub(super) fn into_closes(self) -> BTreeMap<Series, Close> {
        let moment = |fill: &Fill| (fill.date, fill.time);
        let mut last = BTreeMap::<Series, (Fill, u64)>::new();
        for fill in &self.fills {
            let (latest, volume) = last.entry(fill.series).or_insert((*fill, 0));
            *volume += u64::from(fill.lots.count());
            if moment(fill) >= moment(latest) {
                *latest = *fill;
            }
        }
        let mut bells = BTreeMap::new();
        for (series, (fill, _)) in &last {
            let bell = bells.entry(series.contract.product).or_insert(moment(fill));
            *bell = moment(fill).max(*bell);
        }
        let mut last_minute = BTreeMap::<Series, Vec<_>>::new();
        for fill in &self.fills {
            let (date, bell) = bells[&fill.series.contract.product];
            if fill.date == date && seconds(bell) - seconds(fill.time) < 60 {
                last_minute.entry(fill.series).or_default().push((fill.price, fill.lots));
            }
        }
        let close = |(series, (fill, volume)): (Series, (Fill, u64))| {
            let average =
                last_minute.get(&series).and_then(|trades| Price::weighted_average(trades));
            (series, Close { price: average.unwrap_or(fill.price), volume })
        };
        last.into_iter().map(close).collect()
    }
}

fn seconds(time: TimeOfDay) -> i32 {
    time.parts().iter().fold(0, |sum, part| sum * 60 + i32::from(*part))
}

fn above_zero(cell: Cell<'_>) -> Result<Price, Problem> {
    Some(cells::price(cell)?)
        .filter(|price| *price > Price::ZERO)
        .ok_or_else(|| cell.problem(text!("it must be above zero", "必須大於零")))
}

fn spread_lots(cell: Cell<'_>, sides: Lots) -> Result<Lots, Problem> {
    let uneven = || {
        cell.problem(text!(
            "it counts 4 sides for each lot, so 4 must divide it",
            "每口計為 4 邊，因此必須是 4 的倍數"
        ))
    };
    sides.count().is_multiple_of(4).then(|| Lots::new(sides.count() / 4)).ok_or_else(uneven)
}

/// The early files give hundredths of a second too, as in `09000500`.
fn time_in(cell: Cell<'_>) -> Result<TimeOfDay, Problem> {
    let text = cell.as_str();
    if !matches!(text.len(), 7 | 8) || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return cell.time().map(TimeOfDay::from);
    }
    let digits = format!("{text:0>8}");
    let time = format!("{}:{}:{}", &digits[..2], &digits[2..4], &digits[4..6]).parse::<Time>();
    time.map(TimeOfDay::from).map_err(|_| {
        cell.problem(text!(
            "this is no time of day, read as HHMMSS and hundredths",
            "不是有效的時間（格式為 HHMMSS 加百分之一秒）"
        ))
    })
}
