//! Problems and notices in Chinese.

use twclear_language::Language;

use crate::support::{clean, read};

#[test]
fn the_place_and_the_cause_are_both_in_chinese() {
    let file =
        format!("入金明細\n{}", clean().replace("1234.5", "1.234").replace("07-17", "02-30"));
    let reading = Language::Chinese.speak(|| read(file));
    assert_eq!(
        reading.problems,
        [
            "cash，第 3 行，欄位 net_amount，值「1.234」：小數超過允許的 2 位",
            "cash，第 4 行，欄位 date，值「2018-02-30」：日曆上沒有這一天",
        ]
    );
    assert_eq!(reading.notices, ["cash，第 1 行，值「入金明細」：視為表頭說明而略過"]);
}
