//! `catalog`, `decode` and `encode`.

use serde_json::Value;

use crate::site::{Site, assert_has, cells};

/// E02 as its table lays it out: control area and group code, then a row.
const E02: &str = "05010001000F9010001430001F90101\n\
                   F901000F9010000000017TXO    P20180809800\
                   00001000020000300004000050000600007000080000900010000110001200013\n";

#[test]
fn the_catalog_has_every_transaction_message_and_code() {
    let site = Site::new();
    let all: Value = serde_json::from_str(&site.ok("catalog --format json")).unwrap();
    let transactions = all["transactions"].as_array().unwrap();
    let messages = transactions
        .iter()
        .flat_map(|it| [&it["request"], &it["reply"]])
        .filter(|it| !it.is_null());
    assert_eq!((transactions.len(), messages.count() + 1), (116, 229));
    assert_eq!(site.rows("catalog").iter().filter(|row| row["role"] == "retired").count(), 6);
    assert_eq!(cells(&site.rows("catalog 26201"), "chinese"), ["請以完整商品代號重新查詢"]);
    let fields = cells(&site.rows("catalog E41"), "message offset picture chinese");
    assert!(fields.contains(&"E41 62 9(5) 調整口數".to_owned()), "{fields:?}");
    assert_has(&site.fails("catalog nonsense"), "nothing in the catalog");
}

#[test]
fn the_catalog_is_written_for_one_transaction_several_or_all() {
    let site = Site::new();
    let structs = |what: &str| {
        let header = site.ok(&format!("catalog {what} --format c"));
        let tags = header.lines().filter_map(|it| it.strip_prefix("struct ")?.strip_suffix(" {"));
        tags.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(structs("ledger"), "mts_g03 mts_g04 mts_g04_01 mts_g04_02");
    assert_eq!(structs("E99 E16 0508"), "mts_e15 mts_e16 mts_e99");
    site.ok("catalog --format copybook -o all.cpy");
    assert_has(&std::fs::read_to_string(site.path("all.cpy")).unwrap(), "01  C09-5-RECORD.");
    assert_has(&site.ok("catalog 0521 --format markdown"), "| 80 | `lots` | 調整口數 | `9(5)` |");
    assert_has(&site.ok("catalog 26007 --format markdown"), "| 無此資料 |");
    assert_has(&site.fails("catalog --codes --format c"), "no layout");
    assert_has(&site.fails("catalog 0702 nonsense --format c"), "nothing in the catalog");
    assert_eq!(site.run("catalog --format pascal").code, Some(2));
}

#[test]
fn the_json_catalog_keeps_its_keys() {
    let all: Value = serde_json::from_str(&Site::new().ok("catalog 開戶數 --format json")).unwrap();
    let keys = |at: &str| {
        let keys = all.pointer(at).unwrap().as_object().unwrap().keys();
        keys.map(String::as_str).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(keys(""), "format transactions refusal reply_codes");
    assert_eq!(keys("/reply_codes/0"), "code english chinese disused");
    assert_eq!(keys("/transactions/0"), "code name title chinese_title role retired request reply");
    assert_eq!(keys("/refusal"), "id parts framing status_note records");
    assert_eq!(keys("/refusal/parts/0"), "part chinese_name least_bytes most_bytes fields");
    assert_eq!(
        keys("/refusal/parts/0/fields/0"),
        "name chinese_name picture offset width scale kind signed personal default note omissible"
    );
    let record = r#"{"name":"C19","least_bytes":30,"most_bytes":120,"has_control":true,"first_field":"count"}"#;
    assert_eq!(all["transactions"][0]["request"]["records"][0].to_string(), record);
}

#[test]
fn a_request_is_encoded_with_its_defaults_and_its_sign() {
    let site = Site::new();
    assert_eq!(site.ok("encode 0702 --source F901000"), "0702F9010000001000F901000\n");
    let reversal = site.ok("encode E07 --source F901000 from_account=17 撥入交易人帳號=20 product=FITX month=201808 side=B lots=-10");
    assert_eq!(
        reversal,
        "0504F9010000001000F901000F9010000000017F901000F9010000000020FITX    201808     B-0010\n"
    );
    let refusal =
        site.ok("encode E99 --transaction 0501 --destination F901000 --time 14:30:00 --code 26007");
    assert_eq!(refusal, "05010001000F90100014300026007\n");
    assert_has(&site.fails("encode 0702"), "needs --source");
}

#[test]
fn messages_decode_by_name_and_encode_back_to_the_same_bytes() {
    let site = Site::new();
    let notice = b"03030001000F90100014300000000\n201807160001\xb3\x5c\xa5\x5c\xbb\x5c\xfa\x40";
    let input = [
        E02.as_bytes(),
        b"\n",
        notice,
        &[b' '; 72],
        b"\n\n05010001000F90100014300026007\n\n0702F9010000001000F901000\n",
    ]
    .concat();
    let json = site.feed("decode --format json", &input).assert_ok().out;
    let decoded: Value = serde_json::from_slice(&json).unwrap();
    assert_eq!(
        (&decoded["control"][0]["status"], &decoded["rows"][0]["strike"]),
        (&"1".into(), &"09800".into())
    );
    assert_eq!(decoded["rows"][0]["combined_short"].to_string(), "13");
    assert_eq!(decoded["rows_2"][0]["text"], "許功蓋\u{e000}");
    assert_eq!(decoded["control_3"][0]["code"], "26007");
    assert_eq!(decoded["rows_4"][0]["member"], "F901000");
    assert_eq!(site.feed("encode --from -", &json).assert_ok().out, input);
}

#[test]
fn a_bad_record_is_named_with_its_field_and_offset() {
    let site = Site::new();
    let row = E02.lines().nth(1).unwrap();
    let error = site.feed(
        "decode --as E02 --group 01",
        format!("{row}\n{}\n", row.replace("00003", "0000x")).as_bytes(),
    );
    assert_has(&error.assert_failed(), "line 2: bought (買進部位口數) at byte 50, \"0000x\"");
    assert_has(&site.feed("decode", b"0702F9010000001000F9010").assert_failed(), "25");
    assert_has(&site.feed("decode", b"").assert_failed(), "no record");
}

#[test]
fn lines_may_end_in_any_way_and_stray_spaces_part_messages() {
    let site = Site::new();
    let clean = format!("{E02}\n{E02}");
    let decoded =
        |text: &str| site.feed("decode --format json", text.as_bytes()).assert_ok().text();
    for saved in
        [clean.replace('\n', "\r"), clean.replace('\n', "\r\n"), clean.replace("\n\n", "\n  \n")]
    {
        assert_eq!(decoded(&saved), decoded(&clean));
    }
}
