//! The whole listed market, from the exchange's files in `TWCLEAR_SHARED`.

use std::collections::BTreeMap;
use std::fmt::Write;

use twclear_margin::Component;
use twclear_market::{Money, Price};

use super::exchange::margin;
use super::{host_of, terms};
use crate::site::{Rows, Site, TRADES_HEADER, assert_has};

const REPORT: &str = "market/DailyMarketReportFut_20260731.json";
const STOCKS: &str = "listing/rebuilt-stock-margins.json";
const FUNDS: &str = "listing/rebuilt-etf-margins.json";

/// The multipliers of the contract specifications, by currency.
const SIZES: [(&str, &str); 4] = [
    (
        "TWD",
        "TX 200 MTX 50 TMF 10 TE 4000 ZEF 500 TF 1000 ZFF 250 XIF 10 GTF 4000 G2F 50 E4F 100 BTF 50 \
         SOF 50 SHF 1000 M1F 10 TJF 200 UDF 20 SPF 200 UNF 50 SXF 80 F1F 50 TGF 100 BRF 200",
    ),
    ("USD", "GDF 10 XEF 20000 XBF 20000 XAF 25000"),
    ("CNY", "RHF 100000 RTF 20000"),
    ("JPY", "XJF 20000"),
];

fn json(site: &Site, file: &str) -> Rows {
    let text = std::fs::read_to_string(site.path(file)).unwrap();
    serde_json::from_str(text.trim_start_matches('\u{FEFF}')).unwrap()
}

/// Each future's multiplier and currency.
fn sizes(site: &Site) -> BTreeMap<String, (i64, &'static str)> {
    let mut sizes = BTreeMap::new();
    for (currency, list) in SIZES {
        for pair in list.split_whitespace().collect::<Vec<_>>().chunks(2) {
            sizes.insert(pair[0].to_owned(), (pair[1].parse().unwrap(), currency));
        }
    }
    for (file, standard, mini) in [(STOCKS, 2_000, 100), (FUNDS, 10_000, 1_000)] {
        for row in json(site, file) {
            let size = if row["ContractName"].starts_with("小型") { mini } else { standard };
            sizes.insert(row["Contract"].clone(), (size, "TWD"));
        }
    }
    sizes
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn a_new_host_settles_a_lot_of_each_standard_future_of_a_real_day() {
    let site = host_of("2026-07-31");
    ["listing", "market"].into_iter().for_each(|folder| site.link_shared(folder));
    let indices = "market/IndexFuturesAndOptionsMargining_20260731.json";
    let ran = site.run(&format!("host import H margins {STOCKS} {FUNDS} {indices}")).assert_ok();
    assert_has(&ran.err, "(不明商品): 客製化小型臺指期貨\n");
    let others = ["GDF", "TGF", "BRF", "RHF", "RTF", "XEF", "XJF", "XBF", "XAF"];
    let others = others.map(|product| format!("{product},1000,1100,1400\n")).concat();
    site.import("margins", format!("product,clearing,maintenance,initial\n{others}")).assert_ok();
    site.import("fx", "from,to,rate\nUSD,JPY,160\n").assert_ok();

    let mut settled = BTreeMap::new();
    for row in json(&site, REPORT) {
        let (month, price) = (&row["ContractMonth(Week)"], row["SettlementPrice"].parse::<Price>());
        if let (6, Ok(price)) = (month.len(), price) {
            settled.entry(row["Contract"].clone()).or_insert((month.clone(), price));
        }
    }
    let sizes = sizes(&site);
    let (known, unknown): (Vec<_>, Vec<_>) =
        settled.keys().map(String::as_str).partition(|code| sizes.contains_key(*code));
    assert_eq!((known.len(), unknown.len()), (343, 17));
    let ran = site.run(&format!("host import H prices {REPORT}")).assert_ok();
    assert_has(&ran.err, &format!("(不明商品): {}\n", unknown.join(", ")));

    // Each future has a member of its own, which buys 0.25 below the settlement price.
    let member = |at: usize| format!("F{:03}000", at + 1);
    let (mut firms, mut accounts, mut trades) = (String::new(), String::new(), String::new());
    let mut add = |firm: &str| {
        writeln!(firms, "{firm},{firm}").unwrap();
        writeln!(accounts, "{firm},0000017,1,A123456789").unwrap();
    };
    add("F900000");
    for (at, code) in known.iter().enumerate() {
        let (month, price) = &settled[*code];
        let price = Price::from_scaled(price.scaled() - Price::ONE.scaled() / 4);
        add(&member(at));
        for (firm, side) in [(&member(at)[..], 'B'), ("F900000", 'S')] {
            let row = format!("{},{firm},0000017,{code},{month},,,{side},1,{price},", at + 1);
            writeln!(trades, "{row}").unwrap();
        }
    }
    site.import("firms", format!("fcm,member\n{firms}")).assert_ok();
    site.write("accounts.csv", format!("fcm,account,identity,id_number\n{accounts}"));
    site.ok("host import H accounts accounts.csv --no-check-digits");
    site.import("trades", format!("{TRADES_HEADER}{trades}")).assert_ok();
    site.ok("host step H settle-2");

    let ledger = site.rows("host export H ledger");
    let gains = ledger.iter().map(|row| (row, row["gain"].parse::<Money>().unwrap()));
    let gains: Vec<_> = gains
        .filter(|(_, gain)| *gain != Money::ZERO)
        .map(|(row, gain)| (row["member"].clone(), &row["currency"][..], gain.scaled()))
        .collect();
    let in_cents = |(at, code): (usize, &&str)| (member(at), sizes[*code].1, sizes[*code].0 * 25);
    assert_eq!(gains, known.iter().enumerate().map(in_cents).collect::<Vec<_>>());
    site.ok("host verify H");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_saved_stock_list_gives_as_many_contracts_as_its_total_row_counts() {
    let site = host_of("2023-12-22");
    site.link_shared("listing");
    site.ok("host import H products listing/stock-list-20231222.html");
    let rows = site.rows("host export H products");
    let count =
        |kind| rows.iter().filter(|it| it["kind"] == kind && !it["security"].is_empty()).count();
    assert_eq!((count("future"), count("option")), (262, 48));
    assert_eq!(terms(&site, "QFF", "name multiplier security"), ["小型台積電期貨 100 2330"]);
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_sites_margin_file_gives_rates_and_amounts() {
    let site = host_of("2026-08-28");
    site.link_shared("cases");
    site.ok("host import H margins cases/files/stock-margins-in-sections.csv");
    assert_eq!(margin(&site, "FICDF", Component::Future), "0.1 0.135");
    assert_eq!(margin(&site, "FINYF", Component::Future), "64000 87000");
}
