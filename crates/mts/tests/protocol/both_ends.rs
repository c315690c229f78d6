//! The two real ends together.

use std::collections::BTreeSet;

use twclear_mts::host::{self, Refusal, SessionId};
use twclear_mts::member::{self, Enquiry};
use twclear_mts::{Cipher, ControlCode, Direction, EndReason, Ending, Header, TappedFrame};

use crate::model;
use crate::pair::Pair;
use crate::setting::*;

/// Sends requests in full windows, and has each echoed as its reply.
fn echo(pair: &mut Pair, session: SessionId, requests: u16) {
    let record = |request: u16| request.to_be_bytes().repeat(usize::from(request % 13));
    let (mut unsent, mut replies, now) = (101..101 + requests, Vec::new(), at(pair.seconds));
    for _ in 0..=requests / 8 + 1 {
        for request in unsent.by_ref().take(pair.member.room()) {
            pair.member.send(number(request), false, &[record(request)], now).unwrap();
        }
        for event in pair.events().0 {
            if let host::Event::Request { message, .. } = event {
                pair.host.acknowledge(session, message.number, now).unwrap();
                pair.host.send(session, 0, message.number, false, &message.records, now).unwrap();
            }
        }
        for event in pair.events().1 {
            if let member::Event::Received(message) = event {
                pair.member.acknowledge(message.number, now).unwrap();
                replies.push((message.number.get(), message.records));
            }
        }
    }
    let expected = (101..101 + requests).map(|request| (request, vec![record(request)]));
    assert_eq!(replies, expected.collect::<Vec<_>>());
    assert_eq!((pair.member.room(), pair.host.room(session)), (8, 8));
}

fn transcript(cipher: Cipher, piece_bytes: usize, requests: u16) -> Vec<u8> {
    let mut config = host_config();
    config.cipher = cipher;
    let mut pair = Pair::new(config, member_config(), piece_bytes);
    let session = pair.open();
    echo(&mut pair, session, requests);
    pair.transcript
}

#[test]
fn every_cipher_works_a_byte_at_a_time() {
    for &cipher in Cipher::ALL {
        transcript(cipher, 1, 20);
    }
}

#[test]
fn the_same_seeds_give_the_same_bytes_however_they_are_cut_and_the_counters_wrap() {
    assert!(transcript(Cipher::IdeaCbc, 7, 600) == transcript(Cipher::IdeaCbc, usize::MAX, 600));
}

#[test]
fn the_longest_reply_and_the_longest_record_get_through() {
    let (mut host, mut member) = (host_config(), member_config());
    (host.limits.largest_record_bytes, member.limits.largest_record_bytes) = (u16::MAX, u16::MAX);
    let mut pair = Pair::new(host, member, 32 << 10);
    let session = pair.open();
    let mut records = vec![vec![1]; 65_535];
    records[0] = vec![2; 65_527];
    pair.host.send(session, 0, number(101), false, &records, at(0)).unwrap();
    let [member::Event::Received(message)] = &pair.events().1[..] else { panic!("no reply") };
    assert!(message.records == records);
}

#[test]
fn heartbeats_keep_an_idle_session_open() {
    let mut pair = Pair::new(host_config(), member_config(), usize::MAX);
    let session = pair.open();
    pair.wait(3600);
    assert_eq!(pair.events(), (vec![], vec![]));
    echo(&mut pair, session, 1);
}

#[test]
fn either_end_can_end_the_session() {
    let fault = twclear_mts::Fault::DISCONNECT;
    for (ending, heard) in [
        (Ending::EndOfDay, EndReason::EndOfDay),
        (Ending::Disconnect, EndReason::Disconnected),
        (Ending::Fault(fault), EndReason::FaultReceived(fault)),
    ] {
        for is_host in [true, false] {
            let mut pair = Pair::new(host_config(), member_config(), 1);
            let session = pair.open();
            let mut expected = [EndReason::Requested(ending), heard];
            if is_host {
                pair.host.end_session(session, ending, at(0));
            } else {
                pair.member.end(ending, at(0));
                expected.reverse();
            }
            let (host, member) = pair.events();
            assert!(
                matches!(host[..], [host::Event::Ended { reason, .. }] if reason == expected[0])
            );
            assert_eq!(member, [member::Event::Ended(expected[1])]);
            assert_eq!((pair.host.deadline(), pair.member.deadline()), (None, None));
        }
    }
}

/// A session with a change of key, a request, a refusal and every enquiry, as each tap saw it.
fn tour(ending: Ending) -> [Vec<TappedFrame>; 2] {
    let mut config = host_config();
    config.next_key = Some(OTHER_KEY.ours.clone());
    let mut pair = Pair::new(config, member_config(), 1);
    pair.host.set_tap(true);
    pair.member.set_tap(true);
    pair.run();
    pair.member.host_key_stored(at(0));
    let session = pair.open();
    echo(&mut pair, session, 1);
    pair.member.send(number(101), false, &[b"other"], at(0)).unwrap();
    pair.run();
    pair.host.refuse(session, number(101), Refusal::DuplicateNumber, at(0)).unwrap();
    pair.wait(30);
    pair.events();

    pair.host.set_utilisation(705);
    use Enquiry::*;
    for enquiry in [CurrentNumber, ConnectionTime, ErrorCount, Utilisation, Clock] {
        pair.member.ask(enquiry, at(30)).unwrap();
    }
    pair.run();
    pair.host.answer_current_number(session, number(101), at(30)).unwrap();
    assert!(matches!(
        pair.events().1[..],
        [
            member::Event::CurrentNumber(highest),
            member::Event::ConnectionTime { seconds: 30, .. },
            member::Event::ErrorCount(1),
            member::Event::Utilisation { basis_points: 705, .. },
            member::Event::ClockChecked { clock_offset_seconds: 0, .. },
        ] if highest == number(101)
    ));
    pair.member.end(ending, at(30));
    pair.run();
    let host = std::iter::from_fn(|| pair.host.poll_tap()).collect();
    [host, std::iter::from_fn(|| pair.member.poll_tap()).collect()]
}

#[test]
fn the_taps_see_all_27_control_codes_and_no_key() {
    let [host, member] = tour(Ending::EndOfDay);
    let going = |frames: &[TappedFrame], direction| -> BTreeSet<_> {
        let frames = frames.iter().filter(|frame| frame.direction == direction);
        frames.map(|frame| (frame.port, frame.header.to_bytes(), frame.data.clone())).collect()
    };
    assert_eq!(going(&host, Direction::Sent), going(&member, Direction::Received));
    assert_eq!(going(&member, Direction::Sent), going(&host, Direction::Received));

    let [disconnected, _] = tour(Ending::Disconnect);
    let mut seen = BTreeSet::new();
    for TappedFrame { header, data, .. } in host.iter().chain(&disconnected) {
        seen.insert((header.code.name(), header.code.value()));
        assert_eq!(data.is_none(), ["XQN", "SSK", "XKY", "AXK"].contains(&header.code.name()));
        assert_eq!(Header::from_bytes(&header.to_bytes()), Ok(*header));
    }
    assert_eq!(seen.into_iter().collect::<Vec<_>>(), model::codes());
}

#[test]
fn the_tap_is_off_until_asked_for() {
    let mut pair = Pair::new(host_config(), member_config(), usize::MAX);
    pair.open();
    assert_eq!((pair.host.poll_tap(), pair.member.poll_tap()), (None, None));
}

#[test]
fn fields_are_listed_by_name() {
    use ControlCode::*;
    for (code, data, expected) in [
        (Ssv, &[10, 0, 0, 1, 1, 0, 1, 1][..], "address=10.0.0.1 send_port=256 receive_port=257"),
        (Stm, &[0, 0, 1, 0], "unix_seconds=256"),
        (Aau, b"00705", "utilisation_percent=7.05"),
        (Msg, &[0, 118], "fault=MSG 118 (duplicated request number)"),
        (Cxk, &[0], "confirmed=true"),
        (Sdc, &[0, 3], "records=3"),
        (Sdc, &[3], ""),
        (Xqn, &[0; 256], ""),
    ] {
        let fields = code.fields(data).into_iter().map(|(name, value)| format!("{name}={value}"));
        assert_eq!(fields.collect::<Vec<_>>().join(" "), expected);
    }
}
