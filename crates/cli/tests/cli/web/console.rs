//! The member's console, as a browser without scripts sees it.

use calamine::{Data, Reader};

use super::Market;
use crate::site::{TRADES_HEADER, assert_has};

pub(super) const DAY_TRADE_FORM: &str =
    "from_account=17&to_account=20&product=TX&month=201807&side=B&lots=2";

#[test]
fn a_confirmed_change_runs_once_however_often_it_is_sent() {
    let market = Market::new();
    let (member, path) = (market.member(), "/transactions/0521");
    let login = member.log_in();
    let fields = format!("{DAY_TRADE_FORM}&_key={}", login.get(path).input("_key"));

    let faulty = login.form(path, &fields.replace("lots=2", "lots=two")).send();
    assert_has(&faulty.words(), "Lots * not a number");
    assert_eq!(faulty.input("product"), "TX");
    let review = login.form(path, &fields).send();
    assert_has(&review.words(), "To account 0000020 Product FITX Month 201807 Side B buy Lots 2");
    assert_eq!(market.long_lots(), ["0000017 5"]);

    let confirmed = format!("{fields}&_action=confirm");
    let answers = login.form(path, &confirmed).send_together(8);
    assert!(answers.iter().all(|it| it.header("location") == answers[0].header("location")));
    assert_has(&login.follow(&answers[0]).words(), "It was carried out.");
    assert_has(&login.form(path, &fields).send().words(), "The very same request was made today");
    let edited = login.form(path, &confirmed.replace("lots=2", "lots=1")).send();
    assert_has(&edited.words(), "These values were not sent");

    let market = market.restart_gateway();
    let again = market.member().log_in().form(path, &confirmed).send();
    assert_eq!(again.header("location"), answers[0].header("location"));
    assert_eq!(market.long_lots(), ["0000017 3", "0000020 2"]);
}

#[test]
fn a_call_is_on_every_page_in_both_languages_and_costs_few_requests() {
    let market = Market::new();
    let member = market.member();
    let login = member.log_in();
    market.mark(10_800);
    assert!(!login.get("/").text().contains("id=\"call\""));

    let mut events = login.get("/events");
    market.mark(10_600);
    events.next_event();
    let ledger = &market.site.rows("call F901000 0718")[0];
    // 400,000 paid in, 3,000 of premium, and 5 x 200 x 200 lost.
    assert_eq!(ledger["equity"], "203000.00");
    let call = ledger["call"].trim_end_matches(".00");
    let pages = ["/", "/positions", "/transactions", "/requests", "/notices", "/what-if", "/tads"];
    for (language, title) in [("en", "Margin call"), ("zh", "保證金追繳")] {
        for path in pages {
            let page = login.get(&format!("{path}?lang={language}"));
            assert_eq!(page.status, 200, "{path}");
            assert_has(&page.words().replace(',', ""), &format!("{title} F901000 TWD {call}"));
        }
    }
    assert_has(&login.get("/").words(), "Total equity 203,000");
    assert_has(
        &login.ask("GET", "/").header("Accept-Language", "zh-TW,en").send().words(),
        "總權益 203,000",
    );

    let numbers_left =
        || member.ask("GET", "/v1/status").send().json()["numbers_left"].as_u64().unwrap();
    let before = numbers_left();
    (0..20).for_each(|_| drop(login.ask("GET", "/").header("X-Live", "1").send()));
    // Each answer is kept for a minute, which may have ended meanwhile.
    assert!(before - numbers_left() <= 4);
}

#[test]
fn positions_go_down_to_accounts_and_are_searched_paged_and_downloaded() {
    let market = Market::new();
    let member = market.member();
    let login = member.log_in();
    let trade =
        |at| format!("T{at},F901000,0000020,TXO,201808,C,{},B,{at},10,0\n", 10_000 + at * 100);
    market
        .site
        .import("trades", TRADES_HEADER.to_owned() + &(1..=60).map(trade).collect::<String>())
        .assert_ok();

    let first = login.get("/positions");
    assert_has(&first.words(), "62 rows 1 / 2");
    assert_has(
        &first.text(),
        "/positions?by=firms&amp;member=F901000&amp;product=FITX&amp;month=201807\
         &amp;right=&amp;strike=",
    );
    let firms = login.get("/positions?by=firms&product=FITX&month=201807&right=&strike=").words();
    assert_has(&firms, "F901000 FITX 201807 5 0");
    let accounts = login.get("/positions?by=accounts").words();
    assert_has(&accounts, "F901000 0000017 FITX 201807 5 0");
    let last = login.get("/positions?by=accounts&positions.page=2").words();
    assert_has(&last, "F901000 0000033 TXO 201807 P 10700 0 2");
    assert!(!last.contains("0000017"));

    let largest = "/positions?by=accounts&positions.q=0000020+txo&positions.sort=-6";
    let largest_first = login.get(largest).words();
    assert_has(&largest_first, "60 rows");
    assert_has(&largest_first, "Combined short F901000 0000020 TXO 201808 C 16000 60 0");

    let workbook = login.get(&format!("{largest}&xlsx=positions"));
    assert_has(workbook.header("content-disposition"), "positions.xlsx");
    let mut sheets = calamine::Xlsx::new(std::io::Cursor::new(workbook.body)).unwrap();
    let sheet = sheets.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!(sheet.height(), 61);
    let cells = [(0, 1), (1, 1), (1, 6)].map(|at| sheet[at].clone());
    assert_eq!(
        cells,
        [Data::String("Account".into()), Data::String("0000020".into()), Data::Float(60.0)]
    );
}

#[test]
fn every_transaction_has_a_form() {
    let market = Market::new();
    let member = market.member();
    let login = member.log_in();
    let document = member.ask("GET", "/openapi.json").send().json();
    let paths = document["paths"].as_object().unwrap().keys();
    for path in
        paths.filter_map(|path| path.strip_prefix("/v1")).filter(|it| it.starts_with("/trans"))
    {
        assert_eq!(login.get(path).input("_key").len(), 32, "{path}");
    }
    let sent =
        login.form("/transactions/0503", "_key=k&product=TX&right=&month=201807&strike=").send();
    assert_has(&login.follow(&sent).words(), "Product FITX Month 201807 Previous long 0");
    let refused = login.form("/transactions/0306", "_key=k&account=99").send();
    assert_has(&login.follow(&refused).words(), "Refused: 26");
}

#[test]
fn the_what_if_starts_from_an_account_and_never_passes_over_a_position() {
    let market = Market::new();
    let member = market.member();
    let login = member.log_in();
    assert_has(&login.get("/what-if").words(), "needs the day's SPAN parameter file");
    let refused = login.upload("/files/parameters?name=../notes.txt", "no parameters");
    assert_has(&refused.words(), "Cannot be shown notes.txt");

    market.mark(10_800);
    login.follow(
        &login.upload("/files/parameters?name=span.xml", market.site.ok("host export H span")),
    );
    // A lot of TX needs 60,000, and initial margin is 1.35 times that.
    let page = login.get("/what-if?account=17&product1=tx&month1=201807&lots1=-2");
    assert_has(&page.words(), "TWD Clearing 300,000.00 180,000.00 -120,000.00");
    assert_has(&page.words(), "TWD Initial 405,000.00 243,000.00 -162,000.00");
    assert_eq!(page.text().matches("<rect class=\"before\"").count(), 16);
    let unknown = login.get("/what-if?account=17&product1=TX&month1=203001&lots1=1").words();
    assert_has(&unknown, "TX 203001: the parameters have no such month");
    assert!(!unknown.contains("Clearing"));
}

#[test]
fn a_named_parameter_file_may_come_late_and_is_read_again_when_it_changes() {
    let mut market = Market::new();
    market.gateway.kill();
    market.gateway = market.site.serve("member serve F901000 --http 0 --span span.xml");
    let member = market.member();
    let login = member.log_in();
    let one_lot = || login.get("/what-if?product1=TX&month1=201807&lots1=1").words();
    assert_has(&one_lot(), "Margin what-if span.xml");
    for (margins, shown) in [("60000,63000,81000", "60,000.00"), ("70000,73000,95000", "70,000.00")]
    {
        let table = format!("product,value,clearing,maintenance,initial\nTX,,{margins}\n");
        market.site.import("margins", table).assert_ok();
        market.mark(10_800);
        market.site.ok("host export H span -o span.xml");
        assert_has(&one_lot(), &format!("TWD Clearing 0.00 {shown}"));
    }
}

#[test]
fn a_dropped_limit_file_is_checked_and_set_against_the_last_of_the_other_kind() {
    let market = Market::new();
    let member = market.member();
    let login = member.log_in();
    let limits = |limit: u32, remaining: u32| format!("{limit:012}{remaining:012}").repeat(9);
    let check = |name: &str, file: String| {
        login.follow(&login.upload(&format!("/files/tads?name={name}"), file)).words()
    };
    let company = format!("0901{}000\r\n", limits(500, 120));
    let damaged = check("c.txt", company.replacen("120", "12O", 1));
    assert_has(&damaged, "c.txt: sound records 0, errors 1, warnings 0");
    assert_has(&damaged, "00000000012O not a number");
    assert_has(&check("c.txt", company), "c.txt: sound records 1, errors 0, warnings 0");

    let traders = check("t.txt", format!("090100001login001Trader A  {}000\r\n", limits(600, 0)));
    assert_has(&traders, "t.txt: sound records 1, errors 0, warnings 9");
    assert_has(&traders, "the trader's limit is above the company's 500");
}
