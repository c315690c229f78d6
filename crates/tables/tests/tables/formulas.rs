//! Formulas that no spreadsheet has worked out.

use crate::support::{Reading, clean, read, workbook_of};

const UNSAVED: &str = "<c><f>A1</f><v></v></c>";
const ZERO: &str = "<c><f>A1</f><v>0</v></c>";
const CAUSE: &str = "has no saved value; open the file in a spreadsheet and save it";

/// In `table`, each `@` is the cell `formula`.
fn sheet(table: &str, formula: &str, settings: &str) -> Reading {
    let cell = |text| match text {
        "@" => formula.to_owned(),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |line| format!("<row>{}</row>", str::split(line, ',').map(cell).collect::<String>());
    read(workbook_of(&table.lines().map(row).collect::<String>(), "", settings))
}

#[test]
fn a_formula_without_a_value_is_refused_with_its_place() {
    let forms = [UNSAVED, "<c><f>A1</f></c>", r#"<c t="str"><f t="shared" si="0"/></c>"#];
    for formula in forms {
        let reading = sheet(&(clean() + "@,@,@,@"), formula, "");
        reading.assert_refused("cash:S, row 4, column date");
        reading.assert_refused(CAUSE);
    }
}

#[test]
fn it_is_not_taken_for_a_blank_or_a_missing_column() {
    let with_note = |header: &str, note: &str| {
        format!("date,account,name,net_amount,{header}\n2018-07-16,17,A,1,{note}")
    };
    sheet(&with_note("note", "@"), UNSAVED, "").assert_refused("row 2, column note");
    sheet(&with_note("@", "x"), UNSAVED, "").assert_refused("row 1: a formula");
    sheet(&clean().replace("date", "@"), UNSAVED, "").assert_refused(CAUSE);
    sheet(&format!("@,@,@,@\n{}", clean()), UNSAVED, "").assert_refused(CAUSE);
}

#[test]
fn it_does_no_harm_where_nothing_is_read() {
    let table = format!("@\n{}合計,,,@", clean().replace('\n', ",@\n").replacen('@', "own", 1));
    sheet(&table, UNSAVED, "").assert_clean();
}

#[test]
fn an_empty_text_is_a_saved_value() {
    let empty = r#"<c t="str"><f>""</f><v></v></c>"#;
    sheet(&(clean() + "@,@,@,@"), empty, "").assert_clean();
}

#[test]
fn a_zero_is_no_result_in_a_workbook_that_is_yet_to_be_calculated() {
    let table = clean().replace("-0.65", "@");
    sheet(&table, ZERO, r#"<calcPr fullCalcOnLoad="1"/>"#).assert_refused(CAUSE);
    assert_eq!(sheet(&table, ZERO, "<calcPr/>").rows[1], "2018-07-17 0000020 王四會 0");
}
