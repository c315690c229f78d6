//! An input of the frame targets, read as what a peer, the clock and the owner do in turn.
//!
//! The peer holds real keys and enciphers what it sends, so a mutation lands in the clear text
//! rather than being stopped at RSA or the padding. [`Step::Bytes`] is there for those.

use serde::{Deserialize, Serialize};
use twclear_mts::{Cipher, Ending, Fault, Port, TappedFrame};

use crate::model::{self, Frame, Line};

pub(crate) const PORTS: [Port; 3] = [Port::SignOn, Port::Send, Port::Receive];
pub(crate) const ENDINGS: [Ending; 3] =
    [Ending::EndOfDay, Ending::Disconnect, Ending::Fault(Fault::UNAVAILABLE)];

/// Longer than every time limit of either end.
pub(crate) const LONG_SILENCE_SECONDS: u32 = 1000;

/// The first bytes of an input.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Opening {
    cipher: u8,
    /// Whether a new host key is being handed out.
    pub(crate) rolls_over: bool,
    /// How many steps of a correct sign-on come before the input's own.
    pub(crate) correct_steps: u8,
    piece_bytes: u8,
}

/// A number that names a line, a code or a choice wraps around, so that every value means one.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Step {
    /// Well formed as a frame, whatever its data.
    Frame {
        line: u8,
        code: u8,
        flags: u8,
        data: Vec<u8>,
    },
    /// Put on the line as they are.
    Bytes {
        line: u8,
        bytes: Vec<u8>,
    },
    /// A sound XQN or SSK.
    Greet {
        line: u8,
    },
    /// A sound AXK or XKY.
    NameNewKey {
        line: u8,
    },
    Connect {
        port: u8,
    },
    Close {
        line: u8,
    },
    Wait {
        seconds: u8,
    },
    /// The owner sends a message.
    Send {
        number: u16,
        resend: bool,
        records: u8,
    },
    /// The owner answers the oldest message that it has been given.
    Answer {
        choice: u8,
    },
    /// The owner asks something else of its end.
    Ask {
        choice: u8,
    },
    End {
        choice: u8,
    },
}

impl Opening {
    pub(crate) fn cipher(self) -> Cipher {
        pick(Cipher::ALL, self.cipher)
    }

    pub(crate) fn line(self, key: u64) -> Line {
        Line::new("F901000", self.cipher().mode(), key)
    }

    pub(crate) fn pieces(self, bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        bytes.chunks(usize::from(self.piece_bytes) + 1)
    }
}

/// The steps end at the first that cannot be read.
pub(crate) fn read(input: &[u8]) -> Option<(Opening, Vec<Step>)> {
    let (opening, mut rest) = postcard::take_from_bytes(input).ok()?;
    let mut steps = Vec::new();
    while let Ok((step, after)) = postcard::take_from_bytes(rest) {
        steps.push(step);
        rest = after;
    }
    Some((opening, steps))
}

/// Each sign-on taken over at each of its steps, and each of `sessions` after a whole one.
pub(crate) fn seeds(sign_on: fn(bool) -> Vec<Step>, sessions: &[Vec<Step>]) -> Vec<Vec<u8>> {
    let mut scripts = Vec::new();
    for rolls_over in [false, true] {
        let steps = sign_on(rolls_over);
        scripts.extend((0..steps.len()).map(|done| (rolls_over, done, steps[done..].to_vec())));
    }
    scripts.extend(sessions.iter().map(|steps| (false, 255, steps.clone())));
    let write = |((rolls_over, done, steps), cipher): ((_, usize, Vec<Step>), u8)| {
        let opening = Opening { cipher, rolls_over, correct_steps: done as u8, piece_bytes: 255 };
        let steps = steps.iter().flat_map(|step| postcard::to_stdvec(step).unwrap());
        postcard::to_stdvec(&opening).unwrap().into_iter().chain(steps).collect()
    };
    scripts.into_iter().zip(0..).map(write).collect()
}

pub(crate) fn pick<T: Copy>(choices: &[T], choice: u8) -> T {
    choices[usize::from(choice) % choices.len()]
}

/// The step that sends this frame.
pub(crate) fn step(line: u8, Frame { name, flags, data }: Frame) -> Step {
    let code = model::codes().iter().position(|(known, _)| *known == name).unwrap() as u8;
    Step::Frame { line, code, flags, data }
}

pub(crate) fn send(line: u8, name: &'static str, data: &[u8]) -> Step {
    step(line, model::frame(name, 0, data))
}

/// Messages of one record, from number 101 on.
pub(crate) fn messages(line: u8, count: u8) -> Vec<Step> {
    let frames = |index| model::message(index % 8, 101 + u16::from(index), b"a record");
    (0..count).flat_map(frames).map(|frame| step(line, frame)).collect()
}

/// The frame of a [`Step::Frame`].
pub(crate) fn frame(code: u8, flags: u8, mut data: Vec<u8>) -> Frame {
    // With its padding, no more fits the length field.
    data.truncate(65_000);
    Frame { name: pick(&model::codes(), code).0, flags, data }
}

/// Reads each tapped frame as `twclear trace` would.
pub(crate) fn show_frames(poll: impl FnMut() -> Option<TappedFrame>) {
    for TappedFrame { header, data, .. } in std::iter::from_fn(poll) {
        header.code.fields(&data.unwrap_or_default());
    }
}
