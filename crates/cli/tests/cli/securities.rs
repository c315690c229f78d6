//! Files of securities as their operator gets them wrong, and `host transfers`.

use std::path::Path;

use crate::site::{Site, assert_has, cells};

const DEPOSITS: &str =
    "transfer_id,custody,fcm,account,id_number,security,quantity,broker,depository_account\n";

fn market() -> Site {
    let site = Site::with_market();
    site.import("securities", "security,kind\n0050,stock\nA07101,government-bond\n").assert_ok();
    site
}

#[test]
fn every_kind_of_file_about_securities_has_a_sample_that_a_scenario_imports() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let read = |name: &str| std::fs::read_to_string(root.join(name)).unwrap();
    let (manual, scenario) = (read("docs/rules/delivery.md"), read("scenarios/samples.scenario"));
    let kinds =
        twclear_host::ImportKind::ALL.iter().filter(|it| manual.contains(&format!("\n| `{it}` |")));
    assert_eq!(
        kinds.inspect(|it| assert_has(&scenario, &format!("../samples/{it}.csv"))).count(),
        12
    );
}

#[test]
fn a_bad_file_names_every_bad_cell_and_books_nothing() {
    let site = market();
    let rows = "1,collateral,F901000,0000017,A123456789,0050,1000,9A01,0000171\n\
                2,vault,F901000,0000017,A123456789,0050,1000,9A01,0000171\n\
                3,delivery,F901000,0000017,A123456789,2330,1000,9A01,0000171\n\
                4,delivery,F901000,0000017,A123456789,A07101,1000,9A01,0000171\n\
                5,delivery,F901000,0000017,A123456789,0050,-5,9A01,0000171\n\
                6,delivery,F901000,0000017,A123456789,0050,100000000,9A01,0000171\n\
                1,collateral,F901000,0000017,A123456789,0050,2000,9A01,0000171\n";
    let said = site.import("security-deposits", format!("{DEPOSITS}{rows}")).assert_failed();
    for cause in [
        "must be one of delivery",
        "no such security",
        "bond-transfers",
        "above zero",
        "too large",
        "other details",
    ] {
        assert_has(&said, cause);
    }
    assert!(site.rows("host transfers H").is_empty());
}

#[test]
fn the_zeros_that_a_spreadsheet_drops_make_no_second_deposit() {
    let site = market();
    for row in [
        "0000000000123,3,F901000,0000017,A123456789,0050,1000,0920,0000171",
        "123,3,F901000,17,A123456789,50,\"1,000\",920,171",
    ] {
        site.import("security-deposits", format!("{DEPOSITS}{row}\n")).assert_ok();
    }
    let listed = site.rows("host transfers H");
    assert_eq!(
        cells(&listed, "direction serial account security quantity state"),
        ["in 1 0000017 0050 1000 taken"]
    );
}

#[test]
fn the_operator_sees_the_serials_that_remedies_and_failures_need() {
    let site = market();
    let states = || cells(&site.rows("host transfers H"), "direction serial state");
    site.import(
        "security-deposits",
        format!("{DEPOSITS}1,delivery,F901000,0000099,A123456789,0050,1000,9A01,0000171\n"),
    )
    .assert_ok();
    assert_eq!(states(), ["in 1 set aside"]);
    site.import("deposit-remedies", "serial,remedy\n1,return\n").assert_ok();
    assert_has(
        &site.import("failed-transfers", "serial,reason\n1,2\n").assert_failed(),
        "close-custody",
    );
    site.ok("host step H close-custody");
    assert_eq!(states(), ["in 1 returned", "out 1 sent"]);
    site.import("failed-transfers", "serial,reason\n1,2\n").assert_ok();
    assert_eq!(states(), ["in 1 return failed", "out 1 failed"]);
    site.ok("host verify H");
}

#[test]
fn a_step_that_lacks_the_price_of_collateral_changes_nothing() {
    let site = market();
    site.import(
        "security-deposits",
        format!("{DEPOSITS}1,collateral,F901000,0000017,A123456789,0050,1000,9A01,0000171\n"),
    )
    .assert_ok();
    assert_has(&site.fails("host step H next-day"), "a price for the security 0050");
    assert_has(&site.ok("host step H deliver"), "trading is open");
}
