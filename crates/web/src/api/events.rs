//! Broadcasts as server-sent events. They are read from the spool, so a slow reader costs no
//! memory and misses nothing.

use std::sync::Arc;
use std::time::Duration;

use hyper::StatusCode;
use hyper::body::Bytes;
use tokio::sync::mpsc;
use twclear_language::text;
use twclear_member::{Mailbox, Message, MessageId};

use crate::http::{Body, Kind, Problem, Response, respond};
use crate::member::Desk;

/// Proxies close a connection that stays silent.
const KEEP_ALIVE: Duration = Duration::from_secs(15);

pub(crate) struct Event {
    pub(crate) name: &'static str,
    pub(crate) data: serde_json::Value,
}

/// An event for each broadcast after `after`, or else from now on.
pub(crate) fn stream(
    desk: Arc<Desk>,
    after: Option<MessageId>,
    event_of: fn(&Message) -> Event,
) -> Result<Response, Problem> {
    let place = desk.streams.clone().try_acquire_owned();
    let place = place.map_err(|_| {
        Problem::new(Kind::TooMany, text!("too many streams are open", "開啟的串流過多"))
    })?;
    // An id beyond the last is of a spool that was lost, and must not hide the new one's.
    let last = desk.last_broadcast()?;
    let after = after.map_or(last, |after| after.min(last));
    let (sender, parts) = mpsc::channel(1);
    tokio::spawn(async move {
        tokio::select! {
            _ = feed(desk, after, event_of, &sender) => {}
            () = sender.closed() => {}
        }
        drop(place);
    });
    Ok(respond(StatusCode::OK, "text/event-stream", Body::Stream(parts)))
}

/// Ends when the reader or the gateway goes. A reader then comes again with the last id.
async fn feed(
    desk: Arc<Desk>,
    mut after: MessageId,
    event_of: fn(&Message) -> Event,
    sender: &mpsc::Sender<Bytes>,
) -> Option<()> {
    let mut arrivals = desk.feed.arrivals();
    // With an id from the start, a reader that is cut off before its first event loses none.
    let mut text = format!("retry: 2000\nid: {after}\n\n");
    loop {
        sender.send(text.into()).await.ok()?;
        text = loop {
            let desk = desk.clone();
            let next = tokio::task::spawn_blocking(move || {
                desk.with(|client| client.message_after(Mailbox::Broadcasts, after, Duration::ZERO))
            });
            if let Some(message) = next.await.ok()?.ok()? {
                let Event { name, data } = event_of(&message);
                after = message.id;
                break format!("id: {after}\nevent: {name}\ndata: {data}\n\n");
            }
            match tokio::time::timeout(KEEP_ALIVE, arrivals.changed()).await {
                Ok(arrival) => arrival.ok()?,
                Err(_) => break ":\n\n".to_owned(),
            }
        };
    }
}
