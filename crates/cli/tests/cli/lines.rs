//! Sessions between real processes: ciphers, keys, restarts, broadcasts, traces and TLS.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::calls::traded;
use crate::site::{Site, assert_has, cells};

const TRANSFER: &str =
    "call F901000 0504 from_account=17 to_account=20 product=TX month=201808 side=B lots=1";

#[test]
fn every_cipher_gives_the_same_answer_after_a_kill() {
    let (site, host) = traded(&["F901000"]);
    site.ok(TRANSFER);
    let (before, address) = (site.ok("call F901000 0501"), host.address.clone());
    assert_has(&site.fails("host serve H --listen 127.0.0.1:0"), "already being served");
    drop(host);
    for cipher in
        ["des-ecb", "des-cbc", "des-cfb", "des-ofb", "idea-ecb", "idea-cbc", "idea-cfb", "idea-ofb"]
    {
        let _host = site.serve(&format!("host serve H --listen {address} --cipher {cipher}"));
        assert_eq!(site.ok("call F901000 0501"), before, "{cipher}");
    }
    assert_has(&site.fails("call F901000 0503"), "cannot sign on");
}

#[test]
fn a_bad_frame_gets_its_message_and_costs_only_its_connection() {
    let (site, host) = traded(&["F901000"]);
    let _gateway = site.serve("member serve F901000");
    site.ok("call F901000 0503");
    let mut stranger = TcpStream::connect(&host.address).unwrap();
    stranger.write_all(b"F901000\x00\x00\x00\x00\x02\x12\x34").unwrap();
    let mut answer = Vec::new();
    stranger.read_to_end(&mut answer).unwrap();
    assert_eq!(answer, b"F901000\x00\x00\x00\x00\x04\xD6\x9F\x00\x75", "MSG 117");
    site.ok("call F901000 0503");
    let log = std::fs::read_to_string(site.path("log")).unwrap();
    assert_eq!(log.matches("F901000 signed on from").count(), 1, "{log}");
}

#[test]
fn a_request_waits_in_the_gateway_until_a_host_of_its_list_is_back() {
    let (site, host) = traded(&[]);
    let address = host.address.clone();
    let gone = site.serve("demo D").address.clone();
    site.enrol("F901000", &format!("{gone},{address}"));
    let _gateway = site.serve("member serve F901000");
    site.ok("call F901000 0503");
    assert_eq!(host.stop(), Some(0));

    let error = site.fails(&format!("{TRANSFER} --timeout 0"));
    assert_has(&error, "`twclear member reply F901000 102` goes on waiting");
    site.fails(&format!("{TRANSFER} --timeout 0"));
    site.ok("member withdraw F901000 103");
    let _host = site.serve(&format!("host serve H --listen {address}"));
    assert_eq!(cells(&site.rows("member reply F901000 102"), "application_number"), ["1"]);
    assert_eq!(site.rows("call F901000 0505 query_kind=0").len(), 1);
    assert_eq!(
        cells(&site.rows("member requests F901000 --last 3"), "id state")[1..],
        ["103 not sent, it was withdrawn", "102 answered"]
    );
}

#[test]
fn a_change_made_just_after_the_day_has_turned_is_for_the_new_day() {
    let (site, _host) = traded(&["F901000"]);
    let _gateway = site.serve("member serve F901000");
    site.ok(TRANSFER);
    site.ok("host step H next-day");
    assert_eq!(cells(&site.rows(TRANSFER), "applied_date application_number"), ["20180717 1"]);
}

#[test]
fn a_request_made_for_one_day_never_runs_on_the_next() {
    let (site, host) = traded(&["F901000"]);
    let _gateway = site.serve("member serve F901000");
    site.ok("call F901000 0503");
    let address = host.address.clone();
    host.stop();
    site.fails(&format!("{TRANSFER} --timeout 0"));
    site.ok("host step H next-day");
    let _host = site.serve(&format!("host serve H --listen {address}"));
    assert_has(&site.fails("member reply F901000 102"), "the day changed");
    assert_has(&site.fails("call F901000 0505 query_kind=0"), "26007");
}

#[test]
fn a_lost_spool_takes_up_the_numbering_where_the_host_has_it() {
    let (site, _host) = traded(&["F901000"]);
    site.ok(TRANSFER);
    for file in std::fs::read_dir(site.path("F901000")).unwrap().map(|entry| entry.unwrap().path())
    {
        if file.file_name().unwrap().to_string_lossy().starts_with("spool") {
            std::fs::remove_file(file).unwrap();
        }
    }
    assert_eq!(cells(&site.rows(TRANSFER), "application_number"), ["2"]);
    // Each session asks the day with a number of its own.
    assert_eq!(cells(&site.rows("member requests F901000"), "number"), ["104"]);
}

#[test]
fn suspended_and_revoked_members_stay_out_until_they_are_let_back() {
    let (site, _host) = traded(&["F901000"]);
    site.ok("host suspend H F901000");
    assert_has(&site.fails("call F901000 0503"), "100");
    site.ok("host resume H F901000");
    site.ok("call F901000 0503");

    site.ok("host revoke H F901000");
    assert_has(&site.fails("call F901000 0503"), "100");
    assert_has(&site.fails("host resume H F901000"), "is revoked");
    assert_has(&site.fails("host enroll H F901000/initkey.cm"), "is revoked");
    site.ok("member rekey F901000");
    site.ok("host enroll H F901000/initkey.cm");
    site.ok("call F901000 0503");
}

#[test]
fn a_suspension_ends_an_open_session_before_its_next_request() {
    let (site, _host) = traded(&["F901000"]);
    let _gateway = site.serve("member serve F901000");
    site.ok("call F901000 0503");
    site.ok("host suspend H F901000");
    assert_has(&site.fails(&format!("{TRANSFER} --timeout 1")), "no reply yet");
    site.ok("host resume H F901000");
    assert_eq!(cells(&site.rows("member reply F901000 102"), "application_number"), ["1"]);
}

#[test]
fn both_host_keys_work_until_the_old_one_is_retired() {
    let (site, _host) = traded(&["F901000", "F902000"]);
    site.ok("host rekey H");
    site.ok("call F901000 0503");
    assert_eq!(
        cells(&site.rows("host members H"), "member new_host_key"),
        ["F901000 taken", "F902000 waiting"]
    );
    assert_has(&site.fails("host rekey H --finish"), "would be locked out: F902000");
    site.ok("host rekey H --finish --force");
    site.ok("call F901000 0503");
    site.fails("call F902000 0503");
    std::fs::copy(site.path("H/timeskey.hq"), site.path("F902000/timeskey.hq")).unwrap();
    site.ok("call F902000 0503");
}

#[test]
fn a_broadcast_waits_for_its_member_across_days_and_is_read_once() {
    let (site, _host) = traded(&["F901000"]);
    for amount in [250_000, 300_000] {
        site.ok(&format!(
            "host broadcast H F901000 G05 twd_call={amount} usd_call=0 usd_rate=30.5"
        ));
    }
    site.ok("host step H next-day");
    assert_has(&site.run("call F901000 0503").assert_ok().err, "unread broadcasts: 2");
    let shown: serde_json::Value =
        serde_json::from_str(&site.ok("member broadcasts F901000 --format json")).unwrap();
    assert_eq!(shown["control"][0]["message"], "G05");
    assert_eq!(
        ["rows", "rows_2"].map(|table| shown[table][0]["twd_call"].to_string()),
        ["250000", "300000"]
    );
    assert_has(&site.run("member broadcasts F901000").assert_ok().err, "nothing is unread");
}

#[test]
fn a_trace_of_either_end_names_every_field_and_masks_personal_data() {
    let site = Site::with_market();
    let host = site.serve("host serve H --listen 127.0.0.1:0 --trace host.trace");
    site.enrol("F901000", &host.address);
    let gateway = site.serve("member serve F901000 --trace member.trace");
    site.ok("call F901000 0702");
    site.ok("call F901000 0310 身分證統一編號/營利事業統一編號=A123456789");
    site.fails("call F901000 0503");
    gateway.stop();
    host.stop();
    for (file, way) in [("host.trace", "received"), ("member.trace", "sent")] {
        let shown = site.ok(&format!("trace {file}"));
        assert_has(&shown, &format!("+08:00 {way:8} F901000 sign-on XQN"));
        assert_has(
            &shown,
            "G03 0702 ledger source=F901000 destination=0001000\n    member=F901000",
        );
        assert_has(&shown, "twd_withdrawable=0.00 twd_call=0.00");
        assert_has(&shown, "E99 transaction 0503 was refused: 26007");
        assert!(!shown.contains("23456789"), "{shown}");
        assert_has(&site.ok(&format!("trace {file} --unmask")), "A123456789");
    }
    assert_has(&site.fails("trace firms.csv"), "this is not a trace");
}

#[test]
fn tls_goes_around_all_three_ports_and_the_name_must_match() {
    let site = Site::with_market();
    let made = rcgen::generate_simple_self_signed(["clearing.test".to_owned()]).unwrap();
    site.write("host.crt", made.cert.pem());
    site.write("host.pem", made.signing_key.serialize_pem());
    let host =
        site.serve("host serve H --listen 127.0.0.1:0 --tls-cert host.crt --tls-key host.pem");
    site.enrol("F901000", &format!("{} --tls-ca host.crt --tls-name clearing.test", host.address));
    site.enrol("F902000", &format!("{} --tls-ca host.crt --tls-name other.test", host.address));
    site.enrol("F901999", &host.address);
    site.ok("call F901000 0702");
    assert_has(&site.fails("call F902000 0702"), "certificate");
    assert_has(&site.fails("call F901999 0702"), "cannot sign on");
}
