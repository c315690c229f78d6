//! The member, against the model.

use twclear_mts::member::{Enquiry, Event};
use twclear_mts::{Cipher, EndReason, Ending, Fault, Port, SendError};

use crate::member_rig::Rig;
use crate::model::{frame, message, msg, snd};
use crate::setting::*;

fn request(rig: &mut Rig, request: u16) -> Result<(), SendError> {
    rig.member.send(number(request), false, &[b"x"], rig.now())
}

#[test]
fn a_sign_on_and_a_request_in_every_cipher() {
    for &chosen in Cipher::ALL {
        let mut rig = Rig::new(chosen.mode());
        Rig::script().into_iter().for_each(|(port, frame)| rig.send(port, &[frame]));
        let time = frame("ATM", 0, &(START_SECONDS + 1000).to_be_bytes());
        assert_eq!(rig.read(Port::SignOn), [time, frame("ASV", 0, &[192, 0, 2, 9])]);
        assert_eq!(rig.read(Port::Send), [frame("XBS", 0, &[2, 0])]);
        assert_eq!(rig.read(Port::Receive), [frame("SOC", 0, b"F901000")]);
        assert_eq!(rig.dialled, [address(1, 7000), address(2, 71), address(2, 72)]);
        assert_eq!(rig.is_closed, [true, false, false]);
        assert!(matches!(
            rig.events()[..],
            [Event::Opened { clock_offset_seconds: 1000, largest_record_bytes: 512, cipher, .. }]
                if cipher == chosen
        ));

        request(&mut rig, 101).unwrap();
        rig.member.send(number(102), true, &[b"again"], rig.now()).unwrap();
        let resent = [snd(0x41, 102, 1, b"again"), frame("SDC", 0x61, &[0, 1])];
        assert_eq!(rig.read(Port::Send), [message(0, 101, b"x"), resent].concat());
    }
}

#[test]
fn the_unspecified_address_stands_for_the_one_dialled() {
    let mut rig = Rig::after(2);
    rig.send(Port::SignOn, &[frame("SSV", 0, &[0, 0, 0, 0, 0, 71, 0, 72])]);
    rig.act();
    assert_eq!(rig.dialled[1], address(1, 71));
}

#[test]
fn a_host_that_cannot_prove_itself_or_breaks_the_order_is_left() {
    let forged = OTHER_KEY.model.seal(&MEMBER_KEY.model, "F901000", 0, 1);
    let new = OTHER_KEY.model.public_bytes();
    let self_signed = [&b"F901000"[..], &new, &OTHER_KEY.model.private(&new, 127)].concat();
    for (steps, port, frames, id) in [
        (0, Port::SignOn, vec![frame("SSK", 0, &forged)], 100),
        (0, Port::SignOn, vec![frame("STM", 0, &[0; 4])], 114),
        (2, Port::SignOn, vec![frame("XKY", 0, &self_signed)], 100),
        (3, Port::Send, vec![frame("XBS", 0, &[1, 255])], 112),
        (4, Port::Receive, vec![frame("SOC", 0, b"F902000")], 114),
        (5, Port::Receive, vec![snd(0, 101, 1, &[0; 513])], 112),
        (5, Port::Send, vec![frame("ACR", 0, &[0, 100])], 114),
        (5, Port::Receive, vec![snd(0, 100, 1, b"x")], 119),
        (5, Port::Receive, (0..9).flat_map(|index| message(index % 8, 99, b"x")).collect(), 119),
        (5, Port::Receive, vec![snd(0, 101, 1, b"x"), frame("SDC", 0, &[0, 2])], 120),
        (5, Port::Send, vec![frame("SAK", 0, &[0, 1])], 123),
    ] {
        let mut rig = Rig::after(steps);
        rig.send(port, &frames);
        rig.expect_fault(port, id);
    }
}

#[test]
fn a_session_without_a_cipher_is_refused() {
    let mut rig = Rig::new(0);
    Rig::script().into_iter().take(2).for_each(|(port, frame)| rig.send(port, &[frame]));
    rig.expect_fault(Port::SignOn, 102);
}

#[test]
fn a_refusal_at_sign_on_ends_it() {
    for id in [100, 126] {
        let mut rig = Rig::after(0);
        rig.send(Port::SignOn, &[msg(id)]);
        assert_eq!(rig.events(), [Event::Ended(EndReason::FaultReceived(Fault::new(id)))]);
    }
}

#[test]
fn a_host_may_turn_a_connection_away_before_it_knows_whose_it_is() {
    let send_as = |identity, frame| {
        let mut rig = Rig::after(0);
        rig.lines[Port::SignOn as usize].identity = identity;
        rig.send(Port::SignOn, &[frame]);
        rig
    };
    for id in [121, 126, 127] {
        let ended = Event::Ended(EndReason::FaultReceived(Fault::new(id)));
        assert_eq!(send_as("       ", msg(id)).events(), [ended]);
    }
    send_as("F902000", msg(127)).expect_fault(Port::SignOn, 114);
    send_as("       ", frame("UCD", 0, &[])).expect_fault(Port::SignOn, 114);
}

#[test]
fn axk_waits_until_the_new_key_is_stored() {
    let mut rig = Rig::after(2);
    let new = OTHER_KEY.model.public_bytes();
    let offer = [&b"F901000"[..], &new, &HOST_KEY.model.private(&new, 127)].concat();
    rig.send(Port::SignOn, &[frame("XKY", 0, &offer)]);
    assert_eq!(rig.events(), [Event::HostKeyOffered(OTHER_KEY.ours.public_key().clone())]);
    assert_eq!(rig.read(Port::SignOn), []);
    rig.member.host_key_stored(rig.now());
    let receipt = [&b"F901000"[..], &new, &OTHER_KEY.model.public(&new, 127)].concat();
    assert_eq!(rig.read(Port::SignOn), [frame("AXK", 0, &receipt)]);
    rig.send(Port::SignOn, &[frame("CXK", 0, &[1])]);
    assert!(matches!(rig.events()[..], [Event::HostKeyAnswered { confirmed: false, .. }]));
}

#[test]
fn a_refusal_stands_in_the_place_of_a_sak() {
    let mut rig = Rig::open();
    (101..=108).for_each(|number| request(&mut rig, number).unwrap());
    assert_eq!(request(&mut rig, 109), Err(SendError::WindowFull));
    rig.read(Port::Send);
    rig.send(Port::Send, &[msg(118), frame("SAK", 1, &[0, 1]), msg(126)]);
    let answers = rig.events().into_iter().map(|event| match event {
        Event::Acknowledged(number) => (number.get(), 0),
        Event::Refused { number, fault, .. } => (number.get(), fault.id()),
        event => panic!("{event:?}"),
    });
    assert_eq!(answers.collect::<Vec<_>>(), [(101, 118), (102, 0), (103, 126)]);
    assert_eq!(rig.member.room(), 3);
    request(&mut rig, 109).unwrap();
    assert_eq!(rig.read(Port::Send), message(0, 109, b"x"));
}

#[test]
fn a_request_that_cannot_go_leaves_nothing_on_the_wire() {
    assert_eq!(request(&mut Rig::after(4), 101), Err(SendError::NotOpen));
    let mut rig = Rig::open();
    assert_eq!(request(&mut rig, 99), Err(SendError::Number(number(99))));
    let mut send = |records: &[&[u8]]| rig.member.send(number(101), false, records, at(0));
    assert_eq!(send(&[]), Err(SendError::RecordCount(0)));
    assert_eq!(send(&vec![&b"x"[..]; 65_536]), Err(SendError::RecordCount(65_536)));
    let too_long = SendError::RecordTooLong { found_bytes: 513, largest_bytes: 512 };
    assert_eq!(send(&[b"fits", &[0; 513]]), Err(too_long));
    assert_eq!(rig.read(Port::Send), []);
}

#[test]
fn a_reply_is_acknowledged_only_when_the_owner_says() {
    let mut rig = Rig::open();
    rig.send(Port::Receive, &[message(0, 101, b"a"), message(1, 99, b"b")].concat());
    assert_eq!((rig.events().len(), rig.read(Port::Receive)), (2, vec![]));
    assert!(rig.member.acknowledge(number(99), rig.now()).is_err());
    rig.member.acknowledge(number(101), rig.now()).unwrap();
    assert_eq!(rig.read(Port::Receive), [frame("SAK", 0, &[0, 1])]);
}

#[test]
fn what_the_other_connection_still_brings_is_not_lost() {
    let mut rig = Rig::open();
    request(&mut rig, 101).unwrap();
    rig.send(Port::Receive, &[frame("EOD", 0, &[])]);
    assert_eq!((rig.read(Port::Receive), rig.member.room()), (vec![frame("EOD", 0, &[])], 0));
    rig.send(Port::Send, &[frame("SAK", 0, &[0, 1]), frame("EOD", 0, &[])]);
    assert_eq!(rig.events(), [Event::Acknowledged(number(101)), Event::Ended(EndReason::EndOfDay)]);

    let mut rig = Rig::open();
    rig.member.closed(Port::Receive, rig.now());
    rig.send(Port::Send, &[msg(127)]);
    assert_eq!(rig.events(), [Event::Ended(EndReason::FaultReceived(Fault::UNAVAILABLE))]);

    let mut rig = Rig::open();
    rig.member.closed(Port::Receive, rig.now());
    rig.wait(1);
    assert_eq!(rig.events(), [Event::Ended(EndReason::ConnectionLost(Port::Receive))]);
}

#[test]
fn every_wait_has_a_limit() {
    let ask: fn(&mut Rig) = |rig| rig.member.ask(Enquiry::CurrentNumber, at(0)).unwrap();
    for (steps, start, port, limit_seconds) in [
        (1, (|_| {}) as fn(&mut Rig), Port::SignOn, 30),
        (5, |_| {}, Port::Send, 180),
        (5, |rig| request(rig, 101).unwrap(), Port::Send, 60),
        (5, ask, Port::Send, 60),
    ] {
        let mut rig = Rig::after(steps);
        start(&mut rig);
        rig.wait(limit_seconds - 1);
        assert_eq!(rig.events(), []);
        rig.wait(1);
        rig.expect_fault(port, 121);
        assert_eq!(rig.member.deadline(), None);
    }

    let mut rig = Rig::open();
    rig.member.end(Ending::EndOfDay, rig.now());
    rig.wait(5);
    assert_eq!(rig.events(), [Event::Ended(EndReason::Requested(Ending::EndOfDay))]);
}
