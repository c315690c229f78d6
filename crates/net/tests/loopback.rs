//! A network against plain sockets, and against itself, on loopback.
#![cfg(test)]

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::time::{sleep, timeout};
use twclear_net::{ClientTls, Clock, ConnectionId, Event, Limits, Network, ServerTls};

const MOMENT: Duration = Duration::from_millis(100);

fn any_port() -> SocketAddr {
    SocketAddr::from(([127, 0, 0, 1], 0))
}

fn listening(tls: Option<&ServerTls>, adjust: impl FnOnce(&mut Limits)) -> (Network, SocketAddr) {
    let mut limits = Limits::default();
    adjust(&mut limits);
    let mut network = Network::new(limits);
    let address = network.listen(any_port(), tls).unwrap().address();
    (network, address)
}

async fn next(network: &mut Network) -> Event {
    timeout(Duration::from_secs(20), network.next()).await.expect("an event")
}

async fn connect(network: &mut Network, address: SocketAddr) -> (TcpStream, ConnectionId) {
    let stream = TcpStream::connect(address).await.unwrap();
    match next(network).await {
        Event::Accepted { connection, listener, local, peer, .. } => {
            assert_eq!((listener.address(), local), (address, address));
            assert_eq!(peer, stream.local_addr().unwrap());
            (stream, connection)
        }
        event => panic!("{event:?}"),
    }
}

async fn next_failure(network: &mut Network) -> (ConnectionId, String) {
    match next(network).await {
        Event::Closed { connection, error: Some(error), .. }
        | Event::ConnectFailed { connection, error, .. } => (connection, error.to_string()),
        event => panic!("{event:?}"),
    }
}

async fn read_all(stream: &mut TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).await.unwrap();
    bytes
}

fn pattern(length: usize) -> Vec<u8> {
    let mut bytes = (0..=250).collect::<Vec<u8>>().repeat(length / 251 + 1);
    bytes.truncate(length);
    bytes
}

/// Dials the network's own listener, sends more than the sockets hold, and has it echoed.
async fn echo(server: Option<&ServerTls>, client: Option<&ClientTls>) {
    let (mut network, address) = listening(server, |_| {});
    let (sent, mut echoed) = (pattern(8 << 20), Vec::new());
    let dialled = network.dial(address, client);
    network.write(dialled, sent[..10].to_vec());
    loop {
        match next(&mut network).await {
            Event::Accepted { .. } => {}
            Event::Connected { .. } => {
                sent[10..].chunks(50_000).for_each(|piece| network.write(dialled, piece.to_vec()));
            }
            Event::Received { connection, bytes, .. } if connection == dialled => {
                echoed.extend(bytes);
                if echoed.len() == sent.len() {
                    network.close(dialled);
                }
            }
            Event::Received { connection, bytes, .. } => network.write(connection, bytes),
            Event::Closed { connection, error: None, .. } if connection != dialled => break,
            event => panic!("{event:?}"),
        }
    }
    assert!(echoed == sent);
    network.shut_down().await;
}

#[tokio::test]
async fn bytes_arrive_whole_and_in_order() {
    echo(None, None).await;
}

#[tokio::test]
async fn a_refused_dial_names_the_address() {
    // Bound but not listening, so that nothing else can have the port.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(any_port()).unwrap();
    let address = socket.local_addr().unwrap();
    let mut network = Network::new(Limits::default());
    let dialled = network.dial(address, None);
    let (connection, error) = next_failure(&mut network).await;
    assert_eq!(connection, dialled);
    assert!(error.starts_with(&format!("cannot connect to {address}")), "{error}");
}

#[tokio::test]
async fn a_port_in_use_is_an_error_but_one_just_left_is_not() {
    let (mut network, address) = listening(None, |_| {});
    let error = network.listen(address, None).unwrap_err().to_string();
    assert!(error.starts_with(&format!("cannot listen on {address}")), "{error}");
    let (mut stream, _) = connect(&mut network, address).await;
    tokio::join!(network.shut_down(), async move { read_all(&mut stream).await });
    Network::new(Limits::default()).listen(address, None).unwrap();
}

#[tokio::test]
async fn a_write_goes_out_before_the_owner_yields() {
    let (mut network, address) = listening(None, |_| {});
    let (stream, connection) = connect(&mut network, address).await;
    sleep(MOMENT).await;
    let mut stream = stream.into_std().unwrap();
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(5))).unwrap();
    network.write(connection, b"now".to_vec());
    std::io::Read::read_exact(&mut stream, &mut [0; 3]).unwrap();
}

#[tokio::test]
async fn a_peer_that_has_closed_its_side_still_gets_its_answer() {
    let (mut network, address) = listening(None, |_| {});
    let (mut stream, connection) = connect(&mut network, address).await;
    stream.shutdown().await.unwrap();
    assert!(matches!(next(&mut network).await, Event::Closed { error: None, .. }));
    network.write(connection, b"answer".to_vec());
    network.close(connection);
    assert_eq!(read_all(&mut stream).await, b"answer");
}

#[tokio::test]
async fn last_words_survive_unread_input() {
    let (mut network, address) = listening(None, |_| {});
    let (mut stream, connection) = connect(&mut network, address).await;
    network.write(connection, b"MSG".to_vec());
    network.close(connection);
    stream.write_all(&pattern(16 << 20)).await.unwrap();
    assert_eq!(read_all(&mut stream).await, b"MSG");
    assert!(network.try_next().is_none());
}

#[tokio::test]
async fn shutting_down_hands_over_the_backlog() {
    let (mut network, address) = listening(None, |limits| limits.close = Duration::from_secs(20));
    let (mut stream, connection) = connect(&mut network, address).await;
    network.write(connection, pattern(16 << 20));
    let (_, read) = tokio::join!(network.shut_down(), async move { read_all(&mut stream).await });
    assert!(read == pattern(16 << 20));
}

#[tokio::test]
async fn shutting_down_does_not_wait_for_ever() {
    let (mut network, address) = listening(None, |limits| limits.close = MOMENT);
    let (_stream, connection) = connect(&mut network, address).await;
    network.write(connection, pattern(16 << 20));
    timeout(Duration::from_secs(20), network.shut_down()).await.unwrap();
}

#[tokio::test]
async fn a_peer_that_does_not_read_is_dropped_alone() {
    let by_size: fn(&mut Limits) = |limits| limits.unwritten_bytes = 1 << 20;
    let by_time: fn(&mut Limits) = |limits| limits.stall = MOMENT;
    for (adjust, reason) in [(by_size, "too much waits"), (by_time, "stopped reading")] {
        let (mut network, address) = listening(None, adjust);
        let (_deaf_stream, deaf) = connect(&mut network, address).await;
        let (mut stream, other) = connect(&mut network, address).await;
        network.write(deaf, pattern(32 << 20));
        let (dropped, error) = next_failure(&mut network).await;
        assert!(dropped == deaf && error.contains(reason), "{error}");
        network.write(other, vec![7]);
        assert_eq!(stream.read_u8().await.unwrap(), 7);
    }
}

#[test]
fn the_default_bound_admits_a_window_of_the_largest_replies() {
    // SND has 18 bytes before its padded record, and SDC is 22 bytes long.
    assert!(Limits::default().unwritten_bytes >= 8 * (65_535 * (18 + 520) + 22));
}

#[tokio::test]
async fn a_flood_is_held_back_and_takes_turns() {
    let (mut network, address) = listening(None, |_| {});
    let (mut flood, _) = connect(&mut network, address).await;
    let (mut quiet, quiet_connection) = connect(&mut network, address).await;
    assert!(timeout(3 * MOMENT, flood.write_all(&pattern(64 << 20))).await.is_err());
    quiet.write_all(b"me too").await.unwrap();
    sleep(MOMENT).await;
    let batch: Vec<_> = std::iter::from_fn(|| network.try_next()).collect();
    assert_eq!(batch.len(), 3);
    assert!(
        matches!(batch[2], Event::Received { connection, .. } if connection == quiet_connection)
    );
}

#[tokio::test]
async fn closes_that_linger_make_way_for_new_connections() {
    let (mut network, address) = listening(None, |limits| {
        (limits.close, limits.closing_connections) = (Duration::from_secs(600), 0);
    });
    let (_lingering, connection) = connect(&mut network, address).await;
    network.close(connection);
    drop(connect(&mut network, address).await);
    timeout(Duration::from_secs(20), network.shut_down()).await.unwrap();
}

#[tokio::test]
async fn a_wait_can_be_given_up_without_losing_an_event() {
    let (mut network, address) = listening(None, |_| {});
    let clock = Clock::start();
    tokio::select! {
        event = network.next() => panic!("{event:?}"),
        () = clock.sleep_until(None) => panic!("there was no deadline"),
        () = clock.sleep_until(Some(MOMENT)) => assert!(clock.now().uptime >= MOMENT),
    }
    connect(&mut network, address).await;
}

/// A certificate for `clearing.test` that signs itself, and its key, in files.
struct Identity {
    certificate: PathBuf,
    key: PathBuf,
    _folder: tempfile::TempDir,
}

impl Identity {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let made = rcgen::generate_simple_self_signed(["clearing.test".to_owned()]).unwrap();
        let (certificate, key) = (folder.path().join("host.crt"), folder.path().join("host.key"));
        std::fs::write(&certificate, made.cert.pem()).unwrap();
        std::fs::write(&key, made.signing_key.serialize_pem()).unwrap();
        Self { certificate, key, _folder: folder }
    }

    fn server(&self) -> ServerTls {
        ServerTls::from_pem_files(&self.certificate, &self.key).unwrap()
    }

    fn client(&self, name: &str) -> ClientTls {
        ClientTls::from_pem_file(&self.certificate, name).unwrap()
    }
}

#[tokio::test]
async fn bytes_arrive_whole_and_in_order_inside_tls() {
    let identity = Identity::new();
    echo(Some(&identity.server()), Some(&identity.client("clearing.test"))).await;
}

#[tokio::test]
async fn a_server_with_another_name_or_authority_is_refused() {
    let identity = Identity::new();
    let (mut server, address) = listening(Some(&identity.server()), |_| {});
    for tls in [identity.client("other.test"), Identity::new().client("clearing.test")] {
        let mut client = Network::new(Limits::default());
        client.dial(address, Some(&tls));
        assert!(matches!(next(&mut server).await, Event::Accepted { .. }));
        let (_, error) = next_failure(&mut client).await;
        assert!(error.contains("TLS handshake failed: invalid peer certificate"), "{error}");
        next_failure(&mut server).await;
    }
}

#[tokio::test]
async fn a_handshake_that_stalls_or_is_not_tls_costs_only_its_connection() {
    let tls = Identity::new().server();
    let (mut network, address) = listening(Some(&tls), |limits| limits.handshake = 10 * MOMENT);
    let (_silent_stream, silent) = connect(&mut network, address).await;
    let (mut plain_stream, plain) = connect(&mut network, address).await;
    plain_stream.write_all(b"F901000 and no TLS").await.unwrap();
    assert_eq!(next_failure(&mut network).await.0, plain);
    let expected = "the TLS handshake failed: no answer in 1s".to_owned();
    assert_eq!(next_failure(&mut network).await, (silent, expected));
}

#[test]
fn bad_tls_files_are_named() {
    let (Identity { certificate, key, .. }, other) = (&Identity::new(), Identity::new());
    let server = |chain, key| ServerTls::from_pem_files(chain, key).unwrap_err().to_string();
    let missing = key.with_extension("missing");
    assert!(server(&missing, key).contains("host.missing: cannot be read"));
    assert!(server(key, key).ends_with("host.key: holds no certificate in PEM"));
    assert!(server(certificate, certificate).ends_with("host.crt: holds no private key in PEM"));
    assert!(server(certificate, &other.key).contains("host.key: does not go with"));
    let error = ClientTls::from_pem_file(certificate, "two words").unwrap_err().to_string();
    assert_eq!(error, "\"two words\" is not a host name or an IP address");
}
