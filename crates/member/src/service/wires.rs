//! Carrying out a gateway's actions, and reporting what comes of them.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio::task::JoinSet;
use twclear_language::tr;
use twclear_mts::{ConnectionId, Now};
use twclear_net::{ClientTls, Event, Network};

use crate::folder;
use crate::gateway::{Action, Gateway};

/// For a look-up or a dial. A dead host must not keep the next one waiting for long.
const REACH_LIMIT: Duration = Duration::from_secs(3);
const CLOSE_LIMIT: Duration = Duration::from_secs(1);

type Addresses = Result<Vec<SocketAddr>, String>;

pub(super) enum News {
    Network(Event),
    Resolved(Addresses),
}

pub(super) struct Wires {
    network: Network,
    tls: Option<ClientTls>,
    /// The network's name for each of the gateway's connections.
    sockets: BTreeMap<ConnectionId, ConnectionId>,
    look_ups: JoinSet<Addresses>,
    folder: PathBuf,
}

impl Wires {
    pub(super) fn new(folder: PathBuf, tls: Option<ClientTls>) -> Self {
        let mut limits = twclear_net::Limits::default();
        (limits.connect, limits.close) = (REACH_LIMIT, CLOSE_LIMIT);
        let network = Network::new(limits);
        Self { network, tls, sockets: BTreeMap::new(), look_ups: JoinSet::new(), folder }
    }

    /// Dropping the future loses nothing.
    pub(super) async fn next(&mut self) -> News {
        tokio::select! {
            event = self.network.next() => News::Network(event),
            Some(joined) = self.look_ups.join_next() => {
                News::Resolved(joined.unwrap_or_else(|error| Err(error.to_string())))
            }
        }
    }

    pub(super) fn try_next(&mut self) -> Option<News> {
        self.network.try_next().map(News::Network)
    }

    pub(super) fn report(&self, news: News, gateway: &mut Gateway, now: Now) {
        let known_as = |socket| self.sockets.iter().find(|(_, it)| **it == socket).map(|it| *it.0);
        match news {
            News::Resolved(addresses) => gateway.resolved(addresses, now),
            News::Network(Event::Connected { connection, local, .. }) => {
                known_as(connection).inspect(|&id| gateway.connected(id, local, now));
            }
            News::Network(Event::Received { connection, bytes, .. }) => {
                known_as(connection).inspect(|&id| gateway.received(id, &bytes, now));
            }
            News::Network(Event::ConnectFailed { connection, error, .. }) => {
                known_as(connection)
                    .inspect(|&id| gateway.closed(id, Some(error.to_string()), now));
            }
            News::Network(Event::Closed { connection, error, .. }) => {
                let error = error.map(|error| error.to_string());
                known_as(connection).inspect(|&id| gateway.closed(id, error, now));
            }
            News::Network(_) => {}
        }
    }

    /// Says whether the gateway was told something, so that it must advance again.
    pub(super) fn carry_out(&mut self, gateway: &mut Gateway, now: Now) -> bool {
        let mut has_reported = false;
        while let Some(action) = gateway.poll_action() {
            match action {
                Action::Resolve { host } => drop(self.look_ups.spawn(look_up(host))),
                Action::Connect { connection, address } => {
                    self.sockets.insert(connection, self.network.dial(address, self.tls.as_ref()));
                }
                Action::Write { connection, bytes } => {
                    self.sockets.get(&connection).inspect(|&&id| self.network.write(id, bytes));
                }
                Action::Close { connection } => {
                    self.sockets.remove(&connection).inspect(|&id| self.network.close(id));
                }
                Action::StoreHostKey(key) => {
                    tracing::info!(fingerprint = key.fingerprint(), "the host has a new key");
                    let stored = folder::store_host_key(&self.folder, &key).map(|()| key);
                    gateway.host_key_stored(stored.map_err(|error| error.to_string()), now);
                    has_reported = true;
                }
            }
        }
        has_reported
    }

    pub(super) async fn shut_down(self) {
        self.network.shut_down().await;
    }
}

async fn look_up(host: String) -> Addresses {
    match tokio::time::timeout(REACH_LIMIT, tokio::net::lookup_host(host)).await {
        Ok(Ok(addresses)) => Ok(addresses.collect()),
        Ok(Err(error)) => Err(error.to_string()),
        Err(_) => Err(tr!("looking up the name took too long", "名稱查詢逾時")),
    }
}
