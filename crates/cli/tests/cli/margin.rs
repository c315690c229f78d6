//! `twclear margin`, from a parameter file and from a host.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use twclear_market::Money;
use twclear_record::cp950;

use crate::site::{Site, TRADES_HEADER, assert_has, rows_of};

const HEADER: &str = "account,product,month,right,strike,lots\n";
/// A hedge, a spread across months, a hedge across groups, and a sold call deep in the money.
const POSITIONS: &str = "0000017,TX,201807,,,1\n0000020,TXF,201807,,,2\n0000017,MTX,201807,,,-3\n\
                         0000020,TXF,201808,,,-1\n0000033,TX,201807,,,1\n0000033,TE,201807,,,-2\n\
                         0000046,TXO,201807,C,8000,-1\n";
/// TX scans 60,000 and TE 50,000. The call is worth 100,000 and moves like a quarter of TX.
const MARGINS: &str = "account,currency,scan,intra,inter,short_minimum,option_value,clearing,initial\n\
    0000017,TWD,15000.00,0.00,0.00,0.00,0.00,15000.00,20250.00\n\
    0000020,TWD,60000.00,18000.00,0.00,0.00,0.00,78000.00,105300.00\n\
    0000033,TWD,160000.00,0.00,63000.00,0.00,0.00,97000.00,130950.00\n\
    0000046,TWD,15000.00,0.00,0.00,5.00,-100000.00,115000.00,120250.00\n";

/// A host with prices, its parameters in `day.spn`, and the positions in `p.csv`.
fn site() -> Site {
    let site = Site::with_market();
    site.import("margins", "product,clearing,maintenance,initial\nTE,50000,52000,68000\n")
        .assert_ok();
    let prices = "product,month,right,strike,price\nTX,201807,,,10000\nTX,201808,,,10000\n\
                  MTX,201807,,,10000\nTE,201807,,,450\nTF,201807,,,1200\nTXO,,,,10000\n\
                  TXO,201807,C,8000,2000\n";
    site.import("prices", prices).assert_ok();
    let mut house = twclear_host::House::open(&site.path("H")).unwrap();
    let mut file = Vec::new();
    house.books().unwrap().portfolio_parameters().unwrap().write_xml(&mut file).unwrap();
    site.write("day.spn", file);
    site.write("p.csv", format!("{HEADER}{POSITIONS}"));
    site
}

/// These columns of each row, between spaces.
fn columns(site: &Site, line: &str, names: &str) -> Vec<String> {
    let pick = |row: &BTreeMap<String, String>| {
        names.split(' ').map(|name| &*row[name]).collect::<Vec<_>>().join(" ")
    };
    site.rows(line).iter().map(pick).collect()
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        let stored = zip::CompressionMethod::Stored;
        zip.start_file(*name, zip::write::SimpleFileOptions::default().compression_method(stored))
            .unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn a_host_and_its_file_give_the_same_margins_however_the_files_were_saved() {
    let site = site();
    let ran = site.run("margin p.csv --host H --format csv").assert_ok();
    assert_eq!((&*ran.text(), &*ran.err), (MARGINS, "parameters of 2018-07-16: 5 contracts\n"));

    let file = std::fs::read(site.path("day.spn")).unwrap();
    site.write(
        "day.zip",
        zipped(&[("read me.txt", b"x"), ("__MACOSX/._a.spn", b"x"), ("a.SPN", &file)]),
    );
    let saved = "部位明細\r\n口數;帳號;商品;月份;買賣權;履約價;買賣別\r\n1;17;tx;2018/7;;;買\r\n\
                 2;20;FITX;201807;;;B\r\n3;17;ＭＸＦ;201807;;;賣\r\n1;20;TX;2018-08;;;s\r\n\
                 1;33;TX;201807;;;B\r\n2;33;EXF;201807;;;S\r\n1;46;TXO;201807;買權;8000.0;S";
    site.write("saved.csv", cp950::encode(saved).unwrap());
    assert_eq!(site.ok("margin p.csv --span day.spn --format csv"), MARGINS);
    assert_eq!(site.ok("margin saved.csv --span day.zip --format csv"), MARGINS);

    site.write(
        "firms.csv",
        "fcm,account,product,month,lots\nF1,1,TX,201807,1\nF2,1,TX,201807,-1\n",
    );
    let apart = columns(&site, "margin firms.csv --span day.spn", "account clearing");
    assert_eq!(apart, ["F1-0000001 60000.00", "F2-0000001 60000.00"]);

    site.write("two.zip", zipped(&[("a.spn", &file), ("b.xml", &file)]));
    assert!(site.fails("margin p.csv --span two.zip").contains("has both a.spn and b.xml"));
    let mut damaged = zipped(&[("a.spn", &file)]);
    let digit = damaged.windows(8).position(|bytes| bytes == b"<a>60000").unwrap() + 3;
    damaged[digit] = b'5';
    site.write("bad.zip", damaged);
    let error = site.fails("margin p.csv --span bad.zip");
    assert!(error.contains("bad.zip:a.spn: ") && error.contains("damaged"), "{error}");
}

#[test]
fn a_file_for_reconcile_and_the_hosts_own_positions_are_margined_too() {
    let site = site();
    let rows = "account,product,month,right,strike,多單,空單\n17,臺股期貨,201807,,0,1,\n\
                20,TX,201807,,0,3,1\n17,MTX,201807,,0,0,3\n20,TX,201808,,0,,1\n33,TX,201807,,,1,0\n\
                33,TE,201807,,,0,2\n33,TE,201806,,,0,0\n46,TXO,201807,C,8000,0,1\n";
    site.write("firm.csv", rows);
    assert_eq!(site.ok("margin firm.csv --span day.spn --format csv"), MARGINS);

    let header = "account,product,month,right,strike,long,short,combined_long\n";
    site.write("0501.csv", format!("{header}46,ZZO,201807,C,00575,0,1,0\n"));
    assert_has(&site.fails("margin 0501.csv --host H"), "since ZZO is not a known product");

    // A message writes the strike of 57.5 as 00575. A call sold beside one bought is not netted.
    site.import(
        "margins",
        "product,value,clearing,maintenance,initial\nCDO,A,10%,11%,14%\nCDO,B,5%,6%,7%\n",
    )
    .assert_ok();
    site.import("prices", "product,month,right,strike,price\nCDO,,,,57.5\nCDO,201807,C,57.5,2\n")
        .assert_ok();
    let trades = "1,F901000,17,CDO,201807,C,57.5,B,3,2,0\n1,F901000,17,CDO,201807,C,57.5,S,3,2,0\n";
    site.import("trades", format!("{TRADES_HEADER}{trades}")).assert_ok();
    let host = site.serve_host();
    site.enrol("F901000", &host.address);
    for export in ["call F901000 0501", "host export H positions"] {
        site.ok(&format!("{export} -o own.xlsx"));
        // Each of the 3 short lots: 2,000 shares, at a premium of 2 and 10% of 57.5.
        let margined =
            columns(&site, "margin own.xlsx --host H --method strategy", "account clearing");
        assert_eq!(margined, ["F901000-0000017 46500.00"], "{export}");
    }
}

#[test]
fn every_bad_row_is_listed_and_nothing_is_written() {
    let site = site();
    let rows = "1,TX,201807,,,1\n1,TX,201812,,,1\n1,TXO,201807,C,9000,1\n1,ZZZ,201807,,,1\n\
                1,TF,201807,,,1\n1,TXO,201807,C,,1.5\n1,TXO,201807,,,1\n";
    site.write("bad.csv", format!("{HEADER}{rows}"));
    let error = site.fails("margin bad.csv --host H -o out.csv");
    for expected in [
        "7 problems; nothing was margined",
        "bad.csv, line 3: TX 201812: the parameters have no such month of this product",
        "bad.csv, line 4: TXO 201807 C 9000: the parameters have no such strike in this month",
        "bad.csv, line 5: ZZZ 201807: the parameters have no such product",
        "line 6: TF 201807: the parameters have no such product; the margin table has no margin for FITF",
        "line 7, column strike",
        "line 7, column lots",
        "line 8: TXO 201807: an option needs a right and a strike",
    ] {
        assert!(error.contains(expected), "{expected}\n{error}");
    }
    assert!(!site.path("out.csv").exists());

    site.write("huge.csv", format!("{HEADER}1,TX,201807,,,1\n2,TX,201807,,,999999999999999\n"));
    assert!(
        site.fails("margin huge.csv --span day.spn").contains("account 0000002: an amount is too")
    );
    assert!(
        site.fails("margin p.csv --span day.spn --explain 99").contains("has no account 0000099")
    );
    assert!(site.fails("margin p.csv --span p.csv").contains("p.csv: this is not an XML file"));
    for usage in [
        "",
        " --span a --host H",
        " --span day.spn --method strategy",
        " --host H --shock 5",
        " --host H --add TX",
    ] {
        assert_eq!(site.run(&format!("margin p.csv{usage}")).code, Some(2), "{usage}");
    }
}

#[test]
fn an_explanation_has_the_scenarios_spreads_and_credits() {
    let site = site();
    let explain = |account: &str| -> serde_json::Value {
        let line = format!("margin p.csv --span day.spn --format json --explain {account}");
        serde_json::from_str(&site.ok(&line)).unwrap()
    };
    let values = |json: &serde_json::Value, table: &str, column: &str| -> Vec<String> {
        json[table].as_array().unwrap().iter().map(|row| row[column].to_string()).collect()
    };
    let calendar = explain("20");
    let losses = [0, 0, -20, -20, 20, 20, -40, -40, 40, 40, -60, -60, 60, 60].map(|it| it * 1_000);
    let losses = losses.into_iter().chain([-57_600, 57_600]).map(|loss| format!("{loss}.00"));
    assert_eq!(values(&calendar, "scenarios", "loss"), losses.collect::<Vec<_>>());
    assert_eq!(calendar["scenarios"][12]["worst"], "worst");
    assert_eq!(calendar["spreads"][0]["legs"], "tier 1: 1, tier 1: -1");
    assert_eq!(values(&calendar, "spreads", "charge"), ["18000.00"]);
    assert_eq!(values(&calendar, "margin", "maintenance"), ["80730.00"]);
    let hedge = explain("0000033");
    assert_eq!(values(&hedge, "credits", "delta"), ["1", "-1.32"]);
    assert_eq!(values(&hedge, "credits", "credit"), ["30000.00", "33000.00"]);
}

#[test]
fn a_further_trade_and_a_price_move_show_what_they_change() {
    let site = site();
    let added = |trades: &str| {
        let line = format!("margin p.csv --span day.spn --add {trades}");
        columns(&site, &line, "account clearing clearing_change premium")
    };
    assert_eq!(added("17,MTX,201807,,,-1"), ["0000017 0.00 -15000.00 0.00"]);
    assert_eq!(added("46,TXO,201807,C,8000,1"), ["0000046 0.00 -115000.00 100000.00"]);
    assert_eq!(added("TX,201807,1").len(), 4);
    site.write("more.csv", format!("{HEADER}NEW,TX,201807,,,1\n"));
    assert_eq!(added("more.csv --add new,TX,201807,1"), ["NEW 120000.00 120000.00 0.00"]);

    // TX falls 500 points and TE 22.5. The call loses 25,000 of its value.
    for source in ["--span day.spn", "--host H"] {
        assert_eq!(
            columns(&site, &format!("margin p.csv {source} --shock -5%"), "clearing_change gain"),
            ["0.00 -25000.00", "0.00 -100000.00", "0.00 80000.00", "-25000.00 25000.00"]
        );
    }
}

#[test]
fn strategy_margin_has_three_levels_and_items() {
    let site = site();
    let line = "margin p.csv --host H --method strategy";
    // Pairs need their dearer leg. The call needs its 100,000 and the A value.
    assert_eq!(
        columns(&site, line, "clearing maintenance initial"),
        [
            "90000.00 94500.00 121500.00",
            "120000.00 126000.00 162000.00",
            "110000.00 115000.00 149000.00",
            "116000.00 117000.00 122000.00"
        ]
    );
    let explained = site.ok(&format!("{line} --explain 33 --format csv"));
    assert!(
        explained.contains("0000033,TWD,initial,FITX 201807,FITE 201807,1,81000.00,68000.00\n")
    );
    let supposed = format!("{line} --add 46,TXO,201807,C,8000,-1 --shock -5%");
    assert_eq!(
        columns(&site, &supposed, "clearing clearing_change premium gain"),
        ["182000.00 66000.00 -100000.00 50000.00"]
    );
    site.write("tf.csv", format!("{HEADER}1,TF,201807,,,1\n1,TX,201812,,,1\n"));
    let error = site.fails("margin tf.csv --host H --method strategy");
    assert!(error.contains("no margin for FITF") && error.contains("no price"), "{error}");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_known_answers_of_marginism_agree_within_a_dollar() {
    let folder =
        std::path::Path::new(&std::env::var("TWCLEAR_SHARED").unwrap()).join("vectors/span");
    let site = Site::new();
    for name in ["positions.csv", "parameters.spn"] {
        site.write(name, std::fs::read(folder.join(name)).unwrap());
    }
    let found = site.rows("margin positions.csv --span parameters.spn");
    let expected = rows_of(&std::fs::read_to_string(folder.join("expected.csv")).unwrap());
    assert_eq!((found.len(), expected.len()), (200, 200));
    for (found, expected) in found.iter().zip(&expected) {
        assert_eq!(found["account"], expected["account"]);
        for column in ["scan", "intra", "clearing"] {
            let [ours, theirs] = [found, expected].map(|row| row[column].parse::<Money>().unwrap());
            assert!((ours.scaled() - theirs.scaled()).abs() <= 100, "{found:?} {expected:?}");
        }
    }
}
