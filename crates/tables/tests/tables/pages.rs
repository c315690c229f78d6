//! Saved web pages.

use twclear_tables::read::{Column, Problems, Reader, Schema};

use crate::support::{code_page_950, read};

const PAGE: &str = r#"<!DOCTYPE html><html><head><title>a <table></title>
<script>document.write("<table><tr><td>1");</script></head><body>
<table><tr><td>類型：<td><select><option>全部</select></table>
<TABLE><thead><tr><th>日<br>期</th><th>帳號<th>戶名<th>net<br/>
  amount</thead>
<tr><td>2018-07-16<td>17<td><b>許功</b>&#33995;<span class="x sr-only"><span>是</span>本人</span>
  <td>&nbsp;1,234.5<!-- <td>9 -->
<tr><td>2018-07-17<td>20<td><img src="a.png"><span class="sr-only">王四會</span><td>&minus;0.65
<tr><td><td>標的合計數：<td><td>2</TABLE></body></html>"#;

#[test]
fn the_table_is_read_as_a_browser_shows_it() {
    let reading = read(PAGE);
    reading.assert_clean();
    let total = "cash:table 2, row 4, value \",標的合計數：,,2\": skipped as a total";
    assert_eq!(reading.notices, [total]);
    read(code_page_950(PAGE)).assert_clean();
}

#[test]
fn a_table_inside_a_layout() {
    let page = PAGE.replace("<body>", "<body><table><tr><td>選單<tr><td>");
    let reading = read(page.replace("</body>", "</table>"));
    reading.assert_clean();
    assert!(reading.notices.iter().any(|notice| notice.contains("table 1, row 1: skipped")));
}

#[test]
fn a_cell_that_spans_rows_counts_in_each() {
    let page = PAGE.replace("<td>17", "<td rowspan=2>17").replace("<td>20<", "<");
    assert_eq!(read(page).rows[1], "2018-07-17 0000017 王四會 -65");
}

#[test]
fn bad_pages() {
    read(PAGE.replace("0.65", "x")).assert_refused("cash:table 2, row 3, column net amount");
    read(PAGE.replace("帳號", "號")).assert_refused("missing columns: account");
    read(PAGE.split("0.65").next().unwrap().to_owned() + "0.6").assert_refused("the page ends");
    read(PAGE.replace("<td>17", "<td colspan=99999999999>17")).assert_refused("over the limit");
    read("<html><table><tr><td>查無資料</table>").assert_refused("an HTML page without a table");
}

#[test]
#[ignore = "needs TWCLEAR_SHARED"]
fn the_exchanges_stock_list() {
    const STOCKS: Schema = Schema::new(
        "stocks",
        &[
            Column::required("code", &["股票期貨、選擇權商品代碼"]),
            Column::required("option", &["是否為股票選擇權標的"]),
            Column::required("shares", &["標準型證券股數"]),
        ],
    );
    let path = std::env::var("TWCLEAR_SHARED").unwrap() + "/listing/stock-list-20231222.html";
    let (mut rows, mut options, mut problems) = (0, 0, Problems::new());
    Reader::new(&[STOCKS]).read(path, &mut problems, |table, problems| {
        while let Some(row) = table.next_row(problems) {
            problems.keep(row.cell(2).integer());
            rows += 1;
            options += usize::from(row.cell(1).as_str() == "●");
        }
    });
    // The page's own totals.
    assert_eq!((problems.into_result(), rows, options), (Ok(()), 262, 48));
}
