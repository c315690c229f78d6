//! The gateway's API, and the health and metrics of both ends.

use serde_json::{Value, json};

use super::{Market, eventually};
use crate::site::assert_has;

pub(super) const DAY_TRADE: &str = r#"{"from_account": "0000017", "to_account": "0000020",
    "product": "TX", "month": "201807", "side": "B", "lots": 2}"#;

#[test]
fn queries_give_typed_rows_exact_amounts_and_refusals_with_both_texts() {
    let market = Market::new();
    let member = market.member();
    market.site.import("cash", "reference,member,currency,amount\nC,F901000,USD,0.10\n");
    market.mark(10_790);

    let positions = member.call("0501", r#"{"account": 17}"#).send().json();
    assert_eq!((&positions["transaction"], &positions["message"]), (&json!("0501"), &json!("E02")));
    let row = &positions["data"]["rows"][0];
    assert_eq!(json!([row["account"], row["product"], row["long"]]), json!(["0000017", "FITX", 5]));
    // As `call` does, this asks for each series in turn.
    let all = member.ask("POST", "/v1/transactions/0501").send().json();
    let accounts: Value =
        all["data"]["rows"].as_array().unwrap().iter().map(|it| it["account"].clone()).collect();
    assert_eq!(accounts, json!(["0000017", "0000033"]));

    // 400,000 paid in, 2 x 30 x 50 of premium, and 5 x 10 x 200 lost.
    let ledgers = member.call("0702", "{}").send().json();
    assert_eq!(ledgers["data"]["ledgers"][0]["equity"], "393000.00");
    assert_eq!(ledgers["data"]["ledgers"][1]["equity"], "0.10");

    let refused = member.call("0501", r#"{"account": "0000020"}"#).send();
    assert_eq!(refused.problem(), "422 refused");
    let refused = refused.json();
    assert_eq!(
        json!([refused["code"], refused["english"], refused["chinese"]]),
        json!(["26007", "there is no such data", "無此資料"])
    );
    let people = r#"[{"id_number": "A123456789"}, {"id_number": "A100000010"}]"#;
    market.site.ok("host step H settle-funds");
    let counts = member.call("0310", people).send().json();
    assert_eq!(counts["data"]["rows"].as_array().map(Vec::len), Some(2), "{counts}");
}

#[test]
fn a_bad_request_names_every_fault_and_sends_nothing() {
    let market = Market::new();
    let member = market.member();
    let faults = |code, body| {
        let answer = member.call(code, body).send();
        assert_eq!(answer.problem(), "400 invalid", "{body}");
        let errors = answer.json()["errors"].as_array().cloned().unwrap_or_default();
        errors.iter().map(|it| it["field"].as_str().unwrap().to_owned()).collect::<Vec<_>>()
    };
    let wrong = DAY_TRADE.replace("\"lots\": 2", "\"lots\": 2.5").replace("\"side\"", "\"sid\"");
    assert_eq!(faults("0521", &wrong), ["sid", "side", "lots"]);
    let twice = DAY_TRADE.replace("\"lots\": 2", "\"lots\": 2, \"lots\": 3");
    assert_eq!(faults("0521", &twice), ["lots"]);
    assert_eq!(faults("0501", r#"{"account": null}"#), ["account"]);
    for body in ["{", "[]", "null", "{} {}"] {
        assert_eq!(faults("0702", body), [""; 0]);
    }
    let problems = [
        member.call("0501?account=0000017", "{}"),
        member.call("0521", DAY_TRADE).header("Idempotency-Key", ""),
        member.call("0521", DAY_TRADE).header("Idempotency-Key", "鍵"),
        member.call("0521", DAY_TRADE).header("Content-Type", "text/plain"),
        member.call("0703", "{}"),
        member.ask("GET", "/v1/transactions/0501"),
    ];
    assert_eq!(
        problems.map(|ask| ask.send().problem()),
        [
            "400 invalid",
            "400 invalid",
            "400 invalid",
            "415 not-json",
            "404 not-found",
            "405 wrong-method"
        ]
    );
    assert!(market.site.rows("member requests F901000").is_empty());
}

#[test]
fn a_key_runs_a_change_once_through_retries_and_a_kill() {
    let market = Market::new();
    let adjust =
        |market: &Market, body| market.member().call("0521", body).header("Idempotency-Key", "k");
    let answers = adjust(&market, DAY_TRADE).send_together(8);
    let first = answers[0].json();
    assert_eq!(first["data"]["rows"][0]["application_number"], 1, "{first}");
    assert!(answers.iter().all(|answer| answer.json() == first));

    let market = market.restart_gateway();
    assert_eq!(adjust(&market, DAY_TRADE).send().json(), first);
    let other = adjust(&market, &DAY_TRADE.replace("\"lots\": 2", "\"lots\": 1")).send();
    assert_eq!((&other.problem()[..], &other.json()["id"]), ("409 key-in-use", &first["id"]));
    assert_eq!(market.long_lots(), ["0000017 3", "0000020 2"]);
}

#[test]
fn without_a_host_a_request_waits_and_can_be_withdrawn() {
    let mut market = Market::new();
    let (member, address) = (market.member(), market.host.address.clone());
    market.host.kill();
    market.await_health("degraded");
    assert_has(&member.ask("GET", "/metrics").send().text(), "\ntwclear_gateway_line_up 0\n");
    assert_has(&member.log_in().get("/").words(), "The line is down");

    let [kept, withdrawn] = [(); 2].map(|()| member.call("0521?wait=0", DAY_TRADE).send());
    assert_eq!([kept.status, withdrawn.status], [202, 202]);
    let [kept, withdrawn] = [&kept, &withdrawn].map(|answer| answer.header("location"));
    assert_eq!(member.ask("DELETE", withdrawn).send().status, 204);
    assert_eq!(member.ask("GET", "/v1/status").send().json()["waiting"], 1);

    market.host = market.site.serve(&format!("host serve H --listen {address}"));
    assert_eq!(member.ask("GET", kept).send().json()["message"], "E42");
    assert_eq!(member.ask("GET", withdrawn).send().problem(), "409 not-sent");
    assert_eq!(member.ask("DELETE", kept).send().problem(), "409 too-late");
    assert_eq!(market.long_lots(), ["0000017 3", "0000020 2"]);
}

#[test]
fn broadcasts_stream_from_now_or_from_an_id_and_stay_unread() {
    let market = Market::new();
    let member = market.member();
    let call = |amount: u32| {
        market.site.ok(&format!(
            "host broadcast H F901000 G05 twd_call={amount} usd_call=0 usd_rate=30.5"
        ));
    };
    let amount = |(_, data): &(String, Value)| data["data"]["rows"][0]["twd_call"].clone();
    let mut early = member.ask("GET", "/v1/broadcasts").send();
    assert_eq!(early.header("content-type"), "text/event-stream");
    call(1000);
    let first = early.next_event();
    assert_eq!((amount(&first), &first.1["message"]), (json!("1000"), &json!("G05")));

    let mut late = member.ask("GET", "/v1/broadcasts").send();
    call(2000);
    assert_eq!([amount(&early.next_event()), amount(&late.next_event())], ["2000", "2000"]);
    let market = market.restart_gateway();
    let resumed = market.member().ask("GET", "/v1/broadcasts").header("Last-Event-ID", &first.0);
    assert_eq!(amount(&resumed.send().next_event()), "2000");
    let metrics = market.member().ask("GET", "/metrics").send().text();
    assert_has(&metrics, "twclear_gateway_unread{kind=\"broadcasts\"} 2\n");
}

#[test]
fn the_document_has_each_request_and_the_host_counts_them() {
    let market = Market::new();
    let document = market.member().ask("GET", "/openapi.json").send().json();
    assert_eq!(document["openapi"], "3.1.0");
    let paths = document["paths"].as_object().unwrap().keys();
    assert_eq!(paths.filter(|path| path.starts_with("/v1/transactions/")).count(), 107);
    let e41 = &document["components"]["schemas"]["E41"];
    assert_eq!(
        e41["required"],
        json!(["from_account", "to_account", "product", "month", "side", "lots"])
    );
    let lots = &e41["properties"]["lots"];
    assert_eq!(
        json!([lots["title"], lots["minimum"], lots["maximum"]]),
        json!(["調整口數", -9999, 99999])
    );
    let text = document.to_string();
    for reference in text.split("\"$ref\":\"#").skip(1).map(|rest| rest.split('"').next().unwrap())
    {
        assert!(document.pointer(reference).is_some(), "{reference}");
    }

    let operator = market.operator();
    assert_eq!(operator.anonymous("GET", "/healthz").send().json(), json!({ "status": "ok" }));
    market.member().call("0702", "{}").send();
    // The gateway's probe for the day, and that call.
    let metrics = || operator.ask("GET", "/metrics").send().text();
    eventually("two requests", || metrics().contains("\ntwclear_host_requests_total 2\n"));
    assert_has(&metrics(), "# TYPE twclear_host_sessions gauge\ntwclear_host_sessions 1\n");
    assert_has(&metrics(), "\ntwclear_host_business_day 20180716\n");
}
