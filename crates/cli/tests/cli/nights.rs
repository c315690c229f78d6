//! Night sessions, and a day that turns out to be closed, as the operator and a member see them.

use crate::site::{Site, assert_has, cells};

const HEADER: &str = "date,time,trade_id,fcm,account,product,month,side,lots,price\n";

fn trade(date_and_time: &str, id: u8) -> String {
    format!(
        "{date_and_time},{id},F901000,0000017,TX,201808,B,{id},10700\n\
         {date_and_time},{id},F902000,0000010,TX,201808,S,{id},10700\n"
    )
}

#[test]
fn skipped_rows_of_last_night_get_a_notice_that_names_the_option() {
    let site = Site::with_market();
    let rows = [("2018-07-13,10:00:00", 1), ("2018-07-13,15:00:01", 2), ("2018-07-16,09:00:00", 4)];
    site.write("day.csv", HEADER.to_owned() + &rows.map(|(when, id)| trade(when, id)).concat());
    let said = site.run("host import H trades day.csv").assert_ok().err;
    assert_has(&said, "skipped 4 rows of other days");
    assert_has(&said, "2 of the skipped rows look like today's night session");
    assert_has(&said, "--dates calendar");

    let said = site.ok("host import H trades day.csv --dates calendar");
    assert_has(&said, "imported 2 rows of trades; 2 rows already in the books");
    assert_eq!(cells(&site.rows("host export H positions"), "long"), ["6", "0"]);
    assert_has(&site.fails("host import H prices day.csv --dates calendar"), "for trades only");
}

#[test]
fn a_postponed_day_is_one_past_day_under_its_new_date() {
    let site = Site::with_market();
    site.import("trades", HEADER.to_owned() + &trade("2018-07-16,21:00:00", 2)).assert_ok();
    assert_eq!(site.ok("host step H postpone"), "2018-07-17: trading is open\n");
    site.import("prices", "product,month,price\nTX,201808,10700\n").assert_ok();
    site.ok("host step H next-day");

    let past = twclear_host::House::open(&site.path("H")).unwrap().past_days(9).unwrap();
    let past: Vec<_> = past.iter().map(|it| format!("{} {}", it.day, it.trade_sides)).collect();
    assert_eq!(past, ["2018-07-17 2"]);
    let closed = site.rows("host export H positions --date 2018-07-17");
    assert_eq!(cells(&closed, "bought sold"), ["2 0", "0 2"]);
    site.fails("host export H positions --date 2018-07-16");
    site.ok("host verify H");
}
