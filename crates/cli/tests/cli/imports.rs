//! What the importers take, and how they refuse the rest.

use crate::site::{Site, TRADES_HEADER, assert_has, cells};

#[test]
fn a_bad_import_lists_every_bad_cell_and_changes_nothing() {
    let site = Site::with_market();
    let rows = "1,F901000,0000017,TX,201808,,,B,2,10700,0\n\
                2,F901000,0000099,TX,201808,,,B,2,10700,0\n\
                3,F901000,0000017,ZZZ,201808,,,X,1.5,10700,0\n\
                4,F901000,0000017,TXO,201808,C,10800,B,1,abc,\n\
                5,F901000,0000017,TX,201808W2,,,B,1,10700,0\n\
                6,F901000,0000017,TX,201808,C,,B,1,10700,0\n\
                1,F901000,0000017,TX,201808,,,B,3,10700,0\n";
    let error = site.import("trades", [TRADES_HEADER, rows].concat()).assert_failed();
    let places: Vec<_> = error
        .lines()
        .filter_map(|line| Some(line.split_once("trades.csv, ")?.1.split_once(": ")?.0))
        .collect();
    assert_eq!(
        places,
        [
            "line 3, column account, value \"0000099\"",
            "line 4, column product, value \"ZZZ\"",
            "line 4, column side, value \"X\"",
            "line 4, column lots, value \"1.5\"",
            "line 5, column price, value \"abc\"",
            "line 5, column open_close, value \"\"",
            "line 6, column month, value \"201808W2\"",
            "line 7, column right, value \"C\"",
            "line 8, column trade_id, value \"00000001\"",
        ]
    );
    assert_eq!(site.rows("host verify H"), []);
}

#[test]
fn a_file_saved_again_by_a_spreadsheet_is_the_same_file() {
    let site = Site::with_market();
    let clean = "date,trade_id,fcm,account,product,month,right,strike,side,lots,price,open_close\n\
                 2018-07-16,00000001,F901000,0000017,TXO,201807W4,C,10800,B,2,0.5,0\n\
                 2018-07-16,00000001,F902000,0000010,TXO,201807W4,C,10800,S,2,0.5,0\n\
                 2018-07-17,00000002,F902000,0000010,TXO,201807W4,C,10800,S,2,0.5,0\n";
    let saved = "成交明細\r\n買賣別;成交序號;日期;期貨商代號;交易人帳號;商品代號;交割月份;買賣權別;履約價格;口數;成交價格;開倉平倉碼\r\n\
                 買;1;107/07/16;f901000;17;TX4;201807;買權;10800.0;2;.5;0\r\n\
                 賣;1;107/07/16;f902000;10;TX4;201807;買權;10800.0;2;.5;0\r\n";
    let first = site.import("trades", clean).assert_ok();
    assert_eq!(
        (&first.text()[..], &first.err[..]),
        ("2018-07-16: imported 2 rows of trades\n", "skipped 1 row of other days\n")
    );
    let again = site.import("trades", twclear_record::cp950::encode(saved).unwrap()).assert_ok();
    assert_has(&again.text(), "imported 0 rows of trades; 2 rows already in the books");
}

#[test]
fn a_dated_file_without_today_is_an_error_and_takes_the_others_with_it() {
    let site = Site::with_market();
    site.write("good.csv", "date,reference,member,currency,amount\n2018-07-16,1,F901000,TWD,5\n");
    site.write("old.csv", "date,reference,member,currency,amount\n2018-07-12,2,F901000,TWD,5\n2018-07-13,3,F901000,TWD,5\n");
    let error = site.fails("host import H cash good.csv old.csv");
    assert_has(
        &error,
        "old.csv: no row is of the business day 2018-07-16; its rows are of 2018-07-12 to 2018-07-13",
    );
    assert_eq!(cells(&site.rows("host status H"), "equity"), ["0.00"; 3]);
}

#[test]
fn accounts_need_their_check_digits_and_a_name_that_can_be_sent() {
    let site = Site::with_market();
    let header = "fcm,account,identity,id_number,name\n";
    let error = site.import(
        "accounts",
        [header, "F901000,0000041,1,A123456789,甲\nF901000,0000046,1,A123456789,丁😀\n"].concat(),
    );
    let error = error.assert_failed();
    assert_has(&error, "line 2, column account, value \"0000041\": its check digit should be 6");
    assert_has(&error, "line 3, column name");
    site.write("loose.csv", [header, "F901000,0000041,1,A123456780,甲\n"].concat());
    site.ok("host import H accounts loose.csv --no-check-digits");
}

#[test]
fn a_daily_report_gives_only_its_settlement_prices() {
    let site = Site::with_market();
    let report = "交易日期,契約,到期月份(週別),收盤價,成交量,結算價,交易時段\n\
                  2018/7/16,TX,201808,1,5,10750,一般,\n2018/7/16,TX,201808,1,5,-,盤後,\n\
                  2018/7/16,TX,201808/201809,-4,5,-,一般,\n2018/7/16,MTX,201807W3,1,5,0,一般,\n\
                  2018/7/16,ZZF,201808,1,5,12,一般,\n";
    let ran = site.import("prices", report).assert_ok();
    assert_has(&ran.text(), "imported 1 row of prices");
    for skipped in [
        "1 row of unknown products",
        "2 rows without a settlement price",
        "1 row with a price of 0",
    ] {
        assert_has(&ran.err, skipped);
    }
    assert_has(
        &site.import("prices", "product,month,price\nTX,201809,\n").assert_failed(),
        "line 2, column price",
    );
    assert_has(&site.import("final-prices", report).assert_failed(), "missing columns: price");
}

#[test]
fn a_new_stock_product_clears_with_margins_that_are_rates() {
    let site = Site::with_market();
    assert_has(
        &site.import("products", "product,name\nQFF,小型台積電期貨\n").assert_failed(),
        "QFF is a new product, which needs this",
    );
    site.import("products", "product,class,multiplier,fee\nQFF,stock,100,2\nTX,,,9\n").assert_ok();
    let margins = |rates| format!("product,clearing,maintenance,initial\nQFF,{rates}\n");
    assert_has(
        &site.import("margins", margins("10,10.35,13.5")).assert_failed(),
        "it could be dollars or per cent",
    );
    site.import("margins", margins("10%,0.1035,13.5%")).assert_ok();
    let trades = "1,F901000,17,QFF,201808,,,B,3,224.5,\n1,F902000,10,FIQFF,201808,,,S,3,224.5,\n";
    site.import("trades", [TRADES_HEADER, trades].concat()).assert_ok();
    site.import("prices", "product,month,price\nQFF,201808,225\n").assert_ok();
    site.ok("host step H mark");
    assert_eq!(cells(&site.rows("host status H"), "equity required_margin")[0], "150.00 6750.00");
}

#[test]
fn a_rate_with_a_comma_is_not_guessed_at() {
    let site = Site::with_market();
    let error = site.import("fx", "from;to;rate\nCNY;TWD;4,561\n").assert_failed();
    assert_has(&error, "line 2, column rate, value \"4,561\": a comma could mark decimals");
}

#[test]
fn a_withdrawal_is_not_blamed_for_a_deposit_that_could_not_be_read() {
    let site = Site::with_market();
    let rows = "reference,member,currency,amount\n1,F901000,TWD,5O0\n2,F901000,TWD,-100\n";
    let error = site.import("cash", rows).assert_failed();
    assert!(error.contains("line 2") && !error.contains("line 3"), "{error}");
}
