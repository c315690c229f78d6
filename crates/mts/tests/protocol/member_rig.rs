//! A real member, answered by the model.

use std::net::SocketAddr;

use twclear_mts::member::{Action, Event, Member};
use twclear_mts::{EndReason, Now, Port};

use crate::model::{Frame, Line, frame, msg};
use crate::setting::*;

const HOST_HALF: u64 = 0x1217_121e_1217_1210;

pub(crate) struct Rig {
    pub(crate) member: Member,
    pub(crate) seconds: u32,
    pub(crate) lines: [Line; 3],
    pub(crate) dialled: Vec<SocketAddr>,
    pub(crate) is_closed: [bool; 3],
    inputs: [Vec<u8>; 3],
}

impl Rig {
    /// A member that has sent XQN.
    pub(crate) fn new(mode: u8) -> Self {
        let mut rig = Self {
            member: Member::new(member_config(), address(1, 7000), random(20), at(0)),
            seconds: 0,
            lines: [(); 3].map(|()| Line::new("F901000", mode, 0)),
            dialled: Vec::new(),
            is_closed: [false; 3],
            inputs: Default::default(),
        };
        let [greeting] = &rig.read(Port::SignOn)[..] else { panic!("no XQN") };
        let key = HOST_HALF ^ HOST_KEY.model.open(&MEMBER_KEY.model, &greeting.data);
        rig.lines.iter_mut().for_each(|line| line.key = key);
        rig
    }

    pub(crate) fn now(&self) -> Now {
        at(self.seconds)
    }

    pub(crate) fn wait(&mut self, seconds: u32) {
        self.seconds += seconds;
        while let Some(due) = self.member.deadline().filter(|&due| due <= self.now().uptime) {
            self.member.tick(at(due.as_secs().try_into().unwrap()));
        }
    }

    pub(crate) fn act(&mut self) {
        while let Some(action) = self.member.poll_action() {
            match action {
                Action::Connect { port, address: to } => {
                    self.dialled.push(to);
                    self.member.connected(port, address(9, 50_000), self.now());
                }
                Action::Write { port, bytes } => {
                    assert!(!self.is_closed[port as usize]);
                    self.inputs[port as usize].extend(bytes);
                }
                Action::Close { port } => {
                    assert!(!std::mem::replace(&mut self.is_closed[port as usize], true));
                }
            }
        }
    }

    pub(crate) fn send(&mut self, port: Port, frames: &[Frame]) {
        self.act();
        let bytes = self.lines[port as usize].write(frames);
        self.member.received(port, &bytes, self.now());
    }

    pub(crate) fn read(&mut self, port: Port) -> Vec<Frame> {
        self.act();
        self.lines[port as usize].read(&mut self.inputs[port as usize])
    }

    pub(crate) fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.member.poll_event()).collect()
    }

    /// What a host with a clock 1,000 seconds ahead sends, in order.
    pub(crate) fn script() -> [(Port, Frame); 5] {
        let greeting = HOST_KEY.model.seal(&MEMBER_KEY.model, "F901000", 0, HOST_HALF);
        [
            (Port::SignOn, frame("SSK", 0, &greeting)),
            (Port::SignOn, frame("STM", 0, &(START_SECONDS + 1000).to_be_bytes())),
            (Port::SignOn, frame("SSV", 0, &[192, 0, 2, 2, 0, 71, 0, 72])),
            (Port::Send, frame("XBS", 0, &[4, 0])),
            (Port::Receive, frame("SOC", 0, b"F901000")),
        ]
    }

    /// A member that has had the first `steps` of the script, with what it sent thrown away.
    pub(crate) fn after(steps: usize) -> Self {
        let mut rig = Self::new(13);
        for (port, frame) in Self::script().into_iter().take(steps) {
            rig.send(port, &[frame]);
        }
        for port in [Port::SignOn, Port::Send, Port::Receive] {
            rig.read(port);
        }
        rig.events();
        rig
    }

    pub(crate) fn open() -> Self {
        Self::after(5)
    }

    #[track_caller]
    pub(crate) fn expect_fault(&mut self, port: Port, id: u16) {
        assert_eq!(self.read(port).pop(), Some(msg(id)));
        let Some(Event::Ended(EndReason::FaultSent(violation))) = self.events().pop() else {
            panic!("not ended")
        };
        assert_eq!(violation.fault.id(), id);
        assert!(self.is_closed[..self.dialled.len()].iter().all(|&is_closed| is_closed));
    }
}
