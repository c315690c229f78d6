//! The real host, with its books and its store, answering a member that has signed on. An input is
//! a few requests, with a form feed between them and a line feed between their records.
//!
//! Each must be acknowledged and get one reply that can be read. Only a change that is not refused
//! may touch the books, and they must then still verify.

use std::cell::RefCell;
use std::fs;

use tempfile::TempDir;
use twclear_host::{House, ImportKind, ImportOptions, ServeOptions, Server};
use twclear_messages::{AnyReply, Error, Role, catalog};
use twclear_mts::member::{self, Member};
use twclear_mts::{ConnectionId, MemberKeyFile, Port, RequestNumber, host};
use twclear_store::Fate;

use crate::records::{self, Records};
use crate::script::PORTS;
use crate::setting::*;

const REQUESTS_LIMIT: usize = 4;

const MARKET: [(ImportKind, &str); 5] = [
    (ImportKind::Firms, "fcm,member\nF901000,F901000\nF901001,F901000\nF902000,F902000\n"),
    (
        ImportKind::Accounts,
        "fcm,account,identity,id_number,name\nF901000,0000017,1,A123456789,甲\n\
         F901000,0000020,1,A123456789,甲\nF902000,0000010,1,AB23456789,乙\n",
    ),
    (
        ImportKind::Margins,
        "product,value,clearing,maintenance,initial\nTX,,60000,63000,81000\n\
         MTX,,15000,15750,20250\nTXO,A,16000,17000,22000\nTXO,B,8000,9000,11000\n",
    ),
    (
        ImportKind::Trades,
        "trade_id,fcm,account,product,month,right,strike,side,lots,price,open_close\n\
         1,F901000,17,TX,201808,,,B,9,10700,0\n1,F902000,10,TX,201808,,,S,9,10700,0\n\
         2,F901000,17,MTX,201808,,,S,8,10700,0\n2,F902000,10,MTX,201808,,,B,8,10700,0\n\
         3,F901000,20,TXO,201808,P,9800,S,3,20,0\n3,F902000,10,TXO,201808,P,9800,B,3,20,0\n",
    ),
    (
        ImportKind::Prices,
        "product,month,right,strike,price\nTX,201808,,,10720\nMTX,201808,,,10720\n\
         TXO,201808,P,9800,18\nTXO,,,,10800\n",
    ),
];

thread_local! {
    /// Kept for as long as its books are untouched, so that an input still means the same alone.
    static STAGE: RefCell<Option<Stage>> = const { RefCell::new(None) };
    static TEMPLATE: TempDir = make_host();
}

struct Stage {
    server: Server,
    member: Member,
    /// A second view of the same folder, as an operator has.
    house: House,
    last_number: u16,
    _folder: TempDir,
}

pub fn check(input: &[u8]) {
    let mut stage = STAGE.take().unwrap_or_else(Stage::new);
    let mut has_changed = false;
    for request in input.split(|byte| *byte == b'\x0C').take(REQUESTS_LIMIT) {
        let Some(reply) = stage.call(&records::split(request)) else { continue };
        match AnyReply::from_records(&reply) {
            Ok(reply) => has_changed |= reply.transaction.role() == Role::Change,
            Err(error) => assert!(matches!(error, Error::Refused(_)), "{error}"),
        }
    }
    let is_untouched = stage.house.books().unwrap().adjustments().is_empty();
    assert_eq!(is_untouched, !has_changed);
    if has_changed {
        assert!(stage.house.verify().unwrap().breaches.is_empty());
    } else if stage.last_number < 60_000 {
        STAGE.set(Some(stage));
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let request = |code: &str, data: &str| format!("{code}F9010000001000{data}").into_bytes();
    let adjust = |to: &str, lots: &str| {
        request("0504", &format!("F901000F9010000000017{to}FITX    201808     B{lots}"))
    };
    let list = |kind: u8| request("0505", &format!("F9010009999999{kind}"));
    let (account, house, all) = ("F901000F9010000000020", "000200000000000000000", "9".repeat(19));
    let mut seeds = vec![
        request("0303", "11111111"),
        request("0303", "88888888"),
        request("0501", &format!("F901000F90100000000170000017{all}")),
        request("0501", "F901000F90100000000009999999TXO    P20180809800"),
        request("0502", &format!("F9010009999999{all}")),
        request("0503", &format!("F901000{all}")),
        request("0702", "F901000"),
        request("0704", "F901000"),
        [adjust(account, "00003"), adjust(account, "-0001"), list(0), list(1)].join(&b'\x0C'),
        [adjust(house, "00002"), adjust(house, "-0001"), list(2)].join(&b'\x0C'),
    ];
    let samples = catalog::transactions().iter().copied().filter_map(records::sample_request);
    seeds.extend(samples.map(|records| records.join(&b'\n')));
    seeds
}

fn make_host() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("input");
    fs::write(folder.path().join("host.key"), HOST_KEY.ours.to_pem().unwrap()).unwrap();
    let mut house = House::init(folder.path(), "2018-07-16".parse().unwrap()).unwrap();
    for (kind, rows) in MARKET {
        fs::write(&file, rows).unwrap();
        house.import(kind, &[&file], ImportOptions::default()).unwrap();
    }
    let key_file = MemberKeyFile::encode(code(), &MEMBER_KEY.ours, "key", &mut random(1));
    fs::write(&file, key_file.unwrap()).unwrap();
    house.enroll(&file).unwrap();
    folder
}

impl Stage {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for name in ["host.db", "host.key"] {
            TEMPLATE.with(|it| fs::copy(it.path().join(name), folder.path().join(name))).unwrap();
        }
        let [mut served, house] = [(); 2].map(|()| House::open(folder.path()).unwrap());
        served.inject(|| Fate::Written).unwrap();
        let options = ServeOptions::new(address(1, 7000));
        let server = Server::new(served, &options, [7001, 7002], random(2)).unwrap();
        let member = Member::new(member_config(), address(1, 7000), random(3), at(0));
        let mut stage = Self { server, member, house, last_number: 100, _folder: folder };
        assert!(matches!(stage.run()[..], [member::Event::Opened { .. }]));
        stage
    }

    /// The reply; `None` if MTS cannot carry the request, or the host takes none so large.
    fn call(&mut self, request: &Records) -> Option<Records> {
        let number = RequestNumber::new(self.last_number + 1);
        (request.concat().len() <= 64 << 10).then_some(())?;
        self.member.send(number, false, request, at(0)).ok()?;
        self.last_number += 1;
        let mut events = self.run();
        let acknowledged = events.iter().position(|it| *it == member::Event::Acknowledged(number));
        events.remove(acknowledged.expect("a SAK"));
        let [member::Event::Received(reply)] = &events[..] else { panic!("{events:?}") };
        assert_eq!(reply.number, number);
        self.member.acknowledge(number, at(0)).unwrap();
        Some(reply.records.clone())
    }

    /// Carries bytes until neither end has any.
    fn run(&mut self) -> Vec<member::Event> {
        loop {
            self.carry_to_host();
            self.server.work(at(0));
            if !self.carry_to_member() {
                return std::iter::from_fn(|| self.member.poll_event()).collect();
            }
        }
    }

    fn carry_to_host(&mut self) {
        let (id, local) = (|port: Port| ConnectionId::new(port as u64), address(9, 50_000));
        while let Some(action) = self.member.poll_action() {
            match action {
                member::Action::Connect { port, address } => {
                    self.server.accepted(id(port), port, address, local, at(0));
                    self.member.connected(port, local, at(0));
                }
                member::Action::Write { port, bytes } => {
                    self.server.received(id(port), &bytes, at(0));
                }
                member::Action::Close { port } => self.server.closed(id(port), at(0)),
            }
        }
    }

    /// Whether there was anything to carry.
    fn carry_to_member(&mut self) -> bool {
        let port = |connection: ConnectionId| PORTS[connection.get() as usize];
        let actions: Vec<_> = std::iter::from_fn(|| self.server.poll_action()).collect();
        for action in &actions {
            match action {
                host::Action::Write { connection, bytes } => {
                    self.member.received(port(*connection), bytes, at(0));
                }
                host::Action::Close { connection } => self.member.closed(port(*connection), at(0)),
            }
        }
        !actions.is_empty()
    }
}
