//! `twclear call --from`: one request a row, and none of them twice.

use std::process::{Child, Command, Stdio};

use crate::site::{Rows, Serving, Site, TRADES_HEADER, assert_has, cells, rows_of};

const MOVE: &str = "call F901000 0504 product=TX month=201808 side=B --from moves.csv";
const HEADER: &str = "from_account,to_account,lots\n";
const MANY: usize = 900;

/// The account 0000017 is long 5,000 TX.
fn market() -> (Site, Serving) {
    let site = Site::with_market();
    let sides =
        "1,F901000,17,TX,201808,,,B,5000,10700,0\n1,F902000,10,TX,201808,,,S,5000,10700,0\n";
    site.import("trades", format!("{TRADES_HEADER}{sides}")).assert_ok();
    site.import("prices", "product,month,price\nTX,201808,10700\n").assert_ok();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    (site, host)
}

/// The exit code, the table of outcomes and standard error.
fn send(site: &Site, options: &str) -> (Option<i32>, Rows, String) {
    let ran = site.run(format!("{MOVE} --group outcomes --format csv {options}").trim_end());
    (ran.code, rows_of(&ran.text()), ran.err)
}

fn moved(site: &Site) -> usize {
    site.rows("call F901000 0501 account=17")[0]["long_out"].parse().unwrap()
}

#[test]
fn each_row_is_reported_and_none_runs_twice() {
    let (site, _host) = market();
    site.write(
        "moves.csv",
        "撥出交易人帳號,to account,調整口數\n17,20,\"1,200\"\n17,33,1\n\n17,20,3\n17,20,3\n",
    );
    let (code, first, _) = send(&site, "");
    assert_eq!(code, Some(1));
    assert_eq!(
        cells(&first, "line outcome run code"),
        ["2 done this 00000", "3 refused this 26022", "5 done this 00000", "6 done this 00000"]
    );
    assert_has(&first[1]["chinese_reason"], "不一致");
    assert_eq!(moved(&site), 1206);

    // Saved in another form, it is the same file.
    site.write(
        "moves.csv",
        "\u{FEFF}lots;from_account;to_account\r\n1200;0000017;20\r\n1;17;33\r\n3;17;20\r\n3;17;20",
    );
    let (_, second, said) = send(&site, "");
    assert_eq!(cells(&second, "request outcome code"), cells(&first, "request outcome code"));
    assert_eq!(cells(&second, "run"), ["earlier"; 4]);
    assert_has(&said, "4 answered before");
    let receipts = site.run(&format!("{MOVE} --group rows --format csv")).text();
    assert_eq!(
        cells(&rows_of(&receipts), "line applied_date"),
        ["2 20180716", "4 20180716", "5 20180716"]
    );
    assert_eq!(moved(&site), 1206);

    assert_eq!(cells(&send(&site, "--again").1, "run"), ["this"; 4]);
    assert_eq!(cells(&send(&site, "").1, "run"), ["earlier"; 4]);
    assert_eq!(moved(&site), 2412);
}

#[test]
fn mending_a_refused_row_does_not_double_the_others() {
    let (site, _host) = market();
    site.write("moves.csv", format!("{HEADER}17,20,1\n17,33,2\n"));
    send(&site, "");
    site.write("moves.csv", format!("{HEADER}17,20,1\n17,20,2\n"));
    assert_has(&site.fails(MOVE), "line 2 is the same as today's request");
    site.write("moves.csv", format!("{HEADER}17,20,2\n"));
    site.ok(MOVE);
    assert_eq!(moved(&site), 3);
}

#[test]
fn a_new_day_sends_the_file_anew_unless_it_has_a_key() {
    let (site, _host) = market();
    site.write("moves.csv", format!("{HEADER}17,20,1\n"));
    site.ok(MOVE);
    site.ok(&format!("{MOVE} --key july"));
    site.ok("host step H next-day");
    assert_eq!(cells(&send(&site, "--key july").1, "run"), ["earlier"]);
    assert_eq!(cells(&send(&site, "").1, "run outcome"), ["this done"]);
    site.write("moves.csv", format!("{HEADER}17,20,2\n"));
    assert_has(&site.fails(&format!("{MOVE} --key july")), "which had other values");
    assert_eq!(moved(&site), 1);
}

#[test]
fn a_query_is_asked_anew() {
    let (site, _host) = market();
    site.write("accounts.csv", "交易人帳號\n17\n");
    site.write("moves.csv", format!("{HEADER}17,20,1\n"));
    let query = "call F901000 0501 --from accounts.csv --group rows";
    assert_eq!(cells(&site.rows(query), "line account long"), ["2 0000017 5000"]);
    site.ok(MOVE);
    assert_eq!(cells(&site.rows(query), "long"), ["4999"]);
}

#[test]
fn a_file_with_a_fault_sends_nothing() {
    let (site, _host) = market();
    site.write("moves.csv", format!("{HEADER}17,20,1\n17,12345678,x\n17,,100000\nN/A,20,1\n"));
    let said = site.fails(MOVE);
    for cell in [
        r#"line 3, column to_account, value "12345678""#,
        r#"line 3, column lots, value "x""#,
        r#"line 4, column to_account, value """#,
        r#"line 4, column lots, value "100000""#,
        r#"line 5, column from_account, value "N/A""#,
    ] {
        assert_has(&said, &format!("moves.csv, {cell}"));
    }
    site.write("moves.csv", "from_account,to_account,lots,strik,side\n17,20,1,,B\n");
    let said = site.fails(MOVE);
    assert_has(&said, r#"no field is named "strik", the nearest is strike"#);
    assert_has(&said, "side is both a column and an argument");
    site.write("moves.csv", "from_account,to_account\n17,20\n");
    assert_has(&site.fails(MOVE), "missing columns: lots");

    // A day has the numbers from 101 to 65,535.
    site.write("dates.csv", format!("date\n{}", "20180716\n".repeat(65_436)));
    assert_has(&site.fails("call F901000 0303 --from dates.csv"), "needs 65,436 request numbers");
    assert_eq!(site.rows("member requests F901000"), []);
}

/// A run of many rows, once its gateway has taken some of them.
fn under_way(site: &Site) -> Child {
    site.write("moves.csv", format!("{HEADER}{}", "17,20,1\n".repeat(MANY)));
    let mut command = site.command(&format!("{MOVE} --group outcomes -o report.csv"));
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while site.rows("member requests F901000").is_empty() && child.try_wait().unwrap().is_none() {}
    child
}

#[test]
fn a_killed_run_is_finished_by_the_same_command() {
    let (site, _host) = market();
    let _gateway = site.serve("member serve F901000");
    let mut child = under_way(&site);
    child.kill().unwrap();
    child.wait().unwrap();
    let (code, outcomes, _) = send(&site, "");
    assert_eq!((code, outcomes.len(), &outcomes[0]["run"][..]), (Some(0), MANY, "earlier"));
    assert_eq!(moved(&site), MANY);
}

#[test]
fn an_interrupted_run_says_which_rows_ran() {
    let (site, _host) = market();
    let _gateway = site.serve("member serve F901000");
    let mut child = under_way(&site);
    Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    let succeeded = child.wait().unwrap().success();
    let report = std::fs::read_to_string(site.path("report.csv")).unwrap();
    let outcomes = cells(&rows_of(&report), "outcome");
    let done = moved(&site);
    assert_eq!(outcomes, [vec!["done"; done], vec!["not-sent"; MANY - done]].concat());
    assert_eq!(succeeded, done == MANY);
    site.ok(MOVE);
    assert_eq!(moved(&site), MANY);
}

#[test]
fn a_dry_run_shows_what_would_be_sent_and_sends_nothing() {
    let (site, mut host) = market();
    site.write("moves.csv", format!("{HEADER}17,20,\"1,200\"\n17,20,3\n"));
    let preview = || {
        let ran = site.run(&format!("{MOVE} --dry-run --format csv")).assert_ok();
        (cells(&rows_of(&ran.text()), "line run from_account month lots"), ran.err)
    };
    let (rows, said) = preview();
    assert_eq!(rows, ["2 this 0000017 201808 1200", "3 this 0000017 201808 3"]);
    assert_has(&said, "2 of 2 rows would be sent");
    assert_eq!(moved(&site), 0);

    send(&site, "");
    let (rows, said) = preview();
    assert_eq!(rows[1], "3 earlier 0000017 201808 3");
    assert_has(&said, "0 of 2 rows would be sent");
    assert_eq!(moved(&site), 1203);

    host.kill();
    let (rows, said) = preview();
    assert_eq!(rows.len(), 2);
    assert_has(&said, "it is not known which rows have run before");
}

#[test]
fn columns_of_the_users_own_are_passed_over_when_named() {
    let (site, _host) = market();
    site.write("moves.csv", "備註,from_account,Month,to_account,lots\n客戶來電,17,July,20,4\n");
    assert_has(&site.fails(MOVE), "give --ignore-column '備註'");
    assert_eq!(send(&site, "--ignore-column 備註 --ignore-column month").0, Some(0));
    assert_eq!(moved(&site), 4);
}
