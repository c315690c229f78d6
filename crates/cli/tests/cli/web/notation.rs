//! The notation of a series in the API, the console's forms and the what-if.

use super::Market;
use crate::site::{TRADES_HEADER, assert_has};

/// Account 17 has also bought a Friday weekly, and a call at 1,000 that is not built in.
fn market() -> Market {
    let mut market = Market::new();
    let site = &market.site;
    site.import("products", "product,kind,class,multiplier\nZQO,option,stock,2000\n").assert_ok();
    let trades =
        "3,F901000,17,TXO,201808F2,C,10800,B,3,50,0\n4,F901000,17,ZQO,201808,C,1000,B,1,5,0\n";
    site.import("trades", format!("{TRADES_HEADER}{trades}")).assert_ok();
    market.gateway.kill();
    market.gateway = market.site.serve("member serve F901000 --http 0 --products products.csv");
    market.await_health("ok");
    market
}

#[test]
fn the_api_takes_a_week_and_a_price_and_explains_a_strike() {
    let market = market();
    let member = market.member();
    let ask = |fields: &str| member.call("0501", &format!(r#"{{"account": 17, {fields}}}"#)).send();
    let row = |fields| ask(fields).json()["data"]["rows"][0].clone();
    assert_eq!(row(r#""product": "TXO", "month": "201808F2""#)["product"], "TXV");
    assert_eq!(row(r#""product": "ZQO", "strike_price": 1000"#)["strike"], "10000");

    let refused = ask(r#""product": "ZQO", "strike": 1000"#);
    assert_eq!(refused.problem(), "422 refused");
    assert_has(refused.json()["notes"][0].as_str().unwrap(), "give strike_price=1000");
    let invalid = ask(r#""product": "TX", "month": "201808F2""#);
    assert_eq!(invalid.problem(), "400 invalid");
    assert_eq!(invalid.json()["errors"][0]["field"], "month");
}

#[test]
fn a_form_takes_a_week_and_a_price_and_explains_a_strike() {
    let market = market();
    let member = market.member();
    let login = member.log_in();
    let post = |path: &str, fields: &str| {
        login.form(path, &format!("{fields}&_key={}", login.get(path).input("_key"))).send()
    };
    let review = |series: &str| {
        let fields = format!("from_account=17&to_account=20&side=B&lots=1&right=C&{series}");
        post("/transactions/0504", &fields).words()
    };
    assert_has(&review("product=TXO&month=201808F2&strike=10800&strike_price="), "Product TXV");
    assert_has(&review("product=ZQO&month=201808&strike=&strike_price=1000"), "Strike 10000");
    assert_has(&review("product=ZQO&month=201808&strike=1000"), "01000 of ZQO is a price of 100");

    let query = |strike: &str| {
        let fields = format!("first_account=17&last_account=17&product=ZQO&{strike}");
        login.follow(&post("/transactions/0501", &fields)).words()
    };
    assert_has(&query("strike=99999&strike_price=1000"), "Strike 10000 Previous long 0");
    assert_has(&query("strike=1000"), "01000 of ZQO is a price of 100");
}

#[test]
fn the_what_if_takes_the_week_that_it_shows() {
    let market = Market::new();
    market.site.import("prices", "product,month,price\nMTX,201807W4,10800\n").assert_ok();
    let member = market.member();
    let login = member.log_in();
    let span = market.site.ok("host export H span");
    login.follow(&login.upload("/files/parameters?name=span.xml", span));
    // A lot of MTX needs 15,000.
    for series in ["product1=MXF&month1=201807W4", "product1=MTX&month1=20180725&strike1=0"] {
        let page = login.get(&format!("/what-if?{series}&lots1=2")).words();
        assert_has(&page, "TWD Clearing 0.00 30,000.00");
        assert_has(&page, "201807W4");
    }
    let unknown = login.get("/what-if?product1=ZQF&month1=201807&lots1=1&lang=zh").words();
    assert_has(&unknown, "查無商品 ZQF，可用 --products");
}
