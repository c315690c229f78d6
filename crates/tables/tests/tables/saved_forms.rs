//! Each way of saving text gives what the clean file gives.

use crate::support::{FIRST, HEADER, SECOND, clean, code_page_950, read};

#[test]
fn every_encoding_separator_and_line_ending() {
    let chinese = clean().replace(HEADER, "日期,帳號,戶名,金額\n");
    for table in [clean(), chinese] {
        for (separator, ending) in [(",", "\r\n"), ("\t", "\n"), (";", "\r"), (",", "\r\r\n")] {
            let text = table.replace(',', separator).replace('\n', ending);
            read(code_page_950(&text)).assert_clean();
            for text in [text.clone(), text.trim_end().to_owned(), format!("\u{FEFF}{text}")] {
                let units = || text.encode_utf16();
                read(&text).assert_clean();
                read(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).assert_clean();
                read(units().flat_map(u16::to_be_bytes).collect::<Vec<_>>()).assert_clean();
            }
        }
    }
}

#[test]
fn a_declared_separator_is_not_found_inside_a_character() {
    // The second bytes of 四 and 會 are `|`.
    read(code_page_950(&format!("sep=|\n{}", clean().replace(',', "|")))).assert_clean();
    read(format!("\"sep=;\"\r\n{}", clean().replace(',', ";"))).assert_clean();
}

#[test]
fn headers_in_any_order_case_and_width() {
    let header = " Net Amount ,ＮＡＭＥ,\"ACC-\nOUNT\",other,日　期\n";
    let rows = "1234.5,許功蓋,17,x,20180716\n-.65,王四會,20,y,1070717\n";
    read([header, rows].concat()).assert_clean();
}

#[test]
fn padded_quoted_and_guarded_cells() {
    let first = "\u{A0}２０１８／７／１６\u{3000},=\"0000017\",\u{200B}許功蓋 , \"1,234.50\" \n";
    let second = "\"107/07/17\",'0000020,\"王四會\",(0.65)\n\u{1A}";
    read([HEADER, first, second].concat()).assert_clean();
}

#[test]
fn trailing_commas_on_either_side() {
    let trailing = |text: &str| text.replace('\n', ",, \n");
    read(trailing(&clean())).assert_clean();
    read([&trailing(HEADER), FIRST, SECOND].concat()).assert_clean();
    read([HEADER, &trailing(FIRST), SECOND].concat()).assert_clean();
}

#[test]
fn empty_rows_rules_and_repeated_headers_pass_without_remark() {
    let text = ["\n", HEADER, "---- ----\n", FIRST, " \n,,,\n\u{FEFF}", HEADER, SECOND, "==,==\n"];
    let reading = read(text.concat());
    reading.assert_clean();
    assert_eq!(reading.notices, [""; 0]);
}

#[test]
fn titles_totals_and_notes_become_notices() {
    let text = ["[入金; 出金]\n\n", &clean(), "合計,,,\"1,233.85\"\n", "註：單位為元, 含稅\n"];
    let reading = read(text.concat());
    reading.assert_clean();
    let expected = [
        "cash, line 1, value \"[入金,出金]\": skipped as a title",
        "cash, line 6, value \"合計,,,1,233.85\": skipped as a total",
        "cash, line 7, value \"註：單位為元,含稅\": skipped as a note",
    ];
    assert_eq!(reading.notices, expected);
}

#[test]
fn footers_of_many_kinds() {
    let footers = [
        "Total,,,1233.85",
        "總　計：,,,1233.85",
        ",,Grand total,1233.85",
        "* provisional",
        "共 2 筆",
        "Printed by the back office,,,",
        "Exported: 2018-07-18",
        "以上資料僅供參考",
    ];
    for footer in footers {
        let reading = read(clean() + footer);
        reading.assert_clean();
        assert_eq!(reading.notices.len(), 1, "{footer}");
    }
}

#[test]
fn each_page_may_have_its_own_title_and_order() {
    read([HEADER, FIRST, "Cash report, \n", HEADER, SECOND].concat()).assert_clean();
    let second = "\nname,date,account,net_amount\n王四會,20180717,20,-0.65\n";
    read([HEADER, FIRST, second].concat()).assert_clean();
}

#[test]
fn a_name_after_megabytes_of_ascii() {
    let row = format!("20180716,1,{},1\r\n", "A".repeat(200));
    let text = [HEADER, &row.repeat(10_000), FIRST].concat();
    for bytes in [code_page_950(&text), text.into_bytes()] {
        let reading = read(bytes);
        assert_eq!(reading.problems, [""; 0]);
        assert_eq!(reading.rows.len(), 10_001);
        assert_eq!(reading.rows[10_000], "2018-07-16 0000017 許功蓋 123450");
    }
}

#[test]
fn bytes_that_fit_both_encodings() {
    let name = |name: &[u8]| read([HEADER.as_bytes(), b"20180716,1,", name, b",0\n"].concat());
    let chinese = name(b"\xC3\xB9\xC4\xAC");
    assert_eq!(chinese.rows, ["2018-07-16 0000001 羅蘇 0"]);
    assert!(chinese.notices[0].contains("read as code page 950"));
    assert_eq!(name(b"Jos\xC3\xA9").rows, ["2018-07-16 0000001 José 0"]);
    assert_eq!(name(b"\xA4\xFD\xFA\x40").rows, ["2018-07-16 0000001 王\u{E000} 0"]);
}

#[test]
fn line_numbers_hold_wherever_a_chunk_ends() {
    for padding in 0..2 {
        let text = [&" ".repeat(padding), HEADER, &"\r\n".repeat(70_000), "x,1,A,1"].concat();
        read(text).assert_refused("line 70002, column date");
    }
}
