//! The least that a request can cost if both ends are to keep it: a round trip and two commits.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use rusqlite::Connection;

use crate::market::Process;

/// Makes the benchmark's program the other end of the round trip.
pub(crate) const ECHO_ARGUMENT: &str = "--echo";

/// About the size of a request's frames.
const MESSAGE: [u8; 128] = [b'x'; 128];

pub(crate) struct Floor {
    stream: TcpStream,
    databases: [Connection; 2],
    _echo: Process,
}

impl Floor {
    pub(crate) fn open(folder: &Path) -> Result<Self> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg(ECHO_ARGUMENT);
        let echo = Process::start(command)?;
        let stream = TcpStream::connect(&echo.address)?;
        stream.set_nodelay(true)?;
        let [host, member] = ["floor-host.db", "floor-member.db"].map(|name| folder.join(name));
        Ok(Self { stream, databases: [database(&host)?, database(&member)?], _echo: echo })
    }

    pub(crate) fn round_trip(&mut self) -> Result<()> {
        self.stream.write_all(&MESSAGE)?;
        Ok(self.stream.read_exact(&mut [0; MESSAGE.len()])?)
    }

    /// One row into a table without indexes: a single page of the log, and its sync.
    pub(crate) fn commit(&mut self, end: usize) -> Result<()> {
        self.databases[end]
            .prepare_cached("INSERT INTO messages VALUES (?)")?
            .execute([MESSAGE])?;
        Ok(())
    }
}

/// As durable as the store and the spool.
fn database(path: &Path) -> Result<Connection> {
    let connection = Connection::open(path)?;
    connection.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
         CREATE TABLE messages (body BLOB)",
    )?;
    Ok(connection)
}

pub(crate) fn echo() -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    println!("listening on {}", listener.local_addr()?);
    let (mut stream, _) = listener.accept()?;
    stream.set_nodelay(true)?;
    let mut message = MESSAGE;
    while stream.read_exact(&mut message).is_ok() {
        stream.write_all(&message)?;
    }
    Ok(())
}
