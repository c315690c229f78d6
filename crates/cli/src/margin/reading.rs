//! Reads a file of positions, row by row.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;
use twclear_host::{Progress, strike_in};
use twclear_language::tr;
use twclear_margin::portfolio::{Period, Written};
use twclear_market::Products;
use twclear_market::notation::{Fault, Named};
use twclear_tables::read::{Cell, Column, Problem, Problems, Reader, Row, Schema, Table};

use super::positions::Rows;
use super::short::Short;
use super::{Method, naming};
use crate::output::{counted, note, remark};
use crate::position_cells::{COMBINED_LONG, LONG, Quantity, SHORT, Strikes};
use crate::progress::Meter;

const POSITIONS: Schema<'_> = Schema::new(
    "positions",
    &[
        Column::required("account", &["交易人帳號", "帳號"]),
        Column::required("product", &["商品代號", "商品", "商品別", "契約", "contract"]),
        Column::required("month", &["交割月份", "月份", "契約月份", "到期月份", "到期月份(週別)"]),
        Column::optional("right", &["買賣權別", "買賣權", "CallPut"]),
        Column::optional("strike", &["履約價格", "履約價", "StrikePrice"]),
        Column::optional("side", &["買賣別", "買賣"]),
        Column::optional("lots", &["口數", "部位", "淨部位", "數量"]),
        LONG,
        SHORT,
        // Passing over this would net what must not be netted.
        Column::optional("fcm", &["期貨商代號", "期貨商"]),
        COMBINED_LONG,
        Column::optional("combined_short", &["本日賣出組合部位餘額"]),
        Column::optional("combined", &["組合部位", "組合口數", "組合部位口數", "combined_lots"]),
        Column::optional("買進組合部位餘額", &[]),
        Column::optional("賣出組合部位餘額", &[]),
    ],
);
const SIDE: usize = 5;
const FCM: usize = 9;
const MARK_OF_DIGITS: usize = 10;
const COMBINED: Range<usize> = 10..15;

#[derive(Default)]
pub(super) struct Names {
    pub(super) indices: FxHashMap<String, usize>,
    /// The account and firm cells of the row before, and their account.
    last: Option<((Short, Short), usize)>,
}

impl Names {
    pub(super) fn index(&mut self, name: String) -> usize {
        let next = self.indices.len();
        *self.indices.entry(name).or_insert(next)
    }

    fn read(&mut self, account: Cell<'_>, fcm: Option<Cell<'_>>) -> Result<usize, Problem> {
        let written = Short::new(account.as_str()).zip(Short::new(fcm.map_or("", Cell::as_str)));
        if let Some((_, index)) = self.last.filter(|(last, _)| Some(*last) == written) {
            return Ok(index);
        }
        let number = naming::account(&account.code()?);
        let index = self.index(match fcm {
            Some(fcm) => format!("{}-{number}", fcm.code()?),
            None => number,
        });
        self.last = written.map(|written| (written, index));
        Ok(index)
    }
}

pub(super) struct Reading<'a, C> {
    products: &'a Products,
    resolve: &'a dyn Fn(&Written) -> Result<C, String>,
    method: Method,
    pub(super) names: Names,
    /// Contracts by their cells as written. A market has many rows and few contracts.
    known: FxHashMap<[Short; 4], C>,
}

impl<'a, C: Copy> Reading<'a, C> {
    pub(super) fn new(
        products: &'a Products,
        resolve: &'a dyn Fn(&Written) -> Result<C, String>,
        method: Method,
    ) -> Self {
        Self { products, resolve, method, names: Names::default(), known: FxHashMap::default() }
    }

    pub(super) fn file(&mut self, file: &Path, rows: &mut Rows<C>) -> Result<()> {
        let (meter, mut problems) = (Meter::new(), Problems::new());
        let mut reader = Reader::new(&[POSITIONS])
            .on_progress(|done, total| meter.show(Progress::Reading { file, done, total }));
        let mut combined = Vec::new();
        reader.read(file, &mut problems, |table, problems| {
            combined.extend(self.table(table, rows, problems))
        });
        combined.iter().for_each(remark);
        reader.notices().iter().for_each(|notice| note!("{notice}"));
        match problems.len() {
            0 => Ok(()),
            1 => bail!("{problems}"),
            count => {
                let counted = counted(count, "problem");
                bail!(tr!(
                    "{counted}; nothing was margined\n{problems}",
                    "有 {count} 項問題，未計算任何保證金\n{problems}"
                ))
            }
        }
    }

    /// Gives a notice if combined lots matter to the method, and the table has some.
    fn table(
        &mut self,
        table: &mut Table<'_>,
        rows: &mut Rows<C>,
        problems: &mut Problems,
    ) -> Option<Problem> {
        // What a text means depends on the kind of file that it is in.
        self.known.clear();
        let [side, lots, long, short] = [0, 1, 2, 3].map(|nth| table.has(SIDE + nth));
        let has = [side, lots, long && !lots, short && !lots];
        let quantity = problems.keep(Quantity::of(table, has))?;
        let strikes = if table.has(MARK_OF_DIGITS) { Strikes::Digits } else { Strikes::Prices };
        let has_fcm = table.has(FCM);
        let matters = |column: &usize| self.method == Method::Strategy && table.has(*column);
        let combined: Vec<_> = COMBINED.filter(matters).collect();
        let (mut combined_rows, mut first_line) = (0, None);

        while let Some(row) = table.next_row(problems) {
            let [account, product, month, right, strike] = row.cells();
            let account = problems.keep(self.names.read(account, has_fcm.then(|| row.cell(FCM))));
            let lots = quantity.read::<i64>(row, SIDE);
            if combined.iter().any(|&column| has_lots(row.cell(column))) {
                combined_rows += 1;
                first_line.get_or_insert(row.place().line());
            }
            // The exchange lists what was closed or has expired today, and has no price for that.
            if quantity == Quantity::LongAndShort && lots == Ok([0, 0]) {
                continue;
            }
            let contract = self.contract(row, [product, month, right, strike], strikes, problems);
            if let (Some(account), Some(contract), Some([long, short])) =
                (account, contract, problems.keep(lots))
            {
                if long > 0 || short == 0 {
                    rows.push(account, (contract, long));
                }
                if short > 0 {
                    rows.push(account, (contract, -short));
                }
            }
        }
        let (line, counted) = (first_line?, counted(combined_rows, "row"));
        Some(table.problem(tr!(
            "there are combined lots (組合部位) in {counted}, first in line {line}; the file does \
             not say how they pair, so they are margined as single lots and the host may ask less",
            "有 {combined_rows} 列含組合部位，最早在第 {line} 列；檔案未載明如何配對，\
             因此以單式部位計算，主機實際收取的可能較少"
        )))
    }

    fn contract(
        &mut self,
        row: Row<'_>,
        cells: [Cell<'_>; 4],
        strikes: Strikes,
        problems: &mut Problems,
    ) -> Option<C> {
        let short = |index: usize| Short::new(cells[index].as_str());
        let key = (|| Some([short(0)?, short(1)?, short(2)?, short(3)?]))();
        if let Some(contract) = key.and_then(|key| self.known.get(&key)) {
            return Some(*contract);
        }
        let named = self.named(cells, strikes, problems)?;
        let contract = problems.keep((self.resolve)(&named).map_err(|cause| row.problem(cause)))?;
        self.known.extend(key.zip(Some(contract)));
        Some(contract)
    }

    fn named(
        &self,
        [product, month, right, strike]: [Cell<'_>; 4],
        strikes: Strikes,
        problems: &mut Problems,
    ) -> Option<Written> {
        let code = problems.keep(product.code());
        let period = |text: &str| Period::written(text).map_err(|fault| month.problem(fault));
        let period = problems.keep(month.code().and_then(|text| period(&text)));
        // The parameters may use a code for another kind of product than ours.
        let (read, code) = (problems.keep(strike_in(None, [right, strike]))?, code?);
        let terms = Named::find(self.products, &code).map(|named| named.product);
        let terms = terms.ok_or_else(|| Fault::UnknownProduct(code.to_string()));
        let read = problems.keep(read.map(|it| strikes.priced(it, strike, terms)).transpose())?;
        Some(Written::new(&code, period?, read))
    }
}

/// What is no number may mean some.
fn has_lots(cell: Cell<'_>) -> bool {
    !cell.is_blank() && cell.integer() != Ok(0)
}
