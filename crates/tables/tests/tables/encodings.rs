//! Text that is not Unicode: code page 950 is read, and its look-alikes are named.

use encoding_rs::{Encoding, GBK, SHIFT_JIS};

use crate::support::{HEADER, code_page_950, read};

fn rows_named(names: &[&str]) -> String {
    names.iter().map(|name| format!("20180716,1,{name},0\n")).collect()
}

fn saved_as(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    let (bytes, _, has_lost) = encoding.encode(text);
    assert!(!has_lost, "{text}");
    bytes.into()
}

#[test]
fn gbk_and_shift_jis_are_refused_by_name() {
    let cases: [(_, &[&str], _); 6] = [
        (GBK, &["张伟"], "GBK"),
        (GBK, &["李明", "王芳", "刘洋"], "GBK"),
        (GBK, &["許功蓋", "王四會"], "GBK"),
        (SHIFT_JIS, &["山本"], "Shift JIS"),
        (SHIFT_JIS, &["田中太郎", "さくら"], "Shift JIS"),
        (SHIFT_JIS, &["許功蓋", "王四會"], "Shift JIS"),
    ];
    for (encoding, names, expected) in cases {
        let reading = read(saved_as(encoding, &(HEADER.to_owned() + &rows_named(names))));
        let is_named = |problem: &String| problem.contains(&format!("looks like {expected}"));
        assert_eq!(reading.problems.iter().filter(|it| is_named(it)).count(), names.len());
        assert_eq!(reading.rows, [""; 0], "{names:?}");
    }
    read(saved_as(GBK, "日期,帳號,戶名,金額\n20180716,1,A,0\n")).assert_refused("looks like GBK");
    let json = r#"[{"date":20180716,"account":1,"name":"张伟","net_amount":0}]"#;
    read(saved_as(GBK, json)).assert_refused("looks like GBK");
}

#[test]
fn rare_and_user_defined_characters_are_still_code_page_950() {
    let user_defined: Vec<_> = ('\u{E000}'..='\u{F848}').map(|it| format!("林{it}")).collect();
    let cases: [&[&str]; 5] = [
        &["陳妘蓁", "游錫\u{E000}"],
        &["王\u{E311}\u{EEB8}"],
        &["\u{E000}\u{E001}\u{F6B1}"],
        &["黃玟"; 50],
        &user_defined.iter().map(String::as_str).collect::<Vec<_>>(),
    ];
    for names in cases {
        let reading = read(code_page_950(&(HEADER.to_owned() + &rows_named(names))));
        let expected: Vec<_> =
            names.iter().map(|it| format!("2018-07-16 0000001 {it} 0")).collect();
        assert_eq!((reading.rows, reading.problems), (expected, Vec::new()));
    }
}

#[test]
fn a_guess_is_shown_once_unless_the_header_bears_it_out() {
    let guesses = |bytes: Vec<u8>| {
        let mut notices = read(bytes).notices;
        notices.retain(|notice| notice.contains("read as code page 950"));
        notices
    };
    let rows = rows_named(&["Ann", "許功蓋", "王四會"]);
    let under_a_title = guesses(code_page_950(&["入金明細\n", HEADER, &rows].concat()));
    assert!(matches!(&under_a_title[..], [only] if only.contains("line 4")), "{under_a_title:?}");
    assert_eq!(guesses(code_page_950(&["日期,帳號,戶名,金額\n", &rows].concat())), [""; 0]);
    let json = r#"[{"date":20180716,"account":1,"name":"許功蓋","net_amount":0}]"#;
    assert_eq!(guesses(code_page_950(json)).len(), 1);
    // In GBK this has only one code that is rare in code page 950, which is too little to go by.
    assert_eq!(guesses(saved_as(GBK, &(HEADER.to_owned() + &rows_named(&["李伟"])))).len(), 1);
}
