//! The exchange's own files of contract adjustments. Their figures here are made up.

use crate::site::{Site, TRADES_HEADER, assert_has, cells};

const LIST: &str = "商品代號,股票名稱,股票代號,現金股利(減資退還現金)元/股,股票股利股/股,契約調整類別,契約調整日\n";
const TERMS: &str = "日期,商品代碼,標的證券代號,標的簡稱,標的類別,商品類別,約定標的物證券股數,\
                     約定標的物配發之現金股利,約定標的物優先參與現金增資之相當價值,存續到期月份\n";

/// On 2018-07-16, account 17 has bought one September lot each of CDF, CEF and CAF at 100.
fn holding() -> Site {
    let site = Site::with_market();
    let (mut margins, mut trades) =
        ("product,clearing,maintenance,initial\n".to_owned(), TRADES_HEADER.to_owned());
    let mut prices = "product,month,price\n".to_owned();
    for product in ["CDF", "CEF", "CAF"] {
        margins += &format!("{product},10%,10.35%,13.5%\n");
        trades += &format!("1,F901000,0000017,{product},201809,,,B,1,100,0\n");
        trades += &format!("1,F902000,0000010,{product},201809,,,S,1,100,0\n");
        prices += &format!("{product},201809,100\n");
    }
    for (kind, file) in [("margins", margins), ("trades", trades), ("prices", prices)] {
        site.import(kind, file).assert_ok();
    }
    site
}

fn terms_of(site: &Site, codes: &[&str]) -> Vec<String> {
    let mut rows = site.rows("host export H products");
    rows.retain(|row| codes.contains(&row["product"].as_str()));
    cells(&rows, "product multiplier shares cash rights")
}

#[test]
fn the_list_adjusts_what_it_has_figures_for_and_names_the_rest() {
    let site = holding();
    let list = format!(
        "{LIST}CD,甲,2330,3.5,0.05,除權息,20180717\nCE,乙,2881,-,-,現金增資,20180717\n\
         CA,丙,1303,2,,現金減資,20180717\nZZ,丁,9999,1,0,除息,20180717\nCB,戊,2002,1,0,除息,20180702\n"
    );
    let said = site.import("adjustments", &list).assert_ok().err;
    assert_has(&said, "CA is not adjusted on 2018-07-17 (現金減資)");
    assert_has(&said, "the rights of CE have no value yet");
    assert_has(&said, "unknown products (不明商品): ZZ");
    assert_has(&said, "skipped 1 row of past ex-dates");
    site.ok("host step H next-day");
    let positions = site.rows("host export H positions");
    assert_eq!(cells(&positions[..3].to_vec(), "product long"), ["FICAF 1", "FICD1 1", "FICE1 1"]);

    // The same list comes again the next morning, and the terms bring the value of the rights.
    assert_has(&site.import("adjustments", &list).assert_ok().text(), "imported 0 rows");
    let terms = format!("{TERMS}20180717,CE1,2881,乙,上市普通股,股票期貨,2000,,640,201809\n");
    site.import("adjustments", terms).assert_ok();
    assert_eq!(
        terms_of(&site, &["CD1", "CDA", "CE1"]),
        ["CD1 2100 2100 0 0", "CDA 2000 2100 7000 0", "CE1 2000 2000 0 640"]
    );
    site.ok("host verify H");
}

#[test]
fn both_files_may_come_together_as_json_on_the_ex_date() {
    let site = holding();
    site.ok("host step H next-day");
    let list = r#"[{"Contact":"CD","StockName":"甲","StockId":"2330",
        "CashDividend(CapitalRepayment)NTD/share":"1","StockDividend":"0",
        "CorporateAction":"除權息","AdjustmentDate":"20180717"}]"#;
    site.write("list.json", list);
    site.write(
        "terms.csv",
        format!("{TERMS}20180717,CD1,2330,甲,上市普通股,股票期貨,2000,,90,201809\n"),
    );
    site.ok("host import H adjustments terms.csv list.json");
    assert_eq!(terms_of(&site, &["CD1"]), ["CD1 2000 2000 0 90"]);
    assert_eq!(cells(&site.rows("host export H positions"), "product")[1], "FICD1");
}

#[test]
fn a_listed_adjustment_that_missed_held_lots_is_refused() {
    let site = holding();
    site.ok("host step H next-day");
    site.import("prices", "product,month,price\nCDF,201809,97\nCEF,201809,100\nCAF,201809,100\n")
        .assert_ok();
    site.ok("host step H next-day");
    let said = site.import("adjustments", format!("{LIST}CD,甲,2330,3,0,除息,20180717\n"));
    let said = said.assert_failed();
    assert_has(&said, "契約調整日");
    assert_has(&said, "that ex-date is already settled");
}

#[test]
fn a_held_option_without_a_row_is_named() {
    let site = holding();
    let option = "2,F901000,0000017,CDO,201809,C,100,B,1,3,0\n";
    site.import("trades", [TRADES_HEADER, option].concat()).assert_ok();
    let said = site.import("adjustments", "effective_date,product,cash\n2018-07-17,CDF,3\n");
    assert_has(&said.assert_ok().err, "CDO is held and is on the same stock");
}

#[test]
fn a_dividend_that_the_list_lacks_is_never_taken_for_none() {
    let site = holding();
    let row = |cash| format!("{LIST}CD,甲,2330,{cash},0.05,除權息,20180717\n");
    assert_has(&site.import("adjustments", row("#N/A")).assert_failed(), "#N/A");
    assert_has(&site.import("adjustments", row("")).assert_ok().err, "CD is not adjusted");
}

#[test]
fn the_list_keeps_what_the_operator_s_own_row_added() {
    let site = holding();
    site.import("adjustments", "effective_date,product,rights\n2018-07-17,CE,640\n").assert_ok();
    let said = site.import("adjustments", format!("{LIST}CE,乙,2881,0,0,現金增資,20180717\n"));
    assert_has(&said.assert_ok().text(), "imported 0 rows");
}
