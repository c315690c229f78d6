//! One notation for a series in imports, `margin`, `reconcile` and `call`, and `--products`.

use crate::site::{Serving, Site, TRADES_HEADER, assert_has, cells};

const POSITIONS: &str = "account,product,month,right,strike,lots\n";
/// A future and an option that are not built in.
const PRODUCTS: &str = "product,kind,class,multiplier,name\n\
                        ZQF,future,index,20,範例期貨\nZQO,option,stock,2000,範例選擇權\n";

/// Account 17 of F901000 has bought each of these, given as product, month, right, strike and lots.
fn holding(rows: &[&str]) -> (Site, Serving) {
    let site = Site::with_market();
    site.import("products", PRODUCTS).assert_ok();
    let trade = |(id, row): (u32, &&str)| {
        let (series, lots) = row.rsplit_once(',').unwrap();
        format!(
            "{id},F901000,17,{series},LONG,{lots},100,0\n{id},F902000,10,{series},空,{lots},100,0\n"
        )
    };
    let trades: String = (1..).zip(rows).map(trade).collect();
    site.import("trades", format!("{TRADES_HEADER}{trades}")).assert_ok();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    (site, host)
}

fn held(site: &Site, fields: &str) -> Vec<String> {
    cells(&site.rows(&format!("call F901000 0501 {fields}")), "product month right strike long")
}

/// The Fridays of August 2018 are the 3rd, 10th, 17th, 24th and 31st.
#[test]
fn an_import_reconcile_and_call_take_the_same_forms() {
    let rows = ["臺股期貨,2018-08-15,,0,2", "臺指選擇權,201808F2,call,10800,3"];
    let (site, _host) = holding(&rows);
    assert_eq!(held(&site, "account=17"), ["FITX 201808   2", "TXV 201808 C 10800 3"]);
    site.write("own.csv", format!("{POSITIONS}17,{}\n17,{}\n", rows[0], rows[1]));
    site.ok("reconcile F901000 own.csv");

    assert_eq!(
        held(&site, "account=17 product=台股期貨 month=2018/8 right=9 strike=0"),
        ["FITX 201808   2"]
    );
    for series in ["product=TXO month=201808F2", "month=20180810 product=txo right=買權"] {
        assert_eq!(held(&site, series), ["TXV 201808 C 10800 3"], "{series}");
    }
    site.write(
        "moves.csv",
        "product,month,right,strike\n臺股期貨,2018-08,,0\nTXO,201808F2,call,10800\n",
    );
    site.ok("call F901000 0504 from_account=17 to_account=20 side=LONG lots=1 --from moves.csv");
    assert_eq!(held(&site, "account=20"), ["FITX 201808   1", "TXV 201808 C 10800 1"]);

    for (fields, cause) in [
        ("product=TX month=201808F2", "no contract of FITX is known as 201808F2"),
        ("month=201808F2", "needs its product"),
        ("product=TXO month=201808F9", "a month is written as 201807"),
    ] {
        assert_has(&site.fails(&format!("call F901000 0501 {fields}")), cause);
    }
}

#[test]
fn a_strike_is_five_digits_unless_it_is_given_as_a_price() {
    let (site, _host) = holding(&["CDO,201808,C,1000,1", "CDO,201808,C,57.5,2"]);
    for strike in ["strike=10000", "strike_price=1000", "履約價位=1000.0"] {
        assert_eq!(held(&site, &format!("product=CDO {strike}")), ["CDO 201808 C 10000 1"]);
    }
    for strike in ["strike=00575", "strike=575", "strike=57.5", "strike_price=57.5"] {
        assert_eq!(held(&site, &format!("product=CDO {strike}")), ["CDO 201808 C 00575 2"]);
    }
    let confusion = "01000 of CDO is a price of 100; for a price of 1000, give strike_price=1000";
    for (fields, cause) in [
        ("product=CDO strike=1000", confusion),
        ("product=CDO strike=1000.0", confusion),
        ("product=CDO strike_price=57.55", "CDO can have no such strike"),
        ("product=CDO strike=00575 strike_price=57.5", "more than once"),
        ("product=TX strike_price=100", "FITX is a future"),
    ] {
        assert_has(&site.fails(&format!("call F901000 0501 {fields}")), cause);
    }
    assert!(!site.fails("call F901000 0501 product=CDO strike=01000").contains("price"));

    let from = "call F901000 0501 account=17 product=CDO --from asks.csv --group rows";
    site.write("asks.csv", "strike_price\n\"1,000\"\n57.5\n");
    assert_eq!(cells(&site.rows(from), "strike long"), ["10000 1", "00575 2"]);
    site.write("asks.csv", "strike\n1000\n");
    assert_has(&site.fails(from), confusion);
}

#[test]
fn call_and_reconcile_know_the_products_of_a_file_and_name_those_that_they_lack() {
    let (site, _host) = holding(&["ZQF,201808,,,1", "ZQO,201808,P,60,2"]);
    let option = "product=範例選擇權 strike_price=60";
    assert_eq!(held(&site, "product=ZQF --products products.csv"), ["FIZQ 201808   1"]);
    assert_eq!(held(&site, &format!("{option} --products products.csv")), ["ZQO 201808 P 00600 2"]);
    for (fields, name) in [("product=ZQF", "ZQF"), (option, "範例選擇權")] {
        let said = site.fails(&format!("call F901000 0501 {fields}"));
        assert_has(&said, &format!("{name} is not a known product; a file given with --products"));
    }
    assert_has(&site.fails("call F901000 0501 --products none.csv"), "none.csv");

    site.write("own.csv", format!("{POSITIONS}17,ZQF,201808,,,1\n17,ZQO,201808,P,60,2\n"));
    assert_has(
        &site.run("reconcile F901000 own.csv").assert_ok().err,
        "--products can add: ZQF, ZQO",
    );
    let said = site.run("reconcile F901000 own.csv --products products.csv").assert_ok().err;
    assert!(!said.contains("--products") && !said.contains("not known"), "{said}");
}

#[test]
fn margin_finds_a_last_day_on_a_host_and_a_wire_code_in_its_export() {
    let site = Site::new();
    site.ok("host init H --date 2026-07-31");
    site.import("products", PRODUCTS).assert_ok();
    let margins = "product,clearing,maintenance,initial\nTX,60000,63000,81000\n\
                   UDF,40000,42000,54000\nZQF,1000,1100,1400\n";
    site.import("margins", margins).assert_ok();
    let prices = "product,month,price\nTX,202608,40000\nUDF,202609,50000\nZQF,202608,900\n";
    site.import("prices", prices).assert_ok();
    site.ok("host export H span -o day.spn");
    let clearing =
        |options: &str| cells(&site.rows(&format!("margin p.csv {options}")), "clearing");

    // A lone future needs the clearing margin of the table, by either method.
    site.write(
        "p.csv",
        format!("{POSITIONS}1,TX,20260819,,,1\n2,FIUD,202609,,,1\n3,FIZQ,202608,,,1\n"),
    );
    for source in ["--host H", "--host H --method strategy", "--span day.spn"] {
        assert_eq!(clearing(source), ["60000.00", "40000.00", "1000.00"], "{source}");
    }
    site.write("p.csv", format!("{POSITIONS}1,範例期貨,20260819,,,2\n"));
    assert_has(&site.fails("margin p.csv --span day.spn"), "a file given with --products");
    assert_eq!(clearing("--span day.spn --products products.csv"), ["2000.00"]);
}
