//! Real market days. The files are the exchange's and are not part of the project, so these tests
//! run only when asked for, with `TWCLEAR_SHARED` naming the folder that holds them.

use std::process::Command;

use crate::postgresql::Postgresql;
use crate::site::{Rows, Site, assert_has, cells, rows_of};

fn site() -> Site {
    let site = Site::new();
    let shared =
        std::env::var("TWCLEAR_SHARED").expect("TWCLEAR_SHARED names the reference folder");
    for name in ["market", "acceptance"] {
        std::os::unix::fs::symlink(
            std::fs::canonicalize(&shared).unwrap().join(name),
            site.path(name),
        )
        .unwrap();
    }
    site
}

/// The expected file has some of the reply's columns, and all of its rows in any order.
fn assert_rows(site: &Site, day: &str, name: &str, answered: &Rows) {
    let expected =
        std::fs::read_to_string(site.path(&format!("acceptance/expected/{day}/{name}.csv")))
            .unwrap();
    let headers = expected.lines().next().unwrap().replace(',', " ");
    let [mut expected, mut answered] =
        [&rows_of(&expected), answered].map(|rows| cells(rows, &headers));
    answered.iter_mut().for_each(|row| *row = row.replace(".00", ""));
    expected.sort();
    answered.sort();
    assert_eq!(answered, expected, "{name} on {day}");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn four_days_of_july_2018_give_every_expected_row_over_tcp() {
    four_days_of_july_2018("host init H --date 2018-07-16");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED and PostgreSQL"]
fn four_days_of_july_2018_give_the_same_on_postgresql() {
    let postgresql = Postgresql::new();
    let url = postgresql.database("july");
    four_days_of_july_2018(&format!("host init H --date 2018-07-16 --store {url}"));
}

fn four_days_of_july_2018(init: &str) {
    let site = site();
    site.ok(init);
    for kind in ["firms", "accounts", "margins"] {
        site.ok(&format!("host import H {kind} acceptance/{kind}.csv"));
    }
    let host = site.serve_host();
    let firms = rows_of(&std::fs::read_to_string(site.path("acceptance/firms.csv")).unwrap());
    firms.iter().for_each(|firm| site.enrol(&firm["fcm"], &host.address));
    let members: Vec<_> = firms
        .iter()
        .filter(|firm| firm["fcm"] == firm["member"])
        .map(|firm| &firm["fcm"])
        .collect();
    let ask = |who: &str, what: &str| site.rows(&format!("call {who} {what} --chinese"));

    for day in ["2018-07-16", "2018-07-17", "2018-07-18", "2018-07-19"] {
        site.ok("host import H cash acceptance/cash.csv");
        site.ok("host import H trades acceptance/trades.csv");
        site.ok(
            "host import H prices acceptance/underlying.csv market/fut_TX_20180704_20180724.csv \
                 market/fut_MTX_20180704_20180724.csv market/opt_TXO_201807_pandas.csv",
        );
        if day == "2018-07-18" {
            assert_has(&site.fails("host step H settle-funds"), "a final price for FITX 201807");
            site.ok(
                "host import H final-prices market/fut_index_2018.csv market/opt_index_2018.csv",
            );
        }
        site.ok("host step H settle-funds");
        site.ok("host verify H");

        let by_account = firms
            .iter()
            .flat_map(|firm| ask(&firm["fcm"], &format!("0501 member={}", firm["member"])));
        assert_rows(&site, day, "0501", &by_account.collect());
        for (name, what) in
            [("0503", "0503"), ("0702", "0702 --group 01"), ("0702-02", "0702 --group 02")]
        {
            let rows = members.iter().flat_map(|member| {
                let mut rows = ask(member, what);
                for row in &mut rows {
                    row.entry("結算會員代號".into()).or_insert((*member).clone());
                }
                rows
            });
            assert_rows(&site, day, name, &rows.collect());
        }

        site.ok("host step H next-day");
        // A head office's four characters stand for its own trading too.
        let offices = members.iter().filter(|member| member.ends_with("000"));
        assert_rows(&site, day, "0304", &offices.flat_map(|member| ask(member, "0304")).collect());
        let taxes = format!("0311 trade_date={} query_kind=0", day.replace('-', ""));
        assert_rows(
            &site,
            day,
            "0311",
            &firms.iter().flat_map(|it| ask(&it["fcm"], &taxes)).collect(),
        );
        let fees = rows_of(
            &std::fs::read_to_string(site.path(&format!("acceptance/expected/{day}/0304.csv")))
                .unwrap(),
        );
        for member in &members {
            let own = fees.iter().filter(|row| row["結算會員代號"] == **member);
            let sum = |column: &str| {
                own.clone().map(|row| row[column].parse::<u64>().unwrap()).sum::<u64>()
            };
            let expected = format!("{}.00 {}.00", sum("結算手續費"), sum("交割手續費"));
            assert_eq!(
                cells(&ask(member, "0704"), "結算手續費 交割手續費"),
                [expected],
                "{member} on {day}"
            );
        }
    }
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn a_whole_day_of_2025_replays_to_the_exchanges_totals_within_a_gigabyte() {
    let site = site();
    site.ok("host init H --date 2025-06-13");
    // A limit on the address space is a limit on memory too.
    let within_a_gigabyte = |line: &str| {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -v 976562 && exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_twclear"),
        ]);
        let output = shell.current_dir(site.path("")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let [_, notes] = within_a_gigabyte(
        "host replay H market/Daily_2025_06_13.zip market/OptionsDaily_2025_06_13.zip",
    );
    assert_has(&notes, "positions are settled");
    let [volumes, _] = within_a_gigabyte("host verify H --format csv");
    let volumes = cells(&rows_of(&volumes), "product sides_traded");
    for total in ["TX 283816", "MTX 497668", "TMF 367968", "TXO 1044088", "TE 2034", "TF 1470"] {
        assert!(volumes.contains(&total.to_owned()), "{total} is not in {volumes:?}");
    }
}

/// What becomes of a download.
enum Fate {
    /// On this day, as this kind. Where a row gives one value, the file's lines below its header.
    Imported(&'static str, &'static str, Option<usize>),
    Refused(&'static str, &'static str),
    /// The replay above takes it, or holds its totals.
    Replayed,
}

const DOWNLOADS: [(&str, Fate); 15] = [
    ("fut_TX_20180704_20180724.csv", Fate::Imported("2018-07-18", "prices", Some(207))),
    ("fut_MTX_20180704_20180724.csv", Fate::Imported("2018-07-18", "prices", Some(223))),
    ("opt_TXO_201807_pandas.csv", Fate::Imported("2018-07-18", "prices", Some(9402))),
    ("fut_index_2018.csv", Fate::Imported("2018-07-18", "final-prices", None)),
    ("opt_index_2018.csv", Fate::Imported("2018-07-18", "final-prices", Some(99))),
    ("fut_all_20230130.csv", Fate::Imported("2023-01-30", "prices", Some(1854))),
    ("opt_all_20230130.csv", Fate::Imported("2023-01-30", "prices", Some(5922))),
    ("DailyMarketReportFut_20260731.json", Fate::Imported("2026-07-31", "prices", Some(2140))),
    (
        "IndexFuturesAndOptionsMargining_20260731.json",
        Fate::Imported("2026-07-31", "margins", Some(31)),
    ),
    ("fx_20250502_20250613.csv", Fate::Imported("2025-06-13", "fx", None)),
    ("fx_no_data.csv", Fate::Refused("fx", "an HTML page")),
    ("fut_no_data.csv", Fate::Refused("prices", "a header but no rows")),
    ("Daily_2025_06_13.zip", Fate::Replayed),
    ("OptionsDaily_2025_06_13.zip", Fate::Replayed),
    ("Daily_2025_06_13_B.zip", Fate::Replayed),
];

/// The sum of the counts that follow a word, as in `skipped 1,665 rows`.
fn rows_after(word: &str, text: &str) -> usize {
    let counts = text.split(word).skip(1).filter_map(|rest| rest.split_whitespace().next());
    counts.filter_map(|count| count.replace(',', "").parse::<usize>().ok()).sum()
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn each_download_imports_as_it_is_with_every_row_accounted_for() {
    let site = site();
    for day in ["2018-07-18", "2023-01-30", "2025-06-13", "2026-07-31"] {
        site.ok(&format!("host init {day} --date {day}"));
    }
    let names = site.path("market").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    for name in names.filter(|name| name != "README.md") {
        let (name, fate) = DOWNLOADS.iter().find(|it| name == it.0).expect("a known file");
        let import = |day, kind| site.run(&format!("host import {day} {kind} market/{name}"));
        match *fate {
            Fate::Imported(day, kind, line_count) => {
                let first = import(day, kind).assert_ok();
                let imported = rows_after("imported", &first.text());
                assert!(imported > 0, "{name}: {}", first.text());
                if let Some(line_count) = line_count {
                    assert_eq!(imported + rows_after("skipped", &first.err), line_count, "{name}");
                }
                assert_has(&import(day, kind).assert_ok().text(), "imported 0 rows");
            }
            Fate::Refused(kind, cause) => {
                assert_has(&import("2025-06-13", kind).assert_failed(), cause);
            }
            Fate::Replayed => {}
        }
    }
}
