//! Which offices are read, at what cost, and while they change.

use twclear_market::{AccountId, Contract, Lots, Series, Side};
use twclear_member::Client;
use twclear_reconcile::{
    Cause, Error, Exchange, LineError, Obstacle, Positions, Records, Report, Scope, reconcile,
};

use super::{Desk, FIGURES};
use crate::site::{Rows, assert_has, cells, rows_of};

fn numbers_left(desk: &Desk) -> u16 {
    let mut client = Client::open(desk.site.path("F901000")).unwrap();
    client.wait_for_line(Client::DEFAULT_TIME_LIMIT).unwrap().numbers_left.unwrap()
}

#[test]
fn branches_are_covered_unless_offices_are_named() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TX,201808,,,B,1,0", "F901001,16,TX,201809,,,B,2,0"]);
    desk.site.write("own.csv", "account,product,month,lots\n17,TX,201808,1\n");
    assert_eq!(cells(&desk.again(""), FIGURES), ["0000016 FITX 0 0 2 0 only-exchange"]);
    assert_has(&desk.site.fails("reconcile F901000 own.csv"), "has no fcm column");
    assert_eq!(desk.again(" --fcm F901000"), Rows::new());

    desk.site.write("own.csv", "account,product,month,lots\n16,TX,201809,2\n");
    assert_eq!(desk.again(" --fcm F901001"), Rows::new());
    assert_has(&desk.site.fails("reconcile F901000 own.csv --fcm F901005"), "26044");
    assert_has(&desk.site.fails("reconcile F901000 own.csv --fcm F902000"), "cannot see");
}

#[test]
fn a_firm_that_another_clears_names_its_member() {
    let desk = Desk::new();
    desk.trade(&["F903000,13,TXO,201808,C,10800,B,2,0", "F903000,13,TXO,201808,C,10800,S,1,0"]);
    ["F902000", "F903000"].iter().for_each(|id| desk.site.enrol(id, &desk.host.address));
    desk.site
        .write("own.csv", "account,product,month,right,strike,lots\n13,TXO,201808,C,10800,1\n");
    assert_has(&desk.site.fails("reconcile F903000 own.csv"), "--member");
    let line = "reconcile F903000 own.csv --member F902000 --format csv";
    let breaks = rows_of(&desk.site.run(line).text());
    desk.site.ok(breaks[0]["request"].strip_prefix("twclear ").unwrap());
    desk.site.ok(line);

    desk.site.write(
        "own.csv",
        "account,product,month,right,strike,long,short\n10,TXO,201808,C,10800,1,2\n",
    );
    assert_has(
        &desk.site.run("reconcile F902000 own.csv").assert_ok().err,
        "F903000 was not compared",
    );
}

#[test]
fn own_trading_that_clears_elsewhere_is_not_passed_over() {
    let desk = Desk::new();
    desk.site.import("firms", "fcm,member\nF902999,F901000\n").assert_ok();
    let account = "fcm,account,identity,id_number,name\nF902999,0000000,2,04595257,自營\n";
    desk.site.import("accounts", account).assert_ok();
    desk.trade(&["F902999,0,TX,201808,,,B,2,0"]);
    desk.site.enrol("F902000", &desk.host.address);
    desk.site.write("own.csv", "account,product,month,lots\n10,TX,201808,-2\n");
    assert_has(&desk.site.fails("reconcile F902000 own.csv"), "F902999 clears through another");
    let ran = desk.site.run("reconcile F902000 own.csv --member F901000 --format csv");
    assert_eq!(cells(&rows_of(&ran.text()), FIGURES), ["0000000 FITX 0 0 2 0 only-exchange"]);
}

#[test]
fn a_branch_is_offered_no_transfer() {
    let desk = Desk::new();
    desk.trade(&["F901001,16,TX,201808,,,B,1,0", "F901001,16,MTX,201808,,,S,4,0"]);
    desk.site.enrol("F901001", &desk.host.address);
    desk.site.write("own.csv", super::HEADER);
    let breaks = rows_of(&desk.site.run("reconcile F901001 own.csv --format csv").text());
    assert_eq!(cells(&breaks, "cause request"), ["offset "; 2]);
    assert_has(&breaks[0]["explanation"], "A branch may not");
}

#[test]
fn an_office_is_read_by_account_where_that_is_cheaper_and_within_the_numbers() {
    let desk = Desk::new();
    let series = || (100..130).map(|strike| format!("F901000,17,TXO,201808,C,{strike}00"));
    desk.trade(&series().map(|it| format!("{it},B,1,0")).collect::<Vec<_>>());
    let own: Vec<_> = series().map(|it| format!("{it},1,0")).collect();
    let before = numbers_left(&desk);
    assert_eq!(desk.breaks(&own), Rows::new());
    // Before and after, 0303 and a 0502 for each of the two members; between them, one 0501.
    assert_eq!(before - numbers_left(&desk), 7);

    desk.trade(&["F901000,33,TXO,201808,C,11000,B,4,0"]);
    assert_eq!(cells(&desk.again(""), FIGURES), ["0000033 TXO 0 0 4 0 only-exchange"]);

    desk.site.write("own.csv", super::HEADER);
    let before = numbers_left(&desk);
    let error = desk.site.fails(&format!("reconcile F901000 own.csv --reserve {}", before - 20));
    assert_has(&error, "needs 33 more request numbers, and 17 may be used");
    assert_eq!(before - numbers_left(&desk), 3);
    let sent = cells(&desk.site.rows("member requests F901000"), "transaction");
    assert!(
        sent.iter().all(|code| ["0303", "0502", "0501", "0306"].contains(&&code[..])),
        "{sent:?}"
    );
}

/// The real exchange, at which something happens after each batch of 0501.
struct Busy<Event: FnMut()>(Client, Event);

impl<Event: FnMut()> Exchange for Busy<Event> {
    fn ask(&mut self, requests: Vec<Records>) -> Result<Vec<Records>, LineError> {
        let replies = requests.iter().map(|it| self.0.call_raw(it)).collect::<Result<_, _>>()?;
        if requests[0][0].starts_with(b"0501") {
            self.1();
        }
        Ok(replies)
    }
}

/// Of a firm that has 5 lots of TX for August and for September in account 20.
fn reconcile_while(desk: &Desk, event: impl FnMut()) -> Result<Report, Error> {
    let (fcm, mut own) = ("F901000".parse().unwrap(), Positions::default());
    for month in ["201808", "201809"] {
        let contract = Contract { product: "FITX".parse().unwrap(), month: month.parse().unwrap() };
        let account = AccountId { fcm, number: "0000020".parse().unwrap() };
        own.add(account, Series { contract, strike: None }, Side::Buy, Lots::new(5));
    }
    let client = Client::open(desk.site.path("F901000")).unwrap();
    reconcile(&own, &Scope::new(fcm, 1000), &mut Busy(client, event))
}

#[test]
fn a_series_that_keeps_trading_gets_no_request_and_holds_up_no_other() {
    let desk = Desk::new();
    desk.trade(&["F901000,17,TX,201808,,,B,5,0", "F901000,17,TX,201809,,,B,5,0"]);
    // The first two leave the open lots as they were; the third is in a series that was not there.
    let trades = [
        "F901000,33,TX,201808,,,B,1,0",
        "F901000,33,TX,201808,,,S,1,0",
        "F901001,16,TE,201808,,,B,1,0",
    ];
    let report = reconcile_while(&desk, || desk.trade(&trades)).unwrap();
    let cases: Vec<_> =
        report.cases.iter().map(|it| (it.cause, it.mends.len(), it.obstacle)).collect();
    let due = [
        (Cause::WrongAccount, 0, Some(Obstacle::Moved)),
        (Cause::WrongAccount, 1, None),
        (Cause::StillTrading, 0, None),
    ];
    assert_eq!((cases, report.moved_series), (due.to_vec(), 2));
}

#[test]
fn a_change_of_day_is_an_error() {
    let desk = Desk::new();
    desk.trade(&["F901000,20,TX,201808,,,B,5,0"]);
    desk.settle(&["TX,201808,,"]);
    let outcome = reconcile_while(&desk, || drop(desk.site.ok("host step H next-day")));
    assert!(matches!(outcome, Err(Error::DayChanged)), "{outcome:?}");
}
