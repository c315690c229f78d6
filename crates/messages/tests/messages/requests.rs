//! Each framing of a request, and each way to get one wrong.

use twclear_messages::accounts::{AccountCountsRequest, RegisterAccountRequest};
use twclear_messages::adjustments::AdjustDayTradeRequest;
use twclear_messages::codes::{MemberCode, Time, UnitCode};
use twclear_messages::combinations::{AdjustCombinationsRequest, CombinationChange};
use twclear_messages::positions::AccountPositionsRequest;
use twclear_messages::{
    AnyRequest, Caller, Error, Refusal, ReplyCode, Request, RequestHeader, catalog,
};

use crate::records;

const DAY_TRADE: &str = "0521|F901000|0001000|F901000|F901000|0000017|F901000|F901000|0000025|FITX   | |201807|     |B|";

fn member() -> MemberCode {
    MemberCode::new("F901000").unwrap()
}

fn build(name: &str, pairs: &str) -> Result<Vec<Vec<u8>>, Error> {
    let pairs = pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    AnyRequest::build(catalog::find(name).unwrap(), &Caller::new(member()), pairs)?.to_records()
}

fn lengths(records: &[Vec<u8>]) -> Vec<usize> {
    records.iter().map(Vec::len).collect()
}

fn refusal_of(records: &[Vec<u8>]) -> Option<u32> {
    AnyRequest::from_records(records).err()?.reply_code().map(ReplyCode::number)
}

#[test]
fn own_codes_and_wildcards_are_filled_in() {
    let e01 =
        records(&["0501|F901000|0001000|F901000|F901000|0000000|9999999|9999999|9|999999|99999"]);
    assert_eq!(build("0501", "").unwrap(), e01);
    assert_eq!(lengths(&e01), [65]);
    let mut typed = AccountPositionsRequest::default();
    (typed.accounts.member, typed.accounts.fcm) = (member(), member().into());
    assert_eq!(typed.to_records(member().into()).unwrap(), e01);

    assert_eq!(build("A03", "").unwrap(), records(&["0102|F901000|0001000|F901|9999999|9999999"]));
    let d09 = records(&["0405|F901000|0001000|F901000|F901000|8888888|9|999999|99999|2"]);
    assert_eq!(build("D09", "查詢種類=2").unwrap(), d09);
    assert_eq!(
        build("C05", "date=2018-07-16").unwrap(),
        records(&["0303|F901000|0001000|20180716"])
    );
}

#[test]
fn a_reversal_is_minus_0010() {
    let pairs = "from_account=17 撥入交易人帳號=25 product=FITX month=201807 side=B lots=-10";
    let expected = records(&[&format!("{DAY_TRADE}-0010")]);
    assert_eq!(build("E41", pairs).unwrap(), expected);
    let transfer = AdjustDayTradeRequest::from_records(&expected).unwrap().transfer;
    assert_eq!((transfer.to.account.as_str(), transfer.lots), ("0000025", -10));
}

#[test]
fn every_mistake_is_named_at_once() {
    let error = build("E15", "acount=17 product=TOOLONG1 month=201807 lots=1").unwrap_err();
    assert_eq!(
        error.to_string(),
        "no field is named \"acount\", the nearest is account (交易人帳號); \
         account (交易人帳號) is required; \
         product (商品代號) at byte 21, \"TOOLONG1\": takes 8 bytes, but only 7 fit"
    );
    assert!(matches!(build("G05", ""), Err(Error::NoRequest(_))));
}

#[test]
fn a_bad_field_is_told_from_a_wrong_length() {
    let bad = records(&[&format!("{DAY_TRADE}00x10")]);
    let (request, error) = AdjustDayTradeRequest::from_records_partly(&bad).unwrap();
    let error = error.unwrap();
    assert_eq!(request.transfer.from.member, member());
    assert_eq!((error.reply_code(), error.fields()[0].field.name()), (None, "lots"));
    assert_eq!(
        error.to_string(),
        r#"E41, record 1: lots (調整口數) at byte 80, "00x10": not a number"#
    );

    let error = AdjustDayTradeRequest::from_records(&records(&[DAY_TRADE])).unwrap_err();
    assert_eq!(error.reply_code(), Some(ReplyCode::new(26001)));
    assert_eq!(error.to_string(), "E41, record 1: the record has 80 bytes, but needs 85");
}

#[test]
fn even_the_worst_request_can_be_refused() {
    let refuse = |request: &[Vec<u8>]| {
        let code = AnyRequest::from_records(request).unwrap_err().reply_code().unwrap();
        Refusal::new(&RequestHeader::read(request), Time::new("09:00:00").unwrap(), code)
            .to_records()
    };
    assert_eq!(refuse(&records(&["0501F901"])), records(&["0501|0001000|F901   |090000|26001"]));
    assert_eq!(refuse(&[b"0\xFF".to_vec()]), records(&["0?  |0001000|       |090000|26159"]));
    assert_eq!(refuse(&[]), records(&["    |0001000|       |090000|26159"]));
    assert_eq!(refusal_of(&records(&["0703|F901000|0001000"])), Some(26159));
    assert_eq!(refusal_of(&records(&["0702|F901000|0001000|F901000"; 2])), Some(26046));
}

#[test]
fn an_account_is_registered_in_five_parts() {
    let mut request = RegisterAccountRequest::default();
    request.first_agents.agent_1.name = "AGENT1".into();
    request.other.agent_5.name = "AGENT5".into();
    request.banking.name = "王\u{E000}".into();
    let mut parts = request.to_records(member().into()).unwrap();
    assert_eq!(lengths(&parts), [325, 420, 420, 383, 207]);
    assert!(parts[1].starts_with(b"AGENT1") && parts[3].starts_with(b"AGENT5"));
    assert!(parts[4].ends_with(b"\xA4\xFD\xFA\x40"));

    parts[4].resize(323, b'x');
    assert_eq!(refusal_of(&parts), None);
    assert_eq!(refusal_of(&parts[..4]), Some(26001));
    assert_eq!(refusal_of(&[parts.concat()]), Some(26001));
    parts[1].pop();
    parts[2].push(b' ');
    let error = RegisterAccountRequest::from_records(&parts).unwrap_err();
    assert_eq!(error.to_string(), "C09, record 2: the record has 419 bytes, but needs 420");
}

#[test]
fn a_batch_repeats_its_control_area_up_to_ten_times() {
    let batch =
        |count| AdjustCombinationsRequest { rows: vec![CombinationChange::default(); count] };
    let source = UnitCode::from(member());
    let mut sent = batch(10).to_records(source).unwrap();
    assert_eq!(lengths(&sent), [84; 10]);
    assert!(sent.iter().all(|record| record.starts_with(b"0506F9010000001000")));
    assert!(batch(0).to_records(source).is_err() && batch(11).to_records(source).is_err());

    assert_eq!(refusal_of(&[&sent[..], &sent[..1]].concat()), Some(26150));
    sent[9][10] = b'1';
    assert_eq!(refusal_of(&sent), Some(26151));
}

#[test]
fn people_are_counted() {
    let two = records(&["0310|F901000|0001000|02|A123456789|12345678  "]);
    let request = AccountCountsRequest::from_records(&two).unwrap();
    assert_eq!(request.rows[1].id_number.as_str(), "12345678");
    assert_eq!(request.to_records(member().into()).unwrap(), two);

    let with = |count: &str, people| {
        let people = "A123456789".repeat(people);
        refusal_of(&records(&[&format!("0310|F901000|0001000|{count}|{people}")]))
    };
    assert_eq!([with("02", 1), with("00", 0), with("x1", 1), with("", 0)], [Some(26001); 4]);
    assert_eq!([with("10", 10), with("11", 11)], [None, Some(26150)]);
}

#[test]
fn the_list_decides_the_length_of_d25() {
    let d25 = |list, account| {
        let common = "account=17 product=GBF lots=1 broker=004";
        build("D25", &format!("list={list} {common} depository_account={account}"))
    };
    assert_eq!(lengths(&d25(1, "1234567").unwrap()), [80]);
    let mut bonds = d25(4, "1234567").unwrap();
    assert_eq!(lengths(&bonds), [94]);
    assert_eq!(d25(3, "12345678").unwrap_err().fields()[0].offset, 73);

    bonds[0][18] = b'1';
    assert_eq!(refusal_of(&bonds), Some(26001));
    bonds[0][18] = b'7';
    assert_eq!(refusal_of(&bonds), None);
    bonds[0].pop();
    assert_eq!(refusal_of(&bonds), Some(26001));
}

#[test]
fn e19_leaves_out_both_times_or_neither() {
    assert_eq!(lengths(&build("E19", "").unwrap()), [32]);
    let mut timed = build("E19", "start_time=084500 end_time=13:45:00").unwrap();
    assert_eq!(timed, records(&["0510|F901000|0001000|F901000|9999999|084500|134500"]));
    timed[0].truncate(38);
    assert_eq!(refusal_of(&timed), Some(26001));
}
