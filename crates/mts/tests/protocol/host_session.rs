//! The host in an open session, against the model.

use twclear_mts::host::{Event, Refusal};
use twclear_mts::{Cipher, EndReason, Ending, Fault, Port, RequestNumber, SendError};

use crate::host_rig::{Open, Rig};
use crate::model::{Frame, frame, message, msg, snd};
use crate::setting::*;

fn opened() -> (Rig, Open) {
    let mut rig = Rig::new();
    let open = rig.open();
    (rig, open)
}

fn sak(window: u8, count: u8) -> Frame {
    frame("SAK", window, &[0, count])
}

fn reply(rig: &mut Rig, open: Open, tag: u64) -> Result<(), SendError> {
    rig.host.send(open.session, tag, number(101), false, &[b"reply"], rig.now())
}

#[test]
fn a_request_and_its_reply_in_every_cipher() {
    for &cipher in Cipher::ALL {
        let mut rig = Rig::with(|config| config.cipher = cipher);
        let Open { session, send, receive } = rig.open();
        let records = [vec![1; 512], vec![2; 13], vec![]];
        let request = records.iter().zip(1..).map(|(record, place)| snd(0, 101, place, record));
        rig.send(send, &request.chain([frame("SDC", 0x30, &[0, 3])]).collect::<Vec<_>>());
        let [Event::Request { message, .. }] = &rig.events()[..] else { panic!("{cipher}") };
        assert_eq!((message.number, message.resend), (number(101), false));
        assert_eq!(message.records, records);
        assert_eq!(rig.read(send), [], "nothing is acknowledged before it is on disk");

        rig.host.acknowledge(session, number(101), rig.now()).unwrap();
        rig.host.send(session, 7, number(101), false, &[b"a", b"b"], rig.now()).unwrap();
        rig.host.send(session, 8, RequestNumber::BROADCAST, true, &[b"c"], rig.now()).unwrap();
        assert_eq!(rig.read(send), [sak(0, 3)]);
        let first = [snd(0, 101, 1, b"a"), snd(0, 101, 2, b"b"), frame("SDC", 0x30, &[0, 2])];
        let second = [snd(0x41, 99, 1, b"c"), frame("SDC", 0x61, &[0, 1])];
        assert_eq!(rig.read(receive), [&first[..], &second].concat());
        assert_eq!(rig.peer(receive).writes, 2, "one for SOC, and one for both messages");
        rig.send(receive, &[sak(0, 2), sak(1, 1)]);
        let events = rig.events();
        assert!(matches!(
            events[..],
            [Event::Delivered { tag: 7, .. }, Event::Delivered { tag: 8, .. }]
        ));
    }
}

#[test]
fn every_flag_combination_of_the_table_is_taken() {
    let (mut rig, Open { session, send, .. }) = opened();
    for switches in [0x00, 0x10, 0x20, 0x30, 0x40, 0x60] {
        for flags in switches..switches + 8 {
            let comment = frame("NOP", flags, b"between");
            rig.send(send, &[snd(flags, 101, 1, b"x"), comment, frame("SDC", flags, &[0, 1])]);
            let [Event::Request { message, .. }] = &rig.events()[..] else { panic!("{flags}") };
            assert_eq!(message.resend, switches >= 0x40);
            rig.host.acknowledge(session, number(101), rig.now()).unwrap();
            assert_eq!(rig.read(send), [sak(flags % 8, 1)]);
        }
    }
    rig.send(send, &[frame("NOP", 0, &[0; 65_527])]);
    rig.expect_alive(send);
}

#[test]
fn a_fault_costs_its_session_and_no_other() {
    let mut rig = Rig::with(|config| {
        (config.limits.request_records, config.limits.request_bytes) = (2, 600);
    });
    let bystander = rig.open();
    rig.identity = "F902000";
    let record = |number, sequence| snd(0, number, sequence, b"x");
    for (port, frames, id) in [
        (Port::Send, vec![snd(0, 101, 1, &[0; 513])], 112),
        (Port::Send, vec![snd(0, 101, 1, &[0; 9000])], 112),
        (Port::Send, vec![record(101, 1), record(101, 2), record(101, 3)], 112),
        (Port::Send, vec![snd(0, 101, 1, &[0; 500]), snd(0, 101, 2, &[0; 101])], 112),
        (Port::Send, vec![frame("XBS", 0, &[2, 0])], 114),
        (Port::Send, vec![sak(0, 1)], 114),
        (Port::Receive, vec![record(101, 1)], 114),
        (Port::Receive, vec![frame("CRN", 0, &[])], 114),
        (Port::Send, vec![frame("CRN", 0, &[1])], 115),
        (Port::Send, vec![frame("CKT", 0, &[1, 2, 3])], 115),
        (Port::Send, vec![frame("SND", 0, &[0, 101])], 115),
        (Port::Send, vec![record(100, 1)], 119),
        (Port::Send, vec![record(99, 1)], 119),
        (Port::Send, vec![record(101, 0)], 119),
        (Port::Send, vec![record(101, 1), record(101, 3)], 119),
        (Port::Send, vec![record(101, 1), record(102, 2)], 119),
        (Port::Send, vec![frame("CRN", 0, &[]); 1025], 119),
        (Port::Send, vec![frame("SDC", 0x30, &[0, 0])], 120),
        (Port::Send, vec![record(101, 1), frame("SDC", 0x30, &[0, 2])], 120),
        (Port::Receive, vec![sak(0, 1)], 123),
    ] {
        let Open { send, receive, .. } = rig.open();
        let (peer, other) = if port == Port::Send { (send, receive) } else { (receive, send) };
        rig.send(peer, &frames);
        rig.expect_fault(peer, id);
        assert!(rig.peer(other).is_closed);
        assert!(!rig.events().iter().any(|event| matches!(event, Event::Request { .. })));
    }
    rig.expect_alive(bystander.send);
}

#[test]
fn a_frame_with_the_wrong_key_mode_code_or_counter_is_a_fault() {
    let mut rig = Rig::new();
    for id in [101, 102, 114, 119] {
        let Open { send, .. } = rig.open();
        let mut line = rig.peer(send).line.clone();
        match id {
            101 => line.key = !line.key,
            102 => line.mode = 0,
            114 => line.identity = "F902000",
            _ => line.sent += 1,
        }
        rig.send_bytes(send, &line.write(&message(0, 101, b"record")));
        rig.expect_fault(send, id);
    }
}

#[test]
fn a_sak_must_fit_in_count_and_window_counter() {
    for wrong in [sak(0, 2), sak(1, 1)] {
        let (mut rig, open) = opened();
        reply(&mut rig, open, 1).unwrap();
        rig.read(open.receive);
        rig.send(open.receive, &[wrong]);
        rig.expect_fault(open.receive, 123);
        assert!(matches!(rig.events()[..], [Event::Ended { .. }]));
    }
}

#[test]
fn answers_keep_the_order_of_their_questions() {
    let (mut rig, Open { session, send, .. }) = opened();
    rig.wait(7);
    rig.host.set_utilisation(1234);
    rig.send(send, &message(0, 101, b"a"));
    rig.send(send, &[frame("CRN", 0, &[])]);
    rig.send(send, &message(1, 102, b"b"));
    rig.send(send, &message(2, 103, b"c"));
    rig.send(send, &["CEN", "CTM", "AUR"].map(|name| frame(name, 0, &[])));
    rig.send(send, &[frame("CKT", 0, &[0; 4]), frame("EOD", 0, &[])]);
    assert_eq!(rig.events().len(), 3);

    let (host, now) = (&mut rig.host, at(7));
    assert!(host.acknowledge(session, number(102), now).is_err());
    assert!(host.answer_current_number(session, number(100), now).is_err());
    host.acknowledge(session, number(101), now).unwrap();
    host.refuse(session, number(102), Refusal::DuplicateNumber, now).unwrap();
    host.acknowledge(session, number(103), now).unwrap();
    assert!(matches!(host.poll_event(), Some(Event::CurrentNumberWanted { .. })));
    host.answer_current_number(session, number(103), now).unwrap();
    let expected = [
        sak(0, 1),
        frame("ACR", 0, &[0, 103]),
        msg(118),
        sak(2, 1),
        frame("ACE", 0, &[0, 1]),
        frame("ACT", 0, &[0, 0, 0, 7]),
        frame("AAU", 0, b"01234"),
        frame("STM", 0, &(START_SECONDS + 7).to_be_bytes()),
        frame("EOD", 0, &[]),
    ];
    assert_eq!(rig.read(send), expected);
    assert!(matches!(rig.events()[..], [Event::Ended { reason: EndReason::EndOfDay, .. }]));
}

#[test]
fn a_ninth_request_gets_126_in_its_turn() {
    let (mut rig, Open { session, send, .. }) = opened();
    for index in 0..9 {
        rig.send(send, &message(index % 8, 101 + u16::from(index), b"x"));
    }
    assert_eq!((rig.events().len(), rig.read(send)), (8, vec![]));
    for request in 101..=108 {
        rig.host.acknowledge(session, number(request), rig.now()).unwrap();
    }
    let expected: Vec<_> = (0..8).map(|window| sak(window, 1)).chain([msg(126)]).collect();
    assert_eq!(rig.read(send), expected);
    rig.expect_alive(send);
}

#[test]
fn a_store_that_fails_ends_the_session_and_nothing_overtakes() {
    let (mut rig, Open { session, send, .. }) = opened();
    rig.send(send, &[frame("CRN", 0, &[])]);
    rig.send(send, &[message(0, 101, b"a"), message(1, 102, b"b")].concat());
    assert!(matches!(rig.host.poll_event(), Some(Event::CurrentNumberWanted { .. })));
    assert!(matches!(rig.host.poll_event(), Some(Event::Request { .. })));
    rig.host.refuse(session, number(101), Refusal::Unavailable, rig.now()).unwrap();
    rig.expect_fault(send, 127);
    assert!(matches!(rig.events()[..], [Event::Ended { .. }]));
}

#[test]
fn replies_keep_to_the_window() {
    let (mut rig, open) = opened();
    (0..8).for_each(|tag| reply(&mut rig, open, tag).unwrap());
    assert_eq!(reply(&mut rig, open, 8), Err(SendError::WindowFull));
    rig.read(open.receive);
    rig.send(open.receive, &[sak(0, 1), msg(126), sak(2, 1)]);
    assert!(matches!(rig.events()[1], Event::Declined { tag: 1, fault: Fault::BUSY, .. }));
    assert_eq!(rig.host.room(open.session), 3);
    reply(&mut rig, open, 8).unwrap();
    assert_eq!(rig.read(open.receive), message(0, 101, b"reply"));
}

#[test]
fn no_request_is_handed_over_once_the_day_has_changed() {
    let (mut rig, Open { send, receive, .. }) = opened();
    rig.send(send, &message(0, 101, b"not yet polled"));
    rig.host.end_all(Ending::EndOfDay, rig.now());
    rig.send(send, &message(1, 102, b"crossed the EOD"));
    for peer in [send, receive] {
        assert!(rig.read(peer) == [frame("EOD", 0, &[])] && !rig.peer(peer).is_closed);
    }
    rig.send(send, &[frame("EOD", 0, &[])]);
    assert!(matches!(rig.events()[..], [Event::Ended { .. }]));
    assert!(rig.read(send).is_empty() && rig.peer(send).is_closed);

    let unanswering = rig.open();
    rig.host.end_session(unanswering.session, Ending::EndOfDay, rig.now());
    rig.wait(5);
    assert!(rig.peer(unanswering.receive).is_closed);
}

#[test]
fn a_sak_overtaken_by_the_goodbye_still_counts() {
    for is_polite in [true, false] {
        let (mut rig, open) = opened();
        reply(&mut rig, open, 1).unwrap();
        if is_polite {
            rig.send(open.send, &[frame("EOD", 0, &[])]);
        }
        rig.hang_up(open.send);
        assert_eq!(reply(&mut rig, open, 2), Err(SendError::NotOpen));
        rig.send(open.receive, &[sak(0, 1)]);
        assert!(matches!(rig.events()[..], [Event::Delivered { tag: 1, .. }, Event::Ended { .. }]));
    }
}

#[test]
fn an_ending_is_never_mistaken_for_a_refusal() {
    let (mut rig, Open { session, send, .. }) = opened();
    rig.host.end_session(session, Ending::Fault(Fault::BUSY), rig.now());
    assert_eq!(rig.read(send), [frame("UCD", 0, &[])]);
}

#[test]
fn a_silent_member_gets_heartbeats_for_ten_minutes() {
    let (mut rig, Open { send, receive, .. }) = opened();
    rig.wait(599);
    for peer in [send, receive] {
        assert_eq!(rig.read(peer), vec![frame("NOP", 0, &[]); 19]);
    }
    rig.wait(1);
    rig.expect_fault(send, 121);
}

#[test]
fn heartbeats_do_not_excuse_a_missing_sak() {
    let (mut rig, open) = opened();
    reply(&mut rig, open, 1).unwrap();
    rig.wait(299);
    rig.expect_alive(open.send);
    rig.wait(1);
    rig.expect_fault(open.send, 121);
}
