//! Every command's `-o` replaces its file whole or not at all.

use std::fs;
use std::process::Command;

use crate::site::{Site, assert_has};
use crate::tads::{TRADER_FILE, TRADER_TABLE};

const OLD: &str = "yesterday's";

/// A second name for the old file shows whether it was written into, which a crash would leave
/// half done, or a whole new file took its place.
#[test]
fn the_old_file_is_never_written_into() {
    let site = Site::with_market();
    let host = site.serve("host serve H --listen 127.0.0.1:0 --trace host.trace");
    site.enrol("F901000", &host.address);
    site.write("limits.txt", TRADER_FILE);
    site.write("limits.csv", TRADER_TABLE);
    site.write("parameters.spn", include_str!("saved_forms/parameters.spn"));
    site.write("positions.csv", "account,product,month,lots\n17,TX,201808,1\n");
    site.write("request.txt", "0702F9010000001000F901000\n");
    site.write("accounts.csv", "account\n17\n");
    site.write("held.csv", "fcm,account,product,month,long,short\nF901000,17,TX,201808,0,0\n");
    site.write(
        "day.scenario",
        "date 2018-07-16\nas F901000\nsend 0303 date=20180231\nexpect 26041\n",
    );
    site.write(
        "tape.csv",
        "成交日期,商品代號,到期月份(週別),成交時間,成交價格,成交數量(B+S)\n20180716,TX,201808,090000,10700,2\n",
    );
    site.ok("call F901000 0704");
    let reply = format!("member reply F901000 {}", site.rows("member requests F901000")[0]["id"]);
    let commands = [
        "call F901000 0704",
        "call F901000 0306 --from accounts.csv",
        "catalog",
        "catalog --format json",
        "decode request.txt",
        "encode 0702 --source F901000",
        "host members H",
        "host status H",
        "host verify H",
        "margin positions.csv --span parameters.spn",
        "member broadcasts F901000",
        &reply,
        "member requests F901000",
        "member status F901000",
        "reconcile F901000 held.csv",
        "scenario day.scenario --coverage",
        "tads check limits.txt",
        "tads diff limits.txt limits.txt",
        "tads read limits.txt",
        "tads write limits.csv",
        "trace host.trace",
        // Last, since its trades would be breaks for `reconcile`.
        "host replay H tape.csv",
    ];
    site.write("old", OLD);
    for command in commands {
        fs::hard_link(site.path("old"), site.path("out.json")).unwrap();
        site.ok(&format!("{command} -o out.json"));
        assert_eq!(fs::read_to_string(site.path("old")).unwrap(), OLD, "{command}");
        assert_ne!(fs::read(site.path("out.json")).unwrap(), OLD.as_bytes(), "{command}");
        fs::remove_file(site.path("out.json")).unwrap();
    }
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_and_no_other() {
    let site = Site::new();
    site.write("limits.txt", TRADER_FILE.repeat(10));
    site.ok("tads read limits.txt -o limits.csv");
    site.write("out", OLD);
    let formats =
        ["table", "json", "csv", "xlsx"].map(|it| format!("read limits.txt --format {it}"));
    for line in formats.iter().map(String::as_str).chain(["write limits.csv"]) {
        // No file may grow beyond one block, as on a disk that fills up.
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" tads {line} -o out");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_twclear")]).current_dir(site.path(""));
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
        assert_has(&String::from_utf8_lossy(&output.stderr), "cannot write out");
        assert_eq!(fs::read_to_string(site.path("out")).unwrap(), OLD, "{line}");
        assert_eq!(site.path("").read_dir().unwrap().count(), 3, "{line}");
    }
}
