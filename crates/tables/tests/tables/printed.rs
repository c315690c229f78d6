//! A table that was printed for a terminal is read back.

use crate::support::{clean, read};

const ACROSS: &str = "\
date        account  name    net_amount
----------  -------  ------  ----------
2018-07-16  0000017  許功蓋    1,234.50
2018-07-17  0000020  王四會       -0.65
";

const DOWN: &str = "\
date        日期  2018-07-16
account     帳號  0000017
name        戶名  許功蓋
note        備註
net_amount  金額  1,234.50

date        日期  2018-07-17
account     帳號  0000020
name        戶名  王四會
note        備註  two  spaces
net_amount  金額     -0.65
";

#[test]
fn both_shapes() {
    for text in [ACROSS, DOWN] {
        read(text).assert_clean();
        read(format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"))).assert_clean();
    }
}

#[test]
fn an_edit_that_moves_the_columns_is_refused() {
    for (old, new) in [("許功蓋", "許功蓋仁"), ("  1,234.50", "  11,234.50"), ("0000017", "17")]
    {
        let reading = read(ACROSS.replace(old, new));
        reading.assert_refused("line 3");
        reading.assert_refused("does not line up");
    }
    read(DOWN.replace("name        戶名  王四會\n", ""))
        .assert_refused("line 9: the field name is due");
    read(DOWN.replace("net_amount  金額     -0.65\n", "")).assert_refused("net_amount is due");
    read(DOWN.replace("戶名  王四會", "      王四會")).assert_refused("line 9");
}

#[test]
fn an_underlined_title_does_not_make_a_printed_table() {
    read(format!("Cash  July\n----  ----\n{}", clean())).assert_clean();
}
