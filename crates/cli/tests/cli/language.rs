//! Messages in Traditional Chinese.

use crate::site::{Site, TRADES_HEADER, assert_has, cells};

const TRADES: &str = "1,F901000,0000017,TX,201807,,,B,5,10800,0\n\
                      1,F902000,0000010,TX,201807,,,S,5,10800,0\n";

const PERSON: &str = "identity=1 birth_date=19800229 name=範例客戶 phone=02-00000001 \
                      registered_address=範例市戶籍路1號 statement_address=範例市帳單路3號 \
                      contact=範例聯絡人 contact_phone=02-00000002 office=F901000";

fn traded() -> Site {
    let site = Site::with_market();
    site.import("trades", format!("{TRADES_HEADER}{TRADES}")).assert_ok();
    site
}

#[test]
fn an_import_gives_its_faults_notices_and_result() {
    let site = Site::with_market();
    let bad =
        "1,F901000,0000046,TX,201807,,,B,5,10800,0\n2,F901000,0000017,TX,July,,,X,0,10800,0\n";
    site.write("bad.csv", format!("{TRADES_HEADER}{bad}"));
    let refusal = site.fails("host import H trades bad.csv --lang zh-TW");
    assert!(refusal.starts_with("錯誤："), "{refusal}");
    for cause in ["查無此帳號", "月份格式為", "買賣別須為 B 或 S", "必須大於零", "未匯入任何資料"]
    {
        assert_has(&refusal, cause);
    }

    site.write("one.csv", format!("{TRADES_HEADER}{}", TRADES.lines().next().unwrap()));
    let ran = site.run("--lang zh-TW host import H trades one.csv").assert_ok();
    assert_has(&ran.text(), "2018-07-16：已匯入 1 筆 trades");
    assert_has(&ran.err, "注意：");
}

#[test]
fn a_blocked_step_says_what_it_lacks() {
    let refusal = traded().fails("host step H settle-2 --lang zh-TW");
    assert_has(&refusal, "錯誤：本步驟未變更任何資料，因為缺少：\n  FITX 201807 的價格");
}

#[test]
fn a_request_gives_its_faults_and_the_hosts_refusal() {
    let site = traded();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let faults = site.fails("call F901000 0521 acount=0000017 --lang zh-TW");
    assert_has(&faults, "沒有名為 \"acount\" 的欄位，最接近的是 to_account");
    assert_has(&faults, "為必填");
    assert_has(&site.fails("call F901000 0501 fcm=F902000 --lang zh-TW"), "遭退回：26018 不得查詢");

    let usage = site.run("call F901000 0501 account --lang=zh-TW");
    assert_eq!(usage.code, Some(2));
    assert_has(&usage.err, "欄位須寫成 FIELD=VALUE");

    drop(host);
    assert_has(&site.fails("call F901000 0303 --timeout 1 --lang zh-TW"), "無法登入");
}

#[test]
fn a_wrong_check_digit_says_which_is_right() {
    let site = Site::with_market();
    let rows = "fcm,account,identity,id_number\nF901000,0000046,1,A123456780\n\
                F901000,0000059,0,04595250\n";
    let refusal = site.import("accounts", rows).assert_failed();
    assert_has(&refusal, "value \"A123456780\": its check digit should be 9");
    assert_has(&refusal, "value \"04595250\": its check digit should be 2 or 7");
    assert_has(
        &site.fails("host import H accounts accounts.csv --lang zh-TW"),
        "檢查碼應為 2 或 7",
    );
    site.ok("host import H accounts accounts.csv --no-check-digits");
    site.ok("host import H accounts accounts.csv");

    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    let open = format!("call F901000 0305 account=1000015 id_number=G100000008 {PERSON}");
    let refusal = site.fails(&open);
    assert_has(&refusal, "note: the check digit of account 1000015 should be 6");
    assert_has(&refusal, "note: the check digit of the id_number of account 1000015 should be 7");
}

#[test]
fn a_break_is_explained_in_chinese_and_keeps_its_name() {
    let site = traded();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    site.write("own.csv", "fcm,account,product,month,long,short\nF901000,0000017,TX,201807,4,0\n");
    let ran = site.run("reconcile F901000 own.csv --format csv --lang zh-TW");
    let rows = crate::site::rows_of(&ran.text());
    assert_eq!(cells(&rows, "cause explanation"), ["lots-differ 口數不符。"]);
    assert_has(&ran.assert_failed(), "帳務不符：1 筆差異");
}

#[test]
fn the_flag_comes_before_the_environment_and_a_wrong_value_is_wrong_usage() {
    let site = Site::new();
    let run = |line: &str, variable: &str| {
        let output = site.command(line).env("TWCLEAR_LANG", variable).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    for (flag, variable, code, words) in [
        ("", "zh-TW", 1, "錯誤：H 不是主機資料夾"),
        ("", "", 1, "error: H is not a host's folder"),
        (" --lang en", "zh-TW", 1, "error: H is not a host's folder"),
        (" --lang zh-tw", "fr", 1, "錯誤："),
        ("", "fr", 2, "TWCLEAR_LANG"),
        (" --lang fr", "", 2, "zh-TW"),
    ] {
        let (found, err) = run(&format!("host status H{flag}"), variable);
        assert_eq!(found, code, "{err}");
        assert_has(&err, words);
    }
}

#[test]
fn a_scenario_expects_the_same_words_in_either_language() {
    let site = Site::new();
    let lines = "date 2018-07-16\nstep next-day 2018-07-13\nexpect rejected \"must come after\"\n";
    site.write("early.scenario", lines);
    site.ok("scenario early.scenario --lang zh-TW");
}
