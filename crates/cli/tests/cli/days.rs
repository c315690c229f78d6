//! A business day from the operator's side.

use std::os::unix::fs::PermissionsExt;

use crate::site::{Site, TRADES_HEADER, assert_has, cells};

const TRADES: &str = "1,F901000,17,TX,201808,,,B,2,10700,0\n1,F902000,10,TX,201808,,,S,2,10700,0\n";

#[test]
fn secrets_are_their_owners_alone_and_a_host_is_never_overwritten() {
    let site = Site::with_market();
    site.enrol("F901000", "127.0.0.1:1");
    for file in ["H/host.key", "H/host.db", "F901000/member-key.pem"] {
        assert_eq!(
            site.path(file).metadata().unwrap().permissions().mode() & 0o777,
            0o600,
            "{file}"
        );
    }
    assert_has(&site.fails("host init H --date 2018-07-17"), "H already holds a host");
    assert_has(&site.fails("host step nowhere mark"), "nowhere is not a host's folder");
    assert_has(&site.fails("host enroll H H/timeskey.hq"), "H/timeskey.hq: ");
}

#[test]
fn wrong_usage_exits_with_two() {
    let site = Site::new();
    for line in [
        "host init H --date 16/07/2018",
        "host step H settle-3",
        "host import H stocks x",
        "call M 0999",
        "call M 0501 x",
    ] {
        assert_eq!(site.run(line).code, Some(2), "{line}");
    }
}

#[test]
fn a_day_settles_once_it_has_its_prices_and_carries_over() {
    let site = Site::with_market();
    site.import("cash", "reference,member,currency,amount\n1,F901000,TWD,\"100,000\"\n")
        .assert_ok();
    site.import("trades", [TRADES_HEADER, TRADES].concat()).assert_ok();
    assert_has(&site.fails("host step H next-day"), "it lacks:\n  a price for FITX 201808");
    assert_has(&site.run("host status H").err, "2018-07-16: trading is open");

    site.import("prices", "product,month,price\nTXF,201808,10750\n").assert_ok();
    site.import("holidays", "date\n107/07/17\n").assert_ok();
    assert_eq!(site.ok("host step H settle-1"), "2018-07-16: the first round is settled\n");
    assert_eq!(site.ok("host step H next-day"), "2018-07-18: trading is open\n");
    assert_eq!(
        cells(&site.rows("host status H"), "member equity required_margin call"),
        [
            "F901000 120000.00 120000.00 0.00",
            "F901999 0.00 0.00 0.00",
            "F902000 -20000.00 120000.00 140000.00"
        ]
    );
    assert_eq!(
        cells(&site.rows("host verify H"), "product sides_traded open_interest"),
        ["TX 0 2"]
    );

    // Bought at 10,700 and settled at 10,750: 2 x 50 x 200.
    let ledger = site.rows("host export H ledger --date 2018-07-16");
    assert_eq!(
        cells(&ledger, "date member previous_equity deposits gain equity strategy_margin")[0],
        "2018-07-16 F901000 0.00 100000.00 20000.00 120000.00 120000.00"
    );
    let columns = "date account product previous_long bought long short";
    assert_eq!(
        cells(&site.rows("host export H positions --date 2018-07-16"), columns),
        ["2018-07-16 0000017 FITX 0 2 2 0", "2018-07-16 0000010 FITX 0 0 0 2"]
    );
    assert_eq!(
        cells(&site.rows("host export H positions"), columns)[0],
        "2018-07-18 0000017 FITX 2 0 2 0"
    );
    assert_has(&site.fails("host export H ledger --date 2018-07-17"), "was no business day");
}

#[test]
fn verify_names_books_that_do_not_balance_and_a_store_that_was_changed() {
    let site = Site::with_market();
    site.import("trades", [TRADES_HEADER, TRADES.lines().next().unwrap()].concat()).assert_ok();
    assert_has(
        &site.fails("host verify H"),
        "FITX 201808 does not balance: 2 lots traded long and 0 short",
    );

    let mut bytes = std::fs::read(site.path("H/host.db")).unwrap();
    let name = "範例公司".as_bytes();
    let at = bytes.windows(name.len()).position(|window| window == name).unwrap();
    bytes[at] ^= 1;
    site.write("H/host.db", bytes);
    assert_has(
        &site.fails("host verify H"),
        "the store is damaged: journal entry 6 fails its checksum",
    );
}

const FUTURES_TAPE: &str = "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S),近月價格,遠月價格,開盤集合競價
20180713,TX     ,201808     ,150001,10000,8,-,-,*
20180716,TX     ,201808     ,134300,10600,2,-,-,
20180716,TX     ,201808     ,134420,10700,2,-,-,
20180716,TX     ,201808/201809,134459,-40,12,10720,10680,
20180716,ZZF    ,201808     ,134459,5,2,-,-,
";

const OPTIONS_TAPE: &str = "成交日期,商品代號,履約價格,到期月份(週別),買賣權別,成交時間,成交價格,成交數量(B or S),開盤集合競價
---------- ---- ------- ----
20180716 , TXO , 10800 , 201807W4 , C , 091726 , .5 , 1,
20180716 , TXO , 10800 , 201807W4 , C , 091726 , .5 , 1,
20180716 , TXO , 10800 , 201807W4 , C , 091726 , .5 , 2,
";

#[test]
fn a_replay_books_both_sides_of_every_row_and_says_what_it_made_up() {
    let site = Site::new();
    site.write("futures.csv", FUTURES_TAPE);
    site.write("options.csv", OPTIONS_TAPE);
    let [first, second] = ["A", "B"].map(|host| {
        site.ok(&format!("host init {host} --date 2018-07-16"));
        let ran =
            site.run(&format!("host replay {host} futures.csv options.csv --seed 7")).assert_ok();
        for part in [
            "made up 32 firms",
            "made up the margins of FITX, TXO",
            "skipped 1 row of unknown",
            "positions are settled",
        ] {
            assert_has(&ran.err, part);
        }
        site.ok(&format!("host status {host}"))
    });
    assert_eq!(first, second);
    assert_eq!(cells(&site.rows("host verify A"), "product sides_traded"), ["TX 24", "TXO 4"]);
    assert_has(
        &site.run("host replay A options.csv futures.csv --seed 7").assert_ok().err,
        "booked 0 trade sides",
    );

    // August closes at its last minute's average, (10,700 + 3 x 10,720) / 4.
    let late = site.feed("host import A prices /dev/stdin", b"product,month,price\nTX,201808,1\n");
    assert_has(&late.assert_failed(), "already settled, at 10715");
}

#[test]
fn a_replay_that_cannot_be_whole_books_nothing() {
    let site = Site::with_market();
    site.write("cut.csv", OPTIONS_TAPE.replace(", 2,\n", ", 3,\n"));
    assert_has(&site.fails("host replay H cut.csv"), "cut.csv, line 5, column 成交數量(B or S)");
    site.write("futures.csv", FUTURES_TAPE);
    site.ok("host step H next-day --date 2019-01-02");
    assert_has(
        &site.fails("host replay H futures.csv"),
        "replay them on a host made with --date 2018-07-16",
    );
    assert_eq!(site.rows("host verify H"), []);
}
