//! Each framing of a reply, and the other forms that a member must read.

use twclear_messages::accounts::DeliveryAccountRequest;
use twclear_messages::adjustments::{AdjustClosedLotsRequest, AdjustDayTradeRequest};
use twclear_messages::bond_collateral::DeclareBondDepositRequest;
use twclear_messages::codes::{Currency, ShortMemberCode, Status, Time};
use twclear_messages::combinations::AdjustCombinationsRequest;
use twclear_messages::funds::{Ledger, LedgerRequest, LedgerSummary, Ledgers, MarginCall};
use twclear_messages::information::{NoticesRequest, RatesRequest};
use twclear_messages::margin::{ProductState, ProductStatesRequest};
use twclear_messages::pieces::Receipt;
use twclear_messages::{AnyReply, Broadcast, Error, ReplyCode, ReplyHeader, Request, catalog};
use twclear_record::Decimal;

use crate::records;

fn time() -> Time {
    Time::from_hms(14, 30, 5).unwrap()
}

fn header() -> ReplyHeader {
    ReplyHeader::new("F901000".parse().unwrap(), time())
        .with_status(Status::POSITIONS_CLOSED, ShortMemberCode::new("F901").unwrap())
}

/// The data of a reply, which must go back to the same records.
fn round_trip<R: Request>(lines: &[&str]) -> R::Reply {
    let reply = R::reply_from_records(&records(lines)).unwrap();
    assert_eq!(R::reply_to_records(&header(), &reply.data).unwrap(), records(lines));
    reply.data
}

fn fault(lines: &[&str]) -> String {
    AnyReply::from_records(&records(lines)).unwrap_err().to_string()
}

#[test]
fn a_second_group_starts_with_its_code() {
    let ledger = Ledger {
        member: "F901000".parse().unwrap(),
        currency: Currency::TWD,
        required_margin: Decimal::new(1525, 2),
        previous_equity: Decimal::new(-1525, 2),
        ..Ledger::default()
    };
    let summary = LedgerSummary { usd_rate: Decimal::new(305, 1), ..LedgerSummary::default() };
    let zeros = |amounts: usize| "0".repeat(14 * amounts);
    let data = round_trip::<LedgerRequest>(&[
        "0702|0001000|F901000|143005|1|F901|01",
        &format!("F901000|1|00000000001525|-0000000001525|{}", zeros(30)),
        "02",
        &format!("{}|0030500000|{}", zeros(4), zeros(1)),
    ]);
    assert_eq!(data, Ledgers { ledgers: vec![ledger], summary: vec![summary] });
}

#[test]
fn any_group_may_come_first_or_be_absent() {
    let lines = ["0312|0001000|F901000|143005|1|F901|02", "1|010350"];
    let rates = round_trip::<RatesRequest>(&lines);
    assert_eq!(rates.interest_rates[0].rate.to_string(), "1.0350");
    let tables = AnyReply::from_records(&records(&lines)).unwrap().tables;
    let counts: Vec<_> =
        tables.iter().map(|table| (table.group.name(), table.rows.len())).collect();
    assert_eq!(counts, [("exchange_rates", 0), ("interest_rates", 1)]);

    let nothing = round_trip::<RatesRequest>(&["0312|0001000|F901000|143005|1|F901|01"]);
    assert!(RatesRequest::reply_is_empty(&nothing) && !RatesRequest::reply_is_empty(&rates));
}

#[test]
fn each_control_area_has_its_own_end() {
    let lines = ["0521|0001000|F901000|143005|1|F901|01", "20180716|14:30:05|00000042"];
    let applied_date = "20180716".parse().unwrap();
    let receipt = Receipt { applied_date, applied_time: time().into(), application_number: 42 };
    assert_eq!(round_trip::<AdjustDayTradeRequest>(&lines), [receipt]);
    round_trip::<ProductStatesRequest>(&["0715|0001000|F901000|143005|     |01", "FITX   |01|9|0"]);
    round_trip::<AdjustClosedLotsRequest>(&["0508|0001000|F901000|143005|00000"]);
    let c16 = "0308|0001000|F901000|143005|00000|F901000|0000017|004    |12345678901234       ";
    assert_eq!(round_trip::<DeliveryAccountRequest>(&[c16]).bank.as_str(), "004");
    assert_eq!(records(&[c16])[0].len(), 71);
}

#[test]
fn a_refusal_is_told_by_its_shape_whatever_the_transaction() {
    let codes = catalog::transactions().iter().map(|transaction| transaction.code().to_string());
    for code in codes.chain(["0999".to_owned()]) {
        let e99 = records(&[&format!("{code}|0001000|F901000|143005|26999")]);
        let Err(Error::Refused(refusal)) = AnyReply::from_records(&e99) else { panic!("{code}") };
        assert_eq!((refusal.code.number(), refusal.to_records()), (26999, e99));
    }
    assert!(AnyReply::from_records(&records(&["0501|0001000|F901000|143005|2|6007|01"])).is_ok());
}

#[test]
fn notices_are_read_however_they_are_cut() {
    let control = "0303|0001000|F901000|143005|00000";
    let entry = format!("20180716|9999|第1盤：已結帳{}", " ".repeat(80 - 13));
    let notices = round_trip::<NoticesRequest>(&[control, &entry, &entry, &entry]);
    assert_eq!(notices[2].text, "第1盤：已結帳");
    let packed = records(&[&format!("{control}{entry}"), &entry.repeat(2)]);
    assert_eq!(NoticesRequest::reply_from_records(&packed).unwrap().data, notices);
    assert_eq!(
        fault(&[control, "20180716"]),
        "C06, record 2: the record has 8 bytes, but needs 92"
    );
}

#[test]
fn outcomes_are_read_on_after_a_failure() {
    let lines = ["0506|0001000|F901000|143005|26066", "0506|0001000|F901000|143005|00000"];
    let outcomes = round_trip::<AdjustCombinationsRequest>(&lines);
    assert_eq!([outcomes[0].code, outcomes[1].code], [ReplyCode::new(26066), ReplyCode::OK]);
    assert_eq!(round_trip::<AdjustCombinationsRequest>(&lines[1..]).len(), 1);
    assert!(AdjustCombinationsRequest::reply_to_records(&header(), &Vec::new()).is_err());
}

#[test]
fn forms_that_the_specification_leaves_open_are_read() {
    let h16 = records(&["0808|0001000|F901000|143005|00000"]);
    assert_eq!(DeclareBondDepositRequest::reply_from_records(&h16).unwrap().data, []);

    let balance = format!("F901000|F901000|0000017|F00101 |{}", "0".repeat(6 * 15 + 3 * 13));
    let h04 = records(&["0802|0001000|F901000|143005|7|F901|02", &balance]);
    assert_eq!(AnyReply::from_records(&h04).unwrap().tables[0].rows.len(), 1);

    let e18 = "F901000|F901000|0000017|FITX   | |201807|     |-0001|20180716|14300512|00000001";
    let swapped = records(&["0509|F901000|0001000|143005|0|F901|01", e18]);
    let row = &AnyReply::from_records(&swapped).unwrap().tables[0].rows[0];
    assert_eq!([row[7].to_string(), row[9].to_string()], ["-1", "14300512"]);
}

#[test]
fn a_broadcast_is_framed_as_a_reply() {
    let sent = records(&[
        "0703|0001000|F901000|143005|1|F901|01",
        "F901000|000000250000|00000000001525|0030500000",
    ]);
    let calls = MarginCall::from_records(&sent).unwrap();
    assert_eq!((calls.header, calls.data[0].twd_call), (header(), Decimal::from(250_000)));
    assert_eq!(MarginCall::to_records(&header(), &calls.data).unwrap(), sent);
    assert!(matches!(
        LedgerRequest::reply_from_records(&sent),
        Err(Error::WrongTransaction { .. })
    ));
}

#[test]
fn a_fault_names_its_record() {
    let control = "0312|0001000|F901000|143005|1|F901|02";
    assert_eq!(fault(&[control, "03"]), r#"C24 has no data group "03""#);
    assert_eq!(
        fault(&[control, "1|010350", "2|01.035"]),
        r#"C24, record 3: rate (利率) at byte 1, "01.035": not a number"#
    );
    assert_eq!(fault(&["0312|0001000"]), "C24, record 1: the record has 11 bytes, but needs 29");
}

#[test]
fn a_reply_has_at_most_65535_records() {
    let reply = |rows| {
        ProductStatesRequest::reply_to_records(&header(), &vec![ProductState::default(); rows])
    };
    assert_eq!(reply(65_534).unwrap().len(), 65_535);
    assert_eq!(reply(65_535).unwrap_err().reply_code(), Some(ReplyCode::new(26053)));
}
