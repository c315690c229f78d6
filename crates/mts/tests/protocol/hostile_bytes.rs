//! Arbitrary and mutated bytes, fed to both ends in every state. Nothing may panic or be left behind.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use twclear_mts::{ControlCode, HostKeyFile, Port, PublicKey, member};

use crate::model::{self, Frame, Line, frame, message};
use crate::setting::*;
use crate::{host_rig, member_rig};

/// Well-formed frames with some bytes changed and some added, delivered in pieces.
#[derive(Debug, Clone)]
struct Input {
    frames: Vec<Frame>,
    changes: Vec<(Index, u8)>,
    tail: Vec<u8>,
    piece_bytes: usize,
}

impl Input {
    /// `due` is what the peer would rightly send next, so that a mutation gets past the first check.
    fn pieces(&self, line: &mut Line, due: &[Frame]) -> Vec<Vec<u8>> {
        let mut bytes = [line.write(due), line.write(&self.frames), self.tail.clone()].concat();
        for (index, mask) in &self.changes {
            *index.get_mut(&mut bytes) ^= mask;
        }
        bytes.chunks(self.piece_bytes).map(<[u8]>::to_vec).collect()
    }
}

fn any_frame() -> impl Strategy<Value = Frame> {
    let lengths = select(&[0_usize, 0, 1, 2, 2, 4, 5, 7, 8, 256, 655][..]);
    let data = lengths.prop_flat_map(|length| vec(prop_oneof![0..2_u8, any::<u8>()], length));
    (select(model::codes()), select(&[0, 1, 0x30, 0x60][..]), data)
        .prop_map(|((name, _), flags, data)| Frame { name, flags, data })
}

fn any_input() -> impl Strategy<Value = Input> {
    (vec(any_frame(), 0..4), vec(any::<(Index, u8)>(), 0..3), vec(any::<u8>(), 1..40), 1..80_usize)
        .prop_map(|(frames, changes, tail, piece_bytes)| Input {
            frames,
            changes,
            tail,
            piece_bytes,
        })
}

/// Brings a host connection to one of its states, and says what is due on it.
fn host_state(rig: &mut host_rig::Rig, state: u8) -> (host_rig::Peer, Vec<Frame>) {
    let due = |name, data: &[u8]| vec![frame(name, 0, data)];
    match state {
        0 => (rig.connect(Port::SignOn, 0), vec![rig.greeting(&HOST_KEY)]),
        1 => (rig.greet(&HOST_KEY), due("ATM", &START_SECONDS.to_be_bytes())),
        2 => {
            rig.host.set_keys(HOST_KEY.ours.clone(), Some(OTHER_KEY.ours.clone()));
            let peer = rig.greet(&HOST_KEY);
            (peer, due("AXK", &rig.send_time(peer)[0].data))
        }
        3..=6 => match (rig.sign_on(), state) {
            (_, 3) => (0, due("ASV", &[0; 4])),
            (key, 4) => (rig.connect(Port::Send, key), due("XBS", &[2, 0])),
            (key, 5) => (rig.connect(Port::Receive, key), due("SOC", b"F901000")),
            (key, _) => (rig.join(Port::Send, key), due("NOP", &[])),
        },
        _ => {
            let open = rig.open();
            rig.host.send(open.session, 0, number(99), false, &[b"x"], at(0)).unwrap();
            if state >= 9 {
                rig.host.end_all(twclear_mts::Ending::EndOfDay, at(0));
            }
            match state % 2 {
                0 => (open.receive, due("SAK", &[0, 1])),
                _ => (open.send, message(0, 101, b"request").to_vec()),
            }
        }
    }
}

fn member_state(state: usize) -> (member_rig::Rig, Port, Vec<Frame>) {
    let mut rig = member_rig::Rig::after(if state == 5 || state == 6 { 2 } else { state.min(5) });
    let (port, due) = match state {
        0..5 => member_rig::Rig::script()[state].clone(),
        5 | 6 => {
            let new = OTHER_KEY.model.public_bytes();
            let offer = [&b"F901000"[..], &new, &HOST_KEY.model.private(&new, 127)].concat();
            if state == 5 {
                return (rig, Port::SignOn, vec![frame("XKY", 0, &offer)]);
            }
            rig.send(Port::SignOn, &[frame("XKY", 0, &offer)]);
            rig.member.host_key_stored(at(0));
            (Port::SignOn, frame("CXK", 0, &[0]))
        }
        _ => {
            rig.member.send(number(101), false, &[b"x"], at(0)).unwrap();
            rig.member.ask(member::Enquiry::Utilisation, at(0)).unwrap();
            if state >= 9 {
                rig.member.end(twclear_mts::Ending::EndOfDay, at(0));
            }
            if state.is_multiple_of(2) {
                return (rig, Port::Receive, message(0, 101, b"reply").to_vec());
            }
            (Port::Send, frame("SAK", 0, &[0, 1]))
        }
    };
    (rig, port, vec![due])
}

proptest! {
    #![proptest_config(Config {
        cases: 220,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_host_closes_every_connection_in_the_end(
        state in 0..11_u8,
        is_due_sent: bool,
        input in any_input(),
    ) {
        let mut rig = host_rig::Rig::new();
        rig.host.set_tap(true);
        let (peer, due) = host_state(&mut rig, state);
        for piece in input.pieces(&mut rig.peer(peer).line, if is_due_sent { &due } else { &[] }) {
            rig.send_bytes(peer, &piece);
        }
        rig.wait(600);
        prop_assert_eq!(rig.host.deadline(), None);
        prop_assert_eq!(rig.host.session_of(code()), None);
        prop_assert!((0..rig.peers.len()).all(|peer| rig.peer(peer).is_closed));
    }

    #[test]
    fn the_member_ends_once_and_closes_what_it_dialled(
        state in 0..11_usize,
        is_due_sent: bool,
        input in any_input(),
    ) {
        let (mut rig, port, due) = member_state(state);
        rig.member.set_tap(true);
        let line = &mut rig.lines[port as usize];
        for piece in input.pieces(line, if is_due_sent { &due } else { &[] }) {
            rig.member.received(port, &piece, at(0));
            rig.act();
        }
        rig.wait(180);
        rig.act();
        let events = rig.events();
        let ended = events.iter().position(|event| matches!(event, member::Event::Ended(_)));
        prop_assert_eq!(ended, Some(events.len() - 1));
        let closed = rig.is_closed.iter().filter(|&&is_closed| is_closed).count();
        prop_assert_eq!(closed, rig.dialled.len());
    }

    #[test]
    fn no_bytes_make_a_reader_panic(frame in any_frame(), changes in vec(any::<(Index, u8)>(), 1..4)) {
        for (_, value) in model::codes() {
            ControlCode::from_value(value).unwrap().fields(&frame.data);
        }
        let mut file = [HOST_KEY.model.public_bytes(), vec![1; 255]].concat();
        for (index, byte) in changes {
            *index.get_mut(&mut file) = byte;
        }
        PublicKey::from_bytes(&file[..264]).ok();
        prop_assert!(HostKeyFile::decode(&file).is_err());
    }
}
