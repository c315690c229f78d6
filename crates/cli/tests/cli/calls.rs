//! Transactions over TCP: their answers, rights and reply codes.

use crate::site::{Serving, Site, TRADES_HEADER, assert_has, cells};

/// F902000's account 0000010 is the other side of each.
const TRADES: [&str; 6] = [
    "F901000,17,TX,201808,,,B,5,10700,0",
    "F901000,20,TX,201808,,,S,2,10710,0",
    "F901000,17,TXO,201808,P,9800,S,3,20,0",
    "F901001,16,TX,201808,,,B,1,10700,0",
    "F901999,0,MTX,201807W4,,,S,4,10800,0",
    "F903000,13,TX,201808,,,B,7,10700,0",
];

/// A serving host with the trades, and these firms enrolled.
pub(crate) fn traded(firms: &[&str]) -> (Site, Serving) {
    let site = Site::with_market();
    let sides = (1..).zip(TRADES).map(|(id, side)| {
        let other =
            side.splitn(3, ',').last().unwrap().replace(",B,", ",sell,").replace(",S,", ",buy,");
        format!("{id},{side}\n{id},F902000,10,{other}\n")
    });
    site.import("trades", format!("{TRADES_HEADER}{}", sides.collect::<String>())).assert_ok();
    site.import("prices", "product,month,right,strike,price\nTX,201808,,,10720\nMX4,201807,,,10790\nTXO,201808,P,9800,18\nTXO,,,,10800\n")
        .assert_ok();
    let host = site.serve_host();
    firms.iter().for_each(|firm| site.enrol(firm, &host.address));
    (site, host)
}

#[test]
fn positions_are_shown_by_account_firm_and_member() {
    let (site, _host) = traded(&["F901000", "F902000"]);
    let lots = "product right strike long short";
    assert_eq!(
        cells(&site.rows("call F901000 0501 account=17"), lots),
        ["FITX   5 0", "TXO P 09800 0 3"]
    );
    assert_eq!(
        cells(&site.rows("call F901000 E01 account=17 買賣權別=P"), lots),
        ["TXO P 09800 0 3"]
    );
    assert_eq!(
        cells(&site.rows("call F901000 account-positions"), "account product"),
        ["0000017 FITX", "0000017 TXO", "0000020 FITX"]
    );
    let range = "call F901000 0501 first_account=18 product=TX right= month=201808 strike=";
    assert_eq!(cells(&site.rows(range), "account short"), ["0000020 2"]);
    assert_eq!(
        cells(&site.rows("call F901000 0501 fcm=F901999 account=0"), "member product"),
        ["F901999 FIMTX4"]
    );

    assert_eq!(
        cells(&site.rows("call F901000 0502 product=FITX"), "fcm long short"),
        ["F901000 5 2", "F901001 1 0"]
    );
    assert_eq!(cells(&site.rows("call F902000 0502 fcm=F903000"), "member bought"), ["F902000 7"]);
    assert_eq!(
        cells(&site.rows("call F901000 0503 strike="), "bought sold closed long short"),
        ["6 2 0 6 2"]
    );
    assert_eq!(
        cells(&site.rows("call F902000 0503 product=TX"), "bought sold closed long short"),
        ["9 13 2 7 11"]
    );
}

#[test]
fn money_is_shown_as_each_step_leaves_it_while_the_host_serves() {
    let (site, _host) = traded(&["F901000"]);
    let status = |transaction| {
        let reply: serde_json::Value = serde_json::from_str(
            &site.ok(&format!("call F901000 {transaction} --control --format json")),
        )
        .unwrap();
        reply["control"][0]["status"].as_str().unwrap().to_owned()
    };
    assert_eq!([status("0702"), status("0704")], ["0", "3"]);
    site.import("cash", "reference,member,currency,amount\n1,F901000,TWD,400000\n").assert_ok();
    site.ok("host step H settle-funds");
    assert_eq!([status("0702"), status("0704")], ["1", "4"]);

    // Gains of 5 x 20 and 1 x 20 points and a loss of 2 x 10. Margin for 8 TX and 3 x (900 + 8,000).
    let ledger = site.rows("call F901000 0702 --group ledgers");
    let columns = "currency premium_receivable trade_gain trade_loss equity required_margin";
    assert_eq!(cells(&ledger, columns), ["1 3000.00 24000.00 4000.00 423000.00 506700.00"]);
    assert_eq!(cells(&site.rows("call F901000 0702 --group 02"), "twd_call"), ["83700.00"]);
    assert_eq!(
        cells(&site.rows("call F901000 0704 member=F901999"), "gain loss"),
        ["2000.00 0.00"]
    );

    site.ok("host step H next-day");
    let balance = site.rows("call F901000 0704");
    assert_eq!(
        cells(&balance, "previous_equity gain equity clearing_fee"),
        ["423000.00 0.00 423000.00 76.00"]
    );
    assert_eq!(
        cells(&site.rows("call F901000 0303 date=11111111"), "date serial text"),
        ["20180717 9999 第1盤：未結帳，第2盤：未結帳"]
    );
}

#[test]
fn each_refusal_exits_with_one_and_prints_its_code_with_both_texts() {
    let (site, _host) = traded(&["F901000", "F901001", "F902000", "F903000"]);
    let error = site.fails("call F901000 0501 account=33");
    assert_eq!(
        error,
        "error: transaction 0501 was refused: 26007 there is no such data (無此資料)\n"
    );
    for (line, code) in [
        ("F901001 0503", 26002),
        ("F903000 0702 member=F902000", 26002),
        ("F902000 0702 member=F901000", 26005),
        ("F902000 0704 member=F901000", 26005),
        ("F902000 0502 member=F901000", 26005),
        ("F901000 0702 member=F901000 --source F901999", 26005),
        ("F901000 0505 query_kind=7", 26006),
        ("F901000 0501 account=17 member=F902000", 26008),
        ("F903000 0501 account=13", 26009),
        ("F901000 0503 product=FIZZ", 26011),
        ("F901000 0503 month=201813", 26011),
        ("F901000 0501 product=9999999", 26011),
        ("F901000 0501 first_account=20 last_account=17 product=9999999", 26015),
        ("F902000 0501 account=17 member=F901000 fcm=F901000", 26018),
        ("F901001 0501 account=17 fcm=F901000", 26018),
        ("F902000 0501 account=13 fcm=F903000", 26018),
        ("F903000 0502 member=F902000 fcm=F902000", 26018),
        ("F902000 0503 --source F901000", 26029),
        ("F901001 0502 --source F901000", 26029),
        ("F901000 0501 account=17 fcm=9999999", 26033),
        ("F901000 0303 date=20181350", 26041),
        ("F901000 0502 fcm=F901007", 26044),
        ("F901000 0201", 26159),
    ] {
        assert_has(&site.fails(&format!("call {line}")), &format!("refused: {code} "));
    }
    // A branch and a cleared firm see themselves, and only that.
    assert_eq!(cells(&site.rows("call F901001 0502"), "fcm"), ["F901001"]);
    assert_eq!(cells(&site.rows("call F903000 0502 member=F902000"), "fcm"), ["F903000"]);
}

#[test]
fn malformed_requests_are_refused_in_the_order_of_the_checks() {
    let (site, _host) = traded(&["F901000"]);
    let mut client = twclear_member::Client::open(site.path("F901000")).unwrap();
    let transfer =
        "0504F9010000001000F901000F9010000000017F901000F9010000000020FITX    201808     ";
    for (request, code) in [
        (&b"\xff"[..], "26159"),
        (b"0999F9020000001001", "26159"),
        (b"0702F9020000001001F90100", "26001"),
        (b"0702F9020000001001F901000", "26014"),
        (b"0702F9020000001000F901000", "26029"),
        (b"0702F9010000001000       ", "26003"),
        (b"0503F9010000001000F901000TX     999999999999", "26011"),
        (b"0503F9010000001000F901000TXO    P2018089800 ", "26011"),
        (b"0503F9010000001000F901000TXO    \xa4\xa40180809800", "26011"),
        (format!("{transfer}X00001").as_bytes(), "26010"),
        (format!("{transfer}B0000x").as_bytes(), "26019"),
    ] {
        let reply = client.call_raw(&[request.to_vec()]).unwrap();
        let [record] = &reply[..] else { panic!("{reply:?}") };
        assert_eq!(
            (record.len(), &record[24..]),
            (29, code.as_bytes()),
            "{}",
            request.escape_ascii()
        );
    }
}

#[test]
fn a_field_that_does_not_decode_never_widens_a_query() {
    let (site, _host) = traded(&["F901000"]);
    let mut client = twclear_member::Client::open(site.path("F901000")).unwrap();
    for request in [
        &b"0503F9010000001000F901000FITX   \xff201808     "[..],
        b"0503F9010000001000F901000FITX    201808\xa4\xa4\xa4\xa40",
    ] {
        assert!(
            client.call_raw(&[request.to_vec()]).unwrap()[0].ends_with(b"26011"),
            "{}",
            request.escape_ascii()
        );
    }
}

#[test]
fn a_transfer_runs_once_under_its_key_and_is_on_the_record() {
    let (site, _host) = traded(&["F901000", "F902000"]);
    let transfer = "0504 from_account=17 to_account=20 product=TX month=201808 side=B";
    for _ in 0..2 {
        let receipt = site.rows(&format!("call F901000 {transfer} lots=3 --key first"));
        assert_eq!(cells(&receipt, "applied_date application_number"), ["20180716 1"]);
    }
    assert_has(
        &site.fails(&format!("call F901000 {transfer} lots=2 --key first")),
        "which has other records",
    );
    site.ok(&format!("call F901000 {transfer} lots=-1"));
    let foreign = format!("call F902000 {transfer} lots=1 from_member=F901000 from_fcm=F901000");
    assert_has(&site.fails(&foreign), "refused: 26029");

    let position = site.rows("call F901000 0501 account=20");
    assert_eq!(cells(&position, "sold long_in closed long short"), ["2 2 2 0 0"]);
    let record = site.rows("call F901000 0505 query_kind=0");
    assert_eq!(
        cells(&record, "to_account lots application_number state"),
        ["0000020 3 1 Y", "0000020 -1 2 N"]
    );
    assert_has(&site.fails("call F901000 0505 query_kind=2"), "26007");
    assert_has(&site.fails("call F902000 0505 query_kind=0"), "26007");
    site.ok("host verify H");
}

#[test]
fn a_mistake_in_the_fields_sends_nothing() {
    let (site, _host) = traded(&["F901000"]);
    let error = site.fails("call F901000 0504 from_acount=17 lots=123456");
    for part in ["from_acount", "from_account", "123456", "side"] {
        assert_has(&error, part);
    }
    assert_has(&site.fails("call F901000 0702 -o nowhere/out.csv"), "there is no such folder");
    assert_eq!(site.rows("member requests F901000"), []);
}

#[test]
fn replies_come_as_aligned_tables_json_and_files() {
    let (site, _host) = traded(&["F901000"]);
    let table = site.ok("call F901000 0303 date=88888888 --chinese");
    let lines: Vec<_> = table.lines().collect();
    assert!(lines[0].starts_with("公告時間  公告序號  公告資料內容"), "{}", lines[0]);
    assert!(lines[3].starts_with("20180716         2  26001 本交易"), "{}", lines[3]);

    let json = site.ok("call F901000 0704 --format json");
    assert_has(&json.replace(' ', ""), "\"premium_receivable\":3000.00");
    site.ok("call F901000 0503 -o positions.xlsx");
    assert!(std::fs::read(site.path("positions.xlsx")).unwrap().starts_with(b"PK"));
}

/// This is a scenario of the conformance suite but for its trades, which are too many to keep.
#[test]
fn a_reply_holds_65_535_records_and_no_more() {
    let site = Site::with_market();
    let close = |id: u32| format!("{id},F901000,17,TXO,201808,C,10800,S,1,1,1\n");
    site.write(
        "many.csv",
        format!("{TRADES_HEADER}{}", (1..=65_534).map(close).collect::<String>()),
    );
    site.write("one.csv", format!("{TRADES_HEADER}{}", close(65_535)));
    let scenario = "date 2018-07-16\nimport firms firms.csv\nimport accounts accounts.csv\n\
                    expect one-sided books\nas F901000\n\
                    import trades many.csv\nsend 0510\nexpect rows including trade_id=00065534\n\
                    import trades one.csv\nsend 0510\nexpect 26053\n";
    site.write("long.scenario", scenario);
    site.ok("scenario long.scenario");
}
