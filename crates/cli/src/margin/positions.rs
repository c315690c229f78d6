//! Reads the positions and the further trades, by account.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use rustc_hash::FxHashMap;
use twclear_host::Progress;
use twclear_market::{Price, Strike};
use twclear_tables::read::{Cell, Column, Problem, Problems, Reader, Row, Schema, Table};

use super::Margin;
use super::added::Added;
use super::naming::{self, MONTH_FORMS, Named};
use super::short::Short;
use crate::output::{counted, note};
use crate::progress::Meter;

const POSITIONS: Schema<'_> = Schema::new(
    "positions",
    &[
        Column::required("account", &["交易人帳號", "帳號"]),
        Column::required("product", &["商品代號", "商品", "商品別", "契約", "contract"]),
        Column::required("month", &["交割月份", "月份", "契約月份", "到期月份", "到期月份(週別)"]),
        Column::optional("right", &["買賣權別", "買賣權", "CallPut"]),
        Column::optional("strike", &["履約價格", "履約價", "StrikePrice"]),
        Column::required("lots", &["口數", "部位", "淨部位", "數量"]),
        // Passing over either of these would net what must not be netted.
        Column::optional("fcm", &["期貨商代號", "期貨商"]),
        Column::optional("side", &["買賣別", "買賣"]),
    ],
);
const FCM: usize = 6;
const SIDE: usize = 7;

/// Signed lots of a contract `C`.
pub(super) type Position<C> = (C, i64);

/// The accounts to show, in the order in which the files first name them.
pub(super) struct Accounts<C> {
    names: Vec<String>,
    shown: Vec<usize>,
    held: Rows<C>,
    added: Rows<C>,
}

pub(super) struct Account<'a, C> {
    pub(super) name: &'a str,
    pub(super) held: &'a [Position<C>],
    pub(super) added: &'a [Position<C>],
}

/// Positions, and the runs of them that belong to one account each.
struct Rows<C> {
    positions: Vec<Position<C>>,
    runs: Vec<(usize, Range<usize>)>,
}

impl<C: Copy> Rows<C> {
    fn new() -> Self {
        Self { positions: Vec::new(), runs: Vec::new() }
    }

    fn push(&mut self, account: usize, position: Position<C>) {
        let index = self.positions.len();
        self.positions.push(position);
        match self.runs.last_mut() {
            Some((last, run)) if *last == account => run.end = index + 1,
            _ => self.runs.push((account, index..index + 1)),
        }
    }

    /// Leaves one run for each account, at its index. Most files are like that already.
    fn gather(&mut self, accounts: usize) {
        if self.runs.iter().map(|(account, _)| *account).eq(0..accounts) {
            return;
        }
        self.runs.sort_by_key(|(account, _)| *account);
        let mut runs = std::mem::take(&mut self.runs).into_iter().peekable();
        let mut positions = Vec::with_capacity(self.positions.len());
        for account in 0..accounts {
            let start = positions.len();
            while let Some((_, run)) = runs.next_if(|(own, _)| *own == account) {
                positions.extend_from_slice(&self.positions[run]);
            }
            self.runs.push((account, start..positions.len()));
        }
        self.positions = positions;
    }

    fn of(&self, account: usize) -> &[Position<C>] {
        self.runs.get(account).map_or(&[], |(_, run)| &self.positions[run.clone()])
    }
}

impl<C: Copy> Accounts<C> {
    /// Reads all that the command names. `resolve` gives a contract, or says why there is none.
    pub(super) fn read<E: Display>(
        command: &Margin,
        resolve: impl Fn(&Named) -> Result<C, E>,
    ) -> Result<Self> {
        let resolve = |named: &Named| resolve(named).map_err(|cause| format!("{named}: {cause}"));
        let mut reading =
            Reading { resolve: &resolve, names: Names::default(), known: FxHashMap::default() };
        let (mut held, mut added) = (Rows::new(), Rows::new());
        reading.file(&command.positions, &mut held)?;
        let mut for_all = Vec::new();
        for trade in &command.add {
            match trade {
                Added::File(path) => reading.file(path, &mut added)?,
                Added::Trade { account, named, lots } => {
                    let position =
                        (resolve(named).map_err(|cause| anyhow!("--add {cause}"))?, *lots);
                    match account {
                        Some(name) => added.push(reading.names.index(name.clone()), position),
                        None => for_all.push(position),
                    }
                }
            }
        }
        let Names { mut indices, .. } = reading.names;
        let explained = command.explain.clone().flatten().map(|name| {
            let (name, file) = (naming::account(&name), command.positions.display());
            indices.get(&name).copied().with_context(|| format!("{file} has no account {name}"))
        });
        let mut names = vec![String::new(); indices.len()];
        indices.drain().for_each(|(name, index)| names[index] = name);
        if let Some(new) = names.get(held.runs.iter().map(|run| run.0 + 1).max().unwrap_or(0)) {
            note!("account {new} has no positions before the added trades");
        }
        for account in 0..names.len() {
            for_all.iter().for_each(|position| added.push(account, *position));
        }
        held.gather(names.len());
        if !command.add.is_empty() {
            added.gather(names.len());
        }
        let trades = |account: &usize| command.add.is_empty() || !added.of(*account).is_empty();
        let shown = match explained.transpose()? {
            Some(account) => vec![account],
            None => (0..names.len()).filter(trades).collect(),
        };
        Ok(Self { names, shown, held, added })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Account<'_, C>> {
        self.shown.iter().map(|&index| Account {
            name: &self.names[index],
            held: self.held.of(index),
            added: self.added.of(index),
        })
    }
}

impl<C: Copy> Account<'_, C> {
    /// What it holds, and then what it adds.
    pub(super) fn all(&self) -> impl Iterator<Item = Position<C>> {
        self.held.iter().chain(self.added).copied()
    }
}

#[derive(Default)]
struct Names {
    indices: FxHashMap<String, usize>,
    /// The account and firm cells of the row before, and their account.
    last: Option<((Short, Short), usize)>,
}

impl Names {
    fn index(&mut self, name: String) -> usize {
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

struct Reading<'a, C> {
    resolve: &'a dyn Fn(&Named) -> Result<C, String>,
    names: Names,
    /// Contracts by their cells as written. A market has many rows and few contracts.
    known: FxHashMap<[Short; 4], C>,
}

impl<C: Copy> Reading<'_, C> {
    fn file(&mut self, file: &Path, rows: &mut Rows<C>) -> Result<()> {
        let (meter, mut problems) = (Meter::new(), Problems::new());
        let mut reader = Reader::new(&[POSITIONS])
            .on_progress(|done, total| meter.show(Progress::Reading { file, done, total }));
        reader.read(file, &mut problems, |table, problems| self.table(table, rows, problems));
        reader.notices().iter().for_each(|notice| note!("{notice}"));
        match problems.len() {
            0 => Ok(()),
            1 => bail!("{problems}"),
            count => bail!("{}; nothing was margined\n{problems}", counted(count, "problem")),
        }
    }

    fn table(&mut self, table: &mut Table<'_>, rows: &mut Rows<C>, problems: &mut Problems) {
        // What a text means depends on the kind of file that it is in.
        self.known.clear();
        let (has_fcm, has_side) = (table.has(FCM), table.has(SIDE));

        while let Some(row) = table.next_row(problems) {
            let [account, product, month, right, strike, lots] = row.cells();
            let account = problems.keep(self.names.read(account, has_fcm.then(|| row.cell(FCM))));
            let contract = self.contract(row, [product, month, right, strike], problems);
            let lots = problems.keep(signed_lots(lots, has_side.then(|| row.cell(SIDE))));
            if let (Some(account), Some(contract), Some(lots)) = (account, contract, lots) {
                rows.push(account, (contract, lots));
            }
        }
    }

    fn contract(
        &mut self,
        row: Row<'_>,
        cells: [Cell<'_>; 4],

        problems: &mut Problems,
    ) -> Option<C> {
        let short = |index: usize| Short::new(cells[index].as_str());
        let key = (|| Some([short(0)?, short(1)?, short(2)?, short(3)?]))();
        if let Some(contract) = key.and_then(|key| self.known.get(&key)) {
            return Some(*contract);
        }
        let named = named(cells, problems)?;
        let contract = problems.keep((self.resolve)(&named).map_err(|cause| row.problem(cause)))?;
        self.known.extend(key.zip(Some(contract)));
        Some(contract)
    }
}

fn named([product, month, right, strike]: [Cell<'_>; 4], problems: &mut Problems) -> Option<Named> {
    let code = problems.keep(product.code());
    let period = |text: &str| naming::period(text).ok_or_else(|| month.problem(MONTH_FORMS));
    let period = problems.keep(month.code().and_then(|text| period(&text)));
    let strike = if right.is_blank() && strike.is_blank() {
        None
    } else {
        let read =
            |text: &str| naming::right(text).ok_or_else(|| right.problem("it must be C or P"));
        let right = problems.keep(right.code().and_then(|text| read(&text)));
        let price = problems.keep(strike.decimal(Price::DECIMALS));
        Some(Strike { right: right?, price: Price::from_scaled(price?) })
    };
    Some(Named { code: code?.into_owned(), period: period?, strike })
}

fn signed_lots(lots: Cell<'_>, side: Option<Cell<'_>>) -> Result<i64, Problem> {
    let count = lots.integer()?;
    let Some(side) = side else { return Ok(count) };
    match &*side.code()? {
        _ if count < 0 => Err(lots.problem("beside a side, lots have no sign")),
        "B" | "BUY" | "LONG" | "買" | "買進" => Ok(count),
        "S" | "SELL" | "SHORT" | "賣" | "賣出" => Ok(-count),
        _ => Err(side.problem("it must be B or S")),
    }
}
