//! The host up to an open session, against the model.

use twclear_mts::host::Event;
use twclear_mts::{EndReason, Ending, Fault, Port};

use crate::host_rig::Rig;
use crate::model::{frame, message, msg};
use crate::setting::*;

#[test]
fn every_failed_greeting_looks_alike() {
    let mut rig = Rig::new();
    let (member, host, other) = (&MEMBER_KEY.model, &HOST_KEY.model, &OTHER_KEY.model);
    let replayed = rig.greeting(&HOST_KEY).data;
    rig.greet(&HOST_KEY);
    for (identity, data) in [
        ("F999000", member.seal(host, "F999000", 0, 1)),
        ("F901000", other.seal(host, "F901000", 0, 1)),
        ("F901000", member.seal(other, "F901000", 0, 1)),
        ("F901000", member.seal(host, "F902000", 0, 1)),
        ("F901000", vec![0xFF; 256]),
        ("F901000", vec![0; 256]),
        ("F9 \t!00", vec![1; 256]),
        ("F901000", replayed),
    ] {
        rig.identity = identity;
        let peer = rig.connect(Port::SignOn, 0);
        rig.send(peer, &[frame("XQN", 0, &data)]);
        let expected = [identity.as_bytes(), &[0, 0, 0, 0, 4, 0xD6, 0x9F, 0, 100]].concat();
        assert_eq!(rig.peer(peer).input, expected);
        assert!(rig.peer(peer).is_closed);
    }
    assert_eq!(rig.store.seen.len(), 1, "only an M1 whose signature holds is stored");
}

#[test]
fn a_bad_header_gets_its_fault_without_waiting_for_data() {
    let mut rig = Rig::new();
    for (after_identity, id) in [
        (&[1, 0, 0, 1, 2, 0xD6, 0xB1][..], 116),
        (&[16, 0, 0, 1, 2, 0xD6, 0xB1], 116),
        (&[5, 0x08, 0, 1, 2, 0xD6, 0xB1], 116),
        (&[5, 0x50, 0, 1, 2, 0xD6, 0xB1], 116),
        (&[5, 0x70, 0, 1, 2, 0xD6, 0xB1], 116),
        (&[5, 0x80, 0, 1, 2, 0xD6, 0xB1], 116),
        (&[5, 0, 0, 0, 1], 115),
        (&[5, 0, 0, 1, 3, 0xD6, 0xB1], 115),
        (&[5, 0, 0, 1, 2, 0xD6, 0xB2], 117),
        (&[5, 0, 1, 1, 2, 0xD6, 0xB1], 119),
        (&[0, 0, 0, 1, 2, 0xD6, 0xB1], 102),
        (&[13, 0, 0, 0, 14, 0xC5, 0x83], 114),
    ] {
        let peer = rig.connect(Port::SignOn, 0);
        rig.send_bytes(peer, &[b"F901000", after_identity].concat());
        rig.expect_fault(peer, id);
    }
}

#[test]
fn a_store_that_is_down_gives_127() {
    let mut rig = Rig::new();
    rig.store.is_down = true;
    let peer = rig.connect(Port::SignOn, 0);
    rig.send(peer, &[rig.greeting(&HOST_KEY)]);
    rig.expect_fault(peer, 127);
}

#[test]
fn the_time_may_be_a_minute_off_and_no_more() {
    let mut rig = Rig::new();
    for (offset, answer) in [(60, "SSV"), (-60, "SSV"), (61, "MSG"), (-61, "MSG")] {
        let peer = rig.greet(&HOST_KEY);
        rig.send(
            peer,
            &[frame("ATM", 0, &START_SECONDS.wrapping_add_signed(offset).to_be_bytes())],
        );
        let frames = rig.read(peer);
        assert!(frames[0].name == answer && (answer == "SSV" || frames == [msg(110)]));
    }
}

#[test]
fn the_data_connections_may_come_in_either_order_and_before_asv() {
    let mut rig = Rig::new();
    let key = rig.sign_on();
    rig.join(Port::Receive, key);
    assert_eq!(rig.events(), []);
    let send = rig.join(Port::Send, key);
    assert!(matches!(rig.events()[..], [Event::Opened { largest_record_bytes: 512, .. }]));
    rig.send(0, &[frame("ASV", 0, &[10, 0, 0, 1])]);
    assert!(rig.read(0).is_empty() && rig.peer(0).is_closed);
    rig.expect_alive(send);
}

#[test]
fn a_request_may_overtake_soc_but_only_just() {
    let mut rig = Rig::new();
    let key = rig.sign_on();
    let send = rig.join(Port::Send, key);
    rig.send(send, &[frame("NOP", 0, b"early")]);
    rig.send(send, &message(0, 101, b"hasty"));
    rig.join(Port::Receive, key);
    assert!(matches!(rig.events()[..], [Event::Opened { .. }, Event::Request { .. }]));

    let key = rig.sign_on();
    let send = rig.join(Port::Send, key);
    rig.send(send, &message(0, 102, b"too hasty"));
    rig.wait(1);
    rig.expect_fault(send, 114);
}

#[test]
fn the_smaller_record_size_holds() {
    let mut rig = Rig::with(|config| config.limits.largest_record_bytes = 1000);
    for (asked, answer) in [
        (600_u16, frame("XBS", 0, &600_u16.to_be_bytes())),
        (4096, frame("XBS", 0, &1000_u16.to_be_bytes())),
        (511, msg(112)),
    ] {
        let key = rig.sign_on();
        let peer = rig.connect(Port::Send, key);
        rig.send(peer, &[frame("XBS", 0, &asked.to_be_bytes())]);
        assert_eq!(rig.read(peer), [answer]);
    }
}

#[test]
fn a_sign_on_is_good_once_and_for_thirty_seconds() {
    let mut rig = Rig::new();
    let key = rig.sign_on();
    rig.wait(29);
    let send = rig.join(Port::Send, key);
    let (second, _) = rig.knock(Port::Send, key);
    rig.expect_fault(second, 114);
    rig.wait(1);
    rig.expect_fault(send, 121);
    let (late, _) = rig.knock(Port::Receive, key);
    rig.expect_fault(late, 114);
    assert_eq!(rig.host.deadline(), None);
}

#[test]
fn a_silent_caller_gets_121() {
    let mut rig = Rig::new();
    let peers = [Port::SignOn, Port::Send, Port::Receive].map(|port| rig.connect(port, 0));
    rig.wait(29);
    rig.send_bytes(peers[0], b"F90");
    assert!(!rig.peer(peers[0]).is_closed);
    rig.wait(1);
    peers.into_iter().for_each(|peer| rig.expect_fault(peer, 121));
}

#[test]
fn a_stranger_disturbs_neither_a_sign_on_nor_a_session() {
    let mut rig = Rig::new();
    let open = rig.open();
    let key = rig.sign_on();
    for port in [Port::Send, Port::Receive] {
        let (stranger, _) = rig.knock(port, !key);
        rig.expect_fault(stranger, 101);
        for (name, data) in [("UCD", &[][..]), ("EOD", &[]), ("MSG", &[0, 122])] {
            let stranger = rig.connect(port, 0);
            rig.send(stranger, &[frame(name, 0, data)]);
            assert!(rig.peer(stranger).is_closed);
        }
    }
    let other_code = rig.connect(Port::Receive, key);
    rig.send(other_code, &[frame("SOC", 0, b"F902000")]);
    rig.expect_fault(other_code, 114);
    rig.expect_alive(open.send);
    rig.join(Port::Send, key);
    rig.join(Port::Receive, key);
}

#[test]
fn sign_ons_are_told_apart_by_key_and_the_last_to_open_wins() {
    let mut rig = Rig::new();
    let (first, second) = (rig.sign_on(), rig.sign_on());
    let (second_send, first_send) = (rig.join(Port::Send, second), rig.join(Port::Send, first));
    let second_receive = rig.join(Port::Receive, second);
    rig.expect_alive(second_send);
    rig.join(Port::Receive, first);
    assert!(matches!(
        rig.events()[..],
        [
            Event::Opened { .. },
            Event::Ended { reason: EndReason::Superseded, .. },
            Event::Opened { .. }
        ]
    ));
    for peer in [second_send, second_receive] {
        assert!(rig.read(peer) == [frame("UCD", 0, &[])] && rig.peer(peer).is_closed);
    }
    rig.expect_alive(first_send);
}

#[test]
fn one_sign_on_too_many_ends_the_oldest() {
    let mut rig = Rig::with(|config| config.limits.pending_sign_ons_per_member = 1);
    let oldest = rig.sign_on();
    let send = rig.join(Port::Send, oldest);
    let newest = rig.sign_on();
    rig.expect_fault(send, 126);
    rig.join(Port::Send, newest);
}

#[test]
fn idle_strangers_are_displaced_and_members_are_not() {
    let mut rig = Rig::with(|config| {
        (config.limits.connections, config.limits.unproved_connections_per_address) = (5, 2);
    });
    let open = rig.open();
    let idle = [(); 3].map(|()| rig.connect(Port::SignOn, 0));
    rig.expect_fault(idle[0], 126);
    rig.from = 10;
    rig.greet(&HOST_KEY);
    assert!(!rig.peer(idle[1]).is_closed);
    for displaced in [idle[1], idle[2]] {
        rig.greet(&HOST_KEY);
        rig.expect_fault(displaced, 126);
    }
    let refused = rig.connect(Port::SignOn, 0);
    rig.expect_fault(refused, 126);
    rig.expect_alive(open.send);
}

#[test]
fn only_failures_lock_an_address_out_and_only_for_a_minute() {
    let mut rig = Rig::with(|config| config.limits.failed_sign_ons_per_address = 2);
    for _ in 0..3 {
        rig.greet(&HOST_KEY);
    }
    for id in [100, 100, 126] {
        let peer = rig.connect(Port::SignOn, 0);
        rig.send(peer, &[frame("XQN", 0, &[1; 256])]);
        rig.expect_fault(peer, id);
    }
    rig.from = 10;
    rig.greet(&HOST_KEY);
    rig.from = 9;
    rig.wait(60);
    rig.greet(&HOST_KEY);
}

#[test]
fn suspension_reaches_sign_ons_under_way_and_spares_others() {
    let mut rig = Rig::new();
    let (open, key, greeted) = (rig.open(), rig.sign_on(), rig.greet(&HOST_KEY));
    rig.identity = "F902000";
    let other = rig.open();
    rig.identity = "F901000";
    rig.host.end_member(code(), Ending::Fault(Fault::UNAUTHORISED), rig.now());
    let (late, _) = rig.knock(Port::Send, key);
    for peer in [open.send, open.receive, greeted, late] {
        rig.expect_fault(peer, 114);
    }
    rig.expect_alive(other.send);
}

#[test]
fn a_new_host_key_is_handed_to_those_who_lack_it() {
    let mut rig = Rig::with(|config| config.next_key = Some(OTHER_KEY.ours.clone()));
    let new = OTHER_KEY.model.public_bytes();
    let offer = [&b"F901000"[..], &new, &HOST_KEY.model.private(&new, 127)].concat();
    let receipt = [&b"F901000"[..], &new, &OTHER_KEY.model.public(&new, 127)].concat();
    for (answer, verdict, confirmations) in [(&offer, 1, 0), (&receipt, 0, 1)] {
        let peer = rig.greet(&HOST_KEY);
        assert_eq!(rig.send_time(peer), [frame("XKY", 0, &offer)]);
        rig.send(peer, &[frame("AXK", 0, answer)]);
        let frames = rig.read(peer);
        assert_eq!((&frames[0], frames[1].name), (&frame("CXK", 0, &[verdict]), "SSV"));
        assert_eq!(rig.events().len(), confirmations);
    }
    let peer = rig.greet(&OTHER_KEY);
    assert_eq!(rig.send_time(peer)[0].name, "SSV");
    assert!(matches!(rig.events()[..], [Event::HostKeyConfirmed { .. }]));

    rig.host.set_keys(OTHER_KEY.ours.clone(), None);
    let peer = rig.connect(Port::SignOn, 0);
    rig.send(peer, &[rig.greeting(&HOST_KEY)]);
    rig.expect_fault(peer, 100);
}
