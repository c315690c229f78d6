//! The commands that change or show a host's books.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use twclear_clearing::{Books, Method, Stage};
use twclear_host::{
    Dates, HostError, House, ImportKind, ImportOptions, ImportReport, ReplayOptions, Skip,
};
use twclear_language::{text, tr};
use twclear_market::{Money, Round, Side};
use twclear_tables::write::{Column, Table, Value};

use crate::output::{Output, counted, note, remark, say};
use crate::progress::Meter;

#[derive(clap::Args)]
pub(crate) struct Import {
    /// The host's folder.
    dir: PathBuf,
    /// What the files hold.
    #[arg(value_parser = PossibleValuesParser::new(ImportKind::ALL.iter().map(|kind| kind.name()))
        .try_map(|name| name.parse::<ImportKind>()))]
    kind: ImportKind,
    /// CSV, XLSX, JSON or zip files.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Take account numbers and ids whose check digits are wrong.
    #[arg(long)]
    no_check_digits: bool,
    /// Take a SPAN file's finalizeMeth as NORMAL and its margining as net, whatever it says.
    #[arg(long)]
    assume_normal: bool,
    #[command(flatten)]
    reading: Reading,
}

/// The options that an import and a void share.
#[derive(clap::Args)]
pub(super) struct Reading {
    /// Show what would change, with every notice, and change nothing.
    #[arg(long)]
    dry_run: bool,
    /// How trades are dated: by their business day, or by the calendar, so that Friday night's are
    /// Monday's.
    #[arg(long, default_value = "business", value_parser = PossibleValuesParser::new(["business", "calendar"])
        .map(|name| if name == "calendar" { Dates::Calendar } else { Dates::Business }))]
    dates: Dates,
}

impl Reading {
    pub(super) fn options(&self, kind: ImportKind) -> Result<ImportOptions<'static>> {
        let has_nights = matches!(kind, ImportKind::Trades | ImportKind::Eurex);
        ensure!(
            has_nights || self.dates == Dates::Business,
            tr!("--dates calendar is for trades only", "--dates calendar 僅適用於成交")
        );
        let mut options = ImportOptions::default();
        (options.dry_run, options.dates) = (self.dry_run, self.dates);
        Ok(options)
    }
}

impl Import {
    pub(super) fn run(self) -> Result<()> {
        let mut options = self.reading.options(self.kind)?;
        options.check_digits = !self.no_check_digits;
        ensure!(
            self.kind == ImportKind::Span || !self.assume_normal,
            tr!("--assume-normal is for span only", "--assume-normal 僅適用於 span")
        );
        options.assume_normal = self.assume_normal;
        let report = import(&mut House::open(&self.dir)?, self.kind, &self.files, options)?;
        tell(&report.effects)?;
        let (ImportReport { day, recorded, unchanged, .. }, kind) = (report, self.kind);
        let (rows, held) = (counted(recorded, "row"), counted(unchanged, "row"));
        let mut line = match options.dry_run {
            true => {
                tr!("{day}: would import {rows} of {kind}", "{day}：將匯入 {recorded} 筆 {kind}")
            }
            false => tr!("{day}: imported {rows} of {kind}", "{day}：已匯入 {recorded} 筆 {kind}"),
        };
        if unchanged > 0 {
            line += &tr!("; {held} already in the books", "；{unchanged} 筆已存在");
        }
        Ok(say!("{line}")?)
    }
}

/// Imports with a progress bar, and prints the notices.
pub(crate) fn import(
    house: &mut House,
    kind: ImportKind,
    files: &[impl AsRef<Path>],
    options: ImportOptions<'_>,
) -> Result<ImportReport> {
    with_progress(options, |options| house.import(kind, files, options))
}

/// Prints what a dry run would do.
pub(super) fn tell(effects: &[String]) -> Result<()> {
    Ok(effects.iter().try_for_each(|it| say!("{}", tr!("would {it}", "預計：{it}")))?)
}

pub(super) fn with_progress(
    options: ImportOptions<'_>,
    work: impl FnOnce(ImportOptions<'_>) -> Result<ImportReport, HostError>,
) -> Result<ImportReport> {
    let meter = Meter::new();
    let show = |progress: twclear_host::Progress<'_>| meter.show(progress);
    let mut options: ImportOptions<'_> = options;
    options.progress = Some(&show);
    let report = work(options)?;
    drop(meter);
    report.skipped.iter().for_each(|(why, rows)| note_skipped(*why, *rows));
    report.notices.iter().for_each(remark);
    Ok(report)
}

fn note_skipped(why: Skip, count: usize) {
    let rows = counted(count, "row");
    note!("{}", tr!("skipped {rows} {why}", "略過 {count} 筆：{why}"));
}

#[derive(clap::Args)]
pub(crate) struct Replay {
    /// The host's folder.
    dir: PathBuf,
    /// The exchange's files of futures and options trades, zipped or not.
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Decides which accounts trade.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Leave trading open afterwards, instead of settling both rounds.
    #[arg(long)]
    no_settle: bool,
    #[command(flatten)]
    output: Output,
}

impl Replay {
    pub(super) fn run(self) -> Result<()> {
        self.output.check()?;
        let (mut house, meter) = (House::open(&self.dir)?, Meter::new());
        house.update_products()?.iter().for_each(remark);
        let show = |progress: twclear_host::Progress<'_>| meter.show(progress);
        let mut options = ReplayOptions::default();
        (options.seed, options.settle) = (self.seed, !self.no_settle);
        options.progress = Some(&show);
        let report = house.replay(&self.files, options)?;
        drop(meter);
        report.notices.iter().for_each(remark);
        if report.unknown_rows > 0 {
            note_skipped(Skip::UnknownProduct, report.unknown_rows);
        }
        let books = house.books()?;
        let (count, state) = (report.recorded, state_of(books));
        let sides = counted(count, "trade side");
        note!("{}", tr!("booked {sides}; {state}", "已入帳 {count} 筆單邊成交；{state}"));
        self.output.write(&[volumes(books)?])
    }
}

/// The day's market by product, weeklies with their monthly, as the exchange counts it.
fn volumes(books: &Books) -> Result<Table> {
    let mut sums = BTreeMap::<_, [i64; 2]>::new();
    for (series, position) in books.market_positions()? {
        if let Some(product) = books.products().get(series.contract.product) {
            let [sides, open] = sums
                .entry((product.aliases.first().unwrap_or(&product.code), product.code))
                .or_default();
            *sides += i64::from(position.long.traded) + i64::from(position.short.traded);
            *open += i64::from(position.balance(Side::Buy));
        }
    }
    let columns = [
        Column::text("product", "商品"),
        Column::text("wire_code", "商品代號"),
        Column::number("sides_traded", "成交量(B+S)"),
        Column::number("open_interest", "未沖銷契約數"),
    ];
    let mut table = Table::new("volumes", columns);
    for ((public, code), [sides, open]) in sums {
        table.push([public.as_str().into(), code.as_str().into(), sides.into(), open.into()]);
    }
    Ok(table)
}

pub(super) fn state_of(books: &Books) -> String {
    let stage = match books.stage() {
        Stage::Trading if books.is_trading(Round::First) => text!("trading is open", "交易中"),
        Stage::Trading => {
            text!("only the second round's products still trade", "僅第二盤商品仍在交易")
        }
        Stage::TradingClosed => text!("trading has closed", "已收盤"),
        Stage::FirstRoundSettled => text!("the first round is settled", "第一盤已結帳"),
        Stage::PositionsSettled => text!("positions are settled", "部位已結帳"),
        _ => text!("positions and funds are settled", "部位及款項已結帳"),
    };
    tr!("{}: {stage}", "{}：{stage}", books.day())
}

#[derive(clap::Args)]
pub(crate) struct Verify {
    /// The host's folder.
    dir: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Verify {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let audit = house.verify()?;
        audit.breaches.iter().for_each(|breach| note!("{breach}"));
        let count = audit.breaches.len();
        let broken = counted(count, "invariant");
        ensure!(count == 0, tr!("the books break {broken}", "帳務有 {count} 項檢核不符"));
        let books = house.books()?;
        note!(
            "{}",
            tr!(
                "ok: the journal up to entry {} and every invariant hold; {}",
                "正常：日誌至第 {} 筆及各項帳務檢核均無誤；{}",
                audit.entries,
                state_of(books)
            )
        );
        self.output.write(&[volumes(books)?])
    }
}

#[derive(clap::Args)]
pub(crate) struct Status {
    /// The host's folder.
    dir: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Status {
    pub(super) fn run(self) -> Result<()> {
        let mut house = House::open(&self.dir)?;
        let books = house.books()?;
        note!("{}", state_of(books));
        books.warnings().iter().for_each(remark);
        let texts = [Column::text("member", "結算會員代號"), Column::text("currency", "幣別")];
        let amounts = [
            ("equity", "權益"),
            ("required_margin", "應存有保證金"),
            ("withdrawable", "可提領"),
            ("call", "應追繳"),
            ("portfolio_margin", "整戶風險應存有保證金"),
            ("portfolio_call", "整戶風險應追繳"),
        ];
        let amounts = amounts.map(|(english, chinese)| Column::number(english, chinese));
        let mut table = Table::new("members", texts.into_iter().chain(amounts));
        for member in books.members() {
            let strategy = books.funds(member, Method::Strategy)?;
            let portfolio = books.funds(member, Method::Portfolio)?;
            // Portfolio margin has every currency that strategy margin has, and may have USD too.
            for (currency, by_portfolio) in portfolio.balances() {
                let (balance, cover) = (strategy.balance(currency), strategy.cover(currency)?);
                let amounts = [
                    balance.total_equity()?,
                    balance.required,
                    cover.withdrawable,
                    cover.call,
                    by_portfolio.required,
                    portfolio.cover(currency)?.call,
                ];
                let amounts = amounts.map(|amount: Money| Value::decimal(amount.scaled(), 2));
                table.push(
                    [member.as_str().into(), currency.code().into()].into_iter().chain(amounts),
                );
            }
        }
        self.output.write(&[table])
    }
}
