//! The exchange's own downloads, from the folder `market` under `TWCLEAR_SHARED`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use twclear_tables::read::{Column, Problem, Problems, Reader, Row, Schema};

const DATE: Column = Column::required("date", &["交易日期", "成交日期", "最後結算日", "日期"]);
const PRODUCT: Column = Column::optional("product", &["契約", "商品代號", "Contract"]);
const FIGURES: [&str; 8] = [
    "結算價",
    "SettlementPrice",
    "最後結算價",
    "InitialMargin",
    "美元/新台幣",
    "成交數量(B+S)",
    "成交數量(B or S)",
    "市場總成交量(B+S)",
];
const DOWNLOAD: Schema = Schema::new(
    "a download",
    &[
        DATE.or_unnamed_first(),
        PRODUCT,
        Column::required("figure", &FIGURES),
        Column::optional("time", &["成交時間"]),
        Column::optional("price", &["成交價格", "收盤價", "Last"]),
    ],
);

/// Each file's lines, less its header, title, rule and total; or why it is refused.
const FILES: [(&str, Result<usize, &str>); 15] = [
    ("DailyMarketReportFut_20260731.json", Ok(2140)),
    ("Daily_2025_06_13.zip", Ok(547_394)),
    ("Daily_2025_06_13_B.zip", Ok(325)),
    ("IndexFuturesAndOptionsMargining_20260731.json", Ok(31)),
    ("OptionsDaily_2025_06_13.zip", Ok(467_879)),
    ("fut_MTX_20180704_20180724.csv", Ok(223)),
    ("fut_TX_20180704_20180724.csv", Ok(207)),
    ("fut_all_20230130.csv", Ok(1854)),
    ("fut_index_2018.csv", Ok(143)),
    ("fut_no_data.csv", Err("a header but no rows")),
    ("fx_20250502_20250613.csv", Ok(30)),
    ("fx_no_data.csv", Err("an HTML page")),
    ("opt_TXO_201807_pandas.csv", Ok(9402)),
    ("opt_all_20230130.csv", Ok(5922)),
    ("opt_index_2018.csv", Ok(99)),
];

fn folder() -> PathBuf {
    PathBuf::from(std::env::var_os("TWCLEAR_SHARED").expect("set TWCLEAR_SHARED")).join("market")
}

fn each_row(
    name: &str,
    mut visit: impl FnMut(Row<'_>) -> Result<(), Problem>,
) -> Result<(), Problems> {
    let mut problems = Problems::new();
    Reader::new(&[DOWNLOAD]).read(folder().join(name), &mut problems, |table, problems| {
        while let Some(row) = table.next_row(problems) {
            problems.keep(visit(row));
        }
    });
    problems.into_result()
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn every_download_is_read_or_named() {
    let names = folder().read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    for name in names.filter(|name| name != "README.md") {
        let (name, expected) = FILES.into_iter().find(|file| name == file.0).expect("a known file");
        let mut row_count = 0;
        let outcome = each_row(name, |row| {
            let [date, product, figure, time, price] = row.cells();
            date.date()?;
            product.optional(|cell| cell.code())?;
            figure.optional(|cell| cell.decimal(6))?;
            time.optional(|cell| cell.time())?;
            price.optional(|cell| cell.decimal(6))?;
            row_count += 1;
            Ok(())
        });
        match expected {
            Ok(expected) => assert_eq!((outcome, row_count), (Ok(()), expected), "{name}"),
            Err(cause) => assert!(outcome.unwrap_err().to_string().contains(cause), "{name}"),
        }
    }
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn trades_sum_to_the_published_volumes() {
    let mut sides = BTreeMap::<String, i64>::new();
    for name in ["Daily_2025_06_13.zip", "OptionsDaily_2025_06_13.zip"] {
        let outcome = each_row(name, |row| {
            *sides.entry(row.cell(1).code()?.into()).or_default() += row.cell(2).integer()?;
            Ok(())
        });
        outcome.unwrap();
    }
    let totals = ["TX", "MTX", "TMF", "TXO"].map(|product| sides[product]);
    assert_eq!(totals, [283_816, 497_668, 367_968, 1_044_088]);
}
