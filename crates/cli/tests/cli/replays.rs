//! Replays of consecutive days, and of files that do not suit the day.

use twclear_host::{House, ReplayOptions, Step};

use crate::site::{Site, assert_has, cells};

const FUTURES: &str = "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S)\n";
const OPTIONS: &str =
    "成交日期,商品代號,履約價格,到期月份(週別),買賣權別,成交時間,成交價格,成交數量(B or S)\n";

fn host_on(day: &str) -> Site {
    let site = Site::new();
    site.ok(&format!("host init H --date {day}"));
    site
}

fn assert_settled_at(site: &Site, series: &str, price: &str) {
    let late = site.import("prices", format!("product,month,right,strike,price\n{series},1\n"));
    assert_has(&late.assert_failed(), &format!("already settled, at {price}"));
}

#[test]
fn a_held_series_that_did_not_trade_keeps_its_price_until_it_expires() {
    let site = host_on("2018-07-16");
    let futures = "20180716,TX,201807,090000,10800,2\n20180716,TE,201808,090000,440.5,4\n";
    let option = "20180716,TXO,10700,201807,C,090000,120,3\n";
    site.write("16.csv", [FUTURES, futures].concat());
    site.write("16-options.csv", [OPTIONS, option, option].concat());
    site.ok("host replay H 16.csv 16-options.csv");

    for day in ["17", "18"] {
        site.ok("host step H next-day");
        site.write("day.csv", format!("{FUTURES}201807{day},MTX,201808,090000,10750,2\n"));
        let notes = site.run("host replay H day.csv").assert_ok().err;
        assert_has(&notes, "made up 3 settlement prices, as the day before");
        assert_settled_at(&site, "TE,201808,,", "440.5");
        if day == "17" {
            assert_settled_at(&site, "TXO,201807,C,10700", "120");
        } else {
            assert_has(&notes, "made up 2 final prices");
        }
    }
    site.ok("host step H next-day");
    let open = cells(&site.rows("host verify H"), "product open_interest");
    assert!(open.contains(&"TE 2".to_owned()), "{open:?}");
    assert!(!open.iter().any(|row| row.starts_with("TX")), "{open:?}");
}

#[test]
fn a_yen_future_gives_the_rate_that_the_host_lacks() {
    let tape = format!("{FUTURES}20241119,XJF,202503,090000,152.05,2\n");
    let [without, with] = ["2024-11-19"; 2].map(host_on);
    with.import("fx", "from,to,rate\nUSD,JPY,150\n").assert_ok();
    let [made_up, given] = [without, with].map(|site| {
        site.write("day.csv", &tape);
        site.run("host replay H day.csv").assert_ok().err
    });
    assert_has(&made_up, "made up the rate from USD to JPY, 152.05");
    assert!(!given.contains("made up the rate"), "{given}");
}

#[test]
fn a_file_given_twice_is_refused() {
    let site = host_on("2018-07-16");
    for name in ["day.csv", "copy.csv"] {
        site.write(name, format!("{FUTURES}20180716,TX,201808,090000,10800,2\n"));
    }
    assert_has(&site.fails("host replay H day.csv day.csv"), "day.csv is named twice");
    assert_has(&site.fails("host replay H day.csv copy.csv"), "copy.csv is the same as day.csv");
    assert_eq!(site.rows("host verify H"), []);
}

#[test]
fn another_day_and_unknown_products_are_named() {
    let rows = "20180713,TX,201808,150000,10800,2\n20180716,TX,201808,090000,10800,2\n\
        20180716,ZZF,201808,090000,5,2\n20180716,TE,201808W1,090000,5,2\n";
    for (day, notice) in [
        ("2018-07-13", Some("day.csv: its trades are of a later day, 2018-07-16")),
        ("2018-07-16", None),
        ("2018-07-17", Some("day.csv: its trades are of an earlier day, 2018-07-16")),
    ] {
        let site = host_on(day);
        site.write("day.csv", [FUTURES, rows].concat());
        let notes = site.run("host replay H day.csv").assert_ok().err;
        assert_has(&notes, "unknown products (不明商品): TE 201808W1, ZZF");
        assert!(notice.map_or(!notes.contains("its trades"), |it| notes.contains(it)), "{notes}");
    }
}

#[test]
fn an_early_file_has_hundredths_of_seconds_and_a_row_for_each_side() {
    let site = host_on("2000-03-01");
    let header = "交易日期,商品代號,交割年月,成交時間,成交價格,成交數量(B+S)\n";
    let row = |time, price, sides| format!("20000301,TX,200003,{time},{price},{sides}\n");
    let rows = [row("11595999", 9500, 3), row("11595999", 9500, 1), row("9000150", 9400, 2)];
    site.write("cut.rpt", [header, &rows[0]].concat());
    assert_has(&site.fails("host replay H cut.rpt"), "line 2, column 成交數量(B+S)");
    site.write("late.rpt", [header, &row("25000000", 9500, 2)].concat());
    assert_has(&site.fails("host replay H late.rpt"), "line 2, column 成交時間");

    site.write("day.rpt", header.to_owned() + &rows.concat());
    site.ok("host replay H day.rpt");
    assert_eq!(cells(&site.rows("host verify H"), "product sides_traded"), ["TX 6"]);
    assert_settled_at(&site, "TX,200003,,", "9500");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_trades_of_2000() {
    let site = host_on("2000-01-15");
    site.link_shared("cases");
    site.ok("host replay H cases/files/trades-of-2000.rpt");
    assert_eq!(cells(&site.rows("host verify H"), "product sides_traded"), ["TE 4"]);
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn three_real_days_replay_across_a_monthly_expiry() {
    let site = host_on("2024-11-19");
    site.link_shared("listing");
    site.ok("host import H products listing/stock-list-20231222.html");
    // One process throughout, since reading such a day's journal again is most of a command's time.
    let mut house = House::open(&site.path("H")).unwrap();
    // Each file's lines below its header.
    for (day, rows) in [(19, 625_036), (20, 636_901), (21, 554_190)] {
        let file = site.path(&format!("listing/Daily_2024_11_{day}.zip"));
        let report = house.replay(&[file], ReplayOptions::default()).unwrap();
        assert_eq!(report.day.to_string(), format!("2024-11-{day}"));
        assert!(report.unknown_rows * 50 < rows, "{report:?}");
        assert!(house.books().unwrap().has_run(Step::SettleSecondRound));
        assert_eq!(house.books().unwrap().verify(), []);
        house.step(Step::NextDay(None)).unwrap();
    }
    assert_eq!(house.books().unwrap().verify(), []);
    let open = house.books().unwrap().market_positions().unwrap().into_keys();
    let open = open.map(|series| series.to_string());
    let november: Vec<_> =
        open.filter(|it| it.ends_with("202411") && !it.starts_with("FIMTX4")).collect();
    assert_eq!(november, [""; 0]);
}
