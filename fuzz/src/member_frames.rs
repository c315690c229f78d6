//! The member's state machine against a host that may send anything.
//!
//! It must not panic, write to a connection that is not open, or give a verdict on any request but
//! its oldest. After a long silence it must have ended, once, and closed all that it dialled.

use std::collections::VecDeque;
use std::sync::{LazyLock, OnceLock};

use twclear_mts::member::{Action, Enquiry, Event, Member};
use twclear_mts::{Now, RequestNumber};

use crate::model::{self, Frame, Line};
use crate::script::{self, ENDINGS, LONG_SILENCE_SECONDS, Opening, PORTS, Step, pick, send, step};
use crate::setting::*;

const ENQUIRIES: [Enquiry; 5] = [
    Enquiry::CurrentNumber,
    Enquiry::ConnectionTime,
    Enquiry::ErrorCount,
    Enquiry::Utilisation,
    Enquiry::Clock,
];

/// The host's half of the session key is zero, so the key is the member's half.
static GREETING: LazyLock<Vec<u8>> =
    LazyLock::new(|| HOST_KEY.model.seal(&MEMBER_KEY.model, "F901000", 0, 0));

static KEY_OFFER: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let new = OTHER_KEY.model.public_bytes();
    [&b"F901000"[..], &new, &HOST_KEY.model.private(&new, 127)].concat()
});

/// The member's randomness is seeded, so every run has the same.
static SESSION_KEY: OnceLock<u64> = OnceLock::new();

struct Run {
    member: Member,
    opening: Opening,
    lines: [Line; 3],
    is_dialled: [bool; 3],
    unacknowledged: VecDeque<RequestNumber>,
    unanswered: VecDeque<RequestNumber>,
    has_opened: bool,
    has_ended: bool,
    seconds: u32,
}

pub fn check(input: &[u8]) {
    let Some((opening, steps)) = script::read(input) else { return };
    let mut run = Run::new(opening);
    run.observe();
    let correct = sign_on(opening.rolls_over).into_iter().take(opening.correct_steps.into());
    correct.for_each(|step| run.take(step));
    let is_signed_on = usize::from(opening.correct_steps) >= sign_on(opening.rolls_over).len();
    assert_eq!(run.has_opened, is_signed_on);
    steps.into_iter().for_each(|step| run.take(step));

    run.wait(LONG_SILENCE_SECONDS);
    assert_eq!(run.member.deadline(), None);
    assert!(run.has_ended && run.is_dialled == [false; 3]);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let request = |number| Step::Send { number, resend: false, records: 2 };
    let time = START_SECONDS.to_be_bytes();
    let answers: [(_, &[u8]); 5] =
        [("ACR", &[0, 101]), ("ACT", &[0; 4]), ("ACE", &[0; 2]), ("AAU", b"01234"), ("STM", &time)];
    let enquiry = |((name, data), choice)| [Step::Ask { choice }, send(1, name, data)];
    let sessions = [
        vec![request(101), request(102), send(1, "SAK", &[0, 2]), step(1, model::msg(118))],
        [script::messages(2, 10), vec![Step::Answer { choice: 0 }; 10]].concat(),
        answers.into_iter().zip(0..).flat_map(enquiry).collect(),
        vec![send(2, "NOP", &[]), Step::Wait { seconds: 40 }, Step::Close { line: 1 }],
        vec![Step::End { choice: 0 }, send(1, "EOD", &[])],
        vec![send(2, "EOD", &[]), send(1, "UCD", &[])],
        vec![Step::Bytes { line: 1, bytes: b"F901000\x00\x00\x01\x00\x04\xD6\x9F\x00\x75".into() }],
    ];
    script::seeds(sign_on, &sessions)
}

fn sign_on(rolls_over: bool) -> Vec<Step> {
    let mut steps = vec![Step::Greet { line: 0 }, send(0, "STM", &START_SECONDS.to_be_bytes())];
    if rolls_over {
        steps.extend([Step::NameNewKey { line: 0 }, send(0, "CXK", &[0])]);
    }
    steps.push(send(0, "SSV", &[0, 0, 0, 0, 0x1B, 0x59, 0x1B, 0x5A]));
    steps.extend([send(1, "XBS", &[2, 0]), send(2, "SOC", b"F901000")]);
    steps
}

impl Run {
    fn new(opening: Opening) -> Self {
        let mut config = member_config();
        // Low enough for an input of a few thousand bytes to reach.
        config.limits.reply_bytes = 1024;
        let mut member = Member::new(config, address(1, 7000), random(1), at(0));
        member.set_tap(true);
        Self {
            member,
            opening,
            lines: [(); 3].map(|()| opening.line(0)),
            is_dialled: [false; 3],
            unacknowledged: VecDeque::new(),
            unanswered: VecDeque::new(),
            has_opened: false,
            has_ended: false,
            seconds: 0,
        }
    }

    fn now(&self) -> Now {
        at(self.seconds)
    }

    fn take(&mut self, step: Step) {
        let now = self.now();
        match step {
            Step::Frame { line, code, flags, data } => {
                self.write(line, script::frame(code, flags, data));
            }
            Step::Bytes { line, bytes } => self.feed(line, &bytes),
            Step::Greet { line } => self.write(line, model::frame("SSK", 0, &GREETING)),
            Step::NameNewKey { line } => self.write(line, model::frame("XKY", 0, &KEY_OFFER)),
            // Only the member dials.
            Step::Connect { .. } => {}
            Step::Close { line } => self.member.closed(pick(&PORTS, line), now),
            Step::Wait { seconds } => self.wait(seconds.into()),
            Step::Send { number: sent, resend, records } => {
                let records = vec![b"a record"; usize::from(records % 4)];
                let result = self.member.send(number(sent), resend, &records, now);
                self.unacknowledged.extend(result.ok().map(|()| number(sent)));
            }
            Step::Answer { .. } => {
                let oldest = self.unanswered.pop_front();
                oldest.into_iter().for_each(|it| self.member.acknowledge(it, now).unwrap());
            }
            Step::Ask { choice } => drop(self.member.ask(pick(&ENQUIRIES, choice), now)),
            Step::End { choice } => self.member.end(pick(&ENDINGS, choice), now),
        }
        self.observe();
    }

    fn write(&mut self, line: u8, frame: Frame) {
        let bytes = self.lines[pick(&PORTS, line) as usize].write(&[frame]);
        self.feed(line, &bytes);
    }

    fn feed(&mut self, line: u8, bytes: &[u8]) {
        for piece in self.opening.pieces(bytes) {
            self.member.received(pick(&PORTS, line), piece, self.now());
        }
    }

    fn wait(&mut self, seconds: u32) {
        let until = self.seconds + seconds;
        while let Some(due) = self.member.deadline().filter(|due| *due <= at(until).uptime) {
            self.seconds = self.seconds.max(due.as_millis().div_ceil(1000) as u32);
            self.member.tick(self.now());
            self.observe();
        }
        self.seconds = until;
    }

    fn observe(&mut self) {
        while let Some(event) = self.member.poll_event() {
            self.note(event);
        }
        while let Some(action) = self.member.poll_action() {
            self.carry_out(action);
        }
        script::show_frames(|| self.member.poll_tap());
    }

    fn note(&mut self, event: Event) {
        assert!(!self.has_ended, "{event:?} after the end");
        match event {
            Event::HostKeyOffered(key) => {
                assert_eq!(&key, OTHER_KEY.ours.public_key(), "a key that nobody signed");
                self.member.host_key_stored(self.now());
            }
            Event::Opened { .. } => assert!(!std::mem::replace(&mut self.has_opened, true)),
            Event::Acknowledged(number) | Event::Refused { number, .. } => {
                assert_eq!(self.unacknowledged.pop_front(), Some(number));
            }
            Event::Received(message) => {
                assert!(self.has_opened);
                self.unanswered.push_back(message.number);
            }
            Event::Ended(_) => self.has_ended = true,
            _ => {}
        }
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::Connect { port, .. } => {
                assert!(!std::mem::replace(&mut self.is_dialled[port as usize], true));
                self.member.connected(port, address(9, 50_000), self.now());
            }
            Action::Write { port, mut bytes } => {
                assert!(self.is_dialled[port as usize]);
                // The first write of all is XQN.
                let key = *SESSION_KEY.get_or_init(|| {
                    let greeting = self.opening.line(0).read_one(&mut bytes);
                    HOST_KEY.model.open(&MEMBER_KEY.model, &greeting.data)
                });
                self.lines.iter_mut().for_each(|line| line.key = key);
            }
            Action::Close { port } => assert!(std::mem::take(&mut self.is_dialled[port as usize])),
        }
    }
}
