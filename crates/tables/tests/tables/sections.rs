//! Several tables in one file, headers of two rows, and JSON with its headings apart.

use twclear_tables::read::{Column, Problems, Reader, Schema};

use crate::support::{code_page_950, read, with_file};

const CODE: Column = Column::required("code", &["期貨代碼", "選擇權代碼"]);
const RATES: Schema = Schema::new("rates", &[CODE, Column::required("rate", &["結算比例"])]);
const AMOUNTS: Schema = Schema::new(
    "amounts",
    &[CODE, Column::required("amount", &["結算保證金"]), Column::optional("value", &["保證金"])],
);
const PAIRS: Schema = Schema::new(
    "pairs",
    &[CODE, Column::required("a", &["結算比例a%"]), Column::required("b", &["原始比例b%"])],
);

const SECTIONS: &str = "一、期貨契約保證金一覽表
(一) 標的證券為股票
更新日期:2026/01/05
序號,期貨代碼,結算比例,
1,AAF  ,10%,
(二) 標的證券為受益憑證
更新日期:2026/01/06
序號,期貨代碼,結算保證金,
1,BBF  ,500,
二、選擇權契約保證金一覽表
序號,選擇權代碼,結算比例,,原始比例,
,,a%,b%,a%,b%
1,AAO  ,10%,5%,14%,7%
序號,選擇權代碼,保證金,結算保證金
1,BBO  ,A值,600
,,B值,300
";
const ROWS: [&str; 5] = ["0 AAF|10%|", "1 BBF|500|", "2 AAO|10%|7%", "1 BBO|600|A值", "1 |300|B值"];

/// Each row after the index of its schema, and the problems.
fn sections(bytes: impl AsRef<[u8]>, schemas: &[Schema<'_>]) -> (Vec<String>, String) {
    let (mut rows, mut problems) = (Vec::new(), Problems::new());
    with_file(bytes, |path| {
        Reader::new(schemas).read(path, &mut problems, |table, problems| {
            let schema = table.schema();
            while let Some(row) = table.next_row(problems) {
                let cells = row.cells::<3>().map(|cell| cell.as_str());
                rows.push(format!("{schema} {}", cells.join("|")));
            }
        });
    });
    (rows, problems.to_string())
}

#[test]
fn each_section_is_matched_on_its_own() {
    let spaced = SECTIONS.replace("\n序號", "\n\n序號");
    for text in [SECTIONS, &SECTIONS.replace(',', ";"), &spaced] {
        let (rows, problems) = sections(code_page_950(text), &[RATES, AMOUNTS, PAIRS]);
        assert_eq!((rows, problems), (ROWS.map(String::from).into(), String::new()));
    }
}

#[test]
fn a_section_that_fits_no_schema_is_one_problem() {
    let (rows, problems) = sections(SECTIONS, &[RATES, AMOUNTS]);
    assert!(problems.contains("line 11: another table starts here, but no header fits"));
    assert_eq!((rows.len(), problems.lines().count()), (4, 1), "{problems}");

    let (rows, problems) = sections(SECTIONS, &[AMOUNTS, PAIRS]);
    assert!(problems.contains("line 4: no header fits"), "{problems}");
    assert_eq!((rows.len(), problems.lines().count()), (4, 1), "{problems}");
}

#[test]
fn a_page_merges_its_headings_by_spans() {
    let page = "<table><tr><th rowspan=2>選擇權代碼<th colspan=2>結算比例<th colspan=2>原始比例\
        <tr><th>a%<th>b%<th>a%<th>b%<tr><td>AAO<td>10%<td>5%<td>14%<td>7%</table>";
    assert_eq!(sections(page, &[RATES, AMOUNTS, PAIRS]), (vec![ROWS[2].into()], String::new()));
}

#[test]
fn json_with_fields_and_data() {
    let json = r#"{"stat":"ok","data":[["2018-07-16","17","許功蓋",1234.5,null],
        ["1070717",20,"王四會","-0.65",""]],"fields":["日期","帳號","戶名","金額","備註"]}"#;
    read(json).assert_clean();
    read(json.replace(",null", "")).assert_refused("the row has 4 values for 5 fields");
    read(json.replace("null", "[]")).assert_refused("the field \"備註\" holds a list");
    read(json.replace("-0.65", "x")).assert_refused("cash, item 2, column 金額");
    read(r#"{"fields":["日期","帳號","戶名","金額"],"data":[]}"#).assert_refused("no rows");
}
