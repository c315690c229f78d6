//! What must be refused, at both ends.

use std::os::unix::fs::PermissionsExt;

use super::api::DAY_TRADE;
use super::console::DAY_TRADE_FORM;
use super::{HOSTILE_NAME, Market};
use crate::site::assert_has;

#[test]
fn everything_but_health_needs_the_token_or_a_login() {
    let market = Market::new();
    let (member, operator) = (market.member(), market.operator());
    let mode = market.site.path("F901000/http-token").metadata().unwrap().permissions().mode();
    assert_eq!((mode & 0o777, member.token.len()), (0o600, 64));
    for (server, other) in [(&member, &operator), (&operator, &member)] {
        let login = server.log_in();
        for path in ["/metrics", "/openapi.json", "/v1/status", "//v1/status/"] {
            let anonymous = server.anonymous("GET", path);
            let wrong =
                anonymous.clone().header("Authorization", &format!("Bearer {}", other.token));
            for ask in [anonymous, wrong, login.ask("GET", path)] {
                assert_eq!(ask.send().problem(), "401 unauthorized", "{path}");
            }
        }
        for (method, path) in [("GET", "/"), ("GET", "/events"), ("POST", "/files/import")] {
            assert_has(server.anonymous(method, path).send().header("location"), "/login");
        }
        let refused =
            server.anonymous("POST", "/login").body(format!("token={}", other.token)).send();
        assert_eq!((refused.status, refused.header("set-cookie")), (401, ""));

        let entering = server.anonymous("POST", "/login?next=//elsewhere.example");
        let entered = entering.body(format!("token={}", server.token)).send();
        assert_eq!(entered.header("location"), "/");
        assert_has(entered.header("set-cookie"), "; HttpOnly; SameSite=Strict");
        assert_eq!(login.get("/").status, 200);
        login.form("/logout", "").send();
        assert_eq!(login.get("/").header("location"), "/login");
    }
    let log = std::fs::read_to_string(market.site.path("log")).unwrap();
    assert!(!log.contains(&member.token) && !log.contains(&operator.token));
}

#[test]
fn foreign_hosts_other_sites_and_large_bodies_change_nothing() {
    let market = Market::new();
    let member = market.member();
    let (login, other_login) = (member.log_in(), member.log_in());
    let fields = format!("{DAY_TRADE_FORM}&_key=k&_action=confirm");
    for change in [member.call("0521", DAY_TRADE), login.form("/transactions/0521", &fields)] {
        for (name, value) in [
            ("Host", "elsewhere.example"),
            ("Host", "localhost.elsewhere.example:80"),
            ("Host", "192.0.2.1"),
            ("Origin", "http://elsewhere.example"),
            ("Origin", &market.host.console),
            ("Origin", "null"),
            ("Sec-Fetch-Site", "same-site"),
        ] {
            assert_eq!(
                change.clone().header(name, value).send().problem(),
                "403 foreign",
                "{value}"
            );
        }
        let claimed = change.body("").header("Content-Length", "65537");
        assert_eq!(claimed.send().problem(), "413 too-large");
    }
    for token in ["", &other_login.form_token] {
        let forged =
            login.ask("POST", "/transactions/0521").body(format!("_token={token}&{fields}"));
        assert_eq!(forged.send().status, 403);
    }
    assert_eq!(login.get(&format!("/transactions/0521?{fields}")).status, 200);
    assert_eq!(login.ask("POST", "/files/parameters").body("<").send().status, 403);
    assert_eq!(market.long_lots(), ["0000017 5"]);

    // A body of no stated length is cut off at the same size.
    let chunks = format!("10001\r\n{}", " ".repeat(0x10001));
    let unstated = member.ask("POST", "/v1/transactions/0702").chunked(chunks);
    assert_eq!(unstated.send().problem(), "413 too-large");

    // Whoever lacks the token runs into a limit that its holders do not share.
    let flood = member.anonymous("GET", "/metrics");
    assert!((0..5000).any(|_| flood.send().status == 429));
    assert_eq!(member.ask("GET", "/metrics").header("Host", "localhost:1").send().status, 200);
}

#[test]
fn a_name_can_be_added_and_an_address_in_use_is_an_error() {
    let mut market = Market::new();
    market.gateway.kill();
    let taken = market.operator().address;
    assert_has(
        &market.site.fails(&format!("member serve F901000 --http {taken}")),
        "cannot serve HTTP on",
    );
    market.gateway = market.site.serve("member serve F901000 --http 0 --http-name desk.example");
    assert_has(&market.gateway.console, "http://127.0.0.1:");
    let status = |host| market.member().ask("GET", "/metrics").header("Host", host).send().status;
    assert_eq!(["Desk.example:443", "other.example"].map(status), [200, 403]);
}

#[test]
fn names_and_notices_are_text_and_personal_data_is_masked() {
    let market = Market::new();
    let (member, operator) = (market.member(), market.operator());
    let login = member.log_in();
    market.site.import("notices", format!("text\n{HOSTILE_NAME}\n")).assert_ok();
    market
        .site
        .import("firms", format!("fcm,member,name\nF902000,F902000,{HOSTILE_NAME}\n"))
        .assert_ok();
    let id = member.call("0306", r#"{"account": "0000046"}"#).send().json()["id"].clone();
    member.call("0310", r#"[{"id_number": "A100000010"}]"#).send();

    let escaped = HOSTILE_NAME.replace('<', "&lt;").replace('>', "&gt;");
    let revealed = login.get(&format!("/requests/{id}?reveal"));
    assert_has(&revealed.words(), "A100000010");
    let holder = login.get("/positions?by=accounts&account=46");
    for page in [&revealed, &holder, &login.get("/notices"), &operator.log_in().get("/cover")] {
        assert_has(&page.text(), &escaped);
        assert_eq!(page.text().matches("<script").count(), 1, "only the console's own");
        assert_has(page.header("content-security-policy"), "script-src 'self';");
    }
    let desk = operator.log_in();
    let accounts = "fcm,account,identity,id_number,name\nF901000,0000059,1,A1000000101,x\n";
    let faults = desk.follow(&desk.upload("/files/import?kind=accounts", accounts));
    for page in [holder, faults, login.get("/requests"), login.get(&format!("/requests/{id}"))] {
        assert_has(&page.words(), "A10*******");
        assert!(!page.text().contains("A100000010"));
    }
    // Nor can a search find out what a mask hides.
    assert_has(&login.get("/requests?requests.q=A100000010").words(), "0 rows");
    let refused = member.call("0310", r#"[{"id_number": "A1000000101"}]"#).send();
    assert!(refused.status == 400 && !refused.text().contains("A100000010"));
    assert!(!std::fs::read_to_string(market.site.path("log")).unwrap().contains("A100000010"));
}
