//! Each way of saving a table, on each kind of file, through the command that takes it: the result
//! is the clean file's, or a message that names the cause.

mod forms;
mod sheet;

use std::fs;

use self::forms::{REFUSED, TAKEN};
use self::sheet::{Role, Sheet};
use crate::site::{Ran, Site};
use crate::tads::{CHINESE_AMOUNTS, TRADER_FILE, TRADER_TABLE};

/// A kind of file. To add one, add an entry to [`KINDS`].
struct FileKind {
    name: &'static str,
    /// The clean file.
    sheet: fn() -> Sheet,
    /// Makes what the command needs. It is given the clean file.
    prepare: fn(&[u8]) -> Site,
    /// Runs the command on the file `saved`, with its result as standard output.
    run: fn(&Site) -> Ran,
    /// The result of the clean file.
    expected: &'static [u8],
}

const KINDS: &[FileKind] = &[
    FileKind {
        name: "TADS limits",
        sheet: || {
            let roles = [Role::Digits, Role::Number, Role::Name, Role::Name];
            Sheet::new(
                TRADER_TABLE,
                &format!("交易商代號,交易員編號,交易員帳號,中文姓名,{CHINESE_AMOUNTS},狀態碼"),
                &[&roles[..], &[Role::Number; 18], &[Role::Digits]].concat(),
            )
        },
        prepare: |_| Site::new(),
        run: |site| {
            let ran = site.run("tads write saved -o limits.txt");
            let out = fs::read(site.path("limits.txt")).unwrap_or_default();
            assert_eq!(fs::remove_file(site.path("limits.txt")).is_ok(), ran.code == Some(0));
            Ran { out, ..ran }
        },
        expected: TRADER_FILE,
    },
    FileKind {
        name: "trades",
        sheet: || {
            use Role::{Code, Date, Digits, Name, Number};
            Sheet::new(
                "date,trade_id,fcm,account,product,month,right,strike,side,lots,price,open_close,note\n\
                 2018-07-16,00000001,F901000,0000017,TXO,201808,C,10800,B,1200,0.5,0,許功蓋\n\
                 2018-07-16,00000001,F902000,0000010,TXO,201808,C,10800,S,1200,0.5,0,王四會\n\
                 2018-07-16,00000002,F901000,0000020,TX,201808,,,S,3,10700,0,\n",
                "日期,成交序號,期貨商代號,交易人帳號,商品代號,交割月份,買賣權別,履約價格,買賣別,口數,成交價格,開倉平倉碼,備註",
                &[
                    Date, Digits, Code, Digits, Code, Digits, Code, Number, Code, Number, Number,
                    Digits, Name,
                ],
            )
        },
        // A side that differed in anything from the one booked would be new, or refused.
        prepare: |clean| {
            let site = Site::with_market();
            site.import("trades", clean).assert_ok();
            site
        },
        run: |site| site.run("host import H trades saved"),
        expected: b"2018-07-16: imported 0 rows of trades; 3 rows already in the books\n",
    },
    FileKind {
        name: "positions",
        sheet: || {
            use Role::{Code, Digits, Name, Number};
            Sheet::new(
                "account,product,month,right,strike,lots,name\n\
                 0000017,TX,201808,,,1200,許功蓋\n\
                 0000020,TXO,201808,C,10800,-3,王四會\n",
                "交易人帳號,商品代號,交割月份,買賣權別,履約價格,口數,戶名",
                &[Digits, Code, Digits, Code, Number, Number, Name],
            )
        },
        prepare: |_| {
            let site = Site::new();
            site.write("parameters.spn", include_str!("parameters.spn"));
            site
        },
        run: |site| site.run("margin saved --span parameters.spn --format csv"),
        // A future can lose 60,000. A sold call can lose 10,000, and 5,000 is owed on it. Initial
        // margin is 1.35 times the loss, plus what is owed.
        expected:
            b"account,currency,scan,intra,inter,short_minimum,option_value,clearing,initial\n\
                    0000017,TWD,72000000.00,0.00,0.00,0.00,0.00,72000000.00,97200000.00\n\
                    0000020,TWD,30000.00,0.00,0.00,0.00,-15000.00,45000.00,55500.00\n",
    },
];

#[test]
fn every_saved_form_of_every_kind_of_file() {
    let mut failures = Vec::new();
    for kind in KINDS {
        let site = (kind.prepare)((kind.sheet)().csv().as_bytes());
        let run = |save: fn(Sheet) -> Vec<u8>| {
            site.write("saved", save((kind.sheet)()));
            (kind.run)(&site)
        };
        for (form, save) in TAKEN {
            let ran = run(*save);
            if ran.code != Some(0) || ran.out != kind.expected {
                failures.push(format!("{}, {form}:\n{}{}", kind.name, ran.text(), ran.err));
            }
        }
        for (cause, save) in REFUSED {
            let ran = run(*save);
            let names_cause = |line: &str| line.contains("saved") && line.contains(cause);
            if ran.code != Some(1) || !ran.err.lines().any(names_cause) {
                failures.push(format!("{}, not \"{cause}\":\n{}", kind.name, ran.err));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
