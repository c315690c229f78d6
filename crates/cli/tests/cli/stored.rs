//! What an earlier release stored opens whole. `tests/stored/README.md` says what is in it.

use std::fs;
use std::path::Path;

use crate::site::{Serving, Site, assert_has, cells};

fn copy(format: &str, site: &Site, name: &str) {
    fs::create_dir(site.path(name)).unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(format).join(name);
    for file in fs::read_dir(stored).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), site.path(name).join(file.file_name())).unwrap();
    }
}

/// A copy of what was stored, verified to be at this step of this day, with its host serving.
fn open(format: &str, day: &str) -> (Site, Serving) {
    let site = Site::new();
    copy(format, &site, "host");
    copy(format, &site, "member");
    assert_has(&site.run("host verify host").assert_ok().err, day);
    let host = site.serve("host serve host --listen 127.0.0.1:0");
    let settings = fs::read_to_string(site.path("member/member.toml")).unwrap();
    site.write("member/member.toml", settings.replace("127.0.0.1:7100", &host.address));
    (site, host)
}

#[test]
fn a_host_and_a_member_of_format_1_carry_on() {
    let (site, _host) = open("format-1", "2025-06-16: trading is open");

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

#[test]
fn a_host_and_a_member_of_format_2_carry_on() {
    let (site, _host) = open("format-2", "2018-07-19: positions are settled");

    // Without its key in the spool, the pledge would be refused: its day is past.
    site.ok("call member 0808 account=33 bond=A07101 face_value=1000000 custody_bank=004 \
        custody_bank_account=10000000000001 from_account_kind=1 from_bank=007 \
        from_bank_account=20000000000033 transfer_date=20180718 --key stored");

    // TWD: 40,000 of premium, 5,700 paid in, 4,000 gained on TX and 880,000 for the shares, less
    // 230,000 for those not delivered, 20,000 to be withdrawn and 3,100 converted.
    // USD: 100 converted, less 2 for the cable, and 1,000 euros at 1.2.
    let ledger = site.rows("call member 0718");
    assert_eq!(cells(&ledger, "equity"), ["676600.00", "1298.00"]);
    assert_eq!(
        cells(&ledger, "call_seller_physical_receivable futures_physical_payable")[0],
        "880000.00 230000.00"
    );
    site.ok("host step host settle-funds");
    site.ok("host step host next-day");
    assert_has(&site.run("host verify host").assert_ok().err, "2018-07-20: trading is open");
}

#[test]
fn a_restored_host_with_compressed_entries_carries_on() {
    let site = Site::new();
    copy("format-3", &site, "host");
    assert_has(&site.run("host verify host").assert_ok().err, "2025-06-16: trading is open");
    let closed = site.rows("host export host positions --date 2025-06-13");
    assert_eq!(cells(&closed, "account long short"), ["0000017 300 0", "0000020 0 300"]);
    let past = twclear_host::House::open(&site.path("host")).unwrap().past_days(9).unwrap();
    assert_eq!(past.iter().map(|day| day.trade_sides).collect::<Vec<_>>(), [600]);
    site.write("prices.csv", "product,month,price\nTX,202507,22000\n");
    site.ok("host import host prices prices.csv");
    site.ok("host step host next-day");
    assert_has(&site.run("host verify host").assert_ok().err, "2025-06-17: trading is open");
}

#[test]
fn a_host_with_its_user_s_terms_gains_the_new_products_and_keeps_those() {
    let site = Site::new();
    copy("format-4", &site, "host");
    let said = site.run("host step host close-trading-1").assert_ok().err;
    assert_has(&said, "FIUD is now built in with other terms");
    let mut rows = site.rows("host export host products");
    let codes = ["TX", "GDF", "RHF", "TGF", "UDF", "ZEF", "QFF", "XJF"];
    rows.retain(|row| codes.contains(&row["product"].as_str()) && row["effective_date"].is_empty());
    let mut terms = cells(&rows, "product wire_code fee fee_currency round expiry");
    terms.sort();
    assert_eq!(
        terms,
        [
            "GDF FIGD 0.5 USD 2 third-last-day",
            "QFF FIQFF 0 TWD 1 third-wednesday",
            "RHF FIRH 9.6 TWD 2 third-wednesday",
            "TGF FITG 4 TWD 1 third-last-day",
            "TX FITX 7 TWD 1 third-wednesday",
            "UDF FIUD 9 TWD 1 third-wednesday",
            "XJF FIXJ 3.2 TWD 2 near-third-wednesday",
            "ZEF FIZEF 3.2 TWD 1 third-wednesday",
        ]
    );

    // UDF is held, and its rule can be mended: it no longer expires on Wednesday the 18th.
    site.write("rule.csv", "product,expiry\nUDF,third-friday\n");
    site.ok("host import host products rule.csv");
    site.write("prices.csv", "product,month,price\nUDF,202506,42000\nCDF,202507,1020\n");
    for _ in 16..=18 {
        site.ok("host import host prices prices.csv");
        site.ok("host step host next-day");
    }
    assert_has(&site.run("host verify host").assert_ok().err, "2025-06-19: trading is open");
}

#[test]
fn a_host_with_adjustments_voids_and_an_undo_carries_on() {
    let site = Site::new();
    copy("format-5", &site, "host");
    assert_has(&site.run("host verify host").assert_ok().err, "2025-12-08: positions are settled");
    let positions = site.rows("host export host positions");
    assert_eq!(cells(&positions, "product previous_long")[..3], ["CDA 1", "FICD1 2", "TEO 12"]);
    assert_has(&site.ok("host undo host --dry-run"), "`step settle-2`");

    site.ok("host step host next-day");
    site.write(
        "prices.csv",
        "product,month,right,strike,price\nCD1,202601,,,100\nTEO,,,,1600\nTEO,202601,C,1600,10\n",
    );
    site.ok("host import host prices prices.csv");
    // 3 x 2,040.
    let said = site.run("host step host next-day").assert_ok().err;
    assert_has(&said, "FICD1 is adjusted: each long lot carried in gains 6120");
    site.ok("host verify host");
}
