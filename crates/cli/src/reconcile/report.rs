//! The breaks as tables, and their mends as commands.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use twclear_language::tr;
use twclear_market::{Price, ProductCode, Products, Series};
use twclear_messages::Request;
use twclear_reconcile::{Break, Case, Mend, Report};
use twclear_record::Record;
use twclear_tables::write::{Column, Format, Table, Value};

use crate::output::{counted, remark};

pub(super) fn tables(report: &Report, dir: &Path, format: Format) -> Result<Vec<Table>> {
    if format == Format::Table {
        for_a_terminal(report, dir)
    } else {
        Ok(vec![whole(report, dir)?])
    }
}

/// One table for a program or a spreadsheet. A case's requests stand in its first rows.
fn whole(report: &Report, dir: &Path) -> Result<Table> {
    let series = [
        Column::text("product", "商品代號"),
        Column::text("month", "交割月份"),
        Column::text("right", "買賣權別"),
        Column::number("strike", "履約價格"),
    ];
    let columns = break_columns(series).chain([explanation_column(), request_column()]);
    let (mut table, scale) = (Table::new("breaks", columns), Price::DECIMALS.try_into()?);
    for (number, case) in (1..).zip(&report.cases) {
        for (index, it) in case.breaks.iter().enumerate() {
            let Series { contract, strike } = it.series;
            let series = [
                contract.product.as_str().into(),
                contract.month.to_string().into(),
                strike.map(|it| it.right.letter().to_string()).into(),
                strike.map(|it| Value::trimmed_decimal(it.price.scaled(), scale)).into(),
            ];
            let request = case.mends.get(index).map(|it| command(dir, it)).transpose()?;
            table.push(
                break_cells(number, case, it, series).chain([explain(case).into(), request.into()]),
            );
        }
    }
    Ok(table)
}

/// The figures, with the long texts below them so that a break keeps to one line.
fn for_a_terminal(report: &Report, dir: &Path) -> Result<Vec<Table>> {
    if report.cases.is_empty() {
        return Ok(Vec::new());
    }
    let mut breaks = Table::new("breaks", break_columns([Column::text("series", "序列")]));
    let mut causes = Table::new("causes", [case_column(), explanation_column()]);
    let mut requests = Table::new("requests", [case_column(), request_column()]);
    for (number, case) in (1..).zip(&report.cases) {
        for it in &case.breaks {
            breaks.push(break_cells(number, case, it, [it.series.to_string().into()]));
        }
        causes.push([number.into(), explain(case).into()]);
        for mend in &case.mends {
            requests.push([number.into(), command(dir, mend)?.into()]);
        }
    }
    let has_requests = report.cases.iter().any(|case| !case.mends.is_empty());
    Ok([breaks, causes].into_iter().chain(has_requests.then_some(requests)).collect())
}

/// Says what was not compared, or was compared on an assumption.
pub(super) fn note_limits(report: &Report) {
    for fcm in &report.cleared_firms {
        remark(tr!(
            "{fcm} was not compared: a member cannot see the accounts of a firm that it clears",
            "未比對 {fcm}：結算會員無法查詢其代為結算之期貨商的帳號"
        ));
    }
    for (product, decimals) in report.strike_decimals.iter().filter(|(_, decimals)| *decimals > 0) {
        let places = counted(*decimals as usize, "decimal");
        remark(tr!(
            "{product} is not known; its strikes were matched with {places}",
            "{product} 是未知商品；其履約價格以 {decimals} 位小數比對"
        ));
    }
    if report.moved_series > 0 {
        remark(tr!(
            "the firm is still trading: {} series changed while being read, and no request is \
             offered in those",
            "期貨商仍在交易：{} 個序列在讀取期間有異動，這些序列不提供建議申請",
            report.moved_series
        ));
    }
}

/// Names the products, of the file or of a break, whose terms were not at hand.
pub(super) fn note_unknown(report: &Report, mut codes: BTreeSet<ProductCode>, known: &Products) {
    let breaks = report.cases.iter().flat_map(|case| &case.breaks);
    codes.extend(breaks.map(|it| it.series.contract.product));
    let unknown = codes.iter().filter(|code| known.get(**code).is_none());
    let unknown: Vec<_> = unknown.map(ProductCode::as_str).collect();
    if !unknown.is_empty() {
        remark(tr!(
            "compared without their terms, which a file given with --products can add: {}",
            "下列商品未依其規格比對，可用 --products 指定商品檔加入：{}",
            unknown.join(", ")
        ));
    }
}

fn case_column() -> Column {
    Column::number("case", "案號")
}

fn explanation_column() -> Column {
    Column::text("explanation", "說明")
}

fn request_column() -> Column {
    Column::text("request", "建議申請")
}

fn break_columns(series: impl IntoIterator<Item = Column>) -> impl Iterator<Item = Column> {
    let account =
        [case_column(), Column::text("fcm", "期貨商代號"), Column::text("account", "交易人帳號")];
    account.into_iter().chain(series).chain([
        Column::number("firm_long", "期貨商買進部位"),
        Column::number("firm_short", "期貨商賣出部位"),
        Column::number("exchange_long", "期交所買進部位"),
        Column::number("exchange_short", "期交所賣出部位"),
        Column::text("cause", "可能原因"),
    ])
}

fn break_cells<const N: usize>(
    number: u64,
    case: &Case,
    it: &Break,
    series: [Value; N],
) -> impl Iterator<Item = Value> {
    let account =
        [number.into(), it.account.fcm.as_str().into(), it.account.number.as_str().into()];
    let lots = [it.firm.long, it.firm.short, it.exchange.long, it.exchange.short].map(Value::from);
    account.into_iter().chain(series).chain(lots).chain([case.cause.name().into()])
}

fn explain(case: &Case) -> String {
    case.obstacle
        .map_or(case.cause.to_string(), |obstacle| tr!("{} {obstacle}", "{}{obstacle}", case.cause))
}

fn command(dir: &Path, mend: &Mend) -> Result<String> {
    let words = match mend {
        Mend::Position(request) => words_of(request),
        Mend::ClosedLots(request) => words_of(request),
    };
    Ok(format!("twclear call {} {}", quoted(&dir.to_string_lossy()), words?))
}

/// Every field that is not blank, so that nothing depends on what `call` would fill in.
fn words_of<R: Request + Record>(request: &R) -> Result<String> {
    let values = R::layout().decode(&request.encode()?)?;
    let pairs = R::layout().fields().iter().zip(values.iter().map(ToString::to_string));
    let pairs = pairs.filter(|(_, value)| !value.is_empty());
    let pairs: String = pairs.map(|(field, value)| format!(" {}={value}", field.name())).collect();
    Ok(format!("{}{pairs}", R::TRANSACTION.code()))
}

/// A path as one word of a POSIX shell, and not an option.
fn quoted(path: &str) -> String {
    let start = if path.starts_with('-') { "./" } else { "" };
    if path.chars().all(|it| it.is_alphanumeric() || "/._-+:@".contains(it)) {
        return format!("{start}{path}");
    }
    format!("'{start}{}'", path.replace('\'', r"'\''"))
}
