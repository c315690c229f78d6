//! The firm's position file.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use jiff::civil::Date;
use twclear_language::tr;
use twclear_market::{AccountId, FcmId, Lots, ProductCode, Side};
use twclear_reconcile::{Positions, Scope};
use twclear_tables::read::{Cell, Column, Problem, Problems, Reader, Schema, Table};

use super::cells;
use crate::output::{counted, remark};
use crate::position_cells::{COMBINED_LONG, LONG, Quantity, SHORT, Strikes};

const COLUMNS: [Column<'_>; 12] = [
    Column::optional("date", &["日期", "交易日期", "營業日期"]),
    Column::optional("fcm", &["期貨商代號", "期貨商"]),
    Column::required("account", &["交易人帳號", "帳號"]),
    Column::required("product", &["商品代號", "商品", "契約", "contract"]),
    Column::required("month", &["交割月份", "月份", "契約月份", "到期月份", "到期月份(週別)"]),
    Column::optional("right", &["買賣權別", "買賣權"]),
    Column::optional("strike", &["履約價格", "履約價"]),
    Column::optional("side", &["買賣別"]),
    Column::optional("lots", &["口數", "部位餘額", "未平倉口數"]),
    LONG,
    SHORT,
    COMBINED_LONG,
];
const SIDE: usize = 7;
const SCHEMAS: [Schema<'_>; 1] = [Schema::new("positions", &COLUMNS)];

#[derive(Default)]
pub(super) struct File {
    pub(super) positions: Positions,
    pub(super) date: Option<Date>,
    pub(super) has_fcm: bool,
    /// The products of the rows that are compared.
    pub(super) products: BTreeSet<ProductCode>,
    rows_out_of_scope: usize,
}

pub(super) fn read(path: &Path, scope: &Scope) -> Result<File> {
    let (mut file, mut problems) = (File::default(), Problems::new());
    // A firm may well have no positions.
    let mut reader = Reader::new(&SCHEMAS).allow_no_rows();
    reader.read(path, &mut problems, |table, problems| {
        let quantity = problems
            .keep(Quantity::of(table, ["side", "lots", "long", "short"].map(|it| has(table, it))));
        let strikes = if has(table, "combined_long") { Strikes::Digits } else { Strikes::Prices };
        let has_fcm = has(table, "fcm");
        file.has_fcm |= has_fcm;
        while let Some(quantity) = quantity
            && let Some(row) = table.next_row(problems)
        {
            let [date, fcm, number, product, month, right, strike] = row.cells();
            problems.keep(file.check_date(date));
            let fcm = problems.keep(office(scope, has_fcm.then_some(fcm)));
            let number = problems.keep(cells::seven(number));
            let series =
                cells::series(&scope.products, [product, month, right, strike], strikes, problems);
            let lots = problems.keep(quantity.read(row, SIDE));
            if let (Some(fcm), Some(number), Some(series), Some(lots)) = (fcm, number, series, lots)
            {
                file.rows_out_of_scope += usize::from(!scope.covers(fcm));
                file.products.extend(scope.covers(fcm).then_some(series.contract.product));
                for (side, lots) in [Side::Buy, Side::Sell].into_iter().zip(lots) {
                    file.positions.add(AccountId { fcm, number }, series, side, Lots::new(lots));
                }
            }
        }
    });
    reader.notices().iter().for_each(remark);
    problems.into_result()?;
    if file.rows_out_of_scope > 0 {
        let (count, rows) = (file.rows_out_of_scope, counted(file.rows_out_of_scope, "row"));
        remark(tr!("left out {rows} of other offices", "已略過其他期貨商的 {count} 筆資料"));
    }
    Ok(file)
}

pub(super) fn out_of_reach(scope: &Scope, fcm: FcmId) -> String {
    tr!(
        "{} cannot see the accounts of {fcm}; reconcile those from that firm's folder",
        "{} 無法查詢 {fcm} 的帳號；請在該期貨商的資料夾對帳",
        scope.source
    )
}

impl File {
    /// The positions of several days would be added up.
    fn check_date(&mut self, cell: Cell<'_>) -> Result<(), Problem> {
        let Some(date) = cell.optional(Cell::date)? else { return Ok(()) };
        let first = *self.date.get_or_insert(date);
        if date == first {
            return Ok(());
        }
        Err(cell.problem(tr!(
            "the rows above are of {first}, and a file is of one day",
            "前面各列的日期是 {first}，一個檔案只能有一天的資料"
        )))
    }
}

fn has(table: &Table<'_>, name: &str) -> bool {
    COLUMNS.iter().position(|column| column.name() == name).is_some_and(|at| table.has(at))
}

fn office(scope: &Scope, cell: Option<Cell<'_>>) -> Result<FcmId, Problem> {
    let Some(cell) = cell else { return Ok(*scope.offices.first().unwrap_or(&scope.source)) };
    let fcm = cells::seven(cell)?;
    // With --fcm, the rows of every other firm are left out on purpose.
    if scope.offices.is_empty() && !scope.covers(fcm) {
        return Err(cell.problem(out_of_reach(scope, fcm)));
    }
    Ok(fcm)
}
