//! The local socket. Each connection has a task of its own, so a slow one holds up only itself.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::{Semaphore, mpsc, oneshot};
use twclear_language::text;

use crate::local::protocol::{self, Answer, Call, Command, Greeting};
use crate::local::socket;
use crate::{Error, RequestId};

/// How long a program may take over its greeting, over a call that it has begun, or over reading
/// an answer. Between calls it may be silent for ever.
const STALL_LIMIT: Duration = Duration::from_secs(30);
const ACCEPT_PAUSE: Duration = Duration::from_millis(50);

/// Names one local connection.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Visitor(u64);

/// The queue of these needs no bound, as a connection has one call at a time.
pub(super) enum Visit {
    Call(Visitor, Call, oneshot::Sender<Answer>),
    /// These outcomes have been handed to a program.
    Taken(Visitor, Vec<RequestId>),
    Gone(Visitor),
}

type Visits = mpsc::UnboundedSender<Visit>;

pub(super) fn open(
    listener: std::os::unix::net::UnixListener,
    folder: &Path,
    most_connections: u16,
) -> Result<mpsc::UnboundedReceiver<Visit>, Error> {
    let path = socket::path(folder);
    let owner = path.metadata().map_err(|error| Error::file(&path, error))?.uid();
    let listener = UnixListener::from_std(listener).map_err(|error| Error::file(&path, error))?;
    let (visits, queue) = mpsc::unbounded_channel();
    tokio::spawn(admit(listener, owner, most_connections, visits));
    Ok(queue)
}

async fn admit(listener: UnixListener, owner: u32, most_connections: u16, visits: Visits) {
    let places = Arc::new(Semaphore::new(most_connections.into()));
    for visitor in (0..).map(Visitor) {
        let Ok((mut stream, _)) = listener.accept().await else {
            // Most likely the process is out of files, which a closing connection cures.
            tokio::time::sleep(ACCEPT_PAUSE).await;
            continue;
        };
        // The socket's mode is set only after it is bound, so the peer is checked too.
        if !stream.peer_cred().is_ok_and(|peer| [owner, 0].contains(&peer.uid())) {
            continue;
        }
        let Ok(place) = Arc::clone(&places).try_acquire_owned() else {
            // Eight bytes always fit the buffer of a new connection.
            stream.write_all(&protocol::BUSY).await.ok();
            continue;
        };
        let visits = visits.clone();
        tokio::spawn(async move {
            if let Err(error) = converse(BufReader::new(stream), visitor, &visits).await {
                tracing::debug!("a local program was dropped: {error}");
            }
            visits.send(Visit::Gone(visitor)).ok();
            drop(place);
        });
    }
}

async fn converse(
    mut stream: BufReader<UnixStream>,
    visitor: Visitor,
    visits: &Visits,
) -> io::Result<()> {
    let mut greeting = Greeting::default();
    in_time(stream.read_exact(&mut greeting)).await?;
    in_time(stream.write_all(&protocol::HELLO)).await?;
    if greeting != protocol::HELLO {
        return Err(protocol::invalid(
            text!("it speaks another protocol or version", "對方使用其他通訊協定或版本").as_str(),
        ));
    }
    while !stream.fill_buf().await?.is_empty() {
        let call = in_time(read_call(&mut stream)).await?;
        let taking = if let Command::Take(ids) = &call.command { Some(ids.clone()) } else { None };
        let (sender, answer) = oneshot::channel();
        visits.send(Visit::Call(visitor, call, sender)).ok();
        let answer = tokio::select! {
            biased;
            answer = answer => answer,
            // Either it has gone, or it speaks out of turn.
            _ = stream.fill_buf() => break,
        };
        let Ok(answer) = answer else { break };
        in_time(stream.write_all(&protocol::encode(&answer)?)).await?;
        // Nothing is awaited in between, so this is ahead of whatever the program does next.
        if let (Some(mut ids), Answer::Outcomes(outcomes)) = (taking, answer) {
            ids.truncate(outcomes.len());
            visits.send(Visit::Taken(visitor, ids)).ok();
        }
    }
    Ok(())
}

async fn read_call(stream: &mut BufReader<UnixStream>) -> io::Result<Call> {
    let mut prefix = [0; 4];
    stream.read_exact(&mut prefix).await?;
    let mut bytes = vec![0; protocol::length(prefix, protocol::CALL_BYTES_LIMIT)?];
    stream.read_exact(&mut bytes).await?;
    let call: Call = protocol::decode(&bytes)?;
    let count = match &call.command {
        Command::Submit(submissions) => submissions.len(),
        Command::Fetch(ids) | Command::Take(ids) | Command::MarkRead(ids) => ids.len(),
        _ => 0,
    };
    if count > protocol::BATCH_LIMIT {
        return Err(protocol::invalid(
            text!("it names too many requests at once", "一次指定的請求過多").as_str(),
        ));
    }
    Ok(call)
}

async fn in_time<T>(work: impl Future<Output = io::Result<T>>) -> io::Result<T> {
    tokio::time::timeout(STALL_LIMIT, work).await?
}
