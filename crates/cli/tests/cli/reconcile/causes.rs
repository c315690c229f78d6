//! Each cause, with its mend or the reason that it has none.

use super::{Desk, FIGURES};
use crate::site::{Rows, assert_has, cells};

#[track_caller]
fn assert_withheld(breaks: &Rows, cause: &str, reason: &str) {
    assert!(!breaks.is_empty());
    for row in breaks {
        assert_eq!((&row["cause"][..], &row["request"][..]), (cause, ""));
        assert_has(&row["explanation"], reason);
    }
}

#[test]
fn a_wrong_close_is_mended_with_the_days_new_total() {
    let desk = Desk::new();
    desk.trade(&[
        "F901001,16,CDO,201808,C,57.5,B,10,0",
        "F901001,16,CDO,201808,C,57.5,S,2,1",
        "F901001,16,CDO,201808,C,57.5,S,3,0",
    ]);
    let breaks = desk.breaks(&["F901001,16,CDO,201808,C,57.5,5,0"]);
    assert_eq!(cells(&breaks, FIGURES), ["0000016 CDO 5 0 8 3 wrong-close"]);
    let request = "twclear call F901000 0508 member=F901000 fcm=F901001 account=0000016 \
                   product=CDO right=C month=201808 strike=00575 lots=5";
    assert_eq!(desk.mend(&breaks), [request]);

    let reopened = desk.mend(&desk.breaks(&["F901001,16,CDO,201808,C,57.5,10,5"]));
    assert_eq!(reopened, [request.replace("lots=5", "lots=0")]);
    let breaks = desk.breaks(&["F901001,16,CDO,201808,C,57.5,11,6"]);
    assert_withheld(&breaks, "wrong-close", "earlier day");
}

#[test]
fn lots_in_the_wrong_account_of_one_person_are_transferred() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TX,201808,,,B,5,0"]);
    let breaks = desk.breaks(&["F901000,17,TX,201808,,,2,0", "F901000,20,TX,201808,,,3,0"]);
    assert_eq!(
        cells(&breaks, FIGURES),
        ["0000017 FITX 2 0 5 0 wrong-account", "0000020 FITX 3 0 0 0 wrong-account"]
    );
    let request = "twclear call F901000 0504 from_member=F901000 from_fcm=F901000 \
                   from_account=0000017 to_member=F901000 to_fcm=F901000 to_account=0000020 \
                   product=FITX month=201808 side=B lots=3";
    assert_eq!(desk.mend(&breaks), [request]);

    let breaks = desk.breaks(&["F901000,33,TX,201808,,,2,0", "F901000,20,TX,201808,,,3,0"]);
    assert_withheld(&breaks, "wrong-account", "different holders");
}

#[test]
fn a_transfer_that_netted_on_arrival_is_reversed() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TX,201808,,,B,3,0", "F901000,20,TX,201808,,,S,3,0"]);
    desk.site.ok(
        "call F901000 0504 from_account=17 to_account=20 product=TX month=201808 side=B lots=3",
    );
    let breaks = desk.breaks(&["F901000,17,TX,201808,,,3,0", "F901000,20,TX,201808,,,0,3"]);
    assert_has(&desk.mend(&breaks)[0], "side=B lots=-3");
}

#[test]
fn an_offset_is_made_or_reversed() {
    let desk = Desk::new();
    desk.trade(&["F901999,0,TX,201808,,,S,3,0", "F901999,0,MTX,201808,,,B,9,0"]);
    let breaks = desk.breaks(&["F901999,0,TX,201808,,,0,1", "F901999,0,MTX,201808,,,1,0"]);
    assert_eq!(
        cells(&breaks, FIGURES),
        ["0000000 FITX 0 1 0 3 offset", "0000000 FIMTX 1 0 9 0 offset"]
    );
    let to_the_house = "to_member=0002000 to_fcm=0000000 to_account=0000000 product=FITX";
    assert_has(&desk.mend(&breaks)[0], &format!("{to_the_house} month=201808 side=S lots=2"));

    let breaks = desk.breaks(&["F901999,0,TX,201808,,,0,2", "F901999,0,MTX,201808,,,5,0"]);
    assert_has(&desk.mend(&breaks)[0], "side=S lots=-1");
    let breaks = desk.breaks(&["F901999,0,TX,201808,,,0,4", "F901999,0,MTX,201808,,,13,0"]);
    assert_withheld(&breaks, "offset", "too few open lots");
}

#[test]
fn slips_that_no_request_mends_are_named() {
    let desk = Desk::new();
    desk.trade(&[
        "F901000,17,TX,201808,,,B,1,0",
        "F901000,17,MTX,201808,,,B,2,0",
        "F901000,20,TXO,201808,C,10800,B,3,0",
        "F901000,20,TXO,201809,P,10000,S,4,0",
        "F901000,33,TX4,201807,C,10800,B,5,0",
        "F901000,33,TE,201808,,,B,6,0",
        "F901001,16,TF,201808,,,B,7,0",
        "F901001,16,GDF,201808,,,B,8,0",
        "F901999,0,TX,201812,,,S,9,0",
    ]);
    let breaks = desk.breaks(&[
        "F901000,17,TX,201808,,,0,1",
        "F901000,17,MTX,201809,,,2,0",
        "F901000,17,TX,201806,,,11,0",
        "F901000,20,TXO,201808,C,10900,3,0",
        "F901000,20,TXO,201809,C,10000,0,4",
        "F901000,20,TF,201808,,,7,0",
        "F901000,33,TXO,201807,C,10800,5,0",
        "F901000,33,RHF,201809,,,12,0",
        "F901000,46,TE,201808,,,6,0",
        "F901001,16,GDF,201808,,,10,0",
        "F901007,11,TX,201903,,,13,0",
    ]);
    let due = [
        "1 0000017 FIMTX 0 0 2 0 wrong-month",
        "1 0000017 FIMTX 2 0 0 0 wrong-month",
        "2 0000017 FITX 11 0 0 0 expired",
        "3 0000017 FITX 0 1 1 0 swapped-side",
        "4 0000020 FITF 7 0 0 0 wrong-office",
        "4 0000016 FITF 0 0 7 0 wrong-office",
        "5 0000020 TXO 0 0 3 0 wrong-strike",
        "5 0000020 TXO 3 0 0 0 wrong-strike",
        "6 0000020 TXO 0 4 0 0 wrong-right",
        "6 0000020 TXO 0 0 0 4 wrong-right",
        "7 0000033 FIRH 12 0 0 0 only-firm",
        "8 0000033 FITE 0 0 6 0 unknown-account",
        "8 0000046 FITE 6 0 0 0 unknown-account",
        "9 0000033 TX4 0 0 5 0 wrong-product",
        "9 0000033 TXO 5 0 0 0 wrong-product",
        "10 0000016 FIGD 10 0 8 0 lots-differ",
        "11 0000011 FITX 13 0 0 0 unknown-account",
        "12 0000000 FITX 0 0 0 9 only-exchange",
    ];
    assert_eq!(cells(&breaks, &format!("case {FIGURES}")), due);
    assert!(breaks.iter().all(|row| row["request"].is_empty()));
}

#[test]
fn combined_lots_are_not_asked_for() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TXO,201808,C,10800,S,2,0", "F901000,17,TXO,201808,P,10800,S,2,0"]);
    desk.site
        .ok("call F901000 0506 account=17 product_1=TXO right_1=C month_1=201808 strike_1=10800 \
         combination_kind=: product_2=TXO right_2=P month_2=201808 strike_2=10800 side=S lots=1");
    let calls = "F901000,17,TXO,201808,C,10800,0,2";
    let breaks = desk.breaks(&[calls, "F901000,20,TXO,201808,P,10800,0,2"]);
    assert_withheld(&breaks, "wrong-account", "0506");
    let free = [calls, "F901000,17,TXO,201808,P,10800,0,1", "F901000,20,TXO,201808,P,10800,0,1"];
    assert_eq!(desk.mend(&desk.breaks(&free)).len(), 1);
}

#[test]
fn the_last_trading_day_and_settlement_stop_requests() {
    let desk = Desk::new();
    desk.site.ok("host step H next-day --date 2018-07-18");
    desk.trade(&["F901000,17,TX,201807,,,B,1,0", "F901000,17,GDF,201808,,,B,2,0"]);
    desk.trade(&["F901000,17,TX,201808,,,B,3,0"]);
    let rows = |accounts: [u8; 3]| {
        let series = ["TX,201807,,,1", "GDF,201808,,,2", "TX,201808,,,3"];
        [0, 1, 2].map(|at| format!("F901000,{},{},0", accounts[at], series[at]))
    };
    assert_withheld(&desk.breaks(&rows([20, 17, 17])), "wrong-account", "last trading day");

    desk.site.import("final-prices", "product,month,price\nTX,201807,100\n").assert_ok();
    desk.site.import("margins", "product,clearing,maintenance,initial\nGDF,1,1,1\n").assert_ok();
    desk.settle(&["TX,201808,,", "GDF,201808,,"]);
    assert_withheld(&desk.breaks(&rows([17; 3])), "expired", "still carries");
    assert_withheld(&desk.breaks(&rows([17, 17, 20])[1..]), "wrong-account", "has settled");
    // Gold settles in the second round.
    assert_eq!(desk.mend(&desk.breaks(&rows([17, 20, 17])[1..])).len(), 1);
}

#[test]
fn a_suggestion_works_in_a_shell_whatever_the_folder_is_called() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TX,201808,,,B,5,0"]);
    desk.breaks(&["F901000,20,TX,201808,,,5,0"]);
    std::os::unix::fs::symlink("F901000", desk.site.path("it's $結算")).unwrap();
    let shown = desk.site.command("reconcile").args(["it's $結算", "own.csv"]).output().unwrap();
    let shown = String::from_utf8(shown.stdout).unwrap();
    let line = shown.lines().find_map(|line| line.split_once("twclear call")).unwrap().1;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("\"$0\" call{line}"), env!("CARGO_BIN_EXE_twclear")]);
    assert!(shell.current_dir(desk.site.path("")).output().unwrap().status.success());
    assert_eq!(desk.again(""), Rows::new());
}
