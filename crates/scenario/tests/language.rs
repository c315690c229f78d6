//! The language, and above all that a scenario fails when it should.
#![cfg(test)]

use std::fs;
use std::ops::ControlFlow;

use twclear_record::cp950;
use twclear_scenario::{Fault, Suite};

const MANUAL: &str = include_str!("../../../docs/host/scenarios.md");
const MARKET: &str = include_str!("../../../scenarios/market.fragment");

/// Two lines, after which 0000017 is long 5 and 0000020 long 2, and F901000 is signed on.
const START: &str = "date 2018-07-16\ninclude traded.fragment\n";
const TRADED: &str = "include market.fragment
trade F901000/17 buys 5 TX 201808 at 10700 from F902000/10
trade F901000/20 buys 2 TX 201808 at 10700 from F902000/10
fields august product=TX right= month=201808 strike=
as F901000";

/// Each mistake or, if there is none, each failure, as `line: cause`.
fn faults_of(contents: impl AsRef<[u8]>) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, contents: &[u8]| fs::write(folder.path().join(name), contents).unwrap();
    write("market.fragment", MARKET.as_bytes());
    write("traded.fragment", TRADED.as_bytes());
    write("odd accounts.csv", b"fcm,account,identity,id_number\nF901000,0000018,1,A123456789\n");
    write("it.scenario", contents.as_ref());
    let show = |fault: &Fault| format!("{}: {}", fault.line().unwrap_or(0), fault.cause());
    match Suite::load(&[folder.path()]) {
        Ok(suite) => {
            suite.run(|_| ControlFlow::Continue(())).outcomes[0].faults.iter().map(show).collect()
        }
        Err(faults) => faults.iter().map(show).collect(),
    }
}

/// `body` starts on line 3. Each fault must start with its text.
#[track_caller]
fn assert_faults(body: &str, expected: &[&str]) {
    let found = faults_of(format!("{START}{body}"));
    let agree = found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(agree && found.len() == expected.len(), "{found:#?}");
}

fn example() -> &'static str {
    MANUAL.split_once("```scenario\n").unwrap().1.split_once("```").unwrap().0
}

#[test]
fn the_manual_s_example_passes_and_fails_as_shown() {
    assert_eq!(faults_of(example()), [""; 0]);
    let broken = example().replace("3 |    3 |", "3 |    4 |");
    let shown = format!("move.scenario:{}\n", faults_of(broken).concat().replace('\n', "\n    "));
    assert!(MANUAL.contains(&shown), "{shown}");
}

#[test]
fn files_are_read_however_they_were_saved() {
    let windows = example().replace('\n', "\r\n");
    let utf16 = |unit: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{windows}").encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let full_width = windows.replace(' ', "　").replace('=', "＝").replace('|', "｜");
    for saved in [
        format!("\u{FEFF}{windows}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        // The second bytes of these characters are `\` and `|`.
        cp950::encode(&format!(
            "{full_width}import firms\n|fcm|member|name|\n|F901001|F901000|許會|"
        ))
        .unwrap(),
    ] {
        assert_eq!(faults_of(saved), [""; 0]);
    }
}

#[test]
fn rows_are_matched_as_a_whole() {
    assert_faults(
        "send 0501 @august
         expect rows
           | account | long |
           |---------|------|
           | ?       | ?    |
           | 17      | 5.0  |
         expect rows in order
           | account |
           | 20      |
           | 17      |
         expect row account=17
         expect rows including account=17
         expect rows including
           | long |
           | 5    |
           | 5    |
         expect no rows
         expect rows including account=17 right=C",
        &[
            "11: account (交易人帳號): expected 0000020, got 0000017",
            "12: account (交易人帳號): expected 0000017, got 0000020",
            "13: rows: expected 1, got 2\nextra row 2 of the reply: account=0000020",
            "18: long (本日買進部位餘額): expected 5, got 2",
            "19: rows: expected 0, got 2",
            "20: right (買賣權別): expected C, got blank",
        ],
    );
}

#[test]
fn codes_and_status_are_checked() {
    assert_faults(
        r#"send 0501 account=33
           send 0501 account=17
           expect 26007
           expect status 1
           expect codes ok ok
           send raw "0503F9010000001000F901000FITX    201808\x20    "
           expect row long=7
           expect broadcast 0703"#,
        &[
            "3: the request was refused: 26007",
            "5: expected 26007",
            "6: status (結帳記號): expected 1",
            "7: expected ok, ok\ngot ok",
            "10: F901000 has no unread broadcast 0703",
        ],
    );
}

#[test]
fn every_mistake_is_listed_before_anything_runs() {
    assert_faults(
        r#"sned 0501
           send 0501 @august
             prodct=TX month=2018089
           expect rows
             | lng | short |
             | 1   | x     |
             | 1   |
           send 0504 @nothing
           send 0702
           expect row equity=1
           step lunch
           import beans a=b
           trade F901000/17 buys 5 TX
           include it.scenario
           send raw "\q"
           send raw "0501"#,
        &[
            "3: \"sned\" is no statement",
            "5: in 0501, month",
            "5: in 0501, no field is named \"prodct\", the nearest is product",
            "7: in the reply, no field is named \"lng\", the nearest is long",
            "8: short",
            "9: the row has 1 cells",
            "10: no `fields nothing`",
            "12: name one of the reply's groups: 01 ledgers, 02 summary",
            "13: the steps are",
            "14: \"beans\": the kinds are firms",
            "15: write this as `trade",
            "16: ",
            "17: the escapes are",
            "18: a quote is not closed",
        ],
    );
    assert_faults("send 0503", &["0: the scenario asserts nothing"]);
}

#[test]
fn imports_and_steps_must_go_as_expected() {
    let odd = "import accounts \"odd accounts.csv\"";
    assert_faults(&format!("{odd}\nexpect rejected 0000018\n{odd} no-check-digits"), &[]);
    assert_faults(&format!("{odd}\nexpect rejected biscuit"), &["4: the rejection does not say"]);
    assert_faults("step close-trading\nexpect rejected", &["4: expected a rejection"]);
    let prices = "import prices month=201808\n| product | price |\n| TX | 1 |\n";
    assert_faults(&format!("{prices}| MTX | x |\nexpect ok"), &["6: price, \"x\""]);
    assert_faults(&format!("{prices}| ZZ | 1 |\nexpect ok"), &["3: skipped 1 rows of unknown"]);
    assert_faults(&format!("{prices}strik=1\nexpect ok"), &["3: the table: these columns"]);
}

#[test]
fn the_books_must_balance_unless_the_scenario_says_not() {
    let one_side = "import trades trade_id=9 fcm=F901000 account=17 product=TX month=201808 side=B \
                    lots=1 price=10700\nexpect ok\n";
    assert_faults(one_side, &["0: the books are unsound"]);
    assert_faults(&format!("{one_side}expect one-sided books"), &[]);
    assert_faults("send 0503\nexpect ok\nexpect one-sided books", &["5: the books balance"]);
}

#[test]
fn no_cut_of_a_scenario_causes_a_panic() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("cut.scenario"), example().as_bytes());
    for at in (0..text.len()).step_by(5) {
        fs::write(&path, [&text[..at], &text[text.len().min(at + 7)..]].concat()).unwrap();
        drop(Suite::load(&[&path]));
    }
}
