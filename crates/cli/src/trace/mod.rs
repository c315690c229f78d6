//! Traces of MTS sessions: a line of JSON for each frame, deciphered.

mod show;

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use twclear_language::tr;
use twclear_mts::{Direction, Port, TappedFrame};

pub(crate) use self::show::Show;
use crate::process::taipei_now;

/// One line of a trace. Fields may be added; none is removed or changes its meaning.
#[derive(Serialize, Deserialize)]
struct Entry {
    time: String,
    direction: Way,
    connection: u64,
    port: Lane,
    member: String,
    mode: u8,
    flags: u8,
    frame: u8,
    /// The control code's two bytes.
    control: u16,
    /// The request number and sequence number of an SND.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    position: Option<(u16, u16)>,
    /// In hexadecimal. Frames that hold keys have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    data: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Way {
    Sent,
    Received,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Lane {
    SignOn,
    Send,
    Receive,
}

type Tap = Box<dyn FnMut(Vec<TappedFrame>) + Send>;

/// Adds frames to a trace file.
pub(crate) struct Recorder {
    path: PathBuf,
    file: File,
    is_failing: bool,
}

impl Recorder {
    /// The hook that a server gives its frames to. The file holds personal data in clear, so a new
    /// one is its owner's alone.
    pub(crate) fn tap(path: &Path) -> Result<Tap> {
        let file = File::options().append(true).create(true).mode(0o600).open(path);
        let file = file.with_context(|| {
            tr!("cannot write the trace {}", "無法寫入追蹤檔 {}", path.display())
        })?;
        let mut recorder = Self { path: path.to_owned(), file, is_failing: false };
        Ok(Box::new(move |frames| recorder.record(&frames)))
    }

    /// A trace that cannot be written is reported, and stops nothing.
    fn record(&mut self, frames: &[TappedFrame]) {
        let (time, mut lines) = (taipei_now(), Vec::new());
        for frame in frames {
            if serde_json::to_writer(&mut lines, &Entry::of(frame, &time)).is_ok() {
                lines.push(b'\n');
            }
        }
        let written = self.file.write_all(&lines);
        if let (false, Err(error)) =
            (std::mem::replace(&mut self.is_failing, written.is_err()), written)
        {
            tracing::error!("the trace {} is losing frames: {error}", self.path.display());
        }
    }
}

impl Entry {
    fn of(frame: &TappedFrame, time: &str) -> Self {
        let header = frame.header;
        Self {
            time: time.to_owned(),
            direction: if frame.direction == Direction::Sent { Way::Sent } else { Way::Received },
            connection: frame.connection.get(),
            port: match frame.port {
                Port::SignOn => Lane::SignOn,
                Port::Send => Lane::Send,
                Port::Receive => Lane::Receive,
            },
            member: header.identity.escape_ascii().to_string(),
            mode: header.mode,
            flags: header.flags.bits(),
            frame: header.counter,
            control: header.code.value(),
            position: frame.position.map(|(number, sequence)| (number.get(), sequence)),
            data: frame.data.as_ref().map(hex::encode),
        }
    }
}
