//! The forms of a position file.

use super::{Desk, FIGURES};
use crate::site::{Rows, assert_has, cells};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.trade(&[
        "F901000,17,TX,201808,,,S,1200,0",
        "F901000,17,MTX,201807W4,,,B,2,0",
        "F901000,20,CDO,201808,P,57.5,B,3,0",
        "F901000,20,CDO,201808,P,57.5,S,1,0",
    ]);
    desk
}

#[test]
fn every_form_gives_the_same_positions() {
    let desk = desk();
    let files = [
        "account,product,month,right,strike,lots\n17,TX,201808,,,-1200\n17,MTX,201807W4,,,2\n\
         20,CDO,201808,P,57.5,3\n20,CDO,201808,P,57.5,-1\n33,TX,201808,,,0\n",
        "Account,Product,Month,Right,Strike,Side,Lots\n17,TXF,2018-08,,0,S,\"1,205\"\n\
         17,FITX,201808,,0,B,5\n17,MX4,201807,,,buy,2\n20,cdo,201808,put,57.50,B,3\n20,CDO,201808,P,57.5,S,1\n",
        "未平倉部位\n期貨商代號;帳號;商品;月份;買賣權;履約價;多單;空單\nF901000;0000017;台股期貨;201808;;;;1200\n\
         F901000;0000017;FIMTX4;201807;;;2;\nF901000;0000020;CDO;201808;賣權;57.5;3;1\n合計;;;;;;5;1201\n",
    ];
    for file in files {
        desk.site.write("own.csv", file);
        assert_eq!(desk.again(""), Rows::new(), "{file}");
    }
    for options in ["--format csv", "--format csv --chinese", "--format xlsx", "--format json"] {
        desk.site.ok(&format!("call F901000 0501 {options} -o own.csv"));
        assert_eq!(desk.again(""), Rows::new(), "{options}");
    }
    assert_eq!(desk.breaks(&[""; 0]).len(), 3);
}

#[test]
fn every_bad_cell_is_listed_and_nothing_is_asked() {
    let desk = desk();
    let rows = [
        ("2018-07-16,F901000,17,TX,201813,,,B,1", "line 2, column month"),
        ("2018-07-16,F901000,17,TX,201808,C,,B,1", "has no right or strike"),
        ("2018-07-16,F901000,17,TXO,201808,,10800,B,1", "right is C or P"),
        ("2018-07-16,F901000,17,TXO,201808,C,10800.5,B,1", "no such strike"),
        (
            "2018-07-16,F901000,17,CDO,201808,C,00575,B,1",
            "may be 575 or, as a message writes it, 57.5",
        ),
        ("2018-07-16,F901000,17,TX,201807W4,,,B,1", "no contract of FITX"),
        ("2018-07-16,F901000,17,TX,201808,,,S,-1", "take no sign"),
        ("2018-07-16,F901000,17,TX,201808,,,X,1", "a side is B or S"),
        ("2018-07-16,F901000,17,TX,201808,,,B,1.5", "line 10, column lots"),
        ("2018-07-16,F901000,12345678,TX,201808,,,B,1", "an account number is 7"),
        ("2018-07-16,F902000,10,TX,201808,,,B,1", "cannot see the accounts of F902000"),
        ("2018-07-16,,17,TX,201808,,,B,1", "line 13, column fcm"),
        ("2018-07-17,F901000,17,TX,201808,,,B,1", "a file is of one day"),
    ];
    let file = rows.map(|(row, _)| row).join("\n");
    desk.site.write(
        "own.csv",
        format!("date,fcm,account,product,month,right,strike,side,lots\n{file}\n"),
    );
    let errors = desk.site.fails("reconcile F901000 own.csv");
    rows.iter().for_each(|(_, cause)| assert_has(&errors, cause));

    desk.site.write("own.csv", "account,product,month,long\n17,TX,201808,1\n");
    assert_has(&desk.site.fails("reconcile F901000 own.csv"), "both long and short");
    assert_eq!(desk.site.rows("member requests F901000"), Rows::new());
}

#[test]
fn a_product_that_is_not_built_in_is_matched_with_the_exchanges() {
    let desk = Desk::new();
    let products = "product,kind,class,multiplier\nQQF,future,stock,2000\nQQO,option,stock,2000\n";
    desk.site.import("products", products).assert_ok();
    desk.trade(&["F901000,17,QQF,201808,,,B,1,0", "F901000,17,QQO,201808,C,60,B,2,0"]);
    let breaks = desk.breaks(&["F901000,17,QQF,201808,,,1,0", "F901000,20,QQO,201808,C,60,2,0"]);
    assert_eq!(
        cells(&breaks, "account strike cause"),
        ["0000017 60 wrong-account", "0000020 60 wrong-account"]
    );
    assert_has(&desk.mend(&breaks)[0], "strike=00600");
    let breaks = desk.breaks(&["F901000,17,QQF,201808,,,4,0", "F901000,20,QQO,201808,C,60,2,0"]);
    assert_eq!(cells(&breaks, FIGURES), ["0000017 FIQQF 4 0 1 0 lots-differ"]);
}
