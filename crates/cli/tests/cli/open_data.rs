//! The exchange's open data, as JSON and as CSV, and the published list of holidays.

use std::collections::BTreeMap;

use crate::site::{Site, assert_has};

fn host_on(day: &str) -> Site {
    let site = Site::new();
    site.ok(&format!("host init H --date {day}"));
    site
}

/// Data sets by the start of their names: their kind, and a row of ours that says the same.
const SETS: [(&str, &str, &str); 10] = [
    ("CMLists", "firms", "fcm,member,name\nF002000,F002000,甲期貨"),
    ("FCMLists", "firms", "fcm,member,name\nF001000,F001000,甲期貨"),
    ("FCMBranchLists", "firms", "fcm,member,name\nF001001,F001000,甲期貨"),
    ("AcceptableCollateralStock", "securities", "security,kind\n0050,stock"),
    ("AcceptableCollateralGov", "securities", "security,kind\nA14101,government-bond"),
    (
        "AcceptableCollateralInt",
        "securities",
        "security,kind,currency\nF01501,international-bond,USD",
    ),
    ("DailyForeignExchangeRates", "fx", "from,to,rate\nUSD,JPY,151.25"),
    ("DailyMarketReportFut", "prices", "product,month,price\nTX,202611,27892"),
    (
        "DailyMarketReportOpt",
        "prices",
        "product,month,right,strike,price\nTXO,202611,P,27000,27892",
    ),
    ("FinalSettlementPrice", "final-prices", "product,month,price\nTX,202610,27892"),
];

fn value(set: &str, key: &str) -> &'static str {
    match (set, key) {
        (_, "Date" | "TheFinalSettlementDay") => "20261021",
        ("CMLists", "FCMCode") => "F002",
        ("FCMLists", "FCMCode") => "F001000",
        (_, "FCMCode") => "F001001",
        (_, "FCMName") => "甲期貨",
        (_, "StockId") => "0050",
        (_, "Code") => "A14101",
        (_, "InternationalBondCode") => "F01501",
        (_, "DenominatedCurrency") => "TWD",
        (_, "Currency") => "USD",
        (_, "USD/JPY") => "151.25",
        ("DailyMarketReportOpt", "Contract") => "TXO",
        (_, "Contract") => "TX",
        (_, "ContractMonth(Week)") => "202611",
        (_, "DeliveryMonth" | "ContractDeliveryMonth") => "202610",
        (_, "StrikePrice") => "27000",
        (_, "CallPut") => "賣權",
        (_, "TradingSession") => "一般",
        (_, "SettlementPrice" | "TheFinalSettlementPrice") => "27892",
        _ => "7",
    }
}

/// How the downloads differ from the headings that the exchange documents.
fn as_downloaded(heading: &str) -> String {
    match heading.split_once('／') {
        Some((from, to)) => format!("{from}_{to}(匯率)"),
        None if heading == "契約" => "契約代號".to_owned(),
        None => heading.to_owned(),
    }
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn every_data_set_imports_as_json_and_as_csv() {
    let shared = std::env::var("TWCLEAR_SHARED").unwrap();
    let listing = std::fs::read_to_string(shared + "/listing/open-data-fields.tsv").unwrap();
    let mut fields = BTreeMap::<_, Vec<_>>::new();
    for line in listing.lines().skip(1) {
        let [set, _, key, heading] = line.split('\t').collect::<Vec<_>>()[..] else { panic!() };
        fields.entry(set).or_default().push((key, heading, value(set, key)));
    }
    let mut tried = 0;
    for (set, fields) in fields {
        let Some((_, kind, ours)) = SETS.iter().find(|it| set.starts_with(it.0)) else { continue };
        let line = |cell: &dyn Fn(&(&str, &str, &str)) -> String| {
            fields.iter().map(cell).collect::<Vec<_>>().join(",")
        };
        let row = line(&|field| field.2.to_owned());
        for file in [
            format!("[{{{}}}]", line(&|(key, _, value)| format!("\"{key}\":\"{value}\""))),
            format!("\u{FEFF}{}\r\n{row}\r\n", line(&|field| field.1.to_owned())),
            format!("\u{FEFF}{}\r\n{row}\r\n", line(&|field| as_downloaded(field.1))),
        ] {
            let site = host_on("2026-10-21");
            site.import("firms", "fcm,member\nF001000,F001000\n").assert_ok();
            let ran = site.import(kind, &file);
            assert!(ran.code == Some(0) && !ran.err.contains("skipped"), "{file}\n{}", ran.err);
            assert_has(&site.import(kind, ours).assert_ok().text(), "imported 0 rows");
        }
        tried += 1;
    }
    assert_eq!(tried, 19);
}

#[test]
fn final_prices_are_of_the_business_day_only() {
    let site = host_on("2025-12-05");
    let csv = "最後結算日,契約月份,商品代號,商品名稱,最後結算價\n\
        20251205,202512F1,TXO,臺指選擇權,27892\n20251203,202512W1,TXO,臺指選擇權,27000\n";
    let json = r#"[{"TheFinalSettlementDay":"20251203","Contract":"TXO",
        "ContractDeliveryMonth":"202512W1","TheFinalSettlementPrice":"27000"}]"#;
    for csv in [csv.to_owned(), csv.replace("最後結算日", "到期日")] {
        assert_has(&site.import("final-prices", csv).assert_ok().err, "1 row of other days");
    }
    let ours = site.import("final-prices", "product,month,price\nTXO,202512F1,27892\n");
    assert_has(&ours.assert_ok().text(), "imported 0 rows");
    assert_has(&site.import("final-prices", json).assert_failed(), "no row is of the business day");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn a_stock_futures_final_price() {
    let site = host_on("2026-10-21");
    site.link_shared("cases");
    let imported = site.ok("host import H final-prices cases/files/stock-final-prices.json");
    assert_has(&imported, "imported 1 row");
    let ours = site.import("final-prices", "product,month,price\nCDF,202610,2405.59\n");
    assert_has(&ours.assert_ok().text(), "imported 0 rows");
}

#[test]
fn a_listed_firm_clears_through_its_head_offices_member_or_is_named() {
    let site = host_on("2026-10-21");
    site.write("members.csv", "結算會員代號,結算會員名稱,結算會員類別\nF001000,甲,一般\n");
    let offices =
        "期貨商代號,期貨商名稱,地址\nF001000,甲期貨,台北\nF001001,甲台中,台中\nS002000,乙,台北\n";
    site.write("offices.csv", offices);
    let ran = site.run("host import H firms members.csv offices.csv").assert_ok();
    assert_has(&ran.text(), "imported 2 rows");
    assert_has(&ran.err, "no clearing member is known for S002000;");

    let own = "期貨商代號,結算會員代號,結算會員名稱,結算會員類別\nS002000,F001000,甲,一般\n";
    site.import("firms", own).assert_ok();
    site.import("firms", offices.to_owned() + "S002001,乙台南,台南\n").assert_ok();
    let ours = site.import("firms", "fcm,member,name\nS002001,F001000,乙台南\n");
    assert_has(&ours.assert_ok().text(), "imported 0 rows");
    assert_has(&site.import("firms", "fcm,name\nF003000,丙\n").assert_failed(), "columns: member");
}

#[test]
fn a_list_of_collateral_leaves_the_terms_that_the_host_has() {
    let site = host_on("2026-10-21");
    site.import("securities", "security,kind,haircut\n2330,stock,40%\n").assert_ok();
    let list = site.import("securities", "日期,股票代號,股票名稱\n20260701,2330,台積電\n");
    assert_has(&list.assert_ok().text(), "imported 0 rows");
    let bonds = "國際債代號,國際債名稱,交易幣別\nF01501,甲,USD\nF01502,乙,ZAR\n";
    assert_has(&site.import("securities", bonds).assert_ok().err, "1 row of other currencies");
    site.import("securities", "code,name,currency\n2317,鴻海,TWD\n").assert_failed();
}

fn assert_next_days(site: &Site, days: &[&str]) {
    for day in days {
        assert_has(&site.ok("host step H next-day"), day);
    }
}

#[test]
fn the_trading_days_in_a_list_of_holidays_stay_open() {
    let site = host_on("2031-01-20");
    let list = r#"[
        {"Name":"農曆春節前最後交易日","Date":"1200121","Description":"1月22日及23日市場無交易。"},
        {"Name":"農曆春節前最後交易日","Date":"1200122","Description":"1月22日市場無交易。"},
        {"Name":"市場無交易，僅辦理結算交割作業","Date":"1200123","Description":""},
        {"Name":"颱風，最後交易日順延","Date":"1200124","Description":""},
        {"Name":"農曆春節後開始\n交易日<br>","Date":"1200127","Description":"農曆春節後開始交易。"}]"#;
    assert_has(&site.import("holidays", list).assert_ok().err, "2 rows of trading days");
    assert_next_days(&site, &["2031-01-21", "2031-01-27"]);
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_published_holidays_of_2026() {
    for (folder, file, open) in
        [("listing", "holidays-2026.json", 3), ("cases", "files/holidays-with-trading-days.csv", 2)]
    {
        let site = host_on("2026-02-10");
        site.link_shared(folder);
        let notes = site.run(&format!("host import H holidays {folder}/{file}")).assert_ok().err;
        assert_has(&notes, &format!("{open} rows of trading days"));
        assert_next_days(&site, &["2026-02-11", "2026-02-23"]);
    }
}
