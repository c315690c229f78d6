//! The operator's console.

use super::api::DAY_TRADE;
use super::http::Server;
use super::{Market, eventually};
use crate::postgresql::Postgresql;
use crate::site::{Site, assert_has};

#[test]
fn a_day_is_run_from_the_console_and_each_confirmed_step_runs_once() {
    let market = Market::new();
    let operator = market.operator();
    let login = operator.log_in();
    assert_has(&login.get("/sessions").words(), "F901000 signed on 127.0.0.1:");
    let today = login.get("/").words();
    assert_has(&today, "close-trading ready");
    assert_has(&today, "settle-funds blocked a price for FITX 201807");
    assert_has(&login.get("/?lang=zh").words(), "FITX 201807 的價格");

    let import = |rows: String| {
        login.follow(&login.upload("/files/import?kind=prices&name=價格.csv", rows)).words()
    };
    let refused = import(Market::prices(10_600).replace("10600", "ten"));
    assert_has(&refused, "Nothing of 價格.csv was imported.");
    assert_has(&refused, "Value Cause 價格.csv 2 price ten");
    assert_has(&import(Market::prices(10_600)), "prices 價格.csv imported 3 0");
    assert_has(&login.get("/").words(), "settle-funds ready");

    let confirmed = |step: &str| {
        let (path, page) = (format!("/steps/{step}"), login.get(&format!("/steps/{step}")));
        login.form(&path, &format!("key={}&day={}", page.input("key"), page.input("day")))
    };
    confirmed("mark").send_together(4);
    assert_eq!(login.get("/").words().matches("F901000 is called for TWD").count(), 1);
    let cover = login.get("/cover").words();
    assert!(cover.find("F901000") < cover.find("F902000"), "{cover}");
    assert_has(&cover, " 203,000.00 ");

    assert_eq!(market.member().call("0521", DAY_TRADE).send().status, 200);
    market.site.ok("host backup H saved");
    // One page pressed four times, and a second that was opened on the same day.
    let [first, second] = [(); 2].map(|()| confirmed("next-day"));
    first.send_together(4);
    let after = login.follow(&second.send()).words();
    assert_has(&after, "Business day 2018-07-17");
    assert_has(&after, "the step was meant for 2018-07-16, but the business day is 2018-07-17");

    // Four sides, and one adjustment.
    assert_has(
        &login.get("/days").words(),
        "1 row XLSX Day Trade sides Adjustments Strategy margin, TWD Fees, TWD 2018-07-16 4 1 ",
    );
    market.site.import("cash", "reference,member,currency,amount\nC,F901000,TWD,7\n").assert_ok();
    assert_has(&login.get("/days/2018-07-16").words(), " 203,000.00 ");
    assert_has(&login.get("/cover").words(), " 203,007.00 ");
    assert_eq!(
        ["/days/2018-07-17", "/days/2018-07-13"].map(|path| login.get(path).status),
        [404; 2]
    );

    // The day is put back, and ends otherwise.
    market.site.ok("host restore H --from saved --replace");
    assert_has(&login.get("/").words(), "Business day 2018-07-16");
    market.site.import("cash", "reference,member,currency,amount\nC,F901000,TWD,9\n").assert_ok();
    market.site.ok("host step H next-day");
    assert_has(&login.get("/days/2018-07-16").words(), " 203,009.00 ");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn health_follows_the_store_even_if_no_member_calls() {
    let (site, mut postgresql) = (Site::new(), Postgresql::new());
    site.ok(&format!("host init H --date 2018-07-16 --store {}", postgresql.database("health")));
    let host = site.serve("host serve H --listen 0 --http 0");
    let operator = Server::new(&host.console, &site.path("H/http-token"));
    let status = || operator.anonymous("GET", "/healthz").send().status;
    assert_eq!(status(), 200);
    postgresql.crash();
    eventually("a failing host", || status() == 503);
    postgresql.start(&[]);
    eventually("a healthy host", || status() == 200);
    site.ok("host step H next-day");
    assert_has(&operator.log_in().get("/days").words(), "2018-07-16 0 0 0.00 0.00");
}
