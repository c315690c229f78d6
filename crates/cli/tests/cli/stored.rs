//! What an earlier release stored opens whole. `tests/stored/README.md` says what is in it.

use std::fs;
use std::path::Path;

use crate::site::{Site, assert_has, cells};

fn copy(format: &str, site: &Site, name: &str) {
    fs::create_dir(site.path(name)).unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(format).join(name);
    for file in fs::read_dir(stored).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), site.path(name).join(file.file_name())).unwrap();
    }
}

#[test]
fn a_host_and_a_member_of_format_1_carry_on() {
    let site = Site::new();
    copy("format-1", &site, "host");
    copy("format-1", &site, "member");
    assert_has(&site.run("host verify host").assert_ok().err, "2025-06-16: trading is open");
    let host = site.serve("host serve host --listen 127.0.0.1:0");
    let settings = fs::read_to_string(site.path("member/member.toml")).unwrap();
    site.write("member/member.toml", settings.replace("127.0.0.1:7100", &host.address));

    // The spool still knows the transfer by its key, so it is not made again.
    let transfer = "call member 0504 from_account=1000011 to_account=1000024 product=TX month=202506 side=B lots=2";
    assert_eq!(cells(&site.rows(&format!("{transfer} --key stored")), "application_number"), ["1"]);
    assert_has(&site.ok("member broadcasts member --format csv"), "F810000,83400,");

    assert_eq!(
        cells(
            &site.rows("call member 0501 account=1000024"),
            "product long_in closed long short combined_long combined_short"
        ),
        ["FITX 2 0 2 0 1 0", "TXO 0 1 4 1 0 1"]
    );
    assert_eq!(
        cells(&site.rows("call member 0704"), "previous_equity premium_receivable"),
        ["2192600.00 1000.00"]
    );
    assert_eq!(
        cells(&site.rows("call member 0306 account=1000040 --group 05"), "name"),
        ["許功蓋"]
    );
    assert_eq!(cells(&site.rows("call member 0308 account=1000040"), "bank_account"), ["123456"]);
    assert_eq!(cells(&site.rows("call member 0303"), "text"), ["範例公告"]);
    assert_eq!(
        cells(&site.rows("call member 0312 query_kind=1 --group 01"), "rate"),
        ["29.500000"]
    );
}
