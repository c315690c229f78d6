//! Each reader of a console, and each caller of the API, is answered in their own language.

use super::Market;
use crate::site::assert_has;

#[test]
fn a_chinese_page_lists_its_faults_in_chinese() {
    let market = Market::new();
    let operator = market.operator();
    let login = operator.log_in();
    let rows = Market::prices(10_600).replace("201807", "July");
    login.upload("/files/import?kind=prices&name=a.csv&lang=zh", rows);
    assert_has(&login.get("/imports?lang=zh").words(), "a.csv 2 month July 月份格式為 201807");

    // What the console remembers of a step is worded for each reader.
    login.form("/steps/settle-2", "key=1&day=2018-07-16").send();
    assert_has(&login.get("/?lang=zh").words(), "本步驟未變更任何資料");
    assert_has(&login.get("/?lang=en").words(), "the step changed nothing");
}

#[test]
fn the_api_follows_accept_language() {
    let market = Market::new();
    let member = market.member();
    let call = || member.call("0501", r#"{"acount": "0000017"}"#);
    let chinese = call().header("Accept-Language", "zh-TW,zh;q=0.9,en;q=0.8").send().json();
    let english = call().send().json();
    assert_has(chinese["detail"].as_str().unwrap(), "沒有名為");
    assert_has(english["detail"].as_str().unwrap(), "no field is named");
    assert_eq!([&chinese["kind"], &english["kind"]], ["invalid"; 2]);

    let in_chinese = |path| member.anonymous("GET", path).header("Accept-Language", "zh-TW");
    assert_eq!(in_chinese("/v1/status").send().json()["title"], "權杖缺漏或錯誤");
    let document = || member.ask("GET", "/openapi.json");
    assert_eq!(
        document().header("Accept-Language", "zh-TW").send().text(),
        document().send().text()
    );
}
