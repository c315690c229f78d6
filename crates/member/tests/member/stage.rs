//! The scripted clearing house on loopback, with a member's folder that is enrolled there.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rand::SeedableRng;
use rand_chacha::ChaCha20Rng;
use tempfile::TempDir;
use tokio::sync::oneshot;
use twclear_member::{ServeOptions, Tls};
use twclear_mts::host::Action;
use twclear_mts::{HostKeyFile, MemberKeyFile, Port};
use twclear_net::{Clock, Event, Limits, Listener, Network, ServerTls};

use crate::exchange::{Exchange, KEYS, member};

/// A wait that only a broken test sees the end of.
pub(crate) const LONG: Duration = Duration::from_secs(60);

pub(crate) struct Stage {
    pub(crate) folder: PathBuf,
    exchange: Arc<Mutex<Exchange>>,
    _host: Running,
    scratch: TempDir,
}

/// A thread that is stopped and joined when this is dropped.
pub(crate) struct Running(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

impl Running {
    pub(crate) fn start(work: impl FnOnce(oneshot::Receiver<()>) + Send + 'static) -> Self {
        let (stop, stopped) = oneshot::channel();
        Self(Some((stop, std::thread::spawn(|| work(stopped)))))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let (stop, thread) = self.0.take().unwrap();
        drop(stop);
        assert!(thread.join().is_ok() || std::thread::panicking());
    }
}

impl Stage {
    pub(crate) fn new() -> Self {
        Self::with("member", None)
    }

    pub(crate) fn with(name: &str, tls: Option<(ServerTls, Tls)>) -> Self {
        let (server_tls, tls) = tls.unzip();
        let (scratch, exchange) = (TempDir::new().unwrap(), Arc::new(Mutex::new(Exchange::new())));
        let (bound, address) = mpsc::channel();
        let shared = Arc::clone(&exchange);
        let host = Running::start(move |stopped| {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.unwrap().block_on(listen(&shared, server_tls, &bound, stopped));
        });
        let (folder, address): (_, SocketAddr) =
            (scratch.path().join(name), address.recv().unwrap());
        let stage = Self { folder, exchange, _host: host, scratch };

        let file = HostKeyFile::encode(&KEYS[0], "", &mut ChaCha20Rng::seed_from_u64(5)).unwrap();
        std::fs::write(stage.host_key(), file).unwrap();
        let hosts = [address.to_string()];
        twclear_member::init(&stage.folder, member(), &hosts, &stage.host_key(), tls.as_ref())
            .unwrap();
        stage.enrol();
        stage
    }

    pub(crate) fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    pub(crate) fn host_key(&self) -> PathBuf {
        self.scratch().join("timeskey.hq")
    }

    pub(crate) fn enrol(&self) {
        let file = std::fs::read(self.folder.join("initkey.cm")).unwrap();
        self.exchange().register.key = Some(MemberKeyFile::decode(&file).unwrap().key);
    }

    pub(crate) fn exchange(&self) -> MutexGuard<'_, Exchange> {
        self.exchange.lock().unwrap()
    }

    pub(crate) fn wait_until(&self, is_so: impl Fn(&Exchange) -> bool) {
        let started = Instant::now();
        while !is_so(&self.exchange()) {
            assert!(started.elapsed() < LONG, "it never happened");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    pub(crate) fn edit_settings(&self, old: &str, new: &str) {
        let path = self.folder.join("member.toml");
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{text}");
        std::fs::write(path, text.replace(old, new)).unwrap();
    }

    pub(crate) fn serve(&self) -> Running {
        self.serve_with(ServeOptions::default())
    }

    pub(crate) fn serve_with(&self, options: ServeOptions) -> Running {
        let (folder, (ready, is_ready)) = (self.folder.clone(), mpsc::channel());
        let gateway = Running::start(move |stopped| {
            let shutdown = async { stopped.await.unwrap_or_default() };
            twclear_member::serve(&folder, options, |_| ready.send(()).unwrap(), shutdown).unwrap();
        });
        is_ready.recv().unwrap();
        gateway
    }
}

async fn listen(
    exchange: &Mutex<Exchange>,
    tls: Option<ServerTls>,
    bound: &mpsc::Sender<SocketAddr>,
    mut stopped: oneshot::Receiver<()>,
) {
    let (mut network, clock) = (Network::new(Limits::default()), Clock::start());
    let ports = [Port::SignOn, Port::Send, Port::Receive]
        .map(|port| (network.listen(([127, 0, 0, 1], 0).into(), tls.as_ref()).unwrap(), port));
    let [sign_on, send, receive] = ports.map(|(listener, _)| listener.address());
    exchange.lock().unwrap().register.data_ports = [send.port(), receive.port()];
    bound.send(sign_on).unwrap();
    loop {
        // The tests change the exchange from outside, so it is looked at even without news.
        let event = tokio::select! {
            event = network.next() => Some(event),
            () = tokio::time::sleep(Duration::from_millis(5)) => None,
            _ = &mut stopped => return,
        };
        let mut exchange = exchange.lock().unwrap();
        exchange.now = clock.now();
        event.into_iter().for_each(|event| report(event, &ports, &mut exchange));
        exchange.work();
        while let Some(action) = exchange.host.poll_action() {
            match action {
                Action::Write { connection, bytes } => network.write(connection, bytes),
                Action::Close { connection } => network.close(connection),
            }
        }
    }
}

fn report(event: Event, ports: &[(Listener, Port)], exchange: &mut Exchange) {
    match event {
        Event::Accepted { connection, listener, local, peer, .. } => {
            let (_, port) = ports.iter().find(|(known, _)| *known == listener).unwrap();
            exchange.host.accepted(connection, *port, local, peer, exchange.now);
        }
        Event::Received { connection, bytes, .. } => exchange.received(connection, &bytes),
        Event::Closed { connection, .. } => exchange.host.closed(connection, exchange.now),
        _ => {}
    }
}
