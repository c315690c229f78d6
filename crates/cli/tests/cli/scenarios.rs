//! `twclear scenario`: its exit status, its coverage and what it leaves behind.

use std::fs;

use crate::site::{Site, assert_has, cells, rows_of};

const STATE: &str = "date 2018-07-16\nas F901000\nsend 0303 date=11111111\nexpect row serial=9999\n\
                     send 0303 date=20180231\nexpect 26041\n";

#[test]
fn coverage_lists_what_the_host_never_sent() {
    let site = Site::new();
    // The refusal is not the one expected, so it is the real one that counts.
    site.write("a.scenario", format!("{STATE}send 0702\nexpect 26007\n"));
    let ran = site.run("scenario . --coverage --format csv");
    let unseen = cells(&rows_of(&ran.text()), "kind code");
    let lists = |gap: &str| unseen.iter().any(|it| it == gap);
    for gap in ["transaction 0702", "transaction 0703", "group 0702/02", "code 26007"] {
        assert!(lists(gap), "{gap}");
    }
    for seen in ["transaction 0303", "group 0303/01", "code 26041", "code 26002", "code 00000"] {
        assert!(!lists(seen), "{seen}");
    }
    assert!(!lists("transaction 0201"), "it is retired");
    let said = ran.assert_failed();
    assert_has(&said, "1 of 110 transactions");
    assert_has(&said, "a.scenario:8: expected 26007");
}

#[test]
fn nothing_is_left_behind() {
    let site = Site::new();
    site.write("a.scenario", STATE);
    site.write("b.fragment", "not run on its own");
    fs::create_dir(site.path("tmp")).unwrap();
    let ran = site.command("scenario .").env("TMPDIR", site.path("tmp")).output().unwrap();
    assert_has(
        &String::from_utf8_lossy(&ran.stdout),
        "1 of 1 scenario passed, with 2 expectations",
    );
    assert!(ran.status.success());
    assert_eq!(fs::read_dir(site.path("tmp")).unwrap().count(), 0);
    assert_has(&site.fails("scenario tmp"), "no *.scenario file");
    assert_has(&site.fails("scenario b.fragment"), "only where a scenario includes it");
    assert_eq!(site.run("scenario . --format csv").code, Some(2));
}
