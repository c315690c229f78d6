//! One connection to a gateway's socket.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use twclear_language::text;

use crate::local::protocol::{self, Answer, Call, Greeting};
use crate::local::socket;

/// How long a gateway may be silent beyond the wait that it was given.
const SILENCE_LIMIT: Duration = Duration::from_secs(10);

pub(crate) struct Connection(BufReader<UnixStream>);

impl Connection {
    pub(crate) fn open(folder: &Path) -> io::Result<Self> {
        let mut stream = socket::connect(folder)?;
        stream.set_read_timeout(Some(SILENCE_LIMIT))?;
        stream.set_write_timeout(Some(SILENCE_LIMIT))?;
        // A gateway that turns us away may have closed already, and its reason is still to be read.
        let written = stream.write_all(&protocol::HELLO);
        let mut greeting = Greeting::default();
        stream.read_exact(&mut greeting).map_err(explain)?;
        match greeting {
            protocol::HELLO => written.map(|()| Self(BufReader::new(stream))),
            protocol::BUSY => Err(io::Error::new(
                ErrorKind::ResourceBusy,
                text!(
                    "too many programs are connected (local_connections in member.toml)",
                    "連線的程式過多（member.toml 的 local_connections）"
                )
                .as_str(),
            )),
            _ => Err(protocol::invalid(
                text!(
                    "it speaks another version of the local protocol",
                    "對方使用其他版本的本機通訊協定"
                )
                .as_str(),
            )),
        }
    }

    /// After an error the connection is of no more use.
    pub(crate) fn exchange(&mut self, call: &Call) -> io::Result<Answer> {
        let stream = self.0.get_mut();
        stream.set_read_timeout(call.wait.checked_add(SILENCE_LIMIT))?;
        stream.write_all(&protocol::encode(call)?).map_err(explain)?;
        let mut prefix = [0; 4];
        self.0.read_exact(&mut prefix).map_err(explain)?;
        let mut bytes = vec![0; protocol::length(prefix, protocol::ANSWER_BYTES_LIMIT)?];
        self.0.read_exact(&mut bytes).map_err(explain)?;
        protocol::decode(&bytes)
    }
}

fn explain(error: io::Error) -> io::Error {
    match error.kind() {
        ErrorKind::WouldBlock => {
            io::Error::new(ErrorKind::TimedOut, text!("it does not answer", "沒有回應").as_str())
        }
        ErrorKind::UnexpectedEof => io::Error::new(
            error.kind(),
            text!("it has closed the connection", "對方已關閉連線").as_str(),
        ),
        _ => error,
    }
}
