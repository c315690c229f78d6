//! The server on real sockets and a real clock.

use std::net::SocketAddr;
use std::path::Path;
use std::time::Duration;

use twclear_mts::Port;
use twclear_mts::host::Action;
use twclear_net::{Clock, Event, Listener, Network};

use super::{ServeOptions, Server};
use crate::folder::system_random;
use crate::{HostError, House};

/// The span over which the answer to AUR is measured.
const UTILISATION_WINDOW: Duration = Duration::from_secs(10);

/// Serves the host in `folder` until `shutdown` completes, on the calling thread.
///
/// `ready` is given the sign-on address once members can connect. `shutdown` is polled inside a
/// tokio runtime.
pub fn serve(
    folder: &Path,
    options: ServeOptions,
    ready: impl FnOnce(SocketAddr),
    shutdown: impl Future<Output = ()>,
) -> Result<(), HostError> {
    let mut house = House::open(folder)?;
    house.update_products()?.iter().for_each(|notice| tracing::warn!("{notice}"));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.map_err(HostError::System)?.block_on(run(house, options, ready, shutdown))
}

async fn run(
    house: House,
    mut options: ServeOptions,
    ready: impl FnOnce(SocketAddr),
    shutdown: impl Future<Output = ()>,
) -> Result<(), HostError> {
    let mut claim = house.folder.claim()?;
    let mut network = Network::new(twclear_net::Limits::default());
    let mut listen = |port| {
        let address = SocketAddr::new(options.listen.ip(), port);
        network.listen(address, options.tls.as_ref()).map_err(HostError::System)
    };
    let [send_port, receive_port] = options.data_ports;
    let listeners = [
        (listen(options.listen.port())?, Port::SignOn),
        (listen(send_port)?, Port::Send),
        (listen(receive_port)?, Port::Receive),
    ];
    let [sign_on, send, receive] = listeners.map(|(listener, _)| listener.address());
    let mut server = Server::new(house, &options, [send.port(), receive.port()], system_random()?)?;
    // Other hosts know of this one by the time that it says it is ready.
    let clock = Clock::start();
    server.work(clock.now());
    claim.announce(server.day);
    options.monitor.iter().for_each(|monitor| monitor.publish(&server));
    ready(sign_on);

    let mut meter = Meter::default();
    let mut shutdown = std::pin::pin!(shutdown);
    loop {
        let first = tokio::select! {
            () = &mut shutdown => break,
            event = network.next() => Some(event),
            () = clock.sleep_until(Some(server.deadline())) => None,
        };
        let woke = clock.now().uptime;
        for event in first.into_iter().chain(std::iter::from_fn(|| network.try_next())) {
            report(&mut server, event, &listeners, &clock);
        }
        server.work(clock.now());
        options.monitor.iter().for_each(|monitor| monitor.publish(&server));
        act(&mut server, &mut network, &mut options);
        claim.announce(server.day);
        meter.count(woke, clock.now().uptime, &mut server);
    }
    server.shut_down(clock.now());
    act(&mut server, &mut network, &mut options);
    network.shut_down().await;
    Ok(())
}

fn report(server: &mut Server, event: Event, listeners: &[(Listener, Port)], clock: &Clock) {
    match event {
        Event::Accepted { connection, listener, local, peer, .. } => {
            for (_, port) in listeners.iter().filter(|(own, _)| *own == listener) {
                server.accepted(connection, *port, local, peer, clock.now());
            }
        }
        Event::Received { connection, bytes, .. } => {
            server.received(connection, &bytes, clock.now())
        }
        Event::Closed { connection, .. } => server.closed(connection, clock.now()),
        _ => {}
    }
}

fn act(server: &mut Server, network: &mut Network, options: &mut ServeOptions) {
    while let Some(action) = server.poll_action() {
        match action {
            Action::Write { connection, bytes } => network.write(connection, bytes),
            Action::Close { connection } => network.close(connection),
        }
    }
    let frames: Vec<_> = std::iter::from_fn(|| server.poll_tap()).collect();
    if let Some(tap) = options.tap.as_mut().filter(|_| !frames.is_empty()) {
        tap(frames);
    }
}

/// The share of its time that the host spends working, for AAU.
#[derive(Default)]
struct Meter {
    since: Duration,
    busy: Duration,
}

impl Meter {
    fn count(&mut self, woke: Duration, now: Duration, server: &mut Server) {
        self.busy += now.saturating_sub(woke);
        let span = now.saturating_sub(self.since);
        if span >= UTILISATION_WINDOW {
            let basis_points = self.busy.as_micros() * 10_000 / span.as_micros();
            server.mts.set_utilisation(u32::try_from(basis_points).unwrap_or(10_000));
            *self = Self { since: now, busy: Duration::ZERO };
        }
    }
}
