//! Both consoles in a real browser.

use serde_json::json;

use super::webdriver::{Browser, ENTER};
use super::{HOSTILE_NAME, Market};
use crate::site::assert_has;

const DROP: &str = "const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([arguments[1]], arguments[0]));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));";

#[test]
#[ignore = "needs chromium and chromedriver"]
fn a_clerk_logs_in_adjusts_a_day_trade_and_sees_a_call_arrive() {
    let (market, browser) = (Market::new(), Browser::start());
    market.mark(10_800);
    browser.open(&market.gateway.console);
    browser.type_into("#token", &(market.member().token + ENTER));
    browser.await_text(".card", "403,000");

    // By the keyboard: the third section, a search, and its first row.
    browser.type_into("body", "3");
    browser.await_text("h1", "Transactions");
    browser.type_into("body", &format!("/當沖部位{ENTER}"));
    browser.await_text(".pager", "1 row");
    browser.type_into("body", &format!("j{ENTER}"));
    let fields = [
        ("from_account", "17"),
        ("to_account", "20"),
        ("product", "TX"),
        ("month", "201807"),
        ("side", "B"),
    ];
    fields.iter().for_each(|(name, text)| browser.type_into(&format!("#{name}"), text));
    browser.type_into("#lots", &format!("2{ENTER}"));
    browser.await_text("main", "It has not been sent yet.");
    assert_eq!(market.long_lots(), ["0000017 5"]);
    browser.click("#confirm");
    browser.await_text("main", "It was carried out.");
    browser.go("refresh");
    browser.await_text("main", "It was carried out.");
    assert_eq!(market.long_lots(), ["0000017 3", "0000020 2"]);

    // The call comes to the page that is open, which is not loaded again.
    browser.run("window.isSamePage = true", json!([]));
    assert_eq!(browser.text("#alerts"), "");
    market.mark(10_600);
    browser.await_text("#call", "Margin call");
    let call = market.site.rows("call F901000 0718")[0]["call"].replace(".00", "");
    assert_has(&browser.text("#call").replace(',', ""), &format!("TWD {call}"));
    let state = browser.run("return [window.isSamePage, document.title.slice(0, 13)]", json!([]));
    assert_eq!(state, json!([true, "⚠ Margin call"]));

    browser.open(&format!("{}/positions?by=accounts", market.gateway.console));
    browser.type_into("[name=account]", &format!("0000046{ENTER}"));
    browser.await_text("#holder", "<script>");
    assert_eq!(browser.text("#holder"), HOSTILE_NAME);
    assert_eq!(browser.run("return document.scripts.length", json!([])), 1);
    browser.click("#language");
    browser.await_text("#call", "保證金追繳");

    browser.open(&format!("{}/tads", market.gateway.console));
    browser.run(DROP, json!(["limits.txt", format!("0901{}00X\r\n", "0".repeat(216))]));
    // The name alone shows while the file is still being sent, before the page moves on.
    browser.await_text("main", "limits.txt：正確資料");

    // The operator comes by the kind of link that the demo prints, and imports a file.
    browser.open(&format!("{}/login#token={}", market.host.console, market.operator().token));
    browser.await_text("h1", "營業日 2018-07-16");
    browser.type_into("body", "2");
    browser.click("option[value=cash]");
    browser
        .run(DROP, json!(["cash.csv", "reference,member,currency,amount\nC,F901000,TWD,500000\n"]));
    browser.click(".drop button");
    browser.await_text("#imports", "已匯入");
    browser.open(&market.gateway.console);
    browser.await_text(".card", "703,000");
    assert_eq!(browser.text("#call"), "");
    assert_eq!(browser.errors(), [json!(null); 0]);
}
